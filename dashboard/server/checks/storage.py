"""Checks of the store: the folder and its room, whether it lasts, and the database."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from dashboard.model.phrases import counted, listed
from dashboard.server.checks.hosts import host_of
from dashboard.server.checks.verdicts import Verdict, fault, ok, warning
from dashboard.settings import MAX_POOL_SIZE, Settings
from dashboard.store import disk, postgres
from dashboard.store.formats import FORMATS, check_format
from dashboard.store.sqlite import Sqlite

_MOUNTS = Path("/proc/self/mounts")
_FLEETING = {"tmpfs": "in memory", "ramfs": "in memory", "overlay": "in the container itself"}
_NETWORKED = ("nfs", "nfs4", "cifs", "smb3")
_WRITTEN = ("catalogue.sqlite", "tables", "cache", "uploads", "*.lock")
_MIN_FREE_MB = 10
_ROOM_FOR_AN_UPLOAD = 3
"""The file, its table, and what the import spills to the disk."""
_KEEP_IT = "Set DATABASE_URL, or point PARSETS_DATA_DIR to a volume that lasts."


def check_folder(settings: Settings) -> Iterator[Verdict]:
    folder = settings.data_dir.absolute()
    nearest = _nearest_existing(folder)
    if not nearest.is_dir():
        yield fault(f"{nearest} is a file. Point PARSETS_DATA_DIR to a folder.")
        return
    inside = [path for pattern in _WRITTEN for path in folder.glob(pattern)]
    if closed := [path for path in (nearest, *inside) if not os.access(path, os.W_OK)]:
        yield fault(
            f"This user can't write to {closed[0]}. Give all of it to the server's user, "
            "or point PARSETS_DATA_DIR to another folder."
        )
        return
    disk.check_room(nearest)
    if nearest == folder:
        yield ok(f"{folder} can be written to.")
    else:
        yield warning(f"{folder} isn't made yet. The server makes it when it starts.")
    free_mb = shutil.disk_usage(nearest).free / 1e6
    free = f"The disk has {free_mb:,.0f} MB free."
    if free_mb < _MIN_FREE_MB:
        yield fault(f"{free} Erase a dataset for good, or give PARSETS_DATA_DIR more room.")
    elif free_mb < (wanted := _ROOM_FOR_AN_UPLOAD * settings.max_upload_mb):
        yield warning(
            f"{free} The largest upload can take {wanted:,.0f} MB while it is read. "
            "Add room, or lower PARSETS_MAX_UPLOAD_MB."
        )
    else:
        yield ok(free)


def check_disk_lasts(settings: Settings, environ: Mapping[str, str]) -> Iterator[Verdict]:
    if settings.database_url:
        yield ok("The folder is only a cache of the database, so it needn't last.")
        return
    folder = settings.data_dir.resolve()
    mount_point, file_system = _mount_of(folder)
    host = host_of(environ)
    if host and (host.name == "Heroku" or mount_point == Path("/")):
        yield warning(f"{host.name} wipes this disk at each restart or deploy. {_KEEP_IT}")
    elif file_system in _FLEETING:
        yield warning(f"The folder is {_FLEETING[file_system]}, and may not last. {_KEEP_IT}")
    elif folder.is_relative_to(Path(tempfile.gettempdir()).resolve()):
        yield warning(f"The folder is among the temporary files, and may not last. {_KEEP_IT}")
    elif file_system in _NETWORKED:
        yield warning(
            "The folder is on a network share, whose locks can fail the catalogue. "
            "Set DATABASE_URL, or use a local disk."
        )
    else:
        yield ok("Nothing shows that the folder is wiped.")


def check_catalogue(settings: Settings) -> Iterator[Verdict]:
    version, lost = Sqlite(settings.data_dir).inspect()
    yield _format_verdict(version)
    if lost:
        names = listed([f"“{name}”" for name in dict.fromkeys(lost)])
        yield fault(f"A table file of {names} is missing. Bring it back with “parsets restore”.")


def check_database(settings: Settings, environ: Mapping[str, str]) -> Iterator[Verdict]:
    postgres.check_driver()
    from dashboard.store.postgres.inspecting import inspect_database

    state = inspect_database(settings.database_url)
    yield ok(f"PostgreSQL answers. The database takes {state.megabytes:,.0f} MB.")
    yield _format_verdict(state.format)
    if not state.may_write or (state.format < len(FORMATS) and not state.may_create):
        yield fault(
            "The user of DATABASE_URL may not create or change its tables. Name the primary "
            "server, and run GRANT CREATE ON SCHEMA public TO that user."
        )
    asked = environ.get("WEB_CONCURRENCY", "")
    workers, limit = settings.workers(asked), state.connection_limit
    needed = workers * settings.pool_size(asked)
    instance = f"An instance with {counted(workers, 'worker')}"
    use = f"{instance} opens up to {needed} of {limit} connections."
    lower = f"Set PARSETS_DATABASE_CONNECTIONS to {max(1, limit - MAX_POOL_SIZE)} or less."
    if needed > limit:
        yield fault(f"{use} {lower}")
    elif needed + MAX_POOL_SIZE > limit:
        yield warning(f"{use} That leaves too few for a command. {lower}")
    else:
        yield ok(f"{use} That allows {counted((limit - MAX_POOL_SIZE) // needed, 'instance')}.")


def _format_verdict(version: int) -> Verdict:
    check_format(version)
    if version == 0:
        return ok("Nothing is stored yet.")
    if version == len(FORMATS):
        return ok("The catalogue has this release's format.")
    return warning(
        "The server will bring the catalogue up to a format that earlier releases refuse. "
        "Make a backup with the earlier release first."
    )


def _nearest_existing(path: Path) -> Path:
    return next(candidate for candidate in (path, *path.parents) if os.path.lexists(candidate))


def _mount_of(folder: Path) -> tuple[Path | None, str]:
    """Give the mount point and the file system of a folder, where the system lists them."""
    mounts: dict[Path, str] = {}
    with suppress(OSError):
        for line in _MOUNTS.read_text(errors="replace").splitlines():
            _, escaped, file_system, *_ = line.split()
            point = re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), escaped)
            mounts[Path(point)] = file_system
    nearest = next((path for path in (folder, *folder.parents) if path in mounts), None)
    return nearest, mounts[nearest] if nearest else ""
