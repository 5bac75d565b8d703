import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse

from evenkeel import EvenkeelWarning, Resampler, _engine, _transfer, errors, resample_file

ENDLESS = """
import sys, numpy as np
from evenkeel import Resampler, _engine
X, y = np.random.default_rng(0).random((500, 3)), np.arange(500) % 9 == 0
Resampler().fit(X, y)
print(_engine._engine.process.pid, flush=True)
try:
    Resampler("eus-global", evaluations=10**9).fit(X, y)
except KeyboardInterrupt:
    print(len(Resampler("rus").fit_resample(X, y)[1]))
"""


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    state = subprocess.run(["ps", "-o", "state=", "-p", str(pid)], capture_output=True, check=False)
    return state.stdout.strip() in (b"", b"Z")


@pytest.mark.parametrize(("sent", "printed"), [(signal.SIGINT, "112\n"), (signal.SIGKILL, "")])
def test_no_job_and_no_file_outlives_a_signal(sent, printed, tmp_path):
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS], stdout=subprocess.PIPE, text=True, env=environment
    ) as child:
        engine = int(child.stdout.readline())
        until(lambda: any("evolve" in folder for folder, _, _ in os.walk(tmp_path)))
        child.send_signal(sent)
        assert child.stdout.read() == printed
    until(lambda: has_ended(engine))
    assert list(Path(tmp_path).glob("evenkeel*")) == []


def test_one_engine_serves_every_call_and_is_replaced_if_it_dies():
    def serving():
        Resampler("rus").fit(np.arange(40.0).reshape(20, 2) ** 0.5, [0] * 15 + [1] * 5)
        return _engine._engine.process

    first = serving()
    assert serving() is first
    first.kill()
    first.wait()
    assert serving() is not first


@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc.")
def test_the_engine_outlasts_a_ctrl_c_and_leaves_the_callers_folder(tmp_path, monkeypatch):
    _engine.close()
    monkeypatch.chdir(tmp_path)
    Resampler("rus").fit(*log())
    engine = _engine._engine.process
    assert Path(f"/proc/{engine.pid}/cwd").resolve(strict=True) != tmp_path
    engine.send_signal(signal.SIGINT)
    for _ in range(2):
        Resampler("rus").fit(*log())
    assert _engine._engine.process is engine


FORKING = """
import os, signal, sys, tempfile, threading, time, numpy as np
from evenkeel import Resampler, _engine
X, y = np.random.default_rng(0).random((500, 3)), np.arange(500) % 9 == 0
Resampler("rus").fit(X, y)
engine = _engine._engine.process
engine.send_signal(signal.SIGSTOP)
thread = threading.Thread(target=lambda: print("parent", len(Resampler().fit_resample(X, y)[1])))
thread.start()
while sys._current_frames()[thread.ident].f_code.co_name != "ask":
    time.sleep(0.01)
time.sleep(0.2)
child = os.fork()
if child == 0:
    print("child", len(Resampler("rus").fit_resample(X, y)[1]))
    sys.exit()
limit = threading.Timer(60, os.kill, (child, signal.SIGKILL))
limit.start()
os.waitpid(child, 0)
limit.cancel()
engine.send_signal(signal.SIGCONT)
thread.join()
"""


def test_a_fork_while_another_thread_resamples_harms_neither():
    done = subprocess.run(
        [sys.executable, "-c", FORKING], capture_output=True, text=True, check=False
    )
    assert done.stdout == "child 112\nparent 888\n", done.stderr


def test_a_full_temporary_folder_is_named(monkeypatch):
    write = _transfer.write_blocks
    monkeypatch.setattr(_transfer, "write_blocks", lambda table, _: write(table, Path("/dev/full")))
    with pytest.raises(errors.DiskFullError, match="TMPDIR"):
        Resampler().fit(np.eye(20), [0] * 15 + [1] * 5)


