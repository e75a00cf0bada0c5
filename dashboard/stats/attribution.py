"""What a dimension says about a change: that some categories moved, its mix did, or nothing.

As in Adtributor (Bhagwan and others 2014), the dimension that explains a change is the one whose
categories moved most unlike each other. That is judged by a test of heterogeneity.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from dashboard.model.counts import Flags, Floats, ratio
from dashboard.model.sums import Sums
from dashboard.stats.design_effects import effect_on_mix, mean_effect
from dashboard.stats.far_tail import cautious_n
from dashboard.stats.heterogeneity import FixedEffect, two_sided_neg_log_p
from dashboard.stats.inference import ALPHA, Estimate
from dashboard.stats.intervals import critical_z

Kind = Literal["rate", "exception", "mix"]
"""An exception is a category that stood out by not moving with the others."""

_MIN_EXPLAINED = 0.25
"""A large table finds any trifle beyond chance. An attribution explains this much of the change."""
_MAX_NAMED = 3
_FEW_EVENTS = 1.5
_FEW_AMOUNTS = 15
"""A few events or skewed amounts stray further than the normal curve allows. So a variance is
multiplied by 1 + k/m, where k is one of these two, and m the number of events or amounts."""
_LEVELS_DIFFER = 3
"""As −ln p, about 5%."""
_CLEARLY_BETTER_FIT = 4
"""In Q, about the 5% point of χ² with one degree of freedom."""
_LEANING_Z = 1.5
"""Among many categories that moved together, each needs to lean only this far."""
_MIN_VARIANCE_SHARE = 1e-12
_TINY = 1e-300
"""These two keep the weight of a constant category finite."""
_TIE_BREAK = 1e-3
_STRICTER_IF_HIDDEN = math.log(10)
"""Nothing in the whole points to a hidden move, so it needs ten times the evidence."""
_LEVEL_OF_COMMON_MOVE = 0.01
"""Its test is made only for a dimension whose mix surely moved, so it is not one of many."""
_MIN_HIDDEN = 0.5
"""The share of a move that the others, or the mix, must take back."""


@dataclass(frozen=True)
class Hidden:
    """Moves that the whole doesn't show: they offset each other, or the mix works against them."""

    neg_log_p: float
    risen: tuple[int, ...]
    fallen: tuple[int, ...]
    """The indices of the categories, the largest part first."""
    like_for_like: float | None = None
    """The change with the mix held constant, if it is the mix that hides it."""


@dataclass(frozen=True)
class Attribution:
    kind: Kind | None
    neg_log_p: float
    """Ranks it among those of the other dimensions."""
    categories: tuple[int, ...] = ()
    """The indices of the categories that stood out."""
    is_heterogeneous: bool = False
    """Its categories moved unlike each other, whether or not that accounts for the change."""
    explained: float = 0
    """The share of the change that would be gone had those categories moved like the others."""
    hidden: Hidden | None = None


@dataclass(frozen=True, eq=False)
class _Moves:
    """How far each category moved."""

    is_comparable: Flags
    moves: Floats
    variances: Floats
    contributions: Floats
    """What a move of 1 adds to the change."""
    patterns: tuple[Floats, ...] = ()
    """Other ways of moving alike than by equal steps: in proportion to one of these."""


@dataclass(frozen=True)
class _Mix:
    """The part of a change that comes from the categories' shares."""

    size: float
    neg_log_p: float
    variance_of_change: float


