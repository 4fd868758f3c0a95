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
# Peng, Rao and Zhao (2018a) built such a number from means and covariances, and all the clustering in this
# part of the book rests on it.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - compute the covariance-based dissimilarity of two paths, in NumPy and with the library;
# - compute it for two processes, from their autocovariances;
# - say when the estimate converges to the true value, and name its two sources of error;
# - choose between central and raw moments.
#
# You need [autocovariance and AR(1)](01_memory.py), [ergodicity](05_ergodicity.py) and
# [fractional Gaussian noise](06_self_similarity.py) (fGn). The sections marked optional can be skipped.
# :::

# %% tags=["hide-cell"]
import warnings
from collections.abc import Callable
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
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

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three noisy paths of about the same amplitude. The first two wander, and the third zigzags."}, "figure": {"caption": "The first 100 values of three AR(1) paths, whose processes have the same mean and variance. The path $x$ and its twin have the coefficient $0.6$, and wander. The path $y$ has $-0.6$, and zigzags.", "name": "fig-odd-one-out"}}
trio = {"x": x, "twin": twin, "y": y}
fig, axes = plt.subplots(3, 1, sharex=True, sharey=True, figsize=(7, 2.6))
for ax, (name, path) in zip(axes, trio.items(), strict=True):
    ax.plot(np.arange(1, 101), path[:100], **plots.DATA | {"linewidth": 1})
    ax.set_ylabel(name, rotation=0, ha="right", va="center", style="italic")
axes[-1].set(xlabel="time", xlim=(0, 101))
plt.show()

# %% [markdown]
# ## Compare segments, not values
#
# [Subtracting one path from another](#sec-euclidean-fails) tells us nothing about their memory, because two paths
# of one process rise and fall at different times. What they share is how each value is related to its neighbours.
#
# To measure that, cut a path into overlapping *segments* of $m$ consecutive values. Each segment is a vector,
# so we call $m$ the *dimension*. We may also skip the first few segments. The position of the first segment
# that we use is the *offset*, $l$. Here are the segments of dimension 3 of the values $1, \dots, 7$, from
# offset 2 on, with one segment in each row.

# %%
print(sliding_window_view(np.arange(1, 8), 3)[1:])  # offset 2 is Python's row 1

# %% [markdown]
# We treat these rows as a sample of vectors, and compute their sample mean and sample covariance matrix.


# %%
def moments(x: np.ndarray, m: int, offset: int) -> tuple:
    segments = sliding_window_view(x, m)[offset - 1 :]  # a segment in each row
    mean = segments.mean(axis=0)
    return mean, segments.T @ segments / len(segments) - np.outer(mean, mean)


# %% tags=["hide-input"] mystnb={"image": {"alt": "Three five by five covariance matrices. In the first two the entries decay smoothly away from the diagonal. The third is a chequerboard."}, "figure": {"caption": "The covariance matrix of each path's segments of five values. The matrices of $x$ and its twin are alike. In that of $y$, neighbouring values have a negative covariance.", "name": "fig-run-matrices"}}
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7, 2.3))
for ax, (name, path) in zip(axes, trio.items(), strict=True):
    image = ax.imshow(moments(path, 5, 1)[1], cmap="RdBu", vmin=-2, vmax=2)
    ax.set_title(name, style="italic")
    ax.set_xticks(range(5), range(1, 6))
axes[0].set_yticks(range(5), range(1, 6))
axes[0].set_ylabel("position in segment")
axes[1].set_xlabel("position in segment")
fig.colorbar(image, ax=axes, label="covariance", shrink=0.85)
plt.show()

# %% [markdown]
# Now the odd one out is plain, so we shall compare these matrices. Five was an arbitrary dimension. The
# definition uses many dimensions and every offset, and gives the small ones most weight.
#
# (sec-dissimilarity-paths)=
# ## Between two paths
#
# Write $|v|$ for the Euclidean length of a vector. The *Frobenius norm* $\|A\|_F = (\sum_{i,j} A_{ij}^2)^{1/2}$
# is the length of a matrix, read as one long vector. We also need positive weights $w_1, w_2, \dots$.
# The *usual weights* are $w_j = 1 / (j (j + 1))$, that is, $\frac12, \frac16, \frac1{12}, \dots$. They sum
# to 1, since $w_j = 1/j - 1/(j+1)$.
#
# :::{prf:definition} Empirical dissimilarity
# :label: def-empirical-dissimilarity
# A path $x$ of length $n$ has the segments $r_i = (x_i, \dots, x_{i+m-1})^\top$. From offset $l$ on
# there are $c = n - m - l + 2$ of them, and their mean and covariance matrix are
#
# $$
# \begin{aligned}
# \hat\mu_{m,l}(x) &= \frac1c \sum_{i=l}^{n-m+1} r_i, \\
# \hat\nu_{m,l}(x) &= \frac1c \sum_{i=l}^{n-m+1} r_i r_i^\top - \hat\mu_{m,l}(x)\, \hat\mu_{m,l}(x)^\top.
# \end{aligned}
# $$
#
# Cut two paths to the length $n$ of the shorter, and let $m_n = \max(1, \lfloor \ln n \rfloor)$. Their
# dissimilarity is a weighted sum of *moment differences* $\hat g_{m,l}$, one for each dimension and offset:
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
# The last offsets leave only a few segments and give poor estimates, but their weights are tiny: the first
# nine offsets carry nine tenths of the weight. The function `literal` follows the definition term by term.


# %% tags=["given"]
def weight(j: np.ndarray | int) -> np.ndarray | float:
    return 1 / (j * (j + 1))


# %%
def difference(x: np.ndarray, y: np.ndarray, m: int, offset: int) -> float:
    mean_x, matrix_x = moments(x, m, offset)
    mean_y, matrix_y = moments(y, m, offset)
    return norm(mean_x - mean_y) + norm(matrix_x - matrix_y)


# %%
def literal(x: np.ndarray, y: np.ndarray) -> float:
    n, total = len(x), 0.0
    for m in range(1, int(np.log(n)) + 1):
        for offset in range(1, n - m + 2):
            total += weight(m) * weight(offset) * difference(x, y, m, offset)
    return total


# %% [markdown]
# The library's `dissimilarity` gives the same number, [much faster](#sec-dissimilarity-fast).

# %%
print(f"x and twin: {ss.dissimilarity(x, twin):.2f}")
print(f"x and y:    {ss.dissimilarity(x, y):.2f} (literal gives {literal(x, y):.2f})")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library's value equals that of the definition"}
assert np.isclose(literal(x[:100], y[:100]), ss.dissimilarity(x[:100], y[:100]))

