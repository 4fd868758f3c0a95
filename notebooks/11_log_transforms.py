# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Logarithmic transforms
#
# Fifty noisy paths come from five processes, and one of them has some fifty times the variance of another.
# When numbers differ by such factors, we usually compare their logarithms. Should we do that with covariances?
#
# Peng, Rao and Zhao (2018a, Section 3) say yes, and the idea is a good one. But a covariance can be negative,
# or zero, and near zero the logarithm is unbounded. This chapter arrives at a simple rule: **take the
# logarithm of the variances, and of nothing else.**
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - cluster paths whose variances differ by large factors;
# - explain why the logarithm of an estimated covariance need not converge;
# - test, by shuffling, whether a method uses the memory of the paths or only their variance.
#
# You need [fractional Gaussian noise](03_hurst_exponent.py) (fGn), the [dissimilarity](08_dissimilarity.py)
# and [Algorithm 1](09_offline.py). The sections marked optional can be skipped.
# :::

# %% tags=["hide-cell"]
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import toeplitz
from scipy.special import softmax
from scipy.stats import multivariate_normal

import selfsim as ss
from selfsim import plots, processes, studies
from selfsim_book import check, explore, quiz

RUNS = 60  # long paths get a quarter as many
SEED = 7
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 2)

HURST = np.array(studies.PARAMETERS["fgn"])
MESH = 1 / 150


def clearly_positive(runs: np.ndarray) -> bool:
    """Is the mean more than four standard errors above 0?"""
    return runs.mean() > 4 * runs.std(ddof=1) / np.sqrt(len(runs))


# %% [markdown]
# ## Why take a logarithm?
#
# We test on the authors' *fGn study*. It has ten paths for each Hurst exponent $H = 0.3, 0.4, \dots, 0.7$.
# A path has 150 values, and the *mesh*, or time between two values, is $\Delta = 1/150$. The variance of
# fGn at that mesh is $\Delta^{2H}$.

# %%
paths, truth = studies.draw("fgn", 150, mesh=MESH, rng=rng)
variances = paths.var(axis=1)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Sample variances of fifty paths against the Hurst exponent. On a linear axis one group is widely spread and three are squeezed near zero. On a log axis the five groups are evenly spaced and equally tight."}, "figure": {"caption": "The sample variances of the fifty paths, on a linear and on a logarithmic scale. The logarithm spaces the five groups evenly, and gives them the same spread.", "name": "fig-log-variances"}}
grid = np.linspace(0.28, 0.72, 50)
fig, axes = plt.subplots(1, 2, figsize=(7, 2.6))
for ax, scale in zip(axes, ["linear", "log"], strict=True):
    ax.plot(grid, MESH ** (2 * grid), **plots.TRUTH, label=r"$\Delta^{2H}$")
    ax.plot(HURST[truth], variances, "_", markersize=14, label="a path")
    ax.set(title=f"{scale} scale", xlabel="Hurst exponent $H$", yscale=scale)
axes[0].set_ylabel("variance")
axes[1].legend()
plt.show()

# %% [markdown]
# On the linear scale, the spread within the group $H = 0.3$ exceeds the distances between the last three
# groups. Algorithm 1 picks centres that are far apart, so it will split that group and merge the others. The
# logarithm cures this. The standard error of a sample variance is proportional to the variance, and a
# logarithm turns equal ratios into equal differences. It is a *variance-stabilising transform*.
#
# Can we do the same at every lag? An autocovariance of fGn is $\gamma(k) = \Delta^{2H} \rho(k)$, where
# the autocorrelation $\rho(k)$ does not depend on the mesh. So
#
# $$
# \log |\gamma(k)| = 2H \log \Delta + \log |\rho(k)|.
# $$ (eq-log-covariance)
#
# On a fine mesh the first term is large, and linear in $H$, which is just what clustering needs. The
# difficulty is in the second term: at lags $k \ge 1$, $\rho(k)$ is negative for $H < 1/2$, and zero for $H = 1/2$.
#
# (sec-three-transforms)=
# ## Three transforms
#
# We compare three ways to take the logarithm of a covariance matrix. All start from the natural logarithm
# $\log |v|$ of an entry $v$, with the convention that $\log 0 = 0$.
#
# - **`log-star`** replaces every entry $v$ by $\log^* v = \operatorname{sign}(v) \log |v|$. This is the formula
#   printed in Peng, Rao and Zhao (2018a), (57)-(58), and in Peng, Rao and Zhao (2018b), (59).
# - **`log-abs`** drops the signs, and keeps only the first column. This is what the authors' code computes, in
#   [`dist_ts_log.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/80e42b1/dist_ts_log.m).
# - **`log-corr`** is this book's proposal. It has log variances on the diagonal, and correlations elsewhere.


# %%
def log_modulus(v: np.ndarray) -> np.ndarray:
    return np.log(np.where(v == 0, 1, abs(v)))


def log_star(v: np.ndarray) -> np.ndarray:
    return np.sign(v) * log_modulus(v)


def log_abs(v: np.ndarray) -> np.ndarray:
    return log_modulus(v[:, :1])


def log_corr(v: np.ndarray) -> np.ndarray:
    sd = np.sqrt(np.where(np.diag(v) > 0, np.diag(v), 1))
    correlations = v / np.outer(sd, sd)
    return np.where(np.eye(len(v)), log_modulus(v), correlations)


