from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import selfsim as ss
from selfsim.covariance import _dissimilarity


def test_the_progress_bar_moves_within_a_block_and_ends_at_the_number_of_pairs():
    paths, moves = np.random.default_rng(0).standard_normal((40, 20)), []
    pairs = np.triu(np.ones((40, 40), bool), 1)
    with ThreadPoolExecutor(1) as pool:
        _dissimilarity.compare(paths, pairs, ss.Measure(), pool.map, moves.append)
    assert len(moves) > 1
    assert sum(moves) == pytest.approx(pairs.sum())
