import pytest
from hypothesis import given
from hypothesis import strategies as st

from sasbridge.data.protection import is_python_code
from sasbridge.diagnostics import SasError
from sasbridge.syntax.datasets import read_dataset
from sasbridge.syntax.parser import Grammar
from sasbridge.syntax.shared import (
    _SharedBuilder,
    read_by,
    read_formats,
    read_labels,
    read_numbers,
    read_raw_options,
    read_variables,
)
from sasbridge.syntax.text import Text

names = st.sampled_from(["data", "model", "class", "x1", "_n", "weight"])
values = st.sampled_from(
    [
        "lib.a",
        "a(keep=b c)",
        "ar(1)",
        "a*b(c)",
        "'x y)'",
        "'09'x",
        "-1.5e-3",
        "1 2 3",
        "(a b)",
        "$8.",
    ]
)


@given(st.lists(st.tuples(names, st.none() | values)), st.sampled_from(["=", " = "]))
def test_an_option_list_comes_apart_as_it_was_put_together(options, equals):
    typed = " ".join(name if value is None else f"{name}{equals}{value}" for name, value in options)
    read = read_raw_options(Text.of(typed))
    assert [(o.name.text, o.value and o.value.value) for o in read] == options


@given(st.text("ab1 =()'-:.,$", max_size=12))
def test_any_text_is_read_or_refused_with_a_place(typed):
    for read in (
        read_raw_options,
        read_variables,
        read_formats,
        read_labels,
        read_by,
        read_dataset,
    ):
        try:
            read(Text.of(typed))
        except SasError as error:
            assert 0 <= error.position.offset <= len(typed)


def test_number_lists():
    assert read_numbers(Text.of("(1, 2 to 3 by .5 -1)")) == [1, 2, 2.5, 3, -1]
    with pytest.raises(SasError, match="never reaches"):
        read_numbers(Text.of("1 to 3 by 0"))


def test_a_numbered_range_keeps_its_zeros():
    [item] = read_variables(Text.of("q08-Q10"))
    assert [name.text for name in item.names()] == ["q08", "q09", "q10"]


def test_a_damaged_parser_cache_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setattr("sasbridge.syntax.parser.user_cache_path", lambda name: tmp_path / name)

    def parse():
        grammar = Grammar("common", starts=("name",), builder=_SharedBuilder)
        return grammar.parse(Text.of("a"), "name").text

    assert parse() == "a"
    [cached] = (tmp_path / "sasbridge").iterdir()
    cached.write_bytes(cached.read_bytes()[:100])
    assert parse() == "a"
    assert cached.stat().st_size > 100
    assert is_python_code(cached), "a SAS program could forge the cache"
