import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
import sqlalchemy as sa

from benchmarks.client import Client
from dashboard.analysis.workspace import Workspace
from dashboard.model.view import View, links
from tests.support.reading import counts, grid
from tests.support.servers import Postgres, free_port, serving


@pytest.fixture(params=["sqlite", "postgres"])
def source(request, tmp_path, monkeypatch):
    """Runs SQL in a database that has a table of orders. $SOURCE is its address."""
    url = f"sqlite:///{tmp_path}/source.db"
    if request.param == "postgres":
        url = request.getfixturevalue("postgres").new_database()
    monkeypatch.setenv("SOURCE", url)

    def run(*statements):
        with sa.create_engine(url, poolclass=sa.NullPool).begin() as db:
            for statement in statements:
                db.exec_driver_sql(statement, execution_options={"no_parameters": True})

    run(
        'CREATE TABLE "My Orders" (town TEXT, zip TEXT, spend NUMERIC(9, 3), day DATE)',
        """INSERT INTO "My Orders" VALUES ('O''Hara, 5%', '01067', 1.234, '2024-02-01'),
            ('Süd', NULL, 100, NULL)""",
    )
    return run


IMPORT = ("import", "--url", "env:SOURCE", "--table", "My Orders", "--name", "Orders")


def link(workspace):
    return links.encode(View(dataset=workspace.catalogue.named("Orders").id))


def test_table_and_query_keep_their_values(source, parsets, settings):
    assert parsets(*IMPORT).out == "Added “Orders”: 2 rows, 4 columns.\n"
    workspace = Workspace(settings)
    assert grid(workspace.linked(link(workspace)))[1:] == [
        ["O'Hara, 5%", "01067", 1.234, datetime(2024, 2, 1)],
        ["Süd", None, 100, None],
    ]
    query = """SELECT town, ':x' AS mark FROM "My Orders" WHERE town LIKE '%5%'"""
    parsets("import", "--url", "env:SOURCE", "--query", query, "--name", "Some")
    assert parsets("records", "Some").rows == [["town", "mark"], ["O'Hara, 5%", ":x"]]


@pytest.mark.slow
def test_reader_sees_whole_versions_while_another_process_refreshes(source, parsets, settings):
    parsets(*IMPORT)
    workspace, seen = Workspace(settings), []
    address = link(workspace)

    def refresh_twice():
        for _ in range(2):
            source('INSERT INTO "My Orders" SELECT * FROM "My Orders"')
            subprocess.run([sys.executable, "-m", "dashboard", "refresh", "Orders"], check=True)

    with ThreadPoolExecutor() as pool:
        refreshing, done = pool.submit(refresh_twice), False
        while not done:
            done = refreshing.done()
            seen.append(tuple(counts(workspace.linked(address), "town").values()))
        refreshing.result()
    assert list(dict.fromkeys(seen)) == [(1, 1), (2, 2), (4, 4)] and seen == sorted(seen)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            'ALTER TABLE "My Orders" RENAME TO "My Order"',
            "no table “My Orders”. Did you mean “My Order”",
        ),
        ('DELETE FROM "My Orders"', "has no rows"),
        ('ALTER TABLE "My Orders" DROP COLUMN zip', "“zip” is gone. The old data is still served"),
        ("""UPDATE "My Orders" SET zip = '2024-01-31'""", "“zip” has dates in place of text"),
    ],
)
@pytest.mark.slow
def test_failed_refresh_leaves_the_old_data(source, parsets, change, message):
    parsets(*IMPORT)
    before = parsets("records", "Orders").rows
    source(change)
    failed = parsets("refresh", "Orders")
    assert failed.status == 2 and message in failed.err
    assert parsets("records", "Orders").rows == before
    assert parsets("refresh", "Orders", "--accept-changes").status == (0 if "zip" in change else 2)


