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
# stationary, so the theorems of the last chapters do not apply.
#
# Peng, Rao and Zhao (2018b) answer: **compare the paths one short window at a time.** We shall see that
# this works very well, and learn how to choose the window. Then we ask what can be proved about it. You need
# [mBm and its tangent](07_local_self_similarity.py), [the dissimilarity](08_dissimilarity.py), the
# [offline](09_offline.py) and [online](10_online.py) algorithms, and [the transforms](11_log_transforms.py).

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
    return bool(
        low < runs.mean() - 2 * error(runs) and runs.mean() + 2 * error(runs) < high
    )


def table(results: dict) -> pd.DataFrame:
    cells = {
        key: [f"{a:.3f} ± {b:.3f}" for a, b in zip(x.mean(0), error(x), strict=True)]
        for key, x in results.items()
    }
    return pd.DataFrame(cells, list(ALGORITHMS)).T


# %% [markdown]
# We call the five groups *the fan*. They are mBm with $H(t) = 0.5 + h t$, for slopes $h$ from $-0.4$ to
# $0.4$. Each path is seen at 150 times, so the mesh is $\Delta = 1/150$.

# %%
increments, groups = studies.draw("mbm", 150, per_group=1, rng=rng)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: five straight Hurst functions fan out from one half. Right: the increments of three paths, which start at one size and then grow, stay level or shrink."}, "figure": {"caption": "The fan, and the increments of three of its paths. An increment has a size of about $\\Delta^{H(t)}$, so a falling index shows as a swelling noise.", "name": "fig-mbm-fan"}}
times = np.arange(1, 151) / 150
fig, (left, right) = plt.subplots(1, 2)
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
# Over a short stretch, the increments of mBm are nearly those of its tangent fBm, which are
# stationary. So we may use $\hat d$ on each stretch, and average.

# %% tags=["hide-input"] mystnb={"image": {"alt": "The increments of two paths, one above the other. Three shaded windows cut through both. In the first the two look alike, and in the last one is far louder. Below, the dissimilarity of each window rises with time."}, "figure": {"caption": "Slide a window along two paths, and compare what is inside it. Each position gives one dot below; the three shaded ones are marked. The local dissimilarity is their mean.", "name": "fig-mbm-windows"}}
pair = sliding_window_view(increments[[1, 4]], 20, axis=1)
each = [ss.dissimilarity(a, b, ss.Measure("raw")) for a, b in zip(*pair, strict=True)]
middles, shown = np.arange(len(each)) + 10.5, [5, 65, 125]
fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(6, 3.6))
for k, level in [(1, 0.4), (4, -0.4)]:
    top.plot(np.arange(1, 151), increments[k] + level, color=f"C{k}", linewidth=0.8)
for i in shown:
    for ax in (top, bottom):
        ax.axvspan(i + 0.5, i + 20.5, color="0.92", zorder=0)
bottom.plot(middles, each, ".", markersize=3)
bottom.plot(middles[shown], np.take(each, shown), "o", color="C0", markersize=8)
bottom.axhline(np.mean(each), label="mean", **plots.TRUTH)
top.set_yticks([0.4, -0.4], ["path 1", "path 2"])
bottom.set(xlabel="increment", ylabel="dissimilarity")
bottom.legend(loc="upper left")
plt.show()

# %% [markdown]
# Here is that mean in NumPy, for windows of 20. `"raw"` asks for second moments that are not centred, as
# increments have the mean 0.

# %%
RAW = ss.Measure("raw")
x, y = increments[1], increments[4]
windows = zip(sliding_window_view(x, 20), sliding_window_view(y, 20), strict=True)
by_hand = np.mean([ss.dissimilarity(a, b, RAW) for a, b in windows])

# %% [markdown]
# The library does the same when its `Measure` has a `window`.

# %%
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
# These are (25) and (26) of Peng, Rao and Zhao (2018b), where $\hat d$ uses second moments that
# are not centred.
# :::
#
# So `window` is $K + 1$, and the library uses every window that fits. With no `window`, the whole path is
# one. With one $K$ and one $L$ for all pairs, $\hat d_K$ obeys the triangle inequality: add up those of the
# windows. Whether it is consistent is a question [for later](#sec-growing-window).

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the two agree, and every triangle among twenty paths obeys the inequality"}
assert np.isclose(by_hand, by_library)
noises = rng.standard_normal((20, 128))
noises[1::2] *= np.interp(np.arange(128), [32, 128], [1, 2])
d = ss.pairwise_dissimilarity(noises, ss.Measure("raw", window=16))
assert (d[:, None] <= d[:, :, None] + d + 1e-12).all()

# %% [markdown]
# (sec-choice-of-window)=
# ## Choosing the window
#
# The fan is too easy a test of windows, because its groups differ even in their *average* variance. Let us
# take that clue away. Five new groups follow one wave, each a fifth of a turn ahead of the last:
#
# $$H_k(t) = 0.5 + 0.1 \sin 2\pi (t + k/5), \qquad k = 0, \dots, 4.$$
#
# Every group spends the same time at each level of roughness. They differ only in *when*.


# %% tags=["given"]
def wave(k: int, turns: int = 1) -> Callable[[float], float]:
    return lambda t: 0.5 + 0.1 * np.sin(2 * np.pi * (turns * t + k / 5))


# %% tags=["given", "hide-cell"] mystnb={"code_prompt_show": "Drawing four paths a wave, and trying each window on them"}
def draw_waves(rng: np.random.Generator, turns: int = 1) -> np.ndarray:
    paths = [ss.mbm(wave(k, turns), 150, n_paths=4, rng=rng) for k in range(5)]
    return np.diff(np.stack(paths, axis=1).reshape(20, 150), prepend=0)


