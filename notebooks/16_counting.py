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
# Six sensors record one system, and [the wavelet estimator](15_wavelets.py) returns six exponents.
# No two estimates are ever equal. But how many of the *true* exponents differ? Here are four systems.
# Could you count the steps from the dots alone?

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


# %% tags=["hide-input"] mystnb={"image": {"alt": "Six sorted estimates and the true exponents in each of four scenarios. The estimates form a slope, in which the true steps are hard to see."}, "figure": {"caption": "One recording of each of four scenarios. The true exponents (dashed) take one, two, three and three values. The sorted estimates (dots) climb even where the truth is flat.", "name": "fig-count-scenarios"}}
M, OCTAVES = 6, (8, 11)
SCENARIOS = {
    1: (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    2: (0.6, 0.6, 0.6, 0.8, 0.8, 0.8),
    3: (0.4, 0.4, 0.6, 0.6, 0.8, 0.8),
    4: (0.4, 0.6, 0.6, 0.6, 0.8, 0.8),
}
W = stats.ortho_group.rvs(M, random_state=rng)
draw_sources = partial(ss.mixed_fbm, n=2**16, correlation=0.5)
recordings = {s: W @ draw_sources(h, rng=rng) for s, h in SCENARIOS.items()}

ranks = np.arange(1, M + 1)
fig, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(7, 4.2))
for ax, (s, h) in zip(axes.flat, SCENARIOS.items(), strict=True):
    fit = quietly(ss.estimate_exponents, recordings[s], octaves=OCTAVES)
    ax.step(ranks, h, where="mid", **plots.TRUTH)
    ax.plot(ranks, fit.hurst, "o", markersize=6)
    ax.set(title=f"Scenario {s}", xticks=ranks)
fig.supxlabel("rank $m$")
fig.supylabel("exponent")
plt.show()

# %% [markdown]
# To tell a step from noise, we must know how large the noise is. Lucas et al. (2022, Sections 3 and 4)
# measure it from the recording itself, and test each gap between neighbours against it. We build their
# method from nothing, and then find out how far its count can be trusted. You need the previous
# chapter, and the normal law.
#
# We keep to their setting: $M = 6$ sources of $n = 2^{16}$ samples, each pair with correlation 0.5,
# analysed on octaves 8 to 11. Our mixing $W$ is orthogonal, like that of their demonstration data. We
# try others [later](#sec-count-mixing).
#
# (sec-block-bootstrap)=
# ## Error bars from one recording
#
# With a thousand recordings we could estimate a thousand times, and look at the spread. We have one.
# The *bootstrap* of Efron (1979) lets the data stand in for the law that made them. It draws new data
# sets from the observed values, with replacement, and looks at the spread over these *resamples*.
#
# Drawing single values is right only if they are independent and share one law. The samples of an
# fBm are neither. But its wavelet coefficients at one octave are stationary, and only near neighbours
# are much correlated. So we resample those, in short blocks that keep neighbours together.

# %% tags=["hide-input"] mystnb={"image": {"alt": "A grid of 24 numbered columns and three channels. Four coloured blocks of six columns are marked on it; two overlap, and one wraps round the end. Bands carry them to a second grid below, where they lie side by side."}, "figure": {"caption": "One resample of one octave. Blocks start anywhere, and take all channels with them. Some columns are drawn twice (3, and 6 to 8), and some not at all (12 to 14, and 21). The green block runs off the end, and carries on from the start.", "name": "fig-block-bootstrap"}}
COLUMNS, STARTS = 24, [5, 14, 2, 21]
octave = ss.wavelet_coefficients(recordings[1][:3])[11][:, :COLUMNS]
octave = 0.42 * octave / abs(octave).max(axis=1, keepdims=True)
picks = (np.array(STARTS)[:, None] + np.arange(6)) % COLUMNS
fig, ax = plt.subplots(figsize=(7, 3.9))


def draw_grid(columns: np.ndarray, top: float, numbers_at: float) -> None:
    for row, values in enumerate(octave[:, columns]):
        level = top - row - 0.5
        ax.hlines(level, 0, COLUMNS, color="0.7", linewidth=0.7)
        ax.bar(np.arange(COLUMNS) + 0.5, values, 0.45, level, color="0.3", zorder=3)
        ax.text(
            -0.3, level, f"channel {row + 1}", ha="right", va="center", size="small"
        )
    for place, column in enumerate(columns):
        ax.text(
            place + 0.5, numbers_at, column + 1, ha="center", va="center", size="small"
        )


draw_grid(np.arange(COLUMNS), top=9, numbers_at=9.5)
draw_grid(picks.ravel(), top=3, numbers_at=-0.55)
along = np.linspace(0, 1, 40)
bend = along**2 * (3 - 2 * along)
for k, (block, colour) in enumerate(zip(picks, ["C0", "C1", "C3", "C2"], strict=True)):
    paint = {"color": colour, "linewidth": 0}
    ax.fill_between([6 * k + 0.05, 6 * k + 5.95], 0, 3, alpha=0.3, **paint)
    place = 6 * k
    for piece in np.split(block, np.flatnonzero(np.diff(block) < 0) + 1):
        ax.fill_between([piece[0], piece[-1] + 1], 6, 9, alpha=0.3, **paint)
        edge = piece[0] + (place - piece[0]) * bend
        ax.fill_betweenx(6 - 3 * along, edge, edge + len(piece), alpha=0.17, **paint)
        place += len(piece)
ax.text(12, 10.2, "the coefficients", ha="center", weight="bold")
ax.text(12, -1.7, "a resample", ha="center", weight="bold")
ax.set(xlim=(-3.2, COLUMNS + 0.1), ylim=(-1.9, 10.9))
ax.axis("off")
plt.show()

# %% [markdown]
# This *block bootstrap* is due to Künsch (1989), and its circular form to Politis and Romano (1992).
#
# :::{prf:definition} Block bootstrap of wavelet coefficients
# :label: def-block-bootstrap
# Put the $n_j$ vectors $D_{j,1}, \dots, D_{j,n_j}$ of an octave on a circle. Draw starting points
# uniformly and independently, take $L_B$ consecutive vectors from each, and join these blocks until
# there are $n_j$ vectors. Do so at each octave, and estimate the exponents $\hat H^*_m$ from the
# result. Repeat $R$ times. (A circular form of Lucas et al., 2022, Section 3.2.)
# :::
#
# A star marks whatever comes from a resample. We take $R = 500$, and $L_B = 6$, the length of the
# wavelet's filter.


