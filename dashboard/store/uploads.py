"""Uploaded files on their way into the catalogue.

Each has a folder with a random name, which any worker of any instance can serve.
"""

import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from dashboard.ingest.options import Options
from dashboard.ingest.reading import Reading
from dashboard.model.errors import Unavailable, UserError
from dashboard.model.frozen import Frozen
from dashboard.model.rights import Rights
from dashboard.settings import Settings
from dashboard.store import disk
from dashboard.store.scratch import LOCAL, Scratch

F = TypeVar("F", bound=Frozen)

SILENT_SECONDS = 15
STOPPED = "Reading the file stopped unexpectedly. Nothing was changed."
_EXPIRED = "This upload is no longer on the server. Add the file again."


class Order(Frozen):
    """One attempt at reading the file. A newer order ends the attempt before it."""

    attempt: str
    options: Options


class Status(Frozen):
    fraction: float = 0
    step: str = "Starting"
    reading: Reading | None = None
    error: str | None = None
    is_cut_off: bool = False
    """A restart has ended it, so the next server is to read the file again."""

    @property
    def running(self) -> bool:
        return self.reading is None and self.error is None


class Upload:
    def __init__(self, scratch: Scratch, id: str) -> None:
        self.id = id
        self.folder = scratch.folder / id
        self._scratch = scratch

    @property
    def file(self) -> Path:
        """Only an empty file has nothing to fetch."""
        if not self._scratch.fetch(path := self.folder / "file"):
            with disk.storing(self.folder):
                path.touch()
        return path

    @property
    def order(self) -> Order:
        return self._needed("order.json", Order)[0]

    @property
    def status(self) -> Status:
        status, age = self._needed(f"{self.order.attempt}.json", Status)
        if status.running and age > SILENT_SECONDS:
            disk.check_room(self.folder)
            return Status(error=STOPPED)
        return status

    @property
    def last_reading(self) -> Reading | None:
        """The latest attempt that succeeded."""
        stored = self._scratch.read(self.folder / "reading.json")
        return Reading.model_validate_json(stored[0]) if stored else None

    def target(self, attempt: str) -> Path:
        return self.folder / f"{attempt}.duckdb"

    def table(self, attempt: str) -> Path:
        """Fetch the table of an attempt that has succeeded."""
        if not self._scratch.fetch(path := self.target(attempt)):
            raise UserError(_EXPIRED)
        return path

    def new_order(self, options: Options) -> Order:
        order = Order(attempt=secrets.token_hex(8), options=options)
        with suppress(UserError):
            self.forget(self.order.attempt)
        self.report(order.attempt, Status())
        self._write("order.json", order)
        return order

    def forget(self, attempt: str) -> None:
        """Remove an attempt's table, or all that it has left if the upload itself is gone."""
        with suppress(Unavailable):
            self._scratch.remove(self.target(attempt))
            if not self._scratch.read(self.folder / "owner"):
                self.discard()

    def share_table(self, attempt: str) -> None:
        self._scratch.share(self.target(attempt))

    def report(self, attempt: str, status: Status) -> None:
        if status.reading:
            self._write("reading.json", status.reading)
        self._write(f"{attempt}.json", status)

    def discard(self) -> None:
        self._scratch.discard(self.folder)

    def _needed(self, name: str, kind: type[F]) -> tuple[F, float]:
        if (stored := self._scratch.read(self.folder / name)) is None:
            raise UserError(_EXPIRED)
        content, age = stored
        return kind.model_validate_json(content), age

    def _write(self, name: str, value: Frozen) -> None:
        self._scratch.write(self.folder / name, value.model_dump_json().encode())


class Uploads:
    """The uploads of one user."""

    def __init__(self, settings: Settings, scratch: Scratch, rights: Rights) -> None:
        self._settings = settings
        self._scratch = scratch
        self._rights = rights
        self._owner = f"of {rights.name}".encode(errors="replace")

    def get(self, id: str) -> Upload:
        self._rights.check_edits_data()
        owner_record = re.fullmatch("[0-9a-f]{32}", id) and self._scratch.read(self._owner_file(id))
        if not owner_record or owner_record[0] != self._owner:
            raise UserError(_EXPIRED)
        return Upload(self._scratch, id)

    def discard(self, id: str) -> None:
        with suppress(UserError):
            self.get(id).discard()

    @contextmanager
    def workplace(self) -> Iterator[Path]:
        """A folder beside the catalogue's own files, so that a table moves in by a rename."""
        folder = self._scratch.folder / f"{LOCAL}{secrets.token_hex(16)}"
        try:
            with disk.storing(folder):
                pass
            yield folder
        finally:
            Scratch.discard(self._scratch, folder)

    def receive(self, chunks: Iterable[bytes], announced: int | None) -> Upload:
        """Stream a file to disk. One that is too large or cut short leaves nothing."""

        def checked() -> Iterator[bytes]:
            size = 0
            for chunk in chunks:
                size += len(chunk)
                self._check_size(size)
                yield chunk
            if size < (announced or 0):
                raise UserError("The upload was cut short. Try again.")

        self._rights.check_edits_data()
        self._check_size(announced or 0)
        upload = Upload(self._scratch, secrets.token_hex(16))
        try:
            self._scratch.write(self._owner_file(upload.id), self._owner)
            self._scratch.keep(upload.folder / "file", checked())
        except BaseException:
            upload.discard()
            raise
        return upload

    def _owner_file(self, id: str) -> Path:
        return self._scratch.folder / id / "owner"

    def _check_size(self, size: int) -> None:
        limit = self._settings.max_upload_mb
        if size > limit * 1e6:
            raise UserError(
                f"The file is larger than {limit:,g} MB (PARSETS_MAX_UPLOAD_MB). "
                "Zip it, or have it added with “parsets import”."
            )