# %% [markdown]
# The dissimilarity is small between $x$ and its twin, and large between $x$ and $y$, as we wanted. But it is
# only an estimate, made from 400 values. What does it estimate?
#
# (sec-dissimilarity-processes)=
# ## Between two processes
#
# If we knew the processes, we would use the true mean vector $\mu_{m,l}(X)$ and covariance matrix
# $\nu_{m,l}(X)$ of the segment $(X_l, \dots, X_{l+m-1})$, and we could sum over all dimensions and offsets.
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
# We write $d_M$ for the *truncated* sum, which stops at $m = M$. Between a path and a process, $\hat d(x, Y)$
# is $\hat d(x, y)$ with the true moments of $Y$ in place of the estimates from $y$. If the means are known to be
# equal, their term can be dropped. (Peng, Rao and Zhao, 2018a, Definitions 5 and 6, equations (5) to (7)
# and (12).)
# :::
#
# This simplifies. By stationarity $g_{m,l}$ does not depend on $l$, so the usual weights $w_l$ add up to 1 and
# drop out. All $m$ entries of the mean vector equal the mean $\mu$. The matrix has the autocovariance
# $\gamma(|i - j|)$ in row $i$ and column $j$, so the lag $k = i - j$ occurs $m - |k|$ times. With
# $D = \gamma_X - \gamma_Y$, we get
#
# $$
# \begin{aligned}
# d(X, Y) = \sum_{m=1}^\infty w_m \Big( &\sqrt{m}\, |\mu_X - \mu_Y| \\
# &+ \Big[ \sum_{|k| < m} (m - |k|)\, D(k)^2 \Big]^{1/2} \Big).
# \end{aligned}
# $$ (eq-dissimilarity-by-lags)
#
# Thus $d(X, Y) = 0$ exactly when the means and all the autocovariances agree. In the library, a
# `Process` holds an autocovariance and a mean. Here are the two AR(1) processes that made our paths.

# %%
X = ss.Process(lambda k: 0.6**k / (1 - 0.6**2))
Y = ss.Process(lambda k: (-0.6) ** k / (1 - 0.6**2))
d = ss.process_dissimilarity(X, Y)  # a long sum, with its tail extrapolated
print(f"d(X, Y) = {d:.2f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: up to 50 dimensions, the library's value equals the weighted sum of Frobenius norms"}
D = X.autocovariance(np.arange(50)) - Y.autocovariance(np.arange(50))
d_50 = sum(weight(m) * norm(toeplitz(D[:m])) for m in range(1, 51))
assert np.isclose(d_50, ss.process_dissimilarity(X, Y, dimensions=50))

# %% [markdown]
# Our estimate $\hat d(x, y)$ was well below this true value. Were 400 values too few?
#
# (sec-dissimilarity-consistent)=
# ## Does the estimate reach the truth?
#
# We simulate three much longer paths of the same processes, and use more and more of their values. We also try
# the *squared weights* $w_j^2$, that is, $\frac14, \frac1{36}, \frac1{144}, \dots$, which decay much faster and
# define a $d$ of their own, on a smaller scale. In {numref}`fig-settling`, compare the two kinds of weight at the
# greatest length.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "As the paths grow, the dissimilarity of $x$ and its twin tends to 0. That of $x$ and $y$ approaches the truncated sum $d_{m_n}$ (dotted), which steps up whenever $m_n$ does. With the usual weights the truncated sum stays far below $d$ (dashed). With squared weights it nearly reaches $d$.", "name": "fig-settling"}}
SQUARED = ss.Measure(weight_power=2)
MEASURES = {"usual": ss.Measure(), "squared": SQUARED}
ends = np.round(2 ** np.arange(5, 14.1, 0.25)).astype(int)
growing = np.vstack([ss.ar1(a, ends[-1], rng=rng) for a in (0.6, 0.6, -0.6)])
traces, truncations, truths = {}, {}, {}
for name, measure in MEASURES.items():
    rows = [ss.pairwise_dissimilarity(growing[:, :n], measure)[0] for n in ends]
    total = partial(ss.process_dissimilarity, X, Y, measure)
    traces[name], truths[name] = np.array(rows), total()
    truncations[name] = [total(dimensions=m) for m in range(3, 10)]
edges = np.exp(np.arange(3, 11))  # the lengths at which a dimension is added

fig, ax = plt.subplots(figsize=(7, 2.6))
ax.set(xscale="log", xlim=(21, 19000), xlabel="length $n$", ylabel="dissimilarity")
ax.yaxis.set_major_formatter("{x:.2f}")


def draw(n: int, weights: str) -> str:
    so_far, truth = traces[weights][ends <= n], truths[weights]
    for k, label in [(2, r"$\hat d(x, y)$"), (1, r"$\hat d(x, twin)$")]:
        line = {"color": f"C{k - 1}", "marker": "os"[k - 1], "markevery": [-1]}
        ax.plot(ends[ends <= n], so_far[:, k], **line, markersize=7, label=label)
    ax.axhline(truth, **plots.TRUTH, label="$d(X, Y)$")
    ax.stairs(truncations[weights], edges, baseline=None, color="k", ls=":")
    ax.set_ylim(0, 1.3 * max(truth, traces[weights].max()))
    ax.legend(ncols=3, loc="upper right", columnspacing=1, borderaxespad=0)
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
    panels=[(16384, "usual"), (16384, "squared")],
    alt="Two estimated dissimilarities against the length, with the true value and the truncated sum.",
)

# %% [markdown]
# So the estimate has two sources of error.
#
# - **Sampling error.** The sample moments of a path differ by chance from the moments of its process. This is
#   why the curves fluctuate.
# - **Truncation error.** $\hat d$ stops at $m_n$ dimensions, while $d$ sums over all of them. This is the
#   distance from the dotted line up to the dashed one.
#
# An estimate that converges to the true value is called *consistent*. For that, both errors must vanish. They
# do if the weights decay fast enough, as the squared weights do.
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
# By ergodicity each moment difference converges, and the condition on the weights keeps the ever more numerous
# terms from adding up to a large error. [An optional section](#sec-dissimilarity-proof) gives the proof.
#
# (sec-usual-weights)=
# ### What about the usual weights?
#
# They just miss the condition. The sum $S_n = \sum_{m \le m_n} m\, w_m = \frac12 + \frac13 + \cdots$ diverges,
# though only like $\ln \ln n$. An error $\varepsilon$ in each entry of an $m \times m$ matrix has the norm
# $m \varepsilon$, so such errors can add up to $\varepsilon S_n$ in $\hat d$. The error of each entry must
# therefore decay faster than $S_n$ grows. For [some ergodic processes it does not](#sec-dissimilarity-slow), but
# for our main models it does.
#
# :::{prf:remark} The usual weights suffice for Gaussian paths
# :label: rem-gaussian-usual-weights
# Let $X$ and $Y$ be stationary and Gaussian, with $|\gamma(k)| \le C k^{-\beta}$ for some $\beta > 0$.
# This covers Gaussian AR(1), and fGn for every $H$. Then {prf:ref}`lem-dissimilarity-consistent` holds
# with the usual weights. (The proof is in [the same optional section](#sec-dissimilarity-proof).)
# :::
#
# But the truncation error vanishes very slowly. For our two processes, the square bracket in
# {eq}`eq-dissimilarity-by-lags` grows like $m$, and $w_m$ decays like $m^{-2}$, so the terms decay like
# $m^{-3/2}$. Those beyond $m_n$ add up to a multiple of $1/\sqrt{m_n}$, which is about $1/\sqrt{\ln n}$.