# %% [markdown]
# To compare two paths, we transform their sample covariance matrices before we subtract them. Recall that
# $\hat\nu_{m,l}$ is the sample covariance matrix of segments of $m$ consecutive values, estimated from the
# $l$-th value of the path onwards. We call $l$ the *offset*.
#
# :::{prf:definition} Transformed dissimilarity
# :label: def-transforms
# Let $g$ map a covariance matrix $\nu$ to another matrix. The *transformed dissimilarity* of two paths is
#
# $$
# \begin{aligned}
# \hat d(x, y) = {} & \sum_{m=1}^{m_n} \sum_{l=1}^{n-m+1} w_m w_l \\
# & \times \big\| g(\hat\nu_{m,l}(x)) - g(\hat\nu_{m,l}(y)) \big\|_F .
# \end{aligned}
# $$
#
# There is no term for the means. For processes, $d(X, Y)$ has the true matrices and infinite sums. The
# logarithm of 0, and a correlation with a zero variance, are taken to be 0.
# :::
#
# We call each version of the dissimilarity a *measure*. In the library, a `Measure` names the transform, and
# `"identity"` means no transform. The option `"central"` asks for central moments, that is, for covariances. Here
# we compare a path with $H = 0.3$ and one with $H = 0.4$.

# %%
measure = ss.Measure("central", "log-corr")
print(f"{ss.dissimilarity(paths[0], paths[1], measure):.2f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the definition, summed literally, agrees with the library for each transform; `log-corr` ignores a shift of the mean, which the default measure sees"}
TRANSFORMS = {
    "identity": lambda v: v,
    "log-star": log_star,
    "log-abs": log_abs,
    "log-corr": log_corr,
}
MEASURES = {name: ss.Measure("central", name) for name in TRANSFORMS}


def weight(j: int) -> float:
    return 1 / (j * (j + 1))


def literal(x: np.ndarray, y: np.ndarray, g: Callable) -> float:
    def nu(path: np.ndarray, m: int) -> np.ndarray:
        return np.atleast_2d(np.cov(sliding_window_view(path, m).T, bias=True))

    return sum(
        weight(m) * weight(i + 1) * np.linalg.norm(g(nu(x[i:], m)) - g(nu(y[i:], m)))
        for m in range(1, int(np.log(len(x))) + 1)
        for i in range(len(x) - m + 1)
    )


x, y = paths[:2, :40]
for name, g in TRANSFORMS.items():
    assert np.isclose(literal(x, y, g), ss.dissimilarity(x, y, MEASURES[name]))
assert ss.dissimilarity(x, x + 5, measure) < 1e-6 and ss.dissimilarity(x, x + 5) > 1

# %% [markdown]
# (sec-log-star-order)=
# ## What log-star does to a number
#
# The factor $\operatorname{sign}(v)$ is meant to keep a covariance's sign, so that values that are farther apart
# stay farther apart. {numref}`fig-log-star-graph` shows that $\log^*$ keeps neither the signs nor the order.

# %% tags=["hide-input"] mystnb={"image": {"alt": "The graph of log-star. It rises to plus infinity left of zero and starts from minus infinity right of zero. The points at minus 2 and at one half have the same height."}, "figure": {"caption": "Log-star is discontinuous at 0, where it jumps from plus to minus infinity. It also gives $-2$ and $1/2$ the same value.", "name": "fig-log-star-graph"}}
v, twins = np.geomspace(0.01, 3, 200), np.array([-2, 0.5])
fig, ax = plt.subplots(figsize=(5.5, 2.6))
ax.axvspan(-1, 1, color="0.92", label="sign reversed")
for branch in (-v, v):
    ax.plot(branch, log_star(branch), color="C0")
