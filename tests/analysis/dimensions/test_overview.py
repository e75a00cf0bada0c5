from collections import Counter

import pytest

from dashboard.analysis.dimensions.overview import clustered, signs, strongest_pairs, varieties
from dashboard.analysis.relations import relations
from dashboard.store.dataset import Dataset
from dashboard.ui.dimensions.matrix import draw
from dashboard.ui.page import Page, Viewport


@pytest.mark.parametrize(
    ("table", "expected"), [("mushrooms", [9, 25, 51, 13]), ("mushroom", [24, 21, 44, 28])]
)
def test_user_studys_ground_truth(paper_table, table, expected):
    found = relations(paper_table(table))
    tally = Counter(
        (sign.pure, sign.outcome.label[0].lower()) for sign in signs(found, found.names[0])
    )
    assert [tally[pure, kind] for pure in (True, False) for kind in "ep"] == expected


def test_variety(load):
    first, _ = varieties(relations(load("a,b\nx,k\nx,k\ny,k\n,k\n")))
    assert (first.entropy, first.categories, first.missing) == (1.5, 3, 0.25)


def test_clustering_and_the_list_find_the_twins(load):
    rows = [f"{a},{b},{a},{b}" for a in "xyz" for b in "pq"] * 3
    found = relations(load("\n".join(["a,b,a2,b2", *rows])))
    order = [found.names[i][0] for i in clustered(found, "information", [0, 1, 2, 3])]
    assert order in (list("aabb"), list("bbaa"))
    assert strongest_pairs(found, "information", 2) == [(0, 2), (1, 3)]


def test_matrix_says_when_it_leaves_dimensions_out(load, workspace):
    query = load(
        ",".join(f"q{i}" for i in range(40)) + "".join(f"\n{x}" + f",{x}" * 39 for x in "aabb")
    )
    dataset = Dataset("test", "Test", "file", query.engine.path)
    page = Page(workspace, dataset, query.view, viewport=Viewport(width=320))
    assert "The 36 dimensions most related" in draw(page)[3]
