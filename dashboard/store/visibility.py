"""The one place that decides who sees a dataset, and so its views and links."""

from dataclasses import replace

from dashboard.ingest.options import Options, Shown
from dashboard.model.rights import Rights, Sharing
from dashboard.store import restrictions
from dashboard.store.database import Run
from dashboard.store.shelf import Item

_LOOKS_UP_DATASETS = '%"shows":%'
_IS_MADE_FROM_A_DATASET = '%"dataset":%'


def visible_items(rights: Rights, run: Run, where: str, *values: object) -> list[Item]:
    rows = run(
        f"""SELECT (SELECT count(*) FROM {{restrictions}}),
                CASE WHEN options LIKE ? THEN options ELSE '' END,
                CASE WHEN feed LIKE ? THEN feed ELSE '' END,
                owner, visible_to, file, id, name, updated, fate, removed, removed_by
            FROM {{datasets}} WHERE {where} ORDER BY lower(name), id""",
        _LOOKS_UP_DATASETS,
        _IS_MADE_FROM_A_DATASET,
        *values,
    )
    in_force = restrictions.in_force(run) if rows and rows[0][0] else {}
    preview, items = rights.preview, []
    for _, options, feed, owner, who, *rest in rows:
        item = Item(Sharing(owner, tuple(who.splitlines())), *rest)
        if preview and item.id != preview.dataset:
            continue
        if not (rights.sees(item.sharing) and _sees_looked_up(rights, run, options)):
            continue
        if in_force and (options or feed) and not _sees_sources(rights, run, options, feed, owner):
            continue
        items.append(replace(item, restriction=in_force.get(item.id)))
    return items


def _sees_sources(rights: Rights, run: Run, options: str, feed: str, owner: str) -> bool:
    """What is made from a restricted dataset has its rows, and is for that one's owner."""
    sources = restrictions.direct_sources(options, feed)
    return all(map(rights.sees_all_of, restrictions.owners_of_sources(run, sources, owner)))


def _sees_looked_up(rights: Rights, run: Run, options: str) -> bool:
    """A version with another dataset's columns is for those who see that one too.

    Whoever took the copy keeps it, as they would a download.
    """
    if not (options and rights.user):
        return True
    copies = Options.model_validate_json(options).all_shown
    of_others = (shown for shown in copies if shown.by != rights.name)
    return all(rights.sees(sharing_of(run, shown)) for shown in of_others)


def sharing_of(run: Run, shown: Shown) -> Sharing:
    """Who sees a dataset now, or else who saw it when it was looked up."""
    for owner, who in run("SELECT owner, visible_to FROM {datasets} WHERE id = ?", shown.id):
        return Sharing(owner, tuple(who.splitlines()))
    return Sharing("", shown.audience)