ax.plot(twins, log_star(twins), "o:", color="C1", label="equal values")
ax.set(xlabel="covariance $v$", ylabel=r"$\log^* v$")
ax.legend(loc="upper left", borderaxespad=0, handlelength=1.2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: two values merge, small ones change sign, and tiny ones of opposite sign end far apart"}
assert np.isclose(*log_star(twins))
assert log_star(0.01) < 0 < log_star(-0.01)
assert abs(log_star(1e-6) - log_star(-1e-6)) > 10 * abs(log_star(1) - log_star(-1))

# %% [markdown]
# For $|v| < 1$, which covers every covariance in the fGn study, the logarithm is negative, so the sign is
# *reversed*. The function is not monotone, so different covariances can get the same value. Worst of all, two
# tiny covariances of opposite sign, which are almost equal, get huge values of opposite sign.
#
# (sec-log-star-consistency)=
# ## Log-star is not consistent
#
# An estimator is *consistent* if it converges to the true value as the paths grow. The discontinuity at 0
# spoils that, because an estimate of a zero covariance falls on either side of 0. In
# {numref}`fig-log-star-near-zero`, forty paths of one process each estimate the covariance at lag 1. Compare
# the lengths 100 and 10,000 at a true covariance of 0, as for white noise, and then look at a true covariance of
# 0.05.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "On longer paths the estimates always come closer together (left). At a true covariance of 0, their log-star values move apart (right). At 0.05 these converge too, once the paths are so long that no estimate is negative.", "name": "fig-log-star-near-zero"}}
SIZES, COVARIANCES = [100, 300, 1000, 3000, 10_000], [0, 0.05, 0.3]
estimates = {}
for c in COVARIANCES:  # AR(1) paths of variance 1, whose covariance at lag 1 is c
    z = ss.ar1(c, SIZES[-1] + 1, n_paths=200, rng=rng) * np.sqrt(1 - c**2)
    products = z[:, 1:] * z[:, :-1]
    estimates |= {(c, n): products[:, :n].mean(axis=1) for n in SIZES}

fig, (left, right) = plt.subplots(1, 2, sharex=True, figsize=(7, 2.6))
left.set(title="estimated covariance", xlabel="path", xlim=(0, 41), ylim=(-0.35, 0.8))
right.set(title=r"$\log^*$ of the estimate", xlabel="path", ylim=(-10, 10))


def mean_distance(values: np.ndarray) -> float:
    return abs(values - values[:, None]).sum() / (len(values) * (len(values) - 1))


def draw(n: int, c: float) -> str:
    v, path = estimates[c, n][:40], np.arange(1, 41)
    for ax, g in [(left, np.asarray), (right, log_star)]:
        ax.axhline(g(c), label="truth", **plots.TRUTH)
        ax.plot(path[v > 0], g(v[v > 0]), "o", color="C0", label="positive")
        ax.plot(path[v < 0], g(v[v < 0]), "s", color="C1", label="negative")
    left.legend(loc="upper left", ncols=3, columnspacing=0.8, handlelength=0.9)
    return (
        f"On average two estimates are {mean_distance(v):.3f} apart, "
        f"and their log* values {mean_distance(log_star(v)):.2f}."
    )


explore(
    fig,
    draw,
    {"length": SIZES, "true covariance": COVARIANCES},
    panels=[(100, 0), (10_000, 0), (10_000, 0.05)],
    alt="Forty estimates of one covariance, and their log-star values.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: over 200 paths, the estimates converge, and so do their log* values, except at 0"}
for c in COVARIANCES:
    few, many = estimates[c, 100], estimates[c, 10_000]
    assert mean_distance(many) < mean_distance(few) / 5
    growth = mean_distance(log_star(many)) / mean_distance(log_star(few))
    assert growth > 1.3 if c == 0 else growth < 0.3

# %% [markdown]
# For white noise, the better the estimate, the farther its $\log^*$ lies from the truth. An estimate from $n$
# values has a size of about $1/\sqrt n$, and a random sign. So its $\log^*$ is near $+\frac12 \log n$ or
# $-\frac12 \log n$, with equal chances. The authors argue that $\hat d \to d$ because $\log^*$ is continuous
# except at 0. But white noise, $H = 1/2$, is one of their five groups. (Below, convergence *in probability*
# means that the chance of missing the limit by any fixed amount tends to 0.)
#
# :::{prf:proposition} Inconsistency of `log-star` and `log-abs`
# :label: prop-log-star-inconsistent
# Let $x$ and $y$ be independent paths of one Gaussian white noise, so that $d = 0$. Under `log-star`
# there is a $c > 0$ such that $\hat d(x, y) > c \log n$ with a probability that stays above $0.49$ for
# large $n$. Under `log-abs`, too, $\hat d(x, y)$ does not tend to 0 in probability.
# :::
#
# :::{prf:proof}
# No term of $\hat d$ is negative, so look at one entry: the lag-1 covariance in the term $m = 2$,
# $l = 1$. By the central limit theorem its estimates are close to $\gamma(0)\, \xi / \sqrt n$ and
# $\gamma(0)\, \xi' / \sqrt n$, for independent standard normal $\xi$ and $\xi'$. The log of either estimate's
# size is $-\frac12 \log n$ plus a random term that does not grow with $n$. With probability $1/2$ in the
# limit their signs differ, and then their values of $\log^*$ are about $\log n$ apart. Under `log-abs`
# the $\log n$ cancels, but $\log |\xi / \xi'|$ remains, and it does not shrink.
# :::
#
# ## The repair
#
# A variance is positive and depends on the units, so it suits a logarithm. A correlation has no units and may
# be zero, so it is best left alone. That is what `log-corr` does. It loses nothing, since the matrix can be
# rebuilt from its variances and correlations, and it is continuous wherever the variances are positive.
#
# Under a consistent measure, the dissimilarity of two paths of one process tends to 0 as they grow. We test
# that on white noise, and also on fGn with $H = 0.7$, which has no zero covariance.


# %% tags=["hide-input"] mystnb={"image": {"alt": "The dissimilarity of two paths of one process against their length. For white noise, log-star rises, log-abs creeps up, and identity and log-corr fall. For H equal to 0.7 all four fall in the end."}, "figure": {"caption": "The dissimilarity of two paths of one process. On white noise (left) it grows under `log-star`, and does not fall under `log-abs`. It falls under `log-corr` and `identity`, whose curves nearly coincide. Bands are two standard errors.", "name": "fig-log-consistency"}}
def same_process(rng: np.random.Generator) -> dict:
    found = {}
    for hurst in (0.5, 0.7):
        paths = ss.fgn(hurst, lengths[-1], n_paths=8, rng=rng)
        for name, measure in MEASURES.items():
            d = [ss.pairwise_dissimilarity(paths[:, :n], measure) for n in lengths]
            found[hurst, name] = np.sum(d, axis=(1, 2)) / (8 * 7)  # the mean over pairs
    return found


lengths = np.array([50, 200, 800, 3200])
distances = studies.monte_carlo(same_process, RUNS // 2, rng=rng)

fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.8))
for (hurst, name), runs in distances.items():
    ax, marker = axes[int(hurst > 0.5)], "os^D"[list(MEASURES).index(name)]
    plots.band(lengths, runs, ax=ax, marker=marker, label=name)
    ax.set(title=f"$H = {hurst}$", xlabel="length $n$", xscale="log", yscale="log")
