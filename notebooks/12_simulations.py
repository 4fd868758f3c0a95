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
# Consistency is a promise about infinitely long paths. How long is long enough? Peng, Rao and Zhao (2018a,
# Section 4) answer with three simulation studies, and we repeat them at full size. The answers could hardly
# differ more. For the first study, **250 values** will do. For the second, **150**, but only with the right
# logarithm. For the third, as it is printed, **no length is enough**, and we shall find out why.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - run a Monte Carlo study of a clustering method, and give its standard error;
# - find out whether a method fails because the paths are too short, or because the process is not ergodic;
# - repair such a study so that it tests what it was meant to test.
#
# You need [ergodicity](05_ergodicity.py), [Algorithm 1](09_offline.py), [Algorithm 2](10_online.py) and the
# [logarithmic transforms](11_log_transforms.py). The sections marked optional can be skipped.
# :::

# %% tags=["hide-cell"]
import warnings
from collections.abc import Callable, Sequence
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.spatial.distance import pdist, squareform

import selfsim as ss
from selfsim import plots, studies
from selfsim_book import check, explore, quiz

RUNS = 100
SEED = 8
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.float_format", "{:.2f}".format)

ANGLES = np.array(studies.PARAMETERS["rotation"])
A = np.array(studies.PARAMETERS["ar1"])

# %% [markdown]
# ## How a study works
#
# Each study has five groups of ten paths, which differ in one parameter. The first study uses the
# [rotation process](#sec-rotation-process). A point turns round a circle by the angle $\alpha$ at each time,
# and we record which half it is in (Shields, 1996). The five angles, as fractions of a turn, are irrational
# numbers that begin $0.31$, $0.33$, $0.35$, $0.37$ and $0.39$. One *run* draws the fifty paths, clusters them,
# and returns the misclassification rate. Here the paths have 100 values.


# %%
def one_run(rng: np.random.Generator, moments: str = "mean+central") -> float:
    paths, truth = studies.draw("rotation", 100, rng=rng)
    d = ss.pairwise_dissimilarity(paths, ss.Measure(moments))
    return ss.misclassification_rate(truth, ss.cluster_offline(d, 5))


# %% [markdown]
# One run may be lucky. So a *Monte Carlo study* averages many independent runs, and gives the standard error
# of that average. We call one rate higher than another only if it is higher by four standard errors.

# %%
rates = studies.monte_carlo(one_run, RUNS, rng=rng)
standard_error = rates.std(ddof=1) / np.sqrt(RUNS)
print(f"{rates.mean():.2f} misplaced, with a standard error of {standard_error:.3f}")

# %% tags=["given", "hide-cell"] mystnb={"code_prompt_show": "How a study is run and tested"}
ONE, TWO, FEW = "Algorithm 1", "Algorithm 2", RUNS // 4


def distances(paths: np.ndarray, *options: str) -> np.ndarray:
    with warnings.catch_warnings():
        # A piece of a slow cosine looks like a price, and paths that drift together like dates.
        warnings.filterwarnings("ignore", ".*(wanders like a price|look like dates)")
        return ss.pairwise_dissimilarity(paths, ss.Measure(*options))


def study(draw: Callable, sizes: list, *options: str, runs: int = FEW) -> pd.DataFrame:
    """Return rates with a row for each run, and a column for each algorithm and length."""

    def trial(rng: np.random.Generator) -> dict:
        (paths, truth), rates = draw(rng=rng), {}
        for n in sizes:
            d = distances(paths[:, :n], *options)
            rates[ONE, n] = ss.misclassification_rate(truth, ss.cluster_offline(d, 5))
            rates[TWO, n] = ss.misclassification_rate(truth, ss.cluster_online(d, 5))
        return rates

    return pd.DataFrame(studies.monte_carlo(trial, runs, rng=rng))


