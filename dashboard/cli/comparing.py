"""The commands that arrange, compare and explain."""

from argparse import Namespace

from dashboard.analysis.compare import comparison
from dashboard.analysis.compare.change import asking, sentences
from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.change.pairs import pair_of, ruled_pair
from dashboard.analysis.compare.change.tables import change_table
from dashboard.analysis.compare.change.trend import trend_table
from dashboard.analysis.compare.drivers import report, search
from dashboard.analysis.compare.table import comparison_table
from dashboard.analysis.explore import arranging
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.tables.table import BannerTable, cells_table
from dashboard.analysis.typed_names import column_name
from dashboard.cli.output import print_csv, print_json, tell
from dashboard.cli.sources import (
    conditions,
    outcome_named,
    source_query,
)
from dashboard.model.errors import UserError
from dashboard.model.view import MAX_BANNERS, MAX_SEGMENTS, Segment, Tables
from dashboard.settings import Settings


def arrange(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        first = arguments.first and column_name(query.schema, arguments.first)
        goal = (
            "keep"
            if arguments.keep_axes
            else "crossings"
            if arguments.fewest_crossings
            else "information"
        )
        found = arranging.arrange_all(query, first, goal, arguments.free_scales)
        print_json(
            {
                "axes": [axis.name for axis in found.axes],
                "categories": {
                    axis.name: [c.label for c in axis.categories] for axis in found.axes
                },
                "mi_sum": found.score.information,
                "crossings": found.score.crossings,
                "exact": found.exact,
            }
        )


def compare(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        if len(arguments.segment) > MAX_SEGMENTS or not (arguments.segment or arguments.view):
            raise UserError(f"Name 1 to {MAX_SEGMENTS} segments with --segment COL=VALUE.")
        segments = [Segment(rule=conditions(query, [text])) for text in arguments.segment]
        found = comparison.compare(query.but(segments=segments) if segments else query.unfolded())
        print_csv(comparison_table(found))
        tell([*found.notes, *found.base_note])


def drivers(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        left_out, let_in = (
            [column_name(query.schema, name) for name in names]
            for names in (arguments.leave_out, arguments.let_in)
        )
        view = query.view
        query = query.but(left_out=(*view.left_out, *left_out), let_in=(*view.let_in, *let_in))
        measurement = Measurement(query, outcome_named(query, arguments.outcome))
        print_json(report.description(search.drivers(measurement)))


def table(arguments: Namespace, settings: Settings) -> None:
    if (
        len(arguments.columns) > MAX_BANNERS
        or not 1 <= (arguments.top or 1) <= 100
        or arguments.top == 0
    ):
        raise UserError(f"Name {MAX_BANNERS} --columns at most, and a --top from 1 to 100.")
    with source_query(arguments, settings) as query:
        schema, view, linked = query.schema, query.view, arguments.view is not None
        topics = {column.topic for column in schema.columns} - schema.by_name.keys()
        rows = [name if name in topics else column_name(schema, name) for name in arguments.rows]
        columns = [column_name(schema, name) for name in arguments.columns]
        wanted = view.tables if linked else Tables(all_rows=True, columns=())
        wanted = wanted.but(rows=rows, all_rows=False) if rows else wanted
        wanted = wanted.but(columns=columns, segments=False) if columns else wanted
        corrected = wanted.corrected and not arguments.no_correction
        wanted = wanted.but(top=arguments.top or wanted.top, corrected=corrected)
        if arguments.outcome:
            query, wanted = (
                query.but(outcome=outcome_named(query, arguments.outcome)),
                wanted.but(cells="outcome"),
            )
        base = arguments.base or (view.base if linked else "answered")
        found = BannerTable(query.but(tables=wanted, base=base).unfolded())
        print_csv(cells_table(found))
        tell(found.notes)


def trend(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        if arguments.outcome:
            query = query.but(outcome=outcome_named(query, arguments.outcome))
        found = asking.trend(query, arguments.over, arguments.unit, arguments.by)
        print_csv(trend_table(found))
        tell(found.notes)


def change(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        left_out = [column_name(query.schema, name) for name in arguments.leave_out]
        query = query.but(left_out=(*query.view.left_out, *left_out))
        if arguments.outcome:
            query = query.but(outcome=outcome_named(query, arguments.outcome))
        if arguments.after:
            before = asking.counted_back(arguments.before[0]) if arguments.before else ""
            first = conditions(query, arguments.before) if before is None else before
            pair = ruled_pair(query, first, conditions(query, arguments.after))
        elif arguments.before:
            raise UserError("--before needs --after.")
        else:
            pair = pair_of(query)
        found = explain(query, pair)
        print_csv(change_table(found))
        tell(sentences.summary(found))
