# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Clustering multifractional Brownian motion
#
# Five kinds of path start out equally rough, and then drift apart: two grow rougher, two grow
# smoother, and one stays as it is. Can we tell which path is of which kind? Their increments are not
# stationary, so the theorems of the earlier chapters do not apply.
#
# Peng, Rao and Zhao (2018b) answer: **compare the paths one short window at a time.** We shall see that this
# works very well, and then ask what can be proved about it.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - compare two paths whose roughness changes with time, by a dissimilarity over moving windows;
# - choose the length of the window;
# - cluster paths of multifractional Brownian motion (mBm), and say what the windows add.
#
# You need [mBm and its tangent](07_local_self_similarity.py), [the dissimilarity](08_dissimilarity.py), the
# [offline](09_offline.py) and [online](10_online.py) algorithms, and [the transforms](11_log_transforms.py).
# The sections marked optional can be skipped.
# :::

# %% tags=["hide-cell"]
import warnings
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.stats import ks_2samp
from sklearn.cluster import KMeans

import selfsim as ss
from selfsim import plots, processes, studies
from selfsim_book import check, expect, explore, quiz

RUNS = 100
SEED = 9
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 3)

SLOPES = studies.PARAMETERS["mbm"]
ALGORITHMS = {"Algorithm 1": ss.cluster_offline, "Algorithm 2": ss.cluster_online}


def rates(paths: np.ndarray | list, measure: ss.Measure) -> list[float]:
    """Score both algorithms on one matrix, for five interleaved groups."""
    d = ss.pairwise_dissimilarity(paths, measure)
    truth = np.arange(len(d)) % 5
    return [ss.misclassification_rate(truth, f(d, 5)) for f in ALGORITHMS.values()]


def error(runs: np.ndarray) -> np.ndarray:
    return runs.std(axis=0, ddof=1) / np.sqrt(len(runs))


def lower(a: np.ndarray, b: np.ndarray) -> bool:
    """Is a below b on average, by four standard errors?"""
    return bool(np.all((b - a).mean(axis=0) > 4 * error(b - a)))


def within(runs: np.ndarray, low: float, high: float) -> bool:
    """Does the whole 95% confidence interval of the mean lie between low and high?"""
    return bool(low + 2 * error(runs) < runs.mean() < high - 2 * error(runs))


# %% [markdown]
# We call the authors' simulation the *mBm study*. Its five groups have the Hurst functions $H(t) = 0.5 + h t$,
# with slopes $h$ from $-0.4$ to $0.4$. Each path is observed at 150 times, so the mesh, or time between
# observations, is $\Delta = 1/150$.

# %%
increments, groups = studies.draw("mbm", 150, per_group=1, rng=rng)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: five straight Hurst functions fan out from one half. Right: the increments of three paths, which start at one size and then grow, stay level or shrink."}, "figure": {"caption": "The five Hurst functions, and the increments of three paths. An increment has a standard deviation of about $\\Delta^{H(t)}$, so the increments grow where $H(t)$ falls.", "name": "fig-mbm-fan"}}
times = np.arange(1, 151) / 150
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.6))
for k, slope in enumerate(SLOPES):
    left.plot(times, 0.5 + slope * times)
    left.text(1.02, 0.5 + slope, f"$h = {slope:g}$", va="center", size="small")
    if k % 2 == 0:
        right.plot(times, increments[k], color=f"C{k}", linewidth=0.8)
left.set(xlabel="time $t$", ylabel="$H(t)$", xlim=(0, 1.3), xticks=[0, 0.5, 1])
right.set(xlabel="time $t$", ylabel="increment")
plt.show()

# %% [markdown]
# (sec-local-measure)=
# ## A local dissimilarity
#
# Over a short stretch of time, or *window*, the increments of mBm are nearly those of a fractional Brownian
# motion (fBm), its *tangent*. Those increments are stationary, so the dissimilarity $\hat d$ applies within each
# window. We compute $\hat d$ at every position of the window, and take the mean. Here the windows hold 20
# increments. `"raw"` asks for second moments that are not centred, which suits increments of mean 0. The library
# computes the same mean when we give its `Measure` a `window`.

# %%
RAW = ss.Measure("raw")
x, y = increments[1], increments[4]
windows = zip(sliding_window_view(x, 20), sliding_window_view(y, 20), strict=True)
by_hand = np.mean([ss.dissimilarity(a, b, RAW) for a, b in windows])
by_library = ss.dissimilarity(x, y, ss.Measure("raw", window=20))
print(f"by hand {by_hand:.5f}, by the library {by_library:.5f}")

# %% [markdown]
# :::{prf:definition} Local dissimilarity
# :label: def-local-dissimilarity
# Observe a path $z$ at $n$ times $t_i = i \Delta$. Its $i$-th *window* $z^{(i)}$ holds the $K + 1$
# increments that follow $t_i$. For a number of windows $L \le n - K - 1$,
#
# $$\hat d_K(z_1, z_2) = \frac1L \sum_{i=1}^{L} \hat d\big(z_1^{(i)}, z_2^{(i)}\big).$$
#
# These are (25) and (26) of Peng, Rao and Zhao (2018b), where $\hat d$ uses moments that are not centred.
# :::
#
# So the library's `window` is $K + 1$, and it uses every window that fits. With no `window`, the whole path is
# one window. With one $K$ and one $L$ for all pairs, $\hat d_K$ obeys the triangle inequality, because $\hat d$
# obeys it in each window, and we can add these inequalities.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the two computations agree, and every triangle among twenty paths obeys the inequality"}
assert np.isclose(by_hand, by_library)
noises = rng.standard_normal((20, 128))
d = ss.pairwise_dissimilarity(noises, ss.Measure("raw", window=16))
assert (d[:, None] <= d[:, :, None] + d + 1e-12).all()

# %% [markdown]
# (sec-choice-of-window)=
# ## Choosing the window
#
# The mBm study is too easy a test of windows, because its groups differ even in their *average* variance. So
# we make five new groups whose Hurst functions are one sine wave, each a fifth of a period ahead of the last:
#
# $$H_k(t) = 0.5 + 0.1 \sin 2\pi (t + k/5), \qquad k = 0, \dots, 4.$$
#
# Every group spends the same time at each level of roughness. They differ only in *when*.


