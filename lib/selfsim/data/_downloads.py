"""The data sets that belong to others: where to fetch them, and where they are kept."""

import argparse
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from platformdirs import user_cache_dir

_HOST = "https://raw.githubusercontent.com/"
_PANEL = "TWNEU/Bayesian-Replication/317d84ab6b2d0ea5b79279bdb86294be8815b0ea/Data/"
_EEG = "RYH2077/EEG-Epilepsy-Datasets/185859ab48bc701c9a10f6bb2b5f76d8e28e4003/"
_UCR = (
    "iwuqing/Time-Series-Classification-based-on-KNN/6f961db51e2633ba46524913177c518bd03bb843/data/"
)

#: Each file's name here, its address, and its SHA-256.
FILES = {
    "market_returns.csv": (
        f"{_PANEL}market_returns.csv",
        "a15f849a920dfc4082d74bff862b0dd4f60b53560308f25a1fdc952382ad57e3",
    ),
    "recordings/bonn_eeg.zip": (
        f"{_EEG}Bonn%20EEG%20dataset.zip",
        "f4c2dc52fd5320d4404fcbc6ecb9db69a4a7e408df4e3d5456530343dbcb75ad",
    ),
    "recordings/Worms_TRAIN.tsv": (
        f"{_UCR}Worms/Worms_TRAIN.tsv",
        "47809a457a77b6833cda12616c29f1cddc9009811218bda7b799b624afb46157",
    ),
    "recordings/Worms_TEST.tsv": (
        f"{_UCR}Worms/Worms_TEST.tsv",
        "5680b772dcc0238e487fad99f4734d642a328a5dbb5ba65840ca2454f7a6c68e",
    ),
    "recordings/SonyAIBORobotSurface1_TRAIN.tsv": (
        f"{_UCR}SonyAIBORobotSurface1/SonyAIBORobotSurface1_TRAIN.tsv",
        "71487dd296ad3ccd82c07b2f412dad54620464c01737c2936c84f794fdafd3e2",
    ),
    "recordings/SonyAIBORobotSurface1_TEST.tsv": (
        f"{_UCR}SonyAIBORobotSurface1/SonyAIBORobotSurface1_TEST.tsv",
        "b65c5401130e362f6c2c26c9afdab8011664875329d48e7e514d445fd0ac932c",
    ),
}


def folder() -> Path:
    return Path(os.environ.get("SELFSIM_DATA") or user_cache_dir("selfsim")).expanduser()


def find(name: str) -> Path | None:
    """Return the file, or None if it has not been downloaded."""
    path = folder() / name
    return path if os.path.isfile(path) else None  # Path.is_file raises in a closed folder


def download(name: str) -> Path:
    """Download the file, unless it is there already, and check its hash."""
    if find(name):
        return verified(name)  # pooch would overwrite a file that differs
    import pooch  # only here: in a notebook, importing it warns that widgets are missing

    (address, digest), path = FILES[name], folder() / name
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise type(error)(
            f"{name} cannot be saved in {folder()}: {error.strerror}. Set SELFSIM_DATA to a folder "
            "that you can write to."
        ) from None
    url = _HOST + address
    try:
        return Path(pooch.retrieve(url, f"sha256:{digest}", path.name, path.parent))
    except (OSError, ValueError) as error:  # no connection, or another file than the one expected
        kind = OSError if isinstance(error, OSError) else ValueError
        raise kind(f"The download failed ({error}). Fetch {url} and save it as {path}") from None


def verified(name: str) -> Path:
    """Return the file, if it is there and is the expected one."""
    remedy, path = f"`python -m selfsim.{_case(name)} download`", find(name)
    if path is None:
        raise FileNotFoundError(
            f"{name} is not in {folder()}. Run {remedy}, or set SELFSIM_DATA to a folder that "
            "holds it."
        )
    if hashlib.sha256(path.read_bytes()).hexdigest() != FILES[name][1]:
        raise ValueError(
            f"{path} is not the expected file: its SHA-256 differs. Move it away, and run {remedy}."
        )
    return path


def _case(name: str) -> str:
    return "recordings" if name.startswith("recordings/") else "equity"


def command_line(case: str, description: str, regenerate: Callable[[], None]) -> None:
    """Download the files of a real case, or rewrite its stored results, as the arguments say."""
    parser = argparse.ArgumentParser(prog=f"python -m selfsim.{case}", description=description)
    parser.add_argument("action", choices=["download", "regenerate"])
    try:
        if parser.parse_args().action == "regenerate":
            regenerate()
        else:
            for name in FILES:
                if _case(name) == case:
                    print(f"Ready: {download(name)}")
    except (OSError, ValueError) as error:
        parser.exit(1, f"Failed: {error}\n")
