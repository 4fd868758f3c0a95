"""Hartigan and Hartigan's dip, and the modes that it finds among many exponents."""

import numpy as np
from scipy.optimize import isotonic_regression

from .._checks import Floats, Ints

_SMALLEST_MODE = 3


def dip(sample: Floats) -> float:
    """Return the distance from a sample's distribution function to the nearest unimodal one.

    That function is convex, then concave. Starting from the whole sample, we narrow the interval
    that holds the mode, and record how far the steps outside it lie from their hulls.
    """
    n, steps = len(sample), np.diff(np.sort(sample))
    steps = np.maximum(steps, 1e-12 * (steps.sum() or 1))  # ties become near ties
    low, high, worst = 0, n - 1, 1.0
    while low < high:
        rank = np.arange(high - low + 1)
        (under, convex), (over, concave) = (_hull(steps[low:high], up) for up in (True, False))
        width = over + 1 - under
        widest = max((*convex, *concave), key=width.__getitem__)
        if width[widest] <= worst + 1e-9:
            break
        left, right = convex[convex <= widest][-1], concave[concave >= widest][0]
        worst = max(worst, (rank + 1 - under)[: left + 1].max(), (over + 1 - rank)[right:].max())
        low, high = low + left, low + right
    return worst / (2 * n)


def _hull(steps: Floats, convex: bool) -> tuple[Floats, Ints]:
    """Return the convex minorant or the concave majorant of the ranks, and its corners."""
    slopes = isotonic_regression(1 / steps, weights=steps, increasing=convex)
    return np.concatenate([[0], np.cumsum(slopes.x * steps)]), slopes.blocks


def dip_test(hurst: Floats, resamples: Floats) -> tuple[float, float]:
    """Return the exponents' dip, and its p-value among the dips of the centred resamples."""
    observed = dip(hurst)
    null = np.array([dip(row) for row in resamples - resamples.mean(axis=0)])
    return observed, float(1 + (null >= observed - 1e-12).sum()) / (1 + len(null))


def boundaries(hurst: Floats, resamples: Floats, alpha: float) -> np.ndarray:
    """Cut sorted exponents at their widest gap, and each part again, while the dip test rejects."""
    gaps, edge = np.diff(hurst), _SMALLEST_MODE - 1
    if len(hurst) < 2 * _SMALLEST_MODE or dip_test(hurst, resamples)[1] > alpha:
        return np.zeros(len(gaps), bool)
    cut = _SMALLEST_MODE + gaps[edge:-edge].argmax()
    below = boundaries(hurst[:cut], resamples[:, :cut], alpha)
    return np.concatenate([below, [True], boundaries(hurst[cut:], resamples[:, cut:], alpha)])
