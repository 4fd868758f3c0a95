# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Simulation studies
#
# Consistency is a promise about infinitely long paths. How long is long enough? Peng, Rao and Zhao
# (2018a, Section 4) answer with three simulation studies, and we repeat them at full size. The answers
# could hardly differ more. For the first, **250 values** will do. For the second, **150**, but only with
# the right logarithm. For the third, as it is printed, **no length is enough**, and finding out why teaches more than a
# success would.
#
# You need the [rotation and AR(1) processes](01_memory.py), [Algorithm 1](09_offline.py),
# [Algorithm 2](10_online.py) and the [logarithmic transforms](11_log_transforms.py).

# %% tags=["hide-cell"]
import warnings
from collections.abc import Callable, Sequence
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.spatial.distance import pdist, squareform
from sklearn.cluster import KMeans

import selfsim as ss
from selfsim import plots, studies
from selfsim_book import check, explore, quiz

RUNS = 100  # for the paper's own curves; our additions take a fraction of it
SEED = 8
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 2)

ANGLES = np.array(studies.PARAMETERS["rotation"])
A = np.array(studies.PARAMETERS["ar1"])

# %% tags=["hide-input"] mystnb={"image": {"alt": "Paths from the first and last group of each study: two binary sequences, two noises of very different sizes, and two sampled cosine waves."}, "figure": {"caption": "A row is a study. Each has five groups of ten paths, which differ in one parameter. Here are the two extremes; the method must also tell apart the three groups in between. The AR(1) paths are driven by the paper's noise, a cosine of random frequency, so each is a wave whose speed is set by that frequency, and not by $a$.", "name": "fig-three-studies"}}
rotation = partial(studies.draw, "rotation", 250)
fgn = partial(studies.draw, "fgn", 150, mesh=1 / 150)
cosine = partial(studies.draw, "ar1", 150, noise="cosine")

fig, axes = plt.subplots(3, 2, sharex=True, sharey="row", figsize=(7, 4.2))
designs = {
    r"rotation, $\alpha": rotation,
    "fGn, $H": fgn,
    "AR(1), cosine noise, $a": cosine,
}
for row, (title, draw) in zip(axes, designs.items(), strict=True):
    paths, values = draw(rng=rng)[0], studies.PARAMETERS[draw.args[0]]
    for ax, k in zip(row, (0, 4), strict=True):
        ax.plot(np.arange(1, 61), paths[k, :60], ".-", markersize=2, **plots.DATA)
        ax.set_title(f"{title} = {values[k]:.3g}$")
fig.supxlabel("time")
fig.supylabel("value")
plt.show()

# %% [markdown]
# ## How a study works
#
# One *run* draws fifty paths, clusters them, and counts the mistakes. Here we let it see the first 100
# values of each path.


# %%
def one_run(rng: np.random.Generator) -> float:
    paths, truth = studies.draw("rotation", 250, rng=rng)
    d = ss.pairwise_dissimilarity(paths[:, :100])
    return ss.misclassification_rate(truth, ss.cluster_offline(d, 5))


# %% [markdown]
# One run may be lucky. So we average many, and say how far to trust the average.

# %%
rates = studies.monte_carlo(one_run, RUNS, rng=rng)
standard_error = rates.std(ddof=1) / np.sqrt(RUNS)
print(f"{rates.mean():.2f} misplaced, with a standard error of {standard_error:.3f}")

# %% [markdown]
# A *study* does that as the paths are revealed, over the *steps* $t = 1, \dots, 50$. In the *offline
# data* all fifty paths are there from the start, and each gains five values a step. In the
# [*online data*](10_online.py) thirty are there at first, and newcomers arrive at steps 11, 21, 31 and 41.
#
# Each curve below is a mean rate, in a band of two standard errors. Where it has dots, we computed only
# those steps. We call one rate higher than another only if it is so by four standard errors. Failing that
# test does not make two rates alike: for that, their whole difference, give or take four standard errors,
# must lie inside a stated margin.

# %% tags=["given", "hide-cell"] mystnb={"code_prompt_show": "How a study is run, drawn and tested"}
STEPS, FEW = range(1, 51), [2, 5, 10, 20, 30, 40, 50]
OFFLINE, ONLINE = studies.offline_schedule, studies.online_schedule
ONE, TWO = "Algorithm 1", "Algorithm 2"


