"""The matrix, arranging, comparing, drivers and tables, on the server's side."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from benchmarks import households
from benchmarks.measure import compare, seconds, state
from dashboard.analysis.compare import comparison
from dashboard.analysis.compare.drivers.search import drivers
from dashboard.analysis.compare.findings import findings
from dashboard.analysis.explore import arranging
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.relations import informative, relations
from dashboard.analysis.tables.table import BannerTable
from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.model.view import Condition, Rate, View
from dashboard.query.query import Query
from dashboard.resources import DATASETS
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset


@contextmanager
def uncached(file: Path) -> Iterator[Query]:
    """A query of the stored file, with no room in the cache for any answer."""
    with tempfile.TemporaryDirectory() as folder:
        settings, table = Settings(Path(folder), cache_mb=1e-6), Path(folder) / "table.duckdb"
        import_file(file, table, Options(), settings)
        yield Workspace(settings).query(Dataset("bench", "", "file", table), View(dataset="bench"))


def run(folder: Path) -> None:
    with uncached(DATASETS / "mushrooms.csv") as query:
        pairs = arranging.axis_counts(query, informative(query))
        wishes = arranging.Wishes(pin_first=False, free_scales=True)
        time = seconds(lambda: arranging.arrange(pairs, query.view, wishes), 5)
        state("Arrange 23 mushroom axes and their categories, from the counts", f"{time:.2f} s")
    with uncached(households.written(folder / "households.csv")) as query:
        # Naming the dimensions keeps their counts off the disk too.
        matrix = seconds(
            lambda: relations(query, informative(query)).measures.mutual_information, 7
        )
        segments = query.but(segments=[{"rule": [{"dimension": "Children", "keys": ["None"]}]}])
        compared = seconds(lambda: findings(comparison.compare(segments)), 7)
        compare(
            "Compare over 93,872 × 99, with the paradox check", compared, "its MI matrix", matrix
        )
        children = Rate(condition=Condition(dimension="Children", keys=("None",)))
        driven = seconds(lambda: drivers(Measurement(query.but(least_share=0), children)), 7)
        compare("Drivers over 93,872 × 99", driven, "its MI matrix", matrix)
        frame = pd.read_csv(folder / "households.csv", dtype="category", keep_default_na=False)
        banners = ["Children", *[name for name in frame if name != "Children"][:3]]
        every = query.but(tables={"all_rows": True, "columns": banners})

        def tabulate() -> object:
            table = BannerTable(every)
            return table.figures, table.higher_than

        tabled, work = seconds(tabulate, 7), "Tables of 99 questions by 4 banners, with letters"
        compare(work, tabled, "its MI matrix", matrix)
        each = seconds(lambda: [pd.crosstab(frame[q], frame[b]) for q in frame for b in banners], 3)
        compare(work, tabled, "pandas.crosstab for each pair", each)
