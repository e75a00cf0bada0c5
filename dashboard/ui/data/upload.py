"""What the Add data dialog is about: its files, and the dataset that they change.

The dialog's files share its panel.
"""

from collections.abc import Sequence

from dashboard.ingest.job import Job, Kept
from dashboard.ingest.options import Options
from dashboard.ingest.stacking.files import InputFile
from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.model.rights import Rights
from dashboard.store.attempts import start_reading
from dashboard.store.dataset import Dataset
from dashboard.store.lookup_sources import lookup_tables, made_from
from dashboard.store.uploads import Upload
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Panel
from dashboard.ui.sharing import Audience


class Uploaded(Frozen):
    upload: str
    file: str
    """Its name on the user's computer."""


class Adding(PanelState):
    upload: str | None = None
    """The upload in whose folder the reading is done. It need not have a file."""
    files: tuple[Uploaded, ...] = ()
    lookup_files: tuple[Uploaded, ...] = ()
    name: str = ""
    replaces: str | None = None
    """The dataset that gets a new version."""
    over: str = ""
    """The version that it replaces."""
    keep: Kept = "no rows"
    """What that version passes on, as in a `Job`. With all its rows, the files are added."""
    without: tuple[str, ...] = ()
    """The added files to take out."""
    source: str | None = None
    """The dataset that is being spread, in the place of a file."""
    audience: Audience = "owner"
    named: str = ""
    first_column: int = 0
    search: str = ""
    relabelling: str | None = None
    formula: str = ""
    """The column whose formula is being changed."""
    choosing_lookup: bool = False

    @property
    def adds_rows(self) -> bool:
        return self.keep == "all rows" and bool(self.files)

    @property
    def changes_steps(self) -> bool:
        return self.keep == "all rows" and not self.files


PANEL = Panel("adding", lambda page: page.ui_state.of(Adding), guard=Rights.check_edits_data)


def upload_of(page: Page) -> Upload:
    return page.workspace.uploads.get(page.ui_state.of(Adding).upload or "")


def changed_dataset(page: Page, adding: Adding) -> Dataset | None:
    """Open the dataset that gets a new version, if there is one and it is the user's to change."""
    if not adding.replaces:
        return None
    catalogue = page.workspace.catalogue
    catalogue.check_may_change(adding.replaces)
    dataset = catalogue.open_whole(adding.replaces)
    if adding.over and dataset.version != adding.over:
        raise UserError(f"Someone has just replaced “{dataset.name}”. Look at it, and try again.")
    return dataset


def read_anew(page: Page, options: Options, adding: Adding | None = None) -> UiState:
    """Read again, if the options or what is read have changed."""
    before = page.ui_state.of(Adding)
    adding = adding or before
    inputs = "lookup_files", "keep", "without"
    is_same = all(getattr(adding, name) == getattr(before, name) for name in inputs)
    if not is_same or options != upload_of(page).order.options:
        begin_reading(page, adding, options)
    return page.ui_state.holding(adding)


def begin_reading(page: Page, adding: Adding, options: Options) -> None:
    workspace = page.workspace
    catalogue, uploads = workspace.catalogue, workspace.uploads
    old = changed_dataset(page, adding)
    options, tables = lookup_tables(catalogue, page.rights, options, adding.replaces)
    job = Job(keep=adding.keep, without=adding.without, lookup_tables=tables)
    if adding.source:
        source = catalogue.open_whole(adding.source)
        job, options = (
            job.but(dataset=source.path),
            made_from(catalogue, page.rights, options, source),
        )
    files, lookup_files = (
        [(uploads.get(f.upload), f.file) for f in listed]
        for listed in (adding.files, adding.lookup_files)
    )

    def fetched(listed: Sequence[tuple[Upload, str]]) -> list[InputFile]:
        return [InputFile(path=upload.file, name=name) for upload, name in listed]

    def plan() -> Job:
        """Fetching and checking files takes time, and so is left to the reading's thread."""
        planned = job.but(files=fetched(files), lookup_files=fetched(lookup_files))
        if old and adding.keep != "no rows":
            old.check_sound()
        elif not (old and options.lookups and old.is_sound):
            return planned
        return planned.but(previous=old.path, previous_name=catalogue.first_file(old))

    start_reading(uploads.get(adding.upload or ""), options, workspace.settings, plan)


def discard_uploads(page: Page, adding: Adding) -> None:
    if page.rights.edits_data:
        files = (file.upload for file in (*adding.files, *adding.lookup_files))
        for upload in {*filter(None, [adding.upload]), *files}:
            page.workspace.uploads.discard(upload)
