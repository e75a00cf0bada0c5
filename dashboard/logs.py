"""The log, which goes to standard output and holds no cell values or secrets."""

import json
import logging
import logging.config
import re
import traceback
from typing import Any

from dashboard.model.rights import Rights

_audit = logging.getLogger("dashboard.audit")


class Discreet(logging.Formatter):
    """Leaves out exceptions' messages and addresses' queries, either of which can quote data."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        line = super().formatMessage(record)
        return line if record.name == _audit.name else re.sub(r"\?\S+", "?…", line)

    def format(self, record: logging.LogRecord) -> str:
        # Another handler may have left the whole text here.
        record.exc_text = None
        return super().format(record)

    def formatException(self, ei: Any) -> str:
        kind, _, trace = ei
        return "".join(traceback.format_tb(trace)) + getattr(kind, "__name__", "")


def configuration(level: str) -> dict[str, Any]:
    line = "%(asctime)s %(levelname)s [%(process)d] %(message)s"
    out = {"class": "logging.StreamHandler", "formatter": "discreet", "stream": "ext://sys.stdout"}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"discreet": {"()": Discreet, "fmt": line}},
        "handlers": {"out": out},
        "root": {"level": "WARNING", "handlers": ["out"]},
        "loggers": {
            "dashboard": {"level": level},
            "dashboard.audit": {"level": "INFO"},
            "gunicorn.error": {"level": "INFO", "handlers": [], "propagate": True},
            "gunicorn.access": {"level": "WARNING", "handlers": [], "propagate": False},
            "werkzeug": {"level": "WARNING"},
        },
    }


def start(level: str = "WARNING") -> None:
    """At INFO, each request gets a line."""
    logging.config.dictConfig(configuration(level))


def audit(rights: Rights, act: str, **what: object) -> None:
    """Who did it, as JSON, in which no name can pass for a line of its own."""
    user, viewing_as = (rights.real or rights).name, rights.preview and rights.preview.who
    facts: dict[str, object]
    facts = {"user": user or None, "from": rights.address or None, "as": viewing_as, "act": act}
    facts |= what
    _audit.info("audit %s", json.dumps({k: v for k, v in facts.items() if v is not None}))