# %% tags=["hide-input"] mystnb={"table": {"caption": "The truncated sum $d_{m_n}$ as a fraction of $d$, for our two AR(1) processes. With the usual weights, not even $10^{100}$ values give nine tenths.", "name": "tab-share-of-d"}}
POWERS = {"100": 2, "10,000": 4, "10⁶": 6, "10¹²": 12, "10¹⁰⁰": 100}
shares = pd.DataFrame(index=pd.Index(POWERS, name="length"))
for name, measure in MEASURES.items():
    total = partial(ss.process_dissimilarity, X, Y, measure)
    reach = [total(dimensions=int(e * np.log(10))) for e in POWERS.values()]
    shares[f"{name} weights"] = np.array(reach) / truths[name]
shares.T.round(2)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the fraction exceeds 0.9 at 10,000 values with squared weights, and not even at $10^{100}$ with the usual ones"}
assert shares["usual weights"].iloc[-1] < 0.9 < shares["squared weights"].iloc[1]

# %% [markdown]
# So read $\hat d$ as an estimate of $d_{m_n}$, and take care when you compare values from different lengths.
# For clustering, it is enough that $d_{m_n}$ is well above the sampling error. The squared weights have a cost
# too: they put more of the weight on the variance, which is the same in our two processes, and so contributes
# only sampling error.
#
# (sec-dissimilarity-raw)=
# ## When the mean is known to be zero
#
# Later we shall cluster increments, such as fGn, whose mean is known to be 0. We need not estimate that mean.
# Moments from which no mean is subtracted are called *raw*, as opposed to *central*.
#
# :::{prf:definition} Dissimilarity by raw moments
# :label: def-raw-dissimilarity
# For processes of mean 0, $d$ is as in {prf:ref}`def-dissimilarity`, without the term for the means. Its
# estimate $\hat d$ drops that term too, and uses the *raw* moments
# $\hat\nu_{m,l}(x) = \frac1c \sum_{i=l}^{n-m+1} r_i r_i^\top$.
# (Peng, Rao and Zhao, 2018b, Definitions 3 and 4, equations (15) to (17).)
# :::
#
# In the library, a `Measure` chooses the version. The default, `"mean+central"`, is the full $\hat d$.
# The version `"central"` drops the term for the means, and `"raw"` is the one just defined.

# %%
FULL = ss.Measure("mean+central")
CENTRAL = ss.Measure("central")
RAW = ss.Measure("raw")

# %% tags=["hide-input"] mystnb={"table": {"caption": "The three versions of the dissimilarity, on two pairs of paths. The paths of a pair have the same sample autocovariances and different means. A zero shows that the version misses the difference.", "name": "tab-three-measures"}}
pairs = {"x and x + 1": [x, x + 1], "x + 1 and −(x + 1)": [x + 1, -x - 1]}
seen = pd.DataFrame(index=list(pairs))
for measure in (FULL, CENTRAL, RAW):
    values = [ss.dissimilarity(*pair, measure) for pair in pairs.values()]
    seen[measure.moments] = np.round(values, 9)
seen.map("{:.3f}".format)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: central moments miss both the shift and the change of sign, and raw moments miss the change of sign"}
assert (seen > 0).to_numpy().tolist() == [[True, False, True], [True, False, False]]

# %% [markdown]
# Central moments ignore the mean. Raw moments estimate $\gamma(k) + \mu^2$, so they mistake a mean for
# a covariance, and cannot tell $\mu$ from $-\mu$. Use them only when you know that the mean is 0.

# %% [markdown] tags=["note"]
# **Against the paper: consistency with raw moments, and two misprints**
#
# :::{prf:remark} Consistency and triangle inequalities with raw moments
# :label: rem-raw-dissimilarity
# Let the processes be wide-sense stationary with mean 0. Suppose only that the sample autocovariances (sums
# over integer times) converge in mean square. Then each matrix of raw moments converges to the true one [in
# probability](#sec-power-rate): the chance of an error above any fixed size tends to 0. If also
# $\sum_m m\, w_m < \infty$, {prf:ref}`lem-dissimilarity-consistent` holds with convergence in probability.
# {prf:ref}`rem-triangle` holds unchanged. (Peng, Rao and Zhao, 2018b, equation (18) and Remarks 1 and 2.)
# :::
#
# A condition on the weights, or [on the rate of convergence](#sec-power-rate), is needed here too, because
# {prf:ref}`exm-slow-ergodic` also applies to raw moments. Equation (20) of that paper omits the "$i \ne j$" of
# the earlier paper, and so gives the limit $d(X, Y)$ even for a path against its own process, where the limit
# is 0. The paper also defines $\hat d(x, Y)$ through a *path* of $Y$. That breaks the third inequality of
# {prf:ref}`rem-triangle`: if $X$ and $Y$ have one distribution, it would say that $x$ is never farther from a
# path of $X$ than from a path of $Y$. We keep the true moments, as in {prf:ref}`def-dissimilarity`.
#
# The increment in their Section 3.1 is misprinted as $Y(t+u) - Y(u)$. Their Section 2 has the stationary
# $Y(t+u) - Y(t)$.

# %% [markdown]
# (sec-dissimilarity-proof)=
# ## The proof of consistency (optional)
#
# It is tempting to argue that each term of $\hat d$ converges, and so their sum does. But the number of terms
# grows. Think of $n$ errors of size $1/n$: each tends to 0, and their total is always 1. So, as in the
# dominated convergence theorem, we also need an upper bound on the terms that has a finite sum.
#
# :::{prf:proof}
# Ergodicity says that, with probability 1, the time averages of both paths tend to the true means and
# autocovariances. Fix two such paths. From here on nothing is random.
#
# **1. Each term converges.** Fix $m$ and $l$. Every entry of $\hat\mu_{m,l}$ and $\hat\nu_{m,l}$ is made of those
# time averages, with a fixed number of terms left out at the ends, which changes no limit. So
# $\hat g_{m,l} \to g_{m,l}$.
#
# **2. The terms have an upper bound.** The average of $x_t^2$ converges, so there is a $K \ge 1$ with
# $x_1^2 + \dots + x_n^2 \le K n$ for every $n$. The number $c$ of segments from offset $l$ on is at least
# $n / (2 l)$, because $(c - 1)(l - 1) \ge 0$ and $m \le m_n$ give
#
# $$
# c\, l \ge c + l - 1 = n - m + 1 \ge n / 2.
# $$
#
# So any $c$ of the values have a mean square of at most $K n / c \le 2 K l$. A variance is at most the mean
# square, and a covariance at most the larger of the two variances. Hence no entry of $\hat\nu_{m,l}$ exceeds
# $2 K l$ in size. Nor does any of $\hat\mu_{m,l}$, since a mean is at most the root of the mean square.
#
# The matrix has $m^2$ entries and the vector has $m$, so both norms are at most $2 K l m$. The same holds for
# $y$. Thus there is a constant $C$ with $\hat g_{m,l} \le C\, m\, l$ for all $n$, $m$ and $l$. By step 1, the
# limits $g_{m,l}$ obey this bound too.
#
# **3. Split the sum.** The weighted bounds have the finite total $C (\sum_m m\, w_m)^2$. So, given
# $\varepsilon > 0$, we can choose $J$ such that those with $m > J$ or $l > J$ add up to less than
# $\varepsilon$. That *tail* is then between 0 and $\varepsilon$ in $d$, and in $\hat d$ at every length. The
# *head*, with $m, l \le J$, has only $J^2$ terms. By step 1, from some length on the two heads differ by less
# than $\varepsilon$. Then $|\hat d - d| < 2 \varepsilon$.
#
# For $\hat d(x, Y)$, use the true moments of $Y$ throughout.
# :::
#
# Step 1 is where ergodicity comes in. {ref}`An exercise <ex-break-consistency>` shows what happens without it.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the bound of step 2 holds at every dimension and offset, even for a path with a late spike"}
for path in (x[:60], np.append(x[:58], [100, 0])):
    K = max(1, np.max(np.cumsum(path**2) / np.arange(1, 61)))
    for m in range(1, 5):
        for offset in range(1, 62 - m):
            assert max(map(norm, moments(path, m, offset))) <= 2 * K * offset * m

