# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Counting under any mixing
#
# Move a sensor, or read it in other units, and the mixing matrix $W$ changes. The sources do not change, so
# neither should the count of their Hurst exponents. Yet [the bootstrap count](16_counting.py) of Lucas et al.
# (2022) is much less accurate when $W$ is not orthogonal. Can a count ignore the mixing?
#
# We keep their setting: $M = 6$ sources of $2^{16}$ samples, with correlation 0.5, and four scenarios for the
# exponents. Here is *one* draw of the sources of Scenario 3, seen through five *Gaussian mixings*, which are
# matrices with independent standard normal entries.

# %% tags=["hide-cell"]
import textwrap
import warnings
from collections import defaultdict
from functools import partial
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pywt
from scipy import optimize, signal, stats
from sklearn.metrics import adjusted_rand_score

import selfsim as ss
from selfsim import data, plots, studies
from selfsim_book import check, expect, explore, quiz

RUNS = 16  # recordings of each scenario; cheaper studies take a multiple
SEED = 14
rng = np.random.default_rng(SEED)
plots.use_style()


def count(y: np.ndarray, method: str = "likelihood", **options: object) -> tuple:
    """Return the library's count, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = ss.count_exponents(y, method=method, **options)
    return found, " ".join(str(warning.message) for warning in caught)


def count_aloud(y: np.ndarray, **options: object) -> ss.scaling.ExponentCount:
    """Return the library's count, and print its warnings."""
    found, said = count(y, **options)
    if said:
        print(textwrap.fill(f"Warning: {said}", 80))
    return found


# %% tags=["given"]
SCENARIOS = {
    1: (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    2: (0.6, 0.6, 0.6, 0.8, 0.8, 0.8),
    3: (0.4, 0.4, 0.6, 0.6, 0.8, 0.8),
    4: (0.4, 0.6, 0.6, 0.6, 0.8, 0.8),
}

# %%
M, H = 6, np.array(SCENARIOS[3])
sources = ss.mixed_fbm(H, 2**16, correlation=0.5, rng=rng)
mixings = rng.standard_normal((5, M, M))
by_eigenvalues = [ss.estimate_exponents(W @ sources, octaves=(8, 11)) for W in mixings]
by_likelihood = [ss.count_exponents(W @ sources, method="likelihood") for W in mixings]

# %% tags=["hide-input"] mystnb={"image": {"alt": "Sorted exponents of the same sources under five mixings. The eigenvalue regression gives five different curves. The five likelihood fits coincide, and follow the three true levels."}, "figure": {"caption": "The same sources under five mixings. The eigenvalue regression, on which the bootstrap count rests, gives five different answers. The likelihood's five curves lie on top of one another.", "name": "fig-five-mixings"}}
ranks = np.arange(1, M + 1)
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.6))
titles = ["eigenvalue regression", "likelihood"]
for ax, name, fits in zip(axes, titles, [by_eigenvalues, by_likelihood], strict=True):
    ax.step(ranks, H, where="mid", label="truth", **plots.TRUTH)
    ax.plot(ranks, np.transpose([found.hurst for found in fits]), "o-", alpha=0.7)
    ax.set(title=name, xlabel="rank $m$", xticks=ranks)
axes[0].set_ylabel("Hurst exponent")
axes[1].legend()
plt.show()

# %% [markdown]
# So a count can ignore the mixing. In this chapter we build that count, and find out what it assumes.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - fit the exponents and the mixing together, by maximum likelihood;
# - count the distinct exponents with a likelihood-ratio test;
# - detect sensor noise, and count in spite of it.
#
# You need the chapters on [wavelets](15_wavelets.py) and [counting](16_counting.py), and the multivariate normal
# distribution. The sections marked optional can be skipped.
# :::
#
# (sec-likelihood-count)=
# ## Fit the mixing too
#
# The wavelet spectrum $S_j$ is the mean of $D_{j,k} D_{j,k}^\top$ over the $n_j$ coefficient vectors of
# octave $j$. We [know its expectation](#sec-mixing-defeats):
#
# $$\mathbb{E} S_j = W A^j B A^j W^\top , \qquad A = \operatorname{diag}(2^{H_m + 1/2}) ,$$
#
# where $B$ is the covariance matrix of the sources' coefficients at octave 0. The eigenvalues of
# $\mathbb{E} S_j$ follow power laws only at very coarse octaves. But the formula itself is accurate at all but
# the finest few octaves, which aliasing distorts. So we fit the whole formula, with $H$, $B$ and the *unmixing
# matrix* $V = W^{-1}$ all unknown. Frecon et al. (2016) fit the mixing in this way for two channels, and Abry,
# Didier and Li (2016) estimate it for independent sources. We add the constraint that some exponents are equal,
# which lets us count them.
#
# The fit needs only each octave's spectrum, and its number of coefficients.

# %% tags=["given"]
OCTAVES = np.arange(3, 12)


def summarise(y: np.ndarray) -> tuple:
    details = ss.wavelet_coefficients(y)
    n_j = np.array([details[j].shape[1] for j in OCTAVES])
    products = np.array([details[j] @ details[j].T for j in OCTAVES])
    return products / n_j[:, None, None], n_j