def attribute_change(
    before: Sums, after: Sums, threshold: float, expected_moves: Floats | float = 0
) -> Attribution:
    """Attribute the change between two sets of sums by category.

    `threshold` is the −ln p that rules chance out. `expected_moves` are taken off first.
    """
    move_effect, mix_effect = _design_effects(before, after)
    before, after = (
        side.without_folds().with_variance_times(move_effect) for side in (before, after)
    )
    if before.is_total:
        if not (before.sum_w.any() or after.sum_w.any()):
            return Attribution(None, 0)
        change = float(after.sum_w.sum() - before.sum_w.sum())
        moves_of = _moves_of_totals if before.kind == "total" else _moves_of_balances
        moves = moves_of(before, after)
        attribution = _attribute_to_categories(moves, change, threshold)
        return replace(attribution, hidden=_offsetting(moves, attribution, threshold))
    if not ((before.sum_w > 0) & (after.sum_w > 0)).any():
        return Attribution(None, 0)
    moves = _moves_of_values(before, after)
    moves = replace(moves, moves=moves.moves - expected_moves)
    change = float(Estimate(after.total()).centred_mean - Estimate(before.total()).centred_mean)
    by_categories = _attribute_to_categories(moves, change, threshold)
    mix = _mix_of(before, after, moves, change, mix_effect / move_effect)
    hidden = _masked(moves, mix, change, threshold) or _offsetting(moves, by_categories, threshold)
    by_mix = _attribute_to_mix(mix, change, threshold)
    if by_mix is None:
        return replace(by_categories, hidden=hidden)
    if by_categories.kind is None:
        return replace(by_mix, hidden=hidden)
    stronger = by_categories if by_categories.explained > by_mix.explained else by_mix
    return replace(stronger, neg_log_p=by_mix.neg_log_p + by_categories.neg_log_p, hidden=hidden)


def _offsetting(moves: _Moves, attribution: Attribution, threshold: float) -> Hidden | None:
    """Find categories that clearly rose, beside others that clearly fell by about as much."""
    if attribution.neg_log_p < threshold + _STRICTER_IF_HIDDEN:
        return None
    z = np.where(moves.is_comparable, moves.moves / np.sqrt(moves.variances), 0)
    clear_z = critical_z(ALPHA / 2 / np.count_nonzero(moves.is_comparable))
    parts = moves.moves * moves.contributions
    up, down = float(parts[z > 0].sum()), -float(parts[z < 0].sum())
    risen, fallen = _by_size(parts, z > clear_z), _by_size(parts, z < -clear_z)
    if not (risen or fallen) or min(up, down) < _MIN_HIDDEN * max(up, down):
        return None
    return Hidden(attribution.neg_log_p, risen, fallen)


def _masked(moves: _Moves, mix: _Mix, change: float, threshold: float) -> Hidden | None:
    """Find a move of nearly all categories one way, which the mix hides or reverses."""
    within = change - mix.size
    z = np.where(moves.is_comparable, moves.moves / np.sqrt(moves.variances), 0)
    # The categories' common move is tested with inverse-variance weights.
    precisions = np.where(moves.is_comparable, 1 / moves.variances, 0)
    common_z = float(ratio(precisions @ moves.moves, np.sqrt(precisions.sum()))) * np.sign(within)
    is_taken_back = -mix.size * np.sign(within) >= _MIN_HIDDEN * abs(within)
    if mix.neg_log_p < threshold + _STRICTER_IF_HIDDEN or not is_taken_back:
        return None
    if not common_z > critical_z(_LEVEL_OF_COMMON_MOVE / 2):
        return None
    if (z * np.sign(within) < -critical_z(ALPHA / 2 / len(z))).any():
        return None
    parts = moves.moves * moves.contributions
    evidence = mix.neg_log_p + two_sided_neg_log_p(common_z**2)
    return Hidden(evidence, _by_size(parts, z > 0), _by_size(parts, z < 0), within)


def _by_size(parts: Floats, chosen: Flags) -> tuple[int, ...]:
    return tuple(sorted(np.flatnonzero(chosen).tolist(), key=lambda index: -abs(parts[index])))


def _design_effects(before: Sums, after: Sums) -> tuple[float, float]:
    """How many times the clusters raise the variance of the categories' moves, and of their mix."""
    if before.folds is None:
        return 1, 1
    if before.kind == "balance":
        return mean_effect(after, before), 1
    mix_effect = effect_on_mix(before.weights, after.weights)
    return mix_effect if before.is_total else mean_effect(after, before), mix_effect


