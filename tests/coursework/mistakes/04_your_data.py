# %% ex-own-holiday: is lost
def held_returns(prices):
    return np.nan_to_num(np.diff(np.log(prices)))


# %% ex-own-holiday: correct
def held_returns(prices):
    for day in np.flatnonzero(np.isnan(prices)):
        prices[day] = prices[day - 1]
    return list(np.log(prices[1:] / prices[:-1]))


# %% ex-own-typo: one off
def find_typo(prices):
    moves = np.diff(np.log(prices))
    return np.argmin(moves[:-1] * moves[1:])


# %% ex-own-typo: the crash
def find_typo(prices):
    return 1 + np.argmax(abs(np.diff(np.log(prices), 2)))


# %% ex-own-amplitude: take the log
def by_amplitude(x, k):
    return KMeans(k, n_init=10, random_state=0).fit_predict(x.std(axis=1)[:, None])


# %% ex-own-amplitude: correct
def by_amplitude(x, k):
    return list(KMeans(k, n_init=10).fit_predict(np.log10(x.var(axis=1))[:, None]) + 1)
