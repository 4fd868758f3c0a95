"""From paths to labels in one call."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.metrics import silhouette_score

from .. import _checks
from .._checks import Ints
from .._series import collect
from . import _algorithms
from ._dissimilarity import matrix
from ._measure import DEFAULT, Measure

ALGORITHMS: dict[str, Callable[..., Ints]] = {
    "offline": _algorithms.cluster_offline,
    "online": _algorithms.cluster_online,
    "average": _algorithms.average_linkage,
    "k-medoids": _algorithms.k_medoids,
}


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
        options = {"start": self.start} if self.algorithm in ("offline", "online") else {}
        if self.algorithm == "online":
            arrival = np.argsort(series.start, kind="stable")
            labels = _algorithms.cluster_online(d[np.ix_(arrival, arrival)], k, **options)
            labels = _algorithms.renumber(labels[np.argsort(arrival)])
        else:
            labels = ALGORITHMS[self.algorithm](d, k, **options)
        self.dissimilarities_, self.labels_ = d, labels
        self.named_labels_ = pd.Series(labels, index=series.names, name="cluster")
        return self


def choose_n_clusters(
    dissimilarities: Any, *, algorithm: str = "offline", max_clusters: int = 10
) -> int:
    """Choose the number of clusters with the largest mean silhouette.

    A path's silhouette is near 1 if it is much nearer its own cluster than the next. The answer is
    never 1, so it does not say whether there are clusters at all, and it merges groups that
    overlap or that are close beside the others.

    Parameters
    ----------
    dissimilarities : array_like of shape (N, N)
        For at least three series.
    algorithm : {"offline", "online", "average", "k-medoids"}
        Run once for each number from 2 to `max_clusters`, or to N - 1 if that is less.
    max_clusters : int

    Examples
    --------
    >>> x = np.array([0, 1, 10, 11, 20, 21])
    >>> choose_n_clusters(abs(x - x[:, None]))
    3
    """
    _checks.choice("algorithm", algorithm, ALGORITHMS)
    d = _algorithms.check_matrix(dissimilarities)
    d = np.where(np.eye(len(d), dtype=bool), 0, d)
    if len(d) < 3:
        raise ValueError(f"Choosing a number of clusters needs three series or more, not {len(d)}.")

    def silhouette(k: int) -> float:
        labels = ALGORITHMS[algorithm](d, k)
        return silhouette_score(d, labels, metric="precomputed") if labels.any() else -1

    most = min(_checks.integer("max_clusters", max_clusters, 2), len(d) - 1)
    return max(range(2, most + 1), key=silhouette)
