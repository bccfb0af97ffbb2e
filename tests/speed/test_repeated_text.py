"""What a macro loop repeats is read once, and gives what reading it each time would."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sasbridge
from sasbridge.diagnostics import SasError
from sasbridge.macro.arithmetic import evaluate_integer

NUMBERS = st.sampled_from(["0", "1", "2", "007", "12", "9" * 18, "9" * 19])
MARKS = st.sampled_from("+ - * / ** < <= = ^= > ( ) & | and or not ne in # x . 'a1'".split())


def outcome(text, delimiter):
    try:
        return evaluate_integer.__wrapped__(text, delimiter)
    except SasError as error:
        return error.message


@given(
    st.lists(st.one_of(NUMBERS, MARKS, st.just(" ")), max_size=7).map("".join)
    | st.lists(st.tuples(NUMBERS, MARKS).map(" ".join), max_size=4).map(
        lambda pairs: " ".join([*pairs, "3"])
    ),
    st.sampled_from([None, " "]),
)
def test_an_expression_known_by_its_shape_has_its_own_value(text, delimiter):
    quick = outcome(text, delimiter)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sasbridge.macro.arithmetic.parse_plain_expression", lambda text: None)
        assert quick == outcome(text, delimiter)


def test_each_repeat_of_a_statement_keeps_its_own_memory():
    result = sasbridge.run("""
        %macro steps; %do i = 1 %to 3; x = lag(x); total + 1; %end; %mend;
        data d; do k = 1 to 5; x = k; %steps output; end; run;
    """)
    frame = result.datasets["d"]
    assert frame["x"].fillna(0).tolist() == [0, 0, 0, 1, 2]  # three queues, each one behind
    assert frame["total"].tolist() == [3, 6, 9, 12, 15]