# %% [markdown]
# The paths of {numref}`fig-settling` could have been lucky, so we repeat the experiment on many pairs of paths.

# %% tags=["hide-input"] mystnb={"table": {"caption": "The mean absolute error of the estimate, as a fraction of its target, by the length $n$. It decreases under both kinds of weight.", "name": "tab-dissimilarity-errors"}}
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
truncated = np.array([ss.process_dissimilarity(X, Y, dimensions=m) for m in m_n])
misses = {
    "two paths, against the truncated sum": abs(two_paths / truncated - 1),
    "path and process, against the truncated sum": abs(one_path / truncated - 1),
    "two paths, squared weights, against d": abs(squared / truths["squared"] - 1),
}
mean_misses = [miss.mean(axis=0) for miss in misses.values()]
pd.DataFrame(mean_misses, list(misses), lengths).add_prefix("n = ")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the error falls below 10% of the truncated sum with the usual weights, and below 30% of $d$ with squared weights"}
for miss, margin in zip(misses.values(), [0.1, 0.1, 0.3], strict=True):
    assert miss[:, -1].mean() + 4 * stats.sem(miss[:, -1]) < margin < miss[:, 0].mean()
assert truncated[-1] < 0.6 * d

# %% [markdown] tags=["note"]
# (sec-power-rate)=
# **Fine print: convergence in probability, for paths that are not Gaussian**
#
# Convergence *with probability 1* (almost sure convergence) concerns the paths that you hold: as they grow,
# $\hat d$ comes near $d$ and stays there. Convergence *in probability* is weaker. It says that at any one large
# $n$, $\hat d$ is unlikely to be far from $d$, and it allows rare large errors to recur for ever.
#
# :::{prf:proposition} A power rate gives convergence in probability
# :label: prop-dissimilarity-power-rate
# Let $X$ and $Y$ be wide-sense stationary, with a finite $d(X, Y)$. Suppose that for both paths every entry of
# $\hat\mu_{m,l}$ and $\hat\nu_{m,l}$, made from $c$ segments, has an expected absolute error of at most
# $C c^{-\beta}$, where $C$ and $0 < \beta < 1$ do not depend on $m$, $l$ or $n$. Then with the usual weights
# $\hat d(x, y) \to d(X, Y)$ in probability, and so does $\hat d(x, Y)$.
# :::
#
# :::{prf:proof}
# By [the triangle inequality](#sec-triangle), term by term,
#
# $$
# |\hat d(x, y) - d(X, Y)| \le \underbrace{\hat d(x, X) + \hat d(y, Y)}_{\text{sampling error}} + T_n.
# $$
#
# The truncation error $T_n$ is the sum of the terms of $d$ that $\hat d$ leaves out. It is the tail of a
# convergent series, so it tends to 0.
#
# For the sampling error, a norm is at most the sum of the absolute values of the entries. A moment difference
# has $m + m^2 \le 2 m_n^2$ entries, and $c \ge n / (2 l)$ as in step 2 above. The weights $w_m$ sum to 1, so
#
# $$
# \mathbb{E}\, \hat d(x, X) \le 2 C\, m_n^2\, (2 / n)^\beta \sum_l w_l\, l^\beta.
# $$
#
# The last sum is finite, and $n^\beta$ grows faster than any power of $\ln n$. So the expected sampling error
# tends to 0. By Markov's inequality, so does the probability that it exceeds any given $\varepsilon$.
# :::

# %% [markdown] tags=["note"]
# **Proof of the remark on Gaussian paths**
#
# We split the error as in the note above. The truncation error vanishes because $d$ is finite
# ({prf:ref}`prop-dissimilarity-finite`). For the sampling error we may take $\mu = 0$ and $\beta < 1$.
#
# *One average seldom has a large error.* At offsets $l \le n/2$, every entry is made of averages of $X_t$ or
# $X_t X_{t+k}$ over at least $n/3$ consecutive times. By the formula of Isserlis (1918) each has a variance of
# order $n^{-\beta}$ at most, uniformly in $k$. Each is also a polynomial of degree at most 2 in normal
# variables. So its $p$th central moment is at most a constant, which depends on $p$ alone, times the $p$th power
# of its standard deviation (Janson, 1997). By Markov's inequality, the probability that its error exceeds
# $n^{-\beta/4}$ is of order $n^{-p\beta/4}$ at most.
#
# *Eventually no average has one.* There are at most $n^3$ such averages, so the probability that any has such an
# error is of order $n^{3 - p\beta/4}$. For a large $p$ these probabilities have a finite sum over $n$. By the
# Borel-Cantelli lemma, with probability 1 only finitely many such events happen. So from some $n$ on, these
# offsets add at most a multiple of $n^{-\beta/4} S_n$, which tends to 0.
#
# *The offsets above $n/2$ have little weight.* Their total weight is at most $2/n$. The tails of the normal
# distribution and the Borel-Cantelli lemma keep every $x_t^2$ with $t \le n$ below a multiple of $\ln n$. So
# these offsets add at most a multiple of $S_n \ln n / n$.

# %% [markdown] tags=["note"]
# (sec-dissimilarity-slow)=
# **Against the paper: ergodicity alone is not enough**
#
# Lemma 1 of Peng, Rao and Zhao (2018a) asks of the weights only that $d$ be finite. For Gaussian AR(1) and fGn
# it is true as printed. But its proof lacks the upper bound of our step 2: its equation (27) bounds a fixed
# set of terms, and its conclusion adds up a growing set.
#
# Could a better proof give the lemma for the usual weights and every ergodic process? No, because
# ergodicity allows time averages to converge more slowly than $S_n$ grows. Consider the alternating sequence
# $(-1)^t$. Its $m \times m$ covariance matrix has entries $\pm 1$, and so has the norm $m$. Its dissimilarity
# from a constant path is therefore about $\sum_{m \le m_n} m\, w_m = S_n$, which is unbounded.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: that dissimilarity is within $5/n$ of $S_n$, at three lengths"}
for n in (100, 1_000, 10_000):
    measured = ss.dissimilarity((-1.0) ** np.arange(n), np.zeros(n))
    S_n = sum(m * weight(m) for m in range(1, int(np.log(n)) + 1))
    assert abs(measured - S_n) < 5 / n

