# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How many clusters?
#
# Every algorithm so far had to be told the number of groups, $\kappa$. Real data come with no such
# note, and Peng, Rao and Zhao (2018a, 2018b) leave the problem open. Here are fifty AR(1) `paths`, each
# drawn as one point. How many groups do you see?

# %% tags=["hide-cell"]
import textwrap
import warnings
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import cholesky, solve_triangular, toeplitz
from scipy.signal import lfilter
from scipy.sparse.csgraph import connected_components
from scipy.stats import binomtest, norm

import selfsim as ss
from selfsim import data, plots, processes, studies
from selfsim_book import check, expect, explore, quiz

RUNS = 16  # the costlier experiments take half as many
SEED = 13
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 3, "display.max_colwidth", None)
warnings.showwarning = lambda text, *_: print(textwrap.fill(f"Warning: {text}", 80))


def fit_quietly(x: np.ndarray, k: int | None = None) -> ss.LikelihoodClustering:
    """Fit without the two warnings of doubt, in runs that are scored against the truth."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The variance within clusters|BIC chose")
        return ss.LikelihoodClustering(k).fit(x)


# %% tags=["hide-input"] mystnb={"image": {"alt": "Variance against lag-one correlation for fifty paths. After 50 values they form one long cloud. After 400 values the cloud breaks into about five clumps."}, "figure": {"caption": "The same fifty paths, after 50 values and after 400. Which gaps are real?", "name": "fig-how-many-groups"}}
paths, truth = studies.draw("ar1", 400, rng=rng)
fig, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7, 2.8))
for ax, n in zip(axes, [50, 400], strict=True):
    correlations = np.array([np.corrcoef(x[: n - 1], x[1:n])[0, 1] for x in paths])
    ax.plot(correlations, paths[:, :n].var(axis=1), "o", **plots.DATA)
    ax.set(title=f"{n} values", xlabel="correlation at lag 1")
axes[0].set_ylabel("variance")
plt.show()

# %% [markdown]
# There are five, in both pictures. To tell a gap from an accident we must know how far the points
# of one group scatter by chance. A dissimilarity does not say that. A probability model does.
#
# So we change the question. Instead of asking how far apart two paths are, we ask how *likely* a
# path is under each group's model. That finds the number, and it errs far less often too. At the
# end we prove that a much simpler rule finds $\kappa$ in the limit, and see how long it takes. You
# need [AR(1) processes](01_memory.py), [the offline algorithm](09_offline.py) and
# [the transforms](11_log_transforms.py).
#
# (sec-mixture)=
# ## A model for each group
#
# We need a family of models that is flexible, and cheap to fit. Xiong and Yeung (2004) cluster time
# series by mixtures of this kind.
#
# :::{prf:definition} Mixture of autoregressions
# :label: def-ar-mixture
# An *autoregression of order $p$*, or AR($p$), is a process with
# $X_t = a_1 X_{t-1} + \dots + a_p X_{t-p} + \sigma Z_t$. The *innovations* $Z_t$ are independent
# and here standard normal. In a *mixture* of $\kappa$ autoregressions, each path picks model $k$
# with probability $\pi_k$, and follows it throughout.
# :::
#
# A model gives each path $x$ a density $f(x)$, called the model's *likelihood*. It needs very little
# of the path: only the products of values that are at most $p$ apart. These are the moments that
# the dissimilarity compares.
#
# :::{prf:proposition} Lag products are enough
# :label: prop-lag-products
# Let $v_t = (x_{t-p}, \dots, x_t)^\top$, and call $S = \sum_{t=p+1}^n v_t v_t^\top$ the path's
# *lag products*. With $c = (-a_p, \dots, -a_1, 1)^\top$, the log-likelihood of an AR($p$) model,
# given the first $p$ values, is
#
# $$ \ln f(x) = -\frac{n - p}{2} \ln (2 \pi \sigma^2) - \frac{c^\top S c}{2 \sigma^2}. $$
# :::
#
# :::{prf:proof}
# Given the past, the prediction error $c^\top v_t$ is normal with mean 0 and variance $\sigma^2$.
# Add the logs of these $n - p$ densities, and use $\sum_t (c^\top v_t)^2 = c^\top S c$.
# :::
#
# In code, `terms` is $n - p$, and `S` holds one matrix for each path.


# %% tags=["given"]
def lag_products(paths: np.ndarray, p: int) -> np.ndarray:
    centred = paths - paths.mean(axis=1, keepdims=True)
    runs = sliding_window_view(centred, p + 1, axis=1)
    return runs.swapaxes(1, 2) @ runs


def log_likelihood(S: np.ndarray, terms: int, model: tuple) -> np.ndarray:
    c, variance = model
    return -(terms * np.log(2 * np.pi * variance) + S @ c @ c / variance) / 2


# %% [markdown]
# The likeliest model makes the squared errors least. Finding it is a regression of each value on
# the $p$ before it, and the mean of the products is all that it needs.


# %% tags=["given"]
def least_squares(mean_products: np.ndarray) -> tuple:
    a = np.linalg.solve(mean_products[:-1, :-1], mean_products[:-1, -1])
    c = np.append(-a, 1)
    return c, c @ mean_products @ c  # the second is the variance


# %% [markdown]
# ## Taking turns: EM
#
# If we knew the groups, we could fit each one's model. If we knew the models, Bayes' theorem would
# give each path's probability of being in each group. We know neither. The
# *expectation-maximisation* (EM) algorithm of Dempster, Laird and Rubin (1977) guesses one, and
# then takes turns.

# %% tags=["hide-input"] mystnb={"image": {"alt": "A loop of two boxes. On the left, five paths each have a bar split between a blue and an orange cluster. An arrow named Maximise leads to the right, where two bell curves stand over the five paths. An arrow named Expect leads back."}, "figure": {"caption": "A sketch of one round of EM. Path 3 is about as likely under either model, so it is shared, and helps to fit both.", "name": "fig-em-steps"}}
places = np.array([-0.55, -0.2, 0.02, 0.22, 0.55])  # of five paths, on the models' axis
bells = norm([-0.3, 0.3], 0.24)
heights = bells.pdf(places[:, None])
sketched = heights / heights.sum(axis=1, keepdims=True)

fig, ax = plt.subplots(figsize=(7, 4.1))
ax.set(xlim=(0, 14), ylim=(0, 8.2))
ax.axis("off")
for x, title in [(0.3, "Shares: who belongs where"), (7.9, "Models: one a cluster")]:
    edge = {"facecolor": "none", "edgecolor": "0.6", "boxstyle": "round,pad=0.2"}
    ax.add_patch(FancyBboxPatch((x, 2.15), 5.8, 3.9, **edge))
    ax.text(x + 2.9, 5.7, title, ha="center", va="center")
for i, (first, second) in enumerate(sketched):
    y = 4.95 - 0.6 * i
    wiggle = ss.ar1(1.6 * places[i], 40, rng=i).ravel()
    ax.text(0.55, y, i + 1, ha="center", va="center")
    ax.plot(np.linspace(1, 3, 40), y + 0.25 * wiggle / abs(wiggle).max(), **plots.DATA)
    ax.barh(y, 2.6 * first, 0.36, 3.3, color="C0")
    ax.barh(y, 2.6 * second, 0.36, 3.3 + 2.6 * first, color="C1")
grid = np.linspace(-1, 1, 200)
for k, curve in enumerate(bells.pdf(grid[:, None]).T):
    ax.fill_between(10.8 + 2.7 * grid, 3, 3 + 1.25 * curve, color=f"C{k}", alpha=0.15)
    ax.plot(10.8 + 2.7 * grid, 3 + 1.25 * curve, color=f"C{k}")
    ax.plot(10.8 + 2.7 * places, 3 + 1.25 * heights[:, k], "o", color=f"C{k}")
    ax.text(9 + 3.6 * k, 4.7, f"$f_{k + 1}$", color=f"C{k}", ha="center")
ax.vlines(10.8 + 2.7 * places, 3, 3 + 1.25 * heights.max(axis=1), **plots.DATA)
for i, place in enumerate(places):
    ax.text(10.8 + 2.7 * place, 2.55, i + 1, ha="center", va="center")
arrow = {"arrowstyle": "-|>", "mutation_scale": 18, "linewidth": 1.6, "color": "0.3"}
for start, end in [((3.2, 6.35), (10.8, 6.35)), ((10.8, 1.85), (3.2, 1.85))]:
    ax.add_patch(FancyArrowPatch(start, end, connectionstyle="arc3,rad=-0.26", **arrow))
for y, word in [(6.7, "Maximise"), (1.45, "Expect")]:
    ax.text(7, y, word, ha="center", va="center", weight="bold", size="large")
for y, words in [
    (7.8, "fit each model to the paths, weighted by their shares"),
    (0.35, "share out each path by how likely each model makes it"),
]:
    ax.text(7, y, words, ha="center", va="center")
plt.show()

# %% [markdown]
# :::{prf:algorithm} EM for the mixture
# :label: alg-em
# Let $r_{ik}$ be the share of path $i$ that belongs to cluster $k$. Start from a guess, and repeat:
#
# 1. **Maximise.** For each $k$, pool the products into $\sum_i r_{ik} S_i$. Choose $c_k$ to make
#    the pooled sum of squared errors least, let $\sigma_k^2$ be the mean squared error, and let
#    $\pi_k$ be the mean share.
# 2. **Expect.** Set $r_{ik} = \pi_k f_k(x_i) / \sum_j \pi_j f_j(x_i)$.
# :::
#
# A round also gives the mixture's log-likelihood, $\ell = \sum_i \ln \sum_k \pi_k f_k(x_i)$.


# %% tags=["given"]
def em_round(S: np.ndarray, terms: int, shares: np.ndarray) -> tuple:
    pooled = [np.average(S, axis=0, weights=r) / terms for r in shares.T]
    models = [least_squares(products) for products in pooled]  # maximise
    scores = np.column_stack([log_likelihood(S, terms, m) for m in models])
    scores += np.log(shares.mean(axis=0))
    totals = np.logaddexp.reduce(scores, axis=1, keepdims=True)
    return models, np.exp(scores - totals), totals.sum()  # expect


# %% [markdown]
# In the figure below, go back to round 0 and step forwards. The paths are dealt out at random, so the
# first five models are much alike. Watch them spread. Then try the lopsided guess, which puts most paths
# in one cluster.


# %% tags=["hide-input"] mystnb={"figure": {"caption": "EM on our fifty paths. A dot is a path, coloured by its shares, and a diamond is a model. The log-likelihood never falls, but after a poor first guess it can stick below the best that we know (dashed).", "name": "fig-em-rounds"}}
def trace(S: np.ndarray, shares: np.ndarray) -> list[tuple]:
    """Return the models, the shares and the log-likelihood after each of 50 rounds."""
    rounds = [em_round(S, 399, shares)]
    while len(rounds) < 50:
        rounds.append(em_round(S, 399, rounds[-1][1]))
    return rounds


def guess(S: np.ndarray, cuts: list[int]) -> np.ndarray:
    """Sort the paths by their correlation, and cut them at these ranks."""
    ranks = np.argsort(np.argsort(S[:, 0, 1] / S[:, 0, 0]))
    return np.eye(5)[np.digitize(ranks, cuts)]


EVEN, LOPSIDED = [10, 20, 30, 40], [2, 4, 6, 8]
S = lag_products(paths, 1)
starts = {"random": np.eye(5)[rng.permutation(50) % 5], "lopsided": guess(S, LOPSIDED)}
traces = {name: trace(S, shares) for name, shares in starts.items()}
traces["even"] = trace(S, guess(S, EVEN))
climbs = {name: np.array([r[2] for r in rounds]) for name, rounds in traces.items()}
top = max(climb[-1] for climb in climbs.values())
depth = 2 * max(top - climb[0] for climb in climbs.values())
inks = np.array([to_rgb(colour) for colour in plots.COLOURS[:5]])
correlations, variances = S[:, 0, 1] / S[:, 0, 0], paths.var(axis=1)

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3), width_ratios=[3, 2])
left.set(xlabel="correlation at lag 1", ylabel="variance", xlim=(-0.6, 0.8))
left.set_ylim(variances.min() - 0.1, variances.max() + 0.1)
right.set(xlabel="round", ylabel=r"$\ell$, less the best", xscale="log", xlim=(0.8, 60))
right.set_yscale("symlog", linthresh=10)
right.set_xticks([1, 3, 10, 50], ["1", "3", "10", "50"])
right.set_yticks([-1000, -100, -10, 0], ["−1000", "−100", "−10", "0"])
right.set_ylim(-depth, 3)
right.minorticks_off()
right.axhline(0, **plots.TRUTH)


def draw(rounds: int, start: str) -> str:
    shares, climb = starts[start], climbs[start][:rounds] - top
    if rounds:
        models, shares, _ = traces[start][rounds - 1]
        a, variance = np.transpose([(-c[0], v) for c, v in models])
        marks = {"s": 70, "marker": "D", "edgecolors": "black", "zorder": 3}
        left.scatter(a, variance / (1 - a**2), c=inks, **marks)
        right.plot(range(1, rounds + 1), climb, "o-", color="0.3", markevery=[-1])
    left.scatter(correlations, variances, 22, (shares @ inks).clip(0, 1))
    wrong = 50 * ss.misclassification_rate(truth, shares.argmax(axis=1))
    return f"Paths in the wrong cluster: {wrong:.0f} of 50."


explore(
    fig,
    draw,
    {"rounds": [0, 1, 2, 3, 4, 6, 10, 50], "first guess": list(starts)},
    start={"rounds": 10},
    alt="Fifty paths and five models during EM, beside the rising log-likelihood.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: no round lowers the log-likelihood, and a lopsided guess can stick"}
assert all(np.diff(climb).min() > -1e-8 for climb in climbs.values())
fresh = (lag_products(studies.draw("ar1", 400, rng=rng)[0], 1) for _ in range(20))
assert any(
    trace(one, guess(one, LOPSIDED))[-1][2] < trace(one, guess(one, EVEN))[-1][2] - 10
    for one in fresh
)

# %% [markdown]
# It is a standard result that no round lowers $\ell$. But EM may stop at a local maximum, with two
# models on one group and one model across two. So the first guess matters. From here on, we sort the
# paths by their correlation at lag 1, read from `S`, and cut them into $\kappa$ equal parts.


# %%
def em(S: np.ndarray, terms: int, k: int) -> tuple:
    ranks = np.argsort(np.argsort(S[:, 0, 1] / S[:, 0, 0]))
    shares = np.eye(k)[ranks * k // len(ranks)]
    for _ in range(50):
        models, shares, ell = em_round(S, terms, shares)
    return models, shares, ell


# %% [markdown]
# The library's `LikelihoodClustering` does the same, from its own first guess.

# %%
models, shares, ell = em(lag_products(paths, 1), terms=399, k=5)
model = ss.LikelihoodClustering(5).fit(paths)

# %% tags=["hide-input"] mystnb={"table": {"caption": "Both fits find the five coefficients, without being told any path's group.", "name": "tab-em-coefficients"}}
found = pd.DataFrame(
    {
        "true a": studies.PARAMETERS["ar1"],
        "by hand": np.sort([-c[0] for c, _ in models]),
        "library": np.sort(model.coefficients_[:, 0, 0]),
    }
)
found.set_axis(range(1, 6)).T.rename_axis(columns="group")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the two fits agree within a standard error, and with the truth within five"}
# A coefficient fitted to ten paths has a standard error of about 1 / sqrt(4000). The library
# also scores a path's first p values, so the two do not agree to the last digit.
assert (found["library"] - found["by hand"]).abs().max() < 1 / np.sqrt(4000)
assert (found["library"] - found["true a"]).abs().max() < 5 / np.sqrt(4000)
assert ss.misclassification_rate(shares.argmax(1), model.labels_) <= 0.04

# %% [markdown]
# ## Letting the data choose the size
#
# We still told it five. A larger model always fits at least as well, so $\ell$ alone cannot choose
# $\kappa$ or $p$. We must charge for each parameter.
#
# :::{prf:definition} Bayesian information criterion
# :label: def-bic
# A model with $q$ free parameters, fitted to $N$ observations, has
# $\mathrm{BIC} = q \ln N - 2\ell$. Lower is better (Schwarz, 1978).
# :::
#
# A mixture's observations are its paths. Each cluster has $p$ coefficients, a variance and a share,
# and the shares sum to 1, so $q = \kappa (p + 2) - 1$. With few paths the charge would be too
# small, so we count $N$ as at least 100. Every order must be judged on the same values: we take
# the products of order 3, and use their corners for the lower orders.


# %%
def bic(k: int, p: int) -> float:
    corners = lag_products(paths, 3)[:, -p - 1 :, -p - 1 :]
    _, _, ell = em(corners, terms=397, k=k)
    return (k * (p + 2) - 1) * np.log(100) - 2 * ell


# %% tags=["hide-input"] mystnb={"image": {"alt": "BIC above its least value against the number of clusters, for orders 1, 2 and 3. Each curve falls steeply to five clusters and then rises slowly. Order 1 is lowest."}, "figure": {"caption": "Too few clusters cost a great deal of likelihood, and a spare one gains less than its charge. The scale is logarithmic above 30.", "name": "fig-bic"}}
bics = pd.DataFrame({p: {k: bic(k, p) for k in range(1, 9)} for p in (1, 2, 3)})
bics -= bics.min(axis=None)
fig, ax = plt.subplots(figsize=(5.5, 3.2))
for p, marker in zip(bics, "os^", strict=True):
    ax.plot(bics[p], marker=marker, label=f"order {p}")
ax.set_yscale("symlog", linthresh=30)
ax.set_yticks([0, 10, 30, 100, 1000], ["0", "10", "30", "100", "1000"])
ax.set(xlabel=r"number of clusters $\kappa$", ylabel="BIC above its least", ylim=-3)
ax.legend()
plt.show()

# %% [markdown]
# Give the library no number, and it makes this search for you.

# %%
free = ss.LikelihoodClustering().fit(paths)
print(free.n_clusters_, "clusters of order", free.order_)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library's choice is at the bottom of our curves, or near it"}
# The two searches may differ on a near tie, but not by a whole cluster's charge.
assert bics.loc[free.n_clusters_, free.order_] < 3 * np.log(100)

# %% [markdown]
# That answers the opening question. One cluster is a candidate like any other, so the answer can
# also be "there are no groups".
#
# ### Dynamics that change
#
# The increments of [mBm](07_local_self_similarity.py) are not stationary. So the library may cut
# time into $B$ equal *blocks*, and give each cluster an autoregression in each. Then
# $q = \kappa B (p + 1) + \kappa - 1$, and BIC chooses $B$ too.

# %%
changing, _ = studies.draw("mbm", 90, rng=rng)
blocks = ss.LikelihoodClustering(5).fit(changing)
print(blocks.n_blocks_, "blocks")


# %% tags=["hide-input"] mystnb={"image": {"alt": "Innovation variance against time on a log scale. Five fitted staircases fan out from a common start and follow the five dashed true curves."}, "figure": {"caption": "Five groups of mBm drift apart. Each cluster's staircase follows one true curve (dashed).", "name": "fig-mixture-blocks"}}
def covariance(study: str, value: float, n: int, **options: float) -> np.ndarray:
    """Return the covariance matrix of n values from one group of a study."""
    t = np.arange(n)
    if study == "ar1":
        return toeplitz(value**t / (1 - value**2))
    if study == "fgn":
        return toeplitz(processes.fgn_autocovariance(value, t, **options))
    levels = processes.mbm_covariance(lambda s: 0.5 + value * s, (t + 1) / n)
    return np.diff(np.diff(levels, axis=0, prepend=0), axis=1, prepend=0)


fig, ax = plt.subplots(figsize=(5.5, 3.2))
for steps, slope in zip(blocks.variances_, studies.PARAMETERS["mbm"], strict=True):
    ax.stairs(steps, np.linspace(0, 1, len(steps) + 1), baseline=None, linewidth=1.6)
    L = cholesky(covariance("mbm", slope, 90), lower=True)
    ax.plot(np.arange(1, 91) / 90, np.diag(L) ** 2, **plots.TRUTH)
ax.set(xlabel="time $t$", ylabel="innovation variance", yscale="log")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: BIC takes blocks for mBm, and none for AR(1)"}
assert blocks.n_blocks_ > 1 and model.n_blocks_ == 1

# %% [markdown]
# ::::{admonition} Fine print: what is ours, and what is not
# :class: dropdown
#
# :::{prf:remark} Credit
# :label: rem-mixture-credit
# Mixtures of autoregressions, EM and BIC are all standard, as are the Bayes rule and the silhouette
# below.
# Ours are their use on the papers' problem, the measurements, and these choices in the library:
# the floor of 100 in BIC; the blocks; a search that starts from a hierarchical clustering and then
# splits clusters, drops them and changes the order; and less weight for a path's variance when its
# tails are heavy. With that last weight, the score is no longer exactly a likelihood.
# The code is in `_mixture.py` and `_search.py`, in `lib/selfsim/covariance/`.
# :::
# ::::
#
# We prove no theorem for the mixture. It is a method for processes that autoregressions describe
# well, so we must measure how it does. [A rule with a theorem](#sec-threshold) comes later.
#
# (sec-unknown-number)=
# ## How often is the number right?
#
# One success may be luck. So we repeat it on [the fGn and AR(1) studies](12_simulations.py), the
# second with Gaussian noise, and on [the mBm study](13_clustering_mbm.py). We add fGn of variance 1,
# where only the correlations differ. Each run fits five groups of ten paths, and then fifty paths of
# one group, picked at random.
#
# Two more cases are far from Gaussian. The [rotation](01_memory.py) takes only the values 0
# and 1, and is nearly deterministic. And AR(1) with Student's $t_3$ innovations has tails so heavy
# that its fourth moment is infinite.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
STUDIES = {  # the study, its options, and the lengths
    "fGn, mesh 1/150": ("fgn", {"mesh": 1 / 150}, [12, 25, 50]),
    "AR(1)": ("ar1", {}, [30, 90, 250]),
    "mBm increments": ("mbm", {}, [20, 45, 90]),
    "fGn, variance 1": ("fgn", {}, [100, 250, 500, 1000]),
}
CASES = {name: (s, options, n[-1]) for name, (s, options, n) in STUDIES.items()}
CASES |= {"rotation": ("rotation", {}, 250), "AR(1), heavy tails": ("t3", {}, 250)}


def simulate(name: str, per_group: int, rng: np.random.Generator) -> np.ndarray:
    """Draw paths of which row i belongs to group i % 5."""
    study, options, n = CASES[name]
    if study != "t3":
        return studies.draw(study, n, per_group=per_group, rng=rng, **options)[0]
    slopes = studies.PARAMETERS["ar1"] * per_group
    return np.array([lfilter([1], [1, -a], rng.standard_t(3, n)) for a in slopes])


def count(name: str, rng: np.random.Generator) -> dict[str, float]:
    five = fit_quietly(simulate(name, 10, rng))
    one = fit_quietly(simulate(name, 50, rng)[rng.integers(5) :: 5])
    error = ss.misclassification_rate(np.arange(50) % 5, five.labels_)
    return {"five": five.n_clusters_ == 5, "one": one.n_clusters_ == 1, "error": error}


counted = {
    name: studies.monte_carlo(partial(count, name), RUNS, rng=rng) for name in CASES
}


# %% tags=["hide-input"] mystnb={"image": {"alt": "For six cases, the share of runs in which BIC finds five groups out of five, and one out of one, with intervals. Nearly all the shares are close to 1. Beside them, the misclassification rates are a few per cent at most."}, "figure": {"caption": "BIC usually finds the number, whether it is five or one. Lines are exact 95% intervals, from sixteen runs. Right: the error on five groups, with the number withheld.", "name": "fig-number-right"}}
def draw_shares(ax: plt.Axes, rows: list[np.ndarray], k: int, label: str) -> None:
    """Draw each row's share of hits with its exact 95% interval, as series 0 or 1."""
    y = np.arange(len(rows)) + 0.3 * k - 0.15
    bounds = [binomtest(int(hits.sum()), len(hits)).proportion_ci() for hits in rows]
    ax.hlines(y, *np.transpose(bounds), color=f"C{k}", linewidth=1.2)
    ax.plot([hits.mean() for hits in rows], y, "os"[k], color=f"C{k}", label=label)
    ax.set(xlim=(-0.03, 1.03), ylim=(len(rows) - 0.5, -0.5))


