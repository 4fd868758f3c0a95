"""Pack the notebooks, the library's wheel and its requirements, to run without a clone.

As a script, try a built archive as a reader would: in an empty folder and a new environment.
"""

import os
import re
import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.application import Sphinx

ROOT = Path(__file__).parents[1]
NAME = "selfsim.zip"
ALSO_NEEDED = ("ipykernel", "pillow", "pyts", "seglearn", "statsmodels")  # beside the library's
README = """\
The notebooks of the book "selfsim: clustering stochastic processes", and its library.

With Python 3.11 to 3.14, in this folder:

    python -m venv .venv
    . .venv/bin/activate        # on Windows: . .venv/Scripts/Activate.ps1
    pip install -r requirements.txt
    jupyter lab notebooks

The chapters in notebooks/coursework have empty answers in place of our solutions.
"""


def wheel(folder: Path) -> Path:
    """Build the wheel from a copy of the sources, which leaves nothing in the repository."""
    litter = shutil.ignore_patterns("__pycache__", "*.egg-info")
    shutil.copytree(ROOT / "lib", folder / "lib", ignore=litter)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    build = "from setuptools.build_meta import build_wheel; build_wheel('.')"
    subprocess.run([sys.executable, "-c", build], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return next(folder.glob("*.whl"))


def pins() -> list[str]:
    """Return the versions with which the book was built, of what its notebooks need."""
    text = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    library = text.partition("# Library\n")[2].partition("\n\n")[0].splitlines()
    others = [re.findall(rf"(?m)^{name}==\S+", text)[0] for name in ALSO_NEEDED]
    return library + others + (ROOT / "requirements-lab.txt").read_text(encoding="utf-8").split()


def write(app: Sphinx, error: Exception | None) -> None:
    """Pack the notebooks that the site offers."""
    if error:
        return
    site = Path(app.outdir)
    with (
        TemporaryDirectory() as folder,
        zipfile.ZipFile(site / NAME, "w", zipfile.ZIP_DEFLATED) as out,
    ):
        made = wheel(Path(folder))
        out.write(made, f"selfsim/{made.name}")
        out.write(ROOT / "LICENSE", "selfsim/LICENSE")
        out.writestr("selfsim/README.txt", README)
        out.writestr("selfsim/requirements.txt", "\n".join([*pins(), f"./{made.name}[book]", ""]))
        for notebook in sorted(site.glob("notebooks/**/*.ipynb")):
            if f"notebooks/{notebook.stem}" in app.env.found_docs:  # not a copy at an old address
                out.write(notebook, Path("selfsim") / notebook.relative_to(site))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", write, priority=900)  # after the notebooks are written
    return {"parallel_read_safe": True}


def try_out(archive: Path, patterns: list[str]) -> None:
    with TemporaryDirectory() as folder:
        shutil.unpack_archive(archive, folder)
        home = Path(folder, "selfsim")
        venv.create(home / ".venv", with_pip=True)
        programs = home / ".venv" / ("Scripts" if os.name == "nt" else "bin")
        clean = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "SELFSIM_DATA")}
        clean["PATH"] = f"{programs}{os.pathsep}{os.defpath}"
        notebooks = [path for pattern in patterns for path in sorted(home.glob(pattern))]
        if not notebooks:
            sys.exit(f"No notebook of the archive matches {patterns}.")
        commands: list[list[str | Path]] = [
            [programs / "pip", "install", "--quiet", "-r", "requirements.txt"],
            [programs / "jupyter", "execute", *notebooks],
        ]
        for command in commands:
            subprocess.run(command, cwd=home, env=clean, check=True)
    print(f"{len(notebooks)} notebooks of the archive ran in a new environment.")


if __name__ == "__main__":
    try_out(Path(sys.argv[1], NAME).resolve(), sys.argv[2:] or ["notebooks/*.ipynb"])
