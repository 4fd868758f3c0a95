import pickle
import re
import warnings
from functools import partial

import faults
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import fft, linalg, optimize

import selfsim as ss
from selfsim.data import exchange_rates
from selfsim.processes import fgn_autocovariance
from selfsim.scaling import _whittle

quietly = pytest.mark.filterwarnings("ignore::UserWarning")


def covariance(hurst, n):
    return linalg.toeplitz(fgn_autocovariance(hurst, np.arange(n)))


@given(st.floats(0.02, 0.98), st.integers(4, 40))
def test_the_model_is_the_exact_variance_of_each_cosine_coefficient(hurst, n):
    cosines = fft.dct(np.eye(n), norm="ortho", axis=0)[1:]
    ratios = _whittle.expected_squares(hurst, n) / np.diag(
        cosines @ covariance(hurst, n) @ cosines.T
    )
    assert_allclose(ratios, ratios[0], rtol=1e-7)


@given(st.floats(0.02, 0.9), st.integers(0, 2**32))
def test_the_recursion_gives_the_restricted_deviance(hurst, seed):
    x, matrix = np.random.default_rng(seed).normal(3, size=30), covariance(hurst, 30)
    inverse = linalg.inv(matrix)
    rest = x - (inverse @ x).sum() / inverse.sum()
    literal = (
        29 * np.log(rest @ inverse @ rest) + np.linalg.slogdet(matrix)[1] + np.log(inverse.sum())
    )
    assert _whittle.exact_deviance(x, matrix[0].copy()) == pytest.approx(literal)


@quietly
@pytest.mark.parametrize("hurst", [0.35, 0.6, 0.9])
def test_bands_and_grid_lose_little_against_the_literal_likelihood(hurst, rng):
    x = ss.fgn(hurst, 1500, rng=rng)[0]
    squares = fft.dct(x, norm="ortho")[1:] ** 2

    def deviance(h):
        model = _whittle.expected_squares(h, len(x))
        return np.log(np.mean(squares / model)) + np.mean(np.log(model))

    literal = optimize.minimize_scalar(deviance, bounds=(0.01, 0.99)).x
    assert ss.estimate_hurst(x, kind="increments").hurst[0] == pytest.approx(literal, abs=0.003)


@quietly
@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.8])
def test_it_is_near_the_bound_and_its_intervals_cover(hurst, rng):
    runs = 1000
    found = ss.estimate_hurst(5 + ss.fgn(hurst, 300, n_paths=runs, rng=rng), kind="increments")
    rmse = np.sqrt(np.mean((found.hurst - hurst) ** 2))
    assert rmse / faults.bound(hurst, 300) < 1.1 * (1 + 4 / np.sqrt(2 * runs))
    low, high = found.confidence_intervals().T
    covered = np.mean((low < hurst) & (hurst < high))
    assert covered == pytest.approx(0.95, abs=4 * np.sqrt(0.05 * 0.95 / runs))
    assert np.mean(found.p_values < 0.05) < 0.05 + 4 * np.sqrt(0.05 * 0.95 / runs)


@quietly
@given(st.integers(0, 2**32), st.sampled_from([1e-50, 1e-8, -1, 1e50]), st.integers(40, 400))
def test_units_drift_and_kind_change_nothing(seed, unit, n):
    x = ss.fgn(0.6, n, rng=seed)[0]
    expected = ss.estimate_hurst(x, kind="increments")
    found = ss.estimate_hurst(unit * np.cumsum([1e4, *(x + 7)]))
    assert_allclose(found.to_frame(), expected.to_frame(), rtol=1e-4, atol=1e-6)


@quietly
def test_each_column_is_used_whole_and_alone(rng):
    frame = pd.DataFrame(ss.fbm(0.7, 500, n_paths=3, rng=rng).T, columns=list("abc"))
    frame.iloc[:200, 1] = np.nan
    found = pickle.loads(pickle.dumps(ss.estimate_hurst(frame)))
    assert (found.names, list(found.lengths)) == (("a", "b", "c"), [499, 299, 499])
    assert_allclose(found.hurst, [ss.estimate_hurst(frame[c].dropna()).hurst[0] for c in frame])


