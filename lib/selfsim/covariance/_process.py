"""The dissimilarity between two processes, and between a path and a process."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Floats, Ints
from .._series._build import collect
from .._stored import Stored
from ._dissimilarity import add_distances, blocks, check_values
from ._kernels import IDENTITY, TRANSFORMS, transform
from ._measure import DEFAULT, Measure, check_measure, largest_dimension, weights

_DOUBLINGS, _TOLERANCE = 17, 1e-3


@dataclass(frozen=True)
class Process(Stored):
    """A wide-sense stationary process, as the dissimilarity sees it.

    Parameters
    ----------
    autocovariance : callable
        Maps an array of the integer lags 0, 1, ... to an array of the same shape.
    mean : float

    Examples
    --------
    >>> import numpy as np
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
        It costs O(dimensions) operations for two processes, and O(n dimensions²) for a path.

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
    # Each lag makes a matrix of two dimensions, which is transformed as a path's are.
    features = np.array([[np.full(size, v[0]), np.full(size, v[0]), v]])
    if (kind := TRANSFORMS.index(measure.transform)) != IDENTITY:
        transform(features[0], 0, 2, size, kind)
    return np.append(features[0, 0, 0], features[0, 2, 1:])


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
        _checks.warn_of_result(
            f"The sum over dimensions settles slowly: {limit:.4g} may be off by {error:.1g} or "
            "more. Pass dimensions for an exact partial sum."
        )
    return float(limit)


def _from_path(path: Any, process: Process, measure: Measure, dimensions: int | None) -> float:
    series = collect([path])
    check_values(series, measure)
    x = series[0]
    n = measure.window or len(x)
    size = dimensions or largest_dimension(n)
    if not size <= n <= len(x):
        raise ValueError(
            f"The path has {len(x)} values, the window {n} and the largest dimension {size}. "
            "None may exceed the one before: lower window or dimensions."
        )
    _checks.fits_in_memory(200 * size**2, f"A sum of {size:,} dimensions", "Use fewer.")
    # The features, in the kernels' order: the means, then each dimension's first column.
    column = _first_column(process, size, measure)
    means = [np.full(size, process.mean)] if measure.moments == "mean+central" else []
    theirs = np.concatenate(means + [column[: m + 1] for m in range(size)])[:, None]
    found, pair = np.zeros((1, 2)), np.array([[False, True]])
    for mine, w, _ in blocks(x[None], measure, dimensions=size):
        both = np.array(np.broadcast_arrays(mine[0], theirs))
        add_distances(both, w, measure, pair, found, map)
    return float(found[0, 1])
