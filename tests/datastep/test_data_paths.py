"""The column path must give the row path's data sets, bit for bit, and the same log."""

from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import sasbridge
from sasbridge.datastep import running
from sasbridge.datastep.columns import blocks, delimited
from sasbridge.datastep.columns import step as column_step


def outcome(program, *, by_columns, rows_in_block=100):
    """The log and the data sets, and whether the last step took the column path."""
    taken = []

    def run_columns(step):
        written = column_step.run_columns(step) if by_columns else None
        taken.append(written is not None)
        return written

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running, "run_columns", run_columns)
        patch.setattr(column_step, "FEWEST_ROWS", 1)
        patch.setattr(blocks, "ROWS_IN_BLOCK", rows_in_block)
        patch.setattr(delimited, "SMALLEST_FILE", 0 if by_columns else 10**9)
        result = sasbridge.run(f"{program} data _null_; set out; put _all_; {EXACT} run;")
    return result.log, taken[-2:-1] == [True]


EXACT = "array n{*} _numeric_; do k_ = 1 to dim(n); put n{k_} hex16. @; end; put;"


def assert_paths_agree(program, *, on_columns=True):
    log, taken = outcome(program, by_columns=True)
    assert log == outcome(program, by_columns=False)[0]
    assert on_columns is None or taken == on_columns, log
    for size in (1, 3):
        assert log == outcome(program, by_columns=True, rows_in_block=size)[0]


NUMBERS = "0 1 2 -3 0.1 2.5 1e308 . .a ._".split()
# In a template, E stands for an expression, T for a text, V for a variable and S for statements.
TEMPLATES = {
    "T": (["'a'", "'ab'", "' '", "'12'", "s", "u"], []),
    "V": (["x", "y", "p", "q"], []),
    "E": (
        ["x", "y", "x", "y", "p", "q", "_n_", *NUMBERS],
        [
            *(f"(E {word} E)" for word in "+ - * / < <= = ne > >= and or <> ><".split()),
            *(f"{name}(E)" for name in "- not sqrt abs floor missing".split()),
            *(f"{name}(E, E)" for name in "sum max mod round".split()),
            *(f"(T {word} T)" for word in "= < =: +".split()),
            *("(E in (1, ., 2:3))", "(E < E <= E)", "v{1 + (E > 0)}"),
        ],
    ),
    "S": (
        ["V = E;", "V = E;", "v{1 + (E > 0)} = E;", "u = trim(T) || T;", "if E;", "output;"],
        [
            *("S S", "S S S", "if E then delete;", "if E then return;"),
            "if E then do; S end; else do; S end;",
            "select (E); when (1, .) do; S end; otherwise; end;",
            "do i = 1 to 2; if E then leave; V = E; if E then continue; output; end;",
        ],
    ),
}


def code(random, template, depth=4):
    pieces = []
    for letter in template:
        if letter in TEMPLATES:
            leaves, branches = TEMPLATES[letter]
            goes_deeper = branches and depth > 0 and random.random() < 0.8
            chosen = random.choice(branches if goes_deeper else leaves)
            pieces.append(code(random, chosen, depth - 1))
        else:
            pieces.append(letter)
    return "".join(pieces)


def random_table(random):
    choices = ([1, 2, 3], NUMBERS, NUMBERS, ["a", "12", "."])
    return table([[random.choice(each) for each in choices] for _ in range(random.randint(1, 12))])


def table(rows):
    lines = "\n".join(" ".join(map(str, row)) for row in sorted(rows, key=lambda row: row[0]))
    return f"data t; input g x y s $; cards;\n{lines}\n;\n"


@settings(max_examples=80, phases=[Phase.generate])
@given(st.randoms(use_true_random=True))
def test_steps_without_state(random):
    step = code(random, "data out; set t; length u $ 3; array v{2} p y; S V = E; run;")
    assert_paths_agree(random_table(random) + step)


@settings(phases=[Phase.generate])
@given(st.randoms(use_true_random=True))
def test_steps_with_state_within_groups(random):
    start = "data out; set t; by g; length u $ 3; array v{2} p y; retain p;"
    step = code(random, start + "if first.g then do; p = 1; q = 0; end; q + E; S run;")
    assert_paths_agree(random_table(random) + step)


@settings(phases=[Phase.generate])
@given(st.randoms(use_true_random=True))
def test_running_totals(random):
    update = random.choice(["q + E;", "q = q + E;", "if E then q + x;", "if E then q = y;"])
    start = "data out; set t; length u $ 3; array v{2} p y;"
    step = f"{start} retain q 1; if E then q = 0.1; {update} S"
    assert_paths_agree(random_table(random) + code(random, step, depth=2), on_columns=None)


def test_a_long_running_total():
    numbers = "data t; do g = 1, 2; do x = 0.1 to 4 by 0.1; output; end; end;"
    assert_paths_agree(f"{numbers} data out; set t; by g; if first.g then s = 0; s + x; run;")


