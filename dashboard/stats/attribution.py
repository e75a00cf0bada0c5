"""What a dimension says about a change: that some categories moved, its mix did, or nothing."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dashboard.model.counts import Flags, Floats, ratio
from dashboard.model.sums import Sums
from dashboard.stats.chance import chi_squared_neg_log_p, neg_log_p
from dashboard.stats.estimates import Estimate

_MATERIAL = 0.25
"""A large table finds any trifle beyond chance. A story accounts for this much of the change."""
_MAX_NAMED = 3


@dataclass(frozen=True)
class Attribution:
    kind: Literal["rate", "exception", "mix"] | None
    """An exception is a category that stood out by not moving with the others."""
    neg_log_p: float
    categories: tuple[int, ...] = ()
    """Those that stood out."""
    unlike: bool = False
    """Its categories moved unlike each other, whether or not that accounts for the change."""


@dataclass(frozen=True, eq=False)
class _Moves:
    """Of the categories that can be compared with themselves."""

    compared: Flags
    moves: Floats
    variances: Floats
    masses: Floats
    """What a move of 1 adds to the change."""
    shapes: tuple[Floats, ...] = ()
    """Other ways of moving alike: in proportion to these."""


def attribute_outcome_change(
    before: Sums, after: Sums, threshold: float, less: Floats | float = 0
) -> Attribution:
    """`threshold` is the −ln p that rules chance out. `less` is taken off each move."""
    a, b = Estimate(before), Estimate(after)
    shares = np.array([ratio(side.base, side.base.sum()) for side in (a, b)])
    both, masses = (shares[0] > 0) & (shares[1] > 0), shares.mean(axis=0)
    if not both.any():
        return Attribution(None, 0)
    pooled = Estimate(before.with_terms(before.terms + after.terms))
    usual = (pooled.variance * pooled.base).sum() / pooled.base.sum()
    variance, fewest = np.maximum(pooled.variance, usual), np.minimum(a.effective_n, b.effective_n)
    errors = [
        ratio(variance if before.rate else np.maximum(variance, side.variance), side.effective_n)
        for side in (a, b)
    ]
    # A few events, or a few skewed amounts, stray further than the normal curve allows.
    doubt = 1 + (ratio(1.5, fewest * variance) if before.rate else ratio(15, fewest))
    level = (a.centred + b.centred) / 2 + before.centre
    shapes: tuple[Floats, ...] = (level, level * (1 - level), 1 - level)[: 3 if before.rate else 1]
    if not all(_levels_differ(side, both) for side in (a, b)):
        shapes = ()
    variances = (errors[0] + errors[1]) * doubt + 1e-12 * Estimate(pooled.sums.total()).variance
    moves = _Moves(both, b.centred - a.centred - less, variances + 1e-300, masses, shapes)
    change = float(shares[1] @ b.centred - shares[0] @ a.centred)
    rates, rates_part = _unlike(moves, change, threshold)

    within = float(np.average(moves.moves[both], weights=masses[both]))
    # A newcomer is judged as if it had moved with the others.
    levels = np.where(shares[1] > 0, b.centred - within / 2, a.centred + within / 2)
    levels = np.where(both, (a.centred + b.centred) / 2, levels)
    per_case = sum(1 / float(Estimate(side.total()).effective_n) for side in (before, after))
    error = masses @ (levels - masses @ levels) ** 2 * per_case
    error += (shares[1] - shares[0]) ** 2 @ (variances * np.where(both, 0.25, 1))
    mix_part = (change - within) / change if change else 0
    sure = _two_sided((change - within) ** 2 / error if error else 0)
    if sure < threshold or mix_part < _MATERIAL:
        return rates
    # How much of the change's own surprise goes when the mix is held constant.
    left = max(0, 1 - mix_part) ** 2
    taken = change**2 * (1 - left) / (2 * per_case * float(Estimate(pooled.sums.total()).variance))
    score = taken + 1e-3 * sure + rates.neg_log_p * bool(rates.kind)
    if rates.kind and rates_part > mix_part:
        return Attribution(rates.kind, score, rates.categories, True)
    return Attribution("mix", score)


def _levels_differ(side: Estimate, among: Flags) -> bool:
    """Categories that start alike can't end unlike by moving in proportion."""
    weights = ratio(side.effective_n, Estimate(side.sums.total()).variance)[among]
    return _heterogeneity(side.centred[among], weights, np.ones(len(weights))) > 3


