import numpy as np
import pandas as pd
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import selfsim as ss
from selfsim.scaling import _bootstrap, _estimate, _transform
from selfsim.scaling._tests import adjusted


@pytest.fixture
def walks(rng):
    return rng.normal(size=(3, 4096)).cumsum(axis=1)


def literal_exponents(details):
    """C (3) and (4), for a dict of octaves."""
    size, logs = details[max(details)].shape[1], []
    for d in details.values():
        windows = [d[:, k : k + size] for k in range(0, d.shape[1] - size + 1, size)]
        logs.append(np.mean([np.log2(np.linalg.eigvalsh(w @ w.T / size)) for w in windows], axis=0))
    counts = [d.shape[1] for d in details.values()]
    return np.polyfit(list(details), logs, 1, w=np.sqrt(counts))[0] / 2 - 0.5


def test_agrees_with_the_authors_code(authors):
    case = authors["wavelet"]
    y = np.random.RandomState(case["seed"]).standard_normal(case["shape"]).cumsum(axis=1)
    details = ss.wavelet_coefficients(y, wavelet=case["wavelet"])
    assert [d.shape[1] for d in details.values()] == case["coefficients_per_octave"]
    options = {"octaves": case["octaves"], "wavelet": case["wavelet"]}
    for key, correct in [("plain", False), ("bias_corrected", True)]:
        found = ss.estimate_exponents(y, bias_correction=correct, **options)
        assert_allclose(found.hurst, case[key], atol=1e-8, rtol=0)


@pytest.mark.parametrize("wavelet", ["haar", "sym3", "db5"])
def test_no_coefficient_touches_the_border(wavelet, rng):
    smooth, filters = rng.normal(size=301), pywt.Wavelet(wavelet)
    for d in ss.wavelet_coefficients(smooth, wavelet=wavelet).values():
        assert_allclose(d[0], np.convolve(smooth, filters.dec_hi, "valid")[::2], atol=1e-10)
        smooth = np.convolve(smooth, filters.dec_lo, "valid")[::2]


@pytest.mark.parametrize("wavelet", ["haar", "sym3", "db5", "coif2"])
@pytest.mark.parametrize("n", [300, 511, 512, 777])
def test_skipping_fine_octaves_changes_no_coefficient(wavelet, n, rng):
    data = _transform.channels(rng.normal(size=(2, n)), wavelet, "increments")
    last = len(data.counts())
    every = data.transform(1, last)
    for fine in range(2, last + 1):
        found = data.transform(fine, last)
        assert list(found) == list(range(fine, last + 1))
        for j, d in found.items():
            assert d.shape == every[j].shape
            assert_allclose(d, every[j], atol=1e-11)


def test_channels_are_estimated_alone_and_in_order(walks):
    alone = [ss.estimate_exponents(walk, octaves=(3, 7)).hurst[0] for walk in walks]
    assert_allclose(ss.estimate_exponents(walks, method="channels").hurst, alone)


def test_units_offsets_rotations_and_differencing_change_nothing(walks, rng):
    expected = ss.estimate_exponents(walks).hurst
    for y in [walks + 1e8, walks * 1e-8, stats.ortho_group.rvs(3, random_state=rng) @ walks]:
        assert_allclose(ss.estimate_exponents(y).hurst, expected, atol=1e-7)
    found = ss.estimate_exponents(np.diff(walks, prepend=0), kind="increments")
    assert_allclose(found.hurst, expected, atol=1e-7)


def test_default_octaves_follow_length_channels_and_method(rng):
    y = rng.normal(size=(12, 2**16)).cumsum(axis=1)
    assert ss.estimate_exponents(y).octaves == (6, 10)
    assert ss.estimate_exponents(y[:6]).octaves == ss.count_exponents(y[:6]).octaves == (7, 11)
    assert ss.estimate_exponents(y[:6, :2048]).octaves == (3, 6)
    assert ss.estimate_exponents(y, method="channels").octaves == (3, 11)