def rotations(angles: Sequence[float], rng: np.random.Generator) -> tuple:
    groups = [ss.rotation(alpha, 1250, n_paths=10, rng=rng) for alpha in angles]
    return np.stack(groups, axis=1).reshape(50, -1), np.tile(np.arange(5), 10)


def above(a: pd.Series | float, b: pd.Series | float) -> bool:
    """Does the mean of a exceed that of b by four standard errors?"""
    a, b = (np.c_[x].mean(axis=1) for x in (a, b))  # np.c_ makes a table of anything
    return a.mean() - b.mean() > 4 * np.sqrt(a.var() / len(a) + b.var() / len(b))


# %% [markdown]
# ## What the rotation study teaches
#
# All five rotations have the mean $1/2$ and the variance $1/4$, so only their autocorrelations can tell them
# apart. Yet the full dissimilarity also compares the paths' sample means. Those differ only by chance, so
# they add noise and no information. `Measure("central")` leaves them out, and compares covariances alone.

# %%
without_means = studies.monte_carlo(partial(one_run, moments="central"), RUNS, rng=rng)
print(f"{without_means.mean():.2f} misplaced, when the means are left out")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: leaving out the means lowers the rate by more than 0.2"}
assert above(rates, without_means + 0.2)

# %% [markdown]
# So **if you know that the means are equal, leave them out.** The [appendix](#sec-rotation-study) follows the
# rate as the paths grow, and confirms what the authors report: Algorithm 1 makes almost no errors on 250 values.
# But with the means included the rate oscillates as it falls, and 250 lies in a trough. The appendix's curves
# teach two more lessons about the design of a study.
#
# - **Include the strongest rival.** Here the [distributional distance](#sec-distributional), which compares
#   histograms of segments, does about as well as the full dissimilarity, while k-means on the raw values does
#   much worse.
# - **State the order of the paths.** Algorithm 2 gives the first paths the most weight. It trails Algorithm 1
#   if the paths are sorted by group, and leads slightly if they are *interleaved*, that is, listed from
#   groups 1, 2, 3, 4, 5, 1, 2, and so on. `studies.draw` interleaves them.
#
# ## What the fGn study teaches
#
# We ran the second study, on fractional Gaussian noise (fGn), in the previous chapter. In
# {numref}`fig-log-rates`, half the paths of 150 values are misplaced both with no transform and with $\log^*$,
# but for different reasons. With no transform the dissimilarity *is* consistent, and the paths are just too short.
# With $\log^*$ it is not consistent at all. **No simulation of finite paths can prove consistency, or refute it.**
# That takes a calculation, as the third study shows.
#
# (sec-ar-study)=
# ## The AR(1) study
#
# The third study is meant to show the method on a process that is not strictly stationary, where the theory of
# the distributional distance does not apply. It takes $Y_t = a Y_{t-1} + Z_t$ with
# $a = -0.4, -0.15, 0.1, 0.35, 0.6$. The noise is the [cosine noise](#sec-cosine-noise)
# $Z_t = \sqrt2 \cos(tU)$, whose frequency $U$ is uniform on $(0, 2\pi)$, and is drawn once for each path. The
# authors report that, under $\log^*$, the rates of both algorithms converge to 0.
#
# When we [repeat the study](#sec-ar-curves), both algorithms misplace about two thirds of the paths at every
# length. The paths might be too short, or $\log^*$ might be to blame again. Before spending computer time on
# either guess, look at a few very long paths of *one* group.

# %%
for y in ss.ar1(0.6, 100_000, n_paths=4, noise="cosine", rng=rng):
    lag_one = np.corrcoef(y[1:], y[:-1])[0, 1]
    print(f"variance {y.var():.2f}, autocorrelation at lag 1 {lag_one:.2f}")