def study(
    draw: Callable,
    distance: Callable,
    schedule: Callable = OFFLINE,
    steps: Sequence[int] = STEPS,
    runs: int = RUNS,
) -> pd.DataFrame:
    """Return rates with a row for each run, and a column for each algorithm and step."""

    def trial(rng: np.random.Generator) -> dict:
        (paths, truth), rates = draw(rng=rng), {}
        for t in steps:
            d = distance(schedule(paths, t, growth=paths.shape[1] // 50))
            for name, cluster in {
                ONE: ss.cluster_offline,
                TWO: ss.cluster_online,
            }.items():
                rates[name, t] = ss.misclassification_rate(
                    truth[: len(d)], cluster(d, 5)
                )
        return rates

    return pd.DataFrame(studies.monte_carlo(trial, runs, rng=rng))


def quietly(distance: Callable, paths: Sequence, **options: ss.Measure) -> np.ndarray:
    with warnings.catch_warnings():
        # A piece of a slow cosine looks like a price, and paths that drift together like dates.
        warnings.filterwarnings("ignore", ".*(wanders like a price|look like dates)")
        return distance(paths, **options)


def covariance(*options: str) -> Callable:
    return partial(quietly, ss.pairwise_dissimilarity, measure=ss.Measure(*options))


def by_group(draw: Callable, first: int = 50) -> Callable:
    """Sort the first paths of each draw by group."""

    def sorted_draw(rng: np.random.Generator) -> tuple:
        paths, truth = draw(rng=rng)
        order = np.r_[np.argsort(truth[:first], kind="stable"), first:50]
        return paths[order], truth[order]

    return sorted_draw


def rotations(
    angles: Sequence[float], rng: np.random.Generator, n: int = 1250
) -> tuple:
    groups = [ss.rotation(alpha, n, n_paths=10, rng=rng) for alpha in angles]
    return np.stack(groups, axis=1).reshape(50, -1), np.tile(np.arange(5), 10)


def show(ax: plt.Axes, title: str, curves: dict) -> None:
    for k, (label, runs) in enumerate(curves.items()):
        marker = "os^Dv"[k] if runs.shape[1] < len(STEPS) else None
        plots.band(runs.columns, runs, ax=ax, label=label, marker=marker)
    ax.set(title=title, xlabel="step $t$", ylabel="misclassification rate")
    ax.set_ylim(-0.02, 0.8)
    ax.label_outer()


def above(
    a: pd.DataFrame | pd.Series | float, b: pd.DataFrame | pd.Series | float
) -> bool:
    """Does the mean of a exceed that of b by four standard errors?"""
    a, b = (np.c_[x].mean(axis=1) for x in (a, b))  # np.c_ makes a table of anything
    return a.mean() - b.mean() > 4 * np.sqrt(a.var() / len(a) + b.var() / len(b))


def within(
    margin: float, a: pd.DataFrame | pd.Series, b: pd.DataFrame | pd.Series
) -> bool:
    """Is the difference, give or take four standard errors, inside the margin?"""
    return above(a + margin, b) and above(b + margin, a)


brief = partial(study, steps=FEW, runs=RUNS // 4)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: step 20 of the offline data is the first 100 values"}
paths, truth = rotation(rng=rng)
d = ss.pairwise_dissimilarity(paths[:, : 5 * 20])
assert np.array_equal(d, ss.pairwise_dissimilarity(studies.offline_schedule(paths, 20)))

# %% [markdown]
# (sec-rotation-study)=
# ## The rotation
#
# A point turns round a circle by the angle $\alpha$ at each time, and we record which half it is in
# (Shields, 1996). The five angles are irrational numbers that begin $0.31$, $0.33$, $0.35$, $0.37$ and
# $0.39$. All five processes have the mean $1/2$ and the variance $1/4$, so only their memory can tell
# them apart. We use the full dissimilarity, with means and covariances.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rates on the rotation. On offline data Algorithm 1 falls in three waves to zero at step 50, and Algorithm 2 stays above it. On online data Algorithm 1 jumps at each arrival and stays high, while Algorithm 2 is lower."}, "figure": {"caption": "Each algorithm wins on its own kind of data. Offline, Algorithm 1 reaches 0 by step 50, or 250 values, but in waves. Online, newcomers arrive at the dotted lines.", "name": "fig-rotation-study"}}
figure_1 = study(by_group(rotation), covariance())
figure_2 = study(rotation, covariance(), ONLINE)

fig, axes = plt.subplots(1, 2, sharey=True)
show(axes[0], "offline data", {a: figure_1[a] for a in (ONE, TWO)})
show(axes[1], "online data", {a: figure_2[a] for a in (ONE, TWO)})
axes[1].vlines([11, 21, 31, 41], 0, 0.8, color="0.5", linestyle=":", linewidth=1)
axes[0].legend()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: offline, Algorithm 1 ends under 0.02 and leads; online it jumps at arrivals, and trails"}
arrivals = np.array([21, 31, 41])
assert above(0.02, figure_1[ONE, 50])
assert above(figure_2[ONE][arrivals], figure_2[ONE][arrivals - 1])
assert above(figure_2[ONE], figure_2[TWO])
assert all(above(figure_1[TWO, t], figure_1[ONE, t]) for t in (5, 10, 20, 30, 40, 50))

# %% [markdown]
# The method works, as the authors say. On online data Algorithm 1 is thrown by each wave of arrivals: a
# newcomer with five values is far from everything, so it is made a centre. Algorithm 2 gives newcomers
# little say. But the left panel leaves two puzzles. Why is Algorithm 2 so far behind there? And why the
# waves?
#
# :::{admonition} Against the paper: their Figs. 1 and 2
# :class: dropdown
# We work from the paper's text and captions, without the images, and from the authors' published code. The
# study follows one by Khaleghi et al. (2016).
#
# The paper says that the rate of Algorithm 1 falls as the paths grow, and it does. It says that on offline
# data Algorithm 1 is consistently the better one, and after the first few steps it is. It says that on
# online data Algorithm 1 has a spike at each arrival, and that Algorithm 2 does better overall. We see both,
# though the first spike is lost among the early errors.
#
# Its (60) lists the paths sorted by group, and so does the authors' simulator,
# [`sim_wssp_paths.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/9d454e2/sim_wssp_paths.m)
# (commit 9d454e2). We run Algorithm 2 as
# printed. The authors' code [differs from it](10_online.py).
# :::
#
# (sec-rotation-order)=
# ### How much is due to the order?
#
# Algorithm 2 trusts the first paths most, so their order is part of the design. Our offline paths were
# *sorted* by group, as the authors have them: the ten that it trusts most all come from one group. Our
# online paths were *interleaved*, from groups 1, 2, 3, 4, 5, 1, 2, and so on, which flatters it. Let us
# try the other orders.


# %% tags=["hide-input"] mystnb={"image": {"alt": "The rate of Algorithm 2 less that of Algorithm 1, at four steps. Offline it is well above zero for sorted paths, and near zero for shuffled and interleaved ones. Online it is below zero for interleaved paths, and crosses from above to below for sorted ones."}, "figure": {"caption": "Above the dashed line Algorithm 1 is ahead, and below it Algorithm 2. The order of the paths can decide the winner. In the sorted online data, the thirty paths of step 1 are sorted.", "name": "fig-rotation-order"}}
def shuffled(rng: np.random.Generator) -> tuple:
    (paths, truth), order = rotation(rng=rng), rng.permutation(50)
    return paths[order], truth[order]


probes = [10, 20, 35, 45]
orders = {
    ("offline", "sorted"): figure_1.loc[:, (slice(None), probes)],
    ("offline", "shuffled"): study(shuffled, covariance(), steps=probes),
    ("offline", "interleaved"): study(rotation, covariance(), steps=probes),
    ("online", "sorted"): study(by_group(rotation, 30), covariance(), ONLINE, probes),
    ("online", "interleaved"): figure_2.loc[:, (slice(None), probes)],
}
lead = {case: runs[TWO] - runs[ONE] for case, runs in orders.items()}  # of Algorithm 1
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3))
for (data, order), runs in lead.items():
    k, ax = (
        ["sorted", "shuffled", "interleaved"].index(order),
        axes[int(data == "online")],
    )
    plots.band(probes, runs[probes], ax=ax, color=f"C{k}", marker="os^"[k], label=order)
    ax.set(title=f"{data} data", xlabel="step $t$")
for ax in axes:
    ax.axhline(0, **plots.TRUTH)
axes[0].set_ylabel("lead of Algorithm 1")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: offline, shuffling halves the lead and interleaving reverses it; online, it turns"}
assert above(lead["offline", "sorted"], 0.08)
assert above(lead["offline", "sorted"] / 2, lead["offline", "shuffled"])
assert above(0, lead["offline", "interleaved"])
assert above(lead["online", "sorted"][[10, 20]], 0)
assert above(0, lead["online", "sorted"][[35, 45]])

# %% [markdown]
# That solves the first puzzle. The steady lead of Algorithm 1 comes from the sorting. In a random order
# most of it is gone, and with interleaved paths Algorithm 2 is a little ahead on average. On sorted online
# data Algorithm 2 starts behind, and leads only at the later steps. **A study of Algorithm 2 should always
# state its order.** From here on we interleave, unless we say otherwise.
#
# (sec-rotation-baselines)=
# ### Against other methods
#
# A falling curve means little until it has rivals. We take the distributional distance of
# Khaleghi et al. (2016), which compares the frequencies of patterns, and
# [k-means on the paths](01_memory.py). We also try the full measure without its term for the means.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Four methods on the offline rotation data. K-means stays high. The full measure and the distributional distance fall to zero. Covariances alone fall fastest."}, "figure": {"caption": "Offline data, with Algorithm 1 for all but k-means. Leaving out the means removes the waves, and most of the wait.", "name": "fig-rotation-rivals"}}
def k_means(draw: Callable, steps: Sequence[int]) -> pd.DataFrame:
    def trial(rng: np.random.Generator) -> dict:
        (paths, truth), rates = draw(rng=rng), {}
        model = KMeans(5, n_init=3, random_state=rng.integers(2**31))
        for t in steps:
            labels = model.fit_predict(OFFLINE(paths, t, growth=paths.shape[1] // 50))
            rates[t] = ss.misclassification_rate(truth, labels)
        return rates

    return pd.DataFrame(studies.monte_carlo(trial, RUNS // 4, rng=rng))


distributional = partial(quietly, ss.pairwise_distributional_distance)
rivals = {
    "means and covariances": figure_1[ONE],
    "covariances alone": brief(rotation, covariance("central"))[ONE],
    "distributional": brief(rotation, distributional)[ONE],
    "Euclidean k-means": k_means(rotation, FEW),
}
fig, ax = plt.subplots(figsize=(5.5, 3.6))
show(ax, "", rivals)
fig.legend(loc="outside upper center", ncols=2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: k-means ends over 0.15, the two distances average within 0.1, and the means cost 0.2"}
assert above(rivals["Euclidean k-means"][50], 0.15)
assert above(0.1, rivals["distributional"][50])
assert within(0.1, rivals["distributional"], figure_1[ONE][FEW])
assert above(figure_1[ONE, 20], rivals["covariances alone"][20] + 0.2)

# %% [markdown]
# The distributional distance keeps pace with the full measure, as the authors found. K-means stalls: it
# compares two paths time by time, so it sees their random starts as much as their angles.
#
# The surprise is how much the means cost. The true means are equal, so they add only noise. How noisy is
# the sample mean in each group?

# %% tags=["hide-input"] mystnb={"image": {"alt": "The standard deviation of the sample mean against the step, for five angles. The second angle has large humps, which vanish near steps 17, 33 and 50."}, "figure": {"caption": "One angle has a far noisier mean than the rest. Its humps are the waves of the misclassification rate, and the dashed lines their troughs.", "name": "fig-rotation-means"}}
paths, truth = studies.draw("rotation", 250, per_group=RUNS, rng=rng)
n = np.arange(1, 251)
spread = pd.DataFrame(paths.cumsum(axis=1) / n, columns=n / 5).groupby(truth).std()
period = 1 / (3 * ANGLES[1] - 1) / 5  # in steps

fig, ax = plt.subplots(figsize=(6, 3))
ax.plot(spread.T.loc[5:], label=[rf"$\alpha = {alpha:.4f}$" for alpha in ANGLES])
ax.vlines(period * np.arange(1, 4), 0, 0.1, **plots.TRUTH)
ax.set(xlabel="step $t$", ylabel="standard deviation")
fig.legend(loc="outside right center")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the second angle is the noisiest, and the rate rises from its trough to its crest"}
assert spread[42].argmax() == 1
assert above(figure_1[ONE, round(2.5 * period)], figure_1[ONE, round(2 * period)] + 0.1)

# %% [markdown]
# That solves the second puzzle. The second angle is near $1/3$. Three turns bring the point almost back
# to where it was, so for a long while it shows one 1 in every three values, and then for a long while two.
# The two spells cancel every $1 / (3 \alpha - 1)$ values. So the perfect score at step 50 is partly luck.
# **If you know that the means are equal, leave them out**, with `Measure("central")`.
#
# :::{admonition} Against the paper: their curve need not have these waves
# :class: dropdown
# The waves depend on digits of the angles that the paper does not print; ours are in the legend. And the
# authors' script,
# [`main_simulation_study.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/c915ea2/main_simulation_study.m)
# (commit c915ea2), centres each offline path, which removes the means.
# :::
#
# (sec-rational-angles)=
# ### Must the angle be irrational?
#
# No computer has an irrational number. With a plain $0.31$, every path repeats after 100 values. Does it
# matter? An exercise in [the first chapter](01_memory.py) hinted at the answer.
#
# :::{prf:proposition} Rational rotations
# :label: prop-rational-rotation
# Let $\alpha = p / q$ in lowest terms. If $q$ is even, the time averages of every path tend to the true
# mean and autocovariances. If $q$ is odd, a path's mean tends to $1/2 - 1/(2q)$ or to $1/2 + 1/(2q)$,
# depending on its start, so the process is not ergodic.
# :::
#
# :::{prf:proof}
# Cut the circle into $q$ equal arcs. In each period the point visits every arc once. If $q$ is even,
# each half of the circle is made of whole arcs, so the path depends only on the arc where it starts. An
# average over one period is then an average over all starts, which is the expectation. If $q$ is odd,
# one arc straddles the two halves, and the start decides on which side the point lands there.
# :::
#
# The decimals $0.31, 0.33, \dots, 0.39$ have the denominators 100 and 20, so they should work. Changing
# $0.33$ to $1/3$ should not. We avoid lengths that are multiples of 100, where the decimals would be exact.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Misclassification rates of Algorithm 1. The decimals get there in the end. With 1/3 the rate is stuck.", "name": "tab-rational-angles"}}
choices = {
    "irrational": ANGLES,
    "0.31, 0.33, ...": [0.31, 0.33, 0.35, 0.37, 0.39],
    "0.31, 1/3, ...": [0.31, 1 / 3, 0.35, 0.37, 0.39],
}
by_angle = {
    name: brief(partial(rotations, values), covariance(), steps=[6, 10, 38])[ONE]
    for name, values in choices.items()
}
means = pd.DataFrame({name: runs.mean() for name, runs in by_angle.items()})
means.rename(lambda t: f"n = {25 * t}").T

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at 950 values the decimals are under 0.02, and 1/3 is over 0.15"}
assert above(0.02, by_angle["0.31, 0.33, ..."][38])
assert above(by_angle["0.31, 1/3, ..."][38], 0.15)

# %% [markdown]
# The decimal angles do worse at $n = 250$. The spells of the second angle cancel every $1 / |3\alpha - 1|$
# values, which is near 250 for our irrational angle, but at 200 and 300 for $0.33$. On longer paths the
# decimals succeed, so an irrational angle, though enough for ergodicity, is not needed. With $1/3$, one group
# splits for ever into two kinds of path, and takes two of the five clusters. Remember that failure: we shall
# meet a worse case of it.

# %% [markdown] tags=["note"]
# (sec-correlation-distance)=
# **Against the paper: correlation or covariance?**
#
# Peng, Rao and Zhao (2018a) insist on irrational angles. The first version of Peng, Rao and Zhao (2018b)
# runs the same study and writes them as plain decimals, as does the script. It also plots a "correlation
# based distance" beside the covariance-based one, in its Figs. 1 and 2. The authors'
# [`dist_ts.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/9d454e2/dist_ts.m)
# defines it. In $\hat d$ it replaces $\|A - B\|_F$ by
#
# $$
# \sqrt{1 - \frac{\langle A, B \rangle}{\|A\|_F \|B\|_F}},
# $$
#
# where $\langle A, B \rangle$ adds up the entries' products. The fraction is the cosine of the angle
# between the two matrices, and without the root this is the distance of Herdin et al. (2005). A zero
# matrix is at distance 0 from another, and 1 from all the rest.
#
# We follow that version: decimal angles, paths sorted by group, each path less its own mean (its
# Section 3), and raw moments.


# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "The correlation-based distance"}
def cosine_gaps(paths: np.ndarray) -> np.ndarray:
    """Sum the weighted distances between paths of one length."""
    d, (count, n) = 0.0, paths.shape
    for m in range(1, int(np.log(n)) + 1):
        runs = sliding_window_view(paths, m, axis=1)[:, ::-1]
        nu = np.einsum("pla,plb->lpab", runs, runs).cumsum(axis=0)  # last offset first
        flat = nu.reshape(-1, count, m * m)  # offset, path, entry
        is_zero = ~flat.any(axis=2, keepdims=True)
        flat = np.dstack([flat, is_zero])  # zero matrices get a direction of their own
        unit = flat / np.linalg.norm(flat, axis=2, keepdims=True)
        gaps = np.sqrt(np.maximum(1 - unit @ unit.transpose(0, 2, 1), 0))
        offset = np.arange(n - m + 1, 0, -1)
        d += np.tensordot(1 / (offset * (offset + 1)), gaps, axes=1) / (m * (m + 1))
    return squareform(squareform(d, checks=False))  # symmetric, with a zero diagonal


def correlation(paths: Sequence) -> np.ndarray:
    lengths, d = np.array([len(x) for x in paths]), np.zeros((len(paths),) * 2)
    for n in np.unique(lengths):  # each pair is compared on the values that it shares
        have = np.flatnonzero(lengths >= n)
        d[np.ix_(have, have)] = cosine_gaps(np.array([paths[i][:n] for i in have]))
    return d


def centred(distance: Callable) -> Callable:
    return lambda paths: distance([x - x.mean() for x in paths])


# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "The correlation-based and covariance-based distances on the rotation. On offline data both rates are near zero from step 20. On online data both fall to near zero a little later."}, "figure": {"caption": "From step 20 the two distances do about equally well. With the means removed there are no waves.", "name": "fig-correlation-distance"}}
first = {"covariance": centred(covariance("raw")), "correlation": centred(correlation)}
decimals = partial(rotations, choices["0.31, 0.33, ..."], n=250)
some = partial(brief, steps=[5, 10, 20, 35, 42])
offline = {name: some(by_group(decimals), d) for name, d in first.items()}
online = {name: some(by_group(decimals, 30), d, ONLINE) for name, d in first.items()}

fig, axes = plt.subplots(1, 2, sharey=True)
show(axes[0], "offline data, Algorithm 1", {name: offline[name][ONE] for name in first})
show(axes[1], "online data, Algorithm 2", {name: online[name][TWO] for name in first})
axes[0].legend()
plt.show()

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The same runs, with both algorithms on both data sets. A column is a step.", "name": "tab-correlation-distance"}}
pd.concat(
    {
        data: pd.DataFrame({name: runs.mean() for name, runs in results.items()}).T
        for data, results in {"offline": offline, "online": online}.items()
    }
).stack(0).map("{:.2f}".format)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: offline, at steps 35 and 42, both are under 10% and within 0.05; which algorithm leads"}
late = [35, 42]
assert all(above(0.1, runs[ONE, t]) for runs in offline.values() for t in late)
assert within(0.05, *(runs[ONE][late] for runs in offline.values()))
assert all(above(runs[TWO] - runs[ONE], 0) for runs in offline.values())
more = study(by_group(decimals, 30), first["covariance"], ONLINE, late)
assert above(more[ONE], more[TWO])

# %% [markdown] tags=["note"]
# The text reports a rate below 10% from step 35 on, for Algorithm 1 on offline data. We agree, with either
# distance, and get there sooner. It also
# finds Algorithm 1 the better on offline data, and Algorithm 2 on online data. We see the first at the
# early steps. We see the second at the later steps, with the covariance-based distance. With the
# correlation-based one, Algorithm 1 copes well with the newcomers at these steps.
#
# The text does not rank the two distances. From step 35 their offline rates are within 0.05. The
# correlation-based one has a price: it cannot see a difference of scale, so it would merge groups that
# differ only in that.

# %% [markdown]
# (sec-fgn-study)=
# ## Fractional Gaussian noise
#
# The groups are $H = 0.3, \dots, 0.7$ at the mesh $1/150$, and a path gains three values a step. The
# [previous chapter](11_log_transforms.py) looked at the last step. Here is the whole race between its
# transforms.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rates on fGn. Identity and log-star stay near one half. Log-abs falls to about a tenth and log-corr to zero, on both data sets."}, "figure": {"caption": "From step 10 on, `log-star`, the printed formula, does no better than no transform. `log-abs`, which the authors' code computes, removes over half the errors. `log-corr` removes nearly all.", "name": "fig-fgn-study"}}
TRANSFORMS = ["identity", "log-star", "log-abs", "log-corr"]
figure_3 = {}
for data, schedule, algorithm in [("offline", OFFLINE, ONE), ("online", ONLINE, TWO)]:
    figure_3[data] = {
        name: study(fgn, covariance("central", name), schedule, FEW)[algorithm]
        for name in TRANSFORMS
    }

fig, axes = plt.subplots(1, 2, sharey=True)
show(axes[0], "offline data, Algorithm 1", figure_3["offline"])
show(axes[1], "online data, Algorithm 2", figure_3["online"])
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: `log-star` removes under 10% of the errors, `log-abs` over 30%, `log-corr` more"}
tens = [10, 20, 30, 40, 50]
for curves in figure_3.values():
    assert above(curves["log-star"][tens], 0.9 * curves["identity"][tens])
    assert above(0.7 * curves["identity"][tens], curves["log-abs"][tens])
    assert above(curves["log-abs"][tens], curves["log-corr"][tens])
# The errors of log-corr are rare and large, so a bound this tight needs more runs.
best = study(fgn, covariance("central", "log-corr"), steps=[50], runs=3 * RUNS)
assert above(0.02, best[ONE])

# %% [markdown]
# Two of these curves level off high up, for quite different reasons. With no transform the measure *is*
# consistent, and at 150 values it is just nowhere near its limit. With $\log^*$ it is not consistent here
# at all. **No curve of finite length can show consistency, or refute it.** That takes a calculation, as
# in the next study.

# %% [markdown] tags=["note"]
# **Against the paper: their Fig. 3, and the gain of 30%**
#
# The paper's paths have 150 values, where fifty steps of five would need 250. We reveal three values a step,
# as does the authors'
# [`main_simulation_study_fBM.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/80e42b1/main_simulation_study_fBM.m)
# (commit 80e42b1). `log-abs` is what their
# [`dist_ts_log.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/80e42b1/dist_ts_log.m)
# computes. The paper compares the plain measure with $\log^*$. It concludes that both are consistent, and that
# $\log^*$ lowers the rate by 30% on average.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Rates at the last step, and their averages over steps 10, 20, 30, 40 and 50.", "name": "tab-fgn-study"}}
rows = {}
for data, curves in figure_3.items():
    rows[data, "last step"] = {g: runs[50].mean() for g, runs in curves.items()}
    rows[data, "average"] = {
        g: runs[tens].mean(axis=None) for g, runs in curves.items()
    }
pd.DataFrame(rows).T.map("{:.3f}".format)

# %% [markdown] tags=["note"]
# With $\log^*$ as printed, any gain over these steps is less than a tenth of the errors. With `log-abs`
# the gain is there: about 30 percentage points, which is more than half the errors. With `log-corr` the
# offline rate at $n = 150$ is practically 0.
#
# The authors' script also sorts the paths by group, uses raw moments, and centres the offline paths. Does
# the verdict survive that?

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The same averages, with the paths prepared as in the authors' script.", "name": "tab-fgn-script"}}
scripted = {}
for name in ["identity", "log-star", "log-abs"]:
    raw, run = covariance("raw", name), partial(study, steps=tens, runs=RUNS // 2)
    scripted[name] = {
        "offline": run(by_group(fgn), centred(raw))[ONE],
        "online": run(by_group(fgn, 30), raw, ONLINE)[TWO],
    }
pd.DataFrame(
    {
        name: {data: runs.mean(axis=None) for data, runs in results.items()}
        for name, results in scripted.items()
    }
).rename_axis(columns="average rate")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: here too `log-abs` removes over 30% of the errors, and `log-star` does not"}
plain, star, absolute = scripted.values()
assert above(0.7 * plain["offline"], absolute["offline"])
assert above(0.7 * plain["online"], absolute["online"])
assert all(above(star[data], 0.7 * plain[data]) for data in plain)

# %% [markdown] tags=["note"]
# It does. On sorted online data $\log^*$ gains something, but only `log-abs` removes 30% of the errors.

# %% [markdown]
# (sec-ar-study)=
# ## AR(1)
#
# The third study is meant to show the method on a process that is not strictly stationary, where the
# theory of the distributional distance does not apply. It takes $Y_t = a Y_{t-1} + Z_t$ with
# $a = -0.4, -0.15, 0.1, 0.35, 0.6$. The noise is a cosine,
# $Z_t = \sqrt2 \cos(tU)$, with $U$ uniform on $(0, 2\pi)$, drawn once for each path. The authors report that both algorithms
# converge, under $\log^*$, on both data sets.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rates on AR(1) with cosine noise. For both algorithms and both data sets the curves are flat at about two thirds."}, "figure": {"caption": "Our run of the AR(1) study as printed; compare their Fig. 4. About two thirds of the paths are misplaced, at every step.", "name": "fig-ar-study"}}
figure_4 = {
    "offline data": study(cosine, covariance("central", "log-star"), OFFLINE, FEW),
    "online data": study(cosine, covariance("central", "log-star"), ONLINE, FEW),
}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.7))
for ax, (title, runs) in zip(axes, figure_4.items(), strict=True):
    show(ax, title, {a: runs[a] for a in (ONE, TWO)})
axes[0].legend(loc="lower left")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: all four curves end above 0.55"}
for runs in figure_4.values():
    assert all(above(runs[a, 50], 0.55) for a in (ONE, TWO))

# %% [markdown]
# Nothing converges. The paths might be too short, or $\log^*$ might be to blame again. Before
# spending computer time on either guess, look at a few very long paths of *one* group.

# %%
for y in ss.ar1(0.6, 100_000, n_paths=4, noise="cosine", rng=rng):
    lag_one = np.corrcoef(y[1:], y[:-1])[0, 1]
    print(f"variance {y.var():.2f}, autocorrelation at lag 1 {lag_one:.2f}")

# %% [markdown]
# Each should have the variance $1 / (1 - 0.6^2) = 1.56$ and the autocorrelation $0.6$. They do not even
# agree with one another.
#
# (sec-ar-why)=
# ### What the paths cluster by
#
# Once $U$ is drawn, the noise is a pure tone. An AR(1) recursion is a linear filter, and all that a
# linear filter can do to a tone is change its loudness and its phase.
# [The first chapter](01_memory.py) drew the consequence.
#
# :::{prf:proposition} The limit of one path
# :label: prop-cosine-ar-limit
# With the cosine noise and $|a| < 1$, almost surely the sample mean of $Y$ tends to 0, and its sample autocovariance
# at lag $k$ tends to
#
# $$
# \frac{\cos kU}{1 - 2 a \cos U + a^2}.
# $$ (eq-cosine-ar-limit)
#
# The mean of this over $U$ is the true autocovariance $a^{k} / (1 - a^2)$, but no path tends to that. So
# two paths of one group stay apart, however long they are.
# :::
#
# :::{prf:proof}
# We found the limits there. For their mean, expand
# $1 / (1 - 2a \cos U + a^2) = \sum_{j \in \mathbb{Z}} a^{|j|} \cos(jU) / (1 - a^2)$. Multiplying by
# $\cos kU$ and averaging over $U$ picks out $j = \pm k$.
# :::
#
# So a path's autocorrelation at lag 1 tends to $\cos U$, *whatever $a$ is*. The group shows only in the
# variance, mixed up with $U$. Let us draw each of fifty paths as a point: its autocorrelation
# across, its variance up. An ergodic path would end on its group's star. Change the length, and see
# where the points settle. Then switch to the [alternating noise](01_memory.py), which is ergodic.


# %% tags=["hide-input"] mystnb={"figure": {"caption": "With the cosine noise, each group is strung out along a dashed curve, and stays there. With the alternating noise the paths find their stars, and the clusters follow. Algorithm 1 runs with no transform, and its colours are arbitrary.", "name": "fig-ar-portrait"}}
def position(paths: np.ndarray) -> tuple:
    variance = paths.var(axis=1)
    return np.mean(paths[:, 1:] * paths[:, :-1], axis=1) / variance, variance


paths, truth = studies.draw("ar1", 2000, noise="cosine", rng=rng)
noises = {"cosine": paths}
noises["alternating"], _ = studies.draw("ar1", 2000, noise="alternating", rng=rng)
c = np.linspace(-1, 1, 100)[:, None]

fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3.6))
for ax, title in zip(axes, ["by the true $a$", "by the cluster found"], strict=True):
    ax.plot(A, 1 / (1 - A**2), "k*", markersize=11, markerfacecolor="none", zorder=3)
    ax.set(title=f"coloured {title}", xlabel="autocorrelation at lag 1", yscale="log")
    ax.set(xlim=(-1.1, 1.1), ylim=(0.3, 8))
axes[0].set_ylabel("variance")
axes[0].set_yticks([0.5, 1, 2, 4], ["0.5", "1", "2", "4"])
axes[0].minorticks_off()


def portrait(n: int, noise: str) -> str:
    across, up = position(noises[noise][:, :n])
    found = ss.cluster_offline(covariance("central")(noises[noise][:, :n]), 5)
    for ax, labels in zip(axes, [truth, found], strict=True):
        for k, marker in enumerate("os^Dv"):
            ax.plot(across[labels == k], up[labels == k], marker, label=f"${A[k]}$")
        if noise == "cosine":
            ax.plot(c, 1 / (1 - 2 * A * c + A**2), **plots.TRUTH, alpha=0.35, zorder=0)
    axes[0].legend(ncols=3, loc="upper left", handletextpad=0, columnspacing=0.4)
    return f"Algorithm 1 misplaces {ss.misclassification_rate(truth, found):.0%}."


explore(
    fig,
    portrait,
    {"length": [50, 150, 500, 2000], "noise": list(noises)},
    start={"length": 2000},
    alt="Variance against lag-one autocorrelation for fifty AR(1) paths.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at 2000 values only the alternating paths lie near their stars"}
misses = {z: np.median(abs(position(x)[0] - A[truth])) for z, x in noises.items()}
assert misses["alternating"] < 0.05 and misses["cosine"] > 0.2

# %% [markdown]
# The dashed curves are {eq}`eq-cosine-ar-limit` at lag 0, drawn against $\cos U$, and they cross. A
# path is *loud* when its frequency is one that its filter amplifies: a slow tone with $a = 0.6$, or a
# fast one with $a = -0.4$. Loud paths are far from everything, so Algorithm 1 makes them its centres, and
# leaves the quiet ones of all five groups in one heap. It does its job faithfully, and finds paths with
# like sample covariances. Those are just not the groups.
#
# The proposition lets us skip to the end, and cluster *infinitely long* paths. We need only draw $U$, and
# put the limit into the dissimilarity. We do that many times, and also ask what the clusters
# *explain*: the share of a quantity's variation that lies between them, which is 1 if they determine it.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: two bars of nearly equal length, for the rate of Algorithm 1 and of shuffled labels. Right: the clusters explain most of the variation of the paths' variance, and little of that of a or of cos U."}, "figure": {"caption": "Infinitely long paths are sorted little better than by chance. The clusters follow a path's loudness, and say little about $a$. Whiskers are two standard errors. The sum stops at $m = 12$, which suits paths of some 200,000 values.", "name": "fig-ar-infinity"}}
def at_infinity(a: np.ndarray, u: np.ndarray, dimensions: int) -> np.ndarray:
    gain, d = 1 / (1 - 2 * a * np.cos(u) + a**2), 0.0
    for m in range(1, dimensions + 1):
        matrices = gain[:, None] * np.cos(np.outer(u, toeplitz(np.arange(m))))
        d += pdist(matrices) / (m * (m + 1))
    return squareform(d)


def explained(x: np.ndarray, labels: np.ndarray) -> float:
    return pd.Series(x).groupby(labels).transform("mean").var(ddof=0) / x.var()


def endless(rng: np.random.Generator) -> dict:
    a, u = A[truth], rng.uniform(0, 2 * np.pi, 50)
    labels = ss.cluster_offline(at_infinity(a, u, 12), 5)
    return {
        "rate": ss.misclassification_rate(truth, labels),
        "rate by chance": ss.misclassification_rate(truth, rng.permutation(labels)),
        "a explained": explained(a, labels),
        "cos U explained": explained(np.cos(u), labels),
        "variance explained": explained(1 / (1 - 2 * a * np.cos(u) + a**2), labels),
    }


ends = pd.DataFrame(studies.monte_carlo(endless, RUNS, rng=rng))
PANELS = {
    "misclassification rate": {"rate": "Algorithm 1", "rate by chance": "chance"},
    "share explained": {
        "variance explained": "variance",
        "cos U explained": r"$\cos U$",
        "a explained": "$a$",
    },
}
fig, axes = plt.subplots(1, 2, figsize=(7, 1.9))
for ax, (title, names) in zip(axes, PANELS.items(), strict=True):
    runs = ends[list(names)]
    drawn = ax.barh(list(names.values()), runs.mean(), 0.6, xerr=2 * runs.sem())
    ax.bar_label(drawn, fmt="%.2f", padding=3, size="small")
    ax.set(xlabel=title, xlim=(0, 1.05), ylim=(len(names) - 0.5, -0.5))
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: real paths near this limit; its rate is within 0.1 of chance; loudness decides"}
# A tone obeys Y(t + 1) + Y(t - 1) = 2 cos(U) Y(t), which gives each path's frequency.
before, now, after = paths[:, 100:-2], paths[:, 101:-1], paths[:, 102:]
u = np.arccos(np.sum((before + after) * now, axis=1) / np.sum(2 * now**2, axis=1))
limit = at_infinity(A[truth], u, dimensions=int(np.log(2000)))
d = covariance("central")(paths)
assert np.median(np.abs(squareform(d) / squareform(limit) - 1)) < 0.02
assert above(ends["rate"], 0.6)
assert within(0.1, ends["rate"], ends["rate by chance"])
assert above(ends["variance explained"], 2 * ends["a explained"])

# %% [markdown]
# This does not contradict the consistency theorems. They assume that time averages tend to the true
# covariances, and [this noise is not ergodic](01_memory.py). Nor have we repeated the authors' own run:
# their published code draws other paths than their text describes.

# %% [markdown] tags=["note"]
# (sec-ar-code)=
# **Against the paper: what the authors' code simulates**
#
# The paper reports convergence, and its published simulator does draw other paths than it describes. In
# [`sim_wssp_paths_nonGaus.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/80e42b1/sim_wssp_paths_nonGaus.m)
# the noise is $Z_j = \sqrt2 \cos(t_j U_j)$, with a fresh $U_j$ at each time, uniform on $(0, 1)$. The 200
# times $t_j$ run from 0 to 1. The recursion is an AR(2), $Y_j = a Y_{j-1} - a^2 Y_{j-2} + Z_j$, from two
# zeros, and [its script](https://github.com/researchcoding/clustering_stochastic_processes/blob/80e42b1/main_simulation_study_nonGaus.m)
# takes $a = 0.50, 0.51, \dots, 0.54$. (At
# [commit cf3d47b](https://github.com/researchcoding/clustering_stochastic_processes/blob/cf3d47b/sim_wssp_paths_nonGaus.m)
# the same noise drives an AR(1).) We cannot tell which settings made the paper's figure, so we try the
# script's coefficients and the paper's. Like the script, we use Algorithm 1 and `log-abs` on centred paths.


# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "Left: five paths of the authors' simulator start as smooth lines at different levels, then sink and grow noisy until they overlap. Right: the misclassification rate is zero on short paths and rises with the length, sooner for the script's coefficients than for the paper's."}, "figure": {"caption": "The authors' simulator. Its paths start out distinct and then blur, so Algorithm 1 gets worse as they grow.", "name": "fig-ar-code"}}
def as_coded(coefficients: np.ndarray, rng: np.random.Generator) -> tuple:
    groups, times = np.repeat(np.arange(5), 10), np.linspace(0, 1, 200)
    noise = np.sqrt(2) * np.cos(times * rng.uniform(size=(50, 200)))
    noise[:, :2] = 0
    pairs = zip(coefficients[groups], noise, strict=True)
    return np.array([lfilter([1], [1, -a, a**2], z) for a, z in pairs]), groups


coded, log_abs = {}, centred(covariance("raw", "log-abs"))
close = np.linspace(0.5, 0.54, 5)
for name, values in {"the script's $a$": close, "the paper's $a$": A}.items():
    runs = brief(partial(as_coded, values), log_abs)[ONE]
    coded[name] = runs.rename(columns=lambda t: 4 * t)

fig, axes = plt.subplots(1, 2)
axes[0].plot(np.arange(1, 201), as_coded(A, rng)[0][::10].T, linewidth=0.7)
axes[0].set(title="a path for each of the paper's $a$", xlabel="time", ylabel="value")
show(axes[1], "offline data, Algorithm 1", coded)
axes[1].set(xlabel="length $n$", ylabel="misclassification rate")
axes[1].tick_params(labelleft=True)
axes[1].legend()
plt.show()

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the rate is under 0.05 at 40 values, and over 0.3 at 200"}
for runs in coded.values():
    assert above(0.05, runs[40]) and above(runs[200], 0.3)

# %% [markdown] tags=["note"]
# On short paths the method makes practically no errors, and the script's offline run stops at 40 values.
# While $t_j$ is small the noise is nearly the constant $\sqrt2$, so the paths of a group nearly coincide.
# Later the noise spreads and its mean sinks, and the rate *rises* with the length. These paths are not
# stationary even in the wide sense, so a low rate on them neither supports the theorems nor tells against
# them.

# %% [markdown]
# (sec-ar-repair)=
# ### The repair
#
# The study's point can be saved. The alternating noise has fair signs at odd times and standard normals
# at even times. It is white and ergodic, and still not strictly stationary. We run it beside the cosine
# and Gaussian noise, on paths of up to 2000 values.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rate against path length for three noises. With cosine noise all measures stay near 0.6 or above. With alternating or Gaussian noise, identity and log-corr fall, log-corr to zero, and log-abs slowly, while log-star stays near one half."}, "figure": {"caption": "A column is a noise. No transform rescues the cosine. The two ergodic noises behave alike: the rates fall, fastest under `log-corr`, and stay high under `log-star`.", "name": "fig-ar-repair"}}
fig, axes = plt.subplots(2, 3, sharex=True, sharey=True, figsize=(7, 4.6))
repair = {}
for column, noise in zip(axes.T, ["cosine", "alternating", "gaussian"], strict=True):
    draw = partial(studies.draw, "ar1", 2000, noise=noise)
    for name in TRANSFORMS:
        near_bound = noise == "cosine" and name != "log-abs"  # these need a tight band
        size = RUNS if near_bound else RUNS // 5
        runs = study(draw, covariance("central", name), steps=[1, 4, 14, 50], runs=size)
        repair[noise, name] = runs.rename(columns=lambda t: 40 * t, level=1)
    for ax, a in zip(column, (ONE, TWO), strict=True):
        curves = {g: runs[a] for (z, g), runs in repair.items() if z == noise}
        show(ax, noise if a == ONE else "", curves)
        ax.set(xscale="log", xlabel="length $n$" if a == TWO else "")
        ax.set_ylabel(f"rate, {a}" if noise == "cosine" else "")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the cosine ends over 0.55; otherwise `log-star` ends over 0.3, and Algorithm 1 gains with the rest"}
for (noise, name), runs in repair.items():
    if noise == "cosine":
        assert above(runs[ONE, 2000], 0.55) and above(runs[TWO, 2000], 0.55)
    elif name == "log-star":
        assert above(runs[ONE, 2000], 0.3) and above(runs[TWO, 2000], 0.3)
    elif name == "log-abs":
        assert above(runs[ONE, 40], runs[ONE, 2000]) and above(runs[ONE, 2000], 0.2)
    else:
        assert all(above(runs[a, 40], runs[a, 2000] + 0.1) for a in (ONE, TWO))
        assert name == "identity" or above(0.15, runs[TWO, 2000])

# %% [markdown]
# The measure sees only covariances, and the two ergodic noises have the same ones. So the authors' point
# stands: strict stationarity is not needed. But it takes a few thousand values, and the right measure. The
# printed $\log^*$ fails even here, because the covariances $a^k / (1 - a^2)$ are so near 0 at most lags
# that their estimates have random signs. `log-abs` ignores the signs, and improves slowly.
#
# Last, how do the rivals fare on these two studies?

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rates of log-corr, the distributional distance and k-means in three studies. Log-corr wins on fGn, all fail on the cosine, and the distributional distance wins on the alternating noise."}, "figure": {"caption": "No method wins everywhere. Offline data, with Algorithm 1 for all but k-means; whiskers are two standard errors.", "name": "fig-study-rivals"}}
finals = {}
for case, draw in {
    "fGn, n = 150": fgn,
    "AR(1), cosine, n = 500": partial(studies.draw, "ar1", 500, noise="cosine"),
    "AR(1), alternating, n = 500": partial(
        studies.draw, "ar1", 500, noise="alternating"
    ),
}.items():
    final = partial(brief, draw, steps=[50])
    finals[case] = pd.DataFrame(
        {
            "log-corr": final(covariance("central", "log-corr"))[ONE, 50],
            "distributional": final(distributional)[ONE, 50],
            "k-means": k_means(draw, [50])[50],
        }
    )

fig, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(7, 2.5))
for ax, (case, runs) in zip(axes, finals.items(), strict=True):
    drawn = ax.barh(runs.columns, runs.mean(), 0.6, xerr=2 * runs.sem())
    ax.bar_label(drawn, fmt="%.2f", padding=3, size="small")
    ax.set(title=case.replace(", n", "\nn"), xlim=(0, 1), ylim=(2.5, -0.5))
axes[1].set_xlabel("misclassification rate")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: k-means is over 0.5 throughout, and each distance wins one study"}
assert all(above(runs["k-means"], 0.5) for runs in finals.values())
on_fgn, _, on_alternating = finals.values()
assert above(on_fgn["distributional"], on_fgn["log-corr"])
assert above(on_alternating["log-corr"], on_alternating["distributional"])

# %% [markdown]
# K-means fails throughout, and nothing rescues the cosine. On fGn the covariances win easily. On the
# alternating noise the distributional distance wins, outside its own theory: the frequencies of patterns
# still settle, and they see what covariances cannot, that every second pair of values lies on one of the
# lines $Y_t = a Y_{t-1} \pm 1$.
#
# (sec-lamperti)=
# ## Self-similar paths whose increments are not stationary
#
# Peng, Rao and Zhao (2018a, Section 5) close with a proposal, which they leave untried. If $X$ is
# self-similar with the index $H$, its *Lamperti transform* $Y(s) = e^{-Hs} X(e^s)$ is stationary
# (Lamperti, 1962), whatever the increments of $X$ are like. So why not cluster $Y$? We try it on
#
# $$
# X(t) = t^{H - \lambda} \int_0^t u^{\lambda - 1/2} \, dB(u),
# $$
#
# where $B$ is Brownian motion. Three groups of ten paths have $\lambda = 1/4$, $1$ and $4$, and all have
# $H = 0.7$. A short increment at time $t$ has a variance proportional to $t^{2H - 1}$, so the increments
# are not stationary. But $Y$ is an Ornstein-Uhlenbeck process, which is AR(1) in continuous time, with the
# autocovariance $e^{-\lambda |s|} / (2\lambda)$.
#
# Even steps in $s = \ln t$ are *geometric* steps in $t$. So we keep the first observation at or after each
# of the times $1, \sqrt2, 2, 2\sqrt2, \dots$, and divide by $t^H$. If $H$ is unknown, we estimate it for
# each path as the slope of $\ln |X(t)|$ against $\ln t$.


# %%
def lamperti(x: np.ndarray, times: np.ndarray, hurst: float | None) -> np.ndarray:
    grid = 2 ** (np.arange(int(2 * np.log2(times[-1]) + 1e-6) + 1) / 2)
    kept = np.searchsorted(times, grid * (1 - 1e-9))  # allow for rounding
    x, times = x[:, kept], times[kept]
    if hurst is None:
        hurst = np.polyfit(np.log(times), np.log(abs(x)).T, 1)[0][:, None]
    return x / times**hurst


# %% [markdown]
# We observe each path at $n$ geometric times, or at the even times $1, 2, \dots, n$, and run Algorithm 1
# under `log-corr` with raw moments. Beside it is the [Bayes limit](#sec-variance-test): the error of a
# classifier that knows the three models, and uses all $n$ values.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rate against the number of observations. On geometric times it falls to zero with H known, and later with H estimated. On even times the rate with H known and the Bayes limit fall slowly, and the rate with H estimated stays near one half."}, "figure": {"caption": "Clustering through the Lamperti transform. It works on geometric times, and needs more of them if $H$ is estimated. On even times the rate falls very slowly with $H$ known, as does the Bayes limit, and hardly at all with $H$ estimated. Bands are two standard errors.", "name": "fig-lamperti"}}
INDEX, DECAYS, KINDS = 0.7, np.array([0.25, 1, 4]), np.arange(30) % 3
GRIDS = {
    "geometric": (2 ** (np.arange(1024) / 2), [16, 64, 256, 1024]),
    "even": (np.arange(1.0, 16_385), [16, 128, 1024, 16_384]),
}


def transitions(times: np.ndarray) -> tuple:
    """Return, for each group and time, Y's AR(1) coefficient and its noise's variance."""
    a = (np.r_[0, times[:-1]] / times) ** DECAYS[:, None]
    return a, (1 - a**2) / (2 * DECAYS[:, None])


def self_similar(times: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    a, variance = (part[KINDS].T for part in transitions(times))
    y = rng.standard_normal(a.shape) * np.sqrt(variance)
    for j in range(1, len(times)):
        y[j] += a[j] * y[j - 1]
    return y.T * times**INDEX


def lamperti_rates(x: np.ndarray, times: np.ndarray) -> list[float]:
    """Score Algorithm 1 with H known and estimated, and then the Bayes classifier."""
    distance = covariance("raw", "log-corr")
    matrices = [distance(lamperti(x, times, hurst)) for hurst in (INDEX, None)]
    found = [
        ss.misclassification_rate(KINDS, ss.cluster_offline(d, 3)) for d in matrices
    ]
    y, (a, variance) = (x / times**INDEX)[:, None], transitions(times)
    residuals = y - a * np.roll(y, 1, axis=2)
    deviance = np.sum(residuals**2 / variance + np.log(variance), axis=2)
    return [*found, np.mean(deviance.argmin(axis=1) != KINDS)]


def lamperti_trial(rng: np.random.Generator) -> dict:
    found = {}
    for sampling, (times, sizes) in GRIDS.items():
        x = self_similar(times, rng)
        found[sampling] = [lamperti_rates(x[:, :n], times[:n]) for n in sizes]
    return found


sampled = studies.monte_carlo(lamperti_trial, RUNS, rng=rng)
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3.2))
for ax, (sampling, runs) in zip(axes, sampled.items(), strict=True):
    sizes = GRIDS[sampling][1]
    plots.band(sizes, runs[..., 0], ax=ax, marker="o", label="$H$ known")
    plots.band(sizes, runs[..., 1], ax=ax, marker="s", label="$H$ estimated")
    plots.band(sizes, runs[..., 2], ax=ax, label="Bayes limit", **plots.TRUTH)
    ax.set(title=f"{sampling} times", xlabel="observations $n$", xscale="log")
axes[0].set_ylabel("misclassification rate")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the bounds quoted below, and that each doubling of an even sample adds the same information"}
known, estimated, _ = sampled["geometric"].T  # each has a row for each length
assert above(0.05, known[-1]) and above(0.15, estimated[-1])
assert above(estimated[2], known[2])
known, estimated, bayes = sampled["even"].T
assert above(known[0], known[-1]) and above(known[-1], 0.15)
assert above(estimated[-1], 0.35) and above(bayes[-1], 0.05)

# The exact Kullback-Leibler divergence of the second group from the first, value by value.
(a, b, _), (v, w, _) = transitions(GRIDS["even"][0])
terms = ((v + (a - b) ** 2 / (2 * DECAYS[0])) / w - 1 - np.log(v / w)) / 2
gains = np.diff(terms.cumsum()[2 ** np.arange(8, 15) - 1])
slope = (DECAYS[0] - DECAYS[1]) ** 2 / (4 * DECAYS[0])
assert np.allclose(gains, slope * np.log(2), rtol=0.01)

# %% [markdown]
# **On geometric times the proposal works.** With 1,024 observations Algorithm 1 misplaces under 5% of the
# paths if $H$ is known, and under 15% if it is estimated. But the last of those times is about $10^{154}$
# times the first, which no recording can offer.
#
# **On even times it learns only as $\ln n$ grows.** The transform keeps $2 \log_2 n + 1$ values, which is 29
# out of 16,384. At that length the rate is still over 15% with $H$ known, and over 35% with $H$ estimated.
#
# A method that kept every value could err less, but even the Bayes limit is still over 5%. The information
# that tells a group $\lambda$ from a group $\mu$, which is the Kullback-Leibler divergence of their
# laws, grows like $\frac{(\lambda - \mu)^2}{4\lambda} \ln n$. To double it, we must square the length.
# That is because our groups look alike over short times. Groups that differ in roughness, as fBms do, can be
# told apart much sooner by their increments.
#
# ## What we found
#
# - On the rotation the method works as reported, and keeps pace with the distributional distance. It is much
#   faster with the means left out.
# - Which algorithm wins depends on the order of the paths.
# - On fGn the reported gain comes from `log-abs`, and not from $\log^*$ as printed.
# - With the printed cosine noise, the AR(1) study fails at any length. With an ergodic noise it
#   converges, under `log-corr` or with no transform.
# - Lamperti's transform extends the method to self-similar paths whose increments are not stationary. It
#   works on geometric times, but on even times it has only about $\ln n$ values to learn from.
# - When a curve is flat, compute what one path tends to before you simulate longer ones.
#
# ::::{admonition} Against the paper: its statements, one by one
# :class: dropdown
#
# :::{table} What Section 4 of Peng, Rao and Zhao (2018a) says of its figures, and what we see.
# :name: tab-study-verdicts
# | The paper says | Do we see it? |
# |---|---|
# | Their Fig. 1: the rate falls as the paths grow | Yes, in waves; much sooner with the means removed, as in the authors' script |
# | Their Fig. 1: about as fast as the distributional distance | Yes |
# | Their Fig. 1: Algorithm 1 beats Algorithm 2 on offline data | Yes, with the paths sorted by group, as the authors have them; the lead comes from that order |
# | Their Fig. 2: Algorithm 1 has a spike at each arrival | Yes |
# | Their Fig. 2: Algorithm 2 is better on online data | Yes; with sorted paths, only at the later steps |
# | Their Fig. 3: the plain measure is consistent | It is, but 150 values are too few to show it |
# | Their Fig. 3: so is $\log^*$ | Not as printed |
# | Their Fig. 3: $\log^*$ lowers the rate by 30% | Not as printed; yes with the authors' `log-abs` |
# | Their Fig. 4: both algorithms converge on AR(1) | Not with the printed noise, at any length; yes with an ergodic noise and without $\log^*$. The authors' code simulates another process |
# :::
# ::::
#
# ## Further reading
#
# Khaleghi et al. (2016) designed the rotation study, for the distributional distance. Shields (1996)
# explains what one path of an ergodic process can reveal, with the rotation among his examples. Section 4
# of Peng, Rao and Zhao (2018a) has the three studies as first told.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
A method's error has levelled off by 150 values. What does that say about its consistency?
+ Nothing yet.
  > On fGn, one such curve belongs to a consistent measure, and one to an inconsistent one.
- It is not consistent, or the curve would fall.
  > The plain measure is consistent on fGn, and still far from its limit at 150 values.
- It has converged, so it is consistent.
  > Consistency means that the error tends to 0, not that it stops changing.

All five rotations have the mean $1/2$. What does the term for the means do?
+ It adds noise, and slows the method down.
  > The sample means differ by chance, above all at the angle near $1/3$.
- Nothing, since equal means cancel.
  > The true means cancel. The dissimilarity has only their estimates.
- It makes the method inconsistent.
  > The sample means do settle, so the harm fades as the paths grow.

Why do longer paths not rescue the AR(1) study with the cosine noise?
+ Each path settles on covariances of its own.
  > They depend on its frequency $U$, which is drawn once and never averaged out.
- The five groups have the same true covariances.
  > They differ, as $a$ does. But no single path reveals them.
- The noise is not strictly stationary.
  > Nor is the alternating noise, which works. What is missing is ergodicity.

You list the paths group by group, and run Algorithm 2. Why may it do badly?
+ It trusts the first paths most, and they are all alike.
  > Its heaviest votes then go to five centres from one group.
- Sorting changes the dissimilarities between the paths.
  > Each pair keeps its dissimilarity. Only the rows of the matrix move.
- It can only cluster paths of unequal lengths.
  > It takes any matrix of dissimilarities. It is the order of the rows that matters.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} A steady frequency
