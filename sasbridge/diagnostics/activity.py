"""What the work is doing now, for whoever shows progress."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def report(activity: str) -> None:
    """An empty text says that the work is over."""
    if listener := _listener.get():
        listener(activity)


def counted(noun: str, items: Sequence[T], name: Callable[[T], str] | None = None) -> Iterator[T]:
    """The items, each reported as its turn comes."""
    for number, item in enumerate(items, 1):
        report(f"{noun} {number} of {len(items)}" + (f": {name(item)}" if name else ""))
        yield item


@contextmanager
def reported_to(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
