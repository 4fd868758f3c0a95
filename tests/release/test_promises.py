"""What was written against a release, or pickled by one, still works."""

import doctest
import importlib
import json
import pickle
import pickletools
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from release import record
from sklearn.base import clone

import selfsim as ss

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/names.json"))
WITH_PAGES = [each for each in RELEASES if each.name != "1fadac2"]  # its pages are all c388ea1's
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def unpickled(release, name):
    return pickle.loads((release / f"{name}.pickle").read_bytes())


def same_default(old, new):
    """Compare what two reprs build today, so that a class may gain an optional field."""
    return old == new or (new is not None and eval(old, vars(ss)) == eval(new, vars(ss)))


def breaks(old, new):
    """Yield each way in which a call that fitted the old parameters could fail on the new."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{name} is gone"
            continue
        if kind in POSITIONAL and now[name][1] != kind:
            yield f"{name} is no longer positional"
        if default is not None and not same_default(default, now[name][2]):
            yield f"{name} has another default"
        if kind in POSITIONAL and now[name][0] != place:
            yield f"{name} has moved"
    for name in now.keys() - {name for name, _, _ in old}:
        if now[name][2] is None and not now[name][1].startswith("VAR"):
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        (lambda a, b=1, *, c=2, d=3: 0, True),
        (lambda a=0, b=1, c=2: 0, True),
        (lambda x, b=1, *, c=2: 0, False),
        (lambda a, b=2, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, d=3, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
    ],
)
def test_a_break_is_noticed(new, kept):
    old = record.parameters(lambda a, b=1, *, c=2: 0)
    assert (not list(breaks(old, record.parameters(new)))) == kept


def test_an_optional_field_of_a_default_is_no_break():
    assert same_default("Measure(moments='mean+central')", repr(ss.Measure()))
    assert not same_default("Measure(moments='raw')", repr(ss.Measure()))


def test_names_and_signatures(release):
    faults = []
    for key, old in recorded(release, "names").items():
        module, _, dotted = key.partition(":")
        name, _, member = dotted.partition(".")
        thing = getattr(importlib.import_module(module), name)
        if member and not hasattr(thing, member):
            assert member in record.members(thing), key  # a field with no default
        elif old is not None:
            new = record.parameters(getattr(thing, member) if member else thing)
            faults += [f"{key}: {fault}" for fault in breaks(old, new)]
    assert not faults


def test_make_targets(release):
    assert set(recorded(release, "targets")) <= set(record.make_targets(HERE.parents[1]))


@pytest.mark.parametrize("release", WITH_PAGES, ids=lambda folder: folder.name)
def test_each_address_leads_to_its_section(release):
    now = record.pages(HERE.parents[1])
    moved = yaml.safe_load((HERE.parents[1] / "book/moved.yml").read_text())
    lost = []
    for page, anchors in recorded(release, "pages").items():
        move = moved.get(page.removeprefix("notebooks/"), {})
        successors = [f"notebooks/{name}" for name in move["pages"]] if move else [page]
        there = {each.removesuffix("-optional") for name in successors for each in now[name]}
        renamed = move.get("anchors", {})
        lost += [f"{page}#{each}" for each in anchors if renamed.get(each, each) not in there]
    assert not lost


def assert_holds(state, old):
    """Require all that the old state held; the new one may hold more."""
    if isinstance(old, dict):
        for name, value in old.items():
            assert_holds(state[name], value)
    elif np.asarray(old).dtype.kind == "f":
        np.testing.assert_allclose(state, old, rtol=1e-6, atol=1e-8)
    else:
        assert state == old


def test_pickles_open_whole(release):
    for name, old in recorded(release, "states").items():
        thing = unpickled(release, name)
        assert type(thing).__name__ in repr(thing)
        assert_holds(record.plain(thing), old)
        assert_holds(record.plain(pickle.loads(pickle.dumps(thing))), old)


@pytest.fixture(scope="module")
def objects():
    return record.stored_objects(*record.inputs())


def test_a_new_pickle_names_nothing_private_and_no_pandas(objects):
    for name, thing in objects.items():
        words = [word for _, word, _ in pickletools.genops(pickle.dumps(thing))]
        modules = [w for w in words if isinstance(w, str) and re.match("selfsim|pandas", w)]
        assert "_format" in words and modules
        if name not in ("process", "equity"):  # which hold the user's function, and DataFrames
            assert not [module for module in modules if re.search(r"\._|pandas", module)], name
        assert_holds(record.plain(pickle.loads(pickle.dumps(thing))), record.plain(thing))


def test_a_function_that_a_released_pickle_names_is_found():
    stored = b"cselfsim.studies._rates\nmisclassification_rate\n."  # as in a grid search's scorer
    assert pickle.loads(stored) is ss.misclassification_rate


def test_a_pickle_of_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("selfsim._stored.FORMAT", 99)
        data = pickle.dumps(ss.Measure())
    with pytest.raises(ValueError, match="format 99. Upgrade"):
        pickle.loads(data)


@pytest.mark.parametrize(
    "estimator", [ss.CovarianceClustering, ss.LikelihoodClustering, ss.OnlineClustering]
)
def test_the_examples_of_classes_that_are_imported_on_first_use(estimator):
    [examples] = doctest.DocTestFinder(recurse=False).find(
        estimator, globs={estimator.__name__: estimator}
    )
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


def test_pickled_models_still_work(release):
    table, questions = record.inputs()[0], record.questions()
    for key, old in recorded(release, "answers").items():
        name, ask = questions[key]
        stored = unpickled(release, name)
        for thing in (stored, pickle.loads(pickle.dumps(stored))):
            assert_holds(record.plain(ask(thing)), old)
    for name in ("covariance", "likelihood"):
        model = unpickled(release, name)
        assert clone(model).fit_predict(table).tolist() == model.labels_.tolist()


def test_the_same_calls_give_the_same_results(release, objects):
    now = objects
    for name, old in recorded(release, "states").items():
        if name == "hurst":  # c388ea1 widened the errors of one exact fGn in five
            assert (now[name].standard_errors <= old.pop("standard_errors")).all()
        assert_holds(record.plain(now[name]), old)
    questions = record.questions()
    for key, old in recorded(release, "answers").items():
        name, ask = questions[key]
        if name != "hurst":  # whose answers hold those errors
            assert_holds(record.plain(ask(now[name])), old)


def test_a_released_estimate_shows_the_columns_that_it_has():
    old = pickle.loads((HERE / "c388ea1/hurst.pickle").read_bytes())
    assert old.low_hurst is None and old.to_frame().shape == (3, 5) and "0.301" in repr(old)
