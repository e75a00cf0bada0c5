"""Dropdowns that edit a rule one condition at a time: a dimension, and some of its categories."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from dash import Output, html, no_update
from dash.development.base_component import Component
from pydantic import TypeAdapter

from dashboard.analysis.choices import MAX_LISTED, choices
from dashboard.model import edits
from dashboard.model.phrases import rule_phrase
from dashboard.model.view import Condition, Key, Rule, View
from dashboard.ui import controls, dropdowns
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Effect, Gesture, Panel

_KEYS = TypeAdapter(list[Key])
_VERBS = {False: "Is any of", True: "Is none of"}


class Picking(PanelState):
    """The condition that is being edited. Each picker has a subclass."""

    dimension: str | None = None
    negated: bool = False


def value_of(keys: Sequence[Key]) -> str:
    """Names a category in a list, so that a tick means the same after a merge or new bins."""
    return json.dumps(keys, ensure_ascii=False)


def keys_of(values: Iterable[str]) -> list[Key]:
    return [key for value in values for key in _KEYS.validate_json(value)]


def condition_chips(page: Page, rule: Rule, remove: Gesture) -> list[Component]:
    """Make a chip for each dimension of a rule. The gesture gets that `dimension`."""
    chips = []
    for name in dict.fromkeys(condition.dimension for condition in rule):
        conditions = tuple(condition for condition in rule if condition.dimension == name)
        short = rule_phrase(conditions, page.view, page.schema, short=True)
        full = rule_phrase(conditions, page.view, page.schema)
        chips.append(controls.chip(short, controls.does(remove, dimension=name), full))
    return chips


@dataclass(frozen=True)
class Picker:
    name: str
    part: type[Picking]
    rule: Callable[[Page], Rule]
    with_rule: Callable[[Page, Rule], View]

    def register(self, panel: Panel) -> None:
        panel.chosen(f"{self.name}-dimension")(self.pick)
        panel.chosen(f"{self.name}-categories")(self.tick)
        panel.gestures[f"{self.name}-verb"] = self.negate

    def layout(self) -> Component:
        id = f"{self.name}-categories"
        details = [
            html.Div(id=f"{self.name}-verb"),
            dropdowns.unseen_label("Categories", id),
            dropdowns.dropdown(id, "Choose categories…", multi=True),
        ]
        return dropdowns.field(
            "Condition",
            f"{self.name}-dimension",
            html.Div(details, id=f"{self.name}-details", className="stack", hidden=True),
            placeholder="Add a condition…",
            clearable=True,
        )

    @property
    def outputs(self) -> list[Output]:
        return [
            *(dropdowns.output(f"{self.name}-{id}") for id in ("dimension", "categories")),
            Output(f"{self.name}-details", "hidden"),
            Output(f"{self.name}-verb", "children"),
        ]

    def pick(self, page: Page, value: str | None) -> Picking:
        return self.part(dimension=value)

    def tick(self, page: Page, dimension: str, ticked: list[str], unticked: list[str]) -> Effect:
        old = self._condition(page, dimension)
        return self._set(page, edits.tick(old, keys_of(ticked), keys_of(unticked)))

    def negate(self, page: Page, dimension: str, value: bool) -> Effect:
        return self._set(page, self._condition(page, dimension).but(negated=value))

    def draw(self, page: Page) -> Drawn:
        name = page.known(page.ui_state.of(self.part).dimension)
        dimensions = dropdowns.offer(page, dropdowns.columns(page.schema), name)
        if name is None:
            return dimensions, no_update, True, no_update
        condition = self._condition(page, name)
        others = tuple(c for c in page.view.filters if c.dimension != name)
        offered = choices(page.query.but(filters=others), name, condition.keys)
        options = [{"label": c.label, "value": value_of(c.keys)} for c in offered.listed]
        if not offered.complete:
            options.append(dropdowns.heading(f"Only the {MAX_LISTED} commonest are listed"))
        ticked = [value_of(choice.keys) for choice in offered.listed if choice.ticked]
        verb = controls.switch(
            "Any or none", _VERBS, condition.negated, f"{self.name}-verb", dimension=name
        )
        return dimensions, dropdowns.offer(page, options, ticked, dimension=name), False, verb

    def _condition(self, page: Page, name: str) -> Condition:
        """Give the rule's condition on a dimension, which has no keys until one is ticked."""
        negated = page.ui_state.of(self.part).negated
        blank = Condition(dimension=page.schema.column(name).name, keys=(), negated=negated)
        return edits.condition_on(self.rule(page), name) or blank

    def _set(self, page: Page, new: Condition) -> Effect:
        view = self.with_rule(page, edits.with_condition(self.rule(page), new))
        return Effect(view, page.ui_state.of(self.part).but(negated=new.negated))
