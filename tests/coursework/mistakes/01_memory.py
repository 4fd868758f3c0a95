# %% ex-read-mechanism: Now solve for b
def estimate_b(path):
    return acf(path, 1)[1]


# %% ex-read-mechanism: Keep the sign
def estimate_b(path):
    rho = abs(acf(path, 1)[1])
    return (1 - np.sqrt(1 - 4 * rho**2)) / (2 * rho)


# %% ex-read-mechanism: correct
def estimate_b(path):
    rho = np.corrcoef(path[1:], path[:-1])[0, 1]
    return min(np.roots([rho, -1, rho]), key=abs)


# %% ex-spectrum-echo: a factor of 2
def echo_spectrum(f, b, d):
    return 1 + b**2 + b * np.cos(2 * np.pi * f * d)


# %% ex-spectrum-echo: not radians
def echo_spectrum(f, b, d):
    return 1 + b**2 + 2 * b * np.cos(f * d)


# %% ex-spectrum-echo: correct
def echo_spectrum(f, b, d):
    return [abs(1 + b * np.exp(2j * np.pi * one * d)) ** 2 for one in f]


# %% ex-pacific-cycle: That is the frequency
def main_period(x):
    f, power = periodogram(x)
    return f[power.argmax()]


# %% ex-pacific-cycle: correct
def main_period(x):
    return len(x) / abs(np.fft.rfft(x - x.mean())).argmax()