# %% tags=["given"]
def wave(k: int, periods: int = 1) -> Callable[[float], float]:
    return lambda t: 0.5 + 0.1 * np.sin(2 * np.pi * (periods * t + k / 5))


# %% tags=["given", "hide-cell"] mystnb={"code_prompt_show": "Drawing four paths for each sine wave, and trying each window on them"}
def draw_waves(rng: np.random.Generator, periods: int = 1) -> np.ndarray:
    paths = [ss.mbm(wave(k, periods), 150, n_paths=4, rng=rng) for k in range(5)]
    return np.diff(np.stack(paths, axis=1).reshape(20, 150), prepend=0)


WINDOWS = [1, 2, 4, 8, 15, 30, 60, 100, 150]


def sweep(paths: np.ndarray) -> list[list[float]]:
    return [rates(paths, ss.Measure("raw", "log-corr", 2, w)) for w in WINDOWS]


# %% [markdown]
# We compare four paths from each group under `log-corr`, which sees the log variance in each window, and so the
# local value of $H$. Like the authors, we square [the usual weights](#sec-dissimilarity-paths), so that
# $w_j = 1/(j(j+1))^2$. That power of 2 is the third argument of `Measure`. In {numref}`fig-mbm-window-slider`, a
# window of 30 gives five clear squares on the diagonal of the matrix, one for each group. Compare it with windows
# of 2 and of 150.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Left: the log variance in each window, for the paths of two of the five groups. A short window gives noisy estimates, and a long one averages the sine wave away. A window of 150 leaves one point for each path. Right: the dissimilarities of all twenty paths, sorted by group; strong blue means similar.", "name": "fig-mbm-window-slider"}}
sample = draw_waves(rng)
by_group = np.argsort(np.arange(20) % 5, kind="stable")
fig, (left, right) = plt.subplots(1, 2, width_ratios=[3, 2], figsize=(7, 2.6))
left.set(xlabel="middle of the window", ylabel="log variance")
left.set(xlim=(0, 151), ylim=(-8, -1))
right.set(xlabel="group", xlim=(-0.5, 4.5), ylim=(4.5, -0.5))
right.set(xticks=range(5), yticks=range(5))


def draw(window: int) -> str:
    log_var = np.log(sliding_window_view(sample**2, window, axis=1).mean(axis=2))
    middles = np.arange(log_var.shape[1]) + (window + 1) / 2
    for k, colour, marker in [(0, "C0", "o"), (2, "C1", "s")]:
        style = {"color": colour, "lw": 0.8, "marker": marker, "markevery": 30}
        lines = left.plot(middles, log_var[k::5].T, **style)
        lines[0].set_label(f"group {k}")
    left.legend(loc="upper center", ncols=2, borderaxespad=0)
    measure = ss.Measure("raw", "log-corr", 2, window)
    d = ss.pairwise_dissimilarity(sample[by_group], measure)
    extent, nearest = (-0.5, 4.5, 4.5, -0.5), d[d > 0].min()
    right.imshow(d, "Blues_r", vmin=nearest, extent=extent, aspect="auto")
    return f"Algorithm 1 misplaces {rates(sample, measure)[0]:.0%} of these paths."


explore(
    fig,
    draw,
    {"window": WINDOWS},
    start={"window": 30},
    panels=[2, 30, 150],
    alt="The log variance of eight paths in moving windows, and a matrix of dissimilarities.",
)

# %% [markdown]
# That was one sample of paths. {numref}`fig-mbm-window-sweep` averages the misclassification rate over many.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rate against window length. For both algorithms it is high for the shortest windows, near zero for windows of 15 to 30, and highest for the whole path."}, "figure": {"caption": "With the sinusoidal Hurst functions, a wide range of windows misplaces few paths. Taking the whole path as one window is the worst choice. Bands are two standard errors.", "name": "fig-mbm-window-sweep"}}
swept = studies.monte_carlo(lambda rng: sweep(draw_waves(rng)), RUNS // 2, rng=rng)
fig, ax = plt.subplots(figsize=(5.5, 2.6))
for k, algorithm in enumerate(ALGORITHMS):
    plots.band(WINDOWS, swept[..., k], ax=ax, marker="os"[k], label=algorithm)
ax.set(xscale="log", xlabel="window length, $K + 1$", ylabel="misclassification rate")
ax.set_xticks(WINDOWS, map(str, WINDOWS))
ax.legend()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: a window of 30 misplaces under 10% of the paths, and beats windows of 1 and of 150"}
best = swept[:, WINDOWS.index(30)]
assert lower(best, 0.1) and lower(best, swept[:, 0]) and lower(best, swept[:, -1])

# %% [markdown]
# The authors advise a $K$ "neither too large nor too small", and now we see why. A window that is too
# short gives noisy variances, and one that is too long averages the changes of $H$ away. As a rule of
# thumb, **take a window of some tens of increments, but much shorter than one rise and fall of $H$.**
#
# (sec-mbm-study)=
# ## The authors' study
#
# The authors take the whole path as one window, as their paths are short, and remark that other windows would
# do. We repeat their study, and then see what windows add. The data grow in steps, and here $t = 1, \dots, 50$
# counts those steps. At step $t$, the *offline data* are the first $3t$ increments of 20 paths in each group. In
# the [*online data*](#sec-online-schedule) a path also gains three values a step, and the number of paths grows
# from 30 to 50. The groups are interleaved: the paths come from groups 0, 1, 2, 3, 4, 0, 1, and so on.
#
# We use the measure as the paper prints it, with the transform $\log^*$ (`log-star`) and squared weights, and
# then change only the transform. The baseline is k-means on the increments, which needs equal lengths, and so
# takes only the offline data.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rate against step, on offline and online data. Log-star falls slowly and stays high. Log-corr and log-abs fall much further. K-means stays highest."}, "figure": {"caption": "The mBm study with the whole path as one window; compare their Fig. 1. All three transforms beat k-means, but `log-star` stays high, while `log-abs` and `log-corr` end close together. Curves with markers were computed at every tenth step. Bands are two standard errors.", "name": "fig-mbm-study"}}
PRINTED = ss.Measure("raw", "log-star", weight_power=2)
UNSIGNED = ss.Measure("raw", "log-abs", weight_power=2)
REPAIRED = ss.Measure("raw", "log-corr", weight_power=2)
SCHEDULES = {"offline": studies.offline_schedule, "online": studies.online_schedule}
STEPS, FEW = np.arange(1, 51), np.arange(10, 51, 10)
CURVES = {PRINTED: STEPS, UNSIGNED: FEW, REPAIRED: STEPS}


def trial(rng: np.random.Generator) -> dict:
    paths, truth = studies.draw("mbm", 150, per_group=20, rng=rng)
    result = {
        (data, measure.transform): [
            rates(show(paths, t, growth=3), measure) for t in steps
        ]
        for data, show in SCHEDULES.items()
        for measure, steps in CURVES.items()
    }
    k_means = KMeans(5, n_init=1, random_state=rng.integers(2**31))
    result["k-means"] = [
        ss.misclassification_rate(truth, k_means.fit_predict(paths[:, : 3 * t]))
        for t in FEW
    ]
    return result


study = studies.monte_carlo(trial, RUNS, rng=rng)
final = {key: runs[:, -1] for key, runs in study.items() if key != "k-means"}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3))
for k, (data, algorithm) in enumerate(zip(SCHEDULES, ALGORITHMS, strict=True)):
    for c, (measure, steps) in enumerate(CURVES.items(), start=1):
        name, marker = measure.transform, "o" if steps is FEW else None
        runs = study[data, name][..., k]
        plots.band(steps, runs, ax=axes[k], label=name, color=f"C{c}", marker=marker)
    axes[k].set(title=f"{algorithm}, {data} data", xlabel="step $t$", ylim=(0, 0.85))