fig, (left, right) = plt.subplots(1, 2, sharey=True, width_ratios=[3, 1])
draw_shares(left, [runs["five"] for runs in counted.values()], 0, "five groups")
draw_shares(left, [runs["one"] for runs in counted.values()], 1, "one group")
left.set_yticks(range(6), [f"{name}, $n$ = {n}" for name, (*_, n) in CASES.items()])
left.set_xlabel("share of runs with the right count")
for y, runs in enumerate(counted.values()):
    right.barh(y, runs["error"].mean(), 0.5, color="C0")
right.set_xlabel("error")
fig.get_layout_engine().set(wspace=0.08)
fig.legend(loc="outside upper right", ncols=2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: over the six cases together, more than 80% of the counts are right, for five groups and for one"}
for key in ["five", "one"]:
    assert np.mean([runs[key] for runs in counted.values()]) > 0.8

# %% [markdown]
# So few runs leave wide intervals. [The performance page](../book/performance.md) measures the
# Gaussian studies on more runs, and four other families of models too. Outside the Gaussian world, be
# slower to believe a small extra cluster: a few paths with a huge shock, or with a rare pattern of
# zeros and ones, can earn one.
#
# (sec-against-bayes)=
# ## The best that anyone could do
#
# The number is one thing, and the members another. Some paths will be misplaced by any method, as
# they happen to look like another group's. How many? Suppose that we knew every group's share $\pi_k$
# and density $f_k$. [The chapter on transforms](11_log_transforms.py) picked the most likely model, and
# said that no rule does better. Here is why.
#
# :::{prf:proposition} The Bayes limit
# :label: prop-bayes-limit
# Draw a group with the probabilities $\pi_k$, and a path $x$ from it. No rule that guesses the
# group from $x$ errs less often than the *Bayes rule*, which takes the largest $\pi_k f_k(x)$. Its
# chance of error is the *Bayes limit*.
# :::
#
# :::{prf:proof}
# A rule $g$ is right with probability $\int \pi_{g(x)} f_{g(x)}(x) \, dx$. The integrand is at
# most $\max_k \pi_k f_k(x)$, and this rule attains that at every $x$.
# :::
#
# For clustering this is a yardstick rather than a strict bound, because the
# [misclassification rate](09_offline.py) renames clusters in their favour. In the Gaussian studies we
# can compute it. If a group's covariance matrix has the [Cholesky factor](06_self_similarity.py) $L$,
# then $\ln f(x)$ is $-\frac12 |L^{-1}x|^2 - \sum_t \ln L_{tt}$ plus a constant.


# %%
def log_density(paths: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    L = cholesky(covariance, lower=True)
    white = solve_triangular(L, paths.T, lower=True)
    return -(white**2).sum(axis=0) / 2 - np.log(np.diag(L)).sum()


# %% [markdown]
# Now a contest. Every method gets the same paths, and the true $\kappa = 5$. The offline and online
# algorithms, 1 and 2, run with $\log^*$ as printed and with [our log-corr repair](11_log_transforms.py).

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the contest is run"}
TRANSFORMS = {"as printed": "log-star", "log-corr": "log-corr"}


def bayes(study: str, paths: np.ndarray, **options: float) -> np.ndarray:
    """Return each path's most likely group, knowing the five true models."""
    scores = [
        log_density(paths, covariance(study, value, paths.shape[1], **options))
        for value in studies.PARAMETERS[study]
    ]
    return np.argmax(scores, axis=0)


def matrix(study: str, paths: np.ndarray, transform: str) -> np.ndarray:
    """Return the dissimilarities, with the moments and weights of the study's paper."""
    moments, power = ("raw", 2) if study == "mbm" else ("central", 1)
    return ss.pairwise_dissimilarity(paths, ss.Measure(moments, transform, power))


def errors(name: str, rng: np.random.Generator) -> dict:
    study, options, lengths = STUDIES[name]
    rates, drawn = {}, {}
    for n in lengths:
        x, truth = studies.draw(study, n, rng=rng, **options)
        labels = {"likelihood": fit_quietly(x, 5).labels_}
        for label, transform in TRANSFORMS.items():
            d = matrix(study, x, transform)
            labels[f"Algorithm 1, {label}"] = ss.cluster_offline(d, 5)
            labels[f"Algorithm 2, {label}"] = ss.cluster_online(d, 5)
        drawn[n] = x
        for method, guess in labels.items():
            rates.setdefault(method, []).append(ss.misclassification_rate(truth, guess))
    return rates | drawn


curves = {
    name: studies.monte_carlo(partial(errors, name), RUNS, rng=rng) for name in STUDIES
}
for name, (study, options, lengths) in STUDIES.items():
    limits = []
    for n in lengths:  # all runs at once, so that each matrix is factored once
        guesses = bayes(study, curves[name].pop(n).reshape(-1, n), **options)
        limits.append(
            [ss.misclassification_rate(truth, g) for g in guesses.reshape(-1, 50)]
        )
    curves[name]["Bayes limit"] = np.transpose(limits)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rate against length in four studies. The likelihood method lies well below the papers' algorithms and meets the Bayes limit at the longest lengths. On short paths it is above the limit."}, "figure": {"caption": "As the paths grow, the mixture (blue) comes down to the Bayes limit (dashed), at lengths where Algorithms 1 and 2 are mostly far from it. Bands are two standard errors, from sixteen runs.", "name": "fig-error-against-length"}}
looks = [{"color": plots.COLOURS[0], "marker": "o"}]
looks += [{"color": c, "ls": ls} for c in plots.COLOURS[1:3] for ls in "-:"]
fig, axes = plt.subplots(2, 2, sharey=True, figsize=(7, 5.5))
for ax, (name, (_, _, lengths)) in zip(axes.flat, STUDIES.items(), strict=True):
    for method, look in zip(curves[name], [*looks, plots.TRUTH], strict=True):
        plots.band(lengths, curves[name][method], ax=ax, label=method, **look)
    ax.set(title=name, xlabel="length $n$", xticks=lengths, ylim=(0, 0.8))
fig.supylabel("misclassification rate")
lines, _ = ax.get_legend_handles_labels()
fig.legend(
    handles=[lines[0], lines[5], *lines[1:5]], loc="outside upper center", ncols=3
)
plt.show()

# %% [markdown]
# Why the gain? The dissimilarity compares two noisy paths, with weights fixed in advance. The
# likelihood compares a path with a model pooled from about ten, and weighs each moment by what it
# tells. On short paths the groups overlap, the models are hard to learn, and a gap to the limit
# remains.

# %% [markdown] tags=["note"]
# **Fine print: the last point of each panel**
#
# These rest on few runs, so by chance our error can even fall below the limit.
# [The performance page](../book/performance.md) measures both on many more.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Errors on the longest paths. The last column is the best of the four other curves, those with our log-corr included.", "name": "tab-against-bayes"}}
rows, excesses = {}, []
for name, runs in curves.items():
    last = pd.DataFrame({method: rates[:, -1] for method, rates in runs.items()})
    excess = last["likelihood"] - last["Bayes limit"]
    rows[name] = last[["Bayes limit", "likelihood"]].mean().to_dict()
    rows[name]["s.e. of the excess"] = excess.sem()
    rows[name]["best of Algorithms 1 and 2"] = (
        last.filter(like="Algorithm").mean().min()
    )
    excesses.append(excess)
table, excess = pd.DataFrame(rows).T, pd.concat(excesses)
table

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: on the longest paths we average within 0.08 of the limit, and under half the rivals' error"}
# Both are averages over the four studies.
assert excess.mean() + 4 * excess.sem() < 0.08
assert table["likelihood"].mean() < table["best of Algorithms 1 and 2"].mean() / 2

# %% [markdown]
# ## Ragged paths and new paths
#
# Paths are *ragged* if their lengths differ. A short path adds few terms to the pooled products, so
# it counts for less without any special rule. Let us add twenty paths of only five values to our
# first fifty.

# %%
stubs, _ = studies.draw("ar1", 5, per_group=4, rng=rng)
ragged = ss.LikelihoodClustering(5).fit([*paths, *stubs])
print("without them:", np.sort(model.coefficients_[:, 0, 0]).round(3))
print("with them:   ", np.sort(ragged.coefficients_[:, 0, 0]).round(3))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: no coefficient moves by a standard error"}
moved = np.abs(np.sort(ragged.coefficients_[:, 0, 0]) - found["library"]).max()
assert moved < 1 / np.sqrt(4000)

# %% [markdown]
# A fitted model also places paths that it has never seen, of any length, without refitting.
# `predict` gives the cluster, and `predict_proba` the shares $r_{ik}$. Here is one new path, as it
# grows.

# %%
stranger = ss.ar1(0.35, 400, rng=rng).reshape(1, -1)
for n in [10, 50, 400]:
    print(f"{n:3} values:", model.predict_proba(stranger[:, :n])[0].round(2))

# %% [markdown]
# One minus the largest share is the model's own estimate of its chance of error. Is that honest?

# %% tags=["hide-input"] mystnb={"image": {"alt": "Error on new paths against their length. The error of predict follows the Bayes limit closely, and the error that the model expects is near both. On short paths both lie a little above the limit."}, "figure": {"caption": "On thousands of new paths, the model errs about as often as it expects to, and little more than it must.", "name": "fig-new-paths"}}
new, new_truth = studies.draw("ar1", 400, per_group=60 * RUNS, rng=rng)
group_of = np.argsort(np.argsort(model.coefficients_[:, 0, 0]))
lengths = [5, 10, 25, 50, 100, 200, 400]
wrong = np.array([group_of[model.predict(new[:, :n])] != new_truth for n in lengths])
doubt = np.array([1 - model.predict_proba(new[:, :n]).max(axis=1) for n in lengths])
limit = np.array([bayes("ar1", new[:, :n]) != new_truth for n in lengths])

fig, ax = plt.subplots(figsize=(5.5, 3.2))
plots.band(lengths, wrong.T, marker="o", label="error made")
plots.band(lengths, doubt.T, marker="s", label="error expected")
plots.band(lengths, limit.T, label="Bayes limit", **plots.TRUTH)
ax.set(xscale="log", xlabel="length of the new path", ylabel="chance of error")
ax.legend()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: from fifty values on, the error made is within 0.1 of both other curves"}
for other in (doubt, limit):
    gap = (wrong * 1.0 - other)[3:]
    assert (abs(gap.mean(1)) + 4 * gap.std(1) / np.sqrt(len(new)) < 0.1).all()

# %% [markdown]
# Below about fifty values the model falls a little behind the Bayes rule. That rule knows that the
# mean is 0, while we estimate the mean and then treat it as known.
#
# Scoring a path never involves another path. So the cost grows in proportion to $N$, where a matrix
# of dissimilarities has $N^2$ entries.
#
# (sec-mixture-fails)=
# ## Where it fails
#
# **Groups that overlap.** At $n = 250$, fGn of variance 1 has five groups that even the Bayes rule
# often confuses. BIC does not pay for clusters that the data cannot tell apart, so it counts too few.


# %% tags=["hide-input"]
def overlapping(rng: np.random.Generator) -> int:
    x = studies.draw("fgn", 250, rng=rng)[0]
    return fit_quietly(x).n_clusters_


answers = studies.monte_carlo(overlapping, RUNS // 2, rng=rng)
print("Clusters found in eight runs:", *answers)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the median count is below five"}
assert np.median(answers) < 5

# %% [markdown]
# **Equal covariances, different laws.** Gaussian white noise and fair coin tosses of $\pm 1$ have
# the same covariances. By our ground truth they *are* one group, and lag products have the
# same expectation under both. If that difference matters to you, use the
# [distributional distance](08_dissimilarity.py).

# %%
laws = np.vstack([rng.normal(size=(10, 500)), rng.choice([-1, 1], (10, 500))])
blind = ss.LikelihoodClustering().fit_predict(laws)
by_law = ss.cluster_offline(ss.pairwise_distributional_distance(laws), 2)
print("likelihood:    ", blind)
print("distributional:", by_law)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: only the distributional distance parts the two laws"}
law_error = partial(ss.misclassification_rate, np.arange(20) // 10)
assert law_error(by_law) == 0 and law_error(blind) > 0.2

# %% [markdown]
# **No groups, but a continuum.** Give each of fifty paths its own coefficient, evenly spaced. What
# will BIC say, as the paths grow?

# %%
slopes = np.linspace(-0.4, 0.6, 50)
spread = np.vstack([ss.ar1(a, 4000, rng=rng) for a in slopes])
roomy = ss.LikelihoodClustering(max_clusters=25)
counts = {n: roomy.fit(spread[:, :n]).n_clusters_ for n in [50, 250, 1000, 4000]}
print("clusters, by length:", counts)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: it reports clusters, and more on longer paths"}
assert 1 < counts[250] < counts[4000]

# %% [markdown]
# So the count says how many models the data can tell apart. It is the number of groups only if
# there are groups. A count that keeps growing with $n$ is a sign that there may be none.
#
# ### Exchange rates
#
# Real series are like that continuum: no two share a model exactly. Here are the daily returns of
# [the currencies that we clustered before](#sec-own-prices), over ten years.

# %%
prices = data.exchange_rates().loc["2016":].dropna(axis=1).drop(columns="BGN")
returns = np.log(prices).diff().iloc[1:]
currencies = ss.LikelihoodClustering().fit(returns)
print("order", currencies.order_, "with", currencies.n_blocks_, "blocks of time")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the count reaches its cap and warns of it, and the order is 0"}
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    ss.LikelihoodClustering().fit(returns)
assert len(caught) == 1 and "BIC chose" in str(caught[0].message)
assert currencies.n_clusters_ == currencies.max_clusters and currencies.order_ == 0

# %% [markdown]
# Ten is our cap, and no discovery. The chosen order is 0: these clusters ignore correlations, and
# follow how volatility changed over the decade. On such data, choose the number for your purpose, and
# read the clusters as a summary. Or turn to [`SpectrumClustering`](02_grouping.py), which lets a
# group's members differ, and tests for a continuum.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Asked for four clusters, the mixture sorts the currencies from calm to wild.", "name": "tab-mixture-currencies"}}
labels = ss.LikelihoodClustering(4).fit(returns).named_labels_
pd.DataFrame(
    {
        "currencies": labels.index.to_series().groupby(labels).agg(" ".join),
        "median daily s.d. (%)": (100 * returns.std()).groupby(labels).median(),
    }
).sort_values("median daily s.d. (%)").set_axis(range(1, 5))

# %% [markdown]
# (sec-silhouette)=
# ## A number from the matrix alone
#
# With only a matrix of dissimilarities there is no likelihood. We can still run an algorithm for
# each $\kappa$, and keep the clustering that looks best separated.
#
# :::{prf:definition} Silhouette
# :label: def-silhouette
# Let $u_i$ be the mean dissimilarity from path $i$ to the others in its cluster, and $u_i'$ the
# least such mean over the other clusters. The path's *silhouette* is
# $(u_i' - u_i) / \max(u_i, u_i')$, or 0 if it is alone in its cluster (Rousseeuw, 1987).
# :::
#
# `ss.choose_n_clusters` runs Algorithm 1 for each $\kappa$ from 2 to 10, and returns the one with the
# largest mean silhouette. Try it on our first fifty paths.

# %%
d = ss.pairwise_dissimilarity(paths, ss.Measure("central", "log-corr"))
print(ss.choose_n_clusters(d), "clusters")


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the definition, written out, gives the same number"}
def silhouette(d: np.ndarray, labels: np.ndarray) -> float:
    member = np.eye(labels.max() + 1, dtype=bool)[labels]
    others = member.sum(axis=0) - member
    means = d @ member / others.clip(1)
    own, next_best = means[member], np.where(member, np.inf, means).min(axis=1)
    return np.mean(
        (next_best - own) / np.maximum(own, next_best) * (others[member] > 0)
    )


best = max(range(2, 11), key=lambda k: silhouette(d, ss.cluster_offline(d, k)))
assert best == ss.choose_n_clusters(d)

# %% [markdown]
# Those paths form five groups. How far can the silhouette be trusted? We try it at the lengths where
# BIC found the number, and on much longer paths.


# %% tags=["hide-input"] mystnb={"image": {"alt": "The share of runs in which the silhouette finds five groups. With log-star it is near zero in all four cases. With log-corr it is high for fGn, and for AR(1) it is near zero on short paths and high on long ones."}, "figure": {"caption": "The silhouette needs log-corr, and groups that lie well apart. Lines are exact 95% intervals.", "name": "fig-silhouette-right"}}
def by_silhouette(name: str, n: int, rng: np.random.Generator) -> list[int]:
    study, options, _ = STUDIES[name]
    x = studies.draw(study, n, rng=rng, **options)[0]
    return [ss.choose_n_clusters(matrix(study, x, t)) for t in TRANSFORMS.values()]


trials = [
    (name, n) for name in ["fGn, mesh 1/150", "AR(1)"] for n in (CASES[name][2], 2000)
]
chosen = {
    trial: studies.monte_carlo(partial(by_silhouette, *trial), runs, rng=rng)
    for trial, runs in zip(trials, [RUNS, RUNS // 2] * 2, strict=True)
}
fig, ax = plt.subplots(figsize=(7, 2.7))
for k, label in enumerate(["log* as printed", "log-corr"]):
    draw_shares(ax, [numbers[:, k] == 5 for numbers in chosen.values()], k, label)
ax.set_yticks(range(4), [f"{name}, $n$ = {n}" for name, n in trials])
ax.set_xlabel("share of runs that find five")
fig.legend(loc="outside upper right", ncols=2)
plt.show()
medians = [f"{np.median(numbers[:, 1]):g}" for numbers in chosen.values()]
print("Median counts with log-corr, from the top:", ", ".join(medians))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: it mostly fails on short AR(1) paths, and with log-corr succeeds on long fGn"}
assert ((chosen["AR(1)", 250] == 5).mean(axis=0) < 0.5).all()  # with either transform
assert (chosen[trials[1]][:, 1] == 5).mean() > 0.5

# %% [markdown]
# Where neighbouring groups touch, it prefers a few large clusters. And it can never answer 1. Use it
# to confirm groups that you can already see in the matrix.
#
# (sec-threshold)=
# ## A rule with a theorem
#
# Can any rule be *proved* to find $\kappa$, with no model? Peng, Rao and Zhao (2018a) ask this for
# wide-sense stationary ergodic processes. For strictly stationary ones, Khaleghi et al. (2016) show
# that ergodicity alone is not enough, and that a threshold on the distance succeeds if mixing rates
# are known. We follow their idea, with covariances in place of distributions.
#
# As the paths grow, the dissimilarity within a group falls to 0, and that between groups does not.
# A fixed threshold might lie above the gap between two groups. One that shrinks quickly would fall
# below the noise. So let it shrink, but more slowly than any power of $n$.
#
# :::{prf:algorithm} Join the close paths
# :label: alg-threshold
# Cut all paths to one length $n$. Join every two with $\hat d(x, y) < \delta_n$, where
# $\delta_n = c / \ln n$ for some $c > 0$. The clusters are the connected pieces.
# :::


# %%
def join_close(d: np.ndarray, n: int, c: float = 1.0) -> np.ndarray:
    return connected_components(d < c / np.log(n))[1]


# %% [markdown]
# We need the sample moments to settle at some rate, but we need not know which.
#
# :::{prf:definition} Moments that converge at a power rate
# :label: def-power-rate
# A wide-sense stationary process has this property if there are constants $C$ and $0 < \beta \le 1$
# such that the mean of any $r$ consecutive values of $X_t$, or of $X_t X_{t+k}$ at any lag $k$,
# has a root mean square error of at most $C r^{-\beta}$.
# :::
#
# A Gaussian process has it whenever its autocovariance fades like a power of the lag, or faster: the
# covariances of the products are then sums of products of autocovariances. That covers AR(1), and
# fGn for every $H$.
#
# :::{prf:theorem} The threshold finds the groups, and their number
# :label: thm-threshold
# Take $N$ paths, independent or not, of processes whose moments converge at a power rate. Use the
# dissimilarity with means and no transform, the usual weights $w_j = 1 / (j (j + 1))$, and
# $m_n = \lfloor \ln n \rfloor$ dimensions. Then the chance that
# {prf:ref}`alg-threshold` does not return the ground truth is at most $K N (\ln n)^2 / n^\beta$ for
# all large $n$, where $K$ depends on $c$ and on the processes. If the paths are always cut to a power of
# two, then with probability 1 it is right from some length on.
# :::
#
# The reason is a race. The noise within a group falls like a power of $n$, so it ends up below the
# threshold. The threshold falls to 0, so it ends up below the gaps between groups. From then on it
# lies between the two, and joins just the right paths.
#
# ::::{admonition} Proof of the theorem
# :class: dropdown
#
# :::{prf:proof}
# Call $e_i = \hat d(x_i, X_i)$ the *noise* of path $i$: how far it is from its own process. Let
# $\beta$ be the least of the processes' rates.
#
# *The noise is small.* The term of dimension $m$ and offset $l$ averages $r = n - m - l + 2$ runs.
# Each entry of its mean vector, and so each of its covariance matrix, has an expected error of at most a
# constant times $r^{-\beta}$. There are $m + m^2$ entries, so the two norms have an expectation of
# at most a constant times $(m + m^2) \, r^{-\beta}$. Offsets up to $n/2$ have $r \ge n/4$. The later ones have
# weights that sum to at most $2/n$. Since $(m + m^2) \, w_m = 1$ and there are at most $\ln n$ dimensions,
# $\mathbb E\, e_i \le K' n^{-\beta} \ln n$. By Markov's inequality,
#
# $$
# \mathbb P(\text{some } e_i \ge \delta_n / 2) \le \frac{2 K'}{c} \, \frac{N (\ln n)^2}{n^\beta}.
# $$
#
# Suppose from here on that every $e_i$ is below $\delta_n / 2$.
#
# *Paths of one group are joined.* By the [triangle inequality](#sec-triangle),
# $\hat d(x_i, x_j) \le e_i + e_j < \delta_n$.
#
# *Paths of two groups are not.* Their processes differ in the mean or at some lag, so some term of
# $d$ with $l = 1$ is positive. Pick one for each pair of groups, and let $g$ be the least of them. Once
# $m_n$ has reached all their dimensions, $\hat d(x_i, x_j) \ge g - e_i - e_j > g - \delta_n$. That
# exceeds $\delta_n$ as soon as $\delta_n \le g/2$.
#
# For $n = 2^k$ the bounds have a finite sum over $k$. So by the Borel-Cantelli lemma, only finitely many
# of those lengths give a wrong answer.
# :::
# ::::
#
# This settles the open problem for finitely many paths and a power rate. With ergodicity alone, or
# with paths that never stop arriving, we have no theorem.
#
# ### How long must we wait?
#
# We let twenty AR(1) paths grow, in five groups. A run counts as right only if it finds the number,
# and every path's group. [Geometric offsets](#sec-geometric-offsets) make these long paths quick to compare.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the race is run"}
LENGTHS = [60, 250, 1000, 4000, 16000]


def race(rng: np.random.Generator) -> dict[str, list[float]]:
    x, groups = studies.draw("ar1", LENGTHS[-1], per_group=4, rng=rng)
    same, found = groups[:, None] == groups, {}
    for n in LENGTHS:
        d = ss.pairwise_dissimilarity(x[:, :n], ss.Measure(offsets="geometric"))
        labels = {f"c = {c}": join_close(d, n, c) for c in (0.25, 1, 4)}
        if n <= 1000:  # by then BIC has arrived
            labels["BIC"] = fit_quietly(x[:, :n]).labels_
        row = {k: ss.misclassification_rate(groups, v) == 0 for k, v in labels.items()}
        row["within a group"] = d[np.triu(same, 1)].mean()
        row["closest of two groups"] = d[~same].min()
        for key, value in row.items():
            found.setdefault(key, []).append(value)
    return found


raced = studies.monte_carlo(race, RUNS, rng=rng)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: the mean dissimilarity within a group falls along a straight line on log scales and crosses the slowly falling threshold, while the closest pair of two groups rises above it. Right: BIC is right in nearly all runs at 1,000 values; the threshold with c = 1 in most only at 16,000, and with the other constants never."}, "figure": {"caption": "Left: the noise within a group passes under the threshold, as the proof needs. Right: BIC is right by 1,000 values, where we stop it. The threshold takes far longer, and only one of three constants gets there.", "name": "fig-threshold-race"}}
fig, (left, right) = plt.subplots(1, 2, sharex=True, figsize=(7, 3.8))
for key, colour in [("within a group", "C4"), ("closest of two groups", "C5")]:
    plots.band(LENGTHS, raced[key], ax=left, label=key, marker="o", color=colour)
left.plot(LENGTHS, 1 / np.log(LENGTHS), label="threshold, c = 1", **plots.TRUTH)
for key, marker in zip(["BIC", "c = 0.25", "c = 1", "c = 4"], "osD^", strict=True):
    run_at = LENGTHS[: raced[key].shape[1]]
    plots.band(run_at, raced[key], ax=right, label=key, marker=marker)
left.set(xscale="log", yscale="log", xlabel="length $n$", ylabel="dissimilarity")
left.set_yticks([0.05, 0.1, 0.2, 0.5], ["0.05", "0.1", "0.2", "0.5"])
left.minorticks_off()
right.set(xlabel="length $n$", ylabel="share of runs right", ylim=(-0.03, 1.03))
left.legend(loc="lower center", bbox_to_anchor=(0.5, 1))
right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the noise falls like a power, c = 1 gets there, and BIC is far ahead"}
slopes = np.polyfit(np.log(LENGTHS), np.log(raced["within a group"]).T, 1)[0]
assert slopes.mean() + 4 * slopes.std(ddof=1) / np.sqrt(RUNS) < -0.3
assert raced["c = 1"][:, 2].mean() < 0.25 < raced["c = 1"][:, -1].mean()
assert raced["BIC"][:, 2].mean() > 0.75
assert max(raced["c = 0.25"][:, -1].mean(), raced["c = 4"][:, -1].mean()) < 0.25

# %% [markdown]
# The rule is slow.
# With $c = 1$ it takes about ten times the length that BIC does, or more. And $c = 1$ is a lucky choice:
# $c$ has the units of the dissimilarity, and the theorem holds for every $c$, yet with a quarter of
# it, or four times it, the rule is still wrong on our longest paths. For $c = 4$ the threshold
# reaches the closest groups, about 0.2 apart, only near $n = e^{20}$. The theorem says what is
# possible. For data, use a model, or [measure the noise](#sec-online-number).
#
# ## What we found
#
# - A mixture of autoregressions uses the same moments as the dissimilarity, and EM fits it. On the
#   Gaussian studies it comes close to the Bayes limit, at lengths where Algorithms 1 and 2 do not.
# - At those lengths BIC usually finds the number of groups, 1 included. That is a measurement, not a
#   theorem.
# - It counts too few when groups overlap, and more and more when the models form a continuum, as
#   real series do. It cannot see what covariances do not show.
# - Joining paths closer than $c / \ln n$ provably finds the groups and their number, if the moments
#   converge at a power rate. It needs far longer paths than BIC.
# - The silhouette gives Algorithms 1 and 2 a number, but needs log-corr and well separated groups.
#
# ## Further reading
#
# Dempster, Laird and Rubin (1977) show why EM climbs, and how many problems it fits. Xiong and Yeung
# (2004) cluster time series by mixtures of ARMA models, a wider family than ours. Devroye, Györfi and
# Lugosi (1996) start from the Bayes limit, and ask which rules can reach it. For what can be proved
# about an unknown number of groups, and what cannot, read Khaleghi et al. (2016).
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
A further round of EM changes nothing. What do you know?
+ Only that EM can climb no higher from here.
  > Another first guess may reach a higher maximum. That is why the library tries several.
- No mixture of this size fits the paths better.
  > EM never goes down, so it cannot leave a low peak for a higher one.
- Every path is in its true group.
  > Even the true models misplace some paths. That is the Bayes limit.

Why not choose the number of clusters that has the greatest likelihood?
+ One more cluster never fits worse.
  > A spare model fits the accidents of the data. BIC makes it pay for its parameters.
- The likelihood favours too few clusters.
  > It favours too many. It is the charge in BIC that holds the number down.
- The likelihood cannot be computed until the true groups are known.
  > The mixture's likelihood sums over the groups that a path might be in.

BIC finds 5 clusters in your paths, 8 when they are four times as long, and 12 when they
are longer still. What is the likeliest reason?
+ The paths' models form a continuum.
  > Longer paths tell closer models apart, so the count grows without settling.
- There are exactly twelve groups.
  > There might be, but nothing says so until the count stops growing.
- BIC overfits long paths, even when each group is one autoregression.
  > What a spare cluster gains by chance does not grow with the length.

Why does the threshold shrink like $1 / \ln n$, and not like $1 / n$?
+ It must stay above the noise within a group.
  > That noise falls like some power of $n$, and a log is slower than them all.
- It must stay above the gaps between groups.
  > It must fall below those. That is why it shrinks at all.
- So that the rule works on short paths too.
  > It buys a guarantee in the limit. On short paths the rule fails.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Two white noises
# :label: ex-two-noises
# On paper: two groups of equal size are Gaussian white noise with mean 0, and variances 1 and
# $s > 1$. Show that the Bayes rule compares a path's mean square with a threshold, and find it for
# $s = 4$. Why is it not halfway between 1 and 4?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-two-noises
# :class: dropdown
# :::
# Let $v$ be the mean square. By {prf:ref}`prop-lag-products` with $p = 0$, the second group is more
# likely when $\ln s + v / s < v$, that is, when $v > s \ln s / (s - 1)$. For $s = 4$ this is about
# 1.85. The mean square scatters in proportion to the variance, so the louder group needs more room.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Find the order
# :label: ex-find-order
# Some 100 or more paths of one length all come from one autoregression. Write `order_bics(paths)`,
# which returns the BIC of each order from 1 to 6, with one cluster. Use `lag_products`, and judge all
# the orders on the same values. Which order wins on
# `lfilter([1], [1, -0.3, 0, 0.25], rng.normal(size=(100, 300)))`?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def order_bics(paths):
#     """For paths of shape (N, n), return six numbers: the BIC of orders 1 to 6."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-find-order
# :class: dropdown
# :::
# Take corners of the products of order 6. With one cluster every share is 1, so one round of EM is
# enough. BIC falls steeply until order 3, the true one, and then hardly moves.


# %% tags=["solution"]
def order_bics(paths: np.ndarray) -> np.ndarray:
    (N, n), S, values = paths.shape, lag_products(paths, 6), []
    for p in range(1, 7):
        _, _, ell = em_round(S[:, -p - 1 :, -p - 1 :], n - 6, np.ones((N, 1)))
        values.append((p + 1) * np.log(N) - 2 * ell)
    return np.array(values)


mystery = lfilter([1], [1, -0.3, 0, 0.25], rng.normal(size=(100, 300)))
print(order_bics(mystery).round())


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it matches plain regressions on the paths' values"}
@check("order_bics")
def _(rng: np.random.Generator) -> None:
    N, n = rng.integers(120, 160), rng.integers(40, 60)
    x = lfilter([1], [1, *rng.uniform(-0.3, 0.3, 3)], rng.normal(0, 2, (N, n)))
    centred = x - x.mean(axis=1, keepdims=True)

    def regression(p: int, first: int) -> tuple[float, int]:
        lagged = [centred[:, first - k : n - k].ravel() for k in range(p + 1)]
        past = np.column_stack(lagged[1:])
        errors = lagged[0] - past @ np.linalg.lstsq(past, lagged[0])[0]
        return norm.logpdf(errors, scale=np.sqrt(np.mean(errors**2))).sum(), len(lagged)

    ell, size = np.transpose([regression(p, 6) for p in range(1, 7)])
    own, _ = np.transpose([regression(p, p) for p in range(1, 7)])
    charge, wanted = size * np.log(N), size * np.log(N) - 2 * ell
    hints = {
        "Each order is judged on different values.": charge - 2 * own,
        "The parameters have not been charged for.": -2 * ell,
        "The variance is a parameter too.": wanted - np.log(N),
        "The observations are the paths.": wanted + size * np.log(n - 6),
        "BIC counts the log-likelihood twice.": charge - ell,
    }
    expect(order_bics(x), wanted, "The list", rtol=0, atol=0.1, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break it with units
# :label: ex-mixture-units
# Record each path in a unit of its own, as in `paths * 10 ** rng.uniform(-1, 1, (50, 1))`. Predict
# what `LikelihoodClustering(5)` will group, and run it. Then write `repair(paths)`, which returns
# paths on which the mixture finds the groups again.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def repair(paths):
#     """For paths of shape (N, n), each in an unknown unit, return N paths to cluster."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-mixture-units
# :class: dropdown
# :::
# The variance is part of each model, so it groups the paths by their units. Divide each path by its
# standard deviation, and only the correlations are left. The warning comes from the first fit: five
# models cannot cover fifty units.


# %% tags=["solution"]
def repair(paths: np.ndarray) -> np.ndarray:
    return paths / paths.std(axis=1, keepdims=True)


clean, groups = studies.draw("ar1", 400, rng=rng)
rescaled = clean * 10 ** rng.uniform(-1, 1, (50, 1))
for name, x in {"As recorded": rescaled, "Repaired": repair(rescaled)}.items():
    labels = ss.LikelihoodClustering(5).fit_predict(x)
    print(f"{name}: error {ss.misclassification_rate(groups, labels):.2f}")


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the units drop out, and the groups are found"}
@check("repair")
def _(rng: np.random.Generator) -> None:
    x, groups = studies.draw("ar1", 1500, rng=rng)
    order = rng.permutation(len(x))
    x, groups = x[order], groups[order]
    units = 10 ** rng.uniform(-1, 1, (len(x), 1))
    mended = np.asarray(repair(x * units), float)
    assert mended.ndim == 2 and len(mended) == len(x), "Return a row for each path."
    assert np.ptp(mended, axis=1).all(), "A constant path has no likelihood."
    sizes = np.log(mended.std(axis=1) / np.std(repair(x.copy()), axis=1))
    assert np.ptp(sizes) < 0.1, "The size of a repaired path still depends on its unit."
    error = ss.misclassification_rate(groups, fit_quietly(mended, 5).labels_)
    assert error < 0.15, (
        "The units are gone, but so are the groups. Keep the correlations."
    )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
