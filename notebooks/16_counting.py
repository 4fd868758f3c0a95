# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Counting exponents with the bootstrap
#
# Six sensors record one system, and [the wavelet estimator](15_wavelets.py) returns six Hurst exponents.
# No two estimates are ever equal. But how many of the *true* exponents differ? Here are four simulated systems,
# or *scenarios*. Could you count the distinct values from the dots alone?

# %% tags=["hide-cell"]
import warnings
from functools import cache, partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from sklearn.metrics import (
    adjusted_rand_score,
    normalized_mutual_info_score,
    precision_score,
)

import selfsim as ss
from selfsim import data, plots, studies
from selfsim_book import check, expect, explore, quiz

RUNS = 1000  # recordings of each scenario, as in Lucas et al. (2022)
SEED = 12
M, OCTAVES = 6, (8, 11)
SCENARIOS = {
    1: (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    2: (0.6, 0.6, 0.6, 0.8, 0.8, 0.8),
    3: (0.4, 0.4, 0.6, 0.6, 0.8, 0.8),
    4: (0.4, 0.6, 0.6, 0.6, 0.8, 0.8),
}
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 2)


def quietly(function: Any, *arguments: Any, **options: Any) -> Any:
    """Call it without the warning that an estimate of 0.8 has strayed above 1."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "An exponent is estimated")
        return function(*arguments, **options)


def within(runs: np.ndarray, target: float, margin: float) -> bool:
    """Say whether the whole 95% interval of a mean over runs is near the target."""
    return abs(np.mean(runs) - target) + 1.96 * stats.sem(runs) < margin


def interval(runs: np.ndarray) -> str:
    """Write a mean over runs with its 95% confidence interval."""
    return f"{np.mean(runs):.2f} ± {1.96 * stats.sem(runs):.2f}"


# %% tags=["hide-input"] mystnb={"image": {"alt": "Six sorted estimates and the true exponents in each of four scenarios. The estimates form a slope, in which the true steps are hard to see."}, "figure": {"caption": "One recording of each of four scenarios. The true exponents (dashed) form one, two, three and three groups of equal values. The sorted estimates (dots) rise even within a group.", "name": "fig-count-scenarios"}}
W = stats.ortho_group.rvs(M, random_state=rng)
draw_sources = partial(ss.mixed_fbm, n=2**16, correlation=0.5)
recordings = {k: W @ draw_sources(H, rng=rng) for k, H in SCENARIOS.items()}

ranks = np.arange(1, M + 1)
fig, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(7, 3.4))
for ax, (s, h) in zip(axes.flat, SCENARIOS.items(), strict=True):
    fit = quietly(ss.estimate_exponents, recordings[s], octaves=OCTAVES)
    ax.step(ranks, h, where="mid", **plots.TRUTH)
    ax.plot(ranks, fit.hurst, "o", markersize=6)
    ax.set(title=f"Scenario {s}", xticks=ranks)
fig.supxlabel("rank $m$")
fig.supylabel("Hurst exponent")
plt.show()

# %% [markdown]
# To tell a real difference from estimation error, we must know how large that error is. Lucas et al. (2022,
# Sections 3 and 4) measure it from the recording itself, and then test each pair of neighbouring estimates.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - compute standard errors from one recording with the block bootstrap;
# - test whether two sorted estimates differ, and combine such tests by the Benjamini-Hochberg procedure;
# - count the distinct Hurst exponents of a system, and measure how often the count is wrong.
#
# You need the core of [Wavelet estimation](15_wavelets.py) and the normal distribution. The sections marked
# optional can be skipped.
# :::
#
# We keep the paper's setting: $M = 6$ sources of $n = 2^{16}$ samples, each pair with correlation 0.5,
# analysed on octaves 8 to 11. Our mixing matrix $W$ is orthogonal, like that of the authors' demonstration data.
#
# (sec-block-bootstrap)=
# ## Error bars from one recording
#
# With a thousand recordings we could estimate the exponents a thousand times, and look at the spread. But we
# have one. The *bootstrap* of Efron (1979) lets the data stand in for the distribution that produced them. It
# draws new data sets, called *resamples*, from the observed values with replacement, and estimates again on each.
#
# Drawing single values is valid only if they are independent and identically distributed, and the samples of an
# fBm are neither. But its wavelet coefficients at one octave are stationary, and only near neighbours are
# much correlated. So we resample the coefficients, in short *blocks* that keep neighbours together.
# This *block bootstrap* is due to Künsch (1989), and its circular form to Politis and Romano (1992).
#
# :::{prf:definition} Block bootstrap of wavelet coefficients
# :label: def-block-bootstrap
# Put the $n_j$ coefficient vectors $D_{j,1}, \dots, D_{j,n_j}$ of an octave on a circle. Draw starting points
# uniformly and independently, take $L_B$ consecutive vectors from each, and join these blocks until
# there are $n_j$ vectors. Do so at each octave, and estimate the exponents $\hat H^*_m$ from the
# result. Repeat $R$ times. (A circular form of Lucas et al., 2022, Section 3.2.)
# :::
#
# A star marks a quantity computed from a resample. We take $R = 500$, and $L_B = 6$, the length of the
# wavelet's filter. To see what a resample looks like, we first resample the numbers 1 to 24.


# %% tags=["given"]
def resample(d: np.ndarray, block: int = 6) -> np.ndarray:
    n_j = d.shape[-1]
    starts = rng.integers(n_j, size=n_j // block + 1)
    columns = (starts[:, None] + np.arange(block)).ravel()
    return d[..., columns[:n_j] % n_j]


# %%
print(resample(np.arange(1, 25)))

# %% [markdown]
# Each block is six consecutive numbers, where 1 follows 24. Some numbers are repeated, and others are left out.
#
# The function `exponents` is the eigenvalue regression of the previous chapter, with the library's bias
# correction. It cuts each octave into windows as long as the coarsest octave, and averages the log eigenvalues
# over those windows. You can use it without reading [why that helps](#sec-repulsion).


# %% tags=["given", "hide-cell"] mystnb={"code_prompt_show": "`exponents(details)`: the estimator of the previous chapter"}
def exponents(details: list[np.ndarray]) -> np.ndarray:
    """Return the exponents, unsorted, from the coefficients of consecutive octaves."""
    counts = np.array([d.shape[1] for d in details])
    size, logs = counts[-1], []
    for d in details:
        whole = d[:, : d.shape[1] // size * size]
        windows = whole.reshape(len(d), -1, size).swapaxes(0, 1)
        spectra = windows @ windows.swapaxes(1, 2) / size
        logs.append(np.log2(np.linalg.eigvalsh(spectra)).mean(axis=0))
    return np.polyfit(range(len(logs)), logs, 1, w=np.sqrt(counts))[0] / 2 - 0.5


# %% [markdown]
# Now take `recordings[3]`, the recording of Scenario 3 in {numref}`fig-count-scenarios`. We apply `exponents` to
# 500 resamples of its coefficients. An exponent's standard deviation over them is its bootstrap *standard error*.

# %%
y = recordings[3]
details = [d for j, d in ss.wavelet_coefficients(y).items() if 8 <= j <= 11]
replicates = [exponents([resample(d) for d in details]) for _ in range(500)]
order = exponents(details).argsort()
by_hand = np.std(replicates, axis=0, ddof=1)[order]

# %% [markdown]
# That is the whole bootstrap. The library draws other random blocks, so it agrees only up to Monte Carlo error.

# %%
boot = ss.bootstrap_exponents(y, octaves=OCTAVES, rng=rng)
print("by hand:", by_hand.round(3))
print("library:", boot.standard_errors.round(3))

# %% [markdown]
# All channels must share the same blocks. If each drew its own, products of two channels would average to zero,
# and the wavelet spectrum $S_j$ would lose its off-diagonal entries. Without those entries the eigenvalues
# cannot undo the mixing.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library gives the same estimates and standard errors as our code"}
np.testing.assert_allclose(exponents(details)[order], boot.hurst)
np.testing.assert_allclose(by_hand, boot.standard_errors, rtol=5 / np.sqrt(500))

# %% [markdown] tags=["note"]
# **Against the paper: how the blocks are drawn**
#
# The paper's text says that a block ranges over all octaves jointly. The authors' toolbox,
# `charlesglucas/ofbm_tools`, resamples each octave on its own, and so do we
# ([`Dx_bootstrap_OFBM.m`](https://github.com/charlesglucas/ofbm_tools/blob/31a0d48/include/Dx_bootstrap_OFBM.m),
# commit 31a0d48). The toolbox's blocks stop at the end of the octave, whereas our blocks wrap round.

# %% [markdown]
# (sec-gap-tests)=
# ## From gaps to p-values
#
# Sort the true exponents, $H_1 \le \dots \le H_M$. To count the distinct ones it is enough to compare
# neighbours, which asks $M - 1$ questions in place of $M (M - 1) / 2$.
#
# :::{prf:definition} Gaps and their null hypotheses
# :label: def-exponent-gaps
# The $m$-th *null hypothesis* is that $H_{m+1} = H_m$. The $m$-th *gap* is
# $\delta_m = \hat H_{(m+1)} - \hat H_{(m)}$, where the brackets mean that the estimates are sorted
# too. We *reject* the hypothesis if the gap exceeds a threshold (Lucas et al., 2022, (5)-(7)).
# :::
#
# How large a gap does chance alone produce? For two estimates the answer is simple.
#
# :::{prf:proposition} The half-normal distribution
# :label: prop-half-normal
# If two estimates are jointly normal with the same mean, and their difference has variance
# $\sigma^2$, then their gap $\delta$ has the *half-normal* distribution with scale parameter $\sigma$. For
# $x \ge 0$,
#
# $$P(\delta > x) = 2 \left(1 - \Phi(x / \sigma)\right),$$
#
# where $\Phi$ is the standard normal distribution function. The variance of $\delta$ is $\sigma^2 (1 - 2 / \pi)$.
# :::
#
# :::{prf:proof}
# Sorting takes the absolute value of the difference, so $\delta = \sigma |Z|$ with $Z$ standard
# normal. This gives the tail probability. Since $\mathbb{E} Z^2 = 1$ and $\mathbb{E} |Z| = \sqrt{2 / \pi}$,
# the variance of $|Z|$ is $1 - 2/\pi$.
# :::
#
# With six estimates, chance also decides which two become neighbours, so the proposition does not apply.
# Lucas et al. *postulate* that each gap is still half-normal, with a scale $\sigma_m$ of its own.
#
# The bootstrap supplies that scale. Subtract from each $\hat H^*_m$ its mean over the resamples. All six then
# have the same mean, which imitates a system whose exponents are all equal. Sort each centred resample, and take
# its gaps. If these gaps are half-normal, their variance divided by $1 - 2/\pi$ estimates $\sigma_m^2$.

# %%
HALF_VAR = 1 - 2 / np.pi  # the variance of a half-normal of scale 1


def null_gaps(replicates: np.ndarray) -> np.ndarray:
    centred = replicates - replicates.mean(axis=0)
    return np.diff(np.sort(centred, axis=1), axis=1)


def scale_of(gaps: np.ndarray) -> np.ndarray:
    return np.sqrt(gaps.var(axis=0, ddof=1) / HALF_VAR)


# %% [markdown]
# The *p-value* $p_m$ is the probability of a gap at least as large as the observed one, if the two exponents are
# equal. With the bootstrap's scale $\hat\sigma^*_m$, it is $2 (1 - \Phi(\delta_m / \hat\sigma^*_m))$. The scale
# and the p-value are equations (8) and (9) of the paper.

# %%
count = ss.count_exponents(y, octaves=OCTAVES, rng=rng)  # keeps its resamples
gaps = np.diff(count.hurst)
scales = scale_of(null_gaps(count.bootstrap.resamples))
p_values = 2 * stats.norm.sf(gaps / scales)

# %% tags=["hide-input"] mystnb={"table": {"caption": "The five gaps of the recording of Scenario 3. Only the second and the fourth lie between different true exponents. A gap of twice its scale has a p-value near 0.05.", "name": "tab-gap-p-values"}}
rows = {"gap": gaps, "scale": scales, "p-value": p_values}
pd.DataFrame(rows, ranks[:-1]).T.map("{:.3f}".format)

# %% [markdown]
# A valid p-value is uniform on $(0, 1)$ when its null hypothesis is true. So a test that rejects when
# $p_m \le \alpha$ makes a type I error, or *false alarm*, with probability $\alpha$, the *significance level*.
#
# (sec-step-up)=
# ## Five tests at once
#
# Five independent tests of true hypotheses, each at the level 0.05, raise at least one false alarm with probability
# $1 - 0.95^5 \approx 0.23$, and each false alarm adds one to the count. This is the problem of *multiple testing*.
#
# :::{prf:definition} False discovery rate, and the Benjamini-Hochberg procedure
# :label: def-step-up
# The *false discovery rate* (FDR) is the expected share of false alarms among the rejections, the share
# being 0 when there are none. The *Benjamini-Hochberg procedure* at level $\alpha$ sorts the $M - 1$ p-values,
# finds the largest $i$ with $p_{(i)} \le \alpha i / (M - 1)$, and rejects the hypotheses with the $i$ smallest
# p-values. It is also called the *step-up* procedure.
# :::


# %%
def benjamini_hochberg(p: np.ndarray, alpha: float = 0.05) -> np.ndarray:
    bounds = alpha * stats.rankdata(p, axis=-1) / p.shape[-1]
    last = np.where(p <= bounds, p, -1).max(axis=-1, keepdims=True)
    return p <= last


# %% [markdown]
# Benjamini and Hochberg (1995) prove that this keeps the FDR at or below $\alpha$, if the p-values are valid and
# independent. Here is the idea. A true hypothesis has its p-value below $t$ with probability $t$, so we expect at
# most $(M - 1) t$ false alarms below $t$. For $t = \alpha i / (M - 1)$ that is $\alpha i$, a share $\alpha$ of the
# $i$ rejections.
#
# Each rejection cuts the sorted list of estimates, and the pieces are the clusters. A false alarm makes a *false
# cut*, between equal exponents. Compare the levels 0.001, 0.01 and 0.05 in {numref}`fig-step-up`. Which of them
# cuts at both true steps, gaps 2 and 4, and nowhere else?

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Left: the sorted p-values, and the Benjamini-Hochberg bounds (line). Crosses are rejections, and tiny p-values are drawn at the foot of the axis. Right: each rejection cuts the list of estimates. The true exponents are dashed.", "name": "fig-step-up"}}
LEVELS = [0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9]
FLOOR = 1e-5
by_size = p_values.argsort()
fig, (tests, pieces) = plt.subplots(1, 2, figsize=(7, 2.6))
tests.set(yscale="log", ylim=(FLOOR / 2, 2), xlim=(0.5, 5.5))
tests.set(xlabel="gap, in order of p-value", ylabel="p-value")
tests.set_xticks(ranks[:-1], by_size + 1)
pieces.step(ranks, SCENARIOS[3], where="mid", **plots.TRUTH)
pieces.set(xlabel="rank $m$", ylabel="Hurst exponent", xticks=ranks)
pieces.set(xlim=(0.5, 6.5), ylim=(0.2, 1.05))


def draw(alpha: float) -> str:
    cuts = benjamini_hochberg(p_values, alpha)
    places, heights, cut = ranks[:-1], p_values[by_size].clip(FLOOR), cuts[by_size]
    tests.fill_between(places, FLOOR / 2, alpha * places / 5, color="0.92")
    tests.plot(places, alpha * places / 5, color="0.45", linewidth=1)
    tests.plot(places[cut], heights[cut], "X", color="C1", markersize=9)
    tests.plot(places[~cut], heights[~cut], "o", color="0.35", markersize=6)
    pieces.plot(ranks, count.hurst, "o", color="C0", markersize=6)
    pieces.vlines(places[cuts] + 0.5, 0.2, 1.05, color="C1", linewidth=2, alpha=0.7)
    false = cuts[np.diff(SCENARIOS[3]) == 0].sum()
    return f"Clusters: {1 + cuts.sum()}. False cuts: {false}."


explore(
    fig,
    draw,
    {"level α": LEVELS},
    start={"level α": 0.05},
    panels=[0.001, 0.01, 0.05],
    alt="Five sorted p-values against a rising bound, beside six exponents with a cut at each rejected gap.",
)

# %% [markdown]
# (sec-count-algorithm)=
# ## The whole method
#
# :::{prf:algorithm} Counting exponents
# :label: alg-count-exponents
# :nonumber:
# **Input:** $M$ channels, the octaves, a level $\alpha$. (Lucas et al., 2022, their Figure 1.)
#
# 1. Compute the wavelet coefficients, the sorted exponents and their gaps $\delta_m$.
# 2. Draw $R$ block resamples of the coefficients, and estimate the exponents of each.
# 3. Centre and sort each resample's exponents. From their gaps, compute the scales $\hat\sigma^*_m$.
# 4. Turn each $\delta_m / \hat\sigma^*_m$ into a p-value, and apply the Benjamini-Hochberg procedure.
# 5. Label the $m$-th exponent by the number of rejections before it. This is the paper's (11), whose
#    labels start from 1 where ours start from 0.
#
# **Output:** the labels, and the count: one more than the number of rejections.
# :::


# %%
def to_labels(decisions: np.ndarray) -> np.ndarray:
    return np.append(0, np.cumsum(decisions))


print("by hand:", to_labels(benjamini_hochberg(p_values)))
print("library:", count.labels)
print("truth:  ", to_labels(np.diff(SCENARIOS[3]) > 0))

# %% [markdown]
# At the default level, 0.05, the method finds both true steps of this recording. But it also makes a false cut
# at gap 3, and so counts four exponents where there are three.
#
# (sec-exponent-labels)=
# ### A label belongs to an exponent
#
# It is tempting to read the first label as that of the first sensor. But every channel is a weighted sum of all
# the sources, and has no exponent of its own. If we reverse the order of the channels, the labels stay the same.
# So where Lucas et al. speak of "components with same $H$", read *sources*: the labels say how many sources share
# each exponent. Only unmixed channels have exponents of their own, which
# `estimate_exponents(y, method="channels")` returns.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library gives the same p-values and labels as our code, in either order of the channels"}
forwards = ss.count_exponents(y, octaves=OCTAVES, rng=SEED)
backwards = ss.count_exponents(y[::-1], octaves=OCTAVES, rng=SEED)
np.testing.assert_allclose(p_values, count.p_values)
assert (to_labels(benjamini_hochberg(p_values)) == count.labels).all()
np.testing.assert_allclose(forwards.p_values, backwards.p_values, atol=1e-6)

# %% [markdown]
# ## How often is it right?
#
# One recording can mislead. So we apply the method to a thousand recordings of each scenario, as Lucas et al. do.
# This Monte Carlo study takes a minute or two, and supplies all the simulation results below.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
FEW = RUNS // 10  # the runs that also try other mixings and octaves
DIFFERING = [2, 3, 4]  # the scenarios with more than one exponent

# Drawing sources is slow, so a run draws eleven, and each scenario picks its six.
# The scenarios are then correlated, but each has the right distribution.
POOL = np.repeat([0.4, 0.6, 0.8], [2, 3, 6])
ROWS = {1: np.r_[5:11], 2: np.r_[2:8], 3: np.r_[:4, 5:7], 4: np.r_[0, 2:7]}


def analyse(y: np.ndarray, rng: np.random.Generator, **options: object) -> dict:
    c = quietly(ss.count_exponents, y, rng=rng, **{"octaves": OCTAVES} | options)
    fit = {"hurst": c.hurst, "errors": c.standard_errors, "gaps": c.gaps}
    return fit | {"scales": c.scales, "p": c.p_values}


def mild_mixing(rng: np.random.Generator) -> np.ndarray:
    w = rng.uniform(-0.5, 0.5, (M, M))
    np.fill_diagonal(w, 1)
    return w / np.linalg.norm(w, axis=0)


def trial(rng: np.random.Generator, variants: bool = False) -> dict:
    x = draw_sources(POOL, rng=rng)
    fits = {s: analyse(W @ x[ROWS[s]], rng) for s in SCENARIOS}
    if variants:
        fits["wider"] = analyse(W @ x[ROWS[1]], rng, octaves=(6, 11))
        mild, gaussian = mild_mixing(rng), rng.standard_normal((M, M))
        quick = partial(analyse, rng=rng, n_resamples=200)
        for s in DIFFERING:
            sources = x[ROWS[s]]
            fits["mild", s] = quick(mild @ sources)
            fits["Gaussian", s] = quick(gaussian @ sources)
            fits["finer", s] = quick(W @ sources, octaves=(7, 11))
    return {(case, key): fit[key] for case, fit in fits.items() for key in fit}


first = studies.monte_carlo(partial(trial, variants=True), FEW, rng=rng)
rest = studies.monte_carlo(trial, RUNS - FEW, rng=rng)
study = {case: {} for case, _ in first}
for (case, key), runs in first.items():
    study[case][key] = np.vstack([runs, *rest.get((case, key), [])])
decisions = {case: benjamini_hochberg(runs["p"]) for case, runs in study.items()}

# %% [markdown]
# (sec-count-histograms)=
# ### How many clusters?
#
# {numref}`fig-count-histograms` shows how often the method returns each count, at three levels $\alpha$.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Histograms of the estimated number of clusters in four scenarios at three levels. At the level 0.05 the true count is the most frequent, but in Scenarios 3 and 4 it is found only about half the time."}, "figure": {"caption": "The number of clusters found, with the true number of groups shaded. A larger level shifts the errors from too few clusters to too many. Whiskers are two standard errors. Compare Figure 4 of Lucas et al. (2022).", "name": "fig-count-histograms"}}
ALPHAS, shares = [0.01, 0.05, 0.10], {}
fig, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(7, 3.6))
for ax, (s, h) in zip(axes.flat, SCENARIOS.items(), strict=True):
    for shift, alpha in zip([-0.27, 0, 0.27], ALPHAS, strict=True):
        rejections = benjamini_hochberg(study[s]["p"], alpha).sum(axis=1, keepdims=True)
        found = 1 + rejections == ranks
        shares[s, alpha], error = found.mean(axis=0), 2 * stats.sem(found)
        ax.bar(ranks + shift, shares[s, alpha], 0.27, yerr=error, label=f"α = {alpha}")
    ax.axvspan(len(set(h)) - 0.5, len(set(h)) + 0.5, color="0.92", zorder=0)
    ax.set(title=f"Scenario {s}", xticks=ranks)
fig.supxlabel("clusters found")
fig.supylabel("share of recordings")
axes[0, 0].legend(loc="upper right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at the level 0.05 the true count is the most frequent, and with three groups its share is 0.4 to 0.6"}
assert all(tuple(POOL[ROWS[s]]) == h for s, h in SCENARIOS.items())
for s, h in SCENARIOS.items():
    assert shares[s, 0.05].argmax() + 1 == len(set(h))
assert all(0.4 < shares[s, 0.05][2] < 0.6 for s in (3, 4))

# %% [markdown]
# At $\alpha = 0.05$ the true count is the most frequent answer. With three groups, though, the count is
# **right only about half the time**, and with two not much more often. Lucas et al. report the right count
# "in a majority of the cases". With three groups we find that borderline, and at $\alpha = 0.01$ the share in
# Scenario 4 is well below a half.
#
# (sec-false-discoveries)=
# ### Is the false discovery rate kept?
#
# Why is the count wrong so often? On average, at most a share $\alpha = 0.05$ of the rejections should fall between
# equal exponents. We call two estimates *tied* if their true exponents are equal. The next function takes the
# rejections, with a row for each recording and a column for each gap. It returns each recording's share of false
# cuts, and the mean of those shares estimates the FDR.


# %%
def false_share(cuts: np.ndarray, hurst: tuple) -> np.ndarray:
    tied = np.diff(hurst) == 0
    return cuts[:, tied].sum(axis=1) / cuts.sum(axis=1).clip(min=1)


# %% tags=["hide-input"] mystnb={"table": {"caption": "The false discovery rate should be at most 0.05, and a gap between tied estimates, divided by its bootstrap scale, should have a root mean square (RMS) of 1, as $|Z|$ does. Both are too large once the exponents differ. Intervals are 95%.", "name": "tab-false-discoveries"}}
false_shares = {s: false_share(decisions[s], h) for s, h in SCENARIOS.items()}
sizes, rows = {}, {}
for s, h in SCENARIOS.items():
    tied_gaps = (study[s]["gaps"] / study[s]["scales"])[:, np.diff(h) == 0]
    sizes[s] = np.sqrt(np.mean(tied_gaps**2))
    all_right = (decisions[s] == (np.diff(h) > 0)).all(axis=1)
    rows[f"Scenario {s}"] = interval(false_shares[s]), sizes[s], interval(all_right)
pd.DataFrame(rows, ["FDR", "RMS of tied gap / scale", "share with all labels right"]).T

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: where exponents differ the FDR is about 0.2, and it stays above 0.05 with the Bonferroni correction"}
overall = np.mean([false_shares[s] for s in DIFFERING], axis=0)
assert 0.17 < overall.mean() < 0.27
for s in DIFFERING:  # Scenario 4 is lowest, some four standard errors above this bound
    assert false_shares[s].mean() > 3 * 0.05
    assert sizes[s] > 1.1
cuts = study[3]["p"] <= 0.05 / (M - 1)
bonferroni = np.mean(cuts[:, [0, 2, 4]].sum(axis=1) / cuts.sum(axis=1).clip(1))
assert 0.05 < bonferroni < 0.2 + 1 / np.sqrt(RUNS)

# %% [markdown]
# Lucas et al. measure the FDR only in Scenario 1, where it is close to $\alpha$. But once the exponents differ,
# **about a fifth of the rejections are false**, where $\alpha$ promises a twentieth. Even the stricter
# *Bonferroni correction*, which makes each of the five tests at the level $\alpha / 5$, does not repair that,
# because the p-values themselves are too small.
#
# The cause is the centring of the resamples. It imitates a system in which *all six* exponents are equal, and six
# estimates crowded round one value leave small gaps. Two or three tied estimates, far from the others, leave
# larger gaps. Sorted standard normal numbers show the same effect.

# %%
for n_tied in [6, 3, 2]:
    estimates = np.sort(rng.standard_normal((10_000, n_tied)))
    print(f"{n_tied} tied: the mean gap is {np.diff(estimates).mean():.1f}")

# %% [markdown]
# So the bootstrap underestimates the scale unless all exponents are equal, and ordinary gaps look significant.
# The authors' toolbox itself describes this bootstrap as reproducing the case of equal exponents, and adds a
# *folded-normal* test that does not centre. [A later chapter](18_any_mixing.py) tries that test.
#
# (sec-count-scores)=
# ## Are they the right clusters? (optional)
#
# A correct count can still come from cuts in the wrong places. So we compare the labels with those of the sorted
# true exponents, by two scores that are 1 for a perfect match. You met the first when [grouping
# recordings](#sec-adjusted-rand).
#
# :::{prf:definition} ARI and NMI
# :label: def-ari-nmi
# The *Rand index* is the share of pairs on which two clusterings agree: together in both, or apart in
# both (Rand, 1971). The *adjusted Rand index* (ARI) rescales it so that shuffled labels score 0 on
# average (Hubert and Arabie, 1985).
#
# The *entropy* of a clustering is $-\sum_i q_i \log q_i$, where $q_i$ is the share of items in cluster
# $i$. The *mutual information* of two clusterings is the sum of their entropies, minus the entropy of
# the pairs of labels. The *normalised mutual information* (NMI) divides it by an average of the two
# entropies (Vinh, Epps and Bailey, 2010).
# :::

# %% tags=["hide-input"] mystnb={"table": {"caption": "Mean scores by scenario at the level 0.05, with 95% intervals: Table 2 of Lucas et al. (2022) and our study. With one true group the entropy is 0, so Scenario 1 has no NMI. The last two rows average the entropies in other ways.", "name": "tab-count-scores"}}
SCORES = {"ARI": adjusted_rand_score, "NMI": normalized_mutual_info_score} | {
    f"NMI, {mean}": partial(normalized_mutual_info_score, average_method=mean)
    for mean in ["geometric", "max"]
}
TABLE_2 = {
    "ARI": {1: (0.94, 0.02), 2: (0.60, 0.03), 3: (0.68, 0.02), 4: (0.59, 0.02)},
    "NMI": {2: (0.66, 0.02), 3: (0.87, 0.01), 4: (0.79, 0.01)},
}


@cache  # five decisions have only 32 outcomes
def score(name: str, s: int, decisions: tuple) -> float:
    return SCORES[name](to_labels(np.diff(SCENARIOS[s]) > 0), to_labels(decisions))


def scores(name: str, s: int, decisions: np.ndarray) -> np.ndarray:
    return np.array([score(name, s, tuple(row)) for row in decisions])


table = {s: {} for s in SCENARIOS}
for name in SCORES:
    for s, (printed, margin) in TABLE_2[name[:3]].items():
        if name in TABLE_2:
            table[s][f"{name}, published"] = f"{printed:.2f} ± {margin:.2f}"
        table[s][f"{name}, our study"] = interval(scores(name, s, decisions[s]))
pd.DataFrame(table).fillna("").add_prefix("Scenario ")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: each of our intervals is within 0.12 of the published score, and the mean difference is under 0.05"}
distances = []
for name, row in TABLE_2.items():
    for s, (printed, _) in row.items():
        ours = scores(name, s, decisions[s])
        distances.append(abs(ours.mean() - printed))
        assert within(ours, printed, margin=0.12)
assert np.mean(distances) < 0.05

# %% [markdown]
# The published scores are reproduced, though ours are a little higher in Scenario 2. Scenario 4 is harder than
# Scenario 3, as the authors note. The paper does not say which average of the entropies its NMI uses. We take the
# arithmetic mean, scikit-learn's default. The geometric mean fits about equally well, and the larger of the two
# entropies fits only Scenario 2.
#
# ## Checking the bootstrap (optional)
#
# (sec-interval-coverage)=
# ### Do the error bars cover the truth?
#
# The estimate plus or minus 1.96 standard errors is a 95% *confidence interval*, and
# `boot.confidence_intervals()` returns it. It should contain the true exponent in 95% of recordings, and the
# share in which it does is its *coverage*. (Lucas et al. use their bootstrap only for the tests.)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Coverage and bias of the six exponents in each scenario. Coverage is near or above 95 per cent where the bias is small, and falls well below it where the bias is largest."}, "figure": {"caption": "Coverage of the 95% intervals (left) and bias of the sorted estimates (right). Coverage is about right on average, but falls where the bias is largest. The ideal values are dashed, and bands are two standard errors.", "name": "fig-interval-coverage"}}
misses = {s: study[s]["hurst"] - h for s, h in SCENARIOS.items()}
covered = {s: abs(misses[s]) < 1.96 * study[s]["errors"] for s in SCENARIOS}

fig, axes = plt.subplots(1, 2, figsize=(7, 2.8))
for s, marker in zip(SCENARIOS, "os^D", strict=True):
    plots.band(ranks, covered[s], ax=axes[0], marker=marker)
    plots.band(ranks, misses[s], ax=axes[1], marker=marker, label=f"Scenario {s}")
for ax, name, ideal in zip(axes, ["coverage", "bias"], [0.95, 0], strict=True):
    ax.axhline(ideal, **plots.TRUTH)
    ax.set(xlabel="rank $m$", ylabel=name, xticks=ranks)
fig.legend(loc="outside upper center", ncols=4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: coverage is within 0.03 of 0.95 on average, and well below it at worst"}
half_widths = np.diff(boot.confidence_intervals())[:, 0] / 2
np.testing.assert_allclose(half_widths, 1.96 * boot.standard_errors, 1e-4)
coverage = np.array([c.mean(axis=0) for c in covered.values()])
assert within(np.mean(list(covered.values()), axis=(0, 2)), 0.95, margin=0.03)
assert coverage.min() < 0.85 + 4 * np.sqrt(0.15 * 0.85 / RUNS)

# %% [markdown]
# Sorting pushes the lowest of several tied estimates down, and the highest up. The bootstrap measures the
# variability of an estimate, but not this bias. So the intervals cover too seldom at those edges of a group where
# the bias is largest, and too often in the middle of a group.
#
# (sec-half-normal-check)=
# ### Are the gaps half-normal?
#
# A *quantile-quantile (Q-Q) plot* draws the sorted values of a sample against the quantiles of a distribution. If
# the sample comes from that distribution, the points lie near the diagonal.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Two quantile-quantile plots of five gaps each against the half-normal distribution. The points lie below the diagonal in the middle and above it in the upper tail, near the curve of an exponential distribution."}, "figure": {"caption": "Each blue curve is one of the five gaps, divided by its scale. The curves bend away from the half-normal distribution, towards an exponential one of the same variance. Left: all recordings of Scenario 1. Right: the resamples of one recording of Scenario 2. Compare Figures 2 and 3 of Lucas et al. (2022).", "name": "fig-gap-quantiles"}}
one = quietly(ss.bootstrap_exponents, recordings[2], octaves=OCTAVES, rng=rng)
samples = {
    "observed gaps": study[1]["gaps"],
    "bootstrap gaps": null_gaps(one.resamples),
}
HALF, EXPONENTIAL = stats.halfnorm(), stats.expon(scale=np.sqrt(HALF_VAR))


def against(values: np.ndarray, model: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the model's quantiles, and each column sorted and divided by its scale."""
    quantiles = model.ppf((np.arange(len(values)) + 0.5) / len(values))
    return quantiles, np.sort(values, axis=0) / scale_of(values)