def _moves_of_values(before: Sums, after: Sums) -> _Moves:
    """A category's rate or mean moves by the difference of its two values."""
    sides = Estimate(before), Estimate(after)
    pooled, whole = Estimate(before + after), Estimate((before + after).total())
    sizes = [cautious_n(side, whole) for side in sides]
    # A category that happens to vary little gets the usual variance within categories.
    row_variance = np.maximum(pooled.variance, pooled.variance @ pooled.base / whole.base)
    level = (sides[0].centred_mean + sides[1].centred_mean) / 2 + before.centre
    patterns: tuple[Floats, ...]
    if before.kind == "rate":
        variances = ratio(row_variance, sizes[0]) + ratio(row_variance, sizes[1])
        variances *= 1 + ratio(_FEW_EVENTS, np.minimum(*sizes) * row_variance)
        # A common factor on the rate, on its odds, or on the rate of the opposite.
        patterns = level, level * (1 - level), 1 - level
    else:
        variances = ratio(np.maximum(row_variance, sides[0].variance), sizes[0])
        variances += ratio(np.maximum(row_variance, sides[1].variance), sizes[1])
        variances *= 1 + ratio(_FEW_AMOUNTS, np.minimum(*sizes))
        patterns = (level,)
    is_in_both = (before.sum_w > 0) & (after.sum_w > 0)
    # Categories that start alike can't end unlike by moving in proportion.
    if not all(_levels_differ(side, n, is_in_both) for side, n in zip(sides, sizes, strict=True)):
        patterns = ()
    return _Moves(
        is_comparable=is_in_both,
        moves=sides[1].centred_mean - sides[0].centred_mean,
        variances=variances + _MIN_VARIANCE_SHARE * whole.variance + _TINY,
        contributions=(_shares(before) + _shares(after)) / 2,
        patterns=patterns,
    )


def _moves_of_totals(before: Sums, after: Sums) -> _Moves:
    """A category's total moves by its change over its mean, so all move alike if shares stay.

    That is 4·(s − ½) for the later period's binomial share s, whose variance follows.
    """
    both = before + after
    typical_row = np.maximum(ratio(both.sum_w2, both.sum_w), both.sum_w2.sum() / both.sum_w.sum())
    n = both.sum_w / typical_row
    later_share = after.sum_w.sum() / both.sum_w.sum()
    variances = 4**2 * ratio(later_share * (1 - later_share), n)
    variances *= 1 + ratio(_FEW_EVENTS, n * min(later_share, 1 - later_share))
    mean_total = both.sum_w / 2
    moves = ratio(after.sum_w - before.sum_w, mean_total)
    return _Moves(both.sum_w > 0, moves, variances + _TINY, mean_total)


def _moves_of_balances(before: Sums, after: Sums) -> _Moves:
    """A total that can be negative has no shares. It moves by its change for each of its rows."""
    both = before + after
    rows = both.cases / 2
    typical_square = both.sum_w2.sum() / both.cases.sum()
    variances = ratio(np.maximum(both.sum_w2, both.cases * typical_square), rows**2)
    variances *= 1 + ratio(_FEW_AMOUNTS, rows)
    moves = ratio(after.sum_w - before.sum_w, rows)
    return _Moves(rows > 0, moves, variances + _TINY, rows, (ratio(both.sum_w, both.cases),))


def _shares(sums: Sums) -> Floats:
    return ratio(sums.sum_w, sums.sum_w.sum())


def _levels_differ(side: Estimate, sizes: Floats, among: Flags) -> bool:
    weights = ratio(sizes, Estimate(side.sums.total()).variance)
    return FixedEffect.all_equal(side.centred_mean, weights).among(among).neg_log_p > _LEVELS_DIFFER


def _mix_of(before: Sums, after: Sums, moves: _Moves, change: float, share_effect: float) -> _Mix:
    """Test the part of the change that is left beside the moves within categories.

    Its variance is by the delta method: from the multinomial shares, and from the levels.
    `share_effect` is how many times more the clusters raise the variance of the shares.
    """
    is_in_both, mean_shares = moves.is_comparable, moves.contributions
    within = float(np.average(moves.moves[is_in_both], weights=mean_shares[is_in_both]))
    mix = change - within
    old, new = Estimate(before).centred_mean, Estimate(after).centred_mean
    # A category that came or went is judged as if it had moved with the others.
    lone_levels = np.where(after.sum_w > 0, new - within / 2, old + within / 2)
    levels = np.where(is_in_both, (old + new) / 2, lone_levels)
    whole = Estimate((before + after).total())
    inverse_n = sum(1 / float(cautious_n(Estimate(s.total()), whole)) for s in (before, after))
    variance = mean_shares @ (levels - mean_shares @ levels) ** 2 * inverse_n * share_effect
    # The mean of two values has a quarter of the variance of their difference.
    level_variances = np.where(is_in_both, moves.variances / 4, moves.variances)
    variance += (_shares(after) - _shares(before)) ** 2 @ level_variances
    evidence = two_sided_neg_log_p(float(ratio(mix**2, variance)))
    return _Mix(mix, evidence, variance_of_change=inverse_n * float(whole.variance))


