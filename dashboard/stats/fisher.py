"""Fisher's exact test of two rates with Lancaster's (1961) mid-p, for many tables at once."""

import numpy as np

from dashboard.model.counts import Floats, distinct_rows

_TAIL_LENGTH = 50
"""Where under ten events are expected, counts this far past the one seen add nothing."""
_MAX_EVENTS = 250
"""The chance of so many is under 1e-200, and that of more would underflow."""
_TIE = 1e-7
"""Two chances that differ by less than this share are equal."""
_BATCH_TABLES = 5000


def fisher_mid_p(rate_a: Floats, n_a: Floats, rate_b: Floats, n_b: Floats) -> Floats:
    """Give two-sided p-values, for tables in which some cell expects under ten cases.

    Effective sizes are rounded to whole cases. Each table is turned so that the counts are of the
    rarer outcome in the smaller group, which keeps the hypergeometric distribution short.
    """
    sizes = np.rint([n_a, n_b])
    events = np.rint([rate_a, rate_b] * sizes)
    events = np.where(2 * events.sum(axis=0) > sizes.sum(axis=0), sizes - events, events)
    seen = np.where(sizes[0] <= sizes[1], events[0], events[1])
    tables = np.column_stack([seen, events.sum(axis=0), sizes.min(axis=0), sizes.max(axis=0)])
    first, index_among_distinct = distinct_rows(tables.astype(np.int64))
    distinct = tables[first]
    batches = np.split(distinct, range(_BATCH_TABLES, len(distinct), _BATCH_TABLES))
    return np.concatenate([_mid_p(*batch.T[:, :, None]) for batch in batches])[index_among_distinct]


def _mid_p(seen: Floats, events: Floats, small_n: Floats, large_n: Floats) -> Floats:
    """Add the chances of all less likely counts, and half of those of equally likely ones.

    Each argument is a column, with a row for each table.
    """
    seen = np.minimum(seen, _MAX_EVENTS)
    highest = min(seen.max() + _TAIL_LENGTH, np.minimum(events, small_n).max())
    k = np.arange(highest)
    # The hypergeometric recurrence P(k + 1) / P(k). It reaches 0 past the last possible count.
    steps = (small_n - k) * (events - k) / ((k + 1) * (large_n - events + k + 1))
    chances = np.cumprod(np.hstack([np.ones_like(seen), steps]), axis=1)
    chance_seen = np.take_along_axis(chances, seen.astype(np.int64), axis=1)
    less_likely = np.where(chances < chance_seen * (1 - _TIE), chances, 0).sum(axis=1)
    no_more_likely = np.where(chances <= chance_seen * (1 + _TIE), chances, 0).sum(axis=1)
    p: Floats = (less_likely + no_more_likely) / 2 / chances.sum(axis=1)
    return p
