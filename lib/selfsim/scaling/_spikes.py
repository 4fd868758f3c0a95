"""Find the samples that leap far out and come back, and mend them."""

import numpy as np
from scipy.special import chdtri

from .._checks import Floats, Ints
from ._power_laws import whitener

_TYPICAL = 0.98  # the share of the steps that set the scale, so that spikes do not
_FAR = 1e-9  # the chance that a Gaussian step counts as a leap: rare even in millions of samples


def squared_sizes(vectors: Floats) -> Floats:
    """Return each column's squared Mahalanobis size."""
    return ((whitener(vectors) @ vectors) ** 2).sum(axis=0) * vectors.shape[1]


def mend_spikes(paths: Floats) -> tuple[Floats, Ints]:
    """Put a straight line in place of each spike of one sample or two, and return their places."""
    steps = np.diff(paths)
    typical = _typical(steps)
    white = whitener(typical) * np.sqrt(typical.shape[1])

    def size(move: Floats) -> Floats:
        return ((white @ move) ** 2).sum(axis=0)

    sizes = size(steps)
    leaps = set(np.flatnonzero(sizes > chdtri(len(paths), _FAR)))
    mended = paths.copy()
    spikes: list[int] = []
    for out in sorted(leaps):  # step t goes from sample t to sample t + 1
        if spikes and out <= spikes[-1]:  # the way back from the last spike
            continue
        ways_back = [back for back in (out + 1, out + 2) if back in leaps]
        if not ways_back:  # a jump, after which the path stays
            continue
        net_moves = [size(paths[:, back + 1] - paths[:, out]) for back in ways_back]
        back = ways_back[np.argmin(net_moves)]
        if min(net_moves) < min(sizes[out], sizes[back]) / 2:  # the two leaps mostly cancel
            before, after = paths[:, out], paths[:, back + 1]
            mended[:, out : back + 2] = np.linspace(before, after, back - out + 2, axis=1)
            spikes += range(out + 1, back + 1)
    return mended, np.array(spikes, np.intp)


def _typical(steps: Floats) -> Floats:
    """Leave out the largest steps, unless a channel moves so seldom that it has no others."""
    sizes = squared_sizes(steps)
    typical = steps[:, sizes <= np.quantile(sizes, _TYPICAL)]
    units = np.abs(steps).max(axis=1, keepdims=True)
    return typical if np.linalg.matrix_rank(typical / units) == len(steps) else steps