plots.band(FEW, study["k-means"], ax=axes[0], label="k-means", marker="s", color="0.45")
axes[0].set_ylabel("misclassification rate")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: `log-star` falls and beats k-means; averaged over both algorithms and data sets, the other two halve its rate, and end within 0.06 of each other"}
for data in SCHEDULES:
    assert lower(final[data, "log-star"], study[data, "log-star"][:, 9])
    assert lower(final[data, "log-corr"], final[data, "log-star"])
    assert lower(final[data, "log-abs"], final[data, "log-star"])
assert lower(final["offline", "log-star"], study["k-means"][:, -1:])
star, absolute, corr = (
    np.hstack([final[data, name] for data in SCHEDULES]).mean(axis=1)
    for name in ["log-star", "log-abs", "log-corr"]
)
assert lower(absolute, star / 2) and lower(corr, star / 2)
assert within(absolute - corr, -0.06, 0.06)

# %% [markdown]
# At the last step, `log-star` still misplaces about a third of the paths, or more. The cause is that [it is not
# consistent for white noise](#sec-log-star-consistency). Every group starts at $H = 1/2$, where the covariances
# at positive lags are close to 0. Their estimates have random signs, and $\log^*$ turns each change of sign into
# a jump.
#
# ### Why do the rates fall?
#
# One reason is that there are more data. But later steps also reach times at which the Hurst functions are
# farther apart. To separate the two effects, we cluster the first half of each path, and then the second half.
# The halves are equally long, so only the second effect can make their rates differ. Finally we use the local
# dissimilarity, with windows of 30.


# %% tags=["hide-input"] mystnb={"table": {"caption": "Misclassification rates on the offline data under `log-corr`, with their standard errors. The second half of each path does better than the whole. Windows do better too, and we need not know which half is the informative one.", "name": "tab-mbm-halves"}}
def halves(rng: np.random.Generator) -> dict:
    paths, _ = studies.draw("mbm", 150, per_group=20, rng=rng)
    with warnings.catch_warnings():
        # Near H = 0.9, increments are so persistent that the library may take them for prices.
        warnings.filterwarnings("ignore", ".*wanders like a price")
        late = rates(paths[:, 75:], REPAIRED)
    return {"first half": rates(paths[:, :75], REPAIRED), "second half": late}


def windowed(rng: np.random.Generator) -> list[float]:
    paths, _ = studies.draw("mbm", 150, per_group=20, rng=rng)
    return rates(paths, ss.Measure("raw", "log-corr", 2, window=30))


def table(results: dict) -> pd.DataFrame:
    cells = {
        key: [f"{a:.3f} ± {b:.3f}" for a, b in zip(x.mean(0), error(x), strict=True)]
        for key, x in results.items()
    }
    return pd.DataFrame(cells, list(ALGORITHMS)).T


