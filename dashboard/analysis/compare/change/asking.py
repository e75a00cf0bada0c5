"""A trend and a change, as a command or a script asks for them."""

import re
from typing import get_args

from dashboard.analysis.compare.change.trend import Trend, time_name, trend_of
from dashboard.analysis.typed_names import column_name
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed
from dashboard.model.view import YEAR_BEFORE, TrendUnit
from dashboard.query.query import Query


def trend(query: Query, over: str | None, unit: str | None, by: str | None) -> Trend:
    """What isn't given is as in the view."""
    wanted, units = query.view.change, get_args(TrendUnit)
    if unit is not None and unit not in units:
        raise UserError(f"The unit is {listed(units, 'or', 5)}, and not “{unit}”.")
    if over is not None:
        wanted = wanted.but(over=column_name(query.schema, over), unit=None)
    if by is not None:
        wanted = wanted.but(by=column_name(query.schema, by), by_segments=False)
    query = query.but(change=wanted.but(unit=unit or wanted.unit))
    if time_name(query) is None:
        raise UserError("No column seems to hold dates, years or waves. Name one with --over.")
    return trend_of(query.unfolded())


def counted_back(text: str) -> str | None:
    """The view's words for a `before` that depends on the `after`, if this is one."""
    match = re.fullmatch(r"(.*=)?(the )?(period before|(same period )?a year before)", text.lower())
    return match and (YEAR_BEFORE if "year" in match[3] else "")
