"""The compiled steps of the dissimilarity: moments and their transform once a path, then distances.

A *step* takes the last c segments of one window, for c = 1, 2, ..., so that each adds one term to
the running sums. Dropping the first value of each segment turns the last c segments of dimension m
into those of dimension m - 1. So the matrices of one step are nested, and each dimension adds only
a first column to the one before.

A path's *features* at a step are the entries of the longest mean vector, if that is asked for, and
then those first columns. They are held as (paths, features, steps). Every innermost loop runs over
the steps, so that the processor can take several at once.

Geometric offsets keep only a few steps, whose moments are differences of running sums.
"""

from typing import Any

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
    counts: Ints,  # and its number of segments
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
        for a in range(dimensions):  # places in a segment, counted from its end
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
def transform(features: Floats, n_means: int, dimensions: int, steps: int, kind: int) -> None:
    """Transform one path's covariances in place. The log of 0 is 0, as is a correlation with it."""
    scale, f = np.empty((dimensions, steps)), n_means
    for a in range(dimensions):
        for b in range(a, -1, -1):
            entry = features[f]
            if a == b:
                for s in range(steps):
                    scale[a, s] = 1 / np.sqrt(entry[s]) if entry[s] > 0 else 0.0
                for s in range(steps):
                    entry[s] = np.log(entry[s]) if entry[s] > 0 else 0.0
            elif kind == LOG_CORR:
                for s in range(steps):
                    entry[s] *= scale[a, s] * scale[b, s]
            else:
                for s in range(steps):
                    size = np.log(abs(entry[s])) if entry[s] else 0.0
                    entry[s] = -size if kind == LOG_STAR and entry[s] < 0 else size
            f += 1


@compiled(nogil=True)
def transform_all(features: Floats, n_means: int, dimensions: int, kind: int) -> None:
    for p in range(len(features)):
        transform(features[p], n_means, dimensions, features.shape[2], kind)


@compiled(nogil=True, forceinline=True, fastmath={"reassoc", "contract", "nnan"})
def _distance(
    x: Floats,
    y: Floats,
    weights: Floats,
    squares: Floats,  # room to work in
    n_means: int,
    dimensions: int,
    steps: int,
    kind: int,
) -> float:
    """Sum the weighted norms. One running sum of squares gives those of all dimensions in turn."""
    whole_matrix = kind != LOG_ABS  # which takes the first column alone
    twice = 2.0 if whole_matrix else 1.0  # an entry off the diagonal stands twice in the matrix
    total, f = 0.0, n_means
    for a in range(min(n_means, dimensions)):
        for s in range(steps):
            squares[s] = (x[a, s] - y[a, s]) ** 2 + (squares[s] if a else 0.0)
            total += weights[a, s] * np.sqrt(squares[s])
    for s in range(steps):  # the matrix of one entry needs no root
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
    return total


@compiled(nogil=True)
def distances(
    features: Floats,
    weights: Floats,  # (dimensions, steps)
    n_means: int,
    kind: int,
    wanted: np.ndarray,  # (rows, paths): the pairs to compare
    first: int,  # the path of the first row
    out: Floats,  # (rows, paths)
) -> None:
    """Add a block of steps to the dissimilarities."""
    dimensions, steps = weights.shape
    squares = np.empty(steps)
    for j in range(len(features)):
        for row in range(len(wanted)):
            if wanted[row, j]:
                x, y = features[first + row], features[j]
                out[row, j] += _distance(x, y, weights, squares, n_means, dimensions, steps, kind)


@compiled(nogil=True, fastmath={"reassoc", "contract"})
def running_sums(z: Floats, places: Ints, out: Floats) -> None:
    """Sum z[t] z[t - lag] for each lag, and last z[t], over t from the first place up to each."""
    lags = out.shape[1] - 1
    for k in range(1, len(places)):
        for lag in range(lags + 1):
            begin, total = max(places[k - 1], lag % lags), 0.0
            late, early = z[begin : places[k]], z[begin - lag % lags :]
            for t in range(len(late)):
                total += late[t] * (early[t] if lag < lags else 1.0)
            out[k, lag] = out[k - 1, lag] + total


@compiled(nogil=True)
def _look_up(sums: Floats, rows: Ints, ends: Ints, out: Floats) -> None:
    """Lay out as features the running sums of the segments that end before each of some rows.

    The sums are known at `rows`, which hold each of `ends` and the rows just before it.
    """
    dimensions = sums.shape[1] - 1
    for s in range(len(ends)):
        at, f = np.searchsorted(rows, ends[s]), dimensions
        for a in range(dimensions):
            out[a, s] = sums[at - a, dimensions]
            for lag in range(a + 1):
                out[f, s] = sums[at - a + lag, lag]
                f += 1


