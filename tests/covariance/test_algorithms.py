import itertools
import pickle

import literal
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform
from sklearn.base import clone

import selfsim as ss
from selfsim.covariance._algorithms import STARTS, k_medoids
from selfsim.covariance._estimator import ALGORITHMS

seeds = st.integers(0, 2**32)


def same(a, b):
    return ss.misclassification_rate(a, b) == 0


@given(seeds, st.integers(2, 14), st.sampled_from(STARTS), st.sampled_from([3, 10**9]))
def test_offline_follows_the_pseudocode_ties_included(seed, n, start, levels):
    d = squareform(np.random.default_rng(seed).integers(levels, size=n * (n - 1) // 2))
    for k in range(1, n + 1):
        labels = ss.cluster_offline(d, k, start=start)
        assert same(labels, literal.offline(d, k, start))
        assert set(labels) == set(range(k))


@given(seeds, st.integers(2, 14), st.sampled_from(STARTS))
def test_online_follows_the_pseudocode(seed, n, start):
    d = squareform(pdist(np.random.default_rng(seed).normal(size=(n, 2))))
    for k in range(2, n + 1):
        assert same(ss.cluster_online(d, k, start=start), literal.online(d, k, start))


@given(seeds)
def test_no_swap_improves_the_medoids(seed):
    d = squareform(pdist(np.random.default_rng(seed).normal(size=(12, 2))))
    labels = k_medoids(d, 3)
    members = [np.flatnonzero(labels == k) for k in range(3)]
    cost = sum(d[np.ix_(m, m)].sum(axis=1).min() for m in members)
    medoids = [m[d[np.ix_(m, m)].sum(axis=1).argmin()] for m in members]
    best = min(d[list(c)].min(axis=0).sum() for c in itertools.combinations(range(12), 3))
    assert best - 1e-12 <= cost <= d[medoids].min(axis=0).sum() + 0.2 * best


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_finds_clear_groups_one_cluster_or_n(algorithm, rng):
    truth = np.arange(9) % 3
    paths = rng.normal(size=(9, 400)) * 4.0 ** truth[:, None]
    options = {"measure": ss.Measure("central", "log-corr"), "algorithm": algorithm}
    for k, expected in [(3, truth), (1, [0] * 9), (9, range(9))]:
        assert list(ss.CovarianceClustering(k, **options).fit_predict(paths)) == list(expected)


def test_duplicates_still_give_the_clusters_asked_for(rng):
    d = ss.pairwise_dissimilarity([rng.normal(size=20)] * 5)
    assert list(ss.cluster_offline(d, 3)) == list(ss.cluster_online(d, 3)) == [0, 1, 2, 0, 0]


def test_online_takes_columns_in_order_of_arrival(rng):
    frame = pd.DataFrame(rng.normal(size=(40, 12)), columns=list("abcdefghijkl"))
    for i in range(12):
        frame.iloc[: 11 - i, i] = np.nan
    model = ss.CovarianceClustering(3, algorithm="online").fit(frame)
    assert same(model.labels_[::-1], ss.cluster_online(model.dissimilarities_[::-1, ::-1], 3))
    assert list(model.named_labels_.index) == list(frame)


def test_the_estimator_clones_and_pickles(rng):
    model = ss.CovarianceClustering(2, measure=ss.Measure("raw"), algorithm="average")
    model.fit(rng.normal(size=(6, 30)))
    assert clone(model).get_params() == model.get_params()
    assert not hasattr(clone(model), "labels_")
    assert list(pickle.loads(pickle.dumps(model)).labels_) == list(model.labels_)
