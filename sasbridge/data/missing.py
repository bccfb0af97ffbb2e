"""Numeric missing values: `.`, and the special ones `._` and `.A` to `.Z`.

All are NaN. A special one is a *signalling* NaN whose payload is its letter. Copying keeps those
bits, while any arithmetic sets the quiet bit, so `.A + 1` is an ordinary `.` as in SAS, at no cost.
"""

from __future__ import annotations

import math
import struct
from string import ascii_uppercase

import numpy as np
from numpy.typing import NDArray

MISSING = math.nan

_SIGNALLING_NAN = 0x7FF0_0000_0000_0000
_TAGS_IN_ORDER = f"_.{ascii_uppercase}"
_RANK_OF_BITS = {
    _SIGNALLING_NAN | ord(tag): rank for rank, tag in enumerate(_TAGS_IN_ORDER) if tag != "."
}
_ORDINARY_RANK = _TAGS_IN_ORDER.index(".")


def special_missing(tag: str) -> float:
    """The missing value written as a period followed by `tag`, a letter or an underscore."""
    value: float = struct.unpack("d", struct.pack("Q", _SIGNALLING_NAN | ord(tag.upper())))[0]
    return value


def missing_rank(value: float) -> int:
    """The place of a missing value in SAS's order: `._`, then `.`, then `.A` to `.Z`."""
    return _RANK_OF_BITS.get(struct.unpack("Q", struct.pack("d", value))[0], _ORDINARY_RANK)


def missing_tag(value: float) -> str:
    """The character that SAS prints for a missing value."""
    return _TAGS_IN_ORDER[missing_rank(value)]


def missing_ranks(values: NDArray[np.float64]) -> NDArray[np.intp]:
    """`missing_rank` of each element of an array that holds only missing values."""
    patterns, pattern_of = np.unique(values.view(np.uint64), return_inverse=True)
    ranks = [_RANK_OF_BITS.get(int(bits), _ORDINARY_RANK) for bits in patterns]
    return np.array(ranks, dtype=np.intp)[pattern_of]


def has_special_missing(values: NDArray[np.float64]) -> bool:
    return bool((missing_ranks(values[np.isnan(values)]) != _ORDINARY_RANK).any())
