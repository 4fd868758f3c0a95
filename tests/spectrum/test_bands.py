import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal.windows import tukey
from scipy.spatial.distance import pdist
from scipy.special import digamma

import selfsim as ss
from selfsim import recordings

PARTS = ("log_power", "coherence", "burstiness", "asymmetry")


def assert_same(first, second, **tolerance):
    for part in PARTS:
        np.testing.assert_allclose(getattr(first, part), getattr(second, part), **tolerance)


def test_against_the_literal_formulas(rng):
    paths = rng.exponential(size=(2, 2, 70))
    found, x = ss.band_spectra(paths), paths[1] - paths[1].mean(axis=1, keepdims=True)
    taper, t = tukey(72, 0.25)[1:-1], np.arange(70)
    for b, (low, high) in enumerate(zip(found.edges, found.edges[1:], strict=False)):
        inside = [k / 70 for k in range(36) if low <= k / 70 < high or k / 70 == high == 0.5]
        waves = np.array([(x * taper) @ np.exp(-2j * np.pi * f * t) for f in inside])
        power = np.mean(abs(waves) ** 2, axis=0) / (taper @ taper)
        terms = (high - low) * (taper @ taper) ** 2 / (taper**4).sum()
        expected = np.log(power) + np.log(terms) - digamma(terms)
        np.testing.assert_allclose(found.log_power[1, :, b], expected, atol=1e-8)
        cross = np.mean(waves[:, 0] * waves[:, 1].conj()) / (taper @ taper)
        assert found.coherence[1, 0, b] == pytest.approx(cross / np.sqrt(power.prod()))
    for j, h in enumerate([1, 2]):
        d = np.array(
            [x[0, i + h : i + 2 * h].sum() - x[0, i : i + h].sum() for i in t[: 71 - 2 * h]]
        )
        assert found.burstiness[1, 0, j] == pytest.approx(
            np.log(np.mean(d**2) / abs(d).mean() ** 2)
        )
        assert found.asymmetry[1, 0, j] == pytest.approx(np.sign(d) @ d**2 / (d @ d))
    assert found.asymmetry[1, 0, -1] == pytest.approx(np.sign(x[0]) @ x[0] ** 2 / (x[0] @ x[0]))


def test_white_noise_has_the_log_of_its_variance_at_any_length(rng):
    paths = [3 * rng.normal(size=n) for n in [100, 400, 1600] for _ in range(400)]
    levels = ss.band_spectra(paths).log_power.reshape(3, -1).mean(axis=1)
    np.testing.assert_allclose(levels, np.log(9), atol=0.07)


@given(st.floats(-8, 8), st.sampled_from([-1, 1]), st.booleans())
def test_a_unit_changes_no_distance(power, sign, loudness):
    paths = np.random.default_rng(0).exponential(size=(6, 3, 64))
    other = (paths + 5) * [[1], [sign * 10**power], [1]]
    before, after = (pdist(ss.band_spectra(x).features(loudness=loudness)) for x in (paths, other))
    np.testing.assert_allclose(before, after, rtol=1e-6)


def test_loudness_counts_unless_it_is_switched_off(rng):
    paths = rng.normal(size=(4, 2, 64))
    plain, louder = ss.band_spectra(paths), ss.band_spectra(paths * rng.uniform(2, 9, (4, 1, 1)))
    assert not np.allclose(plain.features(), louder.features())
    assert np.allclose(plain.features(loudness=False), louder.features(loudness=False))


def test_every_container_gives_the_same(rng):
    x = rng.normal(size=(4, 2, 40))
    frames = {
        name: pd.DataFrame(path.T, columns=["u", "v"]) for name, path in zip("abcd", x, strict=True)
    }
    frames["c"] = frames["c"][["v", "u"]]
    for same in (list(x), x.tolist(), frames):
        assert_same(ss.band_spectra(same), ss.band_spectra(x))
    assert (ss.band_spectra(frames).names, ss.band_spectra(frames).channels) == (
        list("abcd"),
        ["u", "v"],
    )
    for same in (x[:, :1], x[:, 0, :, None], list(x[:, 0, :, None]), pd.DataFrame(x[:, 0].T)):
        assert_same(ss.band_spectra(same), ss.band_spectra(x[:, 0]))


def test_a_short_path_changes_no_other(rng):
    paths = list(rng.normal(size=(5, 300)))
    more = ss.band_spectra([*paths, rng.normal(size=8)]).features()
    np.testing.assert_allclose(more[:5], ss.band_spectra(paths).features())
    assert np.isfinite(more).all()


def test_periodic_and_binary_paths_are_finite():
    t = np.arange(256)
    paths = [(-1.0) ** t, np.sin(t * np.pi / 2), t % 16 == 0, t == 0]
    assert np.isfinite(ss.band_spectra(paths).features()).all()


def test_bad_recordings_are_named(rng):
    x = rng.normal(size=(4, 3, 40))
    with pytest.raises(ValueError, match="transpose"):
        ss.band_spectra(x.swapaxes(1, 2))
    with pytest.raises(ValueError, match="same channels.*transpose"):
        ss.band_spectra([x[0].T, x[1].T[:30]])
    with pytest.raises(ValueError, match="0 is constant.*2 is too short.*3 is constant"):
        ss.band_spectra([0 * x[0], x[1], x[2, :, :5], 0 * x[3]])
    x[2, 1, 7] = np.nan
    with pytest.raises(ValueError, match=r"Series 2 \(channel 1\).*NaN.*position 7"):
        ss.band_spectra(x)


@pytest.mark.parametrize("run", [ss.pairwise_dissimilarity, ss.LikelihoodClustering(1).fit])
def test_a_method_for_one_channel_names_the_one_for_many(run, rng):
    x = rng.normal(size=(4, 3, 40))
    with pytest.raises(ValueError, match=r"\(4, 3, 40\).*SpectrumClustering"):
        run(x)
    assert repr(run(x[:, :1])) == repr(run(x[:, 0, :, None])) == repr(run(x[:, 0]))


def test_the_stored_spectra_are_those_of_the_recordings():
    try:
        paths, states = recordings.eeg()
    except FileNotFoundError:
        pytest.skip("The recordings have not been downloaded.")
    stored, stored_states = recordings.eeg_spectra()
    assert_same(ss.band_spectra(paths), stored, atol=1e-5)
    assert list(states) == list(stored_states)
