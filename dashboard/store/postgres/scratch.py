"""Uploads in PostgreSQL, so that any instance can serve any step of one."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from dashboard.model.errors import Unavailable
from dashboard.store import disk
from dashboard.store.postgres.client import Client
from dashboard.store.scratch import KEPT_SECONDS, LOCAL, Scratch


class SharedScratch(Scratch):
    """Scratch files for all instances. Each has its own copies of the large files."""

    def __init__(self, folder: Path, client: Client) -> None:
        super().__init__(folder)
        self._client = client

    def write(self, file: Path, content: bytes, index: int = 0) -> None:
        self._client.run(
            """INSERT INTO {scratch} VALUES (?, ?, ?, ?) ON CONFLICT (folder, file, place)
                DO UPDATE SET bytes = excluded.bytes, written = now()""",
            *_key(file),
            index,
            content,
        )

    def read(self, file: Path) -> tuple[bytes, float] | None:
        # By the database's clock, on which all instances agree.
        rows = self._client.run(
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
        return self._client.download(file, select, *_key(file))

    def remove(self, file: Path) -> None:
        super().remove(file)
        self._client.run("DELETE FROM {scratch} WHERE folder = ? AND file = ?", *_key(file))

    def discard(self, folder: Path) -> None:
        super().discard(folder)
        with suppress(Unavailable):
            self._client.run("DELETE FROM {scratch} WHERE folder = ?", folder.name)

    def sweep(self) -> None:
        super().sweep()
        folders = disk.listing(self.folder)
        self._client.run(
            """DELETE FROM {scratch} WHERE folder IN (SELECT folder FROM {scratch} GROUP BY folder
                HAVING max(written) < now() - ? * INTERVAL '1 second')""",
            KEPT_SECONDS,
        )
        known = {name for (name,) in self._client.run("SELECT DISTINCT folder FROM {scratch}")}
        for folder in folders:
            if folder.name not in known and not folder.name.startswith(LOCAL):
                shutil.rmtree(folder, ignore_errors=True)


def _key(file: Path) -> tuple[str, str]:
    return file.parent.name, file.name
