"""The routes that export a view: /download/NAME?v=LINK."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import chain, islice
from urllib.parse import quote

from flask import Blueprint, Response, abort, g, jsonify, request

from dashboard import logs
from dashboard.analysis import results
from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.drivers import report as drivers_report
from dashboard.analysis.compare.drivers.search import view_drivers
from dashboard.analysis.compare.findings import findings
from dashboard.analysis.compare.lead import lead_of, lead_table
from dashboard.analysis.compare.table import comparison_table
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.profiles.means import profile_table
from dashboard.analysis.profiles.profile import Profile
from dashboard.analysis.results import Table
from dashboard.analysis.tables.table import BannerTable
from dashboard.analysis.tables.two_way import two_way_grid, two_way_table
from dashboard.analysis.workspace import Workspace
from dashboard.export import cards, changes
from dashboard.export.downloads import coverage
from dashboard.export.report import report
from dashboard.export.slide import card_slide, profile_slide, slide
from dashboard.export.spreadsheets import batch_size, csv_text
from dashboard.export.table_book import table_book
from dashboard.export.workbook import EXCEL_ROWS, xlsx_pieces
from dashboard.model.errors import UserError
from dashboard.model.phrases import rule_phrase, selection_phrase
from dashboard.model.profiles import rollups
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.query.records import Cell, count_records, record_columns
from dashboard.server.refusals import refusal
from dashboard.server.threads import Transfers
from dashboard.store.dataset import Dataset

_CSV: dict[str, Callable[[Query], Table]] = {
    "counts.csv": lambda query: results.crosstab_table(query, query.view.shown),
    "crosstab.csv": two_way_table,
    "associations.csv": results.associations_table,
}
_SHEETS = (".csv", ".xlsx")
_ROWS = {"filters", "without", "selection", "also_selected"}
_FIGURES = {"axes", "measure", "segments", "outcome", "crosstab", "composed", "tables", "change"}
_PIECES_AHEAD = 4
_HUGE_CELLS = 25_000_000
"""With free text counting as several, these can pass the 2 GB of a plain zip."""
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_PPTX = "application/vnd.openxmlformats-officedocument.presentationml.presentation"


def download_routes(transfers: Transfers) -> Blueprint:
    routes = Blueprint("downloads", __name__)

    @routes.get("/download/<file>")
    def download(file: str) -> Response:
        workspace: Workspace = g.workspace
        view = workspace.links.view_of(link := request.args.get("v", ""))
        dataset = workspace.catalogue.open(view.dataset)
        query = workspace.query(
            dataset, _whole(workspace, view, dataset, file), file.endswith(_SHEETS)
        )
        name = dataset.name
        if file == "chart.json" and query.view.tab == "profiles":
            response = jsonify(profile_slide(name, Profile(query)))
        elif file == "groups.json":
            response = Response(rollups.to_text(query.view.rollups), mimetype="application/json")
        elif file == "chart.json":
            response = jsonify(slide(name, query, scene_of(query)))
        elif file.endswith(".json") and (picture := cards.PICTURES.get(file[:-5])):
            response = jsonify(card_slide(name, query, *picture(query)))
        elif file == "questions.xlsx":
            table = BannerTable(query)
            response = Response(table_book(name, table), mimetype=_XLSX)
        elif file == "slides.pptx":
            # Loaded on demand: python-pptx takes memory in every worker.
            from dashboard.export.deck.whole import deck_of

            response = Response(deck_of(name, query), mimetype=_PPTX)
        elif file == "report.html":
            response = Response(report(name, query), mimetype="text/html")
        elif file in ("records.csv", "records.xlsx"):
            response = _records(name, query, file.endswith("xlsx"), transfers)
        elif file in _CSV:
            response = Response(b"".join(_csv(_CSV[file](query))), mimetype="text/csv")
        elif file in _WORKBOOKS:
            sheets = _WORKBOOKS[file](query) | {"About": _about(name, query, False)}
            response = Response(b"".join(xlsx_pieces(sheets)), mimetype=_XLSX)
        else:
            abort(404)
        response.headers["Content-Disposition"] = _attachment(f"{name} {file}")
        workspace.links.keep(link)
        logs.audit(workspace.rights, "exported", id=dataset.id, name=name, file=file)
        return response

    return routes


def _whole(workspace: Workspace, view: View, dataset: Dataset, file: str) -> View:
    """A file has no place for the page's warning, so one that would hold other rows is refused."""
    shown, mismatches = workspace.fitted(view, dataset)
    parts = _ROWS if file.startswith("records") else _ROWS | _FIGURES
    if shown.model_dump(include=parts) != view.model_dump(include=parts):
        text = (
            f"The data has changed. {' '.join(mismatches)} Look at the view, and export it again."
        )
        abort(refusal(409, text))
    return shown


