"""Tells the dimensions that restate an outcome, or that were filled in after it."""

import re

import numpy as np

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.analysis.measures.offers import holds_ratio
from dashboard.model.counts import Flags, ratio
from dashboard.model.kinship import ingredients, is_gathered_from
from dashboard.model.view import OutcomeMetric, Ratio
from dashboard.query.query import Query
from dashboard.stats.inference import Estimate
from dashboard.stats.links import NOT_APPLICABLE

_RESTATES = "all but restates the outcome"
_FOLLOWS = "is filled in almost only for one side of the outcome"
_SURE = 9
_SURER = 25
"""As −ln p: levels that a small table doesn't reach by chance."""
_COPY_STRENGTH = 0.98
_SUSPECT_STRENGTH = 0.8
"""Enough to set a dimension apart whose name says that it was recorded afterwards."""
_MARKER_STRENGTH = 0.85
_PURITY_OF_BLANKS = 0.6
_PURITY_OF_NOTHINGS = 0.95
"""How much of what is filled in must lie on one side of the outcome."""
_AFTERWARDS = re.compile(
    r"status|state\b|stage|reason|result|outcome|cancel|exit|churn|refund|clos|terminat|grund",
    re.IGNORECASE,
)


def kinship(query: Query, name: str, outcome: OutcomeMetric) -> str | None:
    """How one is built from the other, to follow its name in a sentence."""
    view, columns = query.view, list(outcome.columns)
    if any(is_gathered_from(query.schema, name, column) for column in columns):
        return "holds the same answers as the outcome"
    schema = query.schema
    if name in (
        *ingredients(view, columns),
        *(n for c in columns for n in schema.column(c).made_from),
    ):
        return "is what the outcome is built from"
    if isinstance(outcome, Ratio) and holds_ratio(query, name, outcome):
        return "is the outcome of each row"
    built_from = [*ingredients(view, [name]), *schema.column(name).made_from]
    is_built_from_it = not set(columns).isdisjoint(built_from)
    return "is built from the outcome" if is_built_from_it else None


def leak(factor: Factor, outcome: str) -> str | None:
    """What is wrong with it, to follow its name in a sentence."""
    strength, neg_log_p = factor.link.strength, factor.link.neg_log_p
    if neg_log_p < _SURE:
        return None
    if factor.sums.kind != "rate":
        return _RESTATES if strength >= _COPY_STRENGTH or _is_band(factor) else None
    blank = np.array([category.role == "missing" for category in factor.classes])
    if _follows(factor, blank, _PURITY_OF_BLANKS):
        return _FOLLOWS
    if _follows(factor, blank | _nothing(factor), _PURITY_OF_NOTHINGS):
        return _FOLLOWS
    # Counts can't tell a copy with slips from a strong cause, such as a mushroom's odour.
    named = _AFTERWARDS.search(factor.name) or outcome.casefold() in factor.name.casefold().split()
    close = neg_log_p >= _SURER and (
        _has_marker(factor) or (named and strength >= _SUSPECT_STRENGTH)
    )
    return _RESTATES if strength >= _COPY_STRENGTH or close else None


def _nothing(factor: Factor) -> Flags:
    """The classes that stand for a blank: "Not applicable", or an amount of 0."""
    is_nothing = np.array([bool(NOT_APPLICABLE.fullmatch(c.label)) for c in factor.classes])
    quantiles = factor.column.quantiles
    is_nothing[0] |= bool(factor.edges) and quantiles[0] == quantiles[len(quantiles) // 4] == 0
    return is_nothing


def _follows(factor: Factor, blank: Flags, purity: float) -> bool:
    """Whether it is filled in for one side only, as a reason for leaving is, if only by some."""
    size, hits = factor.sums.sum_w, factor.sums.sum_wy
    sides = np.array([hits, size - hits])
    filled = sides[:, ~blank].sum(axis=1)
    shares = ratio(filled, sides.sum(axis=1))
    side = shares.argmax()
    # What only some on that side have may as well be a cause, unless it is all but absolute.
    factor_needed = 20 if shares[side] >= 0.8 else 100
    lopsided = shares[side] >= max(0.1, factor_needed * shares[1 - side])
    return bool(lopsided and filled[side] >= purity * filled.sum())


def _has_marker(factor: Factor) -> bool:
    """Whether one class is nearly the outcome or its opposite, as "Still a customer" is."""
    whole, classes = Estimate(factor.sums.total()), Estimate(factor.sums)
    shares = classes.base / whole.base
    explained = (
        ratio((classes.centred_mean - whole.centred_mean) ** 2 * shares, 1 - shares)
        / whole.variance
    )
    return bool(explained.max() >= _MARKER_STRENGTH**2)


def _is_band(factor: Factor) -> bool:
    """Whether its classes, or its blanks and the rest, hold separate ranges of the number."""
    if factor.ends is None:
        return False
    present = factor.sums.sum_w > 0
    blank = np.array([category.role == "missing" for category in factor.classes])[present]
    lows, highs = factor.ends[:, present]
    if (~blank).any() and blank.any():
        blank_low, blank_high = lows[blank].min(), highs[blank].max()
        if blank_high < lows[~blank].min() or blank_low > highs[~blank].max():
            return True
    lows, highs = lows[~blank], highs[~blank]
    order = np.lexsort([highs, lows])
    # A rounded copy can share its ends with the next class.
    return (
        len(order) > 1
        and bool((highs[order][:-1] <= lows[order][1:]).all())
        and (lows.max() > lows.min())
    )
