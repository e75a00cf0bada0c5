"""A comparison's results in sentences, and as a table."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.compare.comparison import Comparison, Contrast, Paradox
from dashboard.analysis.results import Table
from dashboard.model.counts import Floats
from dashboard.model.phrases import named_like_outcome, points, round_share
from dashboard.model.view import Rule
from dashboard.query.records import Cell
from dashboard.stats.association import ratio

_MOST_FINDINGS = 5
_LEAST_DIFFERENCE = 0.02


@dataclass(frozen=True, eq=False)
class Breakdown:
    """The two shares overall, and within each category of the third dimension."""

    title: str
    labels: list[str]
    names: tuple[str, str]
    shares: tuple[Floats, Floats]
    sizes: tuple[Floats, Floats]


@dataclass(frozen=True)
class Finding:
    sentence: str
    axes: list[str]
    dimension: str
    selection: Rule
    warning: str = ""
    breakdown: Breakdown | None = None


def findings(found: Comparison) -> list[Finding]:
    """The largest sure difference of an outcome, and of each of the strongest dimensions."""
    listed, dimensions = [], found.pairs.dimensions
    usable = [i for i in found.ranking if not found.restating[i]]
    outcome = next((i for i in usable if named_like_outcome(dimensions[i].name)), None)
    for dimension in sorted(usable, key=lambda i: i != outcome):
        options = [
            (
                found.pairs.category(c)[1].role != "missing",
                round(abs(contrast.difference[c]), 9),
                contrast.difference[c] > 0,
                -place,
                int(c),
            )
            for place, contrast in enumerate(found.contrasts)
            for c in found.categories(dimension)
            if (contrast.significant[c] or not found.tested)
            and abs(contrast.difference[c]) >= _LEAST_DIFFERENCE
        ]
        if options:
            *_, place, category = max(options)
            listed.append(_finding(found, -place, category))
        if len(listed) == _MOST_FINDINGS:
            break
    return listed


def _finding(found: Comparison, place: int, number: int) -> Finding:
    contrast, (name, category) = found.contrasts[place], found.pairs.category(number)
    a, b = (f"{round_share(s.shares.values[number])} of {s.name}" for s in (contrast.a, contrast.b))
    small = " (few cases)" if contrast.small_base[number] else ""
    # A survey's checkbox holds the end of its own name, or nothing.
    ticked = len(category.label) > 3 and name.endswith(f" - {category.label}")
    sentence = f"{name} is {'ticked' if ticked else category.label} for {a}, against {b}{small}."
    rule = found.sides[place].rule or ()
    axes = [*dict.fromkeys(c.dimension for side in found.sides for c in side.rule or ()), name]
    paradox = contrast.paradoxes.get(number)
    if paradox is None:
        return Finding(sentence, axes, name, rule)
    third = found.pairs.dimensions[paradox.third].name
    fate = "reverses" if paradox.reverses else "mostly vanishes"
    warning = (
        f"This {fate} within {third}: comparing like with like, the difference is "
        f"{points(paradox.adjusted)}, not {points(contrast.difference[number])}."
    )
    if len(third + name) <= 80:
        warning += f" The groups differ in {third}, which goes with {name} too."
    breakdown = _breakdown(found, contrast, number, paradox)
    return Finding(sentence, [*axes[:-1], third, name], name, rule, warning, breakdown)


def _breakdown(found: Comparison, contrast: Contrast, number: int, paradox: Paradox) -> Breakdown:
    strata, (name, category) = found.categories(paradox.third), found.pairs.category(number)
    third = found.pairs.dimensions[paradox.third].name
    shares, sizes = [], []
    for sample in (contrast.a, contrast.b):
        own = sample.strata(np.array([number]))
        within = np.where(own.sizes > 0, ratio(own.hits[0], own.sizes), np.nan)
        shares.append(np.append(sample.shares.values[number], within[strata]))
        sizes.append(np.append(sample.total, sample.sizes[strata]))
    labels = ["All", *(f"{third}: {found.pairs.category(c)[1].label}" for c in strata)]
    names = contrast.a.name, contrast.b.name
    return Breakdown(
        f"{name}: {category.label}", labels, names, (shares[0], shares[1]), (sizes[0], sizes[1])
    )


def comparison_table(found: Comparison) -> Table:
    header = [
        *("dimension", "category", "share_a", "share_b", "difference", "low", "high", "q_value"),
        *(
            "reversed_by",
            "adjusted_difference",
            "lift",
            "strength",
            "flags",
            "segment_a",
            "segment_b",
        ),
    ]
    return Table(
        header, [row for c in found.contrasts for row in _rows(found, c)], (2, 3, 4, 5, 6, 9)
    )


def _rows(found: Comparison, contrast: Contrast) -> Iterator[list[Cell]]:
    a, b = contrast.a, contrast.b
    columns = (
        a.shares.values,
        b.shares.values,
        contrast.difference,
        *contrast.interval,
        contrast.q,
    )
    for dimension in found.ranking:
        for number in found.categories(dimension):
            name, category = found.pairs.category(number)
            paradox = contrast.paradoxes.get(int(number))
            flags = {
                "small base": contrast.small_base[number],
                "restates the segments": found.restating[dimension],
            }
            yield [
                name,
                category.label,
                *(_cell(column[number]) for column in columns),
                found.pairs.dimensions[paradox.third].name if paradox else None,
                _cell(paradox.adjusted) if paradox else None,
                _cell(contrast.lift[number]),
                _cell(found.strengths[dimension]),
                "; ".join(flag for flag, raised in flags.items() if raised),
                a.name,
                b.name,
            ]


def _cell(value: float) -> float | None:
    return None if np.isnan(value) else float(f"{value:.10g}")
