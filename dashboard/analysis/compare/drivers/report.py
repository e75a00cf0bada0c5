"""The drivers in words, and as the command and the exports give them."""

from typing import Any

from dashboard.analysis.compare.drivers.conditions import within_filters
from dashboard.analysis.compare.drivers.search import Driver, Drivers
from dashboard.analysis.results import Table
from dashboard.model.phrases import amount, listed, rule_phrase
from dashboard.model.view import Key
from dashboard.query.query import Query
from dashboard.query.records import Cell


def nothing_found(found: Drivers) -> str | None:
    if found.highest or found.lowest:
        return None
    measurement = found.measurement
    others = " of the other dimensions" * bool(found.set_apart)
    text = f"No group{others} stands out beyond what chance could give."
    if not found.ranked:
        return text
    effective_n, gap = (
        amount(round(float(measurement.overall.effective_n))),
        measurement.gap(found.detectable),
    )
    if measurement.is_rate and found.detectable >= 1:
        return f"{text} {effective_n} cases are too few to show even a large difference."
    return (
        f"{text} With {effective_n} cases, a difference of about {gap} between two halves would "
        "most likely have shown. In a smaller group it would have to be larger."
    )


def apart(name: str, reason: str) -> str:
    return f"“{name}” is set apart: it {reason}."


def limits(found: Drivers) -> list[str]:
    """What was not examined."""
    query, notes = found.measurement.query, []
    if found.searched < len(found.ranked):
        among = f"{found.searched} most promising of the {len(found.ranked)} dimensions"
        notes.append(f"Groups were sought in the {among}, with allowance for that choice.")
    if skipped := query.schema.unrelated:
        notes.append(f"Identifiers and free text are left out: {listed(skipped, limit=3)}.")
    return notes


def description(found: Drivers) -> dict[str, Any]:
    """What `parsets drivers` prints."""
    measurement = found.measurement
    notes = [
        *measurement.notes,
        *found.cautions,
        *(apart(*each) for each in found.set_apart.items()),
    ]
    if left_out := measurement.query.view.left_out:
        notes.append(f"Left out by choice: {listed(left_out, limit=12)}.")
    notes += [*filter(None, [nothing_found(found)]), *limits(found)]
    return {
        "rows": measurement.rows,
        "value": _tidy(measurement.overall.value),
        "notes": notes,
        "set_apart": list(found.set_apart),
        "dimensions": [
            {"name": r.name, "strength": _tidy(r.strength), "own_strength": _tidy(r.own_strength)}
            for r in found.ranked
        ],
        "highest": [_group(driver, measurement.query) for driver in found.highest],
        "lowest": [_group(driver, measurement.query) for driver in found.lowest],
    }


def tables(found: Drivers) -> dict[str, Table]:
    told, measurement = description(found), found.measurement
    groups: list[list[Cell]] = [
        [side.title(), *(group[key] for key in ("text", "size", "value", "low", "high"))]
        for side in ("highest", "lowest")
        for group in told[side]
    ]
    groups.append(
        [
            "All",
            "",
            *(
                _tidy(f)
                for f in (
                    measurement.overall.base,
                    measurement.overall.value,
                    *measurement.overall.interval,
                )
            ),
        ]
    )
    header = ["List", "Group", "Size", measurement.heading, "95% from", "to"]
    ranked = [list(each.values()) for each in told["dimensions"]]
    return {
        "Groups": Table(header, groups, (3, 4, 5) if measurement.is_rate else ()),
        "Dimensions": Table(["Dimension", "Strength", "Its own"], ranked),
        "Notes": Table(["Note"], [[note] for note in told["notes"]]),
    }


def _group(driver: Driver, query: Query) -> dict[str, Any]:
    low, high = driver.estimate.interval
    where = (
        f"{name}={_typed(query, name, key)}"
        for name, keys in driver.keys.items()
        for key in within_filters(keys, query.schema.column(name), query.view)
    )
    size = _tidy(driver.estimate.base)
    return {
        "where": list(dict.fromkeys(where)),
        "text": rule_phrase(driver.rule, query.view, query.schema, 12),
        "size": int(size) if size.is_integer() else size,
        "value": _tidy(driver.estimate.value),
        "low": _tidy(low),
        "high": _tidy(high),
    }


def _typed(query: Query, name: str, key: Key) -> str:
    """As `--where` takes it."""
    category = query.dimension(name).by_key.get(key)
    if category and (key is None or query.schema.column(name).kind == "category"):
        return category.label
    return key or ""


def _tidy(value: Any) -> float:
    return float(f"{float(value):.10g}")
