from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import selfsim as ss

NAN = np.nan


@pytest.fixture
def prices():
    table = {"a": [1, 2, NAN, NAN, 8, 4], "b": [NAN, 1, 2, NAN, 4, NAN]}
    return pd.DataFrame(table, pd.date_range("2020", periods=6))


def test_the_rules_for_gaps(prices):
    held, dropped = (ss.to_returns(prices, log=False, gaps=rule) for rule in ("hold", "drop"))
    assert_allclose(held.T, [[1, 0, 0, 3, -0.5], [NAN, 1, 0, 1, NAN]])
    assert_allclose(dropped.T, [[1, 3, -0.5], [NAN, 3, NAN]])
    assert (list(held.index.day), list(dropped.index.day)) == ([2, 3, 4, 5, 6], [2, 5, 6])
    for options in [{"gaps": "error"}, {"longest_gap": 1}]:
        with pytest.raises(ValueError, match="'a' has a gap of length 2 from 2020-01-03"):
            ss.to_returns(prices, **options)


def test_each_container_comes_back_as_it_went(prices):
    assert ss.to_returns(prices["b"]).name == "b"
    assert_allclose(ss.to_returns(prices.to_numpy().T), ss.to_returns(prices).T)
    assert_allclose(ss.to_returns([1, np.e]), [1])


@pytest.mark.parametrize("price", [0, -1, np.inf, "x"])
def test_a_bad_price_is_named(prices, price):
    prices = prices.astype(object)
    prices.iloc[2, 1] = price
    with pytest.raises((ValueError, TypeError), match="'b'.*2020-01-03"):
        ss.to_returns(prices)


def reported(name):
    return pd.read_csv(
        Path(__file__).parent / "panels" / f"{name}.csv", index_col=0, parse_dates=True
    )


def walks(rng, index, n_series=2):
    steps = rng.normal(0, 0.01, (len(index), n_series))
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), index)


def test_series_stamped_at_different_hours_are_not_zeroed_in_silence():
    table = reported("midnights_as_utc_wide")
    with pytest.warns(UserWarning, match=r"'Tarn', 'Vale'.*47%.*return of 0.*resample\('D'\)"):
        ss.to_returns(table)
    with pytest.raises(ValueError, match="no date is common to all"):
        ss.to_returns(table, gaps="drop")
    aligned = ss.to_returns(table.resample("D").last().dropna(how="all"), gaps="error")
    assert_allclose(aligned["Vale"], np.diff(np.log(table["Vale"].dropna())))


def test_a_weekly_series_among_daily_ones_warns_and_holidays_do_not(rng):
    table = walks(rng, pd.bdate_range("2020", periods=500))
    table.iloc[10::25, 0] = NAN
    ss.to_returns(table)
    table.loc[table.index.day_of_week != 4, 1] = NAN
    with pytest.warns(UserWarning, match="Series 1: up to 80%"):
        ss.to_returns(table)
    with pytest.warns(UserWarning, match="takes up to 7.%"):
        ss.to_returns(table, gaps="drop")
    assert ss.to_returns(table.resample("W").last(), gaps="error").all(axis=None)


@pytest.mark.parametrize("convert", [lambda x: x, lambda x: x.to_period("D"), lambda x: x.date])
def test_absent_rows_are_a_gap(convert):
    table = reported("year_of_rows_absent")
    table.index = convert(table.index)
    with pytest.raises(ValueError, match="between 2022-01-21 and 2023-01-23"):
        ss.to_returns(table, gaps="error")
    with pytest.warns(UserWarning, match="one return spans"):
        assert len(ss.to_returns(table)) == len(table) - 1


MINUTES = pd.date_range("2024-03-04", "2024-03-30", freq="5min", tz="America/New_York")
CALENDARS = {
    "weekdays, with Easter": pd.bdate_range("2024", periods=300).delete([63, 64]),
    "months": pd.date_range("2000", periods=100, freq="ME"),
    "trading hours": MINUTES[(MINUTES.day_of_week < 5) & (MINUTES.hour >= 9) & (MINUTES.hour < 16)],
    "seconds": pd.date_range("2024", periods=300, freq="s"),
}


@pytest.mark.parametrize("index", CALENDARS.values(), ids=CALENDARS)
def test_nights_and_weekends_are_no_gap_but_a_missing_third_is(index, rng):
    table, third = walks(rng, index), len(index) // 3
    ss.to_returns(table, gaps="error")
    with pytest.raises(ValueError, match="no row between"):
        ss.to_returns(table.drop(index[third : 2 * third]), gaps="error")


def test_one_error_names_every_unusable_series_and_the_call_that_drops_them():
    table = reported("untidy_panel")
    named = (
        "'Void1' is empty.*'Void2' is empty.*'Gappy'.*'Peg' is constant.*'Late' shares 0.*'Early'"
    )
    with pytest.raises(ValueError, match=f"{named}.*drop_unusable"):
        ss.to_returns(table)
    with pytest.warns(
        UserWarning, match="Dropped 5 of 9.*'Void1'.*'Void2'.*'Peg'.*'Gappy'.*'Late'"
    ):
        usable = ss.drop_unusable(table)
    model = ss.SpectrumClustering(2).fit(ss.to_returns(usable))
    assert list(model.named_labels_.index) == ["Alder", "Birch", "Cedar", "Early"]


def test_an_array_with_a_date_a_row_warns():
    table = reported("plain_prices")
    for run in (ss.to_returns, ss.CovarianceClustering(2).fit):
        with pytest.warns(UserWarning, match="30 rows look like dates"):
            run(table.to_numpy())
    assert_allclose(ss.to_returns(table.to_numpy().T), ss.to_returns(table).T)
