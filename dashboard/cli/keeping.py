"""The commands that list datasets, say who sees them, delete them and bring them back."""

import os
from argparse import Namespace
from collections.abc import Sequence
from urllib.parse import urlsplit

from dashboard.analysis.opening import opening_view
from dashboard.analysis.workspace import Workspace
from dashboard.cli import restricting
from dashboard.cli.output import print_csv, tell
from dashboard.model.errors import UserError, suggestion
from dashboard.model.phrases import counted
from dashboard.model.rights import OWNER, Sharing
from dashboard.model.table import Cell, Table
from dashboard.model.view import View
from dashboard.settings import Settings
from dashboard.store.dataset import Damaged
from dashboard.store.lookup_sources import narrower_audience
from dashboard.store.shelf import Item, Shelf, called, only_one


def listing(arguments: Namespace, settings: Settings) -> None:
    workspace = Workspace(settings)
    header = ["name", "rows", "owner", "visible_to", "link", "id", "updated"]
    if arguments.deleted:
        header += ["fate", "removed", "removed_by"]
    items = workspace.catalogue.removed() if arguments.deleted else workspace.catalogue.all()
    print_csv(Table(header, (_row(workspace, item)[: len(header)] for item in items)))


def _row(workspace: Workspace, item: Item) -> list[Cell]:
    rows = None
    view = View(dataset=item.id)
    try:
        dataset = workspace.catalogue.opened(item)
        rows = dataset.schema.rows
        view = View.new(item.id, dataset.schema.weight)
        # Choosing the first picture would start a job on Spark.
        view = view if item.fate or dataset.schema.remote else opening_view(workspace, dataset)
    except UserError as error:
        tell([str(error) if isinstance(error, Damaged) else f"“{item.name}”: {error}"])
    link = address_of(workspace, view)
    removal = item.fate, item.removed, item.removed_by
    return [item.name, rows, *_cells(item.sharing), link, item.id, item.updated, *removal]


def address_of(workspace: Workspace, view: View) -> str:
    """Give the path and the query that open a view on the server."""
    prefix = urlsplit(os.environ.get("PARSETS_PUBLIC_URL", "")).path.rstrip("/")
    return f"{prefix}/?v={workspace.links.address(view, lasting=True)}"


def access(arguments: Namespace, settings: Settings) -> None:
    workspace = Workspace(settings)
    catalogue = workspace.catalogue
    item = _named(arguments.name, catalogue.all(), catalogue)
    changes = restricting.restriction_changes(arguments, workspace, item.id)
    is_shared_anew = arguments.owner is not None or arguments.visible_to
    if is_shared_anew:
        # Checked first, and stored last, so that nobody is let in before the rules hold.
        item.sharing.changed(arguments.owner, arguments.visible_to)
    if changes:
        catalogue.restrict(item.id, lambda old: old.but(**changes))
    if is_shared_anew:
        catalogue.share(item.id, arguments.visible_to, arguments.owner)
    item = catalogue.item(item.id)
    header = ["name", "owner", "visible_to"]
    cells: list[Cell] = [item.name, *_cells(item.sharing)]
    notes = [narrower_audience(catalogue, catalogue.options(item.id), catalogue.feed(item.id))]
    if item.restriction:
        header += restricting.HEADER
        cells += restricting.cells(item.restriction)
        notes += restricting.report(workspace, item.id)
    tell(list(filter(None, notes)))
    print_csv(Table(header, [cells]))


def delete(arguments: Namespace, settings: Settings) -> None:
    workspace = Workspace(settings)
    shelf = _shelves(workspace, arguments)[0]
    if arguments.for_good:
        deleted = [item for item in shelf.removed() if item.fate == "deleted"]
        item = shelf.erase(_named(arguments.name, [*shelf.all(), *deleted], shelf).version)
        print(f"Erased “{item.name}” for good.")
    else:
        item = shelf.delete(_named(arguments.name, shelf.all(), shelf).id)
        days = counted(settings.keep_days, "day")
        print(f"Deleted “{item.name}”. For {days}, “parsets undelete” brings it back.")
    workspace.tidy()


def undelete(arguments: Namespace, settings: Settings) -> None:
    """Bring back the latest of that name: a dataset's, or else a saved view's or a board's."""
    workspace = Workspace(settings)
    name = arguments.name.casefold()
    shelves = _shelves(workspace, arguments)
    for shelf in shelves:
        # It may have been renamed since it was replaced.
        ids = {name, *(item.id for item in shelf.all() if item.name.casefold() == name)}
        for item in shelf.removed():
            if item.name.casefold() == name or item.id in ids:
                back = shelf.bring_back(item.version)
                whose = f", of {back.sharing.owner}" if back.sharing.owner else ""
                print(f"Brought back the {shelf.noun} “{back.name}”{whose}.")
                return
    known = suggestion(name, {item.name for shelf in shelves for item in shelf.removed()})
    days = counted(settings.keep_days, "day")
    raise UserError(f"No “{arguments.name}” was deleted or replaced in the last {days}.{known}")


def _shelves(workspace: Workspace, arguments: Namespace) -> list[Shelf]:
    """List the shelves that the name may be on, the likeliest first."""
    if arguments.saved_view:
        return [workspace.views]
    if arguments.board:
        return [workspace.boards]
    return [workspace.catalogue, workspace.views, workspace.boards]


def _named(name: str, items: Sequence[Item], shelf: Shelf) -> Item:
    return only_one(name, called(name, items, f"stored {shelf.noun}"))


def _cells(sharing: Sharing) -> tuple[str, str]:
    return sharing.owner, ", ".join(sharing.visible_to) or OWNER