fig, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7, 2.8))
for ax, (name, values) in zip(axes, samples.items(), strict=True):
    quantiles, standard = against(values, HALF)
    rival = EXPONENTIAL.ppf(HALF.cdf(quantiles))
    ax.plot(quantiles, standard, color="C0", linewidth=1, alpha=0.7)
    ax.plot(quantiles, rival, color="C1", label="exponential")
    ax.axline((0, 0), slope=1, label="half-normal", **plots.TRUTH)
    ax.set(title=name, xlabel="half-normal quantile")
axes[0].set_ylabel("gap / scale")
axes[0].legend(loc="upper left")
plt.show()

# %% [markdown]
# Lucas et al. offer the half-normal distribution as an approximation. Small gaps are more common than it predicts,
# and so are very large ones, which makes the smallest p-values too small. But about 5% of the gaps exceed its 95th
# percentile, so it is adequate for a test at the level 0.05.


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the gaps depart from the half-normal by more than chance, an exponential fits the observed gaps better, and the share above the 95th percentile is within 0.03 of 5%"}
def departure(values: np.ndarray, model: Any) -> float:
    """Return the mean distance from the diagonal of the Q-Q plot."""
    quantiles, standard = against(values, model)
    return abs(standard - quantiles[:, None]).mean()


for name, values in samples.items():
    chance = [departure(HALF.rvs(values.shape, rng), HALF) for _ in range(200)]
    found = departure(values, HALF)
    assert found > np.mean(chance) + 4 * np.std(chance)
    assert name != "observed gaps" or departure(values, EXPONENTIAL) < found
    beyond = np.mean(values / scale_of(values) > HALF.isf(0.05), axis=1)
    assert within(beyond, 0.05, margin=0.03)

