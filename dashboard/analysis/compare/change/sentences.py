"""A change and its story, in plain words."""

from collections.abc import Iterable

import numpy as np

from dashboard.analysis.clusters import few_clusters_notes
from dashboard.analysis.compare.change.decompositions import Decomposition
from dashboard.analysis.compare.change.explanation import Explanation
from dashboard.analysis.measures import wording
from dashboard.model.phrases import listed, round_share, round_shares, sized
from dashboard.model.view import Ratio, Sum

_RENAMED_SHARE = 0.05
"""If a category of this share goes as another comes, they may be one under two names."""
_UNEVEN_LENGTHS = 0.005
_ALL_FROM = 0.995
_MORE_THAN_ALL_FROM = 1.25
"""A part of the change is called "all" from the first, and "all, and more" from the second."""
_GROWTH_PREFERENCE = 3
"""What grew is the easier to follow, so it is named unless another part is this much larger."""


def headline(explanation: Explanation) -> str:
    (before, after), title = explanation.pair.ends, explanation.measurement.title
    number_format = explanation.measurement.format.telling_apart(explanation.values)
    first, second = map(number_format.text, explanation.values)
    if not explanation.pair.timed:
        return f"{title} is {first} for {before.name}, and {second} for {after.name}."
    verb = {"rise": "rose", "fall": "fell"}.get(_noun(explanation), "went")
    if " to " in before.name + after.name:
        return f"{title} {verb} from {first} ({before.name}) to {second} ({after.name})."
    return f"{title} {verb} from {first} in {before.name} to {second} in {after.name}."


def cautions(explanation: Explanation) -> list[str]:
    pair, measurement = explanation.pair, explanation.measurement
    sentences = [f"The data covers only part of {end.name}." for end in pair.ends if end.partial]
    if is_uneven(explanation):
        more = explanation.lengths[1] / explanation.lengths[0] - 1
        size = f"{abs(more):.0%} {'more' if more > 0 else 'less'}"
        sentences.append(f"The calendar alone would give {pair.after.name} {size}.")
    if explanation.main_driver:
        (before, after), categories = (
            explanation.main_driver.parts.shares,
            explanation.main_driver.dimension.categories,
        )
        went, came = (before * (after == 0)), (after * (before == 0))
        if min(went.max(), came.max()) > _RENAMED_SHARE:
            names = (categories[shares.argmax()].label for shares in (went, came))
            sentences.append(
                "“{}” went as “{}” came. If that is a new name, merge the two.".format(*names)
            )
    ends = zip(pair.ends, (explanation.contrast.b, explanation.contrast.a), strict=True)
    few = [end.name for end, estimate in ends if estimate.has_few_clusters]
    sentences += few_clusters_notes(measurement.query, few)
    if explanation.shared:
        shared = sized(explanation.shared, measurement.weighted.view.measure)
        sentences.append(f"The two have {shared} in common.")
    return sentences


def reading(explanation: Explanation, decomposition: Decomposition) -> str:
    """A few words, to stand beside the dimension's name."""
    attribution, labels = decomposition.attribution, listed(_labels(decomposition), limit=3)
    if decomposition.set_apart:
        return decomposition.set_apart
    if decomposition is explanation.hiding and not explanation.main_driver:
        assert attribution.hidden
        is_mix = attribution.hidden.like_for_like is not None
        return "its mix hides a change" if is_mix else "its moves offset each other"
    if not (explanation.needs_explaining and attribution.kind):
        return (
            "its categories moved unlike each other"
            if attribution.is_heterogeneous
            else "nothing stands out"
        )
    if attribution.kind == "mix":
        return f"{_part(explanation, _mix(decomposition))} is its mix"
    if attribution.kind == "rate":
        return f"{_part(explanation, _part_of_named(decomposition))} from {labels}"
    return f"all but {labels}"


def is_uneven(explanation: Explanation) -> bool:
    """Whether the change is of a total, between periods of unlike length."""
    return (
        explanation.measurement.is_total
        and explanation.comparable
        and abs(explanation.lengths[1] / explanation.lengths[0] - 1) > _UNEVEN_LENGTHS
    )


