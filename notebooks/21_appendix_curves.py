# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Appendix: the curves of the simulation studies
#
# This appendix repeats the figures of Peng, Rao and Zhao (2018a, Section 4), and compares them with what the
# authors report. [The chapter on simulation studies](12_simulations.py) describes the three studies.
#
# The paths are revealed over the *steps* $t = 1, \dots, 50$. In the *offline data* all fifty paths are there from
# the start, and each gains a fiftieth of its length at each step. In the [*online data*](#sec-online-schedule)
# thirty paths are there at first, and five more arrive at each of the steps 11, 21, 31 and 41. A curve is a mean
# misclassification rate, in a band of two standard errors. Where it has markers, we computed only those steps.

# %% tags=["hide-cell"]
import warnings
from collections.abc import Callable, Sequence
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter
from scipy.spatial.distance import squareform
from sklearn.cluster import KMeans

import selfsim as ss
from selfsim import plots, studies

RUNS = 100  # for the paper's own curves; our additions take a fraction of it
SEED = 21
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.float_format", "{:z.2f}".format)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How a study is run, drawn and tested"}
STEPS, FEW = range(1, 51), [2, 5, 10, 20, 30, 40, 50]
OFFLINE, ONLINE = studies.offline_schedule, studies.online_schedule
ONE, TWO = "Algorithm 1", "Algorithm 2"
ANGLES = np.array(studies.PARAMETERS["rotation"])
A = np.array(studies.PARAMETERS["ar1"])
rotation = partial(studies.draw, "rotation", 250)
fgn = partial(studies.draw, "fgn", 150, mesh=1 / 150)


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
            seen = truth[: len(d)]
            rates[ONE, t] = ss.misclassification_rate(seen, ss.cluster_offline(d, 5))
            rates[TWO, t] = ss.misclassification_rate(seen, ss.cluster_online(d, 5))
        return rates

    return pd.DataFrame(studies.monte_carlo(trial, runs, rng=rng))


def quietly(distance: Callable, paths: Sequence, **options: ss.Measure) -> np.ndarray:
    with warnings.catch_warnings():
        # A piece of a slow cosine looks like a price, and paths that drift together like dates.
        warnings.filterwarnings("ignore", ".*(wanders like a price|look like dates)")
        return distance(paths, **options)


def covariance(*options: str) -> Callable:
    return partial(quietly, ss.pairwise_dissimilarity, measure=ss.Measure(*options))


def centred(distance: Callable) -> Callable:
    return lambda paths: distance([x - x.mean() for x in paths])


def by_group(draw: Callable, first: int = 50) -> Callable:
    """Sort the first paths of each draw by group."""

    def sorted_draw(rng: np.random.Generator) -> tuple:
        paths, truth = draw(rng=rng)
        order = np.r_[np.argsort(truth[:first], kind="stable"), first:50]
        return paths[order], truth[order]

    return sorted_draw


def show(ax: plt.Axes, title: str, curves: dict) -> None:
    for k, (label, runs) in enumerate(curves.items()):
        marker = "os^Dv"[k] if runs.shape[1] < len(STEPS) else None
        plots.band(runs.columns, runs, ax=ax, label=label, marker=marker)
    ax.set(title=title, xlabel="step $t$", ylabel="misclassification rate")
    ax.set_ylim(-0.02, 0.8)
    ax.label_outer()


def above(a: pd.DataFrame | float, b: pd.DataFrame | float) -> bool:
    """Does the mean of a exceed that of b by four standard errors?"""
    a, b = (np.c_[x].mean(axis=1) for x in (a, b))  # np.c_ makes a table of anything
    return a.mean() - b.mean() > 4 * np.sqrt(a.var() / len(a) + b.var() / len(b))


def within(margin: float, a: pd.DataFrame, b: pd.DataFrame) -> bool:
    """Is the difference, give or take four standard errors, inside the margin?"""
    return above(a + margin, b) and above(b + margin, a)


