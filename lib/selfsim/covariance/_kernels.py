"""The compiled steps of the dissimilarity: moments and their transform once a path, then distances.

A *step* takes the last c runs of one window, for c = 1, 2, ..., so that each adds one term to the
running sums. Dropping the first value of each run turns the last c runs of dimension m into those
of dimension m - 1. So the matrices of one step are nested, and each dimension adds only a first
column to the one before.

A path's *features* at a step are the entries of the longest mean vector, if that is asked for, and
then those first columns. They are held as (paths, features, steps). Every innermost loop runs over
the steps, so that the processor can take several at once.
"""

import numpy as np

from .._checks import Floats, Ints
from .._compiled import compiled

TRANSFORMS = ("identity", "log-star", "log-abs", "log-corr")
IDENTITY, LOG_STAR, LOG_ABS, LOG_CORR = range(4)
_EPS = float(np.finfo(float).eps)


@compiled(nogil=True, error_model="numpy", fastmath={"contract"})
def moments(
    paths: Floats,  # (paths, n)
    sums: Floats,  # (paths, dimensions, dimensions + 1): the running sums, kept between calls
    features: Floats,
    ends: Ints,  # for each step: the last position of its window,
    counts: Ints,  # and its number of runs
    centred: bool,
    n_means: int,
) -> None:
    """Write the means and the covariances of a block of steps."""
    dimensions, steps = sums.shape[1], len(ends)
    shape = dimensions, steps
    newest, mean, square = np.empty(shape), np.zeros(shape), np.empty(shape)
    share, carry, rounding = np.empty(steps), np.empty(steps), np.empty(steps)
    for s in range(steps):
        share[s], carry[s] = 1 / counts[s], counts[s] > 1  # a new window starts its sums afresh
        rounding[s] = (counts[s] + 8) * _EPS / 2
    for p in range(len(paths)):
        x, f = paths[p], n_means
        for a in range(dimensions):  # places in a run, counted from its end
            total = sums[p, a, dimensions]
            for s in range(steps):
                # Sums are of differences from each place's last value. That removes a large mean,
                # and makes the moments of a constant stretch exactly 0.
                origin = x[ends[s] - a] if centred else 0.0
                newest[a, s] = x[ends[s] - a - counts[s] + 1] - origin
                total = carry[s] * total + newest[a, s]
                if centred:
                    mean[a, s] = total * share[s]
                if n_means:
                    features[p, a, s] = total * share[s] + origin
            sums[p, a, dimensions] = total
            for b in range(a, -1, -1):
                total, entry = sums[p, a, b], features[p, f]
                for s in range(steps):
                    total = carry[s] * total + newest[a, s] * newest[b, s]
                    raw = total * share[s]
                    if a == b:
                        square[a, s] = raw
                    covariance = raw - mean[a, s] * mean[b, s]
                    # What lies within rounding of 0 is 0, or its log would be huge.
                    error = rounding[s] * (square[a, s] + square[b, s])
                    entry[s] = covariance if abs(covariance) > error else 0.0
                sums[p, a, b] = total
                f += 1


@compiled(nogil=True, error_model="numpy")
def transform(features: Floats, n_means: int, dimensions: int, kind: int) -> None:
    """Transform the covariances in place. The log of 0 is 0, and so is a correlation with it."""
    steps = features.shape[2]
    scale = np.empty((dimensions, steps))
    for p in range(len(features)):
        f = n_means
        for a in range(dimensions):
            for b in range(a, -1, -1):
                entry = features[p, f]
                if a == b:
                    for s in range(steps):
                        scale[a, s] = 1 / np.sqrt(entry[s]) if entry[s] > 0 else 0.0
                        entry[s] = np.log(entry[s]) if entry[s] > 0 else 0.0
                elif kind == LOG_CORR:
                    for s in range(steps):
                        entry[s] *= scale[a, s] * scale[b, s]
                else:
                    for s in range(steps):
                        size = np.log(abs(entry[s])) if entry[s] else 0.0
                        entry[s] = -size if kind == LOG_STAR and entry[s] < 0 else size
                f += 1


@compiled(nogil=True, fastmath={"reassoc", "contract", "nnan"})
def distances(
    features: Floats,
    weights: Floats,  # (dimensions, steps)
    n_means: int,
    whole_matrix: bool,  # or its first column alone
    wanted: np.ndarray,  # (rows, paths): the pairs to compare
    first: int,  # the path of the first row
    out: Floats,  # (rows, paths)
) -> None:
    """Add a block of steps to the dissimilarities.

    One running sum of squared differences gives the norms of all the dimensions in turn.
    """
    dimensions, steps = weights.shape
    squares = np.empty(steps)
    twice = 2.0 if whole_matrix else 1.0  # an entry off the diagonal stands twice in the matrix
    for j in range(len(features)):
        y = features[j]
        for row in range(len(wanted)):
            if not wanted[row, j]:
                continue
            x, total = features[first + row], 0.0
            squares[:] = 0.0
            for a in range(n_means):
                for s in range(steps):
                    squares[s] += (x[a, s] - y[a, s]) ** 2
                    total += weights[a, s] * np.sqrt(squares[s])
            f = n_means
            for s in range(steps):  # the matrix of one entry needs no root, which is the slow part
                squares[s] = (x[f, s] - y[f, s]) ** 2
                total += weights[0, s] * abs(x[f, s] - y[f, s])
            for a in range(1, dimensions):
                f += a  # the variance, which the lags 1 to a follow
                if not whole_matrix:
                    squares[:] = 0.0
                # The roots are slow, so up to three entries are added while they are taken.
                for k in range(f + 3, f + a + 1):
                    for s in range(steps):
                        squares[s] += twice * (x[k, s] - y[k, s]) ** 2
                second, k = (twice, f + 2) if a > 1 else (0.0, f)
                for s in range(steps):
                    squares[s] += (
                        (x[f, s] - y[f, s]) ** 2
                        + twice * (x[f + 1, s] - y[f + 1, s]) ** 2
                        + second * (x[k, s] - y[k, s]) ** 2
                    )
                    total += weights[a, s] * np.sqrt(squares[s])
            out[row, j] += total
