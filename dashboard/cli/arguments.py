"""The commands' arguments."""

import re
from argparse import Action, ArgumentParser, Namespace
from importlib.metadata import version
from typing import Any, NoReturn, get_args

from dashboard.model.errors import UserError
from dashboard.model.view import TrendUnit

_TYPE: dict[str, Any] = {
    "action": "append",
    "default": [],
    "metavar": "COL=KIND",
    "help": "read a column as category, code, number, date, multi or text",
}
_OUTCOME = (
    "COL=VALUE for a rate, COL for an average, count(), sum(COL), median(COL), p90(COL), "
    "distinct(COL), sum(A)/sum(B) or sum(A)/distinct(B)"
)
_CLUSTER: dict[str, Any] = {
    "metavar": "COL",
    "help": "the column that says whose row it is, or none; default: guessed",
}
_BASE: dict[str, Any] = {
    "choices": ("answered", "all"),
    "help": "whether rows without a value count in shares; default: all, or as in --view",
}
_REPEATS: dict[str, Any] = {
    "choices": ("first", "last", "sum"),
    "help": "what to keep of several rows for one identifier and period",
}
_TARGETS: dict[str, Any] = {
    "metavar": "FILE",
    "help": "weight the rows to this table of column, value and target",
}
_WEIGHT_KIND: dict[str, Any] = {
    "choices": ("frequency", "survey"),
    "help": "whether a row is that many cases, or one respondent; default: guessed",
}
_KEY: dict[str, Any] = {
    "action": "extend",
    "nargs": "+",
    "metavar": "COL",
    "help": "a later file's rows replace the older ones that have it; or none",
}
_REMOVE_STEP: dict[str, Any] = {
    "action": "append",
    "default": [],
    "metavar": "NAME",
    "help": "drop the formula for this column, or the lookup in this table",
}