# %% [markdown]
# The *likelihood* of some parameters is the density that they give to the data. Minus twice the log-likelihood
# is called the *deviance*, so the best fit has the smallest deviance. We compute it as if the $D_{j,k}$ were
# independent, which they nearly are. Whittle (1953) [treated Fourier coefficients in this
# way](#sec-whittle-hurst), and so this is called a *wavelet Whittle likelihood*.
#
# :::{prf:proposition} The deviance
# :label: prop-count-deviance
# Let $N = \sum_j n_j$ count the coefficient vectors, and let $\bar\jmath = \sum_j n_j \, j / N$ be
# the mean octave. If the $D_{j,k}$ are independent and normal, with mean 0 and covariance
# $W A^j B A^j W^\top$, and if they span all $M$ dimensions, then the smallest deviance over positive
# definite $B$ is, up to a constant,
#
# $$ \mathcal{D}(H, V) = N \left( \ln \det P - 2 \ln |\det V| \right), $$
#
# $$ P = \sum_j \frac{n_j}{N} A^{\bar\jmath - j} V S_j V^\top A^{\bar\jmath - j} . $$
# :::
#
# ::::{admonition} Proof of the formula
# :class: dropdown
#
# :::{prf:proof}
# Write the covariance as $C_j = W A^{j - \bar\jmath} \tilde B A^{j - \bar\jmath} W^\top$, where
# $\tilde B = A^{\bar\jmath} B A^{\bar\jmath}$ is as free as $B$. By the normal density, the deviance is
# $\sum_j n_j (\ln \det C_j + \operatorname{tr} C_j^{-1} S_j)$ plus a constant. As
# $\sum_j n_j (j - \bar\jmath) = 0$, the determinants of $A$ cancel, which leaves
# $N (\ln \det \tilde B - 2 \ln |\det V| + \operatorname{tr} \tilde B^{-1} P)$. If $\lambda_m$ are the
# eigenvalues of $\tilde B^{-1} P$, then $\ln \det \tilde B + \operatorname{tr} \tilde B^{-1} P$ is
# $\ln \det P + \sum_m (\lambda_m - \ln \lambda_m)$. That is smallest when all $\lambda_m = 1$, at
# $\tilde B = P$.
# :::
# ::::
#
# In words: unmix the channels, divide each source by its power law, and pool the octaves into one covariance
# matrix $P$, whose determinant measures the volume of the cloud of coefficients. The best $H$ and $V$ make that
# volume as small as they can. The term in $\det V$ stops $V$ from simply shrinking everything.


# %% tags=["given"]
def deviance(h: np.ndarray, V: np.ndarray, S: np.ndarray, n_j: np.ndarray) -> float:
    mean_octave = np.average(OCTAVES, weights=n_j)
    shrink = 2.0 ** np.outer(mean_octave - OCTAVES, h + 0.5)
    filters = shrink[:, :, None] * V  # one matrix an octave
    P = np.average(filters @ S @ filters.swapaxes(1, 2), axis=0, weights=n_j)
    return n_j.sum() * (np.linalg.slogdet(P)[1] - 2 * np.linalg.slogdet(V)[1])


# %% [markdown]
# The library minimises this deviance with the exponents *tied*, that is, equal within each cluster. Here is its
# fit under the first mixing.

# %%
W = mixings[0]
y = W @ sources
fit = ss.count_exponents(y, method="likelihood")
print("clusters: ", fit.labels)
print("exponents:", fit.hurst.round(2))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: a general optimiser, given our deviance and started from the truth, reaches the library's minimum"}
S, n_j = summarise(y)
V = np.linalg.inv(W)


def tied(x: np.ndarray) -> float:
    """Take x to hold the entries of V W, and then one exponent for each cluster."""
    return deviance(x[M * M :][fit.labels], x[: M * M].reshape(M, M) @ V, S, n_j)


start = np.bincount(fit.labels, H) / np.bincount(fit.labels)
best = optimize.minimize(tied, np.append(np.eye(M), start), tol=0.05)
assert fit.octaves == (3, 11)  # the likelihood's default
assert abs(deviance(fit.hurst, fit.unmixing, S, n_j) - best.fun) < 1
assert (np.abs(best.x[M * M :][fit.labels] - fit.hurst) < fit.standard_errors).all()

# %% [markdown]
# Why were the five fits in {numref}`fig-five-mixings` the same? Because the fit is free to choose a $V$ that
# undoes any mixing.
#
# :::{prf:proposition} The fit ignores the mixing
# :label: prop-count-invariance
# Replace the channels $Y$ by $G Y$, for any invertible $G$. Then $\mathcal{D}(H, V G^{-1})$ on the new
# channels is $\mathcal{D}(H, V) + 2 N \ln |\det G|$ on the old. So the best exponents, with or without
# ties, stay the same, and so does the difference between the smallest deviances of any two models.
# :::
#
# :::{prf:proof}
# The wavelet transform is linear, so $S_j$ becomes $G S_j G^\top$, and $V G^{-1}$ gives the same $P$ as before.
# The term $-2 N \ln |\det V|$ grows by $2 N \ln |\det G|$, which depends on no parameter. As $V$ ranges
# over the invertible matrices, so does $V G^{-1}$.
# :::
#
# The proposition is about exact minima, and a numerical search might still depend on $G$. So the library starts
# its search in coordinates that are themselves the same under any mixing.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the identity holds; over the five mixings the likelihood's exponents differ by under 0.0001, and the regression's by over 0.01"}
G = mixings[1]
shift = deviance(H, V @ np.linalg.inv(G), G @ S @ G.T, n_j) - deviance(H, V, S, n_j)
np.testing.assert_allclose(shift / n_j.sum(), 2 * np.linalg.slogdet(G)[1], atol=1e-4)
assert np.ptp([found.hurst for found in by_likelihood], axis=0).max() < 1e-4
assert np.ptp([found.hurst for found in by_eigenvalues], axis=0).max() > 1e-2

# %% [markdown]
# (sec-likelihood-ratio)=
# ## Counting by a likelihood-ratio test
#
# More clusters always fit better, so we must ask whether they fit better than chance would explain. The
# *likelihood-ratio test* does that. By the theorem of Wilks (1938), in a smooth model with much data, imposing
# $q$ true constraints raises the smallest deviance by about a $\chi^2_q$ variable, a sum of $q$ squared
# standard normals.
#
# Let us count the constraints. The *free* model, with no ties, has $M$ exponents. It has only $M^2 - M$
# parameters in $V$, because rescaling a row of $V$ can be offset by a change in $B$. Now tie the exponents in
# $\kappa$ clusters of sizes $m_1, \dots, m_\kappa$. Any $m_k \times m_k$ recombination of the rows of cluster
# $k$ can be offset in the same way, which leaves $\kappa$ exponents and $M^2 - \sum_k m_k^2$ parameters in $V$.
# The two models therefore differ by $q = \sum_k m_k^2 - \kappa$ parameters.
#
# :::{prf:algorithm} The likelihood count
# :label: alg-likelihood-count
# :nonumber:
# **Input:** $M$ channels, the octaves, a level $\alpha$.
#
# 1. Fit the free model.
# 2. For $\kappa = 1, 2, \dots$, cut the sorted exponents into $\kappa$ clusters at wide gaps, in a few
#    ways, and fit each.
# 3. Give each fit a p-value: the probability that $\chi^2_q$ exceeds its rise in deviance over the free model.
# 4. Stop at the first $\kappa$ whose best p-value is at least $\alpha$.
#
# **Output:** that fit's labels, exponents and unmixing matrix.
# :::
#
# Here are the p-values for our recording. The test rejects one cluster and two, and accepts three.

