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
        with pytest.raises(ValueError, match="'a' has 2 missing prices from 2020-01-03"):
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