axes[0].set_ylabel(r"dissimilarity $\hat d$")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: from 50 to 3,200 values, $\\hat d$ falls by over half under `identity` and `log-corr`, and under every measure at $H = 0.7$; on white noise it does not under `log-star` or `log-abs`"}
short, long = ({key: runs[:, k] for key, runs in distances.items()} for k in (0, -1))
assert clearly_positive(long[0.5, "log-star"] - short[0.5, "log-star"])
assert clearly_positive(long[0.5, "log-abs"] - short[0.5, "log-abs"] / 2)
for g in ["identity", "log-corr"]:
    assert clearly_positive(short[0.5, g] / 2 - long[0.5, g])
assert all(clearly_positive(short[0.7, g] / 2 - long[0.7, g]) for g in TRANSFORMS)

# %% [markdown]
# With $H = 0.7$ all four measures fall, as the authors' argument predicts. On white noise, `log-corr` is the
# only one of the three logarithmic measures that falls. It is consistent, as
# [an optional section](#sec-log-corr-proof) proves.
#
# :::{prf:theorem} Consistency of `log-corr`
# :label: thm-log-corr
# Let $X$ and $Y$ be stationary Gaussian processes with positive variances, whose autocovariances are
# $O(k^{-\beta})$ for some $\beta > 0$, as those of fGn and AR(1) are. Take the usual weights
# $w_j = 1/(j(j+1))$, and $m_n = \lfloor \ln n \rfloor$. Under `log-corr`, $d(X, Y)$ is then finite, and
# $\hat d(x, y) \to d(X, Y)$ in probability.
# :::
#
# So Algorithm 1 with `log-corr` is [weakly consistent](09_offline.py) on such processes: the chance that it
# finds the true groups tends to 1, *provided that the groups differ in covariance*. No transformed measure has
# a term for the means, so groups that differ only in their means are at $d = 0$, and cannot be told apart.
#
# (sec-log-table)=
# ## What it does to the clusters
#
# We now compute the [misclassification rate](#sec-misclassification) of Algorithm 1 on the fGn study. The authors
# report that their logarithm lowers it by 30% on average.


# %%
def rate(paths: np.ndarray, truth: np.ndarray, measure: ss.Measure) -> float:
    d = ss.pairwise_dissimilarity(paths, measure)
    return ss.misclassification_rate(truth, ss.cluster_offline(d, 5))


# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rates of four measures on paths of 150 and of 2000 values. Identity and log-star have the longest bars, log-abs is shorter, and log-corr is near zero."}, "figure": {"caption": "Algorithm 1 on the fGn study. `log-star` misplaces about half the paths at either length, and `log-corr` almost none. Whiskers are two standard errors.", "name": "fig-log-rates"}}
def errors(n: int, mesh: float, shuffle: bool = False) -> pd.DataFrame:
    def trial(rng: np.random.Generator) -> dict:
        paths, truth = studies.draw("fgn", n, mesh=mesh, rng=rng)
        paths = rng.permuted(paths, axis=1) if shuffle else paths
        return {name: rate(paths, truth, measure) for name, measure in MEASURES.items()}

    runs = RUNS if n < 1000 else RUNS // 4
    return pd.DataFrame(studies.monte_carlo(trial, runs, rng=rng))


cases = {n: errors(n, MESH) for n in (150, 2000)}
fig, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7, 2.2))
for ax, (n, runs) in zip(axes, cases.items(), strict=True):
    drawn = ax.barh(runs.columns, runs.mean(), xerr=2 * runs.sem(), color=plots.COLOURS)
    ax.bar_label(drawn, fmt="%.2f", padding=3)
    ax.set(title=f"{n} values", xlabel="misclassification rate", xlim=(0, 0.8))
axes[0].invert_yaxis()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the ranking of the measures; `log-star` misplaces over 40% and `log-corr` under 5%"}
for runs in cases.values():
    assert clearly_positive(runs["identity"] - runs["log-corr"])
    assert clearly_positive(runs["log-star"] - runs["log-abs"])
    assert clearly_positive(runs["log-star"] - 0.4)
    assert clearly_positive(0.05 - runs["log-corr"])
assert clearly_positive(cases[150]["identity"] - cases[150]["log-abs"])
assert clearly_positive(cases[150]["log-abs"] - cases[150]["log-corr"])

# %% [markdown]
# Under `log-star` the paths of white noise are far from one another, so Algorithm 1 picks several of them as
# centres, and has too few left for the other groups. On 150 values `log-abs` does much better than no
# transform. So the gain that the authors report is real, and it is due to the transform in their code.
# The [appendix](#sec-fgn-study) finds the same with the settings of their script.
#
# (sec-variance-test)=
# ## Too good to be true?
#
# Can 150 values really tell $H = 0.5$ from $H = 0.6$ so surely? {numref}`fig-log-variances` told the groups
# apart by their variances alone, so we try two control experiments. *Shuffling* each path in time destroys its
# memory, and keeps its variance. The mesh $\Delta = 1$ gives every group the variance 1, and keeps the memory.
# Predict which of the two raises the misclassification rate.

# %%
shuffled = rng.permuted(paths, axis=1)
unit_variance, _ = studies.draw("fgn", 150, mesh=1, rng=rng)
measure = ss.Measure("central", "log-corr")
print(f"no memory:       {rate(shuffled, truth, measure):.0%} wrong")
print(f"equal variances: {rate(unit_variance, truth, measure):.0%} wrong")

