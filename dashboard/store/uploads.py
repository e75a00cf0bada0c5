"""Uploaded files on their way into the catalogue.

Each has a folder with a random name, which any worker can serve. A process of its own reads
the file, so that a large one takes no memory from the server and a crash harms nobody else.
"""

import re
import secrets
import shutil
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO

from dashboard.ingest.options import Options
from dashboard.ingest.reading import Reading
from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.settings import Settings
from dashboard.store.database import storing

_KEPT_SECONDS = 24 * 3600
_SILENT_SECONDS = 45
_EXPIRED = "This upload is no longer on the server. Add the file again."


class Order(Frozen):
    """One attempt at reading the file. A newer order ends the attempt before it."""

    attempt: str
    options: Options
    settings: Settings


class Status(Frozen):
    fraction: float = 0
    step: str = "Starting"
    reading: Reading | None = None
    error: str | None = None

    @property
    def running(self) -> bool:
        return self.reading is None and self.error is None


class Upload:
    def __init__(self, folder: Path) -> None:
        self.folder, self.file = folder, folder / "file"

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def order(self) -> Order:
        try:
            return Order.model_validate_json((self.folder / "order.json").read_bytes())
        except OSError as error:
            raise UserError(_EXPIRED) from error

    @property
    def status(self) -> Status:
        path = self.folder / f"{self.order.attempt}.json"
        try:
            status = Status.model_validate_json(path.read_bytes())
            silent = time.time() - path.stat().st_mtime > _SILENT_SECONDS
        except OSError as error:
            raise UserError(_EXPIRED) from error
        if status.running and silent:
            return Status(error="Reading the file stopped unexpectedly. Nothing was changed.")
        return status

    @property
    def last_reading(self) -> Reading | None:
        """The latest attempt that succeeded."""
        path = self.folder / "reading.json"
        return Reading.model_validate_json(path.read_bytes()) if path.exists() else None

    def table(self, attempt: str) -> Path:
        return self.folder / f"{attempt}.duckdb"

    def report(self, attempt: str, status: Status) -> None:
        if status.reading:
            self._write("reading.json", status.reading)
        self._write(f"{attempt}.json", status)

    def read(self, options: Options, settings: Settings) -> None:
        """Start reading the file in the background."""
        # The order is written to the disk, where a password doesn't belong.
        settings = replace(settings, database_url="")
        order = Order(attempt=secrets.token_hex(8), options=options, settings=settings)
        with storing(self.folder):
            self.report(order.attempt, Status())
            self._write("order.json", order)
            for outdated in self.folder.glob("*.duckdb"):
                outdated.unlink(missing_ok=True)
        command = [sys.executable, "-P", "-m", "dashboard.store.upload_reader", str(self.folder)]
        process = subprocess.Popen([*command, order.attempt], stdin=subprocess.DEVNULL)
        threading.Thread(target=process.wait, daemon=True).start()

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _write(self, name: str, value: Frozen) -> None:
        draft = self.folder / f"{secrets.token_hex(8)}.draft"
        draft.write_text(value.model_dump_json(), encoding="utf-8")
        draft.replace(self.folder / name)


class Uploads:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._folder = settings, settings.data_dir.absolute() / "uploads"

    def get(self, id: str) -> Upload:
        if not re.fullmatch("[0-9a-f]{32}", id) or not (self._folder / id).is_dir():
            raise UserError(_EXPIRED)
        return Upload(self._folder / id)

    def discard(self, id: str) -> None:
        with suppress(UserError):
            self.get(id).discard()

    def create(self) -> Upload:
        with storing(self._folder):
            for old in self._folder.iterdir():
                if time.time() - old.stat().st_mtime > _KEPT_SECONDS:
                    Upload(old).discard()
            folder = self._folder / secrets.token_hex(16)
            folder.mkdir()
        return Upload(folder)

    def receive(self, stream: IO[bytes], announced: int | None) -> Upload:
        """Stream a file to disk. One that is too large or cut short leaves nothing."""
        self.check_size(announced or 0)
        upload = self.create()
        try:
            with storing(upload.folder), upload.file.open("wb") as file:
                while chunk := stream.read(1 << 20):
                    file.write(chunk)
                    self.check_size(file.tell())
            if upload.file.stat().st_size < (announced or 0):
                raise UserError("The upload was cut short. Try again.")
        except BaseException:
            upload.discard()
            raise
        return upload

    def check_size(self, size: int) -> None:
        limit = self._settings.max_upload_mb
        if size > limit * 1e6:
            raise UserError(
                f"The file is larger than {limit:,g} MB (PARSETS_MAX_UPLOAD_MB). "
                "Zip it, or have it added with “parsets import”."
            )
