"""Settings for `gunicorn -c python:dashboard.gunicorn_settings`, which checks ours first."""

import os
import signal
import sys
from typing import Any

from dashboard.blas import use_one_blas_thread

# The imports below load numpy, which the workers then inherit.
use_one_blas_thread()

from dashboard import logs, memory  # noqa: E402
from dashboard.draining import DRAIN, GRACE_SECONDS  # noqa: E402
from dashboard.model.errors import UserError  # noqa: E402
from dashboard.model.phrases import counted  # noqa: E402
from dashboard.server.access import Access  # noqa: E402
from dashboard.settings import Settings  # noqa: E402

logconfig_dict = logs.configuration("INFO")
graceful_timeout = GRACE_SECONDS
timeout = 120
# Longer than a router keeps an idle connection, or a request can meet one that is closing.
keepalive = 125
control_socket_disable = True
# Sign-on proxies set large cookies.
limit_request_field_size = 65_536


def on_starting(arbiter: Any) -> None:
    try:
        settings = Settings.from_environment()
        access = Access.from_environment()
        for address in arbiter.cfg.address:
            # A Unix socket is there for a proxy.
            access.check_served_on(address[0] if isinstance(address, tuple) else "")
    except UserError as error:
        print("parsets:", error, flush=True)
        sys.exit(2)
    fitting = settings.workers(str(arbiter.num_workers))
    if settings.memory_mb:
        arbiter.log.info("%d MB of memory: %s", settings.memory_mb, counted(fitting, "worker"))
    if fitting < memory.workers(settings.memory_mb, str(arbiter.num_workers)):
        arbiter.log.info("PARSETS_DATABASE_CONNECTIONS allows %s", counted(fitting, "worker"))
    arbiter.num_workers = fitting
    # The workers share the memory and the connections out by it.
    os.environ["WEB_CONCURRENCY"] = str(fitting)


def post_worker_init(worker: Any) -> None:
    def drain(number: int, frame: Any) -> None:
        DRAIN.begin()
        worker.handle_exit(number, frame)

    signal.signal(signal.SIGTERM, drain)
    # As gunicorn has it, so that the signal disturbs no request.
    signal.siginterrupt(signal.SIGTERM, False)


def worker_exit(arbiter: Any, worker: Any) -> None:
    """Stop what runs in the background, now that the last request is answered."""
    # The arbiter calls this too, for a worker that has vanished.
    if worker.pid == os.getpid():
        DRAIN.finish()
