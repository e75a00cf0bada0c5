"""Columns for a first, second and third mention."""

import pytest

from dashboard.ingest.options import Options
from tests.support.reading import counts, values

MENTIONS = ["Tea,Milk,", "Milk,,", "Juice,tea,Milk", "Tea,Juice,-", ",,", "Juice,,"]
ROWS = "".join(f"{mentions},Ely,{age}\n" for age, mentions in enumerate(MENTIONS, 30))


@pytest.mark.parametrize(
    "header",
    [
        "Drink_1,Drink_2,Drink_3",
        "Drink1,Drink2,Drink3",
        "Drink (1),Drink (2),Drink (3)",
        "1st Drink,2nd Drink,3rd Drink",
        "First Drink,Second Drink,Third Drink",
    ],
)
def test_mentions_make_a_multi_select_and_stay_columns(load, header):
    query = load(f"{header},Town,Age\n{ROWS}")
    question = query.schema.column("Drink")
    assert dict(zip(question.labels, question.counts, strict=True)) == dict.fromkeys(
        ["Juice", "Milk", "Tea"], 3
    )
    assert counts(query, "Drink: Tea") == {"Yes": 3, "No": 2, "(missing)": 1}
    assert values(query, header.split(",")[0]) == ["Tea", "Milk", "Juice", "Tea", None, "Juice"]


def test_mentions_can_be_kept_apart(preview):
    text = f"Drink 1,Drink 2,Drink 3,Town,Age\n{ROWS}"
    [doubt] = (doubt for doubt in preview(text).doubts if "multi-select" in doubt.text)
    assert "Drink" not in preview(text, doubt.fixes[0].applied(Options())).table.by_name


@pytest.mark.parametrize(
    "text",
    [
        "Q_1,Q_2,Q_3\nGood,Good,Poor\nPoor,Fair,\nFair,Poor,Fair\nGood,Fair,Poor\n",
        "Address 1,Address 2\nElm St,Flat A\nOak Rd,\nAsh Ln,Flat B\nElm St,Flat C\n",
        "Team 1,Team 2\n" + "Ely,Rye\nRye,Ayr\nAyr,Ely\n" * 10,
        "Rank 1,Rank 2,Rank 3\n" + "Ely,Rye,Ayr\nRye,Ayr,Ely\nAyr,Ely,Rye\n" * 10,
    ],
)
def test_grids_addresses_pairs_and_rankings_are_no_mentions(load, text):
    assert {column.kind for column in load(text).schema.columns} == {"category"}
