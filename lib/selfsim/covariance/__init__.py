"""The covariance-based dissimilarity, and clustering by it."""

from ._algorithms import cluster_offline, cluster_online
from ._dissimilarity import dissimilarity, pairwise_dissimilarity
from ._distributional import distributional_distance, pairwise_distributional_distance
from ._estimator import CovarianceClustering
from ._measure import Measure
from ._process import Process, process_dissimilarity

__all__ = [
    "CovarianceClustering",
    "Measure",
    "Process",
    "cluster_offline",
    "cluster_online",
    "dissimilarity",
    "distributional_distance",
    "pairwise_dissimilarity",
    "pairwise_distributional_distance",
    "process_dissimilarity",
]
