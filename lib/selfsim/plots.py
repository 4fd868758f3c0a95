"""The book's figure style, and its few recurring figures."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.linalg import eigh

from . import _checks
from ._series import collect
from .covariance._algorithms import check_matrix
from .scaling._estimate import all_octaves, estimate_exponents

__all__ = [
    "COLOURS",
    "DATA",
    "TRUTH",
    "autocovariances",
    "band",
    "dissimilarity_map",
    "dissimilarity_matrix",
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
        style = _style(k)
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


def dissimilarity_matrix(dissimilarities: Any, labels: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the dissimilarities, ordered by cluster. Real clusters are dark squares.

    Within a cluster, series run from those nearest the first cluster to those nearest the last.
    So a continuum that was cut into pieces shows as one dark band along the diagonal.

    Parameters
    ----------
    dissimilarities : array_like of shape (N, N)
        Such as a model's ``dissimilarities_``.
    labels : array_like of shape (N,)
        Such as its ``named_labels_``, whose names are written if there are 60 or fewer. Long
        names lose the words that they all share at either end, and then their middles.
    ax : Axes, optional
        A new figure by default.
    """
    d, labels = _labelled(dissimilarities, labels)
    codes, groups = pd.factorize(labels, sort=True)
    sizes = np.bincount(codes)
    lean = d[:, codes == 0].mean(axis=1) - d[:, codes == codes.max()].mean(axis=1)
    order = np.lexsort((lean, codes))
    names: list[str] = np.take(_short(labels.index), order).tolist() if len(d) <= 60 else []
    side = min(7, (6 if len(d) > 12 else 4) + 0.1 * max(map(len, names), default=0))
    ax = ax or plt.subplots(figsize=(min(7, side + 1), side), layout="compressed")[1]
    # A few outlying series would otherwise leave all the rest one colour.
    top = np.quantile(d, 0.9) or d.max() or 1
    image = ax.imshow(d[np.ix_(order, order)], cmap="magma", vmin=0, vmax=top)
    extend = "max" if top < d.max() else "neither"
    ax.figure.colorbar(image, ax=ax, label="dissimilarity", extend=extend, shrink=0.8, aspect=30)
    for edge in sizes.cumsum()[:-1] - 0.5:
        ax.axhline(edge, color=COLOURS[5], linewidth=1)
        ax.axvline(edge, color=COLOURS[5], linewidth=1)
    if len(groups) <= 20:
        above = ax.secondary_xaxis("top")
        above.set_xticks(sizes.cumsum() - (sizes + 1) / 2, **_group_ticks(groups, "left"))
        above.set_xlabel("cluster")
    if names:
        text: dict[str, Any] = {"fontsize": min(9, 300 / len(d)), "parse_math": False}
        ax.set_xticks(range(len(d)), names, rotation=90, **text)
        ax.set_yticks(range(len(d)), names, **text)
    else:
        ax.set(xlabel="series, by cluster", ylabel="series, by cluster")
    return ax


