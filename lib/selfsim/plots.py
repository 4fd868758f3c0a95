"""The book's figure style, and its few recurring figures."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from scipy.linalg import eigh

from .covariance._algorithms import check_matrix
from .scaling._estimate import all_octaves, estimate_exponents

__all__ = [
    "COLOURS",
    "DATA",
    "TRUTH",
    "band",
    "dissimilarity_map",
    "log_scale_diagram",
    "use_style",
]

#: Okabe and Ito's palette, which colour-blind readers can tell apart. Estimates take these.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
#: Line styles for what theory says, and for raw data: ``ax.plot(x, y, **TRUTH)``.
TRUTH: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.2}
DATA: dict[str, Any] = {"color": "0.45", "linewidth": 0.7}
_MARKERS = "os^Dv<>P"


def use_style() -> None:
    """Make matplotlib draw as the book does."""
    plt.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": "medium",
            "figure.constrained_layout.use": True,
            "figure.dpi": 110,
            "figure.figsize": (7, 3.3),
            "legend.fontsize": "small",
            "legend.frameon": False,
            "lines.markersize": 4,
        }
    )


def band(x: Any, runs: Any, *, ax: Axes | None = None, **line: Any) -> Axes:
    """Draw the mean of Monte Carlo runs, in a band of two standard errors either side.

    Parameters
    ----------
    x : array_like of shape (n,)
    runs : array_like of shape (n_runs, n)
    ax : Axes, optional
        The current axes by default.
    **line
        Passed to ``ax.plot``.
    """
    runs = np.asarray(runs, float)
    if runs.ndim != 2 or runs.shape[1] != len(x) or len(runs) < 2:
        raise ValueError(
            f"runs must have a row for each of two or more runs, and a column for each of the "
            f"{len(x)} values of x, not the shape {runs.shape}."
        )
    ax = ax or plt.gca()
    mean, error = runs.mean(axis=0), 2 * runs.std(axis=0, ddof=1) / np.sqrt(len(runs))
    (drawn,) = ax.plot(x, mean, **line)
    ax.fill_between(x, mean - error, mean + error, color=drawn.get_color(), alpha=0.2, linewidth=0)
    return ax


def dissimilarity_map(dissimilarities: Any, groups: Any, *, ax: Axes | None = None) -> Axes:
    """Draw named series in the plane, by classical multidimensional scaling.

    Parameters
    ----------
    dissimilarities : array_like of shape (N, N)
        The columns of a DataFrame give the names.
    groups : array_like of shape (N,)
        Each group gets a colour and a marker. A Series gives the names if the matrix has none.
    ax : Axes, optional
        A new figure by default.
    """
    d, groups = _labelled(dissimilarities, groups)
    centred = d**2 - (d**2).mean(axis=0)
    spread, axes = eigh((centred.mean(axis=1, keepdims=True) - centred) / 2)
    spread = spread.clip(0)
    points = np.pad(axes * np.sqrt(spread), ((0, 0), (1, 0)))[:, :-3:-1]
    points *= np.where((points**3).sum(axis=0) < 0, -1, 1)  # an eigenvector's sign is arbitrary
    ax = ax or plt.subplots(figsize=(7, 5.5))[1]
    for k, group in enumerate(sorted(set(groups))):
        marker = _MARKERS[k % len(_MARKERS)]
        x, y = points[(groups == group).to_numpy()].T
        ax.scatter(x, y, s=26, marker=marker, label=group)
    shares = np.pad(spread, (1, 0))[:-3:-1] / (spread.sum() or 1)
    ax.set_xlabel(f"first coordinate ({shares[0]:.0%} of the spread)")
    ax.set_ylabel(f"second coordinate ({shares[1]:.0%})")
    ax.margins(0.1)
    _plain_legend(ax, ax.collections, loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
    _name_points(ax, points, list(groups.index))
    return ax


def log_scale_diagram(y: Any, *, ax: Axes | None = None, **options: Any) -> Axes:
    """Draw the log wavelet spectrum at every usable octave, with the lines that were fitted.

    Trust the exponents if the points in the shaded octaves lie on their lines. Hollow points are
    coarser than the fit: they have fewer coefficients, so their eigenvalues repel more.

    Parameters
    ----------
    y : array_like of shape (M, n), or DataFrame
    ax : Axes, optional
        A new figure by default.
    **options
        Passed to `selfsim.estimate_exponents`: ``octaves``, ``kind``, ``method`` and so on.
    """
    fit = estimate_exponents(y, **options)
    logs, (fine, coarse) = all_octaves(y, fit), fit.octaves
    j = np.arange(1, logs.shape[1] + 1)
    fitted = j[fine - 1 : coarse]
    ax = ax or plt.subplots(figsize=(7, 4))[1]
    ax.axvspan(fine - 0.3, coarse + 0.3, color="0.92")
    for k, (hurst, row) in enumerate(zip(fit.hurst, logs, strict=True)):
        style: dict[str, Any] = {
            "color": COLOURS[k % len(COLOURS)],
            "marker": _MARKERS[k % len(_MARKERS)],
        }
        name = f"{fit.channels[k]}: " if fit.method == "channels" else ""
        ax.plot(j[:coarse], row[:coarse], linestyle="", label=f"{name}H = {hurst:.2f}", **style)
        ax.plot(j[coarse:], row[coarse:], linestyle="", fillstyle="none", **style)
        level = np.average(row[fitted - 1] - (2 * hurst + 1) * fitted, weights=fit.counts)
        ax.plot(j, level + (2 * hurst + 1) * j, color=style["color"], linewidth=0.8)
    what = "variance" if fit.method == "channels" else "eigenvalue"
    ax.set(xlabel="octave $j$", ylabel=rf"$\log_2$ {what}", xticks=j)
    if len(logs) <= 12:
        _plain_legend(ax, ax.lines[::3], loc="upper left", ncols=2)
    return ax


def _plain_legend(ax: Axes, handles: Sequence[Any], **options: Any) -> None:
    """Add a legend that takes no label for TeX, and hides none that starts with an underscore."""
    legend = ax.legend(handles, ["-"] * len(handles), **options)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), parse_math=False)


def _labelled(dissimilarities: Any, labels: Any) -> tuple[np.ndarray, pd.Series]:
    """Return the matrix, and the labels in its order and under its names."""
    d = check_matrix(dissimilarities)
    labels = pd.Series(labels)
    if len(labels) != len(d):
        raise ValueError(f"There are {len(d)} series and {len(labels)} labels. Give one a series.")
    names = getattr(dissimilarities, "columns", labels.index)
    by_name = names.is_unique and set(names) == set(labels.index)
    return d, labels[names] if by_name else labels.set_axis(names)


def _name_points(ax: Axes, points: np.ndarray, names: Sequence[object]) -> None:
    """Write each name at the nearest spot that is free, with a line to it if that is far."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    figure.draw_without_rendering()
    places = ax.transData.transform(points) * 72 / figure.dpi
    taken = np.column_stack([places, np.full((len(places), 2), 3.0)])  # centres and half-sizes
    turns = np.pi / 6 * np.array([0, 6, 3, 9, 1, 5, 7, 11, 2, 4, 8, 10])
    directions = np.column_stack([np.cos(turns), np.sin(turns)])
    for name, point, place in zip(map(str, names), points, places, strict=True):
        half = np.array([2.1 * len(name) + 1, 4.2])
        shifts = np.vstack([directions * (half + gap) for gap in (4, 10, 18, 28, 40)])
        apart = np.abs((place + shifts)[:, None] - taken[:, :2]) >= half + taken[:, 2:]
        best = int(apart.any(axis=2).sum(axis=1).argmax())
        taken = np.vstack([taken, [*(place + shifts[best]), *half]])
        line = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.5, "shrinkA": 0}
        ax.annotate(
            name,
            point,
            tuple(shifts[best]),
            textcoords="offset points",
            arrowprops=line if best >= len(turns) else None,
            ha="center",
            va="center",
            fontsize=7.5,
            parse_math=False,
        )
