"""The one Monte Carlo runner."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from .. import _checks
from .._checks import Seed
from .._progress import progress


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
        The number of workers, as in joblib; -1 is one a core. The backend is joblib's active one.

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
    root = np.random.SeedSequence(np.random.default_rng(rng).integers(2**63, size=4).tolist())
    seeds = root.spawn(_checks.integer("n_runs", n_runs))
    results = []
    with progress(n_runs, "runs") as bar:
        jobs = (delayed(trial)(np.random.default_rng(seed)) for seed in seeds)
        for result in Parallel(n_jobs, return_as="generator")(jobs):
            results.append(result)
            bar.update()
    if isinstance(results[0], Mapping):
        return {key: np.array([result[key] for result in results]) for key in results[0]}
    return np.array(results)
