"""The view as one HTML file that needs no server and no network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from dashboard.analysis.tables.blocks import Line
from dashboard.analysis.tables.spreads import spread_of
from dashboard.analysis.tables.table import Heading
from dashboard.cards.all import CARDS, CardName
from dashboard.cards.card import Card, Picture
from dashboard.cards.compare import NO_CAUSE, ComparisonCard
from dashboard.cards.tables import QuestionsCard
from dashboard.export.contents import Entry, contents
from dashboard.export.coverage import coverage
from dashboard.export.framing import framed_card, with_legend
from dashboard.export.offline import offline_page
from dashboard.export.sizes import check_figures
from dashboard.figures.tables.diverging import diverging_chart
from dashboard.figures.theme import Figure
from dashboard.model.phrases import rule_phrase
from dashboard.model.progress import Progress, ignore_progress
from dashboard.model.table import Table
from dashboard.query.query import Query

_GRID_CHART_WIDTH = 1100
_MAX_LABELS_IN_RULE = 40


@dataclass(frozen=True)
class _Section:
    title: str = ""
    notes: Sequence[str] = ()
    figure: Figure | None = None
    table: Table | None = None
    caption: str = ""
    headings: Sequence[Heading] = ()
    lines: Sequence[Line] = ()
    """The lines of a question, which stand under `headings`."""


def report(name: str, query: Query, progress: Progress = ignore_progress) -> str:
    in_full: list[CardName] = ["comparison"] if query.view.segments else []
    entries = contents(query, in_brief=["heatmap", "histograms"], in_full=in_full)
    sections = [section for entry in entries for section in _sections(name, entry)]
    progress(0.5, "Writing the report")
    return offline_page(
        "report.html",
        name=name,
        about=[*coverage(query), f"Made on {date.today().isoformat()}"],
        sections=[*sections, *_definitions(query)],
    )


def _sections(name: str, entry: Entry) -> Iterator[_Section]:
    card = entry.card
    if card is None:
        yield _Section(CARDS[entry.name].heading, [entry.problem])
    elif isinstance(card, QuestionsCard):
        yield from _questions(card)
    else:
        yield _main_section(name, card)
        if entry.in_full:
            yield from map(_section, card.details(card.export_size))
            tables = card.tables()
            for title, table in tables.items():
                yield _Section(table=table, caption=title if len(tables) > 1 else "")


def _main_section(name: str, card: Card) -> _Section:
    picture = card.picture(card.export_size)
    if not picture.title:
        return _Section(figure=framed_card(name, card))
    if isinstance(card, ComparisonCard):
        return _Section(picture.title, [NO_CAUSE, *picture.notes])
    return _section(picture)


def _section(picture: Picture) -> _Section:
    if picture.figure and picture.legend.swatches:
        return _Section(notes=picture.notes, figure=with_legend(picture, picture.figure))
    # Beside a chart the notes are one caption. Without one they are the content.
    notes = [" ".join(picture.notes)] if picture.figure else picture.notes
    return _Section(picture.title, notes, picture.figure)


def _questions(card: QuestionsCard) -> Iterator[_Section]:
    check_figures(card.table, card.blocks)
    picture = card.picture(card.export_size)
    yield _Section(f"Tables: {picture.title}", [" ".join(picture.notes)])
    for block in card.blocks:
        chart = None
        if block.question.kind == "grid":
            chart = diverging_chart(spread_of(card.table, block.question), _GRID_CHART_WIDTH)
        headings = card.table.headings
        yield _Section(block.title, [block.note], chart, headings=headings, lines=block.lines)


def _definitions(query: Query) -> Iterator[_Section]:
    """Say what each custom dimension is made of."""
    for custom in query.view.composed:
        rows = [
            [case.label, rule_phrase(case.rule, query.view, query.schema, _MAX_LABELS_IN_RULE)]
            for case in custom.cases
        ]
        table = Table(["Category", "Conditions"], [*rows, [custom.remainder, "All other rows"]])
        yield _Section(custom.name, ["A row goes to the first category that it fits."], table=table)