brief = partial(study, steps=FEW, runs=RUNS // 4)

# %% [markdown]
# (sec-rotation-study)=
# ## The rotation
#
# We use the full dissimilarity, with means and covariances. The offline paths are sorted by group, as in the
# authors' equation (60) and their simulator,
# [`sim_wssp_paths.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/9d454e2/sim_wssp_paths.m)
# (commit 9d454e2). The online paths are interleaved. We run Algorithm 2 as printed; the authors' code
# [differs from it](#sec-online-code). We work from the paper's text and captions, without its images.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rates on the rotation. On offline data Algorithm 1 oscillates down to zero at step 50, and Algorithm 2 stays above it. On online data Algorithm 1 jumps at each arrival and stays high, while Algorithm 2 is lower."}, "figure": {"caption": "The rotation study; compare their Figs. 1 and 2. On offline data Algorithm 1 leads. Its rate oscillates, and is 0 at step 50, or 250 values. On online data Algorithm 2 leads. New paths arrive at the dotted lines.", "name": "fig-rotation-study"}}
figure_1 = study(by_group(rotation), covariance())
figure_2 = study(rotation, covariance(), ONLINE)

fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.6))
show(axes[0], "offline data", {a: figure_1[a] for a in (ONE, TWO)})
show(axes[1], "online data", {a: figure_2[a] for a in (ONE, TWO)})
axes[1].vlines([11, 21, 31, 41], 0, 0.8, color="0.5", linestyle=":", linewidth=1)
axes[0].legend()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: offline, the rate of Algorithm 1 is the lower, and ends under 0.02; online it is the higher, and jumps at arrivals"}
arrivals = np.array([21, 31, 41])
assert above(0.02, figure_1[ONE, 50])
assert above(figure_2[ONE][arrivals], figure_2[ONE][arrivals - 1])
assert above(figure_2[ONE], figure_2[TWO])
assert all(above(figure_1[TWO, t], figure_1[ONE, t]) for t in (5, 10, 20, 30, 40, 50))

# %% [markdown]
# Both panels agree with the paper's text. On online data Algorithm 1 has a spike at each arrival, though the
# first is lost among the early errors. A new path of five values is far from all others, so Algorithm 1 makes it
# a centre.
#
# (sec-rotation-order)=
# ### How much is due to the order?
#
# Algorithm 2 gives the first paths the most weight, and in sorted data the first ten all come from one group.
# So we try other orders. In the sorted online data, the thirty paths of step 1 are sorted by group, and later
# arrivals are interleaved.


# %% tags=["hide-input"] mystnb={"table": {"caption": "The rate of Algorithm 2 minus that of Algorithm 1. A positive number means that Algorithm 1 is ahead.", "name": "tab-rotation-order"}}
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
pd.DataFrame({case: runs.mean() for case, runs in lead.items()}).T.add_prefix("step ")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: offline, shuffling at least halves the lead of Algorithm 1, and interleaving reverses it; on sorted online data, the lead changes sign"}
assert above(lead["offline", "sorted"], 0.08)
assert above(lead["offline", "sorted"] / 2, lead["offline", "shuffled"])
assert above(0, lead["offline", "interleaved"])
assert above(lead["online", "sorted"][[10, 20]], 0)
assert above(0, lead["online", "sorted"][[35, 45]])

# %% [markdown]
# The offline lead of Algorithm 1 comes from the sorting. In a random order most of it is gone, and with
# interleaved paths Algorithm 2 is a little ahead on average. On sorted online data Algorithm 2 leads only late.
#
# (sec-rotation-baselines)=
# ### Against other methods
#
# The rivals are the [distributional distance](#sec-distributional) of Khaleghi et al. (2016), who designed this
# study, and k-means on the raw values. We also try the dissimilarity without its term for the means.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: k-means stays high, the full measure and the distributional distance fall to zero, and covariances alone fall fastest. Right: the sample mean of the second angle has large humps, which vanish near steps 17, 33 and 50."}, "figure": {"caption": "Left: the offline rotation data, with Algorithm 1 for all but k-means. Right: the standard deviation of the sample mean in each group. For the second angle (thick line) it rises and falls with the rate of the full dissimilarity.", "name": "fig-rotation-rivals"}}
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
paths, truth = studies.draw("rotation", 250, per_group=RUNS, rng=rng)
n = np.arange(1, 251)
spread = pd.DataFrame(paths.cumsum(axis=1) / n, columns=n / 5).groupby(truth).std()
period = 1 / (3 * ANGLES[1] - 1) / 5  # in steps

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3.2))
show(left, "", rivals)
right.plot(spread.T.loc[5:, [0, 2, 3, 4]], color="0.6", linewidth=0.8)
right.plot(spread.T.loc[5:, 1], "k", label=rf"$\alpha = {ANGLES[1]:.4f}$")
right.set(xlabel="step $t$", ylabel="s.d. of the sample mean")
fig.legend(loc="outside lower center", ncols=3)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the rate of k-means ends over 0.15; the full and distributional rates differ by under 0.1 on average; the full rate rises with the error of the second group's sample mean"}
assert above(rivals["Euclidean k-means"][50], 0.15)
assert above(0.1, rivals["distributional"][50])
assert within(0.1, rivals["distributional"], figure_1[ONE][FEW])
assert spread[42].argmax() == 1
assert above(figure_1[ONE, round(2.5 * period)], figure_1[ONE, round(2 * period)] + 0.1)

