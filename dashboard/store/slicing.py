"""Decides which part of a restricted dataset a user gets, and refuses wherever that is in doubt."""

from collections.abc import Sequence

from dashboard.model.errors import UserError
from dashboard.model.restriction import Restriction, SlicePlan
from dashboard.model.rights import Forbidden, Rights, in_words
from dashboard.model.schema import Schema
from dashboard.model.view import View
from dashboard.store.dataset import Dataset

ON_SPARK = (
    "Rules for rows, columns and small groups need a copy of the table, and Spark keeps none."
)
WITHOUT_NAMES = (
    "Users have no names on this server, so it can't tell who may see what. That takes sign-on, "
    "or a proxy that signs users in."
)


def plan_for(
    rights: Rights, whole: Dataset, restriction: Restriction, weighted: Sequence[View]
) -> SlicePlan:
    if rights.user is None:
        raise Forbidden(f"“{whole.name}” is restricted. {WITHOUT_NAMES}")
    if whole.schema.remote:
        raise Forbidden(f"“{whole.name}” is restricted, and is on Spark. {ON_SPARK}")
    audience = restriction.audience_of(rights.user)
    if audience is None:
        raise no_rows(whole)
    if why_closed(restriction, whole.schema):
        raise Forbidden(
            f"“{whole.name}” is closed, since its rules don't fit its data. {whom_to_ask(whole)}"
        )
    return SlicePlan(
        audience=audience,
        restriction=restriction.but(rows=None),
        weighted=tuple(dict.fromkeys(weighted)),
    )


def why_closed(restriction: Restriction, schema: Schema) -> str:
    """Tell the owner why nobody else gets a row of this data, if that is so."""
    if lacking := restriction.lacking_columns(schema):
        return f"The rules name the column “{lacking[0]}”, which the data doesn't have."
    if schema.weight and schema.weight.column in restriction.hidden_columns(schema):
        return f"“{schema.weight.column}” weights the rows, so it can't be hidden."
    if restriction.hidden_columns(schema) >= schema.by_name.keys():
        return "Every column is hidden."
    return ""


def no_rows(dataset: Dataset) -> Forbidden:
    return Forbidden(f"No rows of “{dataset.name}” are shared with you. {whom_to_ask(dataset)}")


def whom_to_ask(dataset: Dataset) -> str:
    owner = dataset.sharing.owner
    return f"Ask its owner, {in_words(owner, None)}." if owner else "Ask the administrator."


def check_change(old: Restriction, new: Restriction, schema: Schema) -> None:
    """Refuse a change that would close a dataset by mistake. One that is closed can be mended."""
    if schema.remote and new.is_in_force:
        raise UserError(ON_SPARK)
    if (cause := why_closed(new, schema)) and not why_closed(old, schema):
        raise UserError(cause)


def audited(old: Restriction, new: Restriction) -> dict[str, object]:
    """Describe a change for the log, which holds no values of the data."""
    names = dict.fromkeys([*old.grants, *new.grants])
    return {
        "rules": "none" if new.rows is None else len(new.rows),
        "changed_for": [who for who in names if old.grants.get(who) != new.grants.get(who)],
        "hidden": new.hidden,
        "let_through": new.let_through,
        "smallest_group": new.smallest_group,
    }
