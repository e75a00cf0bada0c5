"""`parsets check`."""

import os
from argparse import Namespace
from collections.abc import Iterable, Iterator

from dashboard.model.errors import UserError
from dashboard.model.phrases import counted
from dashboard.server.access import Access
from dashboard.server.checks import serving, storage
from dashboard.server.checks.verdicts import Verdict, fault, warning
from dashboard.server.starting import mistyped_settings
from dashboard.settings import Settings


def check(arguments: Namespace, settings: Settings) -> None:
    faults = 0
    for topic, verdicts in _checks(settings):
        for verdict in _up_to_a_failure(verdicts):
            print(f"{verdict.level:8}{topic}: {verdict.text}", flush=True)
            faults += verdict.level == "fault"
    if faults:
        raise UserError(f"The check found {counted(faults, 'fault')}.")


def _checks(settings: Settings) -> Iterator[tuple[str, Iterable[Verdict]]]:
    yield "Settings", map(warning, mistyped_settings())
    yield "Folder", storage.check_folder(settings)
    yield "Disk", storage.check_disk_lasts(settings, os.environ)
    if settings.database_url:
        yield "Store", storage.check_database(settings, os.environ)
    else:
        yield "Store", storage.check_catalogue(settings)
    yield "Memory", serving.check_memory(settings, os.environ)
    try:
        access = Access.from_environment()
    except UserError as error:
        yield "Signing in", [fault(str(error))]
        return
    yield "Signing in", serving.check_sign_in(access)
    yield "Proxies", serving.check_proxies(access, os.environ)


def _up_to_a_failure(verdicts: Iterable[Verdict]) -> Iterator[Verdict]:
    """A failure is one more fault, and stops no other topic."""
    try:
        yield from verdicts
    except UserError as error:
        yield fault(str(error))
    except OSError as error:
        yield fault(f"PARSETS_DATA_DIR can't be read: {error.strerror}.")
