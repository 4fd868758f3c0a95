import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import binom
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score, silhouette_score

import selfsim as ss
from selfsim import plots, recordings
from selfsim.spectrum import _estimator, _graph, _valleys, _voting

TRUTH = np.arange(60) % 3


def scattered(rng, n=400, channels=1, truth=TRUTH):
    """Groups whose members differ in their coefficient and their size."""
    slopes = 0.65 * (truth - 1) + rng.uniform(-0.05, 0.05, len(truth))
    return np.array([rng.uniform(1, 1.3) * ss.ar1(a, n, n_paths=channels, rng=rng) for a in slopes])


def error(labels, truth=TRUTH):
    return ss.misclassification_rate(truth, labels[: len(truth)])


def test_it_finds_groups_whose_members_differ(rng):
    model = ss.SpectrumClustering().fit(paths := scattered(rng))
    assert (model.n_clusters_, error(model.labels_)) == (3, 0) and model.p_value_ < 0.01
    assert list(pickle.loads(pickle.dumps(model)).predict(paths)) == list(model.labels_)
    for n in (200, 3000):
        assert np.mean(model.predict(scattered(rng, n)) != TRUTH) < 0.05
    assert clone(model).set_params(n_clusters=2).fit(paths).p_value_ == model.p_value_


@pytest.mark.parametrize("count", [3, None])
def test_the_mixture_points_here_when_members_differ(count, rng):
    with pytest.warns(UserWarning, match="variance within clusters.*SpectrumClustering"):
        ss.LikelihoodClustering(count, max_clusters=20).fit(scattered(rng, 2000))


def test_groups_that_differ_only_in_how_channels_move_together(rng):
    x, truth = rng.normal(size=(40, 2, 400)), np.arange(40) % 2
    x[:, 1] = 0.6 * x[:, 1] + 0.8 * (2 * truth[:, None] - 1) * x[:, 0]
    assert error(ss.SpectrumClustering().fit_predict(x), truth) == 0


def test_spikes_count_unless_the_waveform_is_switched_off(rng):
    x = np.vstack([rng.normal(size=(20, 2000)), rng.laplace(size=(20, 2000)) ** 3])
    x, truth = x / x.std(axis=1, keepdims=True), np.arange(40) // 20
    assert error(ss.SpectrumClustering(2).fit_predict(x), truth) == 0
    assert error(ss.SpectrumClustering(2, waveform=False).fit_predict(x), truth) > 0.15


def test_a_continuum_seldom_passes_for_groups(rng):
    lines = [[ss.ar1(a, 300, rng=rng)[0] for a in rng.uniform(-0.8, 0.8, 50)] for _ in range(40)]
    p_values = np.array([ss.SpectrumClustering(2).fit(x).p_value_ for x in lines])
    assert np.sum(p_values <= 0.05) <= binom.ppf(0.999, 40, 0.05)
    with pytest.warns(UserWarning, match="only a continuum"):
        ss.SpectrumClustering().fit(lines[p_values.argmax()])


def test_a_valley_is_a_binomial_tail():
    first, second = np.r_[[0.0] * 9, -0.4, 0.4], np.r_[[1.0] * 7, 0.6, 1.4]
    assert _valleys.valley(first[:, None], second[:, None]) == pytest.approx(binom.cdf(2, 9, 0.5))


def test_repeats_and_outliers_make_no_cluster(rng):
    paths = scattered(rng)[:, 0]
    wild = rng.standard_cauchy((3, 400)) * [[1e-4], [1], [1e4]]
    for count in (3, None):
        labels = ss.SpectrumClustering(count).fit_predict([*paths, *wild, *[paths[4]] * 30])
        assert error(labels) == 0 and labels.max() == 2 and set(labels[-30:]) == {labels[4]}


@pytest.mark.parametrize("loudness", [True, False])
def test_a_dead_channel_leaves_a_path_in_its_group(loudness, rng):
    paths = scattered(rng, channels=3)
    paths[:6, 1] = 7.0
    model = ss.SpectrumClustering(loudness=loudness)
    with pytest.warns(UserWarning, match=r"0 \(channel 1\).*5 \(channel 1\).*dead"):
        assert error(model.fit_predict(paths)) == 0
    with pytest.warns(UserWarning, match="dead"):
        assert list(model.predict(paths[:3])) == [0, 1, 2]


