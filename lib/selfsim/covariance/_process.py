"""The dissimilarity between two processes, and between a path and a process."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .. import _checks
from .._checks import Floats, Ints
from .._series import collect
from ._measure import DEFAULT, Measure, check_measure, largest_dimension, weights

_DOUBLINGS, _TOLERANCE = 17, 1e-3


@dataclass(frozen=True)
class Process:
    """A wide-sense stationary process, as the dissimilarity sees it.

    Parameters
    ----------
    autocovariance : callable
        Maps an array of the integer lags 0, 1, ... to an array of the same shape.
    mean : float

    Examples
    --------
    >>> Process(lambda k: 0.5**k).autocovariance(np.arange(3))
    array([1.  , 0.5 , 0.25])
    """

    autocovariance: Callable[[Ints], Any]
    mean: float = 0.0

    def __post_init__(self) -> None:
        if not callable(self.autocovariance):
            raise TypeError("autocovariance must be a function of the lags, as lambda k: 0.5**k.")
        _checks.between("mean", self.mean, -math.inf, math.inf)


def process_dissimilarity(
    x: Any, y: Any, measure: Measure = DEFAULT, *, dimensions: int | None = None
) -> float:
    """Compute the dissimilarity of two processes, S (5), or of a path and a process, S (16).

    Parameters
    ----------
    x, y : Process, or for one of them array_like of shape (n,)
    measure : Measure
        A window needs a path, and two processes need a ``weight_power`` above 1/2.
    dimensions : int, optional
        Stop the sum at this dimension m. For a path the default is ``floor(ln n)``, as in
        `dissimilarity`. For two processes it is the infinite sum: 2¹⁷ terms, and the rest by
        Aitken's extrapolation, with a warning if the estimated error passes 0.1%. That sum
        can diverge, which is an error. Under the default weights it does if the covariances
        do not fade, under raw moments if the means differ in size, and as a rule under log-star.

    Returns
    -------
    float
        It costs O(dimensions) operations for two processes, and O(n dimensions³) for a path.

    Examples
    --------
    >>> noise, louder = Process(lambda k: 1.0 * (k == 0)), Process(lambda k: 2.0 * (k == 0))
    >>> round(process_dissimilarity(noise, louder), 4)  # the sum of sqrt(m) / (m (m + 1))
    1.86
    >>> process_dissimilarity([1.0, -1.0], noise, Measure("central"))
    0.08333333333333333
    """
    check_measure(measure)
    if dimensions is not None:
        dimensions = _checks.integer("dimensions", dimensions)
    if isinstance(x, Process) and isinstance(y, Process):
        return _between_processes(x, y, measure, dimensions)
    if isinstance(x, Process) or isinstance(y, Process):
        path, process = (y, x) if isinstance(x, Process) else (x, y)
        return _from_path(path, process, measure, dimensions)
    raise TypeError("Neither x nor y is a Process. Compare two paths with dissimilarity.")


def _first_column(process: Process, size: int, measure: Measure) -> Floats:
    """Return the transformed moments at the lags below `size`, which fill the whole matrix."""
    v = _checks.finite("The autocovariance", process.autocovariance(np.arange(size)))
    if v.shape != (size,):
        raise ValueError(f"The autocovariance must give one value a lag, not the shape {v.shape}.")
    if np.abs(v).max() > v[0] * (1 + 1e-9):
        raise ValueError("No autocovariance exceeds the variance, at lag 0. Check the function.")
    if measure.moments == "raw":
        v = v + process.mean**2
    column = _transform(v, v[:1], v[:1], False, measure)
    return np.concatenate([_transform(v[:1], v[:1], v[:1], True, measure), column[1:]])


def _transform(v: Floats, left: Floats, right: Floats, diagonal: bool, measure: Measure) -> Floats:
    """Transform the entries v, whose two variances are `left` and `right`."""
    if measure.transform == "identity":
        return v
    if measure.transform == "log-corr" and not diagonal:
        scale = np.sqrt(np.abs(left * right))
        return np.divide(v, scale, out=np.zeros_like(v), where=scale > 0)
    log = np.log(np.abs(v), out=np.zeros_like(v), where=v != 0)
    return np.sign(v) * log if measure.transform == "log-star" else log


def _between_processes(x: Process, y: Process, measure: Measure, dimensions: int | None) -> float:
    if measure.window is not None:
        raise ValueError("A window slides along a path. For two processes, use window=None.")
    power, size = measure.weight_power, dimensions or 2**_DOUBLINGS
    if power <= 0.5:
        raise ValueError(f"The weights have no finite sum: raise weight_power {power} above 1/2.")
    _checks.fits_in_memory(8 * size, f"A sum of {size:,} dimensions", "Use fewer.")
    squares = (_first_column(x, size, measure) - _first_column(y, size, measure)) ** 2
    if measure.transform != "log-abs":  # what the matrix gains with one more row and column
        squares = 2 * squares.cumsum() - squares[0]
    terms = np.sqrt(squares.cumsum())
    if measure.moments == "mean+central":
        terms += abs(x.mean - y.mean) * np.sqrt(np.arange(1, size + 1))
    # No term depends on the offset. Past the 1000th, the midpoint rule sums the offsets' weights.
    offsets = weights(1000, power).sum() + 1001.0 ** (1 - 2 * power) / (2 * power - 1)
    sums = offsets * (weights(size, power) * terms).cumsum()
    return float(sums[-1]) if dimensions else _limit(sums[2 ** np.arange(6, _DOUBLINGS + 1) - 1])


def _limit(sums: Floats) -> float:
    """Extrapolate sums of 64, 128, ... terms. If terms fall as a power, the steps are geometric."""
    steps = np.diff(sums)
    if steps[-1] <= 1e-12 * sums[-1]:
        return float(sums[-1])
    if steps[-1] > 0.995 * steps[-2]:
        raise ValueError(
            f"The sum over dimensions does not settle: it is {sums[-1]:.4g} after 2**{_DOUBLINGS} "
            "terms, and each doubling adds as much as the last. Pass dimensions to cut it short, "
            "or raise weight_power."
        )
    estimates = []
    while len(sums) > 5:
        steps, bends = np.diff(sums)[1:], np.diff(sums, 2)
        sums = sums[2:] - np.divide(steps**2, bends, out=np.zeros_like(steps), where=bends != 0)
        estimates.append((np.ptp(sums[-4:]), sums[-1]))
    error, limit = min(estimates)
    if error > _TOLERANCE * limit:
        _checks.warn(
            f"The sum over dimensions settles slowly: {limit:.4g} may be off by {error:.1g} or "
            "more. Pass dimensions for an exact partial sum."
        )
    return float(limit)


def _from_path(path: Any, process: Process, measure: Measure, dimensions: int | None) -> float:
    series = collect([path])
    if measure.transform != "identity":
        series.refuse_constant("so its variance has no log. Use the transform 'identity'.")
    series.warn_of_levels()
    x = series[0]
    n = measure.window or len(x)
    size = dimensions or largest_dimension(n)
    if not size <= n <= len(x):
        raise ValueError(
            f"The path has {len(x)} values, the window {n} and the largest dimension {size}. "
            "None may exceed the one before: lower window or dimensions."
        )
    _checks.fits_in_memory((len(x) - n + 1) * n * (3 * size + 6), "This sum", "Use a shorter path.")
    column, w = _first_column(process, size, measure), weights(n, measure.weight_power)
    backwards, total = sliding_window_view(x, n)[:, ::-1], 0.0
    for m in range(1, size + 1):
        terms = _terms(backwards, m, column, process.mean, measure)
        total += w[m - 1] * (terms @ w[n - m :: -1]).mean()
    return float(total)


def _terms(backwards: Floats, m: int, column: Floats, mean: float, measure: Measure) -> Floats:
    """Return S (6) in dimension m for each window, from the last offset to the first."""
    runs = np.moveaxis(sliding_window_view(backwards, m, axis=1), 2, 0)[::-1]
    count, centred = np.arange(1.0, runs.shape[2] + 1), measure.moments != "raw"
    # Measuring from the last run, and dividing last, keeps a moment that is 0 exactly 0.
    origin = runs[..., :1] * centred
    runs = runs - origin
    sums = runs.cumsum(axis=2) * centred

    def moment(a: int, b: int) -> Floats:
        return (count * (runs[a] * runs[b]).cumsum(axis=1) - sums[a] * sums[b]) / count**2

    variances, squares = [moment(a, a) for a in range(m)], np.zeros(runs.shape[1:])
    one_column = measure.transform == "log-abs"
    for a in range(1 if one_column else m):
        for b in range(a, m):
            entry = _transform(moment(a, b), variances[a], variances[b], a == b, measure)
            squares += (1 if a == b or one_column else 2) * (entry - column[b - a]) ** 2
    if measure.moments != "mean+central":
        return np.sqrt(squares)
    return np.sqrt(squares) + np.linalg.norm(origin - mean + sums / count, axis=0)
