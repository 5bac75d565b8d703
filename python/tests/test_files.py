import re
import sys
from pathlib import Path

import pandas as pd
import pytest

from evenkeel import Resampler, _progress, errors, evaluate, resample_file

EXAMPLE = Path(__file__).parents[2] / "examples/payments.csv"


@pytest.mark.parametrize("name", ["out.parquet", "out.xlsx", "out.csv.gz"])
def test_relative_paths_follow_the_working_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = resample_file(EXAMPLE, name, method="rus", target={"genuine": 200})
    second = resample_file(
        [Path(name)], "again.csv", steps=[{"method": "smote", "over_percent": 50}]
    )
    assert pd.DataFrame(first.table)["after"].tolist() == [200, 96]
    assert (len(pd.read_csv("again.csv")), "Wrote" in repr(second)) == (344, True)
    with pytest.raises(errors.OutputExistsError):
        resample_file(EXAMPLE, name)


def test_zstd_needs_no_native_package(tmp_path):
    pd.read_csv(EXAMPLE).to_parquet(tmp_path / "in.parquet", compression="zstd")
    resample_file(tmp_path / "in.parquet", tmp_path / "out.parquet")
    assert len(pd.read_parquet(tmp_path / "out.parquet")) == 5808


def test_a_notebook_shows_progress_the_scores_and_the_report(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    (tmp_path / "in.csv").write_text(EXAMPLE.read_text().replace("genuine", "<b>"))
    result = evaluate(tmp_path / "in.csv", methods=["rus"], classifier="tree", curve=False)
    page = result._repr_html_()
    assert [row["method"] for row in result.table][-1] == "rus"
    assert "<td>rus</td>" in page and "&lt;svg" in page
    assert "train" in capsys.readouterr().err
    assert "<b>" not in resample_file(tmp_path / "in.csv", tmp_path / "out.csv")._repr_html_()


def test_every_option_is_documented():
    assert all(f"\n{name} : " in Resampler.__doc__ for name in Resampler().get_params())
    assert "max_cost : float" in evaluate.__doc__


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(EXAMPLE.parent)
    page = (EXAMPLE.parents[1] / "docs/python.md").read_text()
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)  # noqa: S102
    assert names["fraud"].mean() == pytest.approx(96 / 3000, rel=0.25)
    assert len(names["X_balanced"]) == 2904 + 1452
    assert names["probability"].mean() == pytest.approx(96 / 3000, rel=0.25)
    assert names["scores"]["classifier"] == "boost"


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    (home / "in.csv").write_bytes(EXAMPLE.read_bytes())
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.chdir(tmp_path)
    result = resample_file(["~/in.csv"], Path("~/out.csv"), method="rus", report="~/out.html")
    assert sorted(path.name for path in home.iterdir()) == ["in.csv", "out.csv", "out.html"]
    assert (list(tmp_path.iterdir()), "<svg" in result.report) == ([home], True)