# %% [markdown]
# Is the failure at equal variances the method's fault? To find out, we give a classifier what no clustering
# has: the five true models. This *Bayes classifier* assigns each path to the model under which it has the
# highest likelihood. With groups of equal size no rule errs less often, and its rate is called the Bayes
# error, or *Bayes limit* (Devroye, Györfi and Lugosi, 1996). We estimate it by simulation.
# {numref}`tab-log-controls` then repeats both control experiments many times, under each measure.


# %% tags=["hide-input"] mystnb={"table": {"caption": "Mean misclassification rates, with standard errors in brackets. On shuffled paths `log-corr` still makes few errors. At equal variances every measure fails on short paths.", "name": "tab-log-controls"}}
def bayes(n: int, mesh: float) -> tuple:
    """Return which paths the best classifier gets wrong, and its chance of error on each."""
    paths, truth = studies.draw("fgn", n, per_group=10 * RUNS, mesh=mesh, rng=rng)
    models = [processes.fgn_autocovariance(h, np.arange(n), mesh=mesh) for h in HURST]
    scores = [multivariate_normal(cov=toeplitz(c)).logpdf(paths) for c in models]
    wrong = np.argmax(scores, axis=0) != truth
    return wrong, 1 - softmax(scores, axis=0).max(axis=0)


controls = {
    "shuffled, n = 150": errors(150, MESH, shuffle=True),
    "variance 1, n = 150": errors(150, 1),
    "variance 1, n = 2000": errors(2000, 1),
}
wrong, risk = bayes(150, mesh=1)
print(f"The Bayes limit at variance 1 and n = 150 is {wrong.mean():.2f}.")
by_case = pd.concat(controls).groupby(level=0)
by_case.agg(lambda runs: f"{runs.mean():.2f} ({runs.sem():.2f})")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: `log-corr` misplaces under 10% of shuffled paths; at equal variances and 150 values every measure misplaces over 40%, and the Bayes limit is over 15%"}
assert clearly_positive(0.1 - controls["shuffled, n = 150"]["log-corr"])
assert clearly_positive(controls["variance 1, n = 150"].min(axis=1) - 0.4)
at_2000 = controls["variance 1, n = 2000"]
assert clearly_positive(at_2000["log-star"] - at_2000["log-corr"])
assert clearly_positive(wrong - 0.15)
# If the models are right, the classifier can predict its own chance of error.
assert abs(wrong.sum() - risk.sum()) < 4 * np.sqrt(risk @ (1 - risk))

# %% [markdown]
# **The fGn study is mostly a test of variance.** That is no error of the authors: a variance is part of the
# covariance structure, and they claim no more. But it limits what a low rate proves, even for `log-corr`. The
# variance reveals $H$ only because all the simulated paths share one scale, $E\, B_H(1)^2 = 1$. Real series,
# each in its own units, do not. For them, [estimate the Hurst exponent](03_hurst_exponent.py).
#
# At equal variances even the Bayes classifier misplaces about a quarter of the paths, so 150 values hold too
# little information. Algorithm 1 misplaces far more, which leaves room for a [better method](17_unknown_number.py).
# On 2,000 values the autocorrelations are more precise, and `log-corr` does clearly better than `log-star`.
#
# (sec-log-corr-proof)=
# ## Why log-corr is consistent (optional)
#
# The proof of {prf:ref}`thm-log-corr` has one difficulty. The term at offset $l$ uses the path from its $l$-th
# value on, so the last offsets estimate a variance from two or three values, however long the path is. That
# estimate can be close to 0, and then its logarithm is huge.
#
# So we cut the offsets into two halves. An **early** offset uses at least half the path, so its error shrinks
# as the path grows. A **late** offset may have a large error, but the weights of all the late ones add up to
# less than $2/n$. Their mean error grows at most like $\ln n$, because two neighbouring values of a Gaussian
# process are rarely very close. Weight times error therefore tends to 0.

