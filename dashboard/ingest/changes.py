"""How one reading of a source differs from an earlier one."""

from dashboard.model.schema import Schema

_KINDS = {"number": "numbers", "date": "dates"}


def lost_columns(old: Schema, new: Schema) -> list[str]:
    """What saved views may rely on. Whether text is a category goes by how varied it is."""
    kinds = [
        {c.name: _KINDS.get(c.kind, "text") for c in schema.columns if not c.derived}
        for schema in (old, new)
    ]
    return [
        f"“{name}” has {kinds[1][name]} in place of {kind}"
        if name in kinds[1]
        else f"“{name}” is gone"
        for name, kind in kinds[0].items()
        if kinds[1].get(name) != kind
        and (name not in kinds[1] or old.column(name).missing < old.rows)
    ]


def differences(old: Schema, new: Schema) -> list[str]:
    """A sentence for each decision that came out otherwise."""
    before, now = dict(old.reading), dict(new.reading)
    sentences = [f"Since the last reading, {change}." for change in lost_columns(old, new)]
    sentences += [
        f"Read differently than last time: {what}: {now.get(what, 'none')}, "
        f"in place of {before.get(what, 'none')}."
        for what in (before | now if before else ())
        if before.get(what) != now.get(what)
        and (not what.startswith("the column ") or (what in before and what in now))
    ]
    added = [c.name for c in new.columns if not c.derived and c.name not in old.by_name]
    sentences += [f"Since the last reading, “{name}” is new." for name in added]
    if not before and not old.remote:
        # An older release kept only its notes.
        sentences += [f"Not noted last time: {note}" for note in new.notes if note not in old.notes]
    return sentences
