"""Drives the page by the words on it, through the real callbacks, without a browser.

It stands in for Dash's renderer and the scripts in assets/, which only tests/browser/ runs.
"""

import json
import re
from contextlib import contextmanager

from benchmarks.client import Client
from dashboard.model.view import View, links
from dashboard.ui import frame
from tests.support.elements import Element, as_shown, categories_by_axis
from tests.support.servers import until

# The edit callback draws the ribbons.
_REDRAWN = {panel.name for panel in frame.PANELS if panel.outputs} - {"ribbons"}


class Screen:
    """One user's page. After each gesture, every mounted panel that has changed is drawn again."""

    def __init__(self, address, headers=None):
        self.address, self._client = address, Client(address)
        self._client.http.headers.update({"Accept-Encoding": "identity"} | (headers or {}))
        self._presses = 0
        self.problems = []
        """All that the page has reported."""

    def open(self, dataset=None, **view):
        """Without a dataset, it is the first sample, as the front page of an empty store has it."""
        self.go(links.encode(View(dataset=dataset, **view)) if dataset else "")
        return self.click("Telecom churn") if self.place == "home" else self

    def go(self, link):
        """Load the page anew, at a link."""
        self._client.open(link)
        self._root = Element(self._client.http.get(f"{self.address}_dash-layout").json())
        self._index_layout()
        return self.act()

    def act(self, *gestures):
        """Send gestures as a script does."""
        answer = self._client.edit(*gestures, panels=())
        self._apply(answer)
        history = self._client.stores["history"]
        self._mounted["undo"]["disabled"] = history["at"] == 0
        self._mounted["redo"]["disabled"] = history["at"] == len(history["links"]) - 1
        self._redraw()
        until(self._has_read_the_upload, pause=0.1)
        return self

    def _apply(self, answer):
        self.problems += answer.problems
        slots = [id for id in answer.updates if id.endswith("-slot")]
        for id in slots:
            self._mounted[id].update(answer.updates[id])
        if slots:
            self._index_layout()
        for id, props in answer.updates.items():
            self._mounted[id].update(props)

    def _index_layout(self):
        """Note the properties of each component with an id, and each panel's redraw store."""
        self._mounted, self._redraw_stores = {}, {}
        for element in self._root.descendants(hidden=True):
            id = element.props.get("id")
            if isinstance(id, str):
                self._mounted[id] = element.props
            elif id and "repeat" in id:
                self._mounted[json.dumps(id, separators=(",", ":"))] = element.props
            elif id and id.get("redraw") in _REDRAWN:
                self._redraw_stores[id["redraw"]] = element.props

    def _redraw(self):
        revisions, stale = self._client.stores["view"]["changed"], []
        for panel, store in self._redraw_stores.items():
            if store["data"] != revisions[panel]:
                store["data"] = revisions[panel]
                stale.append(panel)
        if "filter-open" not in self._client.stores and "filter-list" in stale:
            stale.remove("filter-list")
        if "tiles" in stale:
            stale.remove("tiles")
            for tile in self.all(".tile"):
                self._apply(self._client.draw_tile(tile.props["data-tile"]))
        self._apply(self._client.draw(*stale))

    def _has_read_the_upload(self):
        timer = self._mounted.get("adding-timer")
        if timer and timer["max_intervals"]:
            self._apply(self._client.draw("adding"))
        return not (timer and timer["max_intervals"])

    @contextmanager
    def briefly(self, fewer_than=10):
        """Check how often the block has the user click or press Enter."""
        before = self._presses
        yield
        assert 0 < self._presses - before < fewer_than

    def all(self, selector, containing=""):
        return self._root.all(selector, containing)

    def one(self, selector, containing=""):
        return self._root.one(selector, containing)

    def text(self, selector):
        return self.one(selector).text

    def texts(self, selector):
        return [element.text for element in self.all(selector)]

    def figure(self, name):
        return self.one(f"#{name}").props["figure"]

    @property
    def link(self):
        return self._client.link

    @property
    def place(self):
        return self._client.stores["view"]["place"]

    @property
    def title(self):
        return self._client.stores["view"]["title"]

    def tiles(self, kind):
        return [tile for tile in self.all(".tile") if tile.props["data-kind"] == kind]

    def search_home(self, text):
        self._client.stores["home-search"] = text
        self._apply(self._client.draw("home"))

    @property
    def chart(self):
        """Each axis of the ribbons, with its categories in order."""
        return categories_by_axis(self.figure("ribbons")["layout"]["meta"])

    @property
    def category_labels(self):
        """What is written beside the categories of the ribbons, in the Flow style."""
        axes = self.figure("ribbons")["data"][0]["dimensions"]
        return [as_shown(label) for axis in axes for label in axis["ticktext"]]

    def bars(self):
        """The histograms' labels and numbers."""
        layout = self.figure("histograms")["layout"]
        labels, numbers = (map(as_shown, layout[axis]["ticktext"]) for axis in ("yaxis", "yaxis2"))
        return list(zip(labels, numbers, strict=True))

    def records(self):
        """The first page of the Records tab's grid."""
        grid, link = self.one("#records").children
        id, pattern = grid.props["id"], '{"key":["MATCH"],"kind":"records"}'
        request = {
            "output": f"{pattern}.getRowsResponse",
            "outputs": {"id": id, "property": "getRowsResponse"},
            "inputs": [{"id": id, "property": "getRowsRequest", "value": {"startRow": 0}}],
            "state": [{"id": link.props["id"], "property": "data", "value": link.props["data"]}],
        }
        [props] = self._client.post(request).json()["response"].values()
        return [list(row.values()) for row in props["getRowsResponse"]["rowData"]]

    def button(self, name, within=None):
        """`within` is a selector or an element."""
        holder = self.one(within) if isinstance(within, str) else within or self._root
        buttons = [button for button in holder.all("button") if button.name == name]
        assert len(buttons) == 1, f"{len(buttons)} buttons are called {name}"
        return buttons[0]

    def press(self, button):
        assert not button.props.get("disabled")
        self._presses += 1
        id = button.props["id"]
        if isinstance(id, str):
            return self.act({"do": "share_link" if id == "share" else id})
        return self.act(self._with_boxes(id["click"]))

    def click(self, name, within=None):
        return self.press(self.button(name, within))

    def _with_boxes(self, gesture):
        """A gesture with the texts of the boxes that it sends."""
        boxes = (box.props for tag in ("input", "textarea") for box in self.all(tag))
        return json.loads(gesture) | {
            box["id"]["name"]: box["value"]
            for box in boxes
            if isinstance(box["id"], dict) and box["id"].get("submit") == gesture
        }

    def control(self, label):
        """The box, tick or select that has this label."""
        labels = [element.children for element in self.all("label") if element.text == label]
        [control] = (child for children in labels for child in children if "id" in child.props)
        return control

    def _change(self, control, value):
        self._presses += 1
        return self.act(json.loads(control["id"]["change"]) | {"value": value})

    def fill(self, label, text):
        self.control(label).props["value"] = text

    def type(self, label, text):
        """Fill a box, and press Enter."""
        box = self.control(label).props
        if "change" in box["id"]:
            return self._change(box, text)
        self._presses += 1
        box["value"] = text
        return self.act(self._with_boxes(box["id"]["submit"]))

    def tick(self, label):
        box = self.control(label).props
        return self._change(box, not box["value"])

    def select(self, label, option):
        select = self.control(label).props
        [value] = (choice["value"] for choice in select["options"] if choice["label"] == option)
        return self._change(select, "" if value == "\n" else value)

    def _offer(self, dropdown):
        return self._mounted[f"{dropdown}-offer"]["data"]

    def choose(self, dropdown, *labels):
        """Open a dropdown, and click each of these options."""
        self._presses += 1
        if dropdown == "dataset":
            self._apply(self._client.draw("header"))
        for label in labels:
            options = self._offer(dropdown)["options"]
            [value] = (option["value"] for option in options if option["label"] == label)
            self._click_option(dropdown, value)
        return self

    def _click_option(self, dropdown, value):
        self._presses += 1
        offer, change = self._offer(dropdown), {"value": value}
        if isinstance(offer["value"], list):
            was_ticked = value in offer["value"]
            change = {"ticked": [] if was_ticked else [value]}
            change["unticked"] = [value] if was_ticked else []
        self.act({"do": dropdown, **offer["fixed"], **change})

    def open_filter(self, dimension):
        """By its button, or else by adding one."""
        if any(button.props.get("data-slicer") == dimension for button in self.all("button")):
            self._presses += 1
        else:
            self.choose("add-filter", dimension)
        self._client.stores["filter-open"] = {"dimension": dimension}
        for id in ("filter-list-panel", "filter-body"):
            self._mounted[id]["hidden"] = False
        self._apply(self._client.draw("filter-list"))
        return self

    def close_filter(self):
        del self._client.stores["filter-open"]
        self._mounted["filter-list-panel"]["hidden"] = True
        return self

    def filter(self, dimension, *categories):
        self.open_filter(dimension)
        for category in categories:
            listed = re.compile(rf"{re.escape(category)} \([\d,.]+\)")
            options = self._offer("filter-ticks")["options"]
            [value] = (option["value"] for option in options if listed.fullmatch(option["label"]))
            self._click_option("filter-ticks", value)
        return self.close_filter()

    def pick_ribbon(self, path, add=False):
        """Click the ribbon through a category of each of these axes. `add` holds Shift down."""
        self._presses += 1
        tokens = {
            axis["name"]: category["token"]
            for axis in self.figure("ribbons")["layout"]["meta"]["dimensions"]
            for category in axis["categories"]
            if category["label"] == path.get(axis["name"])
        }
        assert tokens.keys() == path.keys()
        return self.act({"do": "select", "path": tokens, "add": add})

    def pick(self, axis, *categories):
        """Click a category, and Shift-click any further ones."""
        for index, category in enumerate(categories):
            self.pick_ribbon({axis: category}, add=index > 0)
        return self

    def upload(self, button, path):
        self._presses += 1
        gesture = json.loads(self.one("button", button).props["data-upload"])
        receipt = self._client.upload(path.read_bytes()).json()
        return self.act(gesture | receipt | {"file": path.name})

    def export(self, item):
        self._presses += 1
        return self.download(self.one("#export-items button", item))

    def download(self, button):
        """The bytes of a button's file. For a picture, they are its figure."""
        self._presses += 1
        file = button.props["data-download"]
        address = f"{self.address}download/{re.sub('png|svg', 'json', file)}?v={self.link}"
        response = self._client.http.get(address)
        response.raise_for_status()
        return response.content
