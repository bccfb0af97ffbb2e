"""Has Lark analyse a grammar, and writes the result as plain tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from lark import Lark
from lark.lexer import TerminalDef

from sasbridge.syntax.lalr import Kept, Rule, Scanner, Tables


def lark_parser(grammar: str, starts: Sequence[str]) -> Lark:
    return Lark(grammar, parser="lalr", start=list(starts), maybe_placeholders=True)


def make_tables(grammar: str, starts: Sequence[str]) -> Tables:
    parser = lark_parser(grammar, starts)
    table = parser.parse_interactive("", starts[0]).parser_state.parse_conf.parse_table
    terminals, ignored = sorted(parser.terminals, key=_precedence), list(parser.ignore_tokens)
    names = frozenset(terminal.name for terminal in terminals)
    sought = {state: names & {*symbols, *ignored} for state, symbols in table.states.items()}
    scanners = {own: k for k, own in enumerate(dict.fromkeys([names, *sought.values()]))}
    rules = {rule: number for number, rule in enumerate(parser.rules)}
    moves = {
        state: {
            str(symbol): target if isinstance(target, int) else ~rules[target]
            for symbol, (_, target) in actions.items()
        }
        for state, actions in table.states.items()
    }
    return Tables(
        {str(t.name): t.pattern.to_regexp() for t in terminals},
        {str(t.name): str(t.pattern.value) for t in terminals if t.pattern.type == "str"},
        list(map(str, ignored)),
        [_scanner([t for t in terminals if t.name in own]) for own in scanners],
        {state: scanners[own] for state, own in sought.items()},
        moves,
        list(map(_rule, rules)),
        {start: (table.start_states[start], table.end_states[start]) for start in starts},
    )


def _precedence(terminal: TerminalDef) -> tuple[int, int, int, str]:
    """The order that Lark's manual gives for terminals that match at the same place."""
    pattern = terminal.pattern
    return -terminal.priority, -pattern.max_width, -len(pattern.value), terminal.name


def _scanner(terminals: Sequence[TerminalDef]) -> Scanner:
    """A keyword that a pattern covers is found through the pattern, so `top` is not `to`, `p`."""
    keywords = {t: list(_keywords_within(t, terminals)) for t in terminals}
    covered = {
        word
        for t, words in keywords.items()
        for word in words
        if set(word.pattern.flags) <= set(t.pattern.flags)
    }
    return [
        (str(t.name), [str(word.name) for word in keywords[t]])
        for t in terminals
        if t not in covered
    ]


def _keywords_within(terminal: TerminalDef, others: Iterable[TerminalDef]) -> Iterable[TerminalDef]:
    if terminal.pattern.type == "str":
        return
    for other in others:
        if other.pattern.type == "str" and other.priority == terminal.priority:
            match = re.match(terminal.pattern.to_regexp(), other.pattern.value)
            if match and match[0] == other.pattern.value:
                yield other


def _rule(rule: Any) -> Rule:
    parts, options = enumerate(rule.expansion), rule.options
    kept: Kept = []
    for is_absent in options.empty_indices or [False] * len(rule.expansion):
        if is_absent:
            kept.append(None)
            continue
        place, symbol = next(parts)
        if not symbol.is_term:
            kept.append((place, symbol.name.startswith("_")))
        elif options.keep_all_tokens or not symbol.filter_out:
            kept.append((place, False))
    made = str(rule.origin.name)
    gives_way = bool(options.expand1 and not rule.alias)
    return made, len(rule.expansion), str(rule.alias or made), kept, gives_way
