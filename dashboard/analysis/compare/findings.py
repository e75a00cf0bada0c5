"""A comparison's results in sentences."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.compare.comparison import (
    Comparison,
    Couple,
    Paradox,
    SegmentContrast,
    find_paradoxes,
)
from dashboard.analysis.compare.lead import Lead
from dashboard.analysis.compare.netting import in_nets
from dashboard.analysis.compare.samples import OTHERS
from dashboard.analysis.compare.sentences import Subjects, subjects, verb_phrase
from dashboard.analysis.outcome import has_events
from dashboard.model import phrases
from dashboard.model.counts import Floats, ratio
from dashboard.model.dimensions.nets import is_lone_step, nets_of
from dashboard.model.phrases import (
    amount,
    named_like_outcome,
    points,
    relative_change,
    round_shares,
)
from dashboard.model.view import Mean, Rate, Rule
from dashboard.stats.inference import ALPHA

_MAX_FINDINGS = 5
_SAME_ROWS = 0.03
"""Two categories hold the same rows if no more than this share is in only one."""
_MAX_NAMES_LENGTH = 80
MIN_DIFFERENCE = 0.02
_END_STEP_Q = 0.001
"""An end step is a second try where the nets are alike, so it has a stricter bar."""


@dataclass(frozen=True, eq=False)
class Breakdown:
    """The two shares overall, and within each category of the third dimension."""

    title: str
    labels: list[str]
    names: tuple[str, str]
    shares: tuple[Floats, Floats]
    sizes: tuple[Floats, Floats]
    segments: tuple[int, int | None]
    """Their indices. None stands for several together."""


@dataclass(frozen=True)
class Finding:
    sentence: str
    axes: list[str]
    dimension: str
    selection: Rule
    warning: str = ""
    breakdown: Breakdown | None = None


def findings(comparison: Comparison, lead: Lead | None = None) -> list[Finding]:
    """The outcome's difference, and the largest sure one of each of the strongest dimensions."""
    listed, dimensions = [], comparison.pairs.dimensions
    usable = [i for i in comparison.ranking if not comparison.set_apart[i]]
    netted = in_nets(comparison)
    if lead:
        name = lead.measurement.name
        is_net = len(lead.measurement.labels) > 1 and nets_of(comparison.query.dimension(name))
        listed += _of_outcome(netted if is_net else comparison, lead)
    if lead and listed:
        usable = [i for i in usable if dimensions[i].name not in lead.measurement.metric.columns]
    limit = _MAX_FINDINGS + max(0, len(listed) - 1)
    named = (i for i in usable if named_like_outcome(dimensions[i].name))
    outcome = next(
        (i for i in named if has_events(_sizes(comparison)[comparison.categories(i)])), None
    )
    reported: list[int] = []
    for dimension in sorted(usable, key=lambda i: i != outcome):
        counted = netted if nets_of(dimensions[dimension]) else comparison
        if largest := _largest_difference(counted, _telling_categories(counted, dimension)):
            contrast_index, number = largest
            # The same category, as the netted comparison numbers it.
            index = number - counted.pairs.starts[dimension] + netted.pairs.starts[dimension]
            if not _repeats(netted, int(index), reported):
                listed.append(finding_of(counted, contrast_index, number))
                reported.append(int(index))
        elif largest := _largest_difference(comparison, _clear_end_steps(comparison, dimension)):
            listed.append(finding_of(comparison, *largest))
        if len(listed) == limit:
            break
    return listed


def nothing_found(comparison: Comparison) -> str:
    """The sentence for a comparison without findings. Its table may still have sure differences."""
    sure = [
        comparison.pairs.category(number)[0]
        for contrast in comparison.contrasts
        for number in np.flatnonzero(contrast.significant)
        if abs(contrast.difference[number]) >= MIN_DIFFERENCE
    ]
    sentence = "No difference of 2 points or more is beyond what chance could give"
    names = phrases.listed([f"“{name}”" for name in dict.fromkeys(sure)])
    return f"{sentence}, apart from those in {names}." if sure else f"{sentence}."