# %% [markdown] tags=["note"]
# (sec-false-alarms)=
# **Against the paper: false alarms, and a slip in the slides**
#
# In Scenario 1 every rejection is false, so the FDR is the probability of at least one rejection. Our rates are
# close to the published ones. The slides (Lucas et al., 2021) *multiply* the variance by
# $1 - 2/\pi$ where (8) divides. That makes each scale $1 - 2/\pi \approx 0.36$ times what it should be, and
# most recordings would raise an alarm. It is a misprint: the paper divides, and so does the authors'
# [`BSHalfNormalTest.m`](https://github.com/charlesglucas/ofbm_tools/blob/03b986d/include/BSHalfNormalTest.m)
# (commit 03b986d).

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The probability of at least one false alarm in Scenario 1, at three levels.", "name": "tab-false-alarms"}}
null, PRINTED = study[1], {0.01: 0.02, 0.05: 0.06, 0.10: 0.11}
slides_p = 2 * stats.norm.sf(null["gaps"] / (HALF_VAR * null["scales"]))
alarms = {
    alpha: [benjamini_hochberg(p, alpha).any(axis=1) for p in (null["p"], slides_p)]
    for alpha in PRINTED
}
rows = {alpha: [PRINTED[alpha], *map(interval, alarms[alpha])] for alpha in PRINTED}
pd.DataFrame(rows, ["published", "our study", "slides' formula"]).T.rename_axis("α")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: our rates match the published ones and lie below $\\alpha + 0.04$; the slides' formula gives over $5 \\alpha$"}
for alpha, printed in PRINTED.items():
    ours, slides = alarms[alpha]
    error = np.sqrt(printed * (1 - printed) * (1 / RUNS + 1 / 1000))  # of both studies
    assert abs(ours.mean() - printed) < 4 * error and slides.mean() > 5 * alpha
    assert ours.mean() + 1.96 * stats.sem(ours) < alpha + 0.04