# %% [markdown] tags=["note"]
# For a long time, an AR(1) path with a coefficient very near $-1$ looks like this sequence with a random
# amplitude. We add up such processes, with ever smaller amplitudes and coefficients ever nearer to $-1$.
#
# :::{prf:example} An ergodic process that converges too slowly
# :label: exm-slow-ergodic
# There is a stationary ergodic Gaussian process $X$ of mean 0 such that, under the usual weights, two
# independent paths have $\hat d(x, y) \to \infty$ in probability along some lengths $n_1 < n_2 < \dots$,
# although $d(X, X) = 0$.
# :::
#
# :::{prf:proof}
# Let $X = \sum_j c_j X^{(j)}$, where the $X^{(j)}$ are independent Gaussian AR(1) processes of variance 1,
# with coefficients $a_j$ in $(-1, 0)$, and $0 < c_j \le 2^{-j}$. Then $\gamma(k) = \sum_j c_j^2 a_j^k \to 0$, so
# $X$ is [ergodic](#sec-gaussian-ergodicity). We choose $c_j$, $n_j$ and $a_j$ for $j = 1, 2, \dots$ in turn. Call an
# error *small* if it is below $2^{-j}$ with probability at least $1 - 2^{-j}$.
#
# 1. At a fixed length, $\hat d$ is continuous in the values. So take $c_j$ so near 0 that, whatever $a_j$
#    is, the new part makes a small change to $\hat d$ at each of $n_1, \dots, n_{j-1}$.
# 2. Suppose for now that $a_j = -1$. The new part of the two paths is then $c_j (-1)^t$ times standard
#    normals $\xi$ and $\xi'$. The sample moments of the earlier parts, and their cross terms with $(-1)^t$,
#    converge like $n^{-1/2}$. So $\hat d - c_j^2 S_n |\xi^2 - \xi'^2| \to 0$ in probability. Take $n_j$ so
#    large that this difference is small, and that $c_j^2 S_{n_j} > j$.
# 3. By continuity again, take $a_j > -1$ so near $-1$ that the change to $\hat d$ at $n_j$ is small.
#
# Later parts make small changes, by step 1. So at $n_j$ the dissimilarity is $c_j^2 S_{n_j} |\xi^2 - \xi'^2|$,
# with a factor above $j$, plus an error that tends to 0 in probability.
# :::
#
# These lengths are far beyond any data set, and the papers simulate no such model. The example shows only that
# the lemma needs some condition, on the weights or on the process. So does every later theorem that uses it.

# %% [markdown]
# (sec-dissimilarity-rate)=
# ## How fast does the sampling error decay? (optional)
#
# For two paths of *one* process, $d = 0$ and truncation loses nothing, so $\hat d$ is pure sampling error. For
# fGn with Hurst exponent $H$ we can predict its size.
#
# - **The means.** The sum of $n$ values is fractional Brownian motion at time $n$, with standard deviation
#   $n^H$. Dividing by $n$, the sample mean has the standard error $n^{H-1}$.
# - **The second moments.** Their standard error is of the familiar order $n^{-1/2}$ for $H < 3/4$. For larger
#   $H$, long memory slows it to $n^{2H-2}$.
#
# On log-log axes, these exponents are the slopes of straight lines. We measure them for $n$ from 64 to 4,096. For
# the second moments, the prediction comes from their exact variance at these lengths, so it can differ a little
# from the exponents above.


# %% tags=["hide-input"] mystnb={"table": {"caption": "The slope of the log of the sampling error against $\\ln n$, for two paths of one fGn. At $H = 0.9$, more data hardly help. The growing number of dimensions can raise each slope by up to the allowance.", "name": "tab-noise-slopes"}}
def moment_slope(hurst: float) -> float:
    lags = np.abs(np.arange(-lengths[-1], lengths[-1]))
    squares = processes.fgn_autocovariance(hurst, lags) ** 2
    variances = [2 / n * (1 - lags / n).clip(0) @ squares for n in lengths]
    return np.polyfit(np.log(lengths), np.log(variances) / 2, 1)[0]


errors, slopes = {}, {}
for hurst in (0.3, 0.7, 0.9):
    pair = [ss.fgn(hurst, lengths[-1], n_paths=RUNS, rng=rng) for _ in range(2)]
    errors["means", hurst] = by_length(*pair, FULL) - by_length(*pair, CENTRAL)
    errors["raw moments", hurst] = by_length(*pair, RAW)
    predicted = {"means": hurst - 1, "raw moments": moment_slope(hurst)}
    for part, theory in predicted.items():
        fits = np.polyfit(np.log(lengths), np.log(errors[part, hurst].T), 1)[0]
        slopes[part, hurst] = theory, fits.mean(), fits.std(ddof=1) / np.sqrt(RUNS)

factor = [sum(m * weight(m) for m in range(1, top + 1)) for top in m_n]
allowance = np.polyfit(np.log(lengths), np.log(factor), 1)[0]
rates = pd.DataFrame(slopes, ["predicted", "measured", "standard error"]).T.sort_index()
rates.assign(allowance=allowance).rename_axis(["part", "H"])

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: every slope fits its prediction, up to the allowance and four standard errors, and long memory slows the means"}
off, margin = rates["measured"] - rates["predicted"], 4 * rates["standard error"]
assert off.between(-margin, allowance + margin).all()
fast, slow = rates.loc["means", 0.3], rates.loc["means", 0.9]
spread = np.hypot(fast["standard error"], slow["standard error"])
assert slow["measured"] - fast["measured"] > 4 * spread

# %% [markdown]
# Without long memory the second moments converge most slowly, and in theory a hundred times the data leaves about
# a tenth of their error. With long memory the *mean* is the slower. At $H = 0.9$ its error is $n^{-0.1}$, so
# halving it takes $2^{10}$ times the data. If you know that the means are equal, leave their term out.

# %% [markdown] tags=["note"]
# **Fine print: how well the slopes agree**
#
# Neither paper gives a rate. For Gaussian values, the mean of the squares has the variance
# $\frac2n \sum_{|k|<n} (1 - |k|/n)\, \gamma(k)^2$, and other raw moments behave alike. That sum is bounded for
# $H < 3/4$, and grows like $n^{4H-3}$ for $H > 3/4$. Near $3/4$ it converges very slowly, so we predict the slope
# at our lengths from the variance itself. The measured slopes may be a little shallower, because a longer path
# brings in more dimensions, each with its own error. We allow for that by the log-log slope of $S_n$. The
# agreement is therefore only rough, but the slowing under long memory is well beyond chance.