# %%
for clusters, p in enumerate(fit.p_values, 1):
    print(f"{clusters} cluster(s): p = {p:.2g}")

# %% [markdown]
# :::{admonition} Fine print: coefficients that are not quite independent
# :class: dropdown
# Neighbouring coefficients are a little correlated. If $\rho$ is their autocorrelation at the finest octave,
# the variance of their mean square is about $1 + 2 \sum_{k=1}^3 \rho(k)^2$ times that of independent
# coefficients. The library divides $N$ by this factor, which gives the *effective sample size*.
# :::
#
# :::{prf:remark} This is a heuristic
# :label: rem-wilks-heuristic
# Wilks's theorem needs the free model's parameters to be *identified* at the truth: no other values may give
# the data the same distribution. Where exponents tie, the rows of $V$ can be recombined, so they are not
# identified. We therefore have no theorem that the test keeps its level, and must [measure
# it](#sec-likelihood-alarms).
# :::
#
# (sec-all-counts)=
# ## All the counts, on the same draws
#
# We compare the likelihood count with four bootstrap counts. That of Lucas et al. (2022) takes the gaps to be
# [half-normal](#sec-gap-tests), so we call it the *half-normal count*. The others are our versions of three
# later bootstrap tests by those authors: *folded-normal*, *all-pairs* and *dip*. [An appendix](#sec-later-tests)
# explains them. Each run draws the sources and a new Gaussian mixing, and every method gets the same recordings.
# A count makes a *cut* wherever it puts neighbouring exponents in different clusters, and the cut is *false* if
# their true values are equal. We score the labels by the adjusted Rand index (ARI), and by the [false discovery
# rate](#sec-step-up) (FDR), the expected share of the cuts that are false.
#
# At this length the likelihood uses octaves 3 to 11 by default, which hold far more coefficients than the
# paper's 8 to 11. For a fair comparison, we try it and the half-normal count on several ranges of octaves. We
# also try the bootstrap counts with no mixing, which for them is the same as an orthogonal mixing. To save time,
# they get 100 resamples.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the comparison is run and scored"}
ENTRIES = [  # the mixing, the method, and the finest octave; the coarsest is 11
    *[("Gaussian", "half-normal", j) for j in (8, 7, 6, 5)],
    *[("Gaussian", method, 6) for method in ("folded-normal", "all-pairs", "dip")],
    *[("Gaussian", "likelihood", j) for j in (8, 6, 3)],
    ("none", "half-normal", 8),
    *[("none", method, 6) for method in ("half-normal", "folded-normal", "all-pairs")],
]


def smooth(x: np.ndarray) -> np.ndarray:
    """Take the first four steps of the pyramid once, so that octave j becomes j - 4."""
    for _ in range(4):
        x = pywt.dwt(x, "sym3", "zero")[0][:, 2 : x.shape[1] // 2]
    return x


def trial(rng: np.random.Generator) -> dict:
    pool = np.repeat([0.4, 0.6, 0.8], [2, 3, 6])  # each scenario picks its six
    x = ss.mixed_fbm(pool, 2**16, correlation=0.5, rng=rng)
    short, fits = smooth(x), []
    for h in SCENARIOS.values():
        six = np.hstack(
            [np.flatnonzero(pool == v)[: h.count(v)] for v in sorted(set(h))]
        )
        mixed = {"none": np.eye(M), "Gaussian": rng.standard_normal((M, M))}
        for mixing, method, j in ENTRIES:
            z, octaves = (short, (j - 4, 7)) if j > 4 else (x, (j, 11))
            options = {"octaves": octaves, "n_resamples": 100, "rng": rng}
            fits.append(count(mixed[mixing] @ z[six], method, **options))
    return {
        "labels": np.reshape([found.labels for found, _ in fits], (4, -1, M)),
        "hurst": np.reshape([found.hurst for found, _ in fits], (4, -1, M)),
        "warned": np.reshape([bool(said) for _, said in fits], (4, -1)),
    }


study = studies.monte_carlo(trial, RUNS, rng=rng)
truths = np.array(list(SCENARIOS.values()))[:, None]
each_ari = np.vectorize(adjusted_rand_score, signature="(m),(m)->()")
ari = each_ari(truths.astype(str), study["labels"])  # by run, scenario and entry
cuts = np.diff(study["labels"]) != 0
false_share = (cuts & (np.diff(truths) == 0)).sum(axis=-1) / cuts.sum(axis=-1).clip(1)
fdr = false_share[:, 1:].mean(axis=1)
score = dict(zip(ENTRIES, ari[:, 1:].mean(axis=1).T, strict=True))
false_cuts = dict(zip(ENTRIES, fdr.T, strict=True))


# %% tags=["hide-input"] mystnb={"image": {"alt": "ARI and false discovery rate for each count. Under a Gaussian mixing only the likelihood on octaves 3 to 11 is near an ARI of 1. With no mixing, the folded-normal and all-pairs counts are near 1 too, with few false discoveries."}, "figure": {"caption": "Each count with its range of octaves, averaged over Scenarios 2 to 4, with 95% confidence intervals from sixteen runs. The likelihood's rows are shaded. Under a Gaussian mixing, only the likelihood on octaves 3 to 11 is nearly always right.", "name": "fig-all-counts"}}
def margin(runs: np.ndarray) -> float:
    return stats.t.isf(0.025, len(runs) - 1) * stats.sem(runs)


names = list(dict.fromkeys(f"{method} {j}-11" for _, method, j in ENTRIES))
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3.5))
for ax, values in zip(axes, [score, false_cuts], strict=True):
    for k, label in enumerate(["Gaussian mixing", "no mixing"]):
        entries = [entry for entry in ENTRIES if (entry[0] == "none") == k]
        ax.errorbar(
            [values[entry].mean() for entry in entries],
            [names.index(f"{m} {j}-11") + 0.25 * k for _, m, j in entries],
            xerr=[margin(values[entry]) for entry in entries],
            fmt="os"[k],
            label=label,
        )
    ax.axhspan(len(names) - 3.5, len(names) - 0.5, color="0.92", zorder=0)
