"""Record a release: its names, signatures, make targets, pages and pickles, and a class's folder.

Run it once for each release, with that release's library first on the path, and with the packages
of requirements-coursework.txt:

    PYTHONPATH=<its checkout>/lib python tests/release/record.py tests/release/<its commit>
"""

import copy
import dataclasses
import importlib
import inspect
import json
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import selfsim as ss
from selfsim import equity, processes

ROOT = Path(ss.__file__).parents[2]
# Two students solve a set, and the lecturer marks one written answer. The third hands nothing in.
ONE_ROUND = """
import sys, nbformat
from pathlib import Path
from coursework import example, tables
from coursework.__main__ import main
from coursework.classroom import Classroom

folder = Path(sys.argv[1])
(folder / "class.csv").write_text("id\\n001\\n002\\n003\\n")
options = [f"--class={folder}", "--sets", "clustering", "--seconds=200", "--jobs=1"]
main(["assignments", *options])
for student in ("001", "002"):
    notebook = example.solved(Classroom(folder), "clustering", student)
    if student == "002":
        next(c for c in notebook.cells if c.id == "answer-distance").source = "distance = max"
    nbformat.write(notebook, folder / f"submissions/clustering-{student}.ipynb")
main(["marks", *options])
sheet = folder / "marks/clustering.csv"
rows = [row for _, row in tables.read_table(sheet)]
rows[0] |= {"written": "15", "adjustment": "-2", "comment": "Handed in late."}
sheet.write_bytes(tables.to_csv(list(rows[0]), rows))
main(["marks", *options])
"""


def parameters(function):
    """Return the name, the kind and the default of each parameter."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(cls):
    """Return the public attributes that the library itself gives a class."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("selfsim")]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    # scikit-learn writes set_fit_request and its like into each estimator.
    return sorted(name for name in names if not re.fullmatch(r"_.*|set_\w+_request", name))


def public_names():
    folder = Path(ss.__file__).parent
    inner = [p.stem for p in sorted(folder.glob("[a-z]*")) if p.suffix in ("", ".py")]
    found = {}
    for module in map(importlib.import_module, ["selfsim", *(f"selfsim.{m}" for m in inner)]):
        for name in module.__all__:
            thing, key = getattr(module, name), f"{module.__name__}:{name}"
            found[key] = parameters(thing) if callable(thing) else None
            for member in members(thing) if inspect.isclass(thing) else ():
                method = getattr(thing, member, None)
                found[f"{key}.{member}"] = parameters(method) if callable(method) else None
    return found


def make_targets(root):
    text = "".join(path.read_text() for path in [root / "Makefile", *root.glob("*/targets.mk")])
    return " ".join(re.findall(r"(?m)^\.PHONY:(.*)", text)).split()


def plain(thing):
    """Return an object's public state as lists, dicts, numbers and strings."""
    if isinstance(thing, pd.Series):
        return {str(name): plain(value) for name, value in thing.items()}
    if isinstance(thing, pd.DataFrame | dict):
        return {str(name): plain(value) for name, value in thing.items()}
    if isinstance(thing, np.ndarray | np.generic):
        return plain([thing.real, thing.imag]) if np.iscomplexobj(thing) else thing.tolist()
    if isinstance(thing, ss.Process):
        return {"mean": thing.mean, "lags": plain(thing.autocovariance(np.arange(5)))}
    if isinstance(thing, tuple | list | range):
        return [plain(item) for item in thing]
    if dataclasses.is_dataclass(thing) or hasattr(thing, "get_params"):
        return {name: plain(value) for name, value in vars(thing).items() if name[0] != "_"}
    return thing


def stored_objects(table, channels):
    """Return every kind of estimator and result."""
    measure, results = ss.Measure("central", "log-corr"), equity.stored()
    key = "offline", "central/log-star"
    corner = results.matrices[key].iloc[:3, :3].copy()
    return {
        "covariance": ss.CovarianceClustering(2, measure=measure).fit(table),
        "covariance_rows": ss.CovarianceClustering(2).fit(table.to_numpy().T),
        "likelihood": ss.LikelihoodClustering().fit(table),
        "likelihood_blocks": ss.LikelihoodClustering(2).fit(changing()),
        "spectrum": ss.SpectrumClustering(2).fit(recordings(0)),
        "unfitted": ss.CovarianceClustering(3, measure=ss.Measure(window=9), algorithm="online"),
        "stream": ss.OnlineClustering(2).partial_fit(table[:150]),
        "measure": measure,
        "process": ss.Process(partial(processes.fgn_autocovariance, 0.7), mean=1.0),
        "band_spectra": ss.band_spectra(recordings(1)[:3]),
        "hurst": ss.estimate_hurst(channels),
        "estimate": ss.estimate_exponents(channels),
        "bootstrap": ss.bootstrap_exponents(channels, n_resamples=20, rng=0),
        "count": ss.count_exponents(channels, n_resamples=20, rng=0),
        "likelihood_count": ss.count_exponents(channels, method="likelihood"),
        "robust_count": ss.count_exponents(channels, method="robust"),
        "equality_test": ss.equality_test(channels, n_resamples=20, rng=0),
        "equity": equity.Results({key: corner}, results.summaries[:3].copy()),
    }


