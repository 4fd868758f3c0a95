"""Whittle's likelihood for fractional Gaussian noise, and the test of its fit.

The cosine transform of a stationary series has nearly independent coefficients. We pool their
squares in narrow bands, and compare them with their exact expectation at that length.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline
from scipy.special import chdtr, chdtrc, ndtr, ndtri

from .._checks import Floats, Ints
from .._compiled import compiled
from .._powers import second_difference

STEP = 0.005
GRID = np.arange(-200, 391) * STEP  # beyond (0, 1), so that a wrong kind of series shows
_KNOTS = np.r_[0, 0.01, 0.025, 0.05, 0.08, 0.12, 0.17, np.arange(0.25, 2, 0.1)]
_BANDS_AN_OCTAVE = 8
_WIDE_BAND = 8  # coefficients, whose mean square is then known to within a half
# Three tests of the fit share its level. A bend misleads most, so it gets the most.
_BEND_SHARE, _RIPPLE_SHARE, _PEAK_SHARE = 0.8, 0.1, 0.1


def expected_squares(hurst: float, n: int) -> Floats:
    """Return the variances of cosine coefficients 1 to n - 1 of fGn, up to a common factor."""
    lags, angles = np.arange(n), np.pi * np.arange(1, n) / n
    gamma = second_difference(2 * max(hurst, 1e-9), lags.astype(float))
    cosines = fft.rfft(gamma * (1 - lags / n), 2 * n).real[1:n]
    sines = -fft.rfft(gamma, 2 * n).imag[1:n]
    # The division keeps the variances positive above 1, where gamma is no covariance.
    return (2 * cosines - gamma[0] - 2 * sines / (n * np.sin(angles))) / (1 - hurst)


@dataclass(frozen=True)
class Bands:
    """Bands of the coefficients of n values, with the model's log variance for each H of GRID."""

    edges: Ints
    logs: Floats  # (grid, bands)

    @property
    def sizes(self) -> Ints:
        return np.diff(self.edges)

    def part(self, start: int, stop: int) -> "Bands":
        return Bands(self.edges[start : stop + 1], self.logs[:, start:stop])

    def pool(self, coefficients: Floats) -> Floats:
        """Return the mean square in each band."""
        return np.add.reduceat(coefficients**2, self.edges[:-1], axis=1) / self.sizes


@lru_cache(maxsize=32)
def bands_for(n: int) -> Bands:
    count = int(_BANDS_AN_OCTAVE * np.log2(n))
    edges = np.unique(np.geomspace(1, n, count).round().astype(np.intp))
    sums = [np.add.reduceat(expected_squares(h, n), edges[:-1] - 1) for h in _KNOTS]
    logs = CubicSpline(_KNOTS, np.log(sums / np.diff(edges)))(GRID.clip(0))
    # No fGn has H below 0. There we go on as fractional differences do.
    sines = np.sin(np.pi * (edges[:-1] + edges[1:] - 1) / (4 * n))
    return Bands(edges, logs - 2 * GRID.clip(max=0)[:, None] * np.log(sines))


@dataclass(frozen=True)
class Fit:
    """A fit to each of N series."""

    bands: Bands
    power: Floats  # (N, bands): the mean squares that were fitted
    hurst: Floats
    standard_errors: Floats
    model: Floats  # (N, bands): the fitted variances
    slopes: Floats  # (N, bands): the derivative of their logs in H, less its weighted mean


def fit(power: Floats, bands: Bands) -> Fit:
    """Minimise the deviance over the grid, with the scale profiled out, and then by a parabola."""
    logs, weights = bands.logs, bands.sizes / bands.sizes.sum()
    deviances = np.log((power * weights) @ np.exp(-logs).T) + logs @ weights
    best = deviances.argmin(axis=1).clip(1, len(GRID) - 2)
    left, middle, right = np.take_along_axis(deviances, best[:, None] + [-1, 0, 1], axis=1).T
    curvature = (left - 2 * middle + right).clip(1e-300)
    shift = ((left - right) / (2 * curvature)).clip(-1, 1)  # to the vertex, in steps of the grid
    slopes = (logs[best + 1] - logs[best - 1]) / (2 * STEP)
    slopes -= (slopes @ weights)[:, None]
    shape = np.exp(logs[best] + STEP * shift[:, None] * slopes)
    model = shape * ((power / shape) @ weights)[:, None]
    errors = np.sqrt(2 / (slopes**2 @ bands.sizes))
    return Fit(bands, power, GRID[best] + STEP * shift, errors, model, slopes)


