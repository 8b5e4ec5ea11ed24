"""Settings for the whole process, which shorten its start and its end."""

import atexit
import gc
import os
import sys
import typing
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from station.cli.process.quick_dataclasses import compile_methods_when_needed

# Private to their libraries, slow to load, and of no use to a command.
_PYDANTIC_PLUGINS = "pydantic.plugin._loader"  # loads `email` and `zipfile` even when plug-ins are switched off
_NUMPY_DOCSTRINGS = "numpy._core._add_newdocs"


@cache  # once, however often a program calls `main`
def start_and_end_quickly() -> None:
    gc.set_threshold(400_000)  # imports make many objects and little garbage
    atexit.register(_leave_memory_to_the_system)
    sys.setswitchinterval(0.0002)  # or each reply from an instrument could wait 5 ms for work in the background
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix is large enough to repay starting its threads
    _StandIn.put(_PYDANTIC_PLUGINS, get_plugins=lambda *_, **__: ())
    _StandIn.put(_NUMPY_DOCSTRINGS)
    if sys.version_info < (3, 13):
        compile_methods_when_needed()
        vars(typing)["compile"] = lambda source, *_: source  # a quoted annotation is compiled if it is ever evaluated


def _leave_memory_to_the_system() -> None:
    """Python would free every module's objects one by one. A frozen cycle that holds them all is never freed."""
    if "instruments.plugins.finding" in sys.modules:  # a lab's driver may count on Python to close its files
        return
    held: list[object] = [vars(module).copy() for module in list(sys.modules.values()) if type(module) is ModuleType]
    held.append(held)
    gc.freeze()


class _StandIn(ModuleType):
    """Keeps a module from being loaded. A version of its library that wants anything more of it gets the real one."""

    @classmethod
    def put(cls, module: str, **contents: object) -> None:
        stand_in = cls(module)
        vars(stand_in).update(contents)
        sys.modules.setdefault(module, stand_in)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)
