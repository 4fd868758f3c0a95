import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def authors():
    """Small inputs, and what the authors' MATLAB code returns for them under GNU Octave."""
    return json.loads((Path(__file__).parent / "authors_code.json").read_text())
