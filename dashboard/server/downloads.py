"""The routes that export a view: /download/NAME?v=LINK."""

import re
from contextlib import ExitStack
from itertools import chain, islice
from urllib.parse import quote

from flask import Blueprint, Response, abort, g, request

from dashboard import logs
from dashboard.analysis import results
from dashboard.analysis.workspace import Workspace
from dashboard.cards.tiles import OpenBoard
from dashboard.export import documents
from dashboard.export.board import BOARD_FILES
from dashboard.export.documents import Document
from dashboard.export.files import FILES, about, csv_pieces, records_view
from dashboard.export.spreadsheets import batch_size
from dashboard.export.workbook import EXCEL_ROWS, xlsx_pieces
from dashboard.model.errors import UserError
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.query.records import count_records
from dashboard.server.exporting import WITH_PROGRESS, Exports
from dashboard.server.refusals import refusal
from dashboard.server.threads import Transfers, stop_counting
from dashboard.store.dataset import Dataset

_RECORDS = ("records.csv", "records.xlsx")
_MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "pptx": "application/vnd.openxmlformats-officedocument.presentationml.presentation",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_ROWS = {"filters", "without", "selection", "also_selected"}
_FIGURES = {
    *("axes", "measure", "cluster", "segments", "outcome"),
    *("crosstab", "composed", "tables", "change"),
}
"""The fields of a view that decide which rows an export holds, and which figures."""
_PIECES_AHEAD = 4
_MAX_NAME_LENGTH = 120


def download_routes(transfers: Transfers) -> Blueprint:
    routes = Blueprint("downloads", __name__)
    exports = Exports()

    def offloaded(document: Document) -> Response:
        stop_counting()
        if WITH_PROGRESS in request.accept_mimetypes.values():
            return exports.with_progress(document)
        return exports.as_file(document, _MEDIA_TYPES[document.extension])

    @routes.get("/download/<file>")
    def download(file: str) -> Response:
        workspace: Workspace = g.workspace
        link, extension = request.args.get("v", ""), file.rpartition(".")[2]
        view = workspace.links.view_of(link)
        dataset = workspace.catalogue.open(view.dataset)
        name = dataset.name
        if file in _RECORDS:
            view = _fitted(workspace, records_view(view), dataset, _ROWS)
            query = workspace.query(dataset, view, all_text=True)
            response = _records(dataset.name, query, extension, transfers)
        elif file in BOARD_FILES:
            view = _fitted(workspace, view, dataset, _ROWS)
            document = Document.of_board(file, OpenBoard.of(workspace, dataset, view))
            name = document.name
            response = offloaded(document)
        elif file not in FILES:
            abort(404)
        elif extension in documents.EXTENSIONS:
            view = _fitted(workspace, view, dataset, _ROWS | _FIGURES)
            response = offloaded(Document.of_view(file, workspace, dataset, view))
        else:
            view = _fitted(workspace, view, dataset, _ROWS | _FIGURES)
            query = workspace.query(dataset, view, all_text=extension == "csv")
            response = Response(FILES[file](dataset.name, query), mimetype=_MEDIA_TYPES[extension])
        response.headers["Content-Disposition"] = _attachment(f"{name} {file}")
        workspace.links.keep(link)
        logs.audit(workspace.rights, "exported", id=dataset.id, name=dataset.name, file=file)
        return response

    return routes


def _fitted(workspace: Workspace, view: View, dataset: Dataset, needed: set[str]) -> View:
    """A file has no place for the page's warning, so it is refused if a `needed` field changes."""
    fitted, mismatches = workspace.fitted(view, dataset)
    is_changed = fitted.model_dump(include=needed) != view.model_dump(include=needed)
    # A slice has other terms for the same rows and weights.
    if is_changed and (mismatches or not dataset.plan):
        advice = "Look at the view, and export it again."
        abort(refusal(409, f"The data has changed. {' '.join(mismatches)} {advice}"))
    return fitted


def _records(name: str, query: Query, extension: str, transfers: Transfers) -> Response:
    """Send them as they are written, so that neither memory nor a router's patience runs out."""
    table, rows = results.records_table(query), count_records(query)
    if extension == "csv":
        pieces = csv_pieces(table)
    elif rows >= EXCEL_ROWS:
        raise UserError("There are more records than Excel can hold. Export them as CSV.")
    else:
        sheets = {"Records": table, "About": about(name, query, with_selection=True)}
        pieces = xlsx_pieces(sheets)
    # The first are made now, so that a failure is still a message.
    first = list(islice(pieces, _PIECES_AHEAD))
    if len(first) < _PIECES_AHEAD:
        return Response(b"".join(first), mimetype=_MEDIA_TYPES[extension])
    expected = sum(map(len, first[1:])) / (_PIECES_AHEAD - 1) * (rows / batch_size(table))
    stack = ExitStack()
    sent = stack.enter_context(transfers.one()).sent(chain(first, pieces))
    # nginx would hold it back, and keep it on its own disk.
    headers = {"X-Expected-Length": str(round(expected)), "X-Accel-Buffering": "no"}
    response = Response(sent, mimetype=_MEDIA_TYPES[extension], headers=headers)
    response.call_on_close(stack.close)
    return response


def _attachment(name: str) -> str:
    safe = re.sub(r'[\x00-\x1f\x7f"*/:<>?\\|%;]', "_", name).lstrip(". ")[-_MAX_NAME_LENGTH:]
    plain = re.sub(r"[^ -~]", "_", safe)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(safe, safe='')}"