@pytest.mark.parametrize("name", faults.IMPURE)
def test_a_narrow_miss_is_seldom_silent(name, rng):
    silent = 0
    for _ in range(50):
        x = faults.IMPURE[name](2048, rng)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = ss.estimate_hurst(x, kind="increments")
        silent += abs(found.hurst[0] - 0.7) > 1.96 * found.standard_errors[0] and not caught
    assert silent <= 12  # at a rate of 0.1, more has a chance of 0.001


def test_short_memory_is_not_taken_for_long(rng):
    with pytest.warns(UserWarning, match="does not fit"):
        found = ss.estimate_hurst(ss.ar1(0.5, 2**15, rng=rng), kind="increments")
    assert abs(found.hurst - 0.5) < 4 * found.standard_errors < 0.3
    assert found.shortest_periods > 10


@quietly
@pytest.mark.parametrize(
    ("sums", "kind", "remedy"),
    [(0, "path", "kind='increments'"), (1, "increments", "kind='path'"), (2, "path", "smoother")],
)
def test_each_side_gets_its_own_remedy(sums, kind, remedy, rng):
    x = rng.normal(size=2000)
    for _ in range(sums):
        x = x.cumsum()
    with pytest.warns(UserWarning, match=remedy):
        ss.estimate_hurst(x, kind=kind)


def test_all_unusable_series_are_named_at_once(rng):
    paths = {"fine": rng.normal(size=99), "short": rng.normal(size=9), "line": np.arange(99.0)}
    with pytest.raises(ValueError, match="(?s)'short'.*'line'"):
        ss.estimate_hurst(paths)


