"""The views that one user has been through. The browser holds it."""

from typing import Self

from dashboard.model.frozen import Frozen

_MOST_STEPS = 100


class Trail(Frozen):
    links: tuple[str, ...] = ()
    """What Undo and Redo step through."""
    at: int = -1
    left: dict[str, str] = {}  # noqa: RUF012 - pydantic copies defaults
    """The last link of each dataset."""

    def reaching(self, link: str, dataset: str, at: int | None = None) -> Self:
        """With `link` as a new step, or else in the place of the step `at`."""
        links = list(self.links)
        if at is not None:
            links[at] = link
        elif links[self.at : self.at + 1] == [link]:
            at = self.at
        else:
            links = [*links[: self.at + 1], link][-_MOST_STEPS:]
            at = len(links) - 1
        return self.but(links=links, at=at, left=self.left | {dataset: link})

    def beside(self, link: str) -> int | None:
        """The place of `link`, if it is this step or the next either way."""
        near = (self.at, self.at - 1, self.at + 1)
        return next((i for i in near if i >= 0 and self.links[i : i + 1] == (link,)), None)
