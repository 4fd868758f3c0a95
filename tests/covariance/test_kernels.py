"""The fast dissimilarity against the formulas. These run again with NUMBA_DISABLE_JIT=1."""

import dataclasses
import itertools

import literal
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import selfsim as ss
from selfsim.covariance import _dissimilarity, _mixture
from selfsim.covariance._measure import MOMENTS, TRANSFORMS

every_measure = pytest.mark.parametrize(
    "measure", [ss.Measure(*pair) for pair in itertools.product(MOMENTS, TRANSFORMS)], ids=str
)


@every_measure
@pytest.mark.parametrize("n", [2, 3, 8, 23])
def test_agrees_with_the_formula(measure, n, rng):
    x, y = rng.normal(0.3, [[1], [2]], (2, n))
    expected = literal.dissimilarity(x, y, measure, exact=True)
    assert_allclose(ss.dissimilarity(x, y, measure), expected, rtol=1e-9)


@every_measure
def test_five_nested_dimensions_agree_across_blocks(measure, rng, monkeypatch):
    monkeypatch.setattr(_dissimilarity, "_MOST_STEPS", 16)
    # Nearly flat weights, so that the last offsets and dimensions count as much as the first.
    measure = dataclasses.replace(measure, weight_power=0.01)
    x, y = rng.normal(0.3, [[1], [2]], (2, 150))
    assert_allclose(
        ss.dissimilarity(x, y, measure), literal.dissimilarity(x, y, measure), rtol=1e-9
    )


@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize(("power", "window"), [(2, None), (0.75, 9), (1, 1), (1, 12)])
def test_weights_and_windows(transform, power, window, rng):
    measure = ss.Measure("mean+central", transform, power, window)
    x, y = rng.normal(size=12), rng.normal(size=15)
    expected = literal.dissimilarity(x, y, measure, exact=True)
    assert_allclose(ss.dissimilarity(x, y, measure), expected, rtol=1e-9)


@every_measure
@pytest.mark.parametrize("values", [(0, 1), (0.1, 0.3), (-0.7, 0.7), (0.1, 0.7)])
def test_moments_that_vanish_exactly_do_so(measure, values, rng):
    # Raw moments of size 1e12 would differ only in their last digits, in any implementation.
    offset = 1e6 if values == (0.1, 0.7) and measure.moments != "raw" else 0
    x, y = rng.choice(values, (2, 24)) + offset
    x[-7:] = x[-1]
    expected = literal.dissimilarity(x, y, measure, exact=True)
    assert_allclose(ss.dissimilarity(x, y, measure), expected, rtol=1e-9, atol=1e-9)


def test_ragged_pairs_use_their_common_prefix(rng):
    paths = [rng.normal(size=n) for n in (9, 4, 12, 9, 1, 9, 12, 7, 9, 12, 5)]
    expected = [[literal.dissimilarity(x, y, ss.Measure()) for y in paths] for x in paths]
    assert_allclose(ss.pairwise_dissimilarity(paths), expected, rtol=1e-9)


def test_columns_use_the_dates_that_both_cover(rng):
    frame = pd.DataFrame(rng.normal(size=(16, 14)), pd.date_range("2020", periods=16))
    for column in frame:
        frame.iloc[: rng.choice([0, 2, 5]), column] = np.nan
        frame.iloc[rng.choice([10, 13, 16]) :, column] = np.nan
    d = ss.pairwise_dissimilarity(frame)
    for i, j in itertools.combinations(frame, 2):
        x, y = frame[[i, j]].dropna().to_numpy().T
        assert_allclose([d[i, j], d[j, i]], literal.dissimilarity(x, y, ss.Measure()), rtol=1e-9)
    assert ss.dissimilarity(frame[0].dropna(), frame[5].dropna()) == d[0, 5]


