"""The page as it first loads. It comes first, so that the other tests find it loaded."""


def test_first_screen_is_an_answer_without_scrolling(user):
    user.open()
    assert list(user.chart)[:2] == ["Churn", "Contract"]
    assert user.text("#row-count") == "7,043 of 7,043 rows"
    assert user.texts("#legend .swatch") == ["No", "Yes"]
    assert "Contract" in user.texts("#heatmap .textpoint text")
    assert user.bars()[3] == ("Month-to-month", "+33.5 points")
    assert user.page.evaluate("document.documentElement.scrollHeight") <= 900
    assert user.page.locator(".modebar-btn").count() == 0
    assert user.page.locator("#undo").is_disabled()
