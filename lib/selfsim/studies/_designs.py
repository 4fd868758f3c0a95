"""The simulation studies of S and L: five groups of paths, revealed over fifty steps."""

from types import MappingProxyType
from typing import Any

import numpy as np

from .. import _checks, processes
from .._checks import Floats, Ints, Seed

# S prints two digits of each irrational angle. The rest are ours: those of a prime's square root.
_ANGLES = tuple(0.31 + 0.02 * k + p**0.5 % 1 / 100 for k, p in enumerate((2, 3, 5, 7, 11)))

#: What sets each study's five groups apart: α, H, a, and the slope of H(t) = 0.5 + slope * t.
PARAMETERS = MappingProxyType(
    {
        "rotation": _ANGLES,
        "fgn": (0.3, 0.4, 0.5, 0.6, 0.7),
        "ar1": (-0.4, -0.15, 0.1, 0.35, 0.6),
        "mbm": (-0.4, -0.2, 0.0, 0.2, 0.4),
    }
)


def draw(
    study: str, n: int, *, per_group: int = 10, rng: Seed = None, **options: Any
) -> tuple[Floats, Ints]:
    """Draw the paths of one of the papers' studies, with the five groups interleaved.

    Parameters
    ----------
    study : {"rotation", "fgn", "ar1", "mbm"}
        S 4.1, 4.2 and 4.3, and L 5. ``"mbm"`` gives the increments, from time 0 to 1.
    n, per_group : int
        The length of the paths, and their number in each group.
    rng : int or numpy.random.Generator, optional
    **options
        For the simulator. S uses ``mesh=1/150`` for fGn, and ``noise="cosine"`` for AR(1).

    Returns
    -------
    paths : ndarray of shape (5 * per_group, n)
    truth : ndarray of shape (5 * per_group,)

    Examples
    --------
    >>> draw("fgn", 150, per_group=2, mesh=1 / 150, rng=0)[1]
    array([0, 1, 2, 3, 4, 0, 1, 2, 3, 4])
    """
    _checks.choice("study", study, PARAMETERS)
    options |= {"n_paths": _checks.integer("per_group", per_group)}
    options |= {"rng": np.random.default_rng(rng)}

    def group(value: float) -> Floats:
        if study == "mbm":
            return np.diff(processes.mbm(lambda t: 0.5 + value * t, n, **options), prepend=0)
        return getattr(processes, study)(value, n, **options)

    groups = [group(value) for value in PARAMETERS[study]]
    return np.stack(groups, axis=1).reshape(-1, n), np.tile(np.arange(len(groups)), per_group)


def offline_schedule(paths: Any, t: int, *, growth: int = 5) -> Floats:
    """Return what the offline data set shows at step t: every path's first ``growth * t`` values.

    Examples
    --------
    >>> offline_schedule(np.zeros((50, 250)), 3).shape
    (50, 15)
    """
    paths, length = np.asarray(paths), _checks.integer("t", t) * _checks.integer("growth", growth)
    if paths.ndim != 2 or paths.shape[1] < length:
        raise ValueError(
            f"Step {t} needs a row of {length} values for each path, not the shape {paths.shape}."
        )
    return paths[:, :length]


def online_schedule(paths: Any, t: int, *, growth: int = 5) -> list[Floats]:
    """Return what the online data set shows at step t, in order of arrival.

    Six paths of each of the five groups are there from step 1, and one more of each arrives at
    steps 11, 21, and so on. A path gains `growth` values a step, counted from its arrival. This
    follows the papers' prose; their formula for N(t) adds only one path in all.

    Parameters
    ----------
    paths : ndarray of shape (N, n)
        With the groups interleaved, as from `draw`. The result holds the starts of its first rows.
    t, growth : int
        The step, from 1, and the values gained in a step.

    Examples
    --------
    >>> [len(path) for path in online_schedule(np.zeros((50, 250)), 12)][28:]
    [60, 60, 10, 10, 10, 10, 10]
    """
    paths = offline_schedule(paths, t, growth=growth)
    arrivals = np.repeat([1] * 5 + list(range(1, t + 1, 10)), 5)
    if len(paths) < len(arrivals):
        raise ValueError(f"Step {t} needs {len(arrivals)} paths, and there are {len(paths)}.")
    return [paths[i, : growth * (t + 1 - arrival)] for i, arrival in enumerate(arrivals)]
