"""The drivers in words, and as the command and the exports give them."""

import math
from typing import Any

from dashboard.analysis.clusters import cluster_notes
from dashboard.analysis.compare.drivers.conditions import within_filters
from dashboard.analysis.compare.drivers.ranking import Ranked
from dashboard.analysis.compare.drivers.search import Driver, Drivers, by_row
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.measures.wording import size_name
from dashboard.model.dimensions.dimension import unique_label
from dashboard.model.phrases import amount, listed, rule_phrase
from dashboard.model.table import Cell, DisplayColumn, Table, rounded
from dashboard.model.view import Count, Key, Ratio, Sum
from dashboard.query.query import Query

_MAX_LABELS_IN_RULE = 12
_MAX_NAMED = 3


def nothing_found(drivers: Drivers) -> str | None:
    """Say that no group stands out, and how large a difference would have shown."""
    if drivers.highest or drivers.lowest:
        return None
    measurement = drivers.measurement
    others = " of the other dimensions" if drivers.set_apart else ""
    text = f"No group{others} stands out beyond what chance could give."
    if not drivers.ranked or isinstance(measurement.metric, Count):
        return text
    measurement = by_row(measurement)
    cases = amount(round(float(measurement.estimate.effective_n)))
    if measurement.query.clusters or isinstance(measurement.metric, Ratio):
        cases = f"rows that tell as much as {cases} independent"
    if measurement.is_rate and drivers.detectable >= 1:
        return f"{text} {cases.capitalize()} cases are too few to show even a large difference."
    return (
        f"{text} With {cases} cases, a difference of about {measurement.gap(drivers.detectable)} "
        "between two halves would most likely have shown. In a smaller group it would have to be "
        "larger."
    )


def strongest(drivers: Drivers) -> str | None:
    """Name the dimensions that have the strongest links with the outcome."""
    title = drivers.measurement.query.schema.title
    names = [title(link.name) for link in drivers.linked if link.strength and not link.source]
    return f"It goes most with {listed(names[:_MAX_NAMED])}." if names else None


def set_apart_sentence(name: str, reason: str) -> str:
    return f"“{name}” is set apart: it {reason}."


def limits(drivers: Drivers) -> list[str]:
    """Say what was not examined."""
    notes = []
    if drivers.searched < len(drivers.ranked):
        among = f"{drivers.searched} most promising of the {len(drivers.ranked)} dimensions"
        notes.append(f"Groups were sought in the {among}, with allowance for that choice.")
    if skipped := drivers.measurement.query.schema.unrelated:
        notes.append(f"Identifiers and free text are left out: {listed(skipped, limit=3)}.")
    return notes


def warnings(drivers: Drivers) -> list[str]:
    """Say what the figures are of, and what to beware of."""
    measurement, notes = drivers.measurement, []
    if isinstance(measurement.metric, Sum):
        notes.append("A group is high or low by what one of its rows adds, and not by its size.")
    elif isinstance(measurement.metric, Count):
        notes.append("A category is high or low if it has more or fewer rows than an even share.")
    return [*notes, *measurement.notes, *drivers.cautions]


def all_notes(drivers: Drivers) -> list[str]:
    notes = warnings(drivers)
    notes += [set_apart_sentence(name, reason) for name, reason in drivers.set_apart.items()]
    if left_out := drivers.measurement.query.view.left_out:
        notes.append(f"Left out by choice: {listed(left_out, limit=_MAX_LABELS_IN_RULE)}.")
    return [*notes, *filter(None, [nothing_found(drivers)]), *limits(drivers)]


def reading(drivers: Drivers, ranked: Ranked) -> str:
    """A few words on how a dimension's two strengths differ, to stand beside them."""
    title = drivers.measurement.query.schema.title
    if ranked.source:
        return f"mostly stands in for {title(ranked.source)}"
    if not ranked.strength:
        return "shows only together with others" if ranked.own_strength else "no link beyond chance"
    if ranked.own_strength:
        return ""
    proxies = [title(other.name) for other in drivers.ranked if other.source == ranked.name]
    if proxies:
        return f"can't be told from {listed(proxies, limit=2)}"
    return "adds nothing to the others"


def added_text(drivers: Drivers, size: float, added_size: float, added_value: float) -> str:
    """Write which of a group's rows are in no group above it."""
    if math.isclose(added_size, size, rel_tol=1e-5):
        return "all"
    return f"{amount(added_size)}, at {drivers.measurement.text(added_value)}"


