"""The likelihood count, which does not depend on the mixing.

The spectra obey S_j = W D^j B D^j W', with D = diag(2^(H + 1/2)). Centre j on its mean under the
weights w_j = n_j / n, and let V be the inverse of W. With B profiled out, the Gaussian deviance is

    n (log det Σ_j w_j Z_j - 2 log |det V|),  where Z_j = D^-j V S_j V' D^-j.

A grouping of the sources into κ clusters of sizes m_k, each with one exponent, leaves V free within
each cluster. So it has Σ m_k² - κ parameters fewer than the model with M separate exponents.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy import linalg
from scipy.special import chdtrc

from .. import _checks
from .._checks import Floats, Ints

_TRIES = 2  # groupings fitted from each start, for each number of clusters
_STEPS = 100
_WEAK = 0.07  # a standard error at which exponents 0.2 apart are hard to tell apart
_ALIKE = 0.98  # a correlation between clusters that suggests a collapsed fit


@dataclass(frozen=True)
class Model:
    labels: Ints
    hurst: Floats  # one a source, like the standard errors
    standard_errors: Floats
    unmixing: Floats
    deviance: float
    converged: bool


class Spectra:
    """The spectra, in coordinates that are the same for any mixing, up to the sign of each."""

    def __init__(self, details: dict[int, Floats]) -> None:
        counts = np.array([d.shape[1] for d in details.values()])
        self.w = counts / counts.sum()
        self.j = np.log(2) * (np.array(list(details)) - self.w @ list(details))
        self.spread = self.w @ self.j**2
        white = linalg.inv(linalg.qr(details[min(details)].T, mode="economic")[1].T)
        # Neighbouring coefficients are slightly correlated, so n of them count as fewer.
        e = white @ details[min(details)]
        neighbours = np.array([(e[:, k:] * e[:, :-k]).sum() / len(e) for k in (1, 2, 3)])
        self.n = counts.sum() / (1 + 2 * neighbours @ neighbours)
        spectra = np.array([(e := white @ d) @ e.T / d.shape[1] for d in details.values()])
        levels = np.log(np.trace(spectra, axis1=1, axis2=2))
        common = self.w * self.j @ levels / self.spread
        flat = spectra * (self.w * np.exp(-common * self.j))[:, None, None]
        slopes, axes = linalg.eigh(np.tensordot(self.j / self.spread, flat, 1), flat.sum(axis=0))
        self.basis, self.start = axes.T @ white, (common + slopes) / 2 - 0.5
        self.weighted = axes.T @ spectra @ axes * self.w[:, None, None]

    def deviance(self, hurst: Floats, v: Floats) -> tuple[float, Floats]:
        """Return the deviance, and w_j Z_j."""
        filters = np.exp(-self.j[:, None] * (hurst + 0.5))[..., None] * v
        z = filters @ self.weighted @ filters.swapaxes(1, 2)
        signs, logs = np.linalg.slogdet([z.sum(axis=0), v])
        # Beyond this, two sources are one to rounding, and the deviance is noise.
        sound = signs[0] > 0 and logs[0] - np.log(np.diag(z.sum(axis=0))).sum() > -10 * len(v)
        return self.n * (logs[0] - 2 * logs[1]) if sound and signs[1] else np.inf, z

    def likeness(self, model: Model) -> float:
        """Return how alike the clusters' sources are; for two, their top canonical correlation."""
        pooled = self.deviance(model.hurst, model.unmixing)[1].sum(axis=0)
        within = np.linalg.pinv(pooled * (model.labels == model.labels[:, None]), hermitian=True)
        return 1 - np.linalg.eigvals(within @ pooled).real.min()

    def fit(self, labels: Ints, hurst: Floats, v: Floats) -> Model:
        """Minimise the deviance by Fisher scoring, damped as Levenberg and Marquardt do.

        A step moves each cluster's exponent, and takes V to (I + E) V for an E that is 0 within
        clusters. Entry (a, b) of it adds c_j (E_ab Z_j + its transpose) to Z_j.
        """
        m, member = len(labels), np.eye(labels[-1] + 1)[labels]
        hurst = member @ (hurst @ member / member.sum(axis=0))
        v = np.vstack([np.linalg.qr(v[labels == k].T)[0].T for k in range(labels[-1] + 1)])
        a, b = np.hstack([np.diag_indices(m), np.nonzero(labels != labels[:, None])])
        ties = linalg.block_diag(member, np.eye(len(a) - m))
        reverse = (a == b[:, None]) & (b == a[:, None])
        (deviance, z), damping, converged = self.deviance(hurst, v), 1e-3, False
        for _ in range(_STEPS):
            total = z.sum(axis=0)
            inverse = np.linalg.pinv(total, hermitian=True)
            c = np.exp(np.outer(self.j, hurst[b] - hurst[a]))
            c[:, :m] = -self.j[:, None]
            c -= self.w @ c
            slope = (c * (inverse @ z)[:, a, b]).sum(axis=0) @ ties
            fisher = (c.T * self.w @ c) * (inverse[a][:, a] * total[b][:, b] + reverse)
            curvature, axes = np.linalg.eigh(ties.T @ fisher @ ties)
            curvature = curvature.clip(1e-10)
            while damping < 1e6:
                step = ties @ (axes @ (-slope @ axes / (curvature + damping)))
                step /= max(1, 2 * np.abs(step).max())
                e = np.eye(m)
                e[a[m:], b[m:]] = step[m:]
                moved = e @ v / np.linalg.norm(e @ v, axis=1, keepdims=True)
                lower, moved_z = self.deviance(hurst + step[:m], moved)
                if lower < deviance:
                    break
                damping *= 8
            else:
                converged = True
                break
            gain, deviance, z, hurst, v = deviance - lower, lower, moved_z, hurst + step[:m], moved
            damping = max(damping / 8, 1e-12)
            if converged := gain < 0.01:
                break
        variances = (axes[labels] ** 2 / curvature).sum(axis=1) / self.n
        order = np.argsort(hurst, kind="stable")
        labels = np.cumsum(np.diff(labels[order], prepend=labels[order[0]]) != 0)
        return Model(labels, hurst[order], np.sqrt(variances)[order], v[order], deviance, converged)


