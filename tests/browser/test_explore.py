import pytest

from dashboard.model.view import Condition
from tests.browser.user import CALLBACKS

TITANIC = {"axes": ("Class", "Sex", "Survived"), "colour": "Class"}
LOOKS = {
    "flow": {},
    "tree": {"style": "tree"},
    "bundled": {"style": "bundled", "direction": "down", "curved": False},
}
every_style = pytest.mark.parametrize("look", LOOKS.values(), ids=LOOKS)


def test_first_screen_is_an_answer_without_scrolling(user):
    user.open()
    assert list(user.chart)[:2] == ["Churn", "Contract"]
    assert user.text("#row-count") == "7,043 of 7,043 rows"
    assert user.texts("#legend .swatch") == ["No", "Yes"]
    assert "Contract" in user.texts("#heatmap .textpoint text")
    assert user.bars()[3] == ("Month-to-month", "+33.5 points")
    assert user.page.evaluate("document.documentElement.scrollHeight") <= 900
    assert user.page.locator(".modebar-btn").count() == 0


def test_choose_dataset_axes_and_colour(user):
    user.open().choose("dataset", "Berkeley admissions")
    user.choose("axes", "Department")
    assert list(user.chart) == ["Decision", "Gender"]
    user.choose("colour", "Department")
    assert sorted(user.texts("#legend .swatch")) == list("ABCDEF")
    user.click("Move Gender earlier")
    assert list(user.chart) == ["Gender", "Decision"]


def test_filter_keep_exclude_and_remove(user):
    user.open("titanic", **TITANIC).filter("Age", "Child")
    assert (user.text("#row-count"), user.texts(".chip")) == ("109 of 2,201 rows", ["Age is Child"])
    assert user.chart["Class"] == ["First", "Second", "Third"]
    assert user.figure("heatmap", "data[0].z.at(-1)") == [0, 0, 0, None]
    user.open_filter("Age")
    user.click("Exclude")
    assert user.text("#row-count") == "2,092 of 2,201 rows"
    user.click("Remove: Age is not Child")
    assert user.text("#row-count") == "2,201 of 2,201 rows"


def test_quick_ticks_are_all_kept(user):
    user.open("titanic", **TITANIC).open_filter("Class")
    for name in ("First", "Second", "Crew"):
        user.listed(name).click()
    user.wait()
    assert user.text("#row-count") == "1,495 of 2,201 rows"


@every_style
def test_hover_gives_the_count_and_three_shares(user, look):
    user.open("titanic", axes=("Class", "Sex"), colour="Sex", look=look)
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
def test_click_selects_and_offers_what_fits(user, look):
    user.open("titanic", **TITANIC, look=look).pick("Sex", "Male")
    assert user.bars() == [
        *(("No", "+11.1 points"), ("Yes", "−11.1 points")),
        *(("First", "−4.4 points"), ("Second", "−2.6 points")),
        *(("Third", "−2.6 points"), ("Crew", "+9.6 points")),
    ]
    user.click("Percentages", within="#histograms-panel")
    assert user.bars()[5] == ("Crew", "49.8%")
    user.click("Exclude")
    assert user.chart["Sex"] == ["Female"]
    user.click("Remove: Sex is not Male")
    x, y = user.spot("Class", "Crew")
    user.page.mouse.click(*((x, y + 11) if look.get("direction") else (x + 20, y)))
    user.wait()
    assert user.text("#selection-panel strong").startswith("Class is Crew and Sex is Male")
    user.click("Keep only")
    assert user.chart["Class"] == ["Crew"]


def test_click_on_a_label_selects_its_category_and_not_the_ribbon_beneath(user):
    user.open("titanic", **TITANIC)
    box = user.page.locator("#ribbons .catlabel", has_text="Female").bounding_box()
    user.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    user.wait()
    assert user.text("#selection-panel strong") == "Sex is Female"


@pytest.mark.parametrize("style", ["flow", "tree"])
def test_two_ribbons_are_selected_and_no_mix_of_their_categories(user, style):
    user.open("titanic", axes=("Class", "Sex"), colour="Sex", look={"style": style})
    x, y = user.spot("Class", "First")
    user.page.mouse.click(x + 20, y + 12)
    user.wait()
    x, y = user.spot("Class", "Crew")
    user.page.keyboard.down("Shift")
    user.page.mouse.click(x + 20, y)
    user.page.keyboard.up("Shift")
    user.wait()
    assert user.text("#selection-panel .count").startswith(f"{145 + 862:,} rows")


@every_style
def test_dragged_order_survives_later_changes(user, look):
    user.open("titanic", **TITANIC, look=look)
    x, y = user.spot("Class", "First")
    user.drag(user.spot("Class", "Second"), (x - 40, y) if look.get("direction") else (x, y - 20))
    assert user.chart["Class"] == ["Second", "First", "Third", "Crew"]
    x, y = user.spot("Sex")
    user.drag(user.spot("Class"), (x, y + 10) if look.get("direction") else (x + 60, y))
    user.filter("Age", "Adult")
    assert list(user.chart) == ["Sex", "Class", "Survived"]
    assert user.chart["Class"] == ["Second", "First", "Third", "Crew"]


