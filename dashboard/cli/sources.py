"""Turns a command's arguments into a dataset, and into a query of it."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import get_args

from dashboard.analysis import targets, totals
from dashboard.analysis.counts import row_count
from dashboard.analysis.typed_names import (
    category_keys,
    cluster_name,
    column_name,
    name_and_value,
    written_outcome,
)
from dashboard.analysis.workspace import Workspace, boards_only
from dashboard.cli.output import tell
from dashboard.cli.restricting import workspace_as
from dashboard.cli.step_options import names_a_file, with_lookup_sources, with_steps
from dashboard.ingest.job import Job
from dashboard.ingest.options import SPREAD_NAMES, ColumnKind, Options
from dashboard.ingest.reading import Reading
from dashboard.ingest.small_tables import small_table
from dashboard.ingest.table import run_job
from dashboard.model.dimensions.natural_order import MONTHS
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed
from dashboard.model.reconcile import reconcile
from dashboard.model.rights import Forbidden
from dashboard.model.schema import Schema
from dashboard.model.view import Condition, Key, OutcomeMetric, Raking, View
from dashboard.model.weights import UNUSED
from dashboard.query.query import Query
from dashboard.settings import Settings
from dashboard.store import disk
from dashboard.store.dataset import Dataset, name_of_files

_KINDS = {kind: kind for kind in get_args(ColumnKind)}
_KINDS |= {"multi-select": "multi", "free-text": "text", "free text": "text"}
_TESTING = ("associations", "measure", "compare", "drivers", "table", "trend", "change")
"""The commands whose results depend on the kind of weight."""


def reading_options(arguments: Namespace, base: Options | None = None) -> Options:
    """`base`, with whatever the arguments say about reading a file."""
    if (arguments.header_row or 0) < 0:
        raise UserError("--header-row counts from 1. Use 0 for a file without a header.")
    if arguments.block is not None and arguments.block < 1:
        raise UserError("--block counts from 1.")
    names = ("sheet", "encoding", "delimiter", "decimal", "date_order")
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    given |= {"table": arguments.block} if arguments.block is not None else {}
    given |= {"year_start": _month(arguments.year_start)} if arguments.year_start else {}
    given |= {"join_case": False} if arguments.keep_case else {}
    given |= {"hidden_rows": False} if arguments.skip_hidden else {}
    given |= {"file_weight": False} if arguments.no_file_weight else {}
    given |= {"all_sheets": True} if arguments.all_sheets else {}
    given |= {"stack_anyway": True} if arguments.stack_anyway else {}
    options = with_types((base or Options()).but(**given), arguments.type)
    if arguments.sheet is not None and not arguments.all_sheets:
        options = options.but(all_sheets=False)
    options = options.but(
        same_columns=(*options.same_columns, *map(_same_column, arguments.same_column))
    )
    if arguments.header_row is not None:
        options = options.with_header_row(arguments.header_row)
    for fill, columns in ((True, arguments.fill_down), (False, arguments.no_fill_down)):
        for column in columns:
            options = options.with_edit(options.edit(column).but(fill_down=fill))
    for missing, columns in ((True, arguments.missing_codes), (False, arguments.no_missing_codes)):
        for column in columns:
            options = options.with_edit(options.edit(column).but(no_answers=missing))
    return with_spread(options, arguments)


def with_spread(options: Options, arguments: Namespace) -> Options:
    given = {field: getattr(arguments, name, None) for name, field in SPREAD_NAMES.items()}
    given = {field: value for field, value in given.items() if value}
    if not given:
        return options
    given = (options.spread.model_dump() if options.spread else {}) | given
    if not {"one_row_per", "across"} <= given.keys():
        raise UserError("To spread a long table, give both --one-row-per COL and --across COL.")
    return options.but(spread=given)


def _same_column(text: str) -> tuple[str, str]:
    new, _, old = text.partition("=")
    if not (new.strip() and old.strip()):
        raise UserError(f"“{text}” should have the form NEW=OLD, with the column's two names.")
    return new.strip(), old.strip()


def _month(text: str) -> int:
    for number, name in enumerate(MONTHS, 1):
        if text.lower().lstrip("0") in (str(number), name.lower(), name[:3].lower()):
            return number
    raise UserError(f"“{text}” is no month. Give --year-start as a name, or from 1 to 12.")


def with_types(options: Options, texts: Iterable[str]) -> Options:
    """`texts` have the form COL=KIND. COL can be the name that a column was given."""
    for text in texts:
        name, sign, kind = text.rpartition("=")
        if not sign or kind.lower() not in _KINDS:
            kinds = listed(get_args(ColumnKind), "or", limit=9)
            raise UserError(f"“{text}” should have the form COL=KIND, where KIND is {kinds}.")
        edit = next((e for e in options.edits if e.name == name), options.edit(name))
        options = options.with_edit(edit.but(kind=_KINDS[kind.lower()]))
    return options


def check_types(texts: Iterable[str], options: Options, schema: Schema) -> None:
    """A misspelt name would leave its column as it was guessed."""
    for name in (text.rpartition("=")[0] for text in texts):
        if not options.edit(name).drop:
            schema.column(options.edit(name).name or name)


@contextmanager
def file_dataset(source: str, arguments: Namespace, workspace: Workspace) -> Iterator[Dataset]:
    """A file, or the files of a pattern, as a dataset for the length of the block."""
    job = Job.of_paths([source])
    name = name_of_files([file.name for file in job.files])
    options = with_steps(reading_options(arguments), arguments, workspace)
    with _temporary(job, name, options, workspace) as (dataset, reading):
        # Of several files to serve, each may lack some of the columns.
        is_alone = len(getattr(arguments, "files", ())) < 2
        check_types(arguments.type if is_alone else [], options, reading.as_read)
        yield dataset


@contextmanager
def source_dataset(arguments: Namespace, workspace: Workspace) -> Iterator[Dataset]:
    if names_a_file(arguments.source, workspace):
        if workspace.rights.user:
            raise UserError("--as is for a stored dataset. A file has no rules.")
        with file_dataset(arguments.source, arguments, workspace) as dataset:
            yield dataset
        return
    stored = workspace.catalogue.named(arguments.source)
    if stored.smallest_group:
        raise Forbidden(boards_only(stored))
    options = with_steps(dataset_options(stored, reading_options(arguments)), arguments, workspace)
    if not (options.spread or options.has_steps):
        yield stored
        return
    stored.check_sound()
    with _temporary(Job(dataset=stored.path), stored.name, options, workspace) as (dataset, _):
        extends_stored = stored.origin == "stored" and not options.spread
        extended = replace(dataset, id=stored.id, extends_stored=True, plan=stored.plan)
        yield extended if extends_stored else dataset


@contextmanager
def _temporary(
    job: Job, name: str, options: Options, workspace: Workspace
) -> Iterator[tuple[Dataset, Reading]]:
    with disk.temporary_tables() as folder:
        table = folder / "table.duckdb"
        job, options = with_lookup_sources(job, options, workspace)
        reading = run_job(job, table, options, workspace.settings)
        yield Dataset(f"file:{name}", name, "file", table), reading


def dataset_options(dataset: Dataset, options: Options) -> Options:
    if options.but(spread=None, raking=None, lookups=(), formulas=(), shows=()) != Options():
        raise UserError(f"“{dataset.name}” is a dataset, so the options for files don't apply.")
    return options


@contextmanager
def source_query(arguments: Namespace, settings: Settings) -> Iterator[Query]:
    """The source under --view, --where and --weight. Notes follow if the command succeeds."""
    workspace = workspace_as(arguments, settings)
    linked = workspace.links.view_of(arguments.view) if arguments.view is not None else None
    workspace.links.keep(arguments.view or "")
    with source_dataset(arguments, workspace) as dataset:
        schema = dataset.schema
        plain = workspace.new_view(dataset)
        plain = View(dataset=dataset.id, measure=plain.measure, raking=plain.raking, least_share=0)
        if dataset.plan:
            view, notices = workspace.reconciled(
                workspace.translated(linked or plain, dataset), dataset
            )
        else:
            view, notices = reconcile(linked or plain, schema)
        view = view.but(base=getattr(arguments, "base", None) or view.base)
        if view.raked and (arguments.targets or arguments.weight is not None):
            view = view.but(measure=view.raked.start, raking=None)
        if arguments.cluster is not None:
            view = view.but(cluster=cluster_name(schema, arguments.cluster))
        query = workspace.query(dataset, view, all_text=True)
        weight = view.weight if arguments.weight is None else column_name(schema, arguments.weight)
        if view.raked and arguments.weight_kind:
            raise UserError("Rows that are weighted to targets have a survey weight.")
        if arguments.weight_kind and weight is None:
            raise UserError("--weight-kind needs a weight. Name its column with --weight.")
        if weight is not None and (arguments.weight is not None or arguments.weight_kind):
            weighing = query.weighing(weight, arguments.weight_kind)
            query = query.but(measure=weighing.measure)
            if weighing.in_doubt and arguments.command in _TESTING:
                notices.append(f"{weighing.meaning} That is --weight-kind frequency.")
        if arguments.targets:
            raking = filed_targets(query, Path(arguments.targets), settings)
            query = query.but(raking=raking, measure=raking.measure)
        notices += targets.summary(query.raked()) if query.view.raked else []
        query = query.within(conditions(query, arguments.where))
        yield query
        notes = [note for note in schema.notes if not (weight and note.endswith(UNUSED))]
        tell([*(notes if dataset.origin == "file" else ()), *notices, *totals.warnings(query)])
        if not row_count(query):
            tell(["No rows match."])


def filed_targets(query: Query, path: Path, settings: Settings) -> Raking:
    """In the place of the view's. They start from its weight."""
    plain = query.but(raking=None)
    rows = small_table(path, settings, "A file of targets")
    return targets.with_targets(plain, targets.tabled(plain, rows))


def conditions(query: Query, texts: Iterable[str]) -> tuple[Condition, ...]:
    """COL=VALUE arguments, as one condition for each column."""
    keys: dict[str, list[Key]] = {}
    for text in texts:
        name, value = name_and_value(text, query.schema)
        keys.setdefault(name, []).extend(category_keys(query, name, value))
    return tuple(
        Condition(dimension=name, keys=tuple(named_keys)) for name, named_keys in keys.items()
    )


def outcome_named(query: Query, text: str | None) -> OutcomeMetric:
    """COL=VALUE or COL, or else the outcome of --view."""
    if text is None:
        if query.view.outcome is None:
            raise UserError(
                "Name the outcome: --outcome COL=VALUE, or --outcome COL for an average."
            )
        return query.view.outcome
    return written_outcome(query, text)