class _InOrder(Action):
    """Keeps --lookup and --on in one list, so that each key belongs to the table before it."""

    def __call__(
        self,
        parser: ArgumentParser,
        namespace: Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        setattr(namespace, self.dest, [*getattr(namespace, self.dest), (option_string, values)])


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        # The message can repeat the arguments, and with them an address's password.
        message = re.sub(r"://\S+", "://…", message)
        raise UserError(f"{message}. See “{self.prog} --help”.")


def parser() -> ArgumentParser:
    top = _Parser(prog="parsets", description="Explore categorical data.", allow_abbrev=False)
    top.add_argument("--version", action="version", version=version("parsets-dashboard"))
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *parents: _Parser) -> ArgumentParser:
        return commands.add_parser(
            name, help=purpose, description=purpose, parents=parents, allow_abbrev=False
        )

    reading = _reading()
    source = _Parser(add_help=False)
    source.add_argument(
        "source",
        metavar="SOURCE",
        help="a file, a pattern such as 'orders-*.csv', or a dataset's name",
    )
    _as_user(source)
    analysing = (source, _narrowing(), reading)

    serve = command("serve", "Run the dashboard.", reading)
    serve.add_argument("files", nargs="*", metavar="FILE", help="files to open, without storing")
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=int, default=8050, help="default: %(default)s")

    command("check", "Try the server's settings, and say what is wrong. It changes nothing.")

    adding = command("import", "Add a dataset to the catalogue.", reading)
    adding.add_argument(
        "paths", nargs="*", metavar="FILE", help="several, or a pattern, are one table"
    )
    adding.add_argument("--url", help="a SQLAlchemy or sc:// address, or env:NAME for a variable's")
    adding.add_argument("--table", help="the table or view at that address")
    adding.add_argument("--query", metavar="SQL", help="in place of --table")
    adding.add_argument("--name", help="default: the file's name")
    adding.add_argument("--replace", action="store_true", help="replace the dataset of that name")
    adding.add_argument("--keep-added", action="store_true", help="a replacement keeps added rows")
    adding.add_argument("--append", action="store_true", help="add the rows to that dataset")
    adding.add_argument("--key", **_KEY)
    adding.add_argument(
        "--accept-changes", action="store_true", help="even if added rows change a type"
    )
    adding.add_argument("--remove-step", **_REMOVE_STEP)
    adding.add_argument("--weight", metavar="COL", help="the column that weights the rows")
    adding.add_argument("--weight-kind", **_WEIGHT_KIND)
    adding.add_argument("--targets", **_TARGETS)
    adding.add_argument("--cluster", **_CLUSTER)
    adding.add_argument("--codebook", metavar="FILE", help="labels for coded values")

    _sharing(adding, "default: no owner, and visible to everyone")

    listing = command("list", "List the stored datasets, as CSV.")
    listing.add_argument("--deleted", action="store_true", help="those that can be brought back")
    access = command("access", "Set or print who owns a dataset, and who sees it.")
    access.add_argument("name", metavar="NAME")
    _sharing(access, "default: as it is")
    _restricting(access)
    delete = command("delete", "Remove a dataset, a saved view or a board.")
    delete.add_argument("name", metavar="NAME")
    delete.add_argument("--for-good", action="store_true", help="so that it can't be brought back")
    undelete = command("undelete", "Bring back what was last deleted or replaced of a name.")
    undelete.add_argument("name", metavar="NAME")
    for either in (delete, undelete):
        kind = either.add_mutually_exclusive_group()
        kind.add_argument("--saved-view", action="store_true", help="NAME is a saved view's")
        kind.add_argument("--board", action="store_true", help="NAME is a board's")

    board = command("board", "Store a board, and print the path and query that open it.")
    board.add_argument("dataset", metavar="DATASET")
    board.add_argument("--name", required=True)
    board.add_argument(
        "--view",
        action="extend",
        nargs="+",
        default=[],
        metavar="LINK",
        help="each gives its tab's cards; default: a proposed board",
    )
    board.add_argument("--replace", action="store_true", help="replace the board of that name")
    export = command("export", "Write a board as .html, .pptx or .xlsx.")
    export.add_argument("board", metavar="BOARD", help="its name, or a link with filters")
    export.add_argument("file", metavar="FILE")
    _as_user(export)

    refresh = command("refresh", "Read a dataset's source again, and swap the result in.")
    refresh.add_argument("name", nargs="?", metavar="NAME")
    refresh.add_argument("--all", action="store_true", help="every dataset that has a source")
    refresh.add_argument("--key", **_KEY)
    refresh.add_argument("--remove-step", **_REMOVE_STEP)
    refresh.add_argument("--url", help="the source's address, if it has moved or needs a password")
    refresh.add_argument("--accept-changes", action="store_true", help="even if columns are gone")
    refresh.add_argument("--type", **_TYPE)
    refresh.add_argument("--repeats", **_REPEATS)
    steps = command("steps", "List or change a dataset's files, lookups and formulas.", _steps())
    steps.add_argument("name", metavar="NAME")
    steps.add_argument("--remove-step", **_REMOVE_STEP)
    steps.add_argument(
        "--take-out", action="append", default=[], metavar="FILE", help="the rows of an added file"
    )
    command("backup", "Copy all datasets, boards and saved views to a new folder.").add_argument(
        "folder", metavar="FOLDER"
    )
    restore = command("restore", "Add what a backup has and the store lacks, or has damaged.")
    restore.add_argument("folder", metavar="FOLDER")
    restore.add_argument(
        "--skip-damaged", action="store_true", help="restore what is sound of a damaged backup"
    )

    command("inspect", "Say how a table was understood, as JSON.", source, reading)
    crosstab = command("crosstab", "Count each combination of categories, as CSV.", *analysing)
    crosstab.add_argument("--by", action="append", default=[], metavar="COL", help="repeatable")
    crosstab.add_argument("--sum", metavar="COL", help="also add up this number")
    measure = command("measure", "Give a measure for each group, with ranges, as CSV.", *analysing)
    measure.add_argument("--outcome", help=_OUTCOME)
    measure.add_argument("--by", metavar="COL", help="a row for each of its categories")
    measure.add_argument("--against", metavar="VALUE", help="the category to compare others with")
    command(
        "associations", "Measure how each pair of dimensions is related, as CSV.", *analysing
    ).add_argument("--base", **_BASE)
    arrange = command(
        "arrange", "Find the clearest order of axes and categories, as JSON.", *analysing
    )
    arrange.add_argument("--first", metavar="COL", help="pin this axis first")
    arrange.add_argument("--keep-axes", action="store_true", help="reorder only the categories")
    arrange.add_argument("--fewest-crossings", action="store_true", help="order the axes for that")
    arrange.add_argument("--free-scales", action="store_true", help="reorder bins and scales too")
    compare = command("compare", "Compare segments on every dimension, as CSV.", *analysing)
    compare.add_argument(
        "--segment",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="one is compared with the rest",
    )
    compare.add_argument("--base", **_BASE)
    drivers = command("drivers", "Find what goes with an outcome, as JSON.", *analysing)
    drivers.add_argument("--outcome", help=_OUTCOME)
    drivers.add_argument(
        "--leave-out", action="extend", nargs="+", default=[], metavar="COL", help="is no driver"
    )
    drivers.add_argument(
        "--let-in", action="extend", nargs="+", default=[], metavar="COL", help="is not set apart"
    )
    table = command("table", "Cross questions with segments, with letters, as CSV.", *analysing)
    several: dict[str, Any] = {"action": "extend", "nargs": "+", "default": [], "metavar": "COL"}
    table.add_argument("--rows", help="the questions; default: all", **several)
    table.add_argument("--columns", help="the banners, beside Total", **several)
    table.add_argument("--outcome", help=f"what the cells show: {_OUTCOME}")
    table.add_argument("--top", type=int, metavar="N", help="a scale's steps in a net; default: 2")
    table.add_argument("--no-correction", action="store_true", help="test each pair on its own")
    table.add_argument("--base", choices=_BASE["choices"], help="whose shares; default: answered")
    trend = command("trend", "Follow an outcome over time, as CSV.", *analysing)
    trend.add_argument("--over", metavar="COL", help="a date, a year or a wave")
    trend.add_argument("--outcome", help=f"{_OUTCOME}; default: the number of rows")
    trend.add_argument("--unit", choices=get_args(TrendUnit), help="default: what suits the dates")
    trend.add_argument("--by", metavar="COL", help="a series for each of its categories")
    change = command("change", "Split a change into mix and rate, as CSV.", *analysing)
    for end in ("--before", "--after"):
        change.add_argument(
            end, action="append", default=[], metavar="COL=VALUE", help="a period or a segment"
        )
    change.add_argument("--outcome", help=f"{_OUTCOME}; default: the number of rows")
    change.add_argument("--leave-out", help="explains nothing", **several)
    command("records", "Print the matching rows, as CSV that is safe in a spreadsheet.", *analysing)
    return top