def _csv(table: Table) -> Iterator[bytes]:
    """The mark tells Excel that the file is UTF-8."""
    for place, text in enumerate(csv_text(table, guarded=True)):
        yield text.encode("utf-8" if place else "utf-8-sig")


def _records(name: str, query: Query, excel: bool, transfers: Transfers) -> Response:
    """Sent as they are written, so that neither memory nor a router's patience runs out."""
    table, rows = results.records_table(query), count_records(query)
    if excel and rows >= EXCEL_ROWS:
        raise UserError("There are more records than Excel can hold. Export them as CSV.")
    sheets = {"Records": table, "About": _about(name, query, True)}
    huge = rows * sum(10 if c.kind == "text" else 1 for c in record_columns(query)) > _HUGE_CELLS
    pieces = xlsx_pieces(sheets, huge) if excel else _csv(table)
    # The first are made now, so that a failure is still a message.
    first, kind = list(islice(pieces, _PIECES_AHEAD)), _XLSX if excel else "text/csv"
    if len(first) < _PIECES_AHEAD:
        return Response(b"".join(first), mimetype=kind)
    expected = sum(map(len, first[1:])) / (_PIECES_AHEAD - 1) * (rows / batch_size(table))
    stack = ExitStack()
    sent = stack.enter_context(transfers.one()).sent(chain(first, pieces))
    # nginx would hold it back, and keep it on its own disk.
    headers = {"X-Expected-Length": str(round(expected)), "X-Accel-Buffering": "no"}
    response = Response(sent, mimetype=kind, headers=headers)
    response.call_on_close(stack.close)
    return response


def _tables(query: Query) -> dict[str, Table]:
    if query.view.tab == "profiles":
        return {"Profiles": profile_table(Profile(query))}
    return {
        "Crosstab": two_way_grid(query),
        "Crosstab shares": two_way_table(query),
        "Counts": _CSV["counts.csv"](query),
    }


def _comparison(query: Query) -> dict[str, Table]:
    found = compare(query)
    lead = lead_of(found)
    said = [[f.sentence, f.warning] for f in findings(found, lead)]
    said = [[note, ""] for note in found.notes] + said + [[note, ""] for note in found.base_note]
    segments: list[list[Cell]] = [
        [
            side.name,
            rule_phrase(side.rule or (), query.view, query.schema, 12),
            sample.total,
            sample.kish_n,
        ]
        for side, sample in zip(found.sides, found.samples, strict=True)
    ]
    return {
        "Findings": Table(["Finding", "Warning"], said),
        **({"Outcome": lead_table(found, lead)} if lead else {}),
        "Differences": comparison_table(found),
        "Segments": Table(["Segment", "Conditions", "Size", "Effective cases"], segments),
    }


def _about(name: str, query: Query, selected: bool) -> Table:
    lines, view = coverage(query), query.view
    if selected and view.selection:
        lines.append(f"Selected: {selection_phrase(view, query.schema, 12)}")
    return Table([name], [[line] for line in lines])


def _attachment(name: str) -> str:
    safe = re.sub(r'[\x00-\x1f\x7f"*/:<>?\\|%;]', "_", name).lstrip(". ")[-120:]
    plain = re.sub(r"[^ -~]", "_", safe)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(safe, safe='')}"


_WORKBOOKS: dict[str, Callable[[Query], dict[str, Table]]] = {
    "tables.xlsx": _tables,
    "comparison.xlsx": _comparison,
    "trend.xlsx": changes.trend_sheets,
    "change.xlsx": changes.change_sheets,
    "variety.xlsx": cards.variety_table,
    "signs.xlsx": cards.signs_table,
    "drivers.xlsx": lambda query: drivers_report.tables(view_drivers(query)),
}