def _noun(explanation: Explanation) -> str:
    pair = explanation.pair
    # More rows in a longer month may be fewer a day.
    clear = explanation.beyond_chance and explanation.excess * explanation.change > 0
    if not (clear and pair.in_order) or any(end.partial for end in pair.ends):
        return "difference"
    return "rise" if explanation.change > 0 else "fall"


def whole_name(explanation: Explanation) -> str:
    """Say what the categories' shares are of: "all", or "all Revenue"."""
    metric, view = explanation.measurement.metric, explanation.measurement.weighted.view
    if isinstance(metric, Ratio):
        return f"all {metric.per}"
    if isinstance(metric, Sum):
        return f"all {metric.column}" if explanation.totals.before.kind == "total" else "all rows"
    return " ".join(["all", *view.size_metric.columns])


def _labels(decomposition: Decomposition) -> list[str]:
    return [
        decomposition.dimension.categories[i].label for i in decomposition.attribution.categories
    ]


def _part_of_named(decomposition: Decomposition) -> float:
    return float(decomposition.parts.whole[list(decomposition.attribution.categories)].sum())


def _mix(decomposition: Decomposition) -> float:
    return float(decomposition.parts.mix.sum() + decomposition.parts.came_or_went.sum())


def _part(explanation: Explanation, part: float) -> str:
    return "all" if part / explanation.change >= _ALL_FROM else f"{part / explanation.change:.0%}"


def _lead(explanation: Explanation, part: float) -> str:
    more = ", and more," if part / explanation.change > _MORE_THAN_ALL_FROM else ""
    return f"{_part(explanation, part).capitalize()} of the {_noun(explanation)}{more}"


def _in_turn(explanation: Explanation, figures: Iterable[str]) -> str:
    """Join the figures of the two ends, or give one if they read alike."""
    return (", then " if explanation.pair.timed else " to ").join(dict.fromkeys(figures))


def attribution_sentence(explanation: Explanation, decomposition: Decomposition) -> str:
    attribution, parts, title = (
        decomposition.attribution,
        decomposition.parts,
        decomposition.dimension.title,
    )
    came, text = "came" if explanation.pair.timed else "comes", explanation.measurement.text
    if attribution.kind == "mix":
        lead = _lead(explanation, _mix(decomposition))
        return f"{lead} {came} from the mix of {title}: {_shift(explanation, decomposition)}."
    moves = [" to ".join(map(text, parts.values[:, i])) for i in attribution.categories]
    labels, went = _labels(decomposition), "went" if explanation.pair.timed else "goes"
    shares = parts.shares[:, attribution.categories].sum(axis=1).tolist()
    size = f"{_in_turn(explanation, map(round_share, shares))} of {whole_name(explanation)}"
    if len(labels) > 3:
        count = f"{len(labels)} of the {len(decomposition.present)} categories of {title}"
        where = f"{count} ({size}), above all {listed(labels[:3])}"
    elif len(labels) == 1:
        where = f"{title}: {labels[0]} ({size}), where it {went} from {moves[0]}"
    else:
        phrases = [f"{label} ({move})" for label, move in zip(labels, moves, strict=True)]
        where = f"{title}: {listed(phrases)}, which make up {size}"
    part = _part_of_named(decomposition)
    if attribution.kind == "rate":
        return f"{_lead(explanation, part)} {came} from {where}."
    return f"{_lead(explanation, explanation.change - part)} {came} from outside {where}."


def _shift(explanation: Explanation, decomposition: Decomposition) -> str:
    parts, text = decomposition.parts, explanation.measurement.text
    sizes = (parts.mix + parts.came_or_went) * np.sign(explanation.change)
    i = int((sizes * np.where(parts.shares[1] > parts.shares[0], _GROWTH_PREFERENCE, 1)).argmax())
    label, (before, after) = decomposition.dimension.categories[i].label, parts.shares[:, i]
    what = wording.noun(explanation.measurement.metric).lower()
    levels = (text(value) for value in parts.values[:, i].tolist() if not np.isnan(value))
    was, went = ("was", "went") if explanation.pair.timed else ("is", "goes")
    shares = " to ".join(round_shares([before, after]))
    level = f"and its {what} {was} {_in_turn(explanation, levels)}"
    return f"“{label}” {went} from {shares} of {whole_name(explanation)}, {level}"
