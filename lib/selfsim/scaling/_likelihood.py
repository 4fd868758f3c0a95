"""The two counts that fit the mixing too, and when to doubt them.

The plain one assumes exact scaling. The robust one allows for noise, mends spikes, drops surplus
sensors, and starts at the first octave that fits.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import linalg

from .. import _checks
from .._checks import Floats
from ._power_laws import NoisyPowerLaws, PowerLaws, standardise, whitener
from ._search import Fit, fit_free, misfit, search
from ._spikes import mend_spikes, squared_sizes
from ._transform import Channels

_FEWEST_OCTAVES = 4  # the noisy model has as many parameters as four spectra
_MOST_SOURCES = 12
# The p-values of the fit below which an octave is dropped, which costs little, and a warning given.
_DROP, _WARN = 0.005, 0.001
_GROWTH = 1.1  # of a source's amplitude from the finest octave to the coarse ones; noise has 1
_WEAK = 0.07  # a standard error at which exponents 0.2 apart are hard to tell apart
_ALIKE = 0.98  # a correlation between clusters that suggests a collapsed fit


def count_plain(details: dict[int, Floats], alpha: float) -> dict[str, Any]:
    counts = np.array([d.shape[1] for d in details.values()])
    spectra = standardise(details, counts / _redundancy(details[min(details)]))
    found, p_values = search(fit_free(PowerLaws, spectra), alpha)
    if misfit(found) < _WARN:
        _checks.warn_of_result(
            f"Power laws do not fit octaves {min(details)} to {max(details)} "
            f"(p = {misfit(found):.1g}), so the count may be wrong. Noise, spikes and sampling all "
            "bend the finest ones. Try method='robust'."
        )
    _warn_if_weak(found)
    return _fields(found, p_values, spectra.basis)


def count_robust(data: Channels, octaves: tuple[int, int], alpha: float) -> dict[str, Any]:
    paths, spikes = mend_spikes(data.paths)
    details = replace(data, paths=paths).transform(*octaves)
    combinations = _find_sources(details)
    first, last = octaves[0], octaves[1] - _FEWEST_OCTAVES + 1

    def fit_from(fine: int) -> Fit:
        return _fit_noisy({j: combinations @ d for j, d in details.items() if j >= fine})

    for fine in range(first, last + 1):
        free = fit_from(fine)
        if misfit(free) >= _DROP:
            break
    if first < fine < last:  # a fault fades slowly, and what the test misses can add a cluster
        fine += 1
        free = fit_from(fine)
    found, p_values = search(free, alpha)

    if misfit(found) < _WARN:
        _checks.warn_of_result(
            f"Power laws with noise do not fit octaves {fine} to {octaves[1]} "
            f"(p = {misfit(found):.1g}), so the count may be wrong. Look at the log-scale diagram, "
            "and give the octaves over which it is straight."
        )
    elif fine > first:
        _checks.warn_of_result(
            f"Power laws with noise do not fit from octave {first}, so the count starts at octave "
            f"{fine}. A filter, a hum or short memory does that, and may still distort the count."
        )
    elif fine < last and len(p_values) > 1:
        _warn_if_unsteady(len(p_values), fit_from(fine + 1), alpha)
    _warn_if_weak(found)
    basis = found.model.spectra.basis @ combinations
    return _fields(found, p_values, basis) | {"octaves": (fine, octaves[1]), "spikes": spikes}


def robust_octaves(data: Channels, given: tuple[int, int] | None) -> tuple[int, int]:
    """Return the widest range to try: by default from 2 to the last with enough coefficients."""
    n_channels, n = data.paths.shape
    usable = sum(count > 2 * n_channels for count in data.counts())
    ample = sum(count >= 2 * max(n_channels, 10) for count in data.counts())
    fine, coarse = given or (2, max(ample, min(usable, 1 + _FEWEST_OCTAVES)))
    if coarse - fine + 1 < _FEWEST_OCTAVES:
        raise ValueError(
            f"The robust count needs {_FEWEST_OCTAVES} octaves, and {n_channels} channels of {n} "
            f"samples have the usable range 1 to {usable}. Give a wider range or longer series, "
            "or use estimate_hurst on each channel."
        )
    return fine, coarse


def _find_sources(details: dict[int, Floats]) -> Floats:
    """Return the combinations of channels whose power grows with the octave. The rest is noise."""
    finest, _, *coarser = details.values()
    white, coarse = whitener(finest) * np.sqrt(finest.shape[1]), np.hstack(coarser)
    axes, spread, _ = linalg.svd(white @ coarse / np.sqrt(coarse.shape[1]), full_matrices=False)
    # The largest singular value of white noise, with four standard deviations to spare.
    chance = (np.sqrt(len(white)) + 4) / np.sqrt(coarse.shape[1])
    growing = axes[:, spread > _GROWTH + chance]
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


def _worth(coefficients: Floats) -> float:
    """Return how many independent Gaussian coefficients these are worth, by Mardia's kurtosis."""
    n_channels, count = coefficients.shape
    gaussian = n_channels * (n_channels + 2) * count / (count + 2)
    return count / max(1, np.mean(squared_sizes(coefficients) ** 2) / gaussian)