# %% [markdown]
# Each path should have the variance $1 / (1 - 0.6^2) = 1.56$ and the autocorrelation $0.6$. These four do not
# even agree with one another.
#
# (sec-ar-why)=
# ### What the paths cluster by
#
# Once $U$ is drawn, the noise is a sinusoid. An AR(1) recursion is a linear filter, and a linear filter changes
# only the amplitude and the phase of a sinusoid. So each path ends up as a sinusoid of its own frequency $U$.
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
# The filter [divides the wave's amplitude](#sec-cosine-ar1) by $|1 - a e^{-iU}|$, whose square is
# $1 - 2a \cos U + a^2$. The sample mean of the noise tends to 0, and its sample autocovariance
# [tends to $\cos kU$](#sec-cosine-noise), whatever the phase. That gives both limits. For the mean over $U$,
# expand $1 / (1 - 2a \cos U + a^2) = \sum_{j \in \mathbb{Z}} a^{|j|} \cos(jU) / (1 - a^2)$. Multiplying by
# $\cos kU$ and averaging over $U$ picks out $j = \pm k$.
# :::
#
# Divide the limit at lag 1 by the limit at lag 0: a path's autocorrelation at lag 1 tends to $\cos U$, *whatever
# $a$ is*. The group shows only in the variance, which also depends on $U$. {numref}`fig-ar-portrait` plots these
# two numbers for fifty paths. Compare the cosine noise with the [alternating noise](#sec-alternating-noise),
# whose values are independent: $\pm 1$ with equal chances at odd times, and standard normal at even times.


# %% tags=["hide-input"] mystnb={"figure": {"caption": "Each point is a path, and the stars are the groups' true values. With the cosine noise, each group stays spread along a dashed curve. With the alternating noise, long paths gather at their stars. The clusters are those of Algorithm 1 with no transform, in arbitrary colours.", "name": "fig-ar-portrait"}}
def position(paths: np.ndarray) -> tuple:
    variance = paths.var(axis=1)
    return np.mean(paths[:, 1:] * paths[:, :-1], axis=1) / variance, variance


paths, truth = studies.draw("ar1", 2000, noise="cosine", rng=rng)
noises = {"cosine": paths}
noises["alternating"], _ = studies.draw("ar1", 2000, noise="alternating", rng=rng)
c = np.linspace(-1, 1, 100)[:, None]

fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.8))
for ax, title in zip(axes, ["by the true $a$", "by the cluster found"], strict=True):
    ax.plot(A, 1 / (1 - A**2), "k*", markersize=11, markerfacecolor="none", zorder=3)
    ax.set(title=f"coloured {title}", xlabel="autocorrelation at lag 1", yscale="log")
    ax.set(xlim=(-1.1, 1.1), ylim=(0.3, 8))
axes[0].set_ylabel("variance")
axes[0].set_yticks([0.5, 1, 2, 4], ["0.5", "1", "2", "4"])
axes[0].minorticks_off()


def portrait(n: int, noise: str) -> str:
    across, up = position(noises[noise][:, :n])
    found = ss.cluster_offline(distances(noises[noise][:, :n], "central"), 5)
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
    panels=[(2000, "cosine"), (2000, "alternating")],
    alt="Variance against lag-one autocorrelation for fifty AR(1) paths.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at 2000 values only the alternating paths lie near their stars"}
misses = {z: np.median(abs(position(x)[0] - A[truth])) for z, x in noises.items()}
assert misses["alternating"] < 0.05 and misses["cosine"] > 0.2

# %% [markdown]
# The dashed curves are {eq}`eq-cosine-ar-limit` at lag 0, drawn against $\cos U$. A path has a large variance
# when its filter amplifies its frequency: a low frequency for $a = 0.6$, or a high one for $a = -0.4$. Such
# paths are far from all others, so Algorithm 1 makes them its centres, and leaves the low-variance paths of all
# five groups in one cluster. The clusters do have similar sample covariances, but they are not the groups.
#
# The proposition even lets us cluster *infinitely long* paths: we draw $U$, and put the limit into the
# dissimilarity. We compare the rate with that of shuffled labels. To see what the clusters follow, we compute
# $R^2$ for two quantities, a path's $a$ and its variance. This is the share of the quantity's variation over the
# fifty paths that lies between the clusters. It is 1 if the clusters determine the quantity.