def test_merge_applies_to_all_three_charts_and_comes_apart(user):
    user.open("titanic", **TITANIC).pick("Class", "First", "Second", "Third")
    before = user.figure("heatmap", "data[0].z")
    user.type("New name", "Passengers")
    assert {"Passengers (1,316)", "Crew (885)"} <= set(user.texts("#ribbons .catlabel"))
    assert user.text("#selection-panel strong") == "Class is Passengers"
    user.click("Clear the selection")
    assert user.texts("#histograms .annotation-text") == ["Class: Passengers", "Class: Crew"]
    assert user.figure("heatmap", "data[0].z") != before
    user.pick("Class", "Passengers")
    user.click("Expand")
    user.pick("Class", "Second")
    user.click("Collapse")
    user.pick("Class", "Passengers")
    user.click("Split")
    assert user.figure("heatmap", "data[0].z") == before


def test_sort_move_rename_and_bin_from_the_sidebar(user):
    user.open("churn", axes=("Contract", "Tenure (months)")).click("Merge and sort Contract")
    user.select("Order", "Sorted by size")
    user.choose("ticked", "One year")
    user.click("Move up")
    user.type("New name", "Annual")
    assert user.chart["Contract"] == ["Month-to-month", "Annual", "Two year"]
    user.click("Merge and sort Tenure (months)")
    user.select("Bins", "Bins of equal width")
    user.type("Number of bins", "3")
    assert user.chart["Tenure (months)"] == ["Under 24", "24 to 47", "48 or more"]
    user.select("Bins", "Bins with my own edges")
    user.type("Edges", "12")
    assert user.chart["Tenure (months)"] == ["Under 12", "12 or more"]


def test_heatmap_cell_puts_its_pair_side_by_side(user):
    user.open("titanic", axes=("Class", "Sex"), colour="Class")
    assert user.figure("heatmap", "layout.meta.names")[::3] == ["Class", "Age"]
    box = user.page.locator("#heatmap .textpoint text", has_text="Age").bounding_box()
    left = user.page.locator("#heatmap").bounding_box()["x"]
    user.page.mouse.click(left + 30, box["y"] + 5, delay=80)
    user.wait()
    assert list(user.chart) == ["Class", "Age", "Sex"]


def test_undo_redo_reload_and_another_browser(user, visit):
    user.open("titanic", **TITANIC).filter("Sex", "Female")
    user.click("Remove the axis Survived")
    picture = user.chart
    user.click("Undo")
    user.page.keyboard.press("Control+z")
    user.wait()
    assert (len(user.chart), user.text("#row-count")) == (3, "2,201 of 2,201 rows")
    assert user.page.locator("#undo").is_disabled()
    user.click("Redo")
    user.click("Redo")
    for reader in (user, visit()):
        reader.go(user.page.url)
        assert (reader.chart, reader.text("#row-count")) == (picture, "470 of 2,201 rows")


@pytest.mark.slow
def test_two_users_do_not_affect_each_other(visit):
    one, two = (visit().open("titanic", **TITANIC) for _ in range(2))
    one.filter("Sex", "Female")
    two.pick("Class", "First", "Second")
    two.type("New name", "Upper")
    one.click("Remove the axis Survived")
    assert (one.text("#row-count"), one.chart["Class"][0]) == ("470 of 2,201 rows", "First")
    assert (two.text("#row-count"), two.chart["Class"][0]) == ("2,201 of 2,201 rows", "Upper")
    assert len(two.chart) == 3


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
        assert "Churn" in user.chart


@every_style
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
    user.open(
        id, axes=("<b>kind</b>", "same"), colour="<b>kind</b>", look=look | {"labels": "name"}
    )
    assert {*typed, "<b>kind</b>"} <= set(user.texts("#ribbons text"))
    assert sorted(user.texts("#legend .swatch")) == sorted(typed)
    assert "<b>kind</b>" in user.texts("#heatmap .textpoint text")
    assert "<b>kind</b>: %{label}" in user.texts("#histograms .annotation-text")
    user.pick("<b>kind</b>", "a<br>b")
    user.click("Keep only")
    assert user.texts(".chip") == ["<b>kind</b> is a<br>b"]


def test_other_opens(user, stored):
    user.open(stored("town,k\n" + "".join(f"t{i},x\n" * 3 for i in range(40))), axes=("town", "k"))
    assert "Other holds 21 small categories of town" in user.text("#ribbon-notes")
    user.pick("town", "Other (the rest)")
    user.click("Open Other")
    assert len(user.chart["town"]) == 40


def test_lost_server_is_said_and_the_next_gesture_works(user):
    user.open("titanic", **TITANIC)
    user.page.route(CALLBACKS, lambda route: route.abort())
    user.click("Tree")
    user.page.get_by_text("The server didn't answer").wait_for()
    user.faults.clear()
    user.page.unroute(CALLBACKS)
    user.click("Tree")
    assert user.meta["style"] == "tree"
