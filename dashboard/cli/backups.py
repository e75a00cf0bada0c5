"""The commands that back a store up, and restore it."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from dashboard.analysis.workspace import Workspace
from dashboard.cli.output import tell
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.settings import Settings
from dashboard.store import restore as restoring
from dashboard.store.backup import back_up
from dashboard.store.backup_reader import read_backup
from dashboard.store.contents import DatasetRow

_MENDING = (
    "Mend a dataset with “parsets import --replace”, “parsets refresh”, or “parsets restore” from "
    "an earlier backup. On the page, “Deleted and replaced” erases a version that nobody needs."
)


def backup(arguments: Namespace, settings: Settings) -> None:
    folder = Path(arguments.folder)
    if folder.resolve() == settings.data_dir.resolve():
        raise UserError(f"“{folder}” is PARSETS_DATA_DIR itself. Name a new folder.")
    saved = back_up(Workspace(settings).database, folder)
    amounts = _amounts(saved.datasets, saved.views, saved.boards)
    if saved.damaged:
        raise UserError(
            f"The backup is not whole. The store's file is missing or damaged for "
            f"{_named(saved.damaged)}. The rest was saved: {amounts}. {_MENDING}"
        )
    print(f"Backed up {amounts}.")


def restore(arguments: Namespace, settings: Settings) -> None:
    folder = Path(arguments.folder)
    source = read_backup(folder)
    if source.damaged and not arguments.skip_damaged:
        raise UserError(
            f"In the backup “{folder}”, the file is missing or damaged for "
            f"{_named(source.damaged)}. Nothing was changed. To restore the rest, add "
            "--skip-damaged."
        )
    restored = restoring.restore(source, Workspace(settings).database)
    tell(restored.notes)
    if not source.has_manifest:
        tell([f"“{folder}” has no manifest, so it can't show that no dataset was left out."])
    amounts = _amounts(restored.datasets, restored.views, restored.boards)
    if lacking := [*source.never_saved, *source.damaged]:
        raise UserError(
            f"The backup is not whole. Its file is missing or damaged for "
            f"{_named(lacking)}. The rest was restored: {amounts}. {_MENDING}"
        )
    print(f"Restored {amounts}.")


def _named(versions: Sequence[DatasetRow]) -> str:
    return listed([version.description for version in versions], limit=len(versions))


def _amounts(datasets: int, views: int, boards: int) -> str:
    amounts = [counted(datasets, "dataset"), counted(views, "saved view")]
    if boards:
        amounts.append(counted(boards, "board"))
    return listed(amounts)
