"""Codes for no answer among numbers."""

import pandas as pd
import pyreadstat
import pytest

import dashboard
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from tests.support.reading import notes, values

AGES = [float(age) for age in range(18, 78)]


@pytest.fixture
def other_way(load, tmp_path, settings):
    """The query of a file that is read with the fix of its one doubt."""

    def query(path):
        [doubt] = import_file(path, tmp_path / "table", Options(), settings).doubts
        return load(path, **dict(doubt.fixes[0].applied(Options())))

    return query


def test_code_that_the_file_calls_refused_is_missing(load, tmp_path, other_way):
    labels = {"age": {998: "Don't know", 999: "Refused", 18: "18 or younger"}}
    frame = pd.DataFrame({"age": [*AGES, 998, 999, 999]})
    pyreadstat.write_sav(frame, str(path := tmp_path / "file"), variable_value_labels=labels)
    query = load(path)
    assert values(query, "age") == [*AGES, None, None, None]
    assert "998 (“Don't know”) and 999 (“Refused”), in 3 cells" in notes(query)
    assert values(other_way(path), "age") == frame["age"].tolist()


@pytest.mark.parametrize("code", [999, -99, -9])
def test_far_nines_stay_until_the_user_says_otherwise(load, tmp_path, other_way, code):
    frame = pd.DataFrame({"age": [*AGES, code, code, code], "town": ["Ely", "Rye", "Ayr"] * 21})
    frame.to_csv(path := tmp_path / "file", index=False)
    assert values(query := load(path), "age") == frame["age"].tolist()
    assert "may be a code for no answer" in notes(query)
    assert values(other_way(path), "age") == [*AGES, None, None, None]


@pytest.mark.parametrize(
    ("name", "numbers"),
    [
        ("age", [*AGES, 99, 99, 99]),
        ("price", [*AGES, 999, 999, 999]),
        ("change", [-5, -3, 0, 2, 4, 8, -9, -9, -9]),
        ("visits", [*AGES, 999]),
    ],
)
def test_nines_that_may_well_be_meant_raise_no_doubt(load, name, numbers):
    assert "no answer" not in notes(load(pd.DataFrame({name: numbers, "town": "Ely"})))


def test_other_is_an_answer_among_numbers(load, tmp_path):
    labels = {"age": {18: "Other", 19: "Never used", 999: "Refused"}}
    frame = pd.DataFrame({"age": [*AGES, 999]})
    pyreadstat.write_sav(frame, str(path := tmp_path / "file"), variable_value_labels=labels)
    assert values(load(path), "age") == [*AGES, None]


@pytest.mark.parametrize(
    ("flags", "kept"),
    [([], [-99]), (["--missing-codes", "age"], []), (["--no-missing-codes", "age"], [-99, 999])],
)
def test_a_command_chooses_whether_codes_count(parsets, tmp_path, flags, kept):
    frame = pd.DataFrame({"age": [*AGES, -99, 999], "town": "Ely"})
    path = tmp_path / "ages.sav"
    pyreadstat.write_sav(frame, str(path), variable_value_labels={"age": {999: "Refused"}})
    result = parsets("crosstab", path, "--by", "town", "--sum", "age", *flags)
    assert float(result.rows[1][-1]) == sum(AGES) + sum(kept)


def test_a_script_chooses_whether_codes_count():
    data = dashboard.load(pd.DataFrame({"age": [*AGES, 999]}), missing_codes={"age": True})
    assert data.records()["age"].sum() == sum(AGES)
