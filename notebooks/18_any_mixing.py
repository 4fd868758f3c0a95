# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Counting under any mixing
#
# Move a sensor, or read it in other units, and the mixing matrix $W$ changes. The sources do not, so
# neither should the count of their exponents. Yet [the bootstrap count](16_counting.py) of Lucas et
# al. (2022) lost much of its score once $W$ was not orthogonal. Can a count ignore the mixing?
#
# We keep their setting: $M = 6$ sources of $2^{16}$ samples, with correlation 0.5, in four scenarios.
# Here is *one* draw of Scenario 3, and five *Gaussian mixings*, which have independent standard
# normal entries.

# %% tags=["hide-cell"]
import textwrap
import warnings
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pywt
from scipy import optimize, stats

import selfsim as ss
from selfsim import plots, studies
from selfsim_book import check, expect, explore, quiz

RUNS = 16  # recordings of each scenario; cheaper studies take a multiple
SEED = 14
rng = np.random.default_rng(SEED)
plots.use_style()


def count(y: np.ndarray, method: str = "likelihood", **options: object) -> tuple:
    """Return the library's count, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = ss.count_exponents(y, method=method, **options)
    return found, " ".join(str(warning.message) for warning in caught)


def count_aloud(y: np.ndarray, **options: object) -> ss.scaling.ExponentCount:
    """Return the library's count, and print its warnings."""
    found, said = count(y, **options)
    if said:
        print(textwrap.fill(f"Warning: {said}", 80))
    return found


def bounds(events: np.ndarray) -> tuple[float, float]:
    """Return the exact 95% interval for the chance of an event."""
    return stats.binomtest(int(events.sum()), events.size).proportion_ci()


def rate(events: np.ndarray) -> str:
    """Write how often something happened, with its interval."""
    low, high = bounds(events)
    return f"{events.mean():.2f} ({low:.2f}-{high:.2f})"


# %% tags=["given"]
SCENARIOS = {
    1: (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    2: (0.6, 0.6, 0.6, 0.8, 0.8, 0.8),
    3: (0.4, 0.4, 0.6, 0.6, 0.8, 0.8),
    4: (0.4, 0.6, 0.6, 0.6, 0.8, 0.8),
}

# %%
M, H = 6, np.array(SCENARIOS[3])
sources = ss.mixed_fbm(H, 2**16, correlation=0.5, rng=rng)
mixings = rng.standard_normal((5, M, M))
theirs = [ss.estimate_exponents(W @ sources, octaves=(8, 11)) for W in mixings]
ours = [ss.count_exponents(W @ sources, method="likelihood") for W in mixings]

# %% tags=["hide-input"] mystnb={"image": {"alt": "Sorted exponents of the same sources under five mixings. The eigenvalue estimates give five different curves. The five likelihood fits coincide, and follow the three true levels."}, "figure": {"caption": "The same sources under five mixings. The eigenvalues give five answers. The right panel has five curves too, one on top of another.", "name": "fig-five-mixings"}}
ranks = np.arange(1, M + 1)
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.8))
for ax, name, fits in zip(
    axes, ["eigenvalues, octaves 8-11", "likelihood"], [theirs, ours], strict=True
):
    ax.step(ranks, H, where="mid", label="truth", **plots.TRUTH)
    ax.plot(ranks, np.transpose([found.hurst for found in fits]), "o-", alpha=0.7)
    ax.set(title=name, xlabel="rank $m$", xticks=ranks)
axes[0].set_ylabel("exponent")
axes[1].legend()
plt.show()

# %% [markdown]
# So it can. We build that count, and find out what it assumes. Then we try our versions of the later
# tests of Lucas and colleagues, and compare all the counts on the same draws. You need the chapters on
# [wavelets](15_wavelets.py) and [counting](16_counting.py), and the multivariate normal law.
#
# (sec-likelihood-count)=
# ## Fit the mixing too
#
# The wavelet spectrum $S_j$ is the mean of $D_{j,k} D_{j,k}^\top$ over the $n_j$ coefficient vectors of
# octave $j$. We [know its mean](15_wavelets.py):
#
# $$\mathbb{E} S_j = W A^j B A^j W^\top , \qquad A = \operatorname{diag}(2^{H_m + 1/2}) ,$$
#
# where $B$ is the covariance of the sources' coefficients at octave 0. The eigenvalues of this matrix
# follow power laws only at very coarse octaves. The formula itself holds as soon as we are past the
# bend that sampling gives the first octaves. So we fit it whole, with $H$, $B$ and the *unmixing*
# $V = W^{-1}$ all unknown.
# Frecon et al. (2016) fit the mixing in this way for two channels, and Abry, Didier and Li (2016)
# estimate it for independent sources. Our part is to tie exponents in the fit, and so to count them.
#
# The fit needs only each octave's spectrum, and its number of coefficients.

# %% tags=["given"]
OCTAVES = np.arange(3, 12)


def summarise(y: np.ndarray) -> tuple:
    details = ss.wavelet_coefficients(y)
    n_j = np.array([details[j].shape[1] for j in OCTAVES])
    products = np.array([details[j] @ details[j].T for j in OCTAVES])
    return products / n_j[:, None, None], n_j


# %% [markdown]
# As in [the last chapter](17_unknown_number.py), the *likelihood* of some parameters is the density
# that they give to the data. Minus twice its logarithm is the *deviance*, and the best fit has the
# least. We compute it as if the $D_{j,k}$ were independent, which they nearly are. Whittle (1953)
# treated Fourier coefficients so, and this is a *wavelet Whittle likelihood*.
#
# :::{prf:proposition} The deviance
# :label: prop-count-deviance
# Let $N = \sum_j n_j$ count the coefficient vectors, and let $\bar\jmath = \sum_j n_j \, j / N$ be
# the mean octave. If the $D_{j,k}$ are independent and normal, with mean 0 and covariance
# $W A^j B A^j W^\top$, and if they span all $M$ dimensions, then the least deviance over positive
# definite $B$ is, up to a constant,
#
# $$ \mathcal{D}(H, V) = N \left( \ln \det P - 2 \ln |\det V| \right), $$
#
# $$ P = \sum_j \frac{n_j}{N} A^{\bar\jmath - j} V S_j V^\top A^{\bar\jmath - j} . $$
# :::
#
# ::::{admonition} Proof of the formula
# :class: dropdown
#
# :::{prf:proof}
# Write the covariance as $C_j = W A^{j - \bar\jmath} \tilde B A^{j - \bar\jmath} W^\top$, where
# $\tilde B = A^{\bar\jmath} B A^{\bar\jmath}$ is as free as $B$. By the normal density, the deviance is
# $\sum_j n_j (\ln \det C_j + \operatorname{tr} C_j^{-1} S_j)$ plus a constant. As
# $\sum_j n_j (j - \bar\jmath) = 0$, the determinants of $A$ cancel, which leaves
# $N (\ln \det \tilde B - 2 \ln |\det V| + \operatorname{tr} \tilde B^{-1} P)$. If $\lambda_m$ are the
# eigenvalues of $\tilde B^{-1} P$, then $\ln \det \tilde B + \operatorname{tr} \tilde B^{-1} P$ is
# $\ln \det P + \sum_m (\lambda_m - \ln \lambda_m)$. That is least when all $\lambda_m = 1$, at
# $\tilde B = P$.
# :::
# ::::
#
# In words: unmix, divide each source by its power law, and pool the octaves into one covariance
# matrix $P$. Its determinant measures the volume of the pooled cloud of coefficients. The best $H$
# and $V$ make that as small as they can, and the term in $\det V$ stops $V$ from simply shrinking
# everything.


# %% tags=["given"]
def deviance(h: np.ndarray, V: np.ndarray, S: np.ndarray, n_j: np.ndarray) -> float:
    mean_octave = np.average(OCTAVES, weights=n_j)
    shrink = 2.0 ** np.outer(mean_octave - OCTAVES, h + 0.5)
    filters = shrink[:, :, None] * V  # one matrix an octave
    P = np.average(filters @ S @ filters.swapaxes(1, 2), axis=0, weights=n_j)
    return n_j.sum() * (np.linalg.slogdet(P)[1] - 2 * np.linalg.slogdet(V)[1])


