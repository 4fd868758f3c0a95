import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import selfsim as ss
from selfsim import studies


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=20))
def test_the_rate_is_the_least_over_all_renamings(pairs):
    wrong = min(sum(a != name[b] for a, b in pairs) for name in itertools.permutations(range(4)))
    assert ss.misclassification_rate(*zip(*pairs, strict=True)) == wrong / len(pairs)


def test_named_labels_are_matched_by_name():
    truth = pd.Series({"a": "x", "b": "x", "c": "y"})
    assert ss.misclassification_rate(truth, pd.Series({"c": 0, "a": 1, "b": 1})) == 0


@pytest.mark.parametrize(
    ("labels", "cause"), [([0], "entries"), ([0, None], "missing"), ([], "shape")]
)
def test_bad_labels(labels, cause):
    with pytest.raises(ValueError, match=cause):
        ss.misclassification_rate([0, 1], labels)


def test_the_number_of_workers_changes_no_result():
    def trial(rng):
        return {"one": rng.normal(), "three": rng.normal(size=3)}

    alone, shared = (studies.monte_carlo(trial, 7, rng=3, n_jobs=jobs) for jobs in (1, 2))
    assert alone["three"].shape == (7, 3)
    assert len(set(alone["one"])) == 7
    assert all((alone[key] == shared[key]).all() for key in alone)


def test_the_online_schedule_adds_a_path_to_each_group_every_ten_steps():
    paths, truth = studies.draw("ar1", 250, rng=0)
    for t, per_group, shortest in [(1, 6, 5), (10, 6, 50), (11, 7, 5), (50, 10, 50)]:
        seen = studies.online_schedule(paths, t)
        assert list(np.bincount(truth[: len(seen)])) == [per_group] * 5
        assert (len(seen[0]), len(seen[-1])) == (5 * t, shortest)
        assert all((path == paths[i, : len(path)]).all() for i, path in enumerate(seen))
    with pytest.raises(ValueError, match="255 values"):
        studies.online_schedule(paths, 51)


def test_each_drawn_path_has_the_parameter_of_its_label():
    paths, truth = studies.draw("ar1", 10_000, per_group=2, rng=0)
    lag_one = [np.corrcoef(path[1:], path[:-1])[0, 1] for path in paths]
    assert lag_one == pytest.approx(np.array(studies.PARAMETERS["ar1"])[truth], abs=0.05)
