# %% ex-one-exponent-for-all: adds the half
def common_exponent(y):
    S, n_j = summarise(y)
    grid = np.linspace(-0.5, 1, 751)
    return min(grid, key=lambda h: deviance(np.full(len(y), h + 0.5), np.eye(len(y)), S, n_j))


# %% ex-one-exponent-for-all: The exponent
def common_exponent(y):
    return ss.count_exponents(y, method="likelihood").hurst.mean()


# %% ex-one-exponent-for-all: correct
def common_exponent(y):
    S, n_j = summarise(y)
    V = np.triu(np.ones((len(y), len(y))))
    return min(np.linspace(0, 1, 101), key=lambda h: deviance(np.full(len(y), h), V, S, n_j))


# %% ex-finest-octaves: does not fit from there
def finest_octave(y, coarsest):
    for j in range(1, coarsest):
        if count(y, octaves=(j, coarsest))[0].p_values[-1] >= 0.01:
            return j


# %% ex-finest-octaves: A finer octave
def finest_octave(y, coarsest):
    for j in range(coarsest - 1, 0, -1):
        if count(y, octaves=(j, coarsest))[0].fit_p_value >= 0.01:
            return j


# %% ex-finest-octaves: correct
def finest_octave(y, coarsest):
    j = 1
    while ss.count_exponents(y, method="likelihood", octaves=(j, coarsest)).fit_p_value < 0.01:
        j += 1
    return j
