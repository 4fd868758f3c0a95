"""Scaling exponents by regression across octaves."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import polygamma

from .. import _checks
from .._checks import Floats
from .._stored import Stored
from ._doubts import LARGE_ERROR, warn_if_outside
from ._transform import Channels, channels, sampled_variance, split

_REDUNDANCY = 1.15  # neighbouring coefficients are slightly correlated, so this many count as one
_ILL_CONDITIONED = 1e-7  # a ratio of eigenvalues at which the least has lost half its digits
_LAST_BENT_OCTAVE = 7  # beyond it, sampling hardly bends the power law


@dataclass(frozen=True, eq=False)
class ExponentEstimate(Stored):
    """The result of `estimate_exponents`, with the settings used.

    Attributes
    ----------
    hurst : ndarray of shape (M,)
        Ascending, or in the order of `channels` if the method is ``"channels"``.
    standard_errors : ndarray of shape (M,)
        The errors by chance, for Gaussian sources whose exponents differ. They leave out the bias
        that mixing, sampling and sorting bring. `bootstrap_exponents` assumes less.
    octaves : (int, int)
        The finest and the coarsest used.
    n_samples : int
        The length of the span that all channels cover.
    channels : tuple
        The channels' names.
    log_spectrum : ndarray of shape (M, n_octaves)
        What each exponent was fitted to: log2 of an eigenvalue, or of a channel's variance.
    counts : ndarray of shape (n_octaves,)
        The numbers of coefficients, to which the regression's weights are proportional.
    """

    hurst: Floats
    octaves: tuple[int, int]
    method: str
    bias_correction: bool
    wavelet: str
    kind: str
    n_samples: int
    channels: tuple[Hashable, ...] = field(repr=False)
    log_spectrum: Floats = field(repr=False)
    counts: np.ndarray = field(repr=False)

    @property
    def standard_errors(self) -> Floats:
        # A window's variance is nearly chi-squared, and the trigamma gives the variance of its log.
        sizes = self.counts[-1] if self.bias_correction else self.counts
        others = (len(self.hurst) - 1) / 2 if self.method == "eigenvalues" else 0
        in_window = polygamma(1, (sizes - others) / 2) / np.log(2) ** 2
        weights = regress(np.eye(len(self.counts)), self.counts) + 0.5
        error = np.sqrt(_REDUNDANCY * weights**2 @ (in_window / (self.counts // sizes)))
        return np.full(len(self.hurst), error)


def estimate_exponents(
    y: Any,
    *,
    octaves: tuple[int, int] | None = None,
    wavelet: str = "sym3",
    kind: str = "path",
    bias_correction: bool = True,
    method: str = "eigenvalues",
) -> ExponentEstimate:
    """Estimate the Hurst exponents of a multivariate series, C (2)-(4).

    The m-th eigenvalue of the wavelet spectrum grows like 2^(j (2 H_m + 1)) with the octave j.

    Parameters
    ----------
    y : array_like of shape (M, n) or (n,), or DataFrame of M columns
        Channels that start or end at different dates are cut to the span that all cover.
    octaves : (int, int), optional
        The finest and the coarsest, both included. By default the coarsest is the last with
        4 max(M, 6) coefficients. Eigenvalues scale only at coarse octaves, so they use five;
        channels use all from 3.
    wavelet : str
        An orthogonal wavelet of PyWavelets.
    kind : {"path", "increments"}
        Whether `y` holds levels, like fBm, or their differences, which are then summed.
    bias_correction : bool
        Average the logs over windows that all have as many coefficients as the coarsest octave,
        so that eigenvalues repel each other equally at every octave.
    method : {"eigenvalues", "channels"}
        ``"channels"`` treats each channel alone, which mixing defeats.

    Returns
    -------
    ExponentEstimate
        It costs O(M² n) operations. An estimate outside (0, 1) is not clipped, and warns. So does
        one whose standard error is over 0.1, or is less than the bias that sampling brings. For
        one series at a time, `estimate_hurst` is far more precise.

    Examples
    --------
    >>> walks = np.random.default_rng(0).standard_normal((2, 2**16)).cumsum(axis=1)
    >>> estimate_exponents(walks, octaves=(4, 10)).hurst.round(1)
    array([0.5, 0.5])
    """
    _checks.choice("method", method, ("eigenvalues", "channels"))
    data = channels(y, wavelet, kind)
    m, depth = (len(data.paths), 4) if method == "eigenvalues" else (1, 99)
    octaves = data.octaves(octaves, needed=m + 1, repelling=m, depth=depth)
    fit, _ = estimate(data, data.transform(*octaves), method, bool(bias_correction))
    _warn_if_bent(fit)
    return fit


def estimate(
    data: Channels, details: dict[int, Floats], method: str, correct: bool
) -> tuple[ExponentEstimate, np.ndarray]:
    """Return the estimate, and the order that takes the eigenvalues to its exponents."""
    counts, joint = np.array([d.shape[1] for d in details.values()]), method == "eigenvalues"
    size = counts[-1] if correct else None
    data.refuse_degenerate(details, size, joint)
    logs = np.column_stack([mean_logs(d, size, joint) for d in details.values()])
    hurst = regress(logs, counts)
    order = hurst.argsort() if joint else np.arange(len(hurst))
    warn_if_outside(hurst, data.kind)
    settings = (min(details), max(details)), method, correct, data.wavelet.name, data.kind
    sizes = data.paths.shape[1], tuple(data.names), logs[order], counts
    fit = ExponentEstimate(hurst[order], *settings, *sizes)
    if fit.standard_errors[0] > LARGE_ERROR:
        _checks.warn_of_result(
            f"The standard error is {fit.standard_errors[0]:.2f}, too large for an exponent to be "
            f"of use: octaves {min(details)} to {max(details)} hold only {counts.sum()} "
            "coefficients. Use longer series, or estimate_hurst, which takes each series alone."
        )
    return fit, order


def all_octaves(y: Any, fit: ExponentEstimate) -> Floats:
    """Extend a fit's log spectrum to every octave that has enough coefficients."""
    data, joint = channels(y, fit.wavelet, fit.kind), fit.method == "eigenvalues"
    last = sum(count > (len(data.paths) if joint else 1) for count in data.counts())
    size = fit.counts[-1] if fit.bias_correction else data.paths.shape[1]
    with np.errstate(divide="ignore"):  # a short flat stretch empties a window of a fine octave
        rows = [
            mean_logs(d, min(size, d.shape[1]), joint) for d in data.transform(1, last).values()
        ]
    logs, (fine, coarse) = np.column_stack(rows), fit.octaves
    return logs[regress(logs[:, fine - 1 : coarse], fit.counts).argsort()] if joint else logs