def attribute_total_change(before: Sums, after: Sums, threshold: float) -> Attribution:
    """Categories move alike if their shares stay as they were."""
    size, squares = (before.terms + after.terms)[:2]
    each = np.maximum(ratio(squares, size), squares.sum() / size.sum())
    later = after.size.sum() / size.sum()
    doubt = 1 + ratio(1.5 * each, size * min(later, 1 - later))
    variances = ratio(16 * later * (1 - later) * each, size) * doubt + 1e-300
    moves = _Moves(size > 0, ratio(after.size - before.size, size / 2), variances, size / 2)
    return _unlike(moves, float(after.size.sum() - before.size.sum()), threshold)[0]


def _unlike(found: _Moves, change: float, threshold: float) -> tuple[Attribution, float]:
    """With the part of the change that would be gone had they moved like the others."""
    places = np.flatnonzero(found.compared)
    if len(places) < 2:
        return Attribution(None, 0), 0
    moves, weights, masses = found.moves[places], 1 / found.variances[places], found.masses[places]
    even, direction = np.ones(len(places)), math.copysign(1, change)
    z = _apart(moves, weights, even)
    sure, first = _heterogeneity(moves, weights, even), _furthest(z * direction)
    # All prices up by a tenth is one move, unless the others might as well have stood still.
    still = np.delete(weights * moves**2, first).sum()
    for shape in (shape[places] for shape in found.shapes):
        if _misfit(moves, weights, shape) < still - 4:
            sure = min(sure, _heterogeneity(moves, weights, shape))
    if sure < threshold:
        return Attribution(None, sure), 0
    others, named = np.ones(len(places), bool), list[int]()
    while len(named) < _MAX_NAMED and others.sum() > 1:
        z = _apart(moves, weights * others, even) * direction
        if named and _two_sided(np.abs(z).max() ** 2) - math.log(others.sum()) < threshold:
            break
        named.append(place := _furthest(z))
        others[place] = False
    # Where many moved together, no few of them stand out from the rest.
    many = np.flatnonzero(_apart(moves, weights, even) * direction > 1.5).tolist()
    crowd = len(named) == _MAX_NAMED and 2 * _MAX_NAMED <= len(many) < len(places)
    crowd = crowd and _heterogeneity(moves[others], weights[others], even[others]) >= threshold
    for chosen in (many, named) if crowd else (named,):
        usual = np.average(np.delete(moves, chosen), weights=np.delete(masses, chosen))
        excess = masses * (moves - usual) * direction
        along = [i for i in chosen if excess[i] > 0 and moves[i] * direction > 0]
        against = [i for i in chosen if excess[i] < 0]
        for kind, own in (("rate", along), ("exception", against)):
            if own and (part := abs(float(excess[own].sum()))) >= _MATERIAL * abs(change):
                ranked = places[own][np.argsort(-np.abs(excess[own]))]
                story = Attribution(kind, sure, tuple(ranked.tolist()), True)  # type: ignore[arg-type]
                return story, part / abs(change) if change else math.inf
    return Attribution(None, sure, unlike=True), 0


def _furthest(z: Floats) -> int:
    """Of two that are equally far from each other, the higher."""
    return int((np.abs(z) * (1 + 1e-6 * (z > 0))).argmax())


def _apart(moves: Floats, weights: Floats, shape: Floats) -> Floats:
    """Each one's distance from what the others suggest for it, on the normal scale."""
    information = weights * shape**2
    fitted = shape * ratio((weights * shape) @ moves, information.sum())
    found: Floats = (moves - fitted) * np.sqrt(
        ratio(weights, 1 - ratio(information, information.sum()))
    )
    return found


def _misfit(moves: Floats, weights: Floats, shape: Floats) -> float:
    """Cochran's Q."""
    fitted = shape * ratio((weights * shape) @ moves, weights @ shape**2)
    return float(weights @ (moves - fitted) ** 2)


def _heterogeneity(moves: Floats, weights: Floats, shape: Floats) -> float:
    """Of the better of two tests: all differ a little, or one a lot."""
    freedom = np.array(len(moves) - 1.0)
    misfit = _misfit(moves, weights, shape)
    one = _two_sided(float((_apart(moves, weights, shape) ** 2).max())) - math.log(len(moves))
    if len(moves) == 2:
        return _two_sided(misfit)
    return max(0, one, float(chi_squared_neg_log_p(np.array(misfit), freedom))) - math.log(2)


def _two_sided(z_squared: float) -> float:
    return max(0, float(neg_log_p(np.sqrt(z_squared))) - math.log(2))
