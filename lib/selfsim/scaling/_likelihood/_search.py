"""Find the fewest clusters that a likelihood-ratio test accepts, and say when to doubt them."""

from itertools import combinations

import numpy as np
from scipy.special import chdtrc, chdtri

from ... import _checks
from ..._checks import Floats, Ints
from ._fit import Fit, Model, constraints, fit
from ._spectra import Spectra

_TRIES = 2  # groupings fitted from each start, for each number of clusters
_WEAK = 0.07  # a standard error at which exponents 0.2 apart are hard to tell apart
_ALIKE = 0.98  # a correlation between clusters that suggests a collapsed fit


def fit_free(model: Model) -> Fit:
    """Give each source its own exponent."""
    guess = model.spectra.first_guess
    return fit(model, np.arange(len(guess)), guess, np.eye(len(guess)))


def search(model: Model, free: Fit, alpha: float, fewest: int = 1) -> tuple[Fit, Floats]:
    """Return the fit, and the p-value of each number of clusters from the fewest to its own."""

    def p_value(tied: Fit) -> float:
        loss = max(0, tied.deviance - free.deviance)
        return chdtrc(constraints(tied.labels), loss) if constraints(tied.labels) else 1.0

    n_sources = len(free.hurst)
    p_values: list[float] = []
    # Equal exponents make the free fit erratic, so it is only the second place to start from.
    starts = [(model.spectra.first_guess, np.eye(n_sources)), (free.hurst, free.unmixing)]
    for n_clusters in range(fewest, n_sources + 1):
        fits = []
        for hurst, unmixing in starts:
            for labels in _groupings(hurst, n_clusters):
                aim = free.deviance + chdtri(max(1, constraints(labels)), alpha)
                fits.append(fit(model, labels, hurst, unmixing, aim))
            best = max(fits, key=p_value)
            if p_value(best) >= alpha:
                return best, np.array([*p_values, p_value(best)])
        p_values.append(p_value(best))
    raise AssertionError("The free model has the p-value 1.")


def _groupings(hurst: Floats, n_clusters: int) -> list[Ints]:
    """Cut sorted exponents into clusters at some of their widest gaps, the tightest first."""

    def scatter(labels: Ints) -> float:
        means = np.bincount(labels, hurst) / np.bincount(labels)
        return ((hurst - means[labels]) ** 2).sum()

    widest = np.argsort(-np.diff(hurst))[: n_clusters + 1]
    choices = combinations(sorted(widest), n_clusters - 1)
    return sorted((np.searchsorted(cuts, range(len(hurst))) for cuts in choices), key=scatter)[
        :_TRIES
    ]


def misfit(spectra: Spectra, found: Fit, n_matrices: int) -> float:
    """Return the p-value against the saturated model, for a model with that many covariances."""
    n_octaves, n_sources, _ = spectra.matrices.shape
    in_matrix = n_sources * (n_sources + 1) // 2
    freedom = (n_octaves - n_matrices) * in_matrix - n_sources**2 + constraints(found.labels)
    # Bartlett's correction: with few coefficients an octave, a true model's deviance runs high.
    excess = (2 * n_sources**2 + 3 * n_sources - 1) / (6 * n_sources + 6) * in_matrix
    loss = found.deviance - spectra.saturated_deviance
    loss /= 1 + excess * np.sum(1 / (spectra.size * spectra.weights)) / max(freedom, 1)
    return chdtrc(freedom, max(0, loss)) if freedom > 0 else 1.0


def pooled_sources(spectra: Spectra, hurst: Floats, unmixing: Floats) -> Floats:
    """Return each octave's spectrum of the sources, less their growth, times its weight."""
    filters = np.exp(-spectra.log_scales[:, None] * (hurst + 0.5))[..., None] * unmixing
    return filters @ spectra.matrices @ filters.swapaxes(1, 2) * spectra.weights[:, None, None]


def warn_if_weak(spectra: Spectra, found: Fit) -> None:
    if not found.converged:
        _checks.warn_of_result(
            "The likelihood fit did not converge, so the count is rough. Try other octaves."
        )
    error = max(found.standard_errors.max(), spectra.best_error)
    # Two close exponents on nearly equal sources can mimic several distant ones, and the standard
    # errors of such a fit are small. For two clusters, this is their top canonical correlation.
    pooled = pooled_sources(spectra, found.hurst, found.unmixing).sum(axis=0)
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


def fields(found: Fit, p_values: Floats, basis: Floats) -> dict[str, object]:
    """Return what `ExponentCount` keeps, with the largest entry of each unmixing row set to 1."""
    unmixing = found.unmixing @ basis
    unmixing /= np.take_along_axis(unmixing, np.abs(unmixing).argmax(axis=1)[:, None], axis=1)
    kept = {name: getattr(found, name) for name in ("hurst", "labels", "standard_errors")}
    return kept | {"p_values": p_values, "unmixing": unmixing}
