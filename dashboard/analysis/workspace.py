"""What the page and the commands share: the stores, and the engines that count."""

import os
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from threading import Lock
from typing import Self

from cachetools import LRUCache, cached

from dashboard.analysis import concealing
from dashboard.analysis.small_groups.filters import authors_filters, offered_view
from dashboard.draining import DRAIN
from dashboard.ingest.table_file import copy_described
from dashboard.model.dimensions.code_groups import code_groups
from dashboard.model.edits import clear_filters
from dashboard.model.edits.carrying import with_filters_of
from dashboard.model.errors import Unavailable, Unfinished, UserError
from dashboard.model.profiles.opening_axes import with_opening_axes
from dashboard.model.reconcile import reconcile
from dashboard.model.rights import OPERATOR, Forbidden, Preview, Rights
from dashboard.model.view import View
from dashboard.query.engines import Engines
from dashboard.query.query import Query
from dashboard.query.scan_policy import ScanPolicy
from dashboard.query.slices.files import SliceFiles
from dashboard.settings import Settings
from dashboard.store import disk, postgres, queue
from dashboard.store.catalogue import Catalogue
from dashboard.store.database import Database
from dashboard.store.dataset import Dataset
from dashboard.store.revisions import Revisions
from dashboard.store.saved import Boards, SavedViews
from dashboard.store.short_links import Links
from dashboard.store.sqlite import Sqlite
from dashboard.store.uploads import Uploads


