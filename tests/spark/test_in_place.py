import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import duckdb
import pytest

from benchmarks.client import SLOW_PANELS, Client
from dashboard.analysis.counts import crosstab, total_size
from dashboard.analysis.relations import relations
from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import UserError
from dashboard.model.view import View
from dashboard.query.spark import engine
from dashboard.query.sql import Sql
from tests.conftest import ROOT
from tests.support.servers import free_port, serving

ORDERS = "SELECT 'T' || range % 3 AS town, range % 4 AS items, [1] AS nested FROM range({})"


@pytest.fixture
def publish(parsets, spark, tmp_path):
    """Writes a query's result where Spark reads it, and adds it as "Orders" the first time."""

    def write(select):
        new = not (tmp_path / "t.parquet").exists()
        duckdb.sql(select).write_parquet(str(tmp_path / "t.parquet"))
        if new:
            table = f"parquet.`{tmp_path}/t.parquet`"
            added = parsets("import", "--url", spark, "--table", table, "--name", "Orders")
            assert added.status == 0, added.err

    return write


def orders(settings):
    workspace = Workspace(settings)
    dataset = workspace.catalogue.named("Orders")
    return workspace.query(dataset, View(dataset=dataset.id))


def test_every_tab_works_and_no_row_is_copied(publish, parsets, settings):
    publish(f"FROM '{ROOT}/datasets/churn.csv'")
    ours, theirs = (json.loads(parsets("inspect", name).out) for name in ("Orders", "churn"))
    assert [(c["name"], c["kind"], c["missing"]) for c in ours["columns"]] == [
        (c["name"], c["kind"], c["missing"]) for c in theirs["columns"]
    ]
    query = orders(settings)
    assert duckdb.connect(query.engine.path, read_only=True).sql("SHOW TABLES").fetchall() == [
        ("about",)
    ]
    with serving(Workspace(settings)) as address:
        client = Client(address)
        client.act("dataset", value=query.view.dataset)
        for tab, panels in SLOW_PANELS.items():
            answer = client.edit({"do": "open_tab", "tab": tab}, panels=("status", *panels))
            assert answer.problems == []
            assert answer.updates["row-count"]["children"] == "7,043 of 7,043 rows"


def test_drivers_and_bases_are_those_of_duckdb(publish, parsets):
    publish(f"FROM read_csv('{ROOT}/datasets/churn.csv', auto_type_candidates = ['DOUBLE'])")
    for command, *options in (
        ("drivers", "--outcome", "Churn=Yes"),
        ("drivers", "--outcome", "Total charges", "--weight", "Monthly charges"),
        ("compare", "--segment", "Contract=Two year", "--base", "answered"),
    ):
        ours, theirs = (parsets(command, name, *options) for name in ("Orders", "churn"))
        assert (ours.status, _rounded(ours.out)) == (0, _rounded(theirs.out)), ours.err


def _rounded(text):
    return re.sub(r"\d+\.\d+(e-\d+)?", lambda found: f"{float(found[0]):.6g}", text).splitlines()


def test_all_pairs_take_one_query_and_are_cached(publish, sample, settings):
    publish(f"FROM '{ROOT}/datasets/mushrooms.csv'")
    query = orders(settings)
    crosstab(query, [])
    found = [relations(query).measures.mutual_information for _ in range(2)]
    assert found[1] == pytest.approx(relations(sample("mushrooms")).measures.mutual_information)
    assert query.engine.scans == 2


@pytest.mark.parametrize(
    "later",
    [
        ORDERS.format(13),
        ORDERS.format(12).replace("% 3", "% 4"),
        ORDERS.format(12).replace("AS items", "+ 0.5 AS items"),
        ORDERS.format(12).replace("range % 4", "range % 5"),
    ],
    ids=["a row", "a label", "a type", "a number"],
)
def test_changed_table_is_never_miscounted(publish, parsets, later):
    publish(ORDERS.format(12))
    publish(later)
    command = ("crosstab", "Orders", "--by", "town", "--by", "items")
    assert "must run “parsets refresh”" in parsets(*command).err
    assert "Left out “nested”" in parsets("refresh", "Orders").err
    expected = duckdb.sql(f"SELECT count(*) FROM ({later}) GROUP BY town, items").fetchall()
    assert sorted(int(row[-1]) for row in parsets(*command).rows[1:]) == sorted(
        n for (n,) in expected
    )


def test_open_session_notices_new_rows(publish, settings, monkeypatch):
    publish(ORDERS.format(12))
    query = orders(settings)
    assert total_size(query) == 12
    publish(ORDERS.format(24))
    monkeypatch.setattr(engine, "TRUSTED_SECONDS", 0)
    with pytest.raises(UserError, match="has changed"):
        crosstab(query, ["town"])


def test_slow_query_is_cancelled_on_the_cluster(publish, settings):
    publish(ORDERS.format(12))
    query = orders(replace(settings, query_seconds=8))
    with pytest.raises(UserError, match="PARSETS_QUERY_SECONDS"):
        query.engine.fetch(
            Sql("SELECT count(*) FROM range(1000000000000) WHERE sha1(string(id)) = 'x'")
        )
    # It would hold both executors for days.
    assert crosstab(orders(settings), ["town"]).total == 12


def test_bad_sources_say_what_to_do(parsets, spark):
    def error(url, table="t"):
        return parsets("import", "--url", url, "--table", table).err

    assert "Spark has no table “none_such”" in error(spark, "none_such")
    assert "Connect server is running" in error(f"sc://127.0.0.1:{free_port()}")
    assert "env:NAME" in (refusal := error(f"{spark}/;token=sesame")) and "sesame" not in refusal


def test_first_queries_can_come_at_once(publish, settings):
    publish(ORDERS.format(12))
    query = orders(settings)
    with ThreadPoolExecutor() as pool:
        assert [t.total for t in pool.map(crosstab, [query] * 3, [["town"], ["items"], []])] == [
            12
        ] * 3


def test_session_that_the_server_has_ended_is_renewed(publish, settings):
    publish(ORDERS.format(12))
    query = orders(settings)
    assert total_size(query) == 12
    # The server then treats it as one that has expired.
    query.engine._session.client.release_session()
    assert crosstab(query, ["town"]).total == 12


def test_spark_3_is_named_as_too_old(parsets, spark, monkeypatch):
    monkeypatch.setattr("pyspark.sql.connect.session.SparkSession.version", "3.5.6")
    refusal = parsets("import", "--url", spark, "--table", "t").err
    assert "This is Spark 3.5.6, and the dashboard needs 4.0" in refusal
