"""Tell groups from the pieces of a continuum: between two groups lies a valley with few points."""

from itertools import combinations

import numpy as np
from scipy.cluster import hierarchy
from scipy.special import betainc

from .._checks import Floats, Ints
from . import _graph

_AXES = 30  # principal axes on which valleys are sought
_MOST_COUNTED = 80  # beyond this a valley must be deep, since a curved continuum has shallow ones
_MOST_PIECES = 20
_SOFTEN = 0.3  # added to the eigenvalues, so that a gap among the least does not always win
_CLOSE = 0.8  # a gap of this share of the widest is a tie, and the larger number wins it


def valley(first: Floats, second: Floats) -> float:
    """Return the chance that, with no valley, the middle is so empty beside the emptier centre.

    The points are projected on Fisher's discriminant, shrunk towards the line of the centres.
    """
    start, step = first.mean(axis=0), second.mean(axis=0) - first.mean(axis=0)
    scatter = np.vstack([first - start, second - start - step])
    within = scatter.T @ scatter
    ridge = np.linalg.eigvalsh(within)[-1] + 1e-12
    direction = np.linalg.solve(within + ridge * np.eye(len(step)), step)
    places = (np.vstack([first, second]) - start) @ direction / (step @ direction + 1e-300)
    left, middle, right = np.histogram(places, [-0.25, 0.25, 0.75, 1.25])[0]
    centre = min(left, right)
    if not centre:
        return 1.0
    share = min(1, _MOST_COUNTED / (middle + centre))
    return betainc(share * centre, share * middle + 1, 0.5)  # the binomial law's lower tail


def valleys(points: Floats, pieces: Ints) -> list[float]:
    """Return the p-value of the valley between every two pieces."""
    axes, spread, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    scores = (axes * spread)[:, :_AXES]
    members = [scores[pieces == k] for k in range(pieces.max() + 1)]
    return [valley(first, second) for first, second in combinations(members, 2)]


def p_value(points: Floats) -> float:
    """Test "there are no groups, only a continuum".

    A gap in the graph's eigenvalues suggests pieces. We test the clearest valley that parts all
    the pieces in two, allowing for the number tried.
    """
    if len(points) < 3:
        return 1.0
    most = max(2, min(_MOST_PIECES, len(points) // 2))
    eigenvalues, vectors = _graph.embed(_graph.neighbour_weights(points), most + 1)
    gaps = np.diff(np.log(eigenvalues[1:] + _SOFTEN))
    pieces = _graph.cut(vectors, 2 + np.flatnonzero(gaps >= _CLOSE * gaps.max())[-1])
    pairs = valleys(points, np.unique(pieces, return_inverse=True)[1])
    if not pairs:
        return 1.0
    last_merge = hierarchy.single(1 / np.maximum(pairs, 1e-300))[-1, 2]
    return float(min(1, len(pairs) / last_merge))
