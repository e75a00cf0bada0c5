"""Importing a long table with and without spreading it."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import compare, process
from benchmarks.tables import long_customers


def run(folder: Path) -> None:
    file, runs = long_customers(folder / "long.csv", 5_000_000), []
    for spread in (["--one-row-per", "customer", "--across", "month"], []) * 3:
        with tempfile.TemporaryDirectory(dir=folder) as data:
            command = [sys.executable, "-m", "dashboard", "import", file, *spread]
            runs.append(process(command, PARSETS_DATA_DIR=data))
    seconds, megabytes = np.median(runs[::2], axis=0)
    plain_seconds, plain_megabytes = np.median(runs[1::2], axis=0)
    compare("Import 5M × 20, and spread it", seconds, "its plain import", plain_seconds)
    compare("Its peak memory", megabytes, "its plain import", plain_megabytes, "MB")