def phrase(driver: Driver, query: Query) -> str:
    return rule_phrase(driver.rule, query.view, query.schema, _MAX_LABELS_IN_RULE)


def description(drivers: Drivers) -> dict[str, Any]:
    """What `parsets drivers` prints."""
    measurement = drivers.measurement
    return {
        "rows": measurement.rows,
        "value": rounded(measurement.overall.value),
        "notes": [*cluster_notes(measurement.query), *all_notes(drivers)],
        "set_apart": list(drivers.set_apart),
        "dimensions": [
            {
                "name": ranked.name,
                "strength": rounded(ranked.strength),
                "own_strength": rounded(ranked.own_strength),
            }
            for ranked in drivers.ranked
        ],
        "highest": [_group(driver, measurement.query) for driver in drivers.highest],
        "lowest": [_group(driver, measurement.query) for driver in drivers.lowest],
    }


def groups_table(drivers: Drivers) -> Table:
    measurement, overall = drivers.measurement, drivers.measurement.estimate
    rows: list[list[Cell]] = []
    for title, groups in (("Highest", drivers.highest), ("Lowest", drivers.lowest)):
        for driver in groups:
            estimate, added = driver.estimate, driver.added
            size, added_size = estimate.sums.cases, added.sums.cases
            figures = size, estimate.value, *estimate.interval, added_size, added.value
            rows.append([title, phrase(driver, measurement.query), *map(float, figures)])
    rows.append(
        ["All", "", *map(float, (overall.sums.cases, overall.value, *overall.interval)), None, None]
    )
    value = unique_label(measurement.heading, ["List", "Group", "Size", "95% from", "to"])
    header = ["List", "Group", "Size", value, "95% from", "to", "New in this list", "Their value"]

    def write_added(size: float, added_size: float, added_value: float) -> str:
        return "" if math.isnan(added_size) else added_text(drivers, size, added_size, added_value)

    display = [
        DisplayColumn("List", ("List",)),
        DisplayColumn("Group", ("Group",)),
        DisplayColumn(value, (value,), measurement.text),
        DisplayColumn("95% range", ("95% from", "to"), measurement.range_text),
        DisplayColumn(size_heading(measurement), ("Size",), amount),
        DisplayColumn("New in this list", ("Size", "New in this list", "Their value"), write_added),
    ]
    shares = (3, 4, 5, 7) if measurement.format.is_fraction else ()
    return Table(header, rows, shares, display=display)


def first_groups_tables(drivers: Drivers, limit: int) -> dict[str, Table]:
    """Give a short table of the highest groups, and one of the lowest."""
    whole = groups_table(drivers)
    _list, _group, value, interval, size, _added = whole.display
    tables = {}
    for title in ("Highest", "Lowest"):
        if rows := [row for row in whole.rows if row[0] == title][:limit]:
            display = [DisplayColumn(title, ("Group",)), value, interval, size]
            tables[title] = Table(whole.header, rows, whole.shares, display=display)
    return tables


def size_heading(measurement: Measurement) -> str:
    name = size_name(measurement.weighted.view)
    return name[0].upper() + name[1:]


def dimensions_table(drivers: Drivers, ranking: list[Ranked]) -> Table:
    rows: list[list[Cell]] = [
        [ranked.name, ranked.strength, ranked.own_strength, reading(drivers, ranked)]
        for ranked in ranking
    ]
    display = [
        DisplayColumn("Dimension", ("Dimension",), drivers.measurement.query.schema.title),
        DisplayColumn("Strength", ("Strength",), "{:.2f}".format),
        DisplayColumn("Its own", ("Its own",), "{:.2f}".format),
        DisplayColumn("Note", ("Note",)),
    ]
    return Table(["Dimension", "Strength", "Its own", "Note"], rows, display=display)


def _group(driver: Driver, query: Query) -> dict[str, Any]:
    low, high = driver.estimate.interval
    where = (
        f"{name}={_typed(query, name, key)}"
        for name, keys in driver.keys.items()
        for key in within_filters(keys, query.schema.column(name), query.view)
    )
    size = rounded(driver.estimate.sums.cases)
    return {
        "where": list(dict.fromkeys(where)),
        "text": phrase(driver, query),
        "size": int(size) if size.is_integer() else size,
        "value": rounded(driver.estimate.value),
        "low": rounded(low),
        "high": rounded(high),
    }


def _typed(query: Query, name: str, key: Key) -> str:
    """Write a category as `--where` takes it."""
    category = query.dimension(name).by_key.get(key)
    if category and (key is None or query.schema.column(name).kind == "category"):
        return category.label
    return key or ""
