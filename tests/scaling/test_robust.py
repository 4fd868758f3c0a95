import warnings

import faults
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import selfsim as ss
from selfsim.scaling._power_laws import NoisyPowerLaws, standardise
from selfsim.scaling._search import fit
from selfsim.scaling._spikes import mend_spikes

quietly = pytest.mark.filterwarnings("ignore::UserWarning")


def count(y, **options):
    return ss.count_exponents(y, method="robust", alpha=0.001, **options)


@pytest.fixture
def spectra(rng):
    y = faults.noisy(ss.mixed_fbm([0.3, 0.8], 2**12, correlation=0.3, rng=rng), rng)
    details = {j: d for j, d in ss.wavelet_coefficients(y).items() if 2 <= j < 8}
    return standardise(details, np.array([d.shape[1] for d in details.values()]))


def test_the_deviance_is_the_gaussian_one(spectra):
    hurst = np.array([0.3, 0.7])
    model = NoisyPowerLaws(spectra, hurst, np.array([[1, 0.2], [-0.1, 1]]))
    (signal, noise), mixing = model.covariances, np.linalg.inv(model.unmixing)
    literal = 0
    for found, weight, log_scale in zip(
        spectra.matrices, spectra.weights, spectra.log_scales, strict=True
    ):
        growth = np.diag(np.exp(log_scale * (hurst + 0.5)))
        expected = mixing @ (growth @ signal @ growth + noise) @ mixing.T
        pair = np.linalg.cholesky(2 * found).T  # two coefficients with that spectrum
        mean_loss = -2 * stats.multivariate_normal(cov=expected).logpdf(pair).mean()
        literal += spectra.size * weight * (mean_loss - 2 * np.log(2 * np.pi) - 2)
    assert model.deviance() == pytest.approx(literal)


def test_the_gradient_is_that_of_the_deviance(spectra):
    model = NoisyPowerLaws(spectra, np.array([0.3, 0.7]), np.eye(2))

    def deviance(step):
        turn = np.array([[1, step[2]], [step[3], 1]])
        return model.moved(model.hurst + step[:2], turn @ model.unmixing, step[4:]).deviance()

    gradient, _ = model.derivatives(np.array([0, 1]), np.array([1, 0]))
    numerical = optimize.approx_fprime(np.zeros(10), deviance, 1e-7) / (2 * spectra.size)
    assert_allclose(gradient, numerical, rtol=1e-3, atol=1e-5)


def test_giving_up_on_a_hopeless_fit_leaves_it_rejected(spectra):
    start = NoisyPowerLaws(spectra, spectra.first_guess, np.eye(2)), np.zeros(2, int)
    aim = spectra.saturated_deviance + 30
    assert fit(*start, aim).deviance >= fit(*start).deviance > aim


@quietly
@pytest.mark.parametrize("name", faults.ALLOWED_FOR)
@pytest.mark.parametrize("hurst", [faults.ONE, faults.TWO])
def test_it_is_right_under_what_it_allows_for(name, hurst, rng):
    assert count(faults.ALLOWED_FOR[name](hurst, rng)).n_clusters == len(set(hurst))


def test_the_mixing_changes_nothing(rng):
    y = faults.spiked(faults.noisy(faults.recording(faults.TWO, rng), rng), rng)
    plain, mixed = count(y), count(rng.normal(size=(4, 4)) * [[1e-6], [1], [1], [1e4]] @ y)
    assert_allclose(mixed.hurst, plain.hurst, atol=1e-4)
    assert_allclose(mixed.spikes, plain.spikes)
    assert (abs(plain.hurst - faults.TWO) < 4 * plain.standard_errors).all()


def test_it_reports_spikes_octaves_and_sources_and_leaves_the_input_alone(rng):
    y = faults.surplus(faults.TWO, rng)
    y[[0, 2, 3], [100, 9000, 9001]] += 100
    before, found = y.copy(), count(y)
    assert (list(found.spikes), found.octaves, found.n_sources) == ([100, 9000, 9001], (2, 9), 2)
    assert found.unmixing.shape == (2, 4)
    assert (y == before).all()


@quietly
def test_a_hum_moves_the_first_octave(rng):
    y = faults.recording(faults.ONE, rng, 2**15) + 2 * np.sin(np.arange(2**15))
    with pytest.warns(UserWarning, match="the count starts at octave"):
        assert count(y).octaves[0] > 2


def test_a_cluster_that_filters_add_is_seldom_silent(rng):
    silent = 0
    for _ in range(8):
        y = faults.smoothed(faults.recording(faults.ONE, rng), [0, 0.2, 0.4, 0.6])
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            silent += ss.count_exponents(y, method="robust").n_clusters > 1 and not caught
    assert silent <= 2


@quietly
def test_the_plain_likelihood_says_when_it_does_not_fit(rng):
    y = faults.noisy(faults.recording(faults.TWO, rng), rng, 3)
    with pytest.warns(UserWarning, match="do not fit.*robust"):
        assert ss.count_exponents(y, method="likelihood").fit_p_value < 0.001


def test_spikes_that_crowd_each_other_are_all_mended_and_a_jump_is_not(rng):
    y = rng.normal(size=(3, 3000)).cumsum(axis=1)
    y[1, 2000:] += 100
    places, spoilt = [100, 102, 500, 501, 900, 901, 1500, 1503], y.copy()
    spoilt[[0, 0, 1, 1, 2, 0, 0, 0], places] += [100, 100, 100, 100, 50, -80, 100, 100]
    mended, spikes = mend_spikes(spoilt)
    assert list(spikes) == places
    assert abs(mended - y).max() < 5


def test_what_it_cannot_count(rng):
    with pytest.raises(ValueError, match="kind='increments'"):
        count(rng.normal(size=(3, 4000)))
    with pytest.raises(ValueError, match="needs 4 octaves"):
        count(rng.normal(size=(3, 200)).cumsum(axis=1))
    with pytest.raises(ValueError, match="up to 12 sources"):
        count(rng.normal(size=(13, 4000)).cumsum(axis=1))