# %% [markdown]
# (sec-dissimilarity-finite)=
# ## Is the sum finite? (optional)
#
# The definition of $d$ is an infinite series. The moment differences grow with $m$, since larger matrices have
# more entries, so the series converges only if the weights decay fast enough. We compute the truncated sums
# $d_M$ for three processes, each against white noise of the same variance.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Truncated sums of the dissimilarity against the number of dimensions on a log scale. The two fGn curves level off, and the curve of the rotation process rises in a straight line."}, "figure": {"caption": "The truncated sums level off for both fGn processes. For the rotation process, each doubling of $M$ adds the same amount, so the series diverges.", "name": "fig-partial-sums"}}
white, angle = ss.Process(lambda k: 1.0 * (k == 0)), 2**0.5 - 1
rivals = {
    "fGn, H = 0.7": ss.Process(partial(processes.fgn_autocovariance, 0.7)),
    "fGn, H = 0.85": ss.Process(partial(processes.fgn_autocovariance, 0.85)),
    "rotation": ss.Process(lambda k: 4 * processes.rotation_autocovariance(angle, k)),
}
sizes, growth = 2 ** np.arange(16), {}
fig, ax = plt.subplots(figsize=(7, 2.6))
for (name, rival), marker in zip(rivals.items(), "os^", strict=True):
    d_M = [ss.process_dissimilarity(rival, white, dimensions=M) for M in sizes]
    ax.semilogx(sizes, d_M, marker=marker, label=name)
    growth[name] = np.diff(d_M)
ax.set(xlabel="number of dimensions $M$", ylabel="$d_M$ from white noise")
ax.legend(reverse=True)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: each doubling of $M$ adds less than the one before for fGn, and the same amount for the rotation process"}
# Each doubling adds 2^(-1/2) or 2^(2H - 2) times the last one; for the rotation, as much.
ratios = [steps[-1] / steps[-2] for steps in growth.values()]
np.testing.assert_allclose(ratios, [2**-0.5, 2**-0.3, 1], rtol=0.02)
assert np.isclose(growth["rotation"][-1], np.log(2) / np.sqrt(3), rtol=0.01)

# %% [markdown]
# [The rotation process](#sec-rotation-process) is almost periodic, so its autocovariance does not decay. Its
# moment differences grow like $m$, the weighted terms are of order $1/m$, and $d$ is infinite.
# `process_dissimilarity` reports that, unless you pass `dimensions` to truncate the sum. Peng, Rao and Zhao
# (2018a, Section 4) foresee the risk, and propose the same truncation. Clustering needs only that different
# processes stay apart, so truncation does no harm if they differ within the dimensions that are kept. If the
# difference $D(k)$ of the autocovariances decays like some power of the lag, the series converges.
#
# :::{prf:proposition} When the dissimilarity is finite
# :label: prop-dissimilarity-finite
# 1. With $w_j = 1/(j(j+1))$, $d(X, Y)$ is finite if $|D(k)| \le C k^{-\beta}$ for some
#    $\beta > 0$. This covers AR(1), and fGn for every $H$.
# 2. If $\sum_m m\, w_m < \infty$, as with the squares of those weights, it is always finite.
# :::
#
# :::{prf:proof}
# In {eq}`eq-dissimilarity-by-lags` the means give terms of order $m^{-3/2}$, which have a finite sum.
# For part 1 we may take $\beta < 1/2$. The square bracket is at most $m \sum_{|k|<m} D(k)^2$, of order
# $m^{2 - 2\beta}$, so the terms are of order $m^{-1-\beta}$. For part 2, no covariance exceeds the
# variance, so the norm of the $m \times m$ difference is at most $m (\gamma_X(0) + \gamma_Y(0))$.
# :::

# %% [markdown] tags=["note"]
# **Against the paper: fGn need not have a summable autocovariance**
#
# Peng, Rao and Zhao (2018a) require weights with a finite sum, in their equation (8). Their (10) and (11) then
# show that $d$ is finite if $\sum_k |\gamma(k)| < \infty$, which is their condition (9). They name fGn as an
# example. But fGn has $\gamma(k) \approx H (2H - 1) k^{2H-2}$ at long lags, which for $H > 1/2$ is not summable.
# Indeed $\sum_{|k| < K} \gamma(k) = K^{2H} - (K-1)^{2H}$, which grows without bound. The proposition above needs
# far less than (9).
#
# The paper also calls (9) necessary for a Gaussian process to be ergodic. It is not: fGn is ergodic
# for every $H$, as its own Theorem 4 shows.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the autocovariances of fGn with $H = 0.7$ sum to that formula, for $K$ up to 100,000"}
K = np.array([10, 1_000, 100_000])
sums = [processes.fgn_autocovariance(0.7, np.arange(1 - k, k)).sum() for k in K]
np.testing.assert_allclose(sums, K**1.4 - (K - 1) ** 1.4)

# %% [markdown]
# (sec-triangle)=
# ## The triangle inequality (optional)
#
# If two paths are both near a third, are they near each other? The triangle inequality says so.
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
# Each holds term by term, because $|\cdot|$ and $\|\cdot\|_F$ are norms. In the third, $d$ has extra terms,
# which only enlarge the right side. (Peng, Rao and Zhao, 2018a, Remark 1, which allows any lengths.)
# :::


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: all three inequalities hold on every triangle among eight fGn processes and 32 of their paths"}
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
# With unequal lengths the second inequality can fail, since each pair is cut to the length of its shorter path.
# Take two paths that begin alike and then differ, and let the third path be their common beginning.
# `pairwise_dissimilarity` returns the matrix of their dissimilarities.

# %%
start = x[:20]
fork = np.concatenate([start, y[20:]])
ragged = ss.pairwise_dissimilarity([x, fork, start])
print(ragged.round(2))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: these three paths break the inequality"}
assert ragged[0, 2] == ragged[1, 2] == 0 < excess(ragged)

# %% [markdown]
# Both long paths are at dissimilarity 0 from the short one, yet far from each other. To restore the inequality,
# cut *all* the paths to one length. The theorems on clustering do not need the inequality: we shall prove them
# from the limit of $\hat d$ alone.
#
# (sec-distributional)=
# ## Comparing whole distributions (optional)
#
# The dissimilarity uses only means and covariances. Independent standard normal values and independent random
# signs $\pm 1$ both have mean 0, variance 1 and no correlation. So $d = 0$, though their distributions could
# hardly differ more.
#
# The *distributional distance* does tell them apart. It goes back to Gray (1988), Khaleghi et al. (2016) used it
# for clustering, and the covariance-based dissimilarity is modelled on it. It compares histograms of segments.
#
# :::{prf:definition} Distributional distance
# :label: def-distributional
# Cut $\mathbb{R}^m$ into cubes of side $2^{-l}$, with a corner at the origin; here $l$ is a
# *resolution*. For strictly stationary processes, let $P_X(B)$ be the probability that a segment of $m$ values
# lies in the cube $B$. Then
#
# $$
# d_{\mathrm{dist}}(X, Y) = \sum_{m=1}^\infty \sum_{l=1}^\infty w_m w_l \sum_B |P_X(B) - P_Y(B)|.
# $$
#
# Its estimate $\hat d_{\mathrm{dist}}(x, y)$ uses the fraction of a path's $n - m + 1$ segments that lie in
# $B$, and stops at a dimension and a resolution that grow with $n$; we take $m_n$ for both. For
# [strictly ergodic](#sec-strict-and-wide) processes every such fraction tends to $P_X(B)$, and
# $\hat d_{\mathrm{dist}} \to d_{\mathrm{dist}}$. (Peng, Rao and Zhao, 2018a, equations (2) to (4). The
# fraction is printed there with $m_n$ for $m$.)
# :::
#
# We compare a path of Gaussian white noise with a path of random signs, and also with a second Gaussian path.


