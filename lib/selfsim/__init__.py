"""Cluster time series by their covariance structure, and count their scaling exponents.

Docstrings cite the papers by letter, as the book does: S and L are Peng, Rao and Zhao on
stationary and on locally self-similar processes, and C is Lucas, Abry, Wendt and Didier.
"""

from .covariance import (
    CovarianceClustering,
    Measure,
    Process,
    cluster_offline,
    cluster_online,
    dissimilarity,
    distributional_distance,
    pairwise_dissimilarity,
    pairwise_distributional_distance,
    process_dissimilarity,
)
from .processes import ar1, fbm, fgn, mbm, rotation
from .studies import misclassification_rate

__all__ = [
    "CovarianceClustering",
    "Measure",
    "Process",
    "ar1",
    "cluster_offline",
    "cluster_online",
    "dissimilarity",
    "distributional_distance",
    "fbm",
    "fgn",
    "mbm",
    "misclassification_rate",
    "pairwise_dissimilarity",
    "pairwise_distributional_distance",
    "process_dissimilarity",
    "rotation",
]
