"""The command line's results as DataFrames, and the page's charts as Plotly figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, get_args

import pandas as pd
import plotly.graph_objects as go

from dashboard.analysis import arguments, asking, results, totals
from dashboard.analysis.arguments import checked_by_model
from dashboard.analysis.counts import row_count
from dashboard.analysis.explore import arranging
from dashboard.analysis.targets import summary, tabled, with_targets
from dashboard.analysis.typed_names import (
    category_keys,
    cluster_name,
    column_name,
    name_and_value,
    typed_outcome,
    written_outcome,
)
from dashboard.analysis.workspace import Workspace
from dashboard.cards.card import Card
from dashboard.cards.explore import HeatmapCard, HistogramsCard, RibbonsCard
from dashboard.export.framing import framed_card
from dashboard.ingest.formats.typed_files import stage_frame
from dashboard.ingest.formulas.naming import named_formula
from dashboard.ingest.job import Job
from dashboard.ingest.options import SPREAD_NAMES, Formula, Lookup, Options
from dashboard.ingest.reading import Reading
from dashboard.ingest.source_table import Reader
from dashboard.ingest.table import run_job
from dashboard.model import edits
from dashboard.model.errors import UserError
from dashboard.model.table import Table
from dashboard.model.view import (
    MAX_BANNERS,
    MAX_NET_STEPS,
    MAX_SEGMENTS,
    Base,
    Condition,
    Look,
    OutcomeMetric,
    Rule,
    Style,
    Tables,
    TrendUnit,
    View,
)
from dashboard.model.weights import UNUSED
from dashboard.query.query import Query
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset, name_of_files

__all__ = ["Data", "UserError", "load"]

Source = str | PathLike[str] | Sequence[str | PathLike[str]] | pd.DataFrame
Choice = Mapping[str, object]
"""For each column, a value or a list of values, as `--where` takes them. None is missing."""

_CHOICE = "{'Class': 'Crew'}"
_MAX_HEIGHT = 100_000
"""In pixels. No screen is near it."""


@checked_by_model
def load(source: Source, **options: Any) -> "Data":
    """Read a file, a list or a pattern of files, or a DataFrame.

    `options` are such as `sheet`, `all_sheets`, `weight` and `cluster`.

    `types` gives columns a kind, as `--type` does: `{"Zip": "code"}`. `missing_codes` says
    whether a column's codes such as 999 count as missing: `{"Age": True}`.
    """
    name, job, reader = _planned(source)
    kinds = arguments.mapping("types", options.pop("types", {}), "{'Zip': 'code'}")
    types = [(arguments.name("types", column), kind) for column, kind in kinds.items()]
    codes = arguments.mapping("missing_codes", options.pop("missing_codes", {}), "{'Age': True}")
    coded = [(arguments.name("missing_codes", column), drop) for column, drop in codes.items()]
    long = {name: options.pop(name) for name in SPREAD_NAMES if name in options}
    if isinstance(options.get("key"), str):
        options["key"] = [options["key"]]
    if isinstance(long.get("one_row_per"), str):
        long["one_row_per"] = [long["one_row_per"]]
    reading = Options(**options).but(spread={SPREAD_NAMES[n]: v for n, v in long.items()} or None)
    for column, kind in types:
        reading = reading.with_edit(reading.edit(column).but(kind=kind))
    for column, drop in coded:
        reading = reading.with_edit(reading.edit(column).but(no_answers=drop))
    data, read = _imported(name, job, reading, reader)
    for column, _ in (*types, *coded):
        read.as_read.column(reading.edit(column).name or column)
    return data


def _planned(source: object) -> tuple[str, Job, Reader | None]:
    """Give a source's name, and how it is read."""
    if isinstance(source, pd.DataFrame):
        return "DataFrame", Job(), partial(stage_frame, source)
    paths: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    if not paths or not all(isinstance(path, str | PathLike) for path in paths):
        raise arguments.refusal("source", "a file's path or a DataFrame", source)
    job = Job.of_paths([str(fspath(path)) for path in paths])
    return name_of_files([file.name for file in job.files]), job, None


def _imported(
    name: str, job: Job, options: Options, reader: Reader | None = None, view: View | None = None
) -> tuple["Data", Reading]:
    folder = TemporaryDirectory(prefix="parsets-", ignore_cleanup_errors=True)
    settings = replace(Settings.from_environment(), database_url="")
    dataset = Dataset("data", name, "file", Path(folder.name, "table.duckdb"))
    reading = run_job(job, dataset.path, options, settings, reader=reader)
    view = view or View(dataset=dataset.id, measure=reading.table.weight)
    query = Workspace(settings).query(dataset, view, all_text=True)
    return Data(name, query, settings, folder, dataset), reading


