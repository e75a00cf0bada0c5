from datetime import date, timedelta

import pytest

ORDERS = "Town,Amount,Day,Plan\n" + "".join(
    f"Town {n:04},{n},{date(2024, 1, 1) + timedelta(n)},{'AB'[n % 2]}\n" for n in range(700)
)


def ticks(user):
    return user.texts("#filter-ticks label")


def test_list_counts_under_the_other_filters_as_they_are_now(user):
    user.show("titanic", axes=("Class", "Survived")).open_filter("Sex")
    assert sorted(ticks(user)) == ["Female (470)", "Male (1,731)"]
    user.open_filter("Class")
    user.listed("Crew").click()
    user.page.locator('[data-slicer="Sex"]').click()
    user.listed("Female").wait_for()
    assert sorted(ticks(user)) == ["Female (23)", "Male (862)"]
    user.listed("Female").click()
    user.wait()
    assert sorted(ticks(user)) == ["Female (23)", "Male (862)"]


def test_click_on_a_filter_counts_while_the_bar_is_being_drawn(user):
    user.show("titanic", axes=("Class", "Survived")).page.evaluate(
        """() => {
            dash_clientside.set_props("add-filter", {value: null});
            document.querySelector("[data-slicer=Sex]").click();
        }"""
    )
    user.listed("Female").wait_for()
    assert sorted(ticks(user)) == ["Female (470)", "Male (1,731)"]


@pytest.mark.slow
def test_search_ranges_and_periods(user, stored):
    def rows():
        return int(user.text("#row-count").split()[0])

    def between(first, last):
        for label, text in (("From", first), ("To", last)):
            user.page.locator("#filter-head").get_by_label(label, exact=True).fill(text)
        user.click("Apply")
        return rows()

    user.open(stored(ORDERS), axes=("Plan",)).open_filter("Town")
    assert "Search to find any other" in user.text("#filter-foot")
    user.page.locator("#filter-search").fill("0699")
    user.listed("Town 0699").click()
    user.wait()
    assert rows() == 1
    user.click("Remove: Town is Town 0699")
    user.open_filter("Amount")
    assert [between(*ends) for ends in (("10", "19"), ("", "4"), ("690", ""))] == [10, 5, 10]
    assert between("ten", "") == 10 and "ten" in user.text("#notices")
    user.click("Clear")
    user.open_filter("Day")
    assert between("2024-02-01", "2024-02-29") == 29
    user.click("Clear")
    user.select("List by", "By year")
    user.listed("2024").click()
    user.wait()
    assert rows() == 366
