"""The view as one HTML file that needs no server and no network."""

from dataclasses import dataclass
from datetime import date

from flask import render_template
from plotly.offline import get_plotlyjs

from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.drivers import report as drivers_report
from dashboard.analysis.compare.drivers.search import view_drivers
from dashboard.analysis.compare.findings import findings
from dashboard.analysis.compare.lead import lead_of, lead_table
from dashboard.analysis.compare.table import comparison_table
from dashboard.analysis.explore.differences import differences
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.profiles.means import profile_table
from dashboard.analysis.profiles.profile import Profile
from dashboard.analysis.relations import nearest_relations, ranked
from dashboard.analysis.results import Table
from dashboard.analysis.tables.two_way import two_way_grid
from dashboard.export.downloads import compares, coverage, seeks_drivers
from dashboard.export.slide import profile_slide, slide
from dashboard.figures.compare.breakdown import breakdown_chart
from dashboard.figures.explore.heatmap import heatmap_chart, heatmap_notes
from dashboard.figures.explore.histograms import histogram_chart
from dashboard.figures.theme import CONFIG, Figure, Size
from dashboard.model.errors import UserError
from dashboard.model.phrases import amount, listed, rule_phrase, share
from dashboard.query.query import Query


@dataclass(frozen=True)
class _Part:
    title: str
    note: str = ""
    figure: Figure | None = None
    rows: list[list[str]] | None = None
    """A table, with its header first."""


def report(name: str, query: Query, most: int) -> str:
    view, scene, size = query.view, scene_of(query, most), Size(900, 420)
    related, differing = nearest_relations(query, most, 28), differences(query, scene, most)
    shown, deviations = ranked(related, view), view.histograms == "deviation"
    parts = [
        _Part("", figure=slide(name, query, scene)),
        _Part(
            "What goes with what",
            heatmap_notes(related),
            heatmap_chart(related, shown, view.axes, size),
        ),
        _Part(differing.heading, differing.note, histogram_chart(differing, deviations, size)),
        _Part("Crosstab", rows=_texts(two_way_grid(query, most))),
    ]
    if view.tab == "profiles":
        profile = Profile(query, most)
        table = _Part("Means", profile.finding, rows=_texts(profile_table(profile)))
        parts[:0] = [_Part("", figure=profile_slide(name, profile)), table]
    parts += _comparison(query, most) if compares(view) else []
    parts += _drivers(query) if seeks_drivers(view) else []
    for own in view.composed:
        rules = [[c.label, rule_phrase(c.rule, view, query.schema, 40)] for c in own.cases]
        rows = [["Category", "Conditions"], *rules, [own.remainder, "All other rows"]]
        parts.append(_Part(own.name, "A row goes to the first category that it fits.", rows=rows))
    about = [*coverage(query), f"Made on {date.today().isoformat()}"]
    return render_template(
        "report.html", name=name, about=about, parts=parts, config=CONFIG, plotly=get_plotlyjs()
    )


def _comparison(query: Query, most: int) -> list[_Part]:
    try:
        found = compare(query, most)
    except UserError as error:
        return [_Part("Comparison", str(error))]
    sizes = listed([f"{sample.name} ({amount(sample.total)})" for sample in found.samples], most=6)
    caution = "The findings say what goes together, not what causes what."
    parts = [_Part(f"Comparison of {sizes}", " ".join([caution, *found.notes, *found.base_note]))]
    if lead := lead_of(found):
        parts.append(_Part("", rows=_texts(lead_table(found, lead))))
    for finding in findings(found, lead):
        chart = breakdown_chart(finding.breakdown, 720) if finding.breakdown else None
        parts.append(_Part("", f"{finding.sentence} {finding.warning}", chart))
    table = comparison_table(found)
    for contrast in found.contrasts:
        a, b = contrast.a.name, contrast.b.name
        header = ["Dimension", "Category", a, b, "Difference", "95% from", "to", "q", "Undone by"]
        rows = _texts(Table(header, [r[:9] for r in table.rows if r[-2] == a], table.shares))
        note = "A difference with a q over 0.05 may be chance."
        parts.append(_Part(f"{a} against {b}", note, rows=rows))
    return parts


def _drivers(query: Query) -> list[_Part]:
    try:
        groups, dimensions, notes = drivers_report.tables(view_drivers(query)).values()
    except UserError as error:
        return [_Part("What drives the outcome", str(error))]
    said = " ".join(str(note) for (note,) in notes.rows)
    return [
        _Part("What drives the outcome", said, rows=_texts(groups)),
        _Part(
            "", "Its own is what is left with the others held constant.", rows=_texts(dimensions)
        ),
    ]


def _texts(table: Table) -> list[list[str]]:
    def text(column: int, cell: object) -> str:
        if isinstance(cell, float | int):
            return share(cell) if column in table.shares else amount(cell)
        return "" if cell is None else str(cell)

    return [[text(*cell) for cell in enumerate(row)] for row in [table.header, *table.rows]]
