"""Algorithm 2 on a stream."""

from collections.abc import Hashable
from typing import Any, Self

import numpy as np
from scipy.cluster import hierarchy
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import squareform

from .. import _checks
from .._checks import Floats, Ints
from .._clusterer import Clusterer
from .._series._collection import Collection
from .._series._doubts import warn_of_levels
from .._series._flaws import SHARED
from .._series._stream import further
from .._series._time import Axis
from ._algorithms import cluster_online
from ._estimator import choose_n_clusters, nearest_paths
from ._growing import Track, appended, noise, shared, updated
from ._measure import Measure, check_measure

_GEOMETRIC = Measure(offsets="geometric")
_COUNTED = 40  # values, below which a path's quarters say nothing of its noise


class OnlineClustering(Clusterer):
    """Cluster series that keep growing and arriving, by Algorithm 2 on d / (1 + d).

    However the data are cut into calls of `partial_fit`, the dissimilarities are those that
    `pairwise_dissimilarity` gives for all the values so far. `fit` starts afresh, and `predict`
    gives other paths the cluster of the nearest one in the stream.

    Parameters
    ----------
    n_clusters : int, optional
        While there are fewer paths, each is a cluster. None counts the groups that lie well
        beyond the noise, which is judged from each path's four quarters. That overcounts under
        very long memory. With a window the noise never fades, so the silhouette chooses.
    measure : Measure
        With geometric offsets, an update costs O(log³ n) for each pair that has grown, and a path
        holds O(n log n) numbers. With a window, only the new windows are computed. With neither,
        each update computes the exact sum afresh.

    Attributes
    ----------
    labels_ : ndarray of shape (N,)
        In the order in which the names came. A cluster keeps its number for as long as it lasts.
        A path has -1 until it has three values, or a whole window; and, under a transform, for as
        long as it is constant.
    named_labels_ : pandas.Series
        The same, indexed by the names.
    n_clusters_ : int
    dissimilarities_ : ndarray of shape (N, N)
        Before the bound. A pair that shares too few values has NaN.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.random.default_rng(0).standard_normal((3, 1000))
    >>> model = OnlineClustering(2).partial_fit({"a": x[0, :500], "b": 3 * x[1, :500]})
    >>> model.partial_fit({"a": x[0, 500:], "c": 3 * x[2]}).named_labels_.to_dict()
    {'a': 0, 'b': 1, 'c': 1}
    """

    _fewest_values = 1
    _measure: Measure
    _tracks: dict[Hashable, Track]
    _clock: tuple[Floats, int, str]  # a buffer of the times, how many are in use, and their kind
    dissimilarities_: Floats

    def __init__(self, n_clusters: int | None, *, measure: Measure = _GEOMETRIC) -> None:
        self.n_clusters = n_clusters
        self.measure = measure

    def partial_fit(self, X: Any, y: Any = None) -> Self:
        """Take further values of known paths and the first values of new ones, and cluster all.

        `X` is a dict from names to values, a DataFrame of further rows, or an array with a row
        for each path. Dated paths are compared on their common dates, and others from their
        first values. A column may start late or end early. After an error, nothing has changed.
        """
        self._update(X, afresh=not hasattr(self, "labels_"))
        return self

    def _fit(self, paths: Any) -> None:
        self._update(paths, afresh=True)

    def _update(self, data: Any, afresh: bool) -> None:
        check_measure(self.measure)
        if self.n_clusters is not None:
            _checks.integer("n_clusters", self.n_clusters)
        if not afresh and self.measure != self._measure:
            raise ValueError("The measure has changed in mid-stream. Restore it, or call fit.")
        before: dict[Hashable, Track] = {} if afresh else self._tracks
        times, n_rows, kind = (np.empty(0), 0, "rows") if afresh else self._clock
        stops = {name: track.start + track.n for name, track in before.items() if track.n}
        pieces, gained = further(data, Axis(times[:n_rows], kind) if stops else None, stops)

        tracks = before | {k: before.get(k, Track()).grown(*piece) for k, piece in pieces.items()}
        n_paths, now = len(tracks), list(tracks.values())
        _checks.fits_in_memory(12 * n_paths**2, f"A stream of {n_paths:,} paths", "Use fewer.")
        least = max(self.measure.window or 1, SHARED if gained.in_seconds else 1)
        old = np.empty((0, 0)) if afresh else self.dissimilarities_
        d = updated(old, list(before.values()), now, self.measure, least)

        needs_log = self.measure.transform != "identity"
        ready = [t.n >= max(least, SHARED) and (t.varies or not needs_log) for t in now]
        arrival = np.array(
            [i for i in np.argsort([t.start for t in now], kind="stable") if ready[i]]
        )
        labels, earlier = np.full(n_paths, -1), np.full(n_paths, -1)
        earlier[: len(before)] = [] if afresh else self.labels_
        if len(arrival):
            among, members = d[np.ix_(arrival, arrival)], [now[i] for i in arrival]
            labels[arrival] = _keep_numbers(self._cluster(among, members), earlier[arrival])
            if np.isnan(among[earlier[arrival] < 0]).any():
                _checks.warn_of_input(
                    "Some paths share too few times to be compared, so their dissimilarity is NaN. "
                    "For the clusters, each such pair is measured by way of a third path."
                )
        sizes = [sum(t.n for t in each.values()).bit_length() for each in (before, tracks)]
        if sizes[1] > sizes[0] and len(arrival):  # only as the data double, since it reads them all
            warn_of_levels(_collection({k: t for k, t in tracks.items() if t.n}, gained))

        self._tracks, self._measure, self.dissimilarities_ = tracks, self.measure, d
        self._clock = appended(times, n_rows, gained.times), n_rows + len(gained), gained.kind
        self._set_labels(labels, list(tracks), None)
        self.n_clusters_ = len(set(labels) - {-1})

    def _cluster(self, d: Floats, tracks: list[Track]) -> Ints:
        bounded = d / (1 + d)
        for i in np.flatnonzero(np.isnan(d).any(axis=1)):  # take the shortest detour, if any
            detours = np.fmin.reduce(bounded[i, :, None] + bounded, axis=0, initial=1)
            bounded[i] = bounded[:, i] = np.where(np.isnan(bounded[i]), detours, bounded[i])
        if self.n_clusters is not None:
            count = min(self.n_clusters, len(d))
        elif self.measure.window:
            count = choose_n_clusters(bounded, algorithm="online") if len(d) > 2 else 1
        else:
            count = _count_groups(d, tracks, self.measure)
        return cluster_online(bounded, count)

    def _predict(self, paths: Any) -> Ints:
        times, n_rows, kind = self._clock
        placed = {k: t for k, t in self._tracks.items() if self.named_labels_[k] >= 0}
        if not placed:
            raise ValueError("No path has a cluster yet. Give partial_fit more values.")
        known = _collection(placed, Axis(times[:n_rows], kind))
        return self.labels_[self.labels_ >= 0][nearest_paths(paths, known, self.measure)]

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        if "_tracks" in state:  # the running sums are many, and quick to make again
            times, n_rows, kind = self._clock
            state["_clock"] = times[:n_rows], n_rows, kind
            state["_tracks"] = {k: (t.start, t.values) for k, t in self._tracks.items()}
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "_tracks" in state:
            self._tracks = {k: Track().grown(*piece) for k, piece in state["_tracks"].items()}