axes[0].set_yticks(range(len(names)), names)
axes[0].set(xlabel="ARI (higher is better)", ylim=(len(names) - 0.5, -0.5))
axes[1].set(xlabel="FDR (lower is better)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper right", ncols=2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: under a Gaussian mixing the likelihood on octaves 3 to 11 leads by far; with no mixing the folded-normal and all-pairs counts make fewer false cuts than the half-normal one"}
whole, shifted = ss.wavelet_coefficients(y), ss.wavelet_coefficients(smooth(y))
for j in range(5, 12):  # the short cut `smooth` changes no coefficient
    np.testing.assert_allclose(shifted[j - 4], whole[j], atol=1e-6)

default = score["Gaussian", "likelihood", 3]
assert default.mean() > 0.9
for entry in ENTRIES:
    if entry[0] == "Gaussian" and (entry[1] != "likelihood" or entry[2] == 8):
        lead = default - score[entry]
        assert lead.mean() > max(0.4 - 4 * stats.sem(lead), 2 * stats.sem(lead))
for method in ("folded-normal", "all-pairs"):
    fewer = false_cuts["none", "half-normal", 6] - false_cuts["none", method, 6]
    assert fewer.mean() > 2 * stats.sem(fewer)

# %% [markdown]
# - **Under a Gaussian mixing**, no bootstrap count comes close to the likelihood at its default octaves. Finer
#   octaves do not rescue the half-normal count, because they lower the eigenvalues' variance but raise their
#   bias. The dip test is meant for many channels, and finds little among six. Note that this mixing is harsher
#   than [the authors' own](#sec-count-mixing).
# - **The likelihood needs the fine octaves.** On octaves 8 to 11 it scores poorly too, and these runs are too few
#   to rank it against the half-normal count there.
# - **With no mixing**, the folded-normal and all-pairs counts are very good, and make far fewer false cuts than
#   the half-normal count.
#
# (sec-count-assumes)=
# ## What the likelihood count assumes
#
# The likelihood trusts the power laws down to its finest octave, which holds half of its coefficients. Real
# sensors add noise. White noise has the same power at every octave, so it shows first at the finest octaves,
# where the sources are weakest. {prf:ref}`prop-count-invariance` does not protect us, because the noise is
# added after the mixing. Let us add noise to four channels with the exponents 0.4 and 0.8. Its standard
# deviation is twice that of a source's increments. (`count_aloud` calls `ss.count_exponents`, and prints any
# warning.)

# %%
mixing = np.eye(4) + rng.uniform(-0.3, 0.3, (4, 4))
clean = ss.mixed_fbm([0.4, 0.4, 0.8, 0.8], 2**14, mixing=mixing, rng=rng)
noise = rng.standard_normal(clean.shape)
plain = count_aloud(clean + 2 * noise, method="likelihood")
print("count:", plain.n_clusters, " exponents:", plain.hurst.round(3))

# %% [markdown]
# The noise pulls the estimates down, and here it also splits one exponent in two. But the count warns us. It
# makes a *goodness-of-fit test*, which compares its deviance with that of a model that gives every octave a
# spectrum of its own. The p-value of that test is `fit_p_value`, and the count warns if it is below 0.001. The
# test detects loud noise, but faint noise can add an exponent and still pass, as a few runs on [the performance
# page](#perf-robust) show. A warning that the exponents are *weakly identified* means that very different values
# would fit almost as well.
#
# (sec-robust-count)=
# ## Counting through noise
#
# White noise adds the *same* matrix $\Sigma$ to the expected wavelet spectrum of every octave. So we can put it
# in the model:
#
# $$\mathbb{E} S_j = W A^j B A^j W^\top + \Sigma .$$
#
# We let $\Sigma$ be any symmetric matrix. Replacing the channels $Y$ by $G Y$ then only turns $W$ into $G W$ and
# $\Sigma$ into $G \Sigma G^\top$, so the count still ignores the mixing. This is the *robust count*,
# `method="robust"`. Noise is not the only fault of real sensors, so it takes four more steps.
#
# 1. It replaces *spikes*: one or two samples that jump far out and come straight back.
# 2. It keeps only the combinations of channels whose power grows with the octave, since the others hold only
#    noise.
# 3. It counts the coefficients as fewer observations if they have heavy tails, which it measures by the
#    multivariate kurtosis of Mardia (1970).
# 4. It drops the finest octave until the goodness-of-fit test passes.
#
# We give it the same noisy channels with a spike added, and test at the level $\alpha = 0.01$.

# %%
recorded = clean + 2 * noise
recorded[2, 5000] += 100
robust = count_aloud(recorded, method="robust", alpha=0.01)
print("exponents:", robust.hurst.round(2), "from octaves", robust.octaves)
print(robust.n_sources, "sources; spikes replaced at", robust.spikes)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the plain count underestimates an exponent and fails its test of fit; the robust count finds the spike, and both exponents within four standard errors"}
assert plain.fit_p_value < 0.001 and (plain.hurst < [0.35, 0.35, 0.75, 0.75]).any()
assert list(robust.spikes) == [5000] and robust.n_sources == 4
pairs = robust.hurst.reshape(2, 2).mean(axis=1)
assert (abs(pairs - [0.4, 0.8]) < 4 * robust.standard_errors.max()).all()

# %% tags=["hide-input"] mystnb={"figure": {"caption": "The four channels under noise of growing standard deviation. The noise lifts the eigenvalues at the fine octaves (left). It pulls the plain likelihood's exponents away from the dashed true values, while the robust count's stay near them (right).", "name": "fig-noise-count"}}
METHODS = ["likelihood", "robust"]


def draw(size: float) -> str:
    z, words = clean + size * noise, []
    spectra = list(ss.wavelet_spectra(z).values())[:9]
    left.plot(range(1, 10), np.log2(np.linalg.eigvalsh(spectra)), ".-", **plots.DATA)
    for k, method in enumerate(METHODS):
        found, said = count(z, method, alpha=0.01)
        places = k + np.linspace(-0.15, 0.15, found.n_sources)
        right.plot(places, found.hurst, "os"[k], color=plots.COLOURS[1 - k], ms=6)
        words.append(
            f"The {method} count is {found.n_clusters}{', and warns' * bool(said)}."
        )
    return " ".join(words)


fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.6))
left.set(xlabel="octave", ylabel="$\\log_2$ eigenvalue", xlim=(0.5, 9.5), ylim=(-6, 22))
right.set(ylabel="Hurst exponent", xlim=(-0.5, 1.5), ylim=(-0.1, 1))
right.set_xticks([0, 1], METHODS)
right.hlines([0.4, 0.8], -0.5, 1.5, **plots.TRUTH)
explore(
    fig,
    draw,
    {"noise": [0, 0.5, 1, 1.5, 2, 3]},
    start={"noise": 2},
    panels=[0, 2],
    alt="A log-scale diagram under noise, and the exponents that two counts find.",
)

