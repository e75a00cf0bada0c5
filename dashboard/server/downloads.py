"""The routes that export a view: /download/NAME?v=LINK."""

import re
import tempfile
from collections.abc import Callable
from itertools import chain
from urllib.parse import quote

from flask import Blueprint, Response, abort, jsonify, request, send_file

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
from dashboard.analysis.tables.two_way import two_way_grid, two_way_table
from dashboard.analysis.workspace import Workspace
from dashboard.export.downloads import coverage
from dashboard.export.report import report
from dashboard.export.slide import profile_slide, slide
from dashboard.export.spreadsheets import EXCEL_ROWS, csv_text, write_xlsx
from dashboard.model.errors import UserError
from dashboard.model.phrases import rule_phrase, selection_phrase
from dashboard.model.profiles import rollups
from dashboard.query.query import Query
from dashboard.query.records import Cell, count_records

_CSV: dict[str, Callable[[Query], Table]] = {
    "counts.csv": lambda query: results.crosstab_table(query, query.view.shown),
    "crosstab.csv": two_way_table,
    "records.csv": results.records_table,
}
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def download_routes(workspace: Workspace) -> Blueprint:
    routes, most = Blueprint("downloads", __name__), workspace.settings.most_categories

    @routes.get("/download/<file>")
    def download(file: str) -> Response:
        link = request.args.get("v", "")
        query = workspace.linked(link, all_text=file.endswith((".csv", ".xlsx")))
        name = workspace.catalogue.open(query.view.dataset).name
        if file == "chart.json" and query.view.tab == "profiles":
            response = jsonify(profile_slide(name, Profile(query, most)))
        elif file == "groups.json":
            response = Response(rollups.to_text(query.view.rollups), mimetype="application/json")
        elif file == "chart.json":
            response = jsonify(slide(name, query, scene_of(query, most)))
        elif file == "report.html":
            response = Response(report(name, query, most), mimetype="text/html")
        elif file in _CSV:
            text = csv_text(_CSV[file](query), guarded=True)
            # The first piece is made now, so that a failure is still a message. The mark tells
            # Excel that the file is UTF-8.
            response = Response(chain(["\ufeff" + next(text)], text), mimetype="text/csv")
        elif file in _WORKBOOKS:
            about = _about(name, query, file == "records.xlsx")
            response = _workbook(_WORKBOOKS[file](query, most) | {"About": about})
        else:
            abort(404)
        response.headers["Content-Disposition"] = _attachment(f"{name} {file}")
        return response

    return routes


def _tables(query: Query, most: int) -> dict[str, Table]:
    if query.view.tab == "profiles":
        return {"Profiles": profile_table(Profile(query, most))}
    return {
        "Crosstab": two_way_grid(query, most),
        "Crosstab shares": two_way_table(query),
        "Counts": _CSV["counts.csv"](query),
    }


def _comparison(query: Query, most: int) -> dict[str, Table]:
    found = compare(query, most)
    lead = lead_of(found)
    said = [[f.sentence, f.warning] for f in findings(found, lead)]
    said = [[note, ""] for note in found.notes] + said + [[note, ""] for note in found.base_note]
    segments: list[list[Cell]] = [
        [
            side.name,
            rule_phrase(side.rule or (), query.view, query.schema, 12),
            sample.total,
            sample.cases,
        ]
        for side, sample in zip(found.sides, found.samples, strict=True)
    ]
    return {
        "Findings": Table(["Finding", "Warning"], said),
        **({"Outcome": lead_table(found, lead)} if lead else {}),
        "Differences": comparison_table(found),
        "Segments": Table(["Segment", "Conditions", "Size", "Effective cases"], segments),
    }


def _records(query: Query, most: int) -> dict[str, Table]:
    if count_records(query) >= EXCEL_ROWS:
        raise UserError("There are more records than Excel can hold. Export them as CSV.")
    return {"Records": results.records_table(query)}


def _about(name: str, query: Query, selected: bool) -> Table:
    lines, view = coverage(query), query.view
    if selected and view.selection:
        lines.append(f"Selected: {selection_phrase(view, query.schema, 12)}")
    return Table([name], [[line] for line in lines])


def _workbook(sheets: dict[str, Table]) -> Response:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    write_xlsx(sheets, file)
    file.seek(0)
    return send_file(file, mimetype=_XLSX)


def _attachment(name: str) -> str:
    safe = re.sub(r'[\x00-\x1f\x7f"*/:<>?\\|%;]', "_", name).lstrip(". ")[-120:]
    plain = re.sub(r"[^ -~]", "_", safe)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(safe, safe='')}"


_WORKBOOKS = {
    "tables.xlsx": _tables,
    "comparison.xlsx": _comparison,
    "drivers.xlsx": lambda query, most: drivers_report.tables(view_drivers(query)),
    "records.xlsx": _records,
}
