# %% ex-local-index: twice the exponent
def local_exponents(path, n_windows):
    windows = path.reshape(n_windows, -1)
    return np.log2(np.diff(windows[:, ::2]).var(axis=1) / np.diff(windows).var(axis=1))


# %% ex-local-index: base of the logarithm
def local_exponents(path, n_windows):
    windows = path.reshape(n_windows, -1)
    return np.log(np.diff(windows[:, ::2]).std(axis=1) / np.diff(windows).std(axis=1))


# %% ex-local-index: correct
def local_exponents(path, n_windows):
    windows = np.split(path, n_windows)
    return [np.log2(np.std(x[2:] - x[:-2]) / np.std(np.diff(x))) for x in windows]


# %% ex-index-jump: not independent
def jump_variance(before, after, t):
    return t ** (2 * before) + t ** (2 * after)


# %% ex-index-jump: not perfectly correlated
def jump_variance(before, after, t):
    return (t**before - t**after) ** 2


# %% ex-index-jump: correct
def jump_variance(before, after, t):
    tau = 1e-9
    rescaled = zoomed(lambda s: after if s > t else before, t, tau, 1).item()
    return rescaled * tau ** (2 * before)
