"""What holds for any input."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import selfsim as ss
from selfsim.covariance._measure import MOMENTS, TRANSFORMS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
seeds = st.integers(0, 2**32)
measures = st.builds(
    ss.Measure,
    st.sampled_from(MOMENTS),
    st.sampled_from(TRANSFORMS),
    st.sampled_from([1, 2]),
    st.sampled_from([None, 3]),
)


def some_paths(seed, n=30):
    rng = np.random.default_rng(seed)
    return rng.standard_t(3, (9, n)) * rng.uniform(0.5, 3, (9, 1)) + rng.normal(size=(9, 1))


@given(seeds, measures, st.integers(3, 40))
def test_it_is_a_metric_at_equal_lengths_whatever_the_order(seed, measure, n):
    paths, order = some_paths(seed, n), np.random.default_rng(seed).permutation(9)
    d = ss.pairwise_dissimilarity(paths, measure)
    assert (d[:, None] <= d[..., None] + d + 1e-12).all()
    assert ss.dissimilarity(paths[0], paths[0], measure) == 0
    assert ss.dissimilarity(paths[1], paths[0], measure) == pytest.approx(d[0, 1], rel=1e-12)
    assert_allclose(ss.pairwise_dissimilarity(paths[order], measure), d[order][:, order], 1e-12)


@given(seeds, st.floats(1e-6, 1e6), st.sampled_from(["central", "raw"]))
def test_a_change_of_units(seed, scale, moments):
    paths = some_paths(seed)
    for transform, power in [("identity", 2), ("log-abs", 0), ("log-corr", 0)]:
        measure = ss.Measure(moments, transform)
        scaled, plain = (ss.pairwise_dissimilarity(x, measure) for x in (scale * paths, paths))
        assert_allclose(scaled, scale**power * plain, rtol=1e-7)


@given(seeds, st.sampled_from(["average", "likelihood"]))
def test_clusters_that_do_not_depend_on_the_order(seed, algorithm):
    paths, order = some_paths(seed), np.random.default_rng(seed).permutation(9)
    model = ss.LikelihoodClustering(2)
    if algorithm == "average":
        model = ss.CovarianceClustering(3, algorithm=algorithm)
    labels = model.fit_predict(paths)
    assert ss.misclassification_rate(labels[order], model.fit_predict(paths[order])) == 0


@pytest.mark.parametrize(
    "run",
    [
        ss.pairwise_dissimilarity,
        ss.pairwise_distributional_distance,
        ss.to_returns,
        lambda x: ss.CovarianceClustering(2).fit(x).dissimilarities_,
        lambda x: ss.LikelihoodClustering(2).fit(x).predict_proba(x),
        lambda x: ss.estimate_exponents(x, kind="increments").hurst,
        lambda x: ss.count_exponents(x, kind="increments", n_resamples=20, rng=0).p_values,
        lambda x: ss.count_exponents(x, kind="increments", method="likelihood").hurst,
    ],
)
def test_any_container_gives_one_answer_and_is_left_alone(run, rng):
    whole = rng.integers(1, 120, (3, 400))
    expected = run(whole.astype(float))
    frozen = whole.astype(float)
    frozen.flags.writeable = False
    strided = np.repeat(frozen, 2, axis=1)[:, ::2]
    typed = [whole.astype(kind) for kind in ("i1", "u2", "f4", ">f8", float)]
    for x in [*typed, frozen, strided, np.asfortranarray(frozen), whole.tolist(), list(frozen)]:
        assert_allclose(run(x), expected, rtol=1e-9)
        assert_array_equal(x, whole)
    frame = pd.DataFrame(whole.T).astype("Float64")
    assert_allclose(
        np.asarray(run(frame)).T if run is ss.to_returns else run(frame), expected, 1e-9
    )
    assert_array_equal(frame.T, whole)
