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
