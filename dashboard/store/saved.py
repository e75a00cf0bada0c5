"""Views and boards that are kept under a name. They follow their dataset's rights."""

import secrets
from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import ClassVar, Generic, Literal, TypeVar

from pydantic import ValidationError

from dashboard.model.board import Board
from dashboard.model.edits.composition import free_name
from dashboard.model.edits.pinning import with_pinned_edges
from dashboard.model.errors import UserError
from dashboard.model.rights import Forbidden, Rights, Sharing
from dashboard.model.view import View, links
from dashboard.settings import Settings
from dashboard.store.catalogue import Catalogue
from dashboard.store.contents import ViewRow, dataset_rows, view_rows
from dashboard.store.database import Database, Run, insert, now
from dashboard.store.dataset import Dataset
from dashboard.store.shelf import Item, Shelf, checked_name

_MAX_COPIED_NAME = 190
"""It leaves room for a number after the name."""
_COPY = " (copy)"

Content = TypeVar("Content", View, Board)


class Saved(Shelf, Generic[Content]):
    """What saved views and boards have in common: owners, versions, and one table."""

    noun: ClassVar[Literal["view", "board"]]
    _or_overwrite: ClassVar[str] = ""
    _table = "{views}"
    _version = "version"

    def __init__(
        self, settings: Settings, database: Database, rights: Rights, catalogue: Catalogue
    ) -> None:
        super().__init__(settings, database, rights)
        self._catalogue = catalogue

    @abstractmethod
    def _encode(self, content: Content) -> str: ...

    @abstractmethod
    def _decode(self, text: str) -> Content: ...

    def _items(self, run: Run, where: str, *values: object) -> list[Item]:
        rows = run(
            f"""SELECT dataset, of_slice, owner, version, id, name, updated, fate, removed,
                    removed_by
                FROM {{views}} WHERE kind = ? AND ({where}) ORDER BY lower(name), id""",
            self.noun,
            *values,
        )
        if not rows:
            return []
        reached, limits = self._catalogue.reach(run), self._catalogue.limits(run)
        dataset_owners = {row.id: row.owner for row in dataset_rows(run, "fate = ''")}
        admitting = {id for id, limit in limits.items() if limit.audience_of(self._rights.user)}
        items = (
            replace(
                Item(Sharing(owner), *rest),
                dataset=dataset,
                dataset_owner=dataset_owners.get(dataset, ""),
                restriction=limits.get(dataset),
                of_slice=bool(of_slice),
            )
            for dataset, of_slice, owner, *rest in rows
            if reached(dataset) and (dataset not in limits or dataset in admitting)
        )
        return list(filter(self._is_shown, items))

    def _is_shown(self, item: Item) -> bool:
        """A reader of a slice gets their own, and the boards that were made of the whole.

        Another reader's would show that one's labels. Under a smallest group, even their own could
        ask what no board of the owner's does.
        """
        if item.restriction is None:
            return True
        if self.noun == "board" and not item.of_slice:
            return True
        return item.sharing.owner == self._rights.name and not item.restriction.smallest_group

    def _check_changes(self, item: Item) -> None:
        super()._check_changes(item)
        limit = item.restriction
        if limit and (limit.smallest_group or item.sharing.owner != self._rights.name):
            raise Forbidden(f"Only the owner of its dataset can change “{item.name}”.")

    def may_remove(self, item: Item) -> bool:
        """A dataset's owner may also delete what others have saved of it, and undo that.

        Their earlier versions, and what their owners deleted themselves, remain their owners'.
        """
        rights = self._rights
        owns_dataset = bool(item.dataset_owner) and rights.owns(item.dataset_owner)
        deleted_by_user = item.fate == "deleted" and item.removed_by == rights.name
        if rights.saves_views and owns_dataset and (not item.fate or deleted_by_user):
            return True
        return self.may_change(item)

    def _check_writes(self) -> None:
        self._rights.check_saves_views()

    def erase(self, version: str) -> Item:
        """Any user can change one without an owner, so that must stay undoable."""
        owner = self._removable(self._database.read, "version = ?", version).sharing.owner
        if not (owner or self._rights.edits_data):
            raise Forbidden(f"Only editors can erase a {self.noun} that has no owner.")
        return super().erase(version)

    def item(self, id: str) -> Item:
        return self._one(self._database.read, "id = ? AND fate = ''", id)

    def version(self, version: str) -> Item:
        """Find any version, even one that was replaced."""
        return self._one(self._database.read, "version = ?", version)

    def content(self, item: Item) -> Content:
        """Read what a version holds. The item must be from this shelf, which checks rights."""
        select = "SELECT link FROM {views} WHERE version = ?"
        for (text,) in self._database.read(select, item.version):
            return self._decode(text)
        raise UserError(self.gone)

    def save(self, name: str, content: Content, overwrite: str | None = None) -> Item:
        """Save under a name. `overwrite` is the version to replace, as the user last saw it."""
        self._check_writes()
        name = checked_name(name)
        id = secrets.token_hex(12)
        owner = self._rights.name
        with self._database.transaction() as run:
            old = self._changeable(run, "version = ?", overwrite) if overwrite else None
            if old and old.fate:
                raise UserError(
                    f"Someone has just changed “{old.name}”. Look at it, and try again."
                )
            limit = self._catalogue.limits(run).get(content.dataset)
            if limit and (limit.smallest_group or not owner):
                raise Forbidden(f"Only the owner of this dataset can save a {self.noun} of it.")
            if not old or old.name != name:
                self._check_free(run, name)
            if old:
                self._retire(run, old, "replaced")
                id = old.id
                owner = old.sharing.owner
            item = Item(Sharing(owner), secrets.token_hex(12), id, name, now())
            row = ViewRow(
                name=name,
                link=self._encode(content),
                updated=item.updated,
                version=item.version,
                id=id,
                dataset=content.dataset,
                owner=owner,
                fate="",
                removed="",
                removed_by="",
                kind=self.noun,
                of_slice=int(limit is not None),
            )
            insert(run, "views", [row])
        self._audit("replaced" if overwrite else "added", item, dataset=content.dataset)
        return item

    def save_under_free_name(self, name: str, content: Content) -> Item:
        """Save as a new item, with a number after the name if another has that."""
        taken = {item.name for item in self.all()}
        return self.save(free_name(name[:_MAX_COPIED_NAME], taken), content)

    def copy(self, id: str) -> Item:
        """Save a copy, which belongs to this user."""
        item = self.item(id)
        name = f"{item.name[: _MAX_COPIED_NAME - len(_COPY)]}{_COPY}"
        return self.save_under_free_name(name, self.content(item))

    def _check_free(self, run: Run, name: str) -> None:
        for namesake in self._items(run, "name = ? AND fate = ''", name):
            if not self.may_change(namesake):
                whose = f"{namesake.sharing.owner}'s {self.noun}"
                raise Forbidden(f"“{name}” is {whose}. Choose another name for yours.")
            raise UserError(
                f"There is already a {self.noun} “{name}”. Choose another name{self._or_overwrite}."
            )


