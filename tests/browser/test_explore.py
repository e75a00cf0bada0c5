import pytest

from benchmarks.client import ticks
from dashboard.model.view import Condition
from tests.support.examples import LOOKS, TITANIC
from tests.support.variants import slow

every_style = pytest.mark.parametrize("look", LOOKS.values(), ids=LOOKS)
# The longer tests leave Tree and Bundled, which share their script, to the slow suite.
every_script = pytest.mark.parametrize(
    "look", [LOOKS["flow"], slow(LOOKS["tree"]), slow(LOOKS["bundled"])], ids=LOOKS
)


@every_style
def test_hover_gives_the_count_and_three_shares(user, look):
    user.show("titanic", axes=("Class", "Sex"), colour="Sex", look=look)
    assert user.hover(*user.spot("Class", "Crew")) == ["Class: Crew", "885 rows, 40.2% of all"]
    lit = ".overlay .lit" if look else "path.path[fill-opacity='0.8']"
    assert user.page.locator(f"#ribbons {lit}").count() == 2
    x, y = user.spot("Class", "First")
    tip = user.hover(*((x + 30, y + 11) if look.get("direction") else (x + 20, y + 12)))
    assert tip == [
        *("Class: First", "Sex: Female", "145 rows, 6.6% of all"),
        *("44.6% of Class: First", "30.9% of Sex: Female"),
    ]


@every_style
def test_click_selects_a_category_or_a_ribbon(user, look):
    user.show("titanic", **TITANIC, look=look).pick("Sex", "Male")
    assert user.bars()[0] == ("No", "+11.1 points")
    x, y = user.spot("Class", "Crew")
    user.page.mouse.click(*((x, y + 11) if look.get("direction") else (x + 20, y)))
    user.wait()
    assert user.text("#selection-panel strong").startswith("Class is Crew and Sex is Male")


def test_click_on_a_label_selects_its_category_and_not_the_ribbon_beneath(user):
    user.show("titanic", **TITANIC)
    box = user.page.locator("#ribbons .catlabel", has_text="Female").bounding_box()
    user.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    user.wait()
    assert user.text("#selection-panel strong") == "Sex is Female"


@pytest.mark.parametrize("style", ["flow", slow("tree")])
def test_two_ribbons_are_selected_and_no_mix_of_their_categories(user, style):
    user.show("titanic", axes=("Class", "Sex"), colour="Sex", look={"style": style})
    x, y = user.spot("Class", "First")
    user.page.mouse.click(x + 20, y + 12)
    user.wait()
    x, y = user.spot("Class", "Crew")
    user.page.keyboard.down("Shift")
    user.page.mouse.click(x + 20, y)
    user.page.keyboard.up("Shift")
    user.wait()
    assert user.text("#selection-panel .count").startswith(f"{145 + 862:,} rows")


@every_script
@pytest.mark.slow
def test_dragged_order_survives_later_changes(user, look):
    user.show("titanic", **TITANIC, look=look)
    x, y = user.spot("Class", "First")
    user.drag(user.spot("Class", "Second"), (x - 40, y) if look.get("direction") else (x, y - 20))
    assert user.chart["Class"] == ["Second", "First", "Third", "Crew"]
    x, y = user.spot("Sex")
    user.drag(user.spot("Class"), (x, y + 10) if look.get("direction") else (x + 60, y))
    user.act(ticks("Age", "Adult"))
    assert list(user.chart) == ["Sex", "Class", "Survived"]
    assert user.chart["Class"] == ["Second", "First", "Third", "Crew"]


@pytest.mark.slow
def test_heatmap_cell_puts_its_pair_side_by_side(user):
    user.show("titanic", axes=("Class", "Sex"), colour="Class")
    assert user.figure("heatmap", "layout.meta.names")[::3] == ["Class", "Age"]
    box = user.page.locator("#heatmap .textpoint text", has_text="Age").bounding_box()
    left = user.page.locator("#heatmap").bounding_box()["x"]
    user.page.mouse.click(left + 30, box["y"] + 5, delay=80)
    user.wait()
    assert list(user.chart) == ["Class", "Age", "Sex"]


@every_script
@pytest.mark.slow
def test_awkward_labels_show_as_typed(user, stored, look):
    typed = [
        "constructor",
        "__proto__",
        "O'Brien & Sons",
        "%{label}",
        "$5 to $10",
        "a<br>b",
        "&amp;",
    ]
    id = stored("<b>kind</b>,same\n" + "".join(f"{label},k\n" for label in typed))
    user.show(
        id, axes=("<b>kind</b>", "same"), colour="<b>kind</b>", look=look | {"labels": "name"}
    )
    assert {*typed, "<b>kind</b>"} <= set(user.texts("#ribbons text"))
    assert sorted(user.texts("#legend .swatch")) == sorted(typed)
    assert "<b>kind</b>" in user.texts("#heatmap .textpoint text")
    assert "<b>kind</b>: %{label}" in user.texts("#histograms .annotation-text")
    user.pick("<b>kind</b>", "a<br>b")
    user.click("Keep only")
    assert user.texts(".chip") == ["<b>kind</b> is a<br>b"]


@pytest.mark.slow
def test_empty_filter_one_axis_and_bad_links_get_words(user):
    nobody = (
        Condition(dimension="Class", keys=("Crew",)),
        Condition(dimension="Age", keys=("Child",)),
    )
    user.open("titanic", **TITANIC, filters=nobody)
    assert "No rows match these filters" in user.text("#ribbons")
    user.open("titanic", axes=("Class", "Deck"))
    assert list(user.chart) == ["Class"]
    assert "no column “Deck”" in user.text("#notices")
    assert "Add a second axis" in user.text("#histograms")
    for address, said in (
        (user.page.url[:-9], "damaged"),
        (f"{user.address}?v=s.00", "short link"),
    ):
        user.go(address)
        assert said in user.text("#notices")
        # The front page is Home once another test has stored something.
        assert user.page.title().startswith("Home") or "Churn" in user.chart