def test_password_is_never_stored_or_shown(postgres, parsets, settings):
    url, password = postgres.new_database(), Postgres.PASSWORD
    in_query = url.replace(f":{password}", "") + f"?password={password}"
    results = [
        parsets("import", "--url", own, "--query", "SELECT 1 AS n", "--name", name)
        for name, own in (("A", url), ("B", in_query))
    ]
    results += [
        parsets("refresh", "A"),
        parsets("refresh", "A", "--url", url),
        parsets("refresh", "B", url),
    ]
    results += [parsets("refresh", "A", "--url", url.replace(str(postgres.port), str(free_port())))]
    assert [result.status for result in results] == [0, 0, 2, 0, 2, 2]
    assert "is not stored" in results[2].err and "Check that it is running" in results[5].err
    assert password not in str(results)
    assert not any(password.encode() in f.read_bytes() for f in settings.data_dir.rglob("*.*"))


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("mysql+pymysql://127.0.0.1:1/x", "Install pymysql"),
        ("mysql://127.0.0.1:1/x", "Install pymysql"),
        ("nosuch://127.0.0.1:1/x", "Install a SQLAlchemy dialect"),
        ("sqlite:///none-such.db", "no SQLite file"),
        ("postgresql://me:se@same@127.0.0.1:1/x", "percent-encoded"),
        ("env:NONE_SUCH", "Set the variable NONE_SUCH"),
        ("sc://127.0.0.1:1", "pip install 'parsets-dashboard[spark]'"),
    ],
)
def test_bad_source_says_what_to_do(parsets, monkeypatch, url, message):
    for module in ("pymysql", "pyspark.sql.connect.client.retries"):
        monkeypatch.setitem(sys.modules, module, None)
    assert message in parsets("import", "--url", url, "--table", "t").err


def test_file_is_refreshed_and_the_page_says_when_it_is_from(parsets, settings, tmp_path):
    (file := tmp_path / "Orders.csv").write_text("town,n\nA,1\n")
    parsets("import", file, "--weight", "n")
    file.write_text("town,n\nB,5\n")
    os.utime(file, (0, datetime(2025, 3, 4, 5, 6, tzinfo=UTC).timestamp()))
    parsets("refresh", "Orders")
    assert parsets("crosstab", "Orders", "--by", "town").rows[1] == ["B", "5"]
    workspace = Workspace(settings)
    with serving(workspace) as address:
        answer = Client(address, link=link(workspace)).edit()
    assert answer.updates["as-of"]["children"] == "Data from 4 Mar 2025, 05:06 UTC"
    assert "no source to read again" in parsets("refresh", "titanic").err


def test_postgres_infinity_enum_arrays_and_declared_text(postgres, parsets):
    url = postgres.new_database()
    with sa.create_engine(url, poolclass=sa.NullPool).begin() as db:
        db.exec_driver_sql(
            """CREATE TYPE tag AS ENUM ('new', 'big spender');
            CREATE TABLE t (until DATE, tags tag[], part TEXT);
            INSERT INTO t VALUES ('infinity', '{new,"big spender"}', '1.1'),
                ('2025-01-31', '{new}', '1.10')"""
        )
    added = parsets("import", "--url", url, "--table", "t")
    assert "“infinity” in place of a date counts as missing" in added.err
    assert parsets("records", "t").rows[1:] == [
        ["", "new; big spender", "1.1"],
        ["2025-01-31", "new", "1.10"],
    ]


def test_refresh_keeps_the_types_and_says_what_it_reads_differently(parsets, tmp_path):
    (file := tmp_path / "Orders.csv").write_text("town,shop,fee\nA,12,1.5\nB,7,2.5\n")
    assert "Did you mean “shop”" in parsets("import", file, "--type", "shp=code").err
    assert "KIND is category, code" in parsets("import", file, "--type", "shop=digits").err
    assert parsets("import", file, "--type", "shop=code").err == ""
    file.write_text("town;shop;fee\nA;12;1,5\nB;7;2,5\nTotal;;4,0\n")
    said = parsets("refresh", "Orders").err
    for change in (
        "the separator: semicolon, in place of comma",
        "the rows left out: totals lines, in place of none",
        "“fee”: numbers with a decimal comma, in place of numbers",
    ):
        assert change in said
    assert '"kind": "category"' in parsets("inspect", "Orders").out.split('"shop"')[1][:60]
    assert "differently" not in parsets("refresh", "Orders").err
