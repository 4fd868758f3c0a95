"""What can go wrong with four channels of one exponent or two, and with a single series."""

import numpy as np
from scipy import linalg, signal

import selfsim as ss
from selfsim.processes import fgn_autocovariance

ONE, TWO = (0.7, 0.7, 0.7, 0.7), (0.4, 0.4, 0.8, 0.8)


def mild_mixing(m, rng):
    mixing = np.where(np.eye(m, dtype=bool), 1, rng.uniform(-0.5, 0.5, (m, m)))
    return mixing / np.linalg.norm(mixing, axis=0)


def recording(hurst, rng, n=2**14):
    return ss.mixed_fbm(hurst, n, correlation=0.3, mixing=mild_mixing(4, rng), rng=rng)


def noisy(y, rng, sizes=1.0):
    return y + sizes * rng.standard_normal(y.shape)


def spiked(y, rng, count=4, size=100):
    y = y.copy()
    y[rng.integers(len(y), size=count), rng.integers(1, y.shape[1] - 1, count)] += size
    return y


def from_innovations(hurst, innovations, rng):
    """Colour white noise of any law into sources with these exponents, and mix them."""
    n = innovations.shape[1]
    gain = np.abs(2 * np.sin(np.pi * np.fft.rfftfreq(n).clip(1 / n)))
    steps = np.fft.irfft(np.fft.rfft(innovations) * gain ** (0.5 - np.array(hurst)[:, None]), n)
    return mild_mixing(4, rng) @ steps.cumsum(axis=1)


def cascade(rng, levels=14):
    logs = sum(np.repeat(rng.normal(0, 0.15, 2**k), 2 ** (levels - k)) for k in range(levels))
    return np.exp(logs) * rng.standard_normal(2**levels)


def surplus(hurst, rng):
    sources = ss.mixed_fbm(hurst[::2], 2**14, rng=rng)
    return noisy(mild_mixing(4, rng)[:, :2] @ sources, rng)


def smoothed(y, poles):
    return np.array([signal.lfilter([1 - a], [1, -a], x) for x, a in zip(y, poles, strict=True)])


def averaged(y, widths):
    return np.array([signal.lfilter(np.ones(w), w, x) for x, w in zip(y, widths, strict=True)])


def delayed(y, lags):
    return np.array([x[lag:][: y.shape[1] - 8] for x, lag in zip(y, lags, strict=True)])


def hum(y, rng):
    wave = np.sin(2 * np.pi * np.arange(y.shape[1]) / rng.uniform(5, 40))
    return y + rng.uniform(0, 1.5, (4, 1)) * wave


def burst(y, rng):
    start = rng.integers(y.shape[1] - 300)
    y = y.copy()
    y[rng.integers(4), start : start + 300] += 20 * rng.standard_normal(300)
    return y


def dropout(y, rng):
    y, channel = y.copy(), rng.integers(4)
    for start in rng.integers(y.shape[1] - 50, size=5):
        y[channel, start : start + 50] = y[channel, start]
    return y


def spoil(fault):
    return lambda hurst, rng: fault(recording(hurst, rng), rng)


ALLOWED_FOR = {
    "clean": recording,
    "white noise, the size of one step": spoil(noisy),
    "unequal noise, 0.3 to 3 steps": spoil(
        lambda y, rng: noisy(y, rng, np.geomspace([0.3], [3], 4))
    ),
    "four spikes of 100 steps": spoil(spiked),
    "Student's t with 3 degrees": lambda hurst, rng: from_innovations(
        hurst, rng.standard_t(3, (4, 2**14)), rng
    ),
    "multifractal": lambda hurst, rng: from_innovations(
        hurst, np.array([cascade(rng) for _ in hurst]), rng
    ),
    "four noisy sensors, two sources": surplus,
}
NOT_ALLOWED_FOR = {
    "only 1,024 values": lambda hurst, rng: recording(hurst, rng, 2**10),
    "a low-pass filter on each sensor": spoil(lambda y, rng: smoothed(y, rng.uniform(0, 0.8, 4))),
    "a moving average on each sensor": spoil(lambda y, rng: averaged(y, rng.integers(1, 6, 4))),
    "sensors out of step": spoil(lambda y, rng: delayed(y, rng.integers(4, size=4))),
    "a hum": spoil(hum),
    "red noise": spoil(lambda y, rng: y + 2 * smoothed(noisy(0 * y, rng), [0.8] * 4)),
    "four jumps of 100 steps": spoil(lambda y, rng: y + spiked(0 * y, rng).cumsum(axis=1)),
    "a burst of noise": spoil(burst),
    "a sensor that sticks": spoil(dropout),
    "rounding to three steps": spoil(lambda y, rng: np.round(y / 3)),
}


def bound(hurst, n):
    """The Cramér-Rao bound for fGn of known mean. Beyond 1,024 values it is scaled by root n."""
    lags = np.arange(min(n, 1024))
    low, middle, high = (
        linalg.toeplitz(fgn_autocovariance(h, lags)) for h in (hurst - 1e-5, hurst, hurst + 1e-5)
    )
    change = linalg.solve(middle, (high - low) / 2e-5, assume_a="pos")
    information = ((change * change.T).sum() - np.trace(change) ** 2 / len(lags)) / 2
    return (information * n / len(lags)) ** -0.5


def impure(fault):
    return lambda n, rng: fault(ss.fgn(0.7, n, rng=rng)[0], np.arange(n), rng)


IMPURE = {  # increments with the exponent 0.7, and a standard deviation of 1 before the fault
    "short memory, AR(1) at 0.4": impure(lambda x, t, rng: signal.lfilter([1], [1, -0.4], x)),
    "short memory, MA(1) at -0.5": impure(lambda x, t, rng: signal.lfilter([1, -0.5], 1, x)),
    "noise of size 1 on the path": impure(
        lambda x, t, rng: x + np.diff(rng.normal(size=len(t) + 1))
    ),
    "a trend of 3 in all": impure(lambda x, t, rng: x + 3 * t / len(t)),
    "a season of 12 steps, of size 1": impure(lambda x, t, rng: x + np.sin(2 * np.pi * t / 12)),
}
FAINT = {
    "one value 10 too high": impure(lambda x, t, rng: x + 10 * (t == 99)),
    "short memory, AR(1) at 0.2": impure(lambda x, t, rng: signal.lfilter([1], [1, -0.2], x)),
    "noise of size 1 on the increments": impure(lambda x, t, rng: x + rng.normal(size=len(t))),
}


def garch(shape, rng):
    """GARCH(1, 1) with Student's t of 5 degrees, much as daily returns are."""
    x, variance = np.sqrt(3 / 5) * rng.standard_t(5, shape), np.ones(shape[0])
    for column in x.T:
        column *= np.sqrt(variance)
        variance = 0.02 + 0.1 * column**2 + 0.88 * variance
    return x


HEAVY = {  # rows of returns with the exponent 1/2
    "Student's t with 3 degrees": lambda shape, rng: rng.standard_t(3, shape),
    "GARCH": garch,
}
