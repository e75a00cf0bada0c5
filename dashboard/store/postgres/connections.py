"""Connections that never wait long, and their failures in words."""

import atexit
import logging
import math
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg_pool import ConnectionPool, PoolTimeout

from dashboard.model.errors import Misconfigured, Unavailable
from dashboard.store.database import Rows

_ANSWER_SECONDS = 4
_PAUSE_SECONDS = 2
"""After a failure, requests fail at once for so long, and don't queue up behind each other."""
_IDLE_SECONDS = 60
"""After so long a spare connection is closed, so that another instance or a command can have it."""
_CONNECTING = {"connect_timeout": 3, "tcp_user_timeout": 30_000, "application_name": "parsets"}
# Hosts add these for Prisma and for their poolers. libpq knows none of them.
_FOREIGN = re.compile(r"(?<=[?&])(pgbouncer|connection_limit|pool_timeout|supa)=[^&]*&?")
# A failure to connect has no SQLSTATE.
_CAUSES = {
    r'database ".*" does not exist|no such database': "it names a database that doesn't exist",
    r'authentication failed|role ".*" does not exist|no password': "its user or password is wrong",
    r"pg_hba\.conf": "the server doesn't let this user in from here, or only with sslmode=require",
    r"permission denied for database": "its user may not connect to that database",
    r"certificate": "the server's certificate isn't trusted. Name its CA in PGSSLROOTCERT",
    r"does not support SSL|invalid sslmode": "its sslmode doesn't suit the server",
}
_NO_RIGHTS = (
    "its user may not create or change tables. Run GRANT CREATE ON SCHEMA public TO that user"
)
_AT_ITS_LIMIT = r"too many (connections|clients)|connection slots are reserved|max_client_conn"
_DISK_FULL = "53100"
_STATES = {"42501": _NO_RIGHTS, "3F000": _NO_RIGHTS}

_log = logging.getLogger(__name__)


class Connection(psycopg.Connection):
    patience: float = _ANSWER_SECONDS
    """The seconds to wait for an answer. A frozen server stays connected, so only this ends it."""

    def wait(self, gen: Any, interval: float = 0.1, timeout: float | None = None) -> Any:
        try:
            return super().wait(gen, interval, timeout or self.patience)
        except psycopg.OperationalError as error:
            if not error.sqlstate:
                self.pgconn.finish()
            raise

    def run(self, sql: str, *values: object) -> Rows:
        """The tables get a prefix, since the database may be shared."""
        # No stored text has a NUL, and PostgreSQL can't be asked for one.
        bound = [v.replace("\0", "\ufffd") if isinstance(v, str) else v for v in values]
        cursor = self.execute(prefixed(sql), bound)
        return cursor.fetchall() if cursor.description else []


def prefixed(sql: str) -> str:
    return sql.replace("{", "parsets_").replace("}", "").replace("?", "%s")


class Connections:
    def __init__(self, url: str, pool_size: int) -> None:
        self._refusal: psycopg.Error | None = None
        self._failure = Unavailable()
        self._failed = -math.inf
        outer = self

        class Noting(Connection):
            """The pool says only that it has waited in vain, and not why."""

            @classmethod
            def connect(cls, *arguments: Any, **named: Any) -> Self:
                try:
                    made = super().connect(*arguments, **named)
                except psycopg.Error as error:
                    outer._refusal = error
                    raise
                outer._refusal = None
                return made

        # The pool would log the server's own words at each attempt.
        logging.getLogger("psycopg.pool").setLevel(logging.ERROR)
        self._pool = ConnectionPool[Connection](
            connection_class=Noting,
            # Prepared statements would fail behind a pooler such as PgBouncer.
            kwargs=_options(url) | {"autocommit": True, "prepare_threshold": None},
            min_size=0,
            max_size=pool_size,
            max_idle=_IDLE_SECONDS,
            timeout=_ANSWER_SECONDS,
            # Soon given up, so that the first request after an outage connects at once.
            reconnect_timeout=2,
            check=self._check,
            open=True,
        )
        atexit.register(self._pool.close, 0.5)

    @contextmanager
    def one(self, patience: float = _ANSWER_SECONDS) -> Iterator[Connection]:
        if time.monotonic() - self._failed < _PAUSE_SECONDS:
            raise type(self._failure)(str(self._failure))
        try:
            with self._pool.connection() as db:
                db.patience = patience
                yield db
        except psycopg.Error as error:
            refusal = self._refusal if isinstance(error, PoolTimeout) else None
            failure = _in_words(refusal or error)
            _log.warning("%s", failure)
            if not error.sqlstate:
                self._failure = failure
                self._failed = time.monotonic()
            raise failure from error

    def _check(self, db: Connection) -> None:
        try:
            db.patience = _ANSWER_SECONDS - 1
            db.execute("")
        except psycopg.Error:
            # After a restart all are dead, and finding that out one by one would time out.
            self._pool.drain()
            raise


def _options(url: str) -> dict[str, Any]:
    try:
        return _CONNECTING | conninfo_to_dict(_FOREIGN.sub("", url).rstrip("?&"))
    except psycopg.Error as error:
        # The rest of its message could quote the password.
        if unknown := re.search(r'invalid URI query parameter: "(\w+)"', str(error)):
            text = f"DATABASE_URL has an option that PostgreSQL doesn't know: {unknown[1]}."
            raise Misconfigured(text) from None
        raise Misconfigured("DATABASE_URL can't be read. Percent-encode signs in it.") from None


def _in_words(error: psycopg.Error) -> Unavailable:
    """Word a failure, and never in the server's own words, which can quote the data."""
    causes = (cause for sign, cause in _CAUSES.items() if re.search(sign, str(error)))
    cause = _STATES.get(error.sqlstate) if error.sqlstate else next(causes, None)
    if cause:
        return Misconfigured(f"DATABASE_URL can't be used: {cause}.")
    if not error.sqlstate and re.search(_AT_ITS_LIMIT, str(error)):
        return Unavailable(
            "The database (DATABASE_URL) is at its limit of connections. Try again in a moment. "
            "If it lasts, lower PARSETS_DATABASE_CONNECTIONS, or run fewer instances."
        )
    if error.sqlstate == _DISK_FULL:
        return Unavailable("The database (DATABASE_URL) is full. Erase a dataset for good.")
    cause = type(error).__name__ if error.sqlstate else "it can't be reached"
    return Unavailable(f"The database (DATABASE_URL) failed: {cause}. Try again in a moment.")