parts = studies.monte_carlo(halves, RUNS, rng=rng)
parts["whole path"] = final["offline", "log-corr"]
parts["windows of 30"] = studies.monte_carlo(windowed, RUNS // 5, rng=rng)  # costly
table(parts)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the second half beats the whole path, which beats the first; windows beat one window"}
early, late, whole, local = (runs.mean(axis=1) for runs in parts.values())
assert lower(late, whole) and lower(whole, early)
assert whole.mean() - local.mean() > 4 * np.hypot(error(whole), error(local))

# %% [markdown]
# So the rates fall largely because the Hurst functions move apart, and one window over the whole path wastes
# information. With windows of 30 and `log-corr`, **the method misplaces very few paths.** The authors' idea is
# better than their study shows.
#
# ## What can be proved? (optional)
#
# The consistency theorems of the earlier chapters are about stationary paths, and the increments of mBm are not
# stationary. The authors' plan is to zoom in at time 0 until the increments become stationary. There an mBm looks
# more and more like its tangent, an fBm with the Hurst exponent $H(0)$. So the authors define the true groups by
# the tangents.
#
# :::{prf:definition} Local ground truth
# :label: def-local-ground-truth
# Two paths belong to the same group when the increments of their tangents at time 0 have the same covariances.
# :::
#
# For mBm with a smooth Hurst function, that says: **same $H(0)$, same group**, whatever happens later.
# Two things stand between the data and this ground truth. The paths are not their tangents, which we remedy by
# making the mesh finer. And a few values give noisy covariances, which we remedy by taking more values.
#
# (sec-normalised-measure)=
# ### The first limit: a finer mesh
#
# Keep the number of values fixed, and let the mesh $\Delta$ shrink. The times $t_i = i\Delta$ then all tend to 0.
# But the increments shrink too, like $\Delta^{H}$, so with no transform $\hat d_K$ tends to 0 for *every* pair of
# paths. To prevent that, we divide each window by $\Delta^{H}$, which brings it back to unit size.
#
# :::{prf:definition} Normalised local dissimilarity
# :label: def-normalised-dissimilarity
# If $z_1$ and $z_2$ have the Hurst functions $H_1(\cdot)$ and $H_2(\cdot)$, then
#
# $$
# \tilde d_K(z_1, z_2) = \frac1L \sum_{i=1}^{L}
# \hat d\left(\frac{z_1^{(i)}}{\Delta^{H_1(t_i)}}, \frac{z_2^{(i)}}{\Delta^{H_2(t_i)}}\right).
# $$
#
# These are (27) and (29) of Peng, Rao and Zhao (2018b).
# :::
#
# Does a normalised window behave like the tangent's increments? We simulate $\tilde d_K$ many times between an
# mBm with $H(0) = 0.4$ and one with $H(0) = 0.7$, both of slope $-0.3$, on one window of 32 increments. We do the
# same with their tangents. The function `normalised` draws such windows.


# %% tags=["given", "hide-cell"] mystnb={"code_prompt_show": "Drawing normalised increments on any mesh"}
def normalised(
    start: float,
    slope: float,
    n: int,
    mesh: float,
    n_paths: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Draw n normalised increments of mBm with H(t) = start + slope * t."""
    end = n * mesh
    hurst = start + slope * mesh * np.arange(1, n + 1)
    # ss.mbm simulates on [0, 1]. By the covariance formula, it is exact to run through
    # H on [0, end] instead, and to multiply by end ** H.
    unit = ss.mbm(lambda s: start + slope * end * s, n, n_paths=n_paths, rng=rng)
    return np.diff(unit * end**hurst, prepend=0) / mesh ** hurst[0]


# %% tags=["hide-input"] mystnb={"image": {"alt": "Distribution functions of the normalised dissimilarity at three meshes, and of the tangents' dissimilarity. The coarsest lies far to the right, and the finest on top of the tangents' curve."}, "figure": {"caption": "As the mesh shrinks, the distribution of the normalised dissimilarity converges to that of the tangents' dissimilarity. The limit is still random, because 32 values give noisy estimates at any mesh.", "name": "fig-first-limit"}}
def between(xs: np.ndarray, ys: np.ndarray) -> list[float]:
    return [ss.dissimilarity(x, y, RAW) for x, y in zip(xs, ys, strict=True)]


count = 5 * RUNS
tangent = between(*(ss.fgn(h, 32, n_paths=count, rng=rng) for h in (0.4, 0.7)))
meshes = {
    mesh: between(*(normalised(h, -0.3, 32, mesh, count, rng) for h in (0.4, 0.7)))
    for mesh in [3e-2, 3e-3, 1e-6]
}
fig, ax = plt.subplots(figsize=(5.5, 2.6))
for mesh, values in meshes.items():
    ax.ecdf(values, label=f"mesh {mesh:f}".rstrip("0"))
ax.ecdf(tangent, label="the tangents", **plots.TRUTH)
ax.set(xscale="log", xlabel=r"value of $\tilde d_K$", ylabel="distribution function")
ax.legend(loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: a Kolmogorov-Smirnov test tells the coarsest mesh from the tangents, and not the finest"}
distance = [ks_2samp(values, tangent).statistic for values in meshes.values()]
noise = 2.3 * np.sqrt(2 / count)  # equal distributions exceed this once in 20,000 times
assert distance[0] > noise > distance[-1]

# %% [markdown]
# The Kolmogorov-Smirnov test (Smirnov, 1948) uses the largest vertical distance between two such curves. With a
# few hundred values behind each curve, our check could miss a distance of 0.1, so the exact limit needs a proof.
# *Convergence in distribution* means what the figure shows: the distribution functions converge.
#
# :::{prf:proposition} The limit of the normalised measure
# :label: prop-normalised-limit
# Let independent paths satisfy [Assumption A](#sec-assumption-a), so that they have tangents with
# ergodic increments. Fix $K$ and $L$, and use no transform. Suppose also that *each Hurst function obeys*
#
# $$\big(H(t) - H(0)\big) \ln t \longrightarrow 0 \quad \text{as } t \to 0^+.$$
#
# As $\Delta \to 0$, each normalised window converges in distribution to increments of the tangent at time 0, and
# $\tilde d_K$ to the dissimilarity of those increments. These are (28) and (30) of Peng, Rao and Zhao
# (2018b); the condition on $H$ is our addition.
# :::
#
# :::{prf:proof}
# Every $t_i = i\Delta$ tends to 0. So the windows, divided by $\Delta^{H(0)}$, tend jointly to
# [increments of the tangent at 0](#sec-tangent-process): that is what a tangent is. We divide by
# $\Delta^{H(t_i)}$ instead, which multiplies them by $e^{-(H(i\Delta) - H(0)) \ln \Delta}$. By the condition,
# that factor tends to 1. Last, a continuous function such as $\hat d$ preserves convergence in distribution.
# :::
#
# The condition says that $H$ does not leave $H(0)$ too abruptly. Any $H$ with a finite slope meets it.

# %% [markdown] tags=["note"]
# **Against the paper: continuity of $H$ is not enough**
#
# The condition holds if $|H(t) - H(0)| \le C t^\beta$ for some $\beta > 0$, as in the paper's
# study. But Assumption A gives only continuity. Take the mBm with $H(t) = 1/2 + 1/(2 \ln(e^2 + 1/t))$,
# which falls very slowly to $1/2$ as $t \to 0$. Its tangent at 0 is a Brownian motion of variance $1/e$.
# Yet the first normalised increment has a variance that tends to 1. So (28) fails here, and in the limit
# $\tilde d_K$ cannot tell this process from standard Brownian motion, though their tangents differ.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The variance of the first increment, divided by $\\Delta^{2H(0)}$ as for the tangent, and by $\\Delta^{2H(\\Delta)}$ as in the normalised measure.", "name": "tab-creeping-index"}}
def creeping(t: float) -> float:
    return 0.5 + 0.5 / np.log(np.e**2 + 1 / t)


variances = {}
for mesh in [1e-2, 1e-8, 1e-30, 1e-100]:
    levels = processes.mbm_covariance(creeping, [mesh, 2 * mesh])
    step = levels[0, 0] + levels[1, 1] - 2 * levels[0, 1]
    variances[f"mesh {mesh:g}"] = step / mesh, step / mesh ** (2 * creeping(mesh))
pd.DataFrame(variances, ["scaled for the tangent", "normalised"]).T

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the two limits are $1/e$ and 1"}
assert np.allclose(variances["mesh 1e-100"], [1 / np.e, 1], rtol=0.01)

# %% [markdown]
# (sec-growing-window)=
# ### The second limit: more values
#
# The first limit makes the increments stationary, but leaves us only a few of them. To remove the noise we need
# more values. Should we take *more* windows, or a *longer* window? We try both on two paths of white noise, whose
# true dissimilarity is 0. In a third case, the standard deviation of one path doubles between its 32nd and its
# 128th value, which does not change its tangent at time 0.

# %% tags=["hide-input"] mystnb={"table": {"caption": "The mean dissimilarity of two paths of $n$ values. Only a longer window on stationary increments takes it towards 0.", "name": "tab-second-limit"}}
lengths = [32, 128, 512, 2048]
pairs = rng.standard_normal((RUNS, 2, lengths[-1]))
growing = pairs.copy()
growing[:, 1] *= np.interp(np.arange(lengths[-1]), [32, 128], [1, 2])
cases = {
    "more windows of 16": (pairs, 16),
    "one longer window": (pairs, None),
    "one longer window, growing variance": (growing, None),
}
means = {}
for name, (noises, window) in cases.items():
    measure = ss.Measure("raw", window=window)
    d = [[ss.dissimilarity(*pair[:, :n], measure) for n in lengths] for pair in noises]
    means[name] = np.mean(d, axis=0)
pd.DataFrame(means, lengths).T.add_prefix("n = ")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: from the shortest paths to the longest, more windows keep over 70% of the dissimilarity, a longer window under 30%, and a growing variance more than doubles it"}
more, longer, changing = (d[-1] / d[0] for d in means.values())
assert more > 0.7 and longer < 0.3 and changing > 2

# %% [markdown]
# :::{prf:remark} When the local dissimilarity is consistent
# :label: rem-local-consistent
# Remark 3 of Peng, Rao and Zhao (2018b) calls $\hat d_K$ a consistent estimator of $d$. That needs two things.
#
# - *$K$ must tend to infinity.* Each term is a distance between two noisy estimates, so it is positive on
#   average. More windows only estimate that positive mean more precisely.
# - *The increments must stay stationary* over the growing window. Otherwise the window reaches past what the
#   tangent describes.
# :::
#
# This is why the order of the limits matters. The window spans a time of $(K + 1)\Delta$. For each $K$ we
# *first* let the mesh shrink, so that this span vanishes, and only *then* take a larger $K$.
#
# (sec-approximate-consistency)=
# ### The two theorems
#
# :::{prf:theorem} Approximate consistency, offline
# :label: thm-local-offline
# Let $N$ *independent* paths come from processes that satisfy Assumption A *and the condition on $H(\cdot)$
# above*, in a known number $\kappa$ of groups. Run Algorithm 1 on $\tilde d_K$, with no transform, *and with
# weights that obey $\sum_m m\, w_m < \infty$*. Let the length $n$ of the paths, *and $K$ with it*, tend to
# infinity. Then
#
# $$
# \lim_{n \to \infty} \; \liminf_{\Delta \to 0} P(\text{output} = \text{ground truth}) = 1 .
# $$
#
# This is Theorem 4 of Peng, Rao and Zhao (2018b). The words in italics are our additions, as is the $\liminf$,
# which spares us a hypothesis about ties between dissimilarities.
# :::
#
# :::{prf:theorem} Approximate consistency, online
# :label: thm-local-online
# Let independent paths keep arriving and growing, under the same hypotheses on the processes, $\kappa$, the
# weights and $K$. If paths never stop arriving, *let the dissimilarities also be [bounded](#sec-online-bound)*.
# Run Algorithm 2 on $\tilde d_K$. In the same two limits, for each fixed $N$, the chance that the first $N$
# paths are grouped exactly as in the ground truth tends to 1. This is their Theorem 5, with our additions.
# :::
#
# The proofs take the two limits from the inside out.
#
# 1. **The inner limit replaces the paths by their tangents.** The paths are independent, so by
#    {prf:ref}`prop-normalised-limit` the whole matrix of dissimilarities converges in distribution to that of the
#    tangents' increments. Strict inequalities between its entries are then, in the limit, at least as likely for
#    the paths as for the tangents.
# 2. **The outer limit is the stationary case.** The tangents' increments are stationary and ergodic. As they grow,
#    every dissimilarity within a group ends up smaller than every one between groups, and then the
#    algorithms succeed. This step needs the condition on the weights, as
#    {prf:ref}`lem-dissimilarity-consistent` does. The squared weights meet it. The usual weights do not, but they
#    still work for mBm, whose tangents' increments are fractional Gaussian noise, or fGn
#    ({prf:ref}`rem-gaussian-usual-weights`).
#
# We test both theorems on three groups, with $H(0) = 0.1$, $0.4$ and $0.7$ and a slope of $0.2$. A mesh of
# $10^{-8}$ stands in for the inner limit, and we lengthen the window for the outer limit. The offline data are
# nine paths. In the online data a new path joins each time the window doubles, and we score the first nine.

# %% tags=["hide-input"] mystnb={"image": {"alt": "The chance of exact recovery against the window length, for both algorithms. It rises from 0 for short windows to nearly 1 at two thousand increments."}, "figure": {"caption": "For both algorithms, the chance of recovering the groups exactly rises towards 1, but it takes a window of thousands of increments. With $K$ and $L$ fixed, longer paths would not raise it at all.", "name": "fig-local-recovery"}}
sizes = 2 ** np.arange(4, 12)
drawn = [normalised(h, 0.2, sizes[-1], 1e-8, 6 * RUNS, rng) for h in (0.1, 0.4, 0.7)]
samples = np.stack(drawn, axis=1).reshape(RUNS, 18, -1)


def recovered(paths: np.ndarray, n: int) -> list[bool]:
    newcomers = [paths[9 + k, :m] for k, m in enumerate(sizes[sizes < n][::-1])]
    d = ss.pairwise_dissimilarity([*paths[:9, :n], *newcomers], RAW)
    outputs = ss.cluster_offline(d[:9, :9], 3), ss.cluster_online(d, 3)[:9]
    return [ss.misclassification_rate(np.arange(9) % 3, out) == 0 for out in outputs]


exact = np.array([[recovered(paths, n) for n in sizes] for paths in samples])
fig, ax = plt.subplots(figsize=(5.5, 2.6))
plots.band(sizes, exact[..., 0], ax=ax, marker="o", label="Algorithm 1, offline")
plots.band(sizes, exact[..., 1], ax=ax, marker="s", label="Algorithm 2, online")
ax.axhline(1, **plots.TRUTH)
ax.set(xscale="log", xlabel="window length, $K + 1$", ylabel="chance of exact recovery")
ax.legend(loc="center left")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both chances start under 0.1, and end over 0.86"}
chance = exact.mean(axis=0)
assert (chance[-1] > 0.86).all() and (chance[0] < 0.1).all()

# %% [markdown] tags=["note"]
# **Against the paper: a fixed $K$, and their (33)**
#
# The paper says at first that $K$ may depend on $n$, but fixes $K$ and $L$ before it states the theorems. Then
# $\tilde d_K$ reads only the first $K + L$ increments, however long the paths are.
#
# Its (33) equates success with the event that every dissimilarity within a group is smaller than every one
# between groups. That is sufficient, which is all we need, but not necessary: on a line, Algorithm 1 recovers
# the groups $\{0, 2, 4\}$ and $\{7\}$, though 4 is nearer to 7 than to 0.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: Algorithm 1 recovers those two groups"}
line = np.array([0, 2, 4, 7])
assert list(ss.cluster_offline(abs(line - line[:, None]), 2)) == [0, 0, 0, 1]

# %% [markdown]
# ### What the theorems leave out
#
# **The normalised dissimilarity needs the answer.** To normalise a path we must know its Hurst function, which is
# what defines its group. So $\tilde d_K$ is a tool for proofs. On data one uses $\hat d_K$, which the theorems do
# not cover. The authors say as much, and so call the algorithms "approximately" consistent.
#
# **The limit sees only time 0.** All five groups of the mBm study have $H(0) = 1/2$. So by
# {prf:ref}`def-local-ground-truth` they are *one* group, as the last exercise shows. That contradicts neither
# theorem, but the good results in the first half of this chapter rest on simulation alone.
#
# (sec-squared-weights)=
# ## Why the weights are squared (optional)
#
# The paper takes the weights $w_j = 1/(j(j+1))^2$ because it applies $\log^*$ to every covariance. The
# autocovariance of fractional Gaussian noise decays like a power of the lag $k$, so the size of its $\log^*$
# *grows* like $\log k$. That is the paper's (64), which applies the factor $\Delta^{2H}$ twice, but harmlessly.
# The distance between two $m \times m$ matrices is then of order $m \log m$. With the usual weights the terms of
# $d$ are of order $(\log m)/m$, and their sum is infinite. With squared weights they are of order $(\log m)/m^3$.
#
# We add up these terms for fGn with $H = 0.3$ against $H = 0.7$. Lag $k > 0$ fills $2(m - k)$ entries of a
# matrix. The sum over the offsets $l$ in the definition of $d$ is a constant factor, which we leave out.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Partial sums of the series. With the usual weights (power 1) they keep growing, and with squared weights (power 2) they converge.", "name": "tab-squared-weights"}}
m = np.arange(1.0, 100_001)
gamma = [processes.fgn_autocovariance(h, m - 1, mesh=1 / 150) for h in (0.3, 0.7)]
diff = np.subtract(*np.sign(gamma) * np.log(np.abs(gamma)))
frobenius = np.sqrt(2 * np.cumsum(np.cumsum(diff**2)) - m * diff[0] ** 2)
sums = {f"power {p}": np.cumsum(frobenius / (m * (m + 1)) ** p) for p in (1, 2)}
sums = pd.DataFrame(sums, m.astype(int)).loc[[10, 100, 1000, 10_000, 100_000]]
sums.T.add_suffix(" terms")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: with power 1 each tenfold increase in the terms adds more than the last; with power 2 the sum has converged"}
assert (np.diff(sums["power 1"], 2) > 0).all()
assert np.diff(sums["power 2"])[-1] < 1e-6

# %% [markdown]
# ## The study as the authors coded it (optional)
#
# The first version of the paper announces an mBm study, but simulates only [the rotation
# process](#sec-rotation-process); we follow the later version. The authors' code for their earlier paper,
# [`dist_ts_log.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/1a9ba00/dist_ts_log.m)
# (commit 1a9ba00), computes `log-abs` with the usual weights. And the paper draws its paths by the approximate
# [Wood-Chan method](20_appendix_wood_chan.py), where we draw them exactly. We try both variations.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Misclassification rates on the offline data at the last step, with their standard errors. The weights are squared, except in the first row. The simulator matters little, and `log-abs` gains less with the usual weights.", "name": "tab-mbm-variants"}}
CODED = ss.Measure("raw", "log-abs")


def variants(rng: np.random.Generator) -> dict:
    paths, _ = studies.draw("mbm", 150, per_group=20, rng=rng)
    others, _ = studies.draw("mbm", 150, per_group=20, method="wood-chan", rng=rng)
    return {
        "log-abs, usual weights": rates(paths, CODED),
        "no transform": rates(paths, ss.Measure("raw", weight_power=2)),
        "log-star, Wood-Chan paths": rates(others, PRINTED),
    }


varied = studies.monte_carlo(variants, RUNS, rng=rng)
varied |= {name: final["offline", name] for name in ["log-star", "log-abs"]}
table(varied)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the simulator moves the rate by under 0.07; from worst to best come no transform, `log-star`, and `log-abs` with the usual and with squared weights"}
usual, plain, wood_chan, star, squared = (x.mean(axis=1) for x in varied.values())
assert within(wood_chan - star, -0.07, 0.07)
assert lower(squared, usual) and lower(usual, star) and lower(star, plain)

# %% [markdown] tags=["note"]
# (sec-mbm-advantage)=
# **Against the paper: the online algorithm's advantage**
#
# The paper reports that, overall, the rate of Algorithm 2 on the online data is 5 to 10 percentage points below
# that of Algorithm 1 on the offline data. We call this difference the *advantage*. In the study above, under
# `log-star`, it has that size at the early steps, and then fades.

# %% tags=["note", "hide-input"]
offline, online = (100 * study[data, "log-star"] for data in SCHEDULES)
lead = offline[..., 0] - online[..., 1]
early, late = lead[:, :10].mean(axis=1), lead[:, -10:].mean(axis=1)
print(f"Advantage: {early.mean():.1f} points at steps 1-10, {late.mean():.1f} at 41-50")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the advantage is positive at step 1, and is smaller at the late steps"}
assert lower(0, lead[:, 0]) and lower(late, early)

# %% [markdown] tags=["note"]
# The authors' code differs from the printed design. We have read their
# [`main_simulation_study.m`](https://github.com/ranzhaocgu/clustering_locally_asymtotically_self_similar_processes/blob/1ec0c4f/main_simulation_study.m)
# (commit 1ec0c4f), which is set up for a variant of this study. It sorts the paths by group, where we
# interleave them, and it centres the offline paths. Its
# [`unsup_wssp_online_algo.m`](https://github.com/ranzhaocgu/clustering_locally_asymtotically_self_similar_processes/blob/1ec0c4f/unsup_wssp_online_algo.m)
# takes the longest paths first, gives every set of candidates the same weight, and leaves them in the order
# in which Algorithm 1 found their clusters. A newcomer is seen from its arrival on, and two paths are
# compared on the times that they share, which are their *last* values.
#
# We adopt these choices, on the paper's design, with the measure of the `dist_ts_log.m` linked above:
# `log-abs` on raw moments, with the usual weights. (The script adds newcomers to the first group only, and we add
# them to all five, as the paper says.) We also try the measure as printed.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The advantage, in points, when we follow the authors' code: means over steps 5, 15, ..., 45.", "name": "tab-mbm-coded"}}
def coded_vote(d: np.ndarray) -> np.ndarray:
    """Run Algorithm 2 with one weight for all candidates, and without sorting them."""
    votes = np.zeros((5, len(d)))
    for j in range(5, len(d) + 1):
        centres = [d[:j, :j].max(axis=0).argmax()]
        while len(centres) < 5:
            centres.append(d[centres, :j].min(axis=0).argmax())
        labels = ss.cluster_offline(d[:j, :j], 5)
        votes += d[[np.argmax(labels == labels[centre]) for centre in centres]]
    return votes.argmin(axis=0)


def on_last_values(paths: list, measure: ss.Measure) -> np.ndarray:
    lengths, d = np.array([len(x) for x in paths]), np.zeros((len(paths),) * 2)
    for n in np.unique(lengths):  # longer pairs overwrite what the shorter lengths gave
        have = np.flatnonzero(lengths >= n)
        ends = [paths[i][-n:] for i in have]
        with warnings.catch_warnings():
            # Near H = 0.9, the library may take increments for prices.
            warnings.filterwarnings("ignore", ".*wanders like a price")
            d[np.ix_(have, have)] = ss.pairwise_dissimilarity(ends, measure)
    return d


def coded_lead(paths: np.ndarray, t: int, measure: ss.Measure) -> float:
    """Return the advantage at step t, in points, with the paths sorted by group."""
    truth = np.arange(len(paths)) % 5
    order = np.argsort(truth, kind="stable")
    seen = paths[order, : 3 * t]
    d = ss.pairwise_dissimilarity(seen - seen.mean(axis=1, keepdims=True), measure)
    offline = ss.misclassification_rate(truth[order], ss.cluster_offline(d, 5))

    seen = studies.online_schedule(paths, t, growth=3)
    seen = [paths[i, 3 * t - len(x) : 3 * t] for i, x in enumerate(seen)]
    order = sorted(range(len(seen)), key=lambda i: (-len(seen[i]), truth[i]))
    d = on_last_values([seen[i] for i in order], measure)
    online = ss.misclassification_rate(truth[order], coded_vote(d))
    return 100 * (offline - online)


def as_coded(rng: np.random.Generator) -> dict:
    paths, _ = studies.draw("mbm", 150, per_group=20, rng=rng)
    return {
        name: np.mean([coded_lead(paths, t, measure) for t in range(5, 50, 10)])
        for name, measure in {"measure as coded": CODED, "as printed": PRINTED}.items()
    }


coded = pd.DataFrame(studies.monte_carlo(as_coded, 3 * RUNS // 5, rng=rng))
coded.agg(["mean", "sem"]).set_axis(["advantage", "standard error"]).T.round(1)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: for both measures the 95% confidence interval lies between 2 and 13"}
assert all(within(coded[name], 2, 13) for name in coded)

# %% [markdown] tags=["note"]
# With these choices the advantage has about the size that the paper reports, under both measures.
# The comparison is of two data sets as well as two algorithms, as the paper's wording makes plain. The advantage
# is there already at step 1, when three increments say almost nothing. The reason is that the rate takes the best
# matching of clusters to groups. So even random labels have a lower rate on the 30 online paths than on the 100
# offline paths.

# %% [markdown]
# ## What we found
#
# - Windows separate groups that the whole path cannot, and remove almost all errors from the mBm study. A good
#   window has some tens of increments, but is much shorter than one rise and fall of $H$.
# - With one window the rates fall too, but they stay high with $\log^*$ as printed. With the same squared
#   weights, `log-corr` and `log-abs` more than halve them on average.
# - The local dissimilarity is consistent if the window grows and the increments stay stationary over it.
# - Under the normalised dissimilarity the chance of exact recovery tends to 1 for both algorithms, on independent
#   paths and with suitable weights, provided that the window grows and that $(H(t) - H(0)) \ln t \to 0$.
# - The theorems need each path's $H(\cdot)$ and see only time 0, so they do not cover the mBm study.
#
# ## Further reading
#
# Peltier and Lévy-Véhel (1995) introduce mBm, and Falconer (2003) shows what a tangent can be. Peng, Rao and
# Zhao (2018b) prove the two theorems. To *estimate* a Hurst function, and not only to compare paths, start from
# Istas and Lang (1997). The [next chapter](14_equity.py) turns to real returns.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Two groups are equally rough on average, but at different times. Which window separates them?
+ One that holds many values, but is much shorter than a rise and fall of $H$.
  > It sees when each path has a large variance, and holds enough values to estimate it.
- The whole path, as it has the most values.
  > It averages over time, and on average the groups are alike.
- A single increment, as it is the most local.
  > A variance from one value is mostly noise, and that blurs the groups.

Two paths of white noise grow longer, and you keep windows of 16. What does their local dissimilarity do?
+ It converges to a positive value.
  > Each window gives a positive distance, and more windows only average it better.
- It tends to 0, as the errors cancel.
  > A distance is never negative, so there is nothing to cancel it.
- It grows with the number of windows.
  > A sum would. This is a mean.

Which two mBms belong to one group, in the ground truth of the theorems?
+ $H(t) = 0.5 + 0.4 t$ and $H(t) = 0.5 - 0.4 t$.
  > They share $H(0)$, and so their tangent at time 0. The limit sees nothing else.
- $H(t) = 0.3 + 0.4 t$ and $H(t) = 0.7 - 0.4 t$.
  > They share their average, but start at different values.
- $H(t) = 0.3 + 0.2 t$ and $H(t) = 0.5 + 0.2 t$.
  > They share their slope, which the limit cannot see.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} What normalising throws away
# :label: ex-normalising-loses
# On paper: take fGn with $H = 0.4$ and with $H = 0.6$, at the mesh $\Delta = 1/150$. By how much do
# their log variances differ, before and after normalising? What is left to tell them apart?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-normalising-loses
# :class: dropdown
# :::
# The variance is $\Delta^{2H}$, so the logs differ by $0.4 \ln 150 \approx 2.0$. After normalising,
# both variances are 1. What is left is the correlation, $2^{2H-1} - 1$ at lag 1: $-0.13$ against
# $0.15$. A log variance from $n$ values has a standard error of about $\sqrt{2/n}$, and a correlation
# one of about $\sqrt{1/n}$. So, in standard errors, the difference was five times larger before normalising. That
# is why our check of the theorems needed thousands of increments, and the study only 150.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Faster waves
# :label: ex-faster-waves
# A window averages the sine wave in $H(t)$, and so reduces its amplitude. Write `surviving(window, period)`,
# which returns the amplitude of $\sin(2\pi i / \text{period})$, $i = 1, 2, \dots$, after a moving average of
# `window` values. Then predict which of `WINDOWS` suit `draw_waves(rng, periods=5)`, whose period is 30
# values, and try them with `sweep`.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def surviving(window, period):
#     """Return the amplitude, from 0 to 1. Both arguments are whole numbers."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-faster-waves
# :class: dropdown
# :::
# Write the sine as the imaginary part of a complex exponential, and sum the geometric series; or just
# average a long wave, and take its largest value. A window of 30 holds a whole period, so nothing of the wave
# survives, and all groups look alike. The best window is a fraction of a period.


# %% tags=["solution"]
def surviving(window: int, period: int) -> float:
    angle = np.pi / period
    return abs(np.sin(window * angle) / (window * np.sin(angle)))


# %% tags=["solution", "hide-input"] mystnb={"table": {"caption": "The faster waves, over thirty runs and both algorithms. A column is a window length. A good window keeps most of the amplitude, and still holds several values.", "name": "tab-faster-waves"}}
fast_rates = np.mean(
    [sweep(draw_waves(rng, periods=5)) for _ in range(30)], axis=(0, 2)
)
amplitude = [surviving(window, 30) for window in WINDOWS]
pd.DataFrame({"amplitude": amplitude, "rate": fast_rates}, WINDOWS).T.round(2)

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: the best window is under 30, and a whole period misplaces over 45%"}
assert np.min(fast_rates) < 0.25 and WINDOWS[np.argmin(fast_rates)] < 30
assert fast_rates[WINDOWS.index(30)] > 0.45


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it matches the Fourier transform of the window"}
@check("surviving")
def _(rng: np.random.Generator) -> None:
    for periods in [0.3, 0.6, 1, 1.4]:
        period = int(rng.integers(30, 150))
        window = round(periods * period)
        gain = abs(np.fft.fft(np.ones(window) / window, 2 * period)[2])
        hints = {
            "A moving average divides by the window's length.": gain * window,
            "That is the share of the power. We want the amplitude.": gain**2,
            "The amplitude is half the distance from trough to crest.": 2 * gain,
        }
        expect(surviving(window, period), gain, "The amplitude", atol=0.01, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} The mBm study in the theorem's limit
# :label: ex-same-tangent
# The function `normalised(start, slope, n, mesh, n_paths, rng)` draws `n` normalised increments of mBm
# with $H(t) = \text{start} + \text{slope} \cdot t$. Write `zoomed_fan(n, mesh, rng)`, which returns ten such
# paths for each of the study's `SLOPES`, with the groups interleaved. Score 500 increments at a mesh of
# $10^{-8}$, by `rates(paths, ss.Measure("raw"))`. Would longer paths help?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def zoomed_fan(n, mesh, rng):
#     """Return an array of shape (50, n), whose rows are of groups 0, 1, 2, 3, 4, 0, ..."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-same-tangent
# :class: dropdown
# :::
# Most paths are misplaced. All five tangents at 0 are Brownian motion, so in the limit all fifty
# paths are white noise, at any length. To see the slopes, the paths must cover a stretch of time that
# does not shrink with the mesh.


# %% tags=["solution"]
def zoomed_fan(n: int, mesh: float, rng: np.random.Generator) -> np.ndarray:
    fans = [normalised(0.5, slope, n, mesh, 10, rng) for slope in SLOPES]
    return np.stack(fans, axis=1).reshape(50, n)


limit_rates = rates(zoomed_fan(500, 1e-8, rng), ss.Measure("raw"))
print("The two algorithms misplace {:.0%} and {:.0%}.".format(*limit_rates))

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: both algorithms misplace over 45%"}
assert min(limit_rates) > 0.45


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: on a coarse mesh and a fine one, each group has the variance that it should"}
@check("zoomed_fan")
def _(rng: np.random.Generator) -> None:
    n = int(rng.integers(30, 50))
    for mesh in [rng.uniform(0.7, 1) / n, 1e-8]:
        x = np.array([zoomed_fan(n, mesh, rng) for _ in range(30)])
        assert x.shape[1:] == (50, n), "Return 50 rows of n increments."
        found = x[..., -1].reshape(-1, 5).var(axis=0)
        for variance, slope in zip(found, SLOPES, strict=True):
            ends = [(n - 1) * mesh, n * mesh]
            levels = processes.mbm_covariance(lambda t, h=slope: 0.5 + h * t, ends)
            step = np.diff(np.diff(levels), axis=0).item()
            ratio = variance * mesh ** (1 + 2 * slope * mesh) / step
            assert 0.6 < ratio < 1.55, (  # over five standard errors
                "A group's last increments have the wrong size. Are the groups "
                "interleaved, do all start at H = 0.5, and did you pass on the mesh?"
            )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
