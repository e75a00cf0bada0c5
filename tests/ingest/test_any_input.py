"""Whatever comes in gives a table or a UserError. FUZZ_EXAMPLES sets how many inputs are tried."""

import base64
import json
import os
import zlib
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dashboard.ingest.columns import dates, numbers
from dashboard.ingest.formats.delimiters import dialect_of
from dashboard.ingest.formats.quoting import Mended, rows_of
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.model.dimensions.natural_order import natural_order
from dashboard.model.errors import UserError
from dashboard.model.view import View, links
from dashboard.settings import Settings

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 0))


def fuzzed(examples):
    """`examples` is scaled to the test's cost, and the usual run is seeded."""
    return settings(
        max_examples=examples * (EXAMPLES or 1),
        derandomize=not EXAMPLES,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def of(pieces, limit):
    piece = st.sampled_from(pieces.split("~")) | st.text(max_size=2)
    return st.lists(piece, max_size=limit).map("".join)


NUMBER = of("0~1~12~500~999~.~,~ ~'~-~−~+~(~)~$~€~kr~%~e~E~ p~*~５~٣~²~CR~1e999~#~:", 7)
DATE = of("1~01~13~31~99~2024~9999~0000~-~/~.~ ~Mar~März~T~:~05~ PM~Z~+01~ GMT~年~月~Mon, ", 10)
WORDS = 'Total~East Total~Sum~Average~East~West~Web~---~Note: x~1 It is a long note.~n/a~\\N~="1"~x'
WORDS += (
    "~a;b~b;a;c~[]~['a']~{a}~1,2~0:30:00~Response~(EUR)~Date~45671~2024-03-01~1/2/35~\n~__proto__"
)
CELL = st.sampled_from(["", "", "", "1", "2", "3", "30", *WORDS.split("~")]) | NUMBER | DATE
GRID = st.lists(st.lists(CELL, max_size=5), max_size=12)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["a", "b", "0", "1", "columns", ""]), inner, max_size=3)
    ),
    max_leaves=12,
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("any")

    def reading(text, **options):
        (folder / "file").write_bytes(text.encode(errors="surrogatepass"))
        try:
            table = import_file(folder / "file", folder / "t", Options(**options), Settings()).table
        except UserError as error:
            # That message is for the disk's faults, and would hide our own.
            assert "could not be read or stored" not in str(error)
            return
        assert table.rows > 0
        for column in (column for column in table.columns if column.kind == "category"):
            assert sum(column.counts) + column.missing == table.rows and column.missing >= 0

    return reading


@pytest.mark.slow
@fuzzed(300)
@given(of('a~1~,~;~\t~|~"~""~\\"~\\~\n~\r\n~ ~sep=~---', 30), st.booleans())
def test_delimited_text(text, stray_quotes):
    lines = [line.replace("\0", "") or "\n" for line in text.splitlines(keepends=True)]
    dialect = dialect_of(lines, Options(stray_quotes=stray_quotes))
    with suppress(UserError):
        found = [row.line for row in rows_of(iter(lines), dialect, Mended(), lambda cells: None)]
        assert found == sorted(set(found)) and len(found) <= len(lines)


@pytest.mark.slow
@fuzzed(25)
@given(GRID, st.sampled_from([None, None, None, 0, 2]), st.booleans())
def test_rows_and_columns(read, rows, header_row, as_sheet):
    if as_sheet:
        text = "<table>" + "".join("<tr><td>" + "<td>".join(row) for row in rows)
    else:
        text = "\n".join(",".join('"{}"'.format(c.replace('"', '""')) for c in r) for r in rows)
    read(text, header_row=header_row)


@fuzzed(12)
@given(
    st.lists(NUMBER, min_size=1, max_size=5) | st.lists(DATE, min_size=1, max_size=5),
    st.sampled_from([None, "number", "date", "multi"]),
)
def test_column_of_any_kind(read, cells, kind):
    edits = [{"column": "Date", "kind": kind}]
    read("Date\tk\n" + "".join(f"{cell}\tx\n" for cell in cells), edits=edits, header_row=1)


@fuzzed(15)
@given(JSON)
def test_json(read, document):
    read(json.dumps(document))


@fuzzed(400)
@given(NUMBER)
def test_numbers(text):
    found = [numbers.number(text, mark) for mark in numbers.MARKS]
    assert all(each is None or abs(each) < float("inf") for each in found)
    assert not numbers.is_number(text) or found != [None, None]


@fuzzed(400)
@given(DATE)
def test_dates(text):
    day = dates.Calendar("dmy").day(text)
    assert day is None or dates.is_date(text) or dates.has_time(text) or len(text) < 6


@fuzzed(150)
@given(
    st.lists(
        NUMBER | DATE | of("Q~FY~1~24~ ~very~not~every~0~ days~k~-~under", 5),
        unique=True,
        max_size=4,
    )
)
def test_ordering_keeps_every_label(labels):
    assert sorted(natural_order(labels) or labels) == sorted(labels)


@fuzzed(150)
@given(
    JSON, st.sampled_from(list(View.model_fields)), st.integers(0, 60), of("1~.~-~_~=~%~v=~?", 3)
)
def test_links(value, field, place, inserted):
    link = links.encode(View(dataset="a"))
    packed = zlib.compress(json.dumps({"dataset": "a", field: value}).encode())
    for text in (
        link[:place] + inserted + link[place:],
        f"1.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}",
    ):
        with suppress(UserError):
            view = links.decode(text)
            assert links.decode(links.encode(view)) == view
