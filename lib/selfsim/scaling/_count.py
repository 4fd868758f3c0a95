"""Counting the exponents that differ."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from .. import _checks
from .._checks import Floats, Ints, Seed
from .._stored import Stored
from . import _dip, _likelihood, _tests
from ._bootstrap import ExponentBootstrap, bootstrap_exponents
from ._doubts import warn_if_outside
from ._transform import AMPLE_COEFFICIENTS, Channels, channels

_SCALES = {"half-normal": _tests.half_normal_scales, "folded-normal": _tests.folded_normal_scales}
METHODS = (*_SCALES, "all-pairs", "dip", "likelihood", "robust")
_MOST_CHANNELS = 32  # for the likelihood, whose steps cost M⁶
_MANY_CHANNELS = 8  # from here on, the half-normal count is mostly too high if exponents differ


@dataclass(frozen=True, eq=False)
class ExponentCount(Stored):
    """The result of `count_exponents`, with the settings used. What a method lacks is None.

    Attributes
    ----------
    n_clusters : int
        The number of distinct exponents.
    n_sources : int
        M, the number of exponents: that of the channels, unless ``"robust"`` found fewer sources.
    octaves : (int, int)
        The finest and the coarsest used.
    hurst, labels, standard_errors : ndarray of shape (M,)
        The exponents, ascending; their clusters, from 0; and their errors by chance. A label
        belongs to an exponent, and not to a channel.
    gaps, decisions : ndarray of shape (M - 1,)
        For each two neighbours: their gap, and whether they are in different clusters.
    scales : ndarray of shape (M - 1,)
        The half-normal scale of each gap, if its two exponents are equal.
    p_values : ndarray
        One for each gap; an M by M matrix for ``"all-pairs"``; and for the two likelihoods, one
        for each number of clusters from 1 to `n_clusters`.
    bootstrap : ExponentBootstrap
        The resamples, and confidence intervals.
    unmixing : ndarray of shape (M, n_channels)
        For the likelihoods: row m combines the `channels` into a source with the exponent
        ``hurst[m]``. Any combination of one cluster's rows would do as well. The rows of the
        larger exponents are the less certain, as a rough source fades at coarse octaves.
    fit_p_value : float
        For the likelihoods: of the fitted model, against a free spectrum at each octave.
    spikes : ndarray
        For ``"robust"``: the samples that it replaced, counted from the start of the common span.
    """

    n_clusters: int
    hurst: Floats
    labels: Ints
    method: str
    octaves: tuple[int, int]
    wavelet: str
    kind: str
    alpha: float
    channels: tuple[Hashable, ...] = field(repr=False)
    standard_errors: Floats = field(repr=False)
    n_resamples: int | None = None
    scales: Floats | None = field(default=None, repr=False)
    p_values: Floats | None = field(default=None, repr=False)
    bootstrap: ExponentBootstrap | None = field(default=None, repr=False)
    unmixing: Floats | None = field(default=None, repr=False)
    fit_p_value: float | None = field(default=None, repr=False)
    spikes: Ints | None = field(default=None, repr=False)

    @property
    def n_sources(self) -> int:
        return len(self.hurst)

    @property
    def gaps(self) -> Floats:
        return np.diff(self.hurst)

    @property
    def decisions(self) -> np.ndarray:
        return np.diff(self.labels) != 0


def count_exponents(
    y: Any,
    *,
    method: str = "half-normal",
    octaves: tuple[int, int] | None = None,
    wavelet: str = "sym3",
    kind: str = "path",
    alpha: float = 0.05,
    n_resamples: int = 500,
    rng: Seed = None,
) -> ExponentCount:
    """Count the distinct Hurst exponents of a multivariate series.

    Parameters
    ----------
    y, octaves, wavelet, kind
        As for `estimate_exponents`. By default the likelihood uses up to nine octaves.
        ``"robust"`` takes them as the widest range to try, and by default starts from 2.
    method : {"half-normal", "folded-normal", "all-pairs", "dip", "likelihood", "robust"}
        ``"half-normal"`` is C (5)-(11): each gap between sorted exponents is tested on a scale
        that comes from the centred, sorted resamples. ``"folded-normal"`` fits that scale to the
        uncentred ones. ``"all-pairs"`` tests every pair, and clusters the p-values spectrally.
        ``"dip"``, for many channels, counts modes of three exponents or more. ``"likelihood"``
        fits the mixing too, so that its answer does not depend on it. It assumes exact scaling
        down to its finest octave, draws no resample, and takes up to 32 channels.
        ``"robust"`` is the one for real data. It adds noise to that model, replaces spikes, leaves
        out surplus sensors, and drops fine octaves until the model fits. It takes up to 12 sources.
    alpha : float
        The nominal level of Benjamini and Hochberg's step-up rule; for ``"dip"`` and
        the likelihoods, that of each test. It does not bound the false discovery rate. At 0.05,
        in C's scenarios with an orthogonal mixing, ``"half-normal"`` has a rate near 0.05 when
        all exponents are equal, and about 0.2 when they differ. Other mixings can raise it.
    n_resamples, rng
        As for `bootstrap_exponents`, which is nearly all of the cost.

    Returns
    -------
    ExponentCount
        The bootstrap counts warn if the coarsest octave has fewer than four coefficients for each
        channel. ``"half-normal"`` warns of a count above 2 among eight channels or more.

    Notes
    -----
    Three methods are our versions of tests in the authors' toolbox, ``charlesglucas/ofbm_tools``.

    - ``"folded-normal"`` matches two moments, where the toolbox maximises the likelihood.
    - ``"all-pairs"`` takes min(1, adjusted p-value / alpha) as the affinity, and groups by Ward's
      linkage. The toolbox takes the p-values, cuts off lone exponents, and groups by k-means.
    - ``"dip"`` cuts at the widest gap while the test of `equality_test` rejects. The toolbox
      counts modes by Silverman's test, and groups by k-means.

    ``"likelihood"`` and ``"robust"`` maximise a wavelet Whittle likelihood, with exponents tied in
    clusters. Both warn if their model does not fit. Neither models a filter on a sensor.

    Examples
    --------
    >>> from selfsim import mixed_fbm
    >>> y = mixed_fbm([0.3, 0.8, 0.8], 2**14, rng=0)
    >>> count_exponents(y, rng=0).labels
    array([0, 1, 1])
    >>> count_exponents(y, method="likelihood").hurst.round(1)
    array([0.3, 0.8, 0.8])
    >>> noisy = y + np.random.default_rng(1).standard_normal(y.shape)
    >>> count_exponents(noisy, method="robust").labels
    array([0, 1, 1])
    """
    _checks.choice("method", method, METHODS)
    alpha = _checks.between("alpha", alpha, 0, 1)
    if method in ("likelihood", "robust"):
        found = _by_likelihood(channels(y, wavelet, kind), method, octaves, alpha)
    else:
        options: dict[str, Any] = {"octaves": octaves, "wavelet": wavelet, "kind": kind}
        boot = bootstrap_exponents(y, n_resamples=n_resamples, rng=rng, **options)
        found = _by_bootstrap(boot, method, alpha) | {"n_resamples": n_resamples}
    found["labels"], clusters = pd.factorize(found["labels"])  # from 0, as the exponents ascend
    count = len(clusters)
    return ExponentCount(count, method=method, wavelet=wavelet, kind=kind, alpha=alpha, **found)


def _by_bootstrap(boot: ExponentBootstrap, method: str, alpha: float) -> dict[str, Any]:
    scales = p_values = None
    if method == "all-pairs":
        p_values, labels = _tests.all_pairs(boot.hurst, boot.resamples, alpha)
    elif method == "dip":
        labels = np.cumsum([0, *_dip.boundaries(boot.hurst, boot.resamples, alpha)])
    else:
        scales = _SCALES[method](boot.resamples)
        p_values = 2 * ndtr(-np.diff(boot.hurst) / scales)
        labels = np.cumsum([0, *(_tests.adjusted(p_values) <= alpha)])
    _warn_if_crowded(boot, method, labels.max() + 1)
    return {
        "hurst": boot.hurst,
        "labels": labels,
        "octaves": boot.estimate.octaves,
        "channels": boot.estimate.channels,
        "standard_errors": boot.standard_errors,
        "scales": scales,
        "p_values": p_values,
        "bootstrap": boot,
    }


def _warn_if_crowded(boot: ExponentBootstrap, method: str, n_clusters: int) -> None:
    n_channels, n_coefficients = len(boot.hurst), boot.estimate.counts[-1]
    if n_coefficients < AMPLE_COEFFICIENTS * n_channels:
        _checks.warn_of_result(
            f"Octave {boot.estimate.octaves[1]} has only {n_coefficients} coefficients for "
            f"{n_channels} channels, so the count may miss a true gap. Use finer octaves, longer "
            "series or fewer channels."
        )
    if method == "half-normal" and n_channels >= _MANY_CHANNELS and n_clusters > 2:
        _checks.warn_of_result(
            f"The count of {n_clusters} may be too high: among {n_channels} channels the "
            "half-normal test often cuts between equal exponents, once any differ. Try "
            "method='all-pairs' or 'likelihood'."
        )


def _by_likelihood(data: Channels, method: str, given: Any, alpha: float) -> dict[str, Any]:
    n_channels = len(data.paths)
    if n_channels > _MOST_CHANNELS:
        raise ValueError(
            f"The likelihood takes up to {_MOST_CHANNELS} channels, not {n_channels}. "
            "Use fewer, or method='dip'."
        )
    octaves = data.octaves(given, needed=n_channels + 1, depth=8)
    if method == "robust":
        octaves = _likelihood.robust_octaves(data, None if given is None else octaves)
    details = data.transform(*octaves)
    data.refuse_degenerate(details, None, True)
    if method == "robust":
        found = _likelihood.count_robust(data, octaves, alpha)
    else:
        found = _likelihood.count_plain(details, alpha)
    warn_if_outside(found["hurst"], data.kind)
    return {"octaves": octaves, "channels": tuple(data.names)} | found