@compiled(nogil=True, forceinline=True, error_model="numpy", fastmath={"contract"})
def describe(
    sums: Floats,  # (rows, dimensions + 1): a path's running sums,
    rows: Ints,
    level: float,  # after this was taken from its values
    start: int,
    stop: int,
    bins: Any,
    before: Floats,  # (features, steps): room for the sums at the offsets,
    known: bool,  # which may be there from the last call
    out: Floats,
    centred: bool,
    kind: int,
) -> None:
    """Write the features of a stretch of a path at the geometric offsets, with the means."""
    most, dimensions = sums.shape[1] - 1, max(1, int(np.log(stop - start)))
    steps = int(np.searchsorted(bins.ends, stop - start, side="right"))
    if not known:
        _look_up(sums, rows, np.minimum(start + bins.middles, rows[-1]), before)
    share, f, end = np.zeros(padded(steps)), most, np.searchsorted(rows, stop)
    for s in range(steps):
        share[s] = 1 / (stop - start - bins.middles[s])
    steps, rounding = len(share), 2 * _EPS * sums[end, 0]
    for a in range(dimensions):
        total = sums[end - a, most]
        for s in range(steps):
            out[a, s] = (total - before[a, s]) * share[s]
        for b in range(a, -1, -1):
            total = sums[end - b, a - b]
            for s in range(steps):
                entry = (total - before[f, s]) * share[s] - out[a, s] * out[b, s]
                if not centred:
                    entry += (out[a, s] + level) * (out[b, s] + level)
                out[f, s] = entry if abs(entry) > rounding else 0.0
            f += 1
    for a in range(dimensions):
        for s in range(steps):
            out[a, s] += level
    if kind != IDENTITY:
        transform(out, most, dimensions, steps, kind)


@compiled(nogil=True)
def weigh(bins: Any, n: int, dimensions: int, out: Floats) -> int:
    """Write the weights of the bins within n values, and count them. The last takes the rest."""
    count = int(np.searchsorted(bins.ends, n, side="right"))
    for a in range(dimensions):
        for s in range(out.shape[1]):
            out[a, s] = bins.weights[a, s] if s < count else 0.0
        beyond = bins.totals[n - a] - bins.totals[bins.ends[count - 1] - a]
        out[a, count - 1] += beyond * (bins.totals[a + 1] - bins.totals[a])
    return count


@compiled(nogil=True)
def padded(steps: int) -> int:
    """Round up to whole rounds of the processor's vectors, since a loop's remainder is slow."""
    return (steps + 7) // 8 * 8


@compiled(nogil=True)
def geometric_distances(
    paths: Any,
    bins: Any,
    firsts: Ints,  # a few paths, each of which is compared with
    seconds: Ints,  # those after it here. None of these starts earlier
    wanted: np.ndarray,
    with_mean: bool,
    centred: bool,
    kind: int,
    out: Floats,
) -> None:
    """Compare pairs on the span that they share. A path that is cut is described afresh."""
    _, n_features, most_steps = paths.whole.shape
    most, squares = len(bins.weights), np.empty(most_steps)
    weights, skip = np.empty((most, most_steps)), 0 if with_mean else most
    n = dimensions = steps = 0
    before = np.zeros((len(firsts) + 1, n_features, most_steps))
    cut, last_start = np.zeros((2, n_features, most_steps)), np.full(len(firsts) + 1, -1)

    def features(p: int, start: int, stop: int, place: int, room: Floats) -> Floats:
        if start == paths.start[p] and stop == paths.stop[p]:
            return paths.whole[p, skip:]
        known, last_start[place] = last_start[place] == start, start
        sums, level = paths.sums[p], paths.levels[p]
        describe(
            sums, paths.rows, level, start, stop, bins, before[place], known, room, centred, kind
        )
        return room[skip:]

    for column in range(len(seconds)):
        j, last_start[-1] = seconds[column], -1
        for row in range(min(column, len(firsts))):
            i = firsts[row]
            if not wanted[i, j]:
                continue
            start, stop = paths.start[j], min(paths.stop[i], paths.stop[j])
            x, y = features(i, start, stop, row, cut[0]), features(j, start, stop, -1, cut[1])
            if stop - start != n:
                n, dimensions = stop - start, max(1, int(np.log(stop - start)))
                steps = padded(weigh(bins, n, dimensions, weights))
            d = _distance(x, y, weights, squares, most - skip, dimensions, steps, kind)
            out[i, j] = d
