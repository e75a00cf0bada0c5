import math

import pandas as pd
import pytest

from dashboard.analysis.tables.table import BannerTable

AGREE = ["Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly agree"]
FIVE, ELEVEN = [1, 2, 3, 4, 5], list(range(11))
USUAL = {"Top 2": 0.4, "Bottom 2": 0.4, "Mean": 3}
PROMOTED = {
    "Promoters": 2 / 11,
    "Passives": 2 / 11,
    "Detractors": 7 / 11,
    "Mean": 5,
    "NPS": -500 / 11,
}


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Q1": FIVE, "Q2": ELEVEN}, USUAL),
        ({"Q1": FIVE, "Q2": [1, 2, 3, 4, 5, 6]}, USUAL),
        ({"Would you recommend us": [*FIVE, 9]}, USUAL),
        ({"q": [*AGREE, "Can't say"]}, USUAL),
        ({"q": ["Very poor (1)", "2", "3", "4", "Excellent (5)"]}, USUAL),
        (
            {"q": ["1 Poor", "2 Fair", "3 Good", "4 Excellent", "6 Did not use"]},
            {"Top 2": 0.5, "Bottom 2": 0.5, "Mean": 2.5},
        ),
        ({"q": AGREE[1:]}, {"Top 2": 0.5, "Bottom 2": 0.25, "Mean": 3.5}),
        (
            {"q": [f"{5 - i} - {AGREE[i]}" for i in (0, 1, 2, 3, 4, 4)]},
            {"Top 2": 0.5, "Bottom 2": 1 / 3, "Mean": 16 / 6},
        ),
        ({"Satisfaction 0-10": [3, 4, 8, 9]}, {"Top 2": 0.25, "Bottom 2": 0, "Mean": 6}),
        (
            {"Recommend": ["Not at all likely", *map(str, range(1, 10)), "Extremely likely"]},
            PROMOTED,
        ),
        ({"How many friends did you recommend us to": list(range(9))}, {"Mean": 4}),
        ({"q": ["1 month", "3 months", "6 months", "2 years"]}, {}),
        ({"q": ["1 North", "2 East", "3 South", "4 West"]}, {}),
        ({"q": ["18-29", "30-44", "45-60", "> 60"]}, {}),
        ({"q": ["Spring", "Summer", "Autumn", "Winter"]}, {}),
        ({"q": ["1", "2", "3", "4 or more"]}, {}),
        ({"q": ["None", "One", "Two", "Three"]}, {}),
    ],
    ids=str,
)
def test_nets_and_mean_of_the_first_column(load, columns, expected):
    rows = 4 * math.lcm(*map(len, columns.values()))
    frame = pd.DataFrame({name: own * (rows // len(own)) for name, own in columns.items()})
    table = BannerTable(load(frame).but(base="answered", tables={"rows": [*columns][:1]}))
    found = {
        r.label: table.figures.values[i, 0] for i, r in enumerate(table.rows) if r.kind != "answer"
    }
    assert found == pytest.approx(expected)
