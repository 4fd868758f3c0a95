# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Appendix: later tests for equal exponents
#
# Lucas et al. (2022, Section 5) end on two questions. Would tests on all $M (M - 1) / 2$ pairs of exponents do
# better than tests on neighbours? And what if the number of channels $M$ is large? The authors went on to propose
# further tests. This appendix explains three of them, and their earlier test that all exponents are equal.
#
# All four are in the authors' toolbox, `charlesglucas/ofbm_tools`. We have read that code, but not the later
# papers. **Our versions differ from it**, in ways that the notes describe, so our scores judge our versions and
# not theirs.
#
# (sec-later-tests)=
# ## The authors' later tests
#
# Each test starts from the eigenvalue estimates $\hat H_m$ and their [block bootstrap](#sec-block-bootstrap). We
# illustrate the tests in the easy case: the six sources of [their Scenario 3](16_counting.py), with no mixing.

# %% tags=["hide-cell"]
import warnings
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import selfsim as ss
from selfsim import plots, studies

RUNS = 80  # the study of 64 channels takes a twentieth
SEED = 14
rng = np.random.default_rng(SEED)
plots.use_style()

# %%
M, H = 6, [0.4, 0.4, 0.6, 0.6, 0.8, 0.8]
sources = ss.mixed_fbm(H, 2**16, correlation=0.5, rng=rng)
options = {"octaves": (6, 11), "rng": SEED}  # the same resamples for every test
bootstrap = ss.bootstrap_exponents(sources, **options)
estimates, resamples = bootstrap.hurst, bootstrap.resamples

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
# This is a *Wald test*. If $\delta$ were normal with mean 0 and covariance $\Sigma^*$, then
# $(\Sigma^*)^{-1/2} \delta$ would be standard normal, and $T$ would be its squared length. Sorting the estimates
# does no harm here, since any $M - 1$ linearly independent differences give the same $T$.

# %%
gaps = np.diff(estimates)
T = gaps @ np.linalg.solve(np.cov(np.diff(resamples).T), gaps)
test = ss.equality_test(sources, **options)
print(f"T = {T:.0f} by hand, and {test.statistic:.0f} by the library")
print(f"The test rejects at level 0.05 above {stats.chi2.isf(0.05, M - 1):.1f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: our statistic and its p-value equal the library's"}
np.testing.assert_allclose([T, stats.chi2.sf(T, M - 1)], [test.statistic, test.p_value])

# %% [markdown]
# How often does the test reject when all six exponents are 0.8 (Scenario 1), and when three of them are 0.6
# (Scenario 2)? The first rate is that of *false alarms*, and the second is the test's *power*.


# %% tags=["hide-input"] mystnb={"table": {"caption": "The share of runs in which the test rejects at level 0.05, with exact 95% confidence intervals. With no mixing, false alarms are near 0.05. A mixing matrix of independent standard normal entries (a Gaussian mixing) raises them, and lowers the power.", "name": "tab-equality-test"}}
def rejections(h: list[float], rng: np.random.Generator) -> list[bool]:
    scales = np.diag(16 ** np.array(h))
    x = ss.mixed_fbm(h, 2**12, correlation=0.5, mixing=scales, rng=rng)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "An exponent is estimated")  # just above 1
        return [
            ss.equality_test(z, octaves=(4, 7), n_resamples=200, rng=rng).p_value < 0.05
            for z in (x, rng.standard_normal((M, M)) @ x)
        ]


def rate(events: np.ndarray) -> str:
    low, high = stats.binomtest(int(events.sum()), events.size).proportion_ci()
    return f"{events.mean():.2f} ({low:.2f}-{high:.2f})"


level = studies.monte_carlo(partial(rejections, [0.8] * 6), 5 * RUNS, rng=rng)
power = studies.monte_carlo(partial(rejections, [0.6] * 3 + [0.8] * 3), RUNS, rng=rng)
columns = {"false alarms": map(rate, level.T), "power": map(rate, power.T)}
pd.DataFrame(columns, ["no mixing", "Gaussian mixing"])

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: false alarms are under 0.12 with no mixing, and over 0.05 under a Gaussian mixing; with no mixing the power is over a half"}
plain, mixed = (stats.binomtest(k, len(level)).proportion_ci() for k in level.sum(0))
assert plain.high < 0.12 and mixed.low > 0.05 and power[:, 0].mean() > 0.5

