"""A place in a user's file, with the macro calls that led there."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from sasbridge.records import record


@record(eq=False)
class Source:
    """The text of one file, with line ends already turned into newlines."""

    name: str
    text: str

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.lines[:-1])]

    def __repr__(self) -> str:
        return f"Source({self.name!r})"


class Position(NamedTuple):
    source: Source
    offset: int
    width: int = 1
    call: MacroCall | None = None

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.offset)

    @property
    def column(self) -> int:
        return self.offset - self.source.line_starts[self.line - 1] + 1

    def calls(self) -> Iterator[MacroCall]:
        """The macro calls that led here, innermost first."""
        call = self.call
        while call is not None:
            yield call
            call = call.position.call

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"


class MacroCall(NamedTuple):
    name: str
    position: Position
