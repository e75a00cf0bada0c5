"""The hash that a long table keeps beside a text that may say whose row it is.

Queries deal such a column's values into folds by their hash, which takes longer than the rest of
a scan. A table without it gives the same folds, more slowly.
"""

from dashboard.model.cluster_names import Likeness, likeness
from dashboard.model.schema import Column

FOLD_COUNT = 64
SAMPLING_PRIME = 1_000_003
"""A hash by this modulus is unrelated to the hash by the number of folds."""
SUFFIX = "_hash"
MIN_ROWS = 200_000


def hash_fields(column: Column, sql: str, rows: int) -> list[str]:
    """Give the further field to store, if any, for a column that is stored from `sql`."""
    if column.kind != "text" or rows < MIN_ROWS or likeness(column) in (None, Likeness.UNNAMED):
        return []
    # The remainders by either factor follow from this one.
    modulus = FOLD_COUNT * SAMPLING_PRIME
    return [f"CAST(hash({sql}) % {modulus}::UBIGINT AS INTEGER) AS {column.field}{SUFFIX}"]
