"""Each kind of bad input, through every public function that it can reach."""

import warnings
from functools import partial
from numbers import Number

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes

import selfsim as ss
from selfsim import plots
from selfsim._stored import Stored
from selfsim.scaling._count import METHODS

WHITE = ss.Process(lambda lags: 1.0 * (lags == 0))


def of_two(function):
    return lambda x: function(*([x["a"], x["b"]] if hasattr(x, "columns") else x[:2]))


def predict(paths):
    return ss.LikelihoodClustering(1).fit(ss.ar1(0, 50, n_paths=2, rng=0)).predict(paths)


def draw(paths):
    plt.switch_backend("agg")
    n_series = paths.shape[1] if hasattr(paths, "columns") else len(paths)
    axes = plots.autocovariances(paths, range(n_series))
    plt.close()
    return axes


def numbers(result):
    """Return every float that a result holds, or that a figure draws."""
    if isinstance(result, Axes):
        return [value for line in result.lines for value in line.get_ydata()]
    if isinstance(result, dict):
        return numbers(list(result.values()))
    if isinstance(result, list | tuple | np.ndarray):
        return [value for item in result for value in numbers(item)]
    if isinstance(result, Stored):
        return numbers(vars(result))
    return [result] if isinstance(result, Number) else []


def assert_finite(result):
    found = numbers(result)
    assert found and np.isfinite(found).all()


def test_a_nan_inside_a_result_is_noticed(rng):
    result = ss.band_spectra(rng.normal(size=(2, 50)))
    assert_finite(result)
    result.log_power[1, 0, 2] = np.nan
    with pytest.raises(AssertionError):
        assert_finite(result)


PAIRWISE = [
    ss.pairwise_dissimilarity,
    ss.pairwise_distributional_distance,
    ss.CovarianceClustering(2).fit,
]
BY_MODEL = [
    ss.LikelihoodClustering(2).fit,
    ss.SpectrumClustering(2).fit,
    ss.band_spectra,
    predict,
    draw,
]
OF_TWO = [of_two(ss.dissimilarity), of_two(ss.distributional_distance)]
CLUSTERING = PAIRWISE + BY_MODEL + OF_TWO
WAVELETS = [ss.wavelet_coefficients, ss.wavelet_spectra]
EXPONENTS = [
    ss.estimate_exponents,
    ss.bootstrap_exponents,
    ss.equality_test,
    plots.log_scale_diagram,
    *(partial(ss.count_exponents, method=method) for method in METHODS),
]
SCALING = WAVELETS + EXPONENTS
EVERY = CLUSTERING + SCALING


def through(functions):
    return pytest.mark.parametrize("run", functions)


@pytest.fixture
def frame(rng):
    return pd.DataFrame(rng.normal(size=(60, 3)), pd.date_range("2020", periods=60), list("abc"))


@through(EVERY)
@pytest.mark.parametrize(("value", "cause"), [(np.nan, "missing"), (np.inf, "inf"), ("x", "'x'")])
def test_a_bad_value_is_named_with_its_place(run, value, cause, frame):
    frame = frame.astype(object)
    frame.loc["2020-01-05", "b"] = value
    with pytest.raises((ValueError, TypeError), match=f"'b'.*{cause}.*2020-01-05"):
        run(frame)
    with pytest.raises((ValueError, TypeError), match=f"Series 1.*{cause}.*position 4"):
        run(frame.T.to_numpy().tolist())


@through(EVERY)
def test_an_empty_series_is_named(run, frame):
    with pytest.raises(ValueError, match="Series 1 is empty"):
        run([[1.0, 2.0], []])
    with pytest.raises(ValueError, match="'b' is empty"):
        run(frame.assign(b=np.nan))


@through(PAIRWISE + OF_TWO + SCALING)
def test_series_that_share_too_few_dates_are_both_named(run, frame):
    frame.iloc[30:, 0] = frame.iloc[:29, 1] = np.nan
    with pytest.raises(ValueError, match="'[ab]'( and '[ab]' share only 1 | shares 1 .* '[ab]')"):
        run(frame)


@through(CLUSTERING)
def test_late_entrants_and_early_exits_are_accepted(run, rng):
    frame = pd.DataFrame(rng.normal(size=(300, 2)), pd.date_range("2020", periods=300), list("ab"))
    frame.iloc[:20, 0] = frame.iloc[-20:, 1] = np.nan
    plt.switch_backend("agg")
    assert_finite(run(frame))
    plt.close()


@pytest.mark.filterwarnings("ignore:An exponent", "ignore:The exponents are weakly")
@pytest.mark.filterwarnings("ignore:The standard error is")
@through(SCALING)
def test_channels_may_enter_late_and_exit_early(run, rng):
    walks = rng.normal(size=(400, 2)).cumsum(axis=0)
    frame = pd.DataFrame(walks, pd.date_range("2020", periods=400), list("ab"))
    frame.iloc[:20, 0] = frame.iloc[-20:, 1] = np.nan
    plt.switch_backend("agg")
    assert_finite(run(frame))
    plt.close()


