"""Pickles, which name only public classes, plain values and a format number."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

FORMAT = 3  # formats 1 and 2 carry no number

#: The private modules that older pickles name and that have gone, and where to look now.
MOVED = {
    "selfsim.covariance._mixture._estimator": "selfsim.covariance",
    "selfsim.covariance._mixture._model": "selfsim.covariance._mixture",
    "selfsim.studies._designs": "selfsim.studies",
    "selfsim.studies._rates": "selfsim.studies",
    "selfsim.studies._runner": "selfsim.studies",
}


class Stored:
    """The base of every estimator and result. A subclass may supply `_migrate`."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.__module__.startswith("selfsim.") and cls.__module__.count(".") > 1:
            cls.__module__ = cls.__module__.rpartition(".")[0]  # the package that exports it

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_format": FORMAT}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        version = vars(self).pop("_format", 2)
        if version > FORMAT:
            raise ValueError(f"This pickle has format {version}. Upgrade selfsim to open it.")
        if version < FORMAT:
            self._migrate()

    def _migrate(self) -> None:
        """Bring the attributes of an older format up to date."""


class _Moved(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(MOVED[self.__name__]), name)


sys.modules.update({name: _Moved(name) for name in MOVED})
