"""What a board's tile shows under the board's filters. The page and every export take it here."""

from dataclasses import dataclass, field, replace
from functools import partial
from threading import Lock
from typing import Self

from cachetools import LRUCache, cached

from dashboard.analysis import totals
from dashboard.analysis.compare.change.trend import with_period_before
from dashboard.analysis.counts import row_count
from dashboard.analysis.outcome import outcome_of
from dashboard.analysis.workspace import Workspace
from dashboard.cards.all import CARDS, SCREENS, CardName, on_screen_of
from dashboard.cards.card import Card, Picture
from dashboard.cards.change import WaterfallCard
from dashboard.cards.explore import HeatmapCard, HistogramsCard
from dashboard.cards.guarded import guarded_card
from dashboard.cards.summaries import HeadlineCard, HighlightsCard
from dashboard.cards.tables import QuestionsCard
from dashboard.figures.theme import Size
from dashboard.model.board import HEADLINE, HIGHLIGHTS, Board, Goal, Tile, row_rules
from dashboard.model.edits.carrying import with_filters_of
from dashboard.model.errors import Unfinished, UserError, if_it_applies
from dashboard.model.phrases import listed, rule_phrase, selection_phrase
from dashboard.model.schema import Schema
from dashboard.model.table import Table, first_rows
from dashboard.model.view import Count, Distinct, Sum, View
from dashboard.model.weights import UNUSED
from dashboard.query.query import Query
from dashboard.query.scan_policy import ScanPolicy
from dashboard.store.dataset import Dataset
from dashboard.store.shelf import Item

_ROWS_AND_WEIGHTS = ("filters", "without", "measure", "cluster")
_DEFINITIONS = ("shapes", "composed", "rollups", "raking")
_VITAL = {*_ROWS_AND_WEIGHTS, "outcome", "segments", "change"}
"""If the data can't give one of these fields any more, the tile would answer another question."""
_WIDE_CARDS = ("ribbons", "profiles", "matrix", "questions", "drivers")
_MAX_TABLE_ROWS = 12
_MAX_QUESTION_CELLS = 2000
_MAX_BARS = 30
_MAX_LABELS = 6
_FOR_THE_WORKBENCH = " Click it to open it."


@dataclass(frozen=True)
class ShownTile:
    tile: Tile
    title: str
    card: Card | None = None
    """None for a line of text, and for a tile that has a `problem`."""
    picture: Picture = field(default_factory=lambda: Picture(""))
    subtitle: str = ""
    """The computed title, where the author has given another."""
    scope: str = ""
    """The tile's own filters and selection."""
    cautions: list[str] = field(default_factory=list)
    conclusions: list[str] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problem: str = ""

    @property
    def sentences(self) -> list[str]:
        """List all that it says under its title, in order."""
        leading = [self.tile.text, self.problem, self.subtitle, self.scope, *self.cautions]
        return list(filter(None, [*leading, *self.conclusions, *self.notes]))


