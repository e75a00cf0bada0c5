"""The preview's list of steps, with the controls that add, change and remove them."""

from typing import Literal

from dash import html
from dash.development.base_component import Component

from dashboard.ingest.deriving.describing import Step, described_steps
from dashboard.ingest.options import Lookup, Options
from dashboard.ingest.reading import Reading
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import UserError
from dashboard.store.lookup_sources import narrower_audience
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.data.upload import PANEL, Adding, Uploaded, begin_reading, read_anew, upload_of
from dashboard.ui.dialog import Dialog
from dashboard.ui.page import Page, UiState
from dashboard.ui.widgets import attributes

_VERBS = {
    "file": "Read",
    "added": "Add",
    "lookup": "Look up",
    "formula": "Work out",
    "spread": "Spread across",
}
_MAX_LISTED_FILES = 4
_MAX_TICKS = 60


@PANEL.gesture
def change_steps(page: Page, then: Literal["list", "lookup", "formula"] = "list") -> UiState:
    """Open the steps of the dataset on the page."""
    workspace, dataset = page.workspace, page.dataset
    workspace.catalogue.check_may_change(dataset.id)
    adding = Adding(
        upload=workspace.uploads.receive([], 0).id,
        name=dataset.name,
        replaces=dataset.id,
        over=dataset.version,
        keep="all rows",
        choosing_lookup=then == "lookup",
    )
    begin_reading(page, adding, workspace.catalogue.options(dataset.id))
    return page.ui_state.holding(Dialog(name="formula" if then == "formula" else "add"), adding)


@PANEL.gesture
def offer_lookup(page: Page, value: bool) -> Adding:
    return page.ui_state.of(Adding).but(choosing_lookup=value)


@PANEL.gesture
def lookup_uploaded(page: Page, upload: str, file: str, replaces: str = "") -> UiState:
    """Look up this file, in a new step or in the place of the table that `replaces` names."""
    adding, options = page.ui_state.of(Adding), upload_of(page).order.options
    taken = {*(lookup.name for lookup in options.lookups), *(f.file for f in adding.files)}
    lookup = Lookup(name=free_name(file, taken), after_spread=options.spread is not None)
    if replaces:
        old = _lookup(options, replaces)
        lookup = Lookup(
            name=old.name, on=old.on, without=old.without, after_spread=old.after_spread
        )
    files = [*adding.lookup_files, Uploaded(upload=upload, file=lookup.name)]
    return read_anew(
        page, options.with_lookup(lookup), adding.but(lookup_files=files, choosing_lookup=False)
    )


@PANEL.gesture
def look_up_dataset(page: Page, value: str) -> UiState:
    if not value:
        return page.ui_state
    adding, options = page.ui_state.of(Adding), upload_of(page).order.options
    dataset = page.workspace.catalogue.open_whole(value)
    name = free_name(dataset.name, {lookup.name for lookup in options.lookups})
    lookup = Lookup(name=name, dataset=dataset.id, after_spread=options.spread is not None)
    return read_anew(page, options.with_lookup(lookup), adding.but(choosing_lookup=False))


@PANEL.gesture
def change_key(page: Page, lookup: str, pair: int, side: Literal[0, 1], value: str) -> UiState:
    """Choose a column of the key. The pair after the last is a new one, and "" removes a pair."""
    upload = upload_of(page)
    options, reading = upload.order.options, upload.last_reading
    step = _lookup(options, lookup)
    pairs = [list(names) for names in _key_of(step, reading)]
    if not value:
        del pairs[pair : pair + 1]
    elif 0 <= pair < len(pairs):
        pairs[pair][side] = value
    else:
        # The other side starts with the same name, which is often right.
        pairs.append([value, value])
    return read_anew(page, options.with_lookup(step.but(on=pairs)))


@PANEL.gesture
def take_column(page: Page, lookup: str, column: str, value: bool) -> UiState:
    options = upload_of(page).order.options
    step = _lookup(options, lookup)
    without = [name for name in step.without if name != column] + ([] if value else [column])
    return read_anew(page, options.with_lookup(step.but(without=without)))


@PANEL.gesture
def remove_step(page: Page, name: str) -> UiState:
    options = upload_of(page).order.options
    fewer = options.without_step(name)
    if page.ui_state.of(Adding).keep == "all rows":
        options.check_same_before_spread(fewer)
    return read_anew(page, fewer)


@PANEL.gesture
def take_out(page: Page, name: str) -> UiState:
    adding = page.ui_state.of(Adding)
    without = tuple(dict.fromkeys([*adding.without, name]))
    return read_anew(page, upload_of(page).order.options, adding.but(without=without))


@PANEL.gesture
def write_formula(page: Page, name: str = "") -> UiState:
    """Open the editor, for a new column or for the one of this name."""
    return page.ui_state.holding(Dialog(name="formula"), page.ui_state.of(Adding).but(formula=name))


def _lookup(options: Options, name: str) -> Lookup:
    for lookup in options.lookups:
        if lookup.name == name:
            return lookup
    raise UserError(f"“{name}” is no longer looked up.")


def _key_of(lookup: Lookup, reading: Reading | None) -> tuple[tuple[str, str], ...]:
    """The key that was chosen, or else the one that the reading has proposed."""
    settled = reading.options.lookups if reading and reading.options else ()
    return lookup.on or next((other.on for other in settled if other.name == lookup.name), ())


