"""Views that are kept under a name. Whoever sees a dataset sees its views."""

import secrets
from dataclasses import replace

from dashboard.model.errors import UserError
from dashboard.model.rights import Forbidden, Rights, Sharing
from dashboard.model.view import View, links
from dashboard.settings import Settings
from dashboard.store.catalogue import Catalogue
from dashboard.store.contents import dataset_rows
from dashboard.store.database import Database, Run, insert, now
from dashboard.store.shelf import Item, Shelf, checked_name


class SavedViews(Shelf):
    noun = "view"
    gone = "This view has been deleted."
    _table = "{views}"
    _version = "version"

    def __init__(
        self, settings: Settings, database: Database, rights: Rights, catalogue: Catalogue
    ) -> None:
        super().__init__(settings, database, rights)
        self._catalogue = catalogue

    def _items(self, run: Run, where: str, *values: object) -> list[Item]:
        rows = run(
            f"""SELECT dataset, owner, version, id, name, updated, fate, removed, removed_by
                FROM {{views}} WHERE {where} ORDER BY lower(name), id""",
            *values,
        )
        if not rows:
            return []
        reached = self._catalogue.reach(run)
        dataset_owners = {row.id: row.owner for row in dataset_rows(run, "fate = ''")}
        return [
            replace(Item(Sharing(owner), *rest), dataset_owner=dataset_owners.get(dataset, ""))
            for dataset, owner, *rest in rows
            if reached(dataset)
        ]

    def may_remove(self, item: Item) -> bool:
        """A dataset's owner may also delete others' views of it, and undo that.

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
        """Any user can change a view without an owner, so that must stay undoable."""
        owner = self._removable(self._database.read, "version = ?", version).sharing.owner
        if not (owner or self._rights.edits_data):
            raise Forbidden("Only editors can erase a view that has no owner.")
        return super().erase(version)

    def link(self, id: str) -> str:
        version = self._one(self._database.read, "id = ? AND fate = ''", id).version
        for (link,) in self._database.read("SELECT link FROM {views} WHERE version = ?", version):
            return str(link)
        raise UserError(self.gone)

    def save(self, name: str, view: View, overwrite: str | None = None) -> None:
        """Save a view. `overwrite` is the version to replace, as the user last saw it."""
        self._check_writes()
        name = checked_name(name)
        id = secrets.token_hex(12)
        owner = self._rights.name
        with self._database.transaction() as run:
            if overwrite:
                old = self._changeable(run, "version = ?", overwrite)
                if old.fate:
                    raise UserError(
                        f"Someone has just changed “{name}”. Look at it, and try again."
                    )
                self._retire(run, old, "replaced")
                id = old.id
                owner = old.sharing.owner
            elif namesakes := self._items(run, "name = ? AND fate = ''", name):
                if not self.may_change(namesakes[0]):
                    whose = namesakes[0].sharing.owner
                    raise Forbidden(f"“{name}” is {whose}'s view. Choose another name for yours.")
                raise UserError(
                    f"There is already a view “{name}”. Choose another name, or overwrite that one."
                )
            item = Item(Sharing(owner), secrets.token_hex(12), id, name, now())
            row = name, links.encode(view), item.updated, item.version, id, view.dataset, owner
            insert(run, "views", [(*row, "", "", "")])
        self._audit("replaced" if overwrite else "added", item, dataset=view.dataset)
