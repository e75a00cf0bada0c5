import random
from datetime import datetime

import pytest

from tests.ingest.reports import Report, clean_rows, dressed, plain_table
from tests.support.reading import grid, notes
from tests.support.variants import seeds


@pytest.mark.parametrize("seed", seeds(25, quick=8))
def test_report_gives_the_clean_table(load, seed):
    choose = random.Random(seed)
    rows = clean_rows(choose)
    content, report = dressed(rows, choose)
    header, *found = grid(query := load(content))
    assert sorted(header) == sorted(report.names), notes(query)
    assert [[row[header.index(name)] for name in report.names] for row in found] == [
        [*labels, datetime.fromordinal(day.toordinal()), cents / 100]
        for *labels, day, cents in rows
    ], notes(query)


@pytest.mark.parametrize("seed", seeds(25, quick=8))
def test_plain_table_loses_no_row_and_gains_no_value(load, seed):
    header, rows = plain_table(seed)
    report = Report(header, ",", [header, *rows])
    schema = load(report.workbook(1, 1) if seed % 4 == 0 else report.text(padded=True)).schema
    columns = [column for column in schema.columns if not column.derived]
    assert (schema.rows, [column.name for column in columns]) == (len(rows), header), schema.notes
    for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
        assert column.missing >= cells.count(""), schema.notes
