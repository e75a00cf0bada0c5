"""Finds the datasets that a table's lookups name, as far as rights allow a new copy of them."""

from pathlib import Path

from dashboard.ingest.options import Lookup, Options, Shown
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.phrases import listed
from dashboard.model.rights import Rights, User
from dashboard.store.catalogue import Catalogue
from dashboard.store.dataset import Dataset


def lookup_tables(
    catalogue: Catalogue, rights: Rights, options: Options, id: str | None = None
) -> tuple[Options, dict[str, Path]]:
    """Give the table file for each lookup's name, and the options that say what those show.

    A dataset that is gone or hidden has no file here, so the copy that `id` has of it serves.
    """
    tables = {}
    for lookup in options.lookups:
        if not (source := _source(catalogue, lookup)):
            continue
        shows = _shown_by(catalogue, source)
        if any(shown.id == id for shown in shows):
            raise UserError(
                f"“{source.name}” is this dataset, or looks it up, so it can't be looked up."
            )
        if rights.user or _maker_sees(catalogue, lookup, shows):
            options = options.with_lookup(lookup.but(shows=shows, by=rights.name or lookup.by))
            tables[lookup.name] = source.path
    return options, tables


def _source(catalogue: Catalogue, lookup: Lookup) -> Dataset | None:
    try:
        return catalogue.open(lookup.dataset) if lookup.dataset else None
    except Unfinished:
        raise
    except UserError:
        return None


def _shown_by(catalogue: Catalogue, source: Dataset) -> list[Shown]:
    audience = (source.sharing.owner, *source.sharing.visible_to)
    lookups = catalogue.options(source.id).lookups if source.origin == "stored" else ()
    further = (shown for lookup in lookups for shown in lookup.shows)
    return list(dict.fromkeys([Shown(id=source.id, audience=audience), *further]))


def _maker_sees(catalogue: Catalogue, lookup: Lookup, shows: list[Shown]) -> bool:
    """Only a user's name is known while they are away, and not their groups."""
    maker = Rights(user=User(lookup.by)) if lookup.by else Rights()
    return all(maker.sees(catalogue.sharing_of(shown)) for shown in shows)


def narrower_audience(catalogue: Catalogue, options: Options) -> str:
    """Say that a dataset is seen by fewer than it is shared with, if its lookups make it so."""
    names = [
        f"“{lookup.name}”"
        for lookup in options.lookups
        if not all(catalogue.sharing_of(shown).is_open for shown in lookup.shows)
    ]
    return (
        f"It looks up {listed(names)}, so only those who may see that can open it." if names else ""
    )
