"""Tells a file's format from its content, and unpacks gzip and zip."""

import gzip
import json
import re
import zipfile
import zlib
from collections import defaultdict
from enum import Enum, auto
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from dashboard.ingest.cells import quoted
from dashboard.ingest.reading import doubt
from dashboard.ingest.staging import Stage
from dashboard.ingest.workbooks import markup
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed

Format = Literal["text", "workbook", "parquet", "spss", "stata", "cubes"]

READABLE = "CSV, Excel, OpenDocument, Parquet, JSON, SPSS, Stata or an RDF cube"
_TABLES = (
    *(".csv", ".tsv", ".tab", ".json", ".jsonl", ".ndjson", ".parquet"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".sav", ".zsav", ".dta"),
)
_NO_TABLES = (".png", ".jpg", ".gif", ".svg", ".css", ".js", ".md", ".docx", ".ttl", ".nt")
"""What comes with a table or a saved web page. Cubes are read apart."""
_ABOUT = re.compile(r"(read.?me|licen[cs]e)([\W_].*)?")
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml", "encrypted-package"}
_MAX_NESTING = 3
_HEAD_BYTES = 512
_CHUNK_BYTES = 1 << 20
_PAGE_BYTES = 500_000
"""A web page's table is looked for this far, which is past its styles."""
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


class _Rank(Enum):
    TABLE = auto()
    """It is named like one."""
    PAGE = auto()
    """It is a web page or XML with a table."""
    TEXT = auto()
    """It can be a table, or notes."""
    UNKNOWN = auto()
    """It is read by its content, if the archive has nothing likelier."""


def unpack(path: Path, stage: Stage) -> tuple[Path, Format]:
    """The file that holds the table, and its format."""
    for depth in range(_MAX_NESTING):
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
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
        if names & _WORKBOOK_MEMBERS:
            _check_size(sum(member.file_size for member in archive.infolist()), stage)
            return False
        tables, passed_over = _tables(archive)
        cubes = _cubes(archive)
        # Beside a cube, a text file is its notes.
        if cubes and not any(_rank(archive, name) == _Rank.TABLE for name in tables):
            _unzip_cubes(archive, cubes, target, stage)
            return True
        if not tables:
            raise UserError(f"The file is a zip archive without a table in it. Use {READABLE}.")
        if len(tables) > 1:
            table_names = listed([quoted(name) for name in tables])
            raise UserError(
                f"The archive holds several tables ({table_names}). Unpack the one you want."
            )
        if passed_over:
            others = listed([quoted(name) for name in passed_over])
            text = f"Read {quoted(tables[0])}, and not {others}. To read another, add it alone."
            stage.notes.append(doubt(text))
        if cubes:
            others = listed([quoted(name) for name in cubes])
            text = f"Read {quoted(tables[0])}, and not {others}. To read a cube, add it alone."
            stage.notes.append(doubt(text))
        _check_size(archive.getinfo(tables[0]).file_size, stage)
        with archive.open(tables[0]) as packed:
            _copy(packed, target, stage)
        return True


def archived_tables(path: Path, stage: Stage) -> dict[str, Path]:
    """Unpack the tables of a zip archive that has several, by their names. Else give none."""
    if not (path.is_file() and zipfile.is_zipfile(path)):
        return {}
    try:
        with zipfile.ZipFile(path) as archive:
            is_locked = any(member.flag_bits & 1 for member in archive.infolist())
            if is_locked or _WORKBOOK_MEMBERS.intersection(archive.namelist()):
                return {}
            names = _tables(archive)[0]
            if not any(_rank(archive, name) == _Rank.TABLE for name in names) and _cubes(archive):
                return {}
            if len(names) < 2:
                return {}
            _check_size(sum(archive.getinfo(name).file_size for name in names), stage)
            targets = {name: stage.folder / stage.new_name("member") for name in names}
            for name, target in targets.items():
                with archive.open(name) as packed:
                    _copy(packed, target, stage)
            return targets
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        # Reading it as one file names the cause.
        return {}


def _cubes(archive: zipfile.ZipFile) -> list[str]:
    return sorted(
        name
        for name in set(archive.namelist())
        if name.lower().endswith((".ttl", ".nt")) and not PurePosixPath(name).name.startswith(".")
    )


def _tables(archive: zipfile.ZipFile) -> tuple[list[str], list[str]]:
    """The members that are the likeliest to be tables, and the web pages that give way to them."""
    if "[Content_Types].xml" in archive.namelist():
        return [], []
    ranked: dict[_Rank | None, list[str]] = defaultdict(list)
    for name in sorted(set(archive.namelist())):
        ranked[_rank(archive, name)].append(name)
    if ranked[_Rank.TABLE]:
        return sorted(ranked[_Rank.TABLE] + ranked[_Rank.TEXT]), ranked[_Rank.PAGE]
    likeliest = sorted(ranked[_Rank.PAGE] + ranked[_Rank.TEXT])
    return likeliest or ranked[_Rank.UNKNOWN], []


def _rank(archive: zipfile.ZipFile, name: str) -> _Rank | None:
    """How likely a member is to be a table, by its name and its start. None if it is none."""
    path = PurePosixPath(name.lower())
    hidden = name.endswith("/") or path.name.startswith(".") or _ABOUT.fullmatch(path.stem)
    if hidden or path.suffix in _NO_TABLES:
        return None
    if path.suffix in _TABLES:
        return _Rank.TABLE
    if path.suffix == ".txt":
        return _Rank.TEXT
    with archive.open(name) as member:
        head = member.read(_PAGE_BYTES)
    if markup.holds_table(head):
        return _Rank.PAGE
    return _Rank.UNKNOWN if head and not head.startswith(tuple(_FOREIGN)) else None


def _unzip_cubes(archive: zipfile.ZipFile, names: list[str], folder: Path, stage: Stage) -> None:
    _check_size(sum(archive.getinfo(name).file_size for name in names), stage)
    folder.mkdir()
    (folder / "names.json").write_text(json.dumps(names))
    for number, name in enumerate(names):
        with archive.open(name) as packed:
            _copy(packed, folder / str(number), stage)


def cube_files(folder: Path) -> dict[str, Path]:
    """List the files that `unpack` left, by their names in the archive."""
    names = json.loads((folder / "names.json").read_text())
    return {name: folder / str(number) for number, name in enumerate(names)}


def _copy(packed: IO[bytes] | BufferedIOBase, target: Path, stage: Stage) -> None:
    stage.progress(0, "Unpacking")
    with target.open("wb") as file:
        while chunk := packed.read(_CHUNK_BYTES):
            file.write(chunk)
            _check_size(file.tell(), stage)


def _check_size(size: int, stage: Stage) -> None:
    limit = stage.settings.max_unpacked_mb
    if size > limit * 1e6:
        raise UserError(
            f"Unpacked, the file is larger than {limit:,g} MB (PARSETS_MAX_UNPACKED_MB)."
        )
