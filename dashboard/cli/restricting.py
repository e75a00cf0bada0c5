"""The options of `parsets access` that restrict a dataset, and `--as`, which checks them."""

from argparse import Namespace
from pathlib import Path

from dashboard import logs
from dashboard.analysis import rule_checks
from dashboard.analysis.typed_names import column_name
from dashboard.analysis.workspace import Workspace
from dashboard.ingest.small_tables import small_table
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.model.restriction import MAX_SMALLEST_GROUP, Restriction
from dashboard.model.rights import Rights, typed_user
from dashboard.model.schema import Schema
from dashboard.model.table import Cell
from dashboard.model.typed_rules import tabled_rules
from dashboard.model.view import View
from dashboard.settings import Settings

HEADER = ("rules", "hidden", "smallest_group")
_NONE = "none"


def workspace_as(arguments: Namespace, settings: Settings) -> Workspace:
    """Give the operator's workspace, or with `--as` the one that this user would have."""
    workspace = Workspace(settings)
    if not (entries := getattr(arguments, "as_user", None)):
        return workspace
    logs.audit(workspace.rights, "viewed as", command=arguments.command, **{"as": entries})
    return workspace.seen_by(Rights(user=typed_user(entries)))


def restriction_changes(arguments: Namespace, workspace: Workspace, id: str) -> dict[str, object]:
    """Read all of the options before anything is changed, so that a mistake changes nothing."""
    given = arguments.rows, arguments.hide, arguments.let_through, arguments.smallest_group
    if all(option is None for option in given):
        return {}
    schema, changes = workspace.catalogue.open(id).schema, dict[str, object]()
    if arguments.rows == _NONE:
        changes["rows"] = None
    elif arguments.rows is not None:
        if not Path(arguments.rows).is_file():
            raise UserError(f"There is no file “{arguments.rows}”.")
        lines = small_table(Path(arguments.rows), workspace.settings, "A file of rules")
        changes["rows"] = tabled_rules(lines, schema)
    if arguments.hide is not None:
        changes["hidden"] = _columns(arguments.hide, schema)
    if arguments.let_through is not None:
        changes |= {
            "let_through": _columns(arguments.let_through, schema),
            "composed": (),
            "rollups": (),
        }
    if (size := arguments.smallest_group) is not None:
        if not 0 <= size <= MAX_SMALLEST_GROUP:
            raise UserError(f"--smallest-group must be from 0 to {MAX_SMALLEST_GROUP:,}.")
        changes["smallest_group"] = size
    return changes


def _columns(typed: list[str], schema: Schema) -> list[str]:
    if typed == [_NONE] and _NONE not in schema.by_name:
        return []
    return list(dict.fromkeys(column_name(schema, name) for name in typed))


def cells(restriction: Restriction) -> list[Cell]:
    rules = "" if restriction.rows is None else len(restriction.rows)
    return [rules, "; ".join(restriction.hidden), restriction.smallest_group]


def report(workspace: Workspace, id: str) -> list[str]:
    """Say how many rows each rule gives, and what the owner should know."""
    dataset = workspace.catalogue.open(id)
    if (restriction := dataset.restriction) is None or dataset.schema.remote:
        return []
    whole = workspace.query(dataset, View(dataset=id))
    lines = [
        f"{line.who}: {counted(line.rows, 'row')} ({line.phrase})."
        for line in rule_checks.granted(whole, restriction)
    ]
    lines += rule_checks.warnings(whole, restriction, dataset.sharing)
    if outside := rule_checks.not_let_in(restriction, dataset.sharing):
        lines.append(f"It isn't shared with {listed(outside)} yet. Add them with --visible-to.")
    if made := restriction.hidden_columns(dataset.schema) - set(restriction.hidden):
        lines.append(f"Hidden with those columns: {listed(sorted(made))}.")
    if restriction.smallest_group:
        lines += [rule_checks.what_a_limit_does(whole), rule_checks.WHAT_IS_NOT_STOPPED]
    if not dataset.sharing.owner:
        lines.append(
            "It has no owner, so nobody sees all of it on the page. Name one with --owner."
        )
    return lines
