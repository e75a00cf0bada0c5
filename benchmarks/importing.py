"""Importing clean files beside the libraries' own readers, and the memory of awkward ones."""

import sys
import tempfile
from pathlib import Path
from statistics import median

import pandas as pd
import xlsxwriter

from benchmarks.measure import compare, process, state
from benchmarks.tables import customers

_BARE = """import duckdb, sys
with duckdb.connect(sys.argv[2]) as db:
    db.execute("CREATE TABLE t AS FROM read_csv(?)", sys.argv[1:2])"""

_PANDAS = "import pandas, sys; pandas.read_excel(sys.argv[1], engine='calamine')"


def run(folder: Path) -> None:
    file, ours, stored, unstored = customers(folder / "customers.csv", 5_000_000), [], [], []
    for _ in range(3):
        with tempfile.TemporaryDirectory(dir=folder) as data:
            command = [sys.executable, "-m", "dashboard", "import", file]
            ours.append(process(command, PARSETS_DATA_DIR=data))
            stored.append(process([sys.executable, "-c", _BARE, file, f"{data}/bare.duckdb"])[0])
        unstored.append(process([sys.executable, "-c", _BARE, file, ":memory:"])[0])
    own = median(seconds for seconds, _ in ours)
    compare("Import a CSV of 5M × 20", own, "`CREATE TABLE … FROM read_csv`", median(stored))
    compare("The same", own, "that statement in memory, storing nothing", median(unstored))
    state("Its peak memory", f"{max(megabytes for _, megabytes in ours):.0f} MB")
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        _workbook(file, Path(scratch))
        _awkward_files(Path(scratch))


def _inspect(file: Path, status: int = 0) -> tuple[float, float]:
    command = [sys.executable, "-m", "dashboard", "inspect", file]
    return process(command, status, PARSETS_DATA_DIR=str(file.parent))


def _workbook(source: Path, folder: Path) -> None:
    pd.read_csv(source, nrows=100_000).to_excel(file := folder / "customers.xlsx", index=False)
    seconds, megabytes = _inspect(file)
    theirs = process([sys.executable, "-c", _PANDAS, file])
    compare("Import a workbook of 100,000 × 20", seconds, "pandas with calamine", theirs[0])
    compare("Its peak memory", megabytes, "pandas with calamine", theirs[1], "MB")


def _awkward_files(folder: Path) -> None:
    """Each is small, and would take gigabytes if its shape were taken at its word."""
    with xlsxwriter.Workbook(folder / "stray.xlsx") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate([("Town", "Fee"), ("Graz", 1), ("Linz", 2)]):
            sheet.write_row(line, 0, row)
        sheet.write(1_000_000, 60, "x")
    (folder / "line.csv").write_text("ab," * 7_000_000)
    (folder / "deep.json").write_text("[" * 200_000 + "]" * 200_000)
    for work, name, status in (
        ("A workbook with a stray cell in row 1,000,000", "stray.xlsx", 0),
        ("Refusing a line of 21 MB", "line.csv", 2),
        ("Refusing JSON that is nested 200,000 deep", "deep.json", 2),
    ):
        state(work, f"{_inspect(folder / name, status)[1]:.0f} MB")