# %% [markdown] tags=["note"]
# **Proof of the theorem, in five steps**
#
# We use three inequalities, one at a time. For a random $Z \ge 0$, *Markov's* says that
# $P(Z > a) \le E Z / a$. *Chebyshev's* is Markov's for a square: $P(|Z| > a) \le E Z^2 / a^2$. And
# *Cauchy-Schwarz* bounds what an event $B$ adds to a mean: $E(|Z| 1_B) \le \sqrt{E Z^2 \, P(B)}$.
#
# The letter $C$ stands for any constant that does not depend on $n$, $m$ or $l$. A smaller $\beta$ only
# weakens the hypothesis, so we may take $\beta < 1/2$.
#
# *Step 1: the limit $d$ is finite.* A true $m \times m$ transformed matrix has $m$ equal entries on its
# diagonal, and at most $2m$ at each lag $k$, of size at most $C k^{-\beta}$. Adding their squares gives
# a norm of at most $C m^{1 - \beta}$. As $w_m < 1/m^2$, the series $d$ converges.
#
# *Step 2: one entry at a time is enough.* Put the true matrices into $\hat d$, and you get a partial
# sum of $d$, which tends to $d$. By the triangle inequality, the estimated matrices change that sum by
# at most $e(x) + e(y)$, where
#
# $$
# e(x) = \sum_{m, l} w_m w_l \, \| g(\hat\nu_{m,l}(x)) - g(\nu_m) \|_F .
# $$
#
# By **Markov's inequality**, $e(x) \to 0$ in probability if its mean tends to 0. A norm is at most the
# sum of its $m^2$ entries' sizes, and $m^2 w_m < 1$. There are at most $\ln n$ values of $m$. So if
# every entry at offset $l$ has a mean absolute error of at most $\varepsilon_l$, then
#
# $$
# E\, e(x) \le \ln n \, \sum_l w_l \, \varepsilon_l .
# $$
#
# *Step 3: errors grow at most like $\ln n$.* A correlation lies in $[-1, 1]$, so its error is at most 2. At the
# last offset there is only one segment, so the sample variance is 0. Its log is taken to be 0, and the error is
# the constant $|\ln \gamma(0)|$. That leaves the log of a sample variance $s$ of between 2 and $n$ consecutive
# values.
#
# - $\ln s$ is rarely far above 0. For $s > 1$ we have $(\ln s)^2 \le 4 s$, and $E s \le \gamma(0)$.
# - $\ln s$ is rarely far below 0. Keep only the squared deviations of the first two values, and let $D$ be
#   the first value minus the second. Then $s \ge D^2 / (2n)$, so $\ln s \ge 2 \ln |D| - \ln 2n$. Now $D$ is normal,
#   with a variance that is positive, since otherwise the path would be constant and $\gamma$ would not
#   decay. Its density is bounded, and $\int_0^1 (\ln u)^2 \, du$ is finite, so $E (\ln |D|)^2$ is finite.
#
# So every entry has a mean squared error of at most $C (\ln n)^2$, and we may take $\varepsilon_l = C \ln n$.
#
# *Step 4: an early entry's error tends to 0.* Let $l \le n/2$. Each covariance is now an average of about
# $n/2$ products or more. For a Gaussian process, the covariance of two such products is itself a sum of
# products of autocovariances (Isserlis, 1918). Adding these up shows that the average has a mean squared
# error of at most $C n^{-\beta}$.
#
# An entry uses one or two estimated variances. Call it *bad* if one of them is below half the true
# value. By **Chebyshev's inequality** that has a probability of at most $C n^{-\beta}$.
#
# - If the entry is not bad, we take logs and divide only where the derivatives are bounded. Its error is at
#   most $C$ times the errors of the covariances, and these have means of at most $C n^{-\beta/2}$.
# - The bad case is rare, and by step 3 its error is moderate. By **Cauchy-Schwarz** it adds at most
#   $C n^{-\beta/2} \ln n$ to the mean error.
#
# So we may take $\varepsilon_l = C n^{-\beta/2} \ln n$ at an early offset.
#
# *Step 5: add up.* The early weights sum to less than 1. Since $w_l = 1/l - 1/(l+1)$, the late ones sum
# to less than $2/n$. Step 2 then gives
#
# $$
# E\, e(x) \le C (\ln n)^2 \Big( n^{-\beta/2} + \frac2n \Big),
# $$
#
# which tends to 0, because any positive power of $n$ outgrows a logarithm. $\square$
#
# The theorem claims less than the paper does for $\log^*$: the convergence is in probability, not almost sure,
# and the process is Gaussian. Ergodicity alone makes each term converge, but says nothing about how close
# two neighbouring values can be.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: on white noise, step 3's bound holds, and late offsets add under 5% of the error"}
noise, offsets = rng.standard_normal((1000, 150)), np.arange(1, 150)
log_errors = np.array([abs(np.log(noise[:, i:].var(axis=1))) for i in offsets - 1])
difference = noise[:, 0] - noise[:, 1]
for values in (2, 3, 150):
    assert (noise[:, :values].var(axis=1) >= difference**2 / (2 * values) - 1e-12).all()
terms = weight(offsets) * log_errors.mean(axis=1)
assert weight(offsets[75:]).sum() < 2 / 150 and terms[75:].sum() < 0.05 * terms.sum()

# %% [markdown]
# (sec-log-efficiency)=
# ## Which transform is efficient? (optional)
#
# The logarithm helped in {numref}`fig-log-variances` because it spaced the groups evenly. The authors make
# that a criterion for a dissimilarity. They judge the dissimilarity and not the algorithm, because no algorithm
# has all the properties that one might ask for, by the impossibility theorem of Kleinberg (2003).
#
# :::{prf:definition} Efficient dissimilarity
# :label: def-efficient
# Let a family of processes $X^\xi$ be indexed by a vector of parameters $\xi$. A dissimilarity $d$ is
# *efficient* for the family if $d(X^{\xi}, X^{\xi'}) = c\,\|\xi - \xi'\|$ for some norm and some
# $c > 0$. Clustering the processes is then the same as clustering their parameters.
# (Peng, Rao and Zhao, 2018a, Definition 7.)
# :::
#
# This has nothing to do with efficiency in the sense of a small variance. For fGn it says that $d$,
# measured from $H = 0.3$, should be a straight line in $H$. We can draw that from the true
# covariances, with no simulation.


# %% tags=["hide-input"] mystnb={"image": {"alt": "The dissimilarity from H equal to 0.3 as a function of H, for four transforms. Identity flattens out, log-star and log-abs have a spike at one half, and log-corr is a straight line."}, "figure": {"caption": "Only `log-corr` is nearly linear in $H$. With no transform, large exponents look alike. `log-star` and `log-abs` are unbounded near $H = 1/2$, where the dot is finite only because we set $\\log 0 = 0$. The sum stops at $m = 5$, as it does for 150 values.", "name": "fig-log-efficiency"}}
def true_d(h1: float, h2: float, name: str, mesh: float = MESH) -> float:
    """Sum over m alone: every offset has the same matrix, and their weights add to 1."""
    g, lags = TRANSFORMS[name], np.arange(5)
    a, b = (
        toeplitz(processes.fgn_autocovariance(h, lags, mesh=mesh)) for h in (h1, h2)
    )
    return sum(
        weight(m) * np.linalg.norm(g(a[:m, :m]) - g(b[:m, :m])) for m in range(1, 6)
    )


