"""Clustering by likelihood, with the number of clusters given or not."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.metadata_routing import UNUSED
from sklearn.utils.validation import check_is_fitted

from .. import _checks
from .._checks import Floats, Ints, Seed
from .._clusterer import Clusterer, stored_axis
from .._compiled import compiled
from .._series import _doubts, _flaws
from .._series._build import collect
from .._series._collection import Collection
from .._series._line_up import line_up
from .._series._time import Axis
from ._mixture import Mixture, Paths, Products, expect, fit
from ._search import search, too_scattered

_SEARCHED = 2000  # paths on which the model is chosen; all of them then refine it
_GAUSSIAN = 3.0  # the kurtosis, whose estimate from n values has a variance of about 60 / n
_NO_BREAKS = np.empty(0, np.intp)


class LikelihoodClustering(Clusterer):
    """Cluster stationary series by a mixture of Gaussian autoregressions.

    Each path's mean is removed, and the model is fitted by EM to its lag products, so a short path
    counts for less. BIC chooses the order (up to 24), the number of equal blocks of time with
    dynamics of their own (up to 8) and, if it is not given, the number of clusters. Where the
    innovations have heavy tails, a path's variance gets less weight than its correlations.
    The cost is linear in the number of paths and in their length. A cluster is one model, so it
    warns if the members differ by much more than chance; `SpectrumClustering` allows for that.
    `predict` gives each path its most probable cluster.

    Parameters
    ----------
    n_clusters : int, optional
        From 1 to the number of series. If the data hold fewer, each spare cluster gets one series.
    max_clusters : int
        The most that BIC may choose. Reaching it gives a warning.
    random_state : int or numpy.random.Generator, optional
        Picks the 2,000 paths on which the model is chosen, if there are more.

    Attributes
    ----------
    labels_ : ndarray of shape (N,)
        Each series' cluster, numbered from 0 in order of first appearance.
    named_labels_ : pandas.Series
        The same, indexed by the series' names.
    n_features_in_ : int
        The paths' length, if they were rows of one length.
    n_clusters_ : int
        The number κ of clusters.
    order_ : int
        The order p of the autoregressions.
    n_blocks_ : int
        The number B of blocks of time.
    weights_ : ndarray of shape (κ,)
        Each cluster's share of the series.
    coefficients_ : ndarray of shape (κ, B, p)
        Of the autoregressions, from lag 1.
    variances_ : ndarray of shape (κ, B)
        Of their innovations.
    bic_ : float
        Lower is better, on the same data.

    Examples
    --------
    >>> import numpy as np
    >>> from selfsim import ar1
    >>> paths = np.vstack([ar1(a, 200, n_paths=3, rng=seed) for seed, a in enumerate([-0.5, 0.5])])
    >>> model = LikelihoodClustering().fit(paths)
    >>> model.labels_, model.predict(ar1(0.5, 1000, rng=2))
    (array([0, 0, 0, 1, 1, 1]), array([1]))
    """

    __metadata_request__predict_proba = {"paths": UNUSED}

    def __init__(
        self, n_clusters: int | None = None, *, max_clusters: int = 10, random_state: Seed = None
    ) -> None:
        self.n_clusters = n_clusters
        self.max_clusters = max_clusters
        self.random_state = random_state

    def _fit(self, paths: Any) -> None:
        series = collect(paths, together=True)
        n, most = len(series), _checks.integer("max_clusters", self.max_clusters)
        counts = range(1, min(most, n) + 1)
        if self.n_clusters is not None:
            most = _checks.cluster_count(self.n_clusters, n)
            counts = range(most, most + 1)
        _checks.fits_in_memory(12 * n * counts[-1], "The mixture", "Ask for fewer clusters.")
        _check(series)
        centred, self._kurtosis = _centre(series.values, series.lengths, series.start)
        generator = _checks.generator(self.random_state)
        searched = max(_SEARCHED, counts[-1])
        rows = generator.choice(n, searched, replace=False) if n > searched else np.arange(n)
        best = search(centred.take(rows), counts)
        data = best.data if n <= searched else Products(centred, best.data.order, best.data.breaks)
        best = fit(data, expect(best.mixture.scores(data))[0], 10)
        labels, kept = pd.factorize(_labels(best.shares, fill=self.n_clusters is not None))
        self._set_labels(labels, series.names, series.common_length)
        self.weights_ = best.mixture.weights[kept] / best.mixture.weights[kept].sum()
        self._filters, self._breaks = best.mixture.filters[kept], data.breaks
        self._axis = series.axes[0].times, series.axes[0].kind
        last = self._filters[..., -1, :]
        self.coefficients_ = -(last / last[..., -1:])[..., -2::-1]
        self.variances_, self.bic_ = last[..., -1] ** -2.0, best.bic
        self.n_clusters_, self.n_blocks_, self.order_ = self.coefficients_.shape
        if self.n_clusters is None and 1 < best.shares.shape[1] == counts[-1]:
            _checks.warn_of_result(
                f"BIC chose {counts[-1]} clusters, the largest number allowed. Real series seldom "
                "share a model exactly, so it may go on splitting them. SpectrumClustering lets a "
                "group's members differ. Or give n_clusters, or raise max_clusters."
            )
        elif too_scattered(best):
            _checks.warn_of_result(
                "The variance within clusters, or among close ones, is more than one model allows, "
                "so they may cut through real groups. SpectrumClustering lets a group's members "
                "differ."
            )

    def predict_proba(self, paths: Any = None, *, X: Any = None) -> Floats:
        """Return each path's probability of each cluster, of shape (N, κ).

        Paths may have any length. A plain sequence starts where the fitted data did, and dated
        series are placed by their dates. The last block of time goes on for ever.
        """
        check_is_fitted(self)
        series = collect(self._input(paths, X))
        _check(series)
        mixture = Mixture(self.weights_, self._filters)
        shares = np.empty((len(series), self.n_clusters_))
        for group in line_up(series, Axis(*self._axis)):
            breaks = self._breaks if group.rows is None else group.rows.searchsorted(self._breaks)
            lengths = series.lengths[group.paths]
            centred, _ = _centre(group.values.ravel(), lengths, 0 * lengths, self._kurtosis)
            shares[group.paths] = expect(mixture.scores(Products(centred, self.order_, breaks)))[0]
        return shares

    def _predict(self, paths: Any) -> Ints:
        return self.predict_proba(paths).argmax(axis=1)

    def _migrate(self) -> None:
        super()._migrate()
        if hasattr(self, "_mixture"):
            state = self.__dict__
            self._filters, self._kurtosis = state.pop("_mixture").filters, _GAUSSIAN
            self._axis = stored_axis(state.pop("_dates"), 1)


def _labels(shares: Floats, fill: bool) -> Ints:
    labels = shares.argmax(axis=1)
    for empty in np.setdiff1d(np.arange(shares.shape[1]), labels) if fill else ():
        spare = np.bincount(labels)[labels] > 1
        labels[np.where(spare, shares[:, empty], -1).argmax()] = empty
    return labels


def _check(series: Collection) -> None:
    _flaws.refuse_constant(series, "likelihood")
    _doubts.warn_of_levels(series)


def _centre(given: Floats, n: Ints, start: Ints, shared: float = 0) -> tuple[Paths, float]:
    """Remove each path's mean, and measure the tails of its innovations.

    Returns too the kurtosis that all the paths share, which is estimated unless it is given.
    """
    edges = np.append(0, n.cumsum())
    begin = edges[:-1]
    values = np.repeat(np.add.reduceat(given, begin) / n, n)
    np.subtract(given, values, out=values)
    own = Products(Paths(values, begin, n, start, np.ones(len(n))), 2, _NO_BREAKS)
    sums = own.sums[:, 0] / own.variances[:, None, None] + 0.01 * np.eye(3)
    slopes = np.linalg.solve(sums[:, :2, :2], sums[:, :2, 2:])[..., 0]
    fourth, paired = _fourth_moments(values, edges, slopes, own.variances)
    # A sample variance is (kurtosis - 1) / 2 times as variable as a Gaussian one. We allow for that
    # only beyond what chance gives Gaussian paths: in all of them together, or in this one.
    kurtosis = (fourth + 3) / (paired + 1)
    if not shared:
        pooled = (fourth.clip(max=20 * paired).sum() + 3) / (paired.sum() + 1)
        shared = (
            float(pooled) if pooled > 1.1 * _GAUSSIAN + 4 * np.sqrt(60 / n.sum()) else _GAUSSIAN
        )
    heavy = kurtosis > _GAUSSIAN + 5 * np.sqrt(60 / n)
    kurtosis = np.where(heavy, np.maximum(kurtosis, shared), shared)
    return Paths(values, begin, n, start, 2 / (kurtosis - 1)), shared


@compiled(fastmath={"reassoc", "contract"})
def _fourth_moments(values: Floats, edges: Ints, slopes: Floats, variances: Floats) -> Floats:
    """Sum e⁴, and e² times the next e², over each path's AR(2) errors e, scaled to variance 1.

    Their ratio is the kurtosis, even if the variance drifts.
    """
    moments = np.zeros((2, len(slopes)))
    for i in range(len(slopes)):
        x = values[edges[i] : edges[i + 1]]
        squares = (x[2:] - slopes[i, 1] * x[1:-1] - slopes[i, 0] * x[:-2]) ** 2 / variances[i]
        if len(squares) > 1:
            squares /= squares.mean() + 1e-300
            moments[0, i] = (squares[1:] * squares[1:]).sum()
            moments[1, i] = (squares[1:] * squares[:-1]).sum()
    return moments
