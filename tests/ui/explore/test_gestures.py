"""What the gestures of the Explore tab do to its three charts."""

import pytest

from tests.support.elements import annotations
from tests.support.examples import LOOKS, TITANIC
from tests.support.screen import Screen


def heatmap_cells(screen):
    return screen.figure("heatmap")["data"][0]["z"]


def test_choose_dataset_axes_and_colour(screen):
    screen.open().choose("dataset", "Berkeley admissions")
    screen.choose("axes", "Department")
    assert list(screen.chart) == ["Decision", "Gender"]
    screen.choose("colour", "Department")
    assert sorted(screen.texts("#legend .swatch")) == list("ABCDEF")
    screen.click("Move Gender earlier")
    assert list(screen.chart) == ["Gender", "Decision"]


def test_filter_keep_exclude_and_remove(screen):
    screen.open("titanic", **TITANIC).filter("Age", "Child")
    assert (screen.text("#row-count"), screen.texts(".chip")) == (
        "109 of 2,201 rows",
        ["Age is Child"],
    )
    assert screen.chart["Class"] == ["First", "Second", "Third"]
    assert heatmap_cells(screen)[-1] == [0, 0, 0, None]
    screen.open_filter("Age")
    screen.click("Exclude").close_filter()
    assert screen.text("#row-count") == "2,092 of 2,201 rows"
    screen.click("Remove: Age is not Child")
    assert screen.text("#row-count") == "2,201 of 2,201 rows"


@pytest.mark.parametrize("look", LOOKS.values(), ids=LOOKS)
def test_click_selects_and_offers_what_fits(screen, look):
    screen.open("titanic", **TITANIC, look=look).pick("Sex", "Male")
    assert screen.bars() == [
        *(("No", "+11.1 points"), ("Yes", "−11.1 points")),
        *(("First", "−4.4 points"), ("Second", "−2.6 points")),
        *(("Third", "−2.6 points"), ("Crew", "+9.6 points")),
    ]
    screen.click("Percentages", within="#histograms-panel")
    assert screen.bars()[5] == ("Crew", "49.8%")
    screen.click("Exclude")
    assert screen.chart["Sex"] == ["Female"]
    screen.click("Remove: Sex is not Male")
    screen.pick_ribbon({"Class": "Crew", "Sex": "Male"})
    assert screen.text("#selection-panel strong").startswith("Class is Crew and Sex is Male")
    screen.click("Keep only")
    assert screen.chart["Class"] == ["Crew"]


def test_merge_applies_to_all_three_charts_and_comes_apart(screen):
    screen.open("titanic", **TITANIC).pick("Class", "First", "Second", "Third")
    before = heatmap_cells(screen)
    screen.type("New name", "Passengers")
    assert {"Passengers (1,316)", "Crew (885)"} <= set(screen.category_labels)
    assert screen.text("#selection-panel strong") == "Class is Passengers"
    screen.click("Clear the selection")
    assert annotations(screen.figure("histograms")) == ["Class: Passengers", "Class: Crew"]
    assert heatmap_cells(screen) != before
    screen.pick("Class", "Passengers")
    screen.click("Expand")
    screen.pick("Class", "Second")
    screen.click("Collapse")
    screen.pick("Class", "Passengers")
    screen.click("Split")
    assert heatmap_cells(screen) == before


def test_sort_move_rename_and_bin_from_the_sidebar(screen):
    screen.open("churn", axes=("Contract", "Tenure (months)")).click("Merge and sort Contract")
    screen.select("Order", "Sorted by size")
    screen.choose("ticked", "One year")
    screen.click("Move up")
    screen.type("New name", "Annual")
    assert screen.chart["Contract"] == ["Month-to-month", "Annual", "Two year"]
    screen.click("Merge and sort Tenure (months)")
    screen.select("Bins", "Bins of equal width")
    screen.type("Number of bins", "3")
    assert screen.chart["Tenure (months)"] == ["Under 24", "24 to 47", "48 or more"]
    screen.select("Bins", "Bins with my own edges")
    screen.type("Edges", "12")
    assert screen.chart["Tenure (months)"] == ["Under 12", "12 or more"]


def test_other_opens(screen, stored):
    screen.open(
        stored("town,k\n" + "".join(f"t{i},x\n" * 3 for i in range(40))), axes=("town", "k")
    )
    assert "Other holds 21 small categories of town" in screen.text("#ribbon-notes")
    screen.pick("town", "Other (the rest)")
    screen.click("Open Other")
    assert len(screen.chart["town"]) == 40


def test_undo_redo_reload_and_another_user(screen):
    screen.open("titanic", **TITANIC).filter("Sex", "Female")
    screen.click("Remove the axis Survived")
    picture = screen.chart
    screen.click("Undo")
    screen.click("Undo")
    assert (len(screen.chart), screen.text("#row-count")) == (3, "2,201 of 2,201 rows")
    assert screen.one("#undo").props["disabled"]
    screen.click("Redo")
    screen.click("Redo")
    for reader in (screen, Screen(screen.address)):
        reader.go(screen.link)
        assert (reader.chart, reader.text("#row-count")) == (picture, "470 of 2,201 rows")


def test_each_chart_is_shown_as_a_table(screen):
    screen.open("titanic", axes=("Class", "Sex"), colour="Class")
    screen.click("Show the ribbons as a table")
    assert screen.one("modal tr", "Class: Crew, Sex: Male").cells[1:] == ["862", "39.2%"]
    screen.click("Class: Crew, Sex: Male")
    assert screen.text("#selection-panel strong") == "Class is Crew and Sex is Male"
    screen.click("Show the heatmap as a table")
    assert screen.all("modal tbody tr")[0].cells == ["Sex and Survived", "0.142"]
    screen.click("Close")
    screen.click("Clear the selection")
    screen.click("Show the histograms as a table")
    assert screen.texts("modal tbody td")[:3] == ["Class: First", "55.4%", "78.6%"]


@pytest.mark.slow
def test_two_users_do_not_affect_each_other(site):
    one, two = (Screen(site[1]).open("titanic", **TITANIC) for _ in range(2))
    one.filter("Sex", "Female")
    two.pick("Class", "First", "Second")
    two.type("New name", "Upper")
    one.click("Remove the axis Survived")
    assert (one.text("#row-count"), one.chart["Class"][0]) == ("470 of 2,201 rows", "First")
    assert (two.text("#row-count"), two.chart["Class"][0]) == ("2,201 of 2,201 rows", "Upper")
    assert len(two.chart) == 3