@pytest.mark.parametrize("window", [None, 21])
def test_threads_and_blocks_change_nothing(window, rng, monkeypatch):
    paths, measure = rng.normal(size=(11, 24)), ss.Measure(transform="log-corr", window=window)
    alone = ss.pairwise_dissimilarity(paths, measure)
    monkeypatch.setattr(_dissimilarity, "_SMALL_JOB", 0)
    monkeypatch.setattr(_dissimilarity, "_ROWS", 3)
    monkeypatch.setattr(_dissimilarity, "_MOST_STEPS", 5)
    assert_allclose(ss.pairwise_dissimilarity(paths, measure), alone, rtol=1e-13)


@every_measure
@pytest.mark.parametrize(("power", "window"), [(0.01, None), (1, None), (1, 57)])
def test_geometric_offsets_agree_with_their_formula(measure, power, window, rng):
    measure = dataclasses.replace(measure, weight_power=power, window=window, offsets="geometric")
    x, y = rng.normal(0.3, [[1], [2]], (2, 58))
    expected = literal.dissimilarity(x, y, measure)
    assert_allclose(ss.dissimilarity(x, y, measure), expected, rtol=1e-9)
    exact = ss.dissimilarity(x, y, dataclasses.replace(measure, offsets="all"))
    assert abs(expected / exact - 1) > 1e-7  # the bins do come into play


@pytest.mark.parametrize("transform", TRANSFORMS)
def test_geometric_offsets_on_spans_of_every_kind(transform, rng):
    frame = pd.DataFrame(rng.normal(size=(70, 11)))
    for column in frame:
        frame.iloc[: rng.choice([0, 2, 15, 30]), column] = np.nan
        frame.iloc[rng.choice([36, 50, 70]) :, column] = np.nan
    measure = ss.Measure(transform=transform, offsets="geometric")
    d = ss.pairwise_dissimilarity(frame, measure)
    for i, j in itertools.combinations(frame, 2):
        expected = ss.dissimilarity(*frame[[i, j]].dropna().to_numpy().T, measure)
        assert_allclose([d[i, j], d[j, i]], expected, rtol=1e-9)


@every_measure
def test_geometric_offsets_keep_a_constant_stretch_and_a_large_mean(measure, rng):
    x, y = rng.choice([0.1, 0.7], (2, 24)) + (0 if measure.moments == "raw" else 1e6)
    x[-7:] = x[-1]
    found = ss.dissimilarity(x, y, dataclasses.replace(measure, offsets="geometric"))
    assert_allclose(found, literal.dissimilarity(x, y, measure, exact=True), 1e-7, 1e-9)


@pytest.mark.parametrize(("key", "transform"), [("identity", "identity"), ("log_abs", "log-abs")])
def test_agrees_with_the_authors_code(authors, key, transform):
    case = authors["covariance"]
    d = ss.pairwise_dissimilarity(case["paths"], ss.Measure("raw", transform))
    assert_allclose(d, case[f"raw_{key}"], rtol=1e-9)
    labels = ss.cluster_offline(d, case["n_clusters"])
    assert ss.misclassification_rate(case[f"raw_{key}_offline_labels"], labels) == 0


@pytest.mark.parametrize("order", [0, 1, 4])
def test_lag_products_agree_with_their_definition(order, rng):
    lengths, start, breaks = np.array([20, 3, 9]), np.array([0, 6, 8]), np.array([2, 11])
    values, begin = rng.normal(size=32), np.array([0, 20, 23])
    sums, counts = np.zeros((3, 3, order + 1, order + 1)), np.zeros((3, 3))
    for i in range(3):
        for t in range(order, lengths[i]):
            run, block = values[begin[i] + t - order :][: order + 1], sum(breaks <= start[i] + t)
            sums[i, block] += np.outer(run, run)
            counts[i, block] += 1
    found = _mixture.lag_products(values, begin, lengths, start, order, breaks)
    assert_allclose(found[0], sums, atol=1e-12)
    assert_allclose(found[1], counts)
