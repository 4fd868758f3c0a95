"""The vector functions against NumPy's, on this processor and on one without its extensions."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

import selfsim as ss
from selfsim import _lanes


def applied(function, x):
    @numba.njit(fastmath={"contract"})
    def in_place(x):
        for at in range(0, len(x), _lanes.WIDTH):
            _lanes.store(x, at, function(_lanes.load(x, at)))
        return x

    return in_place(np.array(x, float))


@pytest.mark.parametrize(
    ("ours", "exact"),
    [(_lanes.log, np.log), (_lanes.sqrt, np.sqrt), (_lanes.inverse_sqrt, lambda x: x**-0.5)],
    ids=["log", "sqrt", "inverse_sqrt"],
)
def test_accurate_to_rounding(ours, exact, rng):
    edges = [1, 2, 0.5, 2**0.5, 0.5**0.5, 1 + 1e-15, 1 - 1e-15, 1e-300]
    x = np.concatenate([edges, np.exp(rng.uniform(-700, 700, 4000)), rng.uniform(0.5, 2, 4000)])
    assert_allclose(applied(ours, x), exact(x), rtol=1e-15)


def test_the_root_of_zero_and_of_extreme_values():
    x = [0.0, -0.0, 5e-324, 1e-310, 2.3e-308, 1e-200, 1e300, 1.7e308]
    assert_allclose(applied(_lanes.sqrt, x), np.sqrt(x), rtol=1e-15)


def test_a_processor_without_extensions_gives_the_same_dissimilarities(rng, tmp_path):
    paths = rng.normal(size=(19, 60))
    np.save(tmp_path / "paths.npy", paths)
    script = (
        "import numpy as np, selfsim as ss; assert ss._lanes.ROWS == 2; "
        "measure = ss.Measure('mean+central', 'log-corr'); "
        "np.save('d.npy', ss.pairwise_dissimilarity(np.load('paths.npy'), measure))"
    )
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | plain, check=True)
    here = ss.pairwise_dissimilarity(paths, ss.Measure("mean+central", "log-corr"))
    assert_allclose(np.load(tmp_path / "d.npy"), here, rtol=1e-12)
