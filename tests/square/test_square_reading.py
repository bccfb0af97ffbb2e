"""Every form of a table gives the clean table, or an error that names the cell."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sasbridge import SasbridgeError, datasets
from sasbridge.square import fit_square
from sasbridge.square.reading import Shape, read_table

COUNTS = [[5, 2, 1], [3, 7, 4], [0, 6, 9]]
LABELS = ["low", "mid", "top"]
CELLS = [(LABELS[i], LABELS[j], COUNTS[i][j]) for i in range(3) for j in range(3)]
PEOPLE = [(row, column) for row, column, count in CELLS[::-1] for _ in range(count)]
CLEAN = "f/s,low,mid,top|low,5,2,1|mid,3,7,4|top,0,6,9"


def lines(header, rows):
    return "|".join([*filter(None, [header]), *(",".join(map(str, row)) for row in rows)])


def read(text, **shape):
    Path("t.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
    return read_table("t.csv", Shape(**shape))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "5,2,1|3,7,4|0,6,9",
        ",1,2,3|1,5,2,1|2,3,7,4|3,0,6,9",
        "low,mid,top|5,2,1|3,7,4|0,6,9",
        "low,5,2,1|mid,3,7,4|top,0,6,9",
        ",TOP,Low, mid|low,1,5,2|mid,4,3,7|top,9,0,6",
        "low,mid,top,f/s|5,2,1,low|3,7,4,mid|0,6,9,top",
        "f/s,low,mid,top,remark|low,5,2,1,seen|mid,3,7,4,|top,0,6,9,seen",
        ",s1,s2,s3|f1,5,2,1|f2,3,7,4|f3,0,6,9",
        ",low,mid,top,Total|low,5,2,1,8|mid,3,7,4,14|top,0,6,9,15|Total,8,15,14,37",
        ",low,mid,top,Total|low,5,2,1,8|mid,3,7,4,14|top,0,6,9,15|Total,8,15,14,",
        ",low,mid,top,Yhteensä|low,5,2,1,8|mid,3,7,4,14|top,0,6,9,15|Yhteensä,8,15,14,37",
        ",low,mid,top,n|low,5,2,1,8|mid,3,7,4,14|top,0,6,9,15",
        ",Sum,low,mid,top|low,8,5,2,1|mid,14,3,7,4|top,15,0,6,9",
        CLEAN + "|All,8,15,14",
        "5,2,1,8|3,7,4,14|0,6,9,15|8,15,14,37",
        "5,2,1|3,7,4|0,6,9|8,15,14",
        lines("father,son,count", CELLS),
        lines("father,son,count,remark", [(*cell, "seen") for cell in CELLS]),
        lines("father,son,men", [cell for cell in CELLS if cell[2]]),
        lines("Freq,father,son", [(n, row, column) for row, column, n in CELLS]),
        lines(",Var1,Var2,Freq", [(k, *cell) for k, cell in enumerate(CELLS, 1)]),
        lines("", [(i + 9, j + 9, COUNTS[i][j]) for i in (2, 0, 1) for j in (1, 2, 0)]),
        lines("father,son", [*PEOPLE, ("low", "NA")]),
        lines("", PEOPLE),
        lines("id,father,son", [(k, *person) for k, person in enumerate(PEOPLE)]),
    ],
    ids=lambda text: text[:30],
)
def test_files_in_every_layout(text):
    assert read(text).counts.tolist() == COUNTS


def test_python_objects_in_every_layout():
    people = pd.DataFrame(PEOPLE, columns=["father", "son"])
    cells = pd.DataFrame(CELLS, columns=["father", "son", "n"])
    sources = [
        COUNTS,
        np.array(COUNTS),
        pd.DataFrame(COUNTS),
        pd.DataFrame(COUNTS, columns=[1, 2, 3]),
        pd.DataFrame(COUNTS, LABELS, LABELS)[LABELS[::-1]],
        pd.DataFrame(COUNTS, LABELS, LABELS).reset_index(),
        pd.crosstab(people["father"], people["son"], margins=True),
        people,
        people.sample(frac=1, random_state=0),
        people.groupby(["father", "son"]).size(),
        cells,
        cells[cells["n"] > 0],
        cells.pivot_table(index="father", columns="son"),
    ]
    for k, source in enumerate(sources):
        assert read_table(source).counts.tolist() == COUNTS, k
    assert fit_square(datasets.income(), "S").fitted().columns.name == "wife"


def test_two_by_two_tables_are_told_from_lists():
    for text in ["8,3|5,9", ",Y,N|Y,8,3|N,5,9", "a,b|8,3|5,9", "1,1,8|1,2,3|2,1,5|2,2,9"]:
        assert read(text).counts.tolist() == [[8, 3], [5, 9]], text
    assert read("1,1,5|1,2,3|2,2,7").size == 3


def test_the_order_of_categories():
    people = pd.DataFrame(PEOPLE, columns=["father", "son"])
    backwards = np.array(COUNTS)[::-1, ::-1].tolist()
    assert "in the order low, mid, top" in read_table(people).notes[-1]
    assert read_table(people, Shape(order=LABELS[::-1])).counts.tolist() == backwards
    ordered = people.astype(pd.CategoricalDtype(LABELS[::-1]))
    assert read_table(ordered).counts.tolist() == backwards
    assert read(",a,b|a,1,2|b,3,4|c,5,7", order="abc").counts[:, 2].tolist() == [0, 0, 0]


def test_named_columns_add_up_over_the_others():
    text = lines("wave,son,father,w", [(k, c, r, n / 2) for k in (1, 2) for r, c, n in CELLS])
    assert read(text, row="father", column="son", count="w").counts.tolist() == COUNTS


def test_a_column_of_counts_is_neither_guessed_nor_ignored():
    people = lines("father,son,weight,age", [(*person, 70, 40) for person in PEOPLE])
    assert read(people, row="father", column="son").counts.tolist() == COUNTS
    with pytest.raises(SasbridgeError, match="Name the column of counts"):
        read(lines("father,son,men", CELLS), row="father", column="son")


def test_a_category_on_one_side_only_is_pointed_out():
    notes = read(lines("father,son", [*PEOPLE, ("lwo", "mid")])).notes
    assert "Check the spelling of what occurs on one side only: lwo." in notes


def test_an_empty_cell_is_a_structural_zero():
    for text in [",a,b,c|a,,2,1|b,3,,4|c,0,6,", ",2,1|3,,4|0,6,", ".,2,1|3,NA,4|0,6,."]:
        table = read(text)
        assert table.observed.tolist() == (np.eye(3) == 0).tolist()
        assert "structural zeros" in table.notes[-1]
    assert not read_table([[np.nan, 2, 1], [2, 7, 4], [1, 6, 9]]).observed[0, 0]


def test_only_real_totals_are_dropped_and_with_a_note():
    assert read(CLEAN + "|Total,8,15,14").notes == (
        "The row Total holds the totals, and was dropped.",
    )
    assert read_table(np.outer([1, 2, 3], [10, 20, 30])).size == 3
    assert read(",1,2,3|1,5,2,7|2,3,7,10|3,8,9,17").size == 3
    assert read(",none,some,all|none,5,2,1|some,3,7,4|all,0,6,9").size == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("7", "-7"), "line 3, column 3: the count -7, in row mid, column mid"),
        (CLEAN.replace("6", "six"), 'line 4, column 3: "six", in row top, column mid'),
        ("many,2,1|3,7,4|0,6,9", 'line 1, column 1: "many"'),
        (CLEAN.replace("9", "1e300"), "line 4, column 4: the count 1e300"),
        (CLEAN + "|new,1,1,1", "line 5, column 1: the table is not square. It has 4 rows and 3"),
        ("1,2,3|4,5,6", "line 1, column 3: the table is not square"),
        ("1,2|3,4|5,6", "line 3, column 1: the table is not square"),
        ("1,2,3|4,5,6|7,8,9|10,11,12", "not square"),
        (CLEAN.replace("top|low", "tip|low"), "line 1, column 4: the column tip has no row"),
        (CLEAN.replace("|mid", "|LOW"), "line 3, column 1: a second row is labelled LOW"),
        (CLEAN + "|Total,8,16,14", "has 16 for column mid, whose counts add up to 15"),
        (
            lines("r,c,n", CELLS + CELLS[:1]),
            "line 11, column 1: the cell (low, low) is listed twice",
        ),
        (",2,1|3,7,4|0,6,9", "--layout bare"),
        ("0,1,2|1,7,4|2,6,9", "--layout matrix"),
        (lines("a,b,sex,age", [(*person, "m", 40) for person in PEOPLE]), "with --row, --column"),
        ("0,0|0,0", "no count above 0"),
        ("7", "fewer than two categories"),
    ],
)
def test_errors_name_the_cell(text, message):
    with pytest.raises(SasbridgeError) as error:
        read(text)
    assert message in str(error.value)


def test_terms_of_the_users_own():
    i, j = np.indices((5, 5)) + 1
    table = datasets.danish()
    sides = pd.DataFrame(
        np.select([i < j, i > j], ["up", "down"], "same"), table.index, table.index
    )
    analysis = fit_square(
        table, "I+side,I+ij", factors={"side": sides.iloc[::-1]}, covariates={"ij": i * j}
    )
    # Lawal and Sundheim's I+T and I+U.
    assert analysis.comparison["g2"].tolist() == approx([349.7620, 47.9921], abs=5e-5)
    assert analysis.parameters("I+side").index[:2].tolist() == ["side_down", "side_same"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"models": "QSS"}, "no model or term called QSS. Did you mean"),
        ({"models": "T"}, "has no baseline. Write S+T"),
        ({"models": "S+"}, "no term beside it"),
        ({"models": "RC+Q"}, "RC is not log-linear"),
        ({"models": "SSK(W)"}, "as in SSK(2)"),
        ({"models": "RC(0)"}, "at least 1"),
        ({"models": "QS(2)"}, "only SSK, QSSK and RC"),
        ({"models": []}, "No model is named"),
        ({"models": "OEAS", "scores": [1, 2, 3]}, "open-ended last class"),
        ({"scores": "1,2"}, "2 scores for 3 categories"),
        ({"scores": "1,3,2"}, "2 follows 3"),
        ({"scores": "1,2+,3"}, "Only the last"),
        ({"scores": "1,x,3"}, '"x" is not a number'),
        ({"alpha": 5}, "between 0 and 1"),
        ({"factors": {"T": COUNTS}}, "built-in"),
        ({"factors": {"Z": [[1, 2], [2, 1]]}}, "the table has 3 categories"),
        ({"models": "S", "factors": {"Z": COUNTS}}, "No model uses the term Z"),
        ({"models": "I+Z", "covariates": {"Z": np.eye(3) * 1e200}}, "too large for the term Z"),
        ({"order": [1, 2]}, "does not name 3"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(SasbridgeError) as error:
        fit_square(COUNTS, **arguments)
    assert message in str(error.value)
