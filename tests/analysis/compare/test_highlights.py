"""The findings that a dataset opens with."""

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.compare import highlights as module
from dashboard.analysis.compare.highlights import highlights
from dashboard.analysis.opening import opening_view
from dashboard.model.errors import Unavailable, Unfinished
from dashboard.store.dataset import Dataset


def opening(workspace, query):
    dataset = Dataset("test", "Test", "file", query.engine.path)
    return query.but(**dict(opening_view(workspace, dataset)))


def test_outcome_is_told_by_each_of_the_other_axes(workspace, sample):
    assert [each.sentence for each in highlights(opening(workspace, sample("titanic")))] == [
        f"{367 / 1731:.0%} of men survived, against {344 / 470:.0%} of women.",
        f"{203 / 325:.0%} of First survived, against {508 / 1876:.0%} of the others.",
        f"{654 / 2092:.0%} of adults survived, against {57 / 109:.0%} of children.",
    ]


def test_the_rest_is_all_other_rows_however_many_their_categories(workspace, load):
    sizes = {"Alba": (90, 10), **dict.fromkeys(["Bern", "Cork", "Graz", "Linz", "Nice"], (50, 50))}
    sizes |= {"Oslo": (0, 12), "Riga": (0, 12)}
    rows = [
        f"{left},{town}" for town, n in sizes.items() for left in ["Yes"] * n[0] + ["No"] * n[1]
    ]
    [found] = highlights(opening(workspace, load("Left,Town\n" + "\n".join(rows))))
    assert found.sentence == f"90% of Alba left, against {250 / 524:.0%} of the rest."


def test_reversal_is_never_left_unsaid(workspace, sample):
    found = highlights(opening(workspace, sample("berkeley")))
    [gender] = [each.sentence for each in found if each.axes[0] == "Gender"]
    assert gender.endswith(
        "30% of women. With the same Department, the gap reverses (−1.8 points)."
    )


@pytest.mark.slow
def test_noise_has_none_though_the_strongest_of_many_pairs_are_on_the_axes(workspace, load):
    def count(seed):
        draw = np.random.default_rng(seed)
        frame = pd.DataFrame({f"q{i}": draw.choice(list("abc"), 600) for i in range(40)})
        return len(highlights(opening(workspace, load(frame))))

    assert sum(count(seed) > 0 for seed in range(12)) <= 1


def test_two_questions_each_stand_beside_their_answer(workspace, load):
    rows = ["Yes,Yes"] * 80 + ["Yes,No"] * 20 + ["No,Yes"] * 30 + ["No,No"] * 70
    query = opening(workspace, load("Would you return?,Was it warm?\n" + "\n".join(rows)))
    [found] = highlights(query.but(axes=("Would you return?", "Was it warm?")))
    assert found.sentence == (
        f"Of those who answered “Yes” to “Was it warm?”, {80 / 110:.0%} answered “Yes” to "
        f"“Would you return?”, against {20 / 90:.0%} of those who answered “No”."
    )


@pytest.mark.parametrize("error", [Unfinished, Unavailable])
def test_search_that_was_cut_short_is_tried_again(workspace, load, monkeypatch, error):
    def stopped(*_):
        raise error("Stopped.")

    rows = ["Yes,Alba"] * 90 + ["No,Alba"] * 10 + ["Yes,Bern", "No,Bern"] * 50
    query = opening(workspace, load("Left,Town\n" + "\n".join(rows)))
    with monkeypatch.context() as patch:
        patch.setattr(module, "compare", stopped)
        assert highlights(query) == []
    assert [each.sentence for each in highlights(query)] == [
        "90% of Alba left, against 50% of Bern."
    ]


def test_periods_are_named_and_the_earlier_tells_of_the_later(workspace, load):
    ways = [("Free", "Free")] * 80 + [("Free", "Team")] * 20 + [("Team", "Team")] * 100
    rows = [f"c{n},{2024 + i},{plan}" for n, way in enumerate(ways) for i, plan in enumerate(way)]
    spread = {"one_row_per": ["Customer"], "across": "Year"}
    query = opening(workspace, load("Customer,Year,Plan\n" + "\n".join(rows), spread=spread))
    [found] = highlights(query)
    assert found.sentence == (
        "100% of customers where Plan - 2024 is Team have “Team” for Plan - 2025, "
        "against 20% of customers where Plan - 2024 is Free."
    )
