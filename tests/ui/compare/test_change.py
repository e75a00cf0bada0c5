"""What changed, and why."""


def click_period(screen, index):
    """A point of the trend has its gesture as its custom data."""
    [points] = (trace for trace in screen.figure("trend")["data"] if "customdata" in trace)
    screen.act(points["customdata"][index])


def test_clicks_on_the_trend_choose_the_periods(screen):
    late = {"dimension": "Late", "keys": ["Yes"]}
    screen.open("deliveries", tab="compare", question="change", outcome=late)
    click_period(screen, 14)
    assert "in Feb 2025 to 17.8% in Mar 2025" in screen.text("#why-said")
    assert "mix of Product" in screen.text("#why-said")
    click_period(screen, 2)
    assert "in Mar 2024 to 17.8% in Mar 2025" in screen.text("#why-said")
    screen.select("After", "Last 3 months")
    screen.select("Before", "the same period a year before")
    assert "(13 Sep 2024 to 12 Dec 2024)" in screen.text("#why-said")
    screen.open_filter("Ordered")
    screen.select("Rolling dates", "This year so far")
    assert "in this year so far (1 Jan 2025" in screen.one(".slicer", "Ordered").text


def test_table_without_a_date_offers_two_segments(screen):
    survived = {"dimension": "Survived", "keys": ["Yes"]}
    screen.open("titanic", tab="compare", question="change", axes=["Class"], outcome=survived)
    assert "needs a date, a year or a survey wave" in screen.text("#trend-notes")
    screen.click("Compare two segments instead")
    screen.select("To", "Crew")
    assert "62.5% for First, and 24.0% for Crew" in screen.text("#why-said")
