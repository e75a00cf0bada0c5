"""Views that are kept on the server: under a name, or behind a short link."""

import hashlib
from dataclasses import dataclass

from dashboard.model.errors import UserError
from dashboard.model.view import View, links
from dashboard.settings import Settings
from dashboard.store.database import Database, checked_name, now

# gunicorn refuses a request line over 4,094 bytes, and some mail programs cut links at 2,083.
LONGEST_LINK = 1800
_SHORT = "s."


@dataclass(frozen=True)
class SavedView:
    name: str
    link: str
    updated: str


class SavedViews:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings, self._database = settings, database

    def all(self) -> list[SavedView]:
        rows = self._database.read("SELECT name, link, updated FROM {views} ORDER BY lower(name)")
        return [SavedView(*row) for row in rows]

    def save(self, name: str, view: View, overwrite: str | None = None) -> None:
        """`overwrite` is the `updated` of the view to replace, as the user last saw it."""
        name = checked_name(name)
        with self._database.transaction() as run:
            found = run("SELECT updated FROM {views} WHERE name = ?", name)
            if found and overwrite is None:
                raise UserError(
                    f"There is already a view “{name}”. Choose another name, or overwrite that one."
                )
            if found and found[0][0] != overwrite:
                raise UserError(f"Someone has just changed “{name}”. Look at it, and try again.")
            run("DELETE FROM {views} WHERE name = ?", name)
            run("INSERT INTO {views} VALUES (?, ?, ?)", name, links.encode(view), now())

    def delete(self, name: str) -> None:
        with self._database.transaction() as run:
            run("DELETE FROM {views} WHERE name = ?", name)

    def shortened(self, link: str) -> str:
        """`link` if an address can hold it, or else a short one for the same view."""
        if len(link) <= LONGEST_LINK:
            return link
        id = hashlib.sha256(link.encode()).hexdigest()[:24]
        if not self._database.read("SELECT 1 FROM {links} WHERE id = ?", id):
            with self._database.transaction() as run:
                run("INSERT INTO {links} VALUES (?, ?) ON CONFLICT DO NOTHING", id, link)
        return _SHORT + id

    def view_of(self, link: str) -> View:
        """The view behind a link of either length."""
        token = links.token_of(link)
        if token.startswith(_SHORT):
            found = self._database.read("SELECT link FROM {links} WHERE id = ?", token[2:])
            if not found:
                raise UserError("This short link is damaged, or was made on another server.")
            token = found[0][0]
        return links.decode(token, self._settings.max_view_kb, self._settings.max_view_depth)
