# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The dissimilarity
#
# How far apart are two time series? Two of the three paths below come from one process, and the third
# from another. Your eye finds the odd one out. We want a number that does the same.
#
# Peng, Rao and Zhao (2018a) built such a number, and all the clustering in this part rests on it. We
# shall build it too, watch it settle as the paths grow, and find out what it cannot see. You need
# [stationarity and ergodicity](01_memory.py), and
# [fractional Gaussian noise](06_self_similarity.py) (fGn).

# %% tags=["hide-cell"]
import time
import warnings
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.patches import FancyBboxPatch
from numpy.lib.stride_tricks import sliding_window_view
from numpy.linalg import norm
from scipy import stats
from scipy.linalg import toeplitz

import selfsim as ss
from selfsim import plots, processes
from selfsim_book import check, expect, explore, quiz

RUNS = 60  # pairs of paths behind each average
SEED = 4
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 3)

# %%
x, twin = ss.ar1(0.6, 400, n_paths=2, rng=rng)
y = ss.ar1(-0.6, 400, rng=rng)[0]

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three noisy paths of about the same height. The first two wander, and the third zigzags."}, "figure": {"caption": "The first 100 values of three AR(1) paths, whose processes have one mean and one variance. The twins wander, and $y$ zigzags.", "name": "fig-odd-one-out"}}
trio = {"x": x, "twin": twin, "y": y}
fig, axes = plt.subplots(3, 1, sharex=True, sharey=True, figsize=(7, 3.3))
for ax, (name, path) in zip(axes, trio.items(), strict=True):
    ax.plot(np.arange(1, 101), path[:100], **plots.DATA | {"linewidth": 1})
    ax.set_ylabel(name, rotation=0, ha="right", va="center", style="italic")
axes[-1].set(xlabel="time", xlim=(0, 101))
plt.show()

# %% [markdown]
# ## Compare runs, not values
#
# The obvious idea is to subtract one path from the other, value by value.

# %%
print(f"x and twin: {np.std(x - twin):.1f}")
print(f"x and y:    {np.std(x - y):.1f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both differences have the spread that any two independent paths would have"}
expected = np.sqrt(2 / (1 - 0.6**2))
error = expected * np.sqrt((1 + 0.6**2) / (1 - 0.6**2) / (2 * 400))
assert abs(np.std([x - twin, x - y], axis=1) - expected).max() < 5 * error

# %% [markdown]
# That tells us nothing. Two paths of one process rise and fall at different times. What they share is
# a habit: how each value goes with its neighbours.
#
# To see the habit, cut a path into *runs* of $m$ consecutive values. We call $m$ the *dimension*. We may
# also skip the first few runs, and the place where we start is the *offset*, $l$.


# %% tags=["hide-input"] mystnb={"image": {"alt": "A path of ten values above a staircase of eight overlapping runs of three values. The first two runs are grey, and the other six blue."}, "figure": {"caption": "A path of $n = 10$ values has eight runs of dimension $m = 3$. The offset $l = 3$ skips the first two. We treat the other six as a sample of vectors, and take their mean and covariance matrix.", "name": "fig-runs-and-offsets"}}
def tile(ax: plt.Axes, at: tuple, size: tuple, colour: str) -> None:
    """Draw a rounded, tinted box with its centre at a point."""
    corner = at[0] - size[0] / 2, at[1] - size[1] / 2
    look = {"facecolor": (colour, 0.18), "edgecolor": colour, "linewidth": 0.9}
    ax.add_patch(
        FancyBboxPatch(corner, *size, "round,pad=0,rounding_size=0.12", **look)
    )


fig, ax = plt.subplots(figsize=(6.5, 4.2))
ax.set(xlim=(0.3, 12.6), ylim=(-9.6, 2.6))
ax.axis("off")
times, heights = np.arange(1, 11), 0.6 + 1.7 * (x[:10] - x[:10].min()) / np.ptp(x[:10])
ax.vlines(times, 0.3, heights, color="0.85", linewidth=0.8)
ax.plot(times, heights, "o-", color="0.35", linewidth=1.2, markersize=6)
for t in times:
    ax.text(t, -0.1, f"$x_{{{t}}}$", ha="center", va="center")
for i in range(1, 9):
    colour, ink = (plots.COLOURS[0], "black") if i >= 3 else ("0.65", "0.5")
    tile(ax, (i + 1, -0.2 - i), (2.8, 0.8), colour)
    for t in range(i, i + 3):
        ax.text(t, -0.17 - i, f"$x_{{{t}}}$", ha="center", va="center", color=ink)
ax.text(4.7, -1.6, "skipped", color="0.45", va="center")
pointer = {"arrowstyle": "->", "color": plots.COLOURS[1], "linewidth": 1.3}
ax.annotate(
    "offset\n$l = 3$",
    (2.55, -3.2),
    (1, -4.6),
    color=plots.COLOURS[1],
    ha="center",
    va="center",
    arrowprops=pointer | {"connectionstyle": "angle3,angleA=90,angleB=0"},
)
ax.annotate("", (7.6, -8.95), (10.4, -8.95), arrowprops=pointer | {"arrowstyle": "<->"})
ax.text(9, -9.5, "dimension $m = 3$", color=plots.COLOURS[1], ha="center", va="center")
ax.plot([10.6, 10.8, 10.8, 10.6], [-2.8, -2.8, -8.6, -8.6], color="C0", linewidth=1.2)
ax.text(11, -5.7, "the six\nruns that\nwe use", color="C0", va="center")
plt.show()

# %% [markdown]
# Stack the runs as the rows of a table. Its columns have means, and a covariance matrix.


# %%
def moments(x: np.ndarray, m: int, offset: int) -> tuple:
    runs = sliding_window_view(x, m)[offset - 1 :]  # a run in each row
    mean = runs.mean(axis=0)
    return mean, runs.T @ runs / len(runs) - np.outer(mean, mean)


# %% tags=["hide-input"] mystnb={"image": {"alt": "Three five by five covariance matrices. The first two fade smoothly from the diagonal; the third is a chequerboard."}, "figure": {"caption": "The covariance matrix of each path's runs of five. The twins' matrices are alike, and the zigzag makes a chequerboard.", "name": "fig-run-matrices"}}
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7, 2.6))
for ax, (name, path) in zip(axes, trio.items(), strict=True):
    image = ax.imshow(moments(path, 5, 1)[1], cmap="RdBu", vmin=-2, vmax=2)
    ax.set_title(name, style="italic")
    ax.set_xticks(range(5), range(1, 6))
axes[0].set_yticks(range(5), range(1, 6))
axes[0].set_ylabel("place in the run")
axes[1].set_xlabel("place in the run")
fig.colorbar(image, ax=axes, label="covariance", shrink=0.85)
plt.show()

# %% [markdown]
# Now the odd one out is plain. So we shall compare matrices. Five was an arbitrary size: we use every
# size, and give the small ones most weight.
#
# (sec-dissimilarity-paths)=
# ## Between two paths
#
# Write $|v|$ for the length of a vector. The *Frobenius norm* $\|A\|_F = (\sum_{i,j} A_{ij}^2)^{1/2}$
# is the length of a matrix, read as one long vector. We also need positive weights $w_1, w_2, \dots$.
# The *usual weights* are $w_j = 1 / (j (j + 1))$, that is, $\frac12, \frac16, \frac1{12}, \dots$. They sum
# to 1, since $w_j = 1/j - 1/(j+1)$.
#
# :::{prf:definition} Empirical dissimilarity
# :label: def-empirical-dissimilarity
# A path $x$ of length $n$ has the runs $r_i = (x_i, \dots, x_{i+m-1})^T$. Those from offset $l$ on
# number $c = n - m - l + 2$, and their mean and covariance matrix are
#
# $$
# \begin{aligned}
# \hat\mu_{m,l}(x) &= \frac1c \sum_{i=l}^{n-m+1} r_i, \\
# \hat\nu_{m,l}(x) &= \frac1c \sum_{i=l}^{n-m+1} r_i r_i^T - \hat\mu_{m,l}(x)\, \hat\mu_{m,l}(x)^T.
# \end{aligned}
# $$
#
# Cut two paths to the length $n$ of the shorter, and let $m_n = \max(1, \lfloor \ln n \rfloor)$. Their
# dissimilarity is a weighted sum of *gaps*, one for each dimension and offset:
#
# $$
# \begin{aligned}
# \hat d(x, y) &= \sum_{m=1}^{m_n} \sum_{l=1}^{n-m+1} w_m w_l \, \hat g_{m,l}, \\
# \hat g_{m,l} &= |\hat\mu_{m,l}(x) - \hat\mu_{m,l}(y)| \\
# &\quad + \|\hat\nu_{m,l}(x) - \hat\nu_{m,l}(y)\|_F.
# \end{aligned}
# $$
#
# (Peng, Rao and Zhao, 2018a, equations (13) and (14), and Definition 6 with (15) and (16).)
# :::
#
# The last offsets leave only a few runs and give wild estimates, but their weights are tiny. The first
# nine offsets carry nine tenths of the weight. Here is the definition, word for word.


# %% tags=["given"]
def weight(j: np.ndarray | int) -> np.ndarray | float:
    return 1 / (j * (j + 1))


