"""Reads a codebook: rows of value and label, or of column, value and label."""

from collections.abc import Sequence
from pathlib import Path

from dashboard.ingest.options import Options
from dashboard.ingest.reading import FileColumn
from dashboard.ingest.small_tables import small_table
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted
from dashboard.settings import Settings


def apply_codebook(
    path: Path,
    options: Options,
    columns: Sequence[FileColumn],
    settings: Settings,
    only: str | None = None,
) -> tuple[Options, str]:
    """Add the codebook's labels to the options, and say in a sentence what they apply to.

    A codebook of two columns applies to the column `only`, or else to each column whose
    values it covers in full.
    """
    entries = _entries(path, settings)
    changed = []
    for column in columns:
        edit = options.edit(column.name)
        if len(entries[0]) == 3:
            names = {column.name.casefold(), (edit.name or column.name).casefold()}
            labels = {value: label for name, value, label in entries if name.casefold() in names}
        else:
            labels = {entry[0]: entry[1] for entry in entries}
            covered = bool(column.labels) and labels.keys() >= set(column.labels)
            if not (column.name == only if only else covered):
                continue
        if column.labels:
            labels = {value: labels[value] for value in column.labels if value in labels}
        if labels:
            options = options.with_edit(
                edit.but(labels=tuple((dict(edit.labels) | labels).items()))
            )
            changed.append(column.name)
    if not changed:
        raise UserError(
            "Nothing in the codebook matches the data. It needs the columns value and label, "
            "or column, value and label, in that order."
        )
    return options, f"The codebook gave labels to {counted(len(changed), 'column')}."


def _entries(path: Path, settings: Settings) -> list[tuple[str, ...]]:
    # A header row does no harm as an entry: it matches no value.
    rows = small_table(path, settings, "A codebook")
    width = len(rows[0]) if rows else 0
    if width not in (2, 3):
        raise UserError(
            f"The codebook has {counted(width, 'column')}. It needs two (value, label) "
            "or three (column, value, label)."
        )
    entries: list[tuple[str, ...]] = []
    for first, *rest in rows:
        # A column's name is often written only beside its first value.
        if not first and entries and len(rest) == 2:
            first = entries[-1][0]
        entries.append((first, *rest))
    return entries
