"""The mutual-information matrix, and how the counts grow with a table."""

import random
import sys
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from statistics import median

import duckdb
import numpy as np
from sklearn.metrics import mutual_info_score

from benchmarks.measure import compare, process, seconds, state
from benchmarks.tables import AXES, Table
from dashboard.analysis.counts import crosstab
from dashboard.analysis.relations import relations
from dashboard.query.query import Query

_PAIRS_TIMED = 100


def filtered(table: Table, work: Callable[[Query], object]) -> float:
    """Under a new filter each time. The first run leaves the bit sets beside the table."""
    whole, times = table.cold_query(), []
    for name in ("q3", "q4", "q5", "q6", "q9", "q1"):
        query = whole.but(filters=[{"dimension": name, "keys": ["South"], "negated": True}])
        times.append(seconds(lambda query=query: work(query), 1))
    return median(times[1:])


def matrix(query: Query) -> object:
    return relations(query).measures.mutual_information


def growth(folder: Path) -> None:
    base, longer = (Table(folder, rows, 30, "skewed") for rows in (10**6, 10**7))
    narrow, wide = (Table(folder, 1_000_000, columns, "skewed") for columns in (10, 100))
    for what, work in (
        ("The ribbons' counts", lambda q: crosstab(q, AXES)),
        ("The matrix", matrix),
    ):
        for more, fewer in ((longer, base), (wide, narrow)):
            compare(f"{what} at {more}", filtered(more, work), f"at {fewer}", filtered(fewer, work))
    command = [sys.executable, "-m", "dashboard", "associations", longer.dataset().name]
    megabytes = process(command, PARSETS_DATA_DIR=str(longer.settings.data_dir))[1]
    state(f"The matrix's peak memory at {longer}", f"{megabytes:.0f} MB")


def run(folder: Path) -> None:
    survey = Table(folder, 93_872, 99, "skewed")
    own, pairs = filtered(survey, matrix), list(combinations(range(survey.columns), 2))
    some, scale = random.Random(1).sample(pairs, _PAIRS_TIMED), len(pairs) / _PAIRS_TIMED
    with duckdb.connect(survey.dataset().path, read_only=True) as db:
        codes = list(db.execute("FROM rows").fetchnumpy().values())
        labels = [
            np.array(c.labels)[own]
            for c, own in zip(survey.dataset().schema.columns, codes, strict=True)
        ]
        queries = [f"SELECT c{a}, c{b}, count(*) FROM rows GROUP BY ALL" for a, b in some]
        grouped = seconds(lambda: [db.execute(sql).fetchall() for sql in queries])
    for kind, columns in (("labels", labels), ("one-byte codes", codes)):
        scikit = seconds(lambda c=columns: [mutual_info_score(c[a], c[b]) for a, b in some], 1)
        compare(
            f"The MI matrix at {survey}",
            own,
            f"scikit-learn for each pair, on {kind}",
            scikit * scale,
        )
    compare("The same", own, "a GROUP BY for each pair", grouped * scale)
    growth(folder)
