# %% ex-online-reorder: shortest prefixes
def better_order(d, k):
    return np.argsort(ss.cluster_offline(d, k), kind="stable")


# %% ex-online-reorder: shortest prefixes
def better_order(d, k):
    return np.arange(len(d))[::-1]


# %% ex-online-reorder: exactly once
def better_order(d, k):
    return candidates(d, k)[0]


# %% ex-online-reorder: correct
def better_order(d, k):
    labels = pd.Series(ss.cluster_offline(d, k))
    return np.argsort(labels.groupby(labels).cumcount().to_numpy(), kind="stable")


# %% ex-equal-weights: numerous enough
def flood(old):
    d = 1 - np.eye(len(old) + 2)
    d[:-2, :-2] = old
    return d


# %% ex-equal-weights: at 0 from itself
def flood(old):
    return np.pad(old, (0, 80), constant_values=1)


# %% ex-equal-weights: correct
def flood(old):
    d = np.pad(old, (0, 100), constant_values=0.9)
    np.fill_diagonal(d, 0)
    return d
