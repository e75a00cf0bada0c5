"""The board that suits a dataset."""

from collections import Counter

from dashboard.analysis.boards.measures import key_measures
from dashboard.analysis.compare.change.trend import Trend, trend_of
from dashboard.analysis.opening import names_a_group, opening_view
from dashboard.analysis.tables.questions import chosen_columns
from dashboard.analysis.totals import unlike_kinds
from dashboard.analysis.workspace import Workspace
from dashboard.model.board import HEADLINE, HIGHLIGHTS, Board, Tile
from dashboard.model.dimensions.ratings import ratings
from dashboard.model.dimensions.time_columns import event_time
from dashboard.model.errors import if_it_applies
from dashboard.model.view import (
    PERIOD_BEFORE,
    AdditiveMetric,
    Change,
    Condition,
    Count,
    Look,
    Mean,
    OutcomeMetric,
    Rate,
    Ratio,
    Sum,
    Tables,
    View,
)
from dashboard.query.query import Query
from dashboard.store.dataset import Dataset

_MAX_HEADLINES = 4
_MAX_GRIDS = 2
_MAX_GRID_ITEMS = 20
_MIN_GRID_ITEMS = 3
_MAIN_GROUPS = 2
_MIN_AXES_WITHOUT_DATES = 3
_MAX_GROUPS_IN_BANNER = 8
_LONG_UNITS = ("month", "quarter", "year", None)
"""A survey's days and weeks are only when its answers came in. None stands for waves."""


def empty_board(view: View) -> Board:
    """Make a board without tiles, whose dropdowns are those of `view`, merged and binned alike."""
    definitions = ("shapes", "composed", "rollups", "raking", "zero_one", "slicers")
    kept = {field: getattr(view, field) for field in definitions}
    weight = view.measure if view.weight else None
    return Board(view=View.new(view.dataset, weight).but(**kept))


def proposed_board(workspace: Workspace, dataset: Dataset) -> Board:
    opening = workspace.query(dataset, opening_view(workspace, dataset))
    query = opening.but(tab="explore")
    grids = _grids(query)
    change = _change(query, is_survey=bool(grids))
    measures = key_measures(query)[:_MAX_HEADLINES]
    tiles = [headline_tile(query.view.but(outcome=measure), change) for measure in measures]
    if query.view.outcome:
        # As the first headline calls it.
        query = query.but(outcome=measures[0])
    has_pairs = len(query.view.axes) > 1
    if change:
        tiles += _tiles_of_change(query.view, change, measures)
    elif has_pairs:
        tiles.append(Tile(kind=HIGHLIGHTS, view=query.view, width="half"))
    for grid in grids:
        tiles += _tiles_of_grid(query, grid)
    if opening.view.tab == "profiles":
        tiles.append(Tile(kind="profiles", view=opening.view, width="whole"))
    tiles += _tiles_of_explore(query, measures)
    if has_pairs and not grids and (outcome := _driven_measure(measures)):
        # The trend tells of time, and knows which periods may not be complete.
        dates = [change.over] if change and change.over else []
        view = query.view.but(tab="compare", question="drivers", outcome=outcome, left_out=dates)
        tiles.append(Tile(kind="drivers", view=view, width="whole"))
    return _of_one_kind(empty_board(query.view), query, measures).adding(*_with_full_rows(tiles))


def _of_one_kind(board: Board, query: Query, measures: list[OutcomeMetric]) -> Board:
    """Open on the commonest currency or scenario, where a sum would add up unlike things."""
    summed = (measure.column for measure in measures if isinstance(measure, Sum))
    kinds = {column.name: column for name in summed for column in unlike_kinds(query, name)}
    filters = [
        Condition(dimension=name, keys=(column.labels[column.counts.index(max(column.counts))],))
        for name, column in kinds.items()
    ]
    slicers = (*kinds, *(board.view.slicers or ()))
    return board.but(view=board.view.but(filters=filters, slicers=slicers)) if kinds else board


def headline_tile(view: View, change: Change | None) -> Tile:
    """Make a headline of the view's measure. With `change`, it is of the last whole period."""
    if change:
        view = view.but(tab="compare", question="change", change=change)
    return Tile(kind=HEADLINE, view=view, width="quarter", by_period=change is not None)


def periods_of_view(query: Query) -> Change | None:
    """Give the periods that the view's headline would go by, if its rows have any."""
    if query.view.screen == "change":
        return _pinned(trend_of(query))
    return _change(query, is_survey=bool(_grids(query)))


def _change(query: Query, is_survey: bool) -> Change | None:
    column = event_time(query.schema)
    if column is None:
        return None
    with if_it_applies():
        every_row = query.but(filters=(), without=(), outcome=None)
        trend = trend_of(every_row.but(change=Change(over=column.name)))
        is_fieldwork = is_survey and trend.timeline.unit not in _LONG_UNITS
        if trend.whole_steps and not (is_fieldwork or trend.timeline.doubt):
            return _pinned(trend)
    return None


