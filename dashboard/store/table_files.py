"""The names of stored table files, and whether such a file is still as it was written."""

import errno
import hashlib
import re
import secrets
from collections.abc import Iterator
from pathlib import Path

import duckdb

from dashboard.ingest.staging import literal
from dashboard.model.errors import Unavailable
from dashboard.store import disk

_CHECKSUM_DIGITS = 32
_NAME_WITH_CHECKSUM = re.compile(rf"[0-9a-f]+-([0-9a-f]{{{_CHECKSUM_DIGITS}}})\.duckdb")
_SIGNS_OF_DAMAGE = (errno.ENOENT, errno.EISDIR, errno.EIO)
# A check can run in a web worker, beside its queries. It reads one column at a time.
_SCAN_SETTINGS = "SET memory_limit = '128MB'; SET threads = 1; SET temp_directory = ''"


def new_name(table: Path) -> str:
    """A name that no other version has, and that ends with the checksum of the content."""
    return f"{secrets.token_hex(8)}-{sha256_of(table)[:_CHECKSUM_DIGITS]}.duckdb"


def is_plain_name(name: str) -> bool:
    """Whether a name from a catalogue stays inside the folder of tables."""
    return name.endswith(".duckdb") and "/" not in name and "\\" not in name


def sha256_of(file: Path) -> str:
    digest = hashlib.sha256()
    for chunk in readable_chunks(file):
        digest.update(chunk)
    return digest.hexdigest()


def readable_chunks(file: Path) -> Iterator[bytes]:
    """The content up to any damage of the disk. A file that is lost has none."""
    try:
        yield from disk.chunks_of(file)
    except OSError as error:
        if error.errno not in _SIGNS_OF_DAMAGE:
            raise Unavailable(f"Can't read “{file.name}”: {error.strerror}.") from error


def is_sound(table: Path, name: str | None = None) -> bool:
    """Whether all of a table file is as it was written. `name` is the original's, for a copy.

    A name from an earlier release has no checksum. DuckDB then checks each block as it reads it.
    """
    if match := _NAME_WITH_CHECKSUM.fullmatch(name or table.name):
        return sha256_of(table).startswith(match[1])
    return any(readable_chunks(table)) and _can_be_scanned(table)


def _can_be_scanned(table: Path) -> bool:
    columns = "SELECT table_name, column_name FROM duckdb_columns() WHERE database_name = 'stored'"
    try:
        with duckdb.connect() as db:
            db.execute(_SCAN_SETTINGS)
            db.execute(f"ATTACH {literal(str(table))} AS stored (READ_ONLY, TYPE duckdb)")
            db.execute("SELECT format FROM stored.about").fetchall()
            for table_name, column in db.execute(columns).fetchall():
                scan = "SELECT max(hash(COLUMNS(?))) FROM query_table(?)"
                db.execute(scan, [[column], f"stored.{table_name}"]).fetchall()
    except duckdb.OutOfMemoryException as error:
        raise Unavailable("There is not enough memory to check a table's file.") from error
    except duckdb.Error:
        return False
    return True
