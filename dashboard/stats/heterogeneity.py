"""Tests whether several estimates differ by more than their errors, as a meta-analysis does."""

import math
from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Flags, Floats, ratio
from dashboard.stats.far_tail import chi_squared_neg_log_p, neg_log_p


@dataclass(frozen=True, eq=False)
class FixedEffect:
    """The model in which each effect is one common factor times its `pattern`.

    With a pattern of ones, that is the usual fixed-effect model: all effects are equal.
    """

    effects: Floats
    weights: Floats
    """The inverses of the effects' variances. An effect with a weight of 0 is left out."""
    pattern: Floats

    @classmethod
    def all_equal(cls, effects: Floats, weights: Floats) -> "FixedEffect":
        return cls(effects, weights, np.ones(len(effects)))

    def among(self, chosen: Flags) -> "FixedEffect":
        return FixedEffect(self.effects[chosen], self.weights[chosen], self.pattern[chosen])

    @property
    def residuals(self) -> Floats:
        """What is left of each effect after the weighted least-squares fit."""
        factor = ratio((self.weights * self.pattern) @ self.effects, self.weights @ self.pattern**2)
        return self.effects - factor * self.pattern

    @property
    def cochran_q(self) -> float:
        """Cochran's (1954) Q, which is χ² with one degree of freedom less than the effects."""
        return float(self.weights @ self.residuals**2)

    @property
    def standardised_residuals(self) -> Floats:
        """Each effect's distance from what the others suggest for it, on the normal scale."""
        information = self.weights * self.pattern**2
        leverage = ratio(information, information.sum())
        z: Floats = self.residuals * np.sqrt(ratio(self.weights, 1 - leverage))
        return z

    @property
    def neg_log_p(self) -> float:
        """The better of two tests, with Bonferroni's correction: Q, and the largest residual."""
        count = len(self.effects)
        if count == 2:
            return two_sided_neg_log_p(self.cochran_q)
        all_differ = chi_squared_neg_log_p(np.array(self.cochran_q), np.array(count - 1.0))
        largest = float((self.standardised_residuals**2).max())
        one_differs = two_sided_neg_log_p(largest) - math.log(count)
        return max(0, one_differs, float(all_differ)) - math.log(2)


def two_sided_neg_log_p(z_squared: float) -> float:
    return max(0, float(neg_log_p(np.sqrt(z_squared))) - math.log(2))
