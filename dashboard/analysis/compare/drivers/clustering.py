"""Makes the search allow for clusters: a design effect for each dimension, and a second test."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.analysis.measurement import Measurement
from dashboard.model.sums import Sums
from dashboard.model.view import Rule
from dashboard.query.aggregate import margins
from dashboard.stats.design_effects import effect_on_classes
from dashboard.stats.inference import ALPHA, Contrast, Estimate

_TINY = 1e-300


def with_design_effects(measurement: Measurement, factors: Sequence[Factor]) -> list[Factor]:
    if not measurement.query.clusters:
        return list(factors)
    groupings = [factor.grouping for factor in factors]
    counted = margins(measurement.measured, measurement.metric, groupings, with_folds=True)
    return [
        _with_design_effect(factor, factor.coarsely(margin.sums))
        for factor, margin in zip(factors, counted, strict=True)
    ]


def _with_design_effect(factor: Factor, sums: Sums) -> Factor:
    classes = Estimate(sums)
    if classes.base[classes.has_few_clusters].sum() > classes.base.sum() / 2:
        return replace(factor, has_single_clusters=True)
    contrast = Contrast(classes, Estimate(sums.total() - sums))
    p = contrast.p[classes.is_between_clusters & contrast.b.is_between_clusters]
    stands_out = bool((p * (len(p) if len(p) > 2 else 1) <= ALPHA).any())
    return replace(
        factor, design_effect=effect_on_classes(sums), is_due_to_few_clusters=not stands_out
    )


def evidence_between_clusters(measurement: Measurement, rule: Rule, without: list[Rule]) -> float:
    """Give the one-sided −ln p of a group against the rest. One of few clusters has none."""
    group = measurement.within(rule, without).estimate
    rest = Estimate(measurement.within((), without).estimate.sums - group.sums)
    if not (group.is_between_clusters and rest.is_between_clusters):
        return 0
    return -math.log(max(_TINY, float(np.nan_to_num(Contrast(group, rest).p, nan=1)) / 2))