# %% [markdown]
# On real data, use the robust count, and look at `plots.log_scale_diagram` too.
#
# (sec-robust-faults)=
# ## Which faults does the robust count survive? (optional)
#
# We draw four channels as above, with one exponent in half of the runs and two in the others. We spoil them
# with noise, or with faint noise after a Gaussian mixing, or with filters that smooth each channel a little
# differently. No count models such filters. The half-normal count gets the coarse octaves 6 to 9, where such
# faults matter least.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Of sixteen runs, how many counts were right / wrong with a warning / wrong with no warning.", "name": "tab-robust-faults"}}
rivals = {"likelihood": None, "robust": None, "half-normal": (6, 9)}  # their octaves
outcomes = defaultdict(lambda: np.zeros(3, int))
for truth in RUNS // 2 * [[0.7] * 4, [0.4, 0.4, 0.8, 0.8]]:
    z = ss.mixed_fbm(truth, 2**14, mixing=mixing, rng=rng)
    white = rng.standard_normal(z.shape)
    faults = {
        "no fault": z,
        "noise": z + [[0.3], [1], [1], [3]] * white,
        "faint noise, Gaussian mixing": rng.standard_normal((4, 4)) @ z + 0.3 * white,
        "filters": [signal.lfilter([1], [1, -0.2 * k], x) for k, x in enumerate(z)],
    }
    for fault, method in product(faults, rivals):
        options = {"octaves": rivals[method], "n_resamples": 100, "rng": rng}
        found, said = count(np.array(faults[fault]), method, **options)
        right = found.n_clusters == len(set(truth))
        outcomes[fault, method][0 if right else 1 if said else 2] += 1
cells = {key: " / ".join(map(str, tally)) for key, tally in outcomes.items()}
pd.Series(cells).unstack(sort=False)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: under noise the robust count is mostly right, and the plain one mostly wrong with a warning; filters fool the robust count, but seldom without a warning"}
# At a true rate of 0.05, five errors in sixteen have a probability under 0.001.
assert min(outcomes["no fault", "robust"][0], outcomes["noise", "robust"][0]) >= 12
assert outcomes["noise", "likelihood"][1] >= 10
assert outcomes["filters", "robust"][0] < RUNS and outcomes["filters", "robust"][2] <= 4

# %% [markdown]
# The robust count survives noise, which nearly always misleads the plain likelihood. Even faint noise can
# mislead it after a Gaussian mixing, which tends to leave some combination of the channels with little signal.
# Filters can fool both likelihoods, though the robust count usually warns. The half-normal count suffers less
# from filters, but seldom warns when it errs. [The performance page](#perf-robust) has more faults, and more
# runs.
#
# Last, we try real data. How many exponents do eight daily exchange rates against the euro have?

# %%
currencies = ["USD", "JPY", "GBP", "AUD", "CAD", "NOK", "SEK", "NZD"]
rates = ss.count_exponents(np.log(data.exchange_rates()[currencies]), method="robust")
print(f"count: {rates.n_clusters}; p-value of the fit: {rates.fit_p_value:.2f}")
print(f"H = {rates.hurst[0]:.2f} ± {rates.standard_errors[0]:.2f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: there is one exponent, within two standard errors of 1/2, and the model fits"}
assert rates.n_clusters == 1 and rates.fit_p_value > 0.05
assert abs(rates.hurst[0] - 0.5) < 2 * rates.standard_errors[0]

# %% [markdown]
# They have one, and it is no different from a random walk's. That is what we expect of exchange rates. We know
# of no open recording with a known count above one, so only simulations show that the method can find several
# exponents.
#
# ## The unmixing matrix (optional)
#
# Return to the six channels of Scenario 3. Their fit also estimates the unmixing matrix, as $\hat V$, whose row
# $m$ is a combination of the channels that has the exponent $\hat H_m$. So the rows of $\hat V Y$ show the
# exponents that the channels hide, even if we estimate one row at a time.

# %%
alone = partial(ss.estimate_exponents, octaves=(4, 10), method="channels")
of_channels = np.sort(alone(y).hurst)
of_rows = np.sort(alone(fit.unmixing @ y).hurst)
print("channels:    ", of_channels.round(2))
print("unmixed rows:", of_rows.round(2))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the unmixed rows' estimates are nearer the true exponents than the channels' are"}
assert np.abs(of_rows - H).mean() < np.abs(of_channels - H).mean()

