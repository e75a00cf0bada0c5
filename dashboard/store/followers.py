"""Datasets that are made from another, and are made anew when that is replaced."""

from collections.abc import Iterator
from dataclasses import dataclass

from dashboard.ingest.deriving.building import NO_STEPS_ON_SPARK
from dashboard.model.errors import UserError
from dashboard.model.rights import Sharing
from dashboard.store.catalogue import Catalogue
from dashboard.store.dataset import Dataset


@dataclass(frozen=True)
class Follower:
    dataset: Dataset
    lookup: str = ""
    """The name of the step that looks the source up. Without one, all its rows are the source's."""
    is_allowed: bool = True
    """It may follow unasked, since it shows the rows to no others."""


def may_follow(follower: Sharing, source: Sharing) -> bool:
    """Whether a dataset shows its source's rows to no others than that does."""
    return source.is_open or follower in (source, Sharing(source.owner, ()))


def followers(catalogue: Catalogue, source: Dataset) -> Iterator[Follower]:
    for item in catalogue.all():
        options, feed = catalogue.options(item.id), catalogue.feed(item.id)
        # A step before a spread needs the long table, which isn't kept.
        lookups = [k for k in options.lookups if k.after_spread or not options.spread]
        is_allowed = not source.restriction or item.sharing.owner == source.sharing.owner
        if feed and feed.dataset == source.id:
            is_allowed = is_allowed and may_follow(item.sharing, source.sharing)
            yield Follower(catalogue.open(item.id), is_allowed=is_allowed)
        elif name := next((k.name for k in lookups if k.dataset == source.id), ""):
            yield Follower(catalogue.open(item.id), name, is_allowed)


def check_takes_rows(catalogue: Catalogue, dataset: Dataset) -> None:
    """Refuse to add rows where the next reading of the source would lose them."""
    if dataset.schema.remote:
        raise UserError(NO_STEPS_ON_SPARK)
    if (feed := catalogue.feed(dataset.id)) and feed.dataset:
        raise UserError(f"“{dataset.name}” is made from another dataset. Add the rows to that.")
    if catalogue.options(dataset.id).spread:
        raise UserError(
            f"“{dataset.name}” is spread, so it takes no rows. Store the long table as a dataset, "
            "spread that, and add the rows there."
        )