# %% [markdown]
# :::{admonition} Fine print: the authors' statistic, and our short cut
# :class: dropdown
# The authors' [`BSChi2test.m`](https://github.com/charlesglucas/ofbm_tools/blob/03b986d/include/BSChi2test.m)
# (commit 03b986d) subtracts the plain mean from the $M$ estimates, and weights the result by the inverse of
# their $M \times M$ bootstrap covariance. Our $T$ is the minimum of that quadratic form over all constants that
# one might subtract, so on the same resamples their test rejects whenever ours does.
#
# To save time, the runs in the table simulate only every 16th sample of each source. By self-similarity, that is
# an fBm of $2^{12}$ samples, multiplied by $16^H$. Octaves 8 to 11 then become 4 to 7.
# :::
#
# ### A folded-normal scale
#
# The half-normal test of Lucas et al. (2022) [too often separates equal exponents](#sec-false-discoveries). It
# makes these *false cuts* because centring the resamples makes their gaps too small. The *folded-normal* test
# does not centre them. It models each gap of the sorted resamples as $|\mu + \sigma Z|$, with $Z$ standard
# normal, so that $\mu$ absorbs any true difference. This is the folded normal distribution of Leone, Nelson and
# Nottingham (1961). The fitted $\sigma$ then replaces the half-normal scale, and the rest of the count is
# unchanged. The new scales are larger, so this test cuts less readily.

# %%
half = ss.count_exponents(sources, method="half-normal", **options)
folded = ss.count_exponents(sources, method="folded-normal", **options)
print("half-normal scales:  ", half.scales.round(3))
print("folded-normal scales:", folded.scales.round(3))

# %% [markdown] tags=["note"]
# **Fine print: two ways to fit the folded normal**
#
# Our fit matches two moments: the mean, and the mean square $\mu^2 + \sigma^2$. The authors'
# [`FNparameter.m`](https://github.com/charlesglucas/ofbm_tools/blob/e45895b/include/FNparameter.m)
# (commit e45895b) fits by maximum likelihood. That fit matches the mean square too, which leaves a search
# over $\mu$ alone. Here are its scales, to compare with ours above.

# %% tags=["note", "hide-input"]
resampled_gaps, scales = np.diff(np.sort(resamples)), []
for values in resampled_gaps.T:
    size = np.sqrt(np.mean(values**2))
    mus = np.linspace(0, size, 1000, endpoint=False)
    sigmas = np.sqrt(size**2 - mus**2)
    logs = stats.foldnorm.logpdf(values[:, None], mus / sigmas, scale=sigmas)
    scales.append(sigmas[logs.sum(axis=0).argmax()])
print("by maximum likelihood:", np.round(scales, 3))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: our fit matches both moments of the two true gaps, and its scales are larger on average than the half-normal ones"}
mu = np.sqrt((resampled_gaps**2).mean(axis=0) - folded.scales**2)
means = stats.foldnorm.mean(mu / folded.scales, scale=folded.scales)
np.testing.assert_allclose(
    means[[1, 3]], resampled_gaps.mean(axis=0)[[1, 3]], rtol=1e-3
)
assert folded.scales.mean() > half.scales.mean()

# %% [markdown]
# ### All pairs
#
# The *all-pairs* count divides each difference $\hat H_b - \hat H_a$ by its bootstrap standard error, and takes
# a p-value from the normal distribution. The answers may conflict: the tests may accept $H_a = H_b$ and
# $H_b = H_c$, but reject $H_a = H_c$. [Spectral clustering](#sec-spectrum-method) settles that. We join each
# two exponents by an *affinity* between 0 and 1, and let a random walk step among them with probabilities in
# proportion to it. A pair's *adjusted p-value* is the lowest level at which the Benjamini-Hochberg procedure
# would reject it. The affinity is that value divided by $\alpha = 0.05$, and capped at 1.

# %%
a, b = np.triu_indices(M, 1)  # every pair
errors = (resamples[:, b] - resamples[:, a]).std(axis=0, ddof=1)
p = 2 * stats.norm.sf((estimates[b] - estimates[a]) / errors)
affinity = np.eye(M)
affinity[a, b] = np.minimum(1, stats.false_discovery_control(p) / 0.05)
affinity[b, a] = affinity[a, b]
walk = affinity / affinity.sum(axis=1, keepdims=True)

# %% [markdown]
# If the exponents fall into $\kappa$ unconnected sets, the walk's transition matrix has the eigenvalue 1 exactly
# $\kappa$ times. So the count is the number of eigenvalues before the largest drop, the *eigengap*, and their
# eigenvectors give the clusters (von Luxburg, 2007).

# %%
eigenvalues = np.sort(np.linalg.eigvals(walk).real)[::-1]
print("eigenvalues of the walk:", *(f"{value:z.2f}" for value in eigenvalues))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: our p-values and our count equal the library's"}
pairs = ss.count_exponents(sources, method="all-pairs", **options)
np.testing.assert_allclose(p, pairs.p_values[a, b])
assert np.diff(eigenvalues, append=0).argmin() + 1 == pairs.n_clusters

