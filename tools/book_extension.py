"""What the build needs beyond Jupyter Book: a cache that follows the library, and clean outputs."""

import hashlib
import os
import shutil
from pathlib import Path

from sphinx.application import Sphinx

from selfsim.data import find_market_returns


def drop_stale_outputs(app: Sphinx) -> None:
    """Empty the execution cache, which sees only the notebooks, if what they depend on changed."""
    root, build = Path(app.srcdir), Path(app.outdir).parent
    files = [root / "requirements.txt", *sorted((root / "lib/selfsim").rglob("*"))]
    digest = hashlib.sha256(str(find_market_returns() is None).encode())
    for file in files:
        if file.is_file() and "__pycache__" not in file.parts:
            digest.update(file.read_bytes())
    stamp = build / "library.sha256"
    if not stamp.exists() or stamp.read_text() != digest.hexdigest():
        shutil.rmtree(build / ".jupyter_cache", ignore_errors=True)
        stamp.write_text(digest.hexdigest())


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ["TQDM_DISABLE"] = "1"  # the kernels inherit it
    app.connect("builder-inited", drop_stale_outputs)
    return {"parallel_read_safe": True}