def sentence(step: Step) -> list[Component | str]:
    detail = (
        html.Code(f"= {step.detail.removeprefix('=').strip()}")
        if step.kind == "formula"
        else html.Span(step.detail, className="count")
    )
    return [f"{_VERBS[step.kind]} ", html.Strong(step.name), " ", detail]


def condensed(steps: list[Step]) -> list[Step]:
    """Give a source of many files one line."""
    files = [step for step in steps if step.kind == "file"]
    if len(files) <= _MAX_LISTED_FILES:
        return steps
    whole = Step("file", f"{len(files)} files", f"{files[0].name} to {files[-1].name}")
    return [whole, *(step for step in steps if step.kind != "file")]


def section(page: Page, reading: Reading, options: Options) -> Component:
    adding = page.ui_state.of(Adding)
    steps = described_steps(reading.parts, options)
    is_plain = len(steps) < 2 and not adding.changes_steps
    items = [] if is_plain else [_item(step, reading, options, adding) for step in condensed(steps)]
    adders = [
        button(
            "Look up columns…",
            does(offer_lookup, value=not adding.choosing_lookup),
            **attributes(aria_expanded=str(adding.choosing_lookup).lower()),
        ),
        button("Add a column…", does(write_formula)),
    ]
    audience = narrower_audience(page.workspace.catalogue, options) if page.rights.user else ""
    return html.Section(
        [
            *([html.H3("Steps"), html.Ol(items, className="steps")] if items else []),
            widgets.hint(audience),
            html.Div(adders, className="line wrapping"),
            _lookup_sources(page, adding) if adding.choosing_lookup else None,
        ],
        id="steps",
        className="stack",
    )


def _item(step: Step, reading: Reading, options: Options, adding: Adding) -> Component:
    parts: list[Component] = [html.Span(sentence(step), className="step-text")]
    below: list[Component] = []
    column_steps = {
        s.name: s for s in (options.lookups if step.kind == "lookup" else options.formulas)
    }
    is_stored_spread = adding.keep == "all rows" and options.spread is not None
    if step.kind == "added" and adding.changes_steps:
        parts.append(_link("Take out", step.name, does(take_out, name=step.name)))
    elif step.kind in ("lookup", "formula") and (
        column_steps[step.name].after_spread or not is_stored_spread
    ):
        if step.kind == "formula":
            parts.append(_link("Change", step.name, does(write_formula, name=step.name)))
        else:
            parts[0] = html.Span(sentence(step._replace(detail="")), className="step-text")
            lookup = _lookup(options, step.name)
            if not lookup.dataset:
                newer = attributes(data_upload=does(lookup_uploaded, replaces=step.name))
                parts.append(button("A newer file…", None, "link", **newer))
            below = _lookup_controls(lookup, reading)
        parts.append(_link("Remove", step.name, does(remove_step, name=step.name)))
    return html.Li([html.Div(parts, className="line wrapping"), *below])


def _link(verb: str, name: str, click: str) -> Component:
    return button(verb, click, "link", **attributes(aria_label=f"{verb} {name}"))


def _lookup_controls(lookup: Lookup, reading: Reading) -> list[Component]:
    theirs = reading.lookup_columns.get(lookup.name, ())
    table = reading.table if lookup.after_spread else reading.as_read
    ours = [c.name for c in table.columns if not c.derived and c.made_by != "formula"]
    pairs = _key_of(lookup, reading)

    def choice(
        label: str, names: list[str], pair: int, side: int, value: str, empty: str
    ) -> Component:
        options = ({"": empty} if empty else {}) | {name: name for name in (*names, value) if name}
        return controls.choice(
            label, options, value, does(change_key, lookup=lookup.name, pair=pair, side=side)
        )

    key: list[Component] = []
    for index, (our, their) in enumerate(pairs):
        number = f" {index + 1}" if index else ""
        key += [
            html.Span("and" if index else "Match"),
            choice(
                f"Key{number} in this table, for {lookup.name}",
                ours,
                index,
                0,
                our,
                "Nothing" if index else "",
            ),
            html.Span("with"),
            choice(f"Key{number} in {lookup.name}", list(theirs), index, 1, their, ""),
        ]
    further = "And a further column…" if pairs else "Match by…"
    key.append(choice(f"Further key for {lookup.name}", ours, len(pairs), 0, "", further))
    keys = {their for _, their in pairs}
    ticks = [
        controls.tick_box(
            name, name not in lookup.without, does(take_column, lookup=lookup.name, column=name)
        )
        for name in theirs[:_MAX_TICKS]
        if name not in keys
    ]
    return [
        html.Div(key, className="line wrapping key"),
        html.Div(ticks, className="line wrapping ticks"),
    ]


def _lookup_sources(page: Page, adding: Adding) -> Component:
    entries = page.workspace.catalogue.entries()
    datasets = {e.id: e.name for e in entries if e.origin == "stored" and e.id != adding.replaces}
    limit = page.workspace.settings.max_upload_mb * 1e6
    parts = [
        html.Span("Take them from"),
        button("A file…", None, **attributes(data_upload=does(lookup_uploaded), data_limit=limit)),
    ]
    if datasets:
        options = {"": "A dataset…"} | datasets
        parts += [
            html.Span("or"),
            controls.choice("Dataset to look up", options, "", does(look_up_dataset)),
        ]
    return html.Div(parts, className="line wrapping key")
