"""Looks at a database as the store would find it, and changes nothing in it."""

from dataclasses import dataclass

from dashboard.store.postgres.connections import Connections


@dataclass(frozen=True)
class DatabaseState:
    format: int
    """The catalogue's format, or 0 if it has no tables yet."""
    may_create: bool
    may_write: bool
    """Whether the user may read and change the tables that it has."""
    megabytes: float
    connection_limit: int
    """The lowest of the server's, the database's and the user's."""


def inspect_database(url: str) -> DatabaseState:
    with Connections(url, pool_size=1).one() as db:
        [(has_tables, is_replica, may_create, size)] = db.run(
            """SELECT to_regclass('{format}') IS NOT NULL,
                current_setting('transaction_read_only') = 'on',
                coalesce(has_schema_privilege(current_schema(), 'CREATE'), false),
                pg_database_size(current_database())"""
        )
        [(version,)] = db.run("SELECT version FROM {format}") if has_tables else [(0,)]
        [(may_write,)] = db.run(
            """SELECT coalesce(bool_and(has_table_privilege(oid, privilege)), true)
                FROM pg_class, unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE']) AS privilege
                WHERE relkind = 'r' AND starts_with(relname, '{}') AND pg_table_is_visible(oid)
                AND relname <> '{format}'"""
        )
        [(connection_limit,)] = db.run(
            """SELECT least(nullif(rolconnlimit, -1), nullif(datconnlimit, -1),
                    current_setting('max_connections')::INT
                    - current_setting('superuser_reserved_connections')::INT)
                FROM pg_roles, pg_database
                WHERE rolname = session_user AND datname = current_database()"""
        )
    is_writable = not is_replica
    return DatabaseState(
        version, may_create and is_writable, may_write and is_writable, size / 1e6, connection_limit
    )
