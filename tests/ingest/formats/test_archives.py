import gzip
import io
import struct
import zipfile

import pytest

from tests.ingest.sheets import as_xlsx
from tests.support.reading import grid, notes

TABLE = [["Town", "Fee"], ["Graz", 3], ["Linz", 4]]
TEXT = b"Town,Fee\nGraz,3\nLinz,4\n"
PAGE = "<html><table><tr><th>Town<th>Fee<tr><td>Graz<td>3<tr><td>Linz<td>4</table></html>"


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsb():
    """The table in the fewest records that a binary workbook needs."""

    def record(kind, body=b""):
        code = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return code + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(0x81) + record(0x94, struct.pack("<4I", 0, 2, 0, 1)) + record(0x91)
    for line, row in enumerate(TABLE):
        sheet += record(0, struct.pack("<I", line) + bytes(13))
        for column, cell in enumerate(row):
            kind, value = (6, wide(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            sheet += record(kind, struct.pack("<2I", column, 0) + value)
    listing = record(0x9C, struct.pack("<2I", 0, 1) + wide("rId1") + wide("Data"))
    link = '<Relationship Id="rId1" Type="worksheet" Target="worksheets/sheet1.bin"/>'
    return zipped(
        {
            "xl/workbook.bin": listing + record(0x90) + record(0x9D),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
            "xl/worksheets/sheet1.bin": sheet + record(0x92),
        }
    )


@pytest.mark.parametrize(
    "members",
    [
        {"report.html": PAGE, "report_files/style.css": "td {}", "report_files/logo.png": "x"},
        {"REPORT.HTM": PAGE.encode("utf-16")},
        {"report.xlsb": xlsb()},
        {"export": TEXT, "README.txt": "Fees by town"},
        {"export.dat": as_xlsx("Town,Fee/Graz,3/Linz,4")},
        {"export.csv.gz": gzip.compress(TEXT)},
        {"licensees.csv": TEXT, "LICENSE": "Free", "about.xml": "<about/>"},
    ],
    ids=lambda members: next(iter(members)),
)
def test_zip_reads_whatever_is_read_alone(load, members):
    assert grid(load(zipped(members))) == TABLE


def test_other_table_in_a_zip_is_never_passed_over_in_silence(load):
    assert "and not “b.html”" in notes(load(zipped({"a.csv": TEXT, "b.html": PAGE})))
    beside_notes = load(zipped({"notes.txt": "Fees", "b.html": PAGE}))
    assert grid(beside_notes) == TABLE and "“notes.txt”" in notes(beside_notes)
