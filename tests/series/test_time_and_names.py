"""Ordinary inputs whose time or names must be read for the answer to be right."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import selfsim as ss
from selfsim import data
from selfsim._series._time import read_axis

pytestmark = pytest.mark.filterwarnings("ignore::selfsim.ResultWarning")
WINDOWED = ss.Measure("central", "log-corr", window=20)
MODELS = [ss.LikelihoodClustering(2), ss.CovarianceClustering(2, measure=WINDOWED)]
TRUTH = [0] * 8 + [1] * 8


def halves(rng, index):
    """Eight columns of noise grow louder halfway, and eight grow quieter."""
    sizes = np.repeat([[1] * 8 + [3] * 8, [3] * 8 + [1] * 8], len(index) // 2, axis=0)
    return pd.DataFrame(sizes * rng.normal(size=sizes.shape), index)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_later_rows_are_compared_on_their_own_dates(model, rng):
    table = halves(rng, pd.date_range("2020", periods=400))
    model.fit(table)
    later, after = table[200:], pd.date_range("2021-02-04", periods=300)
    stranger = pd.Series(rng.normal(size=300), after, name="stranger")
    for batch in [
        later,
        later.drop(later.index[77]),
        pd.concat([later, later[-1:].set_axis(after[:1])]),
        pd.concat([later, stranger], axis=1, sort=True),
        [*(later[k] for k in later), stranger],
    ]:
        assert list(model.predict(batch))[:16] == TRUTH


@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize(("step", "period"), [("ME", "M"), ("QE", "Q"), ("W-FRI", "W-FRI")])
def test_a_period_is_the_same_on_its_first_day_and_its_last(model, step, period, rng):
    table = halves(rng, pd.date_range("1900", periods=400, freq=step))
    model.fit(table)
    periods = table[200:].to_period(period)
    for later in (periods, periods.to_timestamp()):
        assert list(model.predict(later)) == TRUTH


def test_the_currencies_of_two_years_are_compared_on_those_years():
    with pytest.warns(ss.InputWarning, match="Dropped"):
        returns = ss.to_returns(ss.drop_unusable(data.exchange_rates().loc["2019":"2024"]))
    model = ss.CovarianceClustering(4, measure=ss.Measure("central", "log-corr")).fit(returns)
    later = returns.loc["2023":].dropna(axis=1)
    assert later.shape[1] < returns.shape[1]  # some fitted currencies had left by then
    assert list(model.predict(later)) == list(model.named_labels_[later.columns])


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_another_step_is_announced(model, rng):
    model.fit(halves(rng, pd.date_range("2020", periods=400)))
    with pytest.warns(ss.InputWarning, match="step of 3600 s.*Resample"):
        model.predict(halves(rng, pd.date_range("2020", periods=100, freq="h")))


def recordings(rng, names="xy"):
    def one(a):
        coefficients = [a, -a, 0][: len(names)]
        x = np.vstack([ss.ar1(each, 300, rng=rng) for each in coefficients])
        x[1, 1:] += x[0, :-1]  # a lead, whose sign depends on the channels' order
        return pd.DataFrame(x.T, columns=list(names))

    return [one(a) for a in np.repeat([0.6, -0.6], 12)]


@pytest.mark.parametrize(("names", "order"), [("xy", "yx"), ("xyz", "zxy"), ("xyz", "yxz")])
def test_channels_are_matched_by_name(names, order, rng):
    frames = recordings(rng, names)
    model, swapped = ss.SpectrumClustering(2).fit(frames), [f[list(order)] for f in frames]
    for given in (swapped, ss.band_spectra(swapped), [frame.to_numpy().T for frame in frames]):
        assert list(model.predict(given)) == [0] * 12 + [1] * 12
    turned = ss.spectrum._spectra.reordered(model.spectra_, np.array([*map(names.index, order)]))
    assert_allclose(turned.features(), ss.band_spectra(swapped).features(), atol=1e-12)


def test_other_names_are_shown_beside_the_right_ones(rng):
    frames = recordings(rng)
    model, renamed = ss.SpectrumClustering(2).fit(frames), recordings(rng, "YX")
    for given in (renamed, ss.band_spectra(renamed)):
        with pytest.raises(ValueError, match=r"\['x', 'y'\].*\['Y', 'X'\].*Rename"):
            model.predict(given)
    with pytest.raises(ValueError, match=r"\['x', 'y'\] and \['Y', 'X'\].*Rename"):
        ss.band_spectra(frames + renamed)
    mended = [frame.rename(columns=str.lower) for frame in renamed]
    assert len(model.predict(frames + mended)) == 48
    with pytest.raises(ValueError, match="one name"):
        ss.band_spectra(recordings(rng, "xx"))
    with pytest.warns(ss.InputWarning, match="matched by position"):
        model.fit([frame.to_numpy().T for frame in frames]).predict(frames)


def test_labels_under_other_names_are_not_matched_in_silence():
    truth = pd.Series([0, 0, 1], list("abc"))
    assert ss.misclassification_rate(truth, truth[::-1]) == 0
    with pytest.warns(ss.InputWarning, match="'A', 'B', 'C'.*by position"):
        assert ss.misclassification_rate(truth, truth.rename(str.upper)) == 0


def test_a_table_with_the_newest_row_first():
    def read(*dates):
        return pd.read_csv(io.StringIO("date,a\n{},110\n{},100\n".format(*dates)), index_col=0)

    table = read("2024-01-03", "2024-01-02")
    for given in (table, table["a"], [table["a"]], dict(table)):
        with pytest.raises(ValueError, match=r"\.sort_index\(\)"):
            ss.to_returns(given)
    assert_allclose(ss.to_returns(table.sort_index(), log=False), 0.1)
    for dates in [("01/03/2024", "01/02/2024"), ("Mar 2024", "Feb 2024"), (2024, 2023)]:
        with pytest.warns(ss.InputWarning, match="cannot be read as ascending time"):
            ss.to_returns(read(*dates))
    ss.to_returns(read("after", "before"))


@pytest.mark.parametrize("how", ["absent", "NaN", "scattered"])
def test_a_hole_moves_no_exponent(how, rng):
    seconds = pd.date_range("2024", periods=8192, freq="s")
    table = pd.DataFrame(ss.fbm(0.7, 8192, n_paths=10, rng=rng).T, seconds)
    lost = rng.choice(seconds, 100, replace=False) if how == "scattered" else seconds[3000:5000]
    holed = table.drop(lost)
    if how == "NaN":
        with pytest.warns(ss.InputWarning, match="Dropped 2,000"):
            holed = ss.drop_unusable(holed.reindex(seconds))
    with pytest.warns(ss.InputWarning, match="rows are absent"):
        alone = ss.estimate_hurst(holed).hurst
        wavelets = ss.estimate_exponents(holed, method="channels").hurst
    whole = ss.estimate_exponents(table, method="channels").hurst
    assert abs(alone.mean() - 0.7) < 4 * 0.009 / np.sqrt(10)
    assert abs(np.mean(wavelets - whole)) < 4 * 0.025 / np.sqrt(10)


HOURS = pd.date_range("2024-03-04", periods=2000, freq="h", tz="America/New_York")
OPEN = HOURS[(HOURS.day_of_week < 5) & HOURS.hour.isin([9, 10, 11, 13, 14, 15])]
JITTER = np.random.default_rng(0).uniform(0.01, 0.03, 999).cumsum()
WHOLE = {
    "the ECB's working days": data.exchange_rates().index,
    "a golden week": pd.bdate_range("2024-06", "2024-12").delete(range(86, 91)),
    "a market with a lunch break": OPEN,
    "a market that closes at weekends": HOURS[HOURS.day_of_week < 5],
    "years of the Nile": pd.period_range("0622", periods=600, freq="Y"),
    "stamps rounded to milliseconds": pd.Index((np.arange(999) / 256).round(3)),
    "a clock that jitters": pd.Index(JITTER),
}


@pytest.mark.parametrize("index", WHOLE.values(), ids=WHOLE)
def test_only_absent_rows_are_a_hole(index):
    assert not len(read_axis(index).holes)
    assert list(read_axis(index.delete(range(20, 100))).holes) == [20]


def test_the_step_undoes_the_rounding_of_stamps():
    assert 1 / read_axis(WHOLE["stamps rounded to milliseconds"]).step == pytest.approx(256, 1e-3)


def test_time_before_channels_is_refused_and_the_transpose_helps(rng):
    x = rng.normal(size=(20, 250, 14))
    for given in (x, list(x)):
        with pytest.raises(ValueError, match=r"250 channels of only 14 .*swapaxes\(x, 1, 2\)"):
            ss.SpectrumClustering(2).fit(given)
    assert len(ss.SpectrumClustering(2).fit_predict(np.swapaxes(x, 1, 2))) == 20


def test_the_advice_for_gaps_in_recordings_helps(rng):
    frames = recordings(rng)
    for frame in frames:
        frame.iloc[50:58, 1] = frame.iloc[0, 0] = np.nan
    with pytest.raises(ValueError, match="drop_unusable"):
        ss.SpectrumClustering(2).fit(frames)
    with pytest.raises(ValueError, match="gap of length 8.*longest_gap="):
        ss.drop_unusable(frames)
    with pytest.warns(ss.InputWarning, match="Filled 192 "):
        usable = ss.drop_unusable(frames, longest_gap=8)
    assert list(usable[0]) == ["x", "y"] and usable[0].index[0] == 1
    assert list(ss.SpectrumClustering(2).fit_predict(usable)) == [0] * 12 + [1] * 12


def test_a_river_has_no_prices(rng):
    flow = pd.Series(np.exp(rng.normal(0, 0.1, 200).cumsum()), name="river")
    flow[50:57] = np.nan
    with pytest.raises(ValueError, match="'river' has a gap of length 7") as error:
        ss.drop_unusable(flow.to_frame().assign(dry=np.nan, late=0 * flow.index + 1.0))
    assert "price" not in str(error.value)


@pytest.mark.parametrize("dated", [False, True])
def test_a_dict_goes_from_prices_to_returns(dated, rng):
    table = pd.DataFrame(np.exp(rng.normal(0, 0.01, (60, 2)).cumsum(axis=0)), columns=list("ab"))
    table.index = pd.date_range("2020", periods=60)
    prices = {"a": table["a"], "b": table["b"][10:]}
    given = prices if dated else {name: x.to_numpy() for name, x in prices.items()}
    for name, returns in ss.to_returns(ss.drop_unusable(given)).items():
        assert_allclose(returns, np.diff(np.log(prices[name])))
        assert not dated or returns.index.equals(prices[name].index[1:])


def test_stopwatches_that_do_not_tick_together_start_together(rng):
    x, y = rng.normal(size=(2, 100))
    first, second = pd.Series(x, np.arange(100) / 50), pd.Series(y, 7 + np.arange(100) / 50)
    with pytest.warns(ss.InputWarning, match="start together"):
        assert ss.dissimilarity(first, second) == ss.dissimilarity(x, y)


def test_a_legacy_generator_is_taken(rng):
    paths = ss.ar1(0.5, 100, n_paths=4, rng=np.random.RandomState(0))
    assert ss.LikelihoodClustering(1, random_state=np.random.RandomState(0)).fit(paths).n_clusters_


@pytest.mark.parametrize("model", [*MODELS, ss.SpectrumClustering()], ids=str)
def test_the_paths_are_no_metadata(model):
    assert "paths" not in str(model.get_metadata_routing())
