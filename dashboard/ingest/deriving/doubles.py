"""Finds the parts that only repeat others, without which a job is run again."""

from collections.abc import Sequence

from dashboard.ingest.deriving.overlaps import Overlaps
from dashboard.ingest.job import Job
from dashboard.ingest.reading import Part
from dashboard.ingest.source_table import PART_FIELD
from dashboard.ingest.staging import Stage
from dashboard.ingest.table_file import REPLACED_TABLE, Provenance


class Doubles(Exception):
    """Some parts must be left out. The names are those from before any was numbered."""

    def __init__(self, read: Sequence[str] = (), added: Sequence[str] = ()) -> None:
        self.read = tuple(read)
        """Of the files that were just read, those whose rows are all there already."""
        self.added = tuple(added)
        """Of the parts that were added earlier, those that the source now has."""


def check_read_parts(
    overlaps: Overlaps, read: Sequence[Part], indexes: range, stage: Stage
) -> None:
    """`indexes` are those that the parts have in the table. A lone one is refused instead."""
    if stage.options.stack_anyway:
        return
    repeated = [
        part.name
        for part, index in zip(read, indexes, strict=True)
        if overlaps.repeats_whole(index) and overlaps.has_all_columns(index)
    ]
    if 0 < len(repeated) < len(read):
        raise Doubles(read=repeated)


def check_added_parts(
    overlaps: Overlaps, now: Provenance, before: Provenance, job: Job, stage: Stage
) -> None:
    """A source can come to hold the rows of an added file, or a newer save of that file."""
    added = [part for part in before.added if part.name not in job.without]
    index_of_source = {part.name: i for i, part in enumerate(now.parts) if not part.added}
    superseded = []
    for index, part in enumerate(added, len(now.parts) - len(added)):
        namesake = index_of_source.get(part.name)
        if part.may_repeat:
            continue
        if part.key:
            is_superseded = (
                namesake is not None and 2 * _replaced_in(namesake, now, stage) > part.rows
            )
        else:
            is_newer_save = namesake is not None and overlaps.repeats_mostly(index)
            is_superseded = is_newer_save or overlaps.repeats_whole(index)
        if is_superseded:
            superseded.append(part.name)
    if superseded:
        raise Doubles(added=superseded)


def _replaced_in(index: int, provenance: Provenance, stage: Stage) -> int:
    if provenance.replaced is None:
        return 0
    select = f"SELECT count(*) FROM stored.{REPLACED_TABLE} WHERE {PART_FIELD} = {index}"
    return int(stage.fetch(select)[0][0])