def _collection(tracks: dict[Hashable, Track], axis: Axis) -> Collection:
    start, n = np.array([[track.start, track.n] for track in tracks.values()]).T
    values = np.concatenate([track.values for track in tracks.values()])
    return Collection(values, start, start + n, [axis] * len(n), list(tracks))


def _count_groups(d: Floats, tracks: list[Track], measure: Measure) -> int:
    """Count the clusters of average linkage that are several times the noise apart.

    Within a group the ratio to the noise stays near 1, and between groups it grows like √n. The
    bar is 3, and from about 8,000 values on it rises slowly, so that chance clears it ever less.
    """
    counted = np.flatnonzero([track.n >= _COUNTED for track in tracks])
    if len(counted) < 2:
        return 1
    tracks = [tracks[i] for i in counted]
    own, n = noise(tracks, measure), shared(tracks)[1].clip(1)
    by_chance = (own + own[:, None]) / 2 / np.sqrt(n)
    bar = np.maximum(3, np.log(n) / 3) * by_chance + 1e-150
    ratios = np.nan_to_num(d[np.ix_(counted, counted)]) / bar
    return 1 + int((hierarchy.average(squareform(ratios, checks=False))[:, 2] > 1).sum())


def _keep_numbers(labels: Ints, earlier: Ints) -> Ints:
    """Give each cluster the number of the earlier one that it overlaps most, or else a free one."""
    count, known = labels.max() + 1, earlier >= 0
    overlap = np.zeros((count, max(count, earlier.max() + 1)))
    np.add.at(overlap, (labels[known], earlier[known]), 1)
    rank = np.arange(overlap.shape[1])
    tie_break = -np.abs(rank - rank[:count, None]) / (2 * overlap.size)  # less than one path in all
    return linear_sum_assignment(overlap + tie_break, maximize=True)[1][labels]
