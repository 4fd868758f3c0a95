"""From paths to labels in one call."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.metrics import silhouette_score

from .. import _checks
from .._checks import Ints
from .._clusterer import Clusterer, stored_axis
from .._series import _flaws
from .._series._build import collect
from .._series._collection import Collection
from .._series._line_up import Group, line_up
from .._series._time import Axis
from . import _algorithms
from ._dissimilarity import check_series, check_values, matrix
from ._measure import DEFAULT, Measure

_BATCH = 256  # new paths in one matrix

ALGORITHMS: dict[str, Callable[..., Ints]] = {
    "offline": _algorithms.cluster_offline,
    "online": _algorithms.cluster_online,
    "average": _algorithms.average_linkage,
    "k-medoids": _algorithms.k_medoids,
}


class CovarianceClustering(Clusterer):
    """Cluster stationary series by the covariance-based dissimilarity.

    `predict` gives each path the cluster of the nearest fitted path, so the model keeps a copy of
    those. A dated path is compared on the dates that it shares with them, if those are at least
    half of its own or of the fitted ones, and otherwise from the first values of both.

    Parameters
    ----------
    n_clusters : int
        From 1 to the number of series.
    measure : Measure
        The dissimilarity to use. `set_params` also takes its fields, as in ``measure__transform``.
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
    n_features_in_ : int
        The paths' length, if they were rows of one length.
    dissimilarities_ : ndarray of shape (N, N)
        The result of `pairwise_dissimilarity`, which is nearly all of the cost.

    Examples
    --------
    >>> import numpy as np
    >>> noise = np.random.default_rng(0).standard_normal((4, 500))
    >>> CovarianceClustering(2).fit_predict(noise * [[1], [3], [1], [3]])
    array([0, 1, 0, 1])
    """

    _fewest_values = 1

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

    def set_params(self, **params: Any) -> Self:
        """Set parameters, and fields of the measure such as ``measure__transform``."""
        nested = [name for name in params if name.startswith("measure__")]
        fields = {name.removeprefix("measure__"): params.pop(name) for name in nested}
        super().set_params(**params)
        if fields:
            self.measure = replace(self.measure, **fields)
        return self

    def _fit(self, paths: Any) -> None:
        _checks.choice("algorithm", self.algorithm, ALGORITHMS)
        _checks.choice("start", self.start, _algorithms.STARTS)
        series = collect(paths, together=True)
        k = _checks.cluster_count(self.n_clusters, len(series))
        check_series(series, self.measure)
        d = matrix(series, self.measure)
        options = {"start": self.start} if self.algorithm in ("offline", "online") else {}
        if self.algorithm == "online":
            arrival = np.argsort(series.start, kind="stable")
            labels = _algorithms.cluster_online(d[np.ix_(arrival, arrival)], k, **options)
            labels = _algorithms.renumber(labels[np.argsort(arrival)])
        else:
            labels = ALGORITHMS[self.algorithm](d, k, **options)
        self.dissimilarities_ = d
        self._set_labels(labels, series.names, series.common_length)
        self._paths = series.values.copy(), series.start, series.stop
        self._axis = series.axes[0].times, series.axes[0].kind

    def _predict(self, paths: Any) -> Ints:
        if not hasattr(self, "_paths"):
            raise ValueError(
                "This model was saved by a release that did not keep the fitted paths, which "
                "predict needs. Fit it again on the same paths."
            )
        (values, start, stop), axis = self._paths, Axis(*self._axis)
        known = Collection(values, start, stop, [axis] * len(start), range(len(start)))
        return self.labels_[nearest_paths(paths, known, self.measure)]

    def _migrate(self) -> None:
        super()._migrate()
        if hasattr(self, "_paths"):
            values, start, stop, _, dates = self._paths  # type: ignore[misc]
            self._paths, self._axis = (values, start, stop), stored_axis(dates, stop.max())


def nearest_paths(paths: Any, known: Collection, measure: Measure) -> Ints:
    """Return the number of the known path that is nearest to each new one."""
    new = collect(paths)
    short = new.lengths < (measure.window or 1)
    _flaws.refuse(new, _flaws.where(short, "is shorter than the window"))
    check_values(new, measure)
    nearest = np.empty(len(new), np.intp)
    for group in line_up(new, known.axes[0]):
        nearest[group.paths] = _nearest(group, known, measure)
    return nearest


def _nearest(group: Group, known: Collection, measure: Measure) -> Ints:
    new, needed = group.values, max(measure.window or 1, _flaws.SHARED)
    candidates, start = np.arange(len(known)), np.zeros(len(known), np.intp)
    stop, rows = np.minimum(known.lengths, new.shape[1]), np.arange(new.shape[1])
    origins = np.zeros(len(known), np.intp)
    if group.rows is not None and group.shared is not None:
        shared = group.rows[group.shared]
        first, last = shared.searchsorted(known.start), shared.searchsorted(known.stop)
        enough = last - first >= needed
        if enough.any() and 2 * len(shared) >= min(len(rows), len(known.axes[0])):
            candidates, new = candidates[enough], new[:, group.shared]
            start, stop, rows, origins = first, last, shared, known.start
    pieces = [known[j][rows[start[j] : stop[j]] - origins[j]] for j in candidates]

    nearest = []
    for batch in np.split(new, range(_BATCH, len(new), _BATCH)):
        starts = np.append(start[candidates], np.full(len(batch), 0))
        stops = np.append(stop[candidates], np.full(len(batch), len(rows)))
        both = Collection(np.concatenate([*pieces, *batch]), starts, stops, (), ())
        d = matrix(both, measure, first_new=len(pieces))
        nearest.append(d[len(pieces) :, : len(pieces)].argmin(axis=1))
    return candidates[np.concatenate(nearest)]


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