# %% [markdown]
# {numref}`fig-all-counts` compares all the counts. With no mixing, the folded-normal and all-pairs counts both
# make far fewer false cuts than the half-normal count. The folded-normal test compares only neighbours, so the
# gain seems to come from a better scale, and not from more pairs. Neither count is accurate under a Gaussian
# mixing.
#
# :::{admonition} Fine print: the authors' affinity
# :class: dropdown
# The affinity above is our choice, and we cluster the eigenvectors' rows hierarchically. The authors'
# [`demo_testsClustering.m`](https://github.com/charlesglucas/ofbm_tools/blob/7dab6e3/examples/demo_testsClustering.m)
# (commit 7dab6e3) takes the p-values themselves as affinities, and makes the walk leave at every step. It first
# cuts off as many exponents as differ significantly from all the others, and it clusters by k-means.
# :::
#
# (sec-many-components)=
# ### Many components: the dip
#
# With many channels, say $M = 64$, the gaps are too small to test one by one, but there are enough estimates for
# a histogram. One exponent should give the histogram one mode, and several exponents should give it several.
#
# :::{prf:definition} The dip test
# :label: def-dip-test
# A distribution is *unimodal* if its distribution function is convex up to some point, and concave after it.
# The *dip* of a sample (Hartigan and Hartigan, 1985) is the largest vertical distance from its empirical
# distribution function to the nearest unimodal one. The test rejects when the dip of the $\hat H_m$ is large
# compared with the dips of the centred resamples.
# :::
#
# To count, we use a rule of our own, `method="dip"`. While the dip test rejects, cut at the widest gap that
# leaves three exponents or more on each side, and test each part again. The bootstrap is costly at $M = 64$, so
# we take uncorrelated sources of $2^{14}$ samples, and 39 resamples.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Histograms of 64 estimates in four cases. With no mixing, sources with one, two and three exponents give one, two and three modes. Under a Gaussian mixing, the modes of two exponents run together into a broad heap."}, "figure": {"caption": "The 64 estimates from one run with one, two or three true exponents (dashed). The titles give the dip counts of all four runs. With no mixing the modes stand apart, but a Gaussian mixing blurs them together.", "name": "fig-many-modes"}}
CROWDS = {
    "one": ([0.6] * 64, False),
    "two": ([0.4] * 32 + [0.7] * 32, False),
    "three": ([0.2] * 21 + [0.5] * 22 + [0.8] * 21, False),
    "two, Gaussian mixing": ([0.4] * 32 + [0.7] * 32, True),
}


def modes(h: list[float], mixed: bool, rng: np.random.Generator) -> dict:
    w = rng.standard_normal((64, 64)) if mixed else None
    z = ss.mixed_fbm(h, 2**14, mixing=w, rng=rng)
    found = ss.count_exponents(z, method="dip", n_resamples=39, rng=rng)
    return {"hurst": found.hurst, "count": found.n_clusters}


crowds = {
    name: studies.monte_carlo(partial(modes, *case), RUNS // 20, rng=rng)
    for name, case in CROWDS.items()
}
fig, axes = plt.subplots(2, 2, sharex=True, figsize=(7, 3.6))
for ax, (name, runs) in zip(axes.flat, crowds.items(), strict=True):
    ax.hist(runs["hurst"][0], np.arange(0.1, 0.91, 0.02))
    for value in set(CROWDS[name][0]):
        ax.axvline(value, **plots.TRUTH)
    ax.set_title(
        f"true count: {name}\ndip counts: {', '.join(map(str, runs['count']))}"
    )
    ax.yaxis.get_major_locator().set_params(integer=True)
fig.supxlabel("estimated exponent")
fig.supylabel("number of estimates")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: with no mixing no mode is missed, and a Gaussian mixing more than halves the widest gap"}
widest = {name: np.diff(runs["hurst"]).max(axis=1) for name, runs in crowds.items()}
assert (crowds["two"]["count"] >= 2).all() and (crowds["three"]["count"] >= 3).all()
assert widest["two"].mean() > 2 * widest["two, Gaussian mixing"].mean()

# %% [markdown]
# With no mixing, the count misses no mode in these runs, though it can add false cuts, since each part that it
# tests again is one more chance of one. A Gaussian mixing narrows the gap between the modes, and the count may
# then miss it. Four runs illustrate the method, and do not measure how often it is right. The [likelihood
# count](#sec-likelihood-count) is no help here: a step of its fit costs $M^6$ operations, and the library
# limits it to 32 channels.
#
# :::{admonition} Fine print: the authors' dip test
# :class: dropdown
# We centre each exponent on its mean over the resamples, as for the half-normal test. The authors'
# [`BSdipTest.m`](https://github.com/charlesglucas/ofbm_tools/blob/03b986d/include/BSdipTest.m)
# (commit 03b986d) centres each resample on its own mean instead. To count, their
# [`demo_testsLargeDim.m`](https://github.com/charlesglucas/ofbm_tools/blob/03313f0/examples/demo_testsLargeDim.m)
# (commit 03313f0) uses another test of modes, that of Silverman (1981), and then k-means. We have not
# tried that.
# :::
