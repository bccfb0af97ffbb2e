"""Reads ARRAY, RETAIN, LENGTH and ATTRIB."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from sasbridge.diagnostics import SasError
from sasbridge.syntax.datastep import nodes as n
from sasbridge.syntax.expression_builder import LiteralBuilder
from sasbridge.syntax.expressions import Constant, Number
from sasbridge.syntax.lalr import Token
from sasbridge.syntax.nodes import Name, VariableItem, VariableList
from sasbridge.syntax.parser import Grammar
from sasbridge.syntax.shared import FormatAssignment
from sasbridge.syntax.text import Text

LONGEST_TEXT = 32_767
_MOST_VALUES = 10_000_000  # in one list of initial values
_Values = tuple[Constant, ...]
_Attribute = Callable[[VariableList], n.Declaration]


class _DeclarationBuilder(LiteralBuilder):
    def array_statement(self, children: list[Any]) -> list[n.Array]:
        name, dimensions, dollar, width, members, initial = children
        temporary = any(isinstance(m, Name) and m.upper == "_TEMPORARY_" for m in members)
        bounds = dimensions if isinstance(dimensions, tuple) and dimensions else None
        if temporary and (len(members) > 1 or bounds is None):
            message = "A _TEMPORARY_ array needs its dimensions, and takes no variables."
            raise SasError(message, name.position)
        index = Name("_I_", name.position) if dimensions is None else dimensions
        array = n.Array(
            name,
            bounds,
            index if isinstance(index, Name) else None,
            dollar is not None,
            self._length(dollar, width) if width else None,
            () if temporary else members,
            temporary,
            initial or (),
            name.position,
        )
        return [array]

    def dimensions(self, children: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
        return tuple(children)

    counted = dimensions

    def indexed(self, children: list[Name]) -> Name:
        return children[0]

    def bounds(self, children: list[Token]) -> tuple[int, int]:
        numbers = [int("".join(token.split())[:20]) for token in children if token]
        low, high = numbers if len(numbers) == 2 else (1, numbers[0])
        if low > high:
            message = "Invalid dimension specification: the upper bound is below the lower."
            raise SasError(message, self.at(children[0]))
        return low, high

    def values(self, children: list[Any]) -> _Values:
        self._check_count(sum(map(len, children[1:-1])))
        return tuple(value for values in children[1:-1] for value in values)

    def one_value(self, children: list[Constant]) -> _Values:
        return (children[0],)

    def value_range(self, children: list[Constant]) -> _Values:
        low, high = map(_whole_number, children)
        self._check_count(abs(high - low))
        step = 1 if low <= high else -1
        position = children[0].position
        return tuple(Number(float(k), str(k), position) for k in range(low, high + step, step))

    def repeated(self, children: list[Any]) -> _Values:
        times = _whole_number(children[0])
        self._check_count(abs(times) * max(len(children[1]), 1))
        return cast(_Values, children[1] * times)

    def retain_statement(self, children: list[n.Retained]) -> list[n.Retain]:
        return [n.Retain(tuple(children), self.text.whole)]

    def retained(self, children: list[Any]) -> n.Retained:
        return n.Retained(tuple(children[:-1]), children[-1])

    def length_statement(self, children: list[n.Length]) -> list[n.Length]:
        return children

    def lengths(self, children: list[Any]) -> n.Length:
        *variables, dollar, width = children
        return n.Length(tuple(variables), bool(dollar), self._length(dollar, width), self.at(width))

    def default_length(self, children: list[Token]) -> n.Length:
        return self.lengths([None, *children])

    def attrib_statement(self, children: list[list[n.Declaration]]) -> list[n.Declaration]:
        return [declaration for declarations in children for declaration in declarations]

    def attributes(self, children: list[VariableItem | _Attribute]) -> list[n.Declaration]:
        variables = tuple(child for child in children if not callable(child))
        declarations = [child(variables) for child in children if callable(child)]
        # The length goes first, or a character format would decide it.
        return sorted(declarations, key=lambda declaration: not isinstance(declaration, n.Length))

    def length_attribute(self, children: list[Token]) -> _Attribute:
        return lambda variables: self.lengths([*variables, *children])

    def label_attribute(self, children: list[str]) -> _Attribute:
        return lambda variables: n.Labels(variables, children[0].rstrip(), self.text.whole)

    def format_attribute(self, children: list[Token]) -> _Attribute:
        kind, token = children
        spelling = Name(str(token), self.at(token))
        return lambda variables: n.Formats(
            "INFORMAT" if kind.upper().startswith("IN") else "FORMAT",
            (FormatAssignment(variables, spelling),),
            spelling.position,
        )

    def _length(self, dollar: Token | None, width: Token) -> int:
        length = float(width)
        if dollar and not 1 <= length <= LONGEST_TEXT:
            message = f"The length of a character variable must be 1 to {LONGEST_TEXT}."
            raise SasError(message, self.at(width))
        if not dollar and not 3 <= length <= 8:
            raise SasError("The length of numeric variables is 3-8.", self.at(width))
        return int(length)

    def _check_count(self, count: int) -> None:
        if count > _MOST_VALUES:
            raise SasError(f"There are more than {_MOST_VALUES} values.", self.text.whole)


def _whole_number(constant: Constant) -> int:
    if not isinstance(constant, Number) or not constant.value.is_integer():
        raise SasError("Expected a whole number.", constant.position)
    return int(constant.value)


# One each, because LALR would merge the states after a variable, and the words looked for there.
_GRAMMARS = {
    start: Grammar(
        "common", "literal", "declarations", starts=(start,), builder=_DeclarationBuilder
    )
    for start in ("array_statement", "retain_statement", "length_statement", "attrib_statement")
}


def read_declarations(keyword: str, text: Text) -> list[n.Declaration]:
    start = f"{keyword.lower()}_statement"
    return cast(list[n.Declaration], _GRAMMARS[start].parse(text, start))
