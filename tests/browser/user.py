"""Drives the page as a user does: by the words on it, with the mouse."""

import json
import re
from contextlib import contextmanager

from dashboard.model.view import View, links
from tests.support.elements import categories_by_axis

CALLBACKS = re.compile("/_dash-update-component")
_COUNT = """() => {
    window.gestures = 0;
    addEventListener("pointerdown", () => window.gestures++, true);
    addEventListener("keydown", ({key}) => (window.gestures += key === "Enter"), true);
}"""


class User:
    def __init__(self, page, address):
        self.page, self.address, self.faults = page, address, []
        self._inherited = page.url.startswith(address)
        """An earlier test has left the page loaded."""
        own = (address, "blob:", "data:", "file:")
        page.set_default_timeout(90_000)
        self._listeners = {
            "console": lambda m: m.type == "error" and self.faults.append(m.text),
            "pageerror": lambda error: self.faults.append(str(error)),
            "request": lambda r: r.url.startswith(own) or self.faults.append(r.url),
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def hand_over(self):
        """Leaves the page loaded and at rest, for the next test's `show`."""
        self.page.mouse.move(0, 0)
        self.page.keyboard.press("Escape")
        self.wait()
        self._stop_listening()

    def _stop_listening(self):
        while self._listeners:
            self.page.remove_listener(*self._listeners.popitem())
        self.page.unroute_all()

    def leave(self):
        """Leaves the window as a new one would be."""
        self._stop_listening()
        self.page.goto("about:blank")
        self.page.emulate_media(color_scheme="light")
        self.page.set_viewport_size({"width": 1440, "height": 900})
        self.page.mouse.move(0, 0)

    def open(self, dataset=None, **view):
        """Without a dataset, it is the first sample, as the front page of an empty store has it."""
        self.go(
            self.address + (f"?v={links.encode(View(dataset=dataset, **view))}" if dataset else "")
        )
        if self.page.locator("#home-panel").count():
            self.click("Telecom churn")
        return self

    def show(self, dataset, **view):
        """As `open`, but a page that is loaded already goes there as it does on Back.

        That takes a fraction of the time, and keeps the earlier steps of Undo and of the browser.
        """
        if not self.page.url.startswith(self.address):
            return self.open(dataset, **view)
        # The panels forget what they remember when the dataset changes.
        detour = View(dataset="berkeley" if dataset == "titanic" else "titanic")
        views = detour, View(dataset=dataset, **view)
        self.act(*({"do": "open_link", "link": links.encode(step)} for step in views))
        self.page.evaluate(
            "document.querySelectorAll('html, main, aside').forEach((e) => e.scroll(0, 0))"
        )
        return self

    def act(self, *gestures):
        """Sends gestures that are not what the test is about, without their controls."""
        self.page.evaluate("(gestures) => parsets.act(...gestures)", list(gestures))
        self.wait()

    @contextmanager
    def briefly(self, fewer_than=10):
        """Checks how often the block has the user click or press Enter."""
        self.page.evaluate(_COUNT)
        yield
        assert 0 < self.page.evaluate("window.gestures") < fewer_than

    def go(self, address):
        if self._inherited:
            # Going to the address that it has would keep that entry of the browser's history.
            self.page.goto("about:blank")
            self._inherited = False
        self.page.goto(address)
        self.wait()

    def wait(self):
        """Until every answer has come and has been painted."""
        self.page.evaluate("() => new Promise((done) => setTimeout(done))")
        self.page.wait_for_function(
            """() => document.body.dataset.busy === "false"
                && !document.querySelector("._dash-loading-callback, .modal .progress")"""
        )

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def press(self, control):
        control.click()

    def click(self, name, within="body"):
        holder = self.page.locator(within)
        button = holder.get_by_role("button", name=name, exact=True)
        self.press(button.or_(holder.locator("summary:visible", has_text=name)))
        self.wait()

    def choose(self, dropdown, *options):
        self.page.locator(f"#{dropdown}").click()
        menu = self.page.locator(".dash-dropdown-content")
        for option in options:
            menu.get_by_role("searchbox").fill(option)
            menu.get_by_text(option, exact=True).click()
            self.wait()
        if menu.is_visible():
            self.page.keyboard.press("Escape")

    def type(self, label, text, within="body"):
        box = self.page.locator(within).get_by_role("textbox", name=label, exact=True)
        box.fill(text)
        box.press("Enter")
        self.wait()

    def select(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(label=option)
        self.wait()

    def open_filter(self, dimension):
        """By its button, or else by adding one."""
        names = self.page.evaluate(
            "[...document.querySelectorAll('[data-slicer]')].map((e) => e.dataset.slicer)"
        )
        if dimension in names:
            self.page.locator("[data-slicer]").nth(names.index(dimension)).click()
        else:
            self.page.locator("#add-filter").click()
            menu = self.page.locator(".dash-dropdown-content")
            menu.get_by_role("searchbox").fill(dimension)
            menu.get_by_text(dimension, exact=True).click()
        self.page.locator("#filter-body").wait_for()
        self.wait()

    def listed(self, category):
        """A category in the open filter, whatever its count."""
        text = re.compile(rf"^{re.escape(category)} \([\d,.]+\)$")
        return self.page.locator("#filter-ticks").get_by_text(text)

    def filter(self, dimension, *categories):
        self.open_filter(dimension)
        for category in categories:
            self.listed(category).click()
            self.wait()
        self.page.keyboard.press("Escape")

    def upload(self, button, path):
        with self.page.expect_file_chooser() as chooser:
            self.press(self.page.get_by_role("button", name=button))
        with self.page.expect_response("**/uploads"):
            chooser.value.set_files(path)
        self.wait()

    def export(self, item):
        self.click("Export")
        with self.page.expect_download() as download:
            self.press(self.page.get_by_role("button", name=item))
        return download.value

    def figure(self, name, part):
        # Playwright would hand a large object over value by value.
        plot = f"document.querySelector('#{name} .js-plotly-plot')"
        return json.loads(self.page.evaluate(f"JSON.stringify({plot}.{part} ?? null)"))

    @property
    def meta(self):
        return self.figure("ribbons", "layout.meta")

    @property
    def chart(self):
        """Each axis, with its categories in order."""
        return categories_by_axis(self.meta)

    def spot(self, axis, category=None):
        """Where a category is on the screen, or else the axis's title."""
        meta = self.meta
        chart = categories_by_axis(meta)
        place = list(chart).index(axis)
        code = category and chart[axis].index(category)
        if meta["style"] == "flow":
            # Plotly moves whatever was last touched to the end of the document.
            box = self.page.evaluate(
                """([place, code]) => [...document.querySelectorAll("#ribbons g.category")]
                    .find(({__data__: {model}}) => model.dimensionInd === place
                        && (code === null ? model.displayInd === 0 : model.categoryValue === code))
                    .querySelector(code === null ? ".dimlabel" : ".catrect")
                    .getBoundingClientRect().toJSON()""",
                [place, code],
            )
            return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        start, length = meta["bars"][place][code] if category else (meta["start"] - 17, 0)
        return self.on_chart(meta["positions"][place], start + length / 2)

    def on_chart(self, depth, along):
        box = self.page.locator("#ribbons .js-plotly-plot").bounding_box()
        x, y = (along, depth) if self.meta["down"] else (depth, along)
        return box["x"] + x, box["y"] + y

    def hover(self, x, y):
        self.page.mouse.move(x - 1, y)
        self.page.mouse.move(x, y)
        return self.text("#tooltip").splitlines()

    def pick(self, axis, *categories):
        """Click a category, and Shift-click any further ones."""
        for number, category in enumerate(categories):
            if number:
                self.page.keyboard.down("Shift")
            self.page.mouse.click(*self.spot(axis, category))
            self.page.keyboard.up("Shift")
            self.wait()

    def drag(self, start, end):
        """Without a `start`, from where the pointer is."""
        before, mouse = self.page.url, self.page.mouse
        if start:
            mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=25)
        mouse.up()
        self.page.wait_for_function("(before) => location.href !== before", arg=before)
        self.wait()

    def click_point(self, name, x, y):
        """Clicks a chart at these values of its axes."""
        place = self.page.evaluate(
            """([name, x, y]) => {
                const plot = document.querySelector(`#${name} .js-plotly-plot`);
                const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
                return [box.x + xaxis._offset + xaxis.l2p(x), box.y + yaxis._offset + yaxis.l2p(y)];
            }""",
            [name, x, y],
        )
        before = self.page.url
        # Plotly would report a click on the last point that it saw the pointer pass.
        self.page.mouse.move(0, 0)
        self.page.locator(f"#{name} .hovertext").first.wait_for(state="detached")
        self.page.mouse.move(place[0] - 1, place[1])
        self.page.mouse.move(*place)
        self.page.locator(f"#{name} .hovertext").first.wait_for()
        self.page.mouse.click(*place)
        self.page.wait_for_function("(before) => location.href !== before", arg=before)
        self.wait()

    def bars(self):
        """The histograms' labels and numbers."""
        return list(
            zip(self.texts("#histograms .ytick"), self.texts("#histograms .y2tick"), strict=True)
        )
