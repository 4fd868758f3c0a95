"""The covariance-based dissimilarity, and clustering by it."""

from ._algorithms import cluster_offline, cluster_online
from ._dissimilarity import dissimilarity, pairwise_dissimilarity
from ._estimator import CovarianceClustering
from ._measure import Measure

__all__ = [
    "CovarianceClustering",
    "Measure",
    "cluster_offline",
    "cluster_online",
    "dissimilarity",
    "pairwise_dissimilarity",
]
