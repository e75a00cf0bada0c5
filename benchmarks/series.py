"""How often the trend marks what is an event and nothing else, and the verdict reads right."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.clusters import SEEDS, opened
from benchmarks.histories import EVENT_DAY, History, Month, two_months
from benchmarks.measure import state
from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.change.trend import Trend, trend_of
from dashboard.analysis.compare.change.verdicts import verdict
from dashboard.model.view import Condition
from dashboard.query.query import Query

_SEEDS_PER_TABLE = 10
"""They share a table, and a filter picks each, since opening a table takes most of the time."""
_FLAT = History()
_GROWING = History(monthly_growth=0.02)
_YEARLY = History(lift_by_month={11: 1.3, 12: 1.8})
_WEEKLY = History(
    "2025-01-06", "2025-04-27", "day", 200, has_quiet_weekends=True, event_period=EVENT_DAY
)
_MONTHLY = {"flat_series": _FLAT, "steady_growth": _GROWING, "yearly_season": _YEARLY}
HISTORIES = {
    **_MONTHLY,
    "weekly_season": _WEEKLY,
    "partial_last_month": History(last_day="2025-12-11"),
    "wandering_level": History(wanders=True),
    "unripe_outcome": History("2024-01-01", daily_orders=30, late_rate=0.2, mean_delay=30),
    **{
        f"{name} × {event}": replace(history, event=event)
        for name, history in _MONTHLY.items()
        for event in (1.6, 0.7)
    },
    "weekly_season × 2": replace(_WEEKLY, event=2),
    "missing_peak": History(
        "2021-01-01",
        lift_by_month={12: 1.8},
        event_period="2025-12",
        event=1 / 1.8,
        lifts_rate=False,
    ),
    **{
        f"{name}, a step of 1.6": replace(history, event=1.6, event_lasts=True)
        for name, history in _MONTHLY.items()
    },
}
STORIES: dict[str, tuple[Month, Month, int, Callable[[str], bool]]] = {
    "two_months": (
        Month(0.3, 0.3, 0.1),
        Month(0.3, 0.3, 0.1),
        4000,
        lambda said: "That is within chance" in said,
    ),
    "offsetting_moves": (
        Month(0.3, 0.3, 0.1),
        Month(0.3, 0.44, 0.04),
        4000,
        lambda said: "in Channel offset each other: it rose in Online" in said,
    ),
    "masked_by_mix": (
        Month(0.5, 0.3, 0.1),
        Month(0.25, 0.35, 0.15),
        4000,
        lambda said: "Yet it rose in" in said and "of Channel" in said,
    ),
    "reversed_by_mix": (
        Month(0.7, 0.3, 0.1),
        Month(0.2, 0.35, 0.15),
        4000,
        lambda said: "Yet it rose in" in said and "The mix reverses" in said,
    ),
    "small_months": (
        Month(0.3, 0.15, 0.15),
        Month(0.3, 0.3, 0.3),
        40,
        lambda said: "beyond chance" in said or "too few rows" in said,
    ),
}
"""The two months, the rows in each, and whether a verdict is right."""


def queries(history: History, seeds: range) -> Iterator[Query]:
    frames = [history.counts(np.random.default_rng(s)).assign(Seed=f"s{s}") for s in seeds]
    with opened(pd.concat(frames), "Late=Yes") as query:
        query = query.but(
            measure={"kind": "frequency", "column": "Count"},
            change=query.view.change.but(unit=history.unit),
        )
        for seed in seeds:
            yield query.but(filters=[Condition(dimension="Seed", keys=(f"s{seed}",))])


def read(history: History, trend: Trend) -> dict[str, bool]:
    marked = {trend.steps[index].key for index in np.flatnonzero(trend.whole.unusual)}
    if history.event == 1:
        return {"a mark": bool(marked), "called late": trend.calendar.unripe.any()}
    if not history.event_lasts:
        return {"found": history.event_period in marked}
    shifts = trend.whole.expectation.shifts
    return {
        "one event": len(shifts) == 1 == len(marked),
        "in its month": marked == {history.event_period},
    }


def read_seeds(history: History, first_seed: int) -> list[dict[str, bool]]:
    results = []
    for query in queries(history, range(first_seed, first_seed + _SEEDS_PER_TABLE)):
        trends = {"rows": trend_of(query.but(outcome=None)), "rate": trend_of(query)}
        results.append(
            {
                f"{measure}, {what}": answer
                for measure, trend in trends.items()
                for what, answer in read(history, trend).items()
            }
        )
    return results


def reads_right(name: str, seed: int) -> bool:
    before, after, rows, is_right = STORIES[name]
    with opened(two_months(np.random.default_rng(seed), before, after, rows), "Late=Yes") as query:
        return is_right(verdict(explain(query.but(change=query.view.change.but(unit="month")))))


def run(folder: Path) -> None:
    with ProcessPoolExecutor() as pool:
        for name, history in HISTORIES.items():
            batches = pool.map(partial(read_seeds, history), range(0, SEEDS, _SEEDS_PER_TABLE))
            rates = pd.DataFrame([row for batch in batches for row in batch], dtype=float).mean()
            state(name, "; ".join(f"{what}: {rate:.1%}" for what, rate in rates.items()))
        for name in STORIES:
            answers = list(pool.map(partial(reads_right, name), range(SEEDS), chunksize=10))
            state(name, f"right on {np.mean(answers):.1%}")
