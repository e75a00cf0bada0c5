"""The same table queried in place on Spark, and imported. It needs the extra `spark-dev`."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from benchmarks.measure import compare, seconds, state
from benchmarks.tables import AXES, FILTERED, Table
from dashboard.analysis.counts import crosstab
from dashboard.analysis.relations import informative, relations
from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.query.feeds import read_feed
from dashboard.query.query import Query
from dashboard.query.records import records
from dashboard.store.dataset import Dataset, Feed
from tests.support.servers import spark

WORK: dict[str, Callable[[Query], object]] = {
    "the ribbons' counts": lambda query: crosstab(query, AXES),
    "all pairs' counts": lambda query: relations(query, informative(query)),
    "a page of records": lambda query: list(records(query, page=range(100))),
}


def run(folder: Path) -> None:
    table = Table(folder, 10_000_000, 10)
    settings = replace(table.settings, cache_mb=1e-6, query_seconds=600)
    view = table.view().but(filters=[{"dimension": FILTERED, "keys": ["North"], "negated": True}])
    workspace = Workspace(settings)
    with tempfile.TemporaryDirectory() as scratch, spark() as address:
        feed, start = Feed(url=address, table=f"parquet.`{table.file}`"), time.perf_counter()
        read_feed(feed, path := Path(scratch, "t.duckdb"), Options(), settings, lambda *_: None)
        state(f"Spark at {table}: examining the table", f"{time.perf_counter() - start:.0f} s")
        queries = [
            workspace.query(d, view) for d in (Dataset("", "", "file", path), table.dataset())
        ]
        for name, work in WORK.items():
            remote, local = (seconds(lambda q=query, w=work: w(q)) for query in queries)
            compare(f"Spark: {name}", remote, "DuckDB, imported", local)
