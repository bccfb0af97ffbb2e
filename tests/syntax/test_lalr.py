"""The parser that runs from tables gives Lark's own trees and errors, for every grammar."""

import gc
import pkgutil
import re
from functools import cache
from importlib import import_module

import lark
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from sasbridge import procs, syntax
from sasbridge.syntax import lalr
from sasbridge.syntax.lalr_tables import lark_parser
from sasbridge.syntax.parser import Grammar

for package in (syntax, procs):
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        import_module(module.name)
GRAMMARS = sorted(
    (each for each in gc.get_objects() if type(each) is Grammar), key=lambda g: (g.files, g.starts)
)
every_grammar = pytest.mark.parametrize("grammar", GRAMMARS, ids=lambda grammar: grammar.files[-1])

SAMPLES = [
    *"x a1 top 1 2.5 .a . 'b' \"c\"d best8. $f. lib.d first.g _all_ 0fx".split(),
    *"{*} <= <> ** || ?? §".split(),
    *"+-*/=(){}[],:;|@#$&~^<>?'",
]


@cache
def reference(grammar):
    return lark_parser(grammar.rules, grammar.starts)


@cache
def spellings(grammar):
    """For each terminal, the samples and the grammar's own words that it matches."""
    words = {*SAMPLES, *grammar.tables.literals.values()}
    words |= set(re.findall(r"(?<!\\)[a-z]{2,}", " ".join(grammar.tables.patterns.values())))
    return {
        name: [word for word in sorted(words) if re.match(pattern, f"{word} (")] or SAMPLES
        for name, pattern in grammar.tables.patterns.items()
    }


def plain(node):
    if isinstance(node, lark.Tree):
        return str(node.data), [plain(child) for child in node.children]
    if isinstance(node, lalr.Tree):
        return node.rule, [plain(child) for child in node.children]
    return node and (node.type, str(node), node.start_pos, node.end_pos)


def theirs(grammar, text, start):
    try:
        return plain(reference(grammar).parse(text, start))
    except lark.UnexpectedCharacters as error:
        return error.char, error.pos_in_stream, error.allowed - {"<END-OF-FILE>"}
    except lark.UnexpectedToken as error:
        offset = error.token.start_pos if error.token else len(text.rstrip())
        return str(error.token), offset, error.accepts


def ours(grammar, text, start):
    try:
        return plain(lalr.parse(grammar.tables, text, start))
    except lalr.MismatchError as error:
        return str(error.found), error.offset, error.expected


@every_grammar
@settings(max_examples=15, phases=[Phase.generate])
@given(random=st.randoms(use_true_random=True))
def test_trees_and_errors_are_those_of_lark(grammar, random):
    """A text grows by a word that the parser would take next, or now and then by any word."""
    start, text = random.choice(grammar.starts), ""
    for _ in range(14):
        refusal = ours(grammar, f"{text} §", start)
        kinds = sorted(refusal[2] - {lalr.END}) if len(refusal) == 3 else []
        words = spellings(grammar)[random.choice(kinds)] if kinds else SAMPLES
        word = random.choice(words if random.random() < 0.9 else SAMPLES)
        longer = text + random.choice(["", " ", " ", "\n"]) + random.choice([word, word.upper()])
        outcome = ours(grammar, longer, start)
        assert outcome == theirs(grammar, longer, start)
        is_sound_so_far = len(outcome) != 3 or not outcome[0]
        text = longer if is_sound_so_far else text


@every_grammar
def test_every_rule_has_a_method_to_build_it(grammar):
    names = {
        name
        for _, _, name, kept, gives_way in grammar.tables.rules
        if not name.startswith("_")
        and not (gives_way and kept in ([(0, False)], [(1, False)], [(0, True)]))
    }
    assert [name for name in names if not hasattr(grammar.builder, name)] == []