grid = np.linspace(0.3, 0.7, 200)
fig, axes = plt.subplots(2, 2, sharex=True, figsize=(6, 3.2))
for ax, name, colour in zip(axes.flat, TRANSFORMS, plots.COLOURS, strict=False):
    ax.plot(grid, [true_d(0.3, h, name) for h in grid], color=colour)
    ax.plot(HURST, [true_d(0.3, h, name) for h in HURST], "o", color=colour)
    ax.set_title(name)
fig.supxlabel("Hurst exponent $H$")
fig.supylabel("$d$ from $H = 0.3$")
plt.show()

# %% [markdown]
# :::{prf:proposition} Efficiency on a fine mesh
# :label: prop-log-efficient
# Take fGn with the Hurst exponents $H_1$ and $H_2$, stop the sum at a fixed dimension, and let
# $\Delta \to 0$. Under `log-corr`, $d / |\log \Delta|$ tends to a constant times $|H_1 - H_2|$. Under
# `log-star` the same holds if both exponents lie strictly on one side of $1/2$. If they lie on opposite
# sides, each entry off the diagonal differs by $2 (H_1 + H_2) |\log \Delta|$, up to a bounded term.
# :::
#
# :::{prf:proof}
# In {eq}`eq-log-covariance` only $2H \log \Delta$ grows, and the correlations do not depend on
# $\Delta$ at all. Entries of the same sign subtract these terms; under $\log^*$, entries of opposite
# signs add them.
# :::
#
# So $\log^*$ is efficient where the authors argue for it: approximately, on a fine mesh, on one side of $1/2$.

# %% [markdown] tags=["note"]
# **Against the paper: their Definition 7 and their (59)**
#
# The paper defines efficiency for paths. Two random paths with the same parameter are not at distance 0,
# so we read it as a property of the processes.
#
# Its summary, (59), needs two changes. It counts $H = 1/2$ itself on either side, but there the entries off the
# diagonal are 0, so they cannot cancel the other process's term in $\log \Delta$. And for opposite sides it gives
# a size of $2 (2 - H_1 - H_2)$, having dropped the terms in $\log \Delta$ that come from its (56). Its conclusion
# stands, that such pairs lie farther apart than $|H_1 - H_2|$ would put them. But its formula and the
# proposition disagree on which of the pairs $(0.1, 0.6)$ and $(0.4, 0.9)$ is farther apart.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The ratio $d / |(H_1 - H_2) \\log \\Delta|$ on a very fine mesh, which an efficient measure keeps constant. Under `log-star`, the pair (0.4, 0.5) is far out of line with the first three, and (0.4, 0.9) is farther apart than (0.1, 0.6), against the paper's formula.", "name": "tab-log-slopes"}}
fine = 1e-60
pairs = [(0.1, 0.2), (0.1, 0.4), (0.6, 0.9), (0.4, 0.5), (0.1, 0.6), (0.4, 0.9)]
slopes = pd.DataFrame(
    {
        name: [true_d(a, b, name, fine) / -np.log(fine) / (b - a) for a, b in pairs]
        for name in ["log-star", "log-corr"]
    },
    pd.MultiIndex.from_tuples(pairs, names=["H1", "H2"]),
)
slopes

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: each ratio is within 2% of what the proposition gives"}
star, m = slopes["log-star"].to_numpy(), np.arange(1, 6)
assert np.allclose(slopes["log-corr"], 2 * weight(m) @ np.sqrt(m), rtol=0.02)
assert np.allclose(star[:3], 2 * weight(m) @ m, rtol=0.02)
for (a, b), slope in zip(pairs[3:], star[3:], strict=True):
    off_diagonal = a if b == 0.5 else a + b
    norms = 2 * np.sqrt(m * (b - a) ** 2 + m * (m - 1) * off_diagonal**2)
    assert np.isclose(slope, weight(m) @ norms / (b - a), rtol=0.02)

# %% [markdown]
# ## What we found
#
# - A logarithm suits variances that differ by factors. It spaces the groups evenly and equalises their spreads.
# - Under the printed $\log^*$, $d$ is nearly linear in $H$ on a fine mesh and on one side of $1/2$. But $\log^*$
#   keeps neither sign nor order, and it is not consistent on white noise, whose covariances at positive lags are 0.
# - The gain reported on fGn is real. It comes from the authors' code, which computes `log-abs`. That
#   transform is not consistent either, but it misplaces far fewer paths.
# - `log-corr` is consistent in probability for Gaussian processes whose covariances decay like a power
#   or faster. Its $d$ is nearly linear in $H$ on a fine mesh, and it makes the fewest errors on the fGn study.
#   Use it when scales differ, but not for groups that differ only in their means.
# - The variances alone separate the groups of the fGn study. Shuffle your own paths to see whether their
#   clusters depend on memory at all.
#
# ## Further reading
#
# Bartlett and Kendall (1946) is the classical case for taking the log of a variance. Section 3 of
# Peng, Rao and Zhao (2018a) carries the idea to covariances, and their Section 2.3 defines efficiency.
# Devroye, Györfi and Lugosi (1996) ask how close a classifier can come to the Bayes limit. A spectrum is never
# negative, so [the log spectrum](#sec-log-spectrum) takes logarithms of *all* the covariance structure safely.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Two paths of one white noise grow longer. What happens to the $\log^*$ values of their
estimated covariances at lag 1?
+ About half the time they are far apart, and ever farther.
  > Both estimates tend to 0, with random signs. Opposite signs land about $\log n$ apart.
