"""Makes a new version of a dataset for a command, stores it, and says what has changed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from dashboard.analysis.following import follow
from dashboard.analysis.targets import summary
from dashboard.analysis.workspace import Workspace
from dashboard.cli.output import tell
from dashboard.cli.progress import progress_line
from dashboard.cli.sources import (
    check_types,
    dataset_options,
    filed_targets,
)
from dashboard.cli.step_options import with_lookup_sources
from dashboard.ingest.changes import differences, lost_columns
from dashboard.ingest.job import Job, Kept
from dashboard.ingest.options import Options
from dashboard.ingest.reading import Reading
from dashboard.ingest.table import run_job
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.model.progress import Progress
from dashboard.model.rights import Sharing
from dashboard.model.schema import Schema
from dashboard.model.view import View
from dashboard.query.feeds import read_feed, storable
from dashboard.store import queue
from dashboard.store.dataset import Damaged, Dataset, Feed
from dashboard.store.lookup_sources import made_from, narrower_audience


@dataclass(frozen=True)
class Load:
    feed: Feed
    """What is read now: the source, the rows to add, or nothing."""
    name: str
    options: Options
    old: Dataset | None
    keep: Kept = "no rows"
    """What it keeps of the old version, as in a `Job`."""
    without: tuple[str, ...] = ()
    typed: Sequence[str] = ()
    """The arguments of --type."""
    strict: bool = False
    """Columns that saved views may rely on must remain as they are."""
    sharing: Sharing | None = None
    targets: str | None = None
    ends_feed: bool = False
    """The added file has overwritten the source, which a refresh must no longer read."""
    prefix: str = ""
    """Starts each note."""


@contextmanager
def scratch(workspace: Workspace) -> Iterator[Path]:
    """Wait for a turn, and give a path from which a finished table is stored by a rename."""
    tell_once = cache(lambda: tell([f"{queue.WAITING}…"]))
    with (
        queue.turn(workspace.settings.data_dir, tell_once),
        workspace.uploads.workplace() as folder,
    ):
        yield folder / "import.duckdb"


def load(workspace: Workspace, order: Load) -> Schema:
    catalogue, old = workspace.catalogue, order.old
    stored_feed = storable(order.feed).but(failing_since=None)
    with scratch(workspace) as table:
        with progress_line() as progress:
            reading, options, as_of = _read(workspace, order, table, progress)
        schema = reading.table
        changed = _changes(order, reading)
        check_types([] if options.spread else order.typed, options, schema)
        if order.targets:
            new = workspace.query(
                Dataset("", order.name, "file", table), View.new("", schema.weight)
            )
            options = options.but(
                raking=filed_targets(new, Path(order.targets), workspace.settings)
            )
            changed += summary(new.but(raking=options.raking).raked())
        feed: Feed | None = stored_feed
        if old and order.keep == "all rows":
            options, feed = catalogue.options(old.id).after_adding(options), catalogue.feed(old.id)
            feed = None if order.ends_feed else feed
            as_of = max(filter(None, [as_of, old.as_of]), default=None)
        replaces, over = (old.id, old.version) if old else (None, "")
        catalogue.store(table, order.name, options, replaces, over, feed, as_of, order.sharing)
    if old:
        changed += catalogue.erase_if_damaged(old.version)
        changed += follow(workspace, old.id)
    workspace.tidy()
    changed += filter(None, [narrower_audience(catalogue, options, feed)])
    tell([f"{order.prefix}{note}" for note in (*_notes(order, reading), *changed)])
    return schema


def _read(
    workspace: Workspace, order: Load, table: Path, progress: Progress
) -> tuple[Reading, Options, datetime | None]:
    """Write the table. Also give the options to store, and when the data is from."""
    feed, old, settings = order.feed, order.old, workspace.settings
    # One file is never a pattern, even once it is gone.
    job = Job.of_file(Path(feed.file)) if feed.file else Job.of_paths(feed.files)
    job = job.but(keep=order.keep, without=order.without)
    if old and order.keep == "all rows":
        old.check_sound()
    if old and (order.keep == "all rows" or old.is_sound):
        job = job.but(previous=old.path, previous_name=workspace.catalogue.first_file(old))
    options = (
        order.options if feed.dataset or order.keep == "all rows" else order.options.but(shows=())
    )
    job, options = with_lookup_sources(job, options, workspace, old.id if old else None)
    if feed.url:
        reading, started = read_feed(feed, table, options, settings, progress, job)
        return reading, options.but(lookups=(reading.options or options).lookups), started
    if feed.dataset:
        long = workspace.catalogue.open(feed.dataset)
        long.check_sound()
        options = made_from(
            workspace.catalogue, workspace.rights, dataset_options(long, options), long
        )
        job = job.but(dataset=long.path)
        reading = run_job(job, table, options, settings, progress)
        return reading, reading.options or options, long.as_of
    reading = run_job(job, table, options, settings, progress)
    changes = (datetime.fromtimestamp(file.path.stat().st_mtime, UTC) for file in job.files)
    # The options now have the words of the header row, by which a newer file's is found.
    return reading, reading.options or options, max(changes, default=None)


def _changes(order: Load, reading: Reading) -> list[str]:
    if order.old is None:
        return []
    schema = reading.table
    try:
        old_schema, added = order.old.schema, order.old.provenance.added
    except Damaged:
        return ["Its columns could not be compared with those that it had."]
    losses = [*lost_columns(old_schema, schema), *reading.lost_by_source]
    if order.strict and losses and order.keep == "all rows":
        raise UserError(
            f"The new rows change the dataset: {listed(losses)}. Nothing was added. "
            "To add them all the same, add --accept-changes."
        )
    if order.strict and losses:
        raise UserError(
            f"The source has changed: {listed(losses)}. The old data is still served. "
            "To take the new data, add --accept-changes."
        )
    if order.keep == "all rows":
        return [*reading.news, *(f"Now {loss}." for loss in losses)]
    changes = [*reading.news, *differences(old_schema, schema)]
    changes += [f"Since the last reading, {loss}." for loss in reading.lost_by_source]
    if added and order.keep == "no rows":
        dropped = [f"“{part.name}”" for part in added]
        changes.append(
            f"The rows that were added from {listed(dropped)} are dropped. “parsets undelete” "
            "brings them back, and a replacement with --keep-added keeps them."
        )
    return changes


def _notes(order: Load, reading: Reading) -> list[str]:
    """Give each note with the flag that settles it. Adding rows doesn't repeat the old notes."""
    flags = {doubt.text: doubt.flag for doubt in reading.doubts}
    known = order.old.schema.notes if order.old and order.keep == "all rows" else ()
    notes = [note for note in reading.table.notes if note not in known or note in flags]
    return [f"{note} {flags.get(note, '')}".strip() for note in notes]


def shape(schema: Schema) -> str:
    columns = sum(not column.derived for column in schema.columns)
    return f"{counted(schema.rows, 'row')}, {counted(columns, 'column')}"
