"""The samplers of `imblearn.under_sampling`."""

from ._cleaning import (
    CondensedNearestNeighbour,
    NeighbourhoodCleaningRule,
    OneSidedSelection,
    TomekLinks,
)
from ._editing import AllKNN, EditedNearestNeighbours, RepeatedEditedNearestNeighbours
from ._prototypes import ClusterCentroids, InstanceHardnessThreshold, NearMiss
from ._random import RandomUnderSampler

__all__ = [
    "AllKNN",
    "ClusterCentroids",
    "CondensedNearestNeighbour",
    "EditedNearestNeighbours",
    "InstanceHardnessThreshold",
    "NearMiss",
    "NeighbourhoodCleaningRule",
    "OneSidedSelection",
    "RandomUnderSampler",
    "RepeatedEditedNearestNeighbours",
    "TomekLinks",
]
