"""Gives the room of deleted chunks back to the disk, which PostgreSQL doesn't do by itself."""

import logging

import psycopg

from dashboard.store.postgres.connections import Connection

_MAX_WASTE = 0.1
"""The share of a table's size that may be empty. So much is left for later chunks to fill."""
_MAX_REWRITTEN_BYTES = 100_000_000
"""Rewriting takes as much room again, twice with its log, and holds up readers meanwhile."""
_LOCK_SECONDS = 1
_REWRITE_SECONDS = 3
"""Whoever reads a chunk meanwhile waits, and gives up after four seconds."""

_log = logging.getLogger(__name__)


def give_room_back(db: Connection) -> None:
    """Do what can be done in a few seconds. The deletion stands, whatever becomes of this."""
    for table in ("chunks", "scratch"):
        try:
            # This frees the room for later chunks, and needs none itself.
            db.run(f"VACUUM (SKIP_LOCKED) {{{table}}}")
            if _is_worth_rewriting(db, table):
                _rewrite(db, table)
        except psycopg.Error as error:
            cause = type(error).__name__
            _log.warning("The database keeps the freed room for later datasets: %s", cause)


def _is_worth_rewriting(db: Connection, table: str) -> bool:
    [(used, taken)] = db.run(
        f"""SELECT coalesce(sum(octet_length(bytes)), 0), pg_total_relation_size('{{{table}}}')
            FROM {{{table}}}"""
    )
    return bool(used <= _MAX_REWRITTEN_BYTES and 1 - used / taken > _MAX_WASTE)


def _rewrite(db: Connection, table: str) -> None:
    """CLUSTER does what VACUUM FULL does, and can have its time limits even behind a pooler."""
    with db.transaction():
        db.run(f"SET LOCAL lock_timeout = '{_LOCK_SECONDS}s'")
        db.run(f"SET LOCAL statement_timeout = '{_REWRITE_SECONDS}s'")
        db.run(f"CLUSTER {{{table}}} USING {{{table}}}_pkey")
