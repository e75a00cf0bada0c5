"""The datasets that one user can see: files named at the start, stored ones, and the samples."""

import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from dashboard.ingest.options import Options, Shown
from dashboard.model.errors import DiskFull, Unavailable, UserError
from dashboard.model.restriction import Restriction, SlicePlan
from dashboard.model.rights import Forbidden, Rights, Sharing
from dashboard.model.view import View
from dashboard.settings import Settings
from dashboard.store import disk, restrictions, slicing, table_files, visibility
from dashboard.store.contents import DatasetRow
from dashboard.store.database import Database, Run, insert, now
from dashboard.store.dataset import Dataset, Entry, Feed
from dashboard.store.samples import SAMPLES, sample_table
from dashboard.store.shelf import Item, Shelf, called, checked_name, only_one

GONE = "This dataset is not on the server. It may have been deleted, or isn't shared with you."
_CURRENT = "id = ? AND fate = ''"


class Catalogue(Shelf):
    noun = "dataset"
    gone = GONE
    _table = "{datasets}"
    _version = "file"

    def __init__(
        self,
        settings: Settings,
        database: Database,
        rights: Rights,
        slice_path: Callable[[Dataset, SlicePlan], Path | None],
        files: Sequence[Dataset] = (),
    ) -> None:
        """`files` are open for as long as the server runs, and are not stored."""
        super().__init__(settings, database, rights)
        self._slice_path = slice_path
        self._files = tuple(files)

    def _items(self, run: Run, where: str, *values: object) -> list[Item]:
        return visibility.visible_items(self._rights, run, where, *values)

    def limit_on(self, entry: Item | Entry) -> Restriction | None:
        """Give a dataset's restriction, unless this user is above it."""
        return None if self._rights.sees_all_of(entry.sharing.owner) else entry.restriction

    def opens_in_workbench(self, entry: Entry) -> bool:
        """Whether to offer a dataset itself. One that gives this user no rows says whom to ask."""
        limit = self.limit_on(entry)
        return not (limit and limit.smallest_group and limit.audience_of(self._rights.user))

    def limits(self, run: Run) -> dict[str, Restriction]:
        """Give the restrictions that hold for this user, by the ids of their datasets."""
        items = self._items(run, "id IN (SELECT dataset FROM {restrictions})")
        return {item.id: limit for item in items if (limit := self.limit_on(item))}

    def has_restricted_rows(self, id: str) -> bool:
        return restrictions.covers(self._database.read, id)

    def sharing_of(self, shown: Shown) -> Sharing:
        return visibility.sharing_of(self._database.read, shown)

    def _check_writes(self) -> None:
        self._rights.check_edits_data()

    def _check_changes(self, item: Item) -> None:
        super()._check_changes(item)
        if self.limit_on(item):
            raise Forbidden(f"“{item.name}” is restricted, so only its owner can change it.")

    @property
    def default(self) -> str:
        return self._files[0].id if self._files else next(iter(SAMPLES))

    def entries(self) -> list[Entry]:
        return [
            *self._files,
            *(
                Entry(i.id, i.name, "stored", sharing=i.sharing, restriction=i.restriction)
                for i in self.all()
            ),
            *(Entry(id, name, "sample") for id, name in SAMPLES.items()),
        ]

    def reach(self, run: Run) -> Callable[[str], bool]:
        """Tells by a dataset's id whether the user may see its saved views and short links."""
        stored = self._items(run, "true")
        current = {*SAMPLES, *(f.id for f in self._files), *(i.id for i in stored if not i.fate)}
        if self._rights.user:
            return current.__contains__
        # Those of a file that another server has open stay in sight.
        closed = {id for (id,) in run("SELECT id FROM {datasets}")} - current
        return lambda id: id not in closed

    def open(self, id: str) -> Dataset:
        if id in SAMPLES:
            return Dataset(id, SAMPLES[id], "sample", sample_table(id, self._settings))
        if file := next((file for file in self._files if file.id == id), None):
            return file
        tried = None
        while items := self._items(self._database.read, _CURRENT, id):
            # It can be replaced between the two steps, and is then looked up again.
            if self._database.fetch(items[0].version) or items[0].version == tried:
                return self._dataset(items[0])
            tried = items[0].version
        self.sweep()
        raise UserError(GONE)

    def open_whole(self, id: str) -> Dataset:
        """Open a dataset to make another from. A slice would pass for all of it there."""
        dataset = self.open(id)
        if dataset.plan:
            raise Forbidden(
                f"“{dataset.name}” is restricted, so only its owner can make a dataset from it."
            )
        return dataset

    def opened(self, item: Item) -> Dataset:
        """Open any version, even one that was removed."""
        self._database.fetch(self._one(self._database.read, "file = ?", item.version).version)
        return self._dataset(item)

    def _dataset(self, item: Item) -> Dataset:
        path = self._database.tables / item.version
        as_of = datetime.fromisoformat(item.updated)
        whole = Dataset(item.id, item.name, "stored", path, as_of, sharing=item.sharing)
        if not (limit := self.limit_on(item)):
            return replace(whole, restriction=item.restriction)
        weighted = restrictions.weighted_views(self._database.read, item.id)
        if raking := Options.model_validate_json(self._field(item, "options")).raking:
            raking = raking.but(start=whole.schema.weight)
            weighted.insert(0, View(dataset="", raking=raking, measure=raking.measure))
        plan = slicing.plan_for(self._rights, whole, limit, weighted)
        if (slice_path := self._slice_path(whole, plan)) is None:
            raise slicing.no_rows(whole)
        return replace(whole, path=slice_path, plan=plan)

    def named(self, name: str) -> Dataset:
        return self.open(self.entry(name).id)

    def entry(self, name: str) -> Entry:
        """Find a dataset by its name or id. Among namesakes, a command's own import wins."""
        namesakes = called(name, self.entries(), "file or dataset")
        stored = [entry for entry in namesakes if entry.origin == "stored"]
        if len(stored) > 1:
            stored = [entry for entry in stored if self.feed(entry.id)] or stored
        return only_one(name, stored, "Several datasets") if stored else namesakes[0]

    def item(self, id: str) -> Item:
        return self._one(self._database.read, _CURRENT, id)

    def options(self, id: str) -> Options:
        """How the dataset's file was read. That names columns and labels, so a reader gets none."""
        item = self.item(id)
        options = Options.model_validate_json(self._field(item, "options"))
        return Options(raking=options.raking) if self.limit_on(item) else options

    def feed(self, id: str) -> Feed | None:
        texts = (self._field(i, "feed") for i in self._items(self._database.read, _CURRENT, id))
        return next((Feed.model_validate_json(text) for text in texts if text), None)

    def first_file(self, dataset: Dataset) -> str:
        """Name the rows of a table from a release that didn't keep the name of its file."""
        feed = self.feed(dataset.id)
        return Path(feed.file).name if feed and feed.file else dataset.name

    def check_may_change(self, id: str) -> None:
        self._changeable(self._database.read, _CURRENT, id)

    def note_failure(self, dataset: Dataset) -> None:
        """Keep the time at which reading this version's source first failed."""
        feed = self.feed(dataset.id)
        if feed and not feed.failing_since:
            text = feed.but(failing_since=datetime.now(UTC)).model_dump_json(exclude_defaults=True)
            with self._database.transaction() as run:
                run("UPDATE {datasets} SET feed = ? WHERE file = ?", text, dataset.path.name)

    def _field(self, item: Item, column: str) -> str:
        select = f"SELECT {column} FROM {{datasets}} WHERE file = ?"
        for (text,) in self._database.read(select, item.version):
            return str(text)
        raise UserError(GONE)

    def store(
        self,
        table: Path,
        name: str,
        options: Options,
        replaces: str | None = None,
        over: str = "",
        feed: Feed | None = None,
        as_of: datetime | None = None,
        sharing: Sharing | None = None,
    ) -> str:
        """Move a finished table file into the catalogue, and give the dataset's id.

        `over` is the version that the user means to replace. Without `sharing`, a replacement keeps
        its own, and a new dataset is the user's alone, if users have names.
        """
        self._check_writes()
        id = replaces or secrets.token_hex(6)
        name = checked_name(name)
        file = table_files.new_name(table)
        mine = self._rights.name
        options_json = options.model_dump_json(exclude_defaults=True)
        feed_json = feed.model_dump_json(exclude_defaults=True) if feed else ""
        with self._database.adding(table, file) as run:
            old = self._changeable(run, _CURRENT, id) if replaces else None
            if old and over and over != Path(old.version).stem:
                raise UserError(f"Someone has just replaced “{name}”. Look at it, and try again.")
            if old:
                self._retire(run, old, "replaced")
            if not sharing and old:
                sharing = old.sharing
            elif not sharing:
                sharing = Sharing(mine, ()) if mine else Sharing()
            if not old or old.name != name:
                self._check_free(run, name, id, sharing)
            updated = as_of.isoformat() if as_of else now()
            row = DatasetRow(
                id=id,
                name=name,
                file=file,
                options=options_json,
                updated=updated,
                feed=feed_json,
                visible_to="",
                owner="",
                fate="",
                removed="",
                removed_by="",
            )
            insert(run, "datasets", [row])
            _set_sharing(run, id, sharing)
        item = Item(sharing, file, id, name, updated)
        self._audit("replaced" if old else "added", item, visible_to=sharing.visible_to)
        self.sweep()
        return id

    def erase_if_damaged(self, version: str) -> list[str]:
        """Erase a replaced version that could never be brought back, and give a note if so.

        Every backup would report it for as long as it was kept.
        """
        replaced = "file = ? AND fate = 'replaced'"
        # The replacement has succeeded, whatever becomes of this.
        with suppress(Unavailable):
            for item in self._items(self._database.read, replaced, f"{version}.duckdb"):
                if not self._database.is_sound(item.version):
                    self.erase(item.version)
                    return ["The data that it replaces was damaged, and can't be brought back."]
        return []

    def rename(self, id: str, name: str) -> None:
        name = checked_name(name)
        with self._database.transaction() as run:
            item = self._changeable(run, _CURRENT, id)
            self._check_free(run, name, id, item.sharing)
            run("UPDATE {datasets} SET name = ? WHERE id = ?", name, id)
        self._audit("renamed", item, to=name)

    def share(self, id: str, visible_to: Sequence[str] | None, owner: str | None = None) -> Sharing:
        """Whoever hides a dataset that has no owner becomes its owner."""
        with self._database.transaction() as run:
            item = self._changeable(run, _CURRENT, id)
            mine = item.sharing.owner or self._rights.name
            sharing = Sharing(mine, item.sharing.visible_to).changed(owner, visible_to)
            if sharing.is_open and owner is None:
                sharing = Sharing(item.sharing.owner)
            _set_sharing(run, id, sharing)
        self._audit("shared", item, owner=sharing.owner, visible_to=sharing.visible_to)
        return sharing

    def restrict(self, id: str, change: Callable[[Restriction], Restriction]) -> Restriction:
        """Change a dataset's restriction. Whoever restricts one without an owner becomes that."""
        if not (self._rights.user or self._rights.is_operator):
            raise Forbidden(slicing.WITHOUT_NAMES)
        schema = self.open_whole(id).schema
        with self._database.transaction() as run:
            item = self._changeable(run, _CURRENT, id)
            old = item.restriction or Restriction()
            new = change(old)
            if new == old:
                return old
            slicing.check_change(old, new, schema)
            restrictions.store(run, id, new)
            if not item.sharing.owner and new.is_in_force:
                _set_sharing(run, id, replace(item.sharing, owner=self._rights.name))
        self._audit("restricted", item, **slicing.audited(old, new))
        return new

    def delete(self, id: str) -> Item:
        item = super().delete(id)
        self.sweep()
        return item

    def _erase(self, items: Sequence[Item]) -> None:
        """Erase versions, and the views, boards and short links of a dataset that has none left."""
        try:
            super()._erase(items)
        except DiskFull:
            # Not even the reserve was there to make room.
            for item in items:
                disk.erase(self._database.tables / item.version)
            super()._erase(items)
        left = {file for (file,) in self._database.read("SELECT file FROM {datasets}")}
        for file in {item.version for item in items} - left:
            disk.erase(self._database.tables / file)

    def _forget(self, run: Run, item: Item) -> None:
        has_restricted_rows = restrictions.covers(run, item.id)
        super()._forget(run, item)
        if not run("SELECT 1 FROM {datasets} WHERE id = ?", item.id):
            restrictions.forget(run, item.id, has_restricted_rows)
            for table in ("{views}", "{links}"):
                run(f"DELETE FROM {table} WHERE dataset = ?", item.id)

    def sweep(self) -> None:
        with suppress(OSError, Unavailable):
            self._database.sweep()

    def _check_free(self, run: Run, name: str, id: str, sharing: Sharing) -> None:
        """Refuse a name that a dataset in the user's sight has. An operator goes by the owner's."""
        for other in self._items(run, "name = ? AND id <> ? AND fate = ''", name, id):
            if self._rights.user or other.sharing.is_open or other.sharing.owner == sharing.owner:
                raise UserError(f"There is already a dataset “{name}”. Choose another name.")


def _set_sharing(run: Run, id: str, sharing: Sharing) -> None:
    """Set the owner and the audience of all of a dataset's versions."""
    update = "UPDATE {datasets} SET owner = ?, visible_to = ? WHERE id = ?"
    run(update, sharing.owner, "\n".join(sharing.visible_to), id)
