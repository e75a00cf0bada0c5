"""Every route, callback and gesture, as a signed-in editor from whom a dataset is hidden.

The same requests go to a server that never had the dataset, and the answers must be the same. They
also go out as the owner, which shows that they would find it.
"""

import inspect
import re
from dataclasses import replace
from typing import get_args

import pytest

from dashboard.export.board import BOARD_FILES
from dashboard.export.files import FILES
from dashboard.model.view import Tab, View, links
from dashboard.settings import Settings
from dashboard.ui import frame
from tests.support.boards import store_board
from tests.support.storing import add, as_user, long_view
from tests.support.walking import World, request_of, steady

OWNER, STRANGER = "keeper@corp.example", "eve@corp.example"
TABLE = "Team,Mood,Zebrascore\n" + "".join(
    f"Zebra{n % 3},Zebramood{n % 2},{n / 7}\n" for n in range(1613)
)
SECRET = re.compile(rb"Zebra|keeper@|1,613 ")
# They serve files of the packages, whoever asks and whatever is stored.
STATIC = {
    "/bootstrap/<path:name>": "/bootstrap/css/bootstrap.min.css",
    "/assets/<path:filename>": "/assets/icon.svg",
    "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>": (
        "/_dash-component-suites/dash/deps/none.js"
    ),
}
PLAIN = {
    *("/", "/<path:path>", "/healthz", "/auth/logout", "/auth/signed-out", "/_favicon.ico"),
    *("/_dash-layout", "/_dash-dependencies", "/_reload-hash", "/exchange/<lane>", "/uploads"),
}
WALKED = {"/download/<file>", "/_dash-update-component"}


class Walk:
    def __init__(self, folder):
        settings = Settings(data_dir=folder / "with")
        self.full, self.empty = World(settings), World(replace(settings, data_dir=folder / "none"))
        own = as_user(self.full.workspace, OWNER)
        self.id = add(own, "Zebra staff", TABLE)
        add(own, "Zebra staff", TABLE, replaces=self.id)
        own.catalogue.delete(add(own, "Zebra leavers", TABLE))
        self.view = View(dataset=self.id, axes=("Team", "Mood"), colour="Team")
        for name in ("Zebra draft", "Zebra view"):
            own.views.save(name, self.view)
        own.views.delete(own.views.all()[0].id)
        store_board(own, self.id, name="Zebra draft")
        own.boards.delete(own.boards.all()[0].id)
        self.board = store_board(own, self.id, name="Zebra board")
        self.short = own.links.address(long_view(self.id), lasting=True)
        self.upload = own.uploads.receive([TABLE.encode()], None).id
        shelves = own.catalogue, own.views, own.boards
        items = [item for shelf in shelves for item in (*shelf.all(), *shelf.removed())]
        self.handles = {self.short, links.encode(self.view), self.upload}
        self.handles |= {f"view:{own.views.all()[0].id}", f"board:{self.board.board}"}
        self.handles |= {links.encode(self.board)}
        self.handles |= {handle for item in items for handle in (item.id, item.version)}
        self.callbacks = self.full.callbacks()

    def check(self, path, **more):
        """Gives the stranger's answer."""
        found, absent = (world.ask(STRANGER, path, **more) for world in (self.full, self.empty))
        assert not SECRET.search(found), (path, SECRET.search(found))
        assert steady(found) == steady(absent), path
        return found

    def call(self, callback, link, gestures=(), parts=None):
        hidden = links.encode(self.view)
        history = {"links": [hidden, link, self.short], "at": 1, "left": {self.id: hidden}}
        return request_of(callback, link, gestures, parts, history)


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    return Walk(tmp_path_factory.mktemp("hidden"))


def test_every_route(walk):
    rules = [*walk.full.app.url_map.iter_rules()]
    assert {rule.rule for rule in rules} == {*STATIC, *PLAIN, *WALKED}
    for rule in (rule for rule in rules if rule.rule not in WALKED):
        path = STATIC.get(rule.rule) or re.sub("<[^>]+>", walk.id, rule.rule)
        for method in rule.methods:
            walk.check(path, method=method, query_string={"v": walk.short})