# %% tags=["hide-input"] mystnb={"table": {"caption": "Infinitely long paths are clustered little better than by chance. The clusters follow a path's variance, and say little about $a$. The sum stops at $m = 12$, which suits paths of some 200,000 values.", "name": "tab-ar-infinity"}}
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
        "rate of Algorithm 1": ss.misclassification_rate(truth, labels),
        "rate by chance": ss.misclassification_rate(truth, rng.permutation(labels)),
        "R² of a": explained(a, labels),
        "R² of the variance": explained(1 / (1 - 2 * a * np.cos(u) + a**2), labels),
    }


ends = pd.DataFrame(studies.monte_carlo(endless, RUNS, rng=rng))
pd.DataFrame({"mean": ends.mean(), "standard error": ends.sem()}).map("{:.3f}".format)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: simulated paths approach this limit; its rate is within 0.1 of chance; $R^2$ is over twice as large for the variance as for $a$"}
# A sinusoid obeys Y(t + 1) + Y(t - 1) = 2 cos(U) Y(t), which gives each path's frequency.
before, now, after = paths[:, 100:-2], paths[:, 101:-1], paths[:, 102:]
u = np.arccos(np.sum((before + after) * now, axis=1) / np.sum(2 * now**2, axis=1))
limit = at_infinity(A[truth], u, dimensions=int(np.log(2000)))
d = distances(paths, "central")
assert np.median(np.abs(squareform(d) / squareform(limit) - 1)) < 0.02
found, chance = ends["rate of Algorithm 1"], ends["rate by chance"]
assert above(found, 0.6) and above(found + 0.1, chance) and above(chance + 0.1, found)
assert above(ends["R² of the variance"], 2 * ends["R² of a"])

# %% [markdown]
# This failure does not contradict the consistency theorems. They assume that time averages converge to the true
# covariances, and the cosine noise is not ergodic. Nor have we repeated the authors' own computation:
# [their published code](#sec-ar-code) simulates another process than their text describes.
#
# (sec-ar-repair)=
# ### The repair
#
# The alternating noise can do the job that the cosine noise was meant for. It is white and wide-sense ergodic,
# but not strictly stationary. In {numref}`fig-ar-portrait` its paths gather by group, though neighbouring groups
# are close, and Algorithm 1 with no transform still confuses some of them. So we try all four measures.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rate against path length, for both algorithms. With cosine noise all measures stay near 0.6 or above. With alternating noise, identity and log-corr fall, log-corr to near zero, and log-abs slowly, while log-star stays near one half."}, "figure": {"caption": "The AR(1) study with the alternating noise (solid) and the cosine noise (dotted). With the cosine noise all four measures fail. With the alternating noise the rate falls fastest under `log-corr`. Bands are two standard errors.", "name": "fig-ar-repair"}}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3))
lengths, repair = [40, 160, 560, 2000], {}
for k, name in enumerate(["identity", "log-star", "log-abs", "log-corr"]):
    solid, dotted = {"marker": "os^D"[k], "label": name}, {"linestyle": ":"}
    for noise, style in [("alternating", solid), ("cosine", dotted)]:
        draw = partial(studies.draw, "ar1", 2000, noise=noise)
        count = RUNS if noise == "cosine" and name != "log-abs" else FEW
        runs = repair[noise, name] = study(draw, lengths, "central", name, runs=count)
        for ax, a in zip(axes, (ONE, TWO), strict=True):
            plots.band(lengths, runs[a], ax=ax, color=f"C{k}", **style)
            ax.set(title=a, xscale="log", xlabel="length $n$")
