"""What is checked before the first request, so that a wrong setting names itself."""

import logging
import os
import threading
from collections.abc import Iterator
from dataclasses import fields
from difflib import get_close_matches

from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import Misconfigured, Unavailable
from dashboard.server.access import Access
from dashboard.settings import Settings, variable

_MIN_SIMILARITY = 0.85
"""A variable whose name is this close to a setting's is taken for a typo."""

_log = logging.getLogger(__name__)


def check_start(workspace: Workspace, access: Access) -> None:
    """Raises what waiting won't mend. An outage or a full disk is only logged."""
    for text in mistyped_settings():
        _log.warning("%s", text)
    if access.way == "oidc":
        threading.Thread(target=_check_provider, args=[access], daemon=True).start()
    try:
        workspace.check()
        hidden = sum(not item.sharing.is_open for item in workspace.catalogue.all())
    except Misconfigured:
        raise
    except Unavailable as error:
        _log.error("%s", error)
        return
    if hidden and access.way not in ("oidc", "proxy"):
        _log.warning("Users have no names here, so they see the %d private datasets too.", hidden)


def mistyped_settings() -> Iterator[str]:
    known = [variable(setting.name) for kind in (Settings, Access) for setting in fields(kind)]
    for name in sorted(os.environ.keys() - {*known}):
        if name.startswith("PARSETS_") and (
            close := get_close_matches(name, known, 1, _MIN_SIMILARITY)
        ):
            yield f"{name} is no setting. Did you mean {close[0]}?"


def _check_provider(access: Access) -> None:
    """Warn if the provider doesn't answer. It may only be down, so requests don't wait for this."""
    # Loaded on demand: only sign-on needs an HTTP client.
    from dashboard.server.discovery import discover

    try:
        discover(access)
    except Unavailable as error:
        _log.error("%s", error)
