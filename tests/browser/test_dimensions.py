from itertools import combinations

import pytest


@pytest.mark.slow
def test_all_23_axes_are_arranged_legibly_and_one_undo_takes_it_back(user):
    user.open(
        "mushrooms",
        axes=("Edibility",),
        colour="Edibility",
        tab="dimensions",
        look={"style": "bundled", "spacing": "entropy"},
    )
    user.click("Use all as axes")
    before = user.chart
    user.click("Arrange")
    user.click("Arrange the chart")
    crossings_before, crossings_after, *information = user.texts("#arrange-scores tbody td")
    assert information == ["4.97", "9.15"]
    assert float(crossings_after) < float(crossings_before)
    assert "best possible" in user.text("#arrange-body")
    boxes = user.page.evaluate(
        """[...document.querySelectorAll("#ribbons .textpoint text")]
            .map((text) => text.getBoundingClientRect().toJSON()).filter((box) => box.width)"""
    )
    assert len(user.chart) == 23 and len(boxes) > 110
    for a, b in combinations(boxes, 2):
        assert (
            min(a["right"], b["right"]) <= max(a["left"], b["left"]) or abs(a["y"] - b["y"]) >= 12
        )
    user.click("Undo")
    assert user.chart == before
    user.click("Dimensions")
    user.click("Remove them")
    assert user.page.locator("#axis-list li").count() == 14


def test_cloud_list_matrix_and_signs(user):
    user.open("mushrooms", axes=("Edibility",), colour="Edibility", tab="dimensions")
    assert user.texts("#dimension-list tbody tr:first-child > *") == [
        "Gill colour",
        "2.75",
        "9",
        "0.0%",
    ]
    user.click("Dimension", within="#dimension-list")
    assert user.text("#dimension-list tbody tr:first-child th") == "Bruises"
    user.click("Habitat", within="#cloud")
    assert user.texts("#axis-list .name") == ["Edibility", "Habitat"]
    user.select("Measure", "Combined variety (joint entropy)")
    assert user.texts("#strongest tbody tr:first-child > *") == [
        "Cap colour and Gill colour",
        "4.962",
    ]
    box = user.page.locator("#matrix .nsewdrag").bounding_box()
    user.page.mouse.click(box["x"] + box["width"] * 5.5 / 23, box["y"] + 5, delay=80)
    user.wait()
    assert (user.texts("#scatter .xtitle"), user.texts("#scatter .ytitle")) == (
        ["Odour"],
        ["Edibility"],
    )
    tiles = user.page.locator("#signs > *").all()
    assert {
        tile.locator("h3").inner_text().rpartition(" ")[0]: tile.locator("tbody tr").count()
        for tile in tiles
    } == {
        "All Edible": 9,
        "Mostly Edible": 51,
        "All Poisonous": 25,
        "Mostly Poisonous": 13,
    }
    user.click("Odour: Foul")
    assert user.text("#selection-panel .count") == "1,584 rows, 28.1% of all"