# %% [markdown] tags=["note"]
# (sec-step-up-printed)=
# **Against the paper: its (10) is not the full Benjamini-Hochberg procedure**
#
# The paper names this procedure, but its (10) rejects only the p-values that are under their own bounds. It can
# therefore reject one hypothesis and keep another with a smaller p-value. (Its $\pi(m)$ must also be read as the
# rank of $p_m$, the inverse of the permutation that it defines.) The authors'
# [`fdrcorrection.m`](https://github.com/charlesglucas/ofbm_tools/blob/427e743/include/fdrcorrection.m)
# has the full procedure at commit 427e743, and follows (10) at commit 0f95b71. In our study the two rules seldom differ.


# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the two rules can differ, but do so in under 5% of the recordings; our function agrees with SciPy's"}
def as_printed(p: np.ndarray, alpha: float = 0.05) -> np.ndarray:
    return p < alpha * stats.rankdata(p, axis=-1) / p.shape[-1]


p = np.array([0.012, 0.6, 0.018, 0.3, 0.9])
assert as_printed(p).sum() == 1 and benjamini_hochberg(p).sum() == 2
assert (benjamini_hochberg(p) == (stats.false_discovery_control(p) <= 0.05)).all()
for s in SCENARIOS:
    assert (as_printed(study[s]["p"]) != decisions[s]).any(axis=1).mean() < 0.05