# %% tags=["given"]
def resample(d: np.ndarray, block: int = 6) -> np.ndarray:
    n_j = d.shape[-1]
    starts = rng.integers(n_j, size=n_j // block + 1)
    columns = (starts[:, None] + np.arange(block)).ravel()
    return d[..., columns[:n_j] % n_j]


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
# The folded `exponents` is the estimator of the previous chapter. Run it on 500 resamples of the
# recording of Scenario 3. The standard deviation of each exponent is its *standard error*.

# %%
y = recordings[3]
details = [d for j, d in ss.wavelet_coefficients(y).items() if 8 <= j <= 11]
stars = [exponents([resample(d) for d in details]) for _ in range(500)]
order = exponents(details).argsort()
by_hand = np.std(stars, axis=0, ddof=1)[order]

# %% [markdown]
# That is the whole bootstrap. The library draws other blocks, so it agrees only up to chance.

# %%
boot = ss.bootstrap_exponents(y, octaves=OCTAVES, rng=rng)
print("by hand:", by_hand.round(3))
print("library:", boot.standard_errors.round(3))

# %% [markdown]
# Why must all channels share the blocks? Suppose that each drew its own. Products of two channels would
# then average to zero, and the spectrum $S_j$ would lose its off-diagonal entries. Those are what lets
# its eigenvalues undo the mixing.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Resampled exponents with shared and with separate blocks. With shared blocks they spread from low to high like the estimates; with separate blocks they all gather at a high value."}, "figure": {"caption": "With shared blocks the resamples (shaded) surround the estimates. With separate blocks they describe another system, in which the small exponents have vanished.", "name": "fig-shared-blocks"}}
shared = np.array(stars)
separate = np.array(
    [
        exponents([np.array([resample(row) for row in d]) for d in details])
        for _ in range(200)
    ]
)
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3))
for ax, name, values in zip(
    axes, ["shared", "separate"], [shared, separate], strict=True
):
    ax.violinplot(values[:, order], showextrema=False)
    ax.plot(ranks, boot.hurst, "o", label="estimate")
    ax.step(ranks, SCENARIOS[3], where="mid", label="truth", **plots.TRUTH)
    ax.set(title=f"{name} blocks", xlabel="rank $m$", xticks=ranks)
