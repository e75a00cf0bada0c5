"""A change and its story, in plain words."""

from collections.abc import Iterable

import numpy as np

from dashboard.analysis.compare.change.explanation import Decomposition, Explanation
from dashboard.model.phrases import listed, round_share, sized
from dashboard.stats.estimates import Estimate
from dashboard.stats.proportions import Z


def headline(found: Explanation) -> str:
    (before, after), title = found.pair.ends, found.followed.title
    first, second = map(found.followed.text, found.values)
    if not found.pair.timed:
        return f"{title} is {first} for {before.name}, and {second} for {after.name}."
    verb = {"rise": "rose", "fall": "fell"}.get(_noun(found), "went")
    if " to " in before.name + after.name:
        return f"{title} {verb} from {first} ({before.name}) to {second} ({after.name})."
    return f"{title} {verb} from {first} in {before.name} to {second} in {after.name}."


def verdict(found: Explanation) -> str:
    if not found.comparable:
        return "Part of a period can't be compared with a whole one. Choose whole periods."
    if not found.beyond_chance:
        if not found.pair.steady and min(Estimate(total).effective_n for total in found.totals) < 5:
            return "There are too few rows to tell that from chance."
        each = "Allowing for the calendar, that" if _uneven(found) else "That"
        return f"{each} is within chance, so there is nothing to explain."
    if found.main_driver:
        return _story(found, found.main_driver)
    if all(decomposition.set_apart for decomposition in found.decompositions):
        return "That is beyond chance, but no dimension is left to explain it."
    moved = "moved" if found.pair.timed else "differs"
    if any(
        decomposition.attribution.unlike and not decomposition.set_apart
        for decomposition in found.decompositions
    ):
        return "That is beyond chance, and spread so widely that no category is to blame."
    return f"That is beyond chance, but every category {moved} about alike, so none is to blame."


def cautions(found: Explanation) -> list[str]:
    pair, followed = found.pair, found.followed
    said = [f"The data covers only part of {end.name}." for end in pair.ends if end.partial]
    if found.beyond_chance and abs(found.change - found.by_length) < Z * (pair.ordinary or 0):
        said.append(f"This is no more than it usually moves from one {pair.noun} to the next.")
    if _uneven(found):
        more = found.lengths[1] / found.lengths[0] - 1
        size = f"{abs(more):.0%} {'more' if more > 0 else 'less'}"
        said.append(f"The calendar alone would give {pair.after.name} {size}.")
    if found.main_driver:
        (before, after), categories = (
            found.main_driver.parts.shares,
            found.main_driver.dimension.categories,
        )
        went, came = (before * (after == 0)), (after * (before == 0))
        if min(went.max(), came.max()) > 0.05:
            names = (categories[own.argmax()].label for own in (went, came))
            said.append(
                "“{}” went as “{}” came. If that is a new name, merge the two.".format(*names)
            )
    if found.shared:
        said.append(f"The two have {sized(found.shared, followed.outcomes.measure)} in common.")
    return said


def summary(found: Explanation) -> list[str]:
    """All that a file or a command says."""
    schema = found.followed.query.schema
    apart = [f"{schema.title(a.name)} {a.set_apart}." for a in found.decompositions if a.set_apart]
    return [f"{headline(found)} {verdict(found)}", *cautions(found), *found.followed.notes, *apart]


def reading(found: Explanation, decomposition: Decomposition) -> str:
    """A few words, to stand beside the dimension's name."""
    attribution, labels = decomposition.attribution, listed(_labels(decomposition), limit=3)
    if decomposition.set_apart:
        return decomposition.set_apart
    if not (found.beyond_chance and attribution.kind):
        return (
            "its categories moved unlike each other" if attribution.unlike else "nothing stands out"
        )
    if attribution.kind == "mix":
        return f"{_part(found, _mix(decomposition))} is its mix"
    if attribution.kind == "rate":
        return f"{_part(found, _own(decomposition))} from {labels}"
    return f"all but {labels}"


def _uneven(found: Explanation) -> bool:
    return (
        not found.followed.watched
        and found.comparable
        and abs(found.lengths[1] / found.lengths[0] - 1) > 0.005
    )


def _noun(found: Explanation) -> str:
    pair = found.pair
    # More rows in a longer month may be fewer a day.
    clear = found.beyond_chance and found.z * found.change > 0
    if not (clear and pair.in_order) or any(end.partial for end in pair.ends):
        return "difference"
    return "rise" if found.change > 0 else "fall"


def _labels(decomposition: Decomposition) -> list[str]:
    return [
        decomposition.dimension.categories[i].label for i in decomposition.attribution.categories
    ]


def _own(decomposition: Decomposition) -> float:
    return float(decomposition.parts.whole[list(decomposition.attribution.categories)].sum())


def _mix(decomposition: Decomposition) -> float:
    return float(decomposition.parts.mix.sum() + decomposition.parts.came_or_went.sum())


def _part(found: Explanation, part: float) -> str:
    return "all" if part / found.change >= 0.995 else f"{part / found.change:.0%}"


def _lead(found: Explanation, part: float) -> str:
    more = ", and more," * (part / found.change > 1.25)
    return f"{_part(found, part).capitalize()} of the {_noun(found)}{more}"


def _in_turn(found: Explanation, figures: Iterable[str]) -> str:
    """Those of the two ends, or one if they read alike."""
    return (", then " if found.pair.timed else " to ").join(dict.fromkeys(figures))


def _story(found: Explanation, decomposition: Decomposition) -> str:
    attribution, parts, title = (
        decomposition.attribution,
        decomposition.parts,
        decomposition.dimension.title,
    )
    came, text = "came" if found.pair.timed else "comes", found.followed.text
    if attribution.kind == "mix":
        lead = _lead(found, _mix(decomposition))
        return f"{lead} {came} from the mix of {title}: {_shift(found, decomposition)}."
    moves = [" to ".join(map(text, parts.values[:, i])) for i in attribution.categories]
    labels, went = _labels(decomposition), "went" if found.pair.timed else "goes"
    shares = parts.shares[:, attribution.categories].sum(axis=1).tolist()
    size = _in_turn(found, map(round_share, shares))
    if len(labels) > 3:
        count = f"{len(labels)} of the {len(decomposition.present)} categories of {title}"
        where = f"{count} ({size} of all), above all {listed(labels[:3])}"
    elif len(labels) == 1:
        where = f"{title}: {labels[0]} ({size} of all), where it {went} from {moves[0]}"
    else:
        each = [f"{label} ({move})" for label, move in zip(labels, moves, strict=True)]
        where = f"{title}: {listed(each)}, which make up {size} of all"
    if attribution.kind == "rate":
        return f"{_lead(found, _own(decomposition))} {came} from {where}."
    return f"{_lead(found, found.change - _own(decomposition))} {came} from outside {where}."


def _shift(found: Explanation, decomposition: Decomposition) -> str:
    parts, text = decomposition.parts, found.followed.text
    sizes = (parts.mix + parts.came_or_went) * np.sign(found.change)
    # What grew is the easier to follow.
    i = int((sizes * np.where(parts.shares[1] > parts.shares[0], 3, 1)).argmax())
    label, (before, after) = decomposition.dimension.categories[i].label, parts.shares[:, i]
    what = "rate" if found.followed.rate else "average"
    levels = (text(value) for value in parts.values[:, i].tolist() if not np.isnan(value))
    level = f"and its {what} {'was' if found.pair.timed else 'is'} {_in_turn(found, levels)}"
    went = "went" if found.pair.timed else "goes"
    return f"“{label}” {went} from {round_share(before)} to {round_share(after)} of all, {level}"
