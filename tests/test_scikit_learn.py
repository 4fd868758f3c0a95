"""The estimators among scikit-learn's tools."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.utils.estimator_checks import check_estimator

import selfsim as ss

ANY_LENGTH = {"check_n_features_in_after_fitting": "predict takes paths of any length"}
NO_MEAN = {
    "check_clustering": "its groups differ in the means of paths of two values; means are removed",
    "check_estimators_dtypes": "one of its paths is constant, and so has no spectrum or likelihood",
}
EXPECTED_FAILURES = {
    ss.CovarianceClustering: {
        **ANY_LENGTH,
        "check_parameters_default_constructible": "the default measure is an (immutable) object",
    },
    ss.LikelihoodClustering: ANY_LENGTH | NO_MEAN,
    ss.SpectrumClustering: ANY_LENGTH | NO_MEAN,
}
each_estimator = pytest.mark.parametrize("estimator", EXPECTED_FAILURES)


def two_groups(rng, n=300, n_paths=6):
    paths = np.vstack([ss.ar1(a, n, n_paths=n_paths, rng=rng) for a in (-0.7, 0.7)])
    return paths, np.repeat([0, 1], n_paths)


@pytest.mark.filterwarnings("ignore::UserWarning")
@each_estimator
def test_exactly_the_expected_checks_fail(estimator):
    results = check_estimator(estimator(2), on_fail=None, on_skip=None)
    failed = {result["check_name"] for result in results if result["status"] == "failed"}
    assert failed == set(EXPECTED_FAILURES[estimator])
    page = (Path(__file__).parents[1] / "book/library/scikit-learn.md").read_text()
    assert all(name in page for name in failed)


@each_estimator
def test_the_paths_go_by_either_name(estimator, rng):
    paths, model = two_groups(rng)[0], estimator(2)
    with pytest.raises(NotFittedError):
        model.predict(paths)
    expected = list(model.fit(paths).labels_)
    for given in ({"X": paths}, {"paths": paths}):
        assert list(model.fit(**given, y=None).labels_) == expected
        assert list(model.fit_predict(**given)) == list(model.predict(**given)) == expected
    for given in ({}, {"X": paths, "paths": paths}):
        with pytest.raises(TypeError, match="once"):
            model.fit(**given)


@each_estimator
def test_only_rows_of_one_length_have_a_number_of_features(estimator, rng):
    paths, model = two_groups(rng)[0], estimator(2)
    for other in (pd.DataFrame(paths.T), [*paths, paths[0, :200]]):
        assert model.fit(paths).n_features_in_ == model.fit(paths.tolist()).n_features_in_ == 300
        assert not hasattr(model.fit(other), "n_features_in_")


@pytest.mark.parametrize("measure", [ss.Measure(), ss.Measure("central", "log-corr", window=20)])
@pytest.mark.parametrize("dated", [False, True])
def test_predict_takes_the_label_of_the_nearest_fitted_path(measure, dated, rng):
    table = pd.DataFrame(rng.normal(size=(60, 150)), pd.date_range("2020", periods=60))
    table.iloc[:15, ::7] = table.iloc[-9:, ::5] = np.nan
    paths = [table[k] if dated else table[k].dropna().to_numpy() for k in table]
    model = ss.CovarianceClustering(9, measure=measure, algorithm="k-medoids").fit(paths[:80])
    nearest = ss.pairwise_dissimilarity(paths, measure)[80:, :80].argmin(axis=1)
    assert list(model.predict(paths[80:])) == list(model.labels_[nearest])
    assert list(model.predict(paths[:80])) == list(model.labels_)


def test_predict_takes_later_dates_and_keeps_its_own_copy(rng):
    paths, truth = two_groups(rng, 2000)
    table = pd.DataFrame(paths.T, pd.date_range("2020", periods=2000))
    model = ss.CovarianceClustering(2, measure=ss.Measure("central", "log-corr"))
    assert list(model.fit(table[:1000]).predict(table[1000:])) == list(truth)
    fitted = paths.copy()
    model.fit(fitted)
    fitted[:] = 0
    assert list(pickle.loads(pickle.dumps(model)).predict(paths[::-1])) == list(truth[::-1])
    with pytest.raises(ValueError, match="Series 0 is constant.*Series 2 is constant"):
        model.predict([fitted[0], paths[0], fitted[0]])


def test_a_released_pickle_says_what_predict_lacks(rng):
    model = pickle.loads((Path(__file__).parent / "release/1fadac2/covariance.pickle").read_bytes())
    paths = two_groups(rng)[0]
    with pytest.raises(ValueError, match="Fit it again"):
        model.predict(paths)
    assert list(model.fit(paths).predict(paths)) == list(model.labels_)


@pytest.mark.parametrize(
    "grid",
    [
        {"measure": [ss.Measure("central"), ss.Measure("mean+central")]},
        {"measure__moments": ["central", "mean+central"]},
    ],
)
def test_a_grid_search_finds_the_measure_that_sees_the_groups(grid, rng):
    truth = np.arange(24) % 2
    table = pd.DataFrame(rng.normal(size=(200, 24)) + 5 * truth)
    model, folds = ss.CovarianceClustering(2, measure=ss.Measure("raw")), KFold(3)
    search = GridSearchCV(model, grid, scoring="adjusted_rand_score", cv=folds, error_score="raise")
    for paths in (table.to_numpy().T, [table[k] for k in table]):
        search.fit(paths, truth)
        assert search.best_estimator_.measure == ss.Measure("mean+central")
        assert search.best_score_ == 1 > search.cv_results_["mean_test_score"][0]


def test_a_spectrum_of_a_few_columns_warns(rng):
    with pytest.warns(UserWarning, match="5 values are too short.*transpose"):
        ss.SpectrumClustering(2).fit(rng.normal(size=(30, 5)))
