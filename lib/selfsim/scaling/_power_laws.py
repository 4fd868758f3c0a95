"""Two models of the wavelet spectra, in which each of M mixed sources follows a power law."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from .._checks import Floats, Ints

_COLLAPSED = -10  # a log determinant of correlations, for each source, that is only rounding


@dataclass(frozen=True)
class Spectra:
    """Each octave's spectrum, in coordinates that are the same for any mixing, up to signs."""

    matrices: Floats  # (octaves, M, M)
    weights: Floats  # each octave's share of the coefficients
    size: float  # how many independent coefficients they are worth in all
    log_scales: Floats  # ln 2^j, less its mean under the weights
    basis: Floats  # takes the channels to these coordinates
    first_guess: Floats  # an exponent for each coordinate, ascending

    @property
    def saturated_deviance(self) -> float:
        """Return the deviance of the model that gives each octave its own spectrum."""
        return float(self.size * self.weights @ np.linalg.slogdet(self.matrices)[1])


def whitener(coefficients: Floats) -> Floats:
    """Return the matrix that makes the rows orthonormal, without squaring their condition."""
    return linalg.inv(linalg.qr(coefficients.T, mode="economic")[1].T)


def standardise(details: dict[int, Floats], counts: Floats) -> Spectra:
    """Choose axes along which the spectra grow at different rates: a first guess at the sources.

    `counts` says how many independent coefficients each octave is worth.
    """
    weights, octaves = counts / counts.sum(), np.array(list(details))
    log_scales = np.log(2) * (octaves - weights @ octaves)
    regression = log_scales / (weights @ log_scales**2)

    white = whitener(details[min(details)])
    whitened = [white @ d for d in details.values()]
    matrices = np.array([d @ d.T / d.shape[1] for d in whitened])

    # Take out the growth that all directions share, and regress what is left on the scale.
    common_slope = (weights * regression) @ np.log(np.trace(matrices, axis1=1, axis2=2))
    flat = matrices * (weights * np.exp(-common_slope * log_scales))[:, None, None]
    slopes, axes = linalg.eigh(np.tensordot(regression, flat, 1), flat.sum(axis=0))
    guess = (common_slope + slopes) / 2 - 0.5
    return Spectra(
        axes.T @ matrices @ axes, weights, counts.sum(), log_scales, axes.T @ white, guess
    )


class PowerLaws:
    """Exact scaling, E S_j = W D^j B D^j W' with D = diag(2^(H + 1/2)), at given H and V = W⁻¹.

    Centre j on its mean under the weights w_j = n_j / n. With B profiled out, the deviance is

        n (log det Σ_j w_j Z_j - 2 log |det V|),  where Z_j = D^-j V S_j V' D^-j.
    """

    n_covariances = 1
    patience = np.inf  # for how many more steps, at its present pace, a fit may chase its aim

    def __init__(self, spectra: Spectra, hurst: Floats, unmixing: Floats) -> None:
        self.spectra, self.hurst, self.unmixing = spectra, hurst, unmixing

    def sources(self) -> Floats:
        """Return w_j Z_j: each octave's weighted spectrum of the sources, less their growth."""
        shrinkage = np.exp(-self.spectra.log_scales[:, None] * (self.hurst + 0.5))
        filters = shrinkage[..., None] * self.unmixing
        each = filters @ self.spectra.matrices @ filters.swapaxes(1, 2)
        return each * self.spectra.weights[:, None, None]

    def deviance(self) -> float:
        """Return -2 times the log-likelihood, up to a constant; infinity if there is none."""
        pooled = self.sources().sum(axis=0)
        (sign, invertible), (log_pooled, log_unmixing) = np.linalg.slogdet([pooled, self.unmixing])
        if sign <= 0 or not invertible:
            return np.inf
        if log_pooled - np.log(np.diag(pooled)).sum() <= _COLLAPSED * len(pooled):
            return np.inf
        return self.spectra.size * (log_pooled - 2 * log_unmixing)

    def derivatives(self, rows: Ints, columns: Ints) -> tuple[Floats, Floats]:
        """Return the gradient and Fisher's information, for one coefficient.

        The parameters are the M exponents, and those entries of E in the step to (I + E) V.
        Each adds to row a of Z_j a multiple of row b; an exponent has a = b.
        """
        weights, log_scales, m = self.spectra.weights, self.spectra.log_scales, len(self.hurst)
        a, b = np.r_[:m, rows], np.r_[:m, columns]
        multiples = np.exp(np.outer(log_scales, self.hurst[b] - self.hurst[a]))
        multiples[:, :m] = -log_scales[:, None]
        multiples -= weights @ multiples  # B takes up whatever all the octaves share

        each = self.sources()
        pooled = each.sum(axis=0)
        inverse = np.linalg.pinv(pooled, hermitian=True)
        gradient = (multiples * (inverse @ each)[:, a, b]).sum(axis=0)
        mirrored = (a == b[:, None]) & (b == a[:, None])
        overlap = inverse[np.ix_(a, a)] * pooled[np.ix_(b, b)] + mirrored
        return gradient, (multiples.T * weights @ multiples) * overlap

    def moved(self, hurst: Floats, unmixing: Floats, rest: Floats) -> "PowerLaws":
        """Go to these exponents and this unmixing, and step by `rest` in any other parameters."""
        unit_rows = unmixing / np.linalg.norm(unmixing, axis=1, keepdims=True)
        return PowerLaws(self.spectra, hurst, unit_rows)


