"""Dropdowns that edit a rule one condition at a time: a dimension, and some of its categories."""

from collections.abc import Callable
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from dashboard.model.dimensions.dimension import Dimension, key_label, key_token, token_key
from dashboard.model.view import MAX_DRAWN, Condition, Key, Rule, View
from dashboard.ui import widgets
from dashboard.ui.page import Focus, Page, Picking
from dashboard.ui.panel import Gesture, Outcome, Updates

# Marks a key that is no category of its own now: part of a merge, or a range of other bins.
_STRAY = "key "


@dataclass(frozen=True)
class Picker:
    name: str
    verbs: tuple[str, str]
    """What the switch calls "is any of" and "is none of"."""
    rule: Callable[[Page], Rule]
    with_rule: Callable[[Page, Rule], View]

    def layout(self, placeholder: str) -> list[Component]:
        categories = widgets.dropdown(f"{self.name}-categories", "Choose categories…", multi=True)
        label = html.Label(
            "Categories", htmlFor=f"{self.name}-categories", className="visually-hidden"
        )
        details = [html.Div(id=f"{self.name}-verb"), label, categories]
        return [
            widgets.dropdown(f"{self.name}-dimension", placeholder, clearable=True),
            html.Div(details, id=f"{self.name}-details", className="stack", hidden=True),
        ]

    @property
    def dropdowns(self) -> dict[str, Gesture]:
        return {f"{self.name}-dimension": self.pick, f"{self.name}-categories": self.tick}

    def pick(self, page: Page, value: str | None) -> Focus:
        return self._focused(page, Picking(dimension=value))

    def tick(
        self, page: Page, value: list[str] | None = None, negated: bool | None = None
    ) -> Outcome:
        """Set the condition's categories, or else whether it is negated."""
        old = self._condition(page)
        if old is None:
            return Outcome()
        if negated is None:
            new = old.but(keys=self._keys(page, old.dimension, value or []))
        else:
            new = old.but(negated=negated)
        rule = self.rule(page)
        changed = [new if c is old else c for c in rule] if old.keys else [*rule, new]
        view = self.with_rule(page, tuple(c for c in changed if c.keys))
        picking = Picking(dimension=new.dimension, negated=new.negated)
        return Outcome(view, self._focused(page, picking))

    def draw(self, page: Page) -> Updates:
        condition = self._condition(page)
        updates: Updates = {
            f"{self.name}-dimension": {
                "options": widgets.column_options(page.schema.columns),
                "value": condition and condition.dimension,
            },
            f"{self.name}-details": {"hidden": condition is None},
        }
        if condition:
            verbs, gesture = (
                dict(zip((False, True), self.verbs, strict=True)),
                f"{self.name}-categories",
            )
            verb = widgets.switch(
                " or ".join(self.verbs), verbs, condition.negated, gesture, "negated"
            )
            updates[f"{self.name}-verb"] = {"children": verb}
            updates[f"{self.name}-categories"] = self._categories(page, condition)
        return updates

    def _condition(self, page: Page) -> Condition | None:
        """The condition that is being edited, which has no keys until one is ticked."""
        picking = page.focus.pickers.get(self.name, Picking())
        if (name := page.known(picking.dimension)) is None:
            return None
        found = (c for c in reversed(self.rule(page)) if c.dimension == name)
        return next(found, None) or Condition(dimension=name, keys=(), negated=picking.negated)

    def _categories(self, page: Page, condition: Condition) -> dict[str, object]:
        name, keys = condition.dimension, set(condition.keys)
        column, dimension = page.schema.column(name), _unfiltered(page, name)
        # A category that the data doesn't have would only be noise in the list.
        gapless = not column.missing and not page.view.shape(name).groups
        offered = [
            c for c in dimension.categories if c.keys and not (gapless and c.keys == (None,))
        ]
        whole = [category for category in offered if keys.issuperset(category.keys)]
        keys -= {key for category in whole for key in category.keys}
        strays = {_STRAY + key_token(k): key_label(column, k) for k in condition.keys if k in keys}
        labels = {category.token: category.label for category in offered} | strays
        options = [{"label": label, "value": token} for token, label in labels.items()]
        if column.kind == "text" and len(offered) >= MAX_DRAWN:
            options.append(widgets.heading_option(f"Only the {MAX_DRAWN} commonest are listed"))
        return {"options": options, "value": [*(category.token for category in whole), *strays]}

    def _keys(self, page: Page, name: str, tokens: list[str]) -> tuple[Key, ...]:
        keys = [key for c in _unfiltered(page, name).by_tokens(tokens) for key in c.keys]
        keys += [token_key(t.removeprefix(_STRAY)) for t in tokens if t.startswith(_STRAY)]
        return tuple(dict.fromkeys(keys))

    def _focused(self, page: Page, picking: Picking) -> Focus:
        return page.focus.but(pickers=page.focus.pickers | {self.name: picking})


def _unfiltered(page: Page, name: str) -> Dimension:
    others = tuple(c for c in page.view.filters if c.dimension != name)
    return page.query.but(filters=others).dimension(name)
