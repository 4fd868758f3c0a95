"""The papers' two processes in discrete time: the irrational rotation, and AR(1)."""

from typing import Any

import numpy as np

from .. import _checks
from .._checks import Floats, Seed

NOISES = ("gaussian", "cosine", "alternating")


def rotation(alpha: float, n: int, *, n_paths: int = 1, rng: Seed = None) -> Floats:
    """Simulate the rotation process of S 4.1: 1 where ``(r + t * alpha) % 1 > 1/2``, else 0.

    Parameters
    ----------
    alpha : float
        The angle, in (0, 1). A simple fraction such as 0.31 gives a periodic process.
    n, n_paths : int
        The length and the number of the paths. Each has its own uniform start r.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray of shape (n_paths, n)

    Examples
    --------
    >>> rotation(2**0.5 - 1, 8, rng=0)
    array([[0., 0., 1., 0., 1., 0., 1., 1.]])
    """
    angle, paths = _checks.between("alpha", alpha, 0, 1), _checks.empty_paths(n_paths, n)
    start = _checks.generator(rng).random((n_paths, 1))
    return np.greater((start + angle * np.arange(1, n + 1)) % 1, 0.5, out=paths)


def rotation_autocovariance(alpha: float, lags: Any) -> Floats:
    """Compute the autocovariance of `rotation`: 1/4 less the gap from k α to a whole number.

    Examples
    --------
    >>> rotation_autocovariance(0.3, [0, 1, 2])
    array([ 0.25, -0.05, -0.15])
    """
    turns = _checks.between("alpha", alpha, 0, 1) * _checks.finite("lags", lags)
    return 0.25 - np.abs(turns - turns.round())


def ar1(
    coefficient: float, n: int, *, n_paths: int = 1, noise: str = "gaussian", rng: Seed = None
) -> Floats:
    """Simulate Y(t) = a Y(t - 1) + Z(t), S (1), with white noise Z of variance 1.

    Parameters
    ----------
    coefficient : float
        The a above, in (-1, 1). With 0 the result is the noise itself.
    n, n_paths : int
        The length and the number of the independent paths.
    noise : {"gaussian", "cosine", "alternating"}
        ``"cosine"`` is ``sqrt(2) cos(t U)`` of S Example 1, which is not ergodic.
        ``"alternating"`` is independent, a fair sign at odd times and Gaussian at even ones:
        ergodic, but not strictly stationary.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray of shape (n_paths, n)
        The times 1 to n. Y(0) is Gaussian with the stationary variance, so the autocovariance is
        exactly ``a ** abs(k) / (1 - a ** 2)`` from the start.

    Examples
    --------
    >>> abs(ar1(0, 5, noise="alternating", rng=0)[0, ::2])
    array([1., 1., 1.])
    """
    from scipy.signal import lfilter  # slow to import, and needed only here

    a, paths = _checks.between("coefficient", coefficient, -1, 1), _checks.empty_paths(n_paths, n)
    _checks.choice("noise", noise, NOISES)
    generator = _checks.generator(rng)
    if noise == "cosine":
        frequency = generator.uniform(0, 2 * np.pi, (n_paths, 1))
        paths[:] = np.sqrt(2) * np.cos(frequency * np.arange(1, n + 1))
    else:
        generator.standard_normal(out=paths)
    if noise == "alternating":
        paths[:, ::2] = np.copysign(1, paths[:, ::2])
    paths[:, 0] += a * generator.standard_normal(n_paths) / np.sqrt(1 - a * a)
    return lfilter([1], [1, -a], paths)