class NoisyPowerLaws(PowerLaws):
    """Power laws plus noise: E S_j = W (D^j B D^j + N) W'. The `covariances` are B and N.

    N is any symmetric matrix. White noise on the sensors adds the same to every octave, and so,
    nearly, does sampling. Left free, N keeps the count independent of the mixing.
    """

    n_covariances = 2
    patience = 20  # B cannot be profiled out, so the steps are dear

    def __init__(
        self, spectra: Spectra, hurst: Floats, unmixing: Floats, covariances: Floats | None = None
    ) -> None:
        super().__init__(spectra, hurst, unmixing)
        if covariances is None:
            coarse = slice(len(spectra.weights) // 3, None)  # where the noise has faded
            signal = self.sources()[coarse].sum(axis=0) / spectra.weights[coarse].sum()
            noise = unmixing @ spectra.matrices[0] @ unmixing.T / 3  # a part of the finest octave
            covariances = np.array([signal, noise])
        # Give each source the variance 1 at the mean octave, so that all steps are on one scale.
        scales = np.diag(covariances[0]).clip(1e-12)[:, None] ** -0.5
        self.unmixing, self.covariances = scales * unmixing, scales * covariances * scales.T
        # The factor of each entry of B, at each octave.
        self.growth = np.exp(spectra.log_scales[:, None, None] * (hurst[:, None] + hurst + 1))

    def _compare(self) -> tuple[Floats, Floats]:
        """Return the whiteners of the model's spectra, and the data's spectra once whitened."""
        signal, noise = self.covariances
        white = np.linalg.inv(np.linalg.cholesky(self.growth * signal + noise))
        filters = white @ self.unmixing
        return white, filters @ self.spectra.matrices @ filters.swapaxes(1, 2)

    def deviance(self) -> float:
        try:
            np.linalg.cholesky(self.covariances[0])  # B must be a covariance
            _, ratios = self._compare()
        except np.linalg.LinAlgError:
            return np.inf
        losses = np.trace(ratios, axis1=1, axis2=2) - np.linalg.slogdet(ratios)[1] - len(self.hurst)
        return self.spectra.saturated_deviance + self.spectra.size * self.spectra.weights @ losses

    def derivatives(self, rows: Ints, columns: Ints) -> tuple[Floats, Floats]:
        """Each parameter changes one row of the model's spectra, and the same column likewise."""
        (signal, noise), m = self.covariances, len(self.hurst)
        scaled, unit = self.growth * signal, np.broadcast_to(np.eye(m), self.growth.shape)
        first, second = np.triu_indices(m)
        places = np.r_[:m, rows, first, first]
        changes = [
            self.spectra.log_scales[:, None, None] * scaled,  # by an exponent
            -(scaled + noise)[:, columns],  # by an entry of E
            self.growth[:, first, second, None] * unit[:, second],  # of B
            unit[:, second],  # of N
        ]
        white, ratios = self._compare()
        left, right = white.swapaxes(1, 2)[:, places], np.hstack(changes) @ white.swapaxes(1, 2)
        halves = left[..., :, None] * right[..., None, :]
        roots = np.sqrt(self.spectra.weights / 2)[:, None, None]
        effects = (halves + halves.swapaxes(2, 3)) * roots[..., None]
        effects = effects.swapaxes(0, 1).reshape(len(places), -1)
        return effects @ (roots * (unit - ratios)).ravel(), effects @ effects.T

    def moved(self, hurst: Floats, unmixing: Floats, rest: Floats) -> PowerLaws:
        steps = np.zeros(self.covariances.shape)
        steps[:, *np.triu_indices(len(hurst))] = rest.reshape(2, -1)
        covariances = self.covariances + steps + steps.swapaxes(1, 2)
        return NoisyPowerLaws(self.spectra, hurst, unmixing, covariances)
