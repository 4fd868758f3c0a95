"""Figures that show clusters."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.linalg import eigh

from .. import _checks
from .._series import _doubts, _flaws
from .._series._build import collect
from .._series._line_up import match_names
from ..covariance._algorithms import check_matrix
from ._style import COLOURS, TRUTH, group_style, group_ticks, name_points, plain_legend, shorten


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
        x, y = points[(groups == group).to_numpy()].T
        ax.scatter(x, y, s=26, marker=group_style(k)["marker"], label=group)
    shares = np.pad(spread, (1, 0))[:-3:-1] / (spread.sum() or 1)
    ax.set_xlabel(f"first coordinate ({shares[0]:.0%} of the spread)")
    ax.set_ylabel(f"second coordinate ({shares[1]:.0%})")
    ax.margins(0.1)
    plain_legend(ax, ax.collections, loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
    name_points(ax, points, list(groups.index))
    return ax


def dissimilarity_matrix(dissimilarities: Any, labels: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the dissimilarities, ordered by cluster. Real clusters are blue squares.

    Within a cluster, series run from those nearest the first cluster to those nearest the last.
    So a continuum that was cut into pieces shows as one blue band along the diagonal.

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
    names: list[str] = np.take(shorten(labels.index), order).tolist() if len(d) <= 60 else []
    side = min(7, (6 if len(d) > 12 else 4) + 0.1 * max(map(len, names), default=0))
    ax = ax or plt.subplots(figsize=(min(7, side + 1), side), layout="compressed")[1]
    # A few outlying series would otherwise leave all the rest one colour.
    top = np.quantile(d, 0.9) or d.max() or 1
    image = ax.imshow(d[np.ix_(order, order)], cmap="Blues_r", vmin=0, vmax=top)
    extend = "max" if top < d.max() else "neither"
    ax.figure.colorbar(image, ax=ax, label="dissimilarity", extend=extend, shrink=0.8, aspect=30)
    for edge in sizes.cumsum()[:-1] - 0.5:
        ax.axhline(edge, color=COLOURS[1], linewidth=1)
        ax.axvline(edge, color=COLOURS[1], linewidth=1)
    if len(groups) <= 20:
        above = ax.secondary_xaxis("top")
        above.set_xticks(sizes.cumsum() - (sizes + 1) / 2, **group_ticks(groups, "left"))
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
    named = list(series.names) != list(range(len(series)))
    labels = match_labels(labels, len(series), pd.Index(series.names) if named else None)
    _flaws.refuse_constant(series, "autocorrelation")
    _doubts.warn_of_levels(series)
    centred = (series[i] - series[i].mean() for i in range(len(series)))
    gamma = np.array([[x[k:] @ x[: max(0, len(x) - k)] / len(x) for k in lag] for x in centred])
    groups, handles = sorted(set(labels)), []
    listed = len(groups) * (len(groups) <= 12)
    figure, axes = plt.subplots(
        1, 2, width_ratios=[1, 2], figsize=(7, 3.2 + 0.2 * listed), layout="constrained"
    )
    left, right = axes
    names, titles = np.array(shorten(labels.index)), shorten(groups, 16)
    for k, group in enumerate(groups):
        own, style = gamma[(labels == group).to_numpy()], group_style(k)
        left.semilogy(
            k + np.linspace(-0.2, 0.2, len(own) + 2)[1:-1], own[:, 0], linestyle="", **style
        )
        rho = own[:, 1:] / own[:, :1]
        right.plot(lag[1:], rho[:30].T, color=style["color"], alpha=0.25, linewidth=0.6)
        label = f"{titles[k]}: {_list_some(list(names[labels == group]))}"
        handles += right.plot(lag[1:], rho.mean(axis=0), label=label, zorder=3, **style)
    step = -(-len(groups) // 12)
    left.set_xticks(range(0, len(groups), step), **group_ticks(groups[::step], "right"))
    left.set(xlabel="cluster", ylabel="variance", xlim=(-0.5, len(groups) - 0.5))
    if gamma[:, 0].max() < 10 * gamma[:, 0].min():  # too narrow for powers of ten
        left.set_yscale("linear")
    chance = 2 / np.sqrt(np.median(series.lengths))
    right.axhspan(-chance, chance, color="0.92", zorder=0)
    right.axhline(0, **TRUTH)
    right.set(xlabel="lag", ylabel="autocorrelation")
    right.locator_params("x", integer=True, min_n_ticks=1)
    if listed:
        plain_legend(figure, handles, loc="outside lower left")
    return axes


def _list_some(names: list[str]) -> str:
    """List as many names as fit on a line, and count the rest."""
    shown = int((np.cumsum([len(name) + 2 for name in names]) <= 56).sum())
    return ", ".join(names[:shown]) + f" and {len(names) - shown} more" * (len(names) > shown)


def _labelled(dissimilarities: Any, labels: Any) -> tuple[np.ndarray, pd.Series]:
    d = check_matrix(dissimilarities)
    return d, match_labels(labels, len(d), getattr(dissimilarities, "columns", None))


def match_labels(labels: Any, n: int, names: pd.Index | None) -> pd.Series:
    """Return the labels in the series' order, and under their names if they have any."""
    labels = pd.Series(labels)
    if len(labels) != n or labels.isna().any():
        raise ValueError(f"There are {n} series and {labels.count()} labels. Give one a series.")
    if names is None:
        return labels
    return labels.iloc[match_names(labels.index, names, "labels' names")].set_axis(names)
