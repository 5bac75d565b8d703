"""large minorities, and what a second worker gains"""

import polars as pl

import datasets
from harness import evenkeel, header, once, race, row
from judging import RESULT, gmean


def run(options):
    header("Job", "Seconds", "Peak MB", "Notes")
    if options.only in "workers":
        workers(options.repeats)
    if options.only in "higgs":
        source = datasets.generated("correlated", 7_284_166, 28, 1_455_043)
        job = balance(source, "-m", "approx-smote")
        stages = ", ".join(
            f"{stage['name']} {stage['seconds']:.0f}" for stage in job.report["stages"]
        )
        show(
            "approx-smote, 7.3M × 28, 1.46M minority",
            job,
            f"recall {job.report['recall'][0]['recall']:.3f}; {stages}",
        )
    if options.only in "quality":
        quality()


def balance(source, *flags):
    job = once(evenkeel("resample", source, "-o", RESULT, "--force", *flags))
    RESULT.unlink()
    return job


def show(name, job, notes=""):
    row(name, f"{job.seconds:.1f}", f"{job.megabytes:.0f}", notes)


def workers(repeats: int) -> None:
    source = datasets.generated("correlated", 1_000_000, 18, 330_000)
    sides = {
        count: evenkeel("resample", source, "-o", RESULT, "--workers", count) for count in (1, 2)
    }
    runs = race(sides, repeats, lambda: RESULT.unlink(missing_ok=True))
    show("smote, 1M × 18, 330,000 minority, one worker", runs[1])
    show("the same, two workers", runs[2], f"{runs[1].seconds / runs[2].seconds:.2f}× as fast")


def quality():
    """The held-out g-mean of scikit-learn's tree after each kind of SMOTE."""
    frame = pl.read_csv(datasets.generated("correlated", 240_000, 18, 60_000))
    train = datasets.kept("quality-train.csv", frame.head(160_000).write_csv)
    for method in ("smote", "approx-smote"):
        job = once(evenkeel("resample", train, "-o", RESULT, "--force", "-m", method))
        score = gmean(pl.read_csv(RESULT).to_pandas(), frame.tail(80_000).to_pandas())
        recall = "".join(
            f", recall {entry['recall']:.3f}" for entry in job.report.get("recall", [])
        )
        show(f"{method}, 160k × 18, 40k minority", job, f"g-mean {score:.4f}{recall}")
