"""Cuts a step's input into blocks, whose working columns stay in the processor's cache."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasbridge.datastep.columns.collecting import Rows
from sasbridge.datastep.rows.buffer import Written
from sasbridge.datastep.sources import Flags

ROWS_IN_BLOCK = 65_536
_TIMES_THE_FEWEST = 12  # rows in a pass, so that the Python in each counts for little
_ROOM_TO_SPARE = 1.1


class Block(NamedTuple):
    start: int
    stop: int
    passes: Sequence[Rows]  # the rows of each, counted from `start`


def plain_blocks(n_rows: int) -> Iterator[Block]:
    """Each has one pass, over all its rows."""
    for start in range(0, n_rows, ROWS_IN_BLOCK):
        yield Block(start, min(start + ROWS_IN_BLOCK, n_rows), [None])


def grouped_blocks(starts: Flags, fewest_rows: int) -> Iterator[Block]:
    """Whole BY groups, with a pass for their first rows, one for their second rows, and so on.

    There are none if a pass would have fewer than `fewest_rows` on average.
    """
    bounds = np.append(np.flatnonzero(starts), len(starts))
    least = int(np.diff(bounds).max()) * fewest_rows
    if least > len(starts):
        return
    wanted = np.arange(0, len(starts), max(ROWS_IN_BLOCK, _TIMES_THE_FEWEST * least))
    cuts = np.unique([*np.searchsorted(bounds, wanted), len(bounds) - 1]).tolist()
    for first, last in pairwise(cuts):
        own = bounds[first : last + 1] - bounds[first]
        sizes = np.diff(own)
        # The longest groups first, so that those still running are always the leading ones.
        firsts = own[np.argsort(-sizes, kind="stable")]
        running = len(sizes) - np.cumsum(np.bincount(sizes))[:-1]
        passes = [firsts[:count] + k for k, count in enumerate(running)]
        yield Block(int(bounds[first]), int(bounds[last]), passes)


class Joiner:
    """Puts end to end what the blocks write to one data set."""

    def __init__(self, inputs: Sequence[NDArray[Any] | None], n_rows: int) -> None:
        """`inputs` has, for each variable that the step leaves unchanged, its whole column."""
        self._columns = [np.empty(0) if values is None else values for values in inputs]
        self._is_input = [values is not None for values in inputs]
        self._n_rows = n_rows
        self._n_written = 0

    def add(self, block: Block, written: Written, *, one_for_one: bool) -> None:
        pieces, count = written
        done = self._n_written
        self._n_written = needed = done + count
        if block.stop - block.start == self._n_rows:
            self._columns = pieces
            return
        foreseen = max(int(_ROOM_TO_SPARE * needed * self._n_rows / block.stop), 2 * done)
        for k, piece in enumerate(pieces):
            if self._is_input[k] and one_for_one:
                continue
            if self._is_input[k] or len(self._columns[k]) < needed or not done:
                larger = np.empty(foreseen, piece.dtype)
                larger[:done] = self._columns[k][:done]
                self._columns[k], self._is_input[k] = larger, False
            self._columns[k][done:needed] = piece

    def written(self) -> Written:
        for column in self._columns:
            if len(column) > self._n_written:
                column.resize(self._n_written, refcheck=False)
        return self._columns, self._n_written