# %% [markdown]
# The distributional distance keeps pace with the full dissimilarity, as the authors found. K-means compares two
# paths time by time, so it sees their random starting points as much as their angles.
#
# The rate of the full dissimilarity oscillates because the second angle is near $1/3$. Three turns by it bring the
# point almost back to where it was, so for a long while one value in three is a 1, and then for a long while two
# in three. These two stretches push the sample mean in opposite directions. They cancel every
# $1 / (3 \alpha - 1)$ values, and 250 happens to be such a length. The authors' curve need not oscillate: they do
# not print the angles' later digits, and their
# [`main_simulation_study.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/c915ea2/main_simulation_study.m)
# (commit c915ea2) centres each offline path, which removes the means.
#
# (sec-correlation-distance)=
# ### Correlation or covariance?
#
# The first version of Peng, Rao and Zhao (2018b) runs the same study with the angles $0.31, \dots, 0.39$ as plain
# decimals. Its Figs. 1 and 2 also plot a "correlation based distance", which the authors'
# [`dist_ts.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/9d454e2/dist_ts.m)
# defines. In $\hat d$ it replaces $\|A - B\|_F$ by
#
# $$
# \sqrt{1 - \frac{\langle A, B \rangle}{\|A\|_F \|B\|_F}},
# $$
#
# where $\langle A, B \rangle$ adds up the entries' products. The fraction is the cosine of the angle
# between the two matrices, and without the root this is the distance of Herdin et al. (2005). A zero
# matrix is at distance 0 from another, and 1 from all the rest.
#
# We follow that version: decimal angles, paths sorted by group, and raw moments of paths that are first centred
# by subtracting their own means (its Section 3).


# %% tags=["hide-input"] mystnb={"table": {"caption": "Misclassification rates under the covariance-based and the correlation-based distance.", "name": "tab-correlation-distance"}}
def cosine_distances(paths: np.ndarray) -> np.ndarray:
    """Sum the weighted distances between paths of one length."""
    d, (count, n) = 0.0, paths.shape
    for m in range(1, int(np.log(n)) + 1):
        segments = sliding_window_view(paths, m, axis=1)[:, ::-1]
        nu = np.einsum("pla,plb->lpab", segments, segments).cumsum(axis=0)
        flat = nu.reshape(-1, count, m * m)  # offset (last first), path, entry
        is_zero = ~flat.any(axis=2, keepdims=True)
        flat = np.dstack([flat, is_zero])  # zero matrices get a direction of their own
        unit = flat / np.linalg.norm(flat, axis=2, keepdims=True)
        terms = np.sqrt(np.maximum(1 - unit @ unit.transpose(0, 2, 1), 0))
        offset = np.arange(n - m + 1, 0, -1)
        d += np.tensordot(1 / (offset * (offset + 1)), terms, axes=1) / (m * (m + 1))
    return squareform(squareform(d, checks=False))  # symmetric, with a zero diagonal


def correlation(paths: Sequence) -> np.ndarray:
    lengths, d = np.array([len(x) for x in paths]), np.zeros((len(paths),) * 2)
    for n in np.unique(lengths):  # each pair is compared on the values that it shares
        have = np.flatnonzero(lengths >= n)
        d[np.ix_(have, have)] = cosine_distances(np.array([paths[i][:n] for i in have]))
    return d


def decimals(rng: np.random.Generator) -> tuple:
    groups = [ss.rotation(0.31 + 0.02 * k, 250, n_paths=10, rng=rng) for k in range(5)]
    return np.stack(groups, axis=1).reshape(50, -1), np.tile(np.arange(5), 10)


