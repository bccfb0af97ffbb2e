"""Readers for the small forms that DATA steps, procedures and global statements all use."""

from __future__ import annotations

import math
from typing import Any, cast

from sasbridge.diagnostics import SasError
from sasbridge.records import record
from sasbridge.syntax.lalr import Token
from sasbridge.syntax.nodes import (
    CommonBuilder,
    Group,
    Name,
    NumberedRange,
    RawDataset,
    VariableItem,
    VariableList,
    string_value,
)
from sasbridge.syntax.parser import Grammar
from sasbridge.syntax.text import Text

_LONGEST_NUMBER_LIST = 1_000_000


@record(slots=True)
class RawOption:
    """`name`, `name(group)`, `name=value` or `name(group)=value`, not yet checked."""

    name: Name
    group: Group | None
    value: Text | None


@record(slots=True)
class FormatAssignment:
    variables: VariableList
    format: Name | None  # its spelling, as in `comma10.2`; None takes the format away


@record(slots=True)
class ByItem:
    variables: VariableItem
    descending: bool  # applies to the first variable of a range


@record(slots=True)
class By:
    items: tuple[ByItem, ...]
    not_sorted: bool = False
    by_format: bool = False  # GROUPFORMAT


class _SharedBuilder(CommonBuilder):
    def option_list(self, children: list[Any]) -> list[Any]:
        return children

    setting_list = label_list = option_list

    def option(self, children: list[Any]) -> RawOption:
        return RawOption(self.name_of(children[0]), children[1], children[2])

    def option_value(self, children: list[Token | Group]) -> Text | None:
        if not children:
            return None
        return self.text.slice(self._extent(children[0])[0], self._extent(children[-1])[1])

    setting_value = option_value

    def setting(self, children: list[Any]) -> RawOption:
        return RawOption(self.name_of(children[0]), None, children[1])

    def rename(self, children: list[VariableItem]) -> list[tuple[Name, Name]]:
        old, new = ([i] if isinstance(i, Name) else self._range(i) for i in children)
        if len(old) != len(new):
            raise SasError("The two lists of this RENAME differ in length.", old[0].position)
        return list(zip(old, new, strict=True))

    def rename_list(self, children: list[list[tuple[Name, Name]]]) -> list[tuple[Name, Name]]:
        return [pair for pairs in children for pair in pairs]

    def label(self, children: list[Any]) -> tuple[Name, str]:
        return self.name_of(children[0]), children[1]

    def label_text(self, children: list[Token]) -> str:
        if len(children) == 1 and children[0].type == "STRING":
            return self.string(children).rstrip()
        return self.between(children[0], children[-1]).value if children else ""

    def format(self, children: list[Token]) -> Token:
        return children[0]

    def format_list(self, children: list[VariableItem | Token]) -> list[FormatAssignment]:
        assignments, waiting = [], []
        for child in children:
            if not isinstance(child, Token):
                waiting.append(child)
            elif waiting:
                assignments.append(FormatAssignment(tuple(waiting), Name(child[:], self.at(child))))
                waiting = []
            else:
                raise SasError(f"The format {child} follows no variable.", self.at(child))
        return [*assignments, FormatAssignment(tuple(waiting), None)] if waiting else assignments

    def by_list(self, children: list[VariableItem]) -> By:
        items, words, descending = [], set(), False
        for child in children:
            word = child.upper if isinstance(child, Name) else ""
            if word in ("NOTSORTED", "GROUPFORMAT"):
                words.add(word)
            elif word == "DESCENDING":
                descending = True
            else:
                items.append(ByItem(child, descending))
                descending = False
        if descending or not items:
            raise SasError("The BY statement lacks a variable.", self.text.whole)
        return By(tuple(items), "NOTSORTED" in words, "GROUPFORMAT" in words)

    def number_run(self, children: list[float | None]) -> list[float]:
        start, stop, step = cast(float, children[0]), children[1], children[2]
        if stop is None:
            return [start]
        step = 1.0 if step is None else step
        if step == 0 or not 0 <= (stop - start) / step < _LONGEST_NUMBER_LIST:
            raise SasError("This list of numbers never reaches its end.", self.text.whole)
        return [start + k * step for k in range(math.floor((stop - start) / step + 1e-9) + 1)]

    def number_list(self, children: list[list[float]]) -> list[float]:
        return [number for run in children for number in run]

    def _range(self, item: VariableItem) -> list[Name]:
        if not isinstance(item, NumberedRange):
            raise SasError("RENAME takes only names and numbered ranges.", self.text.whole)
        return item.names()

    def _extent(self, child: Token | Group) -> tuple[int, int]:
        if isinstance(child, Token):
            return child.start_pos, child.end_pos
        start = child.outside.shift - self.text.shift
        return start, start + len(child.outside.value)


_GRAMMAR = Grammar(
    "common",
    "shared",
    starts=(
        *("option_list", "rename_list", "label_list", "format_list", "by_list"),
        *("number_list", "variable_list", "raw_dataset", "name"),
    ),
    builder=_SharedBuilder,
)
# Apart, because LALR merges the states after a `group`, and with them the words looked for there.
_SETTINGS = Grammar("common", "shared", starts=("setting_list",), builder=_SharedBuilder)


def without_parentheses(text: Text) -> Text:
    """The text inside one pair of enclosing parentheses, or the text itself if it has none."""
    value = text.value.strip()
    if value.startswith("(") and value.endswith(")"):
        return text.slice(text.value.index("(") + 1, text.value.rindex(")"))
    return text


def read_raw_options(text: Text) -> list[RawOption]:
    return cast(list[RawOption], _GRAMMAR.parse(text, "option_list"))


def read_raw_settings(text: Text) -> list[RawOption]:
    """Options that all have values, each of which may be several words: `keep=a b obs=3`."""
    return cast(list[RawOption], _SETTINGS.parse(text, "setting_list"))


def read_raw_dataset(text: Text) -> RawDataset:
    return cast(RawDataset, _GRAMMAR.parse(text, "raw_dataset"))


def read_name(text: Text) -> Name:
    return cast(Name, _GRAMMAR.parse(text, "name"))


def read_variables(text: Text) -> VariableList:
    return cast(VariableList, _GRAMMAR.parse(without_parentheses(text), "variable_list"))


def read_numbers(text: Text) -> list[float]:
    """`1 2 3`, `1, 2, 3` or `1 to 3 by 0.5`, in parentheses or not."""
    return cast(list[float], _GRAMMAR.parse(without_parentheses(text), "number_list"))


def read_renames(text: Text) -> list[tuple[Name, Name]]:
    return cast(list[tuple[Name, Name]], _GRAMMAR.parse(without_parentheses(text), "rename_list"))


def read_labels(text: Text) -> list[tuple[Name, str]]:
    return cast(list[tuple[Name, str]], _GRAMMAR.parse(text, "label_list"))


def read_formats(text: Text) -> list[FormatAssignment]:
    return cast(list[FormatAssignment], _GRAMMAR.parse(text, "format_list"))


def read_by(text: Text) -> By:
    return cast(By, _GRAMMAR.parse(text, "by_list"))


def read_text(text: Text) -> str:
    """A quoted string's content, or a bare word as typed."""
    value = text.value.strip()
    return string_value(value, text.whole) if value[:1] in ("'", '"') else value
