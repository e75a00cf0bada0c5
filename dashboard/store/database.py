"""Where the lists of datasets, saved views and short links are kept, and the tables' files."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from dashboard.store import disk, table_files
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
        """A transaction that stores `table` as `file`, over any damaged one of that name.

        The table is moved into `tables`, unless the transaction fails.
        """

    @abstractmethod
    def fetch(self, file: str) -> bool:
        """Make sure that `file` is in `tables`, and say whether it exists."""

    @abstractmethod
    def chunks(self, file: str) -> Generator[bytes, None, None]:
        """The content of a table file as the store has it, never from a cache. It may be empty."""

    @abstractmethod
    def is_sound(self, file: str) -> bool:
        """Whether the store has all of a table file as it was written. A cache doesn't count."""

    @abstractmethod
    def sweep(self) -> None:
        """Remove what is no longer needed from `tables`."""

    def copy_table(self, file: str, target: Path) -> bool:
        """Copy a table file out of the store, and say whether the copy is sound."""
        with target.open("wb") as content, closing(self.chunks(file)) as chunks:
            content.writelines(chunks)
        return table_files.is_sound(target, file)

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A free path in `tables`, which is cleared when the block ends."""
        with disk.storing(self.tables):
            path = self.tables / f"{secrets.token_hex(8)}.draft"
            try:
                yield path
            finally:
                disk.remove(path)

    def check(self) -> None:
        """Fails if it can't be used."""
        self.read("SELECT count(*) FROM {datasets}")


def insert(run: Run, table: str, rows: Iterable[tuple[Any, ...]]) -> None:
    """Insert the rows whose keys are free."""
    for row in rows:
        placeholders = ", ".join("?" * len(row))
        run(f"INSERT INTO {{{table}}} VALUES ({placeholders}) ON CONFLICT DO NOTHING", *row)


def now(days_ago: float = 0) -> str:
    moment = datetime.now(UTC) - timedelta(days=min(days_ago, 365_000))
    return moment.isoformat(timespec="microseconds")
