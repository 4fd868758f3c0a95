"""What an install can lack: a writable folder, a fresh cache, the whole machine, a dependency."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib.metadata import packages_distributions
from pathlib import Path

import numba
import psutil
import pytest

import selfsim as ss
from selfsim import _limits, data

LIBRARY, ROOT = Path(ss.__file__).parent, Path(__file__).parents[1]
KERNEL = """
from ._compiled import compiled

@compiled()
def value():
    return 1

@compiled()
def answer():
    return value()
"""
# Prints the answer, and whether numba had to compile anything.
ASK = """
from numba.core.event import install_recorder
from toy.kernel import answer
with install_recorder("numba:compile") as seen:
    print(answer(), bool(seen.buffer))
"""


def run(script, folder, **variables):
    env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    command = [sys.executable, "-B", "-W", "error", "-c", script]
    return subprocess.check_output(command, cwd=folder, env=env | variables, text=True).split()


@pytest.fixture
def toy(tmp_path):
    """A package with one kernel that calls another."""
    (tmp_path / "toy").mkdir()
    shutil.copy(LIBRARY / "_compiled.py", tmp_path / "toy")
    (tmp_path / "toy/kernel.py").write_text(KERNEL)
    return tmp_path


def test_the_cache_lasts_until_the_kernels_file_changes(toy):
    assert [run(ASK, toy), run(ASK, toy)] == [["1", "True"], ["1", "False"]]
    (toy / "toy/kernel.py").write_text(KERNEL.replace("1", "22"))
    assert run(ASK, toy) == ["22", "True"]


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi"])
@pytest.mark.parametrize("size", [0, 100])
def test_a_damaged_cache_costs_one_compilation(toy, pattern, size):
    run(ASK, toy)
    [saved] = toy.rglob(pattern)
    saved.write_bytes(saved.read_bytes()[:size])
    assert [run(ASK, toy), run(ASK, toy)] == [["1", "True"], ["1", "False"]]


def test_a_cache_that_is_lost_costs_only_a_compilation(toy):
    lose = (
        "import toy.kernel, shutil; p = 'toy/__pycache__'; shutil.rmtree(p); open(p, 'w').close()"
    )
    assert run(lose + ASK, toy) == ["1", "True"]


def test_a_fit_neither_fixes_the_start_method_nor_draws_a_bar_in_a_log(tmp_path):
    script = """
import multiprocessing, sys, time, selfsim as ss
from selfsim._progress import progress
sys.stderr = sys.stdout
ss.estimate_hurst(ss.fbm(0.7, 500, rng=0))
with progress(2, "slow") as bar:
    time.sleep(2.1)
    bar.update()
print(multiprocessing.get_start_method(allow_none=True))
"""
    assert run(script, tmp_path) == ["None"]


def test_no_modules_import_each_other():
    graph = {}
    for path in LIBRARY.rglob("*.py"):
        graph[path] = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                for name in node.names:  # a module itself, or else defined in its source
                    stems = [source / name.name, source]
                    files = [f for s in stems for f in (s.with_suffix(".py"), s / "__init__.py")]
                    graph[path].add(next(file for file in files if file.is_file()))
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph) > 30


@pytest.mark.skipif(os.name == "nt", reason="Windows does not take its cache folder from HOME.")
def test_the_library_runs_with_no_writable_folder(tmp_path):
    # A file in the place of each folder stops even a user whom permissions do not.
    shutil.copytree(LIBRARY, tmp_path / "selfsim", ignore=shutil.ignore_patterns("__pycache__"))
    for package in tmp_path.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    (home := tmp_path / "home").touch()
    script = """
import importlib, pkgutil, selfsim as ss
for module in pkgutil.walk_packages(ss.__path__, "selfsim."):  # a bare cache=True would raise
    importlib.import_module(module.name)
print(ss.CovarianceClustering(2).fit(ss.ar1(0, 20, n_paths=7, rng=0)).labels_.size, ss.__file__)
"""
    size, *file = run(script, tmp_path, HOME=str(home), XDG_CACHE_HOME=str(home))
    assert size == "7" and " ".join(file).startswith(str(tmp_path))
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_download_with_nowhere_to_go_names_the_remedy(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SELFSIM_DATA", str(tmp_path / "file/data"))
    monkeypatch.setattr("pooch.retrieve", lambda *_: pytest.fail("It began to download."))
    assert data.find_market_returns() is None
    with pytest.raises(OSError, match="cannot be saved.*Set SELFSIM_DATA"):
        data.download_market_returns()


def test_all_that_the_library_imports_is_declared():
    def names(requirements):
        return {re.match(r"[\w-]+", line)[0].lower().replace("_", "-") for line in requirements}

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    imported = set()
    for path in LIBRARY.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    declared, owners = names(project["dependencies"]), packages_distributions()
    imported -= {*sys.stdlib_module_names, "selfsim"}
    assert "numpy" in imported
    assert not [module for module in imported if not names(owners[module]) & declared]


@pytest.fixture
def confine(tmp_path, monkeypatch):
    """Put the process in mock control groups."""
    monkeypatch.setattr(_limits, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(_limits, "_GROUPS", tmp_path)

    def write(membership, files):
        if membership:
            (tmp_path / "membership").write_text(membership)
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return write


def version_1(group, memory):
    return {f"memory/{group}/memory.limit_in_bytes": memory}


def version_2(group, memory):
    return {f"{group}/memory.max": memory}


LIMIT, V1 = 300_000_000, "5:memory:/a/b\n4:cpuset:/\n3:cpu,cpuacct:/a/b\n1:name=systemd:/\n0::/"


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/", version_2(".", LIMIT)),
        ("0::/a/b:c", version_2("a/b:c", 2 * LIMIT) | version_2("a", LIMIT)),
        (V1, version_1(".", LIMIT)),
        (V1, version_1("a/b", LIMIT) | version_1(".", 2**63 - 4096)),
    ],
    ids=["2, container", "2, limit on a parent", "1, container", "1, server"],
)
def test_limits_are_respected(confine, membership, files):
    confine(membership, files)
    assert _limits.memory() == LIMIT
    with pytest.raises(ValueError, match="needs 0.4 GB of memory, and this machine allows 0.3 GB"):
        ss.fgn(0.5, 1000, n_paths=50_000)


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (None, {}),
        ("0::/", version_2(".", "max")),
        ("0::/", {"memory.max": ""} | version_2("another", LIMIT)),
        (V1, version_1(".", 2**63 - 4096)),
    ],
)
def test_with_no_limit_the_whole_machine_counts(confine, membership, files):
    confine(membership, files)
    assert _limits.memory() == psutil.virtual_memory().total


@pytest.mark.parametrize(("cores", "allowed", "threads"), [(3, 64, 3), (64, 2, 2)])
def test_threads_respect_the_cores_and_numbas_setting(cores, allowed, threads, monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: cores)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", allowed)
    assert _limits.threads() == threads
