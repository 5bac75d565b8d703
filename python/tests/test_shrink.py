import html
import json
import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pytest
from lightgbm import LGBMClassifier
from scipy.special import expit, softmax
from xgboost import XGBClassifier

from _evenkeel_command import node_command
from evenkeel import EvenkeelWarning, Resampler, _engine, _inputs, errors, evaluate, shrink

pytestmark = pytest.mark.filterwarnings("ignore::evenkeel.EvenkeelWarning")
KINDS = {
    "path": lambda path: path,
    "pandas": pd.read_parquet,
    "polars": pl.read_parquet,
    "arrow": lambda path: ds.dataset(path).to_table(),
    "lazy frame": pl.scan_parquet,
    "dataset": ds.dataset,
    "relation": lambda path: duckdb.read_parquet(str(path)),
}


def table(sizes):
    random = np.random.default_rng(0)
    codes = random.permutation(np.repeat(np.arange(len(sizes)), list(sizes.values())))
    return pd.DataFrame(
        {
            "id": np.arange(len(codes)),
            "x": random.normal(size=len(codes)) + codes,
            "outcome": np.array(list(sizes))[codes],
            "site": random.choice(["a", "b", "c"], len(codes)),
        }
    )


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "log.parquet"
    table({0: 3000, 1: 90}).to_parquet(path)
    return path, shrink(path, label="outcome", ignore=["id"])


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_table_gives_the_same_sample(kind, log):
    path, expected = log
    small = shrink(KINDS[kind](path), label="outcome", ignore=["id"])
    assert np.array_equal(small.rows["id"], expected.rows["id"]) and len(small.y) == 990
    assert np.array_equal(small.y, expected.y) and np.array_equal(small.offset, expected.offset)
    assert list(small.X.columns) == ["x", "site"]
    assert isinstance(small.rows, pl.DataFrame) == (kind in ("polars", "lazy frame"))
    LGBMClassifier(n_estimators=1, verbose=-1).fit(small.X, small.y, init_score=small.offset)


@pytest.mark.parametrize(
    ("query", "parts"),
    [
        (lambda frame: frame.with_columns(pl.col("site").cast(pl.Categorical)), 4),
        (lambda frame: frame.filter(pl.col("id") >= 0), 0),
        (lambda frame: frame.sort("id"), 0),
    ],
)
def test_a_lazy_frame_is_sliced_where_that_is_cheap(query, parts, log, tmp_path, monkeypatch):
    path, expected = log
    monkeypatch.setattr(_inputs, "SLICE_CELLS", 4000)
    frame = query(pl.scan_parquet(path))
    assert len(list(_inputs.location_of(frame, tmp_path).glob("*"))) == parts
    small = shrink(frame, label="outcome", ignore=["id"])
    assert np.array_equal(small.rows["id"], expected.rows["id"])
    assert small.X["site"].dtype == "category"


def test_an_engine_that_has_grown_ends_with_its_job(log, monkeypatch):
    monkeypatch.setattr(_engine, "MAX_IDLE_BYTES", 0)
    assert len(shrink(log[0], label="outcome", ignore=["id"]).y) == 990
    assert _engine._engine is None