def _pinned(trend: Trend) -> Change:
    """Name the unit, or a filter on one month would turn a monthly board into a daily one."""
    timeline = trend.timeline
    return Change(over=timeline.column.name, unit=timeline.unit, before=PERIOD_BEFORE)


def _tiles_of_change(view: View, change: Change, measures: list[OutcomeMetric]) -> list[Tile]:
    lead = next((m for m in measures if isinstance(m, AdditiveMetric)), Count())
    view = view.but(tab="compare", question="change", change=change, outcome=lead)
    return [Tile(kind="waterfall", view=view), Tile(kind="trend", view=view)]


def _tiles_of_explore(query: Query, measures: list[OutcomeMetric]) -> list[Tile]:
    view = query.view
    amounts = {name for measure in measures for name in measure.number_columns}
    if amounts and not view.outcome and not view.measure:
        view = _by_groups(query, amounts, measures)
    # The trend has the dates, and bundles are easier to read than every path.
    undated = [axis for axis in view.axes if query.schema.column(axis).kind != "date"]
    if len(undated) >= _MIN_AXES_WITHOUT_DATES and view.colour in undated:
        view = view.but(axes=undated)
    if not any(column.series for column in query.schema.columns):
        view = view.but(look=view.look.but(style="bundled"))
    tiles = [Tile(kind="ribbons", view=view, width="whole")]
    if len(view.axes) > 1:
        tiles += [Tile(kind="heatmap", view=view), Tile(kind="histograms", view=view)]
    return tiles


def _by_groups(query: Query, amounts: set[str], measures: list[OutcomeMetric]) -> View:
    """Show a table of amounts by its groups, where it would open on the amounts' own bins."""
    view = query.view
    candidates = dict.fromkeys([*view.axes, *(view.slicers or ())])
    axes = [name for name in candidates if query.schema.column(name).kind == "category"]
    if len(axes) < 2 or amounts.isdisjoint(view.axes):
        return view
    axes = axes[: len(view.axes)]
    view = view.but(axes=axes, colour=axes[0])
    ratio = next((measure for measure in measures if isinstance(measure, Ratio)), None)
    return view.but(outcome=ratio, look=Look(labels="outcome")) if ratio else view


def _driven_measure(measures: list[OutcomeMetric]) -> OutcomeMetric | None:
    """Choose the measure whose drivers are worth a tile. A total's are only the large groups."""
    levels = (measure for measure in measures if isinstance(measure, Rate | Mean | Ratio))
    return next(levels, None)


def _grids(query: Query) -> list[list[str]]:
    """List the items of the largest questions that share a scale, ratings before rankings."""
    rated = ratings(query.schema)
    sizes = Counter(rating.first for rating in rated.values() if not rating.recommends)
    firsts = [first for first, size in sizes.most_common() if size >= _MIN_GRID_ITEMS]
    firsts.sort(key=lambda first: rated[first].ranks)
    return [
        [name for name, rating in rated.items() if rating.first == first][:_MAX_GRID_ITEMS]
        for first in firsts[:_MAX_GRIDS]
    ]


def _tiles_of_grid(query: Query, items: list[str]) -> list[Tile]:
    tables = Tables(rows=tuple(items), columns=tuple(_main_groups(query)), charted=items[0])
    view = query.view.but(tab="tables", tables=tables)
    tiles = [Tile(kind="scales", view=view, width="whole")]
    if tables.columns:
        tiles.append(Tile(kind="questions", view=view, width="whole"))
    return tiles


def _main_groups(query: Query) -> list[str]:
    rated = ratings(query.schema)
    named = [column.name for column in query.schema.columns if names_a_group(column.name)]
    candidates = dict.fromkeys([*filter(names_a_group, chosen_columns(query)), *named])
    groups = [
        name
        for name in candidates
        if name not in rated and query.schema.column(name).informative
        if len(query.dimension(name).categories) <= _MAX_GROUPS_IN_BANNER
    ]
    return groups[:_MAIN_GROUPS]


def _with_full_rows(tiles: list[Tile]) -> list[Tile]:
    """Widen each tile of half a row that has nothing beside it."""
    has_room_beside_headlines = sum(tile.kind == HEADLINE for tile in tiles) <= 2
    widened = []
    for index, tile in enumerate(tiles):
        neighbours = [*tiles[max(0, index - 1) : index], *tiles[index + 1 : index + 2]]
        is_alone = not any(neighbour.width == "half" for neighbour in neighbours)
        if tile.kind == HIGHLIGHTS:
            is_alone = not has_room_beside_headlines
        widened.append(tile.but(width="whole") if tile.width == "half" and is_alone else tile)
    return widened