def questions():
    """Return, by name, a stored object and a call whose answer is recorded."""
    table, later = inputs()[0], changing()[120:]
    fresh = np.vstack([ss.ar1(a, 150, n_paths=2, rng=9) for a in (0.5, -0.5)])
    return {
        "predict_proba": ("likelihood", lambda m: m.predict_proba(table[:9])),
        "likelihood, new rows": ("likelihood", lambda m: m.predict(fresh)),
        "likelihood, later dates": ("likelihood_blocks", lambda m: m.predict_proba(later)),
        "covariance, later dates": ("covariance", lambda m: m.predict(table[80:])),
        "covariance, new rows": ("covariance", lambda m: m.predict(fresh)),
        "covariance, rows": ("covariance_rows", lambda m: m.predict(fresh)),
        "stream": ("stream", lambda m: copy.deepcopy(m).partial_fit(table[150:]).dissimilarities_),
        "spectrum": ("spectrum", lambda m: m.predict(recordings(2)[::-1])),
        "features": ("band_spectra", lambda s: s.features()),
        "hurst intervals": ("hurst", lambda e: e.confidence_intervals()),
        "hurst table": ("hurst", lambda e: e.to_frame()),
        "bootstrap intervals": ("bootstrap", lambda b: b.confidence_intervals()),
        "process": ("process", lambda p: ss.process_dissimilarity(fresh[0], p)),
    }


def inputs():
    paths = np.vstack([ss.ar1(a, 200, n_paths=3, rng=k) for k, a in enumerate([-0.5, 0.5])])
    table = pd.DataFrame(paths.T, pd.date_range("2020-01-01", periods=200), list("abcdef"))
    return table, ss.mixed_fbm([0.3, 0.8, 0.8], 2**13, rng=0)


def changing():
    """Return noise that grows louder halfway in three columns, and quieter in the other three."""
    sizes = np.repeat([[1, 4] * 3, [4, 1] * 3], 100, axis=0)
    noise = np.random.default_rng(0).standard_normal(sizes.shape)
    return pd.DataFrame(sizes * noise, pd.bdate_range("2020-01-01", periods=200), list("abcdef"))


def recordings(seed):
    """Return two groups of ten recordings, each with two named channels."""
    rng = np.random.default_rng(seed)
    return [
        pd.DataFrame({"x": ss.ar1(a, 128, rng=rng)[0], "y": ss.ar1(-a, 128, rng=rng)[0]})
        for a in np.repeat([0.6, -0.6], 10)
    ]


def pages(root):
    """Return each page of the book, with the anchors of its sections, statements and exercises."""
    found = {}
    for source in sorted(root.glob("book/**/*.md")) + sorted(root.glob("[bn]*/*.py")):
        text = source.read_text(encoding="utf-8")
        text = re.sub(r"(?m)^# ?", "", text) if source.suffix == ".py" else text
        titles = re.findall(r"(?m)^#{2,} (.+)", text)
        slugs = [re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-") for title in titles]
        labels = re.findall(r"(?m)^\(([\w-]+)\)=|^:label: (\S+)", text)
        page = source.relative_to(root).with_suffix("").as_posix()
        found[page] = slugs + ["".join(label) for label in labels]
    return found


def record_class(archive):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-c", ONE_ROUND, folder], cwd=ROOT, check=True)
        for ran in Path(folder).glob("private/runs/*/*.ipynb"):  # a traceback names local paths
            ran.unlink()
        shutil.make_archive(archive, "xztar", folder)


if __name__ == "__main__":
    out = Path(sys.argv[1])
    out.mkdir()
    objects = stored_objects(*inputs())
    for name, thing in objects.items():
        (out / f"{name}.pickle").write_bytes(pickle.dumps(thing))
    record = {
        "names": public_names(),
        "targets": dict.fromkeys(make_targets(ROOT)),
        "pages": pages(ROOT),
        "states": {name: plain(thing) for name, thing in objects.items()},
        "answers": {key: plain(ask(objects[name])) for key, (name, ask) in questions().items()},
    }
    for name, entries in record.items():
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
        (out / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    record_class(str(out / "class"))
