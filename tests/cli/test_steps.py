"""A dataset that keeps itself current: added rows, remembered steps, and refreshing."""

import json
import sqlite3
from contextlib import closing

import pandas as pd
import pyreadstat
import pytest

from dashboard.analysis.workspace import Workspace
from tests.support.orders import customers, monthly_files, orders, write
from tests.support.storing import as_user, names, unpack

PROFIT = "Profit = [Revenue] - [Cost]"


@pytest.fixture
def rows(parsets):
    return lambda name="Orders": json.loads(parsets("inspect", name).out)["rows"]


def profit_by_segment(parsets, source="Orders", *flags):
    result = parsets("crosstab", source, "--by", "Segment", "--sum", "Profit", *flags)
    assert result.status == 0, result.err
    return {segment: float(total) for segment, _, total in result.rows[1:]}


def expected_profit(months, segments):
    frame = pd.concat(map(orders, months)).merge(segments)
    return pytest.approx(dict((frame.Revenue - frame.Cost).groupby(frame.Segment).sum()))


def test_steps_run_again_on_each_added_file_refresh_and_replacement(parsets, tmp_path, rows):
    monthly_files(tmp_path, 1, 2)
    listing = write(tmp_path, "customers.csv", customers())
    steps = "--lookup", listing, "--on", "Customer ID", "--formula", PROFIT
    pattern = tmp_path / "orders-*.csv"
    assert profit_by_segment(parsets, pattern, *steps) == expected_profit([1, 2], customers())
    assert parsets("import", pattern, "--name", "Orders", *steps).status == 0

    added = parsets("import", write(tmp_path, "may.csv", orders(5)), "--name", "Orders", "--append")
    assert "60 new rows, which makes 180 in all" in added.err and "runs to 28 May 2024" in added.err
    monthly_files(tmp_path, 3)
    write(
        tmp_path,
        "customers.csv",
        moved := customers().assign(Segment=lambda t: t.Segment[::-1].values),
    )
    assert parsets("refresh", "Orders").status == 0
    assert profit_by_segment(parsets) == expected_profit([1, 2, 3, 5], moved)
    kinds = [row[0] for row in parsets("steps", "Orders").rows[1:]]
    assert kinds == ["file", "file", "file", "added", "lookup", "formula"]

    listing.unlink()
    replaced = parsets("import", tmp_path / "orders-2024-01.csv", "--name", "Orders", "--replace")
    assert "added from “may.csv” are dropped" in replaced.err
    assert profit_by_segment(parsets) == expected_profit([1], moved)
    assert parsets("undelete", "Orders").status == 0 and rows() == 240
    assert (
        parsets("steps", "Orders", "--take-out", "may.csv", "--remove-step", "Profit").status == 0
    )
    assert rows() == 180 and "Profit" not in parsets("records", "Orders").rows[0]


def test_nothing_is_doubled_or_retyped_in_silence(parsets, tmp_path, rows):
    def append(content, *flags):
        return parsets(
            "import", write(tmp_path, "new.csv", content), "--name", "Orders", "--append", *flags
        )

    parsets(
        "import", write(tmp_path, "all.csv", pd.concat([orders(1), orders(2)])), "--name", "Orders"
    )
    refusals = {
        "are there already": orders(2).to_csv(index=False, sep=";", decimal=","),
        "“Cost” has text in place of numbers": orders(3).assign(Cost=["low", "high"] * 30),
        "seems to be another table": customers(),
    }
    for words, content in refusals.items():
        result = append(content)
        assert result.status == 2 and words in result.err
    assert rows() == 120
    revised = orders(2).assign(Cost=1)
    assert "“Order ID” that earlier rows have too" in append(revised).err
    others = orders(2, seed=1).assign(**{"Order ID": lambda t: t["Order ID"] + "b"})
    assert "overlap in “Ordered”" in append(others).err


@pytest.mark.slow
def test_added_file_is_read_as_the_dataset_was(parsets, tmp_path):
    first = "Day;Zip;Fee;Plan\n13/01/2024;007;1.234,5;1\n14/01/2024;120;2,5;2\n"
    parsets("import", write(tmp_path, "a.csv", first), "--name", "T", "--type", "Plan=category")
    added = write(tmp_path, "b.csv", "plan;fee;ZIP;Day\n3;1.200;120;02/03/2024\n")
    assert parsets("import", added, "--name", "T", "--append").status == 0
    assert parsets("records", "T").rows[-1] == ["2024-03-02", "120", "1200", "3", "b.csv"]


