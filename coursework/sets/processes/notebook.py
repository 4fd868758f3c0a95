# %% [markdown]
# # Problem set 2: processes
#
# What can one path tell you? This set goes with chapters 5 to 7, on ergodicity, self-similarity and local self-similarity.

# %% [markdown] question="variance_of_mean"
# ## How good is a time average?
#
# For dependent data, the variance of the time average $\bar x$ is not $\gamma(0) / n$. Write `variance_of_mean(x)`, which
# estimates it from an array of $n \ge 2$ values by
#
# $$\frac1n \left( \hat\gamma(0) + 2 \sum_{k=1}^{L} w\left(\frac{k}{L + 1}\right) \hat\gamma(k) \right),
# \qquad \hat\gamma(k) = \frac{1}{MY.divisor} \sum_{t=1}^{n-k} (x_t - \bar x)(x_{t+k} - \bar x).$$
#
# Take $L = MY.lags$ and $w(u) = MY.taper$. On a short path, leave out the lags $k \ge n$, and keep $L$ as it is.


# %%
def variance_of_mean(x):
    """Return one number."""
    # BEGIN SOLUTION
    x, n = x - x.mean(), len(x)
    k = np.arange(min(MY.lags + 1, n))
    gamma = np.correlate(x, x, "full")[n - 1 + k] / {"n": n, "n - k": n - k}[MY.divisor]
    u = k / (MY.lags + 1)
    tapers = {"1 - u": 1 - u, "1 - u^2": 1 - u**2, "(1 - u)^2": (1 - u) ** 2}
    w = tapers.get(MY.taper, np.cos(np.pi * u / 2) ** 2)
    return (2 * w @ gamma - gamma[0]) / n
    # END SOLUTION


# %% [markdown] question="verdicts"
# ## Which processes are ergodic?
#
# `data["ensembles"]` has the shape (12, 20, 600): twelve processes, with twenty independent paths of each. Give one of these
# verdicts to each of the processes `MY.ensembles`, in that order.
#
# | Verdict | The process is |
# |---|---|
# | `"not stationary"` | changing with time, in its mean or its variance |
# | `"mean"` | stationary, but not ergodic for the mean |
# | `"variance"` | stationary and ergodic for the mean, but not for the variance |
# | `"ergodic"` | stationary, and ergodic for both |
#
# Compare averages across paths with averages along them. Question 1 tells you how far apart chance alone would put the latter.

# %%
verdicts = None  # ten strings
# BEGIN SOLUTION
verdicts = []
for paths in data["ensembles"][MY.ensembles]:
    centred = paths - paths.mean(axis=1, keepdims=True)
    scaled = centred / centred.std(axis=1, keepdims=True)
    early, late = scaled[:, :200], scaled[:, -200:]
    if abs(early.mean() - late.mean()) > 0.25 or abs(np.log(early.std() / late.std())) > 0.16:
        verdicts.append("not stationary")
    elif paths.mean(axis=1).std() > 0.2 * centred.std():
        verdicts.append("mean")
    elif np.log(paths.std(axis=1)).std() > 0.12:
        verdicts.append("variance")
    else:
        verdicts.append("ergodic")
# END SOLUTION

# %% [markdown] question="filtered_covariance"
# ## A filter that makes fBm stationary
#
# Let $B$ be fBm with Hurst exponent $H$ and $\operatorname{Var} B(1) = 1$, and let
#
# $$Y(t) = \sum_{i=0}^{3} a_i \, B(t + MY.step \, i), \qquad a = MY.weights.$$
#
# The weights sum to zero. Use that to show, on paper, that $\operatorname{Cov}(Y(t), Y(t + \ell))$ does not depend on $t$. Then write
# `filtered_covariance(hurst, lag)`, which returns it exactly for any whole number $\ell$, of either sign. Do not simulate.


# %%
def filtered_covariance(hurst, lag):
    """Return one number."""
    # BEGIN SOLUTION
    a, times = np.array(MY.weights), MY.step * np.arange(4)
    return -a @ np.abs(lag + times - times[:, None]) ** (2 * hurst) @ a / 2
    # END SOLUTION


# %% [markdown] question="indices"
# ## The Hurst exponent under a drift
#
# Each row of `data["drifting"]` is $\sigma B(t) + m(t)$ at $t = 1, \dots, 8192$, with its own unknown $H$, $\sigma$ and $m$.
# The drift $m$ is smooth: nearly a line over ten steps, though far from one over a thousand.
# Estimate $H$ for the rows `MY.rows`, in that order. Try your method first on paths from `ss.fbm`, with a drift added.

# %%
indices = None  # eight numbers


# BEGIN SOLUTION
def hurst_of(x):
    """Compare second differences, which remove a line, over one step and over two."""
    one = x[..., 2:] - 2 * x[..., 1:-1] + x[..., :-2]
    two = x[..., 4:] - 2 * x[..., 2:-2] + x[..., :-4]
    return np.log2(np.mean(two**2) / np.mean(one**2)) / 2


indices = [hurst_of(data["drifting"][row]) for row in MY.rows]
# END SOLUTION

# %% [markdown] question="local_indices"
# ## A Hurst exponent that changes
#
# `data["changing"]` holds eight independent paths of one multifractional Brownian motion (mBm), at the times $1/n, \dots, 1$ with $n = 2^{13}$. Its Hurst function $H(t)$ is smooth.
# Estimate $H(t)$ at the times `MY.times`, in that order.
#
# The increments grow quickly as $H$ falls, so in a long window the roughest part dominates the rest. Plot them before you choose a window.

# %%
local_indices = None  # eight numbers
# BEGIN SOLUTION
local_indices = []
for t in MY.times:
    starts = round(t * 2**13) + 128 * np.arange(-4, 4)
    local_indices.append(np.mean([hurst_of(data["changing"][:, s : s + 128]) for s in starts]))
# END SOLUTION

# %% [markdown] question="written"
# ## What one path cannot show
#
# In at most 300 words, and with numbers from your own data:
#
# | Marks | For |
# |---|---|
# | 5 | the evidence for one of your `"variance"` verdicts, set against what chance would give |
# | 5 | whether a single, very long path of that process could have revealed the fault, and why |
# | 5 | what the drift does to an estimate of $H$ that ignores it: the reason, and the size on the first of your rows |
# | 5 | a standard error for your own estimate on that row, and how you found it |
