"""Finds the datasets that a table is made from, as far as rights allow a new copy of them."""

from collections.abc import Sequence
from pathlib import Path

from dashboard.ingest.options import Lookup, Options, Shown
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.phrases import listed
from dashboard.model.rights import Rights, User
from dashboard.store.catalogue import Catalogue
from dashboard.store.dataset import Dataset, Feed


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
        indirect = _looked_up_by(catalogue, source)
        ids = [source.id, *(shown.id for shown in indirect)]
        if id in ids:
            raise UserError(
                f"“{source.name}” is this dataset, or looks it up, so it can't be looked up."
            )
        shown_source = Shown(
            id=source.id, audience=(source.sharing.owner, *source.sharing.visible_to)
        )
        shows = _copied(catalogue, rights, [shown_source, *indirect], lookup.shows)
        if shows is not None:
            options = options.with_lookup(lookup.but(shows=shows))
            tables[lookup.name] = source.path
    return options, tables


def made_from(catalogue: Catalogue, rights: Rights, options: Options, source: Dataset) -> Options:
    """Give a dataset that is spread from another the limits of that one's lookups."""
    shows = _copied(catalogue, rights, _looked_up_by(catalogue, source), options.shows)
    if shows is None:
        raise UserError(f"Whoever made it may no longer see what “{source.name}” looks up.")
    return options.but(shows=shows)


def _source(catalogue: Catalogue, lookup: Lookup) -> Dataset | None:
    try:
        return catalogue.open_whole(lookup.dataset) if lookup.dataset else None
    except Unfinished:
        raise
    except UserError:
        return None


def _looked_up_by(catalogue: Catalogue, source: Dataset) -> list[Shown]:
    return catalogue.options(source.id).all_shown if source.origin == "stored" else []


def _copied(
    catalogue: Catalogue, rights: Rights, wanted: Sequence[Shown], before: Sequence[Shown]
) -> list[Shown] | None:
    """Say who takes each new copy. None if whoever took the last one has been shut out since.

    While users are away, only their names are known. So one who is let in as a member of a group
    gets newer data as anyone does: for as long as they may see its source.
    """
    earlier = {shown.id: shown for shown in before}
    copies = []
    for shown in wanted:
        last, sharing = earlier.get(shown.id), catalogue.sharing_of(shown)
        maker = rights.name
        if last and last.by and not maker:
            if Rights(user=User(last.by)).sees(sharing):
                maker = last.by
            elif not set(last.audience) <= {sharing.owner, *sharing.visible_to}:
                return None
        copies.append(shown.but(by=maker))
    return list(dict.fromkeys(copies))


def narrower_audience(catalogue: Catalogue, options: Options, feed: Feed | None = None) -> str:
    """Say that a dataset is seen by fewer than it is shared with, if its sources make it so."""
    sources = [shown.id for shown in options.all_shown]
    sources += [feed.dataset] if feed and feed.dataset else []
    if any(map(catalogue.has_restricted_rows, sources)):
        return "It has rows of a restricted dataset, so only the owner of that can open it."

    def is_limited(shows: Sequence[Shown]) -> bool:
        return not all(catalogue.sharing_of(shown).is_open for shown in shows)

    names = [f"“{lookup.name}”" for lookup in options.lookups if is_limited(lookup.shows)]
    names += ["what its source looks up"] if is_limited(options.shows) else []
    if not names:
        return ""
    return f"It has data of {listed(names)}, so only those who may see that can open it."
