"""Weighted ribbon crossings, and the order of categories that has fewest.

`tables[i]` holds the shares of the ribbons between axes i and i + 1. An order lists an axis's
categories from the top.
"""

from collections.abc import Sequence
from functools import cache
from itertools import permutations

import numpy as np

from dashboard.model.counts import Floats, Ints, ratio

_ALL_ORDERS_UP_TO = 5
_SEARCHED_UP_TO = 24
_REVERSED_UP_TO = 12
_RESTARTS = 12
_SEARCHES = 4
_ROUNDS = 30
_SLACK = 1e-12


def crossings(table: Floats) -> float:
    """The sum, over pairs of ribbons that cross, of the product of their shares."""
    above = np.cumsum(table, axis=0) - table
    return float((table * (np.cumsum(above[:, ::-1], axis=1)[:, ::-1] - above)).sum())


def total_crossings(tables: Sequence[Floats], orders: Sequence[Ints]) -> float:
    return sum(crossings(t[orders[i]][:, orders[i + 1]]) for i, t in enumerate(tables))


def barycentre_sweep(
    tables: Sequence[Floats], orders: Sequence[Ints], movable: Sequence[int]
) -> list[Ints]:
    """From left to right, put each category at the mean place of its ribbons' other ends.

    The first `movable[i]` categories of axis i may move, and any others stay last.
    """
    swept = [orders[0]]
    for table, order, free in zip(tables, orders[1:], movable[1:], strict=True):
        rows = table[swept[-1]][:, :free]
        barycentres = ratio(np.arange(len(rows)) @ rows, rows.sum(axis=0))
        swept.append(np.concatenate([np.lexsort((-rows[0], barycentres)), order[free:]]))
    return swept


def fewest_crossings(tables: Sequence[Floats], movable: Sequence[int]) -> list[Ints]:
    """Orders that start from the sweep and are never worse than it, or than the given order.

    Each axis gets a pool of candidate orders, and dynamic programming picks the best chain
    through the pools. The pools are then refilled around that chain, until nothing improves.
    """
    given = [np.arange(size) for size in (len(tables[0]), *(t.shape[1] for t in tables))]
    swept = _sweeps(tables, given, movable)
    # The longest axes stay as the sweeps left them.
    free = [
        count if len(order) <= _SEARCHED_UP_TO else 0
        for order, count in zip(given, movable, strict=True)
    ]
    ranked = sorted(swept, key=lambda orders: total_crossings(tables, orders))
    # Different starts get different stretches of the chart right, and the last search joins them.
    optima = [_improved(tables, start, [], free) for start in ranked[:_SEARCHES]]
    best = min(optima, key=lambda orders: total_crossings(tables, orders))
    return _improved(tables, best, optima + swept, free)


def _sweeps(
    tables: Sequence[Floats], given: list[Ints], movable: Sequence[int]
) -> list[list[Ints]]:
    """The given orders, their sweep, and sweeps to and fro from a fixed series of random ones."""
    random = np.random.default_rng(0)
    backward = [table.T for table in tables[::-1]]
    starts = [given, barycentre_sweep(tables, given, movable)]
    for _ in range(_RESTARTS):
        orders = [
            np.concatenate([random.permutation(count), order[count:]])
            for order, count in zip(given, movable, strict=True)
        ]
        orders = barycentre_sweep(backward, orders[::-1], movable[::-1])[::-1]
        starts += [orders, barycentre_sweep(tables, orders, movable)]
    return starts


def _improved(
    tables: Sequence[Floats], best: list[Ints], others: list[list[Ints]], free: list[int]
) -> list[Ints]:
    for _ in range(_ROUNDS):
        pools = [_pool(best[i], [other[i] for other in others], n) for i, n in enumerate(free)]
        chain = _best_chain(tables, pools)
        if total_crossings(tables, chain) >= total_crossings(tables, best) - _SLACK:
            break
        best = chain
    return best


def _pool(order: Ints, others: list[Ints], free: int) -> Ints:
    """`order` first; then those one move from it, the `others`, and all of these upside down."""
    if free < 2:
        return order[None]
    heads = order[_moves(free)]
    if free > _ALL_ORDERS_UP_TO:
        heads = np.vstack([heads, *(other[:free] for other in others)])
        heads = np.vstack([heads, heads[:, ::-1]])
    return np.hstack([heads, np.tile(order[free:], (len(heads), 1))])


@cache
def _moves(count: int) -> Ints:
    """List all orders of a few items, or of more, those that move one or reverse a stretch."""
    if count <= _ALL_ORDERS_UP_TO:
        return np.array(list(permutations(range(count))))
    same = list(range(count))
    moves = {tuple(same): None}
    for i, j in permutations(same, 2):
        others = [index for index in same if index != i]
        moves[(*others[:j], i, *others[j:])] = None
        if i < j and count <= _REVERSED_UP_TO:
            moves[(*same[:i], *same[i : j + 1][::-1], *same[j + 1 :])] = None
    return np.array(list(moves))


def _best_chain(tables: Sequence[Floats], pools: Sequence[Ints]) -> list[Ints]:
    costs = np.zeros(len(pools[0]))
    choices = []
    for table, left, right in zip(tables, pools, pools[1:], strict=False):
        totals = costs[:, None] + _pool_costs(table, left, right)
        choices.append(totals.argmin(axis=0))
        costs = totals.min(axis=0)
    picks = [int(costs.argmin())]
    for choice in reversed(choices):
        picks.append(int(choice[picks[-1]]))
    return [pool[pick] for pool, pick in zip(pools, picks[::-1], strict=True)]


def _pool_costs(table: Floats, left: Ints, right: Ints) -> Floats:
    """The crossings of each pair of orders, less a constant.

    Two ribbons cross when their ends are in opposite order, so the cost is bilinear in the signs
    that say, for each pair of an axis's categories, which is above.
    """
    if len(left) == 1 and len(right) == 1:
        return np.zeros((1, 1))
    if len(right) == 1:
        return _pool_costs(table.T, right, left).T
    j, k = np.triu_indices(table.shape[1], 1)
    if len(left) == 1:
        rows = table[left[0]]
        before = (np.cumsum(rows, axis=0) - rows).T @ rows
        agreement = (before[j, k] - before[k, j])[None]
    else:
        upper, lower = (table[index] for index in np.triu_indices(len(table), 1))
        agreement = _signs(left) @ (upper[:, j] * lower[:, k] - upper[:, k] * lower[:, j])
    costs: Floats = -0.5 * agreement @ _signs(right).T
    return costs


def _signs(orders: Ints) -> Floats:
    positions = np.argsort(orders, axis=1)
    first, second = np.triu_indices(orders.shape[1], 1)
    return np.where(positions[:, first] < positions[:, second], 1.0, -1.0)
