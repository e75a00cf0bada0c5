"""Importing clean files beside the libraries' own readers, and the memory of awkward ones."""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import xlsxwriter

from benchmarks.measure import compare, process, seconds, state
from benchmarks.tables import customers, survey
from dashboard.resources import DATASETS

_BARE = """import duckdb, sys
with duckdb.connect(sys.argv[2]) as db:
    db.execute("CREATE TABLE t AS FROM read_csv(?)", sys.argv[1:2])"""

_PANDAS = "import pandas, sys; pandas.read_excel(sys.argv[1], engine='calamine')"
_READ = "import pandas, sys; table = pandas.read_csv(sys.argv[1]); "
_COUNTING = _READ + "[table[name].value_counts() for name in table]"
_CROSSTAB = _READ + "print(pandas.crosstab(table['Class'], table['Sex']))"


def run(folder: Path) -> None:
    file, ours, stored, unstored = customers(folder / "customers.csv", 5_000_000), [], [], []
    for _ in range(3):
        with tempfile.TemporaryDirectory(dir=folder) as data:
            command = [sys.executable, "-m", "dashboard", "import", file]
            ours.append(process(command, PARSETS_DATA_DIR=data))
            stored.append(process([sys.executable, "-c", _BARE, file, f"{data}/bare.duckdb"])[0])
        unstored.append(process([sys.executable, "-c", _BARE, file, ":memory:"])[0])
    own = median(taken for taken, _ in ours)
    compare("Import a CSV of 5M × 20", own, "`CREATE TABLE … FROM read_csv`", median(stored))
    compare("The same", own, "that statement in memory, storing nothing", median(unstored))
    state("Its peak memory", f"{max(megabytes for _, megabytes in ours):.0f} MB")
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        _small_and_wide(Path(scratch))
        _workbook(file, Path(scratch))
        _report(Path(scratch))
        _decimals(Path(scratch))
        _awkward_files(Path(scratch))


def _small_and_wide(folder: Path) -> None:
    def both(runs: int, ours: list[object], theirs: list[object]) -> list[float]:
        times = [
            [
                _seconds([sys.executable, *command], PARSETS_DATA_DIR=str(folder / f"data{run}"))
                for command in (["-m", "dashboard", *ours], ["-c", *theirs])
            ]
            for run in range(runs)
        ]
        return [median(own) for own in zip(*times, strict=True)]

    wide, small = folder / "wide.csv", DATASETS / "titanic.csv"
    survey(wide, 2000, 1500)
    ours, theirs = both(3, ["import", wide], [_COUNTING, wide])
    compare("Import 2,000 × 1,500", ours, "pandas reading and counting it", theirs)
    ours, theirs = both(11, ["crosstab", small, "--by", "Class", "--by", "Sex"], [_CROSSTAB, small])
    compare("`parsets crosstab` on 2,201 rows", ours, "a script with pandas' crosstab", theirs)


def _seconds(command: list[object], **environment: str) -> float:
    """With compiled code kept, as an installed package has it."""
    how = {
        "env": os.environ | environment | {"PYTHONDONTWRITEBYTECODE": ""},
        "capture_output": True,
    }
    return seconds(lambda: subprocess.run(list(map(str, command)), check=True, **how), 1)


def _inspect(file: Path, status: int = 0) -> tuple[float, float]:
    command = [sys.executable, "-m", "dashboard", "inspect", file]
    return process(command, status, PARSETS_DATA_DIR=str(file.parent))


def _workbook(source: Path, folder: Path) -> None:
    pd.read_csv(source, nrows=100_000).to_excel(file := folder / "customers.xlsx", index=False)
    taken, megabytes = _inspect(file)
    theirs = process([sys.executable, "-c", _PANDAS, file])
    compare("Import a workbook of 100,000 × 20", taken, "pandas with calamine", theirs[0])
    compare("Its peak memory", megabytes, "pandas with calamine", theirs[1], "MB")


def _report(folder: Path) -> None:
    """Time two files of one length. Every tenth row is a subtotal in one, and data in the other."""
    choose, header = random.Random(0), "Region,Product,Channel,Quantity,Amount\n"
    report, plain = folder / "report.csv", folder / "plain.csv"
    with report.open("w") as totalled, plain.open("w") as even:
        totalled.write(header)
        even.write(header)
        for group in range(50_000):
            sales = [(choose.randint(1, 9), choose.randint(100, 90_000)) for _ in range(10)]
            lines = [
                f"R{group % 500},{choose.choice(['Desk', 'Lamp'])},"
                f"{choose.choice(['Web', 'Shop'])},{quantity},{cents / 100:.2f}\n"
                for quantity, cents in sales
            ]
            quantity, cents = map(sum, zip(*sales[:9], strict=True))
            totalled.writelines([*lines[:9], f"Total,,,{quantity},{cents / 100:.2f}\n"])
            even.writelines(lines)
    runs = [[_inspect(file)[0] for file in (report, plain)] for _ in range(3)]
    ours, theirs = map(median, zip(*runs, strict=True))
    compare("Import a CSV of 500,000 rows, a tenth of them totals", ours, "one without", theirs)


def _decimals(folder: Path) -> None:
    """Time two files of one size. No decimal repeats in one, and the other has 100 in a column."""
    random_numbers, shape = np.random.default_rng(0), (60_000, 40)
    varied, recurring = folder / "varied.csv", folder / "recurring.csv"
    numbers = random_numbers.normal(500, 200, shape)
    for file, cells in (
        (varied, numbers),
        (recurring, random_numbers.choice(numbers[:100, 0], shape)),
    ):
        pd.DataFrame(cells).add_prefix("m").to_csv(file, index=False, float_format="%.6f")
    runs = [[_inspect(file)[0] for file in (varied, recurring)] for _ in range(3)]
    ours, theirs = map(median, zip(*runs, strict=True))
    compare("Import 60,000 × 40 decimals, all distinct", ours, "as many that recur", theirs)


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
