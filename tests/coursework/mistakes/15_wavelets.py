# %% ex-mean-exponent: changes with the mixing
def mean_exponent(channels):
    return ss.estimate_exponents(channels, octaves=(4, 9), method="channels").hurst.mean()


# %% ex-mean-exponent: all M sources
def mean_exponent(channels):
    S, js = ss.wavelet_spectra(channels), np.arange(4, 10)
    logs = np.log2([np.linalg.det(S[j]) for j in js])
    return (np.polyfit(js, logs, 1, w=2 ** (-js / 2))[0] - 1) / 2


# %% ex-mean-exponent: That is a slope
def mean_exponent(channels):
    return 2 * ss.estimate_exponents(channels, octaves=(4, 9)).hurst.mean() + 1


# %% ex-mean-exponent: correct
def mean_exponent(channels):
    S, js = ss.wavelet_spectra(channels), range(4, 10)
    logs = [np.log2(np.linalg.eigvalsh(S[j])).mean() for j in js]
    return np.polyfit(js, logs, 1)[0] / 2 - 0.5


# %% ex-units-disguise: a mean of squares
def disguise(pair):
    S = ss.wavelet_spectra(pair)[6]
    return S[1, 1] / S[0, 0]


# %% ex-units-disguise: still apart
def disguise(pair):
    return pair[1].std() / pair[0].std()


# %% ex-units-disguise: correct
def disguise(pair):
    d = ss.wavelet_coefficients(pair)
    return np.mean([d[j][1].std() / d[j][0].std() for j in (6, 7)])
