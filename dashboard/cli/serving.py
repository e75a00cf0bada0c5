"""`parsets serve`."""

from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace

from dashboard import logs
from dashboard.analysis.workspace import Workspace
from dashboard.cli.output import tell
from dashboard.cli.sources import (
    file_dataset,
)
from dashboard.model.edits.composition import free_name
from dashboard.server.access import Access
from dashboard.server.app import create_app
from dashboard.server.local import serve_locally
from dashboard.server.starting import check_start
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset


def serve(arguments: Namespace, settings: Settings) -> None:
    access = Access.from_environment()
    access.check_served_on(arguments.host)
    logs.start()
    with ExitStack() as stack:
        files: list[Dataset] = []
        for source in arguments.files:
            dataset = stack.enter_context(file_dataset(source, arguments, Workspace(settings)))
            tell(dataset.schema.notes)
            name = free_name(dataset.name, {file.name for file in files})
            files.append(replace(dataset, id=f"file:{name}", name=name))
        workspace = Workspace(settings, files)
        check_start(workspace, access)
        serve_locally(create_app(workspace, access), arguments.host, arguments.port)
