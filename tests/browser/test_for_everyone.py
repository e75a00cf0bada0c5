"""Accessibility, themes, small screens and awkward tables."""

from pathlib import Path

import axe_playwright_python
import pytest

from tests.support.examples import long_table

TABS = ("Explore", "Compare", "Tables", "Dimensions", "Profiles", "Records")
AXE = (Path(axe_playwright_python.__file__).parent / "axe.min.js").read_text()
LONG = "とても長い質問 " + "word " * 38 + "end"
AWKWARD = f"{LONG},地域,Same,Amount\n" + "".join(
    f"{'x' * 200 if n % 3 else LONG},{'東京' if n % 2 else '大阪'},only,{n}.5\n" for n in range(60)
)


def violations(user):
    options = {"resultTypes": ["violations"]}
    found = user.page.evaluate("(options) => axe.run(options)", options)["violations"]
    grave = (rule for rule in found if rule["impact"] in ("serious", "critical"))
    return [(rule["id"], node["html"][:200]) for rule in grave for node in rule["nodes"][:3]]


def check(user, *names):
    """Clicks each in turn, and lists what axe finds after each."""
    user.page.evaluate(f"() => {{ {AXE} }}")
    found = []
    for name in names:
        user.click(*([name] if isinstance(name, str) else name))
        found += [(name, *violation) for violation in violations(user)]
    return found


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_serious_on_any_tab_or_dialog(user, scheme, stored, tmp_path, site):
    close, tabs = ("Close", ".modal"), [(tab, "nav") for tab in TABS[::-1]]
    user.page.emulate_media(color_scheme=scheme)
    user.open().filter("Gender", "Male")
    found = check(user, *tabs, "Merge and sort", "Arrange", "My dimensions", "New dimension")
    for dialog in ("Show the ribbons as a table", "Save", "Weight to targets…"):
        found += check(user, dialog, close)
    found += check(user, ("Compare", "nav"), "What drives an outcome")
    found += check(user.open("deliveries", tab="compare"), "What changed", "Export")
    site[0].catalogue.delete(stored("a,b\nx,y\n"))
    user.choose("dataset", "Deleted and replaced…")
    found += violations(user)
    user.open(stored(long := long_table().to_csv(index=False)), axes=["Plan"])
    found += check(user, "About this dataset", "Add a column…")
    user.page.get_by_label("Or type a formula").fill("1 + [Nothing]")
    user.page.locator("#formula-trial mark").wait_for()
    found += violations(user) + check(user, close, "Look up columns…", close, "Add data")
    (file := tmp_path / "plans.csv").write_text(f"Plans\n\n{long}")
    user.upload("Drop a file here", file)
    assert found + violations(user) + check(user, "One row for each “Customer”") == []


@pytest.mark.slow
def test_charts_follow_the_systems_theme(user):
    def inks():
        return {user.figure(chart, "layout.font.color") for chart in ("ribbons", "heatmap")}

    assert user.show("titanic", axes=("Class", "Sex")) and inks() == {"#1f2933"}
    user.page.emulate_media(color_scheme="dark")
    user.page.locator("html[data-bs-theme=dark]").wait_for()
    user.wait()
    assert inks() == {"#e4e9ee"}
    user.page.emulate_media(color_scheme="light")
    user.page.locator("html[data-bs-theme=light]").wait_for()
    user.wait()
    assert inks() == {"#1f2933"}


@pytest.mark.slow
def test_keyboard_reaches_a_ribbon_through_its_table(user):
    def tab_to_and_press(text):
        for _ in range(80):
            user.page.keyboard.press("Tab")
            if (
                user.page.evaluate(
                    "document.activeElement.ariaLabel ?? document.activeElement.textContent"
                )
                == text
            ):
                user.page.keyboard.press("Enter")
                return user.wait()
        return pytest.fail(f"Tab never reaches {text}")

    user.open("titanic", axes=("Class", "Sex"), colour="Class")
    tab_to_and_press("Titanic")
    assert user.page.locator(".dash-dropdown-content").is_visible()
    user.page.keyboard.press("Escape")
    tab_to_and_press("Show the ribbons as a table")
    assert user.texts(".modal tr:has-text('Class: Crew, Sex: Male') td") == ["862", "39.2%"]
    tab_to_and_press("Class: Crew, Sex: Male")
    assert user.text("#selection-panel strong") == "Class is Crew and Sex is Male"
    user.click("Show the heatmap as a table")
    assert user.texts(".modal tbody tr:first-child > *") == ["Sex and Survived", "0.142"]
    user.click("Close")
    user.click("Clear the selection")
    user.click("Show the histograms as a table")
    assert user.texts(".modal tbody tr:first-child td")[:3] == ["Class: First", "55.4%", "78.6%"]


@pytest.mark.parametrize(("width", "touch"), [(1280, False), (820, True), (390, False)])
@pytest.mark.slow
def test_awkward_table_never_scrolls_sideways(visit, stored, width, touch):
    user = visit(viewport={"width": width, "height": 720}, has_touch=touch)
    user.open(stored(AWKWARD), axes=(LONG, "地域", "Same"), colour=LONG)
    if touch:
        user.page.touchscreen.tap(*user.spot("地域", "東京"))
        user.wait()
        assert user.text("#selection-panel strong") == "地域 is 東京"
    for tab in TABS:
        user.click(tab, within="nav")
        assert user.page.evaluate("document.documentElement.scrollWidth") <= width, tab
        assert user.texts(".notice") == []


@pytest.mark.slow
def test_phone_has_the_sidebar_in_a_drawer_and_never_scrolls_sideways(visit):
    user = visit(viewport={"width": 390, "height": 844}, has_touch=True).open()
    sidebar = user.page.locator("#sidebar")
    assert not sidebar.is_visible()
    assert check(user, "Set up") == [] and sidebar.is_visible()
    user.choose("colour", "Contract")
    assert sidebar.is_visible()
    user.click("Back to the charts")
    assert not sidebar.is_visible()
    user.click("Set up")
    user.page.keyboard.press("Escape")
    assert not sidebar.is_visible()

    user.click("Compare", "nav")
    for question in ("What drives an outcome", "How segments differ"):
        assert check(user, question) == []
        assert user.page.evaluate("document.documentElement.scrollWidth") <= 390, question