# %%
def gap(x: np.ndarray, y: np.ndarray, m: int, offset: int) -> float:
    mean_x, matrix_x = moments(x, m, offset)
    mean_y, matrix_y = moments(y, m, offset)
    return norm(mean_x - mean_y) + norm(matrix_x - matrix_y)


# %%
def literal(x: np.ndarray, y: np.ndarray) -> float:
    n, total = len(x), 0.0
    for m in range(1, int(np.log(n)) + 1):
        for offset in range(1, n - m + 2):
            total += weight(m) * weight(offset) * gap(x, y, m, offset)
    return total


# %% [markdown]
# The library's `dissimilarity` gives the same number, [much faster](#sec-dissimilarity-fast).

# %%
print(f"x and twin: {ss.dissimilarity(x, twin):.2f}")
print(f"x and y:    {ss.dissimilarity(x, y):.2f}, and by hand {literal(x, y):.2f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library computes the definition"}
assert np.isclose(literal(x[:100], y[:100]), ss.dissimilarity(x[:100], y[:100]))

# %% [markdown]
# There is our number: small for the twins, and large for the odd one out. But it is only an estimate, made
# from 400 values. What does it estimate?
#
# (sec-dissimilarity-processes)=
# ## Between two processes
#
# If we knew the processes, we would use the true mean vector $\mu_{m,l}(X)$ and covariance matrix
# $\nu_{m,l}(X)$ of the run $(X_l, \dots, X_{l+m-1})$. And we would never have to stop.
#
# :::{prf:definition} Covariance-based dissimilarity
# :label: def-dissimilarity
# The dissimilarity of two wide-sense stationary processes is
#
# $$
# \begin{aligned}
# d(X, Y) &= \sum_{m=1}^\infty \sum_{l=1}^\infty w_m w_l \, g_{m,l}, \\
# g_{m,l} &= |\mu_{m,l}(X) - \mu_{m,l}(Y)| \\
# &\quad + \|\nu_{m,l}(X) - \nu_{m,l}(Y)\|_F.
# \end{aligned}
# $$
#
# We write $d_M$ for the sum up to $m = M$. Between a path and a process, $\hat d(x, Y)$ is $\hat d(x, y)$ with
# the true moments of $Y$ in place of the estimates from $y$. If the means are known to be equal, their term
# can go. (Peng, Rao and Zhao, 2018a, Definitions 5 and 6, equations (5) to (7) and (12).)
# :::
#
# By stationarity the gap does not depend on $l$, so the usual weights of the offsets just add up to 1. The
# matrix has $\gamma(|i - j|)$ in row $i$ and column $j$. With $D = \gamma_X - \gamma_Y$, counting the entries
# on each diagonal gives
#
# $$
# \begin{aligned}
# d(X, Y) = \sum_{m=1}^\infty w_m \Big( &\sqrt{m}\, |\mu_X - \mu_Y| \\
# &+ \Big[ \sum_{|k| < m} (m - |k|)\, D(k)^2 \Big]^{1/2} \Big).
# \end{aligned}
# $$ (eq-dissimilarity-by-lags)
#
# Thus $d(X, Y) = 0$ exactly when the means and all the autocovariances agree. In the library a `Process` is
# an autocovariance and a mean. Here are the two behind our paths.

# %%
X = ss.Process(lambda k: 0.6**k / (1 - 0.6**2))
Y = ss.Process(lambda k: (-0.6) ** k / (1 - 0.6**2))
d = ss.process_dissimilarity(X, Y)  # a long sum, with its tail extrapolated
print(f"d(X, Y) = {d:.2f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library's first 50 dimensions equal a sum of norms of matrices"}
D = X.autocovariance(np.arange(50)) - Y.autocovariance(np.arange(50))
d_50 = sum(weight(m) * norm(toeplitz(D[:m])) for m in range(1, 51))
assert np.isclose(d_50, ss.process_dissimilarity(X, Y, dimensions=50))

# %% [markdown]
# Our estimate was well short of that. Were 400 values too few?
#
# (sec-dissimilarity-consistent)=
# ## Does the estimate reach the truth?
#
# Let three such paths grow. Drag the length, and watch where each curve is heading. Then switch to the
# squares of the usual weights, $\frac14, \frac1{36}, \frac1{144}, \dots$, which fall much faster. They give a $d$ of
# their own, on a smaller scale.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "As the paths grow, the twins' dissimilarity sinks towards 0. That of $x$ and $y$ settles on the dotted staircase, which is $d$ cut off at $m_n$ dimensions. With the usual weights the staircase stays far below $d$. With squared weights it all but reaches it.", "name": "fig-settling"}}
SQUARED = ss.Measure(weight_power=2)
MEASURES = {"usual": ss.Measure(), "squared": SQUARED}
ends = np.round(2 ** np.arange(5, 14.1, 0.25)).astype(int)
growing = np.vstack([ss.ar1(a, ends[-1], rng=rng) for a in (0.6, 0.6, -0.6)])
traces, staircases, truths = {}, {}, {}
for name, measure in MEASURES.items():
    rows = [ss.pairwise_dissimilarity(growing[:, :n], measure)[0] for n in ends]
    total = partial(ss.process_dissimilarity, X, Y, measure)
    traces[name], truths[name] = np.array(rows), total()
    staircases[name] = [total(dimensions=m) for m in range(3, 10)]
edges = np.exp(np.arange(3, 11))  # the lengths at which a dimension comes in

fig, (top, bottom) = plt.subplots(
    2, 1, sharex=True, figsize=(6.5, 4.6), height_ratios=[1, 2]
)
top.set(ylim=(-6, 26), xscale="log", xlim=(21, 19000))
top.set_yticks([20, 10, 0], list(trio), style="italic")
bottom.set(xlabel="length $n$, on a log scale", ylabel="dissimilarity")
bottom.set_xticks(ends[::8], [f"{n:,}" for n in ends[::8]])
bottom.minorticks_off()
bottom.yaxis.set_major_formatter("{x:.2f}")


def draw(n: int, weights: str) -> str:
    for path, level, colour in zip(
        growing, [20, 10, 0], ["0.45", "C0", "C1"], strict=True
    ):
        top.plot(np.arange(1, n + 1), level + path[:n], color=colour, linewidth=0.7)
    so_far, truth = traces[weights][ends <= n], truths[weights]
    for k, label in [(2, r"$\hat d(x, y)$"), (1, r"$\hat d(x, twin)$")]:
        line = {"color": f"C{k - 1}", "marker": "os"[k - 1], "markevery": [-1]}
        bottom.plot(ends[ends <= n], so_far[:, k], **line, markersize=7, label=label)
    bottom.axhline(truth, **plots.TRUTH, label="$d(X, Y)$")
    bottom.stairs(
        staircases[weights], edges, baseline=None, color="k", ls=":", label="cut off"
    )
    bottom.set_ylim(0, 1.25 * max(truth, traces[weights].max()))
    bottom.legend(ncols=4, loc="upper right", columnspacing=1, borderaxespad=0)
    _, same, other = so_far[-1]
    return (
        f"With {int(np.log(n))} dimensions, x is {same:.3f} from its twin and "
        f"{other:.3f} from y. The true values are 0 and {truth:.3f}."
    )


explore(
    fig,
    draw,
    {"length": ends[4::4], "weights": list(MEASURES)},
    start={"length": 4096},
    alt="Three growing paths, above their dissimilarities at each length so far.",
)

