"""SMOTE on a sparse matrix, from LIBSVM to LIBSVM: sparse.py INPUT OUTPUT."""

import sys

from imblearn.over_sampling import SMOTE
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

dump_svmlight_file(
    *SMOTE(random_state=0).fit_resample(*load_svmlight_file(sys.argv[1])), sys.argv[2]
)
