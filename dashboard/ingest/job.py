"""What one import is to read, and what it keeps of the version before it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from dashboard.ingest.stacking.files import InputFile, files_named, is_pattern
from dashboard.model.frozen import Frozen

Kept = Literal["no rows", "added rows", "all rows"]
"""What a version passes on: to a replacement, to a refresh, or to a change of itself."""


class Job(Frozen):
    files: tuple[InputFile, ...] = ()
    names_files: bool = False
    """Even one file gets the column that names it, as that of a pattern does."""
    dataset: Path | None = None
    """The table file of another dataset, which is the source in the place of files."""
    previous: Path | None = None
    """The table file of the version that it follows."""
    previous_name: str = ""
    """What that version's rows are called, if it doesn't name its file."""
    keep: Kept = "no rows"
    """With all of that version's rows, the files are added. Its lookups' copies always serve."""
    without: tuple[str, ...] = ()
    """The names of the added parts to take out."""
    repeated: tuple[str, ...] = ()
    """The files or sheets that a first attempt has found to hold only rows that others have."""
    lookup_files: tuple[InputFile, ...] = ()
    """The files to read for the lookups of their names."""
    lookup_tables: dict[str, Path] = {}  # noqa: RUF012 - pydantic copies defaults
    """The table files of datasets, by the names of their lookups."""
    is_preview: bool = False
    """It makes offers, and gives as a doubt what a command refuses."""

    @classmethod
    def of_file(cls, path: Path) -> "Job":
        return cls(files=(InputFile(path=path, name=path.name),))

    @classmethod
    def of_paths(cls, paths: Sequence[str]) -> "Job":
        """Read some files, of which any can be a pattern."""
        return cls(files=tuple(files_named(paths)), names_files=any(map(is_pattern, paths)))