WINDOWS = [1, 2, 4, 8, 15, 30, 60, 100, 150]


def sweep(paths: np.ndarray) -> list[list[float]]:
    return [rates(paths, ss.Measure("raw", "log-corr", 2, w)) for w in WINDOWS]


# %% [markdown]
# We compare twenty such paths under `log-corr`, with the authors' [squared weights](#sec-squared-weights),
# $w_j = 1/(j(j+1))^2$. A window of 30 shows
# five squares. Lengthen it until they fade, and then shorten it. What goes wrong at each end?

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Left: the loudness in each window, for two of the five groups. A short window is noisy, and a long one flattens the wave. Right: the dissimilarities of all twenty paths, sorted by group; strong blue means alike.", "name": "fig-mbm-window-slider"}}
sample = draw_waves(rng)
by_group = np.argsort(np.arange(20) % 5, kind="stable")
fig, (left, right) = plt.subplots(1, 2, width_ratios=[3, 2], figsize=(7, 3))
left.set(xlabel="middle of the window", ylabel="log mean square")
left.set(xlim=(0, 151), ylim=(-8, -1))
right.set(xlabel="group", xlim=(-0.5, 4.5), ylim=(4.5, -0.5))
right.set(xticks=range(5), yticks=range(5))


def draw(window: int) -> str:
    loudness = np.log(sliding_window_view(sample**2, window, axis=1).mean(axis=2))
    middles = np.arange(loudness.shape[1]) + (window + 1) / 2
    for k, colour, marker in [(0, "C0", "o"), (2, "C1", "s")]:
        style = {"color": colour, "lw": 0.8, "marker": marker, "markevery": 30}
        lines = left.plot(middles, loudness[k::5].T, **style)
        lines[0].set_label(f"group {k}")
    left.legend(loc="upper center", ncols=2, borderaxespad=0)
    measure = ss.Measure("raw", "log-corr", 2, window)
    d = ss.pairwise_dissimilarity(sample[by_group], measure)
    nearest = d[d > 0].min()
    right.imshow(
        d, "Blues_r", vmin=nearest, extent=(-0.5, 4.5, 4.5, -0.5), aspect="auto"
    )
    return f"Algorithm 1 misplaces {rates(sample, measure)[0]:.0%} of these paths."


explore(
    fig,
    draw,
    {"window": WINDOWS},
    start={"window": 30},
    alt="The loudness of eight paths in sliding windows, and a matrix of dissimilarities.",
)

# %% [markdown]
# That was one draw. Here are many, of the waves and of the fan.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rate against window, for the waves and for the fan. Both are high for the shortest windows and near zero for windows of 15 to 30. For waves the rate climbs again, and the whole path as one window is worst."}, "figure": {"caption": "A wide range of windows misplaces few paths. On the waves, the whole path as one window is the worst choice. Four paths a group; bands are two standard errors.", "name": "fig-mbm-window-sweep"}}
def both_designs(rng: np.random.Generator) -> dict:
    lines, _ = studies.draw("mbm", 150, per_group=4, rng=rng)
    return {"the waves": sweep(draw_waves(rng)), "the fan": sweep(lines)}


swept = studies.monte_carlo(both_designs, RUNS // 2, rng=rng)
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, (name, runs) in zip(axes, swept.items(), strict=True):
    for k, algorithm in enumerate(ALGORITHMS):
        plots.band(WINDOWS, runs[..., k], ax=ax, marker="os"[k], label=algorithm)
    ax.set(title=name, xscale="log", xlabel="window, $K + 1$")
    ax.set_xticks([1, 4, 15, 60, 150], ["1", "4", "15", "60", "150"])
    ax.minorticks_off()
axes[0].set_ylabel("misclassification rate")
axes[1].legend()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: a window of 30 errs on under 10% on both, and on the waves beats both extremes"}
waves, middle = swept["the waves"], WINDOWS.index(30)
assert lower(waves[:, middle], waves[:, 0]) and lower(waves[:, middle], waves[:, -1])
for runs in swept.values():
    assert lower(runs[:, middle], 0.1)

# %% [markdown]
# The authors advise a $K$ "neither too large nor too small", and now we see why. A window that is too
# short gives noisy variances, and one that is too long averages the changes of $H$ away. As a rule of
# thumb, **take some tens of increments, and well under the time in which $H$ rises and falls again.**
#
# (sec-mbm-study)=
# ## The fan at full size
#
# The authors' own study takes the whole path as one window, as its paths are short, and remarks that other
# windows would do. Let us repeat it, and then see what windows add.
#
# At step $t = 1, \dots, 50$, the *offline* data are the first $3t$ increments of 20 paths a group. The
# [*online* data](10_online.py) also gain three values a step, and grow from 30 paths to 50. In both,
# the groups are [interleaved](#sec-rotation-order). We run the
# measure as printed, with $\log^*$ and squared weights, and then change only its transform. The baseline is
# k-means on the increments, which needs equal lengths.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
PRINTED, UNSIGNED, REPAIRED = (
    ss.Measure("raw", transform, weight_power=2)
    for transform in ("log-star", "log-abs", "log-corr")
)
CODED = ss.Measure("raw", "log-abs")  # the authors' code does not square the weights
SCHEDULES = {"offline": studies.offline_schedule, "online": studies.online_schedule}
STEPS, FEW = np.arange(1, 51), np.arange(10, 51, 10)
CURVES = {PRINTED: STEPS, REPAIRED: STEPS, UNSIGNED: FEW}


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

# %% tags=["hide-input"] mystnb={"image": {"alt": "Four panels of misclassification rate against step, for two algorithms and two data sets. Log-star falls slowly and stays high. Log-corr and log-abs fall much further. K-means stays highest."}, "figure": {"caption": "With one window the rates fall, and beat k-means. But `log-star` stays high, while `log-abs` and `log-corr` end close together. Markers show curves that ran at every tenth step. The authors' Fig. 1 corresponds to the top left and bottom right panels.", "name": "fig-mbm-study"}}
COLOURS = {"log-star": "C1", "log-abs": "C2", "log-corr": "C3", "k-means": "0.45"}
fig, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(7, 5))
for (row, column), ax in np.ndenumerate(axes):
    data, algorithm = list(SCHEDULES)[row], list(ALGORITHMS)[column]
    for measure, steps in CURVES.items():
        runs = study[data, measure.transform][..., column]
        style = {"marker": "o", "linestyle": ":"} if steps is FEW else {}
        name = measure.transform
        plots.band(steps, runs, ax=ax, label=name, color=COLOURS[name], **style)
    if data == "offline":
        style = {"marker": "s", "color": COLOURS["k-means"]}
        plots.band(FEW, study["k-means"], ax=ax, label="k-means", **style)
    ax.set(title=f"{algorithm}, {data} data", ylim=(0, 0.85))
