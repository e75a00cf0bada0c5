"""Tells a file's format from its content, and unpacks gzip and zip."""

import gzip
import json
import zipfile
import zlib
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from dashboard.ingest.cells import quoted
from dashboard.ingest.reading import doubt
from dashboard.ingest.staging import Stage
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed

Format = Literal["text", "workbook", "parquet", "spss", "stata", "cubes"]

READABLE = "CSV, Excel, OpenDocument, Parquet, JSON, SPSS, Stata or an RDF cube"
_TABLES = (".csv", ".tsv", ".txt", ".tab", ".json", ".jsonl", ".ndjson", ".parquet")
_TABLES_TOO = (".xlsx", ".xlsm", ".xls", ".ods", ".sav", ".zsav", ".dta")
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF89a": "a picture",
    b"SQLite format 3": "an SQLite database",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"\xfd7zXZ": "an xz archive",
}
_PASSWORD = "The file is protected by a password. Save a copy without one, and add that."


def unpack(path: Path, stage: Stage) -> tuple[Path, Format]:
    """The file that holds the table, and its format."""
    for depth in range(3):
        with path.open("rb") as file:
            head = file.read(512)
        target = stage.folder / f"unpacked{depth}"
        try:
            if head.startswith(b"\x1f\x8b"):
                with gzip.open(path) as packed:
                    _copy(packed, target, stage)
            elif not head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                return path, _format(head)
            elif not _unzip(path, target, stage):
                return path, "workbook"
            elif target.is_dir():
                return target, "cubes"
        except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError) as error:
            raise UserError("The file is damaged or incomplete, and can't be unpacked.") from error
        except NotImplementedError as error:
            raise UserError("The archive uses an unusual compression. Unpack it first.") from error
        path = target
    raise UserError("The file is an archive inside archives. Unpack it first.")


def _format(head: bytes) -> Format:
    if not head:
        raise UserError("The file is empty.")
    for magic, what in _FOREIGN.items():
        if head.startswith(magic):
            raise UserError(f"The file is {what}, not a table. Use {READABLE}.")
    if head[257:262] == b"ustar":
        raise UserError("The file is a tar archive. Unpack it first.")
    if head.startswith(b"PARE\x15") or head[8:17] == b"ENCRYPTED":
        raise UserError(_PASSWORD)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    if head.startswith(b"PAR1") and not head[4:5].decode("latin-1").isprintable():
        return "parquet"
    if head.startswith((b"$FL2", b"$FL3")):
        return "spss"
    old_stata = 102 <= head[0] <= 115 and head[1:4] in (b"\x01\x01\x00", b"\x02\x01\x00")
    return "stata" if old_stata or head.startswith(b"<stata_dta>") else "text"


def _unzip(path: Path, target: Path, stage: Stage) -> bool:
    """Copy the archive's table to `target`. False if the archive is itself a workbook."""
    with zipfile.ZipFile(path) as archive:
        names = set(archive.namelist())
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise UserError(_PASSWORD)
        if names & {"xl/workbook.xml", "xl/workbook.bin", "content.xml", "encrypted-package"}:
            _check_size(sum(member.file_size for member in archive.infolist()), stage)
            return False
        tables = sorted(
            name
            for name in names
            if name.lower().endswith(_TABLES + _TABLES_TOO)
            and not PurePosixPath(name).name.lower().startswith((".", "readme", "licen"))
        )
        cubes = sorted(
            name
            for name in names
            if name.lower().endswith((".ttl", ".nt"))
            and not PurePosixPath(name).name.startswith(".")
        )
        # Beside a cube, a text file is its notes.
        if cubes and all(name.lower().endswith(".txt") for name in tables):
            _unzip_cubes(archive, cubes, target, stage)
            return True
        if not tables:
            raise UserError(f"The file is a zip archive without a table in it. Use {READABLE}.")
        if len(tables) > 1:
            found = listed([quoted(name) for name in tables])
            raise UserError(f"The archive holds several tables ({found}). Unpack the one you want.")
        if cubes:
            others = listed([quoted(name) for name in cubes])
            said = f"Read {quoted(tables[0])}, and not {others}. To read a cube, add it alone."
            stage.notes.append(doubt(said))
        _check_size(archive.getinfo(tables[0]).file_size, stage)
        with archive.open(tables[0]) as packed:
            _copy(packed, target, stage)
        return True


def _unzip_cubes(archive: zipfile.ZipFile, names: list[str], folder: Path, stage: Stage) -> None:
    _check_size(sum(archive.getinfo(name).file_size for name in names), stage)
    folder.mkdir()
    (folder / "names.json").write_text(json.dumps(names))
    for number, name in enumerate(names):
        with archive.open(name) as packed:
            _copy(packed, folder / str(number), stage)


def cube_files(folder: Path) -> dict[str, Path]:
    """Those that `unpack` left, by their names in the archive."""
    names = json.loads((folder / "names.json").read_text())
    return {name: folder / str(number) for number, name in enumerate(names)}


def _copy(packed: IO[bytes] | BufferedIOBase, target: Path, stage: Stage) -> None:
    stage.progress(0, "Unpacking")
    with target.open("wb") as file:
        while chunk := packed.read(1 << 20):
            file.write(chunk)
            _check_size(file.tell(), stage)


def _check_size(size: int, stage: Stage) -> None:
    limit = stage.settings.max_unpacked_mb
    if size > limit * 1e6:
        raise UserError(
            f"Unpacked, the file is larger than {limit:,g} MB (PARSETS_MAX_UNPACKED_MB)."
        )