@pytest.mark.slow
def test_change_of_kind_loses_no_value_and_goes_with_its_file(parsets, tmp_path):
    parsets("import", write(tmp_path, "a.csv", "Town,Size\nGraz,1.5\nLinz,20\n"), "--name", "T")
    added = write(tmp_path, "b.csv", "Town,Size,Rep\nWels,large,Ann\n")
    assert parsets("import", added, "--name", "T", "--append", "--accept-changes").status == 0
    assert [row[1] for row in parsets("records", "T").rows[1:]] == ["1.5", "20", "large"]
    parsets("steps", "T", "--take-out", "b.csv")
    columns = json.loads(parsets("inspect", "T").out)["columns"]
    assert [(c["name"], c["kind"]) for c in columns] == [("Town", "category"), ("Size", "number")]


@pytest.mark.slow
def test_added_file_that_the_pattern_then_finds_counts_once(parsets, tmp_path, rows):
    monthly_files(tmp_path, 1)
    parsets("import", tmp_path / "orders-*.csv", "--name", "Orders")
    parsets("import", *monthly_files(tmp_path, 2), "--name", "Orders", "--append")
    assert "so they count once" in parsets("refresh", "Orders").err and rows() == 120


def test_refresh_of_all_goes_on_after_a_failure_and_remembers_since_when(
    parsets, tmp_path, settings, rows
):
    def failing_since():
        catalogue = Workspace(settings).catalogue
        return catalogue.feed(catalogue.named("A").id).failing_since

    for name in "AB":
        parsets("import", write(tmp_path, f"{name}.csv", "Town\nGraz\n"))
    (tmp_path / "A.csv").unlink()
    write(tmp_path, "B.csv", "Town\nGraz\nLinz\n")
    result = parsets("refresh", "--all")
    assert result.status == 2 and "“A” is not refreshed: There is no file" in result.err
    assert (rows("A"), rows("B")) == (1, 2) and (since := failing_since())
    assert parsets("refresh", "A").status == 2 and failing_since() == since
    write(tmp_path, "A.csv", "Town\nWels\n")
    assert parsets("refresh", "A").status == 0 and failing_since() is None


@pytest.mark.slow
def test_dataset_that_is_looked_up_is_followed(parsets, tmp_path):
    parsets("import", write(tmp_path, "c.csv", customers()), "--name", "Customers")
    parsets("import", *monthly_files(tmp_path, 1), "--name", "Orders")
    steps = "--lookup", "Customers", "--formula", PROFIT
    assert profit_by_segment(parsets, "Orders", *steps) == expected_profit([1], customers())
    assert parsets("steps", "Orders", *steps).status == 0
    write(tmp_path, "c.csv", moved := customers().assign(Segment=["Old", "New"] * 15))
    assert "“Orders” looks up “Customers”, and has the new" in parsets("refresh", "Customers").err
    assert profit_by_segment(parsets) == expected_profit([1], moved)
    assert "looks it up" in parsets("steps", "Customers", "--lookup", "Orders").err


@pytest.mark.slow
def test_steps_before_and_after_a_spread(parsets, tmp_path):
    for month, fees in ((1, (5, 7)), (2, (6, 4))):
        write(tmp_path, f"fees-2024-0{month}.csv", "Who,Fee\nAnn,{}\nBob,{}\n".format(*fees))
    spread = "--one-row-per", "Who", "--across", "Source period", "--formula", "Gross = Fee * 2"
    assert parsets("import", tmp_path / "fees-*.csv", "--name", "T", *spread).status == 0
    parsets("steps", "T", "--formula", "Rise = [Gross - 2024-02] - [Gross - 2024-01]")
    assert parsets("refresh", "T").status == 0
    assert [row[-1] for row in parsets("records", "T").rows] == ["Rise", "2", "-6"]
    assert "before the table was spread" in parsets("steps", "T", "--remove-step", "Gross").err
    assert (
        "is spread"
        in parsets("import", tmp_path / "fees-2024-01.csv", "--name", "T", "--append").err
    )