# %% [markdown]
# So the estimate errs in two ways.
#
# - **Noise.** The moments of a path are not quite those of its process. This is why the curves wobble.
# - **Truncation.** $\hat d$ stops at $m_n$ dimensions, and $d$ goes on for ever. This is the space above the
#   staircase.
#
# Do both vanish in the end? They do if the weights fall fast enough, as the squared ones do.
#
# :::{prf:lemma} Consistency of the empirical dissimilarity
# :label: lem-dissimilarity-consistent
# Let $x$ and $y$ be paths of wide-sense stationary ergodic processes $X$ and $Y$, and let
# $\sum_m m\, w_m < \infty$. As the lengths grow, with probability 1,
#
# $$
# \hat d(x, y) \to d(X, Y) \quad\text{and}\quad \hat d(x, Y) \to d(X, Y).
# $$
#
# In particular, $\hat d(x, X) \to 0$. (Peng, Rao and Zhao, 2018a, Lemma 1, with our condition on the weights.)
# :::
#
# It is tempting to say that each gap converges, and so their sum does. But the sum has ever more terms. Think
# of $n$ errors of size $1/n$: each vanishes, and their total is always 1. So we also need a ceiling on the
# gaps, which keeps the far terms from adding up to much.
#
# :::{prf:proof}
# Ergodicity says that, with probability 1, the time averages of both paths tend to the true means and
# autocovariances. Fix two such paths. From here on nothing is random.
#
# **1. Each gap settles.** Fix $m$ and $l$. Every entry of $\hat\mu_{m,l}$ and $\hat\nu_{m,l}$ is made of those
# time averages, less a fixed number of terms at the ends, which changes no limit. So
# $\hat g_{m,l} \to g_{m,l}$.
#
# **2. The gaps have a ceiling.** The average of $x_t^2$ converges, so it is bounded: there is a $K \ge 1$ with
# $x_1^2 + \dots + x_n^2 \le K n$ for every $n$. And the $c$ runs from offset $l$ on are not too few. As $m$ is
# at most $m_n$, which is far below $n$,
#
# $$
# c\, l \ge c + l - 1 = n - m + 1 \ge n / 2.
# $$
#
# So any $c$ of the values have a mean square of at most $K n / c \le 2 K l$. A variance is at most the mean
# square, and a covariance at most the larger of the two variances. Hence no entry of $\hat\nu_{m,l}$ exceeds
# $2 K l$ in size. Nor does any of $\hat\mu_{m,l}$, since a mean is at most the root of the mean square.
#
# There are $m^2$ and $m$ entries, so both norms are at
# most $2 K l m$. The same goes for $y$. Thus one constant $C$ gives
#
# $$
# \hat g_{m,l} \le C\, m\, l \quad \text{for all } n, m \text{ and } l.
# $$
#
# By step 1, the limits $g_{m,l}$ lie under this ceiling too.
#
# **3. Split the sum.** The weighted ceilings have a finite total, $C (\sum_m m\, w_m)^2$. So, given
# $\varepsilon > 0$, we can choose $J$ such that those with $m > J$ or $l > J$ add up to less than
# $\varepsilon$. That *tail* is then between 0 and $\varepsilon$ in $d$, and in $\hat d$ at every length. The
# *head*, with $m, l \le J$, has only $J^2$ terms. By step 1, from some length on the two heads differ by less
# than $\varepsilon$. Then $|\hat d - d| < 2 \varepsilon$.
#
# For $\hat d(x, Y)$, use the true moments of $Y$ throughout.
# :::
#
# Step 1 is where ergodicity comes in. {ref}`An exercise <ex-break-consistency>` shows what happens without it.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the ceiling of step 2 holds at every dimension and offset, even with a late spike"}
for path in (x[:60], np.append(x[:58], [100, 0])):
    K = max(1, np.max(np.cumsum(path**2) / np.arange(1, 61)))
    for m in range(1, 5):
        for offset in range(1, 62 - m):
            assert max(map(norm, moments(path, m, offset))) <= 2 * K * offset * m

# %% [markdown]
# (sec-usual-weights)=
# ### What about the usual weights?
#
# They just miss the condition. The sum $S_n = \sum_{m \le m_n} m\, w_m = \frac12 + \frac13 + \cdots$ has no
# bound, though it grows only like $\ln \ln n$. So the ceiling is of no use, and we must ask the noise to fade
# faster than $S_n$ grows. For our main models it does.
#
# :::{prf:remark} The usual weights serve for Gaussian paths
# :label: rem-gaussian-usual-weights
# Let $X$ and $Y$ be stationary and Gaussian, with $|\gamma(k)| \le C k^{-\beta}$ for some $\beta > 0$.
# This covers Gaussian AR(1), and fGn for every $H$. Then {prf:ref}`lem-dissimilarity-consistent` holds
# with the usual weights, and with probability 1.
# :::
#
# That is all that you need for the next chapter. The notes give the proof, and a weaker promise for
# processes that are not Gaussian.

# %% [markdown] tags=["note"]
# (sec-power-rate)=
# **Fine print: a weaker promise, for paths that are not Gaussian**
#
# "With probability 1" is a promise about *your* paths: keep watching them, and $\hat d$ will come near $d$
# and stay there. Convergence *in probability* is a promise about one length at a time: pick a large $n$, and
# $\hat d$ is unlikely to be far off at that $n$. It allows rare lapses, for ever. The first implies the second.
#
# :::{prf:proposition} A power rate gives convergence in probability
# :label: prop-dissimilarity-power-rate
# Let $X$ and $Y$ be wide-sense stationary. Suppose that $d(X, Y)$ is finite, and that for both paths every entry of $\hat\mu_{m,l}$ and $\hat\nu_{m,l}$, made from $c$
# runs, has an expected absolute error of at most $C c^{-\beta}$, for one $C$ and one $0 < \beta < 1$ that serve for all
# $m$, $l$ and $n$. Then with the usual weights $\hat d(x, y) \to d(X, Y)$ in probability, and so does $\hat d(x, Y)$.
# :::
#
# :::{prf:proof}
# By [the triangle inequality](#sec-triangle), term by term,
#
# $$
# |\hat d(x, y) - d(X, Y)| \le \underbrace{\hat d(x, X) + \hat d(y, Y)}_{\text{noise}} + T_n.
# $$
#
# The truncation $T_n$ is the sum of the terms of $d$ that $\hat d$ leaves out. It is the tail of a finite sum,
# so it vanishes.
#
# For the noise, a norm is at most the sum of the sizes of the entries.
# A gap has $m + m^2 \le 2 m_n^2$ entries, and $c \ge n / (2 l)$ as in step 2 of the
# lemma. The weights $w_m$ sum to 1, so
#
# $$
# \mathbb{E}\, \hat d(x, X) \le 2 C\, m_n^2\, (2 / n)^\beta \sum_l w_l\, l^\beta.
# $$
#
# The last sum is finite, and a power of $n$ beats any power of $\ln n$. So the expected noise tends to 0. By
# Markov's inequality, $P(\text{noise} > \varepsilon) \le \mathbb{E}(\text{noise}) / \varepsilon$, which tends
# to 0 as well.
# :::

# %% [markdown] tags=["note"]
# **Proof of the remark on Gaussian paths**
#
# This one needs two tools from a second course. We split the error into noise and truncation, as in the
# note above. The truncation vanishes because $d$ is finite ({prf:ref}`prop-dissimilarity-finite`). For the
# noise we may take $\mu = 0$ and $\beta < 1$.
#
# *One average is seldom far off.* At offsets $l \le n/2$, every entry is made of averages of $X_t$ or
# $X_t X_{t+k}$ over at least $n/3$ consecutive times. By the formula of Isserlis (1918) each has a variance of
# order $n^{-\beta}$ at most, uniformly in $k$. Each is also a polynomial of degree at most 2 in normal
# variables. So its $p$th central moment is at most a constant, which depends on $p$ alone, times the $p$th power
# of its standard deviation (Janson, 1997). By Markov's inequality, the chance that it errs by more than
# $n^{-\beta/4}$ is of order $n^{-p\beta/4}$ at most.
#
# *In the end none is.* There are at most $n^3$ such averages, so the chance that any errs by so much is of
# order $n^{3 - p\beta/4}$. For a large $p$ these chances have a finite sum over $n$. The Borel-Cantelli lemma says
# that, with probability 1, only finitely many such events happen. So from some $n$ on, these offsets add at most a
# multiple of $n^{-\beta/4} S_n$, which tends to 0.
#
# *The late offsets weigh too little to matter.* Their total weight is at most $2/n$. Normal tails and the same
# lemma keep every $x_t^2$ with $t \le n$ below a multiple of $\ln n$. So they add at most a multiple of
# $S_n \ln n / n$.

# %% [markdown]
# The paths of {numref}`fig-settling` could have been lucky, so here is the average over many pairs of paths.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
lengths = np.array([64, 256, 1024, 4096])
m_n = np.log(lengths).astype(int)


