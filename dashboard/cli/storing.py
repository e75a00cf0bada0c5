"""The commands that change what is stored."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from dashboard.analysis.targets import summary
from dashboard.analysis.workspace import Workspace
from dashboard.cli.output import tell
from dashboard.cli.progress import progress_line
from dashboard.cli.sources import (
    check_types,
    dataset_options,
    filed_targets,
    reading_options,
    with_spread,
    with_types,
)
from dashboard.ingest.changes import differences, lost_columns
from dashboard.ingest.codebook import apply_codebook
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file, import_stored
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.model.rights import Sharing
from dashboard.model.schema import Schema
from dashboard.model.view import View
from dashboard.query.feeds import read_feed, storable
from dashboard.settings import Settings
from dashboard.store import queue
from dashboard.store.dataset import Damaged, Dataset, Feed, name_of
from dashboard.store.shelf import checked_name


def add(arguments: Namespace, settings: Settings) -> None:
    workspace = Workspace(settings)
    feed = _named_feed(arguments)
    long = None
    if feed.file and arguments.one_row_per and not Path(feed.file).exists():
        long = workspace.catalogue.named(arguments.file)
        feed = Feed(dataset=long.id)
        if not arguments.name or arguments.name in (long.name, long.id):
            raise UserError(f"The spread form of “{long.name}” needs a --name of its own.")
    name = arguments.name or feed.table or name_of(feed.file)
    id = _namesake(workspace, name, arguments.owner)
    if id and not arguments.replace:
        owner = workspace.catalogue.item(id).sharing.owner
        whose = f", of {owner}" if owner else ""
        raise UserError(
            f"There is already a dataset “{name}”{whose}. Use --replace, or another --name."
        )
    options = reading_options(arguments, workspace.catalogue.options(id) if id else None)
    if arguments.weight is not None:
        options = options.but(weight=arguments.weight, weight_kind=arguments.weight_kind)
    elif arguments.weight_kind:
        options = options.but(weight_kind=arguments.weight_kind)
    if arguments.cluster is not None:
        options = options.but(cluster=arguments.cluster)
    if arguments.codebook:
        options = _with_codebook(workspace, feed, options, Path(arguments.codebook))
    old = workspace.catalogue.open(id) if id else None
    sharing = None
    if long and not old:
        sharing = long.sharing
    if arguments.owner is not None or arguments.visible_to:
        sharing = (old.sharing if old else Sharing()).changed(arguments.owner, arguments.visible_to)
    if old and sharing and (owner := old.sharing.owner):
        uploaded = arguments.owner is None and not workspace.catalogue.feed(old.id)
        # Its earlier versions would go to the new audience too.
        if sharing.owner != owner or (uploaded and sharing != old.sharing):
            raise UserError(
                f"“{old.name}” belongs to {owner}. Choose another --name, "
                "or hand it on with “parsets access”."
            )
    name = old.name if old else name
    schema = _load(
        workspace,
        feed,
        name,
        options,
        old,
        arguments.type,
        sharing=sharing,
        targets=arguments.targets,
    )
    if sharing:
        tell([f"It is visible to {sharing.audience()}."])
    if storable(feed).lacks_secret:
        tell(["The password is not stored. For refreshing, it is simplest to use --url env:NAME."])
    print(f"{'Replaced' if id else 'Added'} “{name}”: {_shape(schema)}.")


def _namesake(workspace: Workspace, name: str, owner: str | None) -> str | None:
    """The dataset that an import is about. What a user has uploaded for themselves is theirs."""
    catalogue = workspace.catalogue
    name = checked_name(name)
    namesakes = [item for item in catalogue.all() if name in (item.name, item.id)]
    if owner is not None:
        owned = [item for item in namesakes if item.sharing.owner == owner.strip().lower()]
        namesakes = owned or [
            item for item in namesakes if item.sharing.is_open or catalogue.feed(item.id)
        ]
    if len(namesakes) > 1:
        return catalogue.entry(name).id
    return namesakes[0].id if namesakes else None


def refresh(arguments: Namespace, settings: Settings) -> None:
    workspace = Workspace(settings)
    old = workspace.catalogue.named(arguments.name)
    if (feed := workspace.catalogue.feed(old.id)) is None:
        raise UserError(
            f"“{old.name}” has no source to read again. Use “parsets import --replace”."
        )
    if arguments.url and not feed.url:
        raise UserError(f"“{old.name}” comes from no address, so --url doesn't apply.")
    if feed.lacks_secret and not arguments.url:
        raise UserError(
            "The source's password is not stored. Give the whole address with --url, "
            "or with --url env:NAME, which is remembered."
        )
    feed = feed.but(url=arguments.url, lacks_secret=False) if arguments.url else feed
    options = with_spread(
        with_types(workspace.catalogue.options(old.id), arguments.type), arguments
    )
    strict = not arguments.accept_changes
    schema = _load(workspace, feed, old.name, options, old, arguments.type, strict)
    print(f"Refreshed “{old.name}”: {_shape(schema)}.")


def _named_feed(arguments: Namespace) -> Feed:
    if arguments.url:
        well_named = not arguments.file and bool(arguments.table) != bool(arguments.query)
    else:
        well_named = bool(arguments.file) and not (arguments.table or arguments.query)
    if not well_named:
        raise UserError("Name a FILE, or else --url with either --table or --query.")
    if arguments.query and not arguments.name:
        raise UserError("A query needs a --name.")
    if arguments.file:
        return Feed(file=str(Path(arguments.file).absolute()))
    return Feed(url=arguments.url, table=arguments.table or "", query=arguments.query or "")


@contextmanager
def _scratch(workspace: Workspace) -> Iterator[Path]:
    """Wait for a turn, and give a path from which a finished table is stored by a rename."""
    tell_once = cache(lambda: tell([f"{queue.WAITING}…"]))
    with (
        queue.turn(workspace.settings.data_dir, tell_once),
        workspace.uploads.workplace() as folder,
    ):
        yield folder / "import.duckdb"


def _with_codebook(workspace: Workspace, feed: Feed, options: Options, codebook: Path) -> Options:
    if not feed.file:
        raise UserError("--codebook is for files. For a database, join the labels in --query.")
    with _scratch(workspace) as table, progress_line() as progress:
        reading = import_file(
            Path(feed.file), table, options.but(spread=None), workspace.settings, progress
        )
    return apply_codebook(codebook, options, reading.columns, workspace.settings)[0]


def _load(
    workspace: Workspace,
    feed: Feed,
    name: str,
    options: Options,
    old: Dataset | None,
    typed: Sequence[str],
    strict: bool = False,
    sharing: Sharing | None = None,
    targets: str | None = None,
) -> Schema:
    """Read and store a source. With `strict`, columns that saved views may rely on must remain."""
    stored_feed = storable(feed)
    with _scratch(workspace) as table:
        with progress_line() as progress:
            if feed.dataset:
                long = workspace.catalogue.open(feed.dataset)
                long.check_sound()
                options = dataset_options(long, options)
                as_of = long.as_of
                settings = workspace.settings
                schema = import_stored(
                    long.path, long.schema, table, options, settings, progress
                ).table
            elif feed.file:
                file = Path(feed.file)
                reading = import_file(file, table, options, workspace.settings, progress)
                # They now have the words of the header row, by which a newer file's is found.
                schema = reading.table
                options = reading.options or options
                as_of = datetime.fromtimestamp(file.stat().st_mtime, UTC)
            else:
                schema, as_of = read_feed(feed, table, options, workspace.settings, progress)
        old_schema = _readable_schema(old) if old else None
        if strict and old_schema and (changes := lost_columns(old_schema, schema)):
            raise UserError(
                f"The source has changed: {listed(changes)}. The old data is still served. "
                "To take the new data, add --accept-changes."
            )
        changed = differences(old_schema, schema) if old_schema else []
        if old and not old_schema:
            changed.append("Its columns could not be compared with those that it had.")
        check_types([] if options.spread else typed, options, schema)
        if targets:
            new = workspace.query(Dataset("", name, "file", table), View.new("", schema.weight))
            options = options.but(raking=filed_targets(new, Path(targets), workspace.settings))
            changed += summary(new.but(raking=options.raking).raked())
        replaces, over = (old.id, old.version) if old else (None, "")
        workspace.catalogue.store(table, name, options, replaces, over, stored_feed, as_of, sharing)
    if old:
        changed += workspace.catalogue.erase_if_damaged(old.version)
        changed += workspace.follow(old.id)
    workspace.tidy()
    tell([*schema.notes, *changed])
    return schema


def _readable_schema(dataset: Dataset) -> Schema | None:
    try:
        return dataset.schema
    except Damaged:
        return None


def _shape(schema: Schema) -> str:
    columns = sum(not column.derived for column in schema.columns)
    return f"{counted(schema.rows, 'row')}, {counted(columns, 'column')}"
