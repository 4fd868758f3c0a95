import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal, special, stats
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import selfsim as ss
from selfsim import data, studies
from selfsim.covariance import _likelihood


def two_groups(rng, n=300, n_paths=6):
    return np.vstack([ss.ar1(a, n, n_paths=n_paths, rng=rng) for a in (-0.5, 0.5)])


def test_probabilities_are_those_of_the_gaussian_model(rng):
    model = ss.LikelihoodClustering(2).fit(two_groups(rng))
    assert (model.order_, model.n_blocks_) == (1, 1)
    assert_allclose(model.coefficients_.ravel(), [-0.5, 0.5], atol=4 * np.sqrt(0.75 / 1800))
    x = np.array([0.3, -1.0, 0.1, 0.9, 0.4, -0.7])
    a, variances = model.coefficients_.ravel(), model.variances_.ravel()
    body = stats.norm.logpdf(x[1:, None], a * x[:-1, None], np.sqrt(variances)).sum(axis=0)
    head = stats.norm.logpdf(x[0], 0, 1 / model._filters[:, 0, 0, 0])
    expected = special.softmax(np.log(model.weights_) + head + body)
    assert_allclose(model.predict_proba([x + 7])[0], expected)


@pytest.mark.parametrize(
    ("study", "n", "options"),
    [("fgn", 150, {"mesh": 1 / 150}), ("ar1", 1000, {}), ("mbm", 150, {}), ("rotation", 250, {})],
)
def test_it_finds_the_papers_five_groups(study, n, options, rng):
    paths, truth = studies.draw(study, n, rng=rng, **options)
    model = ss.LikelihoodClustering().fit(paths)
    assert list(model.labels_) == list(truth) == list(model.predict(paths))
    assert (model.n_blocks_ > 1) == (study == "mbm")


def test_it_finds_a_difference_at_lag_twelve_alone(rng):
    filters = [[1, *[0] * 11, a] for a in (-0.4, 0.4)] * 8
    model = ss.LikelihoodClustering().fit(
        [signal.lfilter([1], a, rng.normal(size=400)) for a in filters]
    )
    assert (list(model.labels_), model.order_) == ([0, 1] * 8, 12)


@pytest.mark.parametrize("freedom", [3, 1000])
def test_one_group_is_one_cluster_even_with_heavy_tails(freedom, rng):
    draws = signal.lfilter([1], [1, -0.4], rng.standard_t(freedom, (10, 30, 200)))
    assert sum(ss.LikelihoodClustering().fit(paths).n_clusters_ == 1 for paths in draws) >= 8


def test_short_paths_count_for_less(rng):
    paths = two_groups(rng)
    long = ss.LikelihoodClustering(2).fit(paths)
    ragged = ss.LikelihoodClustering(2).fit([*paths, *rng.normal(size=(6, 3))])
    assert list(ragged.labels_[:12]) == list(long.labels_)
    assert_allclose(ragged.coefficients_, long.coefficients_, atol=0.02)
    sure = [long.predict_proba([paths[0, :n]])[0, 0] for n in (2, 300)]
    assert sure[0] < 0.99 < sure[1]


def test_dated_series_are_placed_by_their_dates(rng):
    size = np.repeat([[1, 5], [5, 1]], 100, axis=0)[:, [0, 1] * 5]
    frame = pd.DataFrame(size * rng.normal(size=size.shape), pd.date_range("2020", periods=200))
    frame.iloc[:120, 8:] = np.nan
    model = ss.LikelihoodClustering().fit(frame)
    assert list(model.named_labels_) == list(model.predict(frame[150:])) == [0, 1] * 5
    assert list(model.predict(frame[150:].to_numpy().T)) == [1, 0] * 5


def test_offset_and_scale_change_nothing(rng):
    paths = studies.draw("ar1", 100, per_group=4, rng=rng)[0]
    labels = [ss.LikelihoodClustering(3).fit_predict(x) for x in (paths, paths + 1e8, paths * 1e-8)]
    assert list(labels[0]) == list(labels[1]) == list(labels[2])


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.integers(0, 2**32), st.lists(st.integers(2, 40), min_size=1, max_size=6), st.data())
def test_any_number_of_clusters_is_filled_whatever_the_paths(seed, lengths, choose):
    rng = np.random.default_rng(seed)
    kinds = [rng.standard_cauchy, np.arange, lambda n: np.arange(n) % 2, lambda n: np.eye(n)[0]]
    paths = [rng.choice(kinds)(n) * 10.0 ** rng.integers(-8, 8) for n in lengths]
    k = choose.draw(st.integers(1, len(paths)))
    model = ss.LikelihoodClustering(k).fit(paths)
    assert set(model.labels_) == set(range(k))
    assert_allclose(model.predict_proba(paths).sum(axis=1), 1)


def test_a_model_chosen_on_a_sample_labels_every_path(rng, monkeypatch):
    monkeypatch.setattr(_likelihood, "_SEARCHED", 20)
    labels = ss.LikelihoodClustering(random_state=0).fit_predict(two_groups(rng, n_paths=50))
    assert list(labels) == [0] * 50 + [1] * 50


def test_real_data_warn_at_the_largest_number():
    rates = data.exchange_rates().loc["2020":].dropna(axis=1).drop(columns="BGN")
    with pytest.warns(UserWarning, match="4 clusters, the largest number allowed"):
        ss.LikelihoodClustering(max_clusters=4).fit(np.log(rates).diff())


def test_it_clones_pickles_and_must_be_fitted(rng):
    paths = two_groups(rng)
    model = ss.LikelihoodClustering(2, random_state=1).fit(paths)
    assert list(pickle.loads(pickle.dumps(model)).predict(paths)) == list(model.labels_)
    with pytest.raises(NotFittedError):
        clone(model).predict(paths)


@pytest.mark.parametrize("algorithm", ["offline", "online", "average", "k-medoids"])
def test_the_silhouette_finds_clear_groups(algorithm, rng):
    x = np.arange(20) % 4 + rng.normal(0, 0.02, 20)
    assert ss.choose_n_clusters(abs(x - x[:, None]), algorithm=algorithm) == 4
