"""Labels that XML or a library could take for something else, in every file that holds them."""

import io
import zipfile

import lxml.etree
import pandas as pd
import pytest

from dashboard.export.files import FILES
from tests.support.exports import deck_lines, workbook_lines

RICH_TEXT = "<r>a & b</r>"
LABELS = [RICH_TEXT, "<r><t>in</t></r>", "not\uffffa letter", "escape\x1bhere", "plain"]


@pytest.fixture(scope="module")
def query(load):
    frame = pd.DataFrame({RICH_TEXT: LABELS * 40, "Answer\x1b": LABELS[:4] * 50})
    query = load(frame)
    first, second = (column.name for column in query.schema.columns)
    tables = {"rows": [second], "columns": [first]}
    return query.but(axes=(first, second), colour=first, tables=tables)


def check_parts(content):
    """Parse every part, also those of the workbooks behind a deck's charts."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    for name in archive.namelist():
        if name.endswith(".xlsx"):
            check_parts(archive.read(name))
        elif name.endswith((".xml", ".rels")):
            lxml.etree.fromstring(archive.read(name))


def test_deck_shows_a_space_for_what_xml_cannot_hold(query):
    content = FILES["slides.pptx"](RICH_TEXT, query)
    check_parts(content)
    [legend] = [line for line in deck_lines(content) if "■" in line]
    assert "escape here" in legend and "not a letter" in legend and RICH_TEXT in legend
    assert not any("_x001B_" in line for line in deck_lines(content))


@pytest.mark.parametrize("file", ["questions.xlsx", "tables.xlsx"])
def test_workbook_keeps_what_looks_like_rich_text(query, file):
    content = FILES[file](RICH_TEXT, query)
    check_parts(content)
    cells = {cell for line in workbook_lines(content) for cell in line.split(" | ")}
    assert {*LABELS[:2]} <= cells
