"""Short-lived files that every worker must find: uploads, their reading, and sign-outs."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from dashboard.model.errors import Unavailable
from dashboard.store import disk

KEPT_SECONDS = 24 * 3600
LOCAL = "local-"
"""Starts the name of a folder that no other instance needs."""


class Scratch:
    """Each file is in a folder of its own kind under `folder`, which the workers share."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()

    def write(self, file: Path, content: bytes) -> None:
        """Write a small file, which may be written again."""
        self.keep(file, [content])

    def read(self, file: Path) -> tuple[bytes, float] | None:
        """What was written, and how many seconds ago."""
        try:
            return disk.insisting(file.read_bytes), disk.age(file)
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return None
        except OSError as error:
            raise Unavailable(f"Can't read PARSETS_DATA_DIR: {error.strerror}.") from error

    def keep(self, file: Path, chunks: Iterable[bytes]) -> None:
        """Write a large file, which never changes."""
        with disk.drafting(file) as draft:
            draft.writelines(chunks)

    def share(self, file: Path) -> None:
        """Let all workers find a large file that is in its place already."""

    def fetch(self, file: Path) -> bool:
        """Make sure that a large file is in its place, and say whether it exists."""
        return file.exists()

    def remove(self, file: Path) -> None:
        file.unlink(missing_ok=True)

    def discard(self, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)

    def sweep(self) -> None:
        for folder in disk.listing(self.folder):
            if disk.age(folder) > KEPT_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)