# %% [markdown]
# The library minimises this, with the exponents *tied*: equal within each cluster. Here is its fit to
# the first mixing.

# %%
W = mixings[0]
y = W @ sources
fit = ss.count_exponents(y, method="likelihood")
print("clusters: ", fit.labels)
print("exponents:", fit.hurst.round(2))

# %% [markdown] tags=["note"]
# **Fine print: the same fit, by a general optimiser**
#
# We tie the exponents in the clusters that the library chose, and hand our `deviance` to a general
# optimiser, which starts from the truth. The library never saw the truth, and should reach the same
# minimum. Its own search is in `lib/selfsim/scaling/_search.py`.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The two fits differ by far less than a standard error.", "name": "tab-deviance-by-hand"}}
S, n_j = summarise(y)
V = np.linalg.inv(W)


def tied(x: np.ndarray) -> float:
    """Take x to hold the entries of V W, and then one exponent for each cluster."""
    return deviance(x[M * M :][fit.labels], x[: M * M].reshape(M, M) @ V, S, n_j)


start = np.bincount(fit.labels, H) / np.bincount(fit.labels)
best = optimize.minimize(tied, np.append(np.eye(M), start), tol=0.05)
by_hand = best.x[M * M :][fit.labels]
pd.DataFrame(
    [H, by_hand, fit.hurst, fit.standard_errors],
    ["truth", "by hand", "library", "standard error"],
    ranks,
).map("{:.3f}".format)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: a general optimiser reaches the same minimum, on the same octaves"}
assert fit.octaves == (3, 11)  # the likelihood's default
assert abs(deviance(fit.hurst, fit.unmixing, S, n_j) - best.fun) < 1
assert (np.abs(by_hand - fit.hurst) < fit.standard_errors).all()

# %% [markdown]
# ## Why the mixing drops out
#
# Turn the mixing slowly, from none at all to our first Gaussian one: use $(1 - t) I + t W$. Watch
# which estimates move.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "As the mixing turns, the eigenvalues shift and bend (left), and their slopes over the grey octaves wander (orange, right). The likelihood's exponents (blue) stay put.", "name": "fig-mixing-turns"}}
TURNS = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1]
turned = {}
for t in TURNS:
    seen = ((1 - t) * np.eye(M) + t * W) @ sources
    turned[t] = (
        np.log2(np.linalg.eigvalsh(summarise(seen)[0])),
        ss.estimate_exponents(seen, octaves=(8, 11)).hurst,
        ss.count_exponents(seen, method="likelihood").hurst,
    )
logs, by_eigenvalues, by_likelihood = map(np.array, zip(*turned.values(), strict=True))

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3.1))
left.axvspan(8, 11, color="0.92")
left.set(xlabel="octave", ylabel=r"$\log_2$ eigenvalue", xlim=(2.5, 11.5))
left.set(ylim=(logs.min() - 1, logs.max() + 1), xticks=OCTAVES[::2])
right.step(ranks, H, where="mid", label="truth", **plots.TRUTH)
right.set(xlabel="rank $m$", ylabel="exponent", xticks=ranks)
right.set(xlim=(0.7, 6.3), ylim=(by_eigenvalues.min() - 0.08, 0.9))


def draw(t: float) -> str:
    left.plot(OCTAVES, turned[t][0], ".-", **plots.DATA)
    right.plot(ranks, turned[t][1], "s-", color="C1", label="eigenvalues")
    right.plot(ranks, turned[t][2], "o", color="C0", markersize=7, label="likelihood")
    right.legend(loc="lower right", labelspacing=0.2)
    one, other = (abs(turned[t][k] - turned[0][k]).max() for k in (1, 2))
    return f"Largest move from t = 0: eigenvalues {one:.3f}, likelihood {other:.3f}."


explore(
    fig,
    draw,
    {"t": TURNS},
    start={"t": 1},
    alt="A log-scale diagram, and two sets of estimated exponents, as the mixing changes.",
)

# %% [markdown]
# The reason is short. Whatever the mixing does, the fit is free to undo.
#
# :::{prf:proposition} The fit ignores the mixing
# :label: prop-count-invariance
# Replace the channels $Y$ by $G Y$, for any invertible $G$. Then $\mathcal{D}(H, V G^{-1})$ on the new
# channels is $\mathcal{D}(H, V) + 2 N \ln |\det G|$ on the old. So the best exponents, with or without
# ties, stay the same, and so does the difference between the least deviances of any two models.
# :::
#
# :::{prf:proof}
# The transform is linear, so $S_j$ becomes $G S_j G^\top$, and $V G^{-1}$ gives the same $P$ as before.
# The term $-2 N \ln |\det V|$ grows by $2 N \ln |\det G|$, which depends on no parameter. As $V$ runs
# over the invertible matrices, so does $V G^{-1}$.
# :::
#
# The proposition speaks of exact minima, and a numerical search might still depend on $G$. So the library
# starts its search in coordinates that are themselves the same for any mixing.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the identity holds; our exponents move by under 0.0001, the eigenvalues' by over 0.01"}
G = mixings[1]
shift = deviance(H, V @ np.linalg.inv(G), G @ S @ G.T, n_j) - deviance(H, V, S, n_j)
np.testing.assert_allclose(shift / n_j.sum(), 2 * np.linalg.slogdet(G)[1], atol=1e-4)

for steady, moving in [
    ([found.hurst for found in ours], [found.hurst for found in theirs]),
    (by_likelihood, by_eigenvalues),
]:
    assert np.ptp(steady, axis=0).max() < 1e-4 and np.ptp(moving, axis=0).max() > 1e-2

# %% [markdown]
# ## The unmixing
#
# The fit also returns $\hat V$. Its row $m$ is a combination of the channels that has the exponent
# $\hat H_m$. In a simulation we can see what each row holds, for $\hat V Y = (\hat V W) X$.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Two six by six grids of the sources' weights. In the channels the weights are scattered everywhere. In the unmixed rows they gather in three blocks of two along the diagonal."}, "figure": {"caption": "A channel draws on sources of every exponent. An unmixed row draws mainly on one cluster.", "name": "fig-unmixing"}}
fig, axes = plt.subplots(1, 2, figsize=(7, 3))
for ax, name, weights in zip(
    axes, ["channel", "unmixed row"], [W, fit.unmixing @ W], strict=True
):
    shares = weights**2 / (weights**2).sum(axis=1, keepdims=True)
    image = ax.imshow(shares, vmin=0, vmax=1, cmap="Blues")
    ax.set_xticks(range(M), H)
    ax.set_yticks(range(M), ranks)
    ax.set(xlabel="source, by its exponent", ylabel=name)
    ax.grid(False)
fig.colorbar(image, ax=axes, label="share of squared weights")
plt.show()

# %% [markdown]
# Within a cluster the sources stay blended, and no method could part them: any blend of fBm with one
# exponent is an fBm with that exponent. For the same reason, a row's scale and sign mean nothing.
# Taken one at a time, the unmixed rows show the exponents that the channels hide.

# %%
alone = partial(ss.estimate_exponents, octaves=(4, 10), method="channels")
of_channels = np.sort(alone(y).hurst)
of_rows = np.sort(alone(fit.unmixing @ y).hurst)
print("channels:    ", of_channels.round(2))
print("unmixed rows:", of_rows.round(2))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the unmixed rows are nearer the true exponents"}
assert np.abs(of_rows - H).mean() < np.abs(of_channels - H).mean()

