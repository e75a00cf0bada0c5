"""The files that a source consists of: named ones, those of a pattern, and those in an archive."""

import glob
from collections.abc import Sequence
from pathlib import Path

from dashboard.ingest.formats.containers import archived_tables
from dashboard.ingest.stacking.name_periods import periods_in
from dashboard.ingest.staging import Stage
from dashboard.model.dimensions.natural_order import by_name
from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen

MAX_FILES = 1000
_NO_DATA = ("~$", ".")
"""So start the names of hidden files, and of the one that Excel writes beside an open workbook."""


class InputFile(Frozen):
    path: Path
    name: str
    """What the user knows it by. An upload's path has nothing of that."""
    sheet: str | None = None
    workbook: str = ""
    """The name of the file, if `name` is that of its sheet."""
    archive: str = ""
    """The name of the archive that it was in."""


def is_pattern(text: str) -> bool:
    """Whether it stands for several files. A file that has just that name wins."""
    try:
        return glob.has_magic(text) and not Path(text).exists()
    except OSError:
        return False


def files_named(texts: Sequence[str]) -> list[InputFile]:
    """List the files of some paths and patterns, each once."""
    paths: list[Path] = []
    for text in texts:
        paths += _matching(text) if is_pattern(text) else [Path(text)]
    distinct = list({path.absolute(): path for path in paths}.values())
    return [
        InputFile(path=path, name=name)
        for path, name in zip(distinct, _names(distinct), strict=True)
    ]


def _matching(pattern: str) -> list[Path]:
    # A folder on the way can have a bracket in its name.
    path = Path(pattern)
    folder = next(parent for parent in (*path.parents, Path()) if parent.is_dir())
    rest = str(path.relative_to(folder))
    matches = folder.glob(rest)
    files = [match for match in matches if match.is_file() and not match.name.startswith(_NO_DATA)]
    if not files:
        raise UserError(f"No file matches “{pattern}”.")
    return [files[index] for index in chronological([str(f.relative_to(folder)) for f in files])]


def _names(paths: Sequence[Path]) -> list[str]:
    """Name files by as many of their folders as it takes to tell them apart."""
    parts = [path.absolute().parts for path in paths]
    for depth in range(1, max(map(len, parts), default=1) + 1):
        names = ["/".join(path_parts[-depth:]) for path_parts in parts]
        if len(set(names)) == len(names):
            break
    return names


def chronological(names: Sequence[str]) -> list[int]:
    """Order files by the periods in their names, or else by those names."""
    periods = periods_in(names)
    indexes = sorted(range(len(names)), key=lambda index: by_name(names[index]))
    return sorted(indexes, key=lambda index: str(periods[index])) if all(periods) else indexes


def unpacked(files: Sequence[InputFile], stage: Stage) -> list[InputFile]:
    """Put in the place of each archive with several tables those tables."""
    listed = []
    for file in files:
        members = archived_tables(file.path, stage)
        names = list(members)
        listed += [
            InputFile(path=members[names[index]], name=names[index], archive=file.name)
            for index in chronological(names)
        ] or [file]
    if len(listed) > MAX_FILES:
        raise UserError(
            f"There are {len(listed):,} files, and {MAX_FILES:,} can be stacked at most."
        )
    return listed


def numbered(names: Sequence[str]) -> list[str]:
    """Tell namesakes apart, as exports that are called the same each month are."""
    distinct: list[str] = []
    for name in names:
        candidates = (name if n == 1 else f"{name} ({n})" for n in range(1, len(names) + 2))
        distinct.append(next(candidate for candidate in candidates if candidate not in distinct))
    return distinct
