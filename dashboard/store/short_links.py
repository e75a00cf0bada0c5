"""Short links, for views that are too long for an address.

Every gesture on such a view makes one, so they expire. The address bar has the whole view too,
after a #, and so outlives its short link. One that is shared or opened again is kept for good.
"""

import hashlib
from contextlib import suppress

from dashboard.model.errors import Unavailable, UserError
from dashboard.model.view import View, links
from dashboard.settings import Settings
from dashboard.store.catalogue import Catalogue
from dashboard.store.database import Database, insert, now

# gunicorn refuses a request line over 4,094 bytes, and some mail programs cut links at 2,083.
LONGEST_LINK = 1800
MAX_PASSING = 10_000
_RENEW_AFTER_DAYS = 0.5
_SHORT = "s."
_UNKNOWN = (
    "This short link leads to nothing on this server. It may be damaged, "
    "or its dataset may have been deleted, or isn't shared with you."
)


class Links:
    def __init__(self, settings: Settings, database: Database, catalogue: Catalogue) -> None:
        self._settings = settings
        self._database = database
        self._catalogue = catalogue

    def address(self, view: View, lasting: bool = False) -> str:
        """Give the view's link if an address can hold that, or else a short one."""
        if view.place == "home":
            return links.HOME
        if len(link := links.encode(view)) <= LONGEST_LINK:
            return link
        id = hashlib.sha256(link.encode()).hexdigest()[:24]
        used = "" if lasting else now()
        rows = self._database.read("SELECT used FROM {links} WHERE id = ?", id)
        # A link that is kept for good has no time of use.
        last_used = rows[0][0] if rows else ""
        if not rows or (last_used and (lasting or last_used < now(_RENEW_AFTER_DAYS))):
            with self._database.transaction() as run:
                insert(run, "links", [(id, link, view.dataset, used)])
                run("UPDATE {links} SET used = ? WHERE id = ? AND used <> ''", used, id)
        return _SHORT + id

    def keep(self, link: str) -> None:
        """Someone has come back to it, so they have stored it somewhere."""
        if links.token_of(link).startswith(_SHORT) and "#" not in link:
            with suppress(Unavailable):
                self.address(self.view_of(link), lasting=True)

    def view_of(self, link: str) -> View:
        """The view behind a link of either length."""
        token = links.token_of(link).partition("#")[0]
        if token == links.HOME:
            # A page always has a dataset, though Home shows nothing of it.
            return View(dataset=self._catalogue.default, tab="home", slicers=())
        whole = link.partition("#")[2].strip()
        if token.startswith(_SHORT):
            read = self._database.read
            rows = read("SELECT link, dataset FROM {links} WHERE id = ?", token[len(_SHORT) :])
            token = whole
            for stored_link, dataset in rows:
                if self._catalogue.reach(read)(dataset):
                    token = stored_link
            if not token:
                raise UserError(_UNKNOWN)
        return links.decode(token, self._settings.max_view_kb, self._settings.max_view_depth)

    def expire(self) -> None:
        passing = "SELECT used FROM {links} WHERE used <> '' ORDER BY used DESC LIMIT 1 OFFSET ?"
        beyond = [used for (used,) in self._database.read(passing, MAX_PASSING)]
        last = max([now(self._settings.keep_days), *beyond])
        old = "FROM {links} WHERE used <> '' AND used <= ?"
        if self._database.read(f"SELECT 1 {old} LIMIT 1", last):
            with self._database.transaction(freeing=True) as run:
                run(f"DELETE {old}", last)
