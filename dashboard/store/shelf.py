"""Things with names and owners, of which nothing is gone at once.

A row is one version. The current one has no fate; the others were deleted or replaced. Each method
starts from `_items`, so what the user may not see is treated like what doesn't exist.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, TypeVar

from dashboard import logs
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import UserError, suggestion
from dashboard.model.restriction import Restriction
from dashboard.model.rights import Forbidden, Rights, Sharing
from dashboard.settings import Settings
from dashboard.store.database import Database, Run, now
from dashboard.store.dataset import Entry

_MAX_NAME_CHARACTERS = 200
EARLIER_VERSIONS = 20
"""So many are kept of one thing. A refresh each hour would otherwise keep hundreds."""

Fate = Literal["", "deleted", "replaced"]


@dataclass(frozen=True)
class Item:
    sharing: Sharing
    version: str
    id: str
    name: str
    updated: str
    fate: Fate = ""
    removed: str = ""
    removed_by: str = ""
    dataset: str = ""
    """For a saved view or a board, the id of its dataset."""
    dataset_owner: str = ""
    restriction: Restriction | None = None
    """That of the dataset, or of a view's or a board's dataset if it holds for this user."""
    of_slice: bool = False


Named = TypeVar("Named", Item, Entry)


def called(name: str, things: Sequence[Named], noun: str) -> list[Named]:
    """Find the things of just this name, or else of it in any case, or with it as their id."""
    namesakes = [thing for thing in things if thing.name == name]
    namesakes = namesakes or [
        thing for thing in things if name.casefold() in (thing.name.casefold(), thing.id)
    ]
    if not namesakes:
        known = suggestion(name, (thing.name for thing in things))
        raise UserError(f"There is no {noun} “{name}”.{known}")
    return namesakes


def only_one(name: str, namesakes: Sequence[Named], several: str = "Several") -> Named:
    """Give the one thing that is called `name`, or refuse with the ids to choose from."""
    if len(namesakes) > 1:
        choices = ", ".join(f"{thing.id} ({_distinction(thing)})" for thing in namesakes)
        raise UserError(f"{several} are called “{name}”. Name one by its id: {choices}.")
    return namesakes[0]


def _distinction(thing: Item | Entry) -> str:
    if isinstance(thing, Item) and thing.fate:
        return thing.fate
    return thing.sharing.owner or "no owner"


class Shelf(ABC):
    noun: ClassVar[str]
    gone: ClassVar[str]
    _table: ClassVar[str]
    _version: ClassVar[str]
    """The column that is its key."""

    def __init__(self, settings: Settings, database: Database, rights: Rights) -> None:
        self._settings = settings
        self._database = database
        self._rights = rights

    @abstractmethod
    def _items(self, run: Run, where: str, *values: object) -> list[Item]:
        """List the items that the user may see, by name."""

    @abstractmethod
    def _check_writes(self) -> None: ...

    def all(self) -> list[Item]:
        return self._items(self._database.read, "fate = ''")

    def removed(self) -> list[Item]:
        """What the user can bring back, the latest first."""
        items = self._items(self._database.read, "fate <> '' AND removed > ?", self._oldest)
        return sorted(filter(self.may_remove, items), key=lambda item: item.removed, reverse=True)

    def may_change(self, item: Item) -> bool:
        try:
            self._check_changes(item)
        except Forbidden:
            return False
        return True

    def may_remove(self, item: Item) -> bool:
        """Whether the user may delete it, erase it and bring it back."""
        return self.may_change(item)

    def delete(self, id: str) -> Item:
        with self._database.transaction(freeing=True) as run:
            item = self._removable(run, "id = ? AND fate = ''", id)
            self._retire(run, item, "deleted")
        self._audit("deleted", item)
        return item

    def bring_back(self, version: str) -> Item:
        """Whatever has replaced it becomes an earlier version in turn."""
        with self._database.transaction() as run:
            old = f"{self._version} = ? AND fate <> '' AND removed > ?"
            item = self._removable(run, old, version, self._oldest)
            name = item.name
            for current in self._items(run, "id = ? AND fate = ''", item.id):
                name = current.name
            # Even one that the user can't see: a view's dataset may be hidden, or deleted.
            current_versions = (
                f"SELECT {self._version} FROM {self._table} WHERE id = ? AND fate = ''"
            )
            for (replaced,) in run(current_versions, item.id):
                self._retire(run, replace(item, version=replaced), "replaced")
            name = free_name(name, self._rivals(run, item))
            run(f"UPDATE {self._table} SET fate = 'replaced' WHERE id = ?", item.id)
            run(
                f"""UPDATE {self._table} SET name = ?, fate = '', removed = '', removed_by = ''
                    WHERE {self._version} = ?""",
                name,
                version,
            )
            item = self._one(run, f"{self._version} = ?", version)
        self._audit("brought back", item)
        return item

    def erase(self, version: str) -> Item:
        """Erase for good. A replaced version goes alone, and any other with the earlier ones."""
        read = self._database.read
        item = self._removable(read, f"{self._version} = ?", version)
        self._erase([item] if item.fate == "replaced" else self._items(read, "id = ?", item.id))
        self._audit("erased an earlier" if item.fate == "replaced" else "erased", item)
        return item

    def expire(self) -> None:
        """Erase what has been kept long enough, as far as these rights see."""
        old = self._items(self._database.read, "fate <> ''")
        old.sort(key=lambda item: item.removed, reverse=True)
        later: dict[str, int] = {}
        expired = []
        for item in old:
            later[item.id] = later.get(item.id, 0) + 1
            if item.removed <= self._oldest or later[item.id] > EARLIER_VERSIONS:
                expired.append(item)
        if expired:
            self._erase(expired)

    def _erase(self, items: Sequence[Item]) -> None:
        with self._database.transaction(freeing=True) as run:
            for item in items:
                self._forget(run, item)

    def _forget(self, run: Run, item: Item) -> None:
        """Delete its row, unless it has been brought back since it was looked at."""
        where = f"{self._version} = ? AND (fate <> '' OR ? = '')"
        run(f"DELETE FROM {self._table} WHERE {where}", item.version, item.fate)

    @property
    def _oldest(self) -> str:
        return now(self._settings.keep_days)

    def _one(self, run: Run, where: str, *values: object) -> Item:
        for item in self._items(run, where, *values):
            return item
        raise UserError(self.gone)

    def _changeable(self, run: Run, where: str, *values: object) -> Item:
        self._check_writes()
        item = self._one(run, where, *values)
        self._check_changes(item)
        return item

    def _removable(self, run: Run, where: str, *values: object) -> Item:
        self._check_writes()
        item = self._one(run, where, *values)
        if not self.may_remove(item):
            self._check_changes(item)
        return item

    def _check_changes(self, item: Item) -> None:
        self._check_writes()
        if not self._rights.owns(item.sharing.owner):
            raise Forbidden(f"Only its owner, {item.sharing.owner}, can change “{item.name}”.")

    def _retire(self, run: Run, item: Item, fate: Fate) -> None:
        run(
            f"""UPDATE {self._table} SET fate = ?, removed = ?, removed_by = ?
                WHERE {self._version} = ?""",
            fate,
            now(),
            self._rights.name,
            item.version,
        )

    def _rivals(self, run: Run, item: Item) -> set[str]:
        """The names that `item` can't have again: others of the same owner have them."""
        others = self._items(run, "fate = '' AND id <> ?", item.id)
        return {other.name for other in others if other.sharing.owner == item.sharing.owner}

    def _audit(self, act: str, item: Item, **more: object) -> None:
        logs.audit(self._rights, f"{act} {self.noun}", id=item.id, name=item.name, **more)


def checked_name(name: str) -> str:
    name = " ".join(name.replace("\0", " ").split())
    if not 0 < len(name) <= _MAX_NAME_CHARACTERS:
        raise UserError(f"Give it a name, of {_MAX_NAME_CHARACTERS} characters at most.")
    return name