axes[0].set_ylabel("exponent")
axes[1].legend(loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library agrees with our few lines, and separate blocks lose the spread"}
np.testing.assert_allclose(exponents(details)[order], boot.hurst)
np.testing.assert_allclose(by_hand, boot.standard_errors, rtol=5 / np.sqrt(500))
assert np.ptp(separate.mean(axis=0)) < np.ptp(shared.mean(axis=0))

# %% [markdown] tags=["note"]
# **Against the paper: how the blocks are drawn**
#
# The paper's text says that a block ranges over all octaves jointly. The authors' toolbox,
# `charlesglucas/ofbm_tools`, resamples each octave on its own, and so do we
# ([`Dx_bootstrap_OFBM.m`](https://github.com/charlesglucas/ofbm_tools/blob/31a0d48/include/Dx_bootstrap_OFBM.m),
# commit 31a0d48). Its blocks stop at the end of the octave, where ours wrap round. Our $R$ and $L_B$
# are the paper's.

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
# too. We *reject* the hypothesis if the gap passes a threshold (Lucas et al., 2022, (5)-(7)).
# :::
#
# How large a gap does chance alone make? For two estimates the answer is simple.
#
# :::{prf:proposition} The half-normal law
# :label: prop-half-normal
# If two estimates are jointly normal with the same mean, and their difference has variance
# $\sigma^2$, then their gap $\delta$ has the *half-normal* law of scale $\sigma$. For $x \ge 0$,
#
# $$
# P(\delta > x) = 2 \left(1 - \Phi(x / \sigma)\right),
# $$
#
# where $\Phi$ is the standard normal distribution function. Its variance is $\sigma^2 (1 - 2 / \pi)$.
# :::
#
# :::{prf:proof}
# Sorting takes the absolute value of the difference, so $\delta = \sigma |Z|$ with $Z$ standard
# normal. This gives the tail. Since $\mathbb{E} Z^2 = 1$ and $\mathbb{E} |Z| = \sqrt{2 / \pi}$, it
# gives the variance.
# :::
#
# Among six sorted estimates, neighbours are not a fixed pair, so the proposition does not apply.
# Lucas et al. *postulate* a half-normal law for each gap, with a scale $\sigma_m$ of its own.
#
# The bootstrap supplies that scale. Subtract from each $\hat H^*_m$ its mean over the resamples, which
# makes a world where all exponents are equal. Then sort each resample, and take its gaps. Their variance,
# divided by $1 - 2/\pi$, estimates $\sigma_m^2$.

# %%
SHRINK = 1 - 2 / np.pi


def null_gaps(stars: np.ndarray) -> np.ndarray:
    centred = stars - stars.mean(axis=0)
    return np.diff(np.sort(centred, axis=1), axis=1)


def scale_of(gaps: np.ndarray) -> np.ndarray:
    return np.sqrt(gaps.var(axis=0, ddof=1) / SHRINK)


# %% [markdown]
# The *p-value* $p_m$ is the chance of a gap at least as large as ours, if the two exponents are equal.
# With the bootstrap's scale $\hat\sigma^*_m$, it is $2 (1 - \Phi(\delta_m / \hat\sigma^*_m))$. These are
# their equations (8) and (9).

# %%
count = ss.count_exponents(y, octaves=OCTAVES, rng=rng)  # keeps its resamples
gaps = np.diff(count.hurst)
scales = scale_of(null_gaps(count.bootstrap.resamples))
p_values = 2 * stats.norm.sf(gaps / scales)

# %% tags=["hide-input"] mystnb={"table": {"caption": "The five gaps of our recording. In truth only the second and the fourth are steps. A gap of twice its scale has a p-value near 0.05.", "name": "tab-gap-p-values"}}
rows = {"gap": gaps, "scale": scales, "p-value": p_values}
pd.DataFrame(rows, ranks[:-1]).T.map("{:.3f}".format)

# %% [markdown]
# A sound p-value is uniform on $(0, 1)$ when its hypothesis is true. So a test that rejects when
# $p_m \le \alpha$ raises a *false alarm* with probability $\alpha$. We call $\alpha$ the test's *level*.
#
# (sec-step-up)=
# ## Five tests at once
#
# Five independent tests at the level 0.05 raise at least one false alarm with probability
# $1 - 0.95^5 \approx 0.23$, and each false alarm invents an exponent. We need a stricter rule.
#
# :::{prf:definition} False discovery rate, and the step-up rule
# :label: def-step-up
# The *false discovery rate* is the expected share of false alarms among the rejections, the share
# being 0 when there are none. The *step-up rule* at level $\alpha$ sorts the $M - 1$ p-values, finds
# the largest $i$ with $p_{(i)} \le \alpha i / (M - 1)$, and rejects the hypotheses of the $i$ smallest.
# :::


# %%
def step_up(p: np.ndarray, alpha: float = 0.05) -> np.ndarray:
    bounds = alpha * stats.rankdata(p, axis=-1) / p.shape[-1]
    last = np.where(p <= bounds, p, -1).max(axis=-1, keepdims=True)
    return p <= last


# %% [markdown]
# Benjamini and Hochberg (1995) prove that this keeps the false discovery rate at or below $\alpha$,
# if the p-values are sound and independent. The idea: at most about $(M - 1) t$ false alarms fall
# below a threshold $t$. So if $i$ p-values fall below $t = \alpha i / (M - 1)$, the false share is
# at most about $\alpha$.
#
# Each rejection cuts the sorted list of exponents, and the pieces are the clusters. Raise the level, and
# watch the cuts appear. Is there a level that cuts our recording at its two true steps alone?

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Left: the sorted p-values, against the step-up rule's bounds. The last one under its bound is rejected, with all before it. (The tiniest are drawn at the foot of the axis.) Right: each rejection cuts the list of exponents. The truth is dashed.", "name": "fig-step-up"}}
LEVELS = [0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9]
FLOOR = 1e-5
by_size = p_values.argsort()
fig, (tests, pieces) = plt.subplots(1, 2)
tests.set(yscale="log", ylim=(FLOOR / 2, 2), xlim=(0.5, 5.5))
tests.set(xlabel="gap, in order of p-value", ylabel="p-value")
tests.set_xticks(ranks[:-1], by_size + 1)
tests.set_yticks([1e-4, 1e-2, 1])
tests.minorticks_off()
pieces.step(ranks, SCENARIOS[3], where="mid", **plots.TRUTH)
pieces.set(xlabel="rank $m$", ylabel="exponent", xticks=ranks)
pieces.set(xlim=(0.5, 6.5), ylim=(0.2, 1.05))


def draw(alpha: float) -> str:
    cuts = step_up(p_values, alpha)
    places, heights, cut = ranks[:-1], p_values[by_size].clip(FLOOR), cuts[by_size]
    tests.fill_between(places, FLOOR / 2, alpha * places / 5, color="0.92")
    tests.plot(places, alpha * places / 5, color="0.45", linewidth=1)
    tests.plot(places[cut], heights[cut], "X", color="C1", markersize=9)
    tests.plot(places[~cut], heights[~cut], "o", color="0.35", markersize=6)
    pieces.plot(ranks, count.hurst, "o", color="C0", markersize=6)
    pieces.vlines(places[cuts] + 0.5, 0.2, 1.05, color="C1", linewidth=2, alpha=0.7)
    false = cuts[np.diff(SCENARIOS[3]) == 0].sum()
    return f"Clusters: {1 + cuts.sum()}. Cuts between equal exponents: {false}."


explore(
    fig,
    draw,
    {"level α": LEVELS},
    start={"level α": 0.05},
    alt="Five sorted p-values against a rising bound, beside six exponents with a cut at each rejected gap.",
)

# %% [markdown] tags=["note"]
# **Against the paper: its (10) does not step up**
#
# The paper names this rule, but its (10) compares each p-value with its own bound, and leaves out "the
# $i$ smallest". (Its $\pi(m)$ must also be read as the rank of $p_m$, the inverse of the permutation
# that it defines.) The authors'
# [`fdrcorrection.m`](https://github.com/charlesglucas/ofbm_tools/blob/427e743/include/fdrcorrection.m)
# steps up at commit 427e743; at commit 0f95b71 it follows (10). The two rules seldom differ.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Which hypotheses are rejected? The printed rule can reject one, and keep another with stronger evidence against it.", "name": "tab-step-up-printed"}}
def as_printed(p: np.ndarray, alpha: float = 0.05) -> np.ndarray:
    return p < alpha * stats.rankdata(p, axis=-1) / p.shape[-1]


p = np.array([0.012, 0.6, 0.018, 0.3, 0.9])
pd.DataFrame(
    {"p-value": p.astype(str), "as printed": as_printed(p), "step-up": step_up(p)},
    ranks[:-1],
)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the rules differ here, and ours agrees with SciPy's"}
assert as_printed(p).sum() == 1 and step_up(p).sum() == 2
assert (step_up(p) == (stats.false_discovery_control(p) <= 0.05)).all()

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
# 3. Centre and sort these. From their gaps, compute the scales $\hat\sigma^*_m$.
# 4. Turn each $\delta_m / \hat\sigma^*_m$ into a p-value, and apply the step-up rule.
# 5. Label the $m$-th exponent by the number of rejections before it. This is their (11), which
#    starts from 1 where we start from 0.
#
# **Output:** the labels, and the count: one more than the number of rejections.
# :::


# %%
def to_labels(decisions: np.ndarray) -> np.ndarray:
    return np.append(0, np.cumsum(decisions))


print("by hand:", to_labels(step_up(p_values)))
print("library:", count.labels)
print("truth:  ", to_labels(np.diff(SCENARIOS[3]) > 0))

# %% [markdown]
# A single cut between equal exponents is enough to spoil the count. We shall soon measure how often that
# happens.
#
# (sec-exponent-labels)=
# ### A label belongs to an exponent
#
# It is tempting to read the first label as the first sensor's. It is not. Every channel is a blend of
# all the sources, and has no exponent of its own. Reverse the channels, and the labels stay as they were.

# %%
forwards = ss.count_exponents(y, octaves=OCTAVES, rng=SEED)
backwards = ss.count_exponents(y[::-1], octaves=OCTAVES, rng=SEED)
print(forwards.labels, backwards.labels)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library has our p-values and labels, whatever the order of the channels"}
np.testing.assert_allclose(p_values, count.p_values)
assert (to_labels(step_up(p_values)) == count.labels).all()
np.testing.assert_allclose(forwards.p_values, backwards.p_values, atol=1e-6)

# %% [markdown]
# So where Lucas et al. speak of "components with same $H$", read "so many sources share this
# exponent". Only if you know that the channels are unmixed can you give each its own, with
# `estimate_exponents(y, method="channels")`.
#
# ## How often is it right?
#
# One recording can mislead. So we count on a thousand recordings of each scenario, as Lucas et al. do. The folded cell takes a minute or two, and
# everything up to the exchange rates comes from it.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
FEW = RUNS // 10  # the runs that also try other mixings and octaves
DIFFERING = [2, 3, 4]  # the scenarios with more than one exponent

# Drawing sources is slow, so a run draws eleven, and each scenario picks its six.
# The scenarios then share some luck, but each has its own law and independent runs.
POOL = np.repeat([0.4, 0.6, 0.8], [2, 3, 6])
ROWS = {
    s: np.hstack(
        [np.flatnonzero(value == POOL)[: h.count(value)] for value in sorted(set(h))]
    )
    for s, h in SCENARIOS.items()
}


def analyse(y: np.ndarray, rng: np.random.Generator, **options: object) -> dict:
    c = quietly(ss.count_exponents, y, rng=rng, **{"octaves": OCTAVES} | options)
    errors = c.standard_errors
    return dict(
        hurst=c.hurst, errors=errors, gaps=c.gaps, scales=c.scales, p=c.p_values
    )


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
decisions = {case: step_up(runs["p"]) for case, runs in study.items()}

# %% [markdown]
# (sec-count-histograms)=
# ### How many clusters?

# %% tags=["hide-input"] mystnb={"image": {"alt": "Histograms of the estimated number of clusters in four scenarios at three levels. At the level 0.05 the true count is the most frequent, but in Scenarios 3 and 4 it is found only about half the time."}, "figure": {"caption": "The counts found, with the true one shaded. A larger level moves the errors from too few clusters to too many. Whiskers are two standard errors. Compare Figure 4 of Lucas et al. (2022).", "name": "fig-count-histograms"}}
ALPHAS, shares = [0.01, 0.05, 0.10], {}
fig, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(7, 4.6))
for ax, (s, h) in zip(axes.flat, SCENARIOS.items(), strict=True):
    for shift, alpha in zip([-0.27, 0, 0.27], ALPHAS, strict=True):
        found = 1 + step_up(study[s]["p"], alpha).sum(axis=1, keepdims=True) == ranks
        shares[s, alpha], error = found.mean(axis=0), 2 * stats.sem(found)
        ax.bar(
            ranks + shift,
            shares[s, alpha],
            0.27,
            yerr=error,
            label=rf"$\alpha = {alpha}$",
        )
    ax.axvspan(len(set(h)) - 0.5, len(set(h)) + 0.5, color="0.92", zorder=0)
    ax.set(title=f"Scenario {s}", xticks=ranks)
