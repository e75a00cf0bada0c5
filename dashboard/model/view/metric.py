"""What is measured in a group of rows. Every figure in the product is one of these."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, model_serializer

from dashboard.model.frozen import Frozen
from dashboard.model.view.rules import Condition

Base = Literal["all", "answered"]
"""Shares are of all rows, or of those that have a value in the dimension."""


class TaggedMetric(Frozen):
    """The base of every metric. Its `kind` says which one a link means."""

    kind: str

    @model_serializer(mode="wrap")
    def _with_kind(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A link leaves out defaults, but needs the tag."""
        return {"kind": self.kind, **serialize(self)}


class Count(TaggedMetric):
    """The number of rows, under the view's weight."""

    kind: Literal["count"] = "count"


class Sum(TaggedMetric):
    """The total of a number, under the view's weight."""

    kind: Literal["sum"] = "sum"
    column: str


class Rate(TaggedMetric):
    """The share of the rows that meet a condition, among those that have a value for it."""

    kind: Literal["rate"] = "rate"
    condition: Condition

    @property
    def column(self) -> str:
        return self.condition.dimension


class Mean(TaggedMetric):
    """The average of a number, among the rows that have one."""

    kind: Literal["mean"] = "mean"
    column: str


class Extreme(TaggedMetric):
    """The lowest or highest of a number, or of a date's time of day in minutes."""

    kind: Literal["min", "max"]
    column: str


Metric = Count | Sum | Rate | Mean | Extreme


def _tag(stored: Any) -> Any:
    """Read the untagged outcomes of older links: a bare condition, or `{"dimension": …}`."""
    if isinstance(stored, Condition):
        return Rate(condition=stored)
    if not isinstance(stored, dict) or "kind" in stored:
        return stored
    if "keys" in stored:
        return {"kind": "rate", "condition": stored}
    return {"kind": "mean", "column": stored.get("dimension")}


OutcomeMetric = Annotated[Rate | Mean, Field(discriminator="kind"), BeforeValidator(_tag)]
"""The metrics that a view can have as its outcome."""