def autocovariances(paths: Any, labels: Any, *, lags: int = 10) -> np.ndarray:
    """Draw each cluster's autocovariances, to show why the clusters differ.

    Lag 0, the variance, has a panel of its own, with a point a series. The other lags are divided
    by it, so that clusters of very different sizes share one axis: a thin line for each of up to
    30 series, and a thick one for the cluster's mean. White noise of the median length n would
    stay in the grey band, ±2 / √n, at 19 lags in 20.

    Parameters
    ----------
    paths : array_like of shape (N, n), list of N sequences, or DataFrame of N columns
    labels : array_like of shape (N,)
        A Series with the columns' names is matched by name.
    lags : int
        The last lag drawn.

    Returns
    -------
    ndarray of two Axes
    """
    series, lag = collect(paths), np.arange(_checks.integer("lags", lags) + 1)
    labels = _match(
        labels, len(series), pd.Index(series.names) if series.dates is not None else None
    )
    series.refuse_constant("so it has no autocorrelation. Drop it.")
    series.warn_of_levels()
    centred = (series[i] - series[i].mean() for i in range(len(series)))
    gamma = np.array([[x[k:] @ x[: max(0, len(x) - k)] / len(x) for k in lag] for x in centred])
    groups, handles = sorted(set(labels)), []
    listed = len(groups) * (len(groups) <= 12)
    figure, axes = plt.subplots(
        1, 2, width_ratios=[1, 2], figsize=(7, 3.2 + 0.2 * listed), layout="constrained"
    )
    left, right = axes
    names, titles = np.array(_short(labels.index)), _short(groups, 16)
    for k, group in enumerate(groups):
        own, style = gamma[(labels == group).to_numpy()], _style(k)
        left.semilogy(
            k + np.linspace(-0.2, 0.2, len(own) + 2)[1:-1], own[:, 0], linestyle="", **style
        )
        rho = own[:, 1:] / own[:, :1]
        right.plot(lag[1:], rho[:30].T, color=style["color"], alpha=0.25, linewidth=0.6)
        label = f"{titles[k]}: {_some(list(names[labels == group]))}"
        handles += right.plot(lag[1:], rho.mean(axis=0), label=label, zorder=3, **style)
    step = -(-len(groups) // 12)
    left.set_xticks(range(0, len(groups), step), **_group_ticks(groups[::step], "right"))
    left.set(xlabel="cluster", ylabel="variance", xlim=(-0.5, len(groups) - 0.5))
    if gamma[:, 0].max() < 10 * gamma[:, 0].min():  # too narrow for powers of ten
        left.set_yscale("linear")
    chance = 2 / np.sqrt(np.median(series.lengths))
    right.axhspan(-chance, chance, color="0.92", zorder=0)
    right.axhline(0, **TRUTH)
    right.set(xlabel="lag", ylabel="autocorrelation")
    right.locator_params("x", integer=True, min_n_ticks=1)
    if listed:
        _plain_legend(figure, handles, loc="outside lower left")
    return axes


def _short(names: Iterable[object], width: int = 28) -> list[str]:
    """Shorten long names: drop the words that all share at either end, and then their middles."""
    words = [str(name).split() for name in names]
    if max(len(" ".join(name)) for name in words) > width:
        for end in (-1, 0):
            while len(words) > 1 and all(len(w) > 1 and w[end] == words[0][end] for w in words):
                words = [w[:-1] if end else w[1:] for w in words]
    full, tail = [" ".join(name) for name in words], width // 3
    cut = [x if len(x) <= width else f"{x[: width - tail - 1]}…{x[-tail:]}" for x in full]
    alike = pd.Index(cut).duplicated(keep=False)
    return [f"{x} ({i + 1})" if alike[i] and x != full[i] else x for i, x in enumerate(cut)]


def _some(names: Sequence[str]) -> str:
    """List as many names as fit on a line, and count the rest."""
    shown = int((np.cumsum([len(name) + 2 for name in names]) <= 56).sum())
    return ", ".join(names[:shown]) + f" and {len(names) - shown} more" * (len(names) > shown)


def _group_ticks(groups: Iterable[object], side: str) -> dict[str, Any]:
    names = _short(groups, 16)
    slant = {"rotation": 45, "ha": side, "rotation_mode": "anchor"}
    crowded = max(map(len, names)) * len(names) > 40 or max(map(len, names)) > 6
    return {"labels": names, "parse_math": False, "fontsize": "small"} | (slant if crowded else {})


def _style(k: int) -> dict[str, Any]:
    return {"color": COLOURS[k % len(COLOURS)], "marker": _MARKERS[k % len(_MARKERS)]}


def _plain_legend(ax: Axes | Figure, handles: Sequence[Any], **options: Any) -> None:
    """Add a legend that takes no label for TeX, and hides none that starts with an underscore."""
    legend = ax.legend(handles, ["-"] * len(handles), **options)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), parse_math=False)


def _labelled(dissimilarities: Any, labels: Any) -> tuple[np.ndarray, pd.Series]:
    d = check_matrix(dissimilarities)
    return d, _match(labels, len(d), getattr(dissimilarities, "columns", None))


def _match(labels: Any, n: int, names: pd.Index | None) -> pd.Series:
    """Return the labels in the series' order, and under their names if they have any."""
    named, labels = isinstance(labels, pd.Series), pd.Series(labels)
    if len(labels) != n or labels.isna().any():
        raise ValueError(f"There are {n} series and {labels.count()} labels. Give one a series.")
    if names is None:
        return labels
    by_name = named and names.is_unique and set(names) == set(labels.index)
    return labels.loc[names] if by_name else labels.set_axis(names)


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
