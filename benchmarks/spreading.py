"""Importing a long table with and without spreading it."""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import compare, process
from benchmarks.tables import long_customers


def run(folder: Path) -> None:
    file, figures = long_customers(folder / "long.csv", 5_000_000), []
    for spread in (["--one-row-per", "customer", "--across", "month"], []):
        with tempfile.TemporaryDirectory(dir=folder) as data:
            command = [sys.executable, "-m", "dashboard", "import", file, *spread]
            figures.append(process(command, PARSETS_DATA_DIR=data))
    (seconds, megabytes), (plain_seconds, plain_megabytes) = figures
    compare("Import 5M × 20, and spread it", seconds, "its plain import", plain_seconds)
    compare("Its peak memory", megabytes, "its plain import", plain_megabytes, "MB")
