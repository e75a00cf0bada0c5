"""Streams a table or a query's result from a database, through SQLAlchemy."""

import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

import sqlalchemy as sa

from dashboard.ingest.formats import drivers
from dashboard.ingest.reading import Source
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.errors import UserError, suggestion

_BATCH_ROWS = 2000
_SECRET = re.compile(r"pass|pwd|secret|token|key|credential|odbc_connect", re.IGNORECASE)


def without_secrets(address: str) -> tuple[str, bool]:
    """The address as it may be stored, and whether that lacks anything."""
    url = _parsed(address)
    plain = sa.URL.create(
        url.drivername, url.username, None, url.host, url.port, url.database, url.query
    )
    # A list, since SQLAlchemy 2.1.0 reads it twice, and would keep the secrets of an iterator.
    secret_names = [name for name in url.query if _SECRET.search(name)]
    plain = plain.difference_update_query(secret_names)
    return plain.render_as_string(), plain != url


def stage_database(
    address: str, table: str, query: str, stage: Stage
) -> tuple[list[Heading], Source]:
    url = _parsed(address)
    if url.get_backend_name() == "sqlite" and not Path(url.database or "").is_file():
        raise UserError(f"There is no SQLite file “{url.database}”.")
    try:
        connection = sa.create_engine(drivers.with_driver(url), poolclass=sa.NullPool).connect()
    except (ImportError, sa.exc.NoSuchModuleError) as error:
        package = getattr(error, "name", None) or f"a SQLAlchemy dialect for {url.drivername}"
        raise UserError(
            f"The driver for “{url.drivername}” is missing. Install {package}."
        ) from None
    except (sa.exc.SQLAlchemyError, TypeError, ValueError) as error:
        raise UserError(
            f"Can't connect to the database: {_cause(error, url)}. "
            "Check that it is running, and the address and password."
        ) from None
    try:
        # Closing rolls back, so that a query changes nothing.
        with connection:
            drivers.prepare(connection)
            return _stage(_result(connection, table, query), connection.dialect.name, stage)
    except sa.exc.SQLAlchemyError as error:
        raise UserError(f"Reading from the database failed: {_cause(error, url)}.") from None


def _parsed(address: str) -> sa.URL:
    try:
        url = sa.make_url(re.sub(r"^postgres://", "postgresql://", address))
    except (sa.exc.ArgumentError, ValueError):
        url = None
    # An unescaped @ would put the end of a password into the host's name.
    if url is None or "@" in (url.host or ""):
        raise UserError(
            "The address must look like postgresql://user:password@host/name, "
            "with any signs in the password percent-encoded."
        )
    if url.get_backend_name() == "sqlite" and url.database:
        return url.set(database=str(Path(url.database).absolute()))
    return url


def _result(
    connection: sa.Connection, table: str, query: str
) -> sa.CursorResult[*tuple[object, ...]]:
    streaming = {"stream_results": True, "max_row_buffer": _BATCH_ROWS}
    if query:
        # As typed: a % or a colon in it marks no parameter.
        return connection.exec_driver_sql(
            query, execution_options=streaming | {"no_parameters": True}
        )
    inspector = sa.inspect(connection)
    schema, _, name = table.rpartition(".")
    if schema and inspector.has_table(table):
        schema = ""
        name = table
    if not inspector.has_table(name, schema or None):
        known = suggestion(name, inspector.get_table_names() + inspector.get_view_names())
        raise UserError(f"The database has no table “{table}”.{known}")
    everything = sa.select(sa.text("*")).select_from(sa.table(name, schema=schema or None))
    return connection.execute(everything, execution_options=streaming)


def _stage(
    result: sa.CursorResult[*tuple[object, ...]], dialect: str, stage: Stage
) -> tuple[list[Heading], Source]:
    names = list(result.keys())
    columns = drivers.Column.all_of(result, dialect)

    def rows() -> Iterator[list[str]]:
        for number, batch in enumerate(result.partitions(_BATCH_ROWS)):
            stage.progress(0.05, f"Reading row {number * _BATCH_ROWS + 1:,}")
            for row in batch:
                yield [column.cell(value) for column, value in zip(columns, row, strict=True)]

    stage.load_rows(rows(), len(names))
    if not stage.rows:
        raise UserError("The table or query has no rows.")
    pairs = zip(names, columns, strict=True)
    headings = [
        Heading(name, typed=column.typed, declared=column.declared) for name, column in pairs
    ]
    return headings, Source(format="Database")


def _cause(error: Exception, url: sa.URL) -> str:
    text = str(getattr(error, "orig", None) or error)
    secrets = [url.password, *(value for key, value in url.query.items() if _SECRET.search(key))]
    for secret in (str(value) for value in secrets if value):
        text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
    return (text.strip().splitlines() or [type(error).__name__])[0].rstrip(".")
