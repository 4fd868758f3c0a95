import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist, squareform

import selfsim as ss
from selfsim import plots


@pytest.fixture(autouse=True)
def no_screen():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def test_the_band_is_two_standard_errors_wide():
    ax = plots.band([0, 1], [[0, 0], [2, 4]])
    assert list(ax.lines[0].get_ydata()) == [1, 2]
    assert_allclose(np.unique(ax.collections[0].get_paths()[0].vertices[:, 1]), [-2, -1, 3, 6])


def test_the_map_of_points_in_a_plane_keeps_their_distances_and_names(rng):
    gaps, names = pdist(rng.normal(size=(4, 2))), ["a", r"$\oops$", "_c", "d"]
    ax = plots.dissimilarity_map(pd.DataFrame(squareform(gaps), names, names), [0, 0, 1, 1])
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.texts] == names
    assert_allclose(pdist([text.xy for text in ax.texts]), gaps)


@pytest.mark.parametrize("method", ["eigenvalues", "channels"])
def test_the_log_scale_diagram_shows_what_was_fitted(method, rng):
    y, options = ss.mixed_fbm([0.8, 0.3], 4096, rng=rng), {"octaves": (3, 6), "method": method}
    fit, ax = ss.estimate_exponents(y, **options), plots.log_scale_diagram(y, **options)
    assert_allclose([points.get_ydata()[2:] for points in ax.lines[::3]], fit.log_spectrum)
    assert_allclose([np.diff(line.get_ydata())[0] for line in ax.lines[2::3]], 2 * fit.hurst + 1)


def test_the_matrix_is_ordered_by_cluster_with_plain_names():
    d, names = squareform([9, 1, 8]), [r"$\oops$", "_b", "c_$d$"]
    ax = plots.dissimilarity_matrix(d, pd.Series([0, 1, 0], names))
    ax.figure.canvas.draw()
    assert [label.get_text() for label in ax.get_yticklabels()] == [names[0], names[2], names[1]]
    assert_allclose(ax.images[0].get_array(), squareform([1, 9, 8]))


def test_autocovariances_are_matched_by_name(rng):
    frame = pd.DataFrame(rng.normal(size=(50, 2)) * [1, 9], columns=[r"$\oops$", "_b"])
    left, right = plots.autocovariances(frame, pd.Series({"_b": "_y", r"$\oops$": "$^$"}), lags=1)
    left.figure.canvas.draw()
    assert_allclose([line.get_ydata()[0] for line in left.lines], frame.var(ddof=0))
    x = (frame["_b"] - frame["_b"].mean()).to_numpy()
    assert_allclose(right.lines[3].get_ydata(), x[1:] @ x[:-1] / (x @ x))
    assert [text.get_text() for text in right.figure.legends[0].get_texts()] == [
        r"$^$: $\oops$",
        "_y: _b",
    ]


def test_a_continuum_is_drawn_in_its_order(rng):
    x = rng.permutation(12)
    ax = plots.dissimilarity_matrix(abs(x - x[:, None]), x // 4)
    assert_allclose(ax.images[0].get_array()[0], np.arange(12))


@pytest.mark.parametrize(("n", "k"), [(2, 1), (9, 3), (70, 14)])
def test_long_names_stay_distinct_and_inside_the_figure(n, k, rng):
    names = [f"{i % 2} total return index of market {i} in US dollars, {i % 2}" for i in range(n)]
    frame = pd.DataFrame(rng.normal(size=(100, n)), columns=names)
    labels = pd.Series([f"a wordy name for cluster {i % k}" for i in range(n)], names)
    matrix = plots.dissimilarity_matrix(ss.pairwise_dissimilarity(frame), labels)
    for ax in (matrix, plots.autocovariances(frame, labels)[1]):
        ax.figure.draw_without_rendering()
        box, (width, height) = ax.figure.get_tightbbox(), ax.figure.get_size_inches()
        assert min(box.x0, box.y0, width - box.x1, height - box.y1) > -0.05
        assert ax.get_position().width > 0.35
    assert n > 60 or len({label.get_text() for label in matrix.get_yticklabels()}) == n


def test_the_grey_band_is_two_standard_errors_of_white_noise(rng):
    band = plots.autocovariances(rng.normal(size=(2, 400)), [0, 1])[1].patches[0]
    assert_allclose([band.get_y(), band.get_height()], [-0.1, 0.2])


def test_long_names_lose_the_words_that_they_share():
    names = [f"Total return index of {place} in US dollars" for place in ("Peru", "New Zealand")]
    ax = plots.dissimilarity_matrix(squareform([1]), pd.Series([0, 1], names))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Peru", "New Zealand"]
