"""Calls the page's callbacks as Dash's renderer does, without a browser."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import requests

from dashboard.server.exporting import WITH_PROGRESS

SLOW_PANELS = {
    "compare": ("segments", "findings"),
    "dimensions": ("variety", "matrix", "signs"),
    "profiles": ("profiles", "means"),
    "tables": ("tabling", "table", "scales"),
    "records": ("records",),
    "explore": ("heatmap", "histograms"),
}
"""Those that count, on each tab."""
QUESTIONS = {
    "segments": SLOW_PANELS["compare"],
    "drivers": ("drivers",),
    "change": ("trend", "why"),
}
_TILE_REDRAW = '{"redraw":"tiles","repeat":["MATCH"]}'


@dataclass
class Answer:
    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    updates: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The new properties of each component."""
    size: int = 0
    """In bytes."""

    @property
    def rows(self) -> int:
        return int(re.sub(r",| of.*", "", self.updates["row-count"]["children"]))

    def offer(self, dropdown: str) -> dict[str, Any]:
        return self.updates[f"{dropdown}-offer"]["data"]


class Client:
    def __init__(self, address: str, password: str | None = None, link: str = "") -> None:
        self.address, self.http = address, requests.Session()
        self.http.trust_env = False
        self.http.auth = ("anyone", password) if password else None
        self.open(link)

    def open(self, link: str) -> None:
        """Start again, as a page at this link does."""
        self.stores: dict[str, Any] = {"view": {}, "history": {}}
        self._opening, self._number = link, 0

    def resume(self, other: "Client") -> None:
        """Go on from where another is, as a page does whose next request reaches this server."""
        self.stores, self._opening, self._number = dict(other.stores), other._opening, other._number

    @property
    def link(self) -> str:
        return self.stores["view"].get("link") or self._opening

    def edit(self, *gestures: dict[str, Any], panels: Sequence[str] = ("status",)) -> Answer:
        """Send the gestures together, and then have these panels drawn."""
        numbered = [{"number": self._number + i, "gesture": g} for i, g in enumerate(gestures, 1)]
        self._number += len(gestures)
        self.stores["gestures"] = {"gestures": numbered, "opening": self._opening}
        return self.draw(*panels, answer=self.send())

    def act(self, gesture: str, **arguments: Any) -> Answer:
        return self.edit({"do": gesture, **arguments})

    def send(self) -> Answer:
        """Call the edit callback with the stores as they are."""
        answer = self._call("gestures", Answer())
        for store in {"view", "history"} & answer.updates.keys():
            self.stores[store] = answer.updates[store]["data"]
        answer.problems += self.stores["view"]["problems"]
        answer.notices += self.stores["view"]["notices"]
        return answer

    def draw(self, *panels: str, answer: Answer | None = None, exact: int = 1) -> Answer:
        answer = answer or Answer()
        for panel in panels:
            self.stores[redraw := json.dumps({"redraw": panel}, separators=(",", ":"))] = {
                "exact": exact
            }
            self._call(redraw, answer)
        return answer

    def draw_tile(self, tile: int, answer: Answer | None = None) -> Answer:
        """Have one tile of the open board drawn."""
        return self._call(_TILE_REDRAW, answer or Answer(), repeat=tile)

    def post(self, body: dict[str, Any]) -> requests.Response:
        return self.http.post(f"{self.address}_dash-update-component", json=body)

    def upload(self, content: bytes) -> requests.Response:
        kind = {"Content-Type": "application/octet-stream"}
        return self.http.post(f"{self.address}uploads", content, headers=kind)

    def export_reports(self, file: str) -> Iterator[dict[str, Any]]:
        """Ask for a document as the page does. The last report has its `content` or a `problem`."""
        address = f"{self.address}download/{file}?v={self.link}"
        with self.http.get(address, headers={"Accept": WITH_PROGRESS}, stream=True) as response:
            response.raise_for_status()
            while "step" in (report := json.loads(response.raw.readline())):
                yield report
            yield report | {"content": response.raw.read()}

    @cached_property
    def _callbacks(self) -> dict[str, dict[str, Any]]:
        """Those on the server, by their first input."""
        listed = self.http.get(f"{self.address}_dash-dependencies").json()
        return {c["inputs"][0]["id"]: c for c in listed if not c["clientside_function"]}

    def _call(self, input: str, answer: Answer, repeat: int = 0) -> Answer:
        """`repeat` stands for MATCH in the callback's ids."""

        def matched(id: str) -> Any:
            return json.loads(id.replace('["MATCH"]', str(repeat))) if "MATCH" in id else id

        def with_value(dependency: dict[str, str]) -> dict[str, Any]:
            id, property = matched(dependency["id"]), dependency["property"]
            value = id if property == "id" else self.stores.get(dependency["id"])
            return {"id": id, "property": property, "value": value}

        callback = self._callbacks[input]
        outputs = (each.rsplit(".", 1) for each in callback["output"].strip(".").split("..."))
        values = {part: [*map(with_value, callback[part])] for part in ("inputs", "state")}
        named = [{"id": matched(id), "property": property} for id, property in outputs]
        own = named if callback["output"].startswith("..") else named[0]
        response = self.post({"output": callback["output"], "outputs": own, **values})
        response.raise_for_status()
        found = response.json()
        answer.updates |= found["response"]
        answer.size += len(response.content)
        if problem := found.get("sideUpdate", {}).get("problem"):
            answer.problems.append(problem["data"])
        return answer


def ticks(dimension: str, *labels: str) -> dict[str, Any]:
    """The gesture that ticks these categories in a filter."""
    ticked = [json.dumps([label]) for label in labels]
    return {"do": "filter-ticks", "dimension": dimension, "ticked": ticked, "unticked": []}