fig.supxlabel("clusters found")
fig.supylabel("share of recordings")
axes[0, 0].legend(loc="upper right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at the level 0.05 the true count is the most frequent, and with three clusters its share is 0.4 to 0.6"}
for s, h in SCENARIOS.items():
    assert shares[s, 0.05].argmax() + 1 == len(set(h))
assert all(0.4 < shares[s, 0.05][2] < 0.6 for s in (3, 4))

# %% [markdown]
# At $\alpha = 0.05$ the true count is the most frequent answer. With three clusters, though, it is
# **right only about half the time**, and with two not much more often. Lucas et al. report the right count
# "in a majority of the cases". With three clusters we find a plurality, which at the other two levels can
# fall short of a half.
#
# (sec-count-scores)=
# ### Are they the right clusters?
#
# A right count can still cut in the wrong places. So we score the labels against those of the sorted true
# exponents, in two ways. Both give 1 for a perfect match.
#
# :::{prf:definition} ARI and NMI
# :label: def-ari-nmi
# The *Rand index* is the share of pairs on which two clusterings agree: together in both, or apart in
# both (Rand, 1971). The *adjusted Rand index* (ARI) rescales it so that shuffled labels score 0 on
# average (Hubert and Arabie, 1985).
#
# The *entropy* of a clustering is $-\sum_i q_i \log q_i$, where $q_i$ is the share of items in cluster
# $i$. The *mutual information* of two clusterings is the sum of their entropies, less the entropy of
# the pairs of labels. The *normalised mutual information* (NMI) divides it by an average of the two
# entropies (Vinh, Epps and Bailey, 2010).
# :::

# %% tags=["hide-input"] mystnb={"image": {"alt": "Our ARI and NMI in each scenario, beside the published values. Each pair is close. Scenario 1 scores highest, and Scenario 4 scores below Scenario 3."}, "figure": {"caption": "Our mean scores at the level 0.05 are close to those in Table 2 of Lucas et al. (2022). Whiskers are 95% intervals. With one true cluster the entropy is 0, and the NMI is of no use.", "name": "fig-count-scores"}}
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


fig, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7, 2.8))
for ax, (name, printed) in zip(axes, TABLE_2.items(), strict=True):
    places = np.array(list(printed))
    ours = np.transpose([scores(name, s, decisions[s]) for s in printed])
    ax.errorbar(
        places - 0.1, ours.mean(axis=0), 1.96 * stats.sem(ours), fmt="o", label="ours"
    )
    theirs = np.transpose(list(printed.values()))
    ax.errorbar(places + 0.1, *theirs, fmt="s", label="published")
    ax.set(title=name, xlabel="scenario", xticks=list(SCENARIOS), ylim=(0.4, 1))
axes[0].set_ylabel("score")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: each interval is within 0.12 of the published score, and the mean distance under 0.05"}
distances = []
for name, row in TABLE_2.items():
    for s, (printed, _) in row.items():
        ours = scores(name, s, decisions[s])
        distances.append(abs(ours.mean() - printed))
        assert within(ours, printed, margin=0.12)
assert np.mean(distances) < 0.05

# %% [markdown]
# The published scores hold, and Scenario 4 is harder than Scenario 3, as the authors note.

