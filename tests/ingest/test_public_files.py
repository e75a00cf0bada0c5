"""Real files, with the readings that their README gives."""

import csv
import json
import shlex
from datetime import datetime

import pytest

from dashboard.analysis.results import description
from dashboard.export.spreadsheets import cell_text
from tests.support.reading import counts, grid, values

pytestmark = pytest.mark.slow

FILES = {
    "tables/mushroom.csv": (8124, 23, {"stalk-root": {"?": 2480}}),
    "tables/votes.csv": (435, 17, {0: {"democrat": 267, "republican": 168}}),
    "tables/telco-churn.csv": (
        7043,
        21,
        {"Churn": {"Yes": 1869}, "TotalCharges": {"(missing)": 11}},
    ),
    "tables/bfi.csv": (2800, 29, {}),
    "tables/gistemp.csv": (146, 19, {}),
    "tables/weekly-sales.csv": (811, 107, {}),
    "wild/surveymonkey-starwars.csv": (1186, 38, {1: {"Yes": 936, "No": 250}}),
    "wild/graz-schools-cp1252.csv": (
        88,
        14,
        {"KAT3": {"Volksschule": 53, "Neue Mittelschule": 23}},
    ),
    "wild/japan-census-shiftjis.csv": (17667, 9, {}),
    "wild/eia860-wind-2020.xlsx": (1422, 23, {"Status": {"OP": 1402, "OS": 11, "OA": 9}}),
    "wild/electric.sav": (240, 13, {"DAYOFWK": {"(missing)": 130}}),
    "wild/country-codes.csv": (249, 56, {"Continent": {"NA": 41}}),
    "wild/special-elections-currency-percent.csv": (200, 7, {}),
    "small/three-header-survey.csv": (4, 6, {}),
    "small/awkward-labels.csv": (7, 3, {0: {"(missing)": 1, "(missing)*": 1, "Other": 1}}),
}


@pytest.mark.parametrize("file", FILES)
def test_shape_and_counts(load, shared, file):
    rows, width, expected = FILES[file]
    query = load(shared / file)
    names = [column["name"] for column in description(query.schema)["columns"]]
    assert (query.schema.rows, len(names), query.schema.weight) == (rows, width, None)
    for column, sizes in expected.items():
        found = counts(query, names[column] if isinstance(column, int) else column)
        assert {label: found[label] for label in sizes} == sizes


def test_second_sheet(load, shared):
    schema = load(shared / "wild/eia860-wind-2020.xlsx", sheet="2").schema
    assert (schema.rows, len(schema.columns)) == (139, 25)


def test_numbers(load, shared):
    phi = load(shared / "wild/graz-schools-cp1252.csv").schema.column("PHI").quantiles
    assert (phi[0], phi[-1]) == pytest.approx((47.020092, 47.115196), abs=1e-6)
    assert (
        sum(sum(row[1:53]) for row in grid(load(shared / "tables/weekly-sales.csv"))[1:]) == 375_287
    )
    assert {c.kind for c in load(shared / "tables/gistemp.csv").schema.columns} == {"number"}
    items = [c for c in load(shared / "tables/bfi.csv").schema.columns if len(c.name) == 2]
    assert (len(items), sum(column.missing for column in items)) == (25, 508)
    cells = {
        cell
        for row in grid(load(shared / "wild/special-elections-currency-percent.csv"))
        for cell in row
    }
    assert {65548, 42.1, -3} <= cells and "N/A" not in cells
    assert any(isinstance(cell, datetime) for cell in cells)


def test_japanese_codes_and_totals(load, shared):
    query = load(shared / "wild/japan-census-shiftjis.csv")
    codes = set(values(query, query.schema.columns[0].name))
    assert len(codes) == 47 and "01" in codes
    assert sum("総数" in row for row in grid(query)) == 940


def test_multi_select(load, shared):
    def options(file):
        columns = description(load(shared / "small" / file).schema)["columns"]
        return [(c["categories"], c["missing"]) for c in columns if c["kind"] == "multi"]

    channels, reasons = options("multi-select.csv")
    assert channels == ({"Phone": 3, "Email": 3, "Chat": 3}, 1)
    assert reasons[0] == {"Price": 3, "Range": 3, "Delivery (speed, tracking)": 3}
    assert [found for found, _ in options("three-header-survey.csv")] == [
        {"Phone": 2, "Email": 2, "Chat": 2}
    ]


def test_csv_spectrum(load, shared):
    cases = sorted((shared / "csv-spectrum/csvs").iterdir())
    assert len(cases) == 11
    for path in cases:
        header, *rows = grid(load(path))
        expected = json.loads((shared / f"csv-spectrum/json/{path.stem}.json").read_text())
        assert [dict(zip(header, map(cell_text, row), strict=True)) for row in rows] == expected


@pytest.mark.parametrize(("listing", "least"), [("expected.tsv", 60), ("expected-2.tsv", 13)])
def test_exports_have_their_expected_counts(parsets, shared, listing, least):
    with (shared / "exports" / listing).open(newline="") as file:
        cases = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    wrong = {}
    for case in cases:
        result = parsets(
            "crosstab", shared / "exports" / case["file"], *shlex.split(case["arguments"])
        )
        sizes = {
            label: [float(n) for n in numbers] if len(numbers) > 1 else float(numbers[0])
            for label, *numbers in result.rows[1:]
        }
        right = json.loads(case["right"])
        in_order = list(sizes) == list(right) or "order matters" not in case["kind"]
        if sizes != right or not in_order:
            wrong[case["file"]] = result.err
    assert len(cases) >= least
    if listing == "expected.tsv":
        # Hidden rows are counted, since collapsed details are hidden too.
        assert "Counted 3 rows that the sheet hides" in wrong.pop("hidden-rows.xlsx")
    assert not wrong
