"""Where the lists of datasets, saved views and short links are kept, and the tables' files."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from dashboard.store.scratch import Scratch

Rows = list[tuple[Any, ...]]
Run = Callable[..., Rows]
"""Runs SQL with a value for each `?`. A table's name is in braces: `{views}`."""


class Database(ABC):
    tables: Path
    """The folder in which queries find the tables' files."""
    scratch: Scratch

    @abstractmethod
    def read(self, sql: str, *values: object) -> Rows: ...

    @abstractmethod
    def transaction(self, freeing: bool = False) -> AbstractContextManager[Run]:
        """One writer at a time. With `freeing` it removes things, which a full disk allows."""

    @abstractmethod
    def adding(self, table: Path, file: str) -> AbstractContextManager[Run]:
        """A transaction that moves `table` into `tables`. If it fails, the table stays."""

    @abstractmethod
    def fetch(self, file: str) -> bool:
        """Make sure that `file` is in `tables`, and say whether it exists."""

    @abstractmethod
    def sweep(self) -> None:
        """Remove what is no longer needed from `tables`."""

    def check(self) -> None:
        """Fails if it can't be used."""
        self.read("SELECT count(*) FROM {datasets}")


def insert(run: Run, table: str, rows: Iterable[tuple[Any, ...]]) -> None:
    """Those whose keys are free."""
    for row in rows:
        places = ", ".join("?" * len(row))
        run(f"INSERT INTO {{{table}}} VALUES ({places}) ON CONFLICT DO NOTHING", *row)


def now(days_ago: float = 0) -> str:
    moment = datetime.now(UTC) - timedelta(days=min(days_ago, 365_000))
    return moment.isoformat(timespec="microseconds")
