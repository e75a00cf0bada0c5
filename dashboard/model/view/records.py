"""The Records tab's part of the view."""

from dashboard.model.frozen import Frozen

MAX_SORTINGS = 20


class Sorting(Frozen):
    column: str
    descending: bool = False