@dataclass(frozen=True)
class OpenBoard:
    """A board as one reader has filtered it."""

    workspace: Workspace
    dataset: Dataset
    item: Item
    board: Board
    view: View
    """The view in the board's link, which has the reader's filters."""
    policy: ScanPolicy | None = None
    original: Board | None = None
    """The board as it is stored, where `board` is fitted to a slice."""

    @classmethod
    def of(
        cls, workspace: Workspace, dataset: Dataset, view: View, policy: ScanPolicy | None = None
    ) -> Self:
        item, board = workspace.boards.of_dataset(dataset, view.board)
        if dataset.plan is None:
            return cls(workspace, dataset, item, board, view, policy)
        shown = _board_of_slice(workspace, dataset, item, board)
        return cls(workspace, dataset, item, shown, view, policy, board)

    @property
    def notes(self) -> list[str]:
        """Tell the reader of a slice that it is one."""
        plan, notes = self.dataset.plan, []
        if plan and not plan.has_every_row:
            notes.append("These figures are of the rows that are shared with you.")
        if self.original and len(self.board.tiles) < len(self.original.tiles):
            notes.append("Tiles about other rows or columns are left out.")
        if self.original and self._has_lost_a_filter(self.original.view):
            notes.append(
                "A filter of the board is about other rows or columns, and is not applied."
            )
        return notes

    def _has_lost_a_filter(self, opening: View) -> bool:
        asked = self.workspace.translated(opening, self.dataset)
        return row_rules(asked) != row_rules(self.board.view)

    def view_of(self, tile: Tile) -> View:
        """Give the view that shows the tile's figures in the workbench."""
        if tile.view is None:
            raise UserError("A line of text has nothing to explore.")
        return with_filters_of(tile.view, self.view)

    def query_of(self, tile: Tile) -> Query:
        view, _ = self.workspace.reconciled(self.view_of(tile), self.dataset)
        return self.workspace.board_query(self.dataset, view, policy=self.policy)

    def show(self, tile: Tile, width: float) -> ShownTile:
        """Answer a tile, with a chart of this width. One that has no answer says why."""
        if tile.view is None:
            return ShownTile(tile, tile.title)
        try:
            cautions = self._mismatches(tile.view, card_type(tile))
            query = self.query_of(tile)
            if not row_count(query):
                raise UserError("No rows match these filters.")
            make = partial(self._card, tile)
            card, hiding = (
                guarded_card(tile, query, make) if query.smallest_group else (make(query), ())
            )
            shown = _shown(tile, card, width)
        except Unfinished:
            raise
        except UserError as error:
            scope = _own_filters(tile.view, self.dataset.schema)
            return ShownTile(tile, tile.title or heading_of(tile), scope=scope, problem=str(error))
        cautions += totals.warnings(query)
        if tile.kind == HEADLINE and not query.view.weight:
            cautions += _unused_weights(query.schema)
        notes = [note for note in (*shown.notes, *hiding) if note not in cautions]
        if tile.goal.target is not None and not self._has_target(tile.goal, query):
            notes.append("Its target is not for these rows, so it is left out.")
        return replace(shown, cautions=cautions, notes=notes, scope=_scope(tile.view, card))

    def _mismatches(self, view: View, kind: type[Card]) -> list[str]:
        """Say what the data lacks of all that a card is about. Refuse if that is vital."""
        asked = _as_read_by(kind, view)
        fitted, mismatches = self.workspace.reconciled(asked, self.dataset)
        if mismatches and _asks_otherwise(fitted, asked):
            raise UserError(f"This tile no longer fits the data. {' '.join(mismatches)}")
        return mismatches

    def _has_target(self, goal: Goal, query: Query) -> bool:
        """Whether a target holds under the reader's filters.

        That of a total says nothing of one region, and a filter on the measure itself meets any.
        """
        changed = set(goal.under) ^ set(row_rules(self.view))
        filtered = {condition.dimension for rule in changed for condition in rule}
        metric = query.view.outcome or query.view.size_metric
        if isinstance(metric, Count | Sum | Distinct):
            return not filtered and (self.dataset.plan is None or self.dataset.plan.has_every_row)
        return filtered.isdisjoint(metric.columns)

    def _card(self, tile: Tile, query: Query) -> Card:
        kind = card_type(tile)
        if kind is HeadlineCard:
            goal = tile.goal if self._has_target(tile.goal, query) else tile.goal.but(target=None)
            return HeadlineCard(query, goal, tile.by_period)
        if kind is WaterfallCard and query.view.change.sides is None:
            return WaterfallCard(with_period_before(query))
        if kind is HeatmapCard:
            return HeatmapCard(query, HeatmapCard.room_on_the_page)
        if kind is HistogramsCard:
            return HistogramsCard(query, max_bars=_MAX_BARS)
        return _brief_questions(query) if kind is QuestionsCard else kind(query)


def _as_read_by(kind: type[Card], view: View) -> View:
    fields = (*_ROWS_AND_WEIGHTS, *_DEFINITIONS, *kind.reads)
    return View(dataset=view.dataset).but(**{name: getattr(view, name) for name in fields})


def _asks_otherwise(fitted: View, asked: View) -> bool:
    return any(getattr(fitted, name) != getattr(asked, name) for name in _VITAL)


