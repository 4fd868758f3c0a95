from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import selfsim as ss


def literal(x, y, dimensions=None, resolutions=None):
    n, total = min(len(x), len(y)), 0.0
    default = max(1, int(np.log(n)))
    for m in range(1, min(n, dimensions or default) + 1):
        for level in range(1, (resolutions or default) + 1):
            a, b = (
                Counter(tuple(np.floor(p[i : i + m] * 2.0**level)) for i in range(n - m + 1))
                for p in (np.asarray(x), np.asarray(y))
            )
            gap = sum(abs(a[cube] - b[cube]) for cube in a | b) / (n - m + 1)
            total += gap / (m * (m + 1) * level * (level + 1))
    return total


values = st.sampled_from([0.0, 1.0, 0.5, -0.25]) | st.integers(-99, 99).map(lambda k: k / 70)
limits = st.none() | st.integers(1, 9)


@given(st.lists(st.lists(values, min_size=1, max_size=25), min_size=1, max_size=4), limits, limits)
def test_ragged_paths_match_the_formula(paths, dimensions, resolutions):
    d = ss.pairwise_distributional_distance(paths, dimensions=dimensions, resolutions=resolutions)
    expected = [[literal(x, y, dimensions, resolutions) for y in paths] for x in paths]
    np.testing.assert_allclose(d, expected, atol=1e-14)


@pytest.mark.parametrize("simulate", [ss.rotation, ss.ar1])
def test_long_paths_match_the_formula(simulate, rng):
    x, y = simulate(2**0.5 - 1, 250, rng=rng)[0], simulate(0.3, 250, rng=rng)[0]
    assert ss.distributional_distance(x, y) == pytest.approx(literal(x, y))


def test_columns_are_compared_on_shared_dates(rng):
    frame = pd.DataFrame(rng.normal(size=(40, 4)), pd.date_range("2020", periods=40))
    frame.iloc[:9, 0] = frame.iloc[30:, 1] = frame.iloc[:4, 2] = np.nan
    expected = [[literal(*frame[[i, j]].dropna().to_numpy().T) for j in frame] for i in frame]
    np.testing.assert_allclose(ss.pairwise_distributional_distance(frame), expected)


def test_bad_input():
    with pytest.raises(ValueError, match="resolutions must be at least 1"):
        ss.distributional_distance([1], [2], resolutions=0)
    with pytest.raises(TypeError, match="dimensions must be an integer"):
        ss.distributional_distance([1], [2], dimensions=1.5)
    with pytest.raises(ValueError, match="missing value"):
        ss.distributional_distance([1, np.nan], [2, 3])
