"""`pss` beside `rus`, under the SVM that its paper judges with and under boosted trees"""

from argparse import Namespace

import datasets
from harness import evenkeel, header, once, row

FILES = {
    "page-blocks0": "keel/page-blocks0/page-blocks0.dat",
    "yeast5": "keel/yeast5/yeast5.dat",
    "w8a": "formats/w8a.libsvm",
    "mammography": "messy/mammography.csv",
}
FLAGS = ["--methods", "rus,pss", "--classifier", "svm,boost", "--no-curve"]


def run(options: Namespace) -> None:
    print("g-mean / F1 / average precision, on five folds.\n")
    header("Data", "Classifier", "none", "rus", "pss")
    for name in (own for own in FILES if options.only in own):
        for own in once(evenkeel("evaluate", datasets.REAL / FILES[name], *FLAGS)).report[
            "classifiers"
        ]:
            results = [result for result in own["results"] if "tuned" not in result["method"]]
            row(
                name,
                own["classifier"],
                *(
                    f"{r['gmean']:.2f} / {r['f1']:.2f} / {r['averagePrecision']:.2f}"
                    for r in results
                ),
            )
