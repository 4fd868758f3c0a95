# %% ex-rand-by-pairs: with itself
def rand_index(a, b):
    return np.mean((a[:, None] == a) == (b[:, None] == b))


# %% ex-ward-cost: sizes of the clusters
def merge_cost(a, b):
    return np.sum((a.mean(axis=0) - b.mean(axis=0)) ** 2)


# %% ex-spectrum-gain: still changes with the gain
def gain_free(x):
    row = np.log(band_power(x))
    return row / row.mean()


# %% ex-spectrum-gain: share one gain
def gain_free(x):
    return np.log(band_power(x / x.std(axis=1, keepdims=True)))


# %% ex-spectrum-gain: correct
def gain_free(x):
    x /= x.std()
    return np.log(band_power(x))


# %% ex-watch-sensors: Take the logarithm
def sensor_score(channels):
    tree = hierarchy.ward([band_power(x[channels]) for x in watch])
    return adjusted_rand_score(exercise, hierarchy.fcluster(tree, 7, "maxclust"))
