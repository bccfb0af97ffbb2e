"""Works out, on whole columns, which data sets each observation of a SET, MERGE or UPDATE reads."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import field
from itertools import chain
from operator import length_hint
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sasbridge.data.dataset import Value
from sasbridge.data.ordering import Codes, stable_order, starts_run
from sasbridge.datastep.variables import Variable
from sasbridge.records import mutable

Flags = NDArray[np.bool_]
Columns = dict[Variable, NDArray[Any]]

_ROWS_AT_ONCE = 4096


@mutable
class Schedule:
    """One entry for each observation. Every data set is read in its own order."""

    takes: Sequence[Flags]  # for each data set, whether it gives a row
    clears: Flags  # whether the data sets' variables are set to missing first
    starts: Sequence[Flags] = ()  # for each BY variable, whether a group begins
    repeats: bool = False  # more than one data set repeats a BY value
    complete: Flags | None = None  # in UPDATE, whether the last transaction has been applied


def _group_starts(keys: Sequence[NDArray[Any]], n_rows: int) -> list[Flags]:
    starts: list[Flags] = []
    for key in keys:
        own = starts_run([key], n_rows)
        starts.append(starts[-1] | own if starts else own)
    return starts


def _owners(sizes: Sequence[int]) -> Codes:
    return np.repeat(np.arange(len(sizes)), sizes)


def one_after_another(sizes: Sequence[int], keys: Sequence[NDArray[Any]]) -> Schedule:
    """SET. With BY `keys`, those of all the data sets end to end, it interleaves them."""
    n_rows = sum(sizes)
    if len(sizes) == 1:
        always = np.ones(n_rows, np.bool_)
        return Schedule([always], ~always, _group_starts(keys, n_rows))
    owners = _owners(sizes)
    if keys:
        order = stable_order(keys)
        owners, keys = owners[order], [key[order] for key in keys]
    starts = _group_starts(keys, n_rows)
    takes = [owners == number for number in range(len(sizes))]
    return Schedule(takes, starts_run([owners, *keys], n_rows), starts)


def side_by_side(sizes: Sequence[int]) -> Schedule:
    """MERGE without BY."""
    rows = np.arange(max(sizes))
    return Schedule([rows < size for size in sizes], np.isin(rows, [0, *sizes]))


def matched(sizes: Sequence[int], keys: Sequence[NDArray[Any]], *, updating: bool) -> Schedule:
    """MERGE with BY, and UPDATE."""
    order = stable_order(keys)
    levels = _group_starts([key[order] for key in keys], len(order))
    groups, n_groups = np.cumsum(levels[-1]) - 1, int(levels[-1].sum())
    owners = _owners(sizes)[order]
    counts = [np.bincount(groups[owners == k], minlength=n_groups) for k in range(len(sizes))]
    changes = np.maximum(counts[-1], 1)
    extents = changes + np.maximum(counts[0] - 1, 0) if updating else np.max(counts, axis=0)
    group = np.repeat(np.arange(n_groups), extents)
    within = np.arange(len(group)) - (np.cumsum(extents) - extents)[group]
    takes = [within < count[group] for count in counts]
    starts = [level[levels[-1]][group] & (within == 0) for level in levels]
    if not updating:
        repeats = bool((np.sum([count > 1 for count in counts], axis=0) > 1).any())
        return Schedule(takes, within == 0, starts, repeats)
    # Transactions go to the first master observation of a group, and the others are copied.
    copied = within >= changes[group]
    takes[0] = (takes[0] & (within == 0)) | copied
    complete = within >= changes[group] - 1
    return Schedule(takes, (within == 0) | copied, starts, bool(copied.any()), complete)


class Cursor:
    """Gives the rows of some columns as tuples of Python values."""

    def __init__(self, columns: Sequence[NDArray[Any]], n_rows: int) -> None:
        self._columns = columns
        self._n_rows = n_rows
        self._fetched = 0
        self._unread: Iterator[Any] = iter(())
        self.rows = chain.from_iterable(map(self._fetch, range(0, n_rows, _ROWS_AT_ONCE)))

    def _fetch(self, start: int) -> Iterator[tuple[Any, ...]]:
        self._fetched = min(start + _ROWS_AT_ONCE, self._n_rows)
        lists = [_as_list(column[start : self._fetched]) for column in self._columns]
        self._unread = iter(lists[0] if lists else [()] * (self._fetched - start))
        return zip(self._unread, *lists[1:], strict=True) if lists else self._unread

    @property
    def n_read(self) -> int:
        return self._fetched - length_hint(self._unread)

    def skip_to(self, n_read: int) -> None:
        self._fetched = n_read


def _as_list(values: NDArray[Any]) -> list[Any]:
    listed: list[Any] = (values.astype(np.float64) if values.dtype == np.bool_ else values).tolist()
    return listed


def cleared(variable: Variable) -> Value:
    """What it holds when its data set gives no row: 0 for IN=, and otherwise a missing value."""
    return 0.0 if variable.dropped and not variable.is_character else variable.blank


@mutable
class Part:
    """One data set of a statement."""

    name: str
    columns: Columns
    n_rows: int
    where: str = ""
    cursor: Cursor = field(default_factory=lambda: Cursor((), 0))


@mutable
class Source:
    parts: Sequence[Part]
    schedule: Schedule
    flags: Columns  # FIRST., LAST. and END=
    # Where an INPUT that was read in bulk met invalid data.
    invalid_rows: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))

    @property
    def n_rows(self) -> int:
        return len(self.schedule.clears)

    def variables(self) -> list[Variable]:
        return list(dict.fromkeys(chain.from_iterable(part.columns for part in self.parts)))

    def skip_to(self, n_rows: int) -> None:
        """Counts the rows of that many observations as read."""
        for part, takes in zip(self.parts, self.schedule.takes, strict=True):
            part.cursor.skip_to(int(np.count_nonzero(takes[:n_rows])))

    def is_fresh(self, variable: Variable) -> bool:
        """Whether each observation gives it a value anew, whatever the step did to it before."""
        if variable in self.flags:
            return True
        fresh = self.schedule.clears
        for part, takes in zip(self.parts, self.schedule.takes, strict=True):
            fresh = fresh | takes if variable in part.columns else fresh
        return bool(fresh.all())

    def whole_column(self, variable: Variable) -> NDArray[Any]:
        """The variable's value in each observation, if the step never changes it."""
        if variable in self.flags:
            return self.flags[variable].astype(np.float64)
        if len(self.parts) == 1:
            return self.parts[0].columns[variable]
        values = np.full(
            self.n_rows, cleared(variable), dtype=object if variable.is_character else float
        )
        given = self.schedule.clears.copy()
        for part, takes in zip(self.parts, self.schedule.takes, strict=True):
            if variable in part.columns:
                values[takes] = part.columns[variable]
                given |= takes
        if given.all():
            return values
        return values[np.maximum.accumulate(np.where(given, np.arange(self.n_rows), 0))]
