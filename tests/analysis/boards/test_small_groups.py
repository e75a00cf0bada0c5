"""No figure of a board is of a small group, and no subtraction within a tile gives one.

Weights and amounts are random reals, so a sum of them tells just which rows it is of.
"""

import io
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import openpyxl
import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

from dashboard.analysis.choices import choices
from dashboard.analysis.small_groups.ribbons import with_complements
from dashboard.analysis.workspace import Workspace
from dashboard.cards.all import CARDS, on_screen_of
from dashboard.cards.tiles import OpenBoard
from dashboard.export.board import BOARD_FILES, shown_board
from dashboard.model.board import Tile
from dashboard.model.rights import Forbidden
from dashboard.model.schema import Weight
from dashboard.model.view import Change, Mean, Rate, Sum, View
from dashboard.ui.boards.contents import contents
from tests.support.boards import keep, shown_tiles, store_board
from tests.support.restricting import AGREEMENT, ANN, ITEMS, OWNER, add_restricted
from tests.support.storing import as_user
from tests.support.variants import seeds, slow

SMALLEST = 5
TEAMS = {"Sales": "East", "Care": "East", "Legal": "East", "Works": "West", "Audit": "West"}
GROUPS = ["Division", "Team", "Grade", "Left", "Month"]
MONTHLY = Change(over="Month", unit="month", before="the period before")
BY_ROWS = {"rows": ["Division", "Team"], "columns": ["Left"], "cells": "outcome"}


@pytest.fixture
def store(tmp_path, workspace):
    return Workspace(replace(workspace.settings, data_dir=tmp_path))


def survey(seed, has_repeats):
    """Two teams are tiny, as are a grade and a month. With repeats, each person has many rows."""
    random = np.random.default_rng(seed)
    sizes = [*random.integers(25, 70, 2), *random.integers([1, 30, 1], [SMALLEST, 70, SMALLEST])]
    people = pd.DataFrame({"Team": np.repeat(list(TEAMS), sizes)})
    people["Employee ID"] = [f"E{number:03}" for number in people.index]
    people["Division"] = people["Team"].map(TEAMS)
    people["Grade"] = random.choice(["Junior", "Senior", "Head"], len(people), p=[0.6, 0.37, 0.03])
    leaving = np.where(people["Team"] == "Sales", 0.7, 0.1)
    people["Left"] = np.where(random.random(len(people)) < leaving, "Yes", "No")
    table = people.loc[people.index.repeat(6 if has_repeats else 1)]
    months = pd.date_range("2025-01-01", periods=5, freq="MS").strftime("%Y-%m-%d")
    rows = len(table)
    return table.assign(
        Month=random.choice(
            months,
            rows,
            p=[0.3, 0.003 if has_repeats else 0.02, 0.2, 0.2, 0.297 if has_repeats else 0.28],
        ),
        Stretch=random.uniform(1, 2, rows).round(9),
        Bonus=np.where(random.random(rows) < 0.9, random.uniform(100, 900, rows).round(7), np.nan),
        **{item: random.choice([*AGREEMENT, None], rows) for item in ITEMS},
    )


def tiles_for(id, random):
    axes = random.permutation(GROUPS[:4]).tolist()
    view = View.new(id, Weight(column="Stretch", kind="survey")).but(
        axes=axes,
        colour=axes[0],
        look={"labels": "outcome", "style": random.choice(["flow", "tree", "bundled"])},
        outcome=Mean(column="Bonus"),
        change=MONTHLY.but(dimension="Team"),
        tables={"rows": [*ITEMS, "Grade"], "columns": ["Division", "Team"]},
    )
    total, leaving = Sum(column="Bonus"), Rate(condition=keep("Left", "Yes"))
    return [
        *(Tile(kind=name, view=on_screen_of(name, view)) for name in CARDS),
        Tile(kind="ribbons", view=view.but(axes=["Team"], colour="Team")),
        Tile(kind="trend", view=view.but(outcome=total, change=MONTHLY.but(by="Team"))),
        Tile(kind="waterfall", view=view.but(outcome=total)),
        Tile(kind="questions", view=view.but(outcome=total, tables=BY_ROWS)),
        Tile(kind="drivers", view=view.but(outcome=leaving)),
        Tile(kind="highlights", view=view.but(outcome=leaving, axes=["Left", "Team", "Grade"])),
        Tile(kind="headline", view=view.but(outcome=total), by_period=True),
        Tile(kind="headline", view=view.but(outcome=total, filters=[keep("Team", "Legal")])),
    ]


