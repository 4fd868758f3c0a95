"""What a student's kernel can see: its environment, and the command that isolates it."""

import os
import shlex
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from . import CourseError

_BWRAP = "bwrap {} --unshare-all --die-with-parent --cap-drop ALL --dev /dev --proc /proc"
_SYSTEM = ("/usr", "/bin", "/sbin", "/lib", "/lib64", "/etc", "/nix/store", "/gnu/store")
_NEEDS = """import importlib.util, sys
found = [importlib.util.find_spec(name) or sys.exit(f"{name} cannot be found") for name in
         ("selfsim", "ipykernel")]
print(sys.prefix, sys.base_prefix, *sys.path, *found[0].submodule_search_locations, sep="\\n")"""
_PASSED_ON = ("PATH", "HOME", "LANG", "LC_", "TMPDIR", "NUMBA_", "MPLCONFIGDIR", "XDG_CACHE_HOME")
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "LOKY_MAX_CPU_COUNT")


def environment() -> dict[str, str]:
    env = {key: value for key, value in os.environ.items() if key.startswith(_PASSED_ON)}
    paths = map(os.path.abspath, filter(None, os.environ.get("PYTHONPATH", "").split(":")))
    return env | dict.fromkeys(_ONE_THREAD, "1") | {"PYTHONPATH": ":".join(paths)}


def python(sandbox: str, folder: Path) -> list[str]:
    return [*(word.replace("{}", str(folder)) for word in shlex.split(sandbox)), sys.executable]


@cache
def probe(sandbox: str) -> list[Path]:
    """Start Python in the sandbox, and return the folders that it needs."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        try:
            command = [*python(sandbox, Path(folder).resolve()), "-c", _NEEDS]
            done = subprocess.run(
                command, cwd=folder, env=environment(), input=b"", capture_output=True, timeout=15
            )
            if done.stdout and not done.returncode:
                return [Path(line) for line in os.fsdecode(done.stdout).splitlines() if line]
            why = done.stderr.decode(errors="replace").strip()[-300:] or "it gave no reason"
        except (OSError, ValueError, subprocess.TimeoutExpired) as error:
            why = "it took too long" if isinstance(error, subprocess.TimeoutExpired) else str(error)
    raise CourseError(f"Python did not start ({why}). Check SANDBOX: `none` turns isolation off.")


def _mounts(hidden: Path) -> list[str]:
    """Show only the system and Python. Of a shown and a private folder, the inner one prevails."""
    ours = Path(__file__).resolve().parent
    private = {path.resolve() for path in (Path("/tmp"), Path.home(), hidden, ours, ours.parent)}
    links = [Path(sys.executable)]
    while links[-1].is_symlink():
        links.append(Path(os.path.normpath(links[-1].parent / links[-1].readlink())))
    needed = [*map(Path, _SYSTEM), *probe(""), *(link.parent for link in links)]
    shown = {name: True for path in needed if path.exists() for name in (path, path.resolve())}
    for path in list(shown):  # a private folder is covered under each name that leads to it
        inside = [p for p in private if p.exists() and p.is_relative_to(path.resolve())]
        shown |= {path / p.relative_to(path.resolve()): False for p in inside}
    words = ["--tmpfs", "/tmp"]
    for path, show in sorted(shown.items()):
        if show != next((shown[parent] for parent in path.parents if parent in shown), False):
            words += ["--ro-bind", str(path), str(path)] if show else ["--tmpfs", str(path)]
    return words


def choose(given: str, hidden: Path) -> tuple[str, str]:
    """Return the command that wraps each kernel, and a sentence that says what it does."""
    exposed = "Students' code runs as you, with your files and your network, because "
    if given.strip().lower() == "none":
        return "", exposed + "SANDBOX is none."
    if given.strip():
        probe(given)
        return given, "Students' code runs inside the SANDBOX that you gave."
    try:
        probe(_BWRAP.format("--ro-bind / /"))
    except CourseError:
        return "", exposed + "bubblewrap is missing or does not work here."
    probe(command := _BWRAP.format(shlex.join(_mounts(hidden))) + " --bind {} {} --chdir {}")
    return command, "Students' code is isolated by bubblewrap from your files and the network."