# %% [markdown] tags=["note"]
# (sec-count-scales)=
# **Against the paper: which octaves give their Table 1?**
#
# The paper's Table 1 compares two estimates of each gap's scale in Scenario 1: one from the gaps of all the
# recordings, and the bootstrap's (its mean and standard deviation). We compute both at the stated octaves 8 to 11,
# and on a tenth of the runs at octaves 6 to 11.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The scales of the five gaps, multiplied by 100: as published, and in our study at octaves 8 to 11 and 6 to 11. The last two rows use the slides' formula.", "name": "tab-gap-scales"}}
means = np.array([1.65, 1.10, 0.99, 1.07, 1.51])
spreads = np.array([0.13, 0.07, 0.06, 0.06, 0.09])
written = np.vectorize("{:.2f} ± {:.2f}".format)
rows = {
    ("published", "recordings"): [1.65, 1.16, 1.01, 1.06, 1.49],
    ("published", "bootstrap"): written(means, spreads),
}
for name, run, factor in [
    ("8-11", null, 100),
    ("6-11", study["wider"], 100),
    ("8-11, slides", null, 100 * HALF_VAR),
]:
    sigma = factor * run["scales"]
    rows[name, "recordings"] = factor * scale_of(run["gaps"])
    rows[name, "bootstrap"] = written(sigma.mean(axis=0), sigma.std(axis=0, ddof=1))