def watched(x, kind="increments", **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = ss.estimate_hurst(x, kind=kind, **options)
    return found, [str(w.message) for w in caught if "rows are absent" not in str(w.message)]


def assert_covers(hurst, errors, truth):
    covered = np.mean(abs(hurst - truth) < 1.96 * errors)
    assert covered > 0.95 - 4 * np.sqrt(0.05 * 0.95 / len(hurst))


@quietly
@pytest.mark.parametrize("kind", ["path", "increments"])
@pytest.mark.parametrize("hurst", [0.2, 0.8])
@pytest.mark.parametrize(
    "wild",
    [
        {700: 1e3},
        {0: -9999},
        {4095: -9999},
        {700: 9.97e36},
        {9: 1e3, 700: -9999, 3000: -9999},
        dict.fromkeys(range(700, 705), -9999),
    ],
)
def test_wild_values_move_nothing_and_are_named(wild, hurst, kind, rng):
    x = (ss.fbm if kind == "path" else ss.fgn)(hurst, 4096, rng=rng)[0]
    x /= 1 + np.abs(x).max() / 100  # so that the path is never near a wild value
    expected = ss.estimate_hurst(x, kind=kind).hurst
    x[list(wild)] = list(wild.values())
    with pytest.warns(ss.InputWarning, match="Wild values") as caught:
        assert ss.estimate_hurst(x, kind=kind).hurst == pytest.approx(expected, abs=0.02)
    named = {int(k) for w in caught for k in re.findall(r"position (\d+)", str(w.message))}
    assert {min(wild), max(wild)} <= named <= set(wild)


@pytest.mark.parametrize("kind", ["path", "increments"])
def test_a_wild_value_after_a_hole_is_named_by_its_date(kind, rng):
    x = pd.Series(ss.fgn(0.8, 999, rng=rng)[0], pd.date_range("2020", periods=999), name="gauge")
    x = (x.cumsum() if kind == "path" else x).drop(x.index[100:200])
    x["2021-03-04"] += 100
    assert "to 2021-03-04 of series 'gauge'. " in watched(x, kind)[1][0]


@pytest.mark.parametrize("name", faults.HEAVY)
def test_heavy_tails_are_not_wild_and_their_intervals_cover(name, rng):
    found, said = zip(*map(watched, faults.HEAVY[name]((400, 1024), rng)), strict=True)
    assert sum("Wild" in str(texts) for texts in said) <= 8  # at 1 in 200, a chance of 0.0002
    table = pd.concat(each.to_frame() for each in found)
    assert_covers(table.hurst, table.standard_error, 0.5)


def test_exchange_rates_have_no_wild_value_and_no_season():
    rates = np.log(exchange_rates()[["USD", "CHF", "TRY", "DKK", "GBP", "JPY", "ZAR"]])
    assert not re.search("Wild|There is a season", str(watched(rates, "path")[1]))


@quietly
@pytest.mark.parametrize("hurst", [0.1, 0.7])
def test_each_estimate_has_its_own_error(hurst, rng):
    found = ss.estimate_hurst(ss.fgn(hurst, 2048, n_paths=500, rng=rng), kind="increments")
    too_wide = found.standard_errors > 2 * found.model_hurst.std()
    assert too_wide.mean() <= 0.03 and (found.shortest_periods[too_wide] > 2).all()
    assert_covers(found.low_hurst, found.low_errors, hurst)
    assert (found.low_errors > found.model_errors).all()


def test_both_estimates_are_shown_when_the_model_is_rejected(rng):
    found, _ = watched(ss.ar1(0.5, 2**14, rng=rng))
    assert found.hurst == found.low_hurst and found.model_hurst > 0.8
    for column in ("model_hurst", "model_error", "low_hurst", "low_error"):
        assert column in found.to_frame() and column in repr(found)


DAYS = pd.date_range("2010", periods=4096)
CALENDARS = {
    "every day": np.ones(4096, bool),
    "weekdays": DAYS.day_of_week < 5,
    "a long hole": (DAYS < "2013") | (DAYS > "2014-05-17"),
    "lost days": np.random.default_rng(0).random(4096) > 0.02,
}


@pytest.mark.parametrize("kind", ["path", "increments"])
@pytest.mark.parametrize("period", [7, 29.53, 365.25])
@pytest.mark.parametrize("calendar", CALENDARS)
def test_a_season_is_named_first_and_removed(calendar, period, kind, rng, request):
    days, runs = np.flatnonzero(CALENDARS[calendar]), 20
    x = (ss.fbm if kind == "path" else ss.fgn)(0.7, len(days), n_paths=runs, rng=rng)
    size = 3 * period / (2 * np.pi) if kind == "path" else 3  # either way, 3 in the increments
    table = pd.DataFrame((x + size * np.sin(2 * np.pi * days / period)).T, DAYS[days])
    named = re.match(r"There is a season.*? about ([\d.]+) steps", watched(table[0], kind)[1][0])
    assert float(named[1]) == pytest.approx(period, rel=0.25 * period / 4096)  # a quarter cycle
    found, _ = watched(table, kind, period=period)
    if (calendar, period, kind) == ("weekdays", 365.25, "path"):
        request.applymarker(pytest.mark.xfail(reason="365 uneven means bias it by -0.02"))
    assert found.hurst.mean() == pytest.approx(0.7, abs=4 * 0.013 / np.sqrt(runs))


def test_intervals_allow_for_what_the_season_took(rng):
    found, _ = watched(ss.fgn(0.7, 1100, n_paths=1000, rng=rng), period=365.25)
    assert_covers(found.hurst, found.standard_errors, 0.7)


def test_a_sharp_season_is_not_wild_and_hides_no_wild_value(rng):
    x = ss.fgn(0.7, 4000, rng=rng)[0]
    expected, _ = watched(x)
    x[::50] += 500
    x[123] = 100
    found, said = watched(x, period=50)
    assert found.hurst == pytest.approx(expected.hurst, abs=0.02)
    assert "to position 123 of series 0. " in said[0]


@pytest.mark.parametrize("draw", [partial(ss.fgn, 0.9), partial(ss.ar1, 0.9)])
def test_memory_is_no_season_even_with_weekends(draw, rng):
    weekdays = pd.bdate_range("2010", periods=1000)
    said = [watched(pd.Series(x, weekdays))[1] for x in draw(1000, n_paths=100, rng=rng)]
    assert sum("There is a season" in str(texts) for texts in said) <= 2


@pytest.mark.parametrize(
    ("period", "error", "words"),
    [
        (1, ValueError, "period must"),
        (np.nan, ValueError, "period must"),
        ("1D", TypeError, "period must"),
        (40, ValueError, "under 3 periods"),
    ],
)
def test_a_bad_period_is_refused(period, error, words, rng):
    with pytest.raises(error, match=words):
        ss.estimate_hurst(rng.normal(size=100), period=period)