def test_thirty_values_and_ragged_lengths(rng):
    truth = 2 * (np.arange(60) % 2)
    short = scattered(rng, 30, truth=truth)
    assert error(ss.SpectrumClustering(2).fit_predict(short), truth) < 0.1
    ragged = [x[:, : rng.integers(150, 2000)] for x in scattered(rng, 2000)]
    assert error(ss.SpectrumClustering().fit_predict(ragged)) < 0.05


def test_late_entrants_keep_their_names(rng):
    frame = pd.DataFrame(scattered(rng)[:, 0].T, pd.date_range("2020", periods=400)).add_prefix("s")
    frame.iloc[:250, :5] = frame.iloc[200:, 5:9] = np.nan
    labels = ss.SpectrumClustering(3).fit(frame).named_labels_
    assert list(labels.index) == list(frame) and error(labels.to_numpy()) == 0


@pytest.mark.filterwarnings("ignore:These paths may have no groups")
@pytest.mark.parametrize("n_paths", [1, 2, 3, 4, 7])
@pytest.mark.parametrize("distinct", [1, 2, 7])
def test_any_number_of_clusters_can_be_had(n_paths, distinct, rng):
    paths = rng.normal(size=(distinct, 50))[np.arange(n_paths) % distinct]
    for k in range(1, n_paths + 1):
        assert len(set(ss.SpectrumClustering(k).fit_predict(paths))) == k
    assert ss.SpectrumClustering().fit(paths).n_clusters_ <= min(n_paths, distinct)


def test_the_cap_is_kept_and_reported(rng):
    with pytest.warns(UserWarning, match="max_clusters"):
        assert ss.SpectrumClustering(max_clusters=2).fit(scattered(rng)).n_clusters_ == 2


def test_paths_beyond_the_graph_follow_their_neighbours(rng, monkeypatch):
    monkeypatch.setattr(_estimator, "_CLUSTERED", 35)
    assert error(ss.SpectrumClustering(3, random_state=0).fit_predict(scattered(rng))) == 0


def test_new_paths_need_the_same_channels(rng):
    paths = scattered(rng, channels=2) * [[1], [100]]
    frames = [pd.DataFrame(x.T, columns=["u", "v"]) for x in paths]
    model = ss.SpectrumClustering(3).fit(frames)
    assert list(model.predict([frame[["v", "u"]] for frame in frames])) == list(model.labels_)
    with pytest.raises(ValueError, match=r"should be \['u', 'v'\], and they are \[0\]"):
        model.predict(paths[0])


def test_it_tells_a_seizure_from_the_healthy():
    spectra, states = recordings.eeg_spectra()
    labels = ss.SpectrumClustering(5).fit_predict(spectra)
    assert not set(labels[states == "E"]) & set(labels[np.isin(states, ["A", "B"])])


def test_the_figure_peaks_at_each_rhythm_in_hertz(rng):
    tones = np.sin(2 * np.pi * np.outer([5, 20] * 10, np.arange(1000) / 100))
    model = ss.SpectrumClustering(2).fit(tones + rng.normal(size=tones.shape))
    plt.switch_backend("agg")
    (ax,) = plots.cluster_spectra(model, sampling_rate=100)
    peaks = [line.get_xdata()[line.get_ydata().argmax()] for line in ax.lines]
    plt.close()
    np.testing.assert_allclose(peaks, [5, 20], rtol=0.12)


def test_the_quick_scores_and_k_means_are_scikit_learns(rng):
    points, partitions = rng.normal(size=(60, 3)), list(rng.integers(0, [[2], [4], [9]], (3, 60)))
    expected = [[adjusted_rand_score(a, b) for b in partitions] for a in partitions[:2]]
    np.testing.assert_allclose(_voting._rand_indices(partitions[:2], partitions), expected)
    for labels in partitions:
        found = _voting._silhouette(cdist(points, points), labels)
        assert found == pytest.approx(silhouette_score(points, labels))
    theirs = KMeans(4, init=points[:4], tol=0).fit_predict(points)
    assert list(_graph.k_means(points, points[:4])) == list(theirs)
