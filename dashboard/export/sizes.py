"""How large a deck, a workbook or a report may be."""

from collections.abc import Sequence

from dashboard.analysis.tables.blocks import Block
from dashboard.analysis.tables.table import BannerTable
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted

MAX_FIGURES = 250_000
"""The lines of all questions times the columns. Writing one takes up to a kilobyte."""
MAX_SLIDES = 2000
"""The slides of the questions. python-pptx's time grows with the square of the slides."""
FEWER = "Choose fewer questions or banners on the Tables tab."


def check_figures(table: BannerTable, blocks: Sequence[Block]) -> None:
    figures = sum(len(block.lines) for block in blocks) * len(table.headings)
    if figures > MAX_FIGURES:
        raise UserError(
            f"This export would have {figures:,} figures, and the limit is {MAX_FIGURES:,}. {FEWER}"
        )


def check_slides(slides: int) -> None:
    if slides > MAX_SLIDES:
        raise UserError(
            f"The questions would take {counted(slides, 'slide')}, "
            f"and the limit is {MAX_SLIDES:,}. {FEWER}"
        )