pd.DataFrame(rows, ranks[:-1]).T.add_prefix("m = ")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: our scales are over twice the published ones; octaves 6 to 11 and the slides' formula both come close"}
assert (100 * null["scales"].mean(axis=0) > 2 * means).all()
for sigma in (study["wider"]["scales"], HALF_VAR * null["scales"]):
    np.testing.assert_allclose(100 * sigma.mean(axis=0), means, 0.12 + 0.4 / FEW**0.5)

# %% [markdown] tags=["note"]
# At the stated octaves the bootstrap's scales are near those from the recordings, which is the table's message,
# though most are a little too high. But both are two to three times the published values. The paper's text once
# calls the first row a standard deviation. That reading multiplies our values by $\sqrt{1 - 2/\pi} \approx 0.6$,
# which is not enough. Octaves 6 to 11, with four times the coefficients, come close to the table.
#
# There is a second explanation. The slides print nearly the same table, and their formula, used in
# both rows at the stated octaves, comes close to it too. The means cannot tell the two explanations
# apart, and the standard deviations favour the finer octaves. Either way, these are not the scales
# with which we reproduced their Table 2.

# %% [markdown]
# (sec-count-mixing)=
# ## What the mixing does (optional)
#
# So far the mixing matrix $W$ has been orthogonal. For this method that is the same as no mixing at all.
#
# :::{prf:proposition} An orthogonal mixing is invisible
# :label: prop-orthogonal-invisible
# If $W W^\top = I$, then the count gives the same result on $W X$ as on $X$,
# when it draws the same blocks.
# :::
#
# :::{prf:proof}
# The wavelet transform is linear and the channels share their blocks, so each spectrum $S$ of $X$, in
# any window of any resample, becomes $W S W^\top = W S W^{-1}$. This has the same eigenvalues.
# :::
#
# Real sensors need not mix orthogonally. Lucas et al. make no claim about their scores under other mixing
# matrices, so this is our own question. We try a *mild* $W$, in which each source leaks a little into the
# other channels, and a *Gaussian* one, with independent standard normal entries.