def by_length(x: np.ndarray, y: np.ndarray, measure: ss.Measure) -> np.ndarray:
    """Compare x[i] with y[i] at each length, four pairs to a call for speed."""
    batches = [np.vstack([x[i : i + 4], y[i : i + 4]]) for i in range(0, len(x), 4)]
    found = [
        [
            ss.pairwise_dissimilarity(b[:, :n], measure).diagonal(len(b) // 2)
            for b in batches
        ]
        for n in lengths
    ]
    return np.column_stack([np.concatenate(parts) for parts in found])


xs, ys = (ss.ar1(a, lengths[-1], n_paths=RUNS, rng=rng) for a in (0.6, -0.6))
two_paths, squared = by_length(xs, ys, ss.Measure()), by_length(xs, ys, SQUARED)
one_path = np.array(
    [[ss.process_dissimilarity(p[:n], Y) for n in lengths] for p in xs[: RUNS // 3]]
)

# %% tags=["hide-input"] mystnb={"image": {"alt": "The mean empirical dissimilarity against length. With the usual weights it joins a staircase far below the true value. With squared weights it comes down to the true value."}, "figure": {"caption": "Means over many paths, in bands of two standard errors. The noise fades under both weights. What is left under the usual ones is truncation.", "name": "fig-staircase"}}
fig, (left, right) = plt.subplots(1, 2)
plots.band(lengths, two_paths, ax=left, marker="o", color="C1", label=r"$\hat d(x, y)$")
plots.band(lengths, one_path, ax=left, marker="s", color="C2", label=r"$\hat d(x, Y)$")
plots.band(lengths, squared, ax=right, marker="o", color="C1")
for ax, name in zip((left, right), MEASURES, strict=True):
    ax.axhline(truths[name], **plots.TRUTH, label="$d(X, Y)$")
    ax.stairs(
        staircases[name], edges, baseline=None, color="k", ls=":", label="cut off"
    )
    ax.set(title=f"{name} weights", xscale="log", xlabel="length $n$")
    ax.set(xlim=(55, 4800), ylim=(0, None))
left.set(ylabel="dissimilarity", ylim=(0, 3.6))
left.legend(ncols=2, loc="upper center", bbox_to_anchor=(0.5, 0.92), columnspacing=1)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the error falls below 10% of the staircase, and with squared weights 30% of $d$"}
truncated = np.array([ss.process_dissimilarity(X, Y, dimensions=m) for m in m_n])
for estimates, target, margin in [
    (two_paths, truncated, 0.1),
    (one_path, truncated, 0.1),
    (squared, truths["squared"], 0.3),
]:
    miss = np.abs(estimates / target - 1)
    error = miss[:, -1].std(ddof=1) / np.sqrt(len(miss))
    assert miss[:, -1].mean() + 4 * error < margin < miss[:, 0].mean()
assert truncated[-1] < 0.6 * d

# %% [markdown]
# The squared weights pay for their reach. They put more of the weight on the variance, which is the same in
# both processes, and so adds only noise.
#
# The usual staircase does climb to $d$, but how slowly! For our two processes the terms of $d$ fall like $m^{-3/2}$, so the sum of
# those beyond $m_n$ shrinks like $1/\sqrt{m_n} \approx 1/\sqrt{\ln n}$.

# %% tags=["hide-input"] mystnb={"table": {"caption": "The share of $d$ that paths of each length can reach. With the usual weights, not even $10^{100}$ values give nine tenths.", "name": "tab-share-of-d"}}
POWERS = {"100": 2, "10,000": 4, "10⁶": 6, "10¹²": 12, "10¹⁰⁰": 100}
shares = pd.DataFrame(index=pd.Index(POWERS, name="length"))
for name, measure in MEASURES.items():
    total = partial(ss.process_dissimilarity, X, Y, measure)
    reach = [total(dimensions=int(e * np.log(10))) for e in POWERS.values()]
    shares[f"{name} weights"] = np.array(reach) / truths[name]
shares.T.round(2)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: squared weights pass nine tenths at 10,000 values, and the usual ones do not at $10^{100}$"}
assert shares["usual weights"].iloc[-1] < 0.9 < shares["squared weights"].iloc[1]

# %% [markdown]
# So read $\hat d$ as an estimate of $d_{m_n}$, and take care when you compare values from different lengths.
# For clustering, what counts is that $d_{m_n}$ stands clear of the noise.

# %% [markdown] tags=["note"]
# (sec-dissimilarity-slow)=
# **Against the paper: ergodicity alone is not enough**
#
# Lemma 1 of Peng, Rao and Zhao (2018a) asks of the weights only that $d$ be finite. For Gaussian AR(1) and fGn
# it is true as printed. But its proof lacks our ceiling: its (27) bounds a fixed set of terms, and its
# conclusion adds up a growing one.
#
# Could a better proof give the lemma for the usual weights and every ergodic process? No, because
# ergodicity allows time averages to settle more slowly than $S_n$ grows. The seed of the trouble is the
# zigzag $(-1)^t$. Its $m \times m$ covariance matrix has entries $\pm 1$, and so the norm $m$. Its
# dissimilarity from a flat path is therefore about $S_n$, which has no bound.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "A zigzag drifts ever farther from a flat path, in step with $S_n$.", "name": "tab-zigzag"}}
zigzags = {}
for n in (100, 1_000, 10_000):
    measured = ss.dissimilarity((-1.0) ** np.arange(n), np.zeros(n))
    S_n = sum(m * weight(m) for m in range(1, int(np.log(n)) + 1))
    zigzags[n] = {"dissimilarity": measured, "Sₙ": S_n}
pd.DataFrame(zigzags).rename_axis(columns="n")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the two rows differ by less than $5/n$"}
for n, row in zigzags.items():
    assert abs(row["dissimilarity"] - row["Sₙ"]) < 5 / n

# %% [markdown] tags=["note"]
# An AR(1) path with a coefficient very near $-1$ is, for a long while, a zigzag of random height. We add
# up ever fainter and ever longer-lived ones.
#
# :::{prf:example} An ergodic process that is too slow
# :label: exm-slow-ergodic
# There is a stationary ergodic Gaussian process $X$ of mean 0 such that, under the usual weights, two
# independent paths have $\hat d(x, y) \to \infty$ in probability along some lengths $n_1 < n_2 < \dots$,
# although $d(X, X) = 0$.
# :::
#
# :::{prf:proof}
# Let $X = \sum_j c_j X^{(j)}$, where the $X^{(j)}$ are independent Gaussian AR(1) processes of variance 1,
# with coefficients $a_j$ in $(-1, 0)$, and $0 < c_j \le 2^{-j}$. Then $\gamma(k) = \sum_j c_j^2 a_j^k \to 0$, so
# $X$ is [ergodic](01_memory.py). We choose the numbers for $j = 1, 2, \dots$ in turn. Call an
# error *small* if it is below $2^{-j}$ with probability at least $1 - 2^{-j}$.
#
# 1. At a fixed length, $\hat d$ is continuous in the values. So take $c_j$ so near 0 that, whatever $a_j$
#    is, the new part makes a small change to $\hat d$ at each of $n_1, \dots, n_{j-1}$.
# 2. Suppose for now that $a_j = -1$. The new part of the two paths is then $c_j (-1)^t$ times standard
#    normals $\xi$ and $\xi'$. The sample moments of the earlier parts, and their cross terms with the zigzag,
#    settle like $n^{-1/2}$. So $\hat d - c_j^2 S_n |\xi^2 - \xi'^2| \to 0$ in probability. Take $n_j$ so
#    large that this difference is small, and that $c_j^2 S_{n_j} > j$.
# 3. By continuity again, take $a_j > -1$ so near $-1$ that the change to $\hat d$ at $n_j$ is small.
#
# Later parts make small changes, by step 1. So at $n_j$ the dissimilarity is $c_j^2 S_{n_j} |\xi^2 - \xi'^2|$,
# with a factor above $j$, plus an error that tends to 0 in probability.
# :::
#
# These lengths are far beyond any data set, and no model that the papers simulate is like this. The example
# shows only that the lemma needs some condition, on the weights or on the process. Every later theorem
# that uses the lemma takes over one of ours.

# %% [markdown]
# (sec-dissimilarity-raw)=
# ## When the mean is known to be zero
#
# Later we shall cluster increments, such as fGn, whose mean is known to be 0. Why then estimate it?
#
# :::{prf:definition} Dissimilarity by raw moments
# :label: def-raw-dissimilarity
# For processes of mean 0, $d$ is as in {prf:ref}`def-dissimilarity`, without the term for the means. Its
# estimate $\hat d$ drops that term too, and uses the *raw* moments
# $\hat\nu_{m,l}(x) = \frac1c \sum_{i=l}^{n-m+1} r_i r_i^T$.
# (Peng, Rao and Zhao, 2018b, Definitions 3 and 4, equations (15) to (17).)
# :::
#
# In the library a `Measure` chooses the version. The full $\hat d$ is the default, `central` drops the term
# for the means, and `raw` is the one just defined.

# %%
FULL = ss.Measure("mean+central")
CENTRAL = ss.Measure("central")
RAW = ss.Measure("raw")

# %% tags=["hide-input"] mystnb={"table": {"caption": "What each version sees: a path against itself shifted up, and the shifted path against its mirror image. A zero marks a difference that it misses.", "name": "tab-three-measures"}}
pairs = {"x and x + 1": [x, x + 1], "x + 1 and −(x + 1)": [x + 1, -x - 1]}
seen = pd.DataFrame(
    {
        measure.moments: [ss.dissimilarity(*pair, measure) for pair in pairs.values()]
        for measure in (FULL, CENTRAL, RAW)
    },
    list(pairs),
).round(9)
seen

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: central moments miss both differences, and raw moments the second"}
assert (seen > 0).to_numpy().tolist() == [[True, False, True], [True, False, False]]

# %% [markdown]
# Central moments ignore the mean. Raw moments estimate $\gamma(k) + \mu^2$, so they mistake a mean for
# a covariance, and miss its sign. Use them only when you know that the mean is 0.

# %% [markdown] tags=["note"]
# **Against the paper: consistency with raw moments, and two misprints**
#
# :::{prf:remark} Consistency and triangles with raw moments
# :label: rem-raw-dissimilarity
# Let the processes be wide-sense stationary with mean 0. Suppose only that the sample autocovariances, which are sums
# over whole times, converge in mean square. Then each raw matrix tends to
# the true one in probability. If also $\sum_m m\, w_m < \infty$, {prf:ref}`lem-dissimilarity-consistent` holds with convergence in
# probability. {prf:ref}`rem-triangle` holds unchanged. (Peng, Rao and Zhao, 2018b, equation (18) and Remarks
# 1 and 2.)
# :::
#
# The lemma's condition on the weights, or a power rate, is needed here too: {prf:ref}`exm-slow-ergodic` works
# with raw moments as well. Their (20) has a misprint. It omits the "$i \ne j$" of the earlier paper, and so
# gives the limit $d(X, Y)$ even for a path against its own process, where it is 0.
# And $\hat d(x, Y)$ is defined through a *path* of $Y$, which makes it
# random and breaks the third triangle inequality: if $X$ and $Y$ have one law, it would say that $x$
# is never farther from a path of $X$ than from a path of $Y$. We keep the true moments, as in
# {prf:ref}`def-dissimilarity`.
#
# The increment in their Section 3.1 is misprinted as $Y(t+u) - Y(u)$. Their Section 2 has the stationary
# $Y(t+u) - Y(t)$.

# %% [markdown]
# (sec-dissimilarity-rate)=
# ## How fast does the noise fade?
#
# For two paths of *one* process, $d = 0$ and nothing is truncated: $\hat d$ is pure noise. For fGn we can
# predict its size.
#
# - **The means.** The sum of $n$ values is $B_H(n)$, with standard deviation $n^H$. So the sample mean errs
#   by $n^{H-1}$.
# - **The second moments.** These err by the familiar $n^{-1/2}$ for $H < 3/4$. Beyond that, memory slows them
#   too, to $n^{2H-2}$.
#
# On logarithmic axes these exponents are slopes.


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the slopes are predicted and measured"}
def moment_slope(hurst: float) -> float:
    lags = np.abs(np.arange(-lengths[-1], lengths[-1]))
    squares = processes.fgn_autocovariance(hurst, lags) ** 2
    variances = [2 / n * (1 - lags / n).clip(0) @ squares for n in lengths]
    return np.polyfit(np.log(lengths), np.log(variances) / 2, 1)[0]


noises, slopes = {}, {}
for hurst in (0.3, 0.7, 0.9):
    pair = [ss.fgn(hurst, lengths[-1], n_paths=RUNS, rng=rng) for _ in range(2)]
    noises["means", hurst] = by_length(*pair, FULL) - by_length(*pair, CENTRAL)
    noises["raw moments", hurst] = by_length(*pair, RAW)
    for part, theory in {
        "means": hurst - 1,
        "raw moments": moment_slope(hurst),
    }.items():
        fits = np.polyfit(np.log(lengths), np.log(noises[part, hurst].T), 1)[0]
        slopes[part, hurst] = theory, fits.mean(), fits.std(ddof=1) / np.sqrt(RUNS)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Log-log plots of the dissimilarity between two paths of one fGn, for the means and for raw moments. They follow the predicted slopes, and barely fall for H = 0.9."}, "figure": {"caption": "The noise between two paths of one fGn, in bands of two standard errors. The dashed lines have the predicted slopes. At $H = 0.9$, more data hardly help.", "name": "fig-noise-rates"}}
fig, (left, right) = plt.subplots(1, 2, sharey=True)
for (part, hurst), gaps in noises.items():
    ax, marker = (
        left if part == "means" else right,
        {0.3: "o", 0.7: "s", 0.9: "^"}[hurst],
    )
    plots.band(lengths, gaps, ax=ax, marker=marker, label=f"$H$ = {hurst}")
    guide = gaps[:, -1].mean() * (lengths / lengths[-1]) ** slopes[part, hurst][0]
    ax.plot(lengths, guide, **plots.TRUTH)
    ax.set(title=part, xscale="log", yscale="log", xlabel="length $n$")
left.set_ylabel(r"$\hat d$ within one process")
right.legend(loc="lower left", reverse=True)
plt.show()

# %% [markdown]
# With short memory the second moments set the pace, and a hundred times the data leaves about a tenth
# of the noise. With long memory the *mean* is the slower part. At $H = 0.9$, halving its error takes
# $2^{10}$ times the data. If you know that the means are equal, leave their term out: it adds noise and
# no signal.

# %% [markdown] tags=["note"]
# **Fine print: how well the slopes agree**
#
# Neither paper gives a rate. For Gaussian values, the mean of the squares has the variance
# $\frac2n \sum_{|k|<n} (1 - |k|/n)\, \gamma(k)^2$, and other raw moments behave alike. That sum is bounded for
# $H < 3/4$, and grows like $n^{4H-3}$ for $H > 3/4$. Near $3/4$ it settles very slowly, so we predict the slope
# at our lengths from the variance itself.
#
# Our slopes may be a little shallower, because a longer path brings in more dimensions, each with its own
# noise. The growth of $S_n$ says how much to allow for that. The slopes agree with the predictions only as
# closely as that allowance and four standard errors can tell, which is roughly. But the slowing under long
# memory is well beyond chance.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The slopes of the noise. More dimensions can add up to the allowance to each.", "name": "tab-noise-slopes"}}
factor = [sum(m * weight(m) for m in range(1, top + 1)) for top in m_n]
allowance = np.polyfit(np.log(lengths), np.log(factor), 1)[0]
rates = pd.DataFrame(slopes, ["predicted", "measured", "standard error"]).T.sort_index()
rates.assign(allowance=allowance).rename_axis(["part", "H"])

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: every slope fits its prediction, up to the allowance and four standard errors, and long memory slows the means"}
off, margin = rates["measured"] - rates["predicted"], 4 * rates["standard error"]
assert off.between(-margin, allowance + margin).all()
fast, slow = rates.loc["means", 0.3], rates.loc["means", 0.9]
spread = np.hypot(fast["standard error"], slow["standard error"])
assert slow["measured"] - fast["measured"] > 4 * spread

# %% [markdown]
# (sec-dissimilarity-finite)=
# ## Is the sum finite?
#
# We have added up infinitely many gaps without asking. The gaps grow with $m$, since larger matrices have more
# entries, so it is a race between them and the weights. Here three processes run it against white noise of the
# same variance.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Partial sums of the dissimilarity against the number of dimensions on a log scale. The two fGn curves level off; the rotation's rises in a straight line."}, "figure": {"caption": "Partial sums of $d$. Both fGn curves level off. The rotation's gains the same amount with each doubling, for ever.", "name": "fig-partial-sums"}}
white = ss.Process(lambda k: 1.0 * (k == 0))
rivals = {
    "fGn, H = 0.7": ss.Process(partial(processes.fgn_autocovariance, 0.7)),
    "fGn, H = 0.85": ss.Process(partial(processes.fgn_autocovariance, 0.85)),
    "rotation": ss.Process(
        lambda k: 4 * processes.rotation_autocovariance(2**0.5 - 1, k)
    ),
}
sizes, growth = 2 ** np.arange(16), {}
fig, ax = plt.subplots(figsize=(5.5, 3.2))
for (name, rival), marker in zip(rivals.items(), "os^", strict=True):
    d_M = [ss.process_dissimilarity(rival, white, dimensions=M) for M in sizes]
    ax.semilogx(sizes, d_M, marker=marker, label=name)
    growth[name] = np.diff(d_M)
ax.set(xlabel="dimensions $M$", ylabel="$d_M$ from white noise")
ax.legend(reverse=True)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: each doubling adds less for fGn, and as much again for the rotation"}
# Each doubling adds 2^(-1/2) or 2^(2H - 2) times the last one; for the rotation, as much.
ratios = [steps[-1] / steps[-2] for steps in growth.values()]
np.testing.assert_allclose(ratios, [2**-0.5, 2**-0.3, 1], rtol=0.02)
assert np.isclose(growth["rotation"][-1], np.log(2) / np.sqrt(3), rtol=0.01)

# %% [markdown]
# [The rotation](01_memory.py) all but repeats itself for ever, so its autocovariance never fades. Its
# gaps grow like $m$, the terms are like $1/m$, and its $d$ is infinite. `process_dissimilarity` says so, unless
# you pass `dimensions` to cut the sum off. This does no harm to clustering, where different processes need
# only stay apart. Peng, Rao and Zhao (2018a, Section 4) foresee the risk, and propose that very cut.
#
# If the difference $D(k)$ of the autocovariances fades at all like a power, the weights win the race.
#
# :::{prf:proposition} When the dissimilarity is finite
# :label: prop-dissimilarity-finite
# 1. With $w_j = 1/(j(j+1))$, $d(X, Y)$ is finite if $|D(k)| \le C k^{-\beta}$ for some
#    $\beta > 0$. This covers AR(1), and fGn for every $H$.
# 2. If $\sum_m m\, w_m < \infty$, as with the squares of those weights, it is always finite.
# :::

# %% [markdown] tags=["note"]
# **Proof of the proposition**
#
# In {eq}`eq-dissimilarity-by-lags` the means give terms of order $m^{-3/2}$, which have a finite sum.
# For 1 we may take $\beta < 1/2$. The square bracket is at most $m \sum_{|k|<m} D(k)^2$, of order
# $m^{2 - 2\beta}$, so the terms are of order $m^{-1-\beta}$. For 2, no covariance exceeds the
# variance, so the norm of the $m \times m$ difference is at most $m (\gamma_X(0) + \gamma_Y(0))$.

# %% [markdown] tags=["note"]
# **Against the paper: fGn need not have a summable autocovariance**
#
# The weights must have a finite sum, which is the paper's (8). Its equations (10) and (11) then show that $d$
# is finite, provided that the autocovariances are summable: $\sum_k |\gamma(k)| < \infty$, its condition (9).
# It names fGn as an example. But fGn has $\gamma(k) \approx H (2H - 1) k^{2H-2}$ at long lags, and for
# $H > 1/2$ that is not summable. The sum even telescopes, to
# $\sum_{|k| < K} \gamma(k) = K^{2H} - (K-1)^{2H}$. Happily, the proposition needs far less than (9).
#
# The paper also calls (9) necessary for a Gaussian process to be ergodic. It is not: fGn is ergodic
# for every $H$, as its own Theorem 4 shows.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The autocovariances of fGn, summed over the lags below $K$. The sum grows without end.", "name": "tab-fgn-sums"}}
K = np.array([10, 1_000, 100_000])
sums = [processes.fgn_autocovariance(0.7, np.arange(1 - k, k)).sum() for k in K]
pd.DataFrame([sums], ["sum for H = 0.7"], pd.Index(K, name="K"))

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the sum telescopes"}
np.testing.assert_allclose(sums, K**1.4 - (K - 1) ** 1.4)

# %% [markdown]
# (sec-triangle)=
# ## The triangle inequality
#
# If two paths are both near a third, are they near each other? A distance should promise that.
#
# :::{prf:remark} Triangle inequalities
# :label: rem-triangle
# For processes $X, Y, Z$, and paths $x, y, z$ **of one length**,
#
# $$
# \begin{aligned}
# d(X, Y) &\le d(X, Z) + d(Z, Y), \\
# \hat d(x, y) &\le \hat d(x, z) + \hat d(z, y), \\
# \hat d(x, X) &\le \hat d(x, Y) + d(Y, X).
# \end{aligned}
# $$
#
# Each holds term by term, because $|\cdot|$ and $\|\cdot\|_F$ are norms; in the third, $d$ has extra
# terms, which only help. (Peng, Rao and Zhao, 2018a, Remark 1, which allows any lengths.)
# :::


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: all three, on every triangle among eight fGn processes and 32 of their paths"}
def excess(d: np.ndarray) -> float:
    """Return the largest d[i, k] - d[i, j] - d[j, k]."""
    return (d[:, None, :] - d[:, :, None] - d[None, :, :]).max()


hursts = rng.uniform(0.1, 0.8, 8)
models = [ss.Process(partial(processes.fgn_autocovariance, h)) for h in hursts]
paths = np.vstack([ss.fgn(h, 50, n_paths=4, rng=rng) for h in hursts])
d_100 = partial(ss.process_dissimilarity, dimensions=100)
true = np.array([[d_100(A, B) for B in models] for A in models])
mixed = np.array([[ss.process_dissimilarity(p, A) for A in models] for p in paths])

assert excess(true) < 1e-12 and excess(ss.pairwise_dissimilarity(paths)) < 1e-12
assert (mixed[:, :, None] - mixed[:, None, :] - true).max() < 1e-12

# %% [markdown]
# With unequal lengths the second inequality fails, since each pair is cut to its own length. Take two
# paths that begin alike and then part, and let the third be their common beginning.

# %%
start = x[:20]
fork = np.concatenate([start, y[20:]])
ragged = ss.pairwise_dissimilarity([x, fork, start])
print(ragged.round(2))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: these three paths break the inequality"}
assert ragged[0, 2] == ragged[1, 2] == 0 < excess(ragged)

# %% [markdown]
# Both long paths are at 0 from the short one, yet far from each other. To have the inequality, cut
# *all* the paths to one length. The theorems on clustering survive without it: we shall prove them
# from the limit of $\hat d$ alone.
#
# (sec-distributional)=
# ## Comparing whole distributions
#
# What can the dissimilarity not see? Anything beyond two moments. Independent Gaussian values and independent
# fair signs $\pm 1$ both have mean 0, variance 1 and no correlation. So $d = 0$, though their laws could hardly
# differ more.
#
# An older measure does tell them apart. It goes back to Gray (1988), Khaleghi et al. (2016) used it for
# clustering, and ours is modelled on it. It asks how often the runs fall in each cell of a grid.
#
# :::{prf:definition} Distributional distance
# :label: def-distributional
# Cut $\mathbb{R}^m$ into cubes of side $2^{-l}$, with a corner at the origin; here $l$ is a
# *resolution*. For strictly stationary processes, let $P_X(B)$ be the chance that a run of $m$ values
# lies in the cube $B$. Then
#
# $$
# d_{\mathrm{dist}}(X, Y) = \sum_{m=1}^\infty \sum_{l=1}^\infty w_m w_l \sum_B |P_X(B) - P_Y(B)|.
# $$
#
# Its estimate $\hat d_{\mathrm{dist}}(x, y)$ uses the share of a path's $n - m + 1$ runs that lie in
# $B$, and stops at a dimension and a resolution that grow with $n$; we take $m_n$ for both. For
# [strictly ergodic](01_memory.py) processes every such share tends to $P_X(B)$, and
# $\hat d_{\mathrm{dist}} \to d_{\mathrm{dist}}$. (Peng, Rao and Zhao, 2018a, equations (2) to (4). The
# share is printed there with $m_n$ for $m$.)
# :::

# %%
gauss = rng.standard_normal(4096)
signs = rng.choice([-1.0, 1.0], 4096)
print(f"covariance-based: {ss.dissimilarity(gauss, signs):.2f}")
print(f"distributional:   {ss.distributional_distance(gauss, signs):.2f}")


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library's distributional distance equals a count of runs in cubes"}
def cube_shares(x: np.ndarray, m: int, level: int) -> pd.Series:
    corners = np.floor(sliding_window_view(x, m) * 2**level)
    return pd.DataFrame(corners).value_counts(normalize=True)


by_cubes = sum(
    weight(m)
    * weight(level)
    * cube_shares(x, m, level).sub(cube_shares(y, m, level), fill_value=0).abs().sum()
    for m in (1, 2)
    for level in (1, 2)
)
assert np.isclose(
    by_cubes, ss.distributional_distance(x, y, dimensions=2, resolutions=2)
)

# %% [markdown]
# Why not always use it, then? Try it on two paths of the *same* Gaussian noise as well.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Two panels against length. The covariance-based dissimilarity falls towards zero for Gaussian noise against either Gaussian noise or signs. The distributional distance stays high against signs, and falls only slowly against Gaussian noise."}, "figure": {"caption": "Gaussian noise against two rivals. On the left, the signs pass for Gaussian noise. On the right they never do, but even two Gaussian paths stay far apart.", "name": "fig-signs-and-gaussians"}}
def compare(distance: Callable, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    pairs = zip(x, y, strict=True)
    return np.array([[distance(a[:n], b[:n]) for n in lengths] for a, b in pairs])


first, other, third = rng.standard_normal((3, RUNS // 3, lengths[-1]))
others = {"against Gaussian noise": other, "against signs": np.sign(third)}
by_moments, by_law = {}, {}
fig, (left, right) = plt.subplots(1, 2, sharey=True)
for (label, z), marker in zip(others.items(), "os", strict=True):
    by_moments[label] = by_length(first, z, FULL)
    by_law[label] = compare(ss.distributional_distance, first, z)
    plots.band(lengths, by_moments[label], ax=left, marker=marker, label=label)
    plots.band(lengths, by_law[label], ax=right, marker=marker)
for ax, title in [(left, "covariance-based"), (right, "distributional")]:
    ax.set(title=title, xscale="log", xlabel="length $n$", ylim=(0, 1.6))
left.set_ylabel("distance between the paths")
left.legend(reverse=True)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the left curves end far below the right, and the signs' curve matches its formula"}
for label in others:
    assert by_moments[label][:, -1].mean() < by_law[label][:, -1].mean() / 4

# The signs visit only the cubes with corners (±1, ..., ±1). A Gaussian run lands in one
# with chance p^m, where p is that chance for one value. So the cubes add 2 (1 - p^m).
j = np.arange(1, m_n[-1] + 1)
p = sum(stats.norm.cdf(sign + 2.0**-j) - stats.norm.cdf(sign) for sign in (-1, 1))
exact = weight(j) @ (2 * (1 - p ** j[:, None])) @ weight(j)
against_signs = by_law["against signs"][:, -1]
assert abs(against_signs.mean() - exact) < 5 * stats.sem(against_signs)

# %% [markdown]
# Most fine cubes hold one run or none, so two paths of one continuous law seldom agree on them. The
# distributional distance sees everything, slowly, and needs strict stationarity. The covariance-based one
# sees only two moments, quickly, and needs only those to be stationary.
#
# (sec-dissimilarity-fast)=
# ## Computing it fast
#
# Our `literal` adds up the runs afresh for each of $n$ offsets, which makes about $n^2$ steps. Two
# observations save nearly all of them.
#
# **Running sums.** Look back at {numref}`fig-runs-and-offsets`. The sum from offset $l$ is the sum from
# $l + 1$, plus one run. So a single running sum, from the end of the path backwards, gives every offset at once.


# %% tags=["given"]
def tail_means(rows: np.ndarray) -> np.ndarray:
    """Return the mean of all the rows, of all but the first, and so on."""
    sums = np.cumsum(rows[::-1], axis=0)[::-1]
    counts = np.arange(len(rows), 0, -1)
    return (sums.T / counts).T


# %% [markdown]
# The folded function `running` computes $\hat d$ in this way. Each of $m_n$ dimensions needs $n$ matrices of
# up to $m_n^2$ entries, so it costs $n \ln^3 n$.


# %% tags=["given", "hide-cell"] mystnb={"code_prompt_show": "The function `running`"}
def all_offsets(x: np.ndarray, m: int) -> tuple:
    runs = sliding_window_view(x, m)
    mean = tail_means(runs)
    raw = tail_means(runs[:, :, None] * runs[:, None, :])
    return mean, raw - mean[:, :, None] * mean[:, None, :]


def running(x: np.ndarray, y: np.ndarray) -> float:
    total = 0.0
    for m in range(1, int(np.log(len(x))) + 1):
        (mu_x, nu_x), (mu_y, nu_y) = all_offsets(x, m), all_offsets(y, m)
        gaps = np.linalg.norm(mu_x - mu_y, axis=1)
        gaps += np.linalg.norm(nu_x - nu_y, axis=(1, 2))
        total += weight(m) * weight(np.arange(1, len(gaps) + 1)) @ gaps
    return total


# %% [markdown]
# **Nested matrices.** Most of those entries are repeats. Drop the first value of every run of dimension $m$
# from offset $l$ on, and you are left with the runs of dimension $m - 1$ from offset $l + 1$ on. So each matrix
# sits in the corner of the next.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Four matrices, of sizes one to four. Each reappears, with the same numbers and colours, in the lower right corner of the next, which adds one row and one column in a new colour."}, "figure": {"caption": "Four covariance matrices from the first 30 values of $x$. Follow a colour to the right: its numbers never change. Each matrix adds only a first column, in bold, and that column's mirror image.", "name": "fig-nested-matrices"}}
fig, ax = plt.subplots(figsize=(7, 2.8))
ax.set(xlim=(-0.65, 11.75), ylim=(-1.35, 3.6), aspect="equal")
ax.axis("off")
nest, edge = {m: moments(x[:30], m, 5 - m)[1] for m in range(1, 5)}, 0.0
for m, matrix in nest.items():
    for (i, j), value in np.ndenumerate(matrix):
        at, layer = (edge + j, m - 1 - i), m - 1 - min(i, j)
        tile(ax, at, (0.92, 0.92), plots.COLOURS[[3, 2, 0, 1][layer]])
        bold = "bold" if j == 0 else "normal"
        text = f"{value:z.2f}".replace("-", "−")
        ax.text(*at, text, ha="center", va="center", size="small", weight=bold)
    name = rf"$\hat\nu_{{{m},{5 - m}}}$"
    ax.text(edge + (m - 1) / 2, -1, name, ha="center", va="center", size="large")
    if m < 4:
        ax.text(edge + m - 0.15, 0, "→", ha="center", va="center", color="0.45")
    edge += m + 0.7
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: each matrix is the corner of the next"}
for m in range(2, 5):
    np.testing.assert_allclose(nest[m][1:, 1:], nest[m - 1], atol=1e-12)

# %% [markdown]
# The mean vectors nest in the same way. So each squared norm is an earlier one plus the new column's share, in
# which the entries below the diagonal count twice. With columns in place of matrices, the cost is of order
# $n \ln^2 n$.


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "The function `nested`"}
def first_columns(x: np.ndarray, m: int) -> tuple:
    runs = sliding_window_view(x, m)
    mean = tail_means(runs)
    return mean[:, 0], tail_means(runs * runs[:, :1]) - mean * mean[:, :1]


def nested(x: np.ndarray, y: np.ndarray) -> float:
    total, means, matrices = 0.0, np.zeros(len(x) + 1), np.zeros(len(x) + 1)
    for m in range(1, int(np.log(len(x))) + 1):
        (mu_x, nu_x), (mu_y, nu_y) = first_columns(x, m), first_columns(y, m)
        new = (nu_x - nu_y) ** 2
        means = means[1:] + (mu_x - mu_y) ** 2  # squared norms, one for each offset
        matrices = matrices[1:] + new[:, 0] + 2 * new[:, 1:].sum(axis=1)
        gaps = np.sqrt(means) + np.sqrt(matrices)
        total += weight(m) * weight(np.arange(1, len(gaps) + 1)) @ gaps
    return total


# %% tags=["hide-input"] mystnb={"table": {"caption": "Four ways to the dissimilarity of $x$ and $y$. The value is the same, and the times depend on the machine.", "name": "tab-four-ways"}}
timings = {}
for method in (literal, running, nested, ss.dissimilarity):
    began = time.process_time()
    value = method(x, y)
    timings[method.__name__] = value, round(1000 * (time.process_time() - began), 1)
table = pd.DataFrame(timings, ["value", "milliseconds"]).T
table

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the four agree to ten decimals"}
assert np.ptp(table["value"]) < 1e-10

# %% [markdown]
# No term was dropped, and the cost is one logarithm less than the count of Peng, Rao and Zhao (2018a,
# Section 2.2). The library compiles `nested`, and `pairwise_dissimilarity` shares each path's running sums among
# its pairs. It also guards against rounding, which {ref}`the last exercise <ex-running-rounding>` shows to be
# needed.
#
# (sec-geometric-offsets)=
# ### Geometric offsets
#
# The exact sum still visits all $n$ offsets for every pair of paths. But offsets 500 and 501 share all but one
# of their runs, so their gaps are nearly equal, and both have tiny weights. Let us put the offsets into bins
# that grow by a factor of $9/8$. We compute the gap only in the middle of each bin, and give it the whole bin's
# weight. That leaves a number of offsets of order $\ln n$.

# %%
EDGES = np.unique(np.ceil(1.125 ** np.arange(200))).astype(int)


def binned(x: np.ndarray, y: np.ndarray) -> float:
    n, total = len(x), 0.0
    for m in range(1, int(np.log(n)) + 1):
        for low, high in pairwise(np.unique(EDGES.clip(max=n - m + 2))):
            whole_weight = weight(m) * weight(np.arange(low, high)).sum()
            total += whole_weight * gap(x, y, m, (low + high - 1) // 2)
    return total


# %% [markdown]
# In the library this is `Measure(offsets="geometric")`. Its bins are a little narrower at the start, and it adds
# the last, unfinished bin to the one before.

# %%
GEOMETRIC = ss.Measure(offsets="geometric")
print(f"exact:   {ss.dissimilarity(x, y):.4f}")
print(f"binned:  {binned(x, y):.4f}")
print(f"library: {ss.dissimilarity(x, y, GEOMETRIC):.4f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both are within 1% here, and the library is for 99 pairs in 100 of heavy-tailed paths"}
near = [binned(x, y), ss.dissimilarity(x, y, GEOMETRIC)]
np.testing.assert_allclose(near, ss.dissimilarity(x, y), rtol=0.01)
heavy, upper = rng.standard_t(3, (200, 1000)), np.triu_indices(200, 1)
exact, fast = (
    ss.pairwise_dissimilarity(heavy, m)[upper] for m in (ss.Measure(), GEOMETRIC)
)
assert 0 < np.quantile(abs(fast / exact - 1), 0.99) < 0.01

# %% [markdown]
# Each moment at an offset is a difference of two running sums. So once the paths have been summed, a pair costs
# about $\ln n$ offsets times $\ln^2 n$ entries, however long the paths are. [Chapter 6](#sec-online-stream) uses
# this to follow a stream. The result is an approximation of $\hat d$, but it is just as good an estimate of $d$.
#
# :::{prf:proposition} Geometric offsets are consistent
# :label: prop-geometric-consistent
# Take finite bins of consecutive offsets that do not depend on $n$. In $\hat d$, replace each offset by the middle one of
# its bin. If the path ends inside a bin, use the middle of the part that is left, or any earlier offset.
# Then {prf:ref}`lem-dissimilarity-consistent` still holds,
# under the same conditions.
# :::
#
# :::{prf:proof}
# Write $l'$ for the offset that replaces $l$. We go through the three steps of the lemma.
#
# 1. Fix $m$ and $l$. Once the path is longer than the bin, $l'$ no longer changes, so $\hat g_{m,l'} \to g_{m,l'}$.
#    By stationarity, $g_{m,l'} = g_{m,l}$.
# 2. At least half of a bin, or of the part that is left, lies at or after $l'$. So if there are $c$ runs from offset $l$ on, there are at
#    least $c / 2$ from $l'$ on. The ceiling came from a mean square of at most $K n / c$. It therefore at most
#    doubles: $\hat g_{m,l'} \le 2 C\, m\, l$.
# 3. The weights are the same as before, so the sum splits into a head and a tail in the same way.
# :::
#
# The promises for [the usual weights](#sec-usual-weights) under a power rate carry over too, since
# {prf:ref}`prop-dissimilarity-power-rate` needs only that bound on the number of runs.
#
# ## What we found
#
# - The dissimilarity compares the means and covariance matrices of runs of every size. It is blind to
#   everything else about a law; the distributional distance is not, but needs far more data.
# - The estimate is consistent for Gaussian AR(1) and fGn, as its authors say. To cover every ergodic
#   process, the weights must fall faster than usual.
# - With the usual weights, the part that the estimate leaves out shrinks only like $1/\sqrt{\ln n}$ for AR(1).
#   For fGn, the estimate's noise falls like
#   $n^{-1/2}$ with short memory, and like $n^{H-1}$ with long memory.
# - The sum is finite for every fGn. For the rotation it is infinite under the usual weights.
# - The triangle inequality holds for paths of one length, and can fail for others.
# - Running sums and nested matrices give the exact value in time of order $n \ln^2 n$. Geometric offsets
#   come within about 1% of it, for a cost of order $\ln^3 n$ a pair.
#
# Next we use it to [cluster paths](09_offline.py).
#
# ## Further reading
#
# Section 1.2 of Peng, Rao and Zhao (2018a) is the source of the dissimilarity. Read Khaleghi
# et al. (2016) for the distributional distance at work, and Gray (1988) for the ergodic theory behind it. Beran
# (1994) explains why long memory slows the sample mean and the sample covariances.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Two independent paths of one ergodic process grow longer and longer. What tends to 0?
+ The difference between their runs' covariance matrices.
  > Each matrix tends to that of the process, by ergodicity.
- The mean square of their difference, value by value.
  > That tends to twice the variance. The paths never move in step.
- Nothing, since the paths are independent.
  > Their values are unrelated, but their time averages have the same limits.

With the usual weights and a million values, $\hat d(x, y)$ is little over half of
$d(X, Y)$ for our two AR(1) processes. Why?
+ It uses only 13 dimensions.
  > And the later ones hold much of the sum. That error is truncation.
- The sample covariances are still noisy.
  > At that length the noise is tiny. The estimate sits on the staircase.
- The estimate is not consistent for these processes.
  > It is, as they are Gaussian AR(1). It just gets there very slowly.

In the proof of the lemma, every gap converges. Why is that not the end of it?
+ The number of gaps grows, and many small errors could add up.
  > So we need a ceiling whose weighted sum is finite, to tame the tail.
- The gaps are not independent of each other.
  > True, but a limit of a sum never needed independence.
- Each gap converges only in probability, and not with probability 1.
  > Ergodicity gives probability 1. After that, nothing in the proof is random.

Which two processes have $d = 0$?
+ Independent standard normals, and independent fair signs.
  > They have the same mean and autocovariance, and $d$ sees nothing else.
- A process, and the same process multiplied by 2.
  > Doubling multiplies every covariance by 4.
- AR(1) with the coefficient 0.6, and AR(1) with the coefficient $-0.6$.
  > The variances agree, but the covariances at odd lags differ in sign.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Two white noises
# :label: ex-two-white-noises
# By hand: find $d$ for two white noises with the means $\mu_1, \mu_2$ and the variances
# $\sigma_1^2, \sigma_2^2$. What happens to each part if you record the data in cents instead of euros?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-two-white-noises
# :class: dropdown
# :::
# Only $D(0)$ is not 0, so {eq}`eq-dissimilarity-by-lags` gives
# $d = C\, (|\mu_1 - \mu_2| + |\sigma_1^2 - \sigma_2^2|)$, with
# $C = \sum_m 1 / (\sqrt{m}\, (m + 1)) \approx 1.86$. In cents the first part is 100 times larger and
# the second 10,000 times. So the unit decides whether means or covariances count for more, and it can
# change the clusters.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A distant echo
# :label: ex-distant-echo
# Let $Z$ be white noise of variance 1, and $X_t = (Z_t + Z_{t-p}) / \sqrt{2}$: noise with an echo after
# $p \ge 1$ steps. Write its autocovariance, `echo(k, p)`. Then write `shortest(p)`, the least length of path at
# which $\hat d$ looks at a lag where $X$ differs from white noise. How long must you collect monthly data
# before it sees a yearly echo?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def echo(k, p):
#     """Return the autocovariance at each lag of the array k, which holds 0, 1, 2, ..."""
#     raise NotImplementedError
#
#
# def shortest(p):
#     """Return a whole number of values."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-distant-echo
# :class: dropdown
# :::
# The autocovariance is 1 at lag 0, $1/2$ at lag $p$, and 0 elsewhere. Lag $p$ first appears in dimension
# $p + 1$, so we need $\ln n \ge p + 1$. Consistency is a promise about very long paths.


# %% tags=["solution"]
def echo(k: np.ndarray, p: int) -> np.ndarray:
    return (k == 0) + 0.5 * (k == p)


def shortest(p: int) -> int:
    return int(np.ceil(np.exp(p + 1)))


print(f"{shortest(12):,} months, or {shortest(12) // 12:,} years")


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the echo comes into view at that length, and not a value sooner"}
@check("echo", "shortest")
def _(rng: np.random.Generator) -> None:
    white, lags = ss.Process(lambda k: 1.0 * (k == 0)), np.arange(20)
    for p in rng.choice(range(2, 15), 3, replace=False).tolist():
        taps = np.isin(lags, [0, p]) / np.sqrt(2)
        wanted = np.correlate(taps, taps, "full")[19:]
        hints = {"Remember the division by the root of 2.": 2 * wanted}
        expect(echo(lags.copy(), p), wanted, "The autocovariance", hints=hints)

        process = ss.Process(lambda k, table=wanted: table[np.minimum(k, 19)])
        n = shortest(p)
        assert np.isscalar(n) and n == int(n) > 0, (
            "A length is a positive whole number."
        )
        before, after = (
            ss.process_dissimilarity(
                process, white, dimensions=int(np.log(max(3, size)))
            )
            for size in (n - 1, n)
        )
        assert after > 1e-9, (
            "That is too short. Which lags does a run of m values hold?"
        )
        assert before < 1e-9, "A shorter path sees the echo too."


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break the lemma
# :label: ex-break-consistency
# The cosine noise $X_t = \sqrt{2} \cos(tU)$ has one random frequency $U$ for each path, and is white noise.
# So two of its paths should have a dissimilarity near 0. They do not. Write `stuck(u, v, dimensions)`, the
# value that $\hat d$ is near for two long paths with the frequencies $u$ and $v$ in $(0, \pi)$, when it uses that
# many dimensions. Simulate nothing. Which assumption of the lemma fails?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def stuck(u, v, dimensions):
#     """Return one number, from the limits of the two paths' time averages."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-break-consistency
# :class: dropdown
# :::
# The process is not ergodic. A path's mean tends to 0, but its sample autocovariance tends to $\cos(kU)$, which
# depends on its own $U$. So the two paths behave like two different processes. Their dissimilarity even grows
# with the length, as more dimensions come in.


# %% tags=["solution"]
def stuck(u: float, v: float, dimensions: int) -> float:
    first = ss.Process(lambda k: np.cos(k * u))
    second = ss.Process(lambda k: np.cos(k * v))
    return ss.process_dissimilarity(first, second, dimensions=dimensions)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it predicts the dissimilarity of two long waves"}
@check("stuck")
def _(rng: np.random.Generator) -> None:
    for n, dimensions in [(8_000, 8), (20_000, 9)]:
        u, v = rng.uniform([0.6, 1.7], [1.3, 2.5])
        x, y = np.sqrt(2) * np.cos(np.outer([u, v], np.arange(1, n + 1)))
        wanted = ss.dissimilarity(x, y)
        hints = {
            "That is for the process. What do one path's averages tend to?": 0,
            "It is twice too large. What is the mean of a squared cosine?": 2 * wanted,
        }
        expect(stuck(u, v, dimensions), wanted, "The value", rtol=0.01, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: between paths of the cosine noise, the dissimilarity does not fall"}
waves = ss.ar1(0, lengths[-1], n_paths=2 * RUNS, noise="cosine", rng=rng)
with warnings.catch_warnings():  # a very slow wave does look like a price
    warnings.filterwarnings("ignore", ".*wanders like a price")
    apart = by_length(waves[:RUNS], waves[RUNS:], FULL)
assert apart[:, -1].mean() > apart[:, 0].mean() > 0.3

# %% [markdown]
# :::{exercise} Break the running sums
# :label: ex-running-rounding
# Adding one constant to both paths should not change $\hat d$. Try `running(x + 1e8, y + 1e8)`. Explain
# what you see, and write `steady(x, y)`, which calls `running` but does not suffer from it.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def steady(x, y):
#     """Return the dissimilarity of two paths of one length, whatever their level."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-running-rounding
# :class: dropdown
# :::
# A float holds about 16 digits. The raw moments and the squared means are both near $10^{16}$, so their
# difference, the covariance, is lost to rounding. Subtract a level first, the same one from both paths.


# %% tags=["solution"]
def steady(x: np.ndarray, y: np.ndarray) -> float:
    return running(x - x[0], y - x[0])


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: a huge common level changes nothing"}
@check("steady")
def _(rng: np.random.Generator) -> None:
    for level in rng.uniform(1e8, 1e9, 2) * [1, -1]:
        x, y = rng.standard_normal((2, 200)) + np.array([[0], [rng.uniform(1, 3)]])
        own = "A level of its own for each path hides the gap between their means."
        hints = {
            own: ss.dissimilarity(x - x.mean(), y - y.mean()),
            own + " ": ss.dissimilarity(x - x[0], y - y[0]),
            "Rounding still swamps the covariances.": running(x + level, y + level),
        }
        got = steady(x + level, y + level)
        expect(got, ss.dissimilarity(x, y), "The value", rtol=1e-5, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
