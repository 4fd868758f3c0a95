# %% [markdown]
# # Problem set 4: counting exponents
#
# Find the Hurst exponents that a mixing matrix hides, and decide which are equal. This set goes with chapters 15 and 16, on wavelet estimation
# and on counting with the bootstrap.

# %% [markdown] question="haar_exponent"
# ## An estimator from scratch
#
# Write `haar_exponent(x)`, for a path of at least 32 values.
#
# 1. At octave $j$, cut the path from its start into $n_j$ segments of $2^j$ values, and drop what is left over. A segment's
#    coefficient is the sum of its first half minus the sum of its second, divided by $2^{j/2}$.
# 2. Let $S_j$ be MY.size.
# 3. Fit a line to $\log_2 S_j$ against $j$, for $j = MY.fine, \dots, MY.coarse$, leaving out any octave with $n_j < 2$. Minimise
#    $\sum_j w_j r_j^2$, where $r_j$ is the residual and $w_j = MY.weight$.
# 4. Return the $H$ that this slope would mean for fBm.


# %%
def haar_exponent(x):
    """Return one number."""
    # BEGIN SOLUTION
    octaves, sizes, counts = [], [], []
    for j in range(1, MY.coarse + 1):
        left, right = x[: len(x) // 2 * 2].reshape(-1, 2).T
        d, x = np.abs(left - right) / np.sqrt(2), (left + right) / np.sqrt(2)
        if j >= MY.fine and len(d) >= 2:
            average = np.median if "median" in MY.size else np.mean
            sizes.append(average(d) ** 2 if "absolute" in MY.size else average(d**2))
            octaves.append(j)
            counts.append(len(d))
    weights = np.array(counts) ** {"1": 0, "n_j": 1, "n_j^2": 2}.get(MY.weight, 0.5)
    return (np.polyfit(octaves, np.log2(sizes), 1, w=np.sqrt(weights))[0] - 1) / 2
    # END SOLUTION


# %% [markdown] question="block_error"
# ## A block bootstrap
#
# Write `block_error(d, starts)`. The array `d`, of shape $(M, n)$, holds the coefficients of $M$ channels at one octave. Each
# row of the whole numbers `starts` describes one resample, so nothing in your function is random.
#
# 1. From each start in the row, take MY.block consecutive columns of `d`, going round from the last column to the first. Join
#    these blocks in order, and keep the first $n$ columns. Call the result $D$.
# 2. For the wavelet spectrum $D D^\top / n$, find $\log_2$ of MY.statistic.
#
# Return the standard deviation of that number over the $R$ resamples, with the divisor $R - 1$.


# %%
def block_error(d, starts):
    """Return one number."""
    # BEGIN SOLUTION
    n = d.shape[1]
    columns = (starts[:, :, None] + np.arange(MY.block)).reshape(len(starts), -1)[:, :n] % n
    resamples = d[:, columns].swapaxes(0, 1)
    logs = np.log2(np.linalg.eigvalsh(resamples @ resamples.swapaxes(1, 2) / n))
    statistics = {
        "the smallest eigenvalue": logs[:, 0],
        "the largest eigenvalue": logs[:, -1],
        "the determinant": logs.sum(axis=1),
    }
    return statistics.get(MY.statistic, logs[:, -1] - logs[:, 0]).std(ddof=1)
    # END SOLUTION


# %% [markdown] question="pairs"
# ## Which channels belong together?
#
# Seven instruments each recorded two independent fBm, mixed by a rotation. Their fourteen channels were then shuffled into
# `data["channels"]`. Label the channels so that the two of each instrument share a label. Beware: independent paths of fBm often look correlated.
# Every channel also picked up a hum: a sine wave with a period of MY.period steps, and an amplitude and phase of its own.

# %%
pairs = None  # fourteen labels
# BEGIN SOLUTION
phase = 2 * np.pi * np.arange(2**14) / MY.period
waves = np.array([np.cos(phase), np.sin(phase)])
channels = data["channels"] - np.diff(data["channels"]) @ np.linalg.pinv(np.diff(waves)) @ waves
spectrum = ss.wavelet_spectra(channels)[4]
spread = np.sqrt(np.diag(spectrum))
partners = (np.abs(spectrum) / np.outer(spread, spread) - np.eye(14)).argmax(axis=1)
pairs = np.minimum(partners, np.arange(14))
# END SOLUTION

# %% [markdown] question="hidden_exponents"
# ## Which exponent does each hide?
#
# Each of those channels holds a rough source and a smooth one. Estimate the exponent of the **rougher** in each of the channels
# `MY.channels`, in that order. The slope of an eigenvalue is biased at fine octaves and noisy at coarse ones. Its eigen*vector*
# can do better, by undoing the rotation. Try your method on simulated pairs, where you know the truth.

# %%
hidden_exponents = None  # six numbers
# BEGIN SOLUTION
hidden_exponents = []
for c in MY.channels:
    both = channels[[c, partners[c]]]
    rough = np.linalg.eigh(ss.wavelet_spectra(both)[6])[1][:, 0] @ both
    ratio = np.var(np.diff(rough[::2], 2)) / np.var(np.diff(rough, 2))
    hidden_exponents.append(np.log2(ratio) / 2)
# END SOLUTION

# %% [markdown] question="ties"
# ## Which exponents are equal?
#
# Each entry of `data["recordings"]` is an orthogonal mixture of four independent fBm, with the same kind of hum. Any two of its exponents are either
# equal or at least 0.3 apart. For the recordings `MY.recordings`, in that order, label the four sorted exponents
# so that equal ones, and only they, share a label. Any labels will do. For example, $(0.2, 0.6, 0.6, 0.6)$ gives the row `[0, 1, 1, 1]`.
#
# A test at the 5% level will sometimes be wrong. You know more than the test does.

# %%
ties = None  # five rows of four whole numbers
# BEGIN SOLUTION
ties = []
for y in data["recordings"][MY.recordings]:
    y -= np.diff(y) @ np.linalg.pinv(np.diff(waves[:, : 2**13])) @ waves[:, : 2**13]
    hurst = np.sort(ss.estimate_exponents(y, octaves=(2, 6)).hurst)
    ties.append([0, *np.cumsum(np.diff(hurst) > 0.15)])
# END SOLUTION

# %% [markdown] question="written"
# ## How far would you trust it?
#
# In at most 300 words, and with numbers from your own data, once the hum is removed:
#
# | Marks | For |
# |---|---|
# | 5 | the exponent that the first of your channels gives on its own, and why it is not your answer to question 4 |
# | 5 | your method in question 4, with the bias and the standard deviation that you measured on simulated pairs |
# | 5 | what `ss.count_exponents` says of the first of your recordings, and what its `alpha` does and does not promise |
# | 5 | what would go wrong if each channel were resampled with blocks of its own |
