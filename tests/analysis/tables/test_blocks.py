import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.counts import total_size
from dashboard.analysis.tables.blocks import blocks, legend
from dashboard.analysis.tables.spreads import spread_of
from dashboard.analysis.tables.table import BannerTable
from dashboard.model.view import Condition, DimensionSettings, Group


def table_of(query, **wanted):
    return BannerTable(query.but(tables=wanted, base="answered"))


def read(table, block=0):
    return {line.label: line.texts for line in blocks(table, False)[block].lines}


def test_link_to_the_papers_crosstab_has_its_four_figures(sample):
    table = BannerTable(sample("titanic", crosstab=("Class", "Sex")))
    female = [heading.label for heading in table.headings].index("Female")
    lines = blocks(table, False)[0].lines[:4]
    assert [line.label for line in lines] == ["First", "of row", "of column", "of all"]
    assert [line.texts[female] for line in lines] == ["145", "44.6%", "30.9%", "6.6%"]


def test_index_and_outcome(sample):
    survived = Condition(dimension="Survived", keys=("Yes",))
    query, wanted = sample("titanic", outcome=survived), {"rows": ["Class"], "columns": ["Sex"]}
    assert sorted(read(table_of(query, cells="index", **wanted))["First"]) == ["100", "209", "70"]
    found = read(table_of(query, cells="outcome", **wanted))
    assert sorted(found["First"]) == ["34.4%", "62.5%", "97.2%"] and found["All"][0] == "32.3%"


def test_it_opens_on_the_views_axes(sample):
    table = BannerTable(sample("titanic", axes=("Survived", "Class", "Sex"), colour="Survived"))
    assert [q.title for q in table.questions] == ["Survived", "Class"]
    assert [banner.name for banner in table.banners] == ["", "Sex"]


def test_multi_select_is_one_question_and_its_options_overlap_as_columns(load):
    query = load(
        "Ways,k\n" + "Phone; Mail,a\n" * 40 + "Phone,b\n" * 20 + "Chat; Mail,b\n" * 20 + ",a\n" * 20
    )
    table = table_of(query, all_rows=True, columns=["Ways"])
    assert [(q.title, q.kind) for q in table.questions] == [("Ways", "multi"), ("k", "single")]
    found = read(table)
    assert (found["Phone"][0], found["Chat"][0], found["Base"][0]) == ("75.0%", "25.0%", "80")
    assert sorted(read(table, 1)["Base"]) == ["100", "20", "60", "60"]
    assert not any(any(table.higher_than[i]) for i, row in enumerate(table.rows) if row.item != "k")


def test_item_that_nobody_rated_highest_keeps_the_scale_of_its_grid(load):
    frame = pd.DataFrame({"Q1": [1, 2, 3, 4, 5, 99] * 5, "Q2": [1, 2, 3, 4, 4, 4] * 5})
    table = table_of(load(frame), all_rows=True, columns=[])
    grid, first, second = ({x.label: x.texts for x in b.lines} for b in blocks(table, True))
    assert "Top 2 (4 or 5)" in grid and grid["Base (smallest)"] == ["25"]
    assert (first["Top 2 (4 or 5)"], first["Mean (of 1 to 5)"], first["99"]) == (
        ["40.0%"],
        ["3.00"],
        ["16.7%"],
    )
    assert second["Top 2 (4 or 5)"] == ["50.0%"]
    assert sorted(spread_of(table, table.charted).starts) == pytest.approx([-0.5, -2.5 / 6])


def test_merge_is_a_net_and_leaves_the_scale_alone(load):
    query = load(pd.DataFrame({"q": [1, 2, 3, 4, 5] * 8}))
    for expanded, members in ((False, []), (True, ["3", "4", "5"])):
        group = Group(label="Fine", keys=("3", "4", "5"), expanded=expanded)
        found = read(
            table_of(
                query.but(shapes=[DimensionSettings(dimension="q", groups=[group])]), rows=["q"]
            )
        )
        assert [*found][: 3 + len(members)] == ["1", "2", "Fine", *members]
        assert [found[k][0] for k in ("Fine", "Top 2 (4 or 5)", "Mean")] == [
            "60.0%",
            "40.0%",
            "3.00",
        ]


def test_small_base_is_marked_and_a_sum_is_not_tested(load):
    query = load("g,q,n\n" + "a,y,2\n" * 29 + "b,n,3\n" * 200 + "c,y,1\n" * 30)
    table = table_of(query, rows=["q"], columns=["g"])
    [line] = [line for line in blocks(table, False)[0].lines if line.label == "y"]
    marks = {heading.label: line.marks(i) for i, heading in enumerate(table.headings)}
    assert marks == {"Total": "", "a": "*", "b": "", "c": "B"}
    summed = table_of(query.but(measure={"column": "n", "kind": "sum"}), rows=["q"], columns=["g"])
    assert not any(map(any, summed.higher_than)) and "no letters" in legend(summed)[0]


def test_each_cell_opens_as_many_rows_as_it_counts(sample):
    wanted = {"rows": ["Tenure (months)", "Payment method"], "columns": ["Contract"]}
    table = BannerTable(sample("churn", tables=wanted).with_category_limit(3))
    assert "Other (the rest)" in [row.label for row in table.rows]
    for i, row in enumerate(table.rows):
        for j, heading in enumerate(table.headings):
            rows = total_size(table.query.within((*heading.rule, row.condition)))
            assert rows == (table.sizes if row.is_share else table.estimate.base)[i, j]


def test_noise_rarely_gets_a_letter(load):
    random = np.random.default_rng(1)
    frame = pd.DataFrame(random.choice(["red", "blue"], (600, 100))).add_prefix("q")
    frame = frame.assign(g=random.choice([*"abcde"], 600), w=random.lognormal(3, 0.8, 600))
    query = load(frame).but(measure={"column": "w", "kind": "survey"})
    marked = [any(row) for row in table_of(query, all_rows=True, columns=["g"]).higher_than]
    assert np.mean(marked) < 0.1


def test_google_forms_grid_loses_its_brackets(load):
    names = [f"How would you rate us? [{item}]" for item in ("Speed", "Price")]
    scale = ["Agree", "Disagree", "Strongly agree", "Strongly disagree"] * 5
    query = load(pd.DataFrame(dict.fromkeys(names, scale)).assign(Town="Ely"))
    [question] = BannerTable(query.but(tables={"rows": names})).questions
    assert (question.title, [*question.items.values()]) == (
        "How would you rate us?",
        ["Speed", "Price"],
    )
