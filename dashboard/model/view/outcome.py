"""What the user watches on every tab, and whose shares are shown."""

from typing import Literal

from dashboard.model.frozen import Frozen
from dashboard.model.view.rules import Condition

Base = Literal["all", "answered"]
"""Shares are of all rows, or of those that have a value in the dimension."""


class Average(Frozen):
    dimension: str


Outcome = Condition | Average
"""The rate of the rows that meet a condition, or a number's average."""
