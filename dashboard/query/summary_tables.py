"""A short table that answers in a long one's place. Each of its rows stands for `row_count` rows.

The combinations are exact, and the sample gives estimates.
"""

import re
from dataclasses import dataclass

from dashboard.ingest.stored_hashes import SUFFIX

SAMPLE = "sample"
COMBINATIONS = "combinations"


@dataclass(frozen=True)
class SummaryTable:
    name: str
    rows: int
    lacking: frozenset[str]
    """The long table's fields that it doesn't have."""
    summed: frozenset[str]
    """The lacking fields of which it has `sum_…` and `squares_…`."""
    sampling_factor: float = 1
    """The rows that there are for each one that was looked at."""

    def covers(self, sql: str) -> bool:
        return self.lacking.isdisjoint(fields_in(sql))


def fields_in(sql: str) -> set[str]:
    """Whatever could be a column's field. A stored hash stands for its column."""
    return {name.removesuffix(SUFFIX) for name in re.findall(r"\b[a-z][0-9]\w*", sql)}
