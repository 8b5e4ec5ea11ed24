"""Settings for the whole process, which shorten its start and its end."""

import atexit
import dataclasses
import gc
import os
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any


@cache  # once, however often a program calls `main`
def start_and_end_quickly() -> None:
    gc.set_threshold(400_000)  # imports make many objects and little garbage
    atexit.register(gc.freeze)  # and none of them needs collecting at the end
    sys.setswitchinterval(0.0002)  # or each reply from an instrument could wait 5 ms for work in the background
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix is large enough to repay starting its threads
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # finding them reads every package's metadata
    if sys.version_info < (3, 13):
        _compile_dataclass_methods_when_used()


def _compile_dataclass_methods_when_used() -> None:
    """These Pythons compile six methods for each frozen dataclass, one by one, and most are never called.

    That is a sixth of a run's start. The two names are private to Python, but these versions no longer change.
    """
    private = vars(dataclasses)
    create, process = private["_create_fn"], private["_process_class"]

    def create_later(name: str, *parts: Any, **options: Any) -> _Method:
        return _Method(name, partial(create, name, *parts, **options))

    def process_with_docstring(kind: type, *options: Any) -> Any:
        kind.__doc__ = kind.__doc__ or kind.__name__  # or one would be made from the constructor's signature
        return process(kind, *options)

    private.update(_create_fn=create_later, _process_class=process_with_docstring)


class _Method:
    def __init__(self, name: str, create: Callable[[], Any]) -> None:
        self.__name__ = name
        self._function = cache(create)

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        return self._function().__get__(instance, owner)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._function()(*arguments, **keywords)