# %% [markdown]
# ## How many ties can we afford?
#
# More clusters always fit better, so each must pay a penalty. The last chapter's was the BIC of
# Schwarz (1978). Here we take it from the *likelihood-ratio test*. The theorem of Wilks (1938) says that,
# in a smooth model with much data, imposing $q$ true constraints
# raises the least deviance by about a $\chi^2_q$ variable: a sum of $q$ squared standard normals.
#
# Let us count the constraints. The *free* model has $M$ exponents, and $M^2 - M$ parameters in $V$, as
# the scale of each row is lost in $B$. With $\kappa$ clusters of sizes $m_1, \dots, m_\kappa$ there are
# $\kappa$ exponents, and each cluster's whole $m_k \times m_k$ blend is lost in $B$, which leaves
# $M^2 - \sum_k m_k^2$ parameters in $V$. The difference is $q = \sum_k m_k^2 - \kappa$.
#
# :::{prf:algorithm} Our likelihood count
# :label: alg-likelihood-count
# :nonumber:
# **Input:** $M$ channels, the octaves, a level $\alpha$.
#
# 1. Fit the free model.
# 2. For $\kappa = 1, 2, \dots$, cut the sorted exponents into $\kappa$ clusters at wide gaps, in a few
#    ways, and fit each.
# 3. Give each fit a p-value: the chance that $\chi^2_q$ exceeds its rise in deviance over the free model.
# 4. Stop at the first $\kappa$ whose best p-value is at least $\alpha$.
#
# **Output:** that fit's labels, exponents and unmixing.
# :::
#
# Here are the p-values for our recording.

# %%
for clusters, p in enumerate(fit.p_values, 1):
    print(f"{clusters} cluster(s): p = {p:.2g}")

# %% [markdown]
# :::{admonition} Fine print: coefficients that are not quite independent
# :class: dropdown
# Neighbouring coefficients are a little correlated, so they tell less than $N$ independent ones. The
# library therefore replaces $N$ by the *effective number* $N / (1 + 2 \sum_{k=1}^3 \rho(k)^2)$, where
# $\rho$ is their autocorrelation at the finest octave. The variance of a mean of squares grows by about
# that factor.
# :::
#
# :::{prf:remark} This is a heuristic
# :label: rem-wilks-heuristic
# Wilks's theorem needs the larger model's parameters to be *identified* at the truth: no other
# values may give the data the same law. Ours are not: where exponents tie, the blend within their
# cluster can be anything. So we have no theorem that the test keeps its level, and must measure it.
# :::
#
# A *false alarm* is a count above the truth. We try other exponents, numbers of channels and lengths, at
# $\alpha = 0.05$ and the default octaves. A rate comes with its exact 95% confidence interval
# (Clopper and Pearson, 1934).


# %% tags=["hide-input"] mystnb={"table": {"caption": "In 80 runs of each case, false alarms are rare.", "name": "tab-count-alarms"}}
def alarm(h: list[float], power: int, rng: np.random.Generator) -> dict:
    w = rng.standard_normal((len(h), len(h)))
    found, said = count(ss.mixed_fbm(h, 2**power, correlation=0.3, mixing=w, rng=rng))
    return {"count": found.n_clusters, "warned": bool(said)}


MANY, rows, pooled = 5 * RUNS, {}, []
for name, h, power in [
    ("2 at 0.2", [0.2] * 2, 13),
    ("3 at 0.5", [0.5] * 3, 10),
    ("8 at 0.9", [0.9] * 8, 12),
    ("2 at 0.3, 1 at 0.7", [0.3, 0.3, 0.7], 13),
]:
    runs = studies.monte_carlo(partial(alarm, h, power), MANY, rng=rng)
    alarms = runs["count"] > len(set(h))
    pooled.extend(alarms)
    rows[name] = [2**power, rate(alarms), rate(runs["warned"])]
rows["all four"] = ["", rate(np.array(pooled)), ""]
pd.DataFrame(rows, ["length", "false alarms", "warned"]).T.rename_axis(
    columns="sources"
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: over all four cases, the whole interval lies below $2 \\alpha$"}
assert bounds(np.array(pooled))[1] < 0.1

# %% [markdown]
# Each case alone has too few runs to pin its rate down, and [the performance
# page](../book/performance.md) has more. With many tied sources the test is cautious. A likely reason is
# that $q$ counts parameters which, near a tie, hardly move the spectra, and so gain less deviance than
# they are charged. The price of caution is that close exponents get merged. On the shortest series
# the library warns of that every time.
#
# (sec-count-assumes)=
# ## What ours assumes
#
# The likelihood trusts the power law down to its finest octave, which holds half of its coefficients.
# Real sensors add noise, and white noise has a flat spectrum, so it shows first at the finest octaves.
# {prf:ref}`prop-count-invariance` does not protect us, as this noise comes after the mixing.
#
# Take three channels that share one exponent, 0.8, and give each a different amount of noise. Its size
# is in units of a source's step. (`count_aloud` calls `ss.count_exponents`, and prints any warning.)

# %%
clean = ss.mixed_fbm([0.8] * 3, 2**14, mixing=np.eye(3) + 0.3, rng=rng)
recorded = clean + [[0.5], [2], [5]] * rng.standard_normal(clean.shape)
plain = count_aloud(recorded, method="likelihood")
print("exponents:", plain.hurst.round(2))

# %% [markdown]
# The noise drags the one exponent down, and splits it. But the count knows that something is wrong. It
# compares its deviance with that of a model which gives every octave a spectrum of its own. The p-value of that
# test is `fit_p_value`, and below 0.001 it warns.
#
# The remedy that it names, `method="robust"`, puts the noise into the model.
# [A later chapter](#sec-robust-count) explains how, and tries it where the exponents do differ.

# %%
robust = count_aloud(recorded, method="robust")
print("exponents:", robust.hurst.round(2))
print(f"fit_p_value: {robust.fit_p_value:.2g}, against {plain.fit_p_value:.1g}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the plain count invents an exponent and fails its test; the robust one is near 0.8"}
assert plain.n_clusters > 1 and plain.fit_p_value < 0.001 and plain.hurst[0] < 0.7
assert (abs(robust.hurst - 0.8) < 5 * robust.standard_errors).all()

# %% [markdown]
# Can we rely on the warning, and on the remedy? We repeat this under Gaussian mixings, with one size of
# noise on all three channels. The right count is always 1.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
NOISES = (0.03, 0.1, 0.3, 1, 3)
RIVALS = [("likelihood", 3), ("likelihood", 6), ("half-normal", 6), ("robust", 3)]


def noisy(rng: np.random.Generator) -> dict:
    z = ss.mixed_fbm([0.8] * 3, 2**14, mixing=rng.standard_normal((3, 3)), rng=rng)
    noise = rng.standard_normal(z.shape)
    fits = [
        count(z + size * noise, method, octaves=(j, 9), n_resamples=100, rng=rng)
        for method, j in RIVALS
        for size in NOISES
    ]
    return {
        "alarm": np.reshape([found.n_clusters > 1 for found, _ in fits], (4, -1)),
        "warned": np.reshape([bool(said) for _, said in fits], (4, -1)),
        "misfit": np.reshape(["do not fit" in said for _, said in fits], (4, -1)),
    }


noise_runs = studies.monte_carlo(noisy, RUNS, rng=rng)
fine = noise_runs["alarm"][:, 0]
misfit, silent = fine & noise_runs["misfit"][:, 0], fine & ~noise_runs["warned"][:, 0]

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: the share of runs with a false alarm against the size of the noise. For the likelihood on fine octaves it climbs to 1. On coarse octaves, and for the robust count, it stays low. Right: most of the likelihood's false alarms come with a warning of misfit."}, "figure": {"caption": "Left: noise makes the likelihood invent exponents, above all on fine octaves. The robust count resists, on the same octaves. The dashed line is $\\alpha$. Right: most of the blue curve's false alarms come with a warning.", "name": "fig-noise-alarms"}}
fig, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(7, 3.8))
for k, (method, j) in enumerate(RIVALS):
    look = {"marker": "os^D"[k], "label": f"{method}, octaves {j}-9"}
    plots.band(NOISES, noise_runs["alarm"][:, k], ax=left, **look)
