"""A table gives the same result however its separator, letters, numbers and dates are written."""

import csv
import io
import random
from datetime import date, datetime, timedelta

import pytest

from tests.support.reading import grid, notes
from tests.support.variants import seeds

HEADER = ["Day", "Region", "Channel", "Amount"]
DAYS = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y", "%d-%b-%y"]
SWAPPED_MARKS = str.maketrans(",.", ".,")
AMOUNTS = [
    lambda amount: f"{amount:.2f}",
    lambda amount: f"{amount:,.2f}",
    lambda amount: f"{amount:,.2f}".translate(SWAPPED_MARKS),
    lambda amount: f"{amount:.2f} €".translate(SWAPPED_MARKS),
]


def sales(choose):
    """Rows sorted by region. Their days are past the 12th, so that no spelling is ambiguous."""
    return [
        [
            date(2025, choose.randint(1, 12), 13) + timedelta(choose.randint(0, 15)),
            region,
            choose.choice(["Web", "Shop"]),
            choose.randint(-90_000, 400_000) / 100,
        ]
        for region in ("East", "North", "West")
        for _ in range(choose.randint(3, 5))
    ]


def total(rows):
    return sum(row[3] for row in rows)


def with_subtotals(rows):
    for region in dict.fromkeys(row[1] for row in rows):
        part = [row for row in rows if row[1] == region]
        yield from [*part, ["", f"{region} total", "", total(part)]]
    yield ["", "Grand total", "", total(rows)]


def with_totals_by_kind(rows):
    yield from rows
    for channel in dict.fromkeys(row[2] for row in rows):
        yield ["", "Total", channel, total([row for row in rows if row[2] == channel])]


def with_balances(rows):
    yield [date(2024, 12, 31), "Opening balance", "", 1234.5]
    yield from rows
    yield [date(2025, 12, 31), "Closing balance", "", 1234.5 + total(rows)]


def with_second_lines(rows):
    for number, row in enumerate(rows):
        yield from [row, ["", "", f"Ref no. {number}", ""]]


def saved(rows, choose):
    """The file's bytes, and the function that gave its labels their case."""
    day, amount = choose.choice(DAYS), choose.choice(AMOUNTS)
    case, padding = choose.choice([str, str.upper, str.lower]), choose.choice(["", "", " "])

    def written(cell):
        if isinstance(cell, str):
            return case(cell) + padding
        return case(cell.strftime(day)) if isinstance(cell, date) else amount(cell)

    csv.writer(
        file := io.StringIO(),
        delimiter=choose.choice(",;\t|"),
        quoting=choose.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=choose.choice(["\n", "\r\n"]),
    ).writerows(map(written, row) for row in [HEADER, *rows])
    return file.getvalue().encode(choose.choice(["utf-8", "utf-8-sig", "utf-16"])), case


@pytest.mark.parametrize("seed", seeds(8, quick=2))
@pytest.mark.parametrize(
    "dress", [list, with_subtotals, with_totals_by_kind, with_balances, with_second_lines]
)
def test_variant_gives_the_clean_table(load, dress, seed):
    choose = random.Random(f"{dress.__name__}{seed}")
    rows = sales(choose)
    content, case = saved(dress(rows), choose)
    expected = [
        [datetime.fromordinal(day.toordinal()), case(region), case(channel), amount]
        for day, region, channel, amount in rows
    ]
    query = load(content)
    assert grid(query) == [list(map(case, HEADER)), *expected], notes(query)
