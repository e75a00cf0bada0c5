"""Unites the labels of category columns, and gives each column's codes their new ones."""

from collections import Counter
from collections.abc import Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns import labels
from dashboard.ingest.reading import Doubt
from dashboard.ingest.staging import Stage
from dashboard.model.dimensions.natural_order import by_name
from dashboard.model.schema import Column, Schema


def united_category(members: Sequence[Column], stage: Stage) -> tuple[Column, list[str]]:
    """Give the column that has the labels in use, and the SQL of its codes for each member.

    A label keeps the spelling of the first member that has it, by which saved views know it.
    """
    are_codes = stage.options.chosen_kind(members[0].name) == "code"
    label_of = _spellings(members, stage.options.join_case and not are_codes)
    counts: Counter[str] = Counter()
    for member in members:
        for label, count in zip(member.labels, member.counts, strict=True):
            counts[label_of[label]] += count
    counts = +counts
    ordered, is_ordinal = _in_order(members, counts, label_of)
    code_of = {label: code for code, label in enumerate(ordered)}
    width = labels.code_type(len(ordered))
    recodings = []
    for member in members:
        codes = [
            *(code_of.get(label_of[label], len(ordered)) for label in member.labels),
            len(ordered),
        ]
        is_unchanged = codes == list(range(len(codes)))
        code = member.field if is_unchanged else stage.by_code(member.field, codes, width)
        recodings.append(f"{code}::{width}")
    column = members[0].but(
        labels=ordered,
        counts=[counts[label] for label in ordered],
        ordinal=is_ordinal,
        value_labels=sorted(_codes(members).items()),
        identifier=labels.are_identifiers(counts) and not members[0].parents,
        parents=tuple(dict(pair for member in members for pair in member.parents).items()),
    )
    return column, recodings


def _spellings(members: Sequence[Column], join_case: bool) -> dict[str, str]:
    label_of: dict[str, str] = {}
    earlier: dict[str, str] = {}
    for member in members:
        # Labels that one table keeps apart, as it does codes, stay apart.
        keeps_case = len({labels.folded(label) for label in member.labels}) < len(member.labels)
        for label in member.labels:
            first = earlier.setdefault(labels.folded(label), label)
            label_of.setdefault(label, first if join_case and not keeps_case else label)
    return label_of


def _codes(members: Sequence[Column]) -> dict[int, str]:
    """The source's codes with their labels, unless the members give one code two meanings."""
    pairs = {pair for member in members for pair in member.value_labels}
    return dict(pairs) if len(dict(pairs)) == len(pairs) else {}


def _in_order(
    members: Sequence[Column], counts: Counter[str], label_of: dict[str, str]
) -> tuple[list[str], bool]:
    """Order the labels as one reading of all the rows would, and say whether they are a scale."""
    code_of = {label: code for code, label in _codes(members).items()}
    if code_of and counts.keys() <= code_of.keys():
        return sorted(counts, key=code_of.__getitem__), True
    for member in members:
        own_order = list(dict.fromkeys(label_of[label] for label in member.labels))
        if member.ordinal and counts.keys() <= set(own_order):
            return [label for label in own_order if label in counts], True
    first = members[0]
    by_names = sorted(first.labels, key=lambda label: (by_name(label), label))
    by_frequency = labels.usual_order(Counter(dict(zip(first.labels, first.counts, strict=True))))
    if not first.ordinal and list(first.labels) == by_names != by_frequency:
        # Only codes are stored in the order of their names.
        return sorted(counts, key=lambda label: (by_name(label), label)), False
    scale = (
        labels.scale_order({label: label for label in counts}, by_code=False) if counts else None
    )
    return scale or labels.usual_order(counts), scale is not None


def codes_written_two_ways(schema: Schema) -> list[Doubt]:
    """Warn of codes that may have lost their leading zeros in one of several files."""
    doubts = []
    for column in schema.columns:
        known = set(column.labels)
        padded = (c for c in column.labels if c.startswith("0") and c.isdecimal())
        if code := next((code for code in padded if code.lstrip("0") in known), None):
            text = (
                f"{quoted(column.name)} has both {quoted(code)} and {quoted(code.lstrip('0'))}, "
                "which are kept apart. One file may have lost the leading zeros."
            )
            doubts.append(Doubt(text=text))
    return doubts
