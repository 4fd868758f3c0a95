"""The covariance-based dissimilarity, and clustering by it."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._algorithms import cluster_offline, cluster_online
from ._dissimilarity import dissimilarity, pairwise_dissimilarity
from ._distributional import distributional_distance, pairwise_distributional_distance
from ._measure import Measure
from ._process import Process, process_dissimilarity

if TYPE_CHECKING:
    from ._estimator import CovarianceClustering, choose_n_clusters
    from ._likelihood import LikelihoodClustering
    from ._online import OnlineClustering

__all__ = [
    "CovarianceClustering",
    "LikelihoodClustering",
    "Measure",
    "OnlineClustering",
    "Process",
    "choose_n_clusters",
    "cluster_offline",
    "cluster_online",
    "dissimilarity",
    "distributional_distance",
    "pairwise_dissimilarity",
    "pairwise_distributional_distance",
    "process_dissimilarity",
]


def __getattr__(name: str) -> object:
    """Import the estimators on first use: scikit-learn would double every worker's start-up."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = {"LikelihoodClustering": "._likelihood", "OnlineClustering": "._online"}
    return getattr(import_module(modules.get(name, "._estimator"), __name__), name)