# %% tags=["hide-input"] mystnb={"table": {"caption": "The mean adjusted Rand index, with 95% intervals, at octaves 8 to 11 except in the first row. Averaged over the scenarios, a mild mixing lowers it, and a Gaussian one lowers it further. With an orthogonal mixing, adding octave 7 raises it.", "name": "tab-count-mixing"}}
ari = {
    "orthogonal, octaves 7 to 11": [
        scores("ARI", s, decisions["finer", s]) for s in DIFFERING
    ],
    "orthogonal": [scores("ARI", s, decisions[s]) for s in DIFFERING],
    "mild": [scores("ARI", s, decisions["mild", s]) for s in DIFFERING],
    "Gaussian": [scores("ARI", s, decisions["Gaussian", s]) for s in DIFFERING],
}
rows = {name: list(map(interval, runs)) for name, runs in ari.items()}
pd.DataFrame(rows, DIFFERING).T.add_prefix("Scenario ")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: averaged over the three scenarios, both mixings lower the ARI, and one more octave raises it"}
finer, usual, mild, gaussian = (np.mean(runs, axis=0) for runs in ari.values())
comparisons = [(usual, mild, 0), (usual, gaussian, 0.15), (finer, usual, 0.03)]
for better, worse, least_gain in comparisons:
    # A tenth of the usual runs share their sources with the others, so this errs high.
    error = np.hypot(stats.sem(better), stats.sem(worse))
    assert better.mean() - worse.mean() - 1.96 * error > least_gain

# %% [markdown]
# The eigenvalues follow their power laws only in the limit of coarse octaves. Before that, each slope depends on
# several sources. [Counting under any mixing](18_any_mixing.py) takes up this problem.

# %% [markdown] tags=["note"]
# **Fine print: the authors' mixings, and ours**
#
# The paper draws one invertible $W$ at random, and does not print it. It is orthogonal in the authors'
# demonstration data,
# [`result_estimbc_sizeH6.mat`](https://github.com/charlesglucas/ofbm_tools/blob/1bbcaf9/data/result_estimbc_sizeH6.mat)
# (commit 1bbcaf9). With such a matrix we reproduce their Table 2, so the paper probably used one. The mild
# mixing is that of their
# [`demo_synthesis.m`](https://github.com/charlesglucas/ofbm_tools/blob/e45895b/examples/demo_synthesis.m)
# (commit e45895b): 1 on the diagonal, the other entries uniform on $(-0.5, 0.5)$, and each column
# scaled to length 1. We draw a new mild and a new Gaussian $W$ for each recording. To save time, these and
# the extra octave use a tenth of the runs, and 200 resamples.

# %% [markdown]
# ## Exchange rates, and their volatility (optional)
#
# We end on real data: the European Central Bank's daily rates from 1999 to 2025, for the dollar, the yen,
# the pound and the Swedish krona against the euro. The log rates are paths. The absolute returns, a
# measure of volatility, are treated as increments, so they need `kind="increments"`.

# %%
rates = np.log(data.exchange_rates()[["USD", "JPY", "GBP", "SEK"]])
volatility = rates.diff().iloc[1:].abs()

# %% [markdown]
# If the power laws hold, the estimates should not depend on [the range of octaves](#sec-log-scale-diagram), so we
# count on three ranges. As a control we also shuffle the days, which keeps the distribution of the absolute
# returns and destroys their memory.

# %% tags=["hide-input"] mystnb={"table": {"caption": "The four sorted exponents on each range of octaves, with 95% intervals, and the number of clusters. The exponents of the log rates stay near $1/2$. Those of the volatility rise at coarser octaves.", "name": "tab-rates-exponents"}}
shuffled = rng.permutation(volatility.to_numpy()).T
RANGES = [(2, 5), (3, 7), (5, 8)]
series = {
    "log rates": (rates, "path", RANGES),
    "volatility": (volatility, "increments", RANGES),
    "shuffled": (shuffled, "increments", [(3, 7)]),
}
fits, rows = {}, {}
for name, (z, kind, ranges) in series.items():
    for octaves in ranges:
        fit = fits[name, octaves] = analyse(z, rng, kind=kind, octaves=octaves)
        estimates = map("{:.2f} ± {:.2f}".format, fit["hurst"], 1.96 * fit["errors"])
        n_clusters = 1 + benjamini_hochberg(fit["p"]).sum()
        rows[name, "{} to {}".format(*octaves)] = [*estimates, n_clusters]
pd.DataFrame(rows, ["lowest", "second", "third", "highest", "clusters"]).T

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the rates have one exponent near $1/2$; the volatility's exponents exceed those of the shuffled days, and rise with the octaves"}
level = {key: fit["hurst"].mean() for key, fit in fits.items()}
assert abs(level["log rates", (3, 7)] - 0.5) < 0.05
assert not benjamini_hochberg(fits["log rates", (3, 7)]["p"]).any()
assert level["volatility", (3, 7)] > level["shuffled", (3, 7)] + 0.1
assert level["volatility", (5, 8)] > level["volatility", (2, 5)] + 0.2

# %% [markdown]
# The log rates give one exponent near $1/2$, as random walks would. That does not prove the four
# equal: with intervals this wide, a difference of several hundredths would go unseen.
#
# The volatility has memory, since on octaves 3 to 7 its exponents lie well above those of the shuffled days. But
# they rise with the octaves until one exceeds 1, which the exponents of mixed fBm cannot do. Absolute returns look
# more like noise plus a slow, persistent component, and they are far from normal. So the data support neither one
# value of $H$ for volatility, nor the second cluster that the coarsest range can suggest. For noisy data, use
# [the robust count](#sec-robust-count), `count_exponents(y, method="robust")`.
#
# ## What we found
#
# - The block bootstrap gives usable error bars from one recording, if all channels share the blocks.
#   They cover too seldom at the edges of a group, where sorting biases the estimates.
# - The published false-alarm rates and scores are reproduced, with an orthogonal mixing. With three groups
#   the true count is the most frequent at $\alpha = 0.05$, but is found only about half the time.
# - The false discovery rate is close to $\alpha = 0.05$ when all exponents are equal, and about four times as
#   large when they are not. So the conclusion "more than one exponent" is more reliable than the count itself.
# - Where exponents differ, a mild mixing lowers the ARI, and a Gaussian one lowers it further.
# - Labels belong to sorted exponents, never to channels.
#
# ## Further reading
#
# Efron (1979) introduces the bootstrap, and Künsch (1989) shows why dependent data need blocks, and how
# their length must grow. Benjamini and Hochberg (1995) make the case for the false discovery rate in a
# dozen pages. Lucas et al. (2022) is shorter still, and you now have all that you need to read it.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Why do we resample the wavelet coefficients, and not the path itself?
+ Within an octave they are stationary, with short memory.
  > So short blocks keep nearly all of their dependence.
