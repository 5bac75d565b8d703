"""The public data sets, as frames whose column "label" is 1 for the minority."""

import io

import pandas as pd
from sklearn.datasets import load_svmlight_file

import click_log
from datasets import REAL

KEEL = ["page-blocks0", "segment0", "shuttle-c0-vs-c4", "yeast5"]
DENIAL_OF_SERVICE = ["back", "land", "neptune", "pod", "smurf", "teardrop"]
PROBES = ["ipsweep", "nmap", "portsweep", "satan"]


def labelled(frame, is_minority):
    return (
        frame.iloc[:, :-1].add_prefix("c").assign(label=is_minority(frame.iloc[:, -1]).astype(int))
    )


def mammography():
    return labelled(pd.read_csv(REAL / "messy/mammography.csv", header=None), lambda y: y == "'1'")


def poker():
    frame = pd.read_csv(REAL / "messy/poker-hand-training-true.data")
    return labelled(frame[frame["class"].isin([0, 2])], lambda y: y == 2)


def bank():
    return labelled(pd.read_csv(REAL / "messy/bank-full.csv", sep=";"), lambda y: y == "yes")


def cover():
    return pd.read_csv(REAL / "large/cover.csv.gz")


def kddcup():
    """Denial of service against the rare attacks: remote to local, and user to root."""
    frame = pd.read_csv(REAL / "large/kddcup.data_10_percent.gz", header=None)
    frame[41] = frame[41].str.rstrip(".")
    return labelled(
        frame[~frame[41].isin(["normal", *PROBES])], lambda y: ~y.isin(DENIAL_OF_SERVICE)
    )


def keel_folds(name):
    def part(fold, side):
        rows = (REAL / f"keel/{name}/{name}-5-{fold}{side}.dat").read_text().split("@data")[1]
        return labelled(
            pd.read_csv(io.StringIO(rows), header=None), lambda y: y.str.strip() == "positive"
        )

    return [(part(fold, "tra"), part(fold, "tst")) for fold in range(1, 6)]


def w8a() -> pd.DataFrame:
    values, labels = load_svmlight_file(str(REAL / "formats/w8a.libsvm"))
    frame = pd.DataFrame(values.toarray().astype("int8")).add_prefix("c")
    return frame.assign(label=(labels > 0).astype(int))


def census() -> pd.DataFrame:
    frame = pd.read_parquet(REAL / "formats/census-kdd-half.pandas.parquet").reset_index(drop=True)
    frame = frame.drop(columns="Unnamed: 0")
    rare = frame["label"].value_counts().idxmin()
    return frame.assign(label=(frame["label"] == rare).astype(int))


def flights(outcome: str) -> pd.DataFrame:
    """Cancelled flights against all others, or late ones against those that were flown."""
    frame = pd.read_parquet(REAL / "large/flights.parquet")
    if outcome == "late":
        frame = frame[frame["outcome"] != "cancelled"]
    return labelled(frame, lambda y: y == outcome)


def poker_three() -> pd.DataFrame:
    return labelled(pd.read_csv(REAL / "messy/poker-hand-training-true.data"), lambda y: y == 3)


def norauto() -> pd.DataFrame:
    """Without the claim's amount, which gives the label away."""
    frame = pd.read_parquet(REAL / "large/norauto.parquet").drop(columns="ClaimAmount")
    return labelled(frame, lambda y: y == 1)


def flights_2001() -> list[pd.DataFrame]:
    """Until April, until 20 May, and the rest. The delay gives the label away, so it is left out."""
    frame = pd.read_parquet(REAL / "large/flights-2001.parquet").drop(columns="delay")
    dates = frame.pop("date")
    periods = sum(dates >= start for start in ("2001-05-01", "2001-05-21"))
    return [rows for _, rows in frame.rename(columns={"late": "label"}).groupby(periods)]


BOOSTING_SETS = {
    "mammography": mammography,
    "w8a": w8a,
    "bank-full": bank,
    "census": census,
    "cover": cover,
}
SHRINKING_SETS = {
    **BOOSTING_SETS,
    "cancelled flights": lambda: flights("cancelled"),
    "late flights": lambda: flights("late"),
    "norauto": norauto,
    "poker, class 3": poker_three,
    "click log, 1M": lambda: pd.read_parquet(click_log.folder(1)),
}


def telco() -> pd.DataFrame:
    frame = pd.read_csv(REAL / "messy/Telco-Customer-Churn.csv", na_values=" ")
    return labelled(frame.drop(columns="customerID"), lambda y: y == "Yes")


def adult() -> pd.DataFrame:
    frame = pd.read_csv(REAL / "messy/adult-train.csv", header=None, skipinitialspace=True)
    return labelled(frame, lambda y: y == ">50K")


def hypothyroid() -> pd.DataFrame:
    rows = (REAL / "formats/hypothyroid.arff").read_text().split("@data")[1]
    frame = pd.read_csv(io.StringIO(rows), header=None, na_values="?", comment="%")
    return labelled(frame.dropna(axis=1, how="all"), lambda y: y != "negative")


MIXED_SETS = {
    "Telco": telco,
    "adult": adult,
    "bank-full": bank,
    "census": census,
    "hypothyroid": hypothyroid,
}