# %% tags=["hide-input"] mystnb={"table": {"caption": "The mean distance from a path of Gaussian white noise, by the length $n$. The covariance-based dissimilarity cannot tell signs from Gaussian noise. The distributional distance can, but it leaves even two Gaussian paths far apart.", "name": "tab-signs-and-gaussians"}}
def compare(distance: Callable, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    pairs = zip(x, y, strict=True)
    return np.array([[distance(a[:n], b[:n]) for n in lengths] for a, b in pairs])


first, other, third = rng.standard_normal((3, RUNS // 3, lengths[-1]))
found = {}
for label, z in {"Gaussian noise": other, "random signs": np.sign(third)}.items():
    found["covariance-based", label] = by_length(first, z, FULL)
    found["distributional", label] = compare(ss.distributional_distance, first, z)
means = pd.DataFrame({key: runs.mean(axis=0) for key, runs in found.items()}, lengths)
means.T.sort_index().round(2).add_prefix("n = ")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the covariance-based values end below a quarter of the distributional ones, and the distance to the signs matches its exact value"}
assert (means["covariance-based"] < means["distributional"] / 4).iloc[-1].all()

# The signs visit only the cubes with corners (±1, ..., ±1). A Gaussian segment is in one
# with chance p^m, where p is that chance for one value. So the cubes add 2 (1 - p^m).
j = np.arange(1, m_n[-1] + 1)
p = sum(stats.norm.cdf(sign + 2.0**-j) - stats.norm.cdf(sign) for sign in (-1, 1))
exact = weight(j) @ (2 * (1 - p ** j[:, None])) @ weight(j)
against_signs = found["distributional", "random signs"][:, -1]
assert abs(against_signs.mean() - exact) < 5 * stats.sem(against_signs)

# %% [markdown]
# Most small cubes hold one segment or none, so two paths of one continuous distribution seldom agree on them.
# The distributional distance detects every difference, but it needs long paths and strict stationarity. The
# covariance-based dissimilarity detects fewer differences, from far less data.
#
# (sec-dissimilarity-fast)=
# ## Computing it fast (optional)
#
# The function `literal` adds up the segments afresh for each of $n$ offsets, which takes about $n^2$ steps. Two
# observations save nearly all of them.
#
# **Running sums.** The sum over the segments from offset $l$ on is the sum from offset $l + 1$ on, plus one
# segment. So one cumulative sum, taken backwards from the end of the path, gives every offset at once.


# %% tags=["given"]
def tail_means(rows: np.ndarray) -> np.ndarray:
    """Return the mean of all the rows, of all but the first, and so on."""
    sums = np.cumsum(rows[::-1], axis=0)[::-1]
    counts = np.arange(len(rows), 0, -1)
    return (sums.T / counts).T


# %% [markdown]
# The function `running` computes $\hat d$ in this way. Each of $m_n$ dimensions needs $n$ matrices of up to
# $m_n^2$ entries, so its cost is of order $n \ln^3 n$.


# %% tags=["given", "hide-cell"] mystnb={"code_prompt_show": "The function `running`"}
def all_offsets(x: np.ndarray, m: int) -> tuple:
    segments = sliding_window_view(x, m)
    mean = tail_means(segments)
    raw = tail_means(segments[:, :, None] * segments[:, None, :])
    return mean, raw - mean[:, :, None] * mean[:, None, :]


def running(x: np.ndarray, y: np.ndarray) -> float:
    total = 0.0
    for m in range(1, int(np.log(len(x))) + 1):
        (mu_x, nu_x), (mu_y, nu_y) = all_offsets(x, m), all_offsets(y, m)
        norms = np.linalg.norm(mu_x - mu_y, axis=1)
        norms += np.linalg.norm(nu_x - nu_y, axis=(1, 2))
        total += weight(m) * weight(np.arange(1, len(norms) + 1)) @ norms
    return total


# %% [markdown]
# **Nested matrices.** Most of those entries are repeats. Drop the first value of every segment of dimension $m$
# from offset $l$ on, and you are left with the segments of dimension $m - 1$ from offset $l + 1$ on. So the
# matrix $\hat\nu_{m-1,l+1}$ is the lower right corner of $\hat\nu_{m,l}$, as these two show.

# %%
print(moments(x[:30], m=2, offset=3)[1].round(2))
print(moments(x[:30], m=3, offset=2)[1].round(2))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: up to dimension 4, each matrix is the lower right corner of the next"}
nest = {m: moments(x[:30], m, 5 - m)[1] for m in range(1, 5)}
for m in range(2, 5):
    np.testing.assert_allclose(nest[m][1:, 1:], nest[m - 1], atol=1e-12)

# %% [markdown]
# The mean vectors nest in the same way. So each squared norm is an earlier squared norm plus the squares of the
# new first column, where the entries below the diagonal count twice, by symmetry. The library computes only
# those columns, so its cost is of order $n \ln^2 n$. No term is dropped, and yet that is smaller by a factor of
# $\ln n$ than the count of Peng, Rao and Zhao (2018a, Section 2.2). `pairwise_dissimilarity` also shares each
# path's running sums among its pairs.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: `literal`, `running` and the library agree to ten decimal places"}
assert np.ptp([literal(x, y), running(x, y), ss.dissimilarity(x, y)]) < 1e-10

# %% [markdown]
# (sec-geometric-offsets)=
# ### Geometric offsets
#
# The exact sum still visits all $n$ offsets for every pair of paths. But offsets 500 and 501 share all but one
# of their segments, so their moment differences are nearly equal, and both have tiny weights. So we put the
# offsets into bins that grow by a factor of about $9/8$. We compute the moment difference only in the middle of
# each bin, and give it the weight of the whole bin. That leaves a number of offsets of order $\ln n$.

# %%
GEOMETRIC = ss.Measure(offsets="geometric")
print(f"exact:     {ss.dissimilarity(x, y):.4f}")
print(f"geometric: {ss.dissimilarity(x, y, GEOMETRIC):.4f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the approximation is within 1% here, and for 99% of pairs of heavy-tailed paths"}
assert abs(ss.dissimilarity(x, y, GEOMETRIC) / ss.dissimilarity(x, y) - 1) < 0.01
heavy, upper = rng.standard_t(3, (200, 1000)), np.triu_indices(200, 1)
exact, fast = (
    ss.pairwise_dissimilarity(heavy, m)[upper] for m in (ss.Measure(), GEOMETRIC)
)
assert 0 < np.quantile(abs(fast / exact - 1), 0.99) < 0.01

# %% [markdown]
# Each moment at an offset is a difference of two running sums. So once the paths have been summed, a pair costs
# about $\ln n$ offsets times $\ln^2 n$ entries. [Online clustering](#sec-online-stream) uses this to follow a
# stream. The result only approximates $\hat d$, but it is still a consistent estimate of $d$.
#
# :::{prf:proposition} Geometric offsets are consistent
# :label: prop-geometric-consistent
# Take finite bins of consecutive offsets that do not depend on $n$. In $\hat d$, replace each offset by the middle
# one of its bin. If the path ends inside a bin, use the middle of the part that is left, or any earlier offset.
# Then {prf:ref}`lem-dissimilarity-consistent` still holds, under the same conditions.
# :::
#
# :::{prf:proof}
# Write $l'$ for the offset that replaces $l$. We go through the three steps of the lemma's proof.
#
# 1. Fix $m$ and $l$. Once the path is longer than the bin, $l'$ no longer changes, so $\hat g_{m,l'} \to g_{m,l'}$.
#    By stationarity, $g_{m,l'} = g_{m,l}$.
# 2. At least half of a bin, or of the part that is left, lies at or after $l'$. So if there are $c$ segments from
#    offset $l$ on, there are at least $c / 2$ from $l'$ on. The upper bound came from a mean square of at most
#    $K n / c$. It therefore at most doubles: $\hat g_{m,l'} \le 2 C\, m\, l$.
# 3. The weights are the same as before, so the sum splits into a head and a tail in the same way.
# :::
#
# {prf:ref}`prop-dissimilarity-power-rate`, on the usual weights, carries over too, since its proof needs only
# that bound on the number of segments.
#
# ## What we found
#
# - The dissimilarity compares the means and covariance matrices of segments of many dimensions. It ignores
#   everything else about a distribution. The distributional distance does not, but needs far more data.
# - The estimate is consistent for Gaussian AR(1) and fGn, as its authors say. To cover every ergodic
#   process, the weights must decay faster than the usual ones.
# - With the usual weights, the truncation error for AR(1) decays only like $1/\sqrt{\ln n}$. For fGn, the
#   sampling error decays like $n^{-1/2}$ without long memory, and like $n^{H-1}$ with it.
# - Under the usual weights, $d$ is finite for every fGn, and infinite for the rotation process.
# - The triangle inequality holds for paths of one length, and can fail for unequal lengths.
# - Running sums and nested matrices give the exact value in time of order $n \ln^2 n$. Geometric offsets
#   come within about 1% of it, for a cost of order $\ln^3 n$ a pair.
#
# Next we use the dissimilarity to [cluster paths](09_offline.py).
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
+ The difference between their segments' covariance matrices.
  > Each matrix tends to that of the process, by ergodicity.
- The mean square of their difference, value by value.
  > That tends to twice the variance. The paths never move in step.
- Nothing, since the paths are independent.
  > Their values are unrelated, but their time averages have the same limits.

With the usual weights and a million values, $\hat d(x, y)$ is little over half of
$d(X, Y)$ for our two AR(1) processes. Why?
+ It uses only 13 dimensions.
  > The dimensions beyond 13 hold much of the sum. That is the truncation error.
- The sample covariances are still noisy.
  > At that length the sampling error is tiny, and the estimate is near the truncated sum.
- The estimate is not consistent for these processes.
  > It is, as they are Gaussian AR(1). But it converges very slowly.

Every term of $\hat d$ converges. Why does consistency need a condition on the weights too?
+ The number of terms grows, and many small errors could add up.
  > To rule that out, the terms need upper bounds whose weighted sum is finite.
- The terms are not independent of each other.
  > True, but a limit of a sum never needed independence.
- Each term converges only in probability, and not with probability 1.
  > Ergodicity gives probability 1. After that, nothing in the proof is random.

Which two processes have $d = 0$?
+ Independent standard normals, and independent random signs.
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
# $p \ge 1$ steps. Write its autocovariance, `echo(k, p)`. Then write `shortest(p)`, the smallest length of path at
# which $\hat d$ uses a lag where $X$ differs from white noise. How long must you collect monthly data
# before $\hat d$ can detect a yearly echo?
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
# $p + 1$, so we need $\ln n \ge p + 1$. Consistency is a statement about very long paths.


# %% tags=["solution"]
def echo(k: np.ndarray, p: int) -> np.ndarray:
    return (k == 0) + 0.5 * (k == p)


def shortest(p: int) -> int:
    return int(np.ceil(np.exp(p + 1)))


print(f"{shortest(12):,} months, or {shortest(12) // 12:,} years")


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the echo is detected at that length, and at no shorter one"}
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
            "That is too short. Which lags does a segment of m values hold?"
        )
        assert before < 1e-9, "A shorter path sees the echo too."


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break the lemma
# :label: ex-break-consistency
# [The cosine noise](#sec-cosine-noise) $X_t = \sqrt{2} \cos(tU)$ has one random frequency $U$ for each path, and is
# white noise. Yet two of its paths do not have a dissimilarity near 0. Write `stuck(u, v, dimensions)`, the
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
# with the length, as dimensions are added.


# %% tags=["solution"]
def stuck(u: float, v: float, dimensions: int) -> float:
    first = ss.Process(lambda k: np.cos(k * u))
    second = ss.Process(lambda k: np.cos(k * v))
    return ss.process_dissimilarity(first, second, dimensions=dimensions)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the solution predicts the dissimilarity of two long cosine paths"}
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

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: between paths of the cosine noise, the dissimilarity does not decrease with the length"}
waves = ss.ar1(0, lengths[-1], n_paths=2 * RUNS, noise="cosine", rng=rng)
with warnings.catch_warnings():  # a very slow wave does look like a price
    warnings.filterwarnings("ignore", ".*wanders like a price")
    apart = by_length(waves[:RUNS], waves[RUNS:], FULL)
assert apart[:, -1].mean() > apart[:, 0].mean() > 0.3

# %% [markdown]
# :::{exercise} Break the running sums
# :label: ex-running-rounding
# Adding one constant to both paths should not change $\hat d$. Try `running(x + 1e8, y + 1e8)`, with the function
# from [the section on fast computation](#sec-dissimilarity-fast). Explain what you see, and write `steady(x, y)`,
# which calls `running` but avoids the problem.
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
# difference, the covariance, is lost to rounding. First subtract the same constant from both paths.


# %% tags=["solution"]
def steady(x: np.ndarray, y: np.ndarray) -> float:
    return running(x - x[0], y - x[0])


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: adding a huge constant to both paths does not change the result"}
@check("steady")
def _(rng: np.random.Generator) -> None:
    for level in rng.uniform(1e8, 1e9, 2) * [1, -1]:
        x, y = rng.standard_normal((2, 200)) + np.array([[0], [rng.uniform(1, 3)]])
        own = (
            "A level of its own for each path hides the difference between their means."
        )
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