class Workspace:
    """An operator's, who sees everything. A request gets only what `seen_by` makes of it."""

    def __init__(self, settings: Settings, files: Sequence[Dataset] = ()) -> None:
        self.settings, self.database, self._files = settings, _database(settings), files
        self._engines = Engines(settings)
        self.revisions = Revisions(settings.data_dir)
        workplace = Uploads(settings, self.database.scratch, OPERATOR).workplace
        self._slices = SliceFiles(settings, self._engines, workplace)
        self._open_stores(OPERATOR)

    def seen_by(self, rights: Rights) -> Self:
        workspace = copy(self)
        workspace._open_stores(rights)
        return workspace

    def previewing(self, preview: Preview | None) -> Self:
        """Give the workspace as someone else gets one of this user's datasets, or else as it is."""
        real = self.seen_by(self.rights.previewing(None))
        if preview is None:
            return real
        item = real.catalogue.item(preview.dataset)
        if not real.rights.sees_all_of(item.sharing.owner):
            raise Forbidden(f"Only the owner of “{item.name}” can view it as someone else.")
        return self.seen_by(self.rights.previewing(preview))

    def _open_stores(self, rights: Rights) -> None:
        settings, database, self.rights = self.settings, self.database, rights
        self.catalogue = Catalogue(settings, database, rights, self._slices.path_of, self._files)
        self.views = SavedViews(settings, database, rights, self.catalogue)
        self.boards = Boards(settings, database, rights, self.catalogue)
        self.links = Links(settings, database, self.catalogue)
        self.uploads = Uploads(settings, database.scratch, rights)

    @property
    def opens_on_home(self) -> bool:
        """Whether the front page is Home. It opens a table while there is nothing to choose."""
        shelves = self.catalogue, self.boards, self.views
        return not self._files and any(shelf.all() for shelf in shelves)

    def query(
        self, dataset: Dataset, view: View, all_text: bool = False, policy: ScanPolicy | None = None
    ) -> Query:
        """Under a smallest group this is refused, since most figures have no guard against one."""
        if dataset.smallest_group:
            raise Forbidden(boards_only(dataset))
        return self.board_query(dataset, view, all_text, policy)

    def board_query(
        self, dataset: Dataset, view: View, all_text: bool = False, policy: ScanPolicy | None = None
    ) -> Query:
        """The caller must heed the query's smallest group."""
        engine = self._engines.of(dataset)
        engine = engine.with_policy(policy) if policy else engine
        limit = self.settings.category_limit
        query = Query(engine, dataset.schema, view, limit, all_text, dataset.smallest_group)
        query.check()
        return query

    def new_view(self, dataset: Dataset) -> View:
        """Make a view with the dataset's own weight, and any targets that it was imported with."""
        view = View.new(dataset.id, dataset.schema.weight).but(shapes=code_groups(dataset.schema))
        is_stored = dataset.origin == "stored" or dataset.extends_stored
        if is_stored and (raking := self.catalogue.options(dataset.id).raking):
            view = view.but(raking=raking.but(start=view.measure), measure=raking.measure)
        return self.concealed(view, dataset) if dataset.plan else view

    def translated(self, view: View, dataset: Dataset) -> View:
        """Put a view into the terms of the user's slice, if they have one."""
        if dataset.plan is None:
            return view
        return concealing.translated(view, self._blank(dataset), dataset.plan)

    def concealed(self, view: View, dataset: Dataset) -> View:
        """Take out of a view whatever names rows or columns that the user's slice lacks."""
        return concealing.pruned(self.translated(view, dataset), self._blank(dataset))

    def _blank(self, dataset: Dataset) -> Query:
        return self.board_query(dataset, View(dataset=dataset.id))

    def board_view(self, dataset: Dataset, id: str) -> View:
        """Give the view that opens a board for this user."""
        _, board = self.boards.of_dataset(dataset, id)
        view = board.opening_view(id)
        return self._opening_of_slice(dataset, view) if dataset.plan else view

    @cached(LRUCache(64), lambda _, dataset, view: (dataset.path, view), Lock())
    def _opening_of_slice(self, dataset: Dataset, opening: View) -> View:
        view = self.concealed(opening, dataset)
        return offered_view(self.board_query(dataset, view)) if dataset.smallest_group else view

    def fitted(self, view: View, dataset: Dataset) -> tuple[View, list[str]]:
        """The view as it can be shown of this data, and a sentence for each thing that can't."""
        if view.place != "board" and dataset.smallest_group:
            raise Forbidden(boards_only(dataset))
        view, mismatches = self.translated(view, dataset), list[str]()
        if view.place == "board":
            # Only the filters of a board's link count. The rest is as the board has it today.
            opening = self.board_view(dataset, view.board)
            if dataset.smallest_group:
                view, mismatches = authors_filters(view, self.board_query(dataset, opening))
            view = with_filters_of(clear_filters(opening), view)
        view, more = self.reconciled(view, dataset)
        return view, mismatches + more

    def reconciled(self, view: View, dataset: Dataset) -> tuple[View, list[str]]:
        """Fit a translated view to the data, whatever place it is of."""
        if dataset.plan:
            asked, view = view, concealing.pruned(view, self._blank(dataset))
            mismatches = [] if view == asked else [concealing.NOT_SHARED]
        else:
            view, mismatches = reconcile(view, dataset.schema)
        if raking := view.raked:
            try:
                self.board_query(dataset, view)
            except Unfinished:
                raise
            except UserError as error:
                view, more = reconcile(view.but(measure=raking.start), dataset.schema)
                mismatches += [f"The rows are no longer weighted to the targets. {error}", *more]
        if view.tab == "profiles":
            view = with_opening_axes(view, dataset.schema)
        return view, list(dict.fromkeys(mismatches))

    def linked(self, link: str, all_text: bool = False) -> Query:
        """The query of a link, without whatever the data no longer has."""
        view = self.links.view_of(link)
        dataset = self.catalogue.open(view.dataset)
        return self.query(dataset, self.fitted(view, dataset)[0], all_text)

    def start_year(self, dataset: Dataset, month: int) -> None:
        """As a new version of a stored dataset. Its later versions keep the month."""
        catalogue, id = self.catalogue, dataset.id
        options, feed = catalogue.options(id).but(year_start=month), catalogue.feed(id)
        with self.uploads.workplace() as folder:
            copy_described(dataset.path, dataset.schema.starting_in(month), folder / "table")
            catalogue.store(
                folder / "table", dataset.name, options, id, dataset.version, feed, dataset.as_of
            )

    def check(self) -> None:
        """Fails if the store can't be used, or takes no more."""
        self.database.check()
        disk.check_room(self.settings.data_dir)

    def tidy(self) -> None:
        """Remove what has expired, and this instance's copies of what another has removed."""
        steps = self.catalogue.expire, self.views.expire, self.boards.expire, self.links.expire
        for step in (*steps, self.database.scratch.sweep, self.database.sweep):
            with suppress(OSError, Unavailable):
                step()
        self._engines.close_missing()

    def prepare(self) -> None:
        """Write the summary tables that the tables in use lack, each in an import's turn."""
        for file in self._engines.missing_summary_files():
            with (
                suppress(OSError, Unavailable),
                queue.turn(self.settings.data_dir, lambda: None),
                self.seen_by(OPERATOR).uploads.workplace() as folder,
                DRAIN.stoppable(file.interrupt),
            ):
                if file.due:
                    file.write(str(folder))


def _database(settings: Settings) -> Database:
    if not settings.database_url:
        return Sqlite(settings.data_dir)
    postgres.check_driver()
    # Loaded on demand, so that a worker without PostgreSQL is spared the driver.
    from dashboard.store.postgres.database import Postgres

    pool_size = settings.pool_size(os.environ.get("WEB_CONCURRENCY", ""))
    return Postgres(settings.database_url, settings.data_dir, pool_size)


def boards_only(dataset: Dataset) -> str:
    return (
        f"“{dataset.name}” shows no group of under {dataset.smallest_group}, so it is shared as "
        "boards only. Home lists them."
    )