axes[0].set_ylabel("misclassification rate")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at 2,000 values the rate is over 0.55 with the cosine noise; with the alternating noise it is over 0.3 under `log-star`, and Algorithm 1 improves under the other three measures"}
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
# So the authors' point stands: strict stationarity is not needed. But it takes a few thousand values, and the
# right measure. The printed $\log^*$ fails at these lengths even with this noise, because the covariances
# $a^k / (1 - a^2)$ are so near 0 at most lags that their estimates have random signs. `log-abs` ignores the
# signs, and improves slowly.
#
# (sec-rational-angles)=
# ## Must the angle be irrational? (optional)
#
# A computer stores no irrational number. With an angle of exactly $0.31$, every path of the rotation repeats
# after 100 values. Does that matter?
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
# The decimal angles $0.31, 0.33, \dots, 0.39$ have the denominators 100 and 20, both even, so they should work.
# Changing $0.33$ to $1/3$ should not. We avoid lengths that are multiples of 100, where the time averages would
# be exact.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Misclassification rates of Algorithm 1, for three choices of the angles and three lengths. The decimal angles succeed on long paths. With the angle 1/3 the rate stays high.", "name": "tab-rational-angles"}}
choices = {
    "irrational": ANGLES,
    "0.31, 0.33, ...": [0.31, 0.33, 0.35, 0.37, 0.39],
    "0.31, 1/3, ...": [0.31, 1 / 3, 0.35, 0.37, 0.39],
}
by_angle = {
    name: study(partial(rotations, values), [150, 250, 950])[ONE]
    for name, values in choices.items()
}
means = pd.DataFrame({name: runs.mean() for name, runs in by_angle.items()})
means.T.add_prefix("n = ")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at 950 values the rate is under 0.02 for the decimal angles, and with 1/3 it is over 0.15"}
assert above(0.02, by_angle["0.31, 0.33, ..."][950])
assert above(by_angle["0.31, 1/3, ..."][950], 0.15)

# %% [markdown]
# So an irrational angle, though it ensures ergodicity, is not needed. With $1/3$, the paths of one group
# converge to two different means, and so take two of the five clusters.
#
# Why do the decimal angles do so much worse at $n = 250$? The error in the second group's sample
# mean [oscillates](#sec-rotation-baselines), and vanishes every $1 / |3\alpha - 1|$ values. For the irrational
# angle one of these lengths is near 250. For $0.33$ they are 200 and 300, so the error peaks at 250.
#
# (sec-lamperti)=
# ## Self-similar paths whose increments are not stationary (optional)
#
# Peng, Rao and Zhao (2018a, Section 5) close with a proposal, which they leave untried. If $X$ is
# self-similar with the exponent $H$, its *Lamperti transform* $Y(s) = e^{-Hs} X(e^s)$ is stationary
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
# Equal steps in $s = \ln t$ are *geometric* steps in $t$. So we keep the first observation at or after each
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
# We observe each path at $n$ geometric times, or at the equally spaced times $1, 2, \dots, n$, and run
# Algorithm 1 under `log-corr` with raw moments. For comparison we compute the
# [Bayes limit](#sec-variance-test): the error of a classifier that knows the three models, and uses all $n$ values.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rate against the number of observations. On geometric times it falls to zero with H known, and later with H estimated. On equally spaced times the rate with H known and the Bayes limit fall slowly, and the rate with H estimated stays near one half."}, "figure": {"caption": "Clustering through the Lamperti transform. It works on geometric times, and needs more of them if $H$ is estimated. On equally spaced times the rate falls very slowly with $H$ known, as does the Bayes limit, and hardly at all with $H$ estimated. Bands are two standard errors.", "name": "fig-lamperti"}}
HURST, DECAYS, KINDS = 0.7, np.array([0.25, 1, 4]), np.arange(30) % 3
GRIDS = {
    "geometric": (2 ** (np.arange(1024) / 2), [16, 64, 256, 1024]),
    "equally spaced": (np.arange(1.0, 16_385), [16, 128, 1024, 16_384]),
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
    return y.T * times**HURST


def lamperti_rates(x: np.ndarray, times: np.ndarray) -> list[float]:
    """Score Algorithm 1 with H known and estimated, and then the Bayes classifier."""
    transformed = [lamperti(x, times, hurst) for hurst in (HURST, None)]
    matrices = [distances(y, "raw", "log-corr") for y in transformed]
    found = [
        ss.misclassification_rate(KINDS, ss.cluster_offline(d, 3)) for d in matrices
    ]
    y, (a, variance) = (x / times**HURST)[:, None], transitions(times)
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
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.8))
for ax, (sampling, runs) in zip(axes, sampled.items(), strict=True):
    sizes = GRIDS[sampling][1]
    plots.band(sizes, runs[..., 0], ax=ax, marker="o", label="$H$ known")
    plots.band(sizes, runs[..., 1], ax=ax, marker="s", label="$H$ estimated")
    plots.band(sizes, runs[..., 2], ax=ax, label="Bayes limit", **plots.TRUTH)
    ax.set(title=f"{sampling} times", xlabel="observations $n$", xscale="log")
