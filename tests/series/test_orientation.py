import numpy as np
import pandas as pd
import pytest
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import selfsim as ss
from selfsim import data
from selfsim._series._doubts import rows_are_dates

ESTIMATORS = [ss.CovarianceClustering, ss.LikelihoodClustering, ss.SpectrumClustering]


@pytest.fixture(scope="module")
def rates():
    return data.exchange_rates().loc["2024"].dropna(axis=1).drop(columns="BGN")


@pytest.mark.filterwarnings("ignore:The variance within", "ignore:Paths of 4 values")
@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("step", [StandardScaler, SimpleImputer])
def test_a_dataframe_in_a_pipeline_warns_or_is_kept(estimator, step, rates):
    returns, pipeline = ss.to_returns(rates).iloc[:, :4], make_pipeline(step(), estimator(2))
    with pytest.warns(UserWarning, match="rows look like dates.*set_output"):
        pipeline.fit(returns)
    pipeline.set_output(transform="pandas").fit(returns)
    assert list(pipeline[-1].named_labels_.index) == list(returns)


def test_paths_that_became_the_rows_of_a_dataframe_warn(rates):
    model = ss.CovarianceClustering(2)
    pipeline = make_pipeline(StandardScaler(), model).set_output(transform="pandas")
    with pytest.warns(UserWarning, match="columns look like times"):
        pipeline.fit(ss.ar1(0.6, 100, n_paths=20, rng=0))
    with pytest.warns(UserWarning, match="columns look like times"):
        model.fit(ss.to_returns(rates).T)


def test_real_panels_are_told_from_their_transposes(rates):
    holidays = rates.mask(np.random.default_rng(0).random(rates.shape) < 0.02)
    for table in (rates, rates[:20], holidays, ss.to_returns(rates).iloc[:, :4]):
        assert rows_are_dates(table.to_numpy()) and not rows_are_dates(table.to_numpy().T)


@pytest.mark.parametrize("n", [5, 8, 20, 60])
def test_many_short_paths_are_not_taken_for_dates(n, rng):
    def groups(draw, settings):
        return np.vstack([draw(setting) for setting in settings])

    for paths in [
        rng.normal(size=(5000, n)),
        groups(lambda a: ss.ar1(a, n, n_paths=700, rng=rng), [-0.5, 0, 0.5]),
        groups(lambda mean: rng.normal(mean, 1, (300, n)), [0, 10, 100]),
        groups(lambda size: size * rng.standard_t(3, (500, n)), [1, 10]),
        groups(lambda rate: 1.0 * rng.poisson(rate, (500, n)), [0.3, 5]),
        groups(lambda shape: shape + rng.normal(0, 0.1, (20, n)), rng.normal(size=(2, n))),
        100 + rng.normal(size=(2000, n)).cumsum(axis=1),
    ]:
        assert not rows_are_dates(paths)


def test_an_error_on_a_tall_array_suggests_the_transpose(rates):
    table = pd.concat([rates, rates["USD"][50:]], axis=1).to_numpy()
    with pytest.raises(ValueError, match="if the rows are dates, transpose it"):
        ss.CovarianceClustering(2).fit(table)
