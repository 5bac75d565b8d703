import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from payments import BOOSTERS, FEATURES, payments, rate_of

from _evenkeel_command import node_command
from evenkeel import EvenkeelWarning, errors, load, resample_file, shrink

pytestmark = pytest.mark.filterwarnings("ignore::evenkeel.EvenkeelWarning")
LOG = payments(40_000, 0)
IGNORED = ["review", "day"]


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "log.parquet"
    # The label is neither last nor named like one.
    LOG[["fraud", *FEATURES, *IGNORED]].to_parquet(path)
    return path


def shrunk(log, output, *flags):
    command = [*node_command("cli.js"), "shrink", log, "--label", "fraud", "-o", output, *flags]
    subprocess.run([*command, "--ignore", "review,day"], check=True, capture_output=True)
    return output


@pytest.mark.parametrize("name", ["small.parquet", "small.arrow", "small/"])
def test_a_stored_sample_is_the_one_that_shrink_gives(name, log, tmp_path, recwarn):
    found = load(shrunk(log, f"{tmp_path}/{name}"))
    assert [str(own.message) for own in recwarn] == []
    expected = shrink(log, label="fraud", ignore=IGNORED)
    # From Parquet to Arrow, categories take the order in which they appear.
    pd.testing.assert_frame_equal(found.X, expected.X, check_categorical=name != "small.arrow")
    assert found.y.equals(expected.y) and found.base_logit == pytest.approx(expected.base_logit)
    assert found.offset == pytest.approx(expected.offset, abs=1e-6)
    first, second = (own.fit(BOOSTERS["lightgbm"]()) for own in (found, expected))
    assert rate_of(first, LOG) == pytest.approx(rate_of(second, LOG), abs=0.01)


def test_other_readers_see_the_description(log, tmp_path):
    path = shrunk(log, tmp_path / "small.parquet")
    described = json.loads(pq.read_schema(path).metadata[b"evenkeel"])
    assert described == json.loads(pl.read_parquet_metadata(path)["evenkeel"])
    assert described == {
        "formatVersion": 1,
        "label": "fraud",
        "classes": ["false", "true"],
        "features": FEATURES,
        "pilotColumns": FEATURES,
        "baseLogit": pytest.approx(np.log(LOG["fraud"].sum() / (~LOG["fraud"]).sum())),
        "offsetClass": "true",
    }
    newer = json.dumps({**described, "formatVersion": 2})
    pq.write_table(pq.read_table(path).replace_schema_metadata({"evenkeel": newer}), path)
    with pytest.raises(errors.UnsupportedVersionError, match="version 2"):
        load(path)


def test_rows_that_another_method_made_of_a_sample_have_no_description(log, tmp_path):
    resample_file(shrunk(log, tmp_path / "a.parquet"), tmp_path / "b.parquet", label="fraud")
    assert b"evenkeel" not in (pq.read_schema(tmp_path / "b.parquet").metadata or {})


@pytest.mark.parametrize("name", ["small.csv", "small.jsonl"])
def test_text_gives_up_its_label_and_takes_the_safe_correction(name, log, tmp_path):
    path = shrunk(log, tmp_path / name)
    with pytest.warns(EvenkeelWarning, match='label is taken to be "fraud"'):
        assert "review" in load(path).X
    sample = load(path, ignore=IGNORED)
    assert list(sample.X) == FEATURES
    train, valid = sample.split(0.2, time="day")
    assert rate_of(train.fit(BOOSTERS["lightgbm"](), valid), LOG) == pytest.approx(1, abs=0.15)


def test_what_an_earlier_release_shrank_opens():
    folder = Path(__file__).parents[2] / "test/released/81f1eaf"
    [path] = folder.glob("*.parquet")
    sample, stored = load(path), pd.read_parquet(path)
    assert sample.weight == pytest.approx(stored["_weight"])
    assert abs(sample.offset) == pytest.approx(abs(stored["_offset"]))
    assert not {"_weight", "_offset", sample.y.name} & set(sample.X)
    model = sample.fit(BOOSTERS["lightgbm"](n_estimators=5))
    shares = np.bincount(np.unique(sample.y, return_inverse=True)[1], sample.weight)
    predicted = np.average(model.predict_proba(sample.X), axis=0, weights=sample.weight)
    assert predicted == pytest.approx(shares / shares.sum(), rel=0.2)


def test_a_table_that_is_no_sample_is_refused(log):
    with pytest.raises(errors.MalformedInputError, match="Shrink it first"):
        load(log, label="fraud")


def test_groups_and_held_out_rows_are_remembered(tmp_path):
    log = LOG.assign(visit=LOG.index // 4, part=np.where(LOG.index % 8 < 4, "train", "test"))
    log.to_parquet(tmp_path / "log.parquet")
    flags = ["--group", "visit", "--only", "part=train"]
    sample = load(shrunk(tmp_path / "log.parquet", tmp_path / "small.parquet", *flags))
    assert len(sample.rows) - len(sample.X) == len(log) / 2 and sample.offset is None
    train, valid = sample.split(0.5)
    assert not set(train.rows["visit"]) & set(valid.rows["visit"])
    assert set(valid.rows["part"]) == {"train"}


@pytest.mark.parametrize("kind", [lambda frame: frame, pl.from_pandas, pa.table])
def test_a_frame_that_is_shrunk_again_has_its_new_weights(kind, log, tmp_path):
    first = pd.read_parquet(shrunk(log, tmp_path / "small.parquet"))
    again = shrink(kind(first), label="fraud", ignore=IGNORED, max_rows=len(first) // 2)
    assert np.asarray(again.rows["_weight"]) == pytest.approx(again.weight)
    assert np.asarray(again.rows["_offset"]) == pytest.approx(again.offset)
    assert again.weight.sum() == pytest.approx(len(LOG), rel=0.15)


def test_a_vector_has_a_column_of_x_for_each_element(tmp_path):
    frame = pd.DataFrame({"a": LOG["noise"], "emb": list(LOG[["amount", "speed"]].to_numpy())})
    frame.assign(fraud=LOG["fraud"], review=0, day=0).to_parquet(tmp_path / "log.parquet")
    stored = load(shrunk(tmp_path / "log.parquet", tmp_path / "small.parquet"))
    for sample in (shrink(frame.assign(y=LOG["fraud"]), label="y"), stored):
        assert list(sample.X) == ["a", "emb_0", "emb_1"]
        assert sample.X["emb_1"].to_numpy() == pytest.approx(np.stack(sample.rows["emb"])[:, 1])
        assert sample.replace(X=sample.X.assign(more=1)).offset is not None
        assert sample.replace(X=sample.X.drop(columns="emb_0")).offset is None