axes[0].set_ylabel("misclassification rate")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the bounds quoted below, and that each doubling of an equally spaced sample adds the same information"}
known, estimated, _ = sampled["geometric"].T  # each has a row for each length
assert above(0.05, known[-1]) and above(0.15, estimated[-1])
assert above(estimated[2], known[2])
known, estimated, bayes = sampled["equally spaced"].T
assert above(known[0], known[-1]) and above(known[-1], 0.15)
assert above(estimated[-1], 0.35) and above(bayes[-1], 0.05)

# The exact Kullback-Leibler divergence of the second group from the first, value by value.
(a, b, _), (v, w, _) = transitions(GRIDS["equally spaced"][0])
terms = ((v + (a - b) ** 2 / (2 * DECAYS[0])) / w - 1 - np.log(v / w)) / 2
gains = np.diff(terms.cumsum()[2 ** np.arange(8, 15) - 1])
slope = (DECAYS[0] - DECAYS[1]) ** 2 / (4 * DECAYS[0])
assert np.allclose(gains, slope * np.log(2), rtol=0.01)

# %% [markdown]
# **On geometric times the proposal works.** With 1,024 observations Algorithm 1 misplaces under 5% of the
# paths if $H$ is known, and under 15% if it is estimated. But the last of those times is about $10^{154}$
# times the first, which no recording can offer.
#
# **On equally spaced times it improves only with $\ln n$.** The transform keeps $2 \log_2 n + 1$ values, which
# is 29 out of 16,384. At that length the rate is still over 15% with $H$ known, and over 35% with $H$ estimated.
#
# A method that kept every value could err less, but even the Bayes limit is still over 5%. The information that
# tells the group with $\lambda$ from one with $\lambda'$ is the Kullback-Leibler divergence of their
# distributions, and it grows like $\frac{(\lambda - \lambda')^2}{4\lambda} \ln n$. To double it, we must square
# the length. It grows so slowly because these groups look alike over short times. Groups that differ in roughness
# can be told apart much sooner.
#
# ## What we found
#
# - On the rotation the method works as reported, and needs fewer values if the means are left out. Which
#   algorithm wins depends on the order of the paths.
# - With the printed cosine noise, the AR(1) study fails at any length. With an ergodic noise the rate falls,
#   under `log-corr` or with no transform.
# - When a rate stops falling, compute what one path converges to before you simulate longer paths.
# - The Lamperti transform extends the method to self-similar paths whose increments are not stationary. But
#   of $n$ equally spaced values it keeps only about $2 \log_2 n$.
#
# ## Further reading
#
# Khaleghi et al. (2016) designed the rotation study, for the distributional distance. Shields (1996)
# explains what one path of an ergodic process can reveal, with the rotation among his examples.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
A method's error has levelled off by 150 values. What does that say about its consistency?
+ Nothing yet.
  > On fGn it levels off both with no transform, which is consistent, and with $\log^*$, which is not.
