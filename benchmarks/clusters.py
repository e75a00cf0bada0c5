"""How often the product finds something in tables of repeat customers where there is nothing."""

import os
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks import customers
from benchmarks.customers import Case
from benchmarks.measure import state
from dashboard.analysis import asking
from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.drivers.search import view_drivers
from dashboard.analysis.compare.findings import findings
from dashboard.analysis.compare.lead import lead_of
from dashboard.analysis.compare.segments import split_by
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.relations import relations
from dashboard.analysis.typed_names import written_outcome
from dashboard.analysis.workspace import Workspace
from dashboard.ingest.formats.typed_files import stage_frame
from dashboard.ingest.job import Job
from dashboard.ingest.options import Options
from dashboard.ingest.table import run_job
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset

SEEDS = int(os.environ.get("BENCH_SEEDS", 400))
_SPLITS = ("Plan", "Channel", "Region")
"""The seeds take turns to compare two, three and four segments."""
_UNRELATED = ("Region", "Plan", "Industry", "Channel", "Size", "Ordered", "Returned", "Revenue")


@contextmanager
def opened(frame: pd.DataFrame, outcome: str) -> Iterator[Query]:
    """The table as the page opens it, with its outcome and no other option."""
    with tempfile.TemporaryDirectory() as folder:
        settings, table = Settings(Path(folder)), Path(folder) / "table.duckdb"
        run_job(Job(), table, Options(), settings, reader=partial(stage_frame, frame))
        query = Workspace(settings).query(Dataset("", "", "file", table), View.new("", None))
        yield query.but(outcome=written_outcome(query, outcome))


def false_alarms(make: Callable[[Generator], Case], seed: int) -> dict[str, float]:
    case, split = make(np.random.default_rng(seed)), _SPLITS[seed % len(_SPLITS)]
    with opened(case.frame, case.outcome) as query:
        comparison = compare(query.but(segments=split_by(query, split)))
        lead = lead_of(comparison)
        low, high = lead.by_segment.interval
        found = view_drivers(query)
        links = relations(query, [name for name in _UNRELATED if name in case.frame]).links
        return {
            "the outcome differs": lead.is_sure.any(),
            "any finding": bool(findings(comparison)),
            "any driver": bool(found.highest or found.lowest or found.linked),
            "any link": np.triu(links.strengths, 1).any(),
            "the last month changed": explain(query).beyond_chance,
            "intervals cover": np.mean((low <= case.truth) & (case.truth <= high)),
            "the median is offered": bool(Measurement.of_view(query).offers),
        }


def finds_discount(seed: int) -> dict[str, float]:
    case = customers.order_lines(np.random.default_rng(seed), discount=0.03)
    with opened(case.frame, case.outcome) as query:
        table = asking.measure(query, query.view.outcome, "Channel", "Direct").table
        q_values = {row[0]: row[-1] for row in table.rows}
        channels = split_by(query, "Channel")
        partner = next(s for s in channels if s.rule[0].keys == ("Partner",))
        among_three = lead_of(compare(query.but(segments=channels)))
        lowest = [driver.keys for driver in view_drivers(query).lowest]
        return {
            "Partner against the rest": lead_of(compare(query.but(segments=[partner]))).is_sure[0],
            "among the three channels": among_three.is_sure[channels.index(partner)],
            "against Direct alone": q_values["Partner"] <= 0.05,
            "as a driver": any(keys.get("Channel") == ("Partner",) for keys in lowest),
        }


def run(folder: Path) -> None:
    trials = {make.__name__: partial(false_alarms, make) for make in customers.CLUSTERED}
    trials["order_lines, with a discount of 3 points"] = finds_discount
    trials |= {make.__name__: partial(false_alarms, make) for make in customers.HEAVY_TAILED}
    with ProcessPoolExecutor() as pool:
        for name, trial in trials.items():
            rates = pd.DataFrame(pool.map(trial, range(SEEDS), chunksize=10), dtype=float).mean()
            state(name, "; ".join(f"{what}: {rate:.1%}" for what, rate in rates.items()))
