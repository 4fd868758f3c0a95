# %% ex-find-order: different values
def order_bics(paths):
    N, n = paths.shape
    return [
        (p + 1) * np.log(N) - 2 * em_round(lag_products(paths, p), n - p, np.ones((N, 1)))[2]
        for p in range(1, 7)
    ]


# %% ex-find-order: The variance is a parameter
def order_bics(paths):
    (N, n), S = paths.shape, lag_products(paths, 6)
    return [
        p * np.log(N) - 2 * em_round(S[:, -p - 1 :, -p - 1 :], n - 6, np.ones((N, 1)))[2]
        for p in range(1, 7)
    ]


# %% ex-find-order: correct
def order_bics(paths):
    N, n = paths.shape
    pooled = lag_products(paths, 6).mean(axis=0) / (n - 6)
    variances = np.array([least_squares(pooled[-p - 1 :, -p - 1 :])[1] for p in range(1, 7)])
    return np.arange(2, 8) * np.log(N) + N * (n - 6) * (np.log(2 * np.pi * variances) + 1)


# %% ex-mixture-units: still depends on its unit
def repair(paths):
    return paths / paths.std(axis=0)


# %% ex-mixture-units: still depends on its unit
def repair(paths):
    return paths / paths.var(axis=1, keepdims=True)


# %% ex-mixture-units: so are the groups
def repair(paths):
    return np.sort(paths, axis=1) / paths.std(axis=1, keepdims=True)


# %% ex-mixture-units: correct
def repair(paths):
    return paths / np.abs(paths).mean(axis=1, keepdims=True)


# %% ex-mixture-units: correct
def repair(paths):
    return paths.argsort(axis=1).argsort(axis=1)
