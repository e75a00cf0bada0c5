"""The command line's results as DataFrames, and the page's charts as Plotly figures."""

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, get_args

import pandas as pd
import plotly.graph_objects as go
from pydantic import ValidationError

from dashboard.analysis import results, totals
from dashboard.analysis.compare import comparison
from dashboard.analysis.compare.change import asking, sentences
from dashboard.analysis.compare.change.explanation import change_table, explain
from dashboard.analysis.compare.change.pairs import ruled_pair
from dashboard.analysis.compare.change.trend import trend_table
from dashboard.analysis.compare.drivers import report, search
from dashboard.analysis.compare.table import comparison_table
from dashboard.analysis.explore import arranging
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.outcome import Watched
from dashboard.analysis.tables.table import BannerTable, cells_table
from dashboard.analysis.targets import tabled, with_targets
from dashboard.analysis.typed_names import (
    category_keys,
    column_name,
    name_and_value,
    typed_outcome,
    written_outcome,
)
from dashboard.analysis.workspace import Workspace
from dashboard.export import cards
from dashboard.export.slide import card_slide, slide
from dashboard.figures.theme import Figure
from dashboard.ingest.formats.readers import stage_file
from dashboard.ingest.formats.typed_files import stage_frame
from dashboard.ingest.options import SPREAD_NAMES, Options
from dashboard.ingest.table import import_table
from dashboard.model import edits
from dashboard.model.errors import UserError
from dashboard.model.view import (
    MAX_SEGMENTS,
    Base,
    Condition,
    Look,
    Outcome,
    Rule,
    Segment,
    Style,
    View,
)
from dashboard.query.query import Query
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset, name_of

__all__ = ["Data", "UserError", "load"]

Choice = Mapping[str, object]
"""For each column, a value or a list of values, as `--where` takes them. None is missing."""


