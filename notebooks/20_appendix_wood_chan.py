# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Appendix: the Wood-Chan simulation of mBm
#
# The exact [Cholesky method](#sec-mbm-simulation) can simulate only some thousands of points of multifractional
# Brownian motion (mBm). Peng, Rao and Zhao (2018b) use a faster method, named after Wood and Chan (1994) and extended
# to mBm by Chan and Wood (1998). How large is its error? The paper uses the toolbox FracLab, which we have not
# run. The method interpolates between paths of fractional Brownian motion (fBm), and FracLab does that by
# kriging, or best linear prediction. All that we say here is about our own version, which interpolates linearly.

# %% tags=["hide-cell"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import selfsim as ss
from selfsim import plots, processes

RUNS = 2000
SEED = 3
rng = np.random.default_rng(SEED)
plots.use_style()

# %% [markdown]
# (sec-wood-chan)=
# ## The method and its covariance
#
# Simulate fBm at the times $1/n, 2/n, \dots, 1$ by [circulant embedding](#sec-circulant-embedding), for a grid of
# Hurst exponents, in steps of 0.01, *all from the same random numbers*. At each time $t$, interpolate between the
# two paths whose exponents are nearest to $H(t)$. Each fBm on the grid is exact, but nothing ensures that the
# covariance *between* two of them is that of mBm. To compute that covariance, recall that circulant embedding
# makes the increment at step $k$ from $2n$ sinusoids:
#
# $$\sum_j \sqrt{\frac{\lambda_j}{2n}} \left( A_j \cos \frac{\pi j k}{n} + B_j \sin \frac{\pi j k}{n} \right).$$
#
# The $A_j$ and $B_j$ are independent standard normal variables, and $H$ enters only through the eigenvalues
# $\lambda_j$ of the circulant matrix. The value at time $t$ is the sum of the first $tn$ increments. So the weight
# of $A_j$ in that value is $\sqrt{\lambda_j / 2n}$ times a sum of cosines, and likewise for $B_j$ with sines. Dot
# products of the weights then give the method's covariances, apart from the interpolation.


# %%
def wood_chan_weights(t: float, h: float, n: int) -> np.ndarray:
    gamma = processes.fgn_autocovariance(h, np.arange(n + 1), mesh=1 / n)
    row = np.concatenate([gamma, gamma[-2:0:-1]])  # wrapped round the circle
    amplitude = np.sqrt(np.fft.fft(row).real / (2 * n))
    sums = np.fft.fft(np.arange(2 * n) < round(t * n))  # of every cosine and sine
    return np.concatenate([amplitude * sums.real, -amplitude * sums.imag])


def rising(t: float) -> float:
    return 0.1 + 0.8 * t  # the Hurst function that we test


def wood_chan_covariance(times: np.ndarray, n: int) -> np.ndarray:
    rows = np.array([wood_chan_weights(t, rising(t), n) for t in times])
    return rows @ rows.T


# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: a map of the covariance error, zero on the diagonal and largest between late times and earlier ones. Right: Cholesky increments have the true variance throughout, while Wood-Chan increments fall to about a third of it at the end, as computed."}, "figure": {"caption": "Left: the Wood-Chan covariance minus that of mBm, for $n = 128$ and $H(t) = 0.1 + 0.8t$. It is 0 on the diagonal, but not off it. Right: the variance of each simulated increment, divided by the true variance. Both simulators follow their computed values (dashed).", "name": "fig-wood-chan"}}
def step_variances(levels: np.ndarray) -> np.ndarray:
    return np.diag(np.diff(np.diff(levels, axis=0), axis=1))


n = 128
times = np.arange(1, n + 1) / n
exact = processes.mbm_covariance(rising, times)
approximate = wood_chan_covariance(times, n)
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.8))
image = left.pcolormesh(
    times, times, approximate - exact, cmap="RdBu_r", vmin=-0.1, vmax=0.1
)
fig.colorbar(image, ticks=[-0.1, 0, 0.1])
left.set(title="error in the covariance", xlabel="time $s$", ylabel="time $t$")
shares, expected = {}, {}
for name, levels in {"Cholesky": exact, "Wood-Chan": approximate}.items():
    steps = np.diff(ss.mbm(rising, n, n_paths=RUNS, method=name.lower(), rng=rng))
    shares[name] = steps**2 / step_variances(exact)
    expected[name] = step_variances(levels) / step_variances(exact)
    plots.band(times[1:], shares[name], ax=right, label=name, linewidth=0.8)
    right.plot(times[1:], expected[name], **plots.TRUTH)
right.set(title="variance of an increment", xlabel="time $t$", ylabel="ratio to mBm")
right.legend(loc="lower left")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the Wood-Chan values have the exact variances, and both simulators' increments have the computed ones"}
assert np.allclose(np.diag(approximate), np.diag(exact))
for name, share in shares.items():
    assert abs(share.mean(axis=0) / expected[name] - 1).max() < 5.5 * np.sqrt(2 / RUNS)

# %% [markdown]
# The Wood-Chan values have the right variances, but where $H$ is large the increments are far too small. The cause
# is that the embedding is periodic: its circle has $2n$ steps of length $1/n$, so its period is 2. It contains
# only the angular frequencies that are multiples of $\pi$, and mBm needs all those in between as well.
#
# ## Does a smaller time step help?

# %% tags=["hide-input"] mystnb={"table": {"caption": "With more points, the covariance error stays the same. The variance of an increment, divided by the true one, rises towards 1, slowly where $H$ is large.", "name": "tab-wood-chan-mesh"}}
coarse, rows = np.arange(1, 17) / 16, {}
for size in [128, 1024, 8192]:
    error = wood_chan_covariance(coarse, size)
    error -= processes.mbm_covariance(rising, coarse)
    row = {"largest covariance error": abs(error).max()}
    for when in [0.5, 0.75, 1.0]:
        pair = np.array([when - 1 / size, when])
        found = step_variances(wood_chan_covariance(pair, size))
        true = step_variances(processes.mbm_covariance(rising, pair))
        row[f"variance ratio, H = {rising(when):.1f}"] = (found / true).item()
    rows[f"n = {size}"] = row
refined = pd.DataFrame(rows)
refined.round(3)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the covariance error does not shrink, and the variance ratios rise"}
assert refined.iloc[0].min() > 0.05 and np.ptp(refined.iloc[0]) < 0.001
assert (np.diff(refined.iloc[1:]) > 0).all()

# %% [markdown]
# A smaller step does not lengthen the period, so the method converges to a process other than mBm, though one with
# the same tangents. The interpolation adds little error. To measure it, we recompute the value at a time $t$ from
# the same random numbers, as that of an fBm whose exponent is exactly $H(t)$.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the interpolation changes an increment by less than 1%"}
options = {"n_paths": 10, "method": "wood-chan", "rng": rng.integers(2**32)}
for size in [128, 1024]:
    steps = np.diff(ss.mbm(rising, size, **options))
    for i in [round(t * size) for t in (0.12, 0.52, 0.92)]:
        before, after = (
            ss.mbm(lambda _, t=j / size: rising(t), size, **options)[:, j - 1]
            for j in (i - 1, i)
        )
        error = np.linalg.norm(steps[:, i - 2] - (after - before))
        assert 0 < error < 0.01 * np.linalg.norm(after - before)

# %% [markdown]
# So use Wood-Chan for long paths when local behaviour is what matters, and the Cholesky method whenever you can
# afford it. Our [study of mBm](13_clustering_mbm.py) uses the exact method, and checks the approximate one.