def test_every_download(walk):
    drivers = walk.view.but(tab="compare", question="drivers")
    for file in (*FILES, "records.csv", "records.xlsx"):
        for link in (links.encode(walk.view), walk.short, f"{walk.short}#{links.encode(drivers)}"):
            assert walk.check(f"/download/{file}", query_string={"v": link}).startswith(b"400")
        has_no_chart = file in ("comparison.json", "variety.json", "signs.json", "questions.json")
        unanswered = file.startswith(("drivers", "scales", "trend", "change", "waterfall"))
        if not (has_no_chart or unanswered):
            assert b"Zebra" in walk.full.ask(OWNER, f"/download/{file}?v={links.encode(walk.view)}")


def test_every_file_of_a_board(walk):
    # The id of the hidden board is of no use beside a dataset that the stranger may see, either.
    borrowed = walk.board.but(dataset="berkeley")
    for file in BOARD_FILES:
        assert b"Zebra" in walk.full.ask(OWNER, f"/download/{file}?v={links.encode(walk.board)}")
        for view in (walk.board, borrowed):
            answer = walk.check(f"/download/{file}", query_string={"v": links.encode(view)})
            assert answer.startswith(b"400")


def test_every_callback_on_a_board_and_on_home(walk):
    parts = {"Authoring": {"is_on": True}, "Dialog": {"name": "boards", "asking": walk.board.board}}
    told = b""
    for callback in walk.callbacks:
        for view in (walk.board, walk.board.but(dataset="berkeley")):
            request = walk.call(callback, links.encode(view), parts=parts)
            told += walk.full.ask(OWNER, **request)
            assert b"not on the server. It may" in walk.check(**request)
        walk.check(**walk.call(callback, links.HOME, parts=parts))
    assert b"Zebra board" in told and b"1,613" in told


def test_every_callback(walk):
    """The owner goes first, and so fills the caches."""
    parts = {"Adding": {"upload": walk.upload, "replaces": walk.id}}
    assert len(walk.callbacks) > len(frame.PANELS) / 2
    for callback in walk.callbacks:
        view = walk.board if "tiles" in callback["output"] else walk.view
        request = walk.call(callback, links.encode(view), parts=parts)
        own = walk.full.ask(OWNER, **request)
        assert own.startswith(b"200") and b"not on the server. It may" not in own
        assert b"not on the server. It may" in walk.check(**request)
        assert b"leads to nothing" in walk.check(**walk.call(callback, walk.short))
        # From a page that the stranger may see, the lists must leave it out.
        walk.check(**walk.call(callback, links.encode(View(dataset="berkeley")), parts=parts))


def test_every_gesture_with_every_handle(walk):
    [edit] = [each for each in walk.callbacks if each["inputs"][0]["id"] == "gestures"]
    start = links.encode(View(dataset="berkeley"))

    def aimed(handle):
        for name, gesture in (each for panel in frame.PANELS for each in panel.gestures.items()):
            needed = [*inspect.signature(gesture).parameters.values()][1:]
            # A name is the user's own text, and would come back in the lists.
            arguments = {p.name: "Mine" if p.name == "name" else handle for p in needed}
            arguments = {p.name: arguments[p.name] for p in needed if "str" in str(p.annotation)}
            for kind in (
                ("dataset", "view", "board") if any(p.name == "kind" for p in needed) else [None]
            ):
                yield {"do": name, **arguments, **({"kind": kind} if kind else {})}

    def stored():
        read, of_it = walk.full.workspace.database.read, "SELECT * FROM {views} WHERE dataset = ?"
        return read("SELECT * FROM {datasets}"), read(of_it, walk.id)

    before = stored()
    for handle in sorted(walk.handles):
        parts = {"Adding": {"upload": handle, "replaces": handle}}
        walk.check(**walk.call(edit, start, [*aimed(handle)], parts))
    assert stored() == before
    for tab in get_args(Tab):
        walk.check(**walk.call(edit, links.encode(walk.view.but(tab=tab))))
    opening = walk.call(edit, start, [{"do": "dataset", "value": walk.id}])
    assert SECRET.search(walk.full.ask(OWNER, **opening))