def _sharing(command: ArgumentParser, default: str) -> None:
    who = "WHO is an address, an @domain, group:NAME, owner or everyone"
    group = command.add_argument_group("who sees it", f"{who}; {default}")
    group.add_argument("--owner", metavar="WHO")
    group.add_argument("--visible-to", action="extend", nargs="+", metavar="WHO")


def _restricting(command: ArgumentParser) -> None:
    group = command.add_argument_group("what others get", "for all but the owner; none lifts each")
    group.add_argument("--rows", metavar="FILE", help="a table of who, column and value")
    columns: dict[str, Any] = {"action": "extend", "nargs": "+", "metavar": "COL"}
    group.add_argument("--hide", **columns, help="all the columns to hide")
    group.add_argument(
        "--let-through", **columns, help="formulas of hidden columns that others get"
    )
    group.add_argument(
        "--smallest-group",
        type=int,
        metavar="N",
        help="boards only, with no figure for under N; 0 lifts it",
    )


def _as_user(command: ArgumentParser) -> None:
    command.add_argument(
        "--as",
        dest="as_user",
        action="append",
        metavar="WHO",
        help="the answer that this user would get; repeat it to add their groups",
    )


def _narrowing() -> _Parser:
    holder = _Parser(add_help=False)
    group = holder.add_argument_group("choosing rows")
    group.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="repeatable: OR within a column, AND across columns",
    )
    group.add_argument("--weight", metavar="COL", help="count each row this many times")
    group.add_argument("--weight-kind", **_WEIGHT_KIND)
    group.add_argument("--targets", **_TARGETS)
    group.add_argument("--cluster", **_CLUSTER)
    group.add_argument("--view", metavar="LINK", help="apply a link from the dashboard")
    return holder