def _redundancy(coefficients: Floats) -> float:
    """Return how many coefficients count as one, since neighbours are slightly correlated."""
    white = whitener(coefficients) @ coefficients
    correlations = np.array([(white[:, k:] * white[:, :-k]).sum() / len(white) for k in (1, 2, 3)])
    return 1 + 2 * correlations @ correlations


def _fit_noisy(sources: dict[int, Floats]) -> Fit:
    """Fit power laws with noise, and an exponent for each source, to these coefficients."""
    repeats = np.mean([_redundancy(d) for d in list(sources.values())[:2]])
    counts = np.array([_worth(d) for d in sources.values()]) / repeats
    return fit_free(NoisyPowerLaws, standardise(sources, counts))


def _warn_if_unsteady(n_clusters: int, coarser: Fit, alpha: float) -> None:
    """A sensor's filter can pass for a source of its own, but only at the finest octaves."""
    again, _ = search(coarser, alpha, fewest=n_clusters - 1)
    if again.labels.max() + 1 < n_clusters:
        _checks.warn_of_result(
            f"The count of {n_clusters} rests on the finest octave: without it, fewer exponents "
            "would do. Either the series are too short to tell, or a filter or a lag in a sensor "
            "has added one."
        )


def _warn_if_weak(found: Fit) -> None:
    if not found.converged:
        _checks.warn_of_result(
            "The likelihood fit did not converge, so the count is rough. Try other octaves."
        )
    spectra = found.model.spectra
    # The standard error of a gap between two exponents, were all else known.
    best_error = (spectra.size * spectra.weights @ spectra.log_scales**2) ** -0.5
    error = max(found.standard_errors.max(), best_error)
    # Two close exponents on nearly equal sources can mimic several distant ones, and the standard
    # errors of such a fit are small. For two clusters, this is their top canonical correlation.
    pooled = found.model.sources().sum(axis=0)
    within = pooled * (found.labels == found.labels[:, None])
    likeness = 1 - np.linalg.eigvals(np.linalg.pinv(within, hermitian=True) @ pooled).real.min()
    if error > _WEAK:
        _checks.warn_of_result(
            f"The exponents are weakly identified (standard error {error:.2f}), so distinct ones "
            "may have been merged. Use finer octaves or longer series."
        )
    elif likeness > _ALIKE:
        _checks.warn_of_result(
            f"The exponents are weakly identified (their sources have correlation {likeness:.3f}), "
            "so they may be too few and too close. Use finer octaves or longer series."
        )


def _fields(found: Fit, p_values: Floats, basis: Floats) -> dict[str, Any]:
    """Return what `ExponentCount` keeps, with the largest entry of each unmixing row set to 1."""
    order = np.argsort(found.model.hurst, kind="stable")
    unmixing = found.model.unmixing[order] @ basis
    largest = np.abs(unmixing).argmax(axis=1, keepdims=True)
    return {
        "hurst": found.model.hurst[order],
        "labels": found.labels[order],
        "standard_errors": found.standard_errors[order],
        "p_values": p_values,
        "unmixing": unmixing / np.take_along_axis(unmixing, largest, axis=1),
        "fit_p_value": misfit(found),
    }