def test_a_table_in_s3_gives_the_same_sample(log, monkeypatch):
    path, expected = log
    node = node_command("cli.js")[0]
    command = [node, Path(__file__).parents[2] / "bench/slow-s3.mjs", path.parent, "--latency", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            endpoint = f"http://127.0.0.1:{int(server.stdout.readline())}"
            for name, value in {
                "AWS_ENDPOINT_URL": endpoint,
                "AWS_ENDPOINT_URL_S3": endpoint,
                "AWS_ACCESS_KEY_ID": "test",
                "AWS_SECRET_ACCESS_KEY": "test",
                "AWS_REGION": "us-east-1",
                "AWS_EC2_METADATA_DISABLED": "true",
            }.items():
                monkeypatch.setenv(name, value)
            small = shrink(f"s3://bucket/{path.name}", label="outcome", ignore=["id"])
        finally:
            server.terminate()
    pd.testing.assert_frame_equal(small.rows, expected.rows)


def test_the_sample_is_ready_for_training(log):
    path, small = log
    model = LGBMClassifier(n_estimators=10, num_leaves=4, verbose=-1)
    model.fit(small.X, small.y, init_score=small.offset + small.base_logit)
    new = pd.read_parquet(path).astype({"site": "category"})[small.X.columns]
    rate = expit(model.predict(new, raw_score=True) + small.base_logit).mean()
    assert (rate, small.weight.sum()) == pytest.approx((90 / 3090, 3090), rel=0.15)
    assert "evenkeel-" not in repr(small) and "990" in repr(small)


@pytest.mark.parametrize(
    "sizes", [{"b": 1500, "a": 50}, {False: 1500, True: 50}, {10: 1500, 2: 50, 9: 60}], ids=str
)
def test_offsets_follow_the_sorted_classes_and_a_frame_keeps_its_index(sizes):
    frame = table(sizes).rename(index=lambda row: f"r{row}")
    small = shrink(frame, label="outcome")
    pd.testing.assert_frame_equal(small.rows, frame.loc[small.X.index])
    shares = np.array([sizes[name] for name in sorted(sizes)]) / len(frame)
    common = np.asarray(small.y == next(iter(sizes)))
    if len(sizes) == 2:
        assert expit(json.loads(json.dumps(small.base_logit))) == pytest.approx(shares[1])
        assert np.all(small.offset * small.base_logit <= 0)
    else:
        assert softmax(small.base_logit) == pytest.approx(shares)
        assert -small.offset[common, 2] == pytest.approx(np.log(small.weight[common]), abs=1e-6)


def test_the_printed_advice_is_for_the_attributes_where_the_rare_class_sorts_first():
    frame = table({"genuine": 1500, "fraud": 50})
    small = shrink(frame, label="outcome")
    assert small.base_logit == pytest.approx(np.log(30))
    assert small.summary["baseLogit"] == pytest.approx(-np.log(30))
    advice = 'score offset + base_logit. A new row\'s log-odds of "genuine" are its raw score + base_logit.'
    assert advice in repr(small) and html.escape(advice) in small._repr_html_()
    assert "_offset" not in repr(small) + small._repr_html_()

    resampler = Resampler("rus", offsets=True).fit(frame[["x"]], frame["outcome"])
    assert '"genuine" are its raw score + base_logit_.' in repr(resampler.summary_)


def test_a_relations_intervals_are_durations():
    query = "select i, i % 20 = 0 as y, if(i > 0, to_seconds(i) + to_days(2), null) as wait from range(900) t(i)"
    rows = shrink(duckdb.sql(query), label="y").rows
    expected = pd.to_timedelta((rows["i"] + 2 * 86_400).where(rows["i"] > 0), "s")
    assert rows["wait"].dropna().tolist() == expected.dropna().tolist()
    assert rows["wait"].isna().sum() == 1


@pytest.mark.parametrize("kind", ["path", "pandas", "polars", "lazy frame"])
@pytest.mark.parametrize(
    ("parts", "value"), [(["train", "test"], "train"), ([True, False], "True"), ([1.0, 0.0], "1")]
)
def test_only_the_rows_to_train_on_are_in_x(kind, parts, value, tmp_path):
    frame = table({"a": 2900, "b": 100}).assign(part=parts * 1500)
    frame.loc[:9, "outcome"] = None
    frame.to_parquet(tmp_path / "in.parquet")
    small = shrink(KINDS[kind](tmp_path / "in.parquet"), label="outcome", only=f"part={value}")
    ids = np.asarray(small.X["id"])
    assert (ids % 2 == 0).all() and ids.min() >= 10
    assert len(ids) == len(small.offset) == sum(own["after"] for own in small.summary["classes"])
    assert len(small.rows) == len(ids) + 1505


@pytest.mark.parametrize(
    "read", [*KINDS.values(), lambda path: pd.read_parquet(path, dtype_backend="pyarrow")]
)
def test_every_column_of_x_is_one_that_the_boosters_take(read, tmp_path):
    duckdb.sql("""
        select (i / 7)::decimal(10, 2) as price, if(i > 9, i % 3 = 0, null) as flag,
            if(i > 9, i % 7, null) as visits, if(i > 9, 's' || i % 5, null) as site,
            encode('h' || i % 5) as hash, to_timestamp(i)::timestamp as seen,
            date '2024-01-01' + i::int as day, range(i % 3) as tags, i % 20 = 0 as y
        from range(900) t(i)
    """).write_parquet(str(tmp_path / "in.parquet"))
    with pytest.warns(EvenkeelWarning, match="X leaves out 'hash', 'seen', 'day', 'tags', since"):
        small = shrink(read(tmp_path / "in.parquet"), label="y")
    assert small.X.dtypes.astype(str).to_dict() == {
        **dict.fromkeys(["price", "flag", "visits"], "float64"),
        "site": "category",
    }
    assert small.rows.shape[1] == 9
    LGBMClassifier(n_estimators=1, verbose=-1).fit(small.X, small.y)
    XGBClassifier(n_estimators=1, enable_categorical=True).fit(small.X, small.y)


@pytest.mark.parametrize("ids", [lambda ids: ids, lambda ids: "P" + ids.astype(str)])
def test_an_identifier_stays_in_x_with_a_warning(ids, recwarn):
    frame = table({0: 1500, 1: 50}).assign(id=lambda own: ids(own["id"]))
    with pytest.warns(EvenkeelWarning, match="X keeps 'id', which looks like an identifier"):
        assert "id" in shrink(frame, label="outcome").X
    recwarn.clear()
    shrink(frame, label="outcome", ignore=["id"])
    assert not [own for own in recwarn if "X keeps" in str(own.message)]


def test_the_days_of_folders_stay_in_x_as_released_with_a_warning(tmp_path, recwarn):
    for day in ("2026-09-01", "2026-09-02"):
        (tmp_path / f"day={day}").mkdir()
        table({0: 750, 1: 25}).to_parquet(tmp_path / f"day={day}/a.parquet", index=False)
    with pytest.warns(EvenkeelWarning, match="X keeps 'day', whose dates are text"):
        days = shrink(tmp_path, label="outcome").X["day"]
    assert list(days.cat.categories) == ["2026-09-01", "2026-09-02"]
    recwarn.clear()
    assert "day" not in shrink(tmp_path, label="outcome", ignore=["day"]).X
    assert not [own for own in recwarn if "dates are text" in str(own.message)]


def test_groups_get_weights_alone(log):
    small = shrink(log[0], label="outcome", group="id")
    assert (small.offset, small.base_logit) == (None, None)
    assert small.weight.sum() == pytest.approx(3090, rel=0.15)


def test_a_notebook_shows_the_ladder(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    small = shrink(table({0: 1500, 1: 110}), label="outcome")
    assert small.summary["sizing"] and "&lt;svg" in small._repr_html_()
    assert "starting score offset + base_logit" in small.summary.report
    assert "starting score _offset" not in small._repr_html_()


def test_evaluate_takes_the_same_tables(log):
    options = {
        "label": "outcome",
        "methods": ["rus"],
        "classifier": "tree",
        "folds": 2,
        "curve": False,
    }
    path, *others = (
        evaluate(KINDS[kind](log[0]), **options).table for kind in ("path", "pandas", "lazy frame")
    )
    assert others == [path, path]


def test_the_wrong_kind_of_table_is_named(log):
    with pytest.raises(errors.InvalidOptionError, match="Int64Array"):
        shrink(pa.array([1]))
    with pytest.raises(errors.InvalidOptionError, match="LazyFrame to evenkeel.shrink"):
        Resampler().fit(pl.scan_parquet(log[0]), [0, 1])


@pytest.mark.parametrize("command", [shrink, evaluate])
def test_a_failure_names_no_temporary_copy(command, log):
    with pytest.raises(errors.EmptyInputError, match=r"^The table holds no rows"):
        command(pl.scan_parquet(log[0]).head(0), label="outcome")


def test_shrink_imports_no_scikit_learn():
    script = "import sys, evenkeel; evenkeel.shrink; print('sklearn' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def rare_every_19th(rows=800):
    rare = np.arange(rows) % 19 == 0
    return pd.DataFrame({"x": np.random.default_rng(0).normal(size=rows) + rare}), rare


@pytest.mark.parametrize("shuffle", [False, True])
@pytest.mark.parametrize(
    ("inside", "outside", "value"),
    [
        (pd.Timestamp("2024-01-31"), pd.Timestamp("2024-02-01"), "2024-01-31T00:00:00"),
        (pd.Timestamp("2024-01-31").date(), pd.Timestamp("2024-02-01").date(), "2024-01-31"),
        ("1", "01", "1"),
        (1.0, 2.0, "1"),
    ],
    ids=str,
)
def test_x_has_the_rows_that_the_engine_sampled(inside, outside, value, shuffle):
    frame, rare = rare_every_19th()
    chosen = np.arange(len(frame)) % 4 > 0
    frame = frame.assign(y=rare, part=[inside if own else outside for own in chosen])
    small = shrink(frame, label="y", only=f"part={value}", shuffle=shuffle)
    assert list(small.X.index) == [row for row in small.rows.index if chosen[row]]
    assert len(small.rows) - len(small.X) == 200
    assert list(small.X.columns) == ["x"]
    assert small.y.sum() == (rare & chosen).sum()


@pytest.mark.parametrize("kind", ["path", "pandas", "polars"])
@pytest.mark.parametrize("spellings", [["yes"], [" yes"], [" yes", "yes", "yes "]], ids=str)
def test_offsets_speak_of_the_later_label_of_y_however_it_is_spelled(spellings, kind, tmp_path):
    frame, rare = rare_every_19th()
    labels = np.where(rare, np.resize(spellings, len(rare)), "no").astype(object)
    labels[1:4] = None
    frame.assign(y=labels).to_parquet(tmp_path / "table.parquet")
    small = shrink(KINDS[kind](tmp_path / "table.parquet"), label="y", shuffle=True)
    _, later = sorted(set(small.y))
    odds = np.log(rare.sum() / (len(rare) - rare.sum() - 3))
    sign = -1 if later == "no" else 1
    assert small.base_logit == pytest.approx(sign * odds)
    common = np.asarray(small.y == "no")
    assert list(small.y) == [own if own == "no" else small.y[~common].iloc[0] for own in small.y]
    assert small.offset[common] == pytest.approx(sign * np.log(small.weight[common]), abs=1e-7)
    assert list(np.asarray(small.X["x"])) == [
        x for x, label in zip(small.rows["x"], small.rows["y"], strict=True) if pd.notna(label)
    ]


def test_x_keeps_the_columns_of_groups_and_strata():
    frame, rare = rare_every_19th()
    frame = frame.assign(visit=frame.index // 2, land=frame.index % 3, note=1.5, y=rare)
    small = shrink(frame, label="y", group="visit", strata=["land"], ignore=[4])
    assert list(small.X.columns) == ["x", "visit", "land"]
