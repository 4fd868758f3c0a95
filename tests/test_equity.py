import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import selfsim as ss
from selfsim import data, equity


def assert_match(results, expected):
    assert results.matrices.keys() == expected.matrices.keys()
    for key, d in expected.matrices.items():
        assert_frame_equal(results.matrices[key], d, rtol=1e-5, atol=0, check_names=False)
    assert_frame_equal(results.summaries, expected.summaries, rtol=1e-5, atol=0)


@pytest.mark.skipif(not data.find_market_returns(), reason="the panel is absent: run `make data`")
def test_the_stored_results_come_from_the_panel():
    assert_match(equity.stored(), equity.compute(data.market_returns()))


def test_the_cleaning_rule_and_the_round_trip_on_a_made_up_panel(rng, tmp_path, monkeypatch):
    months = pd.date_range("1988-01", "2019-01", freq="ME")
    panel = pd.DataFrame(rng.normal(0, 0.05, (len(months), 47)), months, data.markets().index)
    panel.loc[:"2000", "Austria"] = panel.loc["2011-02", "Egypt"] = np.nan
    panel.loc["2011-10", "Ireland"] = 0.62
    results = equity.compute(panel)

    pair = panel.loc["2009":"2017", ["Egypt", "Ireland"]].fillna(0).replace(0.62, 0)
    found = results.matrices["offline", "mean+central/identity"].loc["Egypt", "Ireland"]
    assert found == pytest.approx(ss.pairwise_dissimilarity(pair)[0, 1])
    assert results.summaries.loc["online", "months"].tail(1).to_dict() == {"Austria": 17 * 12}

    equity._save(results, tmp_path)
    monkeypatch.setattr(equity, "_STORE", tmp_path)
    assert_match(equity.stored(), results)
