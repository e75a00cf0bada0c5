"""Who can see a dataset: the controls that ask, and the words that say."""

import re
from typing import Literal

from dash import html
from dash.development.base_component import Component

from dashboard.model.rights import EVERYONE, Sharing
from dashboard.ui import controls, widgets
from dashboard.ui.page import Page

Audience = Literal["owner", "named", "everyone"]

_AUDIENCES = {"owner": "Only me", "named": "People I name", "everyone": "Everyone who can sign in"}


def audience_of(sharing: Sharing) -> Audience:
    if sharing.is_open:
        return "everyone"
    return "named" if sharing.visible_to else "owner"


def visible_to(audience: Audience, named: str) -> list[str]:
    typed = [part for part in re.split(r"[,;\n]", named) if part.strip()]
    return {"owner": [], "named": typed, "everyone": [EVERYONE]}[audience]


def chooser(audience: Audience, named: str, choose: str, name: str) -> Component:
    """Ask who can see a dataset. The gesture `choose` gets an audience, and `name` the names."""
    label = "Who can see it"
    box = controls.text_box(
        "People who can see it", named, name, placeholder="ann@example.com, @example.com, group:HR"
    )
    choice = widgets.line(label, controls.choice(label, _AUDIENCES, audience, choose))
    return html.Div([choice, box if audience == "named" else None], className="audience")


def without_names(page: Page) -> str:
    if page.rights.login == "password":
        return "The password is shared, so everyone who has it sees everything."
    return "There is no login, so everyone who can reach this server sees everything."


def who_opens(page: Page, what: str) -> str:
    if page.rights.user is None:
        return without_names(page)
    audience = page.dataset.sharing.audience(page.rights.user)
    if page.dataset.plan:
        return f"Others who open {what} get the rows that are shared with them, or none."
    return f"{audience[0].upper()}{audience[1:]} can open {what}."