def _attribute_to_mix(mix: _Mix, change: float, threshold: float) -> Attribution | None:
    explained = mix.size / change if change else 0
    if mix.neg_log_p < threshold or explained < _MIN_EXPLAINED:
        return None
    # It ranks by how much of the change's own z²/2 goes when the mix is held constant.
    half_z_squared = change**2 / (2 * mix.variance_of_change)
    removed = half_z_squared * (1 - max(0, 1 - explained) ** 2)
    return Attribution("mix", removed + _TIE_BREAK * mix.neg_log_p, explained=explained)


def _attribute_to_categories(all_moves: _Moves, change: float, threshold: float) -> Attribution:
    """Name the categories that moved unlike the others, if that explains enough of the change."""
    indices = np.flatnonzero(all_moves.is_comparable)
    if len(indices) < 2:
        return Attribution(None, 0)
    moves, contributions = all_moves.moves[indices], all_moves.contributions[indices]
    model = FixedEffect.all_equal(moves, 1 / all_moves.variances[indices])
    direction = math.copysign(1, change)
    evidence = _heterogeneity(model, [p[indices] for p in all_moves.patterns], direction)
    if evidence < threshold:
        return Attribution(None, evidence)
    for outliers in _sets_of_outliers(model, direction, threshold):
        usual = np.average(np.delete(moves, outliers), weights=np.delete(contributions, outliers))
        excess = contributions * (moves - usual) * direction
        candidates: dict[Kind, list[int]] = {
            "rate": [i for i in outliers if excess[i] > 0 and moves[i] * direction > 0],
            "exception": [i for i in outliers if excess[i] < 0],
        }
        for kind, chosen in candidates.items():
            part = abs(float(excess[chosen].sum()))
            if chosen and part >= _MIN_EXPLAINED * abs(change):
                ranked = indices[chosen][np.argsort(-np.abs(excess[chosen]))]
                explained = part / abs(change) if change else math.inf
                return Attribution(kind, evidence, tuple(ranked.tolist()), True, explained)
    return Attribution(None, evidence, is_heterogeneous=True)


def _heterogeneity(model: FixedEffect, patterns: list[Floats], direction: float) -> float:
    """Give −ln p against all ways of moving alike.

    All prices up by a tenth is one move, unless the others might as well have stood still.
    """
    evidence = model.neg_log_p
    furthest = _furthest(model.standardised_residuals * direction)
    q_if_others_stood_still = np.delete(model.weights * model.effects**2, furthest).sum()
    for pattern in patterns:
        proportional = replace(model, pattern=pattern)
        if proportional.cochran_q < q_if_others_stood_still - _CLEARLY_BETTER_FIT:
            evidence = min(evidence, proportional.neg_log_p)
    return evidence


def _sets_of_outliers(model: FixedEffect, direction: float, threshold: float) -> list[list[int]]:
    """Take out the furthest category, and again while another stands out from the rest.

    Where many moved together, no few of them stand out, so all that lean that way come first.
    """
    is_left = np.ones(len(model.effects), bool)
    named: list[int] = []
    while len(named) < _MAX_NAMED and is_left.sum() > 1:
        rest = replace(model, weights=np.where(is_left, model.weights, 0))
        z = rest.standardised_residuals * direction
        evidence = two_sided_neg_log_p(np.abs(z).max() ** 2) - math.log(is_left.sum())
        if named and evidence < threshold:
            break
        named.append(_furthest(z))
        is_left[named[-1]] = False
    leaning = np.flatnonzero(model.standardised_residuals * direction > _LEANING_Z).tolist()
    are_many = len(named) == _MAX_NAMED and 2 * _MAX_NAMED <= len(leaning) < len(is_left)
    if are_many and model.among(is_left).neg_log_p >= threshold:
        return [leaning, named]
    return [named]


def _furthest(z: Floats) -> int:
    """The index of the largest |z|. Of two that are equally far, the higher wins."""
    return int(np.where(z > 0, z * (1 + 1e-6), -z).argmax())
