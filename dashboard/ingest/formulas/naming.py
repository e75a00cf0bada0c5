"""The name of a formula's column."""

import re

from dashboard.ingest.cells import quoted
from dashboard.ingest.options import Formula
from dashboard.model.errors import UserError

_NAMED = re.compile(
    r"\s*(?:\[(?P<bracketed>[^\]]+)\]|(?P<bare>[^=\[(]+(?:\([^=\[]*\))?))\s*=(?P<text>.*)",
    re.DOTALL,
)
_MAX_PROPOSED_CHARACTERS = 60


def named_formula(text: str) -> Formula:
    """Read `NAME = FORMULA`."""
    if not (match := _NAMED.fullmatch(text)) or not (match["bracketed"] or match["bare"]).strip():
        raise UserError(
            f"{quoted(text)} should have the form NAME = FORMULA, "
            "as in Profit = [Revenue] - [Cost]."
        )
    name = " ".join((match["bracketed"] or match["bare"]).split())
    return Formula(name=name, text=match["text"].strip())


def proposed_name(formula: str) -> str:
    """Name a column that the user hasn't, by its formula."""
    words = " ".join(re.sub(r"[\[\]]", "", formula).split()).removeprefix("=")
    return words[:_MAX_PROPOSED_CHARACTERS].strip()
