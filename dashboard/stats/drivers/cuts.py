"""The best condition on one dimension, and how many others it was chosen from."""

import math
from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Flags, Floats, Ints
from dashboard.model.lazy import cached_property
from dashboard.model.sums import Sums
from dashboard.stats.far_tail import far_tail_score, neg_log_p
from dashboard.stats.inference import Z_95, Estimate

MIN_CASES = 10
_MAX_CLASSES_TRIED_SINGLY = 32
"""A finer scale is only cut at thresholds, since one class of it would be a sliver."""
_TIE_BREAK = 1e-4


@dataclass(frozen=True, eq=False)
class Scale:
    """A dimension's classes: its categories, some of which may have been pooled."""

    members: Ints
    """How many categories each class stands for."""
    ordered: int
    """So many of the first classes are in order. 0 for a dimension without one."""
    design_effect: float = 1
    """How many times the clusters raise the variance of a split by this dimension."""

    @cached_property
    def ranges(self) -> Flags:
        """The conditions on an ordered dimension: below or from each edge, and single classes."""
        indices = np.arange(len(self.members))
        below = indices < np.arange(1, self.ordered + 1)[:, None]
        above = ~below[:-1] & (indices < self.ordered)
        first_single = self.ordered if self.ordered > _MAX_CLASSES_TRIED_SINGLY else 0
        alone = np.eye(len(indices), dtype=bool)[first_single:]
        return np.vstack([below, above, alone])

    @cached_property
    def set_costs(self) -> Floats:
        """For each size of a set of categories, ln of the tries to allow for.

        Half of the chance that is allowed goes to sets of one, or of all but one.
        """
        count = int(self.members.sum())
        sizes = np.arange(1, count)
        named = np.minimum(sizes, count - sizes)
        ways = np.cumsum(np.log((count - sizes + 1) / sizes))
        shares = 1 / (named * (named + 1.0))
        return np.concatenate([[np.inf], ways - np.log(shares / shares.sum()), [np.inf]])

    def cost(self, chosen: Flags) -> float:
        """Bonferroni's correction for choosing this condition: ln of the tries to allow for."""
        if self.ordered:
            return math.log(max(len(self.ranges), 2 * self.members.sum()))
        return float(self.set_costs[self.members[chosen].sum()])


@dataclass(frozen=True, eq=False)
class Cuts:
    """For each of several parent groups, its best condition."""

    chosen: Flags
    """A row for each parent, and a column for each class."""
    inside: Sums
    z: Floats
    """Against the rest of the parent, in the direction sought. 0 if there is no condition."""


def best_cuts(scale: Scale, classes: Sums, sign: int, min_size: float) -> Cuts:
    """Find the best condition for each row of `classes`, among those that hold `min_size`.

    The variance of `classes` already includes any design effect.
    """
    whole, parents = classes.total(), np.arange(len(classes.sum_w))
    costs: Floats | float = 0
    if scale.ordered:
        inside, allowed = classes.with_terms(classes.terms @ scale.ranges.T), np.array(True)
    else:
        order, allowed = _by_deviation(classes, whole, sign)
        inside = classes.with_terms(classes.terms[:, parents[:, None], order].cumsum(axis=-1))
        costs = scale.set_costs[scale.members[order].cumsum(axis=-1)]
    z = sign * far_tail_score(inside, whole - inside)
    allowed = allowed & (inside.sum_w >= min_size) & (Estimate(inside).kish_n >= MIN_CASES - 1e-9)
    scores = np.where(allowed & (z > 0), neg_log_p(z) - costs, -np.inf)
    # Rounded, so that the order in which an engine adds numbers settles no tie.
    best = scores.round(7).argmax(axis=-1)
    chosen = scale.ranges[best] if scale.ordered else order.argsort(axis=-1) <= best[:, None]
    best_z = np.where(np.isfinite(scores[parents, best]), z[parents, best], 0)
    return Cuts(chosen, inside.with_terms(inside.terms[:, parents, best]), best_z)


def _by_deviation(classes: Sums, whole: Sums, sign: int) -> tuple[Ints, Flags]:
    """The classes, the most deviant first; and after which of them a set may end.

    Each class that a set names, or each that it leaves out, must stand out by itself.
    """
    filled = classes.sum_w > 0
    lean = _TIE_BREAK * np.tanh(
        Estimate(classes).centred_mean - Estimate(whole).centred_mean[:, None]
    )
    z = np.where(filled, sign * (far_tail_score(classes, whole - classes) + lean), -np.inf)
    order = np.argsort(-z.round(7), axis=-1, kind="stable")
    z, counts = np.take_along_axis(z, order, -1), np.arange(1, z.shape[-1] + 1)
    present = filled.sum(axis=-1, keepdims=True)
    named = (
        (z >= Z_95) | (np.roll(z, -1, axis=-1) <= -Z_95) | (counts == 1) | (counts == present - 1)
    )
    return order, named & (counts < present)
