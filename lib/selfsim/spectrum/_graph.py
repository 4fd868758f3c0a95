"""Join each point to its neighbours, and cut that graph where it is thin."""

import numpy as np
from scipy import linalg
from sklearn.metrics import euclidean_distances

from .._checks import Floats, Ints

_SPREAD = 0.05  # of the mean degree goes to all pairs, so that an outlier makes no cluster


def neighbour_weights(points: Floats) -> Floats:
    """Return the weight that each point, a row, gives to each of its √N nearest."""
    squares = euclidean_distances(points, squared=True)
    np.fill_diagonal(squares, np.inf)
    k = min(max(2, int(np.sqrt(len(points)))), len(points) - 1)
    reach = np.partition(squares, k - 1, axis=1)[:, [k - 1]] + 1e-12
    return np.where(squares <= reach, np.exp(-2 * squares / reach), 0)


def embed(weights: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the least eigenvalues of the normalised Laplacian, and their eigenvectors."""
    links = (weights + weights.T) / 2
    links += _SPREAD * links.mean()
    scale = links.sum(axis=1) ** -0.5
    laplacian = np.eye(len(links)) - scale[:, None] * links * scale
    return linalg.eigh(laplacian, subset_by_index=[0, min(count, len(links)) - 1])


def cut(vectors: Floats, n_clusters: int) -> Ints:
    """Run k-means on the directions of the rows, from the rows that are most unlike each other."""
    rows = vectors[:, :n_clusters]
    pivots = linalg.qr(rows.T, mode="r", pivoting=True)[1][:n_clusters]
    directions = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return k_means(directions, directions[pivots])


def k_means(points: Floats, centres: Floats) -> Ints:
    """Run Lloyd's algorithm from these centres. scikit-learn's takes longer to start than this."""
    labels = np.full(len(points), -1)
    for _ in range(100):
        before, labels = labels, ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
        if (labels == before).all():
            break
        member = np.eye(len(centres))[labels].T
        sizes = member.sum(axis=1, keepdims=True)
        centres = np.where(sizes > 0, member @ points / sizes.clip(1), centres)
    return labels
