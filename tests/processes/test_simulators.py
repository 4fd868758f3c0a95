from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import toeplitz

import selfsim as ss
from selfsim import processes
from selfsim.processes._discrete import NOISES

SIMULATORS = [
    (ss.fgn, 0.7),
    (ss.fbm, 0.7),
    (ss.mbm, lambda t: 0.7),
    (ss.ar1, 0.5),
    (ss.rotation, 0.3),
]


class UnitNoise(np.random.Generator):
    """Gives path k the k-th unit vector for its noise. Then paths.T @ paths is the covariance."""

    def __init__(self):
        super().__init__(np.random.PCG64(0))

    def standard_normal(self, size=None, out=None):
        return np.eye(*(size or out.shape))


def exact_covariance(simulate, hurst, n, **options):
    paths = simulate(hurst, n, n_paths=2 * n + 40, rng=UnitNoise(), **options)
    return paths.T @ paths


def assert_second_moments(paths, expected):
    products = paths[:, :, None] * paths[:, None]
    error = products.std(axis=0) / np.sqrt(len(paths))
    assert (np.abs(products.mean(axis=0) - expected) <= 5 * error + 1e-12).all()


@given(st.floats(0.01, 0.99), st.sampled_from([0, 1, 2, 15, 16, 17, 1000, 10**7]))
def test_the_autocovariance_keeps_its_digits_at_long_lags(hurst, lag):
    f = [abs(Decimal(lag + step)) ** Decimal(2 * hurst) for step in (-1, 0, 1)]
    expected = float(f[0] - 2 * f[1] + f[2]) / 2
    found = processes.fgn_autocovariance(hurst, lag)
    assert_allclose(found, expected, rtol=1e-9, atol=1e-12 / (1 + lag))


@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.5, 0.9, 0.99])
@pytest.mark.parametrize("n", [1, 2, 7, 97])
def test_fgn_and_fbm_are_exact(hurst, n):
    gamma = processes.fgn_autocovariance(hurst, np.arange(n), mesh=0.5)
    assert_allclose(exact_covariance(ss.fgn, hurst, n, mesh=0.5), toeplitz(gamma), atol=1e-11)
    t, p = np.arange(1, n + 1), 2 * hurst
    expected = (t**p + t[:, None] ** p - np.abs(t - t[:, None]) ** p) / 2
    assert_allclose(exact_covariance(ss.fbm, hurst, n), expected, rtol=1e-9)
    assert_allclose(processes.mbm_covariance(lambda _: hurst, t), expected, rtol=1e-9)


def test_mbm_is_exact_by_cholesky_and_near_by_wood_chan():
    def hurst(t):
        return 0.3 + 0.4 * t

    t = np.arange(1, 65) / 64
    expected = processes.mbm_covariance(hurst, t)
    assert_allclose(np.diag(expected), t ** (2 * hurst(t)))
    assert_allclose(exact_covariance(ss.mbm, hurst, 64), expected, atol=1e-12)
    approximate = exact_covariance(ss.mbm, hurst, 64, method="wood-chan")
    assert_allclose(np.diag(approximate), np.diag(expected), rtol=1e-3)
    assert_allclose(np.diag(approximate, 1), np.diag(expected, 1), rtol=1e-2)


@pytest.mark.parametrize("noise", NOISES)
def test_ar1_is_stationary_from_the_start(noise, rng):
    paths = ss.ar1(0.6, 5, n_paths=20_000, noise=noise, rng=rng)
    assert_second_moments(paths, toeplitz(0.6 ** np.arange(5)) / 0.64)


def test_the_rotation_has_its_autocovariance(rng):
    paths = ss.rotation(2**0.5 - 1, 6, n_paths=20_000, rng=rng) - 0.5
    assert_second_moments(paths, toeplitz(processes.rotation_autocovariance(2**0.5 - 1, range(6))))


@pytest.mark.parametrize(("simulate", "parameter"), SIMULATORS)
def test_seeds_shapes_and_bad_sizes(simulate, parameter):
    paths = simulate(parameter, 9, n_paths=3, rng=1)
    assert paths.shape == (3, 9)
    assert_array_equal(paths, simulate(parameter, 9, n_paths=3, rng=np.random.default_rng(1)))
    with pytest.raises(ValueError, match="n must be at least 1"):
        simulate(parameter, 0)
    with pytest.raises(ValueError, match="GB"):
        simulate(parameter, 10**7, n_paths=10**7)


@pytest.mark.parametrize("hurst", [0, 1, 1.2, np.nan])
def test_a_hurst_index_outside_the_unit_interval(hurst):
    for simulate, parameter in [(ss.fgn, hurst), (ss.fbm, hurst), (ss.mbm, lambda t: hurst)]:
        with pytest.raises(ValueError, match="between 0 and 1"):
            simulate(parameter, 10)


@pytest.mark.parametrize("correlation", [0, 0.5, [[1, -0.3, 0], [-0.3, 1, 0.6], [0, 0.6, 1]]])
@pytest.mark.parametrize("n", [1, 7, 16])
def test_mixed_fbm_is_exact(correlation, n, rng):
    class OneUnit(np.random.Generator):
        """Noise that is 1 at one place in the stream, and 0 elsewhere."""

        def standard_normal(self, size):
            self.place -= np.prod(size)
            return 1.0 * (np.arange(-np.prod(size), 0).reshape(size) == self.place)

    h, w, draws = np.array([0.4, 0.6, 0.8]), rng.normal(size=(3, 3)), []
    for place in range(6 * n + 12):
        noise = OneUnit(np.random.PCG64(0))
        noise.place = place
        draws.append(ss.mixed_fbm(h, n, correlation=correlation, mixing=w, rng=noise))
    r = np.where(np.eye(3), 1, correlation)[..., None, None]
    t, p = np.arange(1, n + 1), (h + h[:, None])[..., None, None]
    sources = r * (t**p + t[:, None] ** p - np.abs(t - t[:, None]) ** p) / 2
    expected = np.einsum("ia,jb,abst->ijst", w, w, sources)
    assert_allclose(np.einsum("kis,kjt->ijst", draws, draws), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"correlation": 0.5}, "No M-fBm has this correlation.*at most 0.766"),
        ({"correlation": [[1, 0.1], [0.2, 1]]}, "symmetric"),
        ({"mixing": [[1, 2], [2, 4]]}, "singular"),
        ({"mixing": np.eye(3)}, "2 by 2"),
        ({"hurst": [0.5, 1]}, "between 0 and 1"),
    ],
)
def test_impossible_mixtures(options, cause):
    with pytest.raises(ValueError, match=cause):
        ss.mixed_fbm(**{"hurst": [0.1, 0.9], "n": 64} | options)
