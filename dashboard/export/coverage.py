"""The words that say which rows an export covers."""

from dashboard.analysis.clusters import cluster_summary
from dashboard.analysis.counts import row_count, total_size
from dashboard.analysis.small_groups.people import fewer_than
from dashboard.analysis.totals import warnings
from dashboard.model.phrases import amount, counted, listed, rule_phrase, selection_phrase, sized
from dashboard.model.view import Raking
from dashboard.query.query import Query

_MAX_LABELS = 12


def coverage(query: Query, with_selection: bool = False) -> list[str]:
    """Give the number of rows, their weight, and each filter."""
    view, schema = query.view, query.schema
    if query.smallest_group:
        # A count of rows, less a tile's figures, could leave a small group.
        phrases = (rule_phrase((c,), view, schema, _MAX_LABELS) for c in view.filters)
        return [f"No figure is shown for {fewer_than(query)}", *phrases]
    lines = [f"{amount(row_count(query))} of {counted(schema.rows, 'row')}"]
    if view.measure:
        size = sized(total_size(query), view.measure)
        if view.raked:
            size += f", to match {_targets_phrase(view.raked)}"
        elif view.weight:
            size += f", by {view.weight}"
        lines.append(size)
    lines += [rule_phrase((condition,), view, schema, _MAX_LABELS) for condition in view.filters]
    lines += [f"Without: {rule_phrase(rule, view, schema, _MAX_LABELS)}" for rule in view.without]
    lines += warnings(query)
    if summary := cluster_summary(query):
        lines.append(f"The table has {summary}")
    if with_selection and view.selection:
        lines.append(f"Selected: {selection_phrase(view, schema, _MAX_LABELS)}")
    return lines


def _targets_phrase(raking: Raking) -> str:
    phrase = f"the targets for {listed(list(raking.dimensions), limit=_MAX_LABELS)}"
    if raking.start:
        phrase += f", starting from {raking.start.column}"
    if raking.cap:
        phrase += f", capped at {raking.cap:g} times the average"
    return phrase
