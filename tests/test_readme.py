import re
from pathlib import Path


def test_the_example_runs_and_sets_the_pegged_currency_apart():
    text = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
    scope = {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], scope)
    assert list(scope["model"].labels_) == [0, 0, 1, 2, 2]
    assert list(scope["stream"].labels_) == [0, 0, 1, 0, 0]