@dataclass(frozen=True)
class Data:
    """A table under some filters. `load` makes one."""

    name: str
    _query: Query = field(repr=False)
    _settings: Settings = field(repr=False)
    _folder: TemporaryDirectory[str] = field(repr=False)
    """Holds the table's file for as long as any filtered form of it is in use."""
    _dataset: Dataset = field(repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was guessed or left out in reading."""
        return self._query.schema.notes

    @checked_by_model
    def where(self, choice: Choice) -> "Data":
        return replace(self, _query=self._query.within(self._rule("choice", choice)))

    @checked_by_model
    def cluster(self, column: str | None) -> "Data":
        """Say which column tells whose row it is, in place of the guess. None turns that off."""
        name = "none" if column is None else arguments.name("column", column)
        return replace(self, _query=self._query.but(cluster=cluster_name(self._query.schema, name)))

    @checked_by_model
    def lookup(
        self, source: "Source | Data", on: str | Sequence[str] | Mapping[str, str] | None = None
    ) -> "Data":
        """Add the columns of another table, from the row that has the same key.

        `on` names the key, or maps this table's names to the other's. Without it, one is proposed.
        """
        other = source if isinstance(source, Data) else load(source)
        if other._query.view.filters:
            raise UserError("A lookup takes a whole table. Give it without where().")
        keys = [on] if isinstance(on, str) else on or []
        if not isinstance(keys, Sequence | Mapping):
            raise arguments.refusal("on", "a column's name, a list or a mapping", on)
        pairs = keys.items() if isinstance(keys, Mapping) else zip(keys, keys, strict=True)
        named = [
            (arguments.name("on", ours), arguments.name("on", theirs)) for ours, theirs in pairs
        ]
        options = Options(lookups=(Lookup(name=other.name, on=tuple(named)),))
        return self._extended(options, {other.name: other._dataset.path})

    @checked_by_model
    def formula(self, name: str, formula: str | None = None) -> "Data":
        """Add a column: `formula("Profit", "[Revenue] - [Cost]")`, or as one text with `=`."""
        name = arguments.name("name", name)
        step = named_formula(name) if formula is None else Formula(name=name, text=formula)
        return self._extended(Options(formulas=(step,)), {})

    def _extended(self, steps: Options, lookup_tables: dict[str, Path]) -> "Data":
        job = Job(dataset=self._dataset.path, lookup_tables=lookup_tables)
        return _imported(self.name, job, steps, view=self._query.view)[0]

    def inspect(self) -> pd.DataFrame:
        """The columns of the whole table."""
        frame = pd.DataFrame(results.description(self._query.schema)["columns"])
        frame.attrs = {"notes": list(self.notes)}
        return frame

    @checked_by_model
    def crosstab(self, *by: str, sum: str | None = None) -> pd.DataFrame:
        """`attrs["notes"]` warns of a total that is added to its parts."""
        summed = self._optional_name("sum", sum)
        table = results.crosstab_table(self._query, self._names("by", by), summed)
        return self._frame(table, totals.warnings(self._query, summed) if summed else ())

    @checked_by_model
    def measure(
        self, outcome: str | Choice, by: str | None = None, against: object = None
    ) -> pd.DataFrame:
        """What `parsets measure` prints, for an `outcome` such as "sum(Profit)/sum(Revenue)"."""
        baseline = None if against is None else arguments.text(against)
        metric, name = self._outcome(outcome), self._optional_name("by", by)
        frame = self._frame(*asking.measure(self._query, metric, name, baseline))
        # A column without any figure would hold None.
        return frame.astype(dict.fromkeys(frame.columns[1:], float))

    @checked_by_model
    def associations(self, base: Base = "all") -> pd.DataFrame:
        return self._frame(results.associations_table(self._based(base)))

    @checked_by_model
    def arrange(self, *axes: str, first: str | None = None) -> pd.DataFrame:
        """A row for each axis, with its categories. `attrs` has `mi_sum`, `crossings`, `exact`."""
        query = self._query.but(axes=self._axes("axes", axes))
        arrangement = arranging.arrange_all(
            query, self._optional_name("first", first), "information", False
        )
        rows = [
            (axis.name, [category.label for category in axis.categories])
            for axis in arrangement.axes
        ]
        frame, score = pd.DataFrame(rows, columns=["axis", "categories"]), arrangement.score
        frame.attrs = {
            "mi_sum": score.information,
            "crossings": score.crossings,
            "exact": arrangement.exact,
            "notes": self._notes_on_rows(),
        }
        return frame

    @checked_by_model
    def compare(self, *segments: Choice, base: Base = "all") -> pd.DataFrame:
        """One segment is compared with the rest. `attrs["notes"]` has any warnings."""
        if not 0 < len(segments) <= MAX_SEGMENTS:
            raise UserError(f"Name 1 to {MAX_SEGMENTS} segments, such as {_CHOICE}.")
        rules = [self._rule("segments", segment) for segment in segments]
        return self._frame(*asking.comparison(self._based(base), rules))

    @checked_by_model
    def drivers(
        self, outcome: str | Choice, leave_out: Iterable[str] = (), let_in: Iterable[str] = ()
    ) -> dict[str, Any]:
        """What `parsets drivers` prints. `outcome` is `{"Churn": "Yes"}`, or as it takes it."""
        left_out, allowed = self._names("leave_out", leave_out), self._names("let_in", let_in)
        query = self._query.but(least_share=0)
        return asking.drivers(query, self._outcome(outcome), left_out, allowed)

    @checked_by_model
    def table(
        self,
        rows: Iterable[str] = (),
        columns: Iterable[str] = (),
        outcome: str | Choice | None = None,
        top: int | None = None,
        correction: bool = True,
        base: Base = "answered",
    ) -> pd.DataFrame:
        """What `parsets table` prints. Without `rows`, all questions."""
        questions, banners = self._names("rows", rows), self._names("columns", columns)
        if len(banners) > MAX_BANNERS:
            raise UserError(f"Name {MAX_BANNERS} columns at most.")
        answer = asking.table(
            self._based(base).but(tables=Tables(all_rows=True, columns=())),
            questions,
            banners,
            self._optional_outcome(outcome),
            top=None if top is None else arguments.whole_number("top", top, 1, MAX_NET_STEPS),
            corrected=arguments.flag("correction", correction),
        )
        return self._frame(*answer)

    @checked_by_model
    def trend(
        self,
        over: str | None = None,
        outcome: str | Choice | None = None,
        unit: str | None = None,
        by: str | None = None,
    ) -> pd.DataFrame:
        """What `parsets trend` prints. Without an outcome, the number of rows."""
        if unit is not None:
            arguments.one_of("unit", unit, get_args(TrendUnit))
        metric = self._optional_outcome(outcome)
        over, by = self._optional_name("over", over), self._optional_name("by", by)
        frame = self._frame(*asking.trend(self._query, metric, over, unit, by))
        frame[["unusual", "partial"]] = frame[["unusual", "partial"]] == "true"
        return frame.astype(dict.fromkeys(["expected", "expected_low", "expected_high"], float))

    @checked_by_model
    def change(
        self, before: str | Choice, after: str | Choice, outcome: str | Choice | None = None
    ) -> pd.DataFrame:
        """What `parsets change` prints. `attrs["notes"]` starts with its story."""
        metric = self._optional_outcome(outcome)
        counted_back = asking.counted_back(before) if isinstance(before, str) else None
        first = self._written("before", before) if counted_back is None else counted_back
        ends = first, self._written("after", after)
        frame = self._frame(*asking.change(self._query, metric, ends))
        frame[["beyond_chance", "unusual"]] = frame[["beyond_chance", "unusual"]] == "true"
        return frame

    @checked_by_model
    def weighted_to(self, targets: Mapping[str, Mapping[object, float]]) -> "Data":
        """Weighted to counts or shares, such as `{"Sex": {"Female": 0.51, "Male": 0.49}}`."""
        example = "{'Sex': {'Female': 0.51, 'Male': 0.49}}"
        rows = [
            [arguments.name("targets", name), arguments.text(value), _target_text(size)]
            for name, sizes in arguments.mapping("targets", targets, example).items()
            for value, size in arguments.mapping("targets", sizes, example).items()
        ]
        raking = with_targets(self._query, tabled(self._query, rows))
        weighted = self._query.but(raking=raking, measure=raking.measure)
        weighted.check()
        return replace(self, _query=weighted)

    def records(self) -> pd.DataFrame:
        return self._frame(results.records_table(self._query))

    @checked_by_model
    def ribbons(self, *axes: str, colour: str | None = None, style: Style = "flow") -> go.Figure:
        """Coloured by the first axis, unless `colour` names a dimension."""
        arguments.one_of("style", style, get_args(Style))
        names = self._axes("axes", axes)
        colour = self._optional_name("colour", colour) or next(iter(names), None)
        query = self._query.but(axes=names, colour=colour, look=Look(style=style))
        return self._figure(RibbonsCard(query))

    @checked_by_model
    def heatmap(self, *near: str) -> go.Figure:
        """What goes with what. Of a wide table, the dimensions most related to those `near`."""
        query = self._query.but(axes=self._axes("near", near), heatmap="clear")
        return self._figure(HeatmapCard(query))

    @checked_by_model
    def deviations(self, *axes: str, of: Choice | None = None) -> go.Figure:
        """How the rows `of` differ on `axes`; or else each category of the first on the second."""
        names = self._axes("axes", axes)
        rule = () if of is None else self._rule("of", of)
        if len(names) < (1 if rule else 2):
            raise UserError(f"Name two columns, or one and a group, such as of={_CHOICE}.")
        names = tuple(dict.fromkeys([*(condition.dimension for condition in rule), *names]))
        query = self._query.but(axes=names, selection=rule)
        return self._figure(HistogramsCard(query.but(colour=None if rule else names[0])))

    def show(self, height: int = 900) -> str:
        """Opens the dashboard on this table, for this machine alone, and gives its address."""
        height = arguments.whole_number("height", height, 1, _MAX_HEIGHT)
        # Loaded on demand: the other methods would wait for Dash.
        from dashboard.server.showing import show

        return show(self._dataset, self._query.view, self._settings, self._folder, height)

    def _frame(self, table: Table, notes: Iterable[str] = ()) -> pd.DataFrame:
        """A result with its command's notes: its own, and then those on the rows behind it."""
        frame = pd.DataFrame(list(table.rows), columns=list(table.header))
        frame.attrs = {"notes": list(dict.fromkeys([*notes, *self._notes_on_rows()]))}
        return frame

    def _notes_on_rows(self) -> list[str]:
        query = self._query
        notes = [note for note in self.notes if not (query.view.weight and note.endswith(UNUSED))]
        if query.view.raked:
            notes += summary(query.raked())
        notes += totals.warnings(query)
        if not row_count(query):
            notes.append("No rows match.")
        return notes

    def _figure(self, card: Card) -> go.Figure:
        return go.Figure(framed_card(self.name, card, hover=True)).update_layout(template="none")

    def _based(self, base: Base) -> Query:
        arguments.one_of("base", base, get_args(Base))
        return self._query.but(base=base)

    def _outcome(self, outcome: str | Choice) -> OutcomeMetric:
        if isinstance(outcome, str):
            return written_outcome(self._query, arguments.text(outcome))
        choice = arguments.mapping("outcome", outcome, "{'Churn': 'Yes'}")
        if len(choice) != 1:
            raise UserError("An outcome has one column, such as {'Churn': 'Yes'}.")
        [(name, chosen)] = choice.items()
        return typed_outcome(self._query, self._name("outcome", name), _texts(chosen))

    def _optional_outcome(self, outcome: str | Choice | None) -> OutcomeMetric | None:
        return None if outcome is None or _is_omitted(outcome) else self._outcome(outcome)

    def _name(self, argument: str, typed: object) -> str:
        return column_name(self._query.schema, arguments.name(argument, typed))

    def _optional_name(self, argument: str, typed: object) -> str | None:
        return None if _is_omitted(typed) else self._name(argument, typed)

    def _names(self, argument: str, typed: object) -> list[str]:
        return [self._name(argument, name) for name in arguments.names(argument, typed)]

    def _axes(self, argument: str, typed: Iterable[str]) -> tuple[str, ...]:
        return edits.set_axes(self._query.view, self._names(argument, typed)).axes

    def _written(self, argument: str, choice: str | Choice) -> Rule:
        if isinstance(choice, str) and choice:
            choice = dict([name_and_value(choice, self._query.schema)])
        rule = () if _is_omitted(choice) else self._rule(argument, choice)
        if not rule or not all(condition.keys for condition in rule):
            raise UserError("Name a period or a segment, such as {'Ordered': '2025-03'}.")
        return rule

    def _rule(self, argument: str, choice: object) -> Rule:
        conditions = []
        for typed, chosen in arguments.mapping(argument, choice, _CHOICE).items():
            name = self._name(argument, typed)
            keys = tuple(
                key for text in _texts(chosen) for key in category_keys(self._query, name, text)
            )
            conditions.append(Condition(dimension=name, keys=keys))
        return tuple(conditions)


def _is_omitted(value: object) -> bool:
    return value is None or (isinstance(value, str | Mapping) and not value)


def _texts(chosen: object) -> list[str]:
    values = chosen if isinstance(chosen, list | tuple | set) else [chosen]
    return [arguments.text(value) for value in values]


def _target_text(size: Any) -> str:
    try:
        return format(size, ".17f")
    except (TypeError, ValueError, OverflowError) as error:
        raise arguments.refusal("targets", "numbers as counts or shares", size) from error
