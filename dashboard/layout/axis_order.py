"""The order of axes that makes the sum of a weight between neighbours greatest."""

from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Floats, Ints

EXACT_UP_TO = 30
_WORK = 25_000_000
"""The search's budget, in moves examined: about a second. A clock would make results vary."""
_MAX_WORK_OF_TWO_OPT = 4 * _WORK
_WORK_PER_STEP = 2500
"""What a step of 2-opt is charged beside the moves that it examines."""
_SLACK = 1e-9
_OBJECTIVE_SCALE = 1e4
"""The solver stops at an absolute gap of 1e-6."""


@dataclass(frozen=True)
class AxisOrder:
    order: list[int]
    exact: bool


def path_sum(weights: Floats, order: list[int] | Ints) -> float:
    return float(weights[order[:-1], order[1:]].sum())


def best_axis_order(weights: Floats, pin_first: bool) -> AxisOrder:
    """Order the axes by their symmetric `weights`. The given order stays if none is better."""
    count = len(weights)
    given = list(range(count))
    if count <= 2:
        return AxisOrder(given, True)
    # An extra stop closes the path into a tour. A bonus for reaching axis 0 from it pins that.
    spread = np.ptp(weights[np.triu_indices(count, 1)]) or 1
    tour_weights = np.pad((weights - weights.min()) / spread, (0, 1))
    if pin_first:
        tour_weights[count, 0] = tour_weights[0, count] = 2 * count
    exact = count <= EXACT_UP_TO
    tour = _searched(tour_weights, budget=0 if exact else _WORK)
    tour = _proven(tour_weights, tour) if exact else tour
    order = np.roll(tour, -int(np.argmax(tour)))[1:].tolist()
    order = order if order[0] < order[-1] else order[::-1]
    better = path_sum(weights, order) > path_sum(weights, given) + _SLACK * spread
    return AxisOrder(order if better else given, exact)


def _length(weights: Floats, tour: Ints) -> float:
    return float(weights[tour, np.roll(tour, 1)].sum())


def _searched(weights: Floats, budget: int) -> Ints:
    """Search greedily, then by 2-opt, then by 2-opt after each of some seeded double bridges."""
    count = len(weights)
    stops = [0]
    for _ in range(count - 1):
        visited = np.isin(range(count), stops)
        stops.append(int(np.where(visited, -np.inf, weights[stops[-1]]).argmax()))
    best, work = _untangled(weights, np.array(stops))
    random = np.random.default_rng(0)
    while work < budget:
        a, b, c, d = np.split(best, np.sort(random.choice(np.arange(1, count), 3, replace=False)))
        tour, spent = _untangled(weights, np.concatenate([a, c, b, d]))
        best = tour if _length(weights, tour) > _length(weights, best) + _SLACK else best
        work += spent
    return best


def _untangled(weights: Floats, tour: Ints) -> tuple[Ints, int]:
    """The tour after all reversals that improve it, and the work that took."""
    work = 0
    while work < _MAX_WORK_OF_TWO_OPT:
        after = np.roll(tour, -1)
        edges = weights[tour, after]
        gains = weights[tour][:, tour] + weights[after][:, after] - np.add.outer(edges, edges)
        gains = np.triu(gains, 2)
        work += gains.size + _WORK_PER_STEP
        i, j = np.unravel_index(gains.argmax(), gains.shape)
        if gains[i, j] <= _SLACK:
            break
        tour[i + 1 : j + 1] = tour[j:i:-1].copy()
    return tour, work


def _proven(weights: Floats, known: Ints) -> Ints:
    """The best tour, by an integer program that forbids each short circuit as it turns up."""
    # Loaded on demand: it is slow to import, and only arranging needs it.
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse.csgraph import connected_components

    count = len(weights)
    a, b = np.triu_indices(count, 1)
    stops = np.arange(count)[:, None]
    constraints = [LinearConstraint(((a == stops) | (b == stops)).astype(float), 2, 2)]
    while True:
        solution = milp(
            -_OBJECTIVE_SCALE * weights[a, b],
            integrality=np.ones(len(a), dtype=int),
            bounds=Bounds(0, 1),
            constraints=constraints,
            options={"mip_rel_gap": 0.0},
        )
        assert solution.x is not None
        used = solution.x > 0.5
        if weights[a, b][used].sum() <= _length(weights, known) + _SLACK:
            return known
        joined = np.zeros((count, count), dtype=bool)
        joined[a[used], b[used]] = joined[b[used], a[used]] = True
        circuits, circuit = connected_components(joined)
        if circuits == 1:
            tour = [0]
            while len(tour) < count:
                tour.append(next(int(i) for i in np.flatnonzero(joined[tour[-1]]) if i not in tour))
            return np.array(tour)
        inside = circuit == np.arange(circuits)[:, None]
        edges = (inside[:, a] & inside[:, b]).astype(float)
        constraints.append(LinearConstraint(edges, 0, inside.sum(axis=1) - 1))
