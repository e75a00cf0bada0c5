"""Ways to damage a file, and a stored table on either kind of store."""

import shutil
import tempfile
from pathlib import Path

from dashboard.store import disk
from dashboard.store.sqlite import Sqlite

HEADER_BYTES, BLOCK_BYTES = 3 * 4096, 16_384
"""The layout of a small DuckDB file."""


def flip_bit(file, offset=None):
    content = bytearray(file.read_bytes())
    content[len(content) // 2 if offset is None else offset] ^= 4
    file.write_bytes(content)


def flip_in_every_block(file):
    for offset in range(HEADER_BYTES + 100, file.stat().st_size, BLOCK_BYTES):
        flip_bit(file, offset)


def truncate(file):
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 3])


def empty(file):
    file.write_bytes(b"")


def put_folder(file):
    file.unlink()
    (file / "inner").mkdir(parents=True)


def damage_table(store, id, damage, version=None):
    """Damage what the store itself holds of a dataset. PostgreSQL's cached copy is removed."""
    database, file = store.database, version or store.catalogue.item(id).version
    if isinstance(database, Sqlite):
        damage(database.tables / file)
        return
    with tempfile.TemporaryDirectory() as folder, database.transaction() as run:
        table = Path(folder, file)
        table.write_bytes(b"".join(database.chunks(file)))
        damage(table)
        run("DELETE FROM {chunks} WHERE file = ?", file)
        for place, chunk in enumerate(disk.chunks_of(table) if table.is_file() else ()):
            run("INSERT INTO {chunks} VALUES (?, ?, ?)", file, place, chunk)
    shutil.rmtree(database.tables, ignore_errors=True)
