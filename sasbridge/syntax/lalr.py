"""Parses with the tables that Lark makes from a grammar, and without loading Lark.

Importing Lark, restoring its saved parsers and compiling a pattern for each of their states took
an eighth of a small run. A test holds this parser's trees and errors equal to Lark's own.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

END = "$END"

# The terminals to try, in order, each with the keywords that its text may turn out to be.
Scanner = list[tuple[str, list[str]]]
# What a rule keeps of its parts: a place, and whether to take that part's children in its stead.
# None stands for an optional part that is absent.
Kept = list[tuple[int, bool] | None]
# The symbol that it makes, its number of parts, the name of its node, what it keeps, and whether
# an only child takes the place of the node.
Rule = tuple[str, int, str, Kept, bool]


class Tables(NamedTuple):
    """Made of nothing but built-in values, so that `marshal` can store them."""

    patterns: dict[str, str]  # by terminal
    literals: dict[str, str]  # of the terminals that are a fixed text
    ignored: list[str]
    scanners: list[Scanner]  # the first has every terminal
    scanner_of_state: dict[int, int]
    moves: dict[int, dict[str, int]]  # by state and symbol: the next state, or ~rule to reduce
    rules: list[Rule]
    starts: dict[str, tuple[int, int]]  # the first and the last state


class Token(str):
    __slots__ = ("end_pos", "start_pos", "type")
    type: str
    start_pos: int
    end_pos: int


class Tree(NamedTuple):
    rule: str
    children: list[Any]


class MismatchError(Exception):
    def __init__(self, found: str, offset: int, expected: Iterable[str]) -> None:
        self.found = found  # empty at the end of the text
        self.offset = offset
        self.expected = set(expected)


def parse(tables: Tables, text: str, start: str) -> Any:
    """A tree, or a token. Only those terminals are looked for that the state can take."""
    first, last = tables.starts[start]
    states, values, offset = [first], list[Any](), 0
    while True:
        scanner = tables.scanners[tables.scanner_of_state[states[-1]]]
        token = _next_token(tables, scanner, text, offset)
        if not token.type:
            raise _unknown_text(tables, scanner, text, token.start_pos, states, last)
        if not _take(tables, token, states, values, last):
            raise MismatchError(token, token.start_pos, _acceptable(tables, states, last))
        if token.type == END:
            return values[-1]
        offset = token.end_pos


def _token(kind: str, text: str, offset: int) -> Token:
    token = Token(text)
    token.type, token.start_pos, token.end_pos = kind, offset, offset + len(text)
    return token


_compiled = cache(re.compile)


def _next_token(tables: Tables, scanner: Scanner, text: str, offset: int) -> Token:
    """Where no terminal matches, it is one character, without a type."""
    patterns = tables.patterns
    while offset < len(text):
        for kind, keywords in scanner:
            if match := _compiled(patterns[kind]).match(text, offset):
                if kind in tables.ignored:
                    break
                spelt = (word for word in keywords if _compiled(patterns[word]).fullmatch(match[0]))
                return _token(next(spelt, kind), match[0], offset)
        else:
            return _token("", text[offset], offset)
        offset = match.end()
    return _token(END, "", len(text.rstrip()))


def _take(tables: Tables, token: Token, states: list[int], values: list[Any], last: int) -> bool:
    """Reduces until the token can be shifted. False if it cannot stand here."""
    while (move := tables.moves[states[-1]].get(token.type)) is not None:
        if move >= 0:
            states.append(move)
            values.append(token)
            return True
        symbol, size, name, kept, gives_way = tables.rules[~move]
        children = _children(values[len(values) - size :], kept)
        del states[len(states) - size :], values[len(values) - size :]
        states.append(tables.moves[states[-1]][symbol])
        values.append(children[0] if gives_way and len(children) == 1 else Tree(name, children))
        if token.type == END and states[-1] == last:
            return True
    return False


def _children(parts: list[Any], kept: Kept) -> list[Any]:
    children: list[Any] = []
    for each in kept:
        if each is None:
            children.append(None)
        elif not each[1]:
            children.append(parts[each[0]])
        elif children:
            children += parts[each[0]].children
        else:  # a list grows at its end, and copying it each time would take the square
            children = parts[each[0]].children
    return children


def _acceptable(tables: Tables, states: list[int], last: int) -> list[str]:
    """A state may reduce on a terminal that then fits nowhere, so each is tried."""
    return [
        kind
        for kind in tables.moves[states[-1]]
        if (kind == END or kind in tables.patterns)
        and _take(tables, _token(kind, "", 0), [*states], [Tree("", []) for _ in states], last)
    ]


def _unknown_text(
    tables: Tables, scanner: Scanner, text: str, offset: int, states: list[int], last: int
) -> MismatchError:
    """A whole token that would be known elsewhere says more than its first character."""
    token = _next_token(tables, tables.scanners[0], text, offset)
    if token.type not in ("", END):
        return MismatchError(token, token.start_pos, _acceptable(tables, states, last))
    expected = (kind for kind, _ in scanner if kind not in tables.ignored)
    return MismatchError(text[offset], offset, expected)
