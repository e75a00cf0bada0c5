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
