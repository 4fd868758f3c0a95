# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Equity markets
#
# Does Japan's stock market behave more like Korea's, which is next door, or like Germany's, which is
# as rich? Peng, Rao and Zhao (2018a, Section 4.4) cluster the monthly returns of 47 markets, and
# find that development matters more than region. We repeat their study on public data. Nobody knows the
# true groups here, so how can we tell a finding from a fluke?
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - compare clusters with a known classification, by a permutation test;
# - explain why misclassification rates for two classes and for four cannot be compared directly;
# - find out which feature of the data has produced a clustering.
#
# You need [returns](#sec-own-prices), [the dissimilarity](08_dissimilarity.py),
# [its transforms](11_log_transforms.py), and the [offline](09_offline.py) and [online](10_online.py)
# algorithms. The sections marked optional can be skipped.
# :::

# %% tags=["hide-cell"]
from itertools import permutations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform

import selfsim as ss
from selfsim import data, equity, plots
from selfsim_book import check, expect, explore, quiz

RUNS = 2000  # permutations for each chance baseline
SEED = 10
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 2, "display.max_colwidth", None)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Lag-one autocorrelation against volatility for each market. From 1989 the emerging markets are clearly more volatile; from 2009 the two kinds overlap."}, "figure": {"caption": "The volatility (standard deviation) and the lag-one autocorrelation of each market's monthly returns. From 1989 (left), the emerging markets are more volatile than the developed ones. From 2009 (right), the two classes overlap.", "name": "fig-equity-markets"}}
results, markets = equity.stored(), data.markets()
SPANS = {"online": "1989 to 2017", "offline": "2009 to 2017"}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.8))
for ax, (dataset, span) in zip(axes, SPANS.items(), strict=True):
    summary = results.summaries.loc[dataset].join(markets)
    for (kind, rows), marker in zip(summary.groupby("development"), "os", strict=True):
        ax.plot(100 * rows["volatility"], rows["lag 1"], marker, label=kind)
    ax.set(title=span, xlabel="volatility (% a month)")
axes[0].set_ylabel("autocorrelation at lag 1")
fig.legend(handles=list(ax.lines), loc="outside upper center", ncols=2)
plt.show()

# %% [markdown]
# (sec-equity-data)=
# ## The data
#
# Here a market's return is the relative change of its stock index in a month, and its volatility is the
# standard deviation of its returns. Peng, Rao and Zhao use the indexes of the company MSCI, which are
# proprietary. We use the dollar returns (with each stock weighted by its market value) of
# [Jensen, Kelly and Pedersen (2023)](https://jkpfactors.com), released under CC BY-NC 4.0, for the same 47
# markets. So we should expect similar results, but not identical ones.
#
# The paper makes two data sets. The *offline data* cover 2009 to 2017, for 46 markets (all but Greece) in
# alphabetical order. The *online data* cover 1989 to 2017, for all 47 markets. Some of those enter late, so they
# are ordered by date of entry, and then alphabetically. Despite these names, both Algorithm 1 (the offline
# algorithm) and Algorithm 2 (the online algorithm) are applied to each data set.
#
# Two classifications could play the part of the true groups: two levels of development, or four regions. We call
# each level, and each region, a *class*.

# %% mystnb={"table": {"caption": "The markets, as Table 1 of Peng, Rao and Zhao (2018a) classes them. EMEA is Europe, the Middle East and Africa.", "name": "tab-equity-classes"}}
results, markets = equity.stored(), data.markets()
pd.crosstab(markets["development"], markets["region"])

# %% [markdown]
# The returns cannot be distributed with this book, but `results` holds the dissimilarity matrices and summary
# statistics computed from them. If you have fetched the returns with `make data`, everything is computed afresh.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Checked, if the returns are here: they give the stored results"}
if data.find_market_returns():
    fresh = equity.compute(data.market_returns())
    for key, d in results.matrices.items():
        np.testing.assert_allclose(fresh.matrices[key], d, rtol=1e-5)
    np.testing.assert_allclose(fresh.summaries, results.summaries, rtol=1e-5)
    results = fresh
    print("Recomputed from the returns. Everything matches the stored results.")
