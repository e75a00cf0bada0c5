"""Where the axes of Profiles stand, and where a value lies on each."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.analysis.profiles.profile import ShownAxis
from dashboard.figures.theme import TEXT, Size
from dashboard.layout.labels import text_width
from dashboard.model.counts import Floats
from dashboard.model.lazy import cached_property

NARROWEST = 30
SLANTED_TITLE_ROOM = 110
_BEYOND = 7
"""How far past an axis's end a line stops, if its value is off the scale."""


@dataclass(frozen=True)
class Frame:
    """The chart's geometry, in pixels."""

    axes: list[ShownAxis]
    room: Size

    @cached_property
    def slanted(self) -> bool:
        """Whether the titles are too long to stand level."""
        room = self.room.width / len(self.axes) - 6
        words = (word for axis in self.axes for word in axis.label.split())
        return room < 64 and any(
            text_width(word, TEXT) > max(room, NARROWEST - 4) for word in words
        )

    @property
    def _overhang(self) -> int:
        """The width that the last slanted title needs beyond its axis."""
        return 50 if self.slanted else 0

    @cached_property
    def gap(self) -> float:
        return max(NARROWEST, (self.room.width - 20 - self._overhang) / len(self.axes))

    @property
    def size(self) -> Size:
        return Size(round(self.gap * len(self.axes) + 20 + self._overhang), self.room.height)

    @cached_property
    def positions(self) -> Floats:
        return 16 + self.gap * (np.arange(len(self.axes)) + 0.5)

    @cached_property
    def head(self) -> int:
        """The height of the brackets that name the axes' parents."""
        return 24 if any(axis.parent for axis in self.axes) else 2

    @cached_property
    def top(self) -> float:
        longest = max(text_width(axis.label, TEXT) for axis in self.axes)
        return (
            self.head + 14 + (min(longest, SLANTED_TITLE_ROOM) * 0.71 + 10 if self.slanted else 32)
        )

    @cached_property
    def gappy(self) -> bool:
        return any(axis.column.missing for axis in self.axes)

    @property
    def bottom(self) -> float:
        return self.size.height - (36 if self.gappy else 12)

    @property
    def missing(self) -> float:
        return self.size.height - 8

    def heights(self, index: int, values: Any) -> Floats:
        """Give each value's height on an axis. Beyond a zoomed scale it stops just past the end."""
        axis = self.axes[index]
        values = np.asarray(values, dtype=float)
        low, high = axis.scale
        part = (np.clip(values, 2 * low - high, 2 * high - low) - low) / (high - low)
        y = self.top + (self.bottom - self.top) * (part if axis.state.inverted else 1 - part)
        y = np.clip(y, self.top - _BEYOND, self.bottom + _BEYOND)
        return np.where(np.isnan(values), self.missing, y)

    def lines(self, values: Floats) -> tuple[Floats, Floats]:
        """The corners of a line for each row. On a single axis, a line is a short dash."""
        y = np.column_stack([self.heights(i, values[:, i]) for i in range(len(self.axes))])
        if len(self.axes) == 1:
            return self.positions[0] + np.array([-60, 60]), np.hstack([y, y])
        return self.positions, y
