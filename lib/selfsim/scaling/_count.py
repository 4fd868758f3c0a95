"""Counting the exponents that differ."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtr

from .. import _checks
from .._checks import Floats, Ints, Seed
from ._bootstrap import ExponentBootstrap, bootstrap_exponents


@dataclass(frozen=True, eq=False)
class ExponentCount:
    """The result of `count_exponents`, with the settings used.

    Attributes
    ----------
    n_clusters : int
        The number of distinct exponents.
    hurst, labels : ndarray of shape (M,)
        The exponents, ascending, and their clusters, from 0. A label belongs to an exponent,
        and not to a channel.
    gaps, scales, p_values, decisions : ndarray of shape (M - 1,)
        For each two neighbours: their gap, its scale if they are equal, the p-value, and
        whether they are declared different.
    bootstrap : ExponentBootstrap
        The resamples, and confidence intervals.
    """

    n_clusters: int
    hurst: Floats
    labels: Ints
    method: str
    octaves: tuple[int, int]
    wavelet: str
    kind: str
    alpha: float
    n_resamples: int
    gaps: Floats = field(repr=False)
    scales: Floats = field(repr=False)
    p_values: Floats = field(repr=False)
    decisions: np.ndarray = field(repr=False)
    bootstrap: ExponentBootstrap = field(repr=False)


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
    """Count the distinct Hurst exponents of a multivariate series, C (5)-(11).

    Parameters
    ----------
    y, octaves, wavelet, kind
        As for `estimate_exponents`.
    method : {"half-normal"}
        Each gap between sorted exponents is tested against a half-normal law, whose scale comes
        from the gaps of the centred, sorted resamples.
    alpha : float
        The false discovery rate, for Benjamini and Hochberg's step-up rule.
    n_resamples, rng
        As for `bootstrap_exponents`, which is nearly all of the cost.

    Returns
    -------
    ExponentCount

    Examples
    --------
    >>> from selfsim import mixed_fbm
    >>> count_exponents(mixed_fbm([0.3, 0.8, 0.8], 2**14, rng=0), rng=0).labels
    array([0, 1, 1])
    """
    _checks.choice("method", method, ("half-normal",))
    alpha = _checks.between("alpha", alpha, 0, 1)
    boot = bootstrap_exponents(
        y, octaves=octaves, wavelet=wavelet, kind=kind, n_resamples=n_resamples, rng=rng
    )
    gaps = np.diff(boot.hurst)
    null_gaps = np.diff(np.sort(boot.resamples - boot.resamples.mean(axis=0)))
    scales = np.sqrt(null_gaps.var(axis=0, ddof=1) / (1 - 2 / np.pi))
    p_values = 2 * ndtr(-gaps / scales)
    decisions = step_up(p_values, alpha)
    labels = np.concatenate([[0], decisions.cumsum()])
    settings = method, boot.estimate.octaves, wavelet, kind, alpha, n_resamples
    tests = gaps, scales, p_values, decisions
    return ExponentCount(int(labels[-1]) + 1, boot.hurst, labels, *settings, *tests, boot)


def step_up(p_values: Floats, alpha: float) -> np.ndarray:
    """Reject every p-value up to the largest one that is under its Benjamini-Hochberg bound."""
    ranked = np.sort(p_values)
    passed = ranked[ranked * len(ranked) <= alpha * np.arange(1, len(ranked) + 1)]
    return p_values <= passed.max(initial=-1)