def load(source: str | PathLike[str] | pd.DataFrame, **options: Any) -> "Data":
    """Read a file or a DataFrame. `options` are such as `sheet`, `header_row` and `weight`.

    `types` gives columns a kind, as `--type` does: `{"Zip": "code"}`.
    """
    try:
        types = dict(options.pop("types", {})).items()
        long = {name: options.pop(name) for name in SPREAD_NAMES if name in options}
        if isinstance(long.get("one_row_per"), str):
            long["one_row_per"] = [long["one_row_per"]]
        reading = Options(**options).but(
            spread={SPREAD_NAMES[n]: v for n, v in long.items()} or None
        )
        for column, kind in types:
            reading = reading.with_edit(reading.edit(column).but(kind=kind))
    except ValidationError as error:
        fault = error.errors()[0]
        raise UserError(
            f"The option “{fault['loc'][-1]}” can't be used. {fault['msg']}."
        ) from error
    if isinstance(source, pd.DataFrame):
        name, reader = "DataFrame", partial(stage_frame, source)
    else:
        name, reader = name_of(Path(source).name), partial(stage_file, Path(source))
    folder = TemporaryDirectory(prefix="parsets-", ignore_cleanup_errors=True)
    settings = replace(Settings.from_environment(), database_url="")
    dataset = Dataset("data", name, "file", Path(folder.name, "table.duckdb"))
    read = import_table(reader, dataset.path, reading, settings, lambda fraction, step: None)
    for column, _ in types:
        read.as_read.column(reading.edit(column).name or column)
    view = View(dataset=dataset.id, measure=read.table.weight)
    query = Workspace(settings).query(dataset, view, all_text=True)
    return Data(name, query, settings, folder, dataset)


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

    def where(self, choice: Choice) -> "Data":
        return replace(self, _query=self._query.within(self._rule(choice)))

    def inspect(self) -> pd.DataFrame:
        """The columns of the whole table."""
        return pd.DataFrame(results.description(self._query.schema)["columns"])

    def crosstab(self, *by: str, sum: str | None = None) -> pd.DataFrame:
        """`attrs["notes"]` warns of a total that is added to its parts."""
        summed = sum and self._names([sum])[0]
        frame = _frame(results.crosstab_table(self._query, self._names(by), summed))
        frame.attrs = {"notes": totals.warnings(self._query, summed)}
        return frame

    def associations(self, base: Base = "all") -> pd.DataFrame:
        return _frame(results.associations_table(self._based(base)))

    def arrange(self, *axes: str, first: str | None = None) -> pd.DataFrame:
        """A row for each axis, with its categories. `attrs` has `mi_sum`, `crossings`, `exact`."""
        query = self._query.but(axes=edits.set_axes(self._query.view, self._names(axes)).axes)
        found = arranging.arrange_all(
            query, first and self._names([first])[0], "information", False
        )
        rows = [
            (axis.name, [category.label for category in axis.categories]) for axis in found.axes
        ]
        frame, score = pd.DataFrame(rows, columns=["axis", "categories"]), found.score
        frame.attrs = {
            "mi_sum": score.information,
            "crossings": score.crossings,
            "exact": found.exact,
        }
        return frame

    def compare(self, *segments: Choice, base: Base = "all") -> pd.DataFrame:
        """One segment is compared with the rest. `attrs["notes"]` has any warnings."""
        if not 0 < len(segments) <= MAX_SEGMENTS:
            raise UserError(f"Name 1 to {MAX_SEGMENTS} segments, such as {{'Class': 'Crew'}}.")
        query = self._based(base).but(
            segments=[Segment(rule=self._rule(each)) for each in segments]
        )
        found = comparison.compare(query, None)
        frame = _frame(comparison_table(found))
        frame.attrs = {"notes": [*found.notes, *found.base_note]}
        return frame

    def drivers(
        self, outcome: str | Choice, leave_out: Iterable[str] = (), let_in: Iterable[str] = ()
    ) -> dict[str, Any]:
        """What `parsets drivers` prints. `outcome` is `{"Churn": "Yes"}`, or as it takes it."""
        out, in_ = (self._names([n] if isinstance(n, str) else n) for n in (leave_out, let_in))
        query = self._query.but(left_out=out, let_in=in_, least_share=0)
        return report.description(search.drivers(Watched(query, self._outcome(outcome))))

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
        down, across = (self._names([n] if isinstance(n, str) else n) for n in (rows, columns))
        cells = "outcome" if outcome else "column"
        wanted = {"rows": down, "all_rows": not down, "columns": across, "cells": cells}
        query = self._based(base).but(
            tables=wanted | {"top": top, "corrected": correction},
            outcome=self._outcome(outcome) if outcome else None,
        )
        return _frame(cells_table(BannerTable(query, sys.maxsize)))

    def trend(
        self,
        over: str | None = None,
        outcome: str | Choice | None = None,
        unit: str | None = None,
        by: str | None = None,
    ) -> pd.DataFrame:
        """What `parsets trend` prints. Without an outcome, the number of rows."""
        query = self._query.but(outcome=self._outcome(outcome) if outcome else None)
        found = asking.trend(query, over, unit, by)
        frame = _frame(trend_table(found))
        frame[["unusual", "partial"]] = frame[["unusual", "partial"]] == "true"
        frame.attrs = {"notes": found.notes}
        return frame

    def change(
        self, before: str | Choice, after: str | Choice, outcome: str | Choice | None = None
    ) -> pd.DataFrame:
        """What `parsets change` prints. `attrs["notes"]` starts with its story."""
        query = self._query.but(outcome=self._outcome(outcome) if outcome else None)
        back = asking.counted_back(before) if isinstance(before, str) else None
        first = self._written(before) if back is None else back
        found = explain(query, ruled_pair(query, first, self._written(after)))
        frame = _frame(change_table(found))
        frame.attrs = {"notes": sentences.summary(found)}
        return frame

    def weighted_to(self, targets: Mapping[str, Mapping[object, float]]) -> "Data":
        """Weighted to counts or shares, such as `{"Sex": {"Female": 0.51, "Male": 0.49}}`."""
        rows = [
            [name, *_texts(value), format(size, ".17f")]
            for name, own in targets.items()
            for value, size in own.items()
        ]
        raking = with_targets(self._query, tabled(self._query, rows))
        return replace(self, _query=self._query.but(raking=raking, measure=raking.measure))

    def records(self) -> pd.DataFrame:
        return _frame(results.records_table(self._query))

    def ribbons(self, *axes: str, colour: str | None = None, style: Style = "flow") -> go.Figure:
        """Coloured by the first axis, unless `colour` names a dimension."""
        view = edits.set_axes(self._query.view, self._names(axes))
        colour = self._names([colour])[0] if colour else next(iter(view.axes), None)
        query = self._query.but(axes=view.axes, colour=colour, look=Look(style=style))
        scene = scene_of(query, self._settings.most_categories)
        return _figure(slide(self.name, query, scene, hover=True))

    def heatmap(self, *near: str) -> go.Figure:
        """What goes with what. Of a wide table, the dimensions most related to those `near`."""
        view = edits.set_axes(self._query.view, self._names(near))
        return self._card(cards.heatmap, self._query.but(axes=view.axes, heatmap="clear"))

    def deviations(self, *axes: str, of: Choice | None = None) -> go.Figure:
        """How the rows `of` differ on `axes`; or else each category of the first on the second."""
        names = edits.set_axes(self._query.view, self._names(axes)).axes
        if len(names) < (1 if of else 2):
            raise UserError("Name two columns, or one and a group, such as of={'Class': 'Crew'}.")
        rule = self._rule(of or {})
        names = tuple(dict.fromkeys([*(condition.dimension for condition in rule), *names]))
        query = self._query.but(axes=names, selection=rule)
        return self._card(cards.histograms, query.but(colour=None if of else names[0]))

    def show(self, height: int = 900) -> str:
        """Opens the dashboard on this table, for this machine alone, and gives its address."""
        # Loaded on demand: the other methods would wait for Dash.
        from dashboard.server.showing import show

        return show(self._dataset, self._query.view, self._settings, self._folder, height)

    def _card(self, picture: Callable[[Query, int], cards.Picture], query: Query) -> go.Figure:
        drawn = picture(query, self._settings.most_categories)
        return _figure(card_slide(self.name, query, *drawn))

    def _based(self, base: Base) -> Query:
        if base not in get_args(Base):
            raise UserError(f"The base is “answered” or “all”, and not “{base}”.")
        return self._query.but(base=base)

    def _outcome(self, outcome: str | Choice) -> Outcome:
        if isinstance(outcome, str):
            return written_outcome(self._query, outcome)
        if len(outcome) != 1:
            raise UserError("An outcome has one column, such as {'Churn': 'Yes'}.")
        [(name, chosen)] = outcome.items()
        return typed_outcome(self._query, self._names([name])[0], _texts(chosen))

    def _names(self, typed: Iterable[str]) -> list[str]:
        return [column_name(self._query.schema, name) for name in typed]

    def _written(self, choice: str | Choice) -> Rule:
        if not choice:
            raise UserError("Name a period or a segment, such as {'Ordered': '2025-03'}.")
        if isinstance(choice, str):
            choice = dict([name_and_value(choice, self._query.schema)])
        return self._rule(choice)

    def _rule(self, choice: Choice) -> Rule:
        conditions = []
        for name, chosen in zip(self._names(choice), choice.values(), strict=True):
            keys = tuple(
                key for text in _texts(chosen) for key in category_keys(self._query, name, text)
            )
            conditions.append(Condition(dimension=name, keys=keys))
        return tuple(conditions)


def _texts(chosen: object) -> list[str]:
    values = chosen if isinstance(chosen, list | tuple | set) else [chosen]
    return ["" if v is None else str(v).lower() if isinstance(v, bool) else str(v) for v in values]


def _figure(drawn: Figure) -> go.Figure:
    return go.Figure(drawn).update_layout(template="none")


def _frame(table: results.Table) -> pd.DataFrame:
    return pd.DataFrame(list(table.rows), columns=list(table.header))
