"""Recordings as they come: nested and rare groups, rates, hums, drifts and strangers."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.signal import detrend
from scipy.stats import binom

import selfsim as ss
from selfsim import plots

plt.switch_backend("agg")
pytestmark = pytest.mark.filterwarnings("ignore:These paths may have no groups")


def rhythm(rng, hertz, n_paths, rate=250, seconds=4):
    """Gaussian noise with a peak at that frequency, and the same power per hertz at any rate."""
    n = rate * seconds
    f = np.fft.rfftfreq(n, 1 / rate)
    power = 1 / (1 + ((f - hertz) / 1.5) ** 2) + 0.3 / (1 + f)
    return np.fft.irfft(np.fft.rfft(rng.normal(size=(n_paths, n))) * np.sqrt(power * rate), n)


def timed(paths, rate):
    index = pd.to_timedelta(np.arange(paths.shape[1]) / rate, "s")
    return [pd.DataFrame({"x": x}, index) for x in paths]


def exact(labels, sizes):
    truth = np.repeat(range(len(sizes)), sizes)
    return ss.misclassification_rate(truth, labels[: len(truth)]) == 0


CASES = {
    "the nearest pieces join": (
        lambda r: r.normal(size=(40, 5000)) * np.repeat([1, 1.5, 1000, 1500], 10)[:, None],
        [20, 20],
    ),
    "10 in 400": (lambda r: [*rhythm(r, 6, 390), *10 * rhythm(r, 30, 10)], [390, 10]),
    "8 in 300": (
        lambda r: [*rhythm(r, 6, 146), *rhythm(r, 12, 146), *rhythm(r, 30, 8)],
        [146, 146, 8],
    ),
    "a wild outlier": (
        lambda r: [*rhythm(r, 6, 20), *rhythm(r, 12, 20), 1e4 * r.standard_cauchy(1000)],
        [20, 20],
    ),
}


@pytest.mark.parametrize(("draw", "sizes"), CASES.values(), ids=CASES)
def test_groups_are_found_nine_times_in_ten(draw, sizes, rng):
    model = ss.SpectrumClustering(len(sizes))
    assert sum(exact(model.fit_predict(draw(rng)), sizes) for _ in range(10)) >= 9


def test_the_tree_shows_the_levels(rng):
    model = ss.SpectrumClustering(4).fit(CASES["the nearest pieces join"][0](rng))
    assert sorted(map(sorted, model.tree_[:2, :2].tolist())) == [[0, 1], [2, 3]]
    assert model.tree_[2, 2] > 5 * model.tree_[1, 2]
    names = [text.get_text() for text in plots.dendrogram(model).get_yticklabels()]
    plt.close()
    assert sorted(names) == [f"{k} (10)" for k in range(4)]
    with pytest.raises(ValueError, match="two clusters or more"):
        plots.dendrogram(model.set_params(n_clusters=1).fit(rng.normal(size=(5, 99))))


def test_two_rates_are_not_two_groups(rng):
    alarms = 0
    for _ in range(20):
        paths = timed(rhythm(rng, 10, 20), 250) + timed(rhythm(rng, 10, 20, 200), 200)
        with pytest.warns(ss.InputWarning, match="from 200 to 250 Hz.*below 80 Hz"):
            model = ss.SpectrumClustering(2).fit(paths)
        alarms += model.p_value_ < 0.05
    assert alarms <= binom.ppf(0.999, 20, 0.05)
    assert model.spectra_.sampling_rate == pytest.approx(200)


@pytest.mark.parametrize("rate", [500, 100])
@pytest.mark.parametrize("indexed", [True, False])
def test_new_paths_may_have_another_rate(rate, indexed, rng):
    fitted = np.vstack([rhythm(rng, 5, 15), rhythm(rng, 10, 15)])
    model = ss.SpectrumClustering(2, sampling_rate=None if indexed else 250)
    model.fit(timed(fitted, 250) if indexed else fitted)
    new = [x["x"] for hertz in (10, 5) for x in timed(rhythm(rng, hertz, 10, rate), rate)]
    with pytest.warns(ss.InputWarning, match="not at the model's rate of 250 Hz"):
        assert list(model.predict([*new, fitted[0]])) == [1] * 10 + [0] * 11


def test_spectra_and_plots_are_in_hertz(rng):
    model = ss.SpectrumClustering(1).fit(timed(rhythm(rng, 20, 9), 250))
    peak = model.spectra_.hertz[model.spectra_.log_power.mean(axis=(0, 1)).argmax()]
    (ax,) = plots.cluster_spectra(model)
    drawn = ax.lines[0].get_xdata()[ax.lines[0].get_ydata().argmax()]
    assert ax.figure.get_supxlabel() == "frequency (Hz)"
    plt.close()
    assert peak == pytest.approx(20, abs=2) and drawn == pytest.approx(peak)
    with pytest.raises(ValueError, match="rate is unknown"):
        _ = ss.band_spectra(rhythm(rng, 20, 2)).hertz


@pytest.mark.parametrize(
    "remedy", [{"exclude": [50, 60]}, {"exclude": [(48, 62)]}, {"frequencies": (1, 40)}]
)
def test_a_hum_can_be_left_out(remedy, rng):
    paths = np.vstack([rhythm(rng, hertz, 10) for hertz in (8, 10, 8, 10)])
    phases = np.outer(np.repeat([50, 60], 20), np.arange(1000) / 250) + rng.random((40, 1))
    paths += 0.5 * paths.std() * np.sin(2 * np.pi * phases)
    assert exact(ss.SpectrumClustering(2).fit_predict(paths), [20, 20])
    model = ss.SpectrumClustering(2, sampling_rate=250, **remedy).fit(paths)
    assert ss.misclassification_rate(np.arange(40) // 10 % 2, model.labels_) <= 0.05
    assert list(model.predict(paths)) == list(model.labels_)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"exclude": 50}, "Give sampling_rate"),
        ({"frequencies": (40, 1), "sampling_rate": 250}, "lower and a higher"),
        ({"frequencies": (200, 300), "sampling_rate": 250}, "0.25 to 125 Hz"),
        ({"sampling_rate": 0}, "sampling_rate must"),
    ],
)
def test_bad_frequencies_are_refused(options, cause, rng):
    with pytest.raises(ValueError, match=cause):
        ss.band_spectra(rhythm(rng, 10, 3), **options)


@pytest.mark.parametrize("size", [6, 30])
def test_a_drift_is_announced_and_its_remedy_helps(size, rng):
    paths = np.vstack([rhythm(rng, 6, 20), rhythm(rng, 12, 20)])
    paths += size * paths.std() * rng.uniform(-1, 1, (40, 1)) * np.linspace(-0.5, 0.5, 1000)
    with pytest.warns(ss.InputWarning, match="a drift.*detrend|removing a trend"):
        ss.SpectrumClustering(2).fit(paths)
    assert exact(ss.SpectrumClustering(2).fit_predict(detrend(paths)), [20, 20])


def test_strangers_are_announced(rng):
    model = ss.SpectrumClustering(3).fit(np.vstack([rhythm(rng, f, 20) for f in (6, 12, 24)]))
    members, strangers = rhythm(rng, 12, 10), rhythm(rng, 60, 10)
    assert list(model.predict(members)) == [1] * 10
    assert model.strangeness(members).max() < 1.5 < model.strangeness(strangers).min()
    with pytest.warns(ss.ResultWarning, match="Series 10, 11.*like no fitted cluster"):
        model.predict([*members, *strangers])
