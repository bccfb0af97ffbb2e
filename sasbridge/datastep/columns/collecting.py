"""Collects what the column path writes, and puts it in the order of the row path."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sasbridge.datastep.columns.evaluator import Mask, is_column
from sasbridge.datastep.rows.buffer import Written
from sasbridge.datastep.variables import Variable

Rows = NDArray[np.intp] | None  # None for every row, in order


class Collector:
    def __init__(
        self, variables: Sequence[Variable], unchanged: Mapping[Variable, NDArray[Any]], n_rows: int
    ) -> None:
        self._variables = variables
        self._unchanged = unchanged
        self._n_rows = n_rows
        self._batches: list[tuple[Rows, list[Any]]] = []
        self.changing = [variable for variable in variables if variable not in unchanged]

    def add(self, rows: Rows, mask: Mask, values: list[Any]) -> None:
        """One OUTPUT, with the values of the `changing` variables."""
        if not isinstance(mask, bool) and not mask.all():
            chosen = np.flatnonzero(mask)
            rows = chosen if rows is None else rows[chosen]
            values = [value[chosen] if is_column(value) else value for value in values]
        self._batches.append((rows, values))

    @property
    def is_one_for_one(self) -> bool:
        """Whether each row was written once."""
        return self._arrangement[0] is None

    def written(self) -> Written:
        origins, places = self._arrangement
        n_written = self._n_rows if origins is None else len(origins)
        columns = {}
        for number, variable in enumerate(self.changing):
            pieces = [values[number] for _, values in self._batches]
            columns[variable] = _assembled(variable, pieces, places, n_written)
        for variable in self._variables:
            if variable in self._unchanged:
                values = self._unchanged[variable]
                columns[variable] = values if origins is None else values[origins]
        return [columns[variable] for variable in self._variables], n_written

    @cached_property
    def _arrangement(self) -> tuple[Rows, list[Rows]]:
        """The row that each written one comes from, and where each batch goes."""
        batches = [rows for rows, _ in self._batches]
        if len(batches) == 1 and (batches[0] is None or _ascend(batches[0])):
            return batches[0], [None]
        everything = np.arange(self._n_rows)
        listed = [everything if rows is None else rows for rows in batches]
        counts = np.bincount(np.concatenate([everything[:0], *listed]), minlength=self._n_rows)
        if (counts == 1).all():
            return None, list(listed)
        free, places = np.cumsum(counts) - counts, list[Rows]()
        for rows in listed:
            places.append(free[rows])
            free[rows] += 1
        return np.repeat(everything, counts), places


def _ascend(rows: NDArray[np.intp]) -> bool:
    return bool((rows[1:] > rows[:-1]).all())


def _assembled(
    variable: Variable, pieces: Sequence[Any], places: Sequence[Rows], n_rows: int
) -> NDArray[Any]:
    dtype = object if variable.is_character else np.float64
    if len(pieces) == 1 and places[0] is None and is_column(pieces[0]):
        return np.asarray(pieces[0], dtype=dtype)
    column = np.empty(n_rows, dtype)
    for piece, place in zip(pieces, places, strict=True):
        column[slice(None) if place is None else place] = piece
    return column
