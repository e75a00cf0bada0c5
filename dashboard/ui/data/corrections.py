"""The gestures that correct how an uploaded file is read. Each reads it again."""

from typing import Literal

from dashboard.ingest.codebook import apply_codebook
from dashboard.ingest.options import EVERY_COLUMN, Role, RowEdit
from dashboard.model.errors import UserError
from dashboard.ui.data.upload import PANEL, Adding, read_anew, upload_of
from dashboard.ui.page import Page, UiState
from dashboard.ui.panel import Effect

_CODEBOOK_MB = 5
_MAX_ROW_DIGITS = 7

FileOption = Literal[
    "sheet",
    "all_sheets",
    "shown_file",
    "table",
    "encoding",
    "delimiter",
    "decimal",
    "date_order",
    "year_start",
    "join_case",
    "weight",
    "weight_kind",
]


@PANEL.gesture
def set_option(page: Page, option: FileOption, value: str | bool) -> UiState:
    """Set an option of the file. An empty `value` leaves it to be guessed."""
    options = upload_of(page).order.options
    change = {option: None if value == "" else value}
    if option == "shown_file":
        return read_anew(page, options.but(shown_file=value))
    if option in ("sheet", "table"):
        is_added = page.ui_state.of(Adding).adds_rows
        return read_anew(page, options.at_added(**change) if is_added else options.at(**change))
    if option == "weight":
        # "None" must also overrule a weight that the file declares.
        options = options.but(weight_kind=None, file_weight=bool(value))
    return read_anew(page, options.but(**change))


@PANEL.gesture
def set_key(page: Page, option: Literal["key", "added_key"], position: int, value: str) -> UiState:
    """Choose a column of the key. An empty `value` ends the key before it."""
    options = upload_of(page).order.options
    key = list(getattr(options, option))
    is_last = not value or value == EVERY_COLUMN
    key[position : None if is_last else position + 1] = filter(None, [value])
    return read_anew(page, options.but(**{option: list(dict.fromkeys(key))}))


@PANEL.gesture
def keep_added_rows(page: Page, value: bool) -> UiState:
    adding = page.ui_state.of(Adding).but(keep="added rows" if value else "no rows")
    return read_anew(page, upload_of(page).order.options, adding)


@PANEL.gesture
def apply_fix(page: Page, doubt: str, label: str) -> UiState:
    upload = upload_of(page)
    doubts = upload.last_reading.doubts if upload.last_reading else ()
    fixes = [fix for raised in doubts if raised.text == doubt for fix in raised.fixes]
    for fix in fixes:
        if fix.label == label:
            is_added = page.ui_state.of(Adding).adds_rows
            return read_anew(page, fix.applied(upload.order.options, is_added))
    raise UserError("The file has been read anew since then. Look at the preview again.")


@PANEL.gesture
def set_header_row(page: Page, value: str, beside: int = 0) -> UiState:
    """Choose the header row.

    `beside` is the row whose control it was, which gives each control an id of its own.
    """
    text = value.strip()
    if text and not (text.isdecimal() and len(text) <= _MAX_ROW_DIGITS):
        raise UserError("The header row is a number: 1 for the first row, or 0 for no header.")
    return read_anew(
        page, upload_of(page).order.options.with_header_row(int(text) if text else None)
    )


@PANEL.gesture
def set_role(page: Page, edit: RowEdit, value: Role | Literal["first"]) -> UiState:
    """Give a row a role. "first" makes it the header, with which the table starts."""
    if value == "first":
        return set_header_row(page, str(edit.line))
    return read_anew(page, upload_of(page).order.options.with_row(edit.but(role=value)))


@PANEL.gesture
def count_row(page: Page, edit: RowEdit, value: bool) -> UiState:
    return set_role(page, edit, "data" if value else "excluded")


@PANEL.gesture
def change_column(
    page: Page, column: str, part: Literal["name", "kind", "keep", "fill_down"], value: str | bool
) -> UiState:
    options = upload_of(page).order.options
    if part == "keep":
        change: dict[str, object] = {"drop": not value}
    elif part == "fill_down":
        change = {part: value}
    else:
        text = " ".join(str(value).split())
        is_original_name = part == "name" and text == column
        change = {part: text if text and not is_original_name else None}
    if part == "keep" and column == options.weight:
        options = options.but(weight=None, weight_kind=None)
    if part == "keep" and column == options.cluster:
        options = options.but(cluster=None)
    return read_anew(page, options.with_edit(options.edit(column).but(**change)))


@PANEL.gesture
def change_label(page: Page, column: str, label: str, value: str) -> UiState:
    options = upload_of(page).order.options
    edit = options.edit(column)
    labels = dict(edit.labels) | {label: value.strip()}
    renamings = tuple((old, new) for old, new in labels.items() if new not in ("", old))
    return read_anew(page, options.with_edit(edit.but(labels=renamings)))


@PANEL.gesture
def codebook_uploaded(page: Page, upload: str, file: str) -> Effect:
    workspace = page.workspace
    data = upload_of(page)
    codebook = workspace.uploads.get(upload)
    reading = data.last_reading
    try:
        # Unlike data, it is read by the worker itself.
        if codebook.file.stat().st_size > _CODEBOOK_MB * 1e6:
            raise UserError(f"A codebook can have {_CODEBOOK_MB} MB at most. Is this the data?")
        columns = reading.columns if reading else ()
        only = page.ui_state.of(Adding).relabelling
        options, done = apply_codebook(
            codebook.file, data.order.options, columns, workspace.settings, only
        )
    finally:
        codebook.discard()
    return Effect(ui_state=read_anew(page, options), notice=done)


@PANEL.gesture
def forget_corrections(page: Page) -> UiState:
    return read_anew(page, upload_of(page).order.options.only_steps())


@PANEL.gesture
def search_columns(page: Page, value: str) -> Adding:
    return page.ui_state.of(Adding).but(first_column=0, search=value)


@PANEL.gesture
def turn_columns(page: Page, by: int, count: int) -> Adding:
    """Turn the page of a list of `count` columns."""
    adding = page.ui_state.of(Adding)
    first = (adding.first_column if adding.first_column < count else 0) + by
    return adding.but(first_column=first) if 0 <= first < count else adding


@PANEL.gesture
def show_labels(page: Page, column: str) -> Adding:
    adding = page.ui_state.of(Adding)
    return adding.but(relabelling=None if adding.relabelling == column else column)
