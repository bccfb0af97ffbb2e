import numpy as np
import pandas as pd
import pytest

import sasbridge
from tests.support import put_lines, run_clean


def test_frames_go_in_and_come_out():
    people = pd.DataFrame({"name": ["Ann", None], "age": [30, None], "ok": [True, False]})
    result = run_clean("data older; set people; age = age + 1; run;", people=people)
    assert list(result.datasets) == ["older"]
    older = result.datasets["WORK.Older"]
    assert list(older["name"]) == ["Ann", ""]
    np.testing.assert_array_equal(older[["age", "ok"]], [[31, 1], [np.nan, 0]])


def test_dates_become_sas_dates():
    frame = pd.DataFrame({"day": pd.to_datetime(["1960-01-03", None])})
    assert put_lines("data _null_; set d; n = day; put day n;", d=frame) == ["03JAN1960 2", ". ."]


def test_the_result_shares_no_memory_with_the_session():
    session = sasbridge.Session()
    frame = session.run("data a; x = 1; t = 'k'; run;").datasets["a"]
    frame.loc[0, ["x", "t"]] = [5, "changed"]
    assert session.run("data _null_; set a; put x t;").put == ["1 k"]


def test_the_session_shares_no_memory_with_the_frame_it_was_given():
    session, frame = sasbridge.Session(), pd.DataFrame({"x": [1.0], "t": ["k"]})
    session.run("", data={"a": frame})
    frame.loc[0, ["x", "t"]] = [5.0, "changed"]
    assert session.run("data _null_; set a; put x t;").put == ["1 k"]


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_a_wide_result_takes_new_columns_without_a_warning():
    frame = run_clean("data a; array x[150] (150*1); run;").datasets["a"]
    frame["total"] = frame.sum(axis=1)
    assert frame["total"].tolist() == [150]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"a": pd.DataFrame({"two words": [1]})}, "not a SAS name"),
        ({"a": pd.DataFrame({"x": [1], "X": [2]})}, "already in the data set"),
        ({"a": pd.DataFrame({"x": [1, "b"]})}, "only numbers and text"),
        ({"../a": pd.DataFrame({"x": [1]})}, "not a name"),
        ({"a": [1, 2]}, "not a DataFrame"),
    ],
)
def test_data_that_sas_cannot_hold(data, message):
    with pytest.raises(sasbridge.SasbridgeError, match=message):
        sasbridge.run("run;", data=data)


def test_a_session_keeps_data_macros_and_titles_and_reports_each_call_alone():
    session = sasbridge.Session()
    first = session.run("%let k = 2; %macro m; &k %mend; title 'T'; data a; x = 1; run; oops;")
    second = session.run("data b; set a; x = x * %m; run; proc print; run;")
    assert (first.status, second.status) == (2, 0)
    assert list(second.datasets) == ["b"]
    assert second.tables["print"].to_dict("list") == {"Obs": [1], "x": [2]}
    assert second.tables["print"].attrs["titles"] == ["T"]
    assert list(first.datasets) == ["a"]


def test_tables_of_one_name_come_stacked_or_one_by_one():
    tables = run_clean("data a; x = 1; proc print; data a; x = 2; proc print;").tables
    assert list(tables["Print"]["x"]) == [1, 2]
    assert [frame["x"][0] for frame in tables.each("Print")] == [1, 2]
    with pytest.raises(KeyError, match="Did you mean Print"):
        tables["Prnt"]


def test_a_path_that_does_not_exist_is_not_taken_for_code():
    with pytest.raises(sasbridge.SasbridgeError, match=r"Cannot read absent\.sas"):
        sasbridge.run("absent.sas")


def test_every_public_name_exists():
    assert all(getattr(sasbridge, name) is not None for name in sasbridge.__all__)
