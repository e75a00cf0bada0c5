"""The commands that describe and count a source."""

from argparse import Namespace

from dashboard.analysis import results, totals
from dashboard.analysis.typed_names import column_name
from dashboard.cli.output import print_csv, print_json, tell
from dashboard.cli.restricting import workspace_as
from dashboard.cli.sources import (
    source_dataset,
    source_query,
)
from dashboard.model.errors import UserError
from dashboard.settings import Settings


def inspect(arguments: Namespace, settings: Settings) -> None:
    with source_dataset(arguments, workspace_as(arguments, settings)) as dataset:
        print_json(results.description(dataset.schema))


def crosstab(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        by = [column_name(query.schema, name) for name in arguments.by] or query.view.axes
        if not by:
            raise UserError("Name the dimensions to count with --by.")
        summed = arguments.sum and column_name(query.schema, arguments.sum)
        print_csv(results.crosstab_table(query, by, summed))
        if summed and summed != getattr(query.view.measure, "column", None):
            tell(totals.warnings(query, summed))


def associations(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        print_csv(results.associations_table(query))


def records(arguments: Namespace, settings: Settings) -> None:
    with source_query(arguments, settings) as query:
        print_csv(results.records_table(query), guarded=True)
