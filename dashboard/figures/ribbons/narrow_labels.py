"""The labels of an axis on a phone. Every category is named, in its box or above the axis."""

from typing import NamedTuple

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.ribbons import captions
from dashboard.figures.theme import SMALL
from dashboard.layout.labels import text_width, wrapped
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.counts import Floats

PADDING = 3
_MAX_SMALL_PRINT_LINES = 12
_MAX_NAME_WIDTH = 190


class NarrowLabels(NamedTuple):
    names: list[str]
    """What stands in each box: its name, or else its key in the small print, or nothing."""
    figures: list[str]
    small_print: list[str]
    """The lines that say what the boxes have no room for, from left to right."""


def narrow_labels(scene: Scene, name: str, box_widths: Floats, width: float) -> NarrowLabels:
    labels = [category.label for category in scene.dimensions[name].categories]
    short_labels = shorten_distinctly(labels, _MAX_NAME_WIDTH, SMALL)
    names: list[str] = []
    figures: list[str] = []
    entries: list[str] = []
    key_count = 0
    for label, offered, box_width in zip(
        short_labels, captions.figures(scene, name), box_widths.tolist(), strict=True
    ):
        room = box_width - 2 * PADDING
        fitting = [text for text in offered or [""] if text_width(text, SMALL) <= room]
        figure = fitting[0] if fitting else ""
        entry = label if figure or not offered else f"{label}: {offered[-1]}"
        if text_width(label, SMALL) <= room:
            names.append(label)
            entries += [] if fitting else [entry]
        else:
            key_count += 1
            key = f"[{key_count}]"
            names.append(key if text_width(key, SMALL) <= room else "")
            entries.append(f"{key} {entry}")
        figures.append(figure)
    return NarrowLabels(names, figures, _lines(entries, width))


def _lines(entries: list[str], width: float) -> list[str]:
    """Put as many whole entries on a line as fit."""
    lines: list[str] = []
    for entry in entries:
        if lines and text_width(f"{lines[-1]}    {entry}", SMALL) <= width:
            lines[-1] += f"\u2003{entry}"
        else:
            lines += wrapped(entry, width, SMALL, 2)
    if len(lines) > _MAX_SMALL_PRINT_LINES:
        return [*lines[: _MAX_SMALL_PRINT_LINES - 1], "… Tap a box for the others."]
    return lines