first = {"covariance": centred(covariance("raw")), "correlation": centred(correlation)}
some = partial(brief, steps=[5, 10, 20, 35, 42])
offline = {name: some(by_group(decimals), d) for name, d in first.items()}
online = {name: some(by_group(decimals, 30), d, ONLINE) for name, d in first.items()}
found = {("offline", name): runs.mean() for name, runs in offline.items()}
found |= {("online", name): runs.mean() for name, runs in online.items()}
pd.DataFrame(found).T.stack(0).add_prefix("step ")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: offline, Algorithm 1 leads, and at steps 35 and 42 its two rates are under 0.1 and within 0.05 of each other; online, at those steps, Algorithm 2 leads under the covariance-based distance"}
late = [35, 42]
assert all(above(0.1, runs[ONE, t]) for runs in offline.values() for t in late)
assert within(0.05, *(runs[ONE][late] for runs in offline.values()))
assert all(above(runs[TWO] - runs[ONE], 0) for runs in offline.values())
more = study(by_group(decimals, 30), first["covariance"], ONLINE, late)
assert above(more[ONE], more[TWO])

# %% [markdown]
# The first version reports a rate below 10% from step 35 on, for Algorithm 1 on offline data. We agree, with either
# distance. It finds Algorithm 1 the better on offline data, which we see at the early steps. It finds
# Algorithm 2 the better on online data, which we see at the later steps, and only with the covariance-based
# distance. The correlation-based distance ignores scale, so it would merge groups that differ only in variance.
#
# (sec-fgn-study)=
# ## Fractional Gaussian noise
#
# Peng, Rao and Zhao (2018a) conclude that the dissimilarity is consistent both with no transform and with
# $\log^*$, and that $\log^*$ lowers the rate by 30% on average. Their paths have 150 values, so we reveal three a
# step, as does
# [`main_simulation_study_fBM.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/80e42b1/main_simulation_study_fBM.m)
# (commit 80e42b1). We compare [the three logarithmic transforms](#sec-three-transforms) with `identity`, which is
# no transform.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rates on fGn. Identity and log-star stay near one half. Log-abs falls to about a tenth and log-corr to zero, on both data sets."}, "figure": {"caption": "The fGn study; compare their Fig. 3. From step 10 on, `log-star`, the printed formula, does no better than no transform. `log-abs`, which the authors' code computes, lowers the rate by about 30 percentage points. `log-corr` removes nearly all errors.", "name": "fig-fgn-study"}}
TRANSFORMS = ["identity", "log-star", "log-abs", "log-corr"]
figure_3 = {}
for data, schedule, algorithm in [("offline", OFFLINE, ONE), ("online", ONLINE, TWO)]:
    figure_3[data] = {
        name: study(fgn, covariance("central", name), schedule, FEW)[algorithm]
        for name in TRANSFORMS
    }

fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.8))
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

