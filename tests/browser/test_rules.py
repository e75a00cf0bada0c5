"""An owner sets up one board for three managers, and each reads their own region on it."""

import pytest

from dashboard.analysis.workspace import Workspace
from tests.browser.test_for_everyone import AXE, violations
from tests.support.restricting import OWNER, staff
from tests.support.servers import serving
from tests.support.storing import add, as_user
from tests.support.walking import ACCESS

MANAGERS = {"ann@corp.example": "North", "bob@corp.example": "South", "cy@corp.example": "West"}


@pytest.mark.slow
def test_board_for_three_regional_managers_takes_under_ten_gestures(visit, settings):
    table, workspace = staff().drop(columns="Month"), Workspace(settings)
    id = add(as_user(workspace, OWNER), "Staff", table.to_csv(index=False))
    pasted = "\n".join(f"{who}\tRegion\t{region}" for who, region in MANAGERS.items())
    with serving(workspace, ACCESS) as address:
        owner = visit(address, extra_http_headers={"X-User": OWNER}).open(id, axes=["Team"])
        with owner.briefly():
            owner.click("About this dataset")
            owner.click("Limit rows, columns or small groups…")
            owner.page.get_by_role("textbox", name="Rules to paste").fill(pasted)
            owner.click("Use the pasted rules")
            owner.click("Share it with them")
            owner.page.evaluate(AXE)
            assert violations(owner) == []
            owner.click("Close")
            owner.click("About this dataset")
            owner.click("Make a board")
        sizes = table["Region"].value_counts()
        assert "600" in owner.texts(".value")
        for who, region in MANAGERS.items():
            manager = visit(address, extra_http_headers={"X-User": who})
            manager.go(owner.page.url)
            assert str(sizes[region]) in manager.texts(".value")
            assert [other for other in sizes.index if other in manager.text("body")] in (
                [],
                [region],
            )
            manager.leave()
        owner.leave()
