# %% ex-spectrum-echo: negative lags
def echo_spectrum(f, theta):
    return 1 + theta**2 + theta * np.cos(2 * np.pi * f)


# %% ex-spectrum-echo: not radians
def echo_spectrum(f, theta):
    return 1 + theta**2 + 2 * theta * np.cos(f)


# %% ex-spectrum-echo: correct
def echo_spectrum(f, theta):
    return [abs(1 + theta * np.exp(2j * np.pi * one)) ** 2 for one in f]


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


# %% ex-spectrum-spikes: variance of 1
twins = rng.standard_normal((40, 2000))
twins[20:] *= rng.random((20, 2000)) < 0.1

# %% ex-spectrum-spikes: Are both white?
twins = rng.standard_normal((40, 2000))
twins[20:] = ss.ar1(0.5, 2000, n_paths=20, rng=rng) * np.sqrt(0.75)

# %% ex-spectrum-spikes: correct
twins = rng.standard_normal((40, 2000))
twins[20:] = rng.exponential(size=(20, 2000)) - 1
