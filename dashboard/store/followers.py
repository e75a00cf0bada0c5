"""Datasets that are spread from another, and are made anew when that is replaced."""

from collections.abc import Iterator

from dashboard.model.rights import Sharing
from dashboard.store.catalogue import Catalogue
from dashboard.store.dataset import Dataset


def followers(catalogue: Catalogue, source: Dataset) -> Iterator[tuple[Dataset, bool]]:
    """Yield each follower, and whether it may follow unasked: if it shows the rows to no others."""
    for item in catalogue.all():
        if (feed := catalogue.feed(item.id)) and feed.dataset == source.id:
            allowed = source.sharing, Sharing(source.sharing.owner, ())
            yield catalogue.open(item.id), source.sharing.is_open or item.sharing in allowed
