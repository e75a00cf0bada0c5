"""Uploads in PostgreSQL, so that any instance can serve any step of one."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from dashboard.model.errors import Unavailable
from dashboard.store import disk
from dashboard.store.scratch import KEPT_SECONDS, LOCAL, Scratch

if TYPE_CHECKING:
    from dashboard.store.postgres.database import Postgres


class SharedScratch(Scratch):
    """For all instances. Each has its own copies of the large files."""

    def __init__(self, folder: Path, database: "Postgres") -> None:
        super().__init__(folder)
        self._database = database

    def write(self, file: Path, content: bytes, index: int = 0) -> None:
        self._database.read(
            """INSERT INTO {scratch} VALUES (?, ?, ?, ?) ON CONFLICT (folder, file, place)
                DO UPDATE SET bytes = excluded.bytes, written = now()""",
            *(*_key(file), index, content),
        )

    def read(self, file: Path) -> tuple[bytes, float] | None:
        # By the database's clock, on which all instances agree.
        rows = self._database.read(
            """SELECT bytes, extract(epoch FROM now() - written)::FLOAT FROM {scratch}
                WHERE folder = ? AND file = ?""",
            *_key(file),
        )
        return rows[0] if rows else None

    def keep(self, file: Path, chunks: Iterable[bytes]) -> None:
        super().keep(file, self._written(file, chunks))

    def share(self, file: Path) -> None:
        for index, chunk in enumerate(disk.chunks_of(file)):
            self.write(file, chunk, index)

    def _written(self, file: Path, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for index, chunk in enumerate(chunks):
            self.write(file, chunk, index)
            yield chunk

    def fetch(self, file: Path) -> bool:
        select = "SELECT bytes FROM {scratch} WHERE folder = ? AND file = ? ORDER BY place"
        return self._database.download(file, select, *_key(file))

    def remove(self, file: Path) -> None:
        super().remove(file)
        self._database.read("DELETE FROM {scratch} WHERE folder = ? AND file = ?", *_key(file))

    def discard(self, folder: Path) -> None:
        super().discard(folder)
        with suppress(Unavailable):
            self._database.read("DELETE FROM {scratch} WHERE folder = ?", folder.name)

    def sweep(self) -> None:
        super().sweep()
        folders = disk.listing(self.folder)
        self._database.read(
            """DELETE FROM {scratch} WHERE folder IN (SELECT folder FROM {scratch} GROUP BY folder
                HAVING max(written) < now() - ? * INTERVAL '1 second')""",
            KEPT_SECONDS,
        )
        known = {name for (name,) in self._database.read("SELECT DISTINCT folder FROM {scratch}")}
        for folder in folders:
            if folder.name not in known and not folder.name.startswith(LOCAL):
                shutil.rmtree(folder, ignore_errors=True)


def _key(file: Path) -> tuple[str, str]:
    return file.parent.name, file.name
