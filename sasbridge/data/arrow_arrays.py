"""numpy arrays from pyarrow's, whose own `to_numpy` would import pandas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def from_chunks(chunks: Sequence[Any], dtype: Any) -> NDArray[Any]:
    """A copy of the values, end to end. What stands in the place of a null is undefined."""
    parts = [
        np.frombuffer(c.buffers()[1], dtype, c.offset + len(c))[c.offset :]
        for c in chunks
        if len(c)
    ]
    joined: NDArray[Any] = np.concatenate([np.empty(0, dtype), *parts])
    return joined


def finite_numbers(column: Any) -> NDArray[np.float64] | None:
    """With nulls as missing. None if a file spelt an infinity or a NaN, which SAS does not read."""
    values: NDArray[np.float64] = from_chunks(column.chunks, np.float64)
    start = 0
    for chunk in column.chunks:
        if chunk.null_count:
            bits = np.unpackbits(np.frombuffer(chunk.buffers()[0], np.uint8), bitorder="little")
            values[start : start + len(chunk)][bits[chunk.offset :][: len(chunk)] == 0] = np.nan
        start += len(chunk)
    return values if np.count_nonzero(~np.isfinite(values)) == column.null_count else None