# %% [markdown]
# The authors' script also sorts the paths by group, centres the offline paths, and uses raw moments. With those
# settings $\log^*$ helps on online data, but only `log-abs` removes 30% of the errors.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Mean rates over steps 10, 20, 30, 40 and 50, with the paths prepared as in the authors' script. Algorithm 1 clusters the offline data, and Algorithm 2 the online data.", "name": "tab-fgn-script"}}
scripted = {}
for name in ["identity", "log-star", "log-abs"]:
    raw, run = covariance("raw", name), partial(study, steps=tens, runs=RUNS // 2)
    scripted[name] = {
        "offline": run(by_group(fgn), centred(raw))[ONE],
        "online": run(by_group(fgn, 30), raw, ONLINE)[TWO],
    }
means = {g: [x.mean(axis=None) for x in scripted[g].values()] for g in scripted}
pd.DataFrame(means, ["offline data", "online data"])

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: here too `log-abs` removes over 30% of the errors, and `log-star` does not"}
plain, star, absolute = scripted.values()
assert above(0.7 * plain["offline"], absolute["offline"])
assert above(0.7 * plain["online"], absolute["online"])
assert all(above(star[data], 0.7 * plain[data]) for data in plain)

# %% [markdown]
# (sec-ar-curves)=
# ## AR(1) with the cosine noise
#
# The authors' Fig. 4 reports that both algorithms converge under $\log^*$, on both data sets. With the noise as
# printed, neither does. [The chapter on simulation studies](#sec-ar-why) explains why.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Misclassification rates in the AR(1) study as printed, under `log-star`. About two thirds of the paths are misplaced at each of these steps.", "name": "tab-ar-study"}}
cosine = partial(studies.draw, "ar1", 150, noise="cosine")
printed = partial(study, cosine, covariance("central", "log-star"), steps=[5, 20, 50])
figure_4 = {"offline data": printed(OFFLINE), "online data": printed(ONLINE)}
means = pd.DataFrame({data: runs.mean() for data, runs in figure_4.items()})
means.T.stack(0).add_prefix("step ")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: all four rates end above 0.55"}
for runs in figure_4.values():
    assert all(above(runs[a, 50], 0.55) for a in (ONE, TWO))

# %% [markdown]
# (sec-ar-code)=
# ### What the authors' code simulates
#
# The authors' published simulator draws other paths than the paper describes. In
# [`sim_wssp_paths_nonGaus.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/80e42b1/sim_wssp_paths_nonGaus.m)
# the noise is $Z_j = \sqrt2 \cos(t_j U_j)$, with a fresh $U_j$ at each time, uniform on $(0, 1)$. The 200
# times $t_j$ run from 0 to 1. The recursion is an AR(2), $Y_j = a Y_{j-1} - a^2 Y_{j-2} + Z_j$, started from two
# zeros, and
# [its script](https://github.com/researchcoding/clustering_stochastic_processes/blob/80e42b1/main_simulation_study_nonGaus.m)
# takes $a = 0.50, 0.51, \dots, 0.54$. (At
# [commit cf3d47b](https://github.com/researchcoding/clustering_stochastic_processes/blob/cf3d47b/sim_wssp_paths_nonGaus.m)
# the same noise drives an AR(1).) We cannot tell which settings made the paper's figure, so we try the
# script's coefficients and the paper's. Like the script, we use Algorithm 1 and `log-abs` on centred paths.


# %% tags=["hide-input"] mystnb={"table": {"caption": "Misclassification rates on paths from the authors' simulator. They rise as the paths grow.", "name": "tab-ar-code"}}
def as_coded(coefficients: np.ndarray, rng: np.random.Generator) -> tuple:
    groups, times = np.repeat(np.arange(5), 10), np.linspace(0, 1, 200)
    noise = np.sqrt(2) * np.cos(times * rng.uniform(size=(50, 200)))
    noise[:, :2] = 0
    pairs = zip(coefficients[groups], noise, strict=True)
    return np.array([lfilter([1], [1, -a, a**2], z) for a, z in pairs]), groups


coded, log_abs = {}, centred(covariance("raw", "log-abs"))
close = np.linspace(0.5, 0.54, 5)
for name, values in {"the script's a": close, "the paper's a": A}.items():
    runs = brief(partial(as_coded, values), log_abs)[ONE]
    coded[name] = runs.rename(columns=lambda t: 4 * t)
pd.DataFrame({name: runs.mean() for name, runs in coded.items()}).T.add_prefix("n = ")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the rate is under 0.05 at 40 values, and over 0.3 at 200"}
for runs in coded.values():
    assert above(0.05, runs[40]) and above(runs[200], 0.3)

# %% [markdown]
# On short paths the method makes practically no errors, and the script's offline study stops at 40 values.
# While $t_j$ is small the noise is nearly the constant $\sqrt2$, so the paths of a group nearly coincide. Later
# the variance of the noise grows and its mean falls. These paths are not stationary even in the wide sense, so a
# low rate on them says nothing about the theorems.
#
# ## The rivals on fGn and AR(1)
#
# K-means fails in all three cases below, and every method fails with the cosine noise. On fGn, `log-corr` wins
# easily. With the alternating noise the distributional distance wins, though its theory does not cover that
# process. It sees what covariances cannot: every second pair of values lies on a line $Y_t = a Y_{t-1} \pm 1$.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Misclassification rates on offline data, with Algorithm 1 for all but k-means. No method wins everywhere.", "name": "tab-study-rivals"}}
ar1 = partial(studies.draw, "ar1", 500)
finals = {}
for case, draw in {
    "fGn, n = 150": fgn,
    "AR(1), cosine, n = 500": partial(ar1, noise="cosine"),
    "AR(1), alternating, n = 500": partial(ar1, noise="alternating"),
}.items():
    final = partial(brief, draw, steps=[50])
    finals[case] = pd.DataFrame(
        {
            "log-corr": final(covariance("central", "log-corr"))[ONE, 50],
            "distributional": final(distributional)[ONE, 50],
            "k-means": k_means(draw, [50])[50],
        }
    )
pd.DataFrame({case: runs.mean() for case, runs in finals.items()}).T

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: k-means is over 0.5 throughout, and each distance wins one study"}
assert all(above(runs["k-means"], 0.5) for runs in finals.values())
on_fgn, _, on_alternating = finals.values()
assert above(on_fgn["distributional"], on_fgn["log-corr"])
assert above(on_alternating["log-corr"], on_alternating["distributional"])