axes[0, 0].legend(loc="lower left")
fig.supxlabel("step $t$")
fig.supylabel("misclassification rate")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: `log-star` falls and beats k-means; on average the other two halve it, and end within 6 points"}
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
# The measure as printed still misplaces about a third of the paths, or more. We have
# [met the cause](#sec-log-star-consistency): near $H = 1/2$ the covariances at positive lags are close to 0,
# their estimates have random signs, and $\log^*$ turns each change of sign into a jump. Every group here
# starts at $H = 1/2$.
#
# To compare the two algorithms, read along a row. In this order of the paths, Algorithm 2 is ahead on
# the offline data, and on the
# online data it is less upset by each wave of newcomers.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: under `log-corr`, Algorithm 2 leads offline, and rises less when paths arrive"}
arrivals = np.array([20, 30, 40])  # the positions of steps 21, 31 and 41
online = study["online", "log-corr"]
jolts = (online[:, arrivals] - online[:, arrivals - 1]).mean(axis=1)
assert lower(jolts[:, 1], jolts[:, 0])
offline = study["offline", "log-corr"].mean(axis=1)
assert lower(offline[:, 1], offline[:, 0])

# %% [markdown] tags=["note"]
# (sec-mbm-advantage)=
# **Against the paper: the last step, and the online algorithm's advantage**
#
# The first version of the paper announces an mBm study, but simulates only the rotation process of
# [the last chapter](12_simulations.py); we follow the later one. The transform `log-abs` is the one in
# [`dist_ts_log.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/1a9ba00/dist_ts_log.m),
# the authors' code for their earlier paper (commit 1a9ba00). That code has the plain weights, where the figure
# above keeps the squared ones that this paper prints.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Misclassification rates at the last step, where the longest paths have 150 increments, with their standard errors.", "name": "tab-mbm-final"}}
table(final)

# %% [markdown] tags=["note"]
# The paper reports that, overall, Algorithm 2 on the online data errs 5 to 10 points less than
# Algorithm 1 on the offline data.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "That advantage, in points, with the paths interleaved and the algorithms as printed.", "name": "tab-mbm-advantage"}}
advantage, leads = {}, {}
for name in ["log-star", "log-corr"]:
    lead = 100 * (study["offline", name][..., 0] - study["online", name][..., 1])
    advantage[name] = *lead.mean(axis=0)[[0, 24, 49]], lead.mean()
    leads[name] = lead
pd.DataFrame(advantage, ["step 1", "step 25", "step 50", "all steps"]).T.round(1)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: it is there at step 1, fades under `log-star`, and averages near 0 under `log-corr`"}
assert all(lower(0, lead[:, 0]) for lead in leads.values())
assert lower(leads["log-star"][:, -10:].mean(1), leads["log-star"][:, :10].mean(1))
assert within(leads["log-corr"].mean(axis=1), -3, 3)

# %% [markdown] tags=["note"]
# With the measure as printed, the advantage has that size early on, and then fades. With `log-corr` it is
# within 3 points of 0 on average.
#
# The authors ran things a little differently. We have read their
# [`main_simulation_study.m`](https://github.com/ranzhaocgu/clustering_locally_asymtotically_self_similar_processes/blob/1ec0c4f/main_simulation_study.m)
# (commit 1ec0c4f), which is set up
# for a variant of this study. It sorts the paths by group, where we interleave them, and it centres the
# offline ones. Its
# [`unsup_wssp_online_algo.m`](https://github.com/ranzhaocgu/clustering_locally_asymtotically_self_similar_processes/blob/1ec0c4f/unsup_wssp_online_algo.m)
# takes the longest paths first, gives every set of candidates the same weight, and leaves them in the order
# in which Algorithm 1 found their clusters. A newcomer is seen from its arrival on, and two paths are
# compared on the times that they share, which are their *last* values.
#
# We adopt these choices, on the paper's design, with the measure of the `dist_ts_log.m` linked above:
# `log-abs` on raw moments, with plain weights. (The script adds newcomers to the first group only, and we add
# them to all five, as the paper says.) We also try the measure as printed, and newcomers that start from time 0.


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