else:
    print("The returns are not here, so we cluster the stored matrices.")

# %% [markdown] tags=["note"]
# **Fine print: how our data differ, and how we treat missing and wrong values**
#
# Our returns cover a country's listed stocks in general, whereas MSCI selects among them. Some markets enter at
# other dates: 12 arrive after January 1989, against the paper's 14. The paper gives no end date; we stop
# in December 2017. Its text speaks of "the increments of the indexes returns". Returns are already,
# very nearly, increments of the log index, so we cluster returns.
#
# Eight months are missing inside a series (Greece in 2015, Egypt in 2011, Qatar in 2004). Four returns
# are plainly wrong: Peru in January 1992 (a gain of 900,000%), Israel in February 1995, Brazil in July
# 2005 and Ireland in October 2011. We set all twelve to 0, and [check below](#sec-equity-choices)
# whether these choices matter.

# %% [markdown]
# ## Development, or region?
#
# We follow the paper in using centred moments and the $\log^*$ transform. With Algorithm 1 and the offline data,
# we ask for two clusters and compare them with development. Then we ask for four and compare them with region.

# %%
d = results.matrices["offline", "central/log-star"]
for factor in ["development", "region"]:
    truth = markets.loc[d.index, factor]
    labels = ss.cluster_offline(d, truth.nunique())
    print(f"{factor}: {ss.misclassification_rate(truth, labels):.0%} misclassified")

# %% [markdown]
# The misclassification rate is much lower for development, as it is in the paper. The same holds for either
# algorithm on either data set. Is the matter settled?

# %% [markdown] tags=["note"]
# (sec-equity-tables)=
# **Against the paper: its tables, and ours**
#
# The published rates are those of their Table 2, which can be read in the first version of Peng, Rao and Zhao (2018b).

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The published misclassification rates, and those on our data. In every case the rate is lower for development than for region.", "name": "tab-equity-rates"}}
ALGORITHMS = {"Algorithm 1": ss.cluster_offline, "Algorithm 2": ss.cluster_online}
CASES = pd.MultiIndex.from_product(
    [["development", "region"], ["offline", "online"], ALGORITHMS]
)
PAPERS = "central/log-star"
printed = [0.2826, 0.2391, 0.4468, 0.3830, 0.6304, 0.6087, 0.5957, 0.5745]


def cluster(factor: str, name: str, algorithm: str, variant: str = PAPERS) -> tuple:
    """Return the markets' classes under one factor, and as many clusters."""
    d = results.matrices[name, variant]
    truth = markets.loc[d.index, factor]
    labels = ALGORITHMS[algorithm](d, truth.nunique())
    return truth, pd.Series(labels, d.index, name="cluster")


ours = [ss.misclassification_rate(*cluster(*case)) for case in CASES]
table = pd.DataFrame({"published": printed, "our data": ours}, CASES)
table

# %% [markdown] tags=["note"]
# Which markets are in which cluster? Here is the paper's best case, Algorithm 2 on the offline data (their Table 3).
# Its text names ten misplaced markets, but its rate of 23.91% is eleven out of 46. The eleventh, Thailand,
# is in its table.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The members of the two clusters, by class of market. Each cluster is named after the class that it is matched to. Our clusters, from other data, are quite unlike the paper's. We get a small cluster of mostly developed markets, and a large one with all the others.", "name": "tab-equity-members"}}
truth, labels = cluster("development", "offline", "Algorithm 2")
mostly_developed = (truth == "developed").groupby(labels).mean().idxmax()
landed = labels.eq(mostly_developed).map({True: "developed", False: "emerging"})
misplaced = ["Austria", "Finland", "Italy", "Norway", "Spain", "Chile", "Malaysia"]
misplaced += ["Mexico", "Philippines", "Taiwan", "Thailand"]
opposite = truth.map({"developed": "emerging", "emerging": "developed"})
in_paper = truth.mask(truth.index.isin(misplaced), opposite)

names, members = truth.index.to_series(), {}
for source, side in {"published": in_paper, "our data": landed}.items():
    cells = names.groupby([side.rename("cluster"), truth.rename("market")])
    members[source] = cells.agg(", ".join)
