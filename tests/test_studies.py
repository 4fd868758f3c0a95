import itertools
import os

import joblib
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


@pytest.mark.parametrize(
    ("config", "options", "workers"),
    [
        ({}, {}, -1),
        ({"n_jobs": 1}, {}, 1),
        ({"n_jobs": 3}, {}, 3),
        ({"n_jobs": 1}, {"n_jobs": 2}, 2),
        ({"backend": "threading"}, {}, -1),
        ({"prefer": "threads"}, {}, -1),
        ({"prefer": "threads", "n_jobs": 3}, {}, 3),
    ],
)
def test_the_workers_follow_the_configuration_of_joblib(config, options, workers, monkeypatch):
    asked = []

    def parallel(n_jobs, **rest):
        asked.append(n_jobs)
        return joblib.Parallel(1, **rest)

    monkeypatch.setattr(studies, "Parallel", parallel)
    with joblib.parallel_config(**config):
        studies.monte_carlo(lambda rng: 0, 2, **options)
    assert asked == [workers]


def test_one_configured_worker_is_this_process():
    with joblib.parallel_config(n_jobs=1):
        assert set(studies.monte_carlo(lambda rng: os.getpid(), 4)) == {os.getpid()}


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


def test_a_dask_cluster_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")

    def trial(rng):
        on_dask = distributed.worker.thread_state.__dict__.get("execution_state") is not None
        return {"value": ss.fgn(0.7, 8, rng=rng), "on dask": on_dask}

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(
            n_workers=2, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
        ) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config("dask"),
    ):
        shared = studies.monte_carlo(trial, 9, rng=3)
    alone = studies.monte_carlo(trial, 9, rng=3, n_jobs=1)
    assert shared["on dask"].all()
    assert not alone["on dask"].any()
    assert (shared["value"] == alone["value"]).all()