@pytest.mark.parametrize(
    "fixture",
    [
        "catalogue-1.zip",
        pytest.param("catalogue-2.zip", marks=pytest.mark.slow),
        pytest.param("store-8f46786.zip", marks=pytest.mark.slow),
    ],
)
def test_rows_are_added_to_what_a_release_stored(fixture, parsets, settings, tmp_path):
    unpack(fixture, settings.data_dir)
    catalogue = Workspace(settings).catalogue
    name = next(i.id for i in catalogue.all() if not catalogue.options(i.id).spread)
    header, *before = parsets("records", name).rows
    new = write(tmp_path, "new.csv", pd.DataFrame([["Elsewhere", *before[0][1:]]], columns=header))
    result = parsets("import", new, "--name", name, "--append")
    assert result.status == 0, result.err
    after = [row[: len(header)] for row in parsets("records", name).rows[1:]]
    assert after == [*before, ["Elsewhere", *before[0][1:]]]


def append_to(parsets, path, *flags):
    return parsets("import", path, "--name", "Orders", "--append", *flags)


@pytest.mark.slow
def test_export_that_has_one_name_each_month_loses_no_month(parsets, tmp_path, rows):
    parsets("import", write(tmp_path, "export.csv", orders(1)), "--name", "Orders")
    assert (
        "no longer has a source" in append_to(parsets, write(tmp_path, "export.csv", orders(2))).err
    )
    append_to(parsets, write(tmp_path, "export.csv", orders(3)))
    assert parsets("refresh", "--all").status == 0 and rows() == 180


@pytest.mark.slow
@pytest.mark.parametrize(
    ("found", "flags", "count"),
    [
        (orders(2).assign(Cost=1), (), 120),
        (orders(2).assign(Cost=1), ("--key", "Order ID"), 120),
        (orders(2).assign(Cost=1, Rep="Ann"), (), 120),
        (orders(2, seed=1).assign(Cost=1, **{"Order ID": [f"X{n}" for n in range(60)]}), (), 180),
    ],
    ids=["newer save", "with a key", "with a further column", "other rows"],
)
def test_source_s_file_replaces_an_added_namesake_only_if_it_has_its_rows(
    parsets, tmp_path, rows, found, flags, count
):
    monthly_files(tmp_path, 1)
    parsets("import", tmp_path / "orders-*.csv", "--name", "Orders")
    (tmp_path / "mail").mkdir()
    append_to(parsets, *monthly_files(tmp_path / "mail", 2), *flags)
    write(tmp_path, "orders-2024-02.csv", found)
    assert parsets("refresh", "Orders").status == 0 and rows() == count
    assert [row[5] for row in parsets("records", "Orders").rows].count("1") == 60


@pytest.mark.slow
def test_added_rows_hide_no_change_of_the_source_or_of_a_lookup(parsets, tmp_path):
    source = write(tmp_path, "all.csv", orders(1))
    parsets("import", source, "--name", "Orders", "--lookup", write(tmp_path, "c.csv", customers()))
    taking_over = append_to(parsets, write(tmp_path, "b.csv", orders(2).assign(Segment="Own")))
    assert taking_over.status == 2 and "no longer the one looked up" in taking_over.err
    append_to(parsets, *monthly_files(tmp_path, 2))
    write(tmp_path, "all.csv", orders(1).drop(columns="Revenue"))
    refused = parsets("refresh", "Orders")
    assert refused.status == 2 and "“Revenue” is gone, apart from the added rows" in refused.err