# %% [markdown]
# No method could separate the sources *within* a group, because any linear combination of them is an fBm with the
# same exponent. For the same reason, a row's scale and sign mean nothing.
#
# (sec-likelihood-alarms)=
# ## False alarms and weak fits (optional)
#
# Does the likelihood-ratio test keep its level? A *false alarm* is a count above the true number. We try other
# exponents, numbers of channels and lengths, with $\alpha = 0.05$ and the default octaves.


# %% tags=["hide-input"] mystnb={"table": {"caption": "The share of 80 runs with a false alarm, and with any warning. In brackets are the exact 95% confidence intervals of Clopper and Pearson (1934).", "name": "tab-count-alarms"}}
def rate(events: np.ndarray) -> str:
    low, high = stats.binomtest(int(events.sum()), events.size).proportion_ci()
    return f"{events.mean():.2f} ({low:.2f}-{high:.2f})"


def alarm(h: list[float], power: int, rng: np.random.Generator) -> dict:
    w = rng.standard_normal((len(h), len(h)))
    found, said = count(ss.mixed_fbm(h, 2**power, correlation=0.3, mixing=w, rng=rng))
    return {"count": found.n_clusters, "warned": bool(said)}


rows, pooled = {}, []
for h, power in [
    ([0.2] * 2, 13),
    ([0.5] * 3, 10),
    ([0.9] * 8, 12),
    ([0.3, 0.3, 0.7], 13),
]:
    runs = studies.monte_carlo(partial(alarm, h, power), 5 * RUNS, rng=rng)
    alarms = runs["count"] > len(set(h))
    pooled.extend(alarms)
    name = ", ".join(f"{h.count(v)} with H = {v}" for v in sorted(set(h)))
    rows[name] = [2**power, rate(alarms), rate(runs["warned"])]
