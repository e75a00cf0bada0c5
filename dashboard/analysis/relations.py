"""What goes with what: the association between a table's dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.layout.categories import shown_categories
from dashboard.model.counts import PairCounts, Regrouping
from dashboard.model.phrases import listed
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.stats.association import Associations

MOST_DIMENSIONS = 250


@dataclass(frozen=True)
class Relations:
    measures: Associations
    folded: list[str]
    """The dimensions whose small categories count as one."""
    unexamined: int

    @property
    def pairs(self) -> PairCounts:
        return self.measures.pairs

    @property
    def names(self) -> list[str]:
        return [dimension.name for dimension in self.pairs.dimensions]


def informative(query: Query) -> list[str]:
    """All dimensions but identifiers, free text, the weight, and roll-ups inside others."""
    view, hierarchy = query.view, Hierarchy(query.view.rollups)
    skipped = {view.weight, *(hierarchy.rollups.keys() - {*hierarchy.main_roots, *view.shown})}
    return [c.name for c in query.schema.columns if c.informative and c.name not in skipped]


def relations(query: Query, most_categories: int | None, names: Sequence[str] = ()) -> Relations:
    """Of `names`, or of all informative dimensions.

    With `most_categories`, long tails are folded as on the axes, and the number of dimensions
    is bounded too.
    """
    query = query.but(statistic=None)
    chosen = list(names) or informative(query)
    kept = examined(query, chosen) if most_categories else chosen
    regroupings = folding(query, kept, most_categories) if most_categories else {}
    # Everyone who opens the dataset asks for this one.
    usual = (
        not names and query.view.counting == View(dataset="", measure=query.view.measure).counting
    )
    measures = Associations(query.pairs(kept, regroupings, lasting=usual), sample_size(query))
    return Relations(measures, list(regroupings), len(chosen) - len(kept))


def examined(query: Query, names: Sequence[str]) -> list[str]:
    """As many of `names` as the page can relate quickly, with the shown ones among them."""
    first = set(sorted(names, key=lambda name: name not in query.view.shown)[:MOST_DIMENSIONS])
    return [name for name in names if name in first]


def folding(query: Query, names: Sequence[str], most_categories: int) -> dict[str, Regrouping]:
    """For each of `names` that has a long tail, its categories as an axis shows them."""
    regroupings = {}
    for name in names:
        dimension, shape = query.dimension(name), query.view.shape(name)
        most = shape.drawn or most_categories
        if (
            len(dimension.categories) > most
            and np.count_nonzero(sizes := query.margin(name)) > most
        ):
            regroupings[name] = shown_categories(dimension, shape, sizes, most)
    return regroupings


def sample_size(query: Query) -> float:
    """The number of independent cases: Kish's effective size under survey weights or a sum."""
    totals, measure = query.crosstab([]), query.view.measure
    if measure is None or measure.kind == "frequency" or not totals.total:
        return totals.total
    return totals.total**2 / query.squared_sizes()


def most_related(found: Relations, pinned: Sequence[str], most: int) -> list[int]:
    """At most `most` dimensions, in the table's order: `pinned`, and those closest to them."""
    names = found.names
    strength = found.measures.information_beyond_chance * (1 - np.eye(len(names)))
    first = [names.index(name) for name in pinned if name in names]
    pull = strength[first or slice(None)].max(axis=0, initial=0)
    return sorted(
        sorted(range(len(names)), key=lambda i: (i not in first[:1], i not in first, -pull[i]))[
            :most
        ]
    )


def _pinned(view: View) -> list[str]:
    return [*filter(None, [view.colour]), *sorted(view.axes)]


def nearest_relations(query: Query, most_categories: int, most: int) -> Relations:
    """Of the `most` dimensions nearest to the axes.

    They are chosen on all rows, so a filter costs only their pairs and swaps none of them.
    """
    if len(informative(query)) <= most:
        return relations(query, most_categories)
    whole = relations(query.but(filters=(), without=()), most_categories)
    names = [whole.names[i] for i in most_related(whole, _pinned(query.view), most)]
    unexamined = len(whole.names) + whole.unexamined - len(names)
    if query.view.filters or query.view.without:
        return replace(relations(query, most_categories, names), unexamined=unexamined)
    measures = Associations(whole.pairs.among(names), whole.measures.cases)
    return Relations(measures, [name for name in whole.folded if name in names], unexamined)


def ranked(found: Relations, view: View) -> list[int]:
    """The heatmap's order: the colouring dimension, and then the others by their link with it."""
    pinned, shown = _pinned(view), list(range(len(found.names)))
    first = next((found.names.index(name) for name in pinned if name in found.names), None)
    if first is None:
        return shown
    return sorted(shown, key=lambda i: (i != first, -found.measures.mutual_information[first, i]))


def left_out(query: Query, found: Relations) -> str:
    """What a matrix doesn't show, in words."""
    notes, count = [], len(found.names) + found.unexamined
    if found.unexamined and len(found.names) == MOST_DIMENSIONS:
        notes.append(f"The first {MOST_DIMENSIONS} of {count} dimensions.")
    elif found.unexamined:
        among = f", among the first {MOST_DIMENSIONS}" if count > MOST_DIMENSIONS else ""
        shown = f"{len(found.names)} of {count}"
        notes.append(f"The {shown} dimensions most related to the axes in all rows{among}.")
    if skipped := [c.name for c in query.schema.columns if not c.informative and c.kind != "multi"]:
        notes.append(f"Identifiers and free text are left out: {listed(skipped, most=2)}.")
    if found.folded:
        notes.append(f"Small categories count as one in {listed(found.folded, most=2)}.")
    return " ".join(notes)
