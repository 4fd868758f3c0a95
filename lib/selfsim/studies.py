"""Monte Carlo studies: error rates, the papers' models and schedules, and the runner.

The simulation studies of S and L have five groups of paths, revealed over fifty steps.
"""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from joblib.parallel import Parallel, delayed, get_active_backend
from scipy.optimize import linear_sum_assignment

from . import _checks, processes
from ._checks import Floats, Ints, Seed
from ._progress import progress
from ._series._line_up import match_names

__all__ = [
    "PARAMETERS",
    "draw",
    "misclassification_rate",
    "monte_carlo",
    "offline_schedule",
    "online_schedule",
]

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
    options |= {"rng": _checks.generator(rng)}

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


def misclassification_rate(truth: Any, labels: Any) -> float:
    """Compute the share of paths in the wrong cluster, under the best renaming, S (60).

    Parameters
    ----------
    truth, labels : array_like of shape (N,)
        Labels of any kind, matched by position; two pandas Series with the same names are
        matched by name. The numbers of clusters may differ.

    Returns
    -------
    float
        Found by optimal assignment, in O(N + κ³) operations instead of κ! renamings.

    Examples
    --------
    >>> misclassification_rate([1, 1, 2, 3, 3, 3, 3], [2, 1, 1, 2, 3, 2, 1]) == 4 / 7
    True
    """
    named = isinstance(truth, pd.Series) and isinstance(labels, pd.Series)
    if named and len(truth) == len(labels):
        labels = labels.iloc[match_names(labels.index, truth.index, "labels' names")]
    a, b = _codes("truth", truth), _codes("labels", labels)
    if len(a) != len(b):
        raise ValueError(f"truth has {len(a)} entries and labels has {len(b)}. Give one a path.")
    width = b.max() + 1
    counts = np.bincount(a * width + b, minlength=(a.max() + 1) * width).reshape(-1, width)
    return float(len(a) - counts[linear_sum_assignment(counts, maximize=True)].sum()) / len(a)


def _codes(name: str, labels: Any) -> Ints:
    array = labels if isinstance(labels, np.ndarray) else np.asarray(labels, object)
    if array.ndim != 1 or not array.size:
        raise ValueError(f"{name} must hold one label a path, not have the shape {array.shape}.")
    if array.dtype.kind == "i" and 0 <= array.min() <= array.max() < 64:
        return array.astype(np.intp)  # as in every study, which calls this thousands of times
    codes = pd.factorize(array)[0]
    if codes.min() < 0:
        raise ValueError(f"{name} is missing at position {codes.argmin()}. Label every path.")
    return codes


def monte_carlo(
    trial: Callable[[np.random.Generator], Any],
    n_runs: int,
    *,
    rng: Seed = None,
    n_jobs: int | None = -1,
) -> Any:
    """Run independent trials in parallel, with a progress bar if that takes long.

    Parameters
    ----------
    trial : callable
        Takes a ``numpy.random.Generator``, which must be its only source of randomness. Returns
        a number, an array of a fixed shape, or a dict of those.
    n_runs : int
    rng : int or numpy.random.Generator, optional
        Each run gets its own stream from it, so the number of workers changes no result.
    n_jobs : int
        The number of workers, as in joblib; -1 is what ``joblib.parallel_config`` has set, or else
        one a core. The backend is joblib's active one.

    Returns
    -------
    ndarray of shape (n_runs, ...), or a dict of them

    Examples
    --------
    >>> monte_carlo(lambda rng: rng.normal(size=3), 10, rng=0, n_jobs=1).shape
    (10, 3)
    """
    if not callable(trial):
        raise TypeError(f"trial must be a function of a random generator, not {trial!r}.")
    root = np.random.SeedSequence(_checks.generator(rng).integers(2**63, size=4).tolist())
    seeds = root.spawn(_checks.integer("n_runs", n_runs))
    if n_jobs == -1:  # without the hints, for which joblib would answer 1 unasked
        n_jobs = get_active_backend(prefer=None, require=None)[1] or -1
    results = []
    with progress(n_runs, "runs") as bar:
        jobs = (delayed(trial)(np.random.default_rng(seed)) for seed in seeds)
        for result in Parallel(n_jobs, return_as="generator")(jobs):
            results.append(result)
            bar.update()
    if isinstance(results[0], Mapping):
        return {key: np.array([result[key] for result in results]) for key in results[0]}
    return np.array(results)