- It is not consistent, or the curve would fall.
  > With no transform the measure is consistent on fGn, and still far from its limit at 150 values.
- It has converged, so it is consistent.
  > Consistency means that the error tends to 0, not that it stops changing.

All five rotations have the mean $1/2$. What does the term for the means do?
+ It adds noise, and slows the method down.
  > The sample means differ by chance, above all at the angle near $1/3$.
- Nothing, since equal means cancel.
  > The true means cancel. The dissimilarity has only their estimates.
- It makes the method inconsistent.
  > The sample means do converge, so the harm fades as the paths grow.

Why do longer paths not rescue the AR(1) study with the cosine noise?
+ Each path converges to covariances of its own.
  > A path's limits depend on its frequency $U$, which is drawn once and never averaged out.
- The five groups have the same true covariances.
  > They differ, as $a$ does. But no single path reveals them.
- The noise is not strictly stationary.
  > Nor is the alternating noise, which works. What is missing is ergodicity.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} A shared frequency
# :label: ex-shared-frequency
# On paper: suppose that all fifty AR(1) paths share one value of $U$. Use {eq}`eq-cosine-ar-limit` to say
# when two groups, with the coefficients $a \ne b$, are told apart in the limit. Does the misclassification rate
# tend to 0?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-shared-frequency
# :class: dropdown
# :::
# The paths of a group now have one limit. Two groups have the same limit only if
# $a^2 - 2a \cos U = b^2 - 2b \cos U$, that is, if $\cos U = (a + b) / 2$. That has probability 0, so almost
# surely the rate tends to 0. But the groups then differ only in scale, and the paths converge to covariances that
# are not those of the AR(1) process: a falling curve is no proof of ergodicity.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A fresh frequency
# :label: ex-fresh-frequency
# Write `fresh_tones(rng)`, which returns `(paths, truth)` for the AR(1) study, with the coefficients `A`,
# 2000 values a path and the groups interleaved. But in $Z_t = \sqrt2 \cos(tU)$, draw a new $U$ for every
# path and every time, uniform on $(0, 2\pi)$. Does the rate tend to 0? Does the study still make its point?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def fresh_tones(rng):
#     """Return paths of shape (50, 2000), and their groups 0, 1, 2, 3, 4, 0, 1, ..."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-fresh-frequency
# :class: dropdown
# :::
# The rate converges to 0. But $tU$ is uniform on the circle for every $t$, so this noise is independent and
# identically distributed. It is strictly stationary, so the study no longer shows that the method works without
# strict stationarity.


# %% tags=["solution"]
def fresh_tones(rng: np.random.Generator) -> tuple:
    groups, times = np.tile(np.arange(5), 10), np.arange(1, 2001)
    z = np.sqrt(2) * np.cos(times * rng.uniform(0, 2 * np.pi, (50, 2000)))
    y = [lfilter([1], [1, -a], noise) for a, noise in zip(A[groups], z, strict=True)]
    return np.array(y), groups


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: under `log-corr`, Algorithm 2 misplaces under a tenth of these paths"}
assert above(0.1, study(fresh_tones, [2000], "central", "log-corr")[TWO])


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
# even the same distribution. Two groups then are one process, and the paths of the two cannot be told apart.

# %% tags=["solution"]
twin_angles = [*ANGLES[:4], 1 - ANGLES[0]]

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: on 1250 values, over a tenth of the paths are still misplaced"}
assert above(study(partial(rotations, twin_angles), [1250], "central")[ONE], 0.1)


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
    d = distances(x, "central")
    assert squareform(d).min() < 3e-4, (
        "Long paths tell all five apart. Can two angles give the same covariances?"
    )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
