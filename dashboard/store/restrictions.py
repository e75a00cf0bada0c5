"""The catalogue's restrictions. One holds for all versions of a dataset, and what is made of it."""

from collections.abc import Iterable
from functools import lru_cache

from pydantic import ValidationError

from dashboard.ingest.options import Options
from dashboard.model.board import Board
from dashboard.model.restriction import Restriction
from dashboard.model.view import View
from dashboard.store.database import Run, insert
from dashboard.store.dataset import Feed

_LIFTED = ""
_CLOSED = Restriction(rows=())


def in_force(run: Run) -> dict[str, Restriction]:
    """Give each restriction by the id of its dataset."""
    rows = run("SELECT dataset, rules FROM {restrictions} WHERE rules <> ?", _LIFTED)
    return {id: _decoded(rules) for id, rules in rows}


@lru_cache(maxsize=64)
def _decoded(rules: str) -> Restriction:
    """Rules that a newer release has written can't be followed, so they let nobody in."""
    try:
        return Restriction.model_validate_json(rules)
    except ValidationError:
        return _CLOSED


def store(run: Run, id: str, restriction: Restriction) -> None:
    """A lifted restriction keeps its row, so that a restore doesn't bring it back."""
    rules = restriction.model_dump_json(exclude_defaults=True)
    run("DELETE FROM {restrictions} WHERE dataset = ?", id)
    insert(run, "restrictions", [(id, rules if restriction.is_in_force else _LIFTED)])


def covers(run: Run, id: str) -> bool:
    """Whether a dataset is restricted, or is made from one that is."""
    return bool(with_their_sources(run, [id]) & in_force(run).keys())


def forget(run: Run, id: str, was_covered: bool) -> None:
    """Erase a dataset's rules. What was made of it has its rows, and so stays closed."""
    if was_covered:
        store(run, id, _CLOSED)
    else:
        run("DELETE FROM {restrictions} WHERE dataset = ?", id)


def direct_sources(options: str, feed: str) -> set[str]:
    """Give the ids of the datasets that a version has rows of, from its fields in the catalogue."""
    ids = {shown.id for shown in Options.model_validate_json(options or "{}").all_shown}
    return ids | set(filter(None, [Feed.model_validate_json(feed or "{}").dataset]))


def with_their_sources(run: Run, ids: Iterable[str]) -> set[str]:
    """Add the datasets that these are made from, however indirectly."""
    sources = set(ids)
    pending = list(ids)
    while pending:
        versions = run("SELECT options, feed FROM {datasets} WHERE id = ?", pending.pop())
        further = {id for version in versions for id in direct_sources(*version)} - sources
        sources |= further
        pending += further
    return sources


def owners_of_sources(run: Run, sources: Iterable[str], owner: str) -> set[str]:
    """Name the owners of the restricted datasets that one of this `owner` has rows of."""
    owners = set()
    for id in with_their_sources(run, sources) & in_force(run).keys():
        rows = run("SELECT owner FROM {datasets} WHERE id = ? LIMIT 1", id)
        owners.add(rows[0][0] if rows else owner)
    return owners


def weighted_views(run: Run, id: str) -> list[View]:
    """List the targets on the boards that readers get, each with the dimensions that it needs."""
    select = """SELECT link FROM {views} WHERE dataset = ? AND kind = 'board' AND fate = ''
        AND of_slice = 0 AND link LIKE ? ORDER BY id"""
    return [view for (text,) in run(select, id, '%"raking":%') for view in _weighted_views(text)]


@lru_cache(maxsize=32)
def _weighted_views(text: str) -> list[View]:
    try:
        board = Board.model_validate_json(text)
    except ValidationError:
        return []
    views = [board.view, *(tile.view for tile in board.tiles if tile.view)]
    kept = ("measure", "raking", "composed", "rollups")
    return [
        View(dataset="").but(**{field: getattr(view, field) for field in kept})
        for view in views
        if view.raked
    ]