@pytest.mark.parametrize("few_channels", [0, 12])
def test_the_bootstrap_follows_the_paper(few_channels, walks, monkeypatch):
    monkeypatch.setattr(_bootstrap, "_FEW_CHANNELS", few_channels)
    found = ss.bootstrap_exponents(walks, octaves=(4, 7), n_resamples=10, rng=5)
    details = {j: ss.wavelet_coefficients(walks)[j] for j in range(4, 8)}
    rng, resamples = np.random.default_rng(5), [{} for _ in range(10)]
    for j, d in details.items():
        n = d.shape[1]
        for resample, starts in zip(resamples, rng.integers(n, size=(10, -(-n // 6))), strict=True):
            resample[j] = d[:, [(k + i) % n for k in starts for i in range(6)][:n]]
    order = literal_exponents(details).argsort()
    assert_allclose(found.resamples, [literal_exponents(r)[order] for r in resamples], atol=1e-9)


def test_intervals_cover_a_single_exponent_as_often_as_they_say(rng):
    paths = ss.fbm(0.7, 2**13, n_paths=200, rng=rng)
    fits = [ss.bootstrap_exponents(y, n_resamples=100, rng=rng) for y in paths]
    low, high = np.array([fit.confidence_intervals(0.8)[0] for fit in fits]).T
    assert np.mean((low < 0.7) & (high > 0.7)) == pytest.approx(0.8, abs=4 * np.sqrt(0.16 / 200))


def test_the_count_follows_the_paper(rng):
    count = ss.count_exponents(ss.mixed_fbm([0.2, 0.5, 0.5, 0.9], 2**15, rng=rng), rng=rng)
    centred = count.bootstrap.resamples - count.bootstrap.resamples.mean(axis=0)
    scales = np.diff(np.sort(centred)).std(axis=0, ddof=1) / stats.halfnorm.std()
    assert_allclose(count.p_values, stats.halfnorm.sf(np.diff(count.hurst) / scales))
    assert (list(count.labels), count.n_clusters) == ([0, 1, 1, 2], 3)


def test_one_channel_has_one_exponent(walks):
    assert ss.count_exponents(walks[0], rng=0).n_clusters == 1


@given(st.lists(st.floats(0, 0.1), min_size=1, max_size=8))
def test_the_step_up_rule_is_benjamini_and_hochbergs(p):
    assert_allclose(adjusted(np.array(p)), stats.false_discovery_control(p), atol=1e-300)


entry_points = pytest.mark.parametrize(
    "run", [ss.estimate_exponents, ss.bootstrap_exponents, ss.count_exponents]
)


@entry_points
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.assign(c=f.a), "'a', 'c' are identical or collinear"),
        (lambda f: f.assign(c=f.a - 2 * f.b), "'a', 'b', 'c' are identical or collinear"),
        (lambda f: f.assign(b=0.1), "'b' is constant"),
        (lambda f: f.assign(b=np.arange(len(f))), "'b' is constant or a smooth curve"),
        (lambda f: f.assign(b=f.b.where(f.index < 500, 1.0)), "'b' is constant.*stretch"),
        (lambda f: f.assign(b=f.b.where(f.index != 7)), "'b' has a missing value.*7"),
        (lambda f: f.assign(a=f.a[:100], c=f.c[95:]), "'a' and 'c' share only 5"),
        (lambda f: f.to_numpy(), r"more channels \(4096\) than samples \(3\)"),
        (lambda f: f[:20], "20 samples are too few"),
    ],
)
def test_bad_channels(run, spoil, message, walks):
    with pytest.raises(ValueError, match=message):
        run(spoil(pd.DataFrame(walks.T, columns=list("abc"))))


@entry_points
@pytest.mark.parametrize("octaves", [(8, 11), (0, 4), (5, 5), (6, 3)])
def test_bad_octaves_get_the_usable_range(run, octaves, walks):
    with pytest.raises(ValueError, match=r"usable range, 1 to \d"):
        run(walks, octaves=octaves)


@entry_points
def test_the_wrong_kind_warns_and_is_not_clipped(run, walks):
    with pytest.warns(UserWarning, match="kind='increments'"):
        assert run(np.diff(walks)).hurst.max() < 0
    with pytest.warns(UserWarning, match="kind='path', or differencing"):
        assert run(walks, kind="increments").hurst.min() > 1


def test_late_entrants_cut_the_span(walks):
    frame = pd.DataFrame(walks.T.copy())
    frame.iloc[:100, 0] = frame.iloc[-50:, 2] = np.nan
    found = ss.estimate_exponents(frame)
    assert found.n_samples == 4096 - 150
    assert_allclose(found.hurst, ss.estimate_exponents(walks[:, 100:-50]).hurst)


@pytest.mark.filterwarnings("ignore:An exponent", "ignore:The standard error")
def test_singular_resamples_are_left_out_with_a_word(rng):
    y = rng.normal(size=(10, 800)).cumsum(axis=1)
    with pytest.warns(UserWarning, match="singular spectrum.*left out"):
        found = ss.bootstrap_exponents(y, octaves=(3, 5), rng=0)
    assert 250 <= len(found.resamples) < 500
    assert np.isfinite(found.resamples).all()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("hurst", "n"), [([0.5], 300), ([0.7], 4096), ([0.2, 0.5, 0.8], 2**13)])
def test_standard_errors_are_the_spread_of_the_estimates(hurst, n, rng):
    fits = [ss.estimate_exponents(ss.mixed_fbm(hurst, n, rng=rng)) for _ in range(200)]
    spread = np.std([fit.hurst for fit in fits], axis=0)
    assert_allclose(spread, fits[0].standard_errors, rtol=4 / np.sqrt(2 * 200))


@pytest.mark.filterwarnings("ignore:An exponent", "ignore:Octave 3")
@entry_points
def test_a_short_walk_is_too_uncertain_to_use(run, rng):
    with pytest.warns(UserWarning, match=r"standard error is 0\.[2-5].*estimate_hurst"):
        run(rng.normal(size=340).cumsum())


def test_the_bend_is_foretold_and_coarser_octaves_avoid_it(rng):
    y = ss.fbm(0.3, 2**16, rng=rng)
    with pytest.warns(UserWarning, match="Octave 2 lies in the bend.*estimate_hurst"):
        bent = ss.estimate_exponents(y, octaves=(2, 9))
    exact = [np.log2(_transform.sampled_variance(0.3, "sym3", j)) for j in range(2, 10)]
    foretold = _estimate.regress(np.array(exact), bent.counts)
    assert abs(bent.hurst - foretold) < 4 * bent.standard_errors < 0.3 - foretold
    ss.estimate_exponents(y, octaves=(6, 10))