def figures_of_small_groups(table):
    """Give the size, the total and the mean of every small group, by up to three columns."""
    figures = []
    for columns in (c for count in (1, 2, 3) for c in combinations(GROUPS, count)):
        for rows in (table, table.dropna(subset="Bonus")):
            for _, group in rows.groupby(list(columns)):
                if group["Employee ID"].nunique() < SMALLEST:
                    size, total = group["Stretch"].sum(), (group["Stretch"] * group["Bonus"]).sum()
                    figures += [size, total, total / size]
    return np.unique([figure for figure in figures if figure])


def derivable(sheet):
    """Give a sheet's numbers, their differences, and each less a run of those below another."""
    cells = np.array([[c if isinstance(c, float) else 0 for c in row] for row in sheet.values])
    found = [cells.ravel()]
    for column in cells.T:
        sums = np.append(0, np.cumsum(column))
        runs = np.subtract.outer(sums, sums)[np.tril_indices(len(sums), -1)]
        found.append(np.subtract.outer(np.unique([*column, column.sum()]), runs).ravel())
    return np.abs(np.concatenate(found))


def leaks(workspace, view, secrets):
    dataset = workspace.catalogue.open(view.dataset)
    shown = shown_board(OpenBoard.of(workspace, dataset, workspace.fitted(view, dataset)[0]))
    book = openpyxl.load_workbook(io.BytesIO(BOARD_FILES["board.xlsx"](shown)))
    found = []
    for sheet in book.worksheets[1:]:
        numbers = np.sort(derivable(sheet))
        nearest = numbers[np.searchsorted(numbers, secrets * (1 - 1e-11)).clip(0, len(numbers) - 1)]
        found += [sheet.title] * bool(np.isclose(nearest, secrets, rtol=1e-11, atol=0).any())
    page = to_json_plotly([contents(tile) for tile in shown.tiles])
    found += re.findall(r"(?<![\d,.])[1-4] rows?\b", page)
    return found, shown


@pytest.mark.parametrize("has_repeats", [False, slow(True)])
@pytest.mark.parametrize("seed", seeds(6, quick=1))
def test_no_figure_and_no_subtraction_is_of_a_small_group(store, seed, has_repeats):
    table, own, ann = survey(seed, has_repeats), as_user(store, OWNER), as_user(store, ANN)
    id = add_restricted(store, table, smallest_group=SMALLEST, hidden=["Employee ID"])
    tiles = tiles_for(id, np.random.default_rng(seed))
    view = store_board(own, id, *tiles, slicers=["Division", "Left"])
    assert leaks(own, view, figures_of_small_groups(table))[0]
    for filters, rows in (
        ([], table),
        ([keep("Division", "East")], table[table["Division"] == "East"]),
        ([keep("Left", "Yes")], table[table["Left"] == "Yes"]),
    ):
        found, shown = leaks(ann, view.but(filters=filters), figures_of_small_groups(rows))
        assert not found
        if not filters:
            answered = {tile.tile.kind for tile in shown.tiles if tile.card}
            assert answered >= {"ribbons", "heatmap", "trend", "waterfall", "questions", "scales"}
            assert "fewer than 5 people" in shown.tiles[-1].problem
            assert all(write(shown) for write in BOARD_FILES.values())


def teams(store, sizes, **more):
    table = pd.DataFrame({"Team": np.repeat(list(sizes), list(sizes.values()))}).assign(**more)
    return add_restricted(store, table, smallest_group=SMALLEST)


def test_small_team_is_merged_with_the_next_smallest_and_the_others_stay(store):
    id = teams(store, {"Sales": 50, "Care": 30, "Works": 20, "Legal": 3}, Site="Leeds")
    ribbons = Tile(kind="ribbons", view=View(dataset=id, axes=("Team",)))
    view = store_board(as_user(store, OWNER), id, ribbons, slicers=["Team"])
    ann = as_user(store, ANN)
    [shown] = shown_tiles(ann, view)
    assert [row[:2] for row in shown.card.tables()["Ribbons"].rows] == [
        ["Team: Sales", 50],
        ["Team: Care", 30],
        ["Team: Works + smaller groups", 23],
    ]
    dataset = ann.catalogue.open(id)
    offered = choices(ann.board_query(dataset, ann.fitted(view, dataset)[0]), "Team").listed
    assert [choice.size for choice in offered] == [50, 30, 23]
    for refused in (keep("Team", "Legal"), keep("Team", "Works"), keep("Site", "Leeds")):
        fitted, [notice] = ann.fitted(view.but(filters=[refused]), dataset)
        assert not fitted.filters and "only its own filters" in notice


