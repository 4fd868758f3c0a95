# %% ex-log-variance-only: Did you take logs
def by_variance(paths):
    size = paths.var(axis=1)
    return ss.cluster_offline(abs(size - size[:, None]), 5)


# %% ex-log-variance-only: change with the paths' means
def by_variance(paths):
    size = np.log(np.mean(paths**2, axis=1))
    return ss.cluster_offline(abs(size - size[:, None]), 5)


# %% ex-log-variance-only: correct
def by_variance(paths):
    size = np.log10(paths.std(axis=1, ddof=1))
    return list(4 - ss.cluster_offline(abs(size - size[:, None]), 5))


# %% ex-break-log-abs: correlations must change
def disguise(path):
    return -path


# %% ex-break-log-abs: What does it throw away?
def disguise(path):
    return path * np.random.default_rng(0).choice([-1, 1], len(path))


# %% ex-break-log-abs: correct
def disguise(path):
    path[::2] *= -1
    return list(path)
