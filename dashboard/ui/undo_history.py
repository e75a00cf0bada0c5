"""The views that one user has been through. The browser holds it."""

from typing import Self

from pydantic import model_validator

from dashboard.model.frozen import Frozen

_MAX_STEPS = 100


class History(Frozen):
    links: tuple[str, ...] = ()
    """What Undo and Redo step through."""
    at: int = -1
    left: dict[str, str] = {}  # noqa: RUF012 - pydantic copies defaults
    """The last link of each dataset."""

    @model_validator(mode="after")
    def _check_step(self) -> Self:
        if self.links and not 0 <= self.at < len(self.links):
            raise ValueError("the history has no such step")
        return self

    def has_step(self, link: str, at: int) -> bool:
        return 0 <= at < len(self.links) and self.links[at] == link

    def reaching(self, link: str, dataset: str | None, at: int | None = None) -> Self:
        """Add `link` as a new step, or else put it in the place of the step `at`.

        It becomes the last link of `dataset`, if that is given.
        """
        links = list(self.links)
        if at is not None:
            links[at] = link
        elif links[self.at : self.at + 1] == [link]:
            at = self.at
        else:
            links = [*links[: self.at + 1], link][-_MAX_STEPS:]
            at = len(links) - 1
        return self.but(links=links, at=at, left=self.left | ({dataset: link} if dataset else {}))

    def beside(self, link: str) -> int | None:
        """The index of `link`, if it is this step or the next either way."""
        near = (self.at, self.at - 1, self.at + 1)
        return next((i for i in near if self.has_step(link, i)), None)
