"""The Compare tab's part of the view."""

from dashboard.model.frozen import Frozen
from dashboard.model.view.rules import Rule

MAX_SEGMENTS = 6


class Segment(Frozen):
    name: str = ""
    """A segment without a name goes by its rule."""
    rule: Rule = ()
