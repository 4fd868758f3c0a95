"""Real recordings with known groups, and the stored band spectra of the Bonn EEG.

``python -m selfsim.recordings download`` fetches those that no package holds, and ``regenerate``
rewrites the stored spectra.
"""

import zipfile
from dataclasses import replace
from importlib import metadata
from pathlib import Path

import numpy as np

from ._checks import Floats
from .data import _downloads
from .spectrum import BandSpectra, band_spectra

__all__ = ["eeg", "eeg_spectra", "watch"]

_EEG = "recordings/bonn_eeg.zip"
_STORE = Path(__file__).parent / "data" / "eeg" / "spectra.npz"
_STORED = ("log_power", "burstiness", "asymmetry")


def watch() -> tuple[list[Floats], np.ndarray]:
    """Return 140 recordings of seven shoulder exercises, by Burns et al. (2018), and their labels.

    Each has the shape (6, n), at 50 Hz: a smart watch's acceleration along x, y and z, and then
    its rotation about them. They ship in the package seglearn, which must be installed.
    """
    try:
        path = metadata.distribution("seglearn").locate_file("seglearn/data/watch_dataset.npy")
    except metadata.PackageNotFoundError:
        raise FileNotFoundError(
            "The watch recordings need `pip install seglearn==1.2.5`."
        ) from None
    stored = np.load(str(path), allow_pickle=True).item()
    return [x.T for x in stored["X"]], np.take(stored["y_labels"], stored["y"])


def eeg() -> tuple[Floats, np.ndarray]:
    """Return the 500 EEG recordings of Andrzejak et al. (2001), at 173.61 Hz, and their states.

    A and B are healthy volunteers, with eyes open and closed. C and D are patients between
    seizures, and E during one. It raises FileNotFoundError until they have been downloaded.
    """
    with zipfile.ZipFile(_downloads.verified(_EEG)) as archive:
        names = sorted(name for name in archive.namelist() if name.lower().endswith(".txt"))
        paths = np.array([archive.read(name).split() for name in names], float)
    return paths, np.array([name[0] for name in names])


def eeg_spectra() -> tuple[BandSpectra, np.ndarray]:
    """Return the band spectra of `eeg` that ship with the library, to single precision.

    Examples
    --------
    >>> spectra, states = eeg_spectra()
    >>> spectra
    BandSpectra(500 paths, 1 channels, 29 bands)
    """
    with np.load(_STORE) as file:
        stored = dict(file)

    def spectra(prefix: str) -> BandSpectra:
        parts = {name: stored[prefix + name].astype(float) for name in _STORED}
        n_paths, _, n_bands = parts["log_power"].shape
        none, names = np.empty((n_paths, 0, n_bands), complex), range(n_paths)
        return BandSpectra(stored["edges"], coherence=none, names=names, channels=(0,), **parts)

    return replace(spectra(""), n_samples=4097, halves=spectra("half_")), stored["states"]


def _save() -> None:
    paths, states = eeg()
    spectra = band_spectra(paths)
    parts = {
        prefix + name: getattr(source, name).astype(np.float32)
        for prefix, source in [("", spectra), ("half_", spectra.halves)]
        for name in _STORED
    }
    np.savez_compressed(_STORE, edges=spectra.edges, states=states, **parts)


if __name__ == "__main__":
    _downloads.command_line("recordings", __doc__, _save)
