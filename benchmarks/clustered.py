"""What allowing for clusters costs: each gesture and tab beside itself without, and memory."""

import time
from pathlib import Path
from statistics import median

from benchmarks import gestures
from benchmarks.client import QUESTIONS, SLOW_PANELS, Client, ticks
from benchmarks.measure import compare, peak_megabytes, serve, state
from benchmarks.tables import WORDS, Table
from dashboard.model.view import (
    NO_CLUSTER,
    Condition,
    Distinct,
    Look,
    PerDistinct,
    Quantile,
    Rate,
    View,
    links,
)

_RATE = Rate(condition=Condition(dimension="q14", keys=("North",)))
_FILTERS = ("q6", "q13", "q20", "q5", "q12")
_SCREENS = {
    "Compare": ({"tab": "compare"}, QUESTIONS["segments"]),
    "Drivers": ({"tab": "compare", "question": "drivers"}, QUESTIONS["drivers"]),
    "What changed": ({"tab": "compare", "question": "change"}, QUESTIONS["change"]),
    "Tables": ({"tab": "tables"}, SLOW_PANELS["tables"]),
}


def _with_outcome(table: Table) -> View:
    """The labels then have intervals, and the heatmap tests."""
    return table.view().but(outcome=_RATE, look=Look(labels="outcome"), heatmap="clear")


def _gesture_times(table: Table, view: View) -> dict[str, tuple[float, float]]:
    with gestures.our_page(table, view) as page:
        return {
            "A merge": gestures.medians(gestures.merge_times(page)),
            "A new filter": gestures.medians(gestures.new_filter_times(page, _FILTERS)),
            "A new axis": gestures.medians(gestures.axis_times(page, gestures.CHARTS)),
        }


def _filter_time(
    address: str, view: View, panels: tuple[str, ...], names: tuple[str, ...]
) -> float:
    """The server's time for a new filter, and for the panels that follow it."""
    client, times = Client(address), []
    for name in names:
        client.open(links.encode(view))
        start = time.perf_counter()
        answer = client.edit(ticks(name, WORDS[0]), panels=panels)
        times.append(time.perf_counter() - start)
        if answer.problems:
            raise AssertionError(answer.problems)
    return median(times)


def run(folder: Path) -> None:
    table = Table(folder, 1_000_000, 30, "clustered")
    view = _with_outcome(table)
    ours, plain = (_gesture_times(table, view.but(cluster=name)) for name in (None, NO_CLUSTER))
    for work, (ribbons, charts) in ours.items():
        compare(f"{work} at {table}, to painted ribbons", ribbons, "no cluster", plain[work][0])
        compare("The same, to all three charts", charts, "no cluster", plain[work][1])
    for screen, (fields, panels) in _SCREENS.items():
        times = []
        for name in (None, NO_CLUSTER):
            with serve(table.settings.data_dir) as (address, _):
                times.append(
                    _filter_time(address, view.but(cluster=name, **fields), panels, _FILTERS)
                )
        compare(f"A new filter in {screen}, on the server", times[0], "no cluster", times[1])

    table = Table(folder, 3_000_000, 18, "clustered")
    view = _with_outcome(table)
    outcomes = (
        _RATE,
        Quantile(column="spend"),
        Distinct(column="Customer ID"),
        PerDistinct(column="spend", per="Customer ID"),
    )
    with serve(table.settings.data_dir, PARSETS_MEMORY_MB="512") as (address, pid):
        for outcome in outcomes:
            screens = [({}, (*SLOW_PANELS["explore"], "cluster")), *_SCREENS.values()]
            slowest = max(
                _filter_time(address, view.but(outcome=outcome, **fields), panels, ("q6",))
                for fields, panels in screens
            )
            figures = f"the slowest in {slowest:.1f} s; a peak of {peak_megabytes(pid):.0f} MB"
            state(f"Five screens of a {outcome.kind} at {table}, with 512 MB", figures)
