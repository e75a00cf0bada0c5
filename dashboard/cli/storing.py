"""`parsets import`."""

from argparse import Namespace
from fnmatch import fnmatch
from pathlib import Path

from dashboard.analysis.workspace import Workspace
from dashboard.cli.loading import Load, load, scratch, shape
from dashboard.cli.output import tell
from dashboard.cli.progress import progress_line
from dashboard.cli.sources import reading_options
from dashboard.cli.step_options import key_of, names_a_file, with_steps
from dashboard.ingest.codebook import apply_codebook
from dashboard.ingest.job import Job, Kept
from dashboard.ingest.options import Options
from dashboard.ingest.stacking.files import is_pattern
from dashboard.ingest.table import run_job
from dashboard.model.errors import UserError, suggestion
from dashboard.model.rights import Sharing
from dashboard.query.feeds import storable
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset, Feed, name_of_files
from dashboard.store.followers import check_takes_rows
from dashboard.store.shelf import checked_name

_FEED_ENDED = (
    "That file was the dataset's source too. A refresh would lose the rows that it had before, "
    "so the dataset no longer has a source."
)
_NOT_FOR_APPENDING = (
    *("replace", "keep_added", "weight", "weight_kind", "cluster", "targets", "codebook"),
    *("visible_to", "one_row_per", "across", "year_start"),
)
"""These are about the whole dataset, and would be ignored."""


def add(arguments: Namespace, settings: Settings) -> None:
    workspace = Workspace(settings)
    feed = _named_feed(arguments)
    long = None
    if arguments.append:
        _append(arguments, feed, workspace)
        return
    has_steps = arguments.lookups or arguments.formula
    if (
        len(arguments.paths) == 1
        and (arguments.one_row_per or has_steps)
        and not names_a_file(arguments.paths[0], workspace)
    ):
        long = workspace.catalogue.named(arguments.paths[0])
        feed = Feed(dataset=long.id)
        if not arguments.name or arguments.name in (long.name, long.id):
            form = "The spread form of" if arguments.one_row_per else "A dataset that is made from"
            raise UserError(f"{form} “{long.name}” needs a --name of its own.")
    name = (
        arguments.name
        or feed.table
        or name_of_files([file.name for file in Job.of_paths(feed.paths).files])
    )
    id = _namesake(workspace, name, arguments.owner)
    if id and not arguments.replace:
        owner = workspace.catalogue.item(id).sharing.owner
        whose = f", of {owner}" if owner else ""
        raise UserError(
            f"There is already a dataset “{name}”{whose}. "
            "Use --replace, --append, or another --name."
        )
    options = reading_options(arguments, workspace.catalogue.options(id) if id else None)
    options = with_steps(options, arguments, workspace)
    if arguments.key:
        options = options.but(key=key_of(arguments))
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
    keep: Kept = "added rows" if arguments.keep_added else "no rows"
    order = Load(
        feed,
        name,
        options,
        old,
        keep,
        typed=arguments.type,
        sharing=sharing,
        targets=arguments.targets,
    )
    schema = load(workspace, order)
    if sharing:
        tell([f"It is visible to {sharing.audience()}."])
    if storable(feed).lacks_secret:
        tell(["The password is not stored. For refreshing, it is simplest to use --url env:NAME."])
    print(f"{'Replaced' if id else 'Added'} “{name}”: {shape(schema)}.")


def _append(arguments: Namespace, feed: Feed, workspace: Workspace) -> None:
    catalogue = workspace.catalogue
    if not (feed.paths and arguments.name):
        raise UserError("--append takes the FILE to add, and the --name of the dataset.")
    if given := [name for name in _NOT_FOR_APPENDING if getattr(arguments, name)]:
        raise UserError(f"--{given[0].replace('_', '-')} doesn't go with --append.")
    if not (id := _namesake(workspace, arguments.name, arguments.owner)):
        known = suggestion(arguments.name, (item.name for item in catalogue.all()))
        raise UserError(f"There is no stored dataset “{arguments.name}” to add rows to.{known}")
    old = catalogue.open(id)
    check_takes_rows(catalogue, old)
    options = reading_options(arguments, catalogue.options(id).for_added_file())
    options = with_steps(options, arguments, workspace)
    if arguments.key:
        options = options.but(added_key=key_of(arguments))
    strict = not arguments.accept_changes
    ends_feed = _overwrites_source(feed, old, workspace)
    order = Load(
        feed,
        old.name,
        options,
        old,
        "all rows",
        typed=arguments.type,
        strict=strict,
        ends_feed=ends_feed,
    )
    schema = load(workspace, order)
    if ends_feed:
        tell([_FEED_ENDED])
    print(f"Added rows to “{old.name}”: {shape(schema)}.")


def _overwrites_source(added: Feed, old: Dataset, workspace: Workspace) -> bool:
    """Whether an export is saved under one name each month, so that a refresh would lose rows."""
    catalogue = workspace.catalogue
    feed = catalogue.feed(old.id)
    if not (feed and feed.paths) or any(map(is_pattern, added.paths)):
        return False
    names = {Path(p.workbook or p.name).name for p in old.provenance.parts if not p.added}
    return any(
        Path(path).name in (names or {catalogue.first_file(old)})
        and any(path == source or fnmatch(path, source) for source in feed.paths)
        for path in added.paths
    )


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


def _named_feed(arguments: Namespace) -> Feed:
    if arguments.url:
        well_named = not arguments.paths and bool(arguments.table) != bool(arguments.query)
    else:
        well_named = bool(arguments.paths) and not (arguments.table or arguments.query)
    if not well_named:
        raise UserError("Name a FILE, or else --url with either --table or --query.")
    if arguments.query and not arguments.name:
        raise UserError("A query needs a --name.")
    paths = [str(Path(path).absolute()) for path in arguments.paths]
    if len(paths) == 1 and not is_pattern(paths[0]):
        return Feed(file=paths[0])
    if paths:
        return Feed(files=tuple(paths))
    return Feed(url=arguments.url, table=arguments.table or "", query=arguments.query or "")


def _with_codebook(workspace: Workspace, feed: Feed, options: Options, codebook: Path) -> Options:
    if not feed.paths:
        raise UserError("--codebook is for files. For a database, join the labels in --query.")
    as_read = options.but(spread=None, lookups=(), formulas=(), weight=None, cluster=None)
    with scratch(workspace) as table, progress_line() as progress:
        reading = run_job(Job.of_paths(feed.paths), table, as_read, workspace.settings, progress)
    return apply_codebook(codebook, options, reading.columns, workspace.settings)[0]
