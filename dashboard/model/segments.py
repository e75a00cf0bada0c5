"""What can be said of segments without counting: their names, and whether they can overlap."""

from collections.abc import Sequence

from dashboard.model.edits import composition
from dashboard.model.phrases import labelled_keys, listed, rule_phrase
from dashboard.model.schema import Schema
from dashboard.model.view import Condition, Rule, Segment, View

REST = "the rest"
_MAX_LABELS_IN_NAME = 3
_MIN_SPEAKING_LENGTH = 4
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
