"""The commands that arrange, compare and explain."""

from argparse import Namespace

from dashboard.analysis import asking
from dashboard.analysis.explore import arranging
from dashboard.analysis.typed_names import column_name
from dashboard.cli.output import print_csv, print_json, tell
from dashboard.cli.sources import conditions, outcome_named, source_query
from dashboard.model.errors import UserError
from dashboard.model.view import MAX_BANNERS, MAX_NET_STEPS, MAX_SEGMENTS, OutcomeMetric, Tables
from dashboard.query.query import Query
from dashboard.settings import Settings


def arrange(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        first = arguments.first and column_name(query.schema, arguments.first)
        goal = "crossings" if arguments.fewest_crossings else "information"
        if arguments.keep_axes:
            goal = "keep"
        arrangement = arranging.arrange_all(query, first, goal, arguments.free_scales)
        print_json(
            {
                "axes": [axis.name for axis in arrangement.axes],
                "categories": {
                    axis.name: [c.label for c in axis.categories] for axis in arrangement.axes
                },
                "mi_sum": arrangement.score.information,
                "crossings": arrangement.score.crossings,
                "exact": arrangement.exact,
            }
        )


def measure(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        outcome = outcome_named(query, arguments.outcome)
        _print(asking.measure(query, outcome, arguments.by, arguments.against))


def compare(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        if len(arguments.segment) > MAX_SEGMENTS or not (arguments.segment or arguments.view):
            raise UserError(f"Name 1 to {MAX_SEGMENTS} segments with --segment COL=VALUE.")
        rules = [conditions(query, [text]) for text in arguments.segment]
        _print(asking.comparison(query, rules))


def drivers(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        outcome = outcome_named(query, arguments.outcome)
        print_json(asking.drivers(query, outcome, arguments.leave_out, arguments.let_in))


def table(arguments: Namespace, settings: Settings) -> None:
    is_top_valid = arguments.top is None or 1 <= arguments.top <= MAX_NET_STEPS
    if len(arguments.columns) > MAX_BANNERS or not is_top_valid:
        raise UserError(
            f"Name {MAX_BANNERS} --columns at most, and a --top from 1 to {MAX_NET_STEPS}."
        )
    with source_query(arguments, settings) as query:
        if arguments.view is None:
            tables = Tables(all_rows=True, columns=())
            query = query.but(tables=tables, base=arguments.base or "answered")
        outcome, corrected = _outcome(query, arguments), not arguments.no_correction
        rows, columns = arguments.rows, arguments.columns
        _print(asking.table(query, rows, columns, outcome, arguments.top, corrected))


def trend(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        outcome = _outcome(query, arguments)
        _print(asking.trend(query, outcome, arguments.over, arguments.unit, arguments.by))


def change(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        outcome, ends = _outcome(query, arguments), None
        if arguments.after:
            counted_back = asking.counted_back(arguments.before[0]) if arguments.before else ""
            before = conditions(query, arguments.before) if counted_back is None else counted_back
            ends = before, conditions(query, arguments.after)
        elif arguments.before:
            raise UserError("--before needs --after.")
        _print(asking.change(query, outcome, ends, arguments.leave_out))


def _outcome(query: Query, arguments: Namespace) -> OutcomeMetric | None:
    return outcome_named(query, arguments.outcome) if arguments.outcome else None


def _print(answer: asking.Answer) -> None:
    print_csv(answer.table)
    tell(answer.notes)
