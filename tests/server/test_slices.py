"""Two stores differ only in the rows and columns that Ann may not see, and tell her the same.

The owner has made the same boards, views and links in both, each with that store's own secrets.
"""

import inspect
import io
import re
import secrets
import zipfile
from itertools import count
from typing import get_args

import pandas as pd
import pytest

from dashboard.cards.all import CARDS, on_screen_of
from dashboard.export.board import BOARD_FILES
from dashboard.export.files import FILES
from dashboard.ingest.options import Lookup, Options, Shown
from dashboard.model.board import Board, Tile
from dashboard.model.view import Bins, Rate, Segment, Tab, View, links
from dashboard.settings import Settings
from dashboard.store.dataset import Feed
from dashboard.ui import frame
from tests.support.boards import keep
from tests.support.restricting import ANN, BOB, ITEMS, OWNER, add_restricted, rules, staff
from tests.support.storing import add, as_user, long_view
from tests.support.variants import slow
from tests.support.walking import World, request_of, steady

SECRET = re.compile(rb"Zebra|Okapi|Salary")


def table_with(secret, seed, rows):
    """Ann's rows are the same in each, and stand among other rows and beside other salaries."""
    own = staff(regions=["North"], rows=240).assign(Perks=["Car; Gym", "Gym", "Car", "Gym"] * 60)
    own["Remark"] = [f"Remark number {n}" for n in range(len(own))]
    teams = ["Care", f"{secret} team", f"{secret} crew"]
    others = staff(seed, rows, [f"{secret} coast", f"{secret} hills"], teams)
    others["Perks"] = [[f"{secret} pass; Car", "Car", f"{secret} pass"][n % 3] for n in range(rows)]
    others["Remark"] = [f"{secret} remark {n}" for n in range(rows)]
    others[["Age", "Revenue"]] *= seed + 1
    others["Month"] -= pd.DateOffset(years=seed)
    own["Salary"] = staff(seed, len(own))["Salary"]
    return pd.concat([others[: rows // 2], own, others[rows // 2 :]])


class Twin(World):
    def __init__(self, folder, secret, seed, rows):
        super().__init__(Settings(data_dir=folder / secret))
        own, region, team = as_user(self.workspace, OWNER), f"{secret} coast", f"{secret} team"
        who = rules((ANN, "Region", "North"), (BOB, "Region", region))
        self.id = add_restricted(own, table_with(secret, seed, rows), rows=who, hidden=["Salary"])
        merged = {"label": f"Care + {team}", "keys": ["Care", team]}
        cases = [{"label": f"{t} staff", "rule": [keep("Team", t)]} for t in ("Sales", team)]
        rich = [{"label": "Rich", "rule": [keep("Salary", "70000..")]}]
        self.view = View.new(self.id, None).but(
            axes=["Left", "Team", "Age", "Salary", "Kind", "Wealth"],
            colour="Left",
            outcome=Rate(condition=keep("Left", "Yes")),
            slicers=["Region", "Team", "Salary"],
            filters=[keep("Region", "North", region)],
            without=[[keep("Remark", f"{secret} remark 1")], [keep("Perks", f"{secret} pass")]],
            shapes=[
                {"dimension": "Age", "bins": Bins(edges=(30, 50))},
                {"dimension": "Salary", "bins": Bins(edges=(50_000,))},
                {"dimension": "Team", "groups": [merged], "order": [team, "Sales"]},
            ],
            composed=[{"name": "Kind", "cases": cases}, {"name": "Wealth", "cases": rich}],
            segments=[Segment(rule=[keep("Team", t)]) for t in ("Sales", "Works", team)],
            tables={"rows": ITEMS, "columns": ["Team", "Salary"]},
            overview={"pair": ["Team", "Salary"]},
        )
        tiles = [Tile(kind=name, view=on_screen_of(name, self.view)) for name in CARDS]
        elsewhere = self.view.but(filters=[keep("Region", region)])
        tiles.append(Tile(kind="headline", view=elsewhere, title=f"In {region}"))
        tiles.append(
            Tile(kind="headline", view=self.view.but(outcome={"kind": "mean", "column": "Salary"}))
        )
        board = Board(view=self.view.but(filters=[keep("Region", region)])).adding(*tiles)
        self.board = own.boards.view_of(own.boards.save("People", board))
        own.views.save(f"Leavers in {region}", self.view)
        bob = as_user(self.workspace, BOB)
        bob.views.save(f"My {region}", elsewhere)
        bob.boards.save(f"Bob's {region}", board)
        add(own, f"{secret} spread", f"a\n{secret}\n", feed=Feed(dataset=self.id))
        looking_up = Options(lookups=[Lookup(name="Staff", shows=[Shown(id=self.id, audience=())])])
        with own.uploads.workplace() as place:
            (place / "table").write_bytes(own.catalogue.open(self.id).path.read_bytes())
            own.catalogue.store(place / "table", f"{secret} lookup", looking_up)
        for item in own.catalogue.all():
            own.catalogue.share(item.id, ["everyone"])
        self.short = own.links.address(self.view.but(axes=long_view("").axes), lasting=True)
        shelves = own.catalogue, own.views, own.boards
        self.handles = sorted(item.id for shelf in shelves for item in shelf.all())

    def link(self, view):
        return links.encode(view)

    def told(self, user, **request):
        """Give an answer with its files unpacked, and its links spelled out."""
        answer = self.ask(user, **request)
        if (start := answer.find(b"PK\x03\x04")) >= 0:
            with zipfile.ZipFile(io.BytesIO(answer[start:])) as packed:
                texts = [packed.read(n) for n in packed.namelist() if re.search(r"sl.*xml|xl/", n)]
            return answer[:start] + b"".join(texts)
        return re.sub(rb"\b1\.[\w-]{30,}", _spelled_out, answer)


def _spelled_out(link):
    return links.decode(link[0].decode(), 1000, 20).model_dump_json().encode()


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    folder, made = tmp_path_factory.mktemp("slices"), []
    for secret, seed, rows in ("Zebra", 1, 300), ("Okapi", 2, 901):
        with pytest.MonkeyPatch.context() as patch:
            # The same ids in both, since a link holds them.
            numbers = count(1)
            patch.setattr(secrets, "token_hex", lambda n, c=numbers: f"{next(c):0{2 * n}x}")
            made.append(Twin(folder, secret, seed, rows))
    assert made[0].handles == made[1].handles
    return made


def same(twins, request_for):
    """Ask as Ann in both. The owner has just asked the same in one, and so warmed its caches."""
    warm, cold = twins
    owners = warm.told(OWNER, **request_for(warm))
    first, second = (twin.told(ANN, **request_for(twin)) for twin in (warm, cold))
    assert not (leak := SECRET.search(first + second)), first[leak.start() - 200 : leak.end() + 99]
    assert steady(first) == steady(second)
    assert b"went wrong on the server" not in first
    return first, owners


def on_each_screen(twin):
    screens = [on_screen_of(name, twin.view) for name in CARDS]
    screens += [twin.view.but(tab=tab) for tab in get_args(Tab)]
    return list({view.screen: view for view in screens}.values())


@pytest.mark.parametrize("file", [*map(slow, FILES), "records.csv", "records.xlsx"])
def test_every_download(twins, file):
    def request(twin, view):
        return {"path": f"/download/{file}", "query_string": {"v": twin.link(view)}}

    def fitted(twin):
        ann = as_user(twin.workspace, ANN)
        return ann.fitted(twin.view, ann.catalogue.open(twin.id))[0]

    same(twins, lambda twin: request(twin, twin.view))
    answer, _ = same(twins, lambda twin: request(twin, fitted(twin)))
    has_no_chart = re.match(r"(comparison|drivers|variety|signs|questions)\.json", file)
    assert answer.startswith(b"200") or has_no_chart


@pytest.mark.parametrize("file", BOARD_FILES)
def test_every_file_of_a_board(twins, file):
    def request(twin):
        view = twin.board.but(filters=(), without=())
        return {"path": f"/download/{file}", "query_string": {"v": twin.link(view)}}

    answer, owners = same(twins, request)
    assert b"240 of 240 rows" in answer and b"Tiles about other rows" in answer
    assert b"Zebra" in owners and b"Salary" in owners


@pytest.mark.parametrize("screen", [1, *map(slow, [0, *range(2, 8)])])
def test_every_callback_on_each_screen(twins, screen):
    found = b""
    for callback in twins[0].callbacks():
        if re.search("tiles|journey|authoring", callback["output"]):
            continue

        def request(twin, callback=callback):
            return request_of(callback, twin.link(on_each_screen(twin)[screen]))

        found += same(twins, request)[1]
    assert b"Zebra" in found


def test_board_home_and_short_link(twins):
    for callback in twins[0].callbacks():
        if not re.search("view.data|tiles|home|header|filter|status", callback["output"]):
            continue
        for link_of in (
            lambda twin: twin.link(twin.board),
            lambda twin: twin.short,
            lambda twin: links.HOME,
        ):
            if "tiles" not in callback["output"] or link_of(twins[0]).startswith("1."):
                same(twins, lambda twin, c=callback, of=link_of: request_of(c, of(twin)))


def test_every_gesture(twins):
    """Each is aimed at every stored thing, and at a column and a label that are both hidden."""
    [edit] = [each for each in twins[0].callbacks() if each["inputs"][0]["id"] == "gestures"]
    gestures = [each for panel in frame.PANELS for each in panel.gestures.items()]

    def aimed(handle):
        for name, gesture in gestures:
            needed = [*inspect.signature(gesture).parameters.values()][1:]
            texts = (p.name for p in needed if "str" in str(p.annotation))
            yield {"do": name, **{text: "Mine" if text == "name" else handle for text in texts}}

    before = [twin.workspace.database.read("SELECT * FROM {restrictions}") for twin in twins]
    for handle in (*twins[0].handles, "Team", "Salar"):
        parts = {"Adding": {"replaces": handle, "source": handle}, "Dialog": {"name": "rules"}}
        first, second = (
            twin.told(ANN, **request_of(edit, twin.link(twin.view), [*aimed(handle)], parts))
            for twin in twins
        )
        assert not SECRET.search(first + second)
        assert steady(first) == steady(second)
    assert [t.workspace.database.read("SELECT * FROM {restrictions}") for t in twins] == before
