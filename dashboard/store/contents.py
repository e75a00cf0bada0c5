"""All rows of a catalogue, as a backup and a restore carry them from one store to another."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

from dashboard.store.database import Rows, Run
from dashboard.store.shelf import Fate


class DatasetRow(NamedTuple):
    """One version of a dataset, in the order of the table's columns."""

    id: str
    name: str
    file: str
    options: str
    updated: str
    feed: str
    visible_to: str
    owner: str
    fate: Fate
    removed: str
    removed_by: str

    @property
    def description(self) -> str:
        """Which version this is, for a message."""
        if self.fate == "replaced":
            return f"the version of “{self.name}” from {self.updated[:10]}"
        return f"the deleted “{self.name}”" if self.fate else f"“{self.name}”"


class ViewRow(NamedTuple):
    """One version of a saved view or a board, in the order of the table's columns."""

    name: str
    link: str
    """A view's link, or a board's JSON."""
    updated: str
    version: str
    id: str
    dataset: str
    owner: str
    fate: Fate
    removed: str
    removed_by: str
    kind: Literal["view", "board"]
    of_slice: int
    """1 if its author saw only part of the dataset. No other reader gets it then."""


@dataclass(frozen=True)
class Contents:
    datasets: list[DatasetRow]
    """Current versions come first, here and in `views`."""
    views: list[ViewRow]
    links: Rows
    restrictions: Rows

    @classmethod
    def read(cls, run: Run) -> Self:
        datasets, views = dataset_rows(run), view_rows(run)
        return cls(
            datasets, views, run("SELECT * FROM {links}"), run("SELECT * FROM {restrictions}")
        )


def dataset_rows(run: Run, where: str = "true", *values: object) -> list[DatasetRow]:
    rows = run(f"SELECT * FROM {{datasets}} WHERE {where} ORDER BY fate, name, file", *values)
    return [DatasetRow(*row) for row in rows]


def view_rows(run: Run, where: str = "true", *values: object) -> list[ViewRow]:
    rows = run(f"SELECT * FROM {{views}} WHERE {where} ORDER BY fate, name, version", *values)
    return [ViewRow(*row) for row in rows]
