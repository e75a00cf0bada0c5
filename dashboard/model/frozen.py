"""The base of values that are stored or sent to the browser."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from dashboard.model.lazy import cached_property


class Frozen(BaseModel):
    """Immutable, hashable and validated."""

    # A command uses few of them, and would wait for all their validators.
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        ignored_types=(cached_property,),
    )

    def but(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return type(self)(**fields | changes)
