import itertools

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import selfsim as ss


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
