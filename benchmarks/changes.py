"""How often What changed is right, on tables whose truth is known, and how long it takes."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

import dashboard
from benchmarks import tables
from benchmarks.analyses import uncached
from benchmarks.findings import SEEDS
from benchmarks.measure import compare, seconds, state
from benchmarks.planted import drawn, items
from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.change.pairs import pair_of
from dashboard.analysis.compare.change.trend import trend_of
from dashboard.analysis.relations import informative, relations
from dashboard.model.view import Change, Condition

Maker = Callable[[Generator], pd.DataFrame]


def _months(random: Generator, rows: int, count: int = 24) -> pd.DataFrame:
    days = pd.date_range("2023-01-01", pd.Timestamp("2023-01-01") + pd.DateOffset(months=count))
    return pd.DataFrame({"Day": random.choice(days[:-1], rows)})


def steady_rate(random: Generator) -> pd.DataFrame:
    return _months(random, 12_000).assign(Quit=drawn(random, np.full(12_000, 0.2)))


def wobbling_rate(random: Generator) -> pd.DataFrame:
    """Each month has a rate of its own, far more so than chance allows."""
    frame = _months(random, 60_000)
    month = frame["Day"].dt.year % 2 * 12 + frame["Day"].dt.month - 1
    return frame.assign(Quit=drawn(random, random.normal(0.3, 0.03, 24)[month]))


def rare_rate(random: Generator) -> pd.DataFrame:
    return _months(random, 1_200).assign(Quit=drawn(random, np.full(1_200, 0.02)))


def skewed_average(random: Generator) -> pd.DataFrame:
    return _months(random, 1_200).assign(Spend=random.lognormal(4, 1.2, 1_200).round(2))


def number_of_rows(random: Generator) -> pd.DataFrame:
    return _months(random, 60_000)


def two_months(random: Generator, rows: int = 8_000) -> tuple[pd.DataFrame, np.ndarray]:
    frame = _months(random, rows, 2).join(items(random, rows, 20, 4))
    return frame, (frame["Day"].dt.month == 2).to_numpy()


def no_change(random: Generator) -> pd.DataFrame:
    frame, _ = two_months(random)
    return frame.assign(Quit=drawn(random, np.where(frame["Item 3"] == "A", 0.4, 0.15)))


def all_alike(random: Generator) -> pd.DataFrame:
    frame, later = two_months(random)
    return frame.assign(
        Quit=drawn(random, np.where(frame["Item 3"] == "A", 0.4, 0.15) + 0.07 * later)
    )


def all_in_proportion(random: Generator) -> pd.DataFrame:
    frame, later = two_months(random)
    usual = np.where(frame["Item 3"] == "A", 300, 40) * (1 + 0.2 * later)
    return frame.assign(Spend=(usual * random.lognormal(0, 0.5, len(frame))).round(2))


def one_shift(random: Generator) -> pd.DataFrame:
    frame, later = two_months(random)
    return frame.assign(Quit=drawn(random, 0.2 + 0.13 * (later & (frame["Item 7"] == "B"))))


def shift_in_amounts(random: Generator) -> pd.DataFrame:
    frame, later = two_months(random)
    usual = 50 * (1 + 0.5 * (later & (frame["Item 7"] == "B")))
    return frame.assign(Spend=(usual * random.lognormal(0, 0.9, len(frame))).round(2))


def pure_mix(random: Generator) -> pd.DataFrame:
    frame, later = two_months(random)
    frame.loc[later & (random.random(len(frame)) < 0.3), "Item 7"] = "B"
    return frame.assign(Quit=drawn(random, np.where(frame["Item 7"] == "B", 0.4, 0.1)))


def mix_in_one_region(random: Generator) -> pd.DataFrame:
    """The category that grows lies within one of another dimension, whose rate then leaps."""
    frame, later = two_months(random)
    grown = (frame["Item 2"] == "A") & (random.random(len(frame)) < 0.1 + 0.6 * later)
    frame["Item 7"] = np.where(grown, "B", "A")
    return frame.assign(Quit=drawn(random, np.where(grown, 0.5, 0.1)))


STEADY = (steady_rate, wobbling_rate, rare_rate, skewed_average, number_of_rows)
STORIES: dict[Maker, str] = {
    no_change: "",
    all_alike: "about alike",
    all_in_proportion: "about alike",
    one_shift: "from Item 7: B",
    shift_in_amounts: "from Item 7: B",
    pure_mix: "from the mix of Item 7",
    mix_in_one_region: "from the mix of Item 7",
}
"""Words of the right verdict. Without any, it blames nobody."""


def outcome_in(frame: pd.DataFrame) -> str | None:
    return "Spend" if "Spend" in frame else "Quit=Yes" if "Quit" in frame else None


def is_marked(frame: pd.DataFrame) -> bool:
    return bool(dashboard.load(frame).trend("Day", outcome_in(frame), "month")["unusual"].any())


def is_right(make: Maker, seed: int) -> bool:
    frame, words = make(np.random.default_rng(seed)), STORIES[make]
    found = dashboard.load(frame).change("Day=2023-01", "Day=2023-02", outcome_in(frame))
    said = found.attrs["notes"][0]
    if "Item 7" not in words:
        return words in said and "Item" not in said
    # The whole may stay within chance, and then the sentence blames nobody.
    return found["dimension"][0] == "Item 7" and (words in said or "within chance" in said)


def run(folder: Path) -> None:
    for steady in STEADY:
        marked = np.mean([is_marked(steady(np.random.default_rng(seed))) for seed in range(SEEDS)])
        state(steady.__name__, f"a marked period on {marked:.0%}")
    for make in STORIES:
        state(make.__name__, f"right on {np.mean([is_right(make, s) for s in range(SEEDS)]):.0%}")
    with uncached(tables.dated(folder / "dated.parquet", 1_000_000, 30)) as query:
        matrix = seconds(
            lambda: relations(query, informative(query)).measures.mutual_information, 7
        )
        query = query.but(outcome=Condition(dimension="q0", keys=("North",)))
        compare("A trend at 1M × 30", seconds(lambda: trend_of(query), 7), "its matrix", matrix)
        for unit in ("month", "year"):
            own = query.but(change=Change(unit=unit))
            pair = pair_of(own)
            time = seconds(lambda own=own, pair=pair: explain(own, pair), 7)
            compare(
                f"Explaining one {unit} of two years against another", time, "its matrix", matrix
            )