- They are independent of each other.
  > Neighbours are correlated, and so are channels. Hence the shared blocks.
- There are fewer of them, so the bootstrap runs faster.
  > It does, but speed is not the reason. Blocks of a path would not join up, and
  would lose its long memory.

An interval misses the truth too often, because the estimate is biased. Will ten
times as many resamples help?
+ No: it stays about as wide, and in the same place.
  > More resamples only measure the same spread more precisely.
- Yes: the standard error falls by $\sqrt{10}$.
  > That would take more data. Resamples add no information about the system.
- Yes: the bias averages out.
  > Every resample comes from the same recording, and the interval is centred on
  that recording's estimate.

Six channels get the labels 0, 0, 1, 1, 1, 1. What have you learnt?
+ Two sources seem to share the lower exponent.
  > Labels belong to the sorted exponents. Each channel may hold all six sources.
- The first two channels are rougher than the rest.
  > Reorder the channels, and the labels stay the same.
- The four higher exponents are proved equal.
  > No significant difference was found among them. A small one would go unseen.

Why does the method make too many false rejections when the exponents differ?
+ Its bootstrap imitates a system in which all six exponents are equal.
  > Six tied estimates crowd together. Two tied ones leave a wider gap by chance.
- It makes five tests, and does not allow for their number.
  > Benjamini-Hochberg allows for that, but it needs valid p-values.
- The gaps are not exactly half-normal.
  > They are not half-normal in Scenario 1 either, yet there the FDR is close to $\alpha$.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Benjamini-Hochberg by hand
# :label: ex-step-up-by-hand
# Five gaps have the p-values 0.025, 0.4, 0.015, 0.028 and 0.7. Find the labels at $\alpha = 0.05$ by the
# Benjamini-Hochberg procedure. Find them again if we reject only the p-values that are under their own bounds.
# Then show that the two rules always have the same false-alarm rate in Scenario 1.
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-step-up-by-hand
# :class: dropdown
# :::
# The three smallest p-values, 0.015, 0.025 and 0.028, have the bounds 0.01, 0.02 and 0.03, and only the
# third is under its bound. Benjamini-Hochberg rejects all three, at gaps 1, 3 and 4, and gives 0, 1, 1, 2, 3, 3.
# The other rule cuts only at gap 4, and gives 0, 0, 0, 0, 1, 1. Each rule rejects something exactly
# when some p-value is under its bound, and in Scenario 1 that event is the false alarm.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A stricter rule
# :label: ex-bonferroni
# The Bonferroni correction rejects where $p_m \le \alpha / (M - 1)$. Write `strict_rate(p, tied, alpha)`, which
# returns its false discovery rate over many recordings. If you have run the study, try it on the p-values of
# Scenario 3, as `strict_rate(study[3]["p"], tied, 0.05)`. Is the rate at most $\alpha = 0.05$?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def strict_rate(p, tied, alpha):
#     """Return one number. p has a row for each recording, and a column for each gap.
#
#     The Boolean array tied says which gaps lie between equal exponents.
#     """
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-bonferroni
# :class: dropdown
# :::
# Take the share of false rejections in each recording, and then the mean. In Scenario 3 the rate falls a little,
# but stays well above 0.05. A correction for multiple testing cannot repair p-values that are too small.


# %% tags=["solution"]
def strict_rate(p: np.ndarray, tied: np.ndarray, alpha: float) -> float:
    cuts = p <= alpha / p.shape[1]
    return np.mean(cuts[:, tied].sum(axis=1) / cuts.sum(axis=1).clip(min=1))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it matches scikit-learn's precision, on fresh p-values"}
@check("strict_rate")
def _(rng: np.random.Generator) -> None:
    for n_gaps in [5, 8]:
        alpha, tied = rng.uniform(0.03, 0.1), rng.permutation(n_gaps) < 3
        p = rng.random((300, n_gaps)) ** 2.5
        real, cuts = np.tile(~tied, (300, 1)), n_gaps * p <= alpha
        sound = partial(precision_score, real, average="samples", zero_division=1)
        hints = {
            "The level must be shared among the gaps.": 1 - sound(p <= alpha),
            "Take the share in each recording, then the mean.": 1 - real[cuts].mean(),
            "A recording with no cut counts as 0.": 1
            - sound(cuts, zero_division=np.nan),
        }
        expect(strict_rate(p, tied, alpha), 1 - sound(cuts), "The rate", hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break the bootstrap
# :label: ex-long-blocks
# Longer blocks keep more of the dependence, so why not make them very long? Write
# `block_errors(details, block)`, which returns the standard errors from 200 resamples with blocks of that
# length. Use `resample` and `exponents`. Predict what happens when a block is as long as the longest
# octave, and then try it.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def block_errors(details, block):
#     """For a list of octaves, each of shape (M, n_j), return M standard errors."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-long-blocks
# :class: dropdown
# :::
# Each resample is then the octave itself, rotated round the circle. Only the edges of the windows change,
# so the resamples are nearly alike and the standard errors collapse. Almost any gap would look real. A
# block must be longer than the dependence, and much shorter than the data.


# %% tags=["solution"]
def block_errors(details: list[np.ndarray], block: int) -> np.ndarray:
    replicates = [exponents([resample(d, block) for d in details]) for _ in range(200)]
    return np.std(replicates, axis=0, ddof=1)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: short blocks give the library's standard errors, and whole octaves far smaller ones"}
@check("block_errors")
def _(rng: np.random.Generator) -> None:
    y = ss.mixed_fbm(np.linspace(0.4, 0.7, 6), 2**13, rng=rng)
    details = [d for j, d in ss.wavelet_coefficients(y).items() if 5 <= j <= 8]
    library = quietly(
        ss.bootstrap_exponents, y, octaves=(5, 8), rng=rng
    ).standard_errors
    short, long = (block_errors(list(details), block) for block in [6, 256])
    assert np.shape(short) == np.shape(long) == (6,), "Return one error an exponent."
    hints = {
        "That is a variance.": np.sort(library) ** 2,
        "More resamples do not shrink a standard error.": np.sort(library) / 200**0.5,
    }
    what = "With blocks of 6, the answer"
    expect(np.sort(short), np.sort(library), what, rtol=0.35, hints=hints)
    assert 0 < np.mean(long) < 0.7 * library.mean(), (
        "Very long blocks should change the errors. Is the length passed on?"
    )
    # Two channels of period 2 have the same spectrum in every block that they share.
    twins = [np.tile([[1.0, -1.0], [1.1, -0.9]], 2**j) for j in (7, 6, 5, 4)]
    assert np.max(block_errors(twins, 6)) < 1e-6, (
        "Give every channel the same blocks, or their dependence is lost."
    )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
