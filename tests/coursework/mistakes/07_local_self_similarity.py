# %% ex-local-index: twice the index
def local_indices(path, n_blocks):
    blocks = path.reshape(n_blocks, -1)
    return np.log2(np.diff(blocks[:, ::2]).var(axis=1) / np.diff(blocks).var(axis=1))


# %% ex-local-index: base of the logarithm
def local_indices(path, n_blocks):
    blocks = path.reshape(n_blocks, -1)
    return np.log(np.diff(blocks[:, ::2]).std(axis=1) / np.diff(blocks).std(axis=1))


# %% ex-local-index: correct
def local_indices(path, n_blocks):
    blocks = np.split(path, n_blocks)
    return [np.log2(np.std(x[2:] - x[:-2]) / np.std(np.diff(x))) for x in blocks]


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
