"""What differs between the databases' drivers, and their values as cells."""

import json
from collections.abc import Collection
from datetime import time, timedelta
from decimal import Decimal
from importlib.util import find_spec
from typing import Any

import sqlalchemy as sa

from dashboard.ingest.cells import cell_text
from dashboard.ingest.staging import Declared

_MYSQL_BIT = 16
_MYSQL_SET_FLAG = 2048


def with_driver(url: sa.URL) -> sa.URL:
    """SQLAlchemy's own choice for MySQL needs a compiler to install, and PyMySQL doesn't."""
    if url.drivername in ("mysql", "mariadb") and not find_spec("MySQLdb"):
        return url.set(drivername=f"{url.drivername}+pymysql")
    return url


def prepare(connection: sa.Connection) -> None:
    """psycopg refuses the date `infinity`. As text, it is one more spelling of a missing date."""
    if connection.dialect.driver == "psycopg":
        from psycopg.types.string import TextLoader

        connection.exec_driver_sql("SET LOCAL DateStyle = ISO")
        driver: Any = connection.connection.driver_connection
        for name in ("date", "timestamp", "timestamptz"):
            driver.adapters.register_loader(name, TextLoader)


class Column:
    """Turns one column's values into cells, and learns its type from them."""

    def __init__(self, description: Any, flags: int, dialect: str) -> None:
        self._kinds: set[type] = set()
        mysql = dialect in ("mysql", "mariadb")
        self._bits = mysql and description[1] == _MYSQL_BIT
        self._set = mysql and bool(flags & _MYSQL_SET_FLAG)

    @classmethod
    def all_of(cls, result: Any, dialect: str) -> list["Column"]:
        cursor = result.cursor
        # Neither driver for MySQL has the flags in the usual description.
        fields = getattr(getattr(cursor, "_result", None), "fields", None)
        flags = [f.flags for f in fields] if fields else getattr(cursor, "description_flags", None)
        described = cursor.description or [(name, None) for name in result.keys()]  # noqa: SIM118
        pairs = zip(described, flags or [0] * len(described), strict=True)
        return [cls(description, flag, dialect) for description, flag in pairs]

    def cell(self, value: object) -> str:
        if self._set and isinstance(value, str):
            value = list(filter(None, value.split(",")))
        elif self._bits and isinstance(value, bytes):
            value = int.from_bytes(value)
        self._kinds.add(type(value))
        return _text(value)

    @property
    def typed(self) -> bool:
        return bool(self._kinds & {float, Decimal})

    @property
    def declared(self) -> Declared | None:
        kinds: dict[Declared, Collection[type]] = {
            "text": (str, bytes, memoryview),
            "number": (int, float, Decimal),
            "list": (list, set),
            "duration": (timedelta,),
            "time": (time,),
        }
        value_types = self._kinds - {type(None)}
        return next(
            (name for name, types in kinds.items() if value_types and value_types <= set(types)),
            None,
        )


def _text(value: object) -> str:
    match value:
        case str():
            return value
        case Decimal():
            return format(value.normalize(), "f") if value.is_finite() else str(value)
        case bytes() | memoryview():
            text = bytes(value).rstrip(b"\0").decode("utf-8", "replace")
            return text if text.isprintable() and "\ufffd" not in text else value.hex()
        case list() | set():
            return json.dumps(
                [_text(part) for part in value if part is not None], ensure_ascii=False
            )
        case dict():
            return json.dumps(value, ensure_ascii=False, default=str)
    return cell_text(value)
