"""The application for a WSGI server: `dashboard.wsgi:app`."""

import gc
import sys

from dashboard import logs
from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import UserError
from dashboard.server.access import Access
from dashboard.server.app import create_app
from dashboard.server.starting import check_start
from dashboard.settings import Settings

logs.start("INFO")
try:
    _workspace = Workspace(Settings.from_environment())
    _access = Access.from_environment()
    app = create_app(_workspace, _access)
    check_start(_workspace, _access)
except UserError as error:
    print("parsets:", error, flush=True)
    # After this status, gunicorn ends, where it would otherwise start the worker again and again.
    sys.exit(4)
# Otherwise the collector walks through all that was imported, now and then, in mid-request.
gc.freeze()