def _steps() -> _Parser:
    holder = _Parser(add_help=False)
    group = holder.add_argument_group("adding columns (each is repeatable)")
    in_order: dict[str, Any] = {"action": _InOrder, "dest": "lookups", "default": []}
    group.add_argument(
        "--lookup", metavar="FILE", help="a file's or a dataset's columns", **in_order
    )
    group.add_argument("--on", metavar="COL[=COL]", help="its key; default: proposed", **in_order)
    group.add_argument(
        "--formula", action="append", default=[], metavar="'NAME = [A] - [B]'", help="as in Excel"
    )
    return holder


def _reading() -> _Parser:
    holder = _Parser(add_help=False, parents=[_steps()])
    several = holder.add_argument_group("stacking files")
    several.add_argument("--all-sheets", action="store_true", help="stack a workbook's sheets")
    several.add_argument(
        "--same-column", action="append", default=[], metavar="NEW=OLD", help="a column was renamed"
    )
    several.add_argument(
        "--stack-anyway", action="store_true", help="even files that differ, or repeat each other"
    )
    group = holder.add_argument_group("reading a file (whatever is not given is guessed)")
    group.add_argument("--sheet", help="a workbook's sheet or a JSON list, by name or number")
    group.add_argument("--block", type=int, metavar="N", help="which of a sheet's tables, from 1")
    group.add_argument("--encoding", help="such as utf-8 or cp1252")
    group.add_argument("--delimiter", help="one character, or “tab”")
    group.add_argument("--header-row", type=int, metavar="N", help="from 1; 0 for no header")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="“.” or “,”")
    group.add_argument("--date-order", choices=("dmy", "mdy"))
    group.add_argument("--year-start", metavar="MONTH", help="of a fiscal year: 4, or April")
    group.add_argument("--keep-case", action="store_true", help="keep “yes” apart from “Yes”")
    group.add_argument("--skip-hidden", action="store_true", help="leave out a sheet's hidden rows")
    group.add_argument("--no-file-weight", action="store_true", help="ignore an SPSS file's weight")
    group.add_argument("--type", **_TYPE)
    long = holder.add_argument_group("spreading a long table")
    long.add_argument("--one-row-per", action="append", metavar="COL", help="its identifier")
    long.add_argument("--across", metavar="COL", help="its periods or stages")
    long.add_argument("--across-unit", choices=get_args(TrendUnit), help="what dates are cut into")
    long.add_argument("--repeats", **_REPEATS)
    columns: dict[str, Any] = {"action": "append", "default": [], "metavar": "COL"}
    group.add_argument("--fill-down", help="a blank has the value above it", **columns)
    group.add_argument("--no-fill-down", help="a blank is missing", **columns)
    group.add_argument("--missing-codes", help="a code such as 999 is no answer", **columns)
    group.add_argument("--no-missing-codes", help="every number counts", **columns)
    return holder
