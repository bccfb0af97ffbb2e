"""Running totals, and values carried forward, worked out down a whole column."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sasbridge.data.missing import has_special_missing
from sasbridge.datastep import terms as t
from sasbridge.datastep.columns.evaluator import Mask
from sasbridge.datastep.columns.passes import NeedsRowsError, Pass
from sasbridge.datastep.variables import Variable

_LONGEST_SHORT_RUN = 16


class Scan(Pass):
    """A stale row takes its value from the row above, which must then be that row's last word."""

    @cached_property
    def _final(self) -> set[Variable]:
        return set()

    def store(self, variable: Variable, value: Any, mask: Mask) -> None:
        if variable in self._final:
            raise NeedsRowsError
        super().store(variable, value, mask)

    def require_fresh(self, variables: Sequence[Variable], mask: Mask) -> None:
        for variable in variables:
            if self.is_stale(variable, mask):
                rows = np.arange(self.n_rows)
                latest = np.maximum.accumulate(np.where(self.stale[variable], 0, rows))
                self._settle(variable, self._column(variable)[latest])

    def act(self, action: t.Action, mask: Mask) -> Mask:
        match action:
            case t.Accumulate(t.Load(total), addend) if self.is_stale(total, mask):
                values = self.evaluate(addend, mask)
                if np.isnan(self._add_up(total, values, mask & ~np.isnan(values))).any():
                    raise NeedsRowsError  # the sum statement takes a missing total for zero
            case t.Assign(t.Load(total), t.Arithmetic("+", t.Load(old), addend, site)) if (
                old is total and self.is_stale(total, mask)
            ):
                firsts = self._add_up(total, self.evaluate(addend, mask), mask)
                if has_special_missing(firsts):
                    raise NeedsRowsError  # it would be lost in the rows that add nothing
                if site:
                    site.missing += int(np.count_nonzero(np.isnan(self.values[total]) & mask))
            case _:
                return super().act(action, mask)
        return mask

    def _column(self, variable: Variable) -> NDArray[Any]:
        dtype = object if variable.is_character else np.float64
        return np.broadcast_to(np.asarray(self.value_of(variable), dtype), self.n_rows)

    def _settle(self, variable: Variable, values: NDArray[Any]) -> None:
        self.store(variable, values, True)
        self._final.add(variable)

    def _add_up(self, total: Variable, addends: Any, mask: Any) -> NDArray[np.float64]:
        """Gives the values from which the runs began."""
        begins = np.broadcast_to(np.logical_not(self.stale[total]), self.n_rows).copy()
        begins[0] = True
        starts = np.flatnonzero(begins)
        firsts = self._column(total)[starts]
        # Adding minus zero changes no number, not even minus zero.
        sums = np.where(np.broadcast_to(mask, self.n_rows), addends, -0.0)
        sums[starts] += firsts
        _accumulate_runs(sums, starts)
        if np.isinf(sums).any():
            raise NeedsRowsError
        self._settle(total, sums)
        return firsts


def _accumulate_runs(values: NDArray[np.float64], starts: NDArray[np.intp]) -> None:
    """Cumulative sums that begin again at each start. A difference of two would lose digits."""
    ends = np.append(starts[1:], len(values))
    is_long = ends - starts > _LONGEST_SHORT_RUN
    for start, end in zip(starts[is_long].tolist(), ends[is_long].tolist(), strict=True):
        run = values[start:end]
        np.add.accumulate(run, out=run)
    rows, ends = starts[~is_long] + 1, ends[~is_long]
    while (running := rows < ends).any():
        rows, ends = rows[running], ends[running]
        values[rows] += values[rows - 1]
        rows += 1
