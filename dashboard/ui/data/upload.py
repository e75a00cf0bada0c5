"""The file that the Add data dialog is about. The dialog's files share its panel."""

from collections.abc import Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.options import Options
from dashboard.model.phrases import listed
from dashboard.model.rights import Rights
from dashboard.store.attempts import start_reading
from dashboard.store.uploads import Upload
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Panel
from dashboard.ui.sharing import Audience

_MAX_NAMED = 12
"""Enough for a year of monthly files."""


class Adding(PanelState):
    upload: str | None = None
    name: str = ""
    warning: str = ""
    """Says that other files were dropped with it, and are not read."""
    replaces: str | None = None
    over: str = ""
    """The version that it replaces."""
    source: str | None = None
    """The dataset that is being spread, in the place of a file."""
    audience: Audience = "owner"
    named: str = ""
    first_column: int = 0
    search: str = ""
    relabelling: str | None = None


PANEL = Panel("adding", lambda page: page.ui_state.of(Adding), guard=Rights.check_edits_data)


def only_first(file: str, unread: Sequence[str]) -> str:
    """The sentence that names the files which were dropped with `file`. Empty without any."""
    if not unread:
        return ""
    others = listed([quoted(name) for name in unread], limit=_MAX_NAMED)
    return (
        f"Only {quoted(file)} was read. {others} {'was' if len(unread) == 1 else 'were'} not, "
        "since files are added one at a time."
    )


def read_anew(page: Page, options: Options) -> UiState:
    upload = upload_of(page)
    source = page.ui_state.of(Adding).source
    if options != upload.order.options:
        stored = page.workspace.catalogue.open(source).path if source else None
        start_reading(upload, options, page.workspace.settings, stored)
    return page.ui_state


def upload_of(page: Page) -> Upload:
    return page.workspace.uploads.get(page.ui_state.of(Adding).upload or "")