@pytest.fixture
def sent(monkeypatch):
    """The names of the columns that each call has sent whole."""
    names, write = [], _transfer.write_blocks
    monkeypatch.setattr(
        _transfer,
        "write_blocks",
        lambda table, path: names.append(table.column_names) or write(table, path),
    )
    return names


def log(rows=20_000):
    chance = np.random.default_rng(0)
    X = pd.DataFrame(
        {
            "agent": chance.choice(["a", "b", "c"], rows),
            "amount": chance.random(rows),
            "site": chance.integers(0, 9, rows),
            "times": chance.integers(1, 4, rows),
        }
    )
    return X, pd.Series(chance.random(rows) < 0.05, name="y")


@pytest.mark.filterwarnings("ignore::evenkeel.EvenkeelWarning")
@pytest.mark.parametrize(
    ("options", "needed"),
    [
        ({"method": "rus"}, []),
        ({"method": "rus", "replacement": True, "categorical": ["site"]}, []),
        ({"method": "ros", "shuffle": True}, []),
        ({"method": "rus", "strata": ["site"], "weight_column": "times"}, ["site", "times"]),
        ({"method": "rus", "strata": [3]}, ["agent", "amount", "site", "times"]),
        (
            {"method": "ros", "shrinkage": 1, "ignore": ["agent"]},
            ["agent", "amount", "site", "times"],
        ),
        ({"method": "smote+tomek", "ignore": [1], "categorical": [3]}, ["amount", "site", "times"]),
    ],
)
def test_only_the_needed_columns_are_sent_and_the_rows_are_a_files(options, needed, sent, tmp_path):
    X, y = log()
    sampler = Resampler(random_state=3, **options)
    rows, labels = sampler.fit_resample(X, y)
    assert sent == [[*needed, "y"]]
    assert [each["name"] for each in sampler.summary_["columns"]] == [*X, "y"]

    X.assign(y=y).to_parquet(tmp_path / "in.parquet")
    resample_file(tmp_path / "in.parquet", tmp_path / "out.parquet", seed=3, **options)
    expected = pd.read_parquet(tmp_path / "out.parquet", columns=[*X, "y"])
    found = rows.assign(y=labels).reset_index(drop=True)
    pd.testing.assert_frame_equal(found, expected.reset_index(drop=True), check_exact=True)


def test_columns_that_are_not_sent_are_still_checked_and_described():
    X, y = log()
    with pytest.warns(EvenkeelWarning, match='"count" is read as a feature'):
        summary = Resampler("rus").fit(X.rename(columns={"times": "count"}), y).summary_
    site = summary["columns"][2]
    assert (site["type"], site["max"], site["estimated"]) == ("integer", 8, True)
    with pytest.raises(errors.UnknownColumnError):
        Resampler("rus", categorical=["place"]).fit(X, y)


@pytest.mark.parametrize("method", ["rus", "ros"])
def test_views_and_wide_sparse_rows_are_copied_here(method, sent):
    X, y = log(300)
    sampler = Resampler(method, random_state=0)
    views = pa.table({"agent": pa.array(X["agent"].tolist(), pa.string_view())})
    rows, _ = sampler.fit_resample(views, y)
    assert rows.schema == views.schema
    assert rows["agent"].to_pylist() == X["agent"][sampler.sample_indices_].tolist()
    wide = sparse.random(300, 5000, 1e-3, "csr", random_state=np.random.default_rng(0))
    assert (sampler.fit_resample(wide, y)[0] != wide[sampler.sample_indices_]).nnz == 0
    assert sent == [["y"], ["y"]]


def test_warm_threads_carry_nothing_over_to_the_next_call():
    def rows_of(shift):
        X, y = log()
        sampler = Resampler("smote", workers=2, random_state=0)
        return sampler.fit_resample(X[["amount"]] + shift, y)[0]["amount"]

    first = rows_of(0)
    assert rows_of(5).min() >= 5
    with pytest.raises(errors.UnreachableTargetError):
        Resampler(ratio=0.001, workers=2).fit(*log())
    assert rows_of(0).equals(first)
