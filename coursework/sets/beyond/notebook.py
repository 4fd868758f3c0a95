# %% [markdown]
# # Problem set 5: beyond the papers
#
# Nobody tells you the number of groups, or the mixing matrix. This set goes with chapters 17 and 18, on the number of clusters and on
# counting under any mixing matrix.

# %% [markdown] question="criteria"
# ## The penalty for a parameter
#
# Write `criteria(x)`, which scores the autoregressions of the orders $p = 0, \dots, P$, with $P = MY.highest$. First subtract the mean of the
# whole path. Fit each order by least squares, with no intercept. To keep the comparison fair, every order predicts the same
# $m = n - P$ values: all but the first $P$. With $\hat\sigma_p^2$ the mean squared error, return the $P + 1$ numbers
#
# $$m \ln \hat\sigma_p^2 + MY.price \, (p + 1) \ln m.$$


# %%
def criteria(x):
    """Return one number for each order, from 0 up."""
    # BEGIN SOLUTION
    runs = np.lib.stride_tricks.sliding_window_view(x - x.mean(), MY.highest + 1)
    now, past, m = runs[:, -1], runs[:, -2::-1], len(runs)
    explained = np.cumsum([0, *(now @ np.linalg.qr(past)[0]) ** 2])
    return m * np.log((now @ now - explained) / m) + MY.price * np.arange(
        1, MY.highest + 2
    ) * np.log(m)
    # END SOLUTION


# %% [markdown] question="shares"
# ## The E step, with heavy tails
#
# Cluster $k$ has the prior probability `weights[k]`, and its paths follow $x_t = a_k x_{t-1} + s_k Z_t$, where the $Z_t$ are independent,
# with Student's $t$ distribution with MY.freedom degrees of freedom. Write `shares(x, a, scales, weights)`, which returns the posterior
# probability (the responsibility) of each cluster for the one path `x`.
#
# Condition on `x[:MY.skip]`, so that the first value to be predicted is `x[MY.skip]`. Do not centre the path. It may hold thousands of values.


# %%
def shares(x, a, scales, weights):
    """Return one probability for each cluster."""
    # BEGIN SOLUTION
    z = (x[MY.skip :, None] - a * x[MY.skip - 1 : -1, None]) / scales
    terms = -(MY.freedom + 1) / 2 * np.log1p(z**2 / MY.freedom) - np.log(scales)
    scores = np.log(weights) + terms.sum(axis=0)
    odds = np.exp(scores - scores.max())
    return odds / odds.sum()
    # END SOLUTION


# %% [markdown] question="n_processes"
# ## How many processes?
#
# The 56 rows of `data["paths"]` come from a few stationary Gaussian autoregressions, with at least five rows from each.
# But some rows were logged as cumulative sums, and some as cumulative sums of those.
# How many processes are there? Check your number with a picture that does not depend on it.

# %%
n_processes = None  # a whole number
# BEGIN SOLUTION
paths = []
for x in data["paths"]:
    while np.var(np.diff(x)) < 0.6 * np.var(x):
        x = np.diff(x)
    paths.append(x[-998:])
mixture = ss.LikelihoodClustering().fit(np.array(paths))
n_processes = mixture.n_clusters_
# END SOLUTION

# %% [markdown] question="process_labels"
# ## Which is which?
#
# Label the 36 rows of `data["paths"][MY.first:MY.end]`, so that the rows of one process share a label.

# %%
process_labels = None  # 36 labels
# BEGIN SOLUTION
process_labels = mixture.labels_[MY.first : MY.end]
# END SOLUTION

# %% [markdown] question="exponents"
# ## Exponents under any mixing matrix
#
# Each entry of `data["recordings"]` is four independent fBm, mixed by an unknown matrix that is far from orthogonal. Some
# exponents are equal, and the others are at least 0.35 apart. For the recordings `MY.recordings`, in that order, give the four
# exponents in ascending order. A row is right when all four are.
# Every channel also picked up a hum: two sine waves, with periods of MY.short and MY.long steps, and amplitudes and phases of their own.

# %%
exponents = None  # four rows of four numbers
# BEGIN SOLUTION
phases = 2 * np.pi * np.arange(2**14) / [[MY.short], [MY.long]]
waves = np.vstack([np.cos(phases), np.sin(phases)])
calm = data["recordings"] - np.diff(data["recordings"]) @ np.linalg.pinv(np.diff(waves)) @ waves
counts = [ss.count_exponents(y, method="likelihood", alpha=1e-4) for y in calm[MY.recordings]]
exponents = [count.hurst for count in counts]
# END SOLUTION

# %% [markdown] question="unmixing"
# ## Bring out the roughest source
#
# For each of the same recordings, without its hum, find four weights $w$ for which `w @ recording` has the smallest of its exponents. Any multiple
# of $w$ will do. A row is right when the smoother sources make up under 15% of the variance of that combination's increments.
# A log-scale diagram will tell you whether you are close.

# %%
unmixing = None  # four rows of four weights
# BEGIN SOLUTION
unmixing = [count.unmixing[0] for count in counts]
# END SOLUTION

# %% [markdown] question="written"
# ## What did you assume?
#
# In at most 300 words, and with numbers from your own data, once the sums and the hum are undone:
#
# | Marks | For |
# |---|---|
# | 5 | the number that BIC chooses once you multiply each row by a random unit of its own, and why |
# | 5 | evidence for your number of processes that does not come from BIC |
# | 5 | what the eigenvalues give for the first of your recordings, and why the likelihood differs |
# | 5 | an assumption of the likelihood, and what happens when you break it on that recording |
