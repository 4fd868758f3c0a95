"""The counts and tests beyond the half-normal one."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

import selfsim as ss
from selfsim.scaling import _likelihood, _search
from selfsim.scaling._count import METHODS
from selfsim.scaling._dip import dip
from selfsim.scaling._tests import all_pairs, folded_normal_scales

HURST = [0.3, 0.3, 0.8]


@pytest.fixture
def sources(rng):
    return ss.mixed_fbm(HURST, 2**14, correlation=0.4, rng=rng)


def literal_dip(sample):
    """The least distance to a unimodal function, by a linear programme for each mode."""
    x, n, distances = np.sort(sample), len(sample), []
    for mode in range(n):
        # The unknowns are its values, twice at the mode, where it may jump; and the distance.
        values = np.eye(n + 1, n + 2)
        before, after = np.delete(values, mode + 1, 0), np.delete(values, mode, 0)
        slopes = (before[1:] - after[:-1]) / np.diff(x)[:, None]
        bends, gap = np.diff(slopes, axis=0), np.eye(n + 2)[-1]
        shape = np.vstack([-np.diff(values, axis=0), -bends[: max(0, mode - 1)], bends[mode:]])
        limits = np.concatenate([np.zeros(len(shape)), np.arange(n) / n, -np.arange(1, n + 1) / n])
        rows = np.vstack([shape, before - gap, -after - gap])
        distances.append(optimize.linprog(gap, rows, limits, bounds=(0, 1)).fun)
    return min(distances)


@given(st.integers(0, 2**32), st.integers(4, 12), st.sampled_from([0, 5]))
def test_the_dip_is_the_distance_to_unimodality(seed, n, apart):
    rng = np.random.default_rng(seed)
    sample = rng.normal(size=n) + apart * rng.integers(3, size=n)
    assert dip(sample) == pytest.approx(literal_dip(sample), abs=1e-7)


@pytest.mark.parametrize("hurst", [[0.6] * 24, [0.2] * 12 + [0.8] * 12])
def test_the_dip_counts_modes(hurst, rng):
    y = ss.mixed_fbm(hurst, 2**13, rng=rng)
    count = ss.count_exponents(y, method="dip", n_resamples=100, alpha=0.01, rng=rng)
    assert ss.misclassification_rate(hurst, count.labels) == 0


@pytest.mark.parametrize("centre", [1, 3, 30])
def test_the_folded_normal_fit_recovers_the_scale(centre, rng):
    resamples = np.column_stack([np.zeros(10**5), rng.normal(0.1 * centre, 0.1, 10**5)])
    assert folded_normal_scales(resamples) == pytest.approx(0.1, rel=0.05)


@pytest.mark.parametrize("truth", [[0, 0, 0, 0], [0, 1, 1, 2], [0, 0, 1, 1], [0, 1, 2, 3], [0]])
def test_all_pairs_finds_clear_groups(truth, rng):
    hurst = 0.2 * np.array(truth) + 0.001 * np.arange(len(truth))
    resamples = rng.normal(hurst, 0.01, (500, len(truth)))
    p_values, labels = all_pairs(hurst, resamples, 0.05)
    assert list(labels) == truth
    if len(truth) > 1:
        z = (hurst[1] - hurst[0]) / np.std(resamples[:, 1] - resamples[:, 0], ddof=1)
        assert p_values[0, 1] == p_values[1, 0] == pytest.approx(2 * stats.norm.sf(z))


def test_chi_squared_is_the_distance_from_the_best_common_exponent(sources):
    test = ss.equality_test(sources, rng=0)
    hurst, precision = test.bootstrap.hurst, np.linalg.inv(np.cov(test.bootstrap.resamples.T))
    rest = hurst - np.average(hurst, weights=precision.sum(axis=0))
    assert test.statistic == pytest.approx(rest @ precision @ rest)
    assert test.p_value < 1e-6
    with pytest.raises(ValueError, match="two channels"):
        ss.equality_test(sources[0])


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"dip"}))
def test_every_method_finds_a_wide_gap_and_takes_one_channel(method, sources):
    count = ss.count_exponents(sources, method=method, alpha=0.001, rng=0)
    assert (list(count.labels), list(count.decisions)) == ([0, 0, 1], [False, True])
    assert ss.count_exponents(sources[0], method=method, rng=0).n_clusters == 1


def test_the_likelihood_does_not_depend_on_the_mixing_and_undoes_it(sources, rng):
    w = rng.normal(size=(3, 3)) * [[1e-8], [1], [1e4]]
    plain, mixed = (ss.count_exponents(y, method="likelihood") for y in (sources, w @ sources))
    assert_allclose(mixed.hurst, plain.hurst, atol=1e-6)
    assert (np.abs(mixed.hurst - HURST) < 0.02 + 4 * mixed.standard_errors).all()  # 0.02: sampling
    undone = mixed.unmixing @ w
    assert_allclose(undone[2] / undone[2, 2], plain.unmixing[2] / plain.unmixing[2, 2], atol=1e-4)
    # Over many draws, the smooth source leaks into a rough one by 0 +- 0.02.
    assert (np.abs(undone[:2, 2]) < 0.08 * np.abs(undone[:2]).max(axis=1)).all()


def test_the_fit_minimises_the_gaussian_deviance(sources, rng):
    coefficients = ss.wavelet_coefficients(rng.normal(size=(3, 3)) @ sources)
    details = {j: coefficients[j] for j in range(3, 9)}
    model = _likelihood.count_plain(details, 0.001)

    def deviance(x):
        v, hurst = x[:9].reshape(3, 3), x[9:][[0, 0, 1]]
        scales = {j: np.linalg.inv(v) * 2 ** (j * (hurst + 0.5)) for j in details}
        b = np.hstack([np.linalg.solve(scales[j], d) for j, d in details.items()])
        laws = {
            j: stats.multivariate_normal(cov=s @ b @ b.T @ s.T / b.shape[1])
            for j, s in scales.items()
        }
        return -2 * sum(laws[j].logpdf(d.T).sum() for j, d in details.items())

    x = np.concatenate([model["unmixing"].ravel(), model["hurst"][1:]])
    assert deviance(x) - optimize.minimize(deviance, x, options={"maxiter": 15}).fun < 0.1


@pytest.mark.filterwarnings("ignore:Power laws do not fit")
def test_weak_and_unfinished_fits_warn(sources, monkeypatch):
    with pytest.warns(UserWarning, match="weakly identified"):
        ss.count_exponents(sources, method="likelihood", octaves=(7, 9))
    monkeypatch.setattr(_search, "_STEPS", 1)
    with pytest.warns(UserWarning, match="did not converge"):
        ss.count_exponents(sources, method="likelihood")


def test_a_collapsed_fit_is_not_silent(rng):
    """On these octaves, most fits squeeze three exponents into two close ones."""
    hurst, silent = np.repeat([0.4, 0.6, 0.8], 2), []
    for _ in range(6):
        y = ss.mixed_fbm(hurst, 2**14, correlation=0.5, rng=rng)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            count = ss.count_exponents(y, method="likelihood", octaves=(4, 9))
        silent.append(np.ptp(count.hurst) < 0.1 and not caught)
    assert not any(silent)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.integers(0, 2**32), st.integers(2, 5), st.sampled_from([60, 300]))
def test_the_likelihood_survives_data_that_do_not_scale(seed, m, n):
    rng = np.random.default_rng(seed)
    y = rng.standard_cauchy((m, n))
    for row in y:
        for _ in range(rng.integers(3)):
            row[:] = row.cumsum()
    count = ss.count_exponents(pd.DataFrame(y.T), method="likelihood")
    assert np.isfinite([*count.hurst, *count.unmixing.ravel(), *count.p_values]).all()


@pytest.mark.parametrize("method", ["half-normal", "folded-normal", "all-pairs", "dip"])
def test_a_bootstrap_count_warns_below_four_coefficients_a_channel(method, rng):
    y = ss.fbm(0.5, 2**7 * (28 + 4), n_paths=7, rng=rng)  # octave 7 has 28 coefficients
    options = {"method": method, "octaves": (4, 7), "n_resamples": 20, "rng": rng}
    ss.count_exponents(y, **options)
    with pytest.warns(ss.ResultWarning, match="only 27 coefficients for 7 channels"):
        ss.count_exponents(y[:, : -(2**7)], **options)


def test_the_half_normal_count_warns_of_several_cuts_among_many_channels(rng):
    y = ss.mixed_fbm([0.2] * 3 + [0.5] * 3 + [0.8] * 2, 2**14, rng=rng)
    options = {"octaves": (4, 7), "n_resamples": 50, "rng": rng}
    with pytest.warns(ss.ResultWarning, match="may be too high: among 8 channels"):
        ss.count_exponents(y, **options)
    assert ss.count_exponents(y[1:], **options).n_clusters > 2  # seven channels pass in silence
    ss.count_exponents(y, method="all-pairs", **options)
    ss.count_exponents(ss.fbm(0.5, 2**14, n_paths=8, rng=rng), alpha=1e-6, **options)
