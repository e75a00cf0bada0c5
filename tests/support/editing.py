"""Applies gestures as the edit callback does, without a server."""

import json

from plotly.io.json import to_json_plotly

from dashboard.analysis.counts import row_count
from dashboard.model.phrases import rule_phrase
from dashboard.model.view import links
from dashboard.ui import frame
from dashboard.ui.editing import OUTDATED, Batch, Editor, PageState, seen
from dashboard.ui.undo_history import History

EDITOR = Editor(frame.PANELS)


def nodes(value):
    """Every dictionary within a component tree that is in its JSON form."""
    pending = [value]
    while pending:
        value = pending.pop()
        if isinstance(value, dict):
            yield value
            pending += reversed(value.values())
        elif isinstance(value, list):
            pending += reversed(value)


def as_sent(value):
    return json.loads(to_json_plotly(value))


class Session:
    """One user's page. After each gesture, it has that gesture's notices and problems."""

    def __init__(self, workspace, view, history=None):
        opening = Batch(opening=links.encode(view), history=history or History())
        self._take(EDITOR.edit(PageState(), History(), opening, workspace))

    def act(self, gesture, **arguments):
        page = self.page
        page_state = PageState(
            link=links.encode(page.view), ui_state=page.ui_state, seen=seen(page)
        )
        batch = Batch(gestures=[{"number": 1, "gesture": {"do": gesture, **arguments}}])
        self._take(EDITOR.edit(page_state, page.history, batch, page.workspace))
        return self

    def _take(self, edited):
        self.page, self.notices, self.problems = edited.page, edited.notices, edited.problems
        assert OUTDATED not in self.problems, "there is no such gesture"

    def shows(self, panel):
        """The texts of a panel."""
        children = (node.get("children") for node in nodes(as_sent(panel.draw(self.page))))
        parts = (part for c in children for part in (c if isinstance(c, list) else [c]))
        return " ".join(part for part in parts if isinstance(part, str))

    def click(self, panel, label):
        drawn = as_sent(panel.draw(self.page))
        [button] = [n for n in nodes(drawn) if n.get("children") == label and "id" in n]
        gesture = json.loads(button["id"]["click"])
        return self.act(gesture.pop("do"), **gesture)

    @property
    def view(self):
        return self.page.view

    @property
    def rows(self):
        return int(row_count(self.page.query))

    @property
    def chips(self):
        return [rule_phrase((c,), self.view, self.page.schema) for c in self.view.filters]
