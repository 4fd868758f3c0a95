"""The three rules of the model of a series, over every public function that takes series."""

import inspect
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import selfsim as ss
from selfsim import plots

plt.switch_backend("agg")
pytestmark = pytest.mark.filterwarnings("ignore::selfsim.ResultWarning")
ESTIMATORS = [
    ss.CovarianceClustering,
    ss.LikelihoodClustering,
    ss.SpectrumClustering,
    ss.OnlineClustering,
]
DATES = {
    "periods": lambda days: days.to_period("D"),
    "dates": lambda days: pd.Index(days.date),
    "ISO text": lambda days: days.strftime("%Y-%m-%d"),
    "objects": lambda days: days.astype(object),
    "in seconds": lambda days: days.as_unit("s"),
    "in Tokyo": lambda days: days.tz_localize("Asia/Tokyo"),
    "in Paris, as text": lambda days: days.tz_localize("Europe/Paris").astype(str),
}
ELAPSED = {
    "timedeltas": lambda days: days - pd.Timestamp("2020"),
    "elapsed seconds": lambda days: (days - pd.Timestamp("2020")).total_seconds(),
}
SPELLINGS = DATES | ELAPSED
WHITE = ss.Process(lambda lags: 1.0 * (lags == 0))


def panel(seed=0, n=900):
    """Two groups of columns, loud early or loud late, with a hole and a late entrant."""
    sizes = np.repeat([[1, 3] * 3, [3, 1] * 3], n // 2, axis=0)
    noise = np.random.default_rng(seed).normal(size=(n, 6))
    days = pd.date_range("2020", periods=n + 40).delete(range(100, 140))
    table = pd.DataFrame(sizes * noise, days, list("abcdef"))
    table.iloc[:30, 2] = np.nan
    return table


def drawn(axes):
    lines = [line.get_ydata() for ax in np.ravel(axes) for line in ax.lines]
    plt.close("all")
    return np.sort(np.concatenate(lines))


def by_name(values, table):
    return pd.DataFrame(values, table.columns).sort_index().to_numpy()


def square(function):
    return lambda t: by_name(by_name(function(t), t).T, t)


def partition(estimator):
    def run(table):
        model = estimator(2)
        if estimator is ss.CovarianceClustering:  # Algorithms 1 and 2 are defined by the order
            model.algorithm = "average"
        model.fit(table)
        both = [model.named_labels_, pd.Series(model.predict(table.iloc[450:]), table.columns)]
        return [(labels.sort_index() == both[0]["a"]).to_numpy() for labels in both]

    return run


def groups(table):
    return pd.Series([0, 1] * 3, list("abcdef"))


INCREMENTS, FEW = {"kind": "increments"}, {"kind": "increments", "n_resamples": 20, "rng": 0}
#: Each takes a table, and returns numbers in an order that does not depend on the columns'.
FUNCTIONS = {
    "dissimilarity": lambda t: ss.dissimilarity(t["a"], t["c"].dropna()),
    "distributional_distance": lambda t: ss.distributional_distance(t["a"], t["c"].dropna()),
    "process_dissimilarity": lambda t: ss.process_dissimilarity(t["c"], WHITE),
    "pairwise_dissimilarity": square(ss.pairwise_dissimilarity),
    "pairwise_distributional_distance": square(ss.pairwise_distributional_distance),
    "band_spectra": lambda t: by_name(ss.band_spectra(t).features(), t),
    "drop_unusable": lambda t: ss.drop_unusable(t).sort_index(axis=1).to_numpy(),
    "to_returns": lambda t: ss.to_returns(np.exp(t / 99)).sort_index(axis=1).to_numpy(),
    "windows": lambda t: [w.sort_index(axis=1) for w in ss.windows(t, "50D", 20).values()],
    "estimate_hurst": lambda t: ss.estimate_hurst(t.cumsum()).to_frame().sort_index().to_numpy(),
    "estimate_exponents": lambda t: ss.estimate_exponents(t.cumsum()).hurst,
    "bootstrap_exponents": lambda t: ss.bootstrap_exponents(t, **FEW).standard_errors,
    "count_exponents": lambda t: ss.count_exponents(t, **FEW).p_values,
    "equality_test": lambda t: ss.equality_test(t, **FEW).statistic,
    "wavelet_coefficients": lambda t: by_name(ss.wavelet_coefficients(t, **INCREMENTS)[3], t),
    "wavelet_spectra": square(lambda t: ss.wavelet_spectra(t, **INCREMENTS)[3]),
    "autocovariances": lambda t: drawn(plots.autocovariances(t, groups(t))),
    "cluster_spectra": lambda t: drawn(plots.cluster_spectra(t, groups(t))),
    "log_scale_diagram": lambda t: drawn(plots.log_scale_diagram(t, **INCREMENTS)),
    "OnlineClustering": square(lambda t: ss.OnlineClustering(2).fit(t).dissimilarities_),
} | {estimator.__name__: partition(estimator) for estimator in ESTIMATORS[:3]}


def outcome(name, table):
    """Return the result, and the number of doubts about the input."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = FUNCTIONS[name](table)
    return result, sum(each.category is ss.InputWarning for each in caught)


def test_every_function_that_takes_series_is_listed():
    public = {name: getattr(module, name) for module in (ss, plots) for name in module.__all__}
    for name, thing in public.items():
        if inspect.isfunction(thing):
            first = next(iter(inspect.signature(thing).parameters), "")
            takes_series = first in ("x", "y", "paths", "series", "prices", "recording")
            assert name in FUNCTIONS or not takes_series or name == "band", name
        else:
            assert name in FUNCTIONS or not name.endswith("Clustering"), name


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_spelling_of_time_changes_nothing(name):
    table = panel()
    expected, doubts = outcome(name, table)
    assert doubts or name == "drop_unusable"  # of the hole
    for spelling, spell in SPELLINGS.items():
        result, its_doubts = outcome(name, table.set_axis(spell(table.index)))
        assert_allclose(result, expected, 1e-12, err_msg=spelling)
        assert its_doubts == doubts, spelling


@pytest.mark.parametrize("name", FUNCTIONS)
@settings(max_examples=3)
@given(seed=st.integers(0, 99), order=st.permutations("abcdef"))
def test_the_order_of_named_columns_changes_nothing(name, seed, order):
    table = panel(seed)
    assert_allclose(outcome(name, table[order])[0], outcome(name, table)[0], 1e-7, 1e-10)


@pytest.mark.filterwarnings("ignore::selfsim.InputWarning")
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_model_takes_dates_in_any_spelling(estimator):
    table = panel()
    model = estimator(2).fit(table)
    for spell in DATES.values():
        later = table.set_axis(spell(table.index)).iloc[450:]
        assert list(model.predict(later)) == list(model.predict(table.iloc[450:]))


@pytest.mark.filterwarnings("ignore::selfsim.InputWarning")
@pytest.mark.parametrize(
    "model",
    [each(3) for each in ESTIMATORS] + [ss.CovarianceClustering(3, measure=ss.Measure(window=9))],
    ids=str,
)
@settings(max_examples=10)
@given(seed=st.integers(0, 999))
def test_a_prediction_does_not_depend_on_the_paths_beside_it(model, seed):
    rng = np.random.default_rng(seed)
    model.fit(panel(seed, 200))
    ask = getattr(model, "predict_proba", model.predict)
    batch = []
    for _ in range(6):  # of any span, step and tails, dated or not
        first = pd.Timestamp("2019-09") + pd.Timedelta(days=rng.integers(400))
        times = pd.date_range(
            first, periods=rng.integers(20, 200), freq=rng.choice(["D", "B", "12h"])
        )
        values = rng.uniform(1, 3) * rng.standard_t(rng.choice([2, 50]), len(times))
        batch.append(pd.Series(values, times) if rng.random() < 0.8 else values)
    assert_allclose(ask(batch), np.concatenate([ask([path]) for path in batch]), 1e-9, 1e-12)
