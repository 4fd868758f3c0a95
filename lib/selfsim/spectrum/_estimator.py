"""From recordings to labels, by their band spectra."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from sklearn.neighbors import NearestNeighbors
from sklearn.utils.validation import check_is_fitted

from .. import _checks
from .._checks import Floats, Ints, Seed
from .._clusterer import Clusterer
from .._series._build import collect
from .._series._line_up import match_names
from . import _bands, _valleys, _voting
from ._spectra import BandSpectra, fill, lowest_bands, reordered, weigh

_CLUSTERED = 2000  # paths; the others take the label of their neighbours among these
_LEVEL = 0.05
_VOTERS, _COMPANY = 5, 3  # neighbours that label a new path, and that judge its strangeness
_STRANGE = 1.5  # about 2% of the members of real groups score more


class SpectrumClustering(Clusterer):
    """Cluster real recordings, of one channel or many, by their `band_spectra`.

    The two halves of a path share a process, so their difference shows which features are noisy,
    and those count for less. Then a graph of neighbours, Ward's linkage and k-means each cluster
    the paths, and vote. The members of a group may differ, as long as the groups are farther
    apart. A channel's unit does not matter, and neither do the mean or the timing of events.
    Up to three paths that are far from all others get no cluster of their own. Beyond 2,000
    paths, the cost is linear in their number; a group of under one path in 200 may then be missed.

    `fit` and `predict` take what `band_spectra` takes, or its result. `predict` gives each path
    the cluster of its nearest fitted paths, and warns of those whose `strangeness` is over 1.5.

    Parameters
    ----------
    n_clusters : int, optional
        From 1 to the number of paths. By default it is the number on which the voters agree best,
        and whose clusters are farthest apart. That is 2 or more, with a warning if `p_value_` is
        above 0.05.
    max_clusters : int
        The most that may be chosen.
    loudness : bool
        If False, multiplying all the channels of a path by one positive number changes nothing.
    waveform : bool
        If False, only spectra and coherences count, and not spikes or lopsided waves.
    sampling_rate, frequencies, exclude
        As for `band_spectra`. In `predict`, a path with no time index has the rate given here, or
        else the fitted one.
    random_state : int or numpy.random.Generator, optional
        Picks the 2,000 paths that are clustered first, if there are more. Nothing else is random.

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
        not say that every cluster is real. It is approximate, and has little power: real
        groups often do not reach 0.05, so a large value is no evidence that there are none.
    tree_ : ndarray of shape (clusters - 1, 4)
        Average linkage of the clusters' centres, in SciPy's form, for `selfsim.plots.dendrogram`.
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
        sampling_rate: float | None = None,
        frequencies: Any = None,
        exclude: Any = None,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_clusters = max_clusters
        self.loudness = loudness
        self.waveform = waveform
        self.sampling_rate = sampling_rate
        self.frequencies = frequencies
        self.exclude = exclude
        self.random_state = random_state

    def _fit(self, paths: Any) -> None:
        most = _checks.integer("max_clusters", self.max_clusters)
        options = self.sampling_rate, self.frequencies, self.exclude
        if not isinstance(paths, BandSpectra):
            series = collect(paths, channels=True)
            spectra, length = _bands.analyse(series, *options), series.common_length
        elif all(option is None for option in options):
            spectra, length = paths, None
        else:
            raise ValueError("Give sampling_rate, frequencies and exclude to band_spectra instead.")
        points = spectra.features(loudness=self.loudness, waveform=self.waveform)
        wanted = self.n_clusters
        if wanted is not None:
            wanted = _checks.cluster_count(wanted, len(points))
        chosen = self._choose(points, wanted or 1)
        known, n = points[chosen], len(chosen)
        metric = _voting.metric(known, self._noise(spectra, self.waveform))
        # Tiny clusters agree by chance, so beyond five clusters each needs five paths on average.
        most_tried = min(most, max(2, n // 2), max(5, n // 5))
        counts = range(wanted or 2, (wanted or most_tried) + 1)
        if n > 2 and counts and wanted != 1:
            found = _voting.cluster(known @ metric, counts)
        else:
            found = np.arange(n) * (wanted == 2)
        labels = _vote(known @ metric, found, points @ metric)
        labels[chosen] = found
        self._set_labels(pd.factorize(labels)[0], spectra.names, length)
        self.n_clusters_, self.spectra_ = int(self.labels_.max()) + 1, spectra
        self._points, self._labels = known, self.labels_[chosen]
        self._chosen, self._metric = chosen, metric
        self.p_value_, self.tree_ = _valleys.p_value(known), self._tree()
        if wanted is None and self.p_value_ > _LEVEL:
            _checks.warn_of_result(
                f"These paths may have no groups, only a continuum (p = {self.p_value_:.2f}), so "
                f"read the {self.n_clusters_} clusters as a summary. Real groups often do not "
                "reach 0.05 either, above all if they touch or have under ten paths."
            )
        elif wanted is None and 1 < most == self.n_clusters_:
            _checks.warn_of_result(
                f"It chose {most} clusters, the most allowed. Try a larger max_clusters."
            )

    def strangeness(self, paths: Any) -> Floats:
        """Score how unlike every cluster each path is.

        It is the mean distance to the three nearest fitted paths, over the value that nine in ten
        members of the nearest cluster stay below. So members score about 1 or less. A path much
        shorter than the fitted ones is noisier, and scores more.
        """
        check_is_fitted(self)
        return self._place(paths)[1]

    def _predict(self, paths: Any) -> Ints:
        labels, scores, names = self._place(paths)
        if len(strangers := np.flatnonzero(scores > _STRANGE)):
            _checks.warn_of_result(
                f"Series {_checks.listing(_checks.describe(names[i]) for i in strangers)}: like no "
                f"fitted cluster, with a strangeness of up to {scores.max():.1f}. Each still gets "
                "the nearest. Pick them out with .strangeness(), or fit again with them."
            )
        return labels

    def _place(self, paths: Any) -> tuple[Ints, Floats, Any]:
        """Return the paths' clusters, their strangeness and their names."""
        given = paths if isinstance(paths, BandSpectra) else collect(paths, channels=True)
        order = match_names(given.channels, self.spectra_.channels, "channels", strict=True)
        labels, scores = np.empty(len(given.names), np.intp), np.empty(len(given.names))
        for rows, spectra, n_bands in _bands.in_layout(given, self.spectra_, self.sampling_rate):
            spectra, known, metric = reordered(spectra, order), self._points, self._metric
            waveform = self.waveform and n_bands == len(spectra.frequencies)
            if n_bands < len(spectra.frequencies):  # a slower recording lacks the fastest waves
                spectra, fitted = (lowest_bands(x, n_bands) for x in (spectra, self.spectra_))
                known = fitted.features(loudness=self.loudness, waveform=False)[self._chosen]
                metric = _voting.metric(known, self._noise(fitted, False))
            points = fill(weigh(spectra, self.loudness, waveform), known)
            labels[rows] = _vote(known @ metric, self._labels, points @ metric)
            scores[rows] = _strangeness(known, self._labels, points)
        return labels, scores, given.names

    def _noise(self, spectra: BandSpectra, waveform: bool) -> Floats | None:
        if spectra.halves is None:
            return None
        rows = weigh(spectra.halves, self.loudness, waveform)
        return np.nan_to_num(rows[::2] - rows[1::2])  # a half may have a dead channel

    def _tree(self) -> Floats:
        points = self._points @ self._metric
        centres = [points[self._labels == k].mean(axis=0) for k in range(self.n_clusters_)]
        return hierarchy.linkage(centres, "average") if len(centres) > 1 else np.empty((0, 4))

    def _choose(self, points: Floats, fewest: int) -> Ints:
        """Pick the paths to cluster. Repeats would be each other's only neighbours."""
        repeated = pd.DataFrame(points.round(7)).duplicated().to_numpy()
        distinct, size = np.flatnonzero(~repeated), max(_CLUSTERED, fewest)
        if len(distinct) > size:
            return np.sort(_checks.generator(self.random_state).choice(distinct, size, False))
        return np.append(distinct, np.flatnonzero(repeated)[: max(0, fewest - len(distinct))])

    def _migrate(self) -> None:
        super()._migrate()
        self.sampling_rate = self.frequencies = self.exclude = None
        if hasattr(self, "_points"):  # the features were compared as they are
            self._metric = np.eye(self._points.shape[1])
            self.tree_ = self._tree()


def _vote(known: Floats, labels: Ints, points: Floats) -> Ints:
    """Let the nearest known points vote, each by the inverse of its distance."""
    voters = NearestNeighbors(n_neighbors=min(_VOTERS, len(known)), algorithm="brute")
    distances, nearest = voters.fit(known).kneighbors(points)
    votes = np.zeros((len(points), labels.max() + 1))
    np.add.at(votes, (np.arange(len(points))[:, None], labels[nearest]), 1 / (distances + 1e-12))
    return votes.argmax(axis=1)


def _strangeness(known: Floats, labels: Ints, points: Floats) -> Floats:
    if len(known) < 2:
        return np.zeros(len(points))  # one path has no spread to judge by
    finder = NearestNeighbors(n_neighbors=min(_COMPANY, len(known) - 1), algorithm="brute")
    among_known = pd.Series(finder.fit(known).kneighbors()[0].mean(axis=1))
    usual = among_known.groupby(labels).quantile(0.9).to_numpy()
    distances, nearest = finder.kneighbors(points)
    return distances.mean(axis=1) / (usual[labels[nearest[:, 0]]] + 1e-12)
