"""Reads a large delimited file with pyarrow, when that is sure to give what INPUT would."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasbridge.data.arrow_arrays import finite_numbers, from_chunks
from sasbridge.data.formats import InvalidDataError, Reader
from sasbridge.datastep.variables import Variable
from sasbridge.records import record

# Importing pyarrow takes about as long as INPUT does for this many bytes.
SMALLEST_FILE = 1_000_000
_PLAIN_NUMBER = r"^-?[0-9]{1,17}(\.[0-9]{1,22})?$"


@record
class Field:
    variable: Variable
    read: Reader
    is_standard: bool  # the informat is the plain numeric one
    is_quiet: bool  # under ??, invalid data are no error


@record
class DelimitedLayout:
    delimiter: str
    quoted: bool  # DSD
    n_skipped: int
    longest_line: int
    fields: Sequence[Field]


class Delimited(NamedTuple):
    columns: list[NDArray[Any]]  # one for each field
    invalid_rows: NDArray[np.intp]  # those in which INPUT sets _ERROR_


class _UnsureError(Exception):
    pass


def read_delimited(content: bytes, layout: DelimitedLayout) -> Delimited | None:
    """None if the file needs SAS's rules line by line."""
    if not _has_plain_lines(content, layout):
        return None
    import pyarrow

    # pyarrow reads the numbers itself, unless a word such as NA stands among them.
    for parses_numbers in (True, False):
        with suppress(pyarrow.ArrowException, _UnsureError):
            return _read(content, layout, parses_numbers)
    return None


def _read(content: bytes, layout: DelimitedLayout, parses_numbers: bool) -> Delimited:
    is_parsed = [parses_numbers and field.is_standard for field in layout.fields]
    table = _table(content, layout, is_parsed)
    is_invalid = np.zeros(table.num_rows, np.bool_)
    columns = [
        _numbers(column) if parsed else _converted(column, field, layout, is_invalid)
        for column, field, parsed in zip(table.columns, layout.fields, is_parsed, strict=True)
    ]
    return Delimited(columns, np.flatnonzero(is_invalid))


def _has_plain_lines(content: bytes, layout: DelimitedLayout) -> bool:
    if content.startswith(b"\xef\xbb\xbf") and not layout.n_skipped:
        return False
    strange = b"\0\x1a" if layout.delimiter == "\t" else b"\0\x1a\t"
    if any(byte in content for byte in strange):
        return False
    returns = content.count(b"\r") if b"\r" in content else 0  # finding is much the quicker
    ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
    if not len(ends) or (returns and not returns == len(ends) == content.count(b"\r\n")):
        return False
    lengths = np.diff(ends, prepend=-1) - (2 if returns else 1)
    last = len(content) - ends[-1] - 1
    return bool(lengths.min() > 0 and max(lengths.max(), last) <= layout.longest_line)


def _table(content: bytes, layout: DelimitedLayout, is_parsed: Sequence[bool]) -> Any:
    import pyarrow
    from pyarrow import csv

    if not content.isascii():
        try:
            content.decode()
        except UnicodeDecodeError:
            raise _UnsureError from None
    coded = pyarrow.dictionary(pyarrow.int32(), pyarrow.string())
    types = {f"f{k}": pyarrow.float64() if parsed else coded for k, parsed in enumerate(is_parsed)}
    # Quotes are left in, to be taken off by SAS's rules.
    table = csv.read_csv(
        pyarrow.BufferReader(content),
        csv.ReadOptions(skip_rows=layout.n_skipped, autogenerate_column_names=True),
        csv.ParseOptions(delimiter=layout.delimiter, quote_char=False),
        csv.ConvertOptions(
            column_types=types,
            include_columns=list(types),
            null_values=[".", ""] if layout.quoted else ["."],
        ),
    )
    return table.unify_dictionaries()


def _numbers(column: Any) -> NDArray[np.float64]:
    values = finite_numbers(column)
    if values is None:
        raise _UnsureError
    return values


def _converted(
    column: Any, field: Field, layout: DelimitedLayout, is_invalid: NDArray[np.bool_]
) -> NDArray[Any]:
    """Reads each distinct text once, with the step's own informat. Adds to `is_invalid`."""
    variable = field.variable
    if not column.num_chunks:
        raise _UnsureError
    texts = column.chunk(0).dictionary
    values = np.empty(len(texts), object if variable.is_character else np.float64)
    places, failed = np.arange(len(texts)), np.zeros(len(texts), np.bool_)
    if field.is_standard:
        is_plain, numbers, texts = _split_off_plain_numbers(texts)
        values[is_plain], places = numbers, places[~is_plain]
    for place, text in zip(places.tolist(), texts.to_pylist(), strict=True):
        try:
            value = field.read(_unquoted(text, layout))
        except InvalidDataError:
            value, failed[place] = variable.blank, not field.is_quiet
        values[place] = value[: variable.length].rstrip(" ") if isinstance(value, str) else value
    codes = from_chunks([chunk.indices for chunk in column.chunks], np.int32)
    if failed.any():
        is_invalid |= failed[codes]
    return values.take(codes)


def _split_off_plain_numbers(texts: Any) -> tuple[NDArray[np.bool_], NDArray[np.float64], Any]:
    """Which texts are plain decimals, their values, and the other texts."""
    from pyarrow import compute

    is_plain = compute.match_substring_regex(texts, _PLAIN_NUMBER)
    return (
        from_chunks([is_plain.cast("uint8")], np.uint8).view(np.bool_),
        from_chunks([texts.filter(is_plain).cast("float64")], np.float64),
        texts.filter(compute.invert(is_plain)),
    )


def _unquoted(field: str, layout: DelimitedLayout) -> str:
    if not layout.quoted:
        if not field:  # delimiters in a row count as one
            raise _UnsureError
        return field
    quote = field.lstrip(" ")[:1]
    if quote not in ("'", '"'):
        return field
    inside = field[1:-1]
    if field != f"{quote}{inside}{quote}" or quote in inside.replace(quote * 2, ""):
        raise _UnsureError
    return inside.replace(quote * 2, quote)
