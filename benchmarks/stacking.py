"""Twelve files beside one of their rows, and adding a month beside importing all, at 512 MB."""

import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

import duckdb

from benchmarks.measure import compare, process, state
from benchmarks.tables import customers

_ROWS = 5_000_000
_RUNS = 3


def _monthly(folder: Path, rows: int) -> tuple[Path, list[Path]]:
    """Write twelve months and a thirteenth, and one file of the twelve."""
    source = customers(folder / f"monthly-{rows}.parquet", rows * 13 // 12)
    months = [
        folder / f"monthly-{rows}" / f"{2024 + n // 12}-{n % 12 + 1:02}.csv" for n in range(13)
    ]
    whole = folder / f"monthly-{rows}.csv"
    if whole.exists():
        return whole, months
    months[0].parent.mkdir(exist_ok=True)
    with duckdb.connect() as db:
        db.execute(
            f"""CREATE VIEW dated AS SELECT * REPLACE (
                    (DATE '2024-01-01' + to_months(month))::DATE + (hash(n) % 28)::INT AS joined)
                FROM (SELECT *, customer[2:]::INT AS n,
                        least(12, n * 12::BIGINT // {rows})::INT AS month
                    FROM '{source}')"""
        )
        for number, path in enumerate(months):
            db.execute(
                f"COPY (SELECT * EXCLUDE (n, month) FROM dated WHERE month = {number}) TO '{path}'"
            )
        db.execute(f"COPY (SELECT * EXCLUDE (n, month) FROM dated WHERE month < 12) TO '{whole}'")
    return whole, months


def _parsets(data: str, *arguments: object) -> tuple[float, float]:
    command = [sys.executable, "-m", "dashboard", *arguments, "--name", "Orders"]
    return process(command, PARSETS_DATA_DIR=data, PARSETS_MEMORY_MB="512")


def run(folder: Path) -> None:
    for rows in (_ROWS // 50, _ROWS // 5, _ROWS):
        whole, months = _monthly(folder, rows)
        runs: dict[str, list[tuple[float, float]]] = {
            "one": [],
            "twelve": [],
            "added": [],
            "keyed": [],
        }
        for _ in range(_RUNS):
            with tempfile.TemporaryDirectory(dir=folder) as data:
                runs["one"].append(_parsets(f"{data}/one", "import", whole))
                runs["twelve"].append(_parsets(f"{data}/twelve", "import", *months[:12]))
                shutil.copytree(f"{data}/one", f"{data}/keyed")
                adding = "import", months[12], "--append"
                runs["added"].append(_parsets(f"{data}/one", *adding))
                runs["keyed"].append(_parsets(f"{data}/keyed", *adding, "--key", "customer"))
        taken = {work: median(seconds for seconds, _ in results) for work, results in runs.items()}
        compare(f"Twelve files of {rows:,} × 20 in all", taken["twelve"], "one file", taken["one"])
        if rows == _ROWS:
            compare("Adding a month", taken["added"], "importing the twelve as one", taken["one"])
            compare("The same, with a key", taken["keyed"], "importing them", taken["one"])
            peaks = (
                f"{work} {max(mb for _, mb in results):.0f} MB" for work, results in runs.items()
            )
            state("Peak memory", ", ".join(peaks))
