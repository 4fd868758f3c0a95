"""Figures of spectra: each cluster's by frequency, and a recording's by octave."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator
from scipy.cluster import hierarchy

from .. import _checks
from ..scaling._estimate import all_octaves, estimate_exponents
from ._clusters import match_labels
from ._style import COLOURS, group_style, plain_legend, shorten


def cluster_spectra(
    source: Any, labels: Any = None, *, sampling_rate: float | None = None, channels: Any = None
) -> np.ndarray:
    """Draw each cluster's median spectrum, in a band that holds half its paths.

    Parameters
    ----------
    source : fitted SpectrumClustering, BandSpectra, or what `band_spectra` takes
    labels : array_like of shape (N,), optional
        A model's own by default.
    sampling_rate : float, optional
        In hertz. By default it is that of the spectra. Without either, frequencies are in cycles
        per sample; for steps of an hour or more, they are in cycles per day.
    channels : sequence, optional
        The names of the channels to draw, a panel each. The first twelve by default.

    Returns
    -------
    ndarray of Axes
    """
    from ..spectrum import BandSpectra, band_spectra  # it would slow every import of the plots

    if hasattr(source, "spectra_"):
        source, labels = source.spectra_, source.labels_ if labels is None else labels
    if labels is None:
        raise TypeError("Pass a fitted SpectrumClustering, or paths and their labels.")
    spectra = source if isinstance(source, BandSpectra) else band_spectra(source)
    labels = match_labels(labels, len(spectra.names), pd.Index(spectra.names))
    known = list(spectra.channels)
    channels = known[:12] if channels is None else list(channels)
    if not channels or not set(channels) <= set(known):
        raise ValueError(f"channels must be some of {known}, not {channels}.")
    if sampling_rate is not None:
        rate, unit = _checks.between("sampling_rate", sampling_rate, 0, np.inf), "Hz"
    elif spectra.sampling_rate is None:
        rate, unit = 1.0, "cycles per sample"
    elif spectra.sampling_rate > 1 / 3600:
        rate, unit = spectra.sampling_rate, "Hz"
    else:  # nobody reads the spectrum of daily data in microhertz
        rate, unit = 86_400 * spectra.sampling_rate, "cycles per day"
    frequencies, groups = rate * spectra.frequencies, sorted(set(labels))

    columns = min(3, len(channels))
    rows = -(-len(channels) // columns)
    figure = plt.figure(figsize=(7, 1.6 + 1.9 * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, k + 1) for k in range(len(channels))]
    for ax, channel in zip(axes, channels, strict=True):
        power = pd.DataFrame(np.exp(spectra.log_power[:, known.index(channel)]) / rate)
        for k, (group, title) in enumerate(zip(groups, shorten(groups, 16), strict=True)):
            own, style = power[(labels == group).to_numpy()], group_style(k)
            low, median, high = own.quantile([0.25, 0.5, 0.75]).to_numpy()
            ax.loglog(frequencies, median, label=f"{title} ({len(own)})", markevery=3, **style)
            ax.fill_between(frequencies, low, high, color=style["color"], alpha=0.15, linewidth=0)
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        if frequencies[-1] < 100 * frequencies[0]:  # too narrow for powers of ten
            ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        ax.minorticks_off()
        if len(known) > 1:
            ax.set_title(f"channel {channel}", parse_math=False)
    figure.supxlabel(f"frequency ({unit})", size="medium")
    figure.supylabel("power per Hz" if unit == "Hz" else "power", size="medium")
    options = {"loc": "outside upper center", "ncols": 4, "title": "label (number of paths)"}
    plain_legend(figure, axes[0].lines, **options)
    return np.array(axes)


def dendrogram(model: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the tree of a fitted `SpectrumClustering`'s clusters, to show groups within groups.

    Two clusters that join low are alike. To see finer levels, fit with more clusters.

    Parameters
    ----------
    model : fitted SpectrumClustering, with two clusters or more
    ax : Axes, optional
        A new figure by default.
    """
    if not len(getattr(model, "tree_", ())):
        raise ValueError("Pass a fitted SpectrumClustering with two clusters or more.")
    ax = ax or plt.subplots(figsize=(6, 1.2 + 0.25 * model.n_clusters_))[1]
    names = [f"{k} ({size})" for k, size in enumerate(np.bincount(model.labels_))]
    look = {"orientation": "right", "link_color_func": lambda _: COLOURS[0], "leaf_font_size": 11}
    hierarchy.dendrogram(model.tree_, labels=names, ax=ax, **look)
    ax.set(xlabel="mean distance between the clusters' centres", ylabel="cluster (paths)")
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
        style = group_style(k)
        name = f"{fit.channels[k]}: " if fit.method == "channels" else ""
        ax.plot(j[:coarse], row[:coarse], linestyle="", label=f"{name}H = {hurst:.2f}", **style)
        ax.plot(j[coarse:], row[coarse:], linestyle="", fillstyle="none", **style)
        level = np.average(row[fitted - 1] - (2 * hurst + 1) * fitted, weights=fit.counts)
        ax.plot(j, level + (2 * hurst + 1) * j, color=style["color"], linewidth=0.8)
    what = "variance" if fit.method == "channels" else "eigenvalue"
    ax.set(xlabel="octave $j$", ylabel=rf"$\log_2$ {what}", xticks=j)
    if len(logs) <= 12:
        plain_legend(ax, ax.lines[::3], loc="upper left", ncols=2)
    return ax
