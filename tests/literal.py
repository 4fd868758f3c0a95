"""Slow transcriptions of the papers' formulas, against which the fast paths are tested."""

import itertools
import math
from fractions import Fraction

import numpy as np


def weight(j, measure):
    return (j * (j + 1)) ** -float(measure.weight_power)


def moments(x, m, offset, measure):
    """S (13) and (14), or L (17). Exact when x holds Fractions."""
    runs = np.array([x[i : i + m] for i in range(offset - 1, len(x) - m + 1)])
    mean = runs.sum(axis=0) / len(runs)
    if measure.moments != "raw":
        runs = runs - mean
    return mean.astype(float), (runs.T @ runs / len(runs)).astype(float)


def transformed(v, transform):
    log = np.log(np.abs(v), out=np.zeros_like(v), where=v != 0)
    if transform == "log-star":
        return np.sign(v) * log
    if transform == "log-abs":
        return log * (np.arange(len(v)) == 0)
    if transform == "log-corr":
        scale = np.sqrt(np.outer(np.diag(v), np.diag(v)))
        correlation = np.divide(v, scale, out=np.zeros_like(v), where=scale > 0)
        return np.where(np.eye(len(v), dtype=bool), log, correlation)
    return v


def term(first, second, measure):
    """S (6), for two (mean, matrix) pairs."""
    gap = transformed(first[1], measure.transform) - transformed(second[1], measure.transform)
    with_mean = measure.moments == "mean+central"
    return np.linalg.norm(gap) + with_mean * np.linalg.norm(first[0] - second[0])


def stand_in(m, offset, n, measure):
    """The offset whose term is taken: the middle of its bin, or of the last whole bin."""
    if measure.offsets == "all":
        return offset
    start, middle = 0, 0
    while start <= offset + m - 2:
        end = start + max(1, int(min(start / 8, start**2 / 400)))
        start, middle = end, (start + end - 1) // 2 if end <= n else middle
    return middle - m + 2


def dissimilarity(x, y, measure, exact=False):
    n = min(len(x), len(y))
    if exact:
        x, y = ([Fraction(float(value)) for value in path] for path in (x, y))
    size = measure.window or n
    totals = [
        sum(
            weight(m, measure)
            * weight(offset, measure)
            * term(
                *(
                    moments(p[i : i + size], m, stand_in(m, offset, size, measure), measure)
                    for p in (x, y)
                ),
                measure,
            )
            for m in range(1, max(1, math.floor(math.log(size))) + 1)
            for offset in range(1, size - m + 2)
        )
        for i in range(n - size + 1)
    ]
    return np.mean(totals)


def offline(d, k, start="two-point"):
    n = len(d)
    centres = [0]
    if start == "two-point" and k > 1:
        centres = list(max(itertools.combinations(range(n), 2), key=lambda pair: d[pair]))
    while len(centres) < k:
        rest = [i for i in range(n) if i not in centres]
        centres.append(max(rest, key=lambda i: min(d[i, c] for c in centres)))
    labels = {centre: label for label, centre in enumerate(centres)}
    for i in range(n):
        if i not in labels:
            labels[i] = labels[min(sorted(labels), key=lambda j: d[i, j])]
    return np.array([labels[i] for i in range(n)])


def online(d, k, start="two-point"):
    scores, eta = np.zeros((len(d), k)), 0
    for j in range(k, len(d) + 1):
        labels = offline(d[:j, :j], k, start)
        centres = sorted(np.flatnonzero(labels == label)[0] for label in range(k))
        gamma = min(d[pair] for pair in itertools.combinations(centres, 2))
        eta += gamma / (j * (j + 1))
        scores += gamma / (j * (j + 1)) * d[:, centres]
    return (scores / eta).argmin(axis=1)
