"""The periods or stages that become columns, in order."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import get_args

from dashboard.ingest.cells import quoted
from dashboard.ingest.options import Pivot
from dashboard.ingest.staging import Stage, text_literal
from dashboard.model.dimensions.bins import plain_number
from dashboard.model.dimensions.period_labels import labelled_periods
from dashboard.model.dimensions.periods import MIN_GAPS, Period
from dashboard.model.dimensions.wave_order import is_opening, wave_order
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed
from dashboard.model.schema import Column
from dashboard.model.view import TrendUnit

MAX_STEPS = 400
_MAX_READABLE_DAYS = 60
_SAMPLE_ROWS = 200_000
_UNITS: tuple[TrendUnit, ...] = get_args(TrendUnit)


@dataclass(frozen=True)
class Steps:
    labels: list[str]
    groups: list[tuple[str, ...]]
    """What each is in, outermost first: its year and quarter, or its broader codes."""
    sql: str
    """A row's index among them."""
    timed: bool = True


def known(column: Column) -> str:
    """SQL that is true for a row that has a value in the column."""
    field = column.field
    return (
        f"{field} < {len(column.labels)}" if column.kind == "category" else f"{field} IS NOT NULL"
    )


def steps_of(stage: Stage, spread: Pivot, column: Column, ids: str, where: str) -> Steps:
    """Order the column's values. `ids` lists the identifier's fields; `where` needs both filled."""
    if spread.unit and column.kind != "date":
        raise UserError(f"{quoted(column.name)} holds no dates to cut into {spread.unit}s.")
    if column.kind == "date":
        return _of_dates(stage, column, spread.unit, where)
    field = column.field
    first_row = "min(rowid)"
    values = [
        value
        for (value,) in stage.fetch(
            f"SELECT {field} FROM long WHERE {where} GROUP BY 1 ORDER BY {first_row} "
            f"LIMIT {MAX_STEPS + 1}"
        )
    ]
    if len(values) > MAX_STEPS:
        raise UserError(
            f"{quoted(column.name)} has over {MAX_STEPS} values, and each would be a column. "
            "Choose a column of longer periods, or one of dates, which can be cut into those."
        )

    def label(value: object) -> str:
        if isinstance(value, float):
            return plain_number(value)
        return column.labels[value] if isinstance(value, int) else str(value)

    named = None if column.kind == "number" else wave_order(list(map(label, values)))
    numbered = sorted(value for value in values if any(map(str.isdigit, label(value))))
    mixed = 0 < len(numbered) < len(values)
    if named and not (column.ordinal and any(map(str.isdigit, "".join(named)))):
        values.sort(key=lambda value: named.index(label(value)))
    elif column.kind == "number" or column.parents or (column.ordinal and not mixed):
        values.sort()
    else:
        values = _as_passed(stage, field, values, ids, where)
        if column.ordinal:
            # "Baseline" and "Exit" stand around "3 months" and "6 months".
            start = values.index(numbered[0])
            words = [v for v in values if v not in numbered]
            opens = {v: is_opening(label(v)) for v in words}
            first = [
                v for v in words if (values.index(v) < start if opens[v] is None else opens[v])
            ]
            values = [*first, *numbered, *(v for v in words if v not in first)]
        order = listed([quoted(label(value)) for value in values], limit=6)
        stage.notes.append(f"{quoted(column.name)} is taken in the order of its rows: {order}.")
    labels = list(map(label, values))
    periods = labelled_periods(column.labels)
    groups = [
        _calendar(periods[step_label], 1) if periods else tuple(column.ancestors(step_label)[::-1])
        for step_label in labels
    ]
    cases = " ".join(f"WHEN {_sql_literal(value)} THEN {i}" for i, value in enumerate(values))
    return Steps(labels, groups, f"CASE {field} {cases} END", bool(periods) or not column.parents)


def _sql_literal(value: object) -> str:
    if isinstance(value, str):
        return text_literal(value)
    return f"{value:.17e}" if isinstance(value, float) else str(value)


def _as_passed(
    stage: Stage, field: str, values: list[object], ids: str, where: str
) -> list[object]:
    """Stages, in the order in which most pass through them."""
    ranks = dict(
        stage.fetch(
            f"""SELECT {field}, avg(row_index) FROM (
                    SELECT {field},
                        row_number() OVER (PARTITION BY {ids} ORDER BY rowid) AS row_index
                    FROM long WHERE {where} AND rowid < {_SAMPLE_ROWS}) GROUP BY 1"""
        )
    )
    return sorted(values, key=lambda value: round(ranks.get(value, MAX_STEPS), 1))


def _of_dates(stage: Stage, column: Column, unit: TrendUnit | None, where: str) -> Steps:
    day = f"{column.field}::DATE"
    days: list[date] = sorted(
        d for (d,) in stage.fetch(f"SELECT DISTINCT {day} FROM long WHERE {where}")
    )
    cut = {u: [Period.of(moment, u, column.year_start) for moment in days] for u in _UNITS}
    counts = {u: len(set(periods)) for u, periods in cut.items()}
    if unit is None:
        # Monthly figures go by their months, whichever day they are dated.
        gap = min(((b - a).days for a, b in pairwise(days)), default=0)
        least = {"day": 0, "week": 7, **MIN_GAPS}
        natural_unit = [u for u in _UNITS if counts[u] == len(days) and gap >= least[u]][-1]
        limit = _MAX_READABLE_DAYS if natural_unit == "day" else MAX_STEPS
        fitting = (u for u in _UNITS[_UNITS.index(natural_unit) :] if counts[u] <= limit)
        unit = next((u for u in fitting if u != "week" or u == natural_unit), "year")
        if unit != natural_unit:
            text = f"{quoted(column.name)} has {len(days):,} dates, so it is cut into {unit}s."
            stage.notes.append(text)
    if counts[unit] > MAX_STEPS:
        raise UserError(
            f"{quoted(column.name)} has {counts[unit]:,} {unit}s, and {MAX_STEPS} periods are "
            "the most. Choose a longer unit (--across-unit)."
        )
    step_of_period = {period: step for step, period in enumerate(dict.fromkeys(cut[unit]))}
    step_of_day = {
        moment.isoformat(): step_of_period[p] for moment, p in zip(days, cut[unit], strict=True)
    }
    groups = [_calendar(period, column.year_start) for period in step_of_period]
    return Steps(
        [p.key for p in step_of_period],
        groups,
        stage.lookup(f"{day}::VARCHAR", step_of_day, "SMALLINT"),
    )


def _calendar(period: Period, year_start: int) -> tuple[str, ...]:
    """A week is in the quarter of its Thursday."""
    day = period.first_day
    if period.unit == "week":
        day = (Period.of(day, "day") + 3).first_day
    above: tuple[TrendUnit, ...] = ("year", "quarter", "month")
    depth = {"year": 0, "quarter": 1, "day": 3}.get(period.unit, 2)
    return tuple(Period.of(day, unit, year_start).label for unit in above[:depth])
