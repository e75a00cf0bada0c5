"""Shows one table from a Python session: inline in a notebook, and otherwise in the browser."""

import logging
import sys
import threading
import webbrowser
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from werkzeug.serving import make_server

from dashboard.analysis.opening import opening_view
from dashboard.analysis.workspace import Workspace
from dashboard.model.view import View
from dashboard.server.access import Access
from dashboard.server.app import create_app
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset

_NOTEBOOKS = ("http://localhost:*", "http://127.0.0.1:*")
_served: dict[Path, tuple[Workspace, str, object]] = {}


def show(dataset: Dataset, view: View, settings: Settings, keeper: object, height: int) -> str:
    """Show the table, and give its address.

    `keeper` holds the table's temporary folder, which is all that is written to.
    """
    if dataset.path not in _served:
        workspace = Workspace(replace(settings, data_dir=dataset.path.parent / "data"), [dataset])
        app = create_app(workspace, Access(read_only=True, frame_ancestors=_NOTEBOOKS))
        logging.getLogger("werkzeug").setLevel(logging.WARNING)
        server = make_server("127.0.0.1", 0, app, threaded=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        _served[dataset.path] = workspace, f"http://127.0.0.1:{server.port}/", keeper
    workspace, address, _ = _served[dataset.path]
    if view.filters or view.raked:
        selection = {"filters": view.filters, "raking": view.raking, "measure": view.measure}
        address += (
            f"?v={workspace.links.address(opening_view(workspace, dataset).but(**selection))}"
        )
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        frame = (
            f'<iframe src="{address}" title="Parsets" width="100%" height="{height:d}"></iframe>'
        )
        sys.modules["IPython.display"].display({"text/html": frame}, raw=True)
        return address
    goes_on = bool(shell or hasattr(sys, "ps1") or sys.flags.interactive)
    print(f"Open {address}" if goes_on else f"Open {address} (Ctrl+C stops it)", flush=True)
    with suppress(KeyboardInterrupt):
        webbrowser.open(address)
        # A script would end, and the server with it.
        while not goes_on:
            threading.Event().wait(1)
    return address