# :label: ex-shared-frequency
# On paper: suppose that all fifty AR(1) paths share one value of $U$. Use {eq}`eq-cosine-ar-limit` to say
# when two groups, with the coefficients $a \ne b$, are told apart in the limit. Does the study converge?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-shared-frequency
# :class: dropdown
# :::
# The paths of a group now have one limit. Two groups have the same limit only if
# $a^2 - 2a \cos U = b^2 - 2b \cos U$, that is, if $\cos U = (a + b) / 2$. That has probability 0, so the
# study converges almost surely. It does so by variance alone, and to covariances that are not those of
# the AR(1) process: a falling curve is no proof of ergodicity.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A fresh frequency
# :label: ex-fresh-frequency
# Write `fresh_tones(rng)`, which returns `(paths, truth)` for the AR(1) study, with the coefficients `A`,
# 2000 values a path and the groups interleaved. But in $Z_t = \sqrt2 \cos(tU)$, draw a new $U$ for every
# path and every time, uniform on $(0, 2\pi)$. Does the study converge? Does it still make its point?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def fresh_tones(rng):
#     """Return paths of shape (50, 2000), and their groups 0, 1, 2, 3, 4, 0, 1, ..."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-fresh-frequency
# :class: dropdown
# :::
# It converges. But $tU$ is uniform on the circle for every $t$, so this noise is independent and
# identically distributed. It is strictly stationary, and the point is lost.


