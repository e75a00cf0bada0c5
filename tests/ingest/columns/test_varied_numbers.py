"""A column of ever different numbers is read from a few of its cells as it is from all."""

import random
import re

import pytest

from dashboard.ingest.columns import varied_numbers
from tests.support.reading import grid

ROWS = 3000


def varied_table():
    """Each column has its telling cells in the last rows, where a plain sample would miss them."""
    draw = random.Random(0)
    decimals = [f"{draw.uniform(1, 90):.5f}" for _ in range(ROWS)]
    columns = {
        "plain": decimals,
        "commas": [*(f'"{text.replace(".", ",")}"' for text in decimals[1:]), '"-0,5000001"'],
        "thousands": [f'"{1000 + 7 * row:,}"' for row in range(ROWS)],
        "gaps": [*decimals[3:], "NA", "", "pending"],
        "nines": [*decimals[3:], "-999", "-999", "-999"],
        "dressed": [*decimals[1:], "(3.5)"],
        "thousandths": [*(f"{1 + row / 1000:.3f}" for row in range(ROWS - 1)), "7.25"],
        "release": [*(f"{row}.1" for row in range(ROWS - 1)), "4.10"],
        "zeros": [*(str(7 * row + 100) for row in range(ROWS - 1)), "007"],
        "order date": [str(40_000 + row) for row in range(ROWS)],
        "signed": [str(40_000 + row) for row in range(ROWS)],
        "billed": [*(str(40_000 + row) for row in range(ROWS - 1)), "12"],
    }
    return "\n".join(map(",".join, [columns, *zip(*columns.values(), strict=True)]))


def without_examples(notes):
    return [re.sub(r"“[0-9,]+” is read as [0-9.]+", "", note) for note in notes]


@pytest.mark.slow
def test_abridged_tally_gives_the_reading_of_a_full_one(load, monkeypatch):
    full = load(varied_table())
    abridged_sizes, telling_cells = [], varied_numbers.telling_cells

    def recorded(stage, index):
        cells = telling_cells(stage, index)
        abridged_sizes.extend([len(cells)] if cells else [])
        return cells

    monkeypatch.setattr(varied_numbers, "MIN_ROWS", ROWS)
    monkeypatch.setattr(varied_numbers, "telling_cells", recorded)
    abridged = load(varied_table())
    assert len(abridged_sizes) >= 7
    assert max(abridged_sizes) < ROWS / 2
    assert abridged.schema.columns == full.schema.columns
    # A note may quote another cell as its example.
    assert without_examples(abridged.schema.notes) == without_examples(full.schema.notes)
    assert grid(abridged) == grid(full)
