from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import selfsim as ss
from selfsim import data

pytestmark = pytest.mark.filterwarnings("ignore:Dropped", "ignore:Filled")
LOG_CORR = ss.Measure("central", "log-corr")
METHODS = [
    ss.CovarianceClustering(1, measure=LOG_CORR).fit,
    ss.LikelihoodClustering(1).fit,
    ss.SpectrumClustering(1).fit,
    ss.estimate_hurst,
]
FAULTS = {
    "none": lambda x: x,
    "short gap": lambda x: x.mask(x.index.isin(x.index[50:53])),
    "long gap": lambda x: x.mask(x.index.isin(x.index[50:60])),
    "empty": lambda x: x * np.nan,
    "constant": lambda x: 0 * x + 1,
    "line": lambda x: 0 * x + np.arange(1, 101),
    "infinite": lambda x: x.mask(x.index == x.index[7], np.inf),
    "text": lambda x: x.astype(object).mask(x.index == x.index[7], "n/a"),
    "short": lambda x: x[:20],
    "early": lambda x: x[:45],
    "late": lambda x: x[55:],
}


def panel(faults, seed=0, prices=False):
    x = np.random.default_rng(seed).normal(size=(100, len(faults)))
    table = pd.DataFrame(
        np.exp(x.cumsum(axis=0) / 99) if prices else x, pd.bdate_range("2020", periods=100)
    )
    columns = {f"{fault} {k}": FAULTS[fault](table[k]) for k, fault in enumerate(faults)}
    return pd.DataFrame(columns, table.index)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=15)
@given(st.lists(st.sampled_from(list(FAULTS)), max_size=8), st.integers(0, 99), st.booleans())
def test_every_method_accepts_what_is_left(faults, seed, prices):
    table = panel(["none", "none", *faults], seed, prices)
    usable = ss.drop_unusable(table)
    sound = sum(map(faults.count, ["none", "short gap"]))
    assert usable.shape[1] == 2 + sound + max(faults.count("early"), faults.count("late"))
    pd.testing.assert_frame_equal(ss.drop_unusable(usable), usable)
    for method in METHODS:
        method(usable)
        method(ss.to_returns(usable) if prices else usable)


@pytest.mark.parametrize("method", [*METHODS, ss.pairwise_dissimilarity, ss.band_spectra])
def test_one_error_names_all_that_would_be_dropped(method):
    table = panel(list(FAULTS))
    with pytest.raises(TypeError, match="drop_unusable") as error:
        method(table)
    reasons = ss.drop_unusable(table, return_reasons=True)[1]
    assert len(reasons) == 8
    assert all(f"'{name}'" in str(error.value) for name in reasons.index)
    assert "'none 0'" not in str(error.value)


@pytest.mark.parametrize("method", METHODS)
def test_constant_series_are_named_together(method):
    with pytest.raises(ValueError, match="'constant 0' is const.*'constant 2' is const.*drop_unus"):
        method(panel(["constant", "none", "constant"]))


def test_the_error_for_too_few_common_dates_names_the_fewest():
    table = panel(["late", "early", "early", "late", "early"])
    with pytest.raises(ValueError, match="'late 0' shares 0 .* 'early 1'.*'late 3' shares 0 "):
        ss.CovarianceClustering(2).fit(table)


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(4, 20)), min_size=2, max_size=7))
def test_no_larger_set_of_series_shares_enough_dates(spans):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(np.nan, range(50), range(len(spans)))
    for k, (start, n) in enumerate(spans):
        table.iloc[start : start + n, k] = rng.normal(size=n)
    shared = table.notna().T.astype(int) @ table.notna().astype(int)

    def suits(columns):
        return all(shared.loc[a, b] >= 4 for a, b in combinations(columns, 2))

    kept = list(ss.drop_unusable(table, prices=False, shortest=4, shared=4))
    assert suits(kept) and not any(map(suits, combinations(table, len(kept) + 1)))


def test_gaps_get_the_last_price_or_the_mean_return_and_it_is_said():
    for prices in (True, False):
        table = panel(["short gap", "none"], prices=prices)
        before, x = table.copy(), table.iloc[:, 0]
        with pytest.warns(UserWarning, match="Filled 3 missing values in 'short gap 0'"):
            assert_allclose(
                ss.drop_unusable(table).iloc[:, 0], x.fillna(x.iloc[49] if prices else x.mean())
            )
        assert list(ss.drop_unusable(table, longest_gap=0)) == ["none 1"]
        pd.testing.assert_frame_equal(table, before)
    table.iloc[::2, 1] = np.nan
    with pytest.warns(UserWarning, match="'none 1': up to 4.%"):
        ss.drop_unusable(table)


def test_a_price_of_zero_goes_but_a_return_of_zero_stays():
    table = panel(["none"] * 3, prices=True)
    table.iloc[5, 0] = 0
    assert ss.drop_unusable(table).shape[1] == 2
    assert ss.drop_unusable(table, prices=False).shape[1] == 3


def test_each_container_comes_back_as_it_went(rng):
    x = rng.normal(size=(4, 60))
    x[1] = 0
    assert_array_equal(ss.drop_unusable(x), x[[0, 2, 3]], strict=True)
    assert list(ss.drop_unusable(dict(zip("abcd", x, strict=True)))) == list("acd")
    x[2, 50:] = np.nan
    assert [len(row) for row in ss.drop_unusable(x)] == [60, 50, 60]
    table = panel(["none", "empty", "late"])
    late = ss.drop_unusable([table[name] for name in table])[1]
    pd.testing.assert_series_equal(late, table["late 2"].dropna())
    recordings = rng.normal(size=(4, 2, 60))
    recordings[0, 1, 5:15], recordings[1], recordings[2, 0] = np.nan, 0, 0
    assert_array_equal(ss.drop_unusable(recordings), recordings[2:])
    with pytest.raises(ValueError, match="No series can be used"):
        ss.drop_unusable(np.ones((3, 50)))


def test_all_the_exchange_rates_reach_clusters():
    usable, reasons = ss.drop_unusable(data.exchange_rates(), return_reasons=True)
    assert "a gap of length" in reasons["ISK"]
    labels = ss.CovarianceClustering(3, measure=LOG_CORR).fit_predict(ss.to_returns(usable))
    assert len(labels) == usable.shape[1] > 30
