"""The robust count: mend spikes, drop surplus sensors, and start at the first octave that fits."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import linalg
from scipy.special import chdtri

from ... import _checks
from ..._checks import Floats, Ints
from .._transform import Channels
from ._noisy import NoisyPowerLaws
from ._search import fields, fit_free, misfit, search, warn_if_weak
from ._spectra import redundancy, standardise, whitener

FEWEST_OCTAVES = 4  # the model has as many parameters as four spectra
_MOST_SOURCES = 12
_MISFIT = 0.005


def robust_octaves(data: Channels, given: tuple[int, int] | None) -> tuple[int, int]:
    """Return the widest range to try: by default from 2 to the last with enough coefficients."""
    n_channels, n = data.paths.shape
    usable = sum(count > 2 * n_channels for count in data.counts())
    ample = sum(count >= 2 * max(n_channels, 10) for count in data.counts())
    fine, coarse = given or (2, max(ample, min(usable, 1 + FEWEST_OCTAVES)))
    if coarse - fine + 1 < FEWEST_OCTAVES:
        raise ValueError(
            f"The robust count needs {FEWEST_OCTAVES} octaves, and {n_channels} channels of {n} "
            f"samples have the usable range 1 to {usable}. Give a wider range or longer series, "
            "or use estimate_hurst on each channel."
        )
    return fine, coarse


def sizes(vectors: Floats) -> Floats:
    """Return each column's squared Mahalanobis size."""
    return ((whitener(vectors) @ vectors) ** 2).sum(axis=0) * vectors.shape[1]


def mend_spikes(paths: Floats) -> tuple[Floats, Ints]:
    """Put a straight line in place of a sample, or two, that leap far out and come back."""
    steps = np.diff(paths)
    rough = sizes(steps)
    typical = steps[:, rough <= np.quantile(rough, 0.98)]
    if np.linalg.matrix_rank(typical / np.abs(steps).max(axis=1, keepdims=True)) < len(paths):
        typical = steps  # a channel that seldom moves has no typical step
    white = whitener(typical) * np.sqrt(typical.shape[1])
    size = ((white @ steps) ** 2).sum(axis=0)
    far = size > chdtri(len(paths), 1e-9)
    mended, spikes = paths.copy(), [-1]
    for out in np.flatnonzero(far):
        backs = [back for back in (out + 1, out + 2) if back < len(far) and far[back]]
        if out <= spikes[-1] or not backs:  # the way back from the last spike, or a jump
            continue
        nets = [((white @ (paths[:, back + 1] - paths[:, out])) ** 2).sum() for back in backs]
        back = backs[np.argmin(nets)]
        if min(nets) < min(size[out], size[back]) / 2:
            line = np.linspace(paths[:, out], paths[:, back + 1], back - out + 2, axis=1)
            mended[:, out : back + 2] = line
            spikes += range(out + 1, back + 1)
    return mended, np.array(spikes[1:], np.intp)


def find_sources(details: dict[int, Floats]) -> Floats:
    """Return the combinations of channels whose power grows with the octave. The rest is noise."""
    finest, _, *coarser = details.values()
    white, coarse = whitener(finest) * np.sqrt(finest.shape[1]), np.hstack(coarser)
    axes, spread, _ = linalg.svd(white @ coarse / np.sqrt(coarse.shape[1]), full_matrices=False)
    chance = (np.sqrt(len(white)) + 4) / np.sqrt(coarse.shape[1])
    growing = axes[:, spread > 1.1 + chance]
    if not growing.size:
        raise ValueError(
            "No combination of these channels grows with the scale, as a path does. Returns and "
            "other stationary series need kind='increments'; or they hold only noise."
        )
    if growing.shape[1] > _MOST_SOURCES:
        raise ValueError(
            f"The robust count takes up to {_MOST_SOURCES} sources, and these channels hold "
            f"{growing.shape[1]}. Use fewer channels, or method='likelihood'."
        )
    return growing.T @ white


def worth(coefficients: Floats) -> float:
    """Return how many independent Gaussian coefficients these are worth, by Mardia's kurtosis."""
    n_channels, count = coefficients.shape
    gaussian = n_channels * (n_channels + 2) * count / (count + 2)
    return count / max(1, np.mean(sizes(coefficients) ** 2) / gaussian)


def prepare(details: dict[int, Floats], fine: int, combinations: Floats) -> NoisyPowerLaws:
    """Return the model for the sources' spectra, from that octave up."""
    sources = {j: combinations @ d for j, d in details.items() if j >= fine}
    repeats = np.mean([redundancy(whitener(d) @ d) for d in list(sources.values())[:2]])
    counts = np.array([worth(d) for d in sources.values()]) / repeats
    return NoisyPowerLaws(standardise(sources, counts))


def count_robust(data: Channels, octaves: tuple[int, int], alpha: float) -> dict[str, Any]:
    paths, spikes = mend_spikes(data.paths)
    details = replace(data, paths=paths).transform(*octaves)
    combinations = find_sources(details)
    first, last = octaves[0], octaves[1] - FEWEST_OCTAVES + 1

    for fine in range(first, last + 1):
        model = prepare(details, fine, combinations)
        free = fit_free(model)
        if misfit(model.spectra, free, n_matrices=2) >= _MISFIT:
            break
    # A fault fades slowly, and what the test misses can still add a cluster.
    if first < fine < last:
        fine += 1
        model = prepare(details, fine, combinations)
        free = fit_free(model)
    found, p_values = search(model, free, alpha)

    fit_p_value = misfit(model.spectra, found, n_matrices=2)
    if fit_p_value < _MISFIT / 5:
        _checks.warn_of_result(
            f"Power laws with noise do not fit octaves {fine} to {octaves[1]} "
            f"(p = {fit_p_value:.1g}), so the count may be wrong. Look at the log-scale diagram, "
            "and give the octaves over which it is straight."
        )
    elif fine > first:
        _checks.warn_of_result(
            f"Power laws with noise do not fit from octave {first}, so the count starts at octave "
            f"{fine}. A filter, a hum or short memory does that, and may still distort the count."
        )
    elif fine < last:
        warn_if_unsteady(found.labels.max() + 1, prepare(details, fine + 1, combinations), alpha)
    warn_if_weak(model.spectra, found)
    report = {"octaves": (fine, octaves[1]), "spikes": spikes, "fit_p_value": fit_p_value}
    return fields(found, p_values, model.spectra.basis @ combinations) | report


def warn_if_unsteady(n_clusters: int, coarser: NoisyPowerLaws, alpha: float) -> None:
    """A sensor's filter can pass for a source of its own, but only at the finest octaves."""
    if n_clusters == 1:
        return
    again, _ = search(coarser, fit_free(coarser), alpha, fewest=n_clusters - 1)
    if again.labels.max() + 1 < n_clusters:
        _checks.warn_of_result(
            f"The count of {n_clusters} rests on the finest octave: without it, fewer exponents "
            "would do. Either the series are too short to tell, or a filter or a lag in a sensor "
            "has added one."
        )