def coded_lead(paths: np.ndarray, t: int, measure: ss.Measure, restart: bool) -> float:
    """Return the advantage at step t, in points, with the paths sorted by group."""
    truth = np.arange(len(paths)) % 5
    order = np.argsort(truth, kind="stable")
    seen = paths[order, : 3 * t]
    d = ss.pairwise_dissimilarity(seen - seen.mean(axis=1, keepdims=True), measure)
    offline = ss.misclassification_rate(truth[order], ss.cluster_offline(d, 5))

    seen = studies.online_schedule(paths, t, growth=3)
    if not restart:
        seen = [paths[i, 3 * t - len(x) : 3 * t] for i, x in enumerate(seen)]
    order = sorted(range(len(seen)), key=lambda i: (-len(seen[i]), truth[i]))
    d = on_last_values([seen[i] for i in order], measure)
    online = ss.misclassification_rate(truth[order], coded_vote(d))
    return 100 * (offline - online)


def as_coded(rng: np.random.Generator) -> dict:
    paths, _ = studies.draw("mbm", 150, per_group=20, rng=rng)
    settings = {
        "the measure as coded": (CODED, False),
        "the measure as printed": (PRINTED, False),
        "as coded, newcomers start from time 0": (CODED, True),
    }
    return {
        name: np.mean([coded_lead(paths, t, *setting) for t in range(5, 50, 10)])
        for name, setting in settings.items()
    }


