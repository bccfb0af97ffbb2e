"""Dataclasses that are quick to define and to fill.

`dataclass(frozen=True)` compiles six methods for each class, which for the two hundred classes of a
small run is a fifth of its time. A record compiles only `__init__`, and shares the rest. That
nothing assigns to its fields is checked by mypy, and not while the program runs.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, TypeVar, dataclass_transform, overload

T = TypeVar("T")


@overload
def record(cls: type[T], /) -> type[T]: ...
@overload
def record(*, eq: bool = True, slots: bool = False) -> Callable[[type[T]], type[T]]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: Any = None, /, *, eq: bool = True, slots: bool = False) -> Any:
    """Stands for `dataclass(frozen=True)`. With `eq=False`, a record equals only itself."""
    define = partial(_define, methods=_BY_VALUE if eq else _BY_IDENTITY, slots=slots)
    return define if cls is None else define(cls)


@overload
def mutable(cls: type[T], /) -> type[T]: ...
@overload
def mutable(*, slots: bool = False) -> Callable[[type[T]], type[T]]: ...
@dataclass_transform(eq_default=False, field_specifiers=(field,))
def mutable(cls: Any = None, /, *, slots: bool = False) -> Any:
    """Stands for `dataclass(eq=False)`."""
    define = partial(_define, methods=_BY_IDENTITY, slots=slots)
    return define if cls is None else define(cls)


def _define(cls: Any, methods: Mapping[str, object], slots: bool) -> Any:
    cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` would slowly make one up
    for name, method in methods.items():
        if vars(cls).get(name) is None:
            setattr(cls, name, method)
    return dataclass(cls, repr=False, eq=False, slots=slots)


def _compared(self: Any) -> tuple[object, ...]:
    return tuple(getattr(self, each.name) for each in fields(self) if each.compare)


def _equals(self: Any, other: Any) -> Any:
    if type(other) is not type(self):
        return NotImplemented
    return self is other or _compared(self) == _compared(other)


def _hash(self: Any) -> int:
    return hash(_compared(self))


def _repr(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"


_BY_IDENTITY = {"__repr__": _repr}
_BY_VALUE = {"__repr__": _repr, "__eq__": _equals, "__hash__": _hash}
