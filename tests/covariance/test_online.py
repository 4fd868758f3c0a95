import itertools
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import squareform

import selfsim as ss
from selfsim import data
from selfsim.covariance._measure import MOMENTS, TRANSFORMS

measures = st.builds(
    ss.Measure,
    st.sampled_from(MOMENTS),
    st.sampled_from(TRANSFORMS),
    st.sampled_from([1, 2]),
    st.sampled_from([None, None, 5, 33]),
    st.sampled_from(["geometric", "geometric", "all"]),
)
# The dimension grows at 8, 21, 55 and 149 values.
cuts = st.lists(st.integers(0, 160) | st.sampled_from([7, 8, 20, 21, 54, 55, 148, 149]), max_size=6)
DAYS = pd.bdate_range("2020", periods=160)


@given(measures, st.lists(cuts, min_size=2, max_size=4), st.integers(0, 999), st.booleans())
def test_any_cuts_of_a_dict_give_the_batch_result(measure, every_cut, seed, saved):
    rng = np.random.default_rng(seed)
    paths = [rng.normal(0.3, 1 + k, rng.integers(40, 161)) for k in range(len(every_cut))]
    pieces = [np.split(x, sorted(at)) for x, at in zip(paths, every_cut, strict=True)]
    model = ss.OnlineClustering(2, measure=measure)
    for call in itertools.zip_longest(*pieces):
        model.partial_fit({k: piece for k, piece in enumerate(call) if piece is not None})
        model = pickle.loads(pickle.dumps(model)) if saved else model
    d = ss.pairwise_dissimilarity(paths, measure)
    assert_allclose(model.dissimilarities_, d, 1e-8)
    assert ss.misclassification_rate(ss.cluster_online(d / (1 + d), 2), model.labels_) == 0


@given(measures, cuts, st.integers(0, 999))
def test_any_cuts_of_a_table_give_the_batch_result(measure, at, seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(160, 5)), DAYS, list("abcde"))
    for k in range(1, 5):
        table.iloc[: rng.integers(50), k] = table.iloc[rng.integers(100, 200) :, k] = np.nan
    model = ss.OnlineClustering(2, measure=measure)
    for low, high in itertools.pairwise([0, *sorted(at), 160]):
        model.partial_fit(table[low:high])
    assert_allclose(model.dissimilarities_, ss.pairwise_dissimilarity(table, measure), 1e-8)


def test_single_values_of_a_large_mean(rng):
    x = 1e8 + rng.normal(size=(3, 60))
    model = ss.OnlineClustering(2, measure=ss.Measure("central", "log-corr", offsets="geometric"))
    for values in x.T:
        model.partial_fit(dict(zip("abc", values, strict=True)))
    assert_allclose(model.dissimilarities_, ss.pairwise_dissimilarity(x, model.measure), 1e-6)


def test_tables_with_no_index_of_their_own_follow_each_other(rng):
    x = rng.normal(size=(90, 3))
    model = ss.OnlineClustering(2).partial_fit(pd.DataFrame(x[:30]))
    model.partial_fit(pd.DataFrame(x[30:60])).partial_fit(x[60:].T)
    assert_allclose(model.dissimilarities_, ss.pairwise_dissimilarity(x.T, model.measure))


@pytest.mark.parametrize("as_text", [False, True])
def test_hours_in_a_zone_may_come_one_at_a_time(as_text, rng):
    hours = pd.date_range("2024-03-29", periods=80, freq="h", tz="Europe/Paris")
    table = pd.DataFrame(rng.normal(size=(80, 2)), hours.astype(str) if as_text else hours)
    model = ss.OnlineClustering(2)
    for row in range(80):
        model.partial_fit(table[row : row + 1])
    assert_allclose(model.dissimilarities_, ss.pairwise_dissimilarity(table, model.measure))


def test_a_newcomer_may_bring_its_past(rng):
    table = pd.DataFrame(rng.normal(size=(160, 3)), DAYS, list("abc"))
    model = ss.OnlineClustering(2).partial_fit(table[["a", "b"]]).partial_fit({"c": table["c"]})
    assert_allclose(model.dissimilarities_, ss.pairwise_dissimilarity(table, model.measure))


def test_paths_wait_until_they_can_be_placed(rng):
    model = ss.OnlineClustering(3, measure=ss.Measure("central", "log-corr", offsets="geometric"))
    model.partial_fit({"a": [1, 2], "flat": [1, 1, 1], "none": []})
    assert list(model.labels_) == [-1] * 3 and model.n_clusters_ == 0
    assert list(model.partial_fit({"a": 0, "flat": 1}).labels_) == [0, -1, -1]
    assert list(model.partial_fit({"flat": 5}).labels_) == [0, 1, -1]
    assert list(model.partial_fit({"none": rng.normal(size=9)}).labels_) == [0, 1, 2]


def test_a_cluster_keeps_its_number_when_the_first_path_leaves_it(rng):
    sizes = dict(zip("abcde", [1, 4, 1, 4, 1], strict=True))
    model = ss.OnlineClustering(2)
    model.partial_fit({name: size * rng.normal(size=100) for name, size in sizes.items()})
    assert list(model.labels_) == [0, 1, 0, 1, 0]
    model.partial_fit({k: size * rng.normal(size=5000) for k, size in (sizes | {"a": 4}).items()})
    assert list(model.labels_) == [1, 1, 0, 1, 0]
    assert list(model.predict(rng.normal(size=(2, 500)) * [[4], [1]])) == [1, 0]


