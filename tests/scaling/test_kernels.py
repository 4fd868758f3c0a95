"""The bootstrap's kernel against LAPACK. These run again with NUMBA_DISABLE_JIT=1."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from selfsim.scaling._kernels import resampled_eigenvalues


@pytest.mark.parametrize(("m", "rows"), [(1, 3), (2, 150), (6, 5)])
@pytest.mark.parametrize("grading", [1, 0.1])
def test_jacobi_agrees_with_the_singular_values(m, rows, grading, rng):
    d = rng.normal(size=(m, 40)) * grading ** np.arange(m)[:, None]
    picks = rng.integers(40, size=(rows, 20))
    expected = [np.linalg.svd(d[:, row], compute_uv=False)[::-1] ** 2 / 20 for row in picks]
    assert_allclose(np.sort(resampled_eigenvalues(d, picks)), expected, rtol=1e-9)


def test_equal_variances_and_empty_windows():
    d = np.array([[1.0, 1, 0], [1, -1, 0]])
    picks = np.array([[0, 1], [0, 0], [2, 2]])
    assert_allclose(np.sort(resampled_eigenvalues(d, picks)), [[1, 1], [0, 2], [0, 0]], atol=1e-15)