@cached(LRUCache(64), lambda _, dataset, item, board: (dataset.path, item.version), Lock())
def _board_of_slice(workspace: Workspace, dataset: Dataset, item: Item, board: Board) -> Board:
    """Leave out the tiles that are about what the slice lacks, since even a title would name it."""
    tiles = []
    for tile in board.tiles:
        if tile.view is None:
            tiles.append(tile)
            continue
        with if_it_applies():
            asked = _as_read_by(card_type(tile), workspace.translated(tile.view, dataset))
            if not _asks_otherwise(workspace.reconciled(asked, dataset)[0], asked):
                tiles.append(tile.but(view=workspace.concealed(tile.view, dataset)))
    return Board(view=workspace.concealed(board.view, dataset), tiles=tuple(tiles))


def _brief_questions(query: Query) -> QuestionsCard:
    card = QuestionsCard(query, in_brief=True)
    line_count = sum(len(block.lines) for block in card.blocks)
    if line_count * len(card.table.headings) > _MAX_QUESTION_CELLS:
        raise UserError("This table is too large for a tile. Choose fewer questions.")
    return card


def tile_of(name: CardName, query: Query) -> Tile:
    """Make a tile of a card as the query's view has it."""
    view = query.view
    if name not in SCREENS[view.screen]:
        view = on_screen_of(name, view)
    if name == "drivers":
        # Or losing the colouring column would change the question.
        view = view.but(outcome=outcome_of(query))
    return Tile(kind=name, view=view, width="whole" if name in _WIDE_CARDS else "half")


def card_type(tile: Tile) -> type[Card]:
    kinds: dict[str, type[Card]] = {HEADLINE: HeadlineCard, HIGHLIGHTS: HighlightsCard}
    kinds.update(CARDS.items())
    if tile.kind not in kinds:
        raise UserError("This tile was made by a newer release of the dashboard.")
    return kinds[tile.kind]


def heading_of(tile: Tile) -> str:
    """Say what a tile is called before there is an answer."""
    if tile.view is None:
        return "Text"
    if tile.kind == HEADLINE and tile.view.outcome and tile.view.outcome.name:
        return tile.view.outcome.name
    try:
        return card_type(tile).heading
    except UserError:
        return "Tile"


def _shown(tile: Tile, card: Card, width: float) -> ShownTile:
    picture = card.picture(Size(width, card.tile_height))
    conclusions = card.conclusions()
    notes = [
        note.removesuffix(_FOR_THE_WORKBENCH) for note in picture.notes if note not in conclusions
    ]
    tables = {}
    for name, table in card.brief_tables().items():
        if (row_count := len(list(table.rows))) > _MAX_TABLE_ROWS:
            notes.append(f"The first {_MAX_TABLE_ROWS} of {row_count:,} rows.")
        if row_count:
            tables[name] = first_rows(table, _MAX_TABLE_ROWS)
    computed = card.caption(picture)
    subtitle = computed if tile.title not in ("", computed) else ""
    return ShownTile(
        tile,
        tile.title or computed,
        card,
        picture,
        subtitle,
        conclusions=conclusions,
        tables=tables,
        notes=list(filter(None, notes)),
    )


def _scope(view: View, card: Card) -> str:
    """Put the filters and the selection that are a tile's own into words."""
    schema = card.query.schema
    sentences = [_own_filters(view, schema)]
    if "selection" in card.reads and card.query.view.selection:
        sentences.append(f"Selected: {selection_phrase(card.query.view, schema, _MAX_LABELS)}.")
    return " ".join(filter(None, sentences))


def _unused_weights(schema: Schema) -> list[str]:
    """Repeat the import's doubt, which a board's reader never sees."""
    doubted = (note.removesuffix(UNUSED) for note in schema.notes if note.endswith(UNUSED))
    return [f"{column}may be a weight, and this board doesn't use it." for column in doubted]


def _own_filters(view: View, schema: Schema) -> str:
    sentences = []
    if view.filters:
        sentences.append(f"Only where {rule_phrase(view.filters, view, schema, _MAX_LABELS)}.")
    if view.without:
        rules = [rule_phrase(rule, view, schema, _MAX_LABELS) for rule in view.without]
        sentences.append(f"Without: {listed(rules, 'or')}.")
    return " ".join(sentences)