left.axhline(0.05, **plots.TRUTH)
left.set(xscale="log", ylabel="share with a false alarm", ylim=(-0.03, 1.03))
left.set_xticks(NOISES, NOISES)
left.minorticks_off()
below = np.zeros(len(NOISES))
for label, events, colour in [
    ("warned of misfit", misfit, "C0"),
    ("another warning", fine & ~misfit & ~silent, "C5"),
    ("no warning", silent, "C4"),
]:
    shares = events.mean(axis=0)
    right.bar(list(map(str, NOISES)), shares, bottom=below, color=colour, label=label)
    below += shares
for ax in (left, right):
    ax.set_xlabel("size of the noise")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), labelspacing=0.2)
plt.show()
print(f"Of the blue curve's {fine.sum()} false alarms, {silent.sum()} had no warning.")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the plain fit on fine octaves errs most, and mostly warns; the robust one seldom errs"}
others = noise_runs["alarm"][:, 1:].mean(axis=(0, 2))
assert fine[:, -1].mean() > 0.5 and fine.mean() > others.max()
assert misfit[:, -1].mean() > 0.75 and misfit.sum() > fine.sum() / 2


def robust_rate(rng: np.random.Generator) -> float:
    z = ss.mixed_fbm([0.8] * 3, 2**14, mixing=rng.standard_normal((3, 3)), rng=rng)
    noise = rng.standard_normal(z.shape)
    fits = [count(z + size * noise, "robust", octaves=(3, 9))[0] for size in NOISES]
    return np.mean([found.n_clusters > 1 for found in fits])


# One run's alarms come together, so the figure's runs are too few to bound their rate.
more = studies.monte_carlo(robust_rate, 3 * RUNS, rng=np.random.default_rng([SEED, 1]))
robust_alarms = np.append(noise_runs["alarm"][:, 3].mean(axis=1), more)
assert robust_alarms.mean() + 2 * stats.sem(robust_alarms) < 0.25

# %% [markdown]
# Noise smaller than one step is enough to invent an exponent. A Gaussian mixing tends to leave some
# combination of the channels with little signal, and there the noise dominates. The test of fit catches
# loud noise, but faint noise can add an exponent and still pass. So on real data use
# `method="robust"`, and look at `plots.log_scale_diagram` too.
#
# (sec-later-tests)=
# ## The authors' later tests
#
# Lucas et al. (2022, Section 5) end on two questions. Would tests on all $M (M - 1) / 2$ pairs do better
# than tests on neighbours? And what if there are many components? The authors went on to propose
# further tests. We add their earlier test that all exponents are equal.
#
# All are in their toolbox, `charlesglucas/ofbm_tools`. We have read that code, but not the later papers.
# **Our versions differ from it**, in ways that the folded notes name, so the scores below judge ours and
# not theirs.
#
# Each test starts from the eigenvalue estimates $\hat H_m$ and their block bootstrap. We illustrate
# them in the easy case, on the sources before any mixing (*unmixed*, from here on), at octaves 6 to 11.

# %%
easy = {"octaves": (6, 11), "rng": SEED}  # the same resamples for every test
bootstrap = ss.bootstrap_exponents(sources, **easy)
estimates, stars = bootstrap.hurst, bootstrap.resamples

# %% [markdown]
# ### Are all exponents equal?
#
# :::{prf:definition} The chi-squared test of equality
# :label: def-equality-test
# Let $\delta$ be the vector of the $M - 1$ gaps between the estimates, and $\Sigma^*$ the covariance of
# the same differences over the resamples. Reject equality if $T = \delta^\top (\Sigma^*)^{-1} \delta$
# is large for a $\chi^2_{M-1}$ variable.
# :::
#
# If $\delta$ were normal with mean 0 and covariance $\Sigma^*$, then $(\Sigma^*)^{-1/2} \delta$ would be
# standard normal, and $T$ its squared length. Sorting does no harm here, since any $M - 1$ linearly
# independent differences give the same $T$.

# %%
gaps = np.diff(estimates)
T = gaps @ np.linalg.solve(np.cov(np.diff(stars).T), gaps)
test = ss.equality_test(sources, **easy)
print(f"T = {T:.0f} by hand, and {test.statistic:.0f} by the library")
print(f"5% of chance values pass {stats.chi2.isf(0.05, M - 1):.1f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the statistic and its p-value are the library's"}
np.testing.assert_allclose([T, stats.chi2.sf(T, M - 1)], [test.statistic, test.p_value])

# %% [markdown]
# How often does it reject in Scenario 1, where it should not, and in Scenario 2, where it should?
# The second rate is its *power*.


# %% tags=["hide-input"] mystnb={"table": {"caption": "The share of runs that reject. Without mixing, false alarms are near 0.05. A Gaussian mixing raises them, and lowers the power.", "name": "tab-equality-test"}}
def rejections(h: tuple, rng: np.random.Generator) -> list[bool]:
    x = ss.mixed_fbm(
        h, 2**12, correlation=0.5, mixing=np.diag(16 ** np.array(h)), rng=rng
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "An exponent is estimated")  # just above 1
        return [
            ss.equality_test(z, octaves=(4, 7), n_resamples=200, rng=rng).p_value < 0.05
            for z in (x, rng.standard_normal((M, M)) @ x)
        ]


