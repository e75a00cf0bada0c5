"""The true shares that a sample is weighted to."""

from pydantic import Field

from dashboard.model.frozen import Frozen
from dashboard.model.schema import Weight
from dashboard.model.view.rules import Condition, Key

MAX_TARGETS = 400


class Target(Frozen):
    dimension: str
    keys: tuple[Key, ...] = Field(min_length=1)
    size: float | None = Field(default=None, ge=0)
    """A count, a fraction or a percentage. None until it is typed."""
    percent: bool = False
    """The size was written with a percent sign, so it is no count."""

    @property
    def condition(self) -> Condition:
        return Condition(dimension=self.dimension, keys=self.keys)


class Raking(Frozen):
    """Targets that define a column of weights, in use while the view's measure names it."""

    name: str = "Weight to targets"
    start: Weight | None = None
    """The weight that the rows had before."""
    targets: tuple[Target, ...] = Field(default=(), max_length=MAX_TARGETS)
    cap: float | None = Field(default=None, gt=1)
    """No row weighs more than so many times the average."""

    @property
    def dimensions(self) -> dict[str, list[Target]]:
        by_dimension: dict[str, list[Target]] = {}
        for target in self.targets:
            by_dimension.setdefault(target.dimension, []).append(target)
        return by_dimension

    @property
    def counts_cases(self) -> bool:
        return self.start is not None and self.start.kind == "frequency"

    @property
    def measure(self) -> Weight:
        return Weight(column=self.name, kind="survey")