def _telling_categories(comparison: Comparison, dimension: int) -> list[int]:
    """A dimension's categories, less Other and single steps of a scale."""
    pairs, telling = comparison.pairs, []
    for number in comparison.categories(dimension).tolist():
        _, category = pairs.category(number)
        if category.role != "other" and not is_lone_step(pairs.dimensions[dimension], category):
            telling.append(number)
    return telling


def _clear_end_steps(comparison: Comparison, dimension: int) -> list[int]:
    """The ends of a scale that differ beyond doubt, as when a group agrees more strongly."""
    return [
        int(number)
        for number in comparison.categories(dimension)
        if (step := comparison.pairs.category(number)[1].step) and step.index in (0, step.count - 1)
        if any(contrast.q[number] <= _END_STEP_Q for contrast in comparison.contrasts)
    ]


def _largest_difference(comparison: Comparison, numbers: list[int]) -> tuple[int, int] | None:
    """The contrast, and the one of these categories, that differ most beyond chance."""
    options = [
        (
            comparison.pairs.category(number)[1].role != "missing",
            round(abs(contrast.difference[number]), 9),
            contrast.difference[number] > 0,
            -index,
            number,
        )
        for index, contrast in enumerate(comparison.contrasts)
        for number in numbers
        if (contrast.significant[number] or not comparison.tested)
        and abs(contrast.difference[number]) >= MIN_DIFFERENCE
    ]
    if not options:
        return None
    *_, negated_index, number = max(options)
    return -negated_index, number


def _sizes(comparison: Comparison) -> Floats:
    sizes: Floats = np.sum([sample.sizes for sample in comparison.samples], axis=0)
    return sizes


def _repeats(comparison: Comparison, number: int, reported: list[int]) -> bool:
    """Whether a category holds next to the same rows as one that has its finding already."""
    if not reported:
        return False
    sizes = _sizes(comparison)
    parts = (part for sample in comparison.samples for part in sample.parts)
    both = np.sum([part.rows(np.array([number]))[0, reported] for part in parts], axis=0)
    either, total = sizes[number] + sizes[reported] - both, sum(s.total for s in comparison.samples)
    # Two categories that each hold nearly all rows overlap anyway.
    return bool((either - both <= _SAME_ROWS * np.minimum(both, total - either)).any())


def _of_outcome(comparison: Comparison, lead: Lead) -> list[Finding]:
    """Tell each segment against the baseline, or without one the couple that differs most."""
    indices = [lead.most_unlike()] if comparison.baseline is None else range(len(lead.couples))
    has_values = ~np.isnan(lead.contrast.difference)
    return [
        _from_differences(comparison, lead, index) or _of_couple(comparison, lead, index)
        for index in indices
        if has_values[index]
    ]


def _from_differences(comparison: Comparison, lead: Lead, index: int) -> Finding | None:
    """Where the table of differences has the same figures, take its finding, with any warning.

    A test against a baseline was planned, so its verdict makes no allowance for other dimensions.
    """
    outcome, names = lead.measurement.metric, [d.name for d in comparison.pairs.dimensions]
    if not isinstance(outcome, Rate) or outcome.column not in names or outcome.condition.negated:
        return None
    contrast = comparison.contrasts[index]
    for number in comparison.categories(names.index(outcome.column)):
        same = set(comparison.pairs.category(number)[1].keys) == set(outcome.condition.keys)
        if same and np.isclose(contrast.difference[number], lead.contrast.difference[index]):
            finding = finding_of(comparison, index, int(number))
            if comparison.baseline is None and not outcome.name:
                return finding
            return replace(finding, sentence=_of_couple(comparison, lead, index).sentence)
    return None


def _of_couple(comparison: Comparison, lead: Lead, index: int) -> Finding:
    measurement, couple, contrast = lead.measurement, lead.couples[index], lead.contrast
    metric, name, whose = measurement.metric, measurement.name, _subjects(comparison, couple)
    a, b = measurement.texts(np.array([contrast.a.value[index], contrast.b.value[index]]))
    if isinstance(metric, Rate) and not metric.name:
        sentence = verb_phrase(comparison.query, name, measurement.event).sentence(a, whose, b)
    elif isinstance(metric, Mean) and not metric.name:
        sentence = f"{name} averages {a} for {whose.who}, against {b} for {whose.others}"
    else:
        sentence = f"{measurement.title} is {a} for {whose.who}, against {b} for {whose.others}"
    if comparison.baseline is not None and not np.isnan(contrast.ratio[index]):
        sentence += f" ({relative_change(contrast.ratio[index])})"
    if measurement.is_tested and not lead.is_sure[index]:
        sentence += _doubt(contrast.p[index])
    rule = comparison.sides[couple.segment].rule or ()
    axes = _axes(comparison, name) if measurement.follows_from(name) else _axes(comparison)
    return Finding(f"{sentence}.", axes, axes[-1], rule)


