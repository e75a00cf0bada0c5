"""What a card gives to the page, the downloads, the workbook, the deck and the report."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from dashboard.figures.ribbons.paint import Legend
from dashboard.figures.theme import Figure, Size
from dashboard.model.table import Table
from dashboard.query.query import Query


@dataclass(frozen=True)
class Picture:
    title: str
    """Empty for a chart of the whole view, which goes under the dataset's name."""
    notes: Sequence[str] = ()
    figure: Figure | None = None
    """None where the card is words and tables alone."""
    legend: Legend = field(default_factory=Legend)


class Card(ABC):
    """One question about a view. Making it raises UserError if the view has no answer."""

    heading: ClassVar[str]
    """What it is called before there is an answer."""
    noun: ClassVar[str]
    """What it is called within a sentence, such as "the heatmap"."""
    files: ClassVar[tuple[str, ...]]
    """The downloads that its own menu offers."""
    export_size: ClassVar[Size] = Size(1160, 560)
    tile_height: ClassVar[float] = 320
    """The height of its chart on a board. It is 0 for a card that has none."""
    reads: ClassVar[tuple[str, ...]] = ()
    """The fields of the view that it is about, beside those that choose and weight the rows."""

    def __init__(self, query: Query) -> None:
        self.query = query

    @abstractmethod
    def picture(self, size: Size) -> Picture:
        """Give its title, its notes and its chart, laid out for this size."""

    @abstractmethod
    def tables(self) -> dict[str, Table]:
        """Give the figures that the page shows, by their titles."""

    def details(self, size: Size) -> list[Picture]:
        """Give any further charts that stand below the picture."""
        return []

    def caption(self, picture: Picture) -> str:
        """Give its picture's title on a board, where it stands among others."""
        return picture.title or self.heading

    def conclusions(self) -> list[str]:
        """Give the sentences that say what the data shows. A board sets them above the notes."""
        return []

    def brief_tables(self) -> dict[str, Table]:
        """Give the tables that a board shows. A card with a chart needs none."""
        return {} if self.tile_height else self.tables()

    def sheets(self) -> dict[str, Table]:
        """Give the tables of its workbook, which can hold more than the page has room for."""
        return self.tables()


def sentences_table(heading: str, sentences: Iterable[str]) -> Table:
    return Table([heading], [[sentence] for sentence in sentences])