def _groupings(hurst: Floats, k: int) -> Iterator[Ints]:
    """Cut sorted exponents into k clusters at some of their widest gaps, the tightest first."""

    def scatter(labels: Ints) -> float:
        return ((hurst - (np.bincount(labels, hurst) / np.bincount(labels))[labels]) ** 2).sum()

    widest = np.argsort(-np.diff(hurst))[: k + 1]
    cuts = combinations(sorted(widest), k - 1)
    yield from sorted((np.searchsorted(c, range(len(hurst))) for c in cuts), key=scatter)[:_TRIES]


def count(details: dict[int, Floats], alpha: float) -> tuple[Model, Floats]:
    """Find the fewest clusters that a likelihood-ratio test at level alpha accepts.

    Returns the model, with its unmixing in the channels' units, and the p-value of each number of
    clusters up to its own.
    """
    spectra = Spectra(details)
    m, p_values = len(spectra.start), []
    free = spectra.fit(np.arange(m), spectra.start, np.eye(m))

    def p_value(model: Model) -> float:
        constraints = (np.bincount(model.labels) ** 2 - 1).sum()
        return chdtrc(constraints, max(0, model.deviance - free.deviance)) if constraints else 1.0

    for k in range(1, m + 1):
        fits = []
        # Equal exponents make the free fit erratic, so it is only the second place to start from.
        for hurst, v in [(spectra.start, np.eye(m)), (free.hurst, free.unmixing)]:
            fits += [spectra.fit(labels, hurst, v) for labels in _groupings(hurst, k)]
            if p_value(model := max(fits, key=p_value)) >= alpha:
                break
        p_values.append(p_value(model))
        if p_values[-1] >= alpha:
            break
    if not model.converged:
        _checks.warn(
            "The likelihood fit did not converge, so the count is rough. Try other octaves."
        )
    # The error of a gap between two plain sources shows what could have been resolved at best.
    if (error := max(model.standard_errors.max(), (spectra.n * spectra.spread) ** -0.5)) > _WEAK:
        _checks.warn(
            f"The exponents are weakly identified (standard error {error:.2f}), so distinct ones "
            "may have been merged. Use finer octaves or longer series."
        )
    # Two close exponents on nearly equal sources can mimic several distant ones, and the standard
    # errors of such a fit are small.
    elif (likeness := spectra.likeness(model)) > _ALIKE:
        _checks.warn(
            f"The exponents are weakly identified (their sources have correlation {likeness:.3f}), "
            "so they may be too few and too close. Use finer octaves or longer series."
        )
    unmixing = model.unmixing @ spectra.basis
    unmixing /= np.take_along_axis(unmixing, np.abs(unmixing).argmax(axis=1)[:, None], axis=1)
    return replace(model, unmixing=unmixing), np.array(p_values)
