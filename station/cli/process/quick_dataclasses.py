"""Python 3.11 and 3.12 compile six methods for each frozen dataclass, one by one, and most are seldom or never called.

That is a fifth of a run's start. The two names patched here are private to Python, but these versions no longer change.
"""

import dataclasses
from collections.abc import Callable
from functools import cache, partial
from typing import Any

_UNCOMPILED_CALLS = 100  # by then, compiling a constructor pays


def compile_methods_when_needed() -> None:
    private = vars(dataclasses)
    create, process = private["_create_fn"], private["_process_class"]

    def create_later(name: str, *parts: Any, **options: Any) -> _Method:
        return _Method(name, partial(create, name, *parts, **options))

    def process_quickly(kind: type, *options: Any) -> Any:
        kind.__doc__ = kind.__doc__ or kind.__name__  # or one would be made from the constructor's signature
        made = process(kind, *options)
        if isinstance(method := vars(made).get("__init__"), _Method) and _only_stores(made):
            made.__init__ = _Constructor(made, method)
        return made

    private.update(_create_fn=create_later, _process_class=process_quickly)


def _only_stores(kind: Any) -> bool:
    """Whether each argument of the constructor is a field, and each field an argument that needs no factory."""
    arguments = [each for each in dataclasses.fields(kind) if each.init and each.default_factory is dataclasses.MISSING]
    return len(arguments) == len(kind.__dataclass_fields__) and not hasattr(kind, "__post_init__")


class _Method:
    def __init__(self, name: str, create: Callable[[], Any]) -> None:
        self.__name__ = name
        self.compiled = cache(create)

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        return self.compiled().__get__(instance, owner)

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        return self.compiled()(*arguments, **keywords)


class _Constructor(_Method):
    """Stores the first instances' fields itself. A wrong call is left to Python's own constructor to explain."""

    def __init__(self, kind: Any, method: _Method) -> None:
        super().__init__(method.__name__, method.compiled)
        self._fields = dataclasses.fields(kind)
        self._store = object.__setattr__ if kind.__dataclass_params__.frozen else setattr
        self._calls = 0

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        self._calls += 1
        is_inspected = instance is None or isinstance(instance, type)  # `inspect.signature` may pass the class
        if is_inspected or self._calls > _UNCOMPILED_CALLS:
            return self.compiled().__get__(instance, owner)
        return partial(self._construct, instance)

    def _construct(self, instance: object, /, *arguments: Any, **keywords: Any) -> None:
        positional = [field.name for field in self._fields if not field.kw_only]
        given = dict(zip(positional, arguments, strict=False)) | keywords
        if len(given) != len(arguments) + len(keywords) or not self._suit(given):
            self(instance, *arguments, **keywords)
            return
        for field in self._fields:
            self._store(instance, field.name, given.get(field.name, field.default))

    def _suit(self, given: dict[str, Any]) -> bool:
        left_out = [field for field in self._fields if field.name not in given]
        are_known = len(given) + len(left_out) == len(self._fields)
        return are_known and all(field.default is not dataclasses.MISSING for field in left_out)