pd.DataFrame(rows, ["length", "false alarms", "warned"]).T.rename_axis(
    columns="sources"
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: over all four cases, the confidence interval for false alarms lies below $2 \\alpha$"}
assert stats.binomtest(sum(pooled), len(pooled)).proportion_ci().high < 0.1

# %% [markdown]
# False alarms are rare, and [the performance page](../book/performance.md#accuracy-of-the-likelihood-count)
# confirms it on more runs. With many tied sources the test is conservative: it rejects less often than $\alpha$
# allows, probably because $q$ counts parameters that hardly change the spectra near a tie. The price is that
# close exponents may be merged, and on the shortest series the library warns of that.
#
# Merging distinct exponents is also the reason why the likelihood needs many octaves. On a short range, a
# difference between exponents can be imitated by a change of $V$. The library then warns that the exponents are
# *weakly identified*. {numref}`tab-count-rmse` returns to the runs of {numref}`fig-all-counts`. Where the
# exponents differ, the likelihood's error on octaves 8 to 11 is even larger than the eigenvalue regression's.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Under a Gaussian mixing: how often the count is right in Scenario 1, the root mean square error (RMSE) of the exponents, and how often the count warns. The half-normal count takes its exponents from the eigenvalue regression.", "name": "tab-count-rmse"}}
squares, rows = ((study["hurst"] - truths) ** 2).mean(axis=-1), {}
for i, (kind, method, j) in enumerate(ENTRIES):
    if (
        kind == "Gaussian"
        and method in ("half-normal", "likelihood")
        and j in (3, 6, 8)
    ):
        rows[f"{method} {j}-11"] = {
            "right, Scenario 1": ari[:, 0, i].mean(),
            "RMSE, Scenario 1": np.sqrt(squares[:, 0, i].mean()),
            "RMSE, Scenarios 2-4": np.sqrt(squares[:, 1:, i].mean()),
            "warned": study["warned"][..., i].mean(),
        }
pd.DataFrame(rows).T.round(3)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: on octaves 8 to 11 the likelihood warns of weak identification; on octaves 3 to 11 its RMSE over the four scenarios is under 0.035"}
assert "weakly identified" in count(y, octaves=(8, 11))[1]
i = ENTRIES.index(("Gaussian", "likelihood", 3))
assert np.sqrt(squares[..., i].mean()) < 0.035

# %% [markdown]
# (sec-growing-channels)=
# ## When the channels grow with the length (optional)
#
# Lucas et al. (2022, Section 5) ask what happens when the number of channels grows in proportion to the length.
# On fixed octaves, that fixes the *ratio* $M / n_{j_2}$ of channels to coefficients at the coarsest octave. The
# ratio sets how much [the eigenvalues repel one another](#sec-repulsion), and in their own study it is about
# 0.2.
#
# We vary both $M$ and the ratio, on octaves 3 to 6. Half of the sources have $H = 0.4$, and half $H = 0.8$.
# They are independent and not mixed, which is the bootstrap's easy case, and the bootstrap gets 50 resamples. A
# count can be right, or find the true gap and add false cuts, or miss the true gap.


# %% tags=["hide-input"] mystnb={"table": {"caption": "Of sixteen runs, how many were right / added false cuts / missed the true gap. Down a column, the length grows with the channels. The library refuses the bootstrap above a ratio of 1/2, and the likelihood is too slow for this study at 24 channels.", "name": "tab-growing-channels"}}
def crowded(method: str, m: int, ratio: float, rng: np.random.Generator) -> dict:
    n = 2**6 * (round(m / ratio) + 4)  # the border takes four coefficients
    z = np.vstack([ss.fbm(h, n, n_paths=m // 2, rng=rng) for h in (0.4, 0.8)])
    found, said = count(z, method, octaves=(3, 6), n_resamples=50, rng=rng)
    missed = not found.decisions[m // 2 - 1]
    extra = not missed and found.n_clusters > 2
    right = not (missed or extra)
    return {"right": right, "extra": extra, "missed": missed, "warned": bool(said)}


RATIOS = {"1/8": 1 / 8, "1/4": 1 / 4, "1/2": 1 / 2, "6/7": 6 / 7}
SIZES = {"half-normal": (6, 12, 24), "likelihood": (6, 12)}
grown = pd.concat(
    {
        (method, m, name): pd.DataFrame(
            studies.monte_carlo(partial(crowded, method, m, ratio), RUNS, rng=rng)
        )
        for method, sizes in SIZES.items()
        for m in sizes
        for name, ratio in RATIOS.items()
        if method == "likelihood" or ratio <= 1 / 2
    },
    names=["count", "channels", "ratio", "run"],
).astype(bool)
tally = grown.drop(columns="warned").groupby(["count", "channels", "ratio"]).sum()
tally.astype(str).agg(" / ".join, axis=1).unstack(fill_value="")[list(RATIOS)]

# %% tags=["hide-input"]
print("Of 160 runs with six channels and a ratio of 1/4, these erred with no warning:")
silent = {}
for method in ["half-normal", "folded-normal"]:
    runs = studies.monte_carlo(partial(crowded, method, 6, 1 / 4), 10 * RUNS, rng=rng)
    extra, missed = silent[method] = (
        ~runs["warned"] & [runs["extra"], runs["missed"]]
    ).sum(1)
    print(f"{method}: {extra} added false cuts, and {missed} missed the true gap")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: false cuts grow with the channels and misses with the ratio; beyond six channels or a ratio of 1/4 most errors in the table have a warning; at six channels both bootstrap counts can err without one"}
ample = grown.query("ratio in ['1/8', '1/4']")
extra = ample.loc["half-normal", "extra"].groupby("channels").mean()
assert extra[24] > max(0.8, extra[6])
assert ample.loc["likelihood", "right"].mean() > 0.8
missed = grown["missed"].groupby(["count", "ratio"]).mean()
assert missed["half-normal", "1/2"] > missed["half-normal", "1/8"]
assert missed["likelihood", "6/7"] > 0.4 > missed["likelihood", "1/8"]
broken = grown.query("not right and (channels > 6 or ratio in ['1/2', '6/7'])")
assert broken["warned"].mean() > 0.9
assert silent["half-normal"][0] > 16 and silent["folded-normal"][1] > 0

# %% [markdown]
# - **With many channels, the half-normal count adds false cuts**, even at a small ratio. Its bootstrap scale is
#   [too small once exponents differ](#sec-false-discoveries), and more channels give it more gaps between equal
#   exponents to cut. At 24 channels it is hardly ever right, although the length has grown in proportion. The
#   likelihood count is nearly always right up to a ratio of 1/4, with six channels or twelve.
# - **At a large ratio, both counts can miss the true gap.** For the half-normal count that happens mostly with
#   six channels, whose series are the shortest, so the ratio alone does not decide it.
# - **Some errors come with no warning.** The library warns of any bootstrap count at a ratio above 1/4, and of
#   a half-normal count above 2 among eight channels or more. So at a ratio of 1/4 or less, the half-normal
#   count's false cuts among fewer than eight channels are silent. So are the errors of the folded-normal count,
#   which cuts less readily and can miss a true gap. The likelihood warns that its exponents are weakly
#   identified, but on so few octaves it says that of most right answers too.
#
# ## What we found
#
# - Fitting the mixing along with the exponents, by a wavelet Whittle likelihood, gives a count that does not
#   depend on the mixing. We proved that for the exact fit, and checked it for the library's.
# - On the four scenarios under a Gaussian mixing it is nearly always right, and the bootstrap counts are not. Its
#   test is a heuristic, whose false alarms we measured and did not bound.
# - It needs exact power laws at fine octaves. White noise misleads it, mostly with a warning. The robust count
#   allows for noise, but filters on the sensors can still add an exponent.
# - As the channels grow with the length, the half-normal count makes more and more false cuts, while the
#   likelihood count holds up to the twelve channels that we tried. Both can miss a true gap when the coarsest
#   octave has only one or two coefficients for each channel.
#
# ## Further reading
#
# Moulines, Roueff and Taqqu (2008) study the wavelet Whittle likelihood for one series, and Achard and Gannaz
# (2016) for several. Abry, Didier and Li (2016) unmix independent sources from their wavelet spectra.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
You read one of six channels in millivolts in place of volts. What does the likelihood
count do?
+ It changes its unmixing matrix, and nothing else.
  > A change of units is an invertible mixing, and the fit undoes it.
- It moves that channel's exponent.
  > An exponent belongs to a source, not a channel, and no source has changed.
- It gives that channel more weight, so the count may change.
  > That can happen to eigenvalues. Here every model's deviance shifts by the same constant.

Two sources share an exponent. What can the unmixing matrix recover of them?
+ Only linear combinations of the two.
  > Any combination has that same exponent, so the spectra cannot prefer one to another.
- Each of them, if the series is long enough.
  > More data cannot choose between models that give the data the same distribution.
- Nothing: they stay mixed with all the other sources.
  > Sources with other exponents grow at other rates, and can be separated from them.

A count comes with small standard errors, and a `fit_p_value` of $10^{-20}$. What follows?
+ The model does not fit, so neither the count nor its standard errors can be trusted.
  > A standard error allows for chance, and never for a wrong model.
- The count is very significant.
  > This p-value tests the power laws themselves. A small one is bad news.
- The exponents are right, though the count may not be.
  > Noise biases the exponents too, and by many standard errors.

The count is 3, and `fit_p_value` is 0.4. Could noise have added an exponent?
+ Yes, if the noise is faint.
  > A slightly bent power law can look like one more exponent, and fit well.
- No, the test has shown that the model is true.
  > It has only failed to show that the model is false.
- No, the count ignores whatever the sensors do.
  > It ignores how they mix the sources. Noise comes after the mixing.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Count the constraints
# :label: ex-price-of-a-cluster
# On paper: find the number of constraints $q$ in each of the four scenarios. Then show that with one
# cluster the deviance does not depend on $V$ at all.
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-price-of-a-cluster
# :class: dropdown
# :::
# The sizes are (6), (3, 3), (2, 2, 2) and (1, 3, 2), so $q$ is 35, 16, 9 and 11. With one exponent, $A$ is
# a number times the identity. Then $P = V \bar S V^\top$, where
# $\bar S = \sum_j (n_j / N) \, 2^{(\bar\jmath - j)(2H + 1)} S_j$, and
# $\ln \det P = \ln \det \bar S + 2 \ln |\det V|$. The second term cancels.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} One exponent for all
# :label: ex-one-exponent-for-all
# Write `common_exponent(y)`, which uses `summarise` and `deviance` to fit a single exponent to all the
# channels, to within 0.005. Predict what it gives in Scenario 3, and then try it.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def common_exponent(y):
#     """For y of shape (channels, 2**16), return the one exponent that fits best."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-one-exponent-for-all
# :class: dropdown
# :::
# By the previous exercise any $V$ will do. The fit is a compromise, a little above the mean of the six
# exponents. It is the exponent of none of the sources, and only the test of fit tells you so.


# %% tags=["solution"]
def common_exponent(y: np.ndarray) -> float:
    S, n_j = summarise(y)

    def single(h: float) -> float:
        return deviance(np.full(len(y), h), np.eye(len(y)), S, n_j)

    return optimize.minimize_scalar(single, bounds=(0, 1)).x


third = ss.mixed_fbm(SCENARIOS[3], 2**16, correlation=0.5, rng=rng)
print(f"{common_exponent(third):.3f}")


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the exponent maximises the normal density of the coefficients"}
@check("common_exponent")
def _(rng: np.random.Generator) -> None:
    for lowest in rng.uniform([0.22, 0.42], [0.28, 0.48]):
        hurst, mixing = [lowest, lowest + 0.4], np.eye(2) + rng.uniform(0, 0.5, (2, 2))
        y = ss.mixed_fbm(hurst, 2**16, correlation=0.5, mixing=mixing, rng=rng)
        details = [d for j, d in ss.wavelet_coefficients(y).items() if j in OCTAVES]
        octave = np.repeat(OCTAVES, [d.shape[1] for d in details])

        def minus_log(h: float, d: np.ndarray, octave: np.ndarray) -> float:
            z = d / 2.0 ** (octave * (h + 0.5))
            pdf = stats.multivariate_normal(cov=z @ z.T / len(octave))
            return len(d) * np.log(2) * (h + 0.5) * octave.sum() - pdf.logpdf(z.T).sum()

        given = (np.hstack(details), octave)
        peak = optimize.minimize_scalar(minus_log, bounds=(0, 1), args=given).x
        hints = {
            "`deviance` adds the half to the exponent by itself.": peak - 0.5,
            "A mean of separate exponents is not the best single one.": np.mean(hurst),
        }
        expect(common_exponent(y), peak, "The exponent", atol=0.01, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break it without noise
# :label: ex-finest-octaves
# If fine octaves are so useful, why does the default range start only at octave 3? Draw two independent sources
# of $2^{16}$ samples, both with $H = 0.2$, and fit them by likelihood on octaves 1 to 11. How far is the fit
# from the truth? Do its standard errors warn you, and does anything else?
#
# Then write `finest_octave(y, coarsest)`. It returns the least $j$, from 1 up, for which the likelihood
# count on octaves $j$ to `coarsest` has a `fit_p_value` of 0.01 or more.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def finest_octave(y, coarsest):
#     """For y of shape (channels, time), return the first octave from which the model fits."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-finest-octaves
# :class: dropdown
# :::
# The estimate is near 0.045 on every draw, which is usually dozens of standard errors from the truth. The power
# law is exact in continuous time, but aliasing distorts it at the first octaves, most of all for rough sources,
# and those octaves hold most of the coefficients. A standard error allows for chance, and never for a wrong
# model. The goodness-of-fit test does warn you. Below, `count` returns the library's count and the text of its
# warnings.


# %% tags=["solution"]
def finest_octave(y: np.ndarray, coarsest: int) -> int:
    for j in range(1, coarsest):
        found, _ = count(y, octaves=(j, coarsest))
        if found.fit_p_value >= 0.01:
            return j
    raise ValueError("The model fits no range of these octaves.")


rough = [ss.mixed_fbm([0.2, 0.2], 2**16, rng=rng) for _ in range(10)]
greedy = [count(y, octaves=(1, 11))[0] for y in rough]
for found in greedy[:3]:
    print(found.hurst.round(3), "±", found.standard_errors.round(3), end=", ")
    print(f"fit_p_value {found.fit_p_value:.1g}")
print("The first draw fits from octave", finest_octave(rough[0], 11))

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: ten fits all fail the test of fit, and those with one exponent miss the truth by over 24 standard errors"}
assert all((found.hurst < 0.1).all() and found.fit_p_value < 0.001 for found in greedy)
whole = [found for found in greedy if found.n_clusters == 1]
assert min((0.2 - found.hurst[0]) / found.standard_errors[0] for found in whole) > 24


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the model fits from that octave, and from no finer one"}
@check("finest_octave")
def _(rng: np.random.Generator) -> None:
    for hurst, noise, coarsest in [(0.8, 0, 8), (0.2, 0, 9), (0.7, 4, 9)]:
        fits = [False]
        while not any(fits):  # a rare draw fits nowhere
            y = ss.mixed_fbm([hurst] * 2, 2**14, rng=rng)
            y += noise * rng.standard_normal(y.shape)
            ranges = [(j, coarsest) for j in range(1, coarsest - 1)]
            fits = [count(y, octaves=r)[0].fit_p_value >= 0.01 for r in ranges]
        with warnings.catch_warnings(action="ignore"):  # the misfits on the way
            j = finest_octave(y, coarsest)
        assert j in range(1, coarsest), "Return one octave, from 1 to coarsest - 1."
        assert not any(fits[: int(j) - 1]), (
            "A finer octave would have done. Start from 1."
        )
        assert fits[int(j) - 1], (
            "The model does not fit from there. Read fit_p_value, where small means misfit."
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