def mean_logs(d: Floats, size: int | None, joint: bool) -> Floats:
    """Return log2 of the eigenvalues, or of the variances, averaged over an octave's windows."""
    windows = split(d, size)
    return np.log2(eigenvalues(windows) if joint else (windows**2).mean(axis=-1)).mean(axis=0)


def eigenvalues(windows: Floats) -> Floats:
    """Return the ascending eigenvalues of each window's spectrum."""
    values = np.linalg.eigvalsh(windows @ windows.swapaxes(-1, -2))
    # Forming the spectrum squares the condition number, which can cost the least all its digits.
    rough = values[..., 0] < _ILL_CONDITIONED * values[..., -1]
    values[rough] = np.linalg.svd(windows[rough], compute_uv=False)[..., ::-1] ** 2
    return values / windows.shape[-1]


def regress(logs: Floats, counts: np.ndarray) -> Floats:
    """Turn the weighted slopes along the last axis into exponents, C (4)."""
    j = np.arange(len(counts))
    centred = j - np.average(j, weights=counts)
    return logs @ (counts * centred / (counts @ centred**2)) / 2 - 0.5


def _warn_if_bent(fit: ExponentEstimate) -> None:
    """Regress the exact spectrum of a sampled fBm, to see how far sampling moves the estimate."""
    (fine, coarse), lowest = fit.octaves, fit.hurst.min()
    if fine > _LAST_BENT_OCTAVE or not -0.25 < lowest < 1:  # no fBm is bent that far
        return
    hurst = round(np.clip(lowest, 0.05, 0.95), 2)  # the roughest source bends most
    logs = [np.log2(sampled_variance(hurst, fit.wavelet, j)) for j in range(fine, coarse + 1)]
    bias = regress(np.array(logs), fit.counts) - hurst
    if abs(bias) > max(fit.standard_errors[0], 0.01):
        _checks.warn_of_result(
            f"Octave {fine} lies in the bend that sampling makes, which moves an exponent near "
            f"{hurst} by {bias:+.2f}: more than its standard error. Use coarser octaves, or "
            "estimate_hurst, which allows for the bend."
        )
