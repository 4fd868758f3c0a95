# %% ex-distant-echo: too short
def shortest(p):
    return int(np.ceil(np.exp(p)))


# %% ex-distant-echo: too short
def shortest(p):
    return int(np.exp(p + 1))


# %% ex-distant-echo: A shorter path
def shortest(p):
    return 10 ** (p + 1)


# %% ex-distant-echo: root of 2
def echo(k, p):
    return 2 * (k == 0) + (k == p)


# %% ex-distant-echo: correct
def echo(k, p):
    return [{0: 1, p: 0.5}.get(lag, 0) for lag in k]


def shortest(p):
    return np.floor(np.e ** (p + 1)) + 1


# %% ex-break-consistency: That is for the process
def stuck(u, v, dimensions):
    return 0.0


# %% ex-break-consistency: twice too large
def stuck(u, v, dimensions):
    D = 2 * np.cos(u * np.arange(dimensions)) - 2 * np.cos(v * np.arange(dimensions))
    return sum(weight(m) * norm(toeplitz(D[:m])) for m in range(1, dimensions + 1))


# %% ex-break-consistency: correct
def stuck(u, v, dimensions):
    D = np.cos(u * np.arange(dimensions)) - np.cos(v * np.arange(dimensions))
    return sum(weight(m) * norm(toeplitz(D[:m])) for m in range(1, dimensions + 1))


# %% ex-running-rounding: A level of its own
def steady(x, y):
    return running(x - x.mean(), y - y.mean())


# %% ex-running-rounding: Rounding still
def steady(x, y):
    return running(x, y)


# %% ex-running-rounding: correct
def steady(x, y):
    level = np.mean([x, y])
    return running(x - level, y - level)