# %% [markdown] tags=["note"]
# **Against the paper: their Table 2, and which NMI it uses**
#
# The paper does not say which average of the entropies it takes. We take the arithmetic mean,
# scikit-learn's default. The geometric mean fits about equally well, so we cannot tell which the authors
# used. Dividing by the larger entropy fits Scenario 2 alone.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Their Table 2 and ours, by scenario, with 95% intervals.", "name": "tab-count-scores"}}
table = {s: {} for s in SCENARIOS}
for name in SCORES:
    for s, (printed, margin) in TABLE_2[name[:3]].items():
        if name in TABLE_2:
            table[s][f"{name}, printed"] = f"{printed:.2f} ± {margin:.2f}"
        table[s][f"{name}, ours"] = interval(scores(name, s, decisions[s]))
pd.DataFrame(table).fillna("")

# %% [markdown]
# ## Does it keep its promises?
#
# Why is the count wrong so often? The method rests on promises about its error bars and its false
# alarms. In a simulation we can test each one.
#
# (sec-interval-coverage)=
# ### Do the error bars cover the truth?
#
# The estimate plus or minus 1.96 standard errors is a 95% *confidence interval*, and
# `boot.confidence_intervals()` returns it. It should contain the true exponent in 95% of recordings. The
# share that does is the *coverage*. (These intervals are our addition: Lucas et al. use their bootstrap for
# the tests.)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Coverage and bias of the six exponents in each scenario. Coverage is near or above 95 per cent where the bias is small, and falls well below it where the bias is largest."}, "figure": {"caption": "Coverage is about right on average, but falls where the bias is largest. The ideal is dashed, and bands are two standard errors.", "name": "fig-interval-coverage"}}
misses = {s: study[s]["hurst"] - h for s, h in SCENARIOS.items()}
covered = {s: abs(misses[s]) < 1.96 * study[s]["errors"] for s in SCENARIOS}

fig, axes = plt.subplots(1, 2)
for s, marker in zip(SCENARIOS, "os^D", strict=True):
    plots.band(ranks, covered[s], ax=axes[0], marker=marker)
    plots.band(ranks, misses[s], ax=axes[1], marker=marker, label=f"Scenario {s}")
for ax, name, ideal in zip(axes, ["coverage", "bias"], [0.95, 0], strict=True):
    ax.axhline(ideal, **plots.TRUTH)
    ax.set(xlabel="rank $m$", ylabel=name, xticks=ranks)
fig.legend(loc="outside upper center", ncols=4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: coverage is within 0.03 of 0.95 on average, and well below it at worst"}
np.testing.assert_allclose(
    np.diff(boot.confidence_intervals())[:, 0] / 2, 1.96 * boot.standard_errors, 1e-4
)
coverage = np.array([c.mean(axis=0) for c in covered.values()])
assert within(np.mean(list(covered.values()), axis=(0, 2)), 0.95, margin=0.03)
assert coverage.min() < 0.85 + 4 * np.sqrt(0.15 * 0.85 / RUNS)

# %% [markdown]
# Call estimates *tied* if their true exponents are equal. Sorting pushes the lowest of several tied
# estimates down, and the highest up. The bootstrap measures
# noise, not bias. So the intervals cover too seldom at those edges of a cluster where the bias is
# largest, and too often in its middle.
#
# (sec-half-normal-check)=
# ### Are the gaps half-normal?
#
# A *quantile-quantile plot* draws sorted values against the quantiles of a law. If they follow the law,
# the points lie on the diagonal.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Two quantile-quantile plots of five gaps each against the half-normal law. The points lie below the diagonal in the middle and above it in the upper tail, near the curve of an exponential law."}, "figure": {"caption": "Each blue curve is one of the five gaps, divided by its scale. They bend away from the half-normal law, towards an exponential one of the same variance. Left: all recordings of Scenario 1. Right: the resamples of one recording of Scenario 2. Compare Figures 2 and 3 of Lucas et al. (2022).", "name": "fig-gap-quantiles"}}
one = quietly(ss.bootstrap_exponents, recordings[2], octaves=OCTAVES, rng=rng)
samples = {
    "observed gaps": study[1]["gaps"],
    "bootstrap gaps": null_gaps(one.resamples),
}
HALF, EXPONENTIAL = stats.halfnorm(), stats.expon(scale=np.sqrt(SHRINK))


def against(values: np.ndarray, law: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the law's quantiles, and each column sorted and divided by its scale."""
    quantiles = law.ppf((np.arange(len(values)) + 0.5) / len(values))
    return quantiles, np.sort(values, axis=0) / scale_of(values)


fig, axes = plt.subplots(1, 2, sharex=True, sharey=True)
for ax, (name, values) in zip(axes, samples.items(), strict=True):
    quantiles, standard = against(values, HALF)
    rival = EXPONENTIAL.ppf(HALF.cdf(quantiles))
    ax.plot(quantiles, standard, color="C0", linewidth=1, alpha=0.7)
    ax.plot(quantiles, rival, color="C1", label="exponential")
    ax.axline((0, 0), slope=1, label="half-normal", **plots.TRUTH)
    ax.set(title=name, xlabel="half-normal quantile")
axes[0].set_ylabel("gap over its scale")
axes[0].legend(loc="upper left")
plt.show()

# %% [markdown]
# Lucas et al. offer the half-normal law as an approximation, and it is no more. Small gaps are more
# common than it says, and so are very large ones, which makes the smallest p-values too small. But about
# 5% of the gaps lie beyond its 5% point, so at that level it serves.

# %% [markdown] tags=["note"]
# **Fine print: how far from half-normal?**
#
# Call the mean vertical distance from a law the *departure*, and compare it with that of samples which
# really are half-normal.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The gaps depart from the half-normal law by more than chance. The last row is what matters to a test.", "name": "tab-gap-departures"}}
def departure(values: np.ndarray, law: Any) -> float:
    quantiles, standard = against(values, law)
    return abs(standard - quantiles[:, None]).mean()


chance, beyond, departures = {}, {}, {}
for name, values in samples.items():
    chance[name] = [departure(HALF.rvs(values.shape, rng), HALF) for _ in range(200)]
    beyond[name] = np.mean(values / scale_of(values) > HALF.isf(0.05), axis=1)
    departures[name] = {
        "from half-normal": departure(values, HALF),
        "by chance": np.mean(chance[name]),
        "from exponential": departure(values, EXPONENTIAL),
        "share beyond the 5% point": beyond[name].mean(),
    }
pd.DataFrame(departures).map("{:.3f}".format)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: they depart, an exponential fits observed gaps better, and the share is within 0.03 of 5%"}
for name, row in departures.items():
    assert row["from half-normal"] > np.mean(chance[name]) + 4 * np.std(chance[name])
    assert within(beyond[name], 0.05, margin=0.03)
    assert name != "observed gaps" or row["from exponential"] < row["from half-normal"]

# %% [markdown]
# (sec-false-discoveries)=
# ### Is the false discovery rate kept?
#
# This is the main promise: on average, at most a share $\alpha = 0.05$ of the cuts fall between equal
# exponents. Here `decisions[s]` holds the cuts in Scenario `s`, with a row for each recording.

# %%
false_shares = {}
for s, hurst in SCENARIOS.items():
    tied = np.diff(hurst) == 0
    false_cuts = decisions[s][:, tied].sum(axis=1)
    false_shares[s] = false_cuts / decisions[s].sum(axis=1).clip(min=1)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Two bar charts by scenario. The false discovery rate is near 0.05 in Scenario 1 and about 0.2 in the others. Tied gaps over their scales are a little under 1 in Scenario 1, and well above it in the others."}, "figure": {"caption": "Left: the promise (dashed) is kept only when all exponents are equal. Whiskers are 95% intervals. Right: the cause. A tied gap over its scale should have a root mean square of 1.", "name": "fig-false-discoveries"}}
sizes = {}
for s, h in SCENARIOS.items():
    tied_gaps = (study[s]["gaps"] / study[s]["scales"])[:, np.diff(h) == 0]
    sizes[s] = np.sqrt(np.mean(tied_gaps**2))

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.9))
runs, colours = pd.DataFrame(false_shares), ["C0", "C1", "C1", "C1"]
left.bar(list(SCENARIOS), runs.mean(), 0.6, yerr=1.96 * runs.sem(), color=colours)
right.bar(list(SCENARIOS), list(sizes.values()), 0.6, color=colours)
for ax, ideal, title in [
    (left, 0.05, "false discovery rate"),
    (right, 1, "tied gap / scale"),
]:
    ax.axhline(ideal, **plots.TRUTH)
    ax.set(xlabel="scenario", ylabel=title, xticks=list(SCENARIOS))
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: where exponents differ the rate is about 0.2, and Bonferroni's rule does not mend it"}
overall = np.mean([false_shares[s] for s in DIFFERING], axis=0)
assert 0.17 < overall.mean() < 0.27
for s in DIFFERING:  # Scenario 4 is lowest, some four standard errors above this bound
    assert false_shares[s].mean() > 3 * 0.05
    assert sizes[s] > 1.1
