"""The file that the Add data dialog is about. The dialog's files share its panel."""

from dashboard.model.rights import Rights
from dashboard.store.uploads import Upload
from dashboard.ui.page import Page, Part
from dashboard.ui.panel import Panel
from dashboard.ui.sharing import Audience


class Adding(Part):
    upload: str | None = None
    name: str = ""
    replaces: str | None = None
    over: str = ""
    """The version that it replaces."""
    audience: Audience = "owner"
    named: str = ""
    first_column: int = 0
    search: str = ""
    relabelling: str | None = None


PANEL = Panel("adding", lambda page: page.focus.of(Adding), guard=Rights.check_edits_data)


def upload_of(page: Page) -> Upload:
    return page.workspace.uploads.get(page.focus.of(Adding).upload or "")
