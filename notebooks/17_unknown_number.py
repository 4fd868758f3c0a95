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
# The clustering algorithms of Peng, Rao and Zhao (2018a, 2018b) must be told the number of groups, $\kappa$.
# With real data we seldom know it, and the papers leave open how to find it. Here are fifty AR(1) paths, each
# drawn as one point. How many groups do you see?

# %% tags=["hide-cell"]
import textwrap
import warnings
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import cholesky, solve_triangular, toeplitz
from scipy.signal import lfilter
from scipy.sparse.csgraph import connected_components
from scipy.stats import binomtest, norm
from sklearn.metrics import silhouette_score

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
    """Fit without warnings of a doubtful fit, in runs that are scored against the truth."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The variance within clusters|BIC chose")
        return ss.LikelihoodClustering(k).fit(x)


def rate(events: np.ndarray) -> str:
    """Write how often something happened, with its exact 95% confidence interval."""
    low, high = binomtest(int(events.sum()), events.size).proportion_ci()
    return f"{events.mean():.2f} ({low:.2f}-{high:.2f})"


# %%
paths, truth = studies.draw("ar1", 400, rng=rng)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Variance against lag-one autocorrelation for fifty paths. After 50 values they form one long cloud. After 400 values the cloud breaks into about five clumps."}, "figure": {"caption": "The same fifty paths, after 50 values and after 400. Which clumps are real groups, and which are accidents?", "name": "fig-how-many-groups"}}
fig, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7, 2.6))
for ax, n in zip(axes, [50, 400], strict=True):
    correlations = np.array([np.corrcoef(x[: n - 1], x[1:n])[0, 1] for x in paths])
    ax.plot(correlations, paths[:, :n].var(axis=1), "o", **plots.DATA)
    ax.set(title=f"{n} values", xlabel="autocorrelation at lag 1")
axes[0].set_ylabel("variance")
plt.show()

# %% [markdown]
# There are five groups, in both panels. To tell a real group from an accident, we must know how far the points
# of one group scatter by chance. A dissimilarity does not say that, but a probability model does. So instead of
# asking how far apart two paths are, we ask how *likely* a path is under each group's model. This is called
# *model-based clustering*.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - fit a mixture of autoregressions with the EM algorithm;
# - choose the number of clusters by the Bayesian information criterion (BIC);
# - recognise the data on which that number misleads.
#
# You need [the AR(1) process](#sec-autoregression), Bayes' theorem and the [misclassification
# rate](#sec-misclassification). The sections marked optional can be skipped.
# :::
#
# (sec-mixture)=
# ## A model for each group
#
# We give each group an autoregression of its own, because these models are flexible and cheap to fit. The idea
# follows Xiong and Yeung (2004).
#
# :::{prf:definition} Mixture of autoregressions
# :label: def-ar-mixture
# An *autoregression of order $p$*, or AR($p$), is a process with
# $X_t = a_1 X_{t-1} + \dots + a_p X_{t-p} + \sigma Z_t$. The shocks $Z_t$, also called *innovations*, are
# independent and here standard normal. In a *mixture* of $\kappa$ autoregressions, each path picks model $k$
# with probability $\pi_k$, and follows it throughout.
# :::
#
# A model gives each path $x$ a probability density $f(x)$. Seen as a function of the model's parameters, this
# density is called the *likelihood*. To compute it we need only the products of values that are at most $p$
# steps apart, which are the same products that the sample autocovariance averages.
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
# In the code, `terms` is $n - p$, and `S` holds one matrix for each path. We first subtract each path's mean.


# %% tags=["given"]
def lag_products(paths: np.ndarray, p: int) -> np.ndarray:
    centred = paths - paths.mean(axis=1, keepdims=True)
    segments = sliding_window_view(centred, p + 1, axis=1)
    return segments.swapaxes(1, 2) @ segments


def log_likelihood(S: np.ndarray, terms: int, model: tuple) -> np.ndarray:
    c, variance = model
    return -(terms * np.log(2 * np.pi * variance) + S @ c @ c / variance) / 2


# %% [markdown]
# The coefficients enter the log-likelihood only through $c^\top S c$, the sum of squared prediction errors. So
# the *maximum-likelihood* fit is the least-squares regression of each value on the $p$ values before it, and
# the fitted $\sigma^2$ is the mean squared error. Both follow from the mean products $S / (n - p)$.


# %% tags=["given"]
def least_squares(mean_products: np.ndarray) -> tuple:
    a = np.linalg.solve(mean_products[:-1, :-1], mean_products[:-1, -1])
    c = np.append(-a, 1)
    return c, c @ mean_products @ c  # the second is the variance


# %% [markdown]
# ## Fitting the mixture: the EM algorithm
#
# If we knew the groups, we could fit each group's model. If we knew the models, Bayes' theorem would give the
# *posterior probability* that a path belongs to each group. We know neither. The *expectation-maximisation*
# (EM) algorithm of Dempster, Laird and Rubin (1977) guesses the groups, and then alternates the two steps.
#
# :::{prf:algorithm} EM for the mixture
# :label: alg-em
# The *responsibility* $r_{ik}$ is the probability that path $i$ belongs to cluster $k$. Start from a guess of
# the responsibilities, and repeat:
#
# 1. **Maximisation (M step).** For each cluster $k$, fit $c_k$ and $\sigma_k^2$ by least squares to the weighted
#    lag products $\sum_i r_{ik} S_i$. Let $\pi_k$ be the mean of $r_{ik}$ over the paths.
# 2. **Expectation (E step).** Update each responsibility to the posterior probability
#    $r_{ik} = \pi_k f_k(x_i) / \sum_j \pi_j f_j(x_i)$.
# :::
#
# A path that is equally likely under two models thus helps to fit both. Each round also gives the mixture's
# log-likelihood, $\ell = \sum_i \ln \sum_k \pi_k f_k(x_i)$. The densities are tiny, so we compute with their
# logs.


# %% tags=["given"]
def em_round(S: np.ndarray, terms: int, r: np.ndarray) -> tuple:
    pooled = [np.average(S, axis=0, weights=column) / terms for column in r.T]
    models = [least_squares(products) for products in pooled]  # M step
    scores = np.column_stack([log_likelihood(S, terms, m) for m in models])
    scores += np.log(r.mean(axis=0))
    totals = np.logaddexp.reduce(scores, axis=1, keepdims=True)
    return models, np.exp(scores - totals), totals.sum()  # E step


# %% [markdown]
# {numref}`fig-em-rounds` follows EM on our fifty paths. If the first guess assigns the paths at random, the five
# models are much alike after round 1, and have spread out over the groups by round 50. Compare that with a
# lopsided first guess, which puts most of the paths in one cluster.


# %% tags=["hide-input"] mystnb={"figure": {"caption": "EM on the fifty paths. Left: a dot is a path, coloured by its responsibilities, and a diamond is a model. Right: the log-likelihood never falls, but after a poor first guess it can stop below the highest value found (dashed).", "name": "fig-em-rounds"}}
def trace(S: np.ndarray, r: np.ndarray) -> list[tuple]:
    """Return the models, the responsibilities and the log-likelihood after each of 50 rounds."""
    rounds = [em_round(S, 399, r)]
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
traces = {name: trace(S, r) for name, r in starts.items()}
traces["even"] = trace(S, guess(S, EVEN))
climbs = {name: np.array([r[2] for r in rounds]) for name, rounds in traces.items()}
top = max(climb[-1] for climb in climbs.values())
depth = 2 * max(top - climb[0] for climb in climbs.values())
inks = np.array([to_rgb(colour) for colour in plots.COLOURS[:5]])
correlations, variances = S[:, 0, 1] / S[:, 0, 0], paths.var(axis=1)

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3), width_ratios=[3, 2])
left.set(xlabel="autocorrelation at lag 1", ylabel="variance", xlim=(-0.6, 0.8))
left.set_ylim(variances.min() - 0.1, variances.max() + 0.1)
right.set(xlabel="round", ylabel="log-likelihood minus its maximum")
right.set(xscale="log", xlim=(0.8, 60))
right.set_yscale("symlog", linthresh=10)
right.set_xticks([1, 3, 10, 50], ["1", "3", "10", "50"])
right.set_yticks([-1000, -100, -10, 0], ["−1000", "−100", "−10", "0"])
right.set_ylim(-depth, 3)
right.minorticks_off()
right.axhline(0, **plots.TRUTH)


def draw(rounds: int, start: str) -> str:
    r, climb = starts[start], climbs[start][:rounds] - top
    if rounds:
        models, r, _ = traces[start][rounds - 1]
        a, variance = np.transpose([(-c[0], v) for c, v in models])
        marks = {"s": 70, "marker": "D", "edgecolors": "black", "zorder": 3}
        left.scatter(a, variance / (1 - a**2), c=inks, **marks)
        right.plot(range(1, rounds + 1), climb, "o-", color="0.3", markevery=[-1])
    left.scatter(correlations, variances, 22, (r @ inks).clip(0, 1))
    wrong = 50 * ss.misclassification_rate(truth, r.argmax(axis=1))
    return f"Paths in the wrong cluster: {wrong:.0f} of 50."


explore(
    fig,
    draw,
    {"rounds": [0, 1, 2, 3, 4, 6, 10, 50], "first guess": list(starts)},
    start={"rounds": 10},
    panels=[(1, "random"), (50, "random"), (50, "lopsided")],
    alt="Fifty paths and five models during EM, beside the rising log-likelihood.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: no round lowers the log-likelihood, and a lopsided guess can end at a local maximum"}
assert all(np.diff(climb).min() > -1e-8 for climb in climbs.values())
fresh = (lag_products(studies.draw("ar1", 400, rng=rng)[0], 1) for _ in range(20))
assert any(
    trace(one, guess(one, LOPSIDED))[-1][2] < trace(one, guess(one, EVEN))[-1][2] - 10
    for one in fresh
)

# %% [markdown]
# It is a standard result that no round lowers $\ell$. But EM may stop at a *local maximum*, for example with two
# models on one group and one model across two groups. So the first guess matters. From here on, we sort the
# paths by their autocorrelation at lag 1, which we read from their lag products, and cut them into $\kappa$
# equal parts. That guess suits groups of equal size, like these.


# %%
def em(S: np.ndarray, terms: int, k: int) -> tuple:
    ranks = np.argsort(np.argsort(S[:, 0, 1] / S[:, 0, 0]))
    r = np.eye(k)[ranks * k // len(ranks)]
    for _ in range(50):
        models, r, ell = em_round(S, terms, r)
    return models, r, ell


# %% [markdown]
# The library's `LikelihoodClustering` fits the same mixture, from its own first guess.

# %%
models, r, ell = em(lag_products(paths, 1), terms=399, k=5)
model = ss.LikelihoodClustering(5).fit(paths)

# %% tags=["hide-input"] mystnb={"table": {"caption": "Our function and the library both recover the five AR(1) coefficients, without being told any path's group.", "name": "tab-em-coefficients"}}
found = pd.DataFrame(
    {
        "true a": studies.PARAMETERS["ar1"],
        "by hand": np.sort([-c[0] for c, _ in models]),
        "library": np.sort(model.coefficients_[:, 0, 0]),
    }
)
found.set_axis(range(1, 6)).T.rename_axis(columns="group")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the two fits agree within one standard error, and the library's is within five of the truth"}
# A coefficient fitted to ten paths has a standard error of about 1 / sqrt(4000). The library
# also scores a path's first p values, so the two do not agree to the last digit.
assert (found["library"] - found["by hand"]).abs().max() < 1 / np.sqrt(4000)
assert (found["library"] - found["true a"]).abs().max() < 5 / np.sqrt(4000)
assert ss.misclassification_rate(r.argmax(1), model.labels_) <= 0.04

# %% [markdown]
# ## Choosing the number of clusters: BIC
#
# So far we have told EM that there are five groups. A larger model always fits at least as well as a smaller
# one, so the log-likelihood alone cannot choose $\kappa$ or the order $p$. We must add a penalty for each
# parameter.
#
# :::{prf:definition} Bayesian information criterion
# :label: def-bic
# A model with $q$ free parameters, fitted to $N$ observations, has
# $\mathrm{BIC} = q \ln N - 2\ell$, where $\ell$ is the log-likelihood of the fit. Lower is better (Schwarz,
# 1978).
# :::
#
# For a mixture, the observations are the paths. Each cluster has $p$ coefficients, a variance and a probability
# $\pi_k$, and the probabilities sum to 1, so $q = \kappa (p + 2) - 1$. With few paths the penalty would be too
# weak, so we take $N$ to be at least 100. We try the orders 1 to 3. Likelihoods can be compared only on the same
# values, so every order must leave out the first three. We therefore compute the lag products of order 3, and
# use their bottom right corners for the lower orders.


# %%
def bic(k: int, p: int) -> float:
    corners = lag_products(paths, 3)[:, -p - 1 :, -p - 1 :]
    _, _, ell = em(corners, terms=397, k=k)
    return (k * (p + 2) - 1) * np.log(100) - 2 * ell


# %% tags=["hide-input"] mystnb={"image": {"alt": "BIC minus its minimum against the number of clusters, for orders 1, 2 and 3. Each curve falls steeply to five clusters and then rises slowly. Order 1 is lowest."}, "figure": {"caption": "BIC is lowest at five clusters of order 1. With fewer clusters the fit is far worse, and an extra cluster gains less than its penalty. The scale is logarithmic above 30.", "name": "fig-bic"}}
bics = pd.DataFrame({p: {k: bic(k, p) for k in range(1, 9)} for p in (1, 2, 3)})
bics -= bics.min(axis=None)
fig, ax = plt.subplots(figsize=(7, 2.6))
for p, marker in zip(bics, "os^", strict=True):
    ax.plot(bics[p], marker=marker, label=f"order {p}")
ax.set_yscale("symlog", linthresh=30)
ax.set_yticks([0, 10, 30, 100, 1000], ["0", "10", "30", "100", "1000"])
ax.set(xlabel=r"number of clusters $\kappa$", ylabel="BIC minus its minimum", ylim=-3)
ax.legend()
plt.show()

# %% [markdown]
# If you give the library no number of clusters, it makes this search for you.

# %%
free = ss.LikelihoodClustering().fit(paths)
print(free.n_clusters_, "clusters of order", free.order_)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library's choice is at the minimum of our BIC curves, or near it"}
# The two searches may differ on a near tie, but not by a whole cluster's penalty.
assert bics.loc[free.n_clusters_, free.order_] < 3 * np.log(100)

# %% [markdown]
# That answers the opening question. A single cluster is a candidate like any other, so the answer can also be
# "there are no groups". The paths may differ in length, since a short path simply adds fewer terms to its lag
# products. A fitted model can also place new paths: `predict` gives their clusters, and `predict_proba` their
# responsibilities. No path is ever compared with another, so the cost grows only in proportion to their number.
#
# The increments of [multifractional Brownian motion](07_local_self_similarity.py) (mBm) are not stationary, so
# one autoregression cannot describe them. The library may therefore cut time into $B$ equal periods, and give
# each cluster an autoregression in each period. Then $q = \kappa B (p + 1) + \kappa - 1$, and BIC chooses $B$
# too. The library calls that number `n_blocks_`.
#
# ::::{admonition} Fine print: what is standard, and what is our own
# :class: dropdown
#
# :::{prf:remark} Credit
# :label: rem-mixture-credit
# Mixtures of autoregressions, EM, BIC, the Bayes classifier and the silhouette are all standard. We add their
# use on the papers' problem, the measurements, and four choices in the library: the minimum $N$ of 100 in BIC;
# the periods; a search that starts from a hierarchical clustering and then splits clusters, drops them and
# changes the order; and less weight for a path's variance when its tails are heavy. With that weight, the score
# is no longer exactly a likelihood. The code is in `_mixture.py` and `_search.py`, in `lib/selfsim/covariance/`.
# :::
# ::::
#
# (sec-unknown-number)=
# ## How often is the number right?
#
# We prove no theorem for the mixture, and one success may be luck. So we repeat the experiment on the papers'
# [fGn and AR(1) studies](12_simulations.py), with Gaussian innovations for AR(1), and on their
# [mBm study](#sec-mbm-study). In the fGn study the groups differ in variance too, so we add fGn of variance
# 1, whose groups differ only in autocorrelation.
#
# Two more cases are far from Gaussian. The [rotation process](#sec-rotation-process) takes only the values 0 and
# 1, and is nearly deterministic. AR(1) with Student's $t_3$ innovations has tails so heavy that its fourth
# moment is infinite. Each run fits five groups of ten paths, and then fifty paths that all come from one group.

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

# %% tags=["hide-input"] mystnb={"table": {"caption": "The share of sixteen runs in which BIC finds the true number of groups, with exact 95% confidence intervals. The last column is the misclassification rate on five groups, when their number is not given.", "name": "tab-number-right"}}
rows = {
    f"{name}, n = {CASES[name][2]}": {
        "right on five groups": rate(runs["five"]),
        "right on one group": rate(runs["one"]),
        "misclassified": f"{runs['error'].mean():.3f}",
    }
    for name, runs in counted.items()
}
pd.DataFrame(rows).T

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: over the six cases together, more than 80% of the counts are right, for five groups and for one"}
for key in ["five", "one"]:
    assert np.mean([runs[key] for runs in counted.values()]) > 0.8

# %% [markdown]
# BIC usually finds the number, whether it is five or one. Sixteen runs leave wide intervals, but [the
# performance page](#perf-clustering) has more runs and more families of models. On data that are not Gaussian,
# distrust a small extra cluster. A few paths with one huge value, or with a rare pattern of zeros and
# ones, can be enough to create it.
#
# (sec-mixture-fails)=
# ## Where it fails
#
# **Groups that overlap.** At $n = 250$, paths from neighbouring groups of fGn of variance 1 look much alike. One
# cluster then fits two groups nearly as well as two clusters do, so BIC finds too few.


# %% tags=["hide-input"]
def overlapping(rng: np.random.Generator) -> int:
    x = studies.draw("fgn", 250, rng=rng)[0]
    return fit_quietly(x).n_clusters_


answers = studies.monte_carlo(overlapping, RUNS // 2, rng=rng)
print("Clusters found in eight runs:", *answers)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the median count is below five"}
assert np.median(answers) < 5

# %% [markdown]
# **Equal covariances, different distributions.** Gaussian white noise and fair coin tosses of $\pm 1$ have the
# same autocovariance, so their lag products have the same expectation. By the papers'
# [definition](#sec-ground-truth) they *are* one group. If the difference matters to you, use the
# [distributional distance](#sec-distributional), which compares whole distributions.
#
# **No groups, but a continuum.** Give each of fifty paths its own AR(1) coefficient, evenly spaced. What will
# BIC say, as the paths grow?

# %%
slopes = np.linspace(-0.4, 0.6, 50)
spread = np.vstack([ss.ar1(a, 4000, rng=rng) for a in slopes])
roomy = ss.LikelihoodClustering(max_clusters=25)
counts = {n: roomy.fit(spread[:, :n]).n_clusters_ for n in [50, 250, 1000, 4000]}
print("clusters, by length:", counts)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: BIC reports several clusters, and more of them on longer paths"}
assert 1 < counts[250] < counts[4000]

# %% [markdown]
# So the count says how many models the data can tell apart. It is the number of groups only if there are groups.
# A count that keeps growing with $n$ is a sign that there may be none.
#
# ## Exchange rates (optional)
#
# Real series are like a continuum, because no two of them share a model exactly. Here are the daily returns of
# [the currencies that we clustered before](#sec-own-prices), over ten years.

# %%
prices = data.exchange_rates().loc["2016":].dropna(axis=1).drop(columns="BGN")
returns = np.log(prices).diff().iloc[1:]
currencies = ss.LikelihoodClustering().fit(returns)
print("order", currencies.order_, "with", currencies.n_blocks_, "periods")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the count reaches its upper limit, with a warning, and the order is 0"}
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    ss.LikelihoodClustering().fit(returns)
assert len(caught) == 1 and "BIC chose" in str(caught[0].message)
assert currencies.n_clusters_ == currencies.max_clusters and currencies.order_ == 0

# %% [markdown]
# The ten clusters are not ten groups: ten is only the library's upper limit, `max_clusters`. The chosen order is
# 0, so these clusters ignore autocorrelation, and follow how the variance changed over the decade. On such data,
# choose the number of clusters to suit your purpose, and read them as a summary. Or use
# [`SpectrumClustering`](02_grouping.py), which lets the members of a group differ, and tests for a continuum.
#
# (sec-against-bayes)=
# ## The best that anyone could do (optional)
#
# Even with the right number of clusters, any method will misplace the paths that happen to look like another
# group's. How many are those? We have met the answer, [the Bayes limit](#sec-variance-test), and now prove that
# no rule does better. Suppose that we knew every group's probability $\pi_k$ and density $f_k$.
#
# :::{prf:proposition} The Bayes error
# :label: prop-bayes-limit
# Draw a group with the probabilities $\pi_k$, and a path $x$ from it. No rule that guesses the group from $x$
# errs less often than the *Bayes classifier*, which picks the group with the largest $\pi_k f_k(x)$. Its
# probability of error is called the *Bayes error*, or *Bayes limit*.
# :::
#
# :::{prf:proof}
# A rule $g$ is right with probability $\int \pi_{g(x)} f_{g(x)}(x) \, dx$. The integrand is at most
# $\max_k \pi_k f_k(x)$, and the Bayes classifier attains that maximum at every $x$.
# :::
#
# For clustering this is a benchmark rather than a strict bound, because the misclassification rate matches
# clusters to groups in the most favourable way. In the Gaussian studies we can compute it. If a group's
# covariance matrix has the [Cholesky factor](#sec-exact-simulation) $L$, then $L^{-1} x$ is standard normal,
# and so $\ln f(x)$ is $-\frac12 |L^{-1}x|^2 - \sum_t \ln L_{tt}$ plus a constant.


# %%
def log_density(paths: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    L = cholesky(covariance, lower=True)
    white = solve_triangular(L, paths.T, lower=True)
    return -(white**2).sum(axis=0) / 2 - np.log(np.diag(L)).sum()


# %% [markdown]
# We now give the same paths, and the true $\kappa = 5$, to the mixture and to the papers' Algorithms
# [1](09_offline.py) (offline) and [2](10_online.py) (online). Each algorithm is tried with two
# [transforms of the covariances](11_log_transforms.py): the papers' $\log^*$, and our repair of it, `log-corr`.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the comparison is run"}
TRANSFORMS = {"log*": "log-star", "log-corr": "log-corr"}


def covariance(study: str, value: float, n: int, **options: float) -> np.ndarray:
    """Return the covariance matrix of n values from one group of a study."""
    t = np.arange(n)
    if study == "ar1":
        return toeplitz(value**t / (1 - value**2))
    if study == "fgn":
        return toeplitz(processes.fgn_autocovariance(value, t, **options))
    levels = processes.mbm_covariance(lambda s: 0.5 + value * s, (t + 1) / n)
    return np.diff(np.diff(levels, axis=0, prepend=0), axis=1, prepend=0)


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
        labels = {"mixture": fit_quietly(x, 5).labels_}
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

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rate against length in four studies. The mixture lies well below the papers' algorithms and meets the Bayes limit at the longest lengths. On short paths it is above the limit."}, "figure": {"caption": "As the paths grow, the mixture's error (blue) comes down to the Bayes limit (dashed), at lengths where Algorithms 1 and 2 are mostly far above it. Bands are two standard errors, from sixteen runs.", "name": "fig-error-against-length"}}
looks = [{"color": plots.COLOURS[0], "marker": "o"}]
looks += [{"color": c, "ls": ls} for c in plots.COLOURS[1:3] for ls in "-:"]
fig, axes = plt.subplots(2, 2, sharey=True, figsize=(7, 4.6))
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

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: averaged over the studies' longest paths, the mixture's error is within 0.08 of the Bayes limit, and under half the best rival's"}
last = [pd.DataFrame({k: v[:, -1] for k, v in c.items()}) for c in curves.values()]
best_rival = np.mean([runs.filter(like="Algorithm").mean().min() for runs in last])
pooled = pd.concat(last)
excess = pooled["mixture"] - pooled["Bayes limit"]
assert excess.mean() + 4 * excess.sem() < 0.08
assert pooled["mixture"].mean() < best_rival / 2

# %% [markdown]
# Why does the mixture do so much better? The dissimilarity compares two noisy paths, with weights that are
# fixed in advance. The likelihood compares one path with a model fitted to about ten, and weights each
# autocovariance by how well it separates the groups. On short paths the groups overlap and the models are hard
# to learn, so the mixture stays above the limit. With so few runs it can also dip below the limit by chance.
#
# (sec-silhouette)=
# ## The silhouette: a number from dissimilarities alone (optional)
#
# If we have only a matrix of dissimilarities, there is no likelihood and so no BIC. We can still cluster the
# paths for each $\kappa$, and keep the clustering that looks best separated.
#
# :::{prf:definition} Silhouette
# :label: def-silhouette
# Let $u_i$ be the mean dissimilarity from path $i$ to the other paths in its cluster, and $u_i'$ its mean
# dissimilarity to the nearest other cluster. The path's *silhouette* is $(u_i' - u_i) / \max(u_i, u_i')$, or 0 if
# the path is alone in its cluster (Rousseeuw, 1987).
# :::
#
# `ss.choose_n_clusters` applies Algorithm 1 for each $\kappa$ from 2 to 10, and returns the $\kappa$ with the
# largest mean silhouette. We try it on our first fifty paths, which form five groups.

# %%
d = ss.pairwise_dissimilarity(paths, ss.Measure("central", "log-corr"))
print(ss.choose_n_clusters(d), "clusters")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: scikit-learn's silhouette picks the same number"}
silhouette = partial(silhouette_score, d, metric="precomputed")
best = max(range(2, 11), key=lambda k: silhouette(ss.cluster_offline(d, k)))
assert best == ss.choose_n_clusters(d)

# %% [markdown]
# That is too few, on paths where BIC was right. To see whether it was bad luck, we repeat the experiment at
# lengths where BIC usually finds the number, and on much longer paths.


# %% tags=["hide-input"] mystnb={"table": {"caption": "The share of runs in which the silhouette finds five groups, under each transform, with exact 95% confidence intervals. There are sixteen runs on the short paths and eight on the long ones.", "name": "tab-silhouette-right"}}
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
rows = {
    f"{name}, n = {n}": [*map(rate, (numbers == 5).T), np.median(numbers[:, 1])]
    for (name, n), numbers in chosen.items()
}
pd.DataFrame(rows, [*TRANSFORMS, "median count, log-corr"]).T

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the silhouette mostly fails on short AR(1) paths, and with log-corr it mostly succeeds on long fGn paths"}
assert ((chosen["AR(1)", 250] == 5).mean(axis=0) < 0.5).all()  # with either transform
assert (chosen[trials[1]][:, 1] == 5).mean() > 0.5

# %% [markdown]
# The silhouette needs `log-corr`, and groups that lie well apart. Where neighbouring groups touch, it prefers a
# few large clusters, and it can never answer 1. Use it to confirm groups that you can already see in the matrix.
#
# (sec-threshold)=
# ## A rule with a theorem (optional)
#
# Can any rule be *proved* to find $\kappa$, with no model? Peng, Rao and Zhao (2018a) leave this open for
# wide-sense stationary ergodic processes. For strictly stationary processes, Khaleghi et al. (2016) show that
# ergodicity alone is not enough, and that a threshold on the distance succeeds if we know how fast the dependence
# decays. We follow their idea, with [the covariance-based dissimilarity](08_dissimilarity.py) $\hat d$ as the
# distance.
#
# As the paths grow, $\hat d$ converges to 0 within a group, and to a positive value between two groups. A fixed
# threshold might lie above that positive value, and merge the two groups. A threshold that shrinks quickly would
# fall below the sampling error of $\hat d$, and split every group. So we let it shrink, but more slowly than any
# power of $n$.
#
# :::{prf:algorithm} Join the close paths
# :label: alg-threshold
# Cut all paths to one length $n$. Join every two paths with $\hat d(x, y) < \delta_n$, where
# $\delta_n = c / \ln n$ for some $c > 0$. The clusters are the connected components of this graph.
# :::


# %%
def join_close(d: np.ndarray, n: int, c: float = 1.0) -> np.ndarray:
    return connected_components(d < c / np.log(n))[1]


# %% [markdown]
# The theorem needs the sample moments to converge at some rate, but we need not know which.
#
# :::{prf:definition} Moments that converge at a power rate
# :label: def-power-rate
# A wide-sense stationary process has this property if there are constants $C$ and $0 < \beta \le 1$
# such that the mean of any $r$ consecutive values of $X_t$, or of $X_t X_{t+k}$ at any lag $k$,
# has a root mean square error of at most $C r^{-\beta}$.
# :::
#
# A Gaussian process has this property whenever its autocovariance decays like a power of the lag, or faster,
# because the covariances of the products $X_t X_{t+k}$ are then sums of products of autocovariances. That covers
# AR(1), and fGn for every $H$.
#
# :::{prf:theorem} The threshold finds the groups, and their number
# :label: thm-threshold
# Take $N$ paths, independent or not, of processes whose moments converge at a power rate. Use the
# dissimilarity with means and no transform, the usual weights $w_j = 1 / (j (j + 1))$, and
# segments of up to $m_n = \lfloor \ln n \rfloor$ values. Then the probability that
# {prf:ref}`alg-threshold` does not return the ground truth is at most $K N (\ln n)^2 / n^\beta$ for
# all large $n$, where $K$ depends on $c$ and on the processes. If the paths are always cut to a power of
# two, then with probability 1 it is right from some length on.
# :::
#
# The reason is that the sampling error decays like a power of $n$, so it ends up below the threshold. The
# threshold converges to 0, so it ends up below the dissimilarity between any two groups. From then on it lies
# between the two, and joins exactly the right paths.
#
# ::::{admonition} Proof of the theorem
# :class: dropdown
#
# :::{prf:proof}
# Call $e_i = \hat d(x_i, X_i)$ the *sampling error* of path $i$: how far it is from its own process. Let
# $\beta$ be the smallest of the processes' rates.
#
# *The sampling error is small.* The term of dimension $m$ and offset $l$ averages $r = n - m - l + 2$ segments.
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
# *Paths of two groups are not joined.* Their processes differ in the mean or at some lag, so some term of
# $d$ with $l = 1$ is positive. Pick one for each pair of groups, and let $g$ be the least of them. Once
# $m_n$ has reached all their dimensions, $\hat d(x_i, x_j) \ge g - e_i - e_j > g - \delta_n$. That
# exceeds $\delta_n$ as soon as $\delta_n \le g/2$.
#
# For $n = 2^k$ the bounds have a finite sum over $k$. So by the Borel-Cantelli lemma, only finitely many
# of those lengths give a wrong answer.
# :::
# ::::
#
# This settles the open problem for finitely many paths and a power rate. With ergodicity alone, or with new
# paths that never stop arriving, we have no theorem.
#
# ### How long must the paths be?
#
# We let twenty AR(1) paths grow, in five groups. A run counts as right only if it finds the number of groups,
# and every path's group. [Geometric offsets](#sec-geometric-offsets) make these long paths quick to compare.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
LENGTHS = [60, 250, 1000, 4000, 16000]


def race(rng: np.random.Generator) -> dict[str, list[float]]:
    x, groups = studies.draw("ar1", LENGTHS[-1], per_group=4, rng=rng)
    same, found = groups[:, None] == groups, {}
    for n in LENGTHS:
        d = ss.pairwise_dissimilarity(x[:, :n], ss.Measure(offsets="geometric"))
        labels = {f"c = {c}": join_close(d, n, c) for c in (0.25, 1, 4)}
        if n <= 1000:  # BIC needs no longer paths
            labels["BIC"] = fit_quietly(x[:, :n]).labels_
        row = {k: ss.misclassification_rate(groups, v) == 0 for k, v in labels.items()}
        row["within a group"] = d[np.triu(same, 1)].mean()
        row["closest pair from two groups"] = d[~same].min()
        for key, value in row.items():
            found.setdefault(key, []).append(value)
    return found


raced = studies.monte_carlo(race, RUNS, rng=rng)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: the mean dissimilarity within a group falls along a straight line on log scales and crosses the slowly falling threshold, while the closest pair from two groups rises above it. Right: BIC is right in nearly all runs at 1,000 values. The threshold rule with c = 1 is right in most runs only at 16,000, and with the other constants never."}, "figure": {"caption": "Left: the dissimilarity within a group falls below the threshold, as the proof needs. Right: BIC is right by 1,000 values, where we stop it. The threshold rule needs far longer paths, and succeeds with only one of three constants.", "name": "fig-threshold-race"}}
fig, (left, right) = plt.subplots(1, 2, sharex=True, figsize=(7, 3.2))
for key, colour in [("within a group", "C4"), ("closest pair from two groups", "C5")]:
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

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the dissimilarity within a group decays like a power of n; only c = 1 succeeds, and far later than BIC"}
slopes = np.polyfit(np.log(LENGTHS), np.log(raced["within a group"]).T, 1)[0]
assert slopes.mean() + 4 * slopes.std(ddof=1) / np.sqrt(RUNS) < -0.3
assert raced["c = 1"][:, 2].mean() < 0.25 < raced["c = 1"][:, -1].mean()
assert raced["BIC"][:, 2].mean() > 0.75
assert max(raced["c = 0.25"][:, -1].mean(), raced["c = 4"][:, -1].mean()) < 0.25

# %% [markdown]
# With $c = 1$, the threshold rule needs paths about ten times as long as BIC does, or more. And $c = 1$ is a
# lucky choice, for $c$ has the units of the dissimilarity. The theorem holds for every $c$, yet with $c = 1/4$
# or $c = 4$ the rule is still wrong on our longest paths. The closest groups are about 0.2 apart, and
# $4 / \ln n$ falls to 0.2 only at $n = e^{20}$. So the theorem says what is possible in the limit, but not what
# to do at a given length. On data, use a model, or [estimate the sampling error](#sec-online-number).
#
# ## What we found
#
# - EM fits a mixture of autoregressions, and BIC usually finds the number of groups, even when it is 1. That is a
#   measurement, not a theorem.
# - BIC finds too few clusters when groups overlap, and ever more when the models form a continuum, as real series
#   do. The mixture cannot see differences that the autocovariance does not show.
# - On the Gaussian studies the mixture nears the Bayes limit, at lengths where Algorithms 1 and 2 do not.
# - The silhouette gives those algorithms a number of clusters, but needs `log-corr` and well separated groups.
# - Joining paths closer than $c / \ln n$ provably finds the groups and their number, if the moments converge at a
#   power rate. It needs far longer paths than BIC.
#
# ## Further reading
#
# Dempster, Laird and Rubin (1977) show why EM never lowers the likelihood, and apply it to many problems. Xiong
# and Yeung (2004) cluster time series by mixtures of ARMA models, a wider family than autoregressions. Devroye,
# Györfi and Lugosi (1996) start from the Bayes error, and ask which rules can reach it. For what can be proved
# about an unknown number of groups, and what cannot, read Khaleghi et al. (2016).
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
A further round of EM changes nothing. What do you know?
+ Only that EM cannot raise the likelihood from here.
  > Another first guess may reach a higher maximum. That is why the library tries several.
- No mixture of this size fits the paths better.
  > EM never lowers the likelihood, so it cannot leave a local maximum for a higher one.
- Every path is in its true group.
  > Even the true models misplace the paths that happen to look like another group's.

Why not choose the number of clusters that has the greatest likelihood?
+ One more cluster never fits worse.
  > An extra model fits the accidents of the data. BIC adds a penalty for its parameters.
- The likelihood favours too few clusters.
  > It favours too many. It is the penalty in BIC that holds the number down.
- The likelihood cannot be computed until the true groups are known.
  > The mixture's likelihood sums over the groups that a path might be in.

BIC finds 5 clusters in your paths, 8 when they are four times as long, and 12 when they
are longer still. What is the likeliest reason?
+ The paths' models form a continuum.
  > Longer paths tell closer models apart, so the count grows without settling.
- There are exactly twelve groups.
  > There might be, but nothing says so until the count stops growing.
- BIC overfits long paths, even when each group is one autoregression.
  > What an extra cluster gains by chance does not grow with the length.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Two white noises
# :label: ex-two-noises
# On paper: two groups of equal size are Gaussian white noise with mean 0, and variances 1 and $s > 1$. We assign
# a path to the group under which it is more likely. Show that this compares the path's mean square with a
# threshold, and find the threshold for $s = 4$. Why is it not halfway between 1 and 4?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-two-noises
# :class: dropdown
# :::
# Let $v$ be the mean square. By {prf:ref}`prop-lag-products` with $p = 0$, the second group is more
# likely when $\ln s + v / s < v$, that is, when $v > s \ln s / (s - 1)$. For $s = 4$ this is about
# 1.85. The standard deviation of $v$ is proportional to the group's variance, so the second group spreads four
# times as widely as the first, and the threshold lies nearer to 1.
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
# Take corners of the lag products of order 6. With one cluster every responsibility is 1, so one round of EM is
# enough. The given paths follow $X_t = 0.3 X_{t-1} - 0.25 X_{t-3} + Z_t$. BIC falls steeply until order 3, the
# true order, and then hardly changes.


# %% tags=["solution"]
def order_bics(paths: np.ndarray) -> np.ndarray:
    (N, n), S, values = paths.shape, lag_products(paths, 6), []
    for p in range(1, 7):
        _, _, ell = em_round(S[:, -p - 1 :, -p - 1 :], n - 6, np.ones((N, 1)))
        values.append((p + 1) * np.log(N) - 2 * ell)
    return np.array(values)


mystery = lfilter([1], [1, -0.3, 0, 0.25], rng.normal(size=(100, 300)))
print(order_bics(mystery).round())


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the BICs match those of plain regressions on the paths' values"}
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
    penalty, wanted = size * np.log(N), size * np.log(N) - 2 * ell
    hints = {
        "Each order is judged on different values.": penalty - 2 * own,
        "The penalty for the parameters is missing.": -2 * ell,
        "The variance is a parameter too.": wanted - np.log(N),
        "The observations are the paths.": wanted + size * np.log(n - 6),
        "BIC counts the log-likelihood twice.": penalty - ell,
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
# The variance is part of each model, so the mixture sorts the paths by their units. Divide each path by its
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