cuts = study[3]["p"] <= 0.05 / (M - 1)
bonferroni = np.mean(cuts[:, [0, 2, 4]].sum(axis=1) / cuts.sum(axis=1).clip(1))
assert 0.05 < bonferroni < 0.2 + 1 / np.sqrt(RUNS)

# %% [markdown]
# Lucas et al. measure the rate only in Scenario 1, and there it is kept. But once the exponents differ,
# **about a fifth of the cuts are false**, where $\alpha$ promises a twentieth. A stricter rule does not
# mend that, for the p-values themselves are too small.
#
# Why? Centring makes a world in which *all six* exponents are equal, and six estimates crowded round one
# value leave small gaps. Two or three tied estimates, away from the others, leave larger ones. You can
# see it with plain normal numbers.

# %%
for crowd in [6, 3, 2]:
    estimates = np.sort(rng.standard_normal((10_000, crowd)))
    print(f"{crowd} tied: the mean gap is {np.diff(estimates).mean():.1f}")

# %% [markdown]
# So the bootstrap's gaps have much the same shape whatever the truth, but their scale is right only when
# all exponents are equal. The authors' toolbox itself describes this bootstrap as reproducing that case,
# and adds a test that does not centre. [A later chapter](18_any_mixing.py) tries it.

# %% [markdown] tags=["note"]
# (sec-false-alarms)=
# **Against the paper: false alarms, and a slip in the slides**
#
# In Scenario 1 every rejection is false, so the false discovery rate is the chance of any alarm. Our rates
# are like the paper's, if a little lower. The slides (Lucas et al., 2021) *multiply* the variance by
# $1 - 2/\pi$ where (8) divides. That makes each scale $1 - 2/\pi \approx 0.36$ times what it should be, and
# most recordings would raise an alarm. It is a misprint: the paper divides, and so does the authors'
# [`BSHalfNormalTest.m`](https://github.com/charlesglucas/ofbm_tools/blob/03b986d/include/BSHalfNormalTest.m)
# (commit 03b986d).

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The chance of any alarm in Scenario 1, at three levels.", "name": "tab-false-alarms"}}
null, PRINTED = study[1], {0.01: 0.02, 0.05: 0.06, 0.10: 0.11}
slides_p = 2 * stats.norm.sf(null["gaps"] / (SHRINK * null["scales"]))
alarms = {
    alpha: [step_up(p, alpha).any(axis=1) for p in (null["p"], slides_p)]
    for alpha in PRINTED
}
rows = {alpha: [PRINTED[alpha], *map(interval, alarms[alpha])] for alpha in PRINTED}
pd.DataFrame(rows, ["printed", "ours", "slides' formula"]).T.rename_axis("α")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: ours match, and lie below $\\alpha + 0.04$; the slides' are over $5 \\alpha$"}
for alpha, printed in PRINTED.items():
    ours, slides = alarms[alpha]
    error = np.sqrt(printed * (1 - printed) * (1 / RUNS + 1 / 1000))  # of both studies
    assert abs(ours.mean() - printed) < 4 * error and slides.mean() > 5 * alpha
    assert ours.mean() + 1.96 * stats.sem(ours) < alpha + 0.04

# %% [markdown] tags=["note"]
# The missing step-up of (10) does not explain the false cuts in the other scenarios. We use the full rule,
# and it seldom changes a decision.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The false discovery rate at the level 0.05, and two shares of the recordings.", "name": "tab-false-discoveries"}}
rows = {
    f"Scenario {s}": {
        "false discovery rate": interval(false_shares[s]),
        "labels all right": interval((decisions[s] == (np.diff(h) > 0)).all(axis=1)),
        "(10) differs": interval(
            (as_printed(study[s]["p"]) != decisions[s]).any(axis=1)
        ),
    }
    for s, h in SCENARIOS.items()
}
pd.DataFrame(rows).T

