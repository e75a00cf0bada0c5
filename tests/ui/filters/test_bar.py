"""The row of filters."""

from dashboard.model.view import links


def slicers(screen):
    return [slicer.all(".name")[0].text for slicer in screen.all(".slicer")]


def test_filters_are_on_every_tab_and_the_link_keeps_the_set(screen):
    first = slicers(screen.open())
    assert 3 <= len(first) <= 5
    screen.click(f"Remove the filter on {first[0]}")
    screen.filter("Partner")
    assert links.decode(screen.link).slicers == (*first[1:], "Partner")
    screen.click("Records")
    screen.go(screen.link)
    assert slicers(screen) == [*first[1:], "Partner"]
    assert "Size by" in screen.text("aside") and "Axes" not in screen.text("aside")
