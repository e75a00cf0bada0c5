"""How often the findings are true, on tables whose truth is known."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

import dashboard
from benchmarks import planted
from benchmarks.measure import state

SEEDS = 100
_Table = TypeVar("_Table")


@dataclass(frozen=True)
class Verdict:
    right: bool
    """Just the true groups are listed as high, and the dimensions are read as they were made."""
    covered: list[bool]
    """For each listed group, whether its interval holds the true mean of its rows."""


def selected(frame: pd.DataFrame, where: Sequence[str]) -> np.ndarray:
    """The rows of a group, by pandas."""
    met: dict[str, pd.Series] = {}
    for name, _, value in (text.partition("=") for text in where):
        column, (low, dots, high) = frame[name], value.partition("..")
        if dots:
            own = column.between(float(low or "-inf"), float(high or "inf"), inclusive="left")
        else:
            own = column.isna() if value == "(missing)" else column.astype(str) == value
        met[name] = own | met.get(name, False)
    return np.asarray(pd.DataFrame(met).all(axis=1))


def verdict(table: planted.Planted, found: dict[str, Any]) -> Verdict:
    listed = [(g, selected(table.frame, g["where"])) for g in found["highest"] + found["lowest"]]
    high = [rows for _, rows in listed[: len(found["highest"])]]
    right = len(high if table.groups else listed) == len(table.groups)
    # A threshold that is found from the data may be a few rows off.
    right &= all(any((a ^ b).sum() <= 0.03 * a.sum() for b in high) for a in table.groups)
    right &= found["set_apart"] == table.set_apart
    for each in (d for d in found["dimensions"] if d["name"] == table.stand_in):
        right &= each["own_strength"] < each["strength"] / 4
    covered = [g["low"] <= table.expected[rows].mean() <= g["high"] for g, rows in listed]
    return Verdict(bool(right), covered)


def drivers(table: planted.Planted) -> dict[str, Any]:
    return dashboard.load(table.frame, weight=table.weight).drivers(table.outcome)


def fate(table: planted.Confounded) -> str:
    """What the comparison says that the third dimension does."""
    segment, outcome, _ = table.frame
    found = dashboard.load(table.frame).compare({segment: table.frame[segment][0]})
    return str(found["flags"][found["dimension"] == outcome].iloc[0])


def _tables(make: Callable[[np.random.Generator], _Table]) -> Iterator[_Table]:
    return (make(np.random.default_rng(seed)) for seed in range(SEEDS))


def run(folder: Path) -> None:
    for make in (*planted.EMPTY, *planted.DRIVEN):
        verdicts = [verdict(table, drivers(table)) for table in _tables(make)]
        right = np.mean([each.right for each in verdicts])
        covered = [holds for each in verdicts for holds in each.covered]
        if make in planted.EMPTY:
            state(make.__name__, f"a group on {1 - right:.0%}")
        else:
            state(make.__name__, f"right on {right:.0%}; {np.mean(covered):.0%} of intervals cover")
    for confound in planted.CONFOUNDED:
        right = np.mean([fate(table) == table.fate for table in _tables(confound)])
        state(confound.__name__, f"right on {right:.0%}")