# %% [markdown] tags=["note"]
# (sec-count-scales)=
# **Against the paper: which octaves give their Table 1?**
#
# Their Table 1 compares, in Scenario 1, the scale of the gaps over recordings with the
# bootstrap's scale (its mean and standard deviation). We compute both at the stated octaves, and on a
# tenth of the runs at octaves 6 to 11.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The scales of the five gaps, multiplied by 100.", "name": "tab-gap-scales"}}
means = np.array([1.65, 1.10, 0.99, 1.07, 1.51])
spreads = np.array([0.13, 0.07, 0.06, 0.06, 0.09])
written = np.vectorize("{:.2f} ± {:.2f}".format)
rows = {
    ("printed", "recordings"): [1.65, 1.16, 1.01, 1.06, 1.49],
    ("printed", "bootstrap"): written(means, spreads),
}
for name, run, factor in [
    ("8-11", null, 100),
    ("6-11", study["wider"], 100),
    ("8-11, slides", null, 100 * SHRINK),
]:
    sigma = factor * run["scales"]
    rows[name, "recordings"] = factor * scale_of(run["gaps"])
    rows[name, "bootstrap"] = written(sigma.mean(axis=0), sigma.std(axis=0, ddof=1))
pd.DataFrame(rows, ranks[:-1]).T.add_prefix("m = ")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: ours are over twice the printed scales, and both explanations come close"}
assert (100 * null["scales"].mean(axis=0) > 2 * means).all()
for sigma in (study["wider"]["scales"], SHRINK * null["scales"]):
    np.testing.assert_allclose(100 * sigma.mean(axis=0), means, 0.12 + 0.4 / FEW**0.5)

# %% [markdown] tags=["note"]
# At the stated octaves the bootstrap's scales are near the true ones, which is the table's message,
# though most run a little high. But both are between two and three times the printed
# values. The text once calls the first row a standard deviation; that reading multiplies ours by
# $\sqrt{1 - 2/\pi} \approx 0.6$, which is not enough. Octaves 6 to 11, with four times the coefficients,
# come close to the table.
#
# There is a second explanation. The slides print nearly the same table, and their formula, used in
# both rows at the stated octaves, comes close to it too. The means cannot tell the two explanations
# apart, and the standard deviations favour the finer octaves. Either way, these are not the scales
# with which we reproduced their Table 2.

# %% [markdown]
# (sec-count-mixing)=
# ## What the mixing does
#
# So far $W$ has been orthogonal. That is as good as no mixing at all.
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
# Real sensors have no reason to be so kind. Lucas et al. make no claim about their scores under other
# mixings, so this is our own question. We try a *mild* $W$, in which each source leaks a little into the
# other channels, and a harsher *Gaussian* one, with independent standard normal entries.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Adjusted Rand index in Scenarios 2 to 4. Against an orthogonal mixing, a mild mixing scores lower, a Gaussian one lower still, and one more octave higher."}, "figure": {"caption": "Where exponents differ, even a mild mixing lowers the average score, and a Gaussian one lowers it further. Under an orthogonal mixing, one more octave is a clear gain. Whiskers are 95% intervals.", "name": "fig-count-mixing"}}
ari = {
    "orthogonal, octaves 7 to 11": [
        scores("ARI", s, decisions["finer", s]) for s in DIFFERING
    ],
    "orthogonal": [scores("ARI", s, decisions[s]) for s in DIFFERING],
    "mild": [scores("ARI", s, decisions["mild", s]) for s in DIFFERING],
    "Gaussian": [scores("ARI", s, decisions["Gaussian", s]) for s in DIFFERING],
}
fig, ax = plt.subplots(figsize=(7, 3.2))
for k, (name, runs) in enumerate(ari.items()):
    places, error = np.add(DIFFERING, 0.2 * k - 0.3), 1.96 * stats.sem(runs, axis=1)
    colour = ["C5", "C0", "C4", "C1"][k]
    ax.bar(places, np.mean(runs, axis=1), 0.19, yerr=error, color=colour, label=name)
