"""From paths to labels in one call."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin

from .. import _checks
from .._series import collect
from . import _algorithms
from ._dissimilarity import matrix
from ._measure import DEFAULT, Measure

ALGORITHMS = ("offline", "online", "average", "k-medoids")


class CovarianceClustering(ClusterMixin, BaseEstimator):
    """Cluster stationary series by the covariance-based dissimilarity.

    Parameters
    ----------
    n_clusters : int
        From 1 to the number of series.
    measure : Measure
        The dissimilarity to use.
    algorithm : {"offline", "online", "average", "k-medoids"}
        Algorithm 1, Algorithm 2, average linkage or k-medoids, all on the same matrix. For
        ``"online"``, rows arrive in their order, and DataFrame columns by their first date.
    start : {"two-point", "one-point"}
        How the papers' two algorithms choose their first centres.

    Attributes
    ----------
    labels_ : ndarray of shape (N,)
        Each series' cluster, from 0.
    named_labels_ : pandas.Series
        The same, indexed by the series' names.
    dissimilarities_ : ndarray of shape (N, N)
        The result of `pairwise_dissimilarity`, which is nearly all of the cost.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal((4, 500))
    >>> CovarianceClustering(2).fit_predict(noise * [[1], [3], [1], [3]])
    array([0, 1, 0, 1])
    """

    def __init__(
        self,
        n_clusters: int,
        *,
        measure: Measure = DEFAULT,
        algorithm: str = "offline",
        start: str = "two-point",
    ) -> None:
        self.n_clusters = n_clusters
        self.measure = measure
        self.algorithm = algorithm
        self.start = start

    def fit(self, paths: Any, y: None = None) -> Self:
        """Cluster the rows of an array or a list, or the columns of a DataFrame."""
        _checks.choice("algorithm", self.algorithm, ALGORITHMS)
        _checks.choice("start", self.start, _algorithms.STARTS)
        series = collect(paths)
        k = _checks.cluster_count(self.n_clusters, len(series))
        d = matrix(series, self.measure)
        if self.algorithm == "offline":
            labels = _algorithms.cluster_offline(d, k, start=self.start)
        elif self.algorithm == "online":
            arrival = np.argsort(series.start, kind="stable")
            labels = _algorithms.cluster_online(d[np.ix_(arrival, arrival)], k, start=self.start)
            labels = _algorithms.renumber(labels[np.argsort(arrival)])
        elif self.algorithm == "average":
            labels = _algorithms.average_linkage(d, k)
        else:
            labels = _algorithms.k_medoids(d, k)
        self.dissimilarities_, self.labels_ = d, labels
        self.named_labels_ = pd.Series(labels, index=series.names, name="cluster")
        return self
