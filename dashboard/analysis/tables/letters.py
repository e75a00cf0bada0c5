"""Which columns of a banner differ: the tests behind a table's letters and tints."""

from collections.abc import Iterator

import numpy as np

from dashboard.model.counts import Flags, Floats, Ints
from dashboard.model.sums import Sums
from dashboard.stats.inference import ALPHA, Contrast, Estimate, q_values


def higher_pairs(
    columns: Sums, is_small: Flags, first: Ints, second: Ints, shared: Sums | None, corrected: bool
) -> Iterator[tuple[int, int, int]]:
    """Yield each row, higher column and lower column that differ, in order.

    `columns` has a row for each answer. The pairs to test are `first` and `second`, and `shared`
    has the rows of the data that are in both of a pair.
    """
    a, b = Estimate(columns[:, first]), Estimate(columns[:, second])
    contrast = Contrast(a, b, Estimate(shared) if shared else None)
    signs = directions(contrast, is_small[:, first] | is_small[:, second], corrected)
    rows, pairs = np.nonzero(signs)
    first_is_higher = signs[rows, pairs] > 0
    higher = np.where(first_is_higher, first[pairs], second[pairs])
    lower = np.where(first_is_higher, second[pairs], first[pairs])
    yield from sorted(zip(rows.tolist(), higher.tolist(), lower.tolist(), strict=True))


def directions(contrast: Contrast, is_small: Flags, corrected: bool) -> Floats:
    """Give 1 where `a` is higher beyond chance, −1 where it is lower, and else 0.

    Small bases aren't tested. With `corrected`, the tests of each row are adjusted together.
    """
    p = np.where(is_small, np.nan, contrast.p)
    is_significant = (q_values(p) if corrected else p) <= ALPHA
    return np.where(is_significant, np.sign(contrast.difference), 0)
