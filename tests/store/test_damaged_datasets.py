"""A dataset whose table file is damaged names its ways out, and each of them works."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.client import SLOW_PANELS, Client
from dashboard.model.view import View, links
from dashboard.store import table_files
from tests.deployment.acts import preview
from tests.support.damaging import (
    BLOCK_BYTES,
    HEADER_BYTES,
    damage_table,
    flip_bit,
    flip_in_every_block,
    put_folder,
    truncate,
)
from tests.support.servers import serving
from tests.support.storing import add, long_view, names
from tests.support.variants import postgres_later, slow

_RANDOM = np.random.default_rng(0)
_ROWS = 2500
"""Enough for the amounts to take blocks of their own."""
FRAME = pd.DataFrame({"Town": _RANDOM.choice(list("abc"), _ROWS), "Amount": _RANDOM.random(_ROWS)})
CONTENT = FRAME.to_csv(index=False)
COUNTS = [[town, str(count)] for town, count in sorted(FRAME.Town.value_counts().items())]


def corrupt_rows(file):
    """Leave the description readable, so that only a query finds the damage."""
    flip_bit(file, HEADER_BYTES + 2 * BLOCK_BYTES + 100)


@pytest.fixture
def orders(parsets, store, tmp_path):
    """The id of a dataset that has a source and a saved view, beside another dataset."""
    (tmp_path / "Orders.csv").write_text(CONTENT)
    parsets("import", tmp_path / "Orders.csv")
    id = store.catalogue.named("Orders").id
    store.views.save("Towns", View(dataset=id, axes=("Town",)))
    add(store, "Staff")
    return id


@pytest.mark.parametrize(
    ("store", "damage"),
    [
        ("folder", corrupt_rows),
        *(slow("folder", damage) for damage in (Path.unlink, truncate, put_folder)),
        *(slow("postgres", damage) for damage in (Path.unlink, truncate, corrupt_rows, put_folder)),
    ],
    indirect=["store"],
)
@pytest.mark.slow
def test_each_command_that_is_named_mends_it(parsets, store, orders, tmp_path, damage):
    short_link = store.links.address(long_view(orders), lasting=True)
    parsets("backup", tmp_path / "backup")
    ways = {
        "import --replace": ("import", tmp_path / "Orders.csv", "--replace"),
        "refresh": ("refresh", "Orders"),
        "restore": ("restore", tmp_path / "backup"),
    }
    for name, command in ways.items():
        damage_table(store, orders, damage)
        failure = parsets("records", "Orders")
        assert failure.status == 2 and f"“parsets {name}”" in failure.err
        listing = parsets("list")
        assert listing.status == 0 and listing.rows[2][:2] == ["Staff", "1"]
        assert parsets(*command).status == 0
        saved_link = store.views.link(store.views.all()[0].id)
        assert parsets("crosstab", "Orders", "--view", saved_link).rows[1:] == COUNTS
        assert len(parsets("records", "Orders").rows) == len(FRAME) + 1
        assert store.links.view_of(short_link).dataset == orders
        assert parsets("backup", tmp_path / name).status == 0


@pytest.mark.parametrize(
    ("store", "damage"),
    [
        ("folder", corrupt_rows),
        slow("folder", Path.unlink),
        slow("postgres", Path.unlink),
        slow("postgres", corrupt_rows),
    ],
    indirect=["store"],
)
def test_page_replaces_it(store, orders, damage):
    damage_table(store, orders, damage)
    with serving(store) as address:
        client = Client(address)
        assert client.act("dataset", value=orders).problems == []
        dialog = str(client.draw("manage").updates)
        assert "missing or damaged" in dialog and "replace_dataset" in dialog
        client.act("replace_dataset")
        assert client.draw("adding").updates["adding-title"]["children"] == "Replace “Orders”"
        preview(client, CONTENT.encode(), "newer.csv")
        answer = client.act("accept_upload")
        assert (answer.problems, answer.rows) == ([], len(FRAME))
        assert "was damaged, and can't be brought back" in answer.notices[0]
    assert names(store.views.all()) == ["Towns"] and store.catalogue.removed() == []


@pytest.mark.parametrize("store", ["folder"], indirect=True)
def test_damage_that_only_some_queries_meet_is_named_on_the_page(store, orders):
    """PostgreSQL's tables are checked whole when they are copied, so that can't happen there."""
    with serving(store) as address:
        link = links.encode(View(dataset=orders, axes=("Town",)))
        assert Client(address, link=link).edit().problems == []
        damage_table(store, orders, corrupt_rows)
        client = Client(address, link=link)
        problems = []
        for tab, panels in SLOW_PANELS.items():
            problems += client.edit({"do": "open_tab", "tab": tab}, panels=panels).problems
        problems += client.act("spread_dataset").problems
        assert problems and all("“Orders” is missing or damaged" in text for text in problems)
        client.act("open_dialog", name="manage")
        assert client.edit({"do": "delete_dataset", "dataset": orders}).notices != []
    assert names(store.catalogue.all()) == ["Staff"]


@postgres_later
@pytest.mark.parametrize("for_good", [False, True])
def test_its_link_opens_the_ways_out_and_the_page_deletes_it(store, orders, for_good):
    with serving(store) as address:
        client = Client(address, link=links.encode(View(dataset=orders, axes=("Town",))))
        assert client.edit().rows == len(FRAME)
        damage_table(store, orders, flip_in_every_block)
        assert "“Orders” is missing or damaged" in client.edit().problems[0]
        assert client.draw("manage").updates["manage-title"]["children"] == "Orders"
        assert client.act("delete_dataset", dataset=orders, for_good=for_good).problems == []
        assert client.act("dataset", value=store.catalogue.named("Staff").id).rows == 1
    assert names(store.catalogue.all()) == ["Staff"]


def test_flipped_bit_in_any_block_gives_the_right_rows_or_names_the_damage(
    parsets, settings, tmp_path
):
    """Without a checksum in its name, as an earlier release stored it, it is judged the same."""
    (tmp_path / "Orders.csv").write_text(CONTENT)
    parsets("import", tmp_path / "Orders.csv")
    [table] = settings.data_dir.glob("tables/*.duckdb")
    expected, inspections = parsets("records", "Orders").out, set()
    for offset in range(HEADER_BYTES + 100, table.stat().st_size, BLOCK_BYTES):
        flip_bit(table, offset)
        result = parsets("records", "Orders")
        assert result.out == expected if result.status == 0 else "or damaged" in result.err
        assert not table_files.is_sound(table)
        assert table_files.is_sound(table, "0123abcd.duckdb") == (result.status == 0)
        inspections.add(parsets("inspect", "Orders").status)
        flip_bit(table, offset)
    # Some blocks hold the description, and others only rows.
    assert inspections == {0, 2} and table_files.is_sound(table, "0123abcd.duckdb")
