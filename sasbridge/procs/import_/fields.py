"""Cuts the lines of a delimited file into columns, as INFILE does with DSD and MISSOVER."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sasbridge.data.arrow_arrays import finite_numbers, from_chunks
from sasbridge.data.ordering import Codes


@dataclass(frozen=True)
class Fields:
    """A column as text. Each spelling is kept once, so that it is read once."""

    distinct: list[str]
    codes: Codes


def line_splitter(delimiters: str) -> Callable[[str], list[str]]:
    """A function from a line to its fields, which keep their quotes."""
    marks = re.escape(delimiters)
    blanks = "" if " " in delimiters else " *"
    in_quotes = rf"""{blanks}(?:"(?:[^"]|"")*+"|'(?:[^']|'')*+'){blanks}"""
    field = re.compile(rf"({in_quotes}|[^{marks}]*)[{marks}]")

    def split(line: str) -> list[str]:
        if len(delimiters) == 1 and '"' not in line and "'" not in line:
            return line.split(delimiters)
        return field.findall(line + delimiters[0])

    return split


def raw_columns(text: str, delimiters: str, count: int = 0) -> list[Sequence[str]]:
    """The fields of the lines, by column. There are at least `count` columns."""
    lines = text.removesuffix("\n").split("\n")
    columns: list[Sequence[str]]
    marks = {line.count(delimiters) for line in lines}
    if len(delimiters) == len(marks) == 1 and '"' not in text and "'" not in text:
        fields, width = delimiters.join(lines).split(delimiters), marks.pop() + 1
        columns = [fields[k::width] for k in range(width)]
    else:
        columns = list(zip_longest(*map(line_splitter(delimiters), lines), fillvalue=""))
    return columns + [[""] * len(lines)] * (count - len(columns))


def split_columns(text: str, delimiters: str, count: int) -> list[Fields]:
    return [_coded(column) for column in raw_columns(text, delimiters, count)[:count]]


def _coded(texts: Sequence[str]) -> Fields:
    code_of: dict[str, int] = {}
    codes = [code_of.setdefault(text, len(code_of)) for text in texts]
    return Fields(list(code_of), np.array(codes, np.intp))


def split_large(
    text: str, delimiter: str, is_number: Sequence[bool]
) -> list[Fields | NDArray[np.float64]] | None:
    """The same by pyarrow, with plain numbers already read. None if the file is not regular."""
    import pyarrow as pa
    from pyarrow import csv

    if len(delimiter.encode()) > 1 or delimiter in '"\n\r':
        return None
    names = [str(k) for k in range(len(is_number))]
    coded = pa.dictionary(pa.int32(), pa.string())
    types = {
        name: pa.float64() if flag else coded for name, flag in zip(names, is_number, strict=True)
    }
    try:
        table = csv.read_csv(
            pa.py_buffer(text.encode()),
            csv.ReadOptions(column_names=names),
            csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=types, null_values=["", "."]),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != text.count("\n") + (not text.endswith("\n")):  # a line end in quotes
        return None
    columns = [
        finite_numbers(chunks) if flag else _texts(chunks.combine_chunks())
        for chunks, flag in zip(table.columns, is_number, strict=True)
    ]
    regular = [column for column in columns if column is not None]
    return regular if len(regular) == len(columns) else None


def _texts(array: Any) -> Fields | None:
    """None if there are quotes that pyarrow passes over and SAS does not."""
    distinct = array.dictionary.to_pylist()
    if any(text.lstrip(" ").startswith(("'", '"')) for text in distinct):
        return None
    return Fields(distinct, from_chunks([array.indices], np.int32))