def table_for_ann(store, id, **view):
    tile = Tile(kind="questions", view=View.new(id, None).but(**view))
    [shown] = shown_tiles(as_user(store, ANN), store_board(as_user(store, OWNER), id, tile))
    return shown


def test_column_that_is_worded_as_a_question_can_still_say_who_people_are(store):
    asked = {"Which team are you in?": ["Sales"] * 30 + ["Care"] * 27 + ["Legal"] * 3}
    id = teams(store, {"All": 60}, **asked)
    shown = table_for_ann(store, id, tables={"rows": [*asked], "columns": []})
    assert [row.label for row in shown.card.table.rows] == ["Sales", "Care + smaller groups"]


def test_option_is_never_merged_with_those_who_did_not_tick_it(store):
    perks = ["Car; Gym", "Gym", "Car"] * 19 + ["Car; Sabbatical"] * 3
    id = teams(store, {"Sales": 30, "Care": 30}, Perks=perks, Bonus=np.arange(60.0) / 7)
    tables = {"rows": ["Perks", "Team"], "columns": [], "cells": "outcome"}
    shown = table_for_ann(store, id, tables=tables, outcome=Mean(column="Bonus"))
    assert [question.title for question in shown.card.table.questions] == ["Team"]
    assert "Questions that would tell of fewer than 5 people are left out." in shown.notes


@pytest.mark.parametrize(
    ("column", "values", "more", "people"),
    [
        ("Manager ID", [f"M{n % 20}" for n in range(200)], {"Employee ID": range(200)}, ""),
        ("Name", [f"Person {n % 50}" for n in range(200)], {}, "Name"),
        (
            "Customer ID",
            [f"C{n % 40}" for n in range(200)],
            {"Order ID": range(200)},
            "Customer ID",
        ),
    ],
)
def test_people_are_those_whose_rows_they_are(store, column, values, more, people):
    id = teams(store, {"Sales": 100, "Care": 100}, **{column: values}, **more)
    assert as_user(store, ANN).catalogue.open(id).schema.people == people


def test_weights_are_never_people(store):
    id = teams(store, {"Sales": 3, "Care": 1}, Count=[400, 500, 600, 700])
    view = View(dataset=id, measure=Weight(column="Count", kind="frequency"))
    board = store_board(as_user(store, OWNER), id, Tile(kind="headline", view=view))
    [shown] = shown_tiles(as_user(store, ANN), board)
    assert shown.card is None and "fewer than 5 people" in shown.problem


def test_authors_own_filter_stays_on_and_there_is_no_workbench(store):
    id = teams(store, {"Sales": 50, "Care": 30}, Site="Leeds")
    count = Tile(kind="headline", view=View(dataset=id))
    view = store_board(as_user(store, OWNER), id, count, filters=[keep("Team", "Care")])
    ann = as_user(store, ANN)
    [shown] = shown_tiles(ann, view.but(filters=()))
    assert shown.card.headline.value == 30
    dataset = ann.catalogue.open(id)
    with pytest.raises(Forbidden, match="boards only"):
        ann.query(dataset, View(dataset=id))
    with pytest.raises(Forbidden, match="Only the owner"):
        ann.boards.copy(view.board)


@pytest.mark.parametrize("seed", seeds(200, quick=40))
def test_no_row_or_column_hides_one_cell_or_too_few(load, seed):
    query = replace(load("a\nx\n"), smallest_group=SMALLEST)
    random = np.random.default_rng(seed)
    people = random.choice([0, 1, 3, 8, 20, 50], random.integers(2, 6, 2)).astype(float)
    small = (people > 0) & (people < SMALLEST)
    hidden = with_complements(query, people, small)
    if hidden is None:
        assert small.any()
        return
    assert hidden[small].all()
    for axis in (0, 1):
        counts, sums = hidden.sum(axis), (people * hidden).sum(axis)
        assert ((counts == 0) | ((counts > 1) & (sums >= SMALLEST))).all()
