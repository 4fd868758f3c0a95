import numpy as np
import pandas as pd
import pytest

import selfsim as ss

entry_points = pytest.mark.parametrize(
    "run", [ss.pairwise_dissimilarity, ss.CovarianceClustering(2).fit], ids=["pairwise", "fit"]
)


@pytest.fixture
def frame(rng):
    return pd.DataFrame(rng.normal(size=(60, 3)), pd.date_range("2020", periods=60), list("abc"))


@entry_points
@pytest.mark.parametrize(("value", "cause"), [(np.nan, "missing"), (np.inf, "inf"), ("x", "'x'")])
def test_a_bad_value_is_named_with_its_place(run, value, cause, frame):
    frame = frame.astype(object)
    frame.loc["2020-01-05", "b"] = value
    with pytest.raises((ValueError, TypeError), match=f"'b'.*{cause}.*2020-01-05"):
        run(frame)
    with pytest.raises((ValueError, TypeError), match=f"Series 1.*{cause}.*position 4"):
        run(frame.T.to_numpy().tolist())


@entry_points
def test_empty_series_and_short_overlaps(run, frame):
    with pytest.raises(ValueError, match="Series 1 is empty"):
        run([[1.0, 2.0], []])
    with pytest.raises(ValueError, match="'c' is empty"):
        run(frame.assign(c=np.nan))
    frame.iloc[30:, 0] = frame.iloc[:29, 2] = np.nan
    with pytest.raises(ValueError, match="'c' and 'a' share 1 dates"):
        run(frame)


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


@pytest.mark.parametrize("transform", ["identity", "log-corr"])
def test_offset_and_scale_change_no_cluster(transform, rng):
    paths = rng.normal(size=(12, 100)) * rng.uniform(1, 3, (12, 1))
    model = ss.CovarianceClustering(3, measure=ss.Measure("central", transform))
    expected = list(model.fit_predict(paths))
    assert list(model.fit_predict(paths + 1e8)) == list(model.fit_predict(paths * 1e-8)) == expected


@entry_points
def test_prices_get_a_warning(run, frame):
    with pytest.warns(UserWarning, match="differencing"):
        run(100 + frame.cumsum())


@entry_points
def test_a_matrix_too_large_for_memory_is_refused(run):
    with pytest.raises(ValueError, match=r"needs [\d,.]+ GB"):
        run(np.ones((2_000_000, 2)))


@pytest.mark.parametrize(
    "option", [{"moments": "mean"}, {"transform": "log"}, {"weight_power": 0}, {"window": 0}]
)
def test_bad_measures(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        ss.Measure(**option)