ax.set_xticks(DIFFERING, [f"Scenario {s}" for s in DIFFERING])
ax.set(ylabel="ARI", ylim=(0, 1))
fig.legend(loc="outside upper center", ncols=4, columnspacing=1.2, handlelength=1.2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: over the three scenarios, both mixings lose and one more octave gains"}
finer, usual, mild, gaussian = (np.mean(runs, axis=0) for runs in ari.values())
comparisons = [(usual, mild, 0), (usual, gaussian, 0.15), (finer, usual, 0.03)]
for better, worse, least_gain in comparisons:
    # A tenth of the usual runs share their sources with the others, so this errs high.
    error = np.hypot(stats.sem(better), stats.sem(worse))
    assert better.mean() - worse.mean() - 1.96 * error > least_gain

# %% [markdown]
# The eigenvalues follow their power laws only in the limit of coarse octaves. Before that, they blend the
# sources. [Counting under any mixing](18_any_mixing.py) takes up this problem.

# %% [markdown] tags=["note"]
# **Fine print: the authors' mixings, and ours**
#
# The paper draws one invertible $W$ at random, and does not print it. It is orthogonal in the authors'
# demonstration data,
# [`result_estimbc_sizeH6.mat`](https://github.com/charlesglucas/ofbm_tools/blob/1bbcaf9/data/result_estimbc_sizeH6.mat)
# (commit 1bbcaf9). With such a mixing we reproduce their Table 2, so it probably describes one. The mild one is that of their
# [`demo_synthesis.m`](https://github.com/charlesglucas/ofbm_tools/blob/e45895b/examples/demo_synthesis.m)
# (commit e45895b): 1 on the diagonal, the other entries uniform on $(-0.5, 0.5)$, and each column
# scaled to length 1. We draw a new mild and a new Gaussian $W$ for each recording. To save time, these and
# the extra octave use a tenth of the runs, and 200 resamples.

# %% [markdown]
# ## Exchange rates, and their volatility
#
# We end on real data: the European Central Bank's daily rates from 1999 to 2025, for the dollar, the yen,
# the pound and the Swedish krona against the euro. The log rates are paths. The absolute returns, a
# measure of volatility, are like increments, so they need `kind="increments"`.

# %%
rates = np.log(data.exchange_rates()[["USD", "JPY", "GBP", "SEK"]])
volatility = rates.diff().iloc[1:].abs()

# %% [markdown]
# Always look at the log-scale diagram before you count.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Log-scale diagrams of four exchange rates and of their volatility. The rates lie on four parallel lines. The volatility's points bend gently, and lie above their lines at the finest octaves."}, "figure": {"caption": "The rates lie near parallel lines. The volatility's points bend gently, so its exponents will depend on the range.", "name": "fig-rates-diagrams"}}
fig, axes = plt.subplots(1, 2, figsize=(7, 3.8))
plots.log_scale_diagram(rates, ax=axes[0]).set_title("log rates")
plots.log_scale_diagram(volatility, ax=axes[1], kind="increments")
axes[1].set_title("volatility")
for ax in axes:
    ax.legend(loc="upper left", reverse=True, handletextpad=0)
plt.show()

# %% [markdown]
# So we count on three ranges. As a control we shuffle the days, which keeps the sizes of the absolute
# returns and destroys their memory.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Four exponents with intervals for each range of octaves. Those of the log rates stay near one half. Those of volatility climb with the range, and lie above those of shuffled volatility."}, "figure": {"caption": "The four exponents on each range, with 95% intervals, and the count above them. The rates stay near $1/2$ (dashed). The volatility's exponents climb with the octaves.", "name": "fig-rates-exponents"}}
shuffled = rng.permutation(volatility.to_numpy()).T
RANGES = [(2, 5), (3, 7), (5, 8)]
series = {
    "log rates": (rates, "path", RANGES),
    "volatility": (volatility, "increments", RANGES),
    "shuffled": (shuffled, "increments", [(3, 7)]),
}
fits = {}
fig, axes = plt.subplots(1, 3, sharey=True, width_ratios=[3, 3, 1])
for ax, (name, (z, kind, ranges)) in zip(axes, series.items(), strict=True):
    for k, octaves in enumerate(ranges):
        fit = fits[name, octaves] = analyse(z, rng, kind=kind, octaves=octaves)
        places = k + np.linspace(-0.24, 0.24, 4)
        ax.errorbar(places, fit["hurst"], 1.96 * fit["errors"], fmt="o", color="C0")
        ax.text(
            k, 1.38, 1 + step_up(fit["p"]).sum(), ha="center", color="C1", weight="bold"
        )
    ax.axhline(0.5, **plots.TRUTH)
    ax.set_xticks(range(len(ranges)), ["{} to {}".format(*r) for r in ranges])
    ax.set(
        title=name, xlabel="octaves", xlim=(-0.5, len(ranges) - 0.5), ylim=(0.2, 1.5)
    )
axes[0].set_ylabel("exponent")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the rates have one exponent near $1/2$; the volatility's beat the shuffle, and climb"}
level = {key: fit["hurst"].mean() for key, fit in fits.items()}
assert abs(level["log rates", (3, 7)] - 0.5) < 0.05
assert not step_up(fits["log rates", (3, 7)]["p"]).any()
assert level["volatility", (3, 7)] > level["shuffled", (3, 7)] + 0.1
assert level["volatility", (5, 8)] > level["volatility", (2, 5)] + 0.2

# %% [markdown]
# The log rates give one exponent near $1/2$, as random walks would. That does not prove the four
# equal: with intervals this wide, a difference of several hundredths would go unseen.
#
# The volatility has memory, for on octaves 3 to 7 its exponents lie well above those of the shuffled days. But they climb
# with the octaves, until one passes 1. No $M$-fBm does that. Absolute returns look more like noise plus a
# slow, persistent part, and they are far from normal. So the data support neither one value of $H$ for
# volatility, nor the second cluster that the coarsest range can suggest. For noisy data of your own, use
# [the robust count](#sec-robust-count), `count_exponents(y, method="robust")`.
#
# ## What we found
#
# - The block bootstrap gives usable error bars from one recording, if all channels share the blocks.
#   They cover too seldom at the edges of a cluster, where the estimates are biased.
# - The published false-alarm rates and scores hold, with an orthogonal mixing. With three clusters
#   the true count is the most frequent at $\alpha = 0.05$, but comes only about half the time.
# - The method keeps its level when all exponents are equal. When they are not, its false discovery rate
#   is about four times $\alpha = 0.05$. Trust "more than one" further than the count itself.
# - A finding of our own: where exponents differ, a mild mixing lowers the score, and a Gaussian one
#   lowers it further.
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
  > No gap was found among them. A small one would go unseen.

Why does the method make too many false cuts when the exponents differ?
+ Its scales come from a world in which all six are tied.
  > Six tied estimates crowd together. Two tied ones leave a wider gap by chance.
- It makes five tests, and does not allow for their number.
  > The step-up rule allows for that, but it needs sound p-values.
- The gaps are not exactly half-normal.
  > They are not in Scenario 1 either, and there the level is kept.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Step up by hand
# :label: ex-step-up-by-hand
# Five gaps have the p-values 0.025, 0.4, 0.015, 0.028 and 0.7. Find the labels at $\alpha = 0.05$ under
# the step-up rule. Find them again if we reject only the p-values that are under their own bounds. Then
# show that the two rules always have the same false-alarm rate in Scenario 1.
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-step-up-by-hand
# :class: dropdown
# :::
# The three smallest p-values, 0.015, 0.025 and 0.028, have the bounds 0.01, 0.02 and 0.03, and only the
# third is under its own. The step-up rule rejects all three, at gaps 1, 3 and 4: the labels are 0, 1, 1, 2, 3, 3.
# The other rule cuts only at gap 4, and gives 0, 0, 0, 0, 1, 1. Each rule rejects something exactly
# when some p-value is under its bound, and in Scenario 1 that event is the false alarm.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A stricter rule
# :label: ex-bonferroni
# Bonferroni's rule rejects where $p_m \le \alpha / (M - 1)$. Write `strict_rate(p, tied, alpha)`, which
# returns its false discovery rate over many recordings. If you have run the study, try it on
# `study[3]["p"]` at $\alpha = 0.05$. Does it keep the promise?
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
# Take the false share in each recording, and then the mean. In Scenario 3 the rate falls a little, and
# stays well above 0.05. No rule for combining p-values mends those that are too small.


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
# Each resample is then the octave itself, turned round the circle. Only the edges of the windows move,
# so the resamples are nearly alike and the standard errors collapse. Almost any gap would look real. A
# block must be longer than the dependence, and much shorter than the data.


# %% tags=["solution"]
def block_errors(details: list[np.ndarray], block: int) -> np.ndarray:
    stars = [exponents([resample(d, block) for d in details]) for _ in range(200)]
    return np.std(stars, axis=0, ddof=1)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: short blocks give the library's errors, and whole octaves far smaller ones"}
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
