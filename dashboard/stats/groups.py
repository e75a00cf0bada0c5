"""Parts an array's entries into groups, with one sort for all of them."""

import numpy as np

from dashboard.model.counts import Ints


def indices_by_group(groups: Ints, count: int) -> list[Ints]:
    """For each group below `count`, the indices at which `groups` has it, ascending."""
    order = np.argsort(groups, kind="stable")
    ends = np.cumsum(np.bincount(groups, minlength=count))
    return np.split(order, ends)[:count]
