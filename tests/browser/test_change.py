"""What changed, in the browser."""

import io

import openpyxl
import pytest


@pytest.mark.slow
def test_from_the_sample_to_the_cause_of_its_jump_and_on_to_its_rows(user):
    user.open().choose("dataset", "Late deliveries (synthetic)")
    with user.briefly(fewer_than=5):
        user.click("Compare")
        user.click("What changed")
        assert "Unusual: Mar 2025 and Nov 2025" in user.text("#trend-notes")
        assert "88% of the rise came from Carrier: Swiftline" in user.text("#why-said")
        user.click_point("waterfall", 0.14, 2)
    assert "came from Region: North" in user.text("#why-said")
    book = openpyxl.load_workbook(io.BytesIO(user.export("What changed,").path().read_bytes()))
    assert [cell.value for cell in book["Parts"][2]][:2] == ["Region", "North"]
    user.click("Records", within="#why-categories tr:has-text('North')")
    assert user.text("#records-head h2") == "62 records"
