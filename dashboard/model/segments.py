"""What can be said of segments without counting: their names, and whether they can overlap."""

import re
from collections.abc import Sequence

from dashboard.model.edits import composition
from dashboard.model.phrases import labelled_keys, listed, rule_phrase
from dashboard.model.schema import Schema
from dashboard.model.view import Condition, Rule, Segment, View

REST = "the rest"
_MAX_LABELS_IN_NAME = 3
_MIN_SPEAKING_LENGTH = 4
_CONTROL = re.compile(
    r"((variant|group|arm)\W+)?(\w\W+)?"
    r"(control|ctrl|baseline|hold.?out|placebo|kontroll(e|gruppe)|contrôle|témoin)"
    r"([\W_]*(group|arm|variant))?([\W_]+\w)?\W*",
    re.IGNORECASE,
)
"""It matches "Control" and "A (control)", and not "Pest control"."""
_MUTE_LABELS = {"True", "False", "None"}


def segment_names(segments: Sequence[Segment], view: View, schema: Schema) -> list[str]:
    names: list[str] = []
    for number, segment in enumerate(segments, start=1):
        name = segment.name or _description(segment.rule, view, schema) or f"Segment {number}"
        names.append(composition.free_name(name, {*names, REST}))
    return names


def _description(rule: Rule, view: View, schema: Schema) -> str:
    if labels := speaking_labels(rule, view, schema):
        return listed(labels, "or", _MAX_LABELS_IN_NAME)
    if len(rule) != 1 or rule[0].negated:
        return rule_phrase(rule, view, schema, _MAX_LABELS_IN_NAME)
    labels = _labels(rule[0], view, schema)
    return f"{rule[0].dimension}: {listed(labels, 'or', _MAX_LABELS_IN_NAME)}"


def speaking_labels(rule: Rule, view: View, schema: Schema) -> list[str]:
    """Give a rule's labels if they speak for themselves, as "Monthly" does and "Yes" doesn't."""
    if len(rule) != 1 or rule[0].negated or None in rule[0].keys:
        return []
    labels = _labels(rule[0], view, schema)
    return labels if all(map(_speaks_for_itself, labels)) else []


def _speaks_for_itself(label: str) -> bool:
    return (
        len(label) >= _MIN_SPEAKING_LENGTH
        and label.isprintable()
        and not any(character.isdigit() for character in label)
        and label.title() not in _MUTE_LABELS
    )


def _labels(condition: Condition, view: View, schema: Schema) -> list[str]:
    return [text for text, _ in labelled_keys(condition.dimension, condition.keys, view, schema)]


def baseline_index(segments: Sequence[Segment], view: View, schema: Schema) -> int | None:
    """Give the segment that the user picked as the baseline, or else the one called Control."""
    rules = [segment.rule for segment in segments]
    if view.baseline == ():
        return None
    if view.baseline in rules:
        return rules.index(view.baseline or ())
    controls = [i for i, segment in enumerate(segments) if _is_control(segment, view, schema)]
    return controls[0] if len(controls) == 1 else None


def _is_control(segment: Segment, view: View, schema: Schema) -> bool:
    if segment.name:
        return bool(_CONTROL.fullmatch(segment.name))
    labels = [_labels(c, view, schema) for c in segment.rule if not c.negated]
    return any(len(texts) == 1 and _CONTROL.fullmatch(texts[0]) for texts in labels)


def are_disjoint(first: Rule, second: Rule, schema: Schema) -> bool:
    """Whether no row can meet both rules, because they keep other labels of one column."""
    return any(
        a.dimension == b.dimension
        and not (a.negated or b.negated)
        and set(a.keys).isdisjoint(b.keys)
        for a in first
        for b in second
        if schema.column(a.dimension).kind == "category"
    )
