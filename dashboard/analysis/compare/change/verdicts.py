"""The one verdict on a change, with what it could and couldn't have shown."""

import math

import numpy as np

from dashboard.analysis.compare.change import sentences
from dashboard.analysis.compare.change.decompositions import Decomposition
from dashboard.analysis.compare.change.explanation import Explanation, level_of_each_test
from dashboard.model.phrases import listed
from dashboard.stats.inference import Z_95, Z_FOR_POWER, Estimate
from dashboard.stats.intervals import critical_z

_MIN_CASES = 5
_COARSE_SHARE = 0.75
_COARSE_SPREAD = 0.5
"""The rows are too few if only a change of this share of the level could show, or of an average's
standard deviation."""
_MIN_CASES_WITHOUT_EVENTS = 100
_MAX_NAMED = 3
_NOISE = 1e-4
"""A series that varies by under this share of its level is constant."""


def summary(explanation: Explanation) -> list[str]:
    """All that a file or a command says."""
    schema = explanation.measurement.query.schema
    apart = [
        f"{schema.title(d.name)} {d.set_apart}." for d in explanation.decompositions if d.set_apart
    ]
    return [
        f"{sentences.headline(explanation)} {verdict(explanation)}",
        *sentences.cautions(explanation),
        *explanation.measurement.notes,
        *apart,
    ]


def verdict(explanation: Explanation) -> str:
    if not explanation.comparable:
        return "Part of a period can't be compared with a whole one. Choose whole periods."
    if explanation.is_unripe:
        names = listed([end.name for end in explanation.pair.ends if end.is_unripe])
        warning = f"The outcome seems to arrive late, so {names} may not be complete."
        return f"{warning} There is no verdict."
    if explanation.is_usual:
        assert explanation.pair.usual
        why = (
            "in line with its growth, season and scatter"
            if explanation.pair.usual.has_pattern
            else "a move that it makes all the time"
        )
        return f"That is usual for this series: {why}. Nothing is to blame."
    parts = [_unusual(explanation)] if explanation.is_unusual else []
    if explanation.beyond_chance:
        parts.append(_story(explanation))
    elif not explanation.is_unusual:
        parts.append(
            "The whole is within chance." if explanation.hiding else _no_change(explanation)
        )
    if explanation.hiding:
        parts.append(_hidden(explanation, explanation.hiding))
    return " ".join(parts)


def _unusual(explanation: Explanation) -> str:
    usual = explanation.pair.usual
    assert usual
    if usual.is_shift:
        return f"That is unusual: the level stepped in {usual.odd_period}."
    if usual.odd_period:
        expected = explanation.measurement.text(usual.expected)
        return f"That is unusual: about {expected} was expected in {usual.odd_period}."
    return "That is unusual for this series, over so long a time."


def has_too_few_rows(explanation: Explanation) -> bool:
    """Whether a change that is within chance would be so even if it were a large one."""
    return _has_no_test(explanation) or _is_coarse(explanation)


def _detectable(explanation: Explanation) -> float:
    """The size of a change that would have shown four times in five."""
    return (Z_95 + Z_FOR_POWER) * explanation.error


def _has_no_test(explanation: Explanation) -> bool:
    ends = explanation.contrast.a, explanation.contrast.b
    has_few_cases = any(end.kish_n < _MIN_CASES for end in ends) and not explanation.is_steady
    return has_few_cases or math.isnan(explanation.error)


def _no_change(explanation: Explanation) -> str:
    detectable = _detectable(explanation)
    if _has_no_test(explanation):
        return "There are too few rows to tell that from chance."
    noun = "change" if explanation.pair.timed else "difference"
    size = explanation.measurement.gap(detectable)
    if _is_coarse(explanation):
        return f"There are too few rows to tell: only a {noun} of about {size} would have shown."
    subject = "Allowing for the calendar, that" if sentences.is_uneven(explanation) else "That"
    bounds = "chance, by this series' own scatter" if explanation.is_steady else "chance"
    shown = f" A {noun} of about {size} would most likely have shown."
    if detectable <= _NOISE * max(map(abs, explanation.values)):
        shown = ""
    return f"{subject} is within {bounds}.{shown}"


def _is_coarse(explanation: Explanation) -> bool:
    if explanation.is_steady:
        return False
    detectable = _detectable(explanation)
    both = Estimate((explanation.totals.before + explanation.totals.after).without_folds())
    if both.sums.kind == "total":
        return bool(detectable > _COARSE_SHARE * both.value / 2)
    if both.sums.kind == "balance":
        return bool(both.sums.cases < _MIN_CASES_WITHOUT_EVENTS)
    if not both.variance:
        return bool(both.kish_n < _MIN_CASES_WITHOUT_EVENTS)
    if both.sums.kind == "rate":
        return bool(detectable > _COARSE_SHARE * min(both.value, 1 - both.value))
    return bool(detectable > _COARSE_SPREAD * np.sqrt(both.variance))


def _story(explanation: Explanation) -> str:
    if explanation.main_driver:
        return sentences.attribution_sentence(explanation, explanation.main_driver)

    def told(clause: str) -> str:
        """After the sentence that it is unusual, the clause stands alone."""
        if explanation.is_unusual:
            return f"{clause[0].upper()}{clause[1:]}."
        return f"That is beyond chance, but {clause}."

    usable = [d for d in explanation.decompositions if not d.set_apart]
    if not usable:
        return told("no dimension is left to explain it")
    if any(decomposition.attribution.is_heterogeneous for decomposition in usable):
        return told("it is spread so widely that no category is to blame")
    # The gap between the moves of two halves that would have shown four times in five.
    z = critical_z(level_of_each_test(len(explanation.decompositions)) / 2) + Z_FOR_POWER
    times = 1 if explanation.measurement.is_total else 2
    size = explanation.measurement.gap(times * z * explanation.error)
    moved = "moved" if explanation.pair.timed else "differs"
    if z * explanation.error > abs(explanation.excess):
        # Even if one half had made all of the change, that might not have shown.
        too_few = told("there are too few rows to tell which categories it comes from")
        return f"{too_few} Only a gap of about {size} between two halves would have shown."
    alike = told(f"every category {moved} about alike, so none is to blame")
    return f"{alike} A gap of about {size} between two halves would most likely have shown."


def _hidden(explanation: Explanation, decomposition: Decomposition) -> str:
    hidden, measurement = decomposition.attribution.hidden, explanation.measurement
    assert hidden
    title, timed = decomposition.dimension.title, explanation.pair.timed
    rose, fell = ("rose", "fell") if timed else ("is higher", "is lower")
    if hidden.like_for_like is not None:
        is_up = hidden.like_for_like > 0
        count, everyone = (
            len(hidden.risen if is_up else hidden.fallen),
            (decomposition.parts.shares > 0).all(axis=0).sum(),
        )
        which = "every category" if count == everyone else f"{count} of the {everyone} categories"
        effect = "reverses" if explanation.beyond_chance else "hides"
        return (
            f"Yet it {rose if is_up else fell} in {which} of {title}, by "
            f"{measurement.gap(abs(hidden.like_for_like))} like for like. The mix {effect} that."
        )

    def moves(indices: tuple[int, ...]) -> str:
        categories, values = decomposition.dimension.categories, decomposition.parts.values
        phrases = [
            f"{categories[i].label} ({' to '.join(map(measurement.text, values[:, i]))})"
            for i in indices
        ]
        return listed(phrases, limit=_MAX_NAMED) or "the others together"

    return (
        f"But moves in {title} offset each other: it {rose} in {moves(hidden.risen)}, "
        f"and {fell} in {moves(hidden.fallen)}."
    )
