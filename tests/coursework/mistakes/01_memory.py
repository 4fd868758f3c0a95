# %% ex-read-mechanism: an autocorrelation
def estimate_b(path):
    return time_average(path, 1) / time_average(path, 0)


# %% ex-read-mechanism: cannot tell the sign
def estimate_b(path):
    return np.sqrt(path.var() - 1)


# %% ex-read-mechanism: correct
def estimate_b(path):
    rho = np.corrcoef(path[1:], path[:-1])[0, 1]
    return (1 - np.sqrt(1 - 4 * rho**2)) / (2 * rho)


# %% ex-break-rotation: split evenly
bad_angle = 1 / 4

# %% ex-break-rotation: come close to the mean
bad_angle = 1e-8 * np.sqrt(2)

# %% ex-break-rotation: a share of a turn
bad_angle = 2 * np.pi / 3

# %% ex-break-rotation: correct
bad_angle = 2 / 5

# %% ex-break-rotation: correct
bad_angle = 4 / 9

# %% ex-break-rotation: correct
bad_angle = 0
