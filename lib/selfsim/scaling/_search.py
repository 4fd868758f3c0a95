"""Fit power laws with tied exponents, and find the fewest clusters that a test accepts."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import chdtrc, chdtri

from .._checks import Floats, Ints
from ._power_laws import PowerLaws, Spectra

_STEPS = 100
_SETTLED = 0.01  # a gain in deviance at which the fit stops
_TRIES = 2  # groupings fitted from each start, for each number of clusters
# The damping starts light, as most steps are good. At its most, a step is too short to matter.
_LEAST_DAMPING, _FIRST_DAMPING, _MOST_DAMPING = 1e-12, 1e-3, 1e6


@dataclass(frozen=True)
class Fit:
    """A fitted model, with each source's cluster and the error of its exponent."""

    model: PowerLaws
    labels: Ints
    standard_errors: Floats
    deviance: float
    converged: bool


def constraints(labels: Ints) -> int:
    """Return how many parameters fewer these clusters have than M separate exponents."""
    return int((np.bincount(labels) ** 2 - 1).sum())


def fit(model: PowerLaws, labels: Ints, aim: float = np.inf) -> Fit:
    """Minimise the deviance by Fisher scoring, damped as Levenberg and Marquardt do.

    A step moves each cluster's exponent, and takes the unmixing V to (I + E) V. Within a cluster
    any combination of the sources does as well as another, so there E is 0. A fit that is only of
    use if it reaches the deviance `aim` stops once that is out of reach.
    """
    n_sources, n_clusters = len(labels), labels[-1] + 1
    member = np.eye(n_clusters)[labels]
    shared_hurst = member @ (model.hurst @ member / member.sum(axis=0))
    tidy_rows = [np.linalg.qr(model.unmixing[labels == k].T)[0].T for k in range(n_clusters)]
    model = type(model)(model.spectra, shared_hurst, np.vstack(tidy_rows))
    rows, columns = np.nonzero(labels != labels[:, None])

    def moved(model: PowerLaws, step: Floats) -> PowerLaws:
        step = step / max(1, 2 * np.abs(step).max())  # no parameter moves by more than a half
        in_hurst, in_turn, rest = np.split(step, [n_sources, n_sources + len(rows)])
        turn = np.eye(n_sources)
        turn[rows, columns] = in_turn
        return model.moved(model.hurst + in_hurst, turn @ model.unmixing, rest)

    deviance, damping, gains = model.deviance(), _FIRST_DAMPING, []
    for _ in range(_STEPS):
        gradient, information = model.derivatives(rows, columns)
        ties = np.eye(len(gradient))[:, n_sources - n_clusters :]  # one exponent a cluster
        ties[:n_sources, :n_clusters] = member
        # Where sources collapse the information is singular, so we cannot simply solve with it.
        curvatures, axes = np.linalg.eigh(ties.T @ information @ ties)
        curvatures, directions = curvatures.clip(1e-10), ties @ axes

        gain = 0.0
        while damping < _MOST_DAMPING:  # shorten the step until it helps
            trial = moved(model, directions @ (-gradient @ directions / (curvatures + damping)))
            lower = trial.deviance()
            if lower < deviance:
                gain, model, deviance = deviance - lower, trial, lower
                damping = max(damping / 8, _LEAST_DAMPING)
                break
            damping *= 8
        gains.append(gain)
        pace = max(gains[-4:])  # one short step does not show that the fit has slowed
        if gain < _SETTLED or deviance - aim > model.patience * pace:
            break

    errors = np.sqrt((axes[labels] ** 2 / curvatures).sum(axis=1) / model.spectra.size)
    return Fit(model, labels, errors, deviance, converged=gain < _SETTLED)


def fit_free(law: type[PowerLaws], spectra: Spectra) -> Fit:
    """Give each source its own exponent."""
    n_sources = len(spectra.first_guess)
    return fit(law(spectra, spectra.first_guess, np.eye(n_sources)), np.arange(n_sources))


def search(free: Fit, alpha: float, fewest: int = 1) -> tuple[Fit, Floats]:
    """Return the fit, and the likelihood-ratio p-value of each number of clusters up to its own."""

    def p_value(tied: Fit) -> float:
        loss = max(0, tied.deviance - free.deviance)
        return chdtrc(constraints(tied.labels), loss) if constraints(tied.labels) else 1.0

    law, spectra, n_sources = type(free.model), free.model.spectra, len(free.labels)
    order = np.argsort(free.model.hurst, kind="stable")
    # Equal exponents make the free fit erratic, so it is only the second place to start from.
    starts = [
        law(spectra, spectra.first_guess, np.eye(n_sources)),
        law(spectra, free.model.hurst[order], free.model.unmixing[order]),
    ]
    p_values: list[float] = []
    for n_clusters in range(fewest, n_sources + 1):
        fits = []
        for start in starts:
            for labels in _groupings(start.hurst, n_clusters):
                aim = free.deviance + chdtri(max(1, constraints(labels)), alpha)
                fits.append(fit(start, labels, aim))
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
    groupings = [np.searchsorted(cuts, range(len(hurst))) for cuts in choices]
    return sorted(groupings, key=scatter)[:_TRIES]


def misfit(found: Fit) -> float:
    """Return the p-value against the saturated model, which gives each octave its own spectrum."""
    spectra, n_matrices = found.model.spectra, found.model.n_covariances
    n_octaves, n_sources, _ = spectra.matrices.shape
    in_matrix = n_sources * (n_sources + 1) // 2
    freedom = (n_octaves - n_matrices) * in_matrix - n_sources**2 + constraints(found.labels)
    # Bartlett's correction: with few coefficients an octave, a true model's deviance runs high.
    excess = (2 * n_sources**2 + 3 * n_sources - 1) / (6 * n_sources + 6) * in_matrix
    loss = found.deviance - spectra.saturated_deviance
    loss /= 1 + excess * np.sum(1 / (spectra.size * spectra.weights)) / max(freedom, 1)
    return chdtrc(freedom, max(0, loss)) if freedom > 0 else 1.0
