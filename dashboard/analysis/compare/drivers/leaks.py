"""Tells the dimensions that restate an outcome, or that were filled in after it."""

import re

import numpy as np

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.analysis.kinship import ingredients, is_gathered_from
from dashboard.model.counts import Flags, ratio
from dashboard.query.query import Query
from dashboard.stats.estimates import Estimate
from dashboard.stats.links import NOT_APPLICABLE

_RESTATES = "all but restates the outcome"
_FOLLOWS = "is filled in almost only for one side of the outcome"
_SURE, _SURER = 9, 25
"""Surprises that a small table doesn't reach by chance."""
_AFTERWARDS = re.compile(
    r"status|state\b|stage|reason|result|outcome|cancel|exit|churn|refund|clos|terminat|grund",
    re.IGNORECASE,
)


def kinship(query: Query, name: str, outcome: str) -> str | None:
    """How one is built from the other, to follow its name in a sentence."""
    view = query.view
    if is_gathered_from(query.schema, name, outcome):
        return "holds the same answers as the outcome"
    if name in ingredients(view, [outcome]):
        return "is what the outcome is built from"
    return "is built from the outcome" if outcome in ingredients(view, [name]) else None


def leak(factor: Factor, outcome: str) -> str | None:
    """What is wrong with it, to follow its name in a sentence."""
    strength, neg_log_p = factor.link.strength, factor.link.neg_log_p
    if neg_log_p < _SURE:
        return None
    if not factor.sums.rate:
        return _RESTATES if strength >= 0.98 or _is_band(factor) else None
    blank = np.array([category.role == "missing" for category in factor.classes])
    if _follows(factor, blank, 0.6) or _follows(factor, blank | _nothing(factor), 0.95):
        return _FOLLOWS
    # Counts can't tell a copy with slips from a strong cause, such as a mushroom's odour.
    named = _AFTERWARDS.search(factor.name) or outcome.casefold() in factor.name.casefold().split()
    close = neg_log_p >= _SURER and (_has_marker(factor) or (named and strength >= 0.8))
    return _RESTATES if strength >= 0.98 or close else None


def _nothing(factor: Factor) -> Flags:
    """The classes that stand for a blank: "Not applicable", or an amount of 0."""
    found = np.array([bool(NOT_APPLICABLE.fullmatch(c.label)) for c in factor.classes])
    quantiles = factor.column.quantiles
    found[0] |= bool(factor.edges) and quantiles[0] == quantiles[len(quantiles) // 4] == 0
    return found


def _follows(factor: Factor, blank: Flags, purity: float) -> bool:
    """As a reason for leaving does, even if only some leavers gave one."""
    size, _, hits, _ = factor.sums.terms
    sides = np.array([hits, size - hits])
    filled = sides[:, ~blank].sum(axis=1)
    shares = ratio(filled, sides.sum(axis=1))
    side = shares.argmax()
    # What only some on that side have may as well be a cause, unless it is all but absolute.
    times = 20 if shares[side] >= 0.8 else 100
    lopsided = shares[side] >= max(0.1, times * shares[1 - side])
    return bool(lopsided and filled[side] >= purity * filled.sum())


def _has_marker(factor: Factor) -> bool:
    """Whether one class is nearly the outcome or its opposite, as "Still a customer" is."""
    whole, classes = Estimate(factor.sums.total()), Estimate(factor.sums)
    shares = classes.base / whole.base
    explained = ratio((classes.centred - whole.centred) ** 2 * shares, 1 - shares) / whole.variance
    return bool(explained.max() >= 0.85**2)


def _is_band(factor: Factor) -> bool:
    """Whether its classes, or its blanks and the rest, hold separate ranges of the number."""
    assert factor.ends is not None
    present = factor.sums.size > 0
    blank = np.array([category.role == "missing" for category in factor.classes])[present]
    lows, highs = factor.ends[:, present]
    if (~blank).any() and blank.any():
        own_low, own_high = lows[blank].min(), highs[blank].max()
        if own_high < lows[~blank].min() or own_low > highs[~blank].max():
            return True
    lows, highs = lows[~blank], highs[~blank]
    order = np.lexsort([highs, lows])
    # A rounded copy can share its ends with the next class.
    return (
        len(order) > 1
        and bool((highs[order][:-1] <= lows[order][1:]).all())
        and (lows.max() > lows.min())
    )
