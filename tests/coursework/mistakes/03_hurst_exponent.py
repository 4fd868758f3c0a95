# %% ex-hurst-two-steps: twice the exponent
def two_step_hurst(x):
    return np.log2(np.var(x[1:] + x[:-1]) / np.var(x))


# %% ex-hurst-two-steps: independent computation
def two_step_hurst(x):
    return np.log2(np.mean((x[1:] + x[:-1]) ** 2) / np.mean(x**2)) / 2


# %% ex-hurst-two-steps: correct
def two_step_hurst(x):
    return (1 + np.log2(1 + np.corrcoef(x[1:], x[:-1])[0, 1])) / 2


# %% ex-hurst-interval: a sum, or a mean
def interval(x):
    trials = np.linspace(0.01, 0.99, 50)
    means = np.array([deviance(hurst, x) for hurst in trials])
    inside = trials[means <= means.min() + 3.84]
    return inside.min(), inside.max()


# %% ex-hurst-interval: the factor 2
def interval(x):
    trials = np.linspace(0.01, 0.99, 99)
    totals = 2 * len(x) * np.array([deviance(hurst, x) for hurst in trials])
    inside = trials[totals <= totals.min() + 3.84]
    return inside.min(), inside.max()


# %% ex-hurst-crossover: both of its ends
def crossover(hurst, size):
    return size ** (1 / hurst)


# %% ex-hurst-currency: not squares
def two_exponents(prices):
    returns = np.diff(np.log(prices))
    return dfa_hurst(returns), dfa_hurst(returns**2)
