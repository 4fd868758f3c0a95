# %% ex-centre-gaps: nearest of those chosen before
def reach(d, k):
    centres = choose_centres(d, k)
    return [d[centres[i], centres[:i]].max() for i in range(1, k)]


# %% ex-centre-gaps: each centre but the first
def reach(d, k):
    centres = choose_centres(d, k + 1)
    return [d[centres[i], centres[:i]].min() for i in range(1, k + 1)]


# %% ex-centre-gaps: correct
def reach(d, k):
    centres = choose_centres(d, k)
    return [d[centres[:i]].min(axis=0).max() for i in range(1, k)]


# %% ex-one-outlier: The clusters survive
def spoil(paths):
    paths[0, 1000] = 6
    return paths


# %% ex-one-outlier: exactly one value
def spoil(paths):
    paths[0] = 500
    return paths


# %% ex-one-outlier: finite number
def spoil(paths):
    paths[3, 3] = np.nan
    return paths


# %% ex-one-outlier: correct
def spoil(paths):
    paths[-1, -1] -= 1e4
    return paths