pd.DataFrame(members)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: development always has the lower rate, and eleven markets give 23.91%"}
assert (table.loc["development"] < table.loc["region"]).all(axis=None)
assert round(ss.misclassification_rate(truth, in_paper), 4) == 0.2391

# %% [markdown]
# (sec-equity-chance)=
# ## What would chance score?
#
# Comparing the two rates is fair only if meaningless labels would score the same on both, and they would not.
# The misclassification rate uses the best matching of clusters to classes. With two classes, a matching that
# gets 60% wrong can be swapped for one that gets 40% wrong, so the rate never exceeds $1/2$. With four classes
# it can approach $3/4$. Each rate therefore needs a baseline of its own, which a *permutation test* provides.
#
# :::{prf:definition} Permutation baseline
# :label: def-permutation
# Shuffle the cluster labels among the series. This keeps the sizes of the clusters, and destroys any link to
# the classes. The *chance rate* is the mean misclassification rate of the shuffles. The *p-value* is the share
# of shuffles whose rate is at most the observed rate, where the observed labels count as one of the shuffles
# (Phipson and Smyth, 2010).
# :::

# %%
truth = markets.loc[d.index, "development"].to_numpy()
labels = ss.cluster_offline(d, 2)
rate = ss.misclassification_rate(truth, labels)
shuffles = [rng.permutation(labels) for _ in range(RUNS)]
null = np.array([ss.misclassification_rate(truth, one) for one in shuffles])
p_value = (1 + np.sum(null <= rate)) / (1 + RUNS)
print(f"rate {rate:.2f}, chance {null.mean():.2f}, p = {p_value:.2f}")

# %% [markdown]
# Our clusters beat the chance rate, but not by much. More than one shuffle in twenty does as well or better,
# though the shuffles know nothing of the markets. The function `against_chance` runs this test faster.
# {numref}`fig-equity-chance` repeats the test for both classifications, both data sets and both algorithms, and
# also applies it to the published rates.


