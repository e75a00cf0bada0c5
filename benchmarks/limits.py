"""Commands on a category of 10,000 values, beside the plain crosstab of the same file."""

import sys
from pathlib import Path
from string import ascii_lowercase

import numpy as np
import pandas as pd

from benchmarks.measure import compare, process

ROWS, VALUES, RUNS = 30_000, 10_000, 3
MAX_MEGABYTES, MAX_RATIO = 400, 5
PLAIN = "crosstab --by K --by A"
COMMANDS = ("table --rows K --columns A", "table --rows A --columns K", "trend --over K")


def many_values(path: Path) -> Path:
    """Write a table in which K has each of its values three times, and A has five values."""
    random = np.random.default_rng(0)
    labels = ["".join(word) for word in random.choice(list(ascii_lowercase), (VALUES, 8))]
    many = random.permutation(np.tile(labels, ROWS // VALUES))
    pd.DataFrame({"K": many, "A": random.choice(list("abcde"), ROWS)}).to_csv(path, index=False)
    return path


def run(folder: Path) -> None:
    file = many_values(folder / "many-values.csv")

    def measure(command: str) -> tuple[float, float]:
        name, *options = command.split()
        line = [sys.executable, "-m", "dashboard", name, file, "--type", "K=category", *options]
        return process(line, PARSETS_DATA_DIR=str(folder / "limits"))

    # In turns, so that a busy moment of the machine falls on all of them alike.
    runs = [[measure(command) for command in (PLAIN, *COMMANDS)] for _ in range(RUNS)]
    (plain_seconds, plain_megabytes), *medians = np.median(runs, axis=0)
    missed = []
    for command, (seconds, megabytes) in zip(COMMANDS, medians, strict=True):
        compare(f"`{command}`", seconds, f"`{PLAIN}`", plain_seconds)
        compare("Its peak memory", megabytes, f"`{PLAIN}`", plain_megabytes, "MB")
        if megabytes >= MAX_MEGABYTES or seconds >= MAX_RATIO * plain_seconds:
            missed.append(command)
    if missed:
        sys.exit(f"Over {MAX_MEGABYTES} MB or {MAX_RATIO} times the crosstab: {'; '.join(missed)}")