def refine(steps: Floats, hurst: float) -> float:
    """Take one Newton step on the exact likelihood of a series whose mean is unknown."""
    step, lags = min(0.02, hurst / 2), np.arange(float(len(steps)))
    nearby = [second_difference(2 * h, lags) for h in (hurst - step, hurst, hurst + step)]
    left, middle, right = (exact_deviance(steps, gamma) for gamma in nearby)
    shift = (left - right) / (2 * max(left - 2 * middle + right, 1e-9))
    return hurst + step * np.clip(shift, -3, 3)


@compiled(fastmath={"reassoc", "contract"})
def exact_deviance(x: Floats, gamma: Floats) -> float:
    """Return the restricted deviance, free of mean and scale, by Levinson's recursion."""
    past, variance = np.zeros(len(x)), gamma[0]  # past[:t] predicts x[t] from x[:t]
    squares = products = ones = logs = 0.0
    for t in range(len(x)):
        error, error_of_one = x[t] - (past[:t] * x[:t]).sum(), 1 - past[:t].sum()
        squares += error**2 / variance
        products += error * error_of_one / variance
        ones += error_of_one**2 / variance
        logs += np.log(variance)
        if t + 1 < len(x):
            partial = (gamma[t + 1] - (past[:t] * gamma[1 : t + 1]).sum()) / variance
            past[1 : t + 1] = past[:t] - partial * past[:t][::-1]
            past[0], variance = partial, variance * (1 - partial**2)
    return (len(x) - 1) * np.log(squares - products**2 / ones) + logs + np.log(ones)


def p_values(found: Fit, inflation: Floats) -> Floats:
    """Test the fit for a bend, as short memory and noise make, for a ripple, and for a peak."""
    # If the model holds, a band's power is chi-squared. Turn it into a standard normal residual.
    sizes, ends = found.bands.sizes, found.bands.edges[1:]
    chances = chdtr(sizes, sizes * found.power / found.model)
    residuals = ndtri(chances.clip(1e-15, 1 - 1e-15)) / np.sqrt(inflation)[:, None]

    # The fit has taken up a constant and the slopes. Gram-Schmidt leaves, of each power of the
    # frequency, the part that they and the lower powers do not explain.
    frequencies = np.broadcast_to((ends - sizes / 2) / ends[-1], residuals.shape)
    shapes = [np.ones_like(residuals), found.slopes, frequencies, frequencies**2, frequencies**3]
    directions, _ = np.linalg.qr(np.stack(shapes, axis=2) * np.sqrt(sizes)[:, None])
    _, _, linear, quadratic, cubic = np.einsum("ibk,ib->ki", directions, residuals)

    bend = chdtrc(1, linear**2)
    ripple = chdtrc(2, quadratic**2 + cubic**2)
    peak = len(sizes) * ndtr(-residuals.max(axis=1))  # Bonferroni's bound over the bands
    weighted = [bend / _BEND_SHARE, ripple / _RIPPLE_SHARE, peak / _PEAK_SHARE]
    return np.min(weighted, axis=0).clip(max=1)


def inflation(coefficients: Floats, found: Fit) -> Floats:
    """Return the factor by which calm and wild spells raise the variance of an estimate.

    The score weighs the product of two innovations k steps apart by about 1 / k.
    """
    sizes = found.bands.sizes
    # The model may be wrong, so whiten by the data's own level wherever that is well known.
    level = np.where(sizes >= _WIDE_BAND, found.power + 1e-6 * found.model, found.model)
    white = coefficients[:, 1:] / np.repeat(np.sqrt(level), sizes, axis=1)
    squares = fft.idct(np.pad(white, ((0, 0), (1, 0))), norm="ortho") ** 2
    squares /= squares.mean(axis=1, keepdims=True)
    lags = np.arange(1, 5)
    together = [(squares[:, k:] * squares[:, :-k]).mean(axis=1) for k in lags]
    return np.average(together, axis=0, weights=1 / lags**2).clip(1)