- They both tend to 0, the true value.
  > The estimates do. But $\log^*$ is not continuous at 0, so it does not follow them.
- They both tend to minus infinity, side by side.
  > Only a positive estimate goes that way. A negative one goes to plus infinity.

Why does `log-corr` take no log of the correlations?
+ They do not depend on the units, and may be zero.
  > A logarithm helps when numbers differ by factors, but it is unbounded near 0.
- They carry no information about $H$.
  > They do. When the variances are equal, they are all that is left.
- They are estimated without any error.
  > They are as noisy as any average. A log would amplify that noise near 0.

You shuffle each path in time, and your method still finds the groups. What have you learnt?
+ It needs no memory to tell these groups apart.
  > Shuffling keeps only which values occur. Here their variance is enough.
- It is very good at measuring memory.
  > Shuffled paths have no memory left to measure.
- The paths were white noise from the start.
  > They may have had plenty of memory. The score just does not depend on it.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} A change of units
# :label: ex-log-units
# On paper: multiply both paths by $c > 0$, as when returns are quoted in per cent. What happens to
# $\hat d$ with no transform, under `log-corr` and under `log-star`? Which can change the clusters?
# Assume that an estimate that is exactly 0 for one path is 0 for the other too.
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-log-units
# :class: dropdown
# :::
# Every covariance is multiplied by $c^2$. With no transform so is $\hat d$, and the clusters stay.
# Under `log-corr` both paths' log variances gain $2 \log c$, which cancels, and the correlations do not
# move, so $\hat d$ is unchanged. But $\log^*(c^2 v) = \log^* v + 2 \operatorname{sign}(v) \log c$. This
# cancels for entries of the same sign, and shifts the difference by $4 \log c$ for the others. So under
# `log-star` the clusters can depend on the units.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} One number for each path
# :label: ex-log-variance-only
# Write `by_variance(paths)`, which returns the labels of five clusters from Algorithm 1, using as
# dissimilarity only the difference of two paths' log sample variances. How does it score on the fGn study?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def by_variance(paths):
#     """For an array with a path in each row, return a label for each path."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-log-variance-only
# :class: dropdown
# :::
# It makes very few errors, and beats both `log-star` and `log-abs`.


# %% tags=["solution"]
def by_variance(paths: np.ndarray) -> np.ndarray:
    log_variance = np.log(paths.var(axis=1))
    return ss.cluster_offline(np.abs(log_variance - log_variance[:, None]), 5)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: it gets under 5% of the fGn study wrong"}
fresh = [studies.draw("fgn", 150, mesh=1 / 150, rng=rng) for _ in range(2 * RUNS)]
scored = np.array([ss.misclassification_rate(t, by_variance(p)) for p, t in fresh])
assert clearly_positive(0.05 - scored)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: on paths of any amplitude, it clusters by the ratios of the variances"}
@check("by_variance")
def _(rng: np.random.Generator) -> None:
    for _ in range(5):
        x = rng.normal(rng.normal(size=(40, 1)), rng.lognormal(size=(40, 1)), (40, 100))
        labels = np.asarray(by_variance(x.copy()))
        assert labels.shape == (40,), "Return one label for each row."
        assert len(set(labels)) == 5, "There should be five clusters."
        moved = by_variance(x + rng.normal(0, 5, (40, 1)))
        assert ss.misclassification_rate(labels, moved) == 0, (
            "The clusters change with the paths' means. A variance does not."
        )
        v = x.var(axis=1)  # Algorithm 1 looks only at the order of the dissimilarities
        ratios = np.maximum.outer(v, v) / np.minimum.outer(v, v) - 1
        assert ss.misclassification_rate(labels, ss.cluster_offline(ratios, 5)) == 0, (
            "These are other clusters. Did you take logs, and use nothing but variances?"
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break log-abs
# :label: ex-break-log-abs
# Write `disguise(path)`, which turns a smooth AR(1) path, with $a$ near 0.8, into a jagged one. On raw
# moments, `log-abs` must put the two at distance 0, while `log-corr` tells them apart.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def disguise(path):
#     """Return an array as long as the path."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-break-log-abs
# :class: dropdown
# :::
# Change the sign of every second value. A product at lag $k$ is multiplied by $(-1)^k$, which gives an
# AR(1) path with $a = -0.8$. `log-abs` throws the signs away.


# %% tags=["solution"]
def disguise(path: np.ndarray) -> np.ndarray:
    return path * (-1) ** np.arange(len(path))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: `log-abs` sees no difference, and `log-corr` a large one"}
@check("disguise")
def _(rng: np.random.Generator) -> None:
    for n in rng.integers(500, 600, 3):
        smooth = ss.ar1(rng.uniform(0.75, 0.85), n, rng=rng)[0]
        jagged = np.asarray(disguise(smooth.copy()))
        assert jagged.shape == smooth.shape, "Return an array as long as the path."
        assert ss.dissimilarity(smooth, jagged, ss.Measure("raw", "log-abs")) < 1e-9, (
            "log-abs can tell them apart. What does it throw away?"
        )
        assert ss.dissimilarity(smooth, jagged, ss.Measure("raw", "log-corr")) > 0.5, (
            "log-corr cannot tell them apart either. The correlations must change."
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
