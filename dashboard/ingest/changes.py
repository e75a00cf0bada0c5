"""How one reading of a source differs from an earlier one."""

from collections.abc import Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.reading import Part
from dashboard.model.phrases import counted, listed, short_date
from dashboard.model.schema import Column, Schema

_MAX_COLUMNS_WITH_NEWS = 8
_KINDS = {"number": "numbers", "date": "dates"}


def lost_columns(old: Schema, new: Schema) -> list[str]:
    """List the columns that are gone or hold something else, which saved views may rely on."""
    new_kinds = _kinds(new)
    losses = []
    for name, kind in _kinds(old).items():
        if name not in new_kinds:
            # The period goes where the files' names no longer differ in it, and nothing is lost.
            if old.column(name).made_by != "source":
                losses.append(f"“{name}” is gone")
        elif old.column(name).made_by == "lookup" and not new.column(name).made_by:
            losses.append(f"“{name}” is a file's own column, and no longer the one looked up")
        elif new_kinds[name] != kind and old.column(name).missing < old.rows:
            losses.append(f"“{name}” has {new_kinds[name]} in place of {kind}")
    return losses


def retyped_columns(old: Schema, new: Schema) -> list[str]:
    """Name the numbers and dates that have become text."""
    kinds = _kinds(new)
    return [name for name, kind in _kinds(old).items() if kinds.get(name) == "text" != kind]


def _kinds(schema: Schema) -> dict[str, str]:
    """Say what each column holds. Categories are text, since only their variety makes them so."""
    return {c.name: _KINDS.get(c.kind, "text") for c in schema.columns if not c.derived}


def differences(old: Schema, new: Schema) -> list[str]:
    """A sentence for each decision that came out otherwise."""
    before, now = dict(old.reading), dict(new.reading)
    sentences = [f"Since the last reading, {change}." for change in lost_columns(old, new)]
    decisions = before | now if before else {}
    for what in decisions:
        is_column = what.startswith("the column ")
        comparable = not is_column or (what in before and what in now)
        if comparable and before.get(what) != now.get(what):
            sentences.append(
                f"Read differently than last time: {what}: {now.get(what, 'none')}, "
                f"in place of {before.get(what, 'none')}."
            )
    added = [c.name for c in new.columns if not c.derived and c.name not in old.by_name]
    sentences += [f"Since the last reading, “{name}” is new." for name in added]
    if not before and not old.remote:
        # An older release kept only its notes.
        sentences += [f"Not noted last time: {note}" for note in new.notes if note not in old.notes]
    return sentences


def news_of_added_rows(old: Schema, new: Schema, added: Sequence[Part]) -> list[str]:
    """Say how many rows are new, and which days and categories they bring."""
    rows, names = sum(part.rows for part in added), listed([quoted(part.name) for part in added])
    replaced = old.rows + rows - new.rows
    replacing = f", in the place of {counted(replaced, 'older one')}" if replaced > 0 else ""
    sentences = [
        f"{names}: {counted(rows, 'new row')}{replacing}, which makes {new.rows:,} in all."
    ]
    pairs = [(old.by_name[c.name], c) for c in new.columns if c.name in old.by_name]
    news = (_news_of_column(before, now) for before, now in pairs if now.made_by != "source")
    return sentences + list(filter(None, news))[:_MAX_COLUMNS_WITH_NEWS]


def _news_of_column(before: Column, now: Column) -> str:
    if before.period and now.period and now.period[1] > before.period[1]:
        last, earlier = short_date(now.period[1]), short_date(before.period[1])
        return f"{quoted(now.name)} now runs to {last}, in place of {earlier}."
    known = set(before.labels)
    labels = [quoted(label, 30) for label in now.labels if label not in known]
    if not (labels and known) or now.identifier:
        return ""
    return f"New in {quoted(now.name)}: {listed(labels)}."
