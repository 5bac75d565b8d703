"""The names of imbalanced-learn's samplers."""

import json
import sys

from imblearn.utils.testing import all_estimators

json.dump([name for name, _ in all_estimators("sampler")], sys.stdout)
