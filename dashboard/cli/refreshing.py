"""`parsets refresh`."""

import logging
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace

from dashboard.analysis.workspace import Workspace
from dashboard.cli.loading import Load, load, shape
from dashboard.cli.output import tell
from dashboard.cli.sources import (
    with_spread,
    with_types,
)
from dashboard.cli.step_options import key_of, with_steps
from dashboard.model.errors import Unavailable, UserError
from dashboard.model.phrases import counted, listed
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset
from dashboard.store.followers import may_follow

_log = logging.getLogger(__name__)


def refresh(arguments: Namespace, settings: Settings) -> None:
    workspace = Workspace(settings)
    if arguments.all == (arguments.name is not None):
        raise UserError("Name a dataset, or else give --all.")
    if not arguments.all:
        _refresh(workspace, workspace.catalogue.named(arguments.name), arguments)
    elif (
        arguments.url
        or arguments.type
        or arguments.repeats
        or arguments.remove_step
        or arguments.key
    ):
        raise UserError(
            "Only --accept-changes goes with --all. The other options are for one dataset."
        )
    else:
        _refresh_all(workspace, arguments)


def _refresh_all(workspace: Workspace, arguments: Namespace) -> None:
    catalogue = workspace.catalogue
    sourced = [(item, feed) for item in catalogue.all() if (feed := catalogue.feed(item.id))]
    # What is made from other datasets comes after them.
    sourced.sort(key=lambda pair: bool(pair[1].dataset))
    failed = []
    for item, feed in sourced:
        try:
            if feed.dataset and not may_follow(item.sharing, catalogue.open(feed.dataset).sharing):
                tell([f"“{item.name}” is passed over: other people see it than see its source."])
                continue
            _refresh(workspace, catalogue.open(item.id), arguments)
        except UserError as error:
            tell([f"“{item.name}” is not refreshed: {' '.join(str(error).splitlines())}"])
            failed.append(f"“{item.name}”")
        except Exception:
            _log.exception("Refreshing the dataset %s failed", item.id)
            failed.append(f"“{item.name}”")
    if failed:
        raise UserError(
            f"{len(failed)} of {counted(len(sourced), 'dataset')} failed, and the old data is "
            f"still served: {listed(failed)}."
        )
    if not sourced:
        tell(["No dataset has a source to read again."])


def _refresh(workspace: Workspace, old: Dataset, arguments: Namespace) -> None:
    if (feed := workspace.catalogue.feed(old.id)) is None:
        raise UserError(
            f"“{old.name}” has no source to read again. Use “parsets import --replace”."
        )
    if arguments.url and not feed.url:
        raise UserError(f"“{old.name}” comes from no address, so --url doesn't apply.")
    options = with_spread(
        with_types(workspace.catalogue.options(old.id), arguments.type), arguments
    )
    options = with_steps(options, arguments, workspace)
    if arguments.key:
        options = options.but(key=key_of(arguments))
    try:
        if feed.lacks_secret and not arguments.url:
            raise UserError(
                "The source's password is not stored. Give the whole address with --url, "
                "or with --url env:NAME, which is remembered."
            )
        feed = feed.but(url=arguments.url, lacks_secret=False) if arguments.url else feed
        strict = not (arguments.accept_changes or arguments.remove_step)
        order = Load(
            feed, old.name, options, old, "added rows", typed=arguments.type, strict=strict
        )
        schema = load(
            workspace, replace(order, prefix=f"“{old.name}”: ") if arguments.all else order
        )
    except Exception:
        with suppress(Unavailable):
            workspace.catalogue.note_failure(old)
        raise
    print(f"Refreshed “{old.name}”: {shape(schema)}.")
