"""Sets apart the dimensions that would only seem to explain a change."""

from dataclasses import replace

from dashboard.analysis.compare.change.decompositions import Decomposition, pair_sums, ranked
from dashboard.analysis.compare.change.pairs import Pair
from dashboard.analysis.compare.drivers.factors import factors_of
from dashboard.analysis.compare.drivers.leaks import kinship, leak
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.relations import identifies
from dashboard.model.counts import Floats, ratio
from dashboard.model.kinship import IDENTIFIES
from dashboard.model.sums import Sums
from dashboard.query.query import Query
from dashboard.stats.attribution import attribute_change
from dashboard.stats.decomposition import Parts
from dashboard.stats.inference import Estimate

_MIN_OVERLAP = 0.1
_MIN_OVERLAP_OF_DATES = 0.7
"""How much the two ends' shares must have in common. Other dates move with the period."""
_MIN_EXPLAINED_FOR_LEAK = 0.05
"""A dimension that explains less of the outcome's variance isn't worth the scan for a leak."""
_MAX_PROXIES_CHECKED = 12
_MAX_JOINT_CODES = 200_000
_MIN_EVIDENCE_LEFT = 0.25
"""A proxy keeps less of its −ln p once the other dimension's mix is allowed for."""


def restatement(query: Query, pair: Pair, name: str, parts: Parts) -> str:
    """Say how a dimension only restates the ends or the outcome, if it does."""
    view, column = query.view, query.schema.column(name)
    if name in view.let_in:
        return ""
    if identifies(query, name):
        return IDENTIFIES
    min_overlap = _MIN_OVERLAP_OF_DATES if column.kind == "date" and pair.timed else _MIN_OVERLAP
    if parts.shares.min(axis=0).sum() < min_overlap:
        return f"all but restates the {'periods' if pair.timed else 'segments'}"
    return (view.outcome and kinship(query, name, view.outcome)) or ""


def retested_between_clusters(
    measurement: Measurement, pair: Pair, decompositions: list[Decomposition], threshold: float
) -> list[Decomposition]:
    """Attribute the change again with folds, in the dimensions that seem to tell something."""
    query = measurement.query
    names = [
        d.name
        for d in decompositions
        if (d.attribution.kind or d.attribution.is_heterogeneous or d.attribution.hidden)
        and not d.set_apart
    ]
    counted = pair_sums(measurement, pair, query.groupings(names), with_folds=True)
    retested = {
        name: attribute_change(sums.before, sums.after, threshold)
        for name, sums in zip(names, counted, strict=True)
    }
    return [replace(d, attribution=retested.get(d.name, d.attribution)) for d in decompositions]


def without_leaks(
    measurement: Measurement, decompositions: list[Decomposition]
) -> list[Decomposition]:
    """A reason for leaving would account for any change in churn, as one of mix."""
    let_in = measurement.query.view.let_in
    names = [d.name for d in decompositions if d.explains and d.name not in let_in and _may_leak(d)]
    reasons = {f.name: leak(f, measurement.name) for f in factors_of(measurement, names)}
    return [replace(d, set_apart=reasons.get(d.name) or d.set_apart) for d in decompositions]


def _may_leak(decomposition: Decomposition) -> bool:
    sums = decomposition.before + decomposition.after
    categories, whole = Estimate(sums), Estimate(sums.total())
    within = categories.variance @ categories.base / whole.base
    return bool(within < (1 - _MIN_EXPLAINED_FOR_LEAK) * whole.variance)


def without_proxies(
    measurement: Measurement, pair: Pair, decompositions: list[Decomposition], threshold: float
) -> list[Decomposition]:
    """Where a risky channel grows in one region, that region's rate rises by mix alone."""
    query = measurement.query
    explaining = [d for d in ranked(decompositions) if d.explains]
    source = next((d for d in explaining if d.attribution.kind == "mix"), None)
    if source is None:
        return decompositions
    outer = query.grouping(source.name)
    suspects = [d for d in explaining if d.attribution.kind != "mix"][:_MAX_PROXIES_CHECKED]
    max_codes = _MAX_JOINT_CODES / outer.code_count
    suspects = [d for d in suspects if query.grouping(d.name).code_count <= max_codes]
    joint_groupings = [outer.crossed_with(query.grouping(d.name)) for d in suspects]
    levels = Estimate(source.before + source.after).centred_mean
    proxies = set()
    for suspect, sums in zip(suspects, pair_sums(measurement, pair, joint_groupings), strict=True):
        by_mix = _expected_values(sums.after, levels) - _expected_values(sums.before, levels)
        left = attribute_change(suspect.before, suspect.after, threshold, by_mix)
        has_faded = left.neg_log_p < _MIN_EVIDENCE_LEFT * suspect.attribution.neg_log_p
        if left.kind in (None, "mix") or has_faded:
            proxies.add(suspect.name)
    reason = f"mostly reflects the mix of {query.schema.title(source.name)}"
    return [replace(d, set_apart=reason) if d.name in proxies else d for d in decompositions]


def _expected_values(joint: Sums, outer_levels: Floats) -> Floats:
    """Indirect standardisation: each inner category's value, if only its outer mix counted."""
    sizes = joint.sum_w.reshape(len(outer_levels), -1)
    return ratio(outer_levels @ sizes, sizes.sum(axis=0))
