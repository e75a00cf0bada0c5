"""Boards as their readers and authors get them: by pointer, finger and keyboard, and on paper."""

import runpy

import numpy as np
import pytest

from tests.browser.test_for_everyone import AXE, violations
from tests.browser.test_legibility import faults
from tests.browser.typist import Typist
from tests.support.boards import board_link

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True}
CONTROLS_IN_SIGHT = """() => [...document.querySelectorAll("a, button, input, select, summary")]
    .filter((control) => control.checkVisibility({visibilityProperty: true})
        && control.getBoundingClientRect().top < innerHeight).length"""


def open_board(user, site, dataset, **more):
    user.go(f"{user.address}?v={board_link(site[0], dataset, **more)}")
    return user


def bottom_of(user, selector):
    box = user.page.locator(selector).first.bounding_box()
    return box["y"] + box["height"]


def spot_on_first_axis(user):
    """Scroll to the ribbons, and give a point in the first category of their first axis."""
    plot = user.page.locator("[data-kind=ribbons] .js-plotly-plot")
    plot.evaluate("(plot) => plot.scrollIntoView({block: 'center', behavior: 'instant'})")
    meta, box = plot.evaluate("(plot) => plot.layout.meta"), plot.bounding_box()
    start, length = meta["bars"][0][0]
    depth, along = meta["positions"][0], start + length / 2
    x, y = (along, depth) if meta["down"] else (depth, along)
    return box["x"] + x, box["y"] + y


def test_reader_filters_by_a_ribbon_and_a_bar_explores_a_tile_and_comes_back(user, site):
    open_board(user, site, "titanic", name="Who survived")
    assert user.page.title() == "Who survived · Parsets"
    assert not user.page.locator("#sidebar").is_visible()
    user.page.mouse.click(*spot_on_first_axis(user))
    user.wait()
    assert user.texts(".value") == ["0.0%", "1,490"]
    user.page.go_back()
    user.wait()

    bar = user.page.locator("[data-kind=histograms] .point path").last
    bar.scroll_into_view_if_needed()
    bar.hover(force=True)
    user.page.locator(".hovertext").first.wait_for()
    bar.click(force=True)
    user.page.locator(".slicer.chip").wait_for()
    user.wait()
    assert user.texts(".value") == ["73.2%", "470"]
    user.click("Explore this", "[data-kind=drivers]")
    assert user.page.locator("#sidebar").is_visible()
    assert user.text("#drivers-title") == "Survived rate is 73.2%, over 470 rows"
    user.page.go_back()
    user.wait()
    assert user.texts(".value") == ["73.2%", "470"]
    user.page.wait_for_function("() => scrollY > 0")
    user.click("Home")
    assert (user.page.title(), user.page.url) == ("Home · Parsets", user.address)


@pytest.mark.slow
def test_phone_has_the_filters_in_a_sheet_and_a_tap_in_the_place_of_hover(visit, site):
    user = open_board(visit(**PHONE), site, "titanic")
    user.page.evaluate(f"() => {{ {AXE} }}")
    assert not user.page.locator(".slicer").first.is_visible()
    user.click("Filters")
    user.open_filter("Class")
    assert violations(user) == []
    user.listed("First").tap()
    user.wait()
    user.click("Show the board")
    assert (
        user.texts(".value") == ["62.5%", "325"]
        and user.text("#filters-in-use") == "Class is First"
    )

    user.page.touchscreen.tap(*spot_on_first_axis(user))
    assert user.texts("#tapped > :is(strong, span)") == ["Survived: No", "122 rows, 37.5% of all"]
    user.click("Keep only these")
    assert user.text("#sheet-toggle") == "Filters (2)"
    user.click("Home")
    assert violations(user) == [] and user.page.evaluate("document.body.scrollWidth") <= 390


@pytest.mark.slow
def test_author_changes_a_board_by_keyboard_alone(visit, site):
    user = open_board(visit(kind=Typist), site, "titanic")
    user.page.evaluate(f"() => {{ {AXE} }}")
    user.click("Edit")
    assert violations(user) == []
    user.type("Title of The ribbons", "Flows")
    user.click("Half", "[data-kind=ribbons]")
    user.click("Move Flows earlier")
    # The keyboard stays on the button, wherever its tile goes.
    user.page.keyboard.press("Enter")
    user.wait()
    user.click("Remove What stands out")
    user.click("Done")
    assert user.texts(".tile h2")[:3] == ["Survived rate", "Flows", "Number of rows"]


@pytest.mark.slow
def test_board_prints_without_controls_in_dark_ink_and_its_page_opens_offline(user, site, tmp_path):
    user.page.emulate_media(color_scheme="dark")
    open_board(user, site, "deliveries").filter("Region", "North")
    user.export("Page that opens offline").save_as(file := tmp_path / "board.html")
    user.page.emulate_media(media="print")
    assert user.page.evaluate(CONTROLS_IN_SIGHT) == 0
    assert user.text("#filters-in-use") == "Region is North"
    assert user.page.evaluate("getComputedStyle(document.body).color") == "rgb(31, 41, 51)"
    assert user.page.locator("#tiles-panel").bounding_box()["width"] <= 961
    user.page.emulate_media(media="screen")
    numbers = user.texts(".value")
    user.page.goto(file.as_uri())
    assert user.texts(".value") == numbers and user.page.locator(".js-plotly-plot").count() == 5


@pytest.fixture
def dataset(request, stored):
    if "." not in request.param:
        return request.param
    file = request.getfixturevalue("shared") / request.param
    if file.suffix == ".py":
        lines = runpy.run_path(str(file))["order_lines"](np.random.default_rng(1))
        return stored(lines.to_csv(index=False))
    return stored(file.read_bytes())


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize(
    "dataset",
    ["churn", "deliveries", "wild/surveymonkey-starwars.csv", "business.py"],
    indirect=True,
)
def test_proposed_board_is_calm_and_legible_at_three_widths(user, site, dataset, scheme):
    user.page.emulate_media(color_scheme=scheme)
    open_board(user, site, dataset).page.evaluate(f"() => {{ {AXE} }}")
    assert user.page.locator(".tile .warning").count() == 0
    assert 10 < user.page.evaluate(CONTROLS_IN_SIGHT) <= 20
    for width, height in ((1440, 900), (768, 1024), (390, 844)):
        user.page.set_viewport_size({"width": width, "height": height})
        user.page.wait_for_function(
            """() => parseFloat(document.getElementById("tiles-panel").style
                .getPropertyValue("--board-width")) < document.body.clientWidth"""
        )
        user.wait()
        assert (faults(user), violations(user)) == ([], [])
        assert user.page.evaluate("document.documentElement.scrollWidth") <= width
    assert bottom_of(user, ".value") < bottom_of(user, ".conclusions p") <= 844
