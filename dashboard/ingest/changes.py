"""How one reading of a source differs from an earlier one."""

from dashboard.model.schema import Schema

_KINDS = {"number": "numbers", "date": "dates"}


def lost_columns(old: Schema, new: Schema) -> list[str]:
    """List the columns that are gone or hold something else, which saved views may rely on."""
    new_kinds = _kinds(new)
    losses = []
    for name, kind in _kinds(old).items():
        if name not in new_kinds:
            losses.append(f"“{name}” is gone")
        elif new_kinds[name] != kind and old.column(name).missing < old.rows:
            losses.append(f"“{name}” has {new_kinds[name]} in place of {kind}")
    return losses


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
