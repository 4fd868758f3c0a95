"""From recordings to labels, by their band spectra."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.neighbors import NearestNeighbors

from .. import _checks
from .._checks import Floats, Ints, Seed
from .._clusterer import Clusterer
from .._series._build import collect
from .._series._line_up import match_names
from . import _graph, _valleys
from ._bands import BandSpectra, describe, fill, reordered, resolution, weigh

_IN_GRAPH = 2000  # paths; the others take the label of their neighbours among these
_MOST_PIECES = 20  # into which the test cuts the graph, unless max_clusters is larger
_LEVEL = 0.05


class SpectrumClustering(Clusterer):
    """Cluster real recordings, of one channel or many, by their `band_spectra`.

    Each path is joined to its nearest neighbours, and that graph is cut where it is thin. So the
    members of a group may differ, as long as the groups are farther apart. A channel's unit does
    not matter, and neither do the mean or the timing of events. Beyond 2,000 paths, the cost is
    linear in their number; a group of under one path in 200 may then be missed.

    `fit` and `predict` take what `band_spectra` takes, or its result. `predict` gives each path
    the cluster of its nearest fitted paths.

    Parameters
    ----------
    n_clusters : int, optional
        From 1 to the number of paths. By default a gap in the graph's eigenvalues suggests pieces,
        and those with no valley between them are merged. The answer is then 2 or more, with a
        warning if `p_value_` is above 0.05.
    max_clusters : int
        The most that may be chosen.
    loudness : bool
        If False, multiplying all the channels of a path by one positive number changes nothing.
    waveform : bool
        If False, only spectra and coherences count, and not spikes or lopsided waves.
    random_state : int or numpy.random.Generator, optional
        Picks the 2,000 paths of the graph, if there are more. Nothing else is random.

    Attributes
    ----------
    labels_ : ndarray of shape (N,)
        Each path's cluster, numbered from 0 in order of first appearance.
    named_labels_ : pandas.Series
        The same, indexed by the paths' names.
    n_features_in_ : int
        The paths' length, if they were rows of one length.
    n_clusters_ : int
    p_value_ : float
        Of "there are no groups, only a continuum". It does not depend on `n_clusters`, and does
        not say that every cluster is real. It is approximate, and needs about ten paths a group.
    spectra_ : BandSpectra
        Of the fitted paths, for `selfsim.plots.cluster_spectra`.

    Examples
    --------
    >>> import numpy as np
    >>> from selfsim import ar1
    >>> paths = np.vstack([ar1(a, 300, n_paths=10, rng=k) for k, a in enumerate([-0.6, 0, 0.6])])
    >>> model = SpectrumClustering().fit(paths)
    >>> model.n_clusters_, model.p_value_ < 0.05, model.predict(ar1(0.6, 1000, rng=3))
    (3, True, array([2]))
    """

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        max_clusters: int = 20,
        loudness: bool = True,
        waveform: bool = True,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_clusters = max_clusters
        self.loudness = loudness
        self.waveform = waveform
        self.random_state = random_state

    def _fit(self, paths: Any) -> None:
        most = _checks.integer("max_clusters", self.max_clusters)
        if isinstance(paths, BandSpectra):
            spectra, length = paths, None
        else:
            series = collect(paths, channels=True)
            spectra, length = describe(series, *resolution(series)), series.common_length
        points = spectra.features(loudness=self.loudness, waveform=self.waveform)
        wanted = self.n_clusters
        if wanted is not None:
            wanted = _checks.cluster_count(wanted, len(points))
        chosen = self._choose(points, wanted or 1)
        found, self.p_value_ = _cluster(points[chosen], wanted, most)
        labels = _vote(points[chosen], found, points)
        labels[chosen] = found
        self._set_labels(pd.factorize(labels)[0], spectra.names, length)
        self.n_clusters_, self.spectra_ = int(self.labels_.max()) + 1, spectra
        self._points, self._labels = points[chosen], self.labels_[chosen]
        if wanted is None and self.p_value_ > _LEVEL:
            _checks.warn_of_result(
                f"These paths may have no groups, only a continuum (p = {self.p_value_:.2f}), so "
                f"read the {self.n_clusters_} clusters as a summary. Groups that touch, or that "
                "have under ten paths, look like this too."
            )
        elif wanted is None and 1 < most == self.n_clusters_:
            _checks.warn_of_result(
                f"It chose {most} clusters, the most allowed. Try a larger max_clusters."
            )

    def _predict(self, paths: Any) -> Ints:
        known = self.spectra_
        if not isinstance(paths, BandSpectra):
            paths = describe(collect(paths, channels=True), known.edges, known.burstiness.shape[2])
        paths = reordered(
            paths, match_names(paths.channels, known.channels, "channels", strict=True)
        )
        if not np.array_equal(paths.edges, known.edges):
            raise ValueError("These spectra have other bands than the model. Pass the paths.")
        points = fill(weigh(paths, self.loudness, self.waveform), self._points)
        return _vote(self._points, self._labels, points)

    def _choose(self, points: Floats, fewest: int) -> Ints:
        """Pick the paths of the graph. Repeats would be each other's only neighbours."""
        repeated = pd.DataFrame(points.round(7)).duplicated().to_numpy()
        distinct, size = np.flatnonzero(~repeated), max(_IN_GRAPH, fewest)
        if len(distinct) > size:
            return np.sort(_checks.generator(self.random_state).choice(distinct, size, False))
        return np.append(distinct, np.flatnonzero(repeated)[: max(0, fewest - len(distinct))])


def _cluster(points: Floats, wanted: int | None, most: int) -> tuple[Ints, float]:
    """Return the labels, and the p-value of a continuum."""
    n = len(points)
    if n < 3:
        return np.arange(n) * (wanted == 2), 1.0
    finest = max(2, min(max(most, _MOST_PIECES), n // 2))
    weights = _graph.neighbour_weights(points)
    eigenvalues, vectors = _graph.embed(weights, max(finest, wanted or 0) + 1)
    pieces = _graph.cut(vectors, _graph.likely_counts(eigenvalues[: finest + 1])[1])
    valleys = _valleys.valleys(points, pieces)
    labels = _valleys.join(pieces, valleys, weights)
    if wanted is None and not 0 < labels.max() < most:
        allowed = eigenvalues[: min(most, finest) + 1]
        wanted = _graph.likely_counts(allowed)[0] if most > 1 else 1
    return _graph.cut(vectors, wanted) if wanted else labels, _valleys.p_value(valleys)


def _vote(known: Floats, labels: Ints, points: Floats) -> Ints:
    """Let the nearest known points vote, each by the inverse of its distance."""
    voters = NearestNeighbors(n_neighbors=min(5, len(known)), algorithm="brute")
    distances, nearest = voters.fit(known).kneighbors(points)
    votes = np.zeros((len(points), labels.max() + 1))
    np.add.at(votes, (np.arange(len(points))[:, None], labels[nearest]), 1 / (distances + 1e-12))
    return votes.argmax(axis=1)
