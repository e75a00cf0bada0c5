"""Columns of 0 and 1 that say whether something holds."""

import re

from dashboard.model.phrases import spaced
from dashboard.model.schema import Column, Schema

# Only the name can tell them from codes: a 1 in "Sex" or "Variant" is no yes.
_SAYS_WHETHER = re.compile(
    r"^(is|are|was|were|has|have|had|did|does|can|will|uses|owns|ist|hat) "
    r"|\b(\w{2,}[^\We]ed|agreed|left|bought|won|lost|paid|sold|sent|quit|done)\b"
    r"|\b(flag|indicator|yn|y n|opt (in|out)|(in)?active|late|valid|eligible|on time)$"
    r"|\b(churn|attrition|conversion|default|fraud|purchase|click|response|renewal|success)$"
    r"|\b(member|smoker|subscriber|citizen|owner)$|\?$"
)


def with_yes_no(schema: Schema) -> Schema:
    """Mark the numbers whose 0 and 1 mean No and Yes."""
    columns = tuple(c.but(yes_no=True) if _says_whether(c) else c for c in schema.columns)
    return schema.but(columns=columns) if any(c.yes_no for c in columns) else schema


def _says_whether(column: Column) -> bool:
    if column.values != (0, 1) or column.unit:
        return False
    return bool(_SAYS_WHETHER.search(spaced(column.series or column.name).casefold().strip()))
