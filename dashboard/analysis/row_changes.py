"""What an edit of groups, categories or axes does to the rows that are shown.

Someone who edits a filter means to change the rows. Any other edit that changes them, or that
adds or drops a filter, has to say so.
"""

from dataclasses import dataclass

from dashboard.model.phrases import amount, counted, listed, rule_phrase
from dashboard.model.profiles.number_axes import axes_of
from dashboard.model.reconcile import unknown_keys
from dashboard.model.schema import Schema
from dashboard.model.view import Rule, View
from dashboard.query.query import Query
from dashboard.query.records import RowSet, row_set

_MAX_LISTED = 3


@dataclass(frozen=True)
class RowChange:
    before: RowSet
    after: RowSet
    removed: list[str]
    """The filters that went, in words."""
    added: list[str]
    deletes_filtered: bool
    """The edit deletes a dimension or a category that a filter names."""

    @property
    def needs_consent(self) -> bool:
        return self.deletes_filtered and self.before != self.after

    def describe(self, done: bool) -> str:
        """Say what the edit has done, or else what it would do."""
        if self.removed and self.added:
            verbs = "replaced", "would replace"
            what = f"{_filters(self.removed)} with {_filters(self.added)}"
        elif self.removed:
            verbs, what = ("removed", "would remove"), _filters(self.removed)
        elif self.added:
            verbs, what = ("added", "would add"), _filters(self.added)
        else:
            verbs, what = ("changed", "would change"), "which rows the filters keep"
        past, conditional = verbs
        if done:
            return f"This {past} {what}. The page now shows {self._rows()}."
        return f"This {conditional} {what}. The page would show {self._rows()}."

    def _rows(self) -> str:
        rows = counted(self.after.count, "row")
        if self.before == self.after:
            return f"the same {rows}"
        if self.before.count == self.after.count:
            return f"{rows}, but not the same ones"
        return f"{rows} in place of {amount(self.before.count)}"


def may_change_rows(old: View, new: View) -> bool:
    """Whether an edit may change the rows, though it is no edit of the filters alone."""
    old_rules, new_rules = _filter_rules(old), _filter_rules(new)
    same_values = (
        set(old.composed) <= set(new.composed)
        and set(old.rollups) <= set(new.rollups)
        and old.raked == new.raked
    )
    if old_rules == new_rules:
        return bool(old_rules) and not same_values
    same_axes = {axis.name for axis in axes_of(old)} <= {axis.name for axis in axes_of(new)}
    return not (same_values and same_axes and old.shapes == new.shapes)


def row_change(before: Query, after: Query) -> RowChange | None:
    """What the step from one view to the next did to the rows, if that needs saying."""
    old_rules, new_rules = _filter_rules(before.view), _filter_rules(after.view)
    rows_before, rows_after = row_set(before), row_set(after)
    # A filter that is only worded anew, as after renaming, is no news.
    if rows_before == rows_after and len(old_rules) == len(new_rules):
        return None
    old_phrases, new_phrases = _filter_phrases(before), _filter_phrases(after)
    return RowChange(
        rows_before,
        rows_after,
        removed=[phrase for phrase in old_phrases if phrase not in new_phrases],
        added=[phrase for phrase in new_phrases if phrase not in old_phrases],
        deletes_filtered=not all(_fits(rule, after.schema) for rule in old_rules),
    )


def _filter_rules(view: View) -> list[Rule]:
    return [*((condition,) for condition in view.filters), *view.without]


def _filter_phrases(query: Query) -> list[str]:
    def phrase(rule: Rule) -> str:
        return rule_phrase(rule, query.view, query.schema, short=True)

    kept = [phrase((condition,)) for condition in query.view.filters]
    return kept + [f"Without {phrase(rule)}" for rule in query.view.without]


def _fits(rule: Rule, schema: Schema) -> bool:
    return all(
        c.dimension in schema.by_name and not unknown_keys(schema.column(c.dimension), [*c.keys])
        for c in rule
    )


def _filters(phrases: list[str]) -> str:
    quoted = listed([f"“{phrase}”" for phrase in phrases], limit=_MAX_LISTED)
    return f"the filter {quoted}" if len(phrases) == 1 else f"the filters {quoted}"