# %% tags=["solution"]
def fresh_tones(rng: np.random.Generator) -> tuple:
    groups, times = np.tile(np.arange(5), 10), np.arange(1, 2001)
    y = np.sqrt(2) * np.cos(times * rng.uniform(0, 2 * np.pi, (50, 2000)))
    for t in range(1, 2000):
        y[:, t] += A[groups] * y[:, t - 1]
    return y, groups


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: under `log-corr`, Algorithm 2 misplaces under a tenth of these paths"}
result = brief(fresh_tones, covariance("central", "log-corr"), steps=[50])
assert above(0.1, result[TWO])


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: undoing the recursion leaves cosines that are fresh for each path and time"}
@check("fresh_tones")
def _(rng: np.random.Generator) -> None:
    tones, groups = map(np.asarray, fresh_tones(rng))
    assert tones.shape == (50, 2000), "There should be 50 rows of 2000 values."
    assert np.array_equal(groups, np.arange(50) % 5), "Interleave the groups 0 to 4."
    z = tones[:, 1:] - A[groups.astype(int), None] * tones[:, :-1]
    assert np.isclose(abs(z).max(), np.sqrt(2), atol=1e-3), (
        "Undoing the recursion does not leave the noise. Check its size, and each path's a."
    )
    assert abs(z.var() - 1) < 0.05, "The noise should have a variance of 1."
    assert abs(np.mean(z[:, 1:] * z[:, :-1], axis=1)).max() < 0.15, (
        "A path's noise still remembers its past. Draw U anew at every time."
    )
    assert abs(np.corrcoef(z) - np.eye(50)).max() < 0.2, (
        "The paths share their noise. Draw U anew for every path."
    )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break the rotation study