@pytest.mark.parametrize(
    "body",
    [
        "if first.g then m = x; m = max(m, 1 / (x - 3)); if g ne 9",
        "if g > 12 then delete; m = 1",
        "if g < 12 then delete; m = 1; c = 'a'; do i = 1 to g; output; end",
        "if g = 5 then m = .; if g = 9 then m = 0; m = m + x",
        "if g = 5 then m = .a; if x = 2 then m = m + x",
    ],
)
def test_many_blocks(body):
    numbers = "data t; s = 'ab'; do g = 1 to 60; do x = 1 to 1 + mod(g, 3); output; end; end;"
    step = f"data out; set t; by g; retain m 0; {body}; run;"
    assert_paths_agree(numbers + step, on_columns=".a" not in body)


@pytest.mark.parametrize(
    ("body", "on_columns"),
    [
        ("merge t(in=i) t(keep=g x rename=(x=z) obs=2 in=j); by g; w = x + z + i + j", True),
        ("set t t(drop=y) end=e; by g; w = first.g + e", True),
        ("merge t t(keep=g x rename=(x=z) obs=1); by g; z = z + 1", False),
        ("set t; by g; total + x", True),
        ("set t; by g; retain m; if first.g and x > 1 then m = x", True),
        ("set t; by g; retain m; old = m; if first.g then m = x", False),
        ("set t; by g; retain m; if x = 1 then delete; if first.g then m = x", True),
        ("set t; by g; retain m; if first.g then m = x; m = max(m, x)", True),
        ("set t; retain m; m = max(m, x)", False),
        ("set t; total + x; if total > 4 then total = 0", False),
        ("set t; retain c 'z'; if x > 2 then c = s", True),
        ("set t; z = lag(x)", False),
        ("set t; array k{1} _temporary_ (0); k{1} + x; z = k{1}", False),
    ],
)
def test_state_is_recognised(body, on_columns):
    rows = [(1, 2, 1, "a"), (1, 3, 1, "b"), (2, 1, 1, "c"), (2, 5, 1, "d")]
    assert_paths_agree(f"{table(rows)} data out; {body}; run;", on_columns=on_columns)


fields = st.sampled_from(
    ["1", "-2.5", "1e3", ".", "", " 7", "nan", "+4", ".a", "x y", '"q"', '"a,b"', "'", "0.1"]
)
REGULAR_FIELDS = [
    *("1", "-2.5", "0.1", "-0", "007", "1e3", "5.", ".5", "0.1234567890123456789", "9" * 17),
    *(".", "", " 7", "7 ", "+4", ".a", '"3"', '""', "NA", "nan", "inf", "1e999", "1 2", "1-"),
    *("01JAN1961", "31FEB1961"),
]


@settings(max_examples=60)
@given(
    st.lists(st.lists(fields, min_size=1, max_size=3), min_size=1, max_size=3),
    st.sampled_from(["dsd", "dsd truncover", "dlm=','", "dsd firstobs=2"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_delimited_files(rows, options, line_end):
    Path("in.csv").write_bytes("".join(",".join(row) + line_end for row in rows).encode())
    step = f"data out; infile 'in.csv' {options}; input a s :$2.; b = 1 / (a - 1); run;"
    assert_paths_agree(step, on_columns=None)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(*[st.sampled_from(REGULAR_FIELDS)] * 3), min_size=1, max_size=8),
    st.sampled_from(["a s $ c", "a ? s $ c ??", "a ?? s $ c :date9.", "a :comma8. s :8.2 c"]),
    st.sampled_from(
        [
            ("b = 1 / (a - 1);", True),
            ("if a > 0; b = log(c - 9e99);", True),
            ("b + a;", None),
            ("e = _error_;", None),
            ("_error_ = 0;", None),
            ("put a=;", False),
        ]
    ),
    st.sampled_from([0, 2, 20]),
)
def test_invalid_data_in_a_file_read_in_bulk(rows, variables, body, n_errors):
    Path("in.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    statements, on_columns = body
    step = f"data out; infile 'in.csv' dsd truncover; input {variables}; {statements} run;"
    assert_paths_agree(f"options errors={n_errors}; {step}", on_columns=on_columns)


def test_a_word_among_numbers_is_named_with_its_place():
    Path("in.csv").write_text("s,a\nx,1.5\nyy,NA\nz,3\n")
    step = "data out; infile 'in.csv' dsd firstobs=2; input s $ a; run;"
    log, taken = outcome(step, by_columns=True)
    assert taken
    assert "NOTE: Invalid data for a in line 3 4-5." in log
    assert "s=yy a=. _ERROR_=1 _N_=2" in log


def test_a_plain_file_is_read_in_bulk():
    Path("in.csv").write_text('a,s,d\n0.1,"x""y",01JAN1961\n,,\n1,long,.\n')
    step = "data out; infile 'in.csv' dsd firstobs=2; input a s :$3. d :date9.; b = 1 / (a - 1);"
    assert_paths_agree(step)