def _doubt(p: float) -> str:
    """Say that a difference may be chance, and if only the correction makes it so, say that."""
    if p <= ALPHA:
        return ", which may be chance among so many comparisons"
    return ", which may be chance"


def _subjects(comparison: Comparison, couple: Couple) -> Subjects:
    others = OTHERS if couple.other is None else comparison.sides[couple.other]
    return subjects(comparison.sides[couple.segment], others)


def _axes(comparison: Comparison, *names: str) -> list[str]:
    defining = (c.dimension for side in comparison.sides for c in side.rule or ())
    return [*dict.fromkeys([*defining, *names])]


def finding_of(comparison: Comparison, index: int, number: int) -> Finding:
    """Tell one contrast's difference in one category."""
    contrast, (name, category) = comparison.contrasts[index], comparison.pairs.category(number)
    a, b = round_shares([sample.shares.value[number] for sample in (contrast.a, contrast.b)])
    verb = verb_phrase(comparison.query, name, category.label, category.role == "missing")
    sentence = verb.sentence(a, _subjects(comparison, contrast.couple), b)
    if comparison.tested and not contrast.significant[number]:
        sentence += _doubt(contrast.shares.p[number])
    asides = ["few cases"] if contrast.small_base[number] else []
    if blanks := comparison.blanks(comparison.pairs.owner[number]):
        asides.append(_left_out(comparison, name, blanks))
    sentence += f" ({'; '.join(asides)})." if asides else "."
    rule, axes = comparison.sides[contrast.couple.segment].rule or (), _axes(comparison, name)
    paradox = find_paradoxes(comparison, contrast, [number]).get(number)
    if paradox is None:
        return Finding(sentence, axes, name, rule)
    third = comparison.pairs.dimensions[paradox.third].name
    warning = (
        f"This {paradox.fate} within {third}: comparing like with like, the difference is "
        f"{points(paradox.adjusted)}, not {points(contrast.difference[number])}."
    )
    if len(third + name) <= _MAX_NAMES_LENGTH:
        warning += f" The groups differ in {third}, which goes with {name} too."
    breakdown = _breakdown(comparison, contrast, number, paradox)
    return Finding(sentence, [*axes[:-1], third, name], name, rule, warning, breakdown)


def _left_out(comparison: Comparison, name: str, blanks: float) -> str:
    count = f"{amount(round(blanks))} missing"
    if comparison.query.view.has_survey_weights:
        count += ", weighted"
    ticked = name in comparison.query.schema.options
    return f"of those who ticked any; {count}" if ticked else f"without {count}"


def _breakdown(
    comparison: Comparison, contrast: SegmentContrast, number: int, paradox: Paradox
) -> Breakdown:
    strata, (name, category) = (
        comparison.categories(paradox.third),
        comparison.pairs.category(number),
    )
    third = comparison.pairs.dimensions[paradox.third].name
    shares, sizes = [], []
    for sample in (contrast.a, contrast.b):
        split = sample.strata(np.array([number]))
        base = sample.shares.base[number]
        within = np.where(split.sizes[0] > 0, ratio(split.hits[0], split.sizes[0]), np.nan)
        shares.append(np.append(sample.shares.value[number], within[strata]))
        sizes.append(
            np.append(base, (split.sizes[0, strata] * sample.total / sample.kish_n).round(6))
        )
    labels = ["All", *(f"{third}: {comparison.pairs.category(c)[1].label}" for c in strata)]
    names = contrast.a.name, contrast.b.name
    return Breakdown(
        f"{name}: {category.label}",
        labels,
        names,
        (shares[0], shares[1]),
        (sizes[0], sizes[1]),
        contrast.couple,
    )