# :label: ex-mirror-angle
# Choose `twin_angles`, five angles in $(0, 1)$ that are at least $0.01$ apart and all give ergodic
# processes, but for which the study must fail however long the paths are.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# twin_angles = ...  # a list of five numbers

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-mirror-angle
# :class: dropdown
# :::
# Turning by $1 - \alpha$ is turning by $\alpha$ the other way, which gives the same autocovariances, and
# even the same law. Two groups then are one process, and the paths of the two cannot be told apart.

# %% tags=["solution"]
twin_angles = [*ANGLES[:4], 1 - ANGLES[0]]

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: on 1250 values, over a tenth of the paths are still misplaced"}
twins = brief(partial(rotations, twin_angles), covariance("central"), steps=[50])
assert above(twins[ONE], 0.1)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: five distinct ergodic rotations, whose long paths form fewer than five groups"}
@check("twin_angles")
def _(rng: np.random.Generator) -> None:
    alphas = np.asarray(twin_angles, float)
    assert alphas.shape == (5,), "Give five angles."
    assert alphas.min() > 0 and alphas.max() < 1, "Each angle must lie in (0, 1)."
    assert np.diff(np.sort(alphas)).min() > 0.01 - 1e-9, "Keep them 0.01 apart."
    x = np.vstack([ss.rotation(alpha, 10**5, rng=rng) for alpha in alphas])
    assert abs(x.mean(axis=1) - 0.5).max() < 0.001, (
        "One of them is not ergodic: a path's mean does not tend to 1/2."
    )
    d = covariance("central")(x)
    assert squareform(d).min() < 3e-4, (
        "Long paths tell all five apart. Can two angles give the same covariances?"
    )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
