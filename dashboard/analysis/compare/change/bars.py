"""The bars of a waterfall, which lead from one value to the other."""

from dataclasses import dataclass
from typing import Literal

from dashboard.analysis.compare.change.decompositions import Decomposition
from dashboard.analysis.compare.change.explanation import Explanation
from dashboard.analysis.measures import wording
from dashboard.model.phrases import counted

_MAX_BARS = {"mix": 3, "rate": 5, "came": 3}
Kind = Literal["mix", "rate", "came"]


@dataclass(frozen=True)
class Bar:
    kind: Kind
    label: str
    size: float
    category: int | None
    """None for several."""


def kind_titles(explanation: Explanation) -> dict[Kind, str]:
    if explanation.measurement.is_total:
        return {"mix": "", "rate": "More or fewer", "came": "Came or went"}
    noun = wording.noun(explanation.measurement.metric)
    return {"mix": "Mix: who was there", "rate": f"{noun}: how they did", "came": "Came or went"}


def bars_of(explanation: Explanation, decomposition: Decomposition) -> list[Bar]:
    """The largest kind first. Of each the largest bars, and one for all the others."""
    parts, categories, bars = decomposition.parts, decomposition.dimension.categories, []
    both = (parts.shares[0] > 0) & (parts.shares[1] > 0)
    sizes = {"mix": parts.mix, "rate": parts.rate, "came": parts.came_or_went}
    kinds = [kind for kind, title in kind_titles(explanation).items() if title]
    for kind in sorted(kinds, key=lambda kind: -abs(sizes[kind].sum())):
        indices = [i for i in decomposition.present if both[i] != (kind == "came")]
        indices.sort(key=lambda i, part=sizes[kind]: -abs(part[i]))  # type: ignore[misc]
        named = indices if len(indices) <= _MAX_BARS[kind] + 1 else indices[: _MAX_BARS[kind]]
        bars += [Bar(kind, categories[i].label, float(sizes[kind][i]), i) for i in named]
        if others := indices[len(named) :]:
            bars.append(
                Bar(kind, counted(len(others), "other"), float(sizes[kind][others].sum()), None)
            )
    return bars