@pytest.mark.slow
def test_of_several_added_files_those_that_are_there_are_left_out(parsets, tmp_path, rows):
    parsets("import", monthly_files(tmp_path, 1, 2)[0], "--name", "Orders")
    assert "Left out “orders-2024-01.csv”" in append_to(parsets, tmp_path / "orders-*.csv").err
    assert rows() == 120


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "flags", "by", "expected"),
    [
        ("K,N\n007,1\n7,2\n", "K,N\n7,9\n", ["--key", "K"], "K", {"007": "1", "7": "1"}),
        ("K,N\n007,1\n008,2\n", "K,N\n7,9\n", ["--key", "K"], "K", {"008": "1", "7": "1"}),
        (
            "K,N\nPhone,1\nChat,2\n",
            'K,N\n"Chat, Phone",3\n',
            [],
            "K: Phone",
            {"Yes": "2", "No": "1"},
        ),
        (
            "K,N\nPhone;Chat,1\nPost,2\n",
            "K,N\nPhone,3\nChat;Post,4\nChat,5\nPost;Phone,6\n",
            [],
            "K: Phone",
            {"Yes": "3", "No": "3"},
        ),
        (
            'K,N\n"Phone, Chat",1\nPhone,2\nPost,3\n',
            'K,N\n"Post, Phone",4\n',
            [],
            "K: Phone",
            {"Yes": "3", "No": "1"},
        ),
    ],
    ids=[
        "keys that differ by zeros",
        "a key without its zeros",
        "several answers",
        "more rows",
        "commas",
    ],
)
def test_added_labels_meet_the_stored_ones(parsets, tmp_path, old, new, flags, by, expected):
    parsets("import", write(tmp_path, "a.csv", old), "--name", "Orders")
    assert append_to(parsets, write(tmp_path, "b.csv", new), *flags).status == 0
    assert dict(parsets("crosstab", "Orders", "--by", by).rows[1:]) == expected


@pytest.mark.slow
def test_bare_codes_get_the_labels_of_the_dataset(parsets, tmp_path):
    labels = {"stay": {1: "Yes", 2: "No"}}
    pyreadstat.write_sav(
        pd.DataFrame({"stay": [1, 2], "age": [30, 40]}),
        tmp_path / "a.sav",
        variable_value_labels=labels,
    )
    parsets("import", tmp_path / "a.sav", "--name", "Orders")
    append_to(parsets, write(tmp_path, "b.csv", "stay,age\n2.0,50\n"))
    assert parsets("crosstab", "Orders", "--by", "stay").rows[1:] == [["Yes", "1"], ["No", "2"]]


@pytest.mark.slow
def test_dataset_that_is_made_from_another_keeps_its_rows_and_its_limits(
    parsets, tmp_path, settings
):
    private = "--owner", "ann@corp.example", "--visible-to", "owner"
    parsets("import", write(tmp_path, "c.csv", customers()), "--name", "Pay", *private)
    parsets("import", *monthly_files(tmp_path, 1), "--name", "Orders", "--lookup", "Pay")
    parsets("import", "Orders", "--name", "Made", "--formula", PROFIT)
    assert parsets("refresh", "Made", "--remove-step", "Profit").status == 0
    assert len(parsets("records", "Made").rows) == 61
    assert names(as_user(Workspace(settings), "eve@corp.example").catalogue.all()) == []

    parsets("import", "Pay", "--name", "Public", "--formula", "One = 1", "--visible-to", "everyone")
    write(tmp_path, "c.csv", customers(31))
    assert "“Public” is passed over" in parsets("refresh", "--all").err
    assert len(parsets("records", "Public").rows) == 31


@pytest.mark.slow
def test_database_keeps_its_steps_and_added_rows_through_a_backup(store, parsets, tmp_path):
    def fill(*months):
        with closing(sqlite3.connect(tmp_path / "shop.db")) as database:
            frame = pd.concat(map(orders, months))
            frame.to_sql("orders", database, if_exists="replace", index=False)

    fill(1)
    steps = "--lookup", write(tmp_path, "c.csv", customers()), "--formula", PROFIT
    source = "--url", f"sqlite:///{tmp_path / 'shop.db'}", "--table", "orders"
    assert parsets("import", *source, "--name", "Orders", *steps).status == 0
    assert append_to(parsets, *monthly_files(tmp_path, 3)).status == 0
    assert parsets("backup", tmp_path / "backup").status == 0
    assert parsets("delete", "Orders", "--for-good").status == 0
    assert parsets("restore", tmp_path / "backup").status == 0
    fill(1, 2)
    assert parsets("refresh", "--all").status == 0
    assert profit_by_segment(parsets) == expected_profit([1, 2, 3], customers())


@pytest.mark.slow
def test_file_to_look_up_is_known_by_its_path(parsets, tmp_path):
    monthly_files(tmp_path, 1, 2)
    (tmp_path / "lists").mkdir()
    for listing in ("lists/orders-2024-02.csv", "customers.csv"):
        steps = "--lookup", write(tmp_path, listing, customers()), "--formula", PROFIT
        profit = profit_by_segment(parsets, tmp_path / "*.csv", *steps)
        assert profit == expected_profit([1, 2], customers())
