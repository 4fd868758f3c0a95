"""The likelihood count, which assumes exact scaling.

The spectra obey S_j = W D^j B D^j W', with D = diag(2^(H + 1/2)). Centre j on its mean under the
weights w_j = n_j / n, and let V be the inverse of W. With B profiled out, the Gaussian deviance is

    n (log det Σ_j w_j Z_j - 2 log |det V|),  where Z_j = D^-j V S_j V' D^-j.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import _checks
from ..._checks import Floats, Ints
from ._fit import Point
from ._search import fields, fit_free, misfit, pooled_sources, search, warn_if_weak
from ._spectra import Spectra, redundancy, standardise, whitener

_MISFIT = 0.001


@dataclass(frozen=True)
class PowerLaws:
    """The model above, in the form that `fit` asks for."""

    spectra: Spectra
    patience: float = np.inf  # its steps are cheap

    def start(self, hurst: Floats, unmixing: Floats) -> Point:
        return Point(hurst, unmixing)

    def deviance(self, point: Point) -> float:
        pooled = pooled_sources(self.spectra, point.hurst, point.unmixing).sum(axis=0)
        (sign, invertible), (log_pooled, log_unmixing) = np.linalg.slogdet([pooled, point.unmixing])
        if sign <= 0 or not invertible:
            return np.inf
        # Beyond this, two sources are one to rounding, and the deviance is noise.
        if log_pooled - np.log(np.diag(pooled)).sum() <= -10 * len(pooled):
            return np.inf
        return self.spectra.size * (log_pooled - 2 * log_unmixing)

    def derivatives(self, point: Point, rows: Ints, columns: Ints) -> tuple[Floats, Floats]:
        """Each parameter adds to row a of Z_j a multiple of row b; an exponent has a = b."""
        weights, log_scales, sources = (
            self.spectra.weights,
            self.spectra.log_scales,
            len(point.hurst),
        )
        a, b = np.r_[:sources, rows], np.r_[:sources, columns]
        multiples = np.exp(np.outer(log_scales, point.hurst[b] - point.hurst[a]))
        multiples[:, :sources] = -log_scales[:, None]
        multiples -= weights @ multiples  # B takes up whatever all the octaves share

        each = pooled_sources(self.spectra, point.hurst, point.unmixing)
        pooled = each.sum(axis=0)
        inverse = np.linalg.pinv(pooled, hermitian=True)
        gradient = (multiples * (inverse @ each)[:, a, b]).sum(axis=0)
        mirrored = (a == b[:, None]) & (b == a[:, None])
        overlap = inverse[np.ix_(a, a)] * pooled[np.ix_(b, b)] + mirrored
        return gradient, (multiples.T * weights @ multiples) * overlap

    def move(self, point: Point, hurst: Floats, turn: Floats, rest: Floats) -> Point:
        unmixing = turn @ point.unmixing
        return Point(hurst, unmixing / np.linalg.norm(unmixing, axis=1, keepdims=True))


def count_plain(details: dict[int, Floats], alpha: float) -> dict[str, Any]:
    finest = details[min(details)]
    counts = np.array([d.shape[1] for d in details.values()])
    spectra = standardise(details, counts / redundancy(whitener(finest) @ finest))
    model = PowerLaws(spectra)
    found, p_values = search(model, fit_free(model), alpha)
    fit_p_value = misfit(spectra, found, n_matrices=1)
    if fit_p_value < _MISFIT:
        _checks.warn_of_result(
            f"Power laws do not fit octaves {min(details)} to {max(details)} "
            f"(p = {fit_p_value:.1g}), so the count may be wrong. Noise, spikes and sampling all "
            "bend the finest ones. Try method='robust'."
        )
    warn_if_weak(spectra, found)
    return fields(found, p_values, spectra.basis) | {"fit_p_value": fit_p_value}
