"""The view as one HTML file that needs no server and no network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from flask import render_template
from plotly.offline import get_plotlyjs

from dashboard.analysis.compare.change.sentences import headline, verdict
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
from dashboard.analysis.tables.blocks import Line, blocks, legend, showing
from dashboard.analysis.tables.spreads import spread_of
from dashboard.analysis.tables.table import BannerTable
from dashboard.export import cards, changes
from dashboard.export.downloads import compares, coverage, seeks_drivers
from dashboard.export.findings import CAUTION, main_findings
from dashboard.export.slide import profile_slide, slide
from dashboard.figures.compare.breakdown import breakdown_chart
from dashboard.figures.tables.diverging import diverging_chart
from dashboard.figures.theme import CONFIG, Figure
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.phrases import amount, listed, rule_phrase, share
from dashboard.query.query import Query


@dataclass(frozen=True)
class _Part:
    title: str
    note: str = ""
    figure: Figure | None = None
    rows: list[list[str]] | None = None
    """A table, with its header first."""
    lines: Sequence[Line] = ()
    """Those of a question, under the headings of the table."""


def report(name: str, query: Query) -> str:
    view, table = query.view, BannerTable(query)
    parts = [
        _Part("", figure=slide(name, query, scene_of(query))),
        *(_Part(*picture(query)) for picture in (cards.heatmap, cards.histograms)),
    ]
    if view.tab == "profiles":
        profile = Profile(query)
        means = _Part("Means", profile.finding, rows=_texts(profile_table(profile)))
        parts[:0] = [_Part("", figure=profile_slide(name, profile)), means]
    if compares(view):
        parts += _comparison(query)
    elif main := main_findings(query):
        parts += [_Part(main.title, CAUTION), *(_Part("", each) for each in main.sentences)]
    parts += _drivers(query) if seeks_drivers(view) else []
    parts += [*_changes(query), *_tables(table)]
    for own in view.composed:
        rules = [[c.label, rule_phrase(c.rule, view, query.schema, 40)] for c in own.cases]
        rows = [["Category", "Conditions"], *rules, [own.remainder, "All other rows"]]
        parts.append(_Part(own.name, "A row goes to the first category that it fits.", rows=rows))
    about = [*coverage(query), f"Made on {date.today().isoformat()}"]
    return render_template(
        "report.html",
        name=name,
        about=about,
        headings=table.headings,
        parts=parts,
        config=CONFIG,
        plotly=get_plotlyjs(),
    )


def _tables(table: BannerTable) -> Iterator[_Part]:
    yield _Part(f"Tables: {showing(table)}", " ".join(legend(table)))
    for block in blocks(table, table.query.view.tables.items_in_full):
        gridded = block.question.kind == "grid"
        chart = diverging_chart(spread_of(table, block.question), 1100) if gridded else None
        yield _Part(block.title, block.note, chart, lines=block.lines)


def _changes(query: Query) -> Iterator[_Part]:
    trend, found = changes.to_hand_on(query)
    if trend:
        yield _Part(*changes.trend_picture(trend))
    if found and found.decompositions and found.comparable:
        yield _Part(*changes.waterfall_picture(found))
    elif found:
        yield _Part(headline(found), verdict(found))


def _comparison(query: Query) -> list[_Part]:
    try:
        found = compare(query)
    except Unfinished:
        raise
    except UserError as error:
        return [_Part("Comparison", str(error))]
    sizes = listed([f"{sample.name} ({amount(sample.total)})" for sample in found.samples], limit=6)
    parts = [_Part(f"Comparison of {sizes}", " ".join([CAUTION, *found.notes, *found.base_note]))]
    if lead := lead_of(found):
        parts.append(_Part("", rows=_texts(lead_table(found, lead))))
    for finding in findings(found, lead):
        chart = breakdown_chart(finding.breakdown, 720) if finding.breakdown else None
        parts.append(_Part("", f"{finding.sentence} {finding.warning}", chart))
    table, risk = comparison_table(found), "Risk of chance (q)"
    for contrast in found.contrasts:
        a, b = contrast.a.name, contrast.b.name
        header = ["Dimension", "Category", a, b, "Difference", "95% from", "to", risk, "Undone by"]
        rows = _texts(Table(header, [r[:9] for r in table.rows if r[-2] == a], table.shares))
        note = "A difference may be chance if that risk, its q-value, is over 0.05."
        parts.append(_Part(f"{a} against {b}", note, rows=rows))
    return parts


def _drivers(query: Query) -> list[_Part]:
    try:
        groups, dimensions, notes = drivers_report.tables(view_drivers(query)).values()
    except Unfinished:
        raise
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