level = studies.monte_carlo(partial(rejections, SCENARIOS[1]), 5 * MANY, rng=rng)
power = studies.monte_carlo(partial(rejections, SCENARIOS[2]), MANY, rng=rng)
pd.DataFrame(
    {"Scenario 1": map(rate, level.T), "Scenario 2": map(rate, power.T)},
    ["unmixed", "Gaussian mixing"],
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: false alarms are under 0.12 unmixed and over 0.05 mixed; unmixed, the power is over a half"}
assert bounds(level[:, 0])[1] < 0.12
assert bounds(level[:, 1])[0] > 0.05 and power[:, 0].mean() > 0.5

# %% [markdown]
# :::{admonition} Fine print: the authors' statistic, and our short cut
# :class: dropdown
# The authors' [`BSChi2test.m`](https://github.com/charlesglucas/ofbm_tools/blob/03b986d/include/BSChi2test.m)
# (commit 03b986d) subtracts the plain mean from the $M$ estimates, and weighs the rest by the inverse of
# their $M \times M$ bootstrap covariance. Our $T$ is the least value of that form over all constants
# that one might subtract, so on the same resamples their test rejects whenever ours does.
#
# To save time, the table draws only every 16th sample of the sources, which by self-similarity is a
# short path times $16^H$. Octaves 8 to 11 then become 4 to 7.
# :::
#
# ### A folded-normal scale
#
# The half-normal test [made too many false cuts](16_counting.py), because centring the
# resamples makes their gaps too small. The *folded-normal* test does not centre. It models each gap
# of the sorted resamples as $|\mu + \sigma Z|$, with $Z$ standard normal, so that $\mu$ takes up
# any true difference. The fitted $\sigma$ then replaces the half-normal scale, and the rest is as
# before. The law is that of Leone, Nelson and Nottingham (1961).

# %%
half = ss.count_exponents(sources, method="half-normal", **easy)
folded = ss.count_exponents(sources, method="folded-normal", **easy)
print("half-normal scales:  ", half.scales.round(3))
print("folded-normal scales:", folded.scales.round(3))

# %% [markdown]
# The folded-normal scales are the larger, so this test cuts less readily.

# %% [markdown] tags=["note"]
# **Fine print: two ways to fit the folded normal**
#
# Our fit matches two moments: the mean, and the mean square $\mu^2 + \sigma^2$. The authors'
# [`FNparameter.m`](https://github.com/charlesglucas/ofbm_tools/blob/e45895b/include/FNparameter.m)
# (commit e45895b) fits by maximum likelihood. That fit matches the mean square too, which leaves a search
# over $\mu$ alone. We show both.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The five gaps and their scales. By either fit, the folded-normal scales are larger than the half-normal ones.", "name": "tab-folded-scales"}}
star_gaps = np.diff(np.sort(stars))


def likeliest_scale(values: np.ndarray) -> float:
    size = np.sqrt(np.mean(values**2))
    mus = np.linspace(0, size, 1000, endpoint=False)
    sigmas = np.sqrt(size**2 - mus**2)
    logs = stats.foldnorm.logpdf(values[:, None], mus / sigmas, scale=sigmas)
    return sigmas[logs.sum(axis=0).argmax()]


pd.DataFrame(
    [gaps, half.scales, folded.scales, [likeliest_scale(g) for g in star_gaps.T]],
    ["gap", "half-normal scale", "folded, by moments", "folded, by likelihood"],
    ranks[:-1],
).map("{:.3f}".format)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the fit matches both moments of the two true gaps, and its scales are larger on average"}
mu = np.sqrt((star_gaps**2).mean(axis=0) - folded.scales**2)
means = stats.foldnorm.mean(mu / folded.scales, scale=folded.scales)
np.testing.assert_allclose(means[[1, 3]], star_gaps.mean(axis=0)[[1, 3]], rtol=1e-3)
assert folded.scales.mean() > half.scales.mean()

# %% [markdown]
# ### All pairs
#
# The *all-pairs* count divides each difference $\hat H_b - \hat H_a$ by its bootstrap standard error, and
# reads a p-value from the normal law.

# %%
a, b = np.triu_indices(M, 1)  # every pair
errors = (stars[:, b] - stars[:, a]).std(axis=0, ddof=1)
p = 2 * stats.norm.sf((estimates[b] - estimates[a]) / errors)

# %% [markdown]
# The answers may conflict: $a$ may pass for $b$, and $b$ for $c$, but not $a$ for $c$. *Spectral
# clustering* settles that. Join each two exponents by an *affinity* between 0 and 1, and let a random
# walk step among them in proportion to it. Our affinity is 1 for a pair that the step-up rule accepts.
# For a rejected pair it is the least level that would still reject it, divided by $\alpha$.

# %%
affinity = np.eye(M)
affinity[a, b] = np.minimum(1, stats.false_discovery_control(p) / 0.05)
affinity[b, a] = affinity[a, b]
walk = affinity / affinity.sum(axis=1, keepdims=True)

# %% [markdown]
# If the exponents fall into $\kappa$ unconnected groups, the walk's matrix has the eigenvalue 1 just
# $\kappa$ times. So the count is the number of eigenvalues before the widest drop, the *eigengap*, and
# their eigenvectors give the groups (von Luxburg, 2007).

# %% tags=["hide-input"] mystnb={"image": {"alt": "The affinity of six exponents forms three blocks of two. Three eigenvalues of its random walk are near 1, and the other three near 0."}, "figure": {"caption": "Each blue block of the affinity traps the walk, and gives it one eigenvalue near 1.", "name": "fig-all-pairs"}}
eigenvalues = np.sort(np.linalg.eigvals(walk).real)[::-1]
fig, axes = plt.subplots(1, 2, figsize=(7, 2.8))
image = axes[0].imshow(affinity, vmin=0, cmap="Blues", extent=(0.5, 6.5, 6.5, 0.5))
axes[0].set(xlabel="rank $b$", ylabel="rank $a$", xticks=ranks, yticks=ranks)
axes[0].grid(False)
fig.colorbar(image, label="affinity")
axes[1].plot(ranks, eigenvalues, "o", markersize=7)
axes[1].set(xlabel="index", ylabel="eigenvalue of the walk", xticks=ranks)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the p-values and the count are the library's"}
pairs = ss.count_exponents(sources, method="all-pairs", **easy)
np.testing.assert_allclose(p, pairs.p_values[a, b])
assert np.diff(eigenvalues, append=0).argmin() + 1 == pairs.n_clusters

# %% [markdown]
# :::{admonition} Fine print: the authors' affinity
# :class: dropdown
# The affinity above is our choice, and we group the eigenvectors' rows hierarchically. The authors'
# [`demo_testsClustering.m`](https://github.com/charlesglucas/ofbm_tools/blob/7dab6e3/examples/demo_testsClustering.m)
# (commit 7dab6e3) takes the p-values themselves as affinities, and lets the walk never stay put. It
# first cuts off as many exponents as differ significantly from all the others, and it groups by
# $k$-means.
# :::
#
# (sec-many-components)=
# ### Many components: the dip
#
# Among 64 estimates every gap is tiny, but there are enough of them for a histogram. One exponent should
# give it one mode, and several exponents several.
#
# :::{prf:definition} The dip test
# :label: def-dip-test
# A law is *unimodal* if its distribution function is convex up to some point, and concave after it.
# The *dip* of a sample (Hartigan and Hartigan, 1985) is the least, over unimodal laws, of the largest distance
# between their distribution function and the sample's. The test rejects when the dip of the $\hat H_m$ is
# large among the dips of the centred resamples.
# :::
#
# To count, we use a rule of our own. While the dip test rejects, cut at the widest gap that leaves three
# exponents or more on each side, and test each part again. This is `method="dip"`.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
CROWDS = {
    "one": ([0.6] * 64, False),
    "two": ([0.4] * 32 + [0.7] * 32, False),
    "three": ([0.2] * 21 + [0.5] * 22 + [0.8] * 21, False),
    "two, Gaussian mixing": ([0.4] * 32 + [0.7] * 32, True),
}


def modes(h: list[float], mixed: bool, rng: np.random.Generator) -> dict:
    w = rng.standard_normal((64, 64)) if mixed else None
    z = ss.mixed_fbm(h, 2**14, mixing=w, rng=rng)
    found, said = count(z, "dip", n_resamples=39, rng=rng)
    return {"hurst": found.hurst, "count": found.n_clusters, "warned": bool(said)}


crowds = {
    name: studies.monte_carlo(partial(modes, *case), RUNS // 4, rng=rng)
    for name, case in CROWDS.items()
}

# %% tags=["hide-input"] mystnb={"image": {"alt": "Histograms of 64 estimates in four cases. Unmixed sources with one, two and three exponents give one, two and three modes. Two exponents under a Gaussian mixing run together into a broad heap."}, "figure": {"caption": "One run of each case, under the counts of all four runs. Without mixing the modes stand apart, if a little off the dashed truths. A Gaussian mixing smears two modes together.", "name": "fig-many-modes"}}
fig, axes = plt.subplots(2, 2, sharex=True, figsize=(7, 4.4))
for ax, (name, runs) in zip(axes.flat, crowds.items(), strict=True):
    ax.hist(runs["hurst"][0], np.arange(0.1, 0.91, 0.02))
    for value in set(CROWDS[name][0]):
        ax.axvline(value, **plots.TRUTH)
    ax.set_title(f"{name}\ncounts: {', '.join(map(str, runs['count']))}")
    ax.yaxis.get_major_locator().set_params(integer=True)
fig.supxlabel("estimated exponent")
fig.supylabel("number of estimates")
plt.show()
print("Runs with a warning:", sum(runs["warned"].sum() for runs in crowds.values()))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: no unmixed mode is missed, and mixing more than halves the widest gap"}
widest = {name: np.diff(runs["hurst"]).max(axis=1) for name, runs in crowds.items()}
assert (crowds["two"]["count"] >= 2).all() and (crowds["three"]["count"] >= 3).all()
assert widest["two"].mean() > 2 * widest["two, Gaussian mixing"].mean()

# %% [markdown]
# In these four runs the count misses no unmixed mode, though each part that it tests again is one more
# chance of a false cut. The mixing closes the gap that it needs. So few runs illustrate the method, and do
# not measure how often it is right.
# Our likelihood is no help here: a step of its fit costs $M^6$ operations, and the library stops at 32
# channels.
#
# :::{admonition} Fine print: the authors' dip test, and our settings
# :class: dropdown
# We centre each exponent on its mean over the resamples, as for the half-normal test. The authors'
# [`BSdipTest.m`](https://github.com/charlesglucas/ofbm_tools/blob/03b986d/include/BSdipTest.m)
# (commit 03b986d) centres each resample on its own mean instead. To count, their
# [`demo_testsLargeDim.m`](https://github.com/charlesglucas/ofbm_tools/blob/03313f0/examples/demo_testsLargeDim.m)
# (commit 03313f0) uses another test of modes, that of Silverman (1981), and then $k$-means. We have not
# tried that.
#
# The bootstrap is costly at $M = 64$, so we take uncorrelated sources of $2^{14}$ samples, and 39
# resamples.
# :::
#
# (sec-all-counts)=
# ## All the counts, on the same draws
#
# Each run draws the sources and a fresh Gaussian mixing, and every method gets the same recordings. We
# score the labels by the [adjusted Rand index](16_counting.py) (ARI).
#
# The likelihood's default uses far more coefficients than octaves 8 to 11, which Lucas et al. (2022)
# use. To be fair, we give their half-normal count finer octaves too, and give ours theirs. To save time,
# the bootstrap counts get 100 resamples.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the contest is run and scored"}
ENTRIES = [  # the mixing, the method, and the finest octave; the coarsest is 11
    *[("Gaussian", "half-normal", j) for j in (8, 7, 6, 5)],
    *[("Gaussian", method, 6) for method in ("folded-normal", "all-pairs", "dip")],
    *[("Gaussian", "likelihood", j) for j in (8, 6, 3)],
    ("none", "half-normal", 8),
    *[("none", method, 6) for method in ("half-normal", "folded-normal", "all-pairs")],
]


def smooth(x: np.ndarray) -> np.ndarray:
    """Take the first four steps of the pyramid once, so that octave j becomes j - 4."""
    for _ in range(4):
        x = pywt.dwt(x, "sym3", "zero")[0][:, 2 : x.shape[1] // 2]
    return x


def trial(rng: np.random.Generator) -> dict:
    pool = np.repeat([0.4, 0.6, 0.8], [2, 3, 6])  # each scenario picks its six
    x = ss.mixed_fbm(pool, 2**16, correlation=0.5, rng=rng)
    short, fits = smooth(x), []
    for h in SCENARIOS.values():
        six = np.hstack(
            [np.flatnonzero(pool == v)[: h.count(v)] for v in sorted(set(h))]
        )
        mixed = {"none": np.eye(M), "Gaussian": rng.standard_normal((M, M))}
        for mixing, method, j in ENTRIES:
            z, octaves = (short, (j - 4, 7)) if j > 4 else (x, (j, 11))
            options = {"octaves": octaves, "n_resamples": 100, "rng": rng}
            fits.append(count(mixed[mixing] @ z[six], method, **options))
    return {
        "labels": np.reshape([found.labels for found, _ in fits], (4, -1, M)),
        "hurst": np.reshape([found.hurst for found, _ in fits], (4, -1, M)),
        "said": np.reshape([said for _, said in fits], (4, -1)),
    }


def adjusted_rand(truth: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Compare two labellings, along the last axis, by the pairs that each joins."""
    a, b = np.triu_indices(M, 1)  # every pair
    s, t = truth[..., a] == truth[..., b], labels[..., a] == labels[..., b]
    chance = s.mean(-1) * t.mean(-1)
    room = (s.mean(-1) + t.mean(-1)) / 2 - chance
    gain = (s & t).mean(-1) - chance
    return np.divide(gain, room, out=np.ones_like(gain), where=room > 0)


study = studies.monte_carlo(trial, RUNS, rng=rng)
truths = np.array(list(SCENARIOS.values()))[:, None]
ari = adjusted_rand(truths, study["labels"])  # by run, scenario and entry
cuts = np.diff(study["labels"]) != 0
false_share = (cuts & (np.diff(truths) == 0)).sum(axis=-1) / cuts.sum(axis=-1).clip(1)
fdr = false_share[:, 1:].mean(axis=1)
score = dict(zip(ENTRIES, ari[:, 1:].mean(axis=1).T, strict=True))
false_cuts = dict(zip(ENTRIES, fdr.T, strict=True))

# %% tags=["hide-input"] mystnb={"image": {"alt": "Adjusted Rand index against the finest octave used, under a Gaussian mixing. The half-normal count peaks near one half at octave 6 or 7. The likelihood count is about as low at octave 8, and climbs to 1 as finer octaves are added."}, "figure": {"caption": "Scenarios 2 to 4, under a Gaussian mixing. Only the likelihood can make use of the fine octaves, where most coefficients are.", "name": "fig-ari-against-octave"}}
fig, ax = plt.subplots(figsize=(5.5, 3.2))
for method, finest in {"likelihood": (3, 6, 8), "half-normal": (5, 6, 7, 8)}.items():
    runs = np.transpose([score["Gaussian", method, j] for j in finest])
    plots.band(finest, runs, marker="o", label=method)
ax.set(xlabel="finest octave used", ylabel="ARI", ylim=(0, 1.05))
ax.legend()
plt.show()

# %% [markdown]
# Finer octaves cut the eigenvalues' noise but add to their bias, so the half-normal count peaks early.
# On octaves 8 to 11 ours scores poorly too, and these runs are too few to rank the two there.
#
# Here is the whole field, with each count's [false discovery rate](16_counting.py) (FDR). We also run the
# bootstrap counts on the unmixed sources, which for them is the same as an orthogonal mixing.


# %% tags=["hide-input"] mystnb={"image": {"alt": "ARI and false discovery rate for each count. Under a Gaussian mixing only the likelihood on octaves 3 to 11 is near an ARI of 1. Without mixing, the folded-normal and all-pairs counts are near 1 too, with hardly any false discoveries."}, "figure": {"caption": "Each count and its octaves, averaged over Scenarios 2 to 4, with 95% intervals. Unmixed, the later tests mend most false cuts. Only the likelihood mends the mixing.", "name": "fig-all-counts"}}
def margin(runs: np.ndarray) -> float:
    return stats.t.isf(0.025, len(runs) - 1) * stats.sem(runs)


names = list(dict.fromkeys(f"{method} {j}-11" for _, method, j in ENTRIES))
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 4.2))
for ax, values in zip(axes, [score, false_cuts], strict=True):
    for k, label in enumerate(["Gaussian mixing", "unmixed"]):
        entries = [entry for entry in ENTRIES if (entry[0] == "none") == k]
        ax.errorbar(
            [values[entry].mean() for entry in entries],
            [names.index(f"{m} {j}-11") + 0.25 * k for _, m, j in entries],
            xerr=[margin(values[entry]) for entry in entries],
            fmt="os"[k],
            label=label,
        )
    ax.axhspan(len(names) - 3.5, len(names) - 0.5, color="0.92", zorder=0)
axes[0].set_yticks(range(len(names)), names)
axes[0].set(xlabel="ARI (higher is better)", ylim=(len(names) - 0.5, -0.5))
axes[1].set(xlabel="FDR (lower is better)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper right", ncols=2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: mixed, the default likelihood leads by far; unmixed, the later tests make fewer false cuts"}
whole, shifted = ss.wavelet_coefficients(y), ss.wavelet_coefficients(smooth(y))
for j in range(5, 12):  # the contest's short cut changes no coefficient
    np.testing.assert_allclose(shifted[j - 4], whole[j], atol=1e-6)

default = score["Gaussian", "likelihood", 3]
assert default.mean() > 0.9
for entry in ENTRIES:
    if entry[0] == "Gaussian" and (entry[1] != "likelihood" or entry[2] == 8):
        lead = default - score[entry]
        assert lead.mean() > max(0.4 - 4 * stats.sem(lead), 2 * stats.sem(lead))
for method in ("folded-normal", "all-pairs"):
    fewer = false_cuts["none", "half-normal", 6] - false_cuts["none", method, 6]
    assert fewer.mean() > 2 * stats.sem(fewer)

# %% [markdown]
# - **Under a Gaussian mixing**, the likelihood at its default octaves is nearly always right. None of our
#   bootstrap counts comes close, at any octaves that we tried. This mixing is harsher than
#   [the authors' own](#sec-count-mixing).
# - **Without mixing**, and at octaves 6 to 11, the folded-normal and all-pairs counts are very good. They
#   make far fewer false cuts than the half-normal one. But the folded-normal test compares only
#   neighbours, so the gain seems to come from a better scale, and not from more pairs.
# - **The dip** is for many components, and finds little among six.
#
# Why does the likelihood need so many octaves? On few, it can trade a difference between exponents
# against a change of unmixing, and it merges what it cannot tell apart. Where the exponents differ, its
# error on octaves 8 to 11 is larger than the eigenvalues'. Here is our first recording again.

# %%
weak = count_aloud(y, method="likelihood", octaves=(8, 11))
print("exponents:", weak.hurst.round(2))

# %% [markdown]
# The library warns when a standard error is large. It also warns when the fitted sources of different
# clusters are nearly the same signal, which is the mark of such a trade.

# %% [markdown] tags=["note"]
# **Fine print: the scores and the errors, scenario by scenario**
#
# In Scenario 1 the ARI is simply whether the count is 1. An interval of width zero means only that all
# runs agreed: sixteen successes in sixteen are consistent with a true rate of 0.8.
# [The performance page](../book/performance.md) gives the likelihood count's ARI, error and speed on
# many more runs.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The ARI in each scenario, and the FDR over Scenarios 2 to 4, with 95% intervals. An asterisk marks the unmixed sources.", "name": "tab-all-counts"}}
columns = {f"ARI {s}": ari[:, s - 1] for s in SCENARIOS} | {"FDR": fdr}
pd.DataFrame(
    {
        name: [f"{runs.mean():.2f}±{margin(runs):.2f}" for runs in values.T]
        for name, values in columns.items()
    },
    [f"{method} {j}-11" + "*" * (mixing == "none") for mixing, method, j in ENTRIES],
)

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The exponents' root mean square error (RMSE) under a Gaussian mixing, with two standard errors, and how many fits warned.", "name": "tab-count-rmse"}}
squares = ((study["hurst"] - truths) ** 2).mean(axis=-1)
rmse = np.sqrt(squares.mean(axis=0))
error = stats.sem(squares) / (2 * rmse)
rows = {}
for i, (mixing, method, j) in enumerate(ENTRIES):
    if (
        mixing == "Gaussian"
        and method in ("half-normal", "likelihood")
        and j in (3, 6, 8)
    ):
        cells = zip(rmse[:, i], 2 * error[:, i], strict=True)
        warned = f"{(study['said'][..., i] != '').sum()}/{4 * RUNS}"
        rows[f"{method} {j}-11"] = [*(f"{v:.3f}±{e:.3f}" for v, e in cells), warned]
pd.DataFrame(rows, [*(f"RMSE {s}" for s in SCENARIOS), "warned"]).T

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: on few octaves it warns; on the default ones its RMSE over the four scenarios is under 0.035"}
assert "weakly identified" in count(y, octaves=(8, 11))[1]
i = ENTRIES.index(("Gaussian", "likelihood", 3))
assert np.sqrt(squares[..., i].mean()) < 0.035

# %% [markdown]
# (sec-growing-channels)=
# ## When the channels grow with the length
#
# Lucas et al. (2022, Section 5) also ask what happens when the number of channels grows in proportion to
# the length. On fixed octaves, that fixes the *ratio* $M / n_{j_2}$ of channels to coefficients at the
# coarsest octave. The ratio sets how much [the eigenvalues repel](#sec-repulsion), and in their own study
# it is about 0.2.
#
# We vary both $M$ and the ratio, on octaves 3 to 6. Half of the sources have $H = 0.4$, and half $H = 0.8$.
# They are independent and unmixed, which is the bootstrap's easy case, and it gets 50 resamples. A count
# can be right, or find the true gap and add false cuts, or miss the true gap.


# %% tags=["hide-input"] mystnb={"table": {"caption": "Of sixteen runs, how many were right / added false cuts / missed the true gap. Down a column, the length grows with the channels. The library refuses the bootstrap above a ratio of 1/2, and the likelihood is too slow for this study at 24 channels.", "name": "tab-growing-channels"}}
def crowded(method: str, m: int, ratio: float, rng: np.random.Generator) -> dict:
    n = 2**6 * (round(m / ratio) + 4)  # the border takes four coefficients
    z = np.vstack([ss.fbm(h, n, n_paths=m // 2, rng=rng) for h in (0.4, 0.8)])
    found, said = count(z, method, octaves=(3, 6), n_resamples=50, rng=rng)
    missed = not found.decisions[m // 2 - 1]
    extra = not missed and found.n_clusters > 2
    right = not (missed or extra)
    return {"right": right, "extra": extra, "missed": missed, "warned": bool(said)}


RATIOS = {"1/8": 1 / 8, "1/4": 1 / 4, "1/2": 1 / 2, "6/7": 6 / 7}
SIZES = {"half-normal": (6, 12, 24), "likelihood": (6, 12)}
grown = pd.concat(
    {
        (method, m, name): pd.DataFrame(
            studies.monte_carlo(partial(crowded, method, m, ratio), RUNS, rng=rng)
        )
        for method, sizes in SIZES.items()
        for m in sizes
        for name, ratio in RATIOS.items()
        if method == "likelihood" or ratio <= 1 / 2
    },
    names=["count", "channels", "ratio", "run"],
).astype(bool)
tally = grown.drop(columns="warned").groupby(["count", "channels", "ratio"]).sum()
tally.astype(str).agg(" / ".join, axis=1).unstack(fill_value="")[list(RATIOS)]

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: false cuts grow with the channels, misses with the ratio, and beyond six channels or a ratio of 1/4 most errors are warned of"}
ample = grown.query("ratio in ['1/8', '1/4']")
extra = ample.loc["half-normal", "extra"].groupby("channels").mean()
assert extra[24] > max(0.8, extra[6])
assert ample.loc["likelihood", "right"].mean() > 0.8
missed = grown["missed"].groupby(["count", "ratio"]).mean()
assert missed["half-normal", "1/2"] > missed["half-normal", "1/8"]
assert missed["likelihood", "6/7"] > 0.4 > missed["likelihood", "1/8"]
broken = grown.query("not right and (channels > 6 or ratio in ['1/2', '6/7'])")
assert broken["warned"].mean() > 0.9

# %% [markdown]
# The counts break in two ways.
#
# - **With many channels, the half-normal count adds false cuts**, even at a small ratio. Its scale is
#   [too small once exponents differ](#sec-false-discoveries), and more channels give it more tied gaps to
#   cut. At 24 channels it is hardly ever right, so a length that keeps pace does not save it. Ours is
#   nearly always right up to a ratio of 1/4, at both sizes.
# - **At a large ratio, both counts can miss the true gap.** At 1/2 that happens mostly with six channels,
#   whose series are the shortest, so the ratio alone does not decide it.
#
# The library warns of a half-normal count above 2 among eight channels or more, and of any bootstrap count
# at a ratio above 1/4. It does not warn of the false cuts among six channels. The likelihood warns that its
# exponents are weakly identified, but on so few octaves it says that of most right answers too.
#
# ## What we found
#
# - Fitting the mixing along with the exponents, by a wavelet Whittle likelihood, gives a count that does
#   not depend on it. We proved that for the exact fit, and checked it for the library's.
# - On the four scenarios under a Gaussian mixing, it is nearly always right, where the bootstrap
#   counts score far less at any octaves that we tried. It also returns the combinations of channels
#   that carry each exponent.
# - Its penalty is a heuristic, whose false alarms we measured and did not bound.
# - It needs clean scaling at fine octaves. On octaves 8 to 11 it too scores poorly. White noise makes it
#   invent exponents, though its test of fit mostly warns of that. `method="robust"` allows for noise.
# - Our versions of the folded-normal and all-pairs tests make fewer false cuts than the half-normal one,
#   and in a few runs the dip finds the modes among 64 components. All three, like the chi-squared test,
#   do worse under a Gaussian mixing.
# - As the channels grow with the length, the half-normal count makes more and more false cuts. Ours holds
#   up to the twelve channels that we tried. Both can miss a true gap when the coarsest octave has only one
#   or two coefficients for each channel.
#
# ## Further reading
#
# Moulines, Roueff and Taqqu (2008) study the wavelet Whittle likelihood for one series, and Achard and
# Gannaz (2016) for several. Abry, Didier and Li (2016) unmix independent sources from their wavelet
# spectra. Hartigan and Hartigan (1985) define the dip, and show how to compute it.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
You read one of six channels in millivolts in place of volts. What does the likelihood
count do?
+ It changes its unmixing, and nothing else.
  > A change of units is an invertible mixing, and the fit undoes it.
- It moves that channel's exponent.
  > An exponent belongs to a source, not a channel, and no source has changed.
- It gives that channel more weight, so the count may change.
  > That can happen to eigenvalues. Every model's deviance shifts by the same constant.

Two sources share an exponent. What can the unmixing recover of them?
+ Only blends of the two.
  > Any blend has that same exponent, so the spectra cannot prefer one to another.
- Each of them, if the series is long enough.
  > More data cannot choose between models that give the data the same law.
- Nothing: they stay mixed with all the other sources.
  > Sources with other exponents grow at other rates, and can be parted from them.

A count comes with small standard errors, and a `fit_p_value` of $10^{-20}$. What follows?
+ The model does not fit, so neither the count nor its errors can be trusted.
  > A standard error allows for chance, and never for a wrong model.
- The count is very significant.
  > This p-value tests the power laws themselves. A small one is bad news.
- The exponents are right, though the count may not be.
  > Noise drags the exponents too, and by many standard errors.

The count is 3, and `fit_p_value` is 0.4. Could noise have added an exponent?
+ Yes, if the noise is faint.
  > A slight bend can pass for one more source, and that model may then fit well.
- No, the test has shown that the model is true.
  > It has only failed to show that the model is false.
- No, the count ignores whatever the sensors do.
  > It ignores how they mix the sources. Noise comes after the mixing.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} The price of a cluster
# :label: ex-price-of-a-cluster
# On paper: find the number of constraints $q$ in each of the four scenarios. Then show that with one
# cluster the deviance does not depend on $V$ at all.
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-price-of-a-cluster
# :class: dropdown
# :::
# The sizes are (6), (3, 3), (2, 2, 2) and (1, 3, 2), so $q$ is 35, 16, 9 and 11. With one exponent, $A$ is
# a number times the identity. Then $P = V \bar S V^\top$, where
# $\bar S = \sum_j (n_j / N) \, 2^{(\bar\jmath - j)(2H + 1)} S_j$, and
# $\ln \det P = \ln \det \bar S + 2 \ln |\det V|$. The second term cancels.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} One exponent for all
# :label: ex-one-exponent-for-all
# Write `common_exponent(y)`, which uses `summarise` and `deviance` to fit a single exponent to all the
# channels, to within 0.005. Predict what it gives in Scenario 3, and then try it.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def common_exponent(y):
#     """For y of shape (channels, 2**16), return the one exponent that fits best."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-one-exponent-for-all
# :class: dropdown
# :::
# By the last exercise any $V$ will do. The fit is a compromise, a little above the mean of the six
# exponents. It is the exponent of none of the sources, and only the test of fit tells you so.


# %% tags=["solution"]
def common_exponent(y: np.ndarray) -> float:
    S, n_j = summarise(y)

    def single(h: float) -> float:
        return deviance(np.full(len(y), h), np.eye(len(y)), S, n_j)

    return optimize.minimize_scalar(single, bounds=(0, 1)).x


third = ss.mixed_fbm(SCENARIOS[3], 2**16, correlation=0.5, rng=rng)
print(f"{common_exponent(third):.3f}")


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it is the peak of the coefficients' normal density"}
@check("common_exponent")
def _(rng: np.random.Generator) -> None:
    for lowest in rng.uniform([0.22, 0.42], [0.28, 0.48]):
        hurst, mixing = [lowest, lowest + 0.4], np.eye(2) + rng.uniform(0, 0.5, (2, 2))
        y = ss.mixed_fbm(hurst, 2**16, correlation=0.5, mixing=mixing, rng=rng)
        details = [d for j, d in ss.wavelet_coefficients(y).items() if j in OCTAVES]
        octave = np.repeat(OCTAVES, [d.shape[1] for d in details])

        def surprise(h: float, d: np.ndarray, octave: np.ndarray) -> float:
            z = d / 2.0 ** (octave * (h + 0.5))
            law = stats.multivariate_normal(cov=z @ z.T / len(octave))
            return len(d) * np.log(2) * (h + 0.5) * octave.sum() - law.logpdf(z.T).sum()

        given = (np.hstack(details), octave)
        peak = optimize.minimize_scalar(surprise, bounds=(0, 1), args=given).x
        hints = {
            "`deviance` adds the half to the exponent by itself.": peak - 0.5,
            "A mean of separate exponents is not the best single one.": np.mean(hurst),
        }
        expect(common_exponent(y), peak, "The exponent", atol=0.01, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break it without noise
# :label: ex-finest-octaves
# If fine octaves are so useful, why does the default stop at 3? Draw two independent sources of $2^{16}$
# samples, both with $H = 0.2$, and fit them by likelihood on octaves 1 to 11. How far is the fit from the
# truth? Do its standard errors warn you, and does anything else?
#
# Then write `finest_octave(y, coarsest)`. It returns the least $j$, from 1 up, for which the likelihood
# count on octaves $j$ to `coarsest` has a `fit_p_value` of 0.01 or more.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def finest_octave(y, coarsest):
#     """For y of shape (channels, time), return the first octave from which the model fits."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-finest-octaves
# :class: dropdown
# :::
# It is near 0.045 on every draw, which on most is dozens of standard errors from the truth. The power law
# is exact in continuous time, and sampling bends it at the first octaves, most of all for rough sources.
# Those octaves carry most of the weight. The wrong model may also split the one exponent in two. That
# widens the standard errors, but leaves the estimates as wrong. A standard error allows for chance, and
# never for a wrong model.
# The test of fit does see it. Dropping octaves until that test passes is one of the steps of
# `method="robust"`. Below, `count` returns the library's count and the text of its warnings.


# %% tags=["solution"]
def finest_octave(y: np.ndarray, coarsest: int) -> int:
    for j in range(1, coarsest):
        found, _ = count(y, octaves=(j, coarsest))
        if found.fit_p_value >= 0.01:
            return j
    raise ValueError("The model fits no range of these octaves.")


rough = [ss.mixed_fbm([0.2, 0.2], 2**16, rng=rng) for _ in range(10)]
greedy = [count(y, octaves=(1, 11))[0] for y in rough]
for found in greedy[:3]:
    print(found.hurst.round(3), "±", found.standard_errors.round(3), end=", ")
    print(f"fit_p_value {found.fit_p_value:.1g}")
print("The first draw fits from octave", finest_octave(rough[0], 11))

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: ten fits all fail the test, and with one exponent miss by over 24 standard errors"}
assert all((found.hurst < 0.1).all() and found.fit_p_value < 0.001 for found in greedy)
whole = [found for found in greedy if found.n_clusters == 1]
assert min((0.2 - found.hurst[0]) / found.standard_errors[0] for found in whole) > 24


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the model fits from that octave, and from no finer one"}
@check("finest_octave")
def _(rng: np.random.Generator) -> None:
    for hurst, noise, coarsest in [(0.8, 0, 8), (0.2, 0, 9), (0.7, 4, 9)]:
        fits = [False]
        while not any(fits):  # a rare draw fits nowhere
            y = ss.mixed_fbm([hurst] * 2, 2**14, rng=rng)
            y += noise * rng.standard_normal(y.shape)
            ranges = [(j, coarsest) for j in range(1, coarsest - 1)]
            fits = [count(y, octaves=r)[0].fit_p_value >= 0.01 for r in ranges]
        with warnings.catch_warnings(action="ignore"):  # the misfits on the way
            j = finest_octave(y, coarsest)
        assert j in range(1, coarsest), "Return one octave, from 1 to coarsest - 1."
        assert not any(fits[: int(j) - 1]), (
            "A finer octave would have done. Start from 1."
        )
        assert fits[int(j) - 1], (
            "The model does not fit from there. Read fit_p_value, where small means misfit."
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
