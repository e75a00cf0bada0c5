"""Seeded synthetic tables for the benchmarks."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import duckdb
import numpy as np
import pandas as pd

from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset

WORDS = ["North", "South", "East", "West", "Central", "Coast", "Hills", "Islands"]
AXES = ("q0", "q1", "q2", "q8")
FILTERED = "q6"


@dataclass(frozen=True)
class Table:
    """A synthetic table, as a file and as a stored dataset."""

    folder: Path
    rows: int
    columns: int
    kind: Literal["even", "skewed", "repeating", "clustered", "dated"] = "even"
    """Skewed columns follow their neighbours. Repeating rows are of 50,000 combinations.

    A clustered table is skewed, and ends with an amount and a customer who has six rows. A dated
    one is skewed too, and ends with a day in two years and an outcome.
    """

    def __str__(self) -> str:
        rows = f"{self.rows // 10**6}M" if self.rows >= 10**6 else f"{self.rows:,}"
        return f"{rows} × {self.columns}" + f", {self.kind}" * (self.kind != "even")

    @property
    def file(self) -> Path:
        path = self.folder / f"{self.rows}x{self.columns}-{self.kind}.parquet"
        if self.kind == "clustered":
            return _written(path, self.rows, _of_customers(self.rows // 6, self.columns))
        if self.kind == "dated":
            return _written(path, self.rows, _with_day_and_outcome(self.columns))
        column = {"even": _category, "skewed": _skewed, "repeating": _repeating}[self.kind]
        return _written(path, self.rows, [column(i) for i in range(self.columns)])

    @property
    def settings(self) -> Settings:
        return Settings(self.folder / "data")

    def dataset(self) -> Dataset:
        """With its summary tables, as a server leaves it, and with no counts left on the disk."""
        catalogue = (workspace := Workspace(self.settings)).catalogue
        if str(self) not in {entry.name for entry in catalogue.entries()}:
            import_file(self.file, self.folder / "table", Options(), self.settings)
            catalogue.store(self.folder / "table", str(self), Options())
        dataset = catalogue.named(str(self))
        for kept in dataset.path.parent.glob(f"{dataset.path.stem}.*.npz"):
            kept.unlink()
        workspace.query(dataset, View(dataset=dataset.id))
        workspace.prepare()
        return dataset

    def view(self) -> View:
        return View(dataset=self.dataset().id, axes=AXES, colour=AXES[0])

    def cold_query(self) -> Query:
        return Workspace(self.settings).query(self.dataset(), self.view())


def _category(i: int) -> str:
    """Two to eight labels. A third of the rows follow a shared factor, which relates columns."""
    draw = f"CASE WHEN hash(n, {i}, 1) % 3 = 0 THEN hash(n, 0) ELSE hash(n, {i}, 2) END"
    return f"{WORDS}[(({draw}) % {2 + i % 7})::INT + 1] AS q{i}"


def _skewed(i: int) -> str:
    """The first label has over half the rows. Two rows in three follow their block of five."""
    draw = f"CASE WHEN hash(n, {i}, 1) % 3 = 0 THEN hash(n, {i}, 2) ELSE hash(n, {i // 5}) END"
    return f"{WORDS}[floor(((({draw}) % 1000) / 1000) ** 4 * {2 + i % 7})::INT + 1] AS q{i}"


def _repeating(i: int) -> str:
    """One of 50,000 customers' kinds, some of which are far more common than others."""
    kind = "floor(((hash(n, 7) % 1000000) / 1e6) ** 3 * 50000)::BIGINT"
    return f"{WORDS}[(hash(hash({kind}, {i})) % {2 + i % 7})::INT + 1] AS q{i}"


def _with_day_and_outcome(columns: int) -> list[str]:
    day = "DATE '2024-01-01' + (hash(n, 104) % 731)::INT AS Ordered"
    rate = f"CASE WHEN q0 = '{WORDS[1]}' THEN 25 ELSE 10 END"
    late = f"CASE WHEN hash(n, 107) % 100 < {rate} THEN 'Yes' ELSE 'No' END AS Late"
    return [*map(_skewed, range(columns - 2)), day, late]


def _of_customers(count: int, columns: int) -> list[str]:
    """The first ten columns are the customer's own. Their rows lie scattered through the table."""
    who = f"hash(n, 106) % {count}"
    own = [_skewed(i).replace("hash(n,", f"hash({who},") for i in range(10)]
    others = ["(hash(n, 102) % 1000000) / 100 AS spend", f"""'C' || ({who}) AS "Customer ID" """]
    day = "DATE '2024-01-01' + (hash(n, 104) % 731)::INT AS day"
    return [*own, *map(_skewed, range(10, columns - 3)), day, *others]


def dated(path: Path, rows: int, columns: int) -> Path:
    """Categories, and a day in two years."""
    day = "DATE '2024-01-01' + (hash(n, 104) % 731)::INT AS day"
    return _written(path, rows, [*map(_category, range(columns - 1)), day])


def survey(path: Path, rows: int, columns: int) -> Path:
    """Categories, and a rating from 1 to 5 in every third column."""
    fields = [_skewed(i) if i % 3 else f"1 + hash(n, {i}) % 5 AS q{i}" for i in range(columns)]
    return _written(path, rows, fields)


def customers(path: Path, rows: int) -> Path:
    """Twenty columns: an identifier, three numbers, a date and fifteen categories."""
    others = [
        "'C' || n AS customer",
        "18 + hash(n, 101) % 70 AS age",
        "(hash(n, 102) % 1000000) / 100 AS spend",
        "hash(n, 103) % 12 AS orders",
        "DATE '2020-01-01' + (hash(n, 104) % 2000)::INT AS joined",
    ]
    return _written(path, rows, others + [_category(i) for i in range(15)])


def long_customers(path: Path, rows: int) -> Path:
    """Twenty columns, month after month for ten. Four in ten customers come only now and then."""
    who = f"(n % {rows // 10} + (hash(n, 105) % 8 = 0)::INT * {rows // 10})"
    own = [
        f"'C' || {who} AS customer",
        f"DATE '2024-01-01' + to_months((n // {rows // 10})::INT) AS month",
        f"18 + hash({who}, 101) % 70 AS age",
        "(hash(n, 102) % 1000000) / 100 AS spend",
        "hash(n, 103) % 12 AS orders",
    ]
    fixed = [_category(i).replace("hash(n,", f"hash({who},") for i in range(7)]
    return _written(path, rows, own + fixed + [_category(i) for i in range(7, 15)])


def _written(path: Path, rows: int, fields: list[str]) -> Path:
    if not path.exists():
        draft = path.with_name(f"draft-{path.name}")
        with duckdb.connect() as db:
            db.execute(f"COPY (SELECT {', '.join(fields)} FROM range({rows}) t(n)) TO '{draft}'")
        draft.replace(path)
    return path


def long_survey(path: Path, questions: int, banners: int, rows: int = 2000) -> Path:
    """Write a survey whose questions each have six answers of their own, and its banners eight."""
    random = np.random.default_rng(0)
    columns = {f"Banner {n}": random.choice(WORDS, rows) for n in range(1, banners + 1)}
    for number in range(1, questions + 1):
        answers = [f"{word} side of topic {number}" for word in WORDS[:6]]
        columns[f"Question {number}"] = random.choice(answers, rows)
    pd.DataFrame(columns).to_csv(path, index=False)
    return path
