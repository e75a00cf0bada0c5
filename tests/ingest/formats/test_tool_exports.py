"""What particular programs write gives the table that they meant."""

import json

import pytest

from dashboard.ingest.formats import delimited
from tests.support.reading import counts, grid, notes
from tests.support.variants import slow

TABLE = [["Town", "Plan", "Fee"], ["Graz", "Basic", 31], ["Linz", "Plus", 52], ["Wels", "Plus", 7]]
NAMES, *ROWS = TABLE
RECORDS = [dict(zip(NAMES, row, strict=True)) for row in ROWS]
COLUMNS = {name: [row[i] for row in ROWS] for i, name in enumerate(NAMES)}


def lines(form, rows=TABLE):
    return "".join(form.format(*row) + "\n" for row in rows)


FORMS = {
    "rows quoted whole": lines('"{};""{}"";{}"'),
    "formulas that keep text": "Town,Plan,Fee\n" + lines('="{}","=""{}""",{}', ROWS),
    "packed dimensions": "Town,Plan\\TIME\tFee \n" + lines("{},{}\t{} ", ROWS),
    "console": "Town  Plan   Fee\n----- ------ ---\n"
    + lines("{:6}{:7}{:>3}", ROWS)
    + "\n(3 rows affected)\n",
    "psql": " Town | Plan | Fee\n------+------+----\n"
    + lines(" {} | {} | {}", ROWS)
    + "(3 rows)\n",
    "r": '"Town" "Plan" "Fee"\n' + lines('"{}" "{}" {}', ROWS),
    "mhtml": 'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="B"\n\n--B\n'
    "Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n<table border=3D1>"
    + lines("<tr><td>{}<td>{}<td>{}")
    + "--B--\n",
    "markdown": "| Town | Plan | Fee |\n|---|---|--:|\n" + lines("| {} | {} | {} |", ROWS),
    "html": "<html><table><tr><td>Logo</table><TABLE>"
    + lines("<tr><td><b>{}</b><td>{}&nbsp;<td>{}"),
    "excel 2003": '<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>'
    + lines(
        "<Row><Cell><Data>{}</Data></Cell><Cell><Data>{}</Data></Cell>"
        '<Cell ss:Index="3"><Data>{}</Data></Cell></Row>'
    )
    + "</Table></Worksheet></Workbook>",
    "json after its fields": json.dumps(
        {"fields": [{"id": n} for n in "abcde"], "result": {"rows": RECORDS}}
    ),
    "json by columns": json.dumps(COLUMNS),
    "json by numbered columns": json.dumps({n: dict(enumerate(c)) for n, c in COLUMNS.items()}),
    "json by row numbers": json.dumps(dict(enumerate(RECORDS))),
    "json split": json.dumps({"columns": NAMES, "index": [0, 1, 2], "data": ROWS}),
    "json rows": json.dumps({"range": "A1:C4", "values": TABLE}, indent=1),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("direct_from", [slow(0), 10**9], ids=["large", "small"])
def test_form_gives_the_clean_table(load, form, direct_from, monkeypatch):
    monkeypatch.setattr(delimited, "DIRECT_FROM_BYTES", direct_from)
    assert grid(load(FORMS[form])) == TABLE


@pytest.mark.parametrize("direct_from", [0, 10**9], ids=["large", "small"])
@pytest.mark.parametrize(
    ("first", "last", "read"),
    [
        ('"Broken', 'A 27"', ['"Broken', 'A 27"']),
        ('"Broken', "Fine", ['"Broken', "Fine"]),
        (r'"Said \"no\", twice"', r'"A \"wow\""', ['Said "no", twice', 'A "wow"']),
        ('"One, two\nthree, four"', r'"C:\"', ["One, two\nthree, four", "C:\\"]),
    ],
)
def test_quotes_swallow_no_row(load, monkeypatch, direct_from, first, last, read):
    monkeypatch.setattr(delimited, "DIRECT_FROM_BYTES", direct_from)
    # Past the rows from which the dialect is guessed.
    cells = ["Fine"] * 300 + [first, "Fine", last, "Fine", "Fine", "Fine"]
    query = load("Id,Said,State\n" + "".join(f"{n},{cell},Open\n" for n, cell in enumerate(cells)))
    assert [row[1] for row in grid(query)[301:304:2]] == read
    assert counts(query, "State") == {"Open": len(cells)}


def test_header_without_a_name_for_the_row_labels(load):
    query = load("Plan\tFee\nGraz\tBasic\t31\nLinz\tPlus\t52\n")
    assert grid(query)[:2] == [["Column 1", "Plan", "Fee"], ["Graz", "Basic", 31]]


@pytest.mark.parametrize("word", ["Children’s", "“Gold”", "9–5", "£20+", "Café’s"])
def test_english_from_windows_is_no_other_code_page(load, word):
    query = load(("Id,Kind\n" + "".join(f"{n},{word} club\n" for n in range(40))).encode("cp1252"))
    assert counts(query, "Kind") == {f"{word} club": 40}


def test_another_list_of_a_json_file_can_be_chosen(load):
    content = json.dumps({"orders": RECORDS, "staff": [{"Name": "Ann"}, {"Name": "Bo"}]})
    assert "under “orders”, and not “staff”" in notes(load(content))
    assert grid(load(content, sheet="staff")) == [["Name"], ["Ann"], ["Bo"]]
