"""Sends every callback's request as a signed-in user, to see what its answer gives away."""

import json
import re

from dashboard.analysis.workspace import Workspace
from dashboard.server.access import Access
from dashboard.server.app import create_app

ACCESS = Access(user_header="X-User", trusted_proxies=("127.0.0.1",))


class World:
    def __init__(self, settings):
        self.workspace = Workspace(settings)
        self.app = create_app(self.workspace, ACCESS)

    def ask(self, user, path, **more):
        headers = {"X-User": user}
        with self.app.test_client().open(path, headers=headers, **more) as response:
            named = response.headers.get("Content-Disposition", "").encode()
            return b"%d %s %s" % (response.status_code, named, response.data)

    def callbacks(self):
        """List those that the server answers."""
        listed = json.loads(self.ask("anyone", "/_dash-dependencies")[4:])
        return [each for each in listed if not each["clientside_function"]]


def request_of(callback, link, gestures=(), parts=None, history=None, opened="Team"):
    """The request of a callback. One with an input that isn't listed here fails."""
    numbered = [{"number": i, "gesture": each} for i, each in enumerate(gestures, 1)]
    values = {
        "view": {"link": link, "ui_state": {"parts": parts or {}}},
        "gestures": {"gestures": numbered, "opening": link},
        "history": history or {},
        "redraw": {},
        "filter-open": {"dimension": opened},
        "filter-search": "",
        "adding-timer": 1,
        "formula-recipe": "joined",
        "formula-first": "Team",
        "formula-second": "Mood",
        "name": "",
        "text": "[Team]",
        "dataset-holder": 1,
        "records": {"startRow": 0},
        "records-link": link,
        "home-search": "",
    }

    def named(id):
        return json.loads(id.replace('["MATCH"]', "1")) if id.startswith("{") else id

    def filled(each):
        id = named(each["id"])
        key = id if isinstance(id, str) else id.get("kind") or id.get("name", "redraw")
        value = id if each["property"] == "id" else values[key]
        return {"id": id, "property": each["property"], "value": value}

    outputs = [each.rsplit(".", 1) for each in callback["output"].strip(".").split("...")]
    outputs = [{"id": named(id), "property": property} for id, property in outputs]
    body = {part: [*map(filled, callback[part])] for part in ("inputs", "state")}
    several = callback["output"].startswith("..")
    body |= {"output": callback["output"], "outputs": outputs if several else outputs[0]}
    return {"path": "/_dash-update-component", "method": "POST", "json": body}


def steady(answer):
    """Without the ids that are drawn by lot or come from a path, and the time."""
    return re.sub(rb'[0-9a-f]{16,32}|"end_id":\s*"[^"]*"|\d\d:\d\d', b"", answer)
