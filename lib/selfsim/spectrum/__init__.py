"""Clustering real recordings: band spectra, the neighbour graph, and the test for groups."""

from ._bands import band_spectra
from ._estimator import SpectrumClustering
from ._spectra import BandSpectra

__all__ = ["BandSpectra", "SpectrumClustering", "band_spectra"]
