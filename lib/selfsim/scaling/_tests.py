"""Tests of equality between exponents, from their bootstrap."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from scipy.special import chdtrc, erf, ndtr

from .. import _checks
from .._checks import Floats, Ints
from .._stored import Stored
from ._bootstrap import ExponentBootstrap, bootstrap_exponents
from ._dip import dip_test


@dataclass(frozen=True, eq=False)
class EqualityTest(Stored):
    """The result of `equality_test`. Its `bootstrap` holds the exponents and the settings."""

    p_value: float
    statistic: float
    method: str
    bootstrap: ExponentBootstrap = field(repr=False)


def equality_test(y: Any, *, method: str = "chi-squared", **options: Any) -> EqualityTest:
    """Test whether all the exponents of a multivariate series are equal.

    Parameters
    ----------
    y : array_like of shape (M, n), or DataFrame of M columns
    method : {"chi-squared", "dip"}
        ``"chi-squared"`` weighs the M - 1 gaps by the inverse of their bootstrap covariance.
        ``"dip"``, for many channels, tests whether the exponents have one mode.
    **options
        Passed to `bootstrap_exponents`, which is nearly all of the cost.

    Notes
    -----
    Both differ from the authors' toolbox, ``charlesglucas/ofbm_tools``. Its chi-squared statistic
    weighs the exponents less their plain mean, and is never smaller than ours. Its dip test centres
    each resample on its own mean, where we centre each exponent on its mean over the resamples.

    Examples
    --------
    >>> from selfsim import mixed_fbm
    >>> equality_test(mixed_fbm([0.3, 0.8], 2**13, rng=0), rng=0).p_value < 0.001
    True
    """
    _checks.choice("method", method, ("chi-squared", "dip"))
    boot = bootstrap_exponents(y, **options)
    gaps = np.diff(boot.hurst)
    if not 0 < len(gaps) < len(boot.resamples) / 2:
        raise ValueError(
            "The test needs two channels or more, and n_resamples above twice as many."
        )
    if method == "dip":
        statistic, p_value = dip_test(boot.hurst, boot.resamples)
    else:
        covariance = np.atleast_2d(np.cov(np.diff(boot.resamples).T))
        statistic = float(gaps @ np.linalg.solve(covariance, gaps))
        p_value = chdtrc(len(gaps), statistic)
    return EqualityTest(float(p_value), float(statistic), method, boot)


def half_normal_scales(resamples: Floats) -> Floats:
    """Return each gap's scale from the centred, sorted resamples, C (8)."""
    null_gaps = np.diff(np.sort(resamples - resamples.mean(axis=0)))
    return np.sqrt(null_gaps.var(axis=0, ddof=1) / (1 - 2 / np.pi))


def folded_normal_scales(resamples: Floats) -> Floats:
    """Fit |N(μ, σ²)| to each gap of the sorted resamples by two moments, and return σ."""
    gaps = np.diff(np.sort(resamples))
    size = np.sqrt((gaps**2).mean(axis=0))
    t = np.geomspace(0.02, 1e4, 4000)  # μ / σ
    ratio = (np.sqrt(2 / np.pi) * np.exp(-t * t / 2) + t * erf(t / np.sqrt(2))) / np.hypot(1, t)
    return size / np.hypot(1, np.interp(gaps.mean(axis=0) / size, ratio, t))


def adjusted(p_values: Floats) -> Floats:
    """Return the least false discovery rate at which Benjamini-Hochberg rejects each p-value."""
    # scipy.stats has this too, but importing it takes far longer than a whole count.
    order = np.argsort(-p_values)
    bounds = p_values[order] * len(order) / np.arange(len(order), 0, -1)
    return np.minimum.accumulate(bounds)[np.argsort(order)]


def all_pairs(hurst: Floats, resamples: Floats, alpha: float) -> tuple[Floats, Ints]:
    """Return the matrix of Gaussian p-values, and its spectral clustering.

    A pair that Benjamini-Hochberg accepts has the affinity 1, and a rejected one has less, in
    proportion to its adjusted p-value.
    """
    a, b = np.triu_indices(len(hurst), 1)
    errors = (resamples[:, b] - resamples[:, a]).std(axis=0, ddof=1)
    p_values = 2 * ndtr(-(hurst[b] - hurst[a]) / errors)
    affinity = squareform(np.minimum(1, adjusted(p_values) / alpha)) + np.eye(len(hurst))
    scale = affinity.sum(axis=1, keepdims=True) ** -0.5
    spectrum, axes = np.linalg.eigh(np.eye(len(hurst)) - scale * affinity * scale.T)
    k = np.diff(spectrum, append=1).argmax() + 1
    labels = np.arange(len(hurst)) * (k > 1)
    if 1 < k < len(hurst):
        labels = hierarchy.cut_tree(hierarchy.ward(scale * axes[:, :k]), k).ravel()
    return squareform(p_values) + np.eye(len(hurst)), labels
