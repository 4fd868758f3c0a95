"""Wild values and seasons in one series' increments: finding them, and taking them out."""

import numpy as np
import pandas as pd
from scipy import fft, ndimage

from .._checks import Floats, Ints

_FAR = 5  # times the size that four values in five stay under: 6.4 deviations, if Gaussian
_TAIL = 20  # values, whose spacing shows how heavy the tail is
_GAP = 7  # times that spacing, which a power-law tail leaves about once in 400 series
_LEAST_GAP = np.log(2)  # rounded values tie, and so have no spacing
_IN_A_SLOT = 16  # values, so that dividing a period finely costs little of the data
FEWEST_CYCLES = 3  # with fewer, a season cannot be told from a slow swing or a wild value
_NEIGHBOURS = 31  # frequencies, whose median is the level that a peak stands on
_PEAK = 4.5  # times that level and the log of the frequencies tried: noise seldom reaches it
_FINER = 8  # times the periodogram's resolution, since nights and weekends make a peak narrower


def clean(
    steps: Floats, clock: Ints, spans: np.ndarray, period: float | None
) -> tuple[Floats, Ints, np.ndarray, float]:
    """Return the cleaned steps, the rest of `_mend_wild`, and the share of the data left free.

    A step ends at its time on the clock, and holds as much of the season as it spans.
    """
    if period is None:
        return *_mend_wild(steps), 1
    n_slots = max(np.ceil(period), len(steps) // _IN_A_SLOT)
    spans = (spans - 1) % period + 1  # a whole period adds nothing
    middles = clock - (spans - 1) / 2
    phases, slots = np.unique(middles % period * n_slots // period, return_inverse=True)
    # Medians first: a wild value must not enter the season, nor a sharp season seem wild.
    medians = pd.Series(steps / spans).groupby(slots).median().to_numpy()
    steps, wild, undoes = _mend_wild(steps - spans * medians[slots])
    means = np.bincount(slots, steps * spans) / np.bincount(slots, spans**2)
    return steps - spans * means[slots], wild, undoes, 1 - len(phases) / len(steps)


def _mend_wild(steps: Floats) -> tuple[Floats, Ints, np.ndarray]:
    """Return the mended steps, the wild ones' positions, and which of those undo the one before."""
    centre = np.median(steps)
    moves = steps - centre
    sizes = np.sort(np.abs(moves))[::-1]
    far = _FAR * sizes[len(sizes) // 5]
    wild = np.flatnonzero(np.abs(moves) > _largest_tame(sizes, far))
    mended, undoes = steps.copy(), np.zeros(len(wild), bool)
    mended[wild] = centre
    for k in range(1, len(wild)):
        pair = wild[k - 1 : k + 1]
        net = abs(moves[pair].sum())
        undoes[k] = not undoes[k - 1] and net < np.abs(moves[pair]).min() / 2
        if undoes[k] and net < far:  # out and back, so the net move is the path's own
            mended[pair] = steps[pair].mean()
    return mended, wild, undoes


def _largest_tame(sizes: Floats, far: float) -> float:
    """Find the lowest gap in descending sizes that is too wide for the tail below it."""
    logs = np.log(sizes[sizes > 0])
    tail = min(_TAIL, len(sizes) // 4)
    for k in range(min((sizes > far).sum(), len(logs) - tail - 1), 0, -1):
        gap = logs[k - 1] - logs[k]
        if gap > _LEAST_GAP and gap > _GAP * (logs[k : k + tail].mean() - logs[k + tail]):
            return sizes[k]
    return np.inf


def find_season(steps: Floats, clock: Ints, hurst: float) -> float | None:
    """Return the period of the slowest sharp peak in the periodogram, if it has one."""
    # Whiten first, or slow swings would leak through the weekends and pass for a weekly season.
    gains = np.r_[0, np.arange(1, len(steps)) ** (hurst - 0.5)]
    white = fft.idct(fft.dct(steps) * gains)
    size = 2 * _FINER * fft.next_fast_len(len(steps) // 2, real=True)
    power = np.abs(fft.rfft(np.bincount(clock % size, white, size))) ** 2  # wrapping keeps phases
    level = ndimage.median_filter(power[::_FINER], _NEIGHBOURS, mode="mirror").repeat(_FINER)
    for k in np.flatnonzero(power > _PEAK * np.log(size) * level[: len(power)]).tolist():
        is_top = power[k] == power[max(0, k - 2 * _FINER) : k + 2 * _FINER].max()
        if is_top and round(np.ptp(clock) * k / size) >= FEWEST_CYCLES:
            left, top, right = np.pad(power, 1, "reflect")[k : k + 3]
            vertex = k + (left - right) / (2 * (left - 2 * top + right))
            digits = 2 + int(np.log10(k))  # more cycles fix the period better
            return float(f"{size / vertex:.{digits}g}")
    return None