@through(EXPONENTS)
def test_channels_and_octaves_that_support_no_exponent(run, rng):
    y = rng.normal(size=(2, 600)).cumsum(axis=1)
    with pytest.raises(ValueError, match="0, 2 are identical or collinear"):
        run([*y, 2 * y[0]])
    with pytest.raises(ValueError, match="more channels"):
        run(y.T)
    with pytest.raises(ValueError, match="usable range, 1 to"):
        run(y, octaves=(3, 12))
    plt.switch_backend("agg")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            run(np.diff(y))
            said = [warning.message for warning in caught]
        except ValueError as error:  # the robust count finds no source in noise
            said = [error]
    assert any("kind='increments'" in str(message) for message in said)
    plt.close()


@through(BY_MODEL + SCALING)
def test_a_constant_series_is_named(run, frame):
    with pytest.raises(ValueError, match="'b' is constant"):
        run(frame.assign(b=0.1))


@pytest.mark.parametrize(
    "estimator", [ss.CovarianceClustering, ss.LikelihoodClustering, ss.SpectrumClustering]
)
def test_the_number_of_clusters_runs_from_one_to_n(estimator, frame):
    assert list(estimator(1).fit(frame).named_labels_.items()) == [("a", 0), ("b", 0), ("c", 0)]
    assert list(estimator(3).fit_predict(frame.assign(c=frame["a"]))) == [0, 1, 2]
    for count in (0, 4, 1.5):
        with pytest.raises((ValueError, TypeError), match="n_clusters"):
            estimator(count).fit(frame)


def test_a_path_that_is_compared_with_a_process(frame):
    with pytest.raises(ValueError, match="'a' has an infinite value at 2020-01-01"):
        ss.process_dissimilarity(frame["a"].shift(fill_value=np.inf), WHITE)
    with pytest.raises(ValueError, match="'a' is constant"):
        ss.process_dissimilarity(0 * frame["a"], WHITE, ss.Measure(transform="log-corr"))


@pytest.mark.parametrize("transform", ["log-star", "log-abs", "log-corr"])
def test_a_constant_series_suits_the_identity_alone(transform, frame):
    frame["b"] = 0.1
    assert np.isfinite(ss.pairwise_dissimilarity(frame)).all()
    with pytest.raises(ValueError, match="'b' is constant"):
        ss.pairwise_dissimilarity(frame, ss.Measure(transform=transform))


@pytest.mark.parametrize("algorithm", [ss.cluster_offline, ss.cluster_online])
@pytest.mark.parametrize(
    ("d", "k", "cause"),
    [
        ([[0, 1], [1, 0]], 3, "only 2 series"),
        ([[0, 1], [1, 0]], 0, "at least 1"),
        ([[0, 1, 2], [1, 0, 2]], 1, "square"),
        ([[0, 1], [2, 0]], 1, "symmetric"),
        ([[0, -1], [-1, 0]], 1, "non-negative"),
        ([[0, np.nan], [np.nan, 0]], 1, "finite"),
        ([[1, 2], [2, 1]], 1, "diagonal"),
    ],
)
def test_bad_matrices_and_counts(algorithm, d, k, cause):
    with pytest.raises(ValueError, match=cause):
        algorithm(d, k)
    for run in [
        plots.dissimilarity_map,
        plots.dissimilarity_matrix,
        lambda d, _: ss.choose_n_clusters(d),
    ]:
        if k == 1:
            with pytest.raises(ValueError, match=cause):
                run(d, [0, 1])


@pytest.mark.parametrize("transform", ["identity", "log-corr"])
def test_offset_and_scale_change_no_cluster(transform, rng):
    paths = rng.normal(size=(12, 100)) * rng.uniform(1, 3, (12, 1))
    model = ss.CovarianceClustering(3, measure=ss.Measure("central", transform))
    expected = list(model.fit_predict(paths))
    assert list(model.fit_predict(paths + 1e8)) == list(model.fit_predict(paths * 1e-8)) == expected


@through([*PAIRWISE, *BY_MODEL, *OF_TWO])
def test_prices_get_a_warning(run, frame):
    with pytest.warns(UserWarning, match="differencing"):
        run(100 + frame.cumsum())


@through(PAIRWISE)
def test_a_matrix_too_large_for_memory_is_refused(run):
    with pytest.raises(ValueError, match=r"needs [\d,.]+ GB"):
        run(np.ones((2_000_000, 2)))


@pytest.mark.parametrize(
    "option", [{"moments": "mean"}, {"transform": "log"}, {"weight_power": 0}, {"window": 0}]
)
def test_bad_measures(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        ss.Measure(**option)
