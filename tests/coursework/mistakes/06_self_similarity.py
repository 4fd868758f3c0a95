# %% ex-estimate-index: twice the exponent
def estimate_exponent(path):
    return np.log2(np.var(path[2:] - path[:-2]) / np.var(np.diff(path)))


# %% ex-estimate-index: base of the logarithm
def estimate_exponent(path):
    return np.log(np.std(path[2:] - path[:-2]) / np.std(np.diff(path)))


# %% ex-estimate-index: correct
def estimate_exponent(path):
    lags = [1, 2, 4, 8, 16]
    moves = [np.std(path[lag:] - path[:-lag]) for lag in lags]
    return np.polyfit(np.log(lags), np.log(moves), 1)[0]


# %% ex-break-covariance: fBm itself
def impostor(times, n_paths):
    return rng.multivariate_normal(0 * times, covariance(0.8, times), n_paths)


# %% ex-break-covariance: The variance
def impostor(times, n_paths):
    return times**1.6 * rng.standard_normal((n_paths, 1))


# %% ex-break-covariance: not Gaussian
def impostor(times, n_paths):
    return times**0.8 * rng.choice([-1, 1], (n_paths, 1))


# %% ex-break-covariance: not self-similar
def impostor(times, n_paths):
    correlations = np.exp(-abs(times - times[:, None]))
    return times**0.8 * rng.multivariate_normal(0 * times, correlations, n_paths)


# %% ex-break-covariance: correct
def impostor(times, n_paths):
    return times**0.8 * rng.standard_normal((n_paths, 1))
