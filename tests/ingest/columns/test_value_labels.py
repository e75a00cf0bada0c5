"""What SPSS and Stata files say about their columns: labels on some codes, and a weight."""

import struct
from statistics import mean

import pandas as pd
import pyreadstat
import pytest

from dashboard.ingest.options import ColumnEdit
from tests.support.reading import counts, notes, values


@pytest.fixture(params=["sav", "dta"])
def labelled(request, tmp_path):
    """A file whose column q has these codes and labels."""

    def write(codes, labels):
        path = tmp_path / f"survey.{request.param}"
        writer = getattr(pyreadstat, f"write_{request.param}")
        writer(pd.DataFrame({"q": codes}), str(path), variable_value_labels={"q": labels})
        return path

    return write


def table(parsets, path):
    header, *rows = parsets("table", path).rows
    return {row[1]: float(row[header.index("value")]) for row in rows}


@pytest.mark.parametrize(
    "labels", [{0: "Not once"}, {0: "Never used", 9: "Other"}, {0: "None", 9: "9 or more"}]
)
def test_count_with_a_label_or_two_is_a_number(load, labelled, labels):
    visits = [0, 0, 1, 2, 2, 3, 5, 9]
    query = load(labelled(visits, labels))
    assert values(query, "q") == visits
    assert "most values have no label" in notes(query)


def test_short_count_loses_only_its_refusals(load, labelled):
    assert values(load(labelled([0, 1, 2, 4, 99], {99: "Refused"})), "q") == [0, 1, 2, 4, None]


def test_codes_that_mostly_have_labels_stay_categories(load, labelled):
    query = load(labelled([1, 2, 2, 3], {1: "Bus", 2: "Tram"}))
    assert counts(query, "q") == {"Bus": 1, "Tram": 2, "3": 1}


@pytest.mark.parametrize("codes", [[1, 2, 3, 5, 6, 7, 7], [2, 3, 3, 5, 6, 6]])
def test_labelled_ends_make_a_scale_even_if_unused(parsets, labelled, codes):
    rows = table(parsets, labelled([*codes, 9], {1: "Stiff", 7: "Relaxed", 9: "Refused"}))
    assert rows["Mean"] == pytest.approx(mean(codes))
    assert rows["Top 2"] == pytest.approx(mean(code >= 6 for code in codes))


def test_lack_of_opinion_in_the_middle_is_a_step(parsets, labelled):
    codes = [1, 2, 3, 3, 3, 4, 5, 5]
    words = ["Very unhappy", "Unhappy", "Don't know", "Happy", "Very happy"]
    rows = table(parsets, labelled(codes, dict(enumerate(words, 1))))
    assert list(rows)[:5] == words
    assert (rows["Mean"], rows["Top 2"]) == pytest.approx((26 / 8, 3 / 8))


@pytest.fixture
def weighted(tmp_path):
    """A file that is weighted by its fifth record, since the text takes three."""
    path = tmp_path / "survey.sav"
    frame = pd.DataFrame(
        {"town": ["Newcastle upon Tyne", "Ely", "Ely"], "age": [30, 40, 50], "k": [0.5, 2, 1.25]}
    )
    pyreadstat.write_sav(
        frame, str(path), column_labels={"age": "Years"}, missing_ranges={"age": [98, 99]}
    )
    content = bytearray(path.read_bytes())
    struct.pack_into("<i", content, 76, 5)
    path.write_bytes(content)
    return path


def test_declared_weight_is_used_unless_refused(parsets, weighted):
    used = parsets("crosstab", weighted, "--by", "town")
    assert [float(size) for _, size in used.rows[1:]] == [3.25, 0.5]
    assert "weighted by “k”" in used.err
    refused = parsets("crosstab", weighted, "--by", "town", "--no-file-weight")
    assert [float(size) for _, size in refused.rows[1:]] == [2, 1]


def test_declared_weight_gives_way_to_the_users_choice(load, weighted):
    assert load(weighted, weight="age").schema.weight.column == "age"
    dropped = load(weighted, edits=[ColumnEdit(column="k", drop=True)])
    assert dropped.schema.weight is None
    assert "which isn't used" in notes(dropped)
