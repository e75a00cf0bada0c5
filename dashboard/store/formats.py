"""The catalogue's tables, as the steps that lead to each format from the one before."""

import hashlib
from collections.abc import Callable
from contextlib import suppress

from dashboard.model.errors import Misconfigured, UserError
from dashboard.model.view import links
from dashboard.store.database import Run, insert

_SHELF_COLUMNS = """owner TEXT NOT NULL DEFAULT '', fate TEXT NOT NULL DEFAULT '',
    removed TEXT NOT NULL DEFAULT '', removed_by TEXT NOT NULL DEFAULT ''"""


def _dataset_of(link: str) -> str:
    with suppress(UserError):
        return links.decode(link, max_kb=100_000, max_depth=200).dataset
    return ""


def _name_datasets(run: Run) -> None:
    """A view's id comes from its name, so that it is the same in a backup of format 2."""
    for name, link, updated in run("SELECT name, link, updated FROM {views}"):
        id, version = (
            hashlib.sha256(text.encode()).hexdigest()[:24] for text in (name, name + updated)
        )
        row = name, link, updated, version, id, _dataset_of(link), "", "", "", ""
        insert(run, "views_3", [row])
    for (id,) in run("SELECT id FROM {links}"):
        [(link,)] = run("SELECT link FROM {links} WHERE id = ?", id)
        run("UPDATE {links} SET dataset = ? WHERE id = ?", _dataset_of(link), id)


FORMATS: tuple[tuple[str | Callable[[Run], None], ...], ...] = (
    (
        """CREATE TABLE {datasets} (id TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE,
            file TEXT NOT NULL, options TEXT NOT NULL, updated TEXT NOT NULL)""",
        "CREATE TABLE {views} (name TEXT PRIMARY KEY, link TEXT NOT NULL, updated TEXT NOT NULL)",
        "CREATE TABLE {links} (id TEXT PRIMARY KEY, link TEXT NOT NULL)",
    ),
    ("ALTER TABLE {datasets} ADD COLUMN feed TEXT NOT NULL DEFAULT ''",),
    (
        # Names are no longer unique: refusing one would give a hidden dataset away.
        f"""CREATE TABLE {{datasets_3}} (id TEXT NOT NULL, name TEXT NOT NULL,
            file TEXT PRIMARY KEY, options TEXT NOT NULL, updated TEXT NOT NULL,
            feed TEXT NOT NULL DEFAULT '', visible_to TEXT NOT NULL DEFAULT 'everyone',
            {_SHELF_COLUMNS})""",
        """INSERT INTO {datasets_3} (id, name, file, options, updated, feed)
            SELECT id, name, file, options, updated, feed FROM {datasets}""",
        f"""CREATE TABLE {{views_3}} (name TEXT NOT NULL, link TEXT NOT NULL, updated TEXT NOT NULL,
            version TEXT PRIMARY KEY, id TEXT NOT NULL, dataset TEXT NOT NULL, {_SHELF_COLUMNS})""",
        "ALTER TABLE {links} ADD COLUMN dataset TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE {links} ADD COLUMN used TEXT NOT NULL DEFAULT ''",
        _name_datasets,
        "DROP TABLE {datasets}",
        "ALTER TABLE {datasets_3} RENAME TO {datasets}",
        "DROP TABLE {views}",
        "ALTER TABLE {views_3} RENAME TO {views}",
        "CREATE UNIQUE INDEX {current_datasets} ON {datasets} (id) WHERE fate = ''",
        "CREATE UNIQUE INDEX {current_views} ON {views} (id) WHERE fate = ''",
    ),
    # A board is a row of `views` too, whose `link` holds its JSON.
    ("ALTER TABLE {views} ADD COLUMN kind TEXT NOT NULL DEFAULT 'view'",),
    (
        "CREATE TABLE {restrictions} (dataset TEXT PRIMARY KEY, rules TEXT NOT NULL)",
        "ALTER TABLE {views} ADD COLUMN of_slice INTEGER NOT NULL DEFAULT 0",
    ),
)


def check_format(version: int) -> None:
    if version > len(FORMATS):
        raise Misconfigured(
            "The catalogue was stored by a newer release of the dashboard. Install that release."
        )


def upgrade(run: Run, version: int) -> None:
    check_format(version)
    for steps in FORMATS[version:]:
        for step in steps:
            if isinstance(step, str):
                run(step)
            else:
                step(run)
