"""What the page and the commands share: the stores, and the engines that count."""

from collections.abc import Sequence

from dashboard.model.profiles.opening_axes import with_opening_axes
from dashboard.model.reconcile import reconcile
from dashboard.model.view import View
from dashboard.query.engines import Engines
from dashboard.query.query import Query
from dashboard.settings import Settings
from dashboard.store.catalogue import Catalogue
from dashboard.store.database import Database
from dashboard.store.dataset import Dataset
from dashboard.store.saved_views import SavedViews
from dashboard.store.sqlite import Sqlite
from dashboard.store.uploads import Uploads


class Workspace:
    """Holds nothing about any user."""

    def __init__(self, settings: Settings, files: Sequence[Dataset] = ()) -> None:
        self.settings = settings
        self.database = _database(settings)
        self.catalogue = Catalogue(settings, self.database, files)
        self.views = SavedViews(settings, self.database)
        self.uploads = Uploads(settings)
        self._engines = Engines(settings)

    def query(self, dataset: Dataset, view: View, all_text: bool = False) -> Query:
        return Query(self._engines.of(dataset), dataset.schema, view, all_text)

    def linked(self, link: str, all_text: bool = False) -> Query:
        """The query of a link, without whatever the data no longer has."""
        view = self.views.view_of(link)
        dataset = self.catalogue.open(view.dataset)
        return self.query(dataset, fitted(view, dataset)[0], all_text)


def fitted(view: View, dataset: Dataset) -> tuple[View, list[str]]:
    """The view as it can be shown of this data, and a sentence for each thing that can't."""
    view, mismatches = reconcile(view, dataset.schema)
    return with_opening_axes(view, dataset.schema) if view.tab == "profiles" else view, mismatches


def _database(settings: Settings) -> Database:
    if not settings.database_url:
        return Sqlite(settings.data_dir)
    # Loaded on demand, so that a worker without PostgreSQL is spared the driver.
    from dashboard.store.postgres import Postgres

    return Postgres(settings.database_url, settings.data_dir)