# %% tags=["given", "hide-cell"] mystnb={"code_prompt_show": "`against_chance(truth, labels)`: the same test, with all shuffles at once"}
def rates_of(truth: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return the misclassification rate of each row of labels, by trying every renaming."""
    classes = pd.factorize(truth)[0]
    renamings = np.array(list(permutations(range(max(classes.max(), rows.max()) + 1))))
    wrong = [(renaming[classes] != rows).sum(axis=1) for renaming in renamings]
    return np.min(wrong, axis=0) / len(classes)


def shuffled_rates(truth: np.ndarray, labels: np.ndarray, runs: int) -> np.ndarray:
    rows = np.tile(pd.factorize(labels)[0], (runs, 1))
    return rates_of(truth, rng.permuted(rows, axis=1))


def against_chance(truth: pd.Series, labels: pd.Series, runs: int = RUNS) -> dict:
    rate = ss.misclassification_rate(truth, labels)
    null = shuffled_rates(truth, labels, runs)
    p_value = (1 + np.sum(null <= rate)) / (1 + runs)
    return {"rate": rate, "chance": null.mean(), "p": p_value}


# %% tags=["hide-input"] mystnb={"image": {"alt": "Eight misclassification rates on our data and eight published ones, each against the range that shuffled labels give. Only the two published offline rates for development lie far to the left of their ranges."}, "figure": {"caption": "Each misclassification rate (dot), with the middle 90% of the rates of shuffled labels (grey bar). A dot to the left of its bar has a p-value below about 0.05. Shuffled labels, too, have lower rates for development than for region. Only the two orange rates clearly beat chance. For the published rates we shuffle clusters of equal sizes, because the paper gives few of the sizes.", "name": "fig-equity-chance"}}
tests = {"our data": [], "published": []}
for case, printed_rate in zip(CASES, printed, strict=True):
    classes, found = cluster(*case)
    even = np.arange(len(classes)) % classes.nunique()
    own_rate = ss.misclassification_rate(classes, found)
    sources = {"our data": (own_rate, found), "published": (printed_rate, even)}
    for source, (score, sizes) in sources.items():
        luck = shuffled_rates(classes, sizes, RUNS)
        as_good = np.sum(luck < score + 1e-4)  # the printed rates are rounded
        p = (1 + as_good) / (1 + RUNS)
        tests[source].append([score, luck.mean(), p, *np.quantile(luck, [0.05, 0.95])])
columns = ["rate", "chance", "p", "low", "high"]
baseline, theirs = (pd.DataFrame(rows, CASES, columns) for rows in tests.values())

heights = np.array([1, 2, 3, 4, 6, 7, 8, 9])
fig, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7, 3.2))
for ax, test, title in zip(axes, [baseline, theirs], tests, strict=True):
    ax.hlines(heights, test["low"], test["high"], color="0.82", linewidth=11)
    colours = np.where(test["p"] < 0.02, "C1", "C0")
    ax.scatter(test["rate"], heights, c=colours, zorder=3)
    ax.tick_params(left=False)
    ax.set(title=title, xlabel="misclassification rate", ylim=(9.7, -0.5))
rows = [f"{name}, {algorithm}" for _, name, algorithm in CASES[:4]]
axes[0].set_yticks(range(10), ["development", *rows, "region", *rows])
for heading in axes[0].get_yticklabels()[::5]:
    heading.set_weight("bold")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: chance favours development; no rate on our data clearly beats chance, and two published rates do"}
np.testing.assert_array_equal(rates_of(truth, np.array(shuffles)), null)
regions = markets["region"].to_numpy()
guesses = rng.integers(4, size=(100, len(regions)))
slowly = [ss.misclassification_rate(regions, guess) for guess in guesses]
np.testing.assert_array_equal(rates_of(regions, guesses), slowly)

assert baseline.chance["development"].max() + 0.1 < baseline.chance["region"].min()
assert (baseline["p"] > 0.05 - 4 * np.sqrt(0.05 / RUNS)).all()  # four standard errors
beats_chance = theirs["p"] < 0.02
assert list(beats_chance) == [case[:2] == ("development", "offline") for case in CASES]

# %% [markdown]
# **None of the eight rates on our data is convincing**: no p-value is clearly below 0.05. The published rates are
# another matter. On the offline data, the paper's clusters follow development far better than chance, while the
# paper's rates for region are typical of shuffled labels. That supports the authors' conclusion.

# %% [markdown] tags=["note"]
# **Against the paper: the difference between its rates**
#
# The paper rests its conclusion on the rate for region minus the rate for development. On the offline data this
# difference is nearly twice what shuffled labels give, which supports the conclusion. On the online data it is
# no larger than what shuffled labels give, and so adds no evidence. For the paper's best case we also know the
# sizes of the clusters, 22 and 24. Shuffles of those clusters almost never reach the published rate.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The rate for region minus the rate for development, as published and for shuffled clusters of equal sizes.", "name": "tab-equity-gaps"}}
lead = (theirs.loc["region"] - theirs.loc["development"])[["rate", "chance"]]
lead.set_axis(["published", "by chance"], axis=1)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: only the offline differences exceed chance, and the best case has $p < 0.01$"}
excess = lead["rate"] - lead["chance"]
assert (excess["offline"] > 0.1).all() and (excess["online"] < 0.01).all()
assert against_chance(markets.loc[d.index, "development"], in_paper)["p"] < 0.01

# %% [markdown]
# ## What really separates the markets?
#
# If our clusters do not follow development, what do they follow? Classical multidimensional scaling (Torgerson,
# 1952) draws the markets as points, placed so that the distances between them approximate the dissimilarities.
# In {numref}`fig-equity-sign-map` the first coordinate separates the markets by the sign of their sample
# autocorrelation at lag 1.

# %% tags=["hide-input"] mystnb={"image": {"alt": "A map of 46 named markets under the log-star measure. Markets with a negative lag-one autocorrelation lie apart from the rest."}, "figure": {"caption": "A map of the offline data under the log-star transform. The colours show the sign of the autocorrelation at lag 1, and both algorithms return exactly this split.", "name": "fig-equity-sign-map"}}
summary = results.summaries.loc["offline"]
negative = summary["lag 1"] < 0
sign = negative.map({True: "negative at lag 1", False: "positive at lag 1"})
plots.dissimilarity_map(d, sign)
plt.show()

# %% [markdown]
# Why should one sign decide everything? An autocovariance of monthly returns is tiny, around $10^{-4}$, and
# $\log^*$ multiplies its logarithm by its sign. So $+10^{-4}$ becomes $-9.2$, while $-10^{-4}$ becomes $+9.2$.
# That jump outweighs every other difference between two markets. And the sign is mostly a matter of chance: each
# of the ten negative autocorrelations is within one standard error of zero.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both algorithms split by the sign, and the ten negative values are within one standard error of 0"}
for algorithm in ALGORITHMS:
    found = cluster("development", "offline", algorithm)[1]
    assert ss.misclassification_rate(sign, found) == 0
standard_error = 1 / np.sqrt(summary["months"])  # if returns are independent
assert negative.sum() == 10
assert (summary["lag 1"][negative] > -standard_error[negative]).all()

# %% [markdown]
# ## What do the other transforms see? (optional)
#
# The other transforms, `log-abs`, `log-corr` and `identity` (no transform), do not jump when an autocovariance
# changes sign. To see what they respond to, take every *pair* of markets, and plot its dissimilarity against how
# much the two markets differ in one feature. If that feature drives the dissimilarity, the points rise from left
# to right, and their rank correlation (Spearman, 1904) is near 1. In {numref}`fig-equity-features`, look at
# `log-star` against the sign at lag 1, and at `log-corr` against volatility and against development.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Each point is a pair of markets in the offline data, with its dissimilarity divided by the largest one. Log-star follows the sign at lag 1, and the other three transforms follow volatility. None follows development.", "name": "fig-equity-features"}}
features = {
    "volatility": np.log(summary["volatility"]),
    "sign at lag 1": negative,
    "development": markets.loc[summary.index, "development"].eq("developed"),
}
differences = {name: pdist(x.to_frame()) for name, x in features.items()}
TRANSFORMS = ["identity", "log-star", "log-abs", "log-corr"]
pairs = {t: squareform(results.matrices["offline", f"central/{t}"]) for t in TRANSFORMS}
follows = pd.DataFrame(differences | pairs).corr("spearman")
follows = follows.loc[TRANSFORMS, list(features)]
jitter = rng.uniform(-0.25, 0.25, len(differences["volatility"]))

fig, ax = plt.subplots(figsize=(5.5, 2.8))
ax.set(ylabel="relative dissimilarity", ylim=(0, 1.05))


def draw(transform: str, feature: str) -> str:
    if feature == "volatility":
        across = differences[feature]
        ax.set_xticks(np.log([1, 1.5, 2, 3]), ["1", "1.5", "2", "3"])
        ax.set(xlabel="ratio of the volatilities", xlim=(-0.03, 1.05 * across.max()))
    else:
        across = differences[feature] + jitter
        ax.set_xticks([0, 1], ["the same", "different"])
        ax.set(xlabel=feature, xlim=(-0.5, 1.5))
    relative = pairs[transform] / pairs[transform].max()
    ax.plot(across, relative, ".", alpha=0.5, markersize=3)
    return f"The rank correlation is {follows.loc[transform, feature]:.2f}."


explore(
    fig,
    draw,
    {"transform": TRANSFORMS, "feature": list(features)},
    start={"transform": "log-corr"},
    panels=[
        ("log-star", "sign at lag 1"),
        ("log-corr", "volatility"),
        ("log-corr", "development"),
    ],
    alt="The dissimilarity of each pair of markets, against how much they differ in one feature.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: each transform follows the feature named, with over twice the rank correlation of development"}
assert (follows.drop("log-star").idxmax(axis=1) == "volatility").all()
assert follows.loc["log-star"].idxmax() == "sign at lag 1"
assert (follows["development"] < follows.max(axis=1) / 2).all()

# %% [markdown]
# **What the other three transforms see is volatility.** From 2009, volatility says little about development, but
# from 1989 it says a great deal ({numref}`fig-equity-markets`). Even then no empty space separates the two
# classes, so they are hard for a clustering algorithm to find. Let us try a rule with no clustering in it, and
# call the more volatile half of the markets "emerging".

# %% mystnb={"table": {"caption": "The split at the median volatility, compared with development: its misclassification rate, chance rate and p-value. From 1989 it classifies nine markets in ten correctly. From 2009 we cannot tell it from chance.", "name": "tab-equity-volatility"}}
by_volatility = {}
for name in ["offline", "online"]:
    volatility = results.summaries.loc[name, "volatility"]
    level = markets.loc[volatility.index, "development"]
    by_volatility[name] = against_chance(level, volatility > volatility.median())
pd.DataFrame(by_volatility).T.rename(SPANS).map("{:.4f}".format)

# %% [markdown]
# ## Does the answer depend on the measure? (optional)
#
# So far we have clustered with one measure. There are twelve, since each of the four transforms can be applied to
# moments that are centred (`central`), centred with an extra term for the means (`mean+central`), or not centred
# (`raw`). {numref}`fig-equity-measures` repeats the eight cases of {numref}`fig-equity-chance` with each measure.

# %% tags=["hide-input"] mystnb={"image": {"alt": "A grid of misclassification rates for twelve measures and eight cases, coloured by the improvement on chance. No measure beats chance in all cases."}, "figure": {"caption": "Misclassification rates, in per cent, for every measure. Blue is better than chance, and red worse. No measure is clearly better than chance in every case.", "name": "fig-equity-measures"}}
measures = [v for name, v in results.matrices if name == "offline" and "/" in v]
grid = [
    [against_chance(*cluster(*case, v), RUNS // 5) for case in CASES] for v in measures
]
rate = 100 * np.array([[cell["rate"] for cell in row] for row in grid])
chance = 100 * np.array([[cell["chance"] for cell in row] for row in grid])

fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3.8))
parts = {"development": slice(4), "region": slice(4, 8)}
for ax, (factor, part) in zip(axes, parts.items(), strict=True):
    gain = (chance - rate)[:, part]
    image = ax.imshow(gain, cmap="RdBu", vmin=-35, vmax=35, aspect="auto")
    for (row, column), value in np.ndenumerate(rate[:, part]):
        ax.text(column, row, f"{value:.0f}", ha="center", va="center", size="small")
    ax.set_xticks(range(4), ["1", "2", "1", "2"])
    ax.set_xticks([0.5, 2.5], ["\noffline", "\nonline"], minor=True)
    ax.tick_params(which="both", length=0)
    ax.set(title=factor, xlabel="algorithm, and data set")
axes[0].set_yticks(range(len(measures)), measures)
fig.colorbar(image, ax=axes, label="chance rate minus observed rate", aspect=35)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the rate depends on the measure, each measure is near chance in some case, and from 1989 the split by volatility beats them all"}
assert np.ptp(rate[:, 0]) > 15
assert ((chance - rate).min(axis=1) < 3).all()
assert 100 * by_volatility["online"]["rate"] < rate[:, :4].min() / 2
assert by_volatility["online"]["p"] < 0.01 < by_volatility["offline"]["p"]

# %% [markdown]
# The rate varies a great deal with the measure, and each measure is near chance in some case. Among 96 rates, a
# few good ones are to be expected by chance, so it would be a mistake to report only the best. The most consistent
# pattern is for Algorithm 2 on the online data, where nearly every measure but $\log^*$ partly recovers
# development. None comes near the simple split at the median volatility.

# %% [markdown] tags=["note"]
# (sec-equity-choices)=
# **Against the paper: the authors' transform, and our choices about the data**
#
# {numref}`fig-equity-measures` includes `log-abs`, the transform in the authors'
# [`dist_ts_log.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/1a9ba00/dist_ts_log.m)
# (`clustering_stochastic_processes`, commit 1a9ba00). With centred moments and Algorithm 1 on the
# offline data it gives the published 0.28 for development. With Algorithm 2, the paper's best case,
# it is no better than chance.
#
# We also try four other versions of the data. The first keeps the four wrong returns. The second fills the missing
# and wrong months with the market's mean instead of 0. The third drops Brazil and Peru up to January 1992, when
# both had hyperinflation and their returns are suspect. The fourth takes the increments of the returns, as the
# paper's text says.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Misclassification rates under the paper's measure, for five versions of the data.", "name": "tab-equity-choices"}}
VARIANTS = ["errors kept", "gaps at the mean", "suspect years dropped", "increments"]
changes = pd.DataFrame({"as above": ours}, CASES)
for v in VARIANTS:
    changes[v] = [ss.misclassification_rate(*cluster(*case, v)) for case in CASES]
changes.rename(columns={"gaps at the mean": "filled with the mean"})

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: filling with the mean changes no rate, and taking increments gives region the lower rate on the offline data"}
moves = changes.sub(changes["as above"], axis=0).abs()
offline, online = (moves.xs(name, level=1).max() for name in ["offline", "online"])
assert moves["gaps at the mean"].max() == 0
assert offline["errors kept"] < 1.5 / 46
assert online[["errors kept", "suspect years dropped"]].min() > 3.5 / 47
increments = changes["increments"].xs("offline", level=1)
assert (increments["region"] < increments["development"]).all()

# %% [markdown] tags=["note"]
# Filling with the mean changes no rate. Keeping the wrong returns changes the offline rates by one market at most,
# but the wrong returns and the suspect years each change some online rates by four markets. Taking increments
# reverses the conclusion: on the offline data, region then has the *lower* rate.

# %% [markdown]
# ## What we found
#
# - The misclassification rate is lower for development than for region. Shuffled labels show such a difference
#   too, so each rate must be compared with its own chance rate.
# - The published rates on the offline data pass that test: they beat chance for development, and not for region.
#   On the online data, the published differences are no larger than chance gives.
# - On our data, the $\log^*$ measure does not clearly beat chance for either classification. From 2009, its two
#   clusters are given by the sign of one autocorrelation, which is mostly noise.
# - The other measures respond to volatility. From 1989 to 2017, volatility separates emerging from developed
#   markets well. From 2009, we cannot tell that split from chance.
# - We could not use MSCI's data. That our clusters differ from the authors' does not refute them.
#
# ## Further reading
#
# Cont (2001) lists what returns have in common, among them the near absence of autocorrelation that left
# our measures so little to see. Mantegna (1999) clusters stocks by how they move *together*, which is
# another question. Phipson and Smyth (2010) explain why a permutation test counts the observed labels.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
A clustering misclassifies 40% of the markets when compared with two classes, and another
50% when compared with four. Which has found more?
+ We cannot say without shuffling each.
  > The chance rate is higher with four classes, and it depends on the clusters' sizes too.
- The one with two classes, as its rate is lower.
  > With two classes no clustering can score over 50%. A rate of 40% may be luck.
- Neither, as both are no better than tossing a coin.
  > A coin has two sides. With four equal classes, a rate of 50% is much better than guessing.

Why do we shuffle the labels, and not draw new ones at random?
+ Shuffling keeps the clusters' sizes.
  > The sizes alone affect the rate. One giant cluster scores well if one class is large.
- Shuffling keeps the link between labels and returns.
  > It destroys that link, which is the point: we want the rate of labels that know nothing.
- Random labels would always score 50%.
  > Their rate varies, and depends on the number and the sizes of the classes.

You try 96 versions of a study, and one of them has $p = 0.02$. What follows?
+ Little, on its own.
  > If there were nothing to find, you would still expect about two such values.
- That version has found real groups, with probability 0.98.
  > A p-value is not the probability of a hypothesis, and this one was picked as the best of 96.
- That version uses the right measure for these data.
  > The luckiest measure is not the right one. Try it on data that played no part in choosing it.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} A giant cluster
# :label: ex-giant-cluster
# By hand, from {numref}`tab-equity-classes`: what rate does a clustering with all 47 markets in one
# cluster get against region? And against development? Compare with {numref}`fig-equity-chance`.
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-giant-cluster
# :class: dropdown
# :::
# The best matching pairs the one cluster with the largest class. EMEA has 26 markets, so the rate is
# $21/47 \approx 0.45$ for region, which beats all four published rates. There are 24 emerging markets,
# so it is $23/47 \approx 0.49$ for development. Judged by the rates alone, a clustering that ignores
# the data would favour region. A rate needs its baseline.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Do the currencies stay put?
# :label: ex-currencies-halves
# Test the stability of the covariance measure on [the currencies](#sec-own-prices). The code below defines their
# `returns`, and a `model` that uses *k-medoids* (Kaufman and Rousseeuw, 1990), a variant of k-means whose centres
# are series. Write `moved(before, after)`, which clusters two periods with `model`, and returns the share of the
# series that change cluster. Try it on the returns up to 2020 and from 2021. Is the share smaller than by chance?
# :::

# %% tags=["given"]
prices = data.exchange_rates().loc["2016":].dropna(axis=1)
returns = ss.to_returns(prices.drop(columns="BGN"))  # the lev was constant
measure = ss.Measure("central", "log-corr")
model = ss.CovarianceClustering(4, measure=measure, algorithm="k-medoids")

# %% [raw] tags=["stub", "remove-cell"]
# def moved(before, after):
#     """For two DataFrames of returns with the same columns, return a share."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-currencies-halves
# :class: dropdown
# :::
# The two fits may number their clusters differently, so treat one period's clusters as the true groups for the
# other. Some currencies change cluster, but the periods agree far better than chance.


# %% tags=["solution"]
def moved(before: pd.DataFrame, after: pd.DataFrame) -> float:
    first, second = model.fit_predict(before), model.fit_predict(after)
    return ss.misclassification_rate(first, second)


halves = returns.loc[:"2020"], returns.loc["2021":]
agreement = against_chance(*(model.fit(half).named_labels_ for half in halves))
print(f"{moved(*halves):.0%} move, where chance would move {agreement['chance']:.0%}")

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: some currencies move, but fewer than chance would move"}
assert 0 < agreement["rate"] < agreement["chance"] and agreement["p"] < 0.05


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds how many of 24 simulated series change their volatility"}
@check("moved")
def _(rng: np.random.Generator) -> None:
    for n_movers in [1, 2, 3]:
        bands = rng.permutation(24) % 4
        later = bands.copy()
        later[:n_movers] = (bands[:n_movers] + rng.integers(1, 4, n_movers)) % 4
        later = rng.permutation(4)[later]  # whole groups may grow more or less volatile
        before, after = (
            pd.DataFrame(rng.normal(0, 5.0**b, (400, 24))) for b in (bands, later)
        )
        hints = {
            "Return a share, not a count.": n_movers,
            "That is the share that stays.": 1 - n_movers / 24,
            "Does the second fit overwrite the first?": 0,
            "The two fits may number the same cluster differently.": np.mean(
                model.fit_predict(before) != model.fit_predict(after)
            ),
        }
        expect(moved(before, after), n_movers / 24, "The share", hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break the link with co-movement
# :label: ex-comovement
# Peng, Rao and Zhao suggest that their finding "potentially" predicts which markets move together. Write
# `twin(x)`, which returns a series whose correlation with `x` is $-1$, and whose dissimilarity from it
# under centred moments is 0. What does the measure not see?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def twin(x):
#     """For an array of returns, return an array of the same length."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-comovement
# :class: dropdown
# :::
# Change the sign. The measure compares each series' covariances with *its own* past, and never
# multiplies one series by another. It says which series behave alike, not which move together.
# Markets that behave alike may well move together too, as the authors suggest, but that takes other evidence.


# %% tags=["solution"]
def twin(x: np.ndarray) -> np.ndarray:
    return -x


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the correlation is $-1$, and the dissimilarity 0"}
@check("twin")
def _(rng: np.random.Generator) -> None:
    for x in [returns["USD"].to_numpy(), rng.exponential(0.01, 500)]:
        other = np.asarray(twin(x.copy()), float)
        assert other.shape == x.shape, "Return a series as long as x."
        assert other.std() > 0 and np.isclose(np.corrcoef(x, other)[0, 1], -1), (
            "The correlation is not -1. When x rises, what must its twin do?"
        )
        assert ss.dissimilarity(x, other, ss.Measure("central")) < 1e-15, (
            "The dissimilarity is not 0. Have the two the same variance?"
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
