"""Each way of saving a table gives the clean file's result."""

import gzip
import io
import json
import zipfile

import pytest

from dashboard.ingest.formats import delimited
from dashboard.model.errors import UserError
from tests.support.reading import grid, notes
from tests.support.variants import slow

TABLE = [
    ["Stadt", "Größe", "Preis"],
    ["Köln", "groß", 12],
    ["Zürich", "mittel", 7],
    ["Gießen", "klein", None],
    ["Köln", "groß", 3],
]


def text(mark=",", end="\n", rows=TABLE):
    return "".join(mark.join("" if c is None else str(c) for c in row) + end for row in rows)


def zipped(content, name="folder/data.csv"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


RECORDS = [dict(zip(TABLE[0], row, strict=True)) for row in TABLE[1:]]
FORMS = {
    **{
        name: text().encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "crlf": text(end="\r\n"),
    "cr": text(end="\r"),
    "no last line end": text().rstrip(),
    "semicolon": text(";"),
    "tab": text("\t"),
    "pipe": text("|"),
    "sep line": "sep=;\n" + text(";"),
    "spaces": text(" , ").replace("klein", "\u00a0klein\u00a0"),
    "decomposed": text().replace("ö", "o\u0308", 2),
    "case": text().replace("Köln,groß,3", "KÖLN,groß,3"),
    "titles": "Städte 2024\nExported on: 2024-05-01\n\n" + text(),
    "padded title": "Städte 2024,,\n,,\n" + text(),
    "empty rows and columns": "\n" + text(rows=[[None, *row, None] for row in TABLE], end="\n\n"),
    "footnote": text() + "\nSource: the city's office\n",
    "totals": text() + "Total,,22\n",
    "repeated header": text(rows=[*TABLE[:3], TABLE[0], *TABLE[3:]]),
    "gzip": gzip.compress(text().encode()),
    "zip": zipped(text()),
    "json": json.dumps(RECORDS),
    "wrapped json": json.dumps({"count": 4, "items": RECORDS}, indent=1),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "direct_from", [slow(0), 10**9], ids=["as a large file", "as a small file"]
)
def test_form_gives_the_clean_table(load, form, direct_from, monkeypatch):
    monkeypatch.setattr(delimited, "DIRECT_FROM_BYTES", direct_from)
    assert grid(load(FORMS[form])) == TABLE


@pytest.mark.parametrize(
    ("form", "said"),
    [
        ("cp1252", "read as cp1252"),
        ("titles", "2 lines above the table (lines 1 and 2)"),
        ("footnote", "a footnote (line 7)"),
        ("totals", "a totals line (line 6)"),
        ("repeated header", "1 row repeating the header (line 4)"),
        ("case", "“KÖLN” with “Köln”"),
        ("decomposed", "tidied spaces or accents"),
    ],
)
def test_guess_is_listed_with_its_lines(load, form, said):
    assert said in notes(load(FORMS[form]))


def test_clean_file_has_no_notes(load):
    assert notes(load(text())) == ""


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", ["Москва", "Санкт-Петербург", "Новосибирск", "Екатеринбург", "Нижний Новгород"]),
        ("cp1252", ["Köln", "Zürich", "Süd"]),
        ("cp932", ["東京都", "神奈川県", "北海道", "大阪府", "おきなわ"]),
        ("cp1250", ["Łódź", "Częstochowa", "Białystok", "Świętochłowice", "Dąbrowa Górnicza"]),
    ],
)
def test_legacy_code_page(load, encoding, words):
    rows = [["place", "n"], *([word, 1] for word in words * 3)]
    assert grid(load(text(rows=rows).encode(encoding))) == rows


def test_guesses_can_be_overruled(load):
    content = "x;y\nname:kind\ncafé:a\n".encode("cp850")
    query = load(content, encoding="cp850", delimiter=":", header_row=2)
    assert grid(query) == [["name", "kind"], ["café", "a"]]


def test_case_can_be_kept(load):
    assert load(FORMS["case"], join_case=False).schema.column("Stadt").counts == (1, 1, 1, 1)


def test_file_without_a_header_keeps_its_first_row(load):
    query = load(text(rows=TABLE[1:]))
    assert grid(query) == [["Column 1", "Column 2", "Column 3"], *TABLE[1:]]
    assert "first row looks like data" in notes(query)


def test_repeated_blank_and_case_only_names_stay_apart(load):
    assert grid(load("a,a,,A\nx,y,z,1\n"))[0] == ["a", "a (2)", "Column 3", "A"]


def test_qualtrics_header(load):
    ids = '"{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"'
    query = load(f"Q1,Q2\nYour age?,Your town?\n{ids}\n31,Graz\n")
    assert grid(query) == [["Your age?", "Your town?"], [31, "Graz"]]


def test_surveymonkey_header(load):
    query = load("ID,Happy?,Pets,\n,Response,Cat,Dog\n1,Yes,Cat,\n2,No,Cat,Dog\n")
    assert grid(query)[:2] == [
        ["ID", "Happy?", "Pets - Cat", "Pets - Dog"],
        [1, "Yes", "Yes", "No"],
    ]
    assert query.schema.column("Pets - Dog").topic == "Pets"


def test_quoted_cells_hold_separators_quotes_and_line_breaks(load):
    assert grid(load('a,b\n"x, ""y""","one\ntwo"\n'))[1] == ['x, "y"', "one\ntwo"]


def test_row_with_a_stray_separator_is_counted_and_named(load):
    query = load("a,b\n" + "x,y\n" * 20 + "x,y,z\n" + "p,q\n" * 5)
    assert query.schema.rows == 25
    assert (
        "1 row with more cells than there are columns, perhaps from a stray separator (line 22)"
        in notes(query)
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n \n", "empty"),
        (b"a,b\n", "header but no rows"),
        (bytes(range(256)) * 9, "binary"),
        (b"%PDF-1.7 ...", "PDF"),
        (b"<!DOCTYPE html><html>", "web page"),
        (gzip.compress(text().encode())[:-12], "damaged"),
        (zipped(text())[:60], "damaged"),
        (zipped("x", "a.png"), "without a table"),
        (b"PAR1\x15\x00\x00", "Parquet file is damaged"),
        (b"$FL2" + b"\0" * 50, "SPSS file is damaged"),
        (b"\xd0\xcf\x11\xe0" + b"\0" * 99 + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b'[{"a": 1}, {"a"', "JSON is damaged"),
        (b'a,b\nx,y\n"open,y,z\nx,y\n', "line 3"),
        (b"a," * 5_000_000, "over 8,000,000 characters, which is the limit"),
        (b"a," * 500_000, "PARSETS_MAX_COLUMNS"),
        (b"[" * 100_000, "over 50 levels deep, which is the limit"),
        (b'{"a":' * 100_000, "over 50 levels deep"),
        (b'{"a": 1}\n' + b'{"a":' * 60 + b"1" + b"}" * 60, "over 50 levels deep"),
    ],
    ids=range(19),
)
def test_bad_file_is_refused_with_its_cause(load, content, cause):
    with pytest.raises(UserError, match=cause):
        load(content)


def test_limits_name_their_setting(load):
    with pytest.raises(UserError, match="PARSETS_MAX_COLUMNS"):
        load(text(), limits={"max_columns": 2})
    with pytest.raises(UserError, match="PARSETS_MAX_UNPACKED_MB"):
        load(gzip.compress(b"a\n" * 2_000_000), limits={"max_unpacked_mb": 1})