BAD_CALLS = {
    "NaN": (lambda t: t[100:].assign(b=t["b"].mask(t.index == t.index[110])), "'b' has a missing"),
    "infinity": (lambda t: t[100:].assign(c=np.inf), "'c' has an infinite"),
    "text": (lambda t: t[100:].assign(c="x"), "'c' holds 'x'"),
    "the same rows": (lambda t: t[99:], "'a' goes back in time"),
    "unsorted": (lambda t: t[100:][::-1], "do not ascend"),
    "a gap": (lambda t: t[100:].assign(a=t["a"][105:]), "'a' lacks values"),
    "a Saturday": (lambda t: {"d": t["a"][:9].shift(1, freq="D")}, "'d' goes back"),
    "no dates": (lambda t: {"a": [1.0, 2.0]}, "time is in dates"),
    "an array": (lambda t: t[100:].to_numpy(), "has 3 paths, and these rows are 60"),
    "channels": (lambda t: {"a": np.ones((2, 5))}, "one channel"),
}


@pytest.mark.parametrize(("spoil", "cause"), BAD_CALLS.values(), ids=BAD_CALLS)
def test_a_bad_call_changes_nothing(spoil, cause, rng):
    table = pd.DataFrame(rng.normal(size=(160, 3)), DAYS, list("abc"))
    model = ss.OnlineClustering(2).partial_fit(table[:100])
    before = pickle.dumps(model)
    with pytest.raises(ValueError, match=cause):
        model.partial_fit(spoil(table))
    assert pickle.dumps(model) == before
    model.partial_fit(table[100:])
    assert_allclose(model.dissimilarities_, ss.pairwise_dissimilarity(table, model.measure))


def test_an_array_the_wrong_way_round_is_refused(rng):
    model = ss.OnlineClustering(2).partial_fit(rng.normal(size=(4, 50)))
    for shape in [(10, 4), (3, 10)]:
        with pytest.raises(ValueError, match="has 4 paths"):
            model.partial_fit(rng.normal(size=shape))


def test_holes_prices_and_a_new_measure_are_noticed(rng):
    table = pd.DataFrame(rng.normal(size=(160, 3)), DAYS)
    model = ss.OnlineClustering(2).partial_fit(table[:60])
    with pytest.warns(ss.InputWarning, match="Rows are absent"):
        model.partial_fit(table[100:])
    with pytest.raises(ValueError, match="measure has changed"):
        model.set_params(measure=ss.Measure("raw")).partial_fit(table[:0])
    with pytest.warns(ss.InputWarning, match="wanders like a price"):
        for day in DAYS[:70]:
            prices = 100 + table.cumsum().loc[[day]]
            model.fit(prices) if day == DAYS[0] else model.partial_fit(prices)


def test_currencies_that_never_met_are_clustered():
    returns = ss.to_returns(data.exchange_rates()[["USD", "DKK", "CYP", "BRL", "GBP"]])
    model = ss.OnlineClustering(2, measure=ss.Measure("central", "log-corr", offsets="geometric"))
    with pytest.warns(ss.InputWarning, match="share too few times"):
        for _, year in returns.groupby(returns.index.year):
            model.partial_fit(year)
    labels = model.named_labels_
    assert labels["DKK"] != labels["USD"] == labels["BRL"] == labels["GBP"]
    assert np.isnan(model.dissimilarities_).sum() == 2 and labels.min() == 0


@pytest.mark.parametrize("coefficients", [(0.5,), (-0.5, 0.5), (-0.6, 0, 0.6)])
def test_the_number_is_found_beside_newcomers(coefficients, rng):
    right = 0
    for _ in range(20):
        kinds = coefficients * 5
        model = ss.OnlineClustering(None)
        model.partial_fit({k: ss.ar1(a, 4000, rng=rng)[0] for k, a in enumerate(kinds)})
        model.partial_fit({f"new {n}": ss.ar1(kinds[0], n, rng=rng)[0] for n in (5, 50, 200)})
        right += model.n_clusters_ == len(coefficients)
    assert right >= 15  # a rate of 0.95 falls short of this once in 3,000 times


def test_with_a_window_the_silhouette_chooses(rng):
    model = ss.OnlineClustering(None, measure=ss.Measure("raw", "log-corr", window=20))
    labels = model.fit_predict(rng.normal(size=(9, 300)) * np.tile([1, 5, 25], 3)[:, None])
    assert_array_equal(labels, [0, 1, 2] * 3)


@pytest.mark.parametrize("draw", [lambda r, s: r.normal(size=s), lambda r, s: r.standard_t(3, s)])
def test_geometric_offsets_are_within_a_hundredth(draw, rng):
    x, measure = draw(rng, (60, 1000)), ss.Measure("central", "log-corr")
    near = squareform(ss.pairwise_dissimilarity(x, replace(measure, offsets="geometric")))
    errors = np.abs(near / squareform(ss.pairwise_dissimilarity(x, measure)) - 1)
    assert 0 < np.quantile(errors, 0.99) < 0.01
