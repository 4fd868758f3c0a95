"""The book's figure style, and its few recurring figures.

`COLOURS` is a palette that colour-blind readers can tell apart. `TRUTH` and `DATA` are line styles
for what theory says and for raw data, as in ``ax.plot(x, y, **TRUTH)``.
"""

from ._clusters import autocovariances, dissimilarity_map, dissimilarity_matrix
from ._spectra import cluster_spectra, dendrogram, log_scale_diagram
from ._style import COLOURS, DATA, TRUTH, band, use_style
from ._timeline import cluster_timeline

__all__ = [
    "COLOURS",
    "DATA",
    "TRUTH",
    "autocovariances",
    "band",
    "cluster_spectra",
    "cluster_timeline",
    "dendrogram",
    "dissimilarity_map",
    "dissimilarity_matrix",
    "log_scale_diagram",
    "use_style",
]