coded = pd.DataFrame(studies.monte_carlo(as_coded, 3 * RUNS // 5, rng=rng))
coded.agg(["mean", "sem"]).set_axis(["advantage", "standard error"]).T.round(1)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: in every row the 95% confidence interval lies between 2 and 13"}
assert all(within(coded[name], 2, 13) for name in coded)

# %% [markdown] tags=["note"]
# Run so, the advantage has about the size that the paper reports, with the measure as coded and as printed:
# each 95% confidence interval lies within 3 points of the paper's range.
#
# The comparison is of two data sets as well as two algorithms, as the paper's wording makes plain. The
# advantage is there already at step 1, when three increments say almost nothing,
# because the best renaming of clusters flatters 30 paths more than it does 100.

# %% [markdown] tags=["note"]
# (sec-squared-weights)=
# **Fine print: why the weights are squared**
#
# For its study the paper applies [the transform](11_log_transforms.py) $\log^*$ to every covariance,
# and takes the weights $w_j = 1/(j(j+1))^2$. The two choices go together. The autocovariance of fGn
# decays like a power of the lag $k$, so the size of its $\log^*$ *grows* like $\log k$; that is the
# paper's (64). The distance between two $m \times m$ matrices is then of order $m \log m$. With the
# usual weights the terms of $d$ are of order $(\log m)/m$, and their sum is infinite. With squared
# weights they are of order $(\log m)/m^3$.
#
# We add up the series for $H = 0.3$ against $H = 0.7$. Lag $k > 0$ fills $2(m - k)$ entries of a
# matrix, and the sum over offsets is a constant factor, which we leave out.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Partial sums of the series. With the usual weights (power 1) they keep growing, and with squared weights they settle.", "name": "tab-squared-weights"}}
m = np.arange(1.0, 100_001)
rough, smooth = (
    processes.fgn_autocovariance(h, m - 1, mesh=1 / 150) for h in (0.3, 0.7)
)
gap = np.sign(rough) * np.log(abs(rough)) - np.sign(smooth) * np.log(abs(smooth))
frobenius = np.sqrt(2 * np.cumsum(np.cumsum(gap**2)) - m * gap[0] ** 2)
sums = pd.DataFrame(
    {f"power {p}": np.cumsum(frobenius / (m * (m + 1)) ** p) for p in (1, 2)},
    pd.Index(m.astype(int), name="terms"),
).loc[[10, 100, 1000, 10_000, 100_000]]
sums

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the first sum grows ever faster by the decade, and the second has settled"}
assert (np.diff(sums["power 1"], 2) > 0).all()  # each decade adds more than the last
assert np.diff(sums["power 2"])[-1] < 1e-6

# %% [markdown] tags=["note"]
# The paper is right to square them. (Its (64) applies the factor $\Delta^{2H}$ twice, which shifts
# the logarithm by a constant and does no harm.)

# %% [markdown]
# ### Why do the rates fall?
#
# It is tempting to say: because there are more data. But later steps also reach times when the groups are
# further apart. To separate the two effects, we cluster the first half of each path, and the second. And at
# last we give the method its windows.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rates under log-corr for both algorithms. The first half of each path is worst, then the whole path, then the second half. Windows of 30 are near zero."}, "figure": {"caption": "The offline fan under `log-corr`. Half the data beat all of it, if they are the right half. Windows do as well, with no need to know which half that is. Whiskers are two standard errors.", "name": "fig-mbm-halves"}}
def variants(rng: np.random.Generator) -> dict:
    paths, _ = studies.draw("mbm", 150, per_group=20, rng=rng)
    others, _ = studies.draw("mbm", 150, per_group=20, method="wood-chan", rng=rng)
    with warnings.catch_warnings():
        # Near H = 0.9, increments are so persistent that the library may take them for prices.
        warnings.filterwarnings("ignore", ".*wanders like a price")
        late = rates(paths[:, 75:], REPAIRED)
    return {
        "log-corr, first half": rates(paths[:, :75], REPAIRED),
        "log-corr, second half": late,
        "log-corr, whole path": rates(paths, REPAIRED),
        "log-corr, centred, plain weights": rates(
            paths, ss.Measure("central", "log-corr")
        ),
        "log-abs, plain weights, as coded": rates(paths, CODED),
        "no transform": rates(paths, ss.Measure("raw", weight_power=2)),
        "log-star, Wood-Chan paths": rates(others, PRINTED),
    }


def windowed(rng: np.random.Generator) -> list[float]:
    paths, _ = studies.draw("mbm", 150, per_group=20, rng=rng)
    return rates(paths, ss.Measure("raw", "log-corr", 2, window=30))


varied = studies.monte_carlo(variants, RUNS, rng=rng)
local = studies.monte_carlo(windowed, RUNS // 5, rng=rng)  # twenty times the cost
parts = {
    x: varied[f"log-corr, {x}"] for x in ["first half", "whole path", "second half"]
}
parts["windows of 30"] = local

fig, ax = plt.subplots(figsize=(5.5, 2.9))
for k, algorithm in enumerate(ALGORITHMS):
    means = [runs[:, k].mean() for runs in parts.values()]
    whiskers = [2 * error(runs[:, k]) for runs in parts.values()]
    places = np.arange(4) + 0.4 * k - 0.2
    drawn = ax.barh(places, means, 0.38, xerr=whiskers, label=algorithm)
    ax.bar_label(drawn, fmt="%.2f", padding=3, size="small")
ax.set_yticks(range(4), list(parts))
ax.set(xlabel="misclassification rate", xlim=(0, 0.45), ylim=(3.5, -0.5))
ax.legend(loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the second half beats the whole path, which beats the first; windows beat one window"}
early, late, whole = (runs.mean(axis=1) for runs in list(varied.values())[:3])
assert lower(late, whole) and lower(whole, early)
single = final["offline", "log-corr"]
gain = single.mean() - local.mean()
assert gain > 4 * np.hypot(error(single.mean(axis=1)), error(local.mean(axis=1)))

# %% [markdown]
# So the fall owes much to the fanning out of $H(t)$, and one window over the whole path wastes
# information. With real windows and a continuous transform, **the method all but solves its problem.** The
# authors' idea is better than their study shows.

# %% [markdown] tags=["note"]
# **Fine print: other settings, and the simulator**
#
# We also tried the book's usual `log-corr` (centred, with plain weights), the measure of the authors' code, no
# transform at all, and paths from our version of the approximate Wood-Chan simulator, the method that the paper uses.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Misclassification rates on the offline fan, with one window, and their standard errors.", "name": "tab-mbm-variants"}}
table(varied | {"log-star, exact paths": final["offline", "log-star"]})

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the simulator moves the mean rate by under 7 points; the coded measure gains, but less"}
shift = varied["log-star, Wood-Chan paths"] - final["offline", "log-star"]
assert within(shift.mean(axis=1), -0.07, 0.07)
theirs = varied["log-abs, plain weights, as coded"].mean(axis=1)
assert lower(theirs, final["offline", "log-star"].mean(axis=1))
assert lower(final["offline", "log-abs"].mean(axis=1), theirs)

# %% [markdown]
# ## What can be proved?
#
# The method works. But our theorems are about stationary paths, and these are not. The authors' plan is to
# zoom in until they are. We take it in three moves: say what the right answer is, zoom in, and then collect
# more data.
#
# ### First, the right answer
#
# Zoom in on an mBm at time 0, and it looks more and more like its *tangent*, an fBm with the index $H(0)$.
# The tangent's increments are stationary, so we know how to group *them*.
#
# :::{prf:definition} Local ground truth
# :label: def-local-ground-truth
# Two paths belong to the same group when the increments of their tangents at time 0 have the same
# covariances.
# :::
#
# For mBm with a smooth $H(\cdot)$, that says: **same $H(0)$, same group**, whatever happens later. This is
# not quite the question that we began with, and we shall come back to that.
#
# Two things stand between the data and this answer. The paths are not their tangents, and a few values give
# noisy covariances. Each needs a limit of its own.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three panels show three Hurst functions. Two start at one level and part; the third starts higher. A shaded window with eight ticks covers most of the time in the first panel, and a narrow strip at time zero in the second. In the third the strip is as narrow and holds many more ticks."}, "figure": {"caption": "The two limits. The blue paths share $H(0)$, so they are one group. A coarse window (shaded, with a tick for each value) sees them differ. A finer mesh squeezes it towards time 0, where they agree. Then we take more values, with the mesh finer still, so that the window stays there.", "name": "fig-two-limits"}}
STAGES = {
    "a coarse window": (8, 0.8),
    "1. a finer mesh": (8, 0.16),
    "2. more values": (16, 0.16),
}
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7, 2.5))
for ax, (title, (count, end)) in zip(axes, STAGES.items(), strict=True):
    ax.axvspan(0, end, color="0.92")
    ax.vlines(np.linspace(0, end, count + 1)[1:], 0, 0.07, color="0.2", linewidth=0.7)
    ax.plot([0, 1], [0.4, 0.6], "C0", [0, 1], [0.4, 0.2], "C0--")
    ax.plot([0, 1], [0.7, 0.9], "C1")
    ax.scatter([0, 0], [0.4, 0.7], c=["C0", "C1"], clip_on=False, zorder=3)
    ax.set(title=title, xlabel="time $t$", xlim=(0, 1), ylim=(0, 1), xticks=[0, 1])
axes[0].set(ylabel="$H(t)$", yticks=[0, 0.4, 0.7, 1])
plt.show()

# %% [markdown]
# (sec-normalised-measure)=
# ### The first limit: a finer mesh
#
# Keep the number of values fixed, and let the mesh $\Delta$ shrink. The times $t_i = i\Delta$ then all crowd
# towards 0. But the increments shrink too, like $\Delta^{H}$, and with no transform $\hat d_K$ tends to 0 for *every* pair of
# paths. A microscope must magnify. So we divide each window by $\Delta^{H}$, to bring it to unit size.
#
# :::{prf:definition} Normalised local dissimilarity
# :label: def-normalised-dissimilarity
# If $z_1$ and $z_2$ have the indices $H_1(\cdot)$ and $H_2(\cdot)$, then
#
# $$
# \tilde d_K(z_1, z_2) = \frac1L \sum_{i=1}^{L}
# \hat d\left(\frac{z_1^{(i)}}{\Delta^{H_1(t_i)}}, \frac{z_2^{(i)}}{\Delta^{H_2(t_i)}}\right).
# $$
#
# These are (27) and (29) of Peng, Rao and Zhao (2018b).
# :::
#
# Does a magnified window really look like the tangent's? We draw $\tilde d_K$ many times for one rough and
# one smooth mBm, with a single window of 32 increments. Then we do the same with their tangents.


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


# %% tags=["hide-input"] mystnb={"image": {"alt": "Distribution functions of the normalised dissimilarity at three meshes, and of the tangents' dissimilarity. The coarsest lies far to the right, and the finest on top of the tangents' curve."}, "figure": {"caption": "As the mesh shrinks, the law of the normalised measure settles on the tangents'. The limit is still random: 32 values are noisy, however fine the mesh.", "name": "fig-first-limit"}}
def between(xs: np.ndarray, ys: np.ndarray) -> list[float]:
    return [ss.dissimilarity(x, y, RAW) for x, y in zip(xs, ys, strict=True)]


count = 5 * RUNS
tangent = between(*(ss.fgn(h, 32, n_paths=count, rng=rng) for h in (0.4, 0.7)))
meshes = {
    mesh: between(*(normalised(h, -0.3, 32, mesh, count, rng) for h in (0.4, 0.7)))
    for mesh in [3e-2, 3e-3, 1e-6]
}
fig, ax = plt.subplots(figsize=(5.5, 3))
for mesh, values in meshes.items():
    ax.ecdf(values, label=f"mesh {mesh:f}".rstrip("0"))
ax.ecdf(tangent, label="the tangents", **plots.TRUTH)
ax.set(xscale="log", xlabel=r"$\tilde d_K$", ylabel="share of draws below")
ax.legend(loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: a Kolmogorov-Smirnov test tells the coarsest mesh from the tangents, and not the finest"}
distance = [ks_2samp(values, tangent).statistic for values in meshes.values()]
noise = 2.3 * np.sqrt(2 / count)  # equal laws pass this once in 20,000 times
assert distance[0] > noise > distance[-1]

# %% [markdown]
# The largest gap between two such curves is their Kolmogorov-Smirnov distance (Smirnov, 1948). Samples of
# this size could miss a gap of 0.1, so the exact limit needs a proof. "Tends in law" below means just what
# the picture shows: the distribution functions converge.
#
# :::{prf:proposition} The limit of the normalised measure
# :label: prop-normalised-limit
# Let independent paths satisfy [Assumption A](07_local_self_similarity.py), so that they have tangents with
# ergodic increments. Fix $K$ and $L$, and use no transform. Suppose also that *each index obeys*
#
# $$\big(H(t) - H(0)\big) \ln t \longrightarrow 0 \quad \text{as } t \to 0^+.$$
#
# As $\Delta \to 0$, each normalised window tends in law to increments of the tangent at time 0, and
# $\tilde d_K$ to the dissimilarity of those increments. These are (28) and (30) of Peng, Rao and Zhao
# (2018b); the condition is ours.
# :::
#
# :::{prf:proof}
# Every $t_i = i\Delta$ tends to 0. So the windows, divided by $\Delta^{H(0)}$, tend jointly to
# [increments of the tangent at 0](07_local_self_similarity.py): that is what a tangent is. We divide by
# $\Delta^{H(t_i)}$ instead, which multiplies them by $e^{-(H(i\Delta) - H(0)) \ln \Delta}$. By the condition,
# that tends to 1. Last, a continuous function such as $\hat d$ preserves limits in law.
# :::
#
# The condition only says that $H$ does not leave its starting value too abruptly. Any $H$ with a finite
# slope meets it.

# %% [markdown] tags=["note"]
# **Against the paper: continuity of $H$ is not enough**
#
# The condition holds if $|H(t) - H(0)| \le C t^\beta$ for some $\beta > 0$, as in the paper's
# study. But Assumption A gives only continuity. Take the mBm with $H(t) = 1/2 + 1/(2 \ln(e^2 + 1/t))$,
# which creeps down to $1/2$ as $t \to 0$. Its tangent at 0 is a Brownian motion of variance $1/e$.
# We compute the variance of the first window's first increment, under both divisors.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The variance of the first increment, divided by the power of the mesh that the tangent needs, and by the one that the normalised measure uses.", "name": "tab-creeping-index"}}
def creeping(t: float) -> float:
    return 0.5 + 0.5 / np.log(np.e**2 + 1 / t)


variances = {}
for mesh in [1e-2, 1e-8, 1e-30, 1e-100]:
    levels = processes.mbm_covariance(creeping, [mesh, 2 * mesh])
    step = levels[0, 0] + levels[1, 1] - 2 * levels[0, 1]
    variances[f"mesh {mesh:g}"] = step / mesh, step / mesh ** (2 * creeping(mesh))
pd.DataFrame(variances, ["zoomed in at 0", "normalised"]).T

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the two limits are $1/e$ and 1"}
assert np.allclose(variances["mesh 1e-100"], [1 / np.e, 1], rtol=0.01)

# %% [markdown] tags=["note"]
# The zoomed variance tends to the tangent's $1/e$, and the normalised one to 1. So (28) fails here, and
# in the limit $\tilde d_K$ cannot tell this process from standard Brownian motion, though their tangents
# differ.

# %% [markdown]
# (sec-growing-window)=
# ### The second limit: more values
#
# The first limit has turned our paths into stationary ones, but only a few values of them. To remove the
# noise we need more. Should we take *more* windows, or a *longer* one?
#
# Try two paths of white noise, the increments of Brownian motion, whose true dissimilarity is 0. As a third
# case, let one of them swell after its 32nd value, towards twice its size. That leaves its tangent at the
# start as it was.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Dissimilarity between two noises against their length. With a fixed window it stays level. With one window over the whole path it falls for two white noises, and rises if one of them swells."}, "figure": {"caption": "Only a longer window on stationary noise takes the dissimilarity towards 0.", "name": "fig-second-limit"}}
lengths = [32, 128, 512, 2048]
pairs = rng.standard_normal((RUNS, 2, lengths[-1]))
swelling = pairs.copy()
swelling[:, 1] *= np.interp(np.arange(lengths[-1]), [32, 128], [1, 2])
cases = {
    "more windows of 16": (pairs, 16),
    "one longer window": (pairs, None),
    "one longer window,\nswelling noise": (swelling, None),
}
gaps = {}
fig, ax = plt.subplots(figsize=(6, 3))
for name, (noises, window) in cases.items():
    measure = ss.Measure("raw", window=window)
    gaps[name] = np.array(
        [[ss.dissimilarity(*pair[:, :n], measure) for n in lengths] for pair in noises]
    )
    plots.band(lengths, gaps[name], ax=ax, marker="o")
    ax.text(2500, gaps[name][:, -1].mean(), name, va="center", size="small")
ax.set(xscale="log", yscale="log", xlabel="increments", ylabel="dissimilarity")
ax.set_xticks(lengths, map(str, lengths))
ax.minorticks_off()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the fixed window keeps over 70%, the growing one under 30%, and swelling doubles it"}
fixed, growing, swollen = (gap.mean(axis=0) for gap in gaps.values())
assert fixed[-1] > 0.7 * fixed[0] and growing[-1] < 0.3 * growing[0]
assert swollen[-1] > 2 * swollen[0]

# %% [markdown]
# :::{prf:remark} When the local dissimilarity is consistent
# :label: rem-local-consistent
# Remark 3 of Peng, Rao and Zhao (2018b) calls $\hat d_K$ a consistent estimator of $d$. That needs two things.
#
# - *$K$ must tend to infinity.* Each term is a distance between two noisy estimates, so it is positive on
#   average. More windows only measure that positive average better.
# - *The increments must stay stationary* over the growing window. Otherwise it leaves the stretch that the
#   tangent describes.
# :::
#
# This is why the order of the limits matters. The window spans a time of $(K + 1)\Delta$. For each $K$ we
# *first* let the mesh shrink, so that this span vanishes, and only *then* move on to a larger $K$.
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
# This is Theorem 4 of Peng, Rao and Zhao (2018b). The words in italics are ours, and so is the lower limit,
# which spares us a hypothesis about ties.
# :::
#
# :::{prf:theorem} Approximate consistency, online
# :label: thm-local-online
# Let independent paths keep arriving and growing, under the same hypotheses on the processes, $\kappa$, the
# weights and $K$. If paths never stop arriving, *let the dissimilarities also be [bounded](10_online.py)*.
# Run Algorithm 2 on $\tilde d_K$. In the same two limits, for each fixed $N$, the chance that the first $N$
# paths are grouped exactly as in the ground truth tends to 1. This is their Theorem 5, with our additions.
# :::
#
# Read the formula from the inside out, and you have the idea of the proofs.
#
# 1. **The inner limit swaps the paths for their tangents.** The paths are independent, so by
#    {prf:ref}`prop-normalised-limit` the whole matrix of dissimilarities tends in law to that of the tangents'
#    increments. Strict inequalities between its entries are then, in the limit, at least as likely for the
#    paths as for the tangents.
# 2. **The outer limit is the one that we know.** Those increments are stationary and ergodic. As they grow,
#    every dissimilarity within a group ends up smaller than every one between groups, and then the
#    algorithms succeed. This step needs the condition on the weights, as
#    {prf:ref}`lem-dissimilarity-consistent` does. The squared weights meet it. The usual ones do not, but they
#    serve for mBm, whose tangents' increments are fGn ({prf:ref}`rem-gaussian-usual-weights`).
#
# We test both theorems on three groups, with $H(0) = 0.1$, $0.4$ and $0.7$ and a slope of $0.2$. A tiny mesh
# stands in for the inner limit, and the outer one runs along the axis. The offline data are nine paths. In the
# online data a newcomer joins each time the window doubles, and we judge the first nine.

# %% tags=["hide-input"] mystnb={"image": {"alt": "The chance of exact recovery against the window, for both algorithms. It rises from 0 for short windows to nearly 1 at two thousand increments."}, "figure": {"caption": "Both chances climb towards 1, but it takes a window of thousands. With a fixed $K$ we would stay for ever at one point of this curve.", "name": "fig-local-recovery"}}
sizes = 2 ** np.arange(4, 12)
drawn = [normalised(h, 0.2, sizes[-1], 1e-8, 6 * RUNS, rng) for h in (0.1, 0.4, 0.7)]
samples = np.stack(drawn, axis=1).reshape(RUNS, 18, -1)


def recovered(paths: np.ndarray, n: int) -> list[bool]:
    newcomers = [paths[9 + k, :m] for k, m in enumerate(sizes[sizes < n][::-1])]
    d = ss.pairwise_dissimilarity([*paths[:9, :n], *newcomers], RAW)
    outputs = ss.cluster_offline(d[:9, :9], 3), ss.cluster_online(d, 3)[:9]
    return [ss.misclassification_rate(np.arange(9) % 3, out) == 0 for out in outputs]


exact = np.array([[recovered(paths, n) for n in sizes] for paths in samples])
fig, ax = plt.subplots(figsize=(5.5, 3))
plots.band(sizes, exact[..., 0], ax=ax, marker="o", label="Algorithm 1, offline")
plots.band(sizes, exact[..., 1], ax=ax, marker="s", label="Algorithm 2, online")
ax.axhline(1, **plots.TRUTH)
ax.set(xscale="log", xlabel="window, $K + 1$", ylabel="chance of exact recovery")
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
# **The measure needs the answer.** To normalise a path we must know its $H(\cdot)$, which is what defines
# its group. So $\tilde d_K$ is a tool for proofs. On data one uses $\hat d_K$, which the theorems do not
# cover. The authors say as much: hence "approximately" consistent.
#
# **The limit sees one instant.** All five groups of the fan have $H(0) = 1/2$. So by
# {prf:ref}`def-local-ground-truth` they are *one* group, as the last exercise shows. That contradicts neither
# theorem, but it puts the fan outside them. The good results in the first half of this chapter rest on
# simulation alone.
#
# ## What we found
#
# - Windows separate groups that the whole path cannot, and all but solve the fan. Take some tens of
#   increments, and well under the time in which $H$ rises and falls.
# - With one window the rates fall too, but stay high with $\log^*$ as printed. With the same squared
#   weights, `log-corr` and `log-abs` more than halve them on average. The authors' code, which has `log-abs`
#   with plain weights, gains less.
# - The local measure obeys the triangle inequality. It is consistent if the window grows and the increments
#   stay stationary over it.
# - Under the normalised measure the chance of exact recovery tends to 1 for both algorithms, on independent
#   paths and with suitable weights, provided that the window grows and that $(H(t) - H(0)) \ln t \to 0$.
# - The theorems need each path's $H(\cdot)$ and see only time 0, so they do not cover the fan.
#
# ## Further reading
#
# Peltier and Lévy-Véhel (1995) introduce mBm, and Falconer (2003) shows what a tangent can be. Peng, Rao and
# Zhao (2018b) prove the two theorems. To *estimate* a local index, and not only to compare paths, start from
# Istas and Lang (1997). The [next chapter](14_equity.py) turns to real returns.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Two groups are equally rough on average, but at different times. Which window parts them?
+ One of many values, yet well under a rise and fall of $H$.
  > It sees when each path is loud, and still holds enough values to tame the noise.
- The whole path, as it has the most values.
  > It averages over time, and on average the groups are alike.
- A single increment, as it is the most local.
  > A variance from one value is mostly noise, and that blurs the groups.

Two paths of white noise grow longer, and you keep windows of 16. What does their local
dissimilarity do?
+ It settles at a positive value.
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

What does the first limit, $\Delta \to 0$, achieve on its own?
+ The windows become stationary, and stay noisy.
  > They become increments of the tangent. Only a longer window removes the noise.
- The estimated covariances become exact.
  > The window holds as many values as before, so it is as noisy.
- The windows come to cover the whole path.
  > They shrink towards time 0, as each spans a fixed number of steps.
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
# one of about $\sqrt{1/n}$. So the gap was five times as many standard errors before. That is why
# our check of the theorems needed thousands of increments, and the study only 150.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Faster waves
# :label: ex-faster-waves
# A window averages the wave of $H$, and so shrinks it. Write `surviving(window, period)`: the amplitude that
# is left of $\sin(2\pi i / \text{period})$, $i = 1, 2, \dots$, after a moving average of `window` values.
# Then predict which of `WINDOWS` suit `draw_waves(rng, turns=5)`, whose period is 30, and try them with
# `sweep`.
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
# average a long wave, and take its largest value. A window of 30 holds a whole turn, so nothing survives, and
# it looks alike in all groups. The best one is a fraction of a turn.


# %% tags=["solution"]
def surviving(window: int, period: int) -> float:
    angle = np.pi / period
    return abs(np.sin(window * angle) / (window * np.sin(angle)))


# %% tags=["solution", "hide-input"] mystnb={"table": {"caption": "The faster waves, over thirty draws and both algorithms. A column is a window. A good one keeps most of the wave, and still has several values.", "name": "tab-faster-waves"}}
fast_rates = np.mean([sweep(draw_waves(rng, turns=5)) for _ in range(30)], axis=(0, 2))
left_over = [surviving(window, 30) for window in WINDOWS]
pd.DataFrame({"surviving": left_over, "rate": fast_rates}, WINDOWS).T.map(
    "{:.2f}".format
)

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: the best window is under 30, and a whole turn misplaces over 45%"}
assert len(fast_rates) == len(WINDOWS)
assert np.min(fast_rates) < 0.25 and WINDOWS[np.argmin(fast_rates)] < 30
assert np.asarray(fast_rates)[WINDOWS.index(30)] > 0.45


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it matches the Fourier transform of the window"}
@check("surviving")
def _(rng: np.random.Generator) -> None:
    for turns in [0.3, 0.6, 1, 1.4]:
        period = int(rng.integers(30, 150))
        window = round(turns * period)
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
# :::{exercise} The fan in the theorem's limit
# :label: ex-same-tangent
# The folded helper `normalised(start, slope, n, mesh, n_paths, rng)` draws `n` normalised increments of mBm
# with $H(t) = \text{start} + \text{slope} \cdot t$. Write `zoomed_fan(n, mesh, rng)`, which returns ten such
# paths for each of the fan's `SLOPES`, with the groups interleaved. Score 500 increments at a mesh of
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
assert len(limit_rates) == 2 and min(limit_rates) > 0.45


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