class SavedViews(Saved[View]):
    noun = "view"
    gone = "This view has been deleted."
    _or_overwrite = ", or overwrite that one"

    def _encode(self, content: View) -> str:
        return links.encode(content)

    def _decode(self, text: str) -> View:
        return _decoded_view(text, self._settings.max_view_kb, self._settings.max_view_depth)

    def link(self, id: str) -> str:
        return links.encode(self.content(self.item(id)))

    def name_of(self, view: View, dataset: Dataset) -> str:
        """Give the name under which just this view is saved, or "" if it isn't.

        Whoever has opened the whole dataset may see all that is saved of it.
        """
        select = """SELECT name, link, owner FROM {views}
            WHERE dataset = ? AND kind = 'view' AND fate = '' ORDER BY updated DESC"""
        for name, link, owner in self._database.read(select, view.dataset):
            if dataset.plan and owner != self._rights.name:
                continue
            with suppress(UserError):
                if self._decode(link) == view:
                    return str(name)
        return ""


class Boards(Saved[Board]):
    noun = "board"
    gone = "This board is not on the server. It may have been deleted, or isn't shared with you."

    def _encode(self, content: Board) -> str:
        text = content.model_dump_json(exclude_defaults=True)
        if len(text) > (limit := self._settings.max_view_kb) * 1000:
            raise UserError(f"This board would be larger than {limit:,} kB (PARSETS_MAX_VIEW_KB).")
        return text

    def _decode(self, text: str) -> Board:
        try:
            return _decoded_board(text)
        except ValidationError as error:
            raise UserError("This board was stored by a newer release of the dashboard.") from error

    def save(self, name: str, content: Board, overwrite: str | None = None) -> Item:
        self._check_writes()
        schema = self._catalogue.open(content.dataset).schema
        return super().save(name, with_pinned_edges(content, schema), overwrite)

    def of_dataset(self, dataset: Dataset, id: str) -> tuple[Item, Board]:
        """Find a board of a dataset that the user has opened, which proves that they may see it.

        Every tile's request comes here, so it takes one look at the catalogue.
        """
        where = "kind = 'board' AND fate = '' AND id = ? AND dataset = ?"
        for row in view_rows(self._database.read, where, id, dataset.id):
            item = Item(Sharing(row.owner), row.version, id, row.name, row.updated)
            item = replace(
                item,
                dataset=dataset.id,
                dataset_owner=dataset.sharing.owner,
                restriction=dataset.plan.restriction if dataset.plan else None,
                of_slice=bool(row.of_slice),
            )
            if self._is_shown(item):
                return item, self._decode(row.link)
        raise UserError(self.gone)

    def view_of(self, item: Item) -> View:
        """Give the view that opens a board."""
        return self.content(item).opening_view(item.id)


# Every request of a page reads them again.
_decoded_view = lru_cache(maxsize=256)(links.decode)


@lru_cache(maxsize=32)
def _decoded_board(text: str) -> Board:
    return Board.model_validate_json(text)
