# %% ex-bonferroni: shared among the gaps
def strict_rate(p, tied, alpha):
    cuts = p <= alpha
    return np.mean(cuts[:, tied].sum(axis=1) / cuts.sum(axis=1).clip(min=1))


# %% ex-bonferroni: in each recording
def strict_rate(p, tied, alpha):
    cuts = p <= alpha / p.shape[1]
    return cuts[:, tied].sum() / cuts.sum()


# %% ex-bonferroni: counts as 0
def strict_rate(p, tied, alpha):
    cuts = p <= alpha / p.shape[1]
    return np.nanmean(cuts[:, tied].sum(axis=1) / cuts.sum(axis=1))


# %% ex-bonferroni: correct
def strict_rate(p, tied, alpha):
    rows = [tied[row < alpha / len(row)] for row in p]
    return sum(row.mean() for row in rows if len(row)) / len(p)


# %% ex-long-blocks: a variance
def block_errors(details, block):
    return np.var([exponents([resample(d, block) for d in details]) for _ in range(200)], axis=0)


# %% ex-long-blocks: do not shrink
def block_errors(details, block):
    return stats.sem([exponents([resample(d, block) for d in details]) for _ in range(200)])


# %% ex-long-blocks: passed on
def block_errors(details, block):
    return np.std([exponents([resample(d) for d in details]) for _ in range(200)], axis=0)


# %% ex-long-blocks: correct
def block_errors(details, block):
    stars = pd.DataFrame(exponents([resample(d, block) for d in details]) for _ in range(200))
    return list(stars.std().iloc[exponents(details).argsort()])


# %% ex-long-blocks: the same blocks
def block_errors(details, block):
    def apart(d):
        return np.array([resample(channel, block) for channel in d])

    return np.std([exponents([apart(d) for d in details]) for _ in range(200)], axis=0)
