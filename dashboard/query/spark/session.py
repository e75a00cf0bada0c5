"""Connects to Spark, reads a table's columns as plain values, and puts its failures in words."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dashboard.model.errors import Unavailable, UserError
from dashboard.model.schema import Kind, Remote
from dashboard.settings import resolved_url

CHANGED_MARK = "PARSETS_TABLE_CHANGED"
CHANGED = (
    "The table on Spark has changed since it was last examined. "
    "An administrator must run “parsets refresh” on this dataset."
)
_SETTINGS = {
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.ansi.enabled": "true",
    # Otherwise ${…} in a label would be replaced by a setting's value.
    "spark.sql.variable.substitute": "false",
    # Otherwise the rows' numbers would depend on how many executors are up.
    "spark.sql.files.minPartitionNum": "16",
}
_NUMBERS = ("tinyint", "smallint", "int", "bigint", "float", "double", "decimal")
_TEXTS = ("string", "varchar", "char", "boolean")


class SessionEnded(Unavailable):
    """It was idle for too long, or the server has restarted."""


def connect(remote: Remote) -> Any:
    """A session of its own, in which the table is `parsets_source`, with columns r0, r1, …"""
    try:
        with warnings.catch_warnings(action="ignore"):
            from pyspark.logger import PySparkLogger
            from pyspark.sql.connect.client.retries import DefaultPolicy
            from pyspark.sql.connect.session import SparkSession
    except ImportError as error:
        raise UserError("Spark needs an extra: pip install 'parsets-dashboard[spark]'") from error
    # It would log the SQL of a failed query, with the labels in it.
    for name in ("SQLQueryContextLogger", "DataFrameQueryContextLogger"):
        PySparkLogger.getLogger(name).disabled = True
    with in_words(remote):
        session = SparkSession(resolved_url(remote.url))
        # By default it retries for over ten minutes.
        session.client.set_retry_policies([DefaultPolicy(max_retries=2)])
        if (version := session.version).partition(".")[0] in ("2", "3"):
            raise UserError(f"This is Spark {version}, and the dashboard needs 4.0 or later.")
        for name, value in _SETTINGS.items():
            session.conf.set(name, value)
    return session


def open_table(session: Any, remote: Remote) -> tuple[tuple[str, str], ...]:
    """Gives the names and types of the columns."""
    table = session.read.table(remote.table)
    columns = tuple((name, kind) for name, kind in table.dtypes)
    # By position, so that no name needs quoting, and names that differ in case stay apart.
    table.toDF(*(f"r{i}" for i in range(len(columns)))).createOrReplaceTempView("parsets_source")
    return columns


def kind_of(spark_type: str) -> Kind | None:
    base = spark_type.replace("(", " ").split()[0]
    if base in ("date", "timestamp", "timestamp_ntz"):
        return "date"
    return "number" if base in _NUMBERS else "text" if base in _TEXTS else None


def value(index: int, kind: Kind) -> str:
    """A source column as a number, a date or text. NaN, infinity and blank text are missing."""
    if kind == "number":
        number = f"CAST(r{index} AS DOUBLE)"
        return f"CASE WHEN abs({number}) < double('inf') THEN {number} + 0D END"
    if kind == "date":
        return f"CAST(r{index} AS TIMESTAMP_NTZ)"
    return f"nullif(trim(CAST(r{index} AS STRING) COLLATE UTF8_BINARY), '')"


@contextmanager
def in_words(remote: Remote) -> Iterator[None]:
    """Spark's own messages can quote data and addresses, so only their class is passed on."""
    import grpc
    from pyspark.errors import PySparkException

    try:
        yield
    except (PySparkException, grpc.RpcError) as error:
        condition = getattr(error, "getCondition", str)() or type(error).__name__
        if CHANGED_MARK in str(error) or "FILE_NOT_EXIST" in condition:
            raise UserError(CHANGED) from error
        if condition in (
            "TABLE_OR_VIEW_NOT_FOUND",
            "PATH_NOT_FOUND",
            "PARSE_SYNTAX_ERROR",
            "INVALID_IDENTIFIER",
        ):
            raise UserError(
                f"Spark has no table “{remote.table}”. Name it as catalog.schema.table."
            ) from error
        if "INVALID_CONNECT_URL" in condition:
            raise UserError("Spark's address must look like sc://host:15002.") from error
        if (
            "INVALID_HANDLE" in condition
            or "[INVALID_HANDLE" in str(error)
            or "NO_ACTIVE_SESSION" in condition
        ):
            raise SessionEnded("Spark has ended the session. Try again.") from error
        if "UNAVAILABLE" in str(error) or condition.startswith(("RETRIES", "Retries")):
            raise Unavailable(
                "Spark can't be reached. Check that its Connect server is running."
            ) from error
        raise UserError(f"Spark failed with {condition}. Its own log has the details.") from error
