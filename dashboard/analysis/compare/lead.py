"""The outcome in each segment, which a comparison leads with."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.compare.comparison import Comparison
from dashboard.analysis.outcome import Watched
from dashboard.analysis.results import Table
from dashboard.model.sums import Sums
from dashboard.query.records import Cell
from dashboard.stats.chance import critical_z
from dashboard.stats.estimates import Estimate, z_scores


@dataclass(frozen=True, eq=False)
class Lead:
    watched: Watched
    sums: Sums
    """By segment."""
    blank_rows: list[int]

    @property
    def each(self) -> Estimate:
        return Estimate(self.sums)

    @property
    def others(self) -> Estimate:
        return Estimate(self.sums.total() - self.sums)

    def most_unlike(self) -> tuple[int, bool]:
        """The segment that differs most surely from the others, and whether that is no chance."""
        z = np.abs(z_scores(self.sums, self.others.sums)).round(7)
        tests = len(z) if len(z) > 2 else 1
        return int(z.argmax()), bool(z.max() > critical_z(0.025 / tests))


def lead_of(found: Comparison) -> Lead | None:
    """None without an outcome, or if the segments are made of it."""
    outcome = found.query.view.outcome
    if outcome is None or outcome.column in found.defining:
        return None
    watched = Watched(found.query, outcome)
    sides = [Watched(side.query, outcome) for side in found.sides]
    parts = np.column_stack([side.overall.sums.terms for side in sides])
    return Lead(
        watched, watched.overall.sums.with_terms(parts), [side.blank_rows for side in sides]
    )


def lead_table(found: Comparison, lead: Lead) -> Table:
    figures = np.column_stack([lead.each.value, *lead.each.interval, lead.each.base]).tolist()
    rows: list[list[Cell]] = [
        [side.name, *(None if np.isnan(value) else value for value in own), blank]
        for side, own, blank in zip(found.sides, figures, lead.blank_rows, strict=True)
    ]
    header = ["Segment", lead.watched.heading, "95% from", "to", "Base", "Rows without it"]
    return Table(header, rows, (1, 2, 3) if lead.watched.rate else ())
