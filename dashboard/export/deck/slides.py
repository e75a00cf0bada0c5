"""Wide slides with a title and a footnote, and text on them. Lengths are in points."""

import io
import math
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.util import Pt

from dashboard.export.zips import repacked
from dashboard.figures.theme import INK, MUTED
from dashboard.layout.labels import shortened, text_width
from dashboard.model.progress import Progress, ignore_progress

WIDTH = 960
HEIGHT = 540
MARGIN = 32
SAVING_FROM = 0.9
"""The fraction of the work that is done once all slides are drawn."""
_FONT_SIZES = {800: 18, 1500: 13}
"""For a text of under so many characters."""
_SMALLEST_FONT = 11
_TITLE_ONLY = 5
_PLACEHOLDER = re.compile(rb"<!--set aside (\d+)-->")
_UNWRITABLE = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def lengths(self) -> tuple[Pt, ...]:
        return tuple(map(Pt, (self.left, self.top, self.width, self.height)))


BODY = Box(MARGIN, 100, WIDTH - 2 * MARGIN, 386)
_SECTION = Box(MARGIN, 8, BODY.width, 16)
_TITLE = Box(MARGIN, 18, BODY.width, 56)
_SUBTITLE = Box(MARGIN, 74, BODY.width, 20)
_FOOT = Box(MARGIN, 492, BODY.width, 42)


def plain(text: str) -> str:
    """XML holds no control characters."""
    return _UNWRITABLE.sub(" ", text)


def colour(code: str) -> Any:
    return RGBColor.from_string(code.removeprefix("#"))  # type: ignore[no-untyped-call]


def write(
    slide: Any,
    box: Box,
    lines: Sequence[str],
    size: float,
    ink: str = INK,
    align: str = "left",
    gap: float = 0,
) -> Any:
    frame = slide.shapes.add_textbox(*box.lengths).text_frame
    frame.word_wrap = True
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    for number, line in enumerate(lines):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_after = getattr(PP_ALIGN, align.upper()), Pt(gap)
        run = paragraph.add_run()
        run.text, run.font.size, run.font.color.rgb = plain(line), Pt(size), colour(ink)
    return frame


class Deck:
    def __init__(self, name: str, progress: Progress = ignore_progress) -> None:
        self.progress = progress
        self._set_aside: list[bytes] = []
        self._file: Any = Presentation()
        self._file.slide_width, self._file.slide_height = Pt(WIDTH), Pt(HEIGHT)
        about = self._file.core_properties
        about.title, about.author, about.last_modified_by, about.comments = (
            plain(name)[:200],
            "",
            "",
            "",
        )
        # The template is for narrower slides.
        layouts = self._file.slide_layouts
        for shape in (
            s for holder in (self._file.slide_master, *layouts) for s in holder.placeholders
        ):
            if shape._element.xpath("p:spPr/a:xfrm"):
                shape.left, shape.width = shape.left * 4 // 3, shape.width * 4 // 3
        self.section = ""
        """It stands in small print above the title of each further slide."""
        self._layout = layouts[_TITLE_ONLY]
        title = self._layout.placeholders[0]
        title.left, title.top, title.width, title.height = _TITLE.lengths

    def slide(self, title: str, subtitle: str = "", foot: str = "") -> Any:
        slide = self._file.slides.add_slide(self._layout)
        size = next((s for s in (22, 18, 15) if text_width(title, s) < 1.45 * _TITLE.width), 13)
        frame = slide.shapes.title.text_frame
        frame.vertical_anchor, frame.margin_left, frame.word_wrap = MSO_ANCHOR.BOTTOM, 0, True
        frame.paragraphs[0].alignment = PP_ALIGN.LEFT
        run = frame.paragraphs[0].add_run()
        run.text = plain(shortened(title, 2.2 * _TITLE.width, size))
        run.font.size, run.font.bold, run.font.color.rgb = Pt(size), True, colour(INK)
        if self.section:
            write(slide, _SECTION, [shortened(self.section, _SECTION.width, 11)], 11, MUTED)
        if subtitle:
            write(slide, _SUBTITLE, [shortened(subtitle, _SUBTITLE.width, 12)], 12, MUTED)
        if foot:
            lines = math.ceil(text_width(foot, 9) / _FOOT.width)
            write(slide, _FOOT, [foot], 9 if lines <= 4 else 7, MUTED)
        return slide

    def append_xml(self, parent: Any, xml: str) -> None:
        """Add elements to the saved file alone. Parsed, a table's rows take a megabyte."""
        parent.extend(parse_xml(f"<holder><!--set aside {len(self._set_aside)}--></holder>"))
        self._set_aside.append(zlib.compress(xml.encode(), level=1))

    def saved(self) -> bytes:
        def put_back(part: bytes) -> bytes:
            # A chart's workbook is a zip, whose bytes could spell anything.
            if not part.startswith(b"<?xml"):
                return part
            return _PLACEHOLDER.sub(
                lambda mark: zlib.decompress(self._set_aside[int(mark[1])]), part
            )

        self.progress(SAVING_FROM, "Saving the slides")
        self._file.save(file := io.BytesIO())
        return repacked(file.getvalue(), put_back)


def add_sentences(
    deck: Deck, title: str, subtitle: str, foot: str, sentences: Sequence[str]
) -> None:
    length = sum(map(len, sentences))
    size = next((size for limit, size in _FONT_SIZES.items() if length < limit), _SMALLEST_FONT)
    write(deck.slide(title, subtitle, foot), BODY, sentences, size, gap=size * 0.8)
