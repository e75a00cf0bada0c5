"""What goes with what: the association between a table's dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.counts import category_sizes, row_count
from dashboard.analysis.measures.wording import shares_note
from dashboard.layout.categories import shown_categories
from dashboard.model.counts import Flags, Floats, PairCounts, Regrouping
from dashboard.model.kinship import (
    ingredients,
    is_gathered_from,
    is_identifier,
    is_worked_out_from,
    share_a_column,
)
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import listed, named_like_outcome
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.view import NO_CLUSTER, Sum, View
from dashboard.query.aggregate import aggregate
from dashboard.query.cache import Arrays
from dashboard.query.clusters.sampling import cluster_sample
from dashboard.query.query import Query
from dashboard.stats.association import Associations
from dashboard.stats.design_effects import PairEffects, pair_effects
from dashboard.stats.inference import Estimate
from dashboard.stats.links import Links, nesting, repeated_facts

MAX_DIMENSIONS = 250
_CATEGORIES_FOR_NESTING = 20
"""The largest categories show a nesting as well as all would."""


@dataclass(frozen=True)
class Relations:
    query: Query
    measures: Associations
    """The measures over all rows, with Missing as a category."""
    folded: dict[str, Regrouping]
    """The dimensions whose small categories count as one."""
    unexamined: int
    repeated_in_all: set[tuple[str, str]] | None = None
    """As `repeated`, if these are only some of the dimensions or rows."""

    @cached_property
    def based(self) -> Associations:
        """The measures under the view's base."""
        skipped = self.query.unanswered(self.pairs.dimensions)
        return Associations(self.pairs, self.measures.effective_n, skipped)

    @cached_property
    def repeated(self) -> set[tuple[str, str]]:
        known = self.repeated_in_all
        return repeated_facts(self.pairs) if known is None else known

    @cached_property
    def skipped(self) -> Flags:
        """The categories of those who didn't answer, or weren't asked."""
        dimensions = self.pairs.dimensions
        facts = [(d.name, c.label) in self.repeated for d in dimensions for c in d.categories]
        return np.where(facts, True, self.query.unanswered(dimensions, "answered"))

    @cached_property
    def links(self) -> Links:
        return Links(self.pairs, self.measures.effective_n, self.skipped, self.clustering)

    @cached_property
    def clustering(self) -> PairEffects | None:
        """The pairs' design effects. A sample of the rows has few of any one cluster, and none."""
        query, pairs = self.query, self.pairs
        if pairs.sampling_factor > 1 or not (pairs.total and (clusters := query.clusters)):
            return None
        groupings = query.groupings(self.names, self.folded)
        is_skipped = np.split(self.skipped, pairs.starts[1:-1])

        def measure() -> Arrays:
            sample = cluster_sample(query, clusters, groupings, row_count(query))
            categories = [
                np.where(skipped[codes], -1, codes)
                for skipped, codes in zip(is_skipped, sample.categories, strict=True)
            ]
            effects, freedom = pair_effects(
                categories, sample.folds, sample.sizes, sample.row_share
            )
            return effects.astype(np.float32), np.array(freedom)

        categories = (grouping.category_of_code.tobytes() for grouping in groupings)
        key = (
            "pair effects",
            repr(query.view.counting),
            *self.names,
            *categories,
            self.skipped.tobytes(),
        )
        stored_effects, freedom = query.memoize(key, measure)
        effects = stored_effects.astype(float)
        for index, name in enumerate(self.names):
            if identifies(query, name):
                # Each of its categories is one customer or order, which no test can tell about.
                effects[index] = effects[:, index] = np.inf
            elif name == clusters.column.name:
                # One store of sixty can only be tested by its rows.
                effects[index] = effects[:, index] = 1
        return PairEffects(effects, float(freedom))

    @cached_property
    def nested(self) -> Flags:
        """The pairs of which one lies within the other. What settles an outcome is no nesting."""
        chosen = self.query.view.outcome_columns
        others = np.array([n not in chosen and not named_like_outcome(n) for n in self.names], bool)
        nested: Flags = nesting(self.pairs, self.measures.effective_n) & np.outer(others, others)
        return nested

    def is_foregone(self, first: int, second: int) -> bool:
        """Whether the link of these two dimensions is one that nobody would bother to say."""
        names = self.pairs.dimensions[first].name, self.pairs.dimensions[second].name
        return (
            bool(self.nested[first, second])
            or share_a_column(self.query.view, *names)
            or is_gathered_from(self.query.schema, *names)
            or is_worked_out_from(self.query.schema, *names)
            or any(identifies(self.query, name) for name in names)
        )

    @property
    def clear(self) -> bool:
        return self.query.view.heatmap == "clear"

    @property
    def strengths(self) -> Floats:
        """As the view's heatmap has them."""
        return self.links.strengths if self.clear else self.measures.mutual_information

    @property
    def pairs(self) -> PairCounts:
        return self.measures.pairs

    @property
    def names(self) -> list[str]:
        return [dimension.name for dimension in self.pairs.dimensions]


def identifies(query: Query, name: str) -> bool:
    """Whether a dimension only says whose row it is, so that one of its values is no finding."""
    if is_identifier(query.schema.column(name)):
        return True
    clusters = query.clusters
    return clusters is not None and clusters.are_anonymous and clusters.column.name == name


def informative(query: Query) -> list[str]:
    """All dimensions but identifiers, free text, the weight, and roll-ups inside others."""
    view, hierarchy = query.view, Hierarchy(query.view.rollups)
    skipped = {view.weight, *(hierarchy.rollups.keys() - {*hierarchy.main_roots, *view.shown})}
    return [c.name for c in query.schema.columns if c.informative and c.name not in skipped]


def relations(query: Query, names: Sequence[str] = ()) -> Relations:
    """Relate `names`, or all informative dimensions.

    In a folded query, long tails are folded as on the axes, and the number of dimensions
    is bounded too.
    """
    chosen = list(names) or informative(query)
    kept = examined(query, chosen)
    regroupings = folding(query, kept)
    effective_n = _kish_n(query)
    # Everyone who opens the dataset asks for this one.
    plain = View(dataset="", measure=query.view.measure, cluster=query.view.cluster)
    usual = not names and query.view.counting == plain.counting
    pairs = query.pairs(kept, regroupings, cache_on_disk=usual)
    measures = Associations(pairs, effective_n / pairs.sampling_factor)
    return Relations(query, measures, regroupings, len(chosen) - len(kept))


def akin_to(query: Query, names: Sequence[str], among: Sequence[str]) -> set[str]:
    """The dimensions that are nested with any of `names`, or are built from the same column."""
    akin = _nested_with(query, names)
    for other in among:
        is_built_from = not set(names).isdisjoint(ingredients(query.view, [other]))
        is_built_from |= any(is_worked_out_from(query.schema, other, name) for name in names)
        if is_built_from or any(is_gathered_from(query.schema, other, name) for name in names):
            akin.add(other)
    return akin


def _nested_with(query: Query, names: Sequence[str]) -> set[str]:
    """The dimensions that lie within any of `names`, or around it, in the whole table."""
    measure = query.view.measure
    counts_cases = measure is not None and measure.kind == "frequency"
    # Without other merges, these are mostly the counts that the heatmap has had made already.
    shapes = [settings for settings in query.view.shapes if settings.dimension in names]
    measure = measure if counts_cases else None
    whole = query.but(filters=(), without=(), shapes=shapes, measure=measure)
    if not whole.is_folded:
        whole = whole.with_category_limit(_CATEGORIES_FOR_NESTING)
    related = relations(whole)
    rows = related.nested[[name in names for name in related.names]]
    return {related.names[i] for i in np.flatnonzero(rows.any(axis=0))}


def examined(query: Query, names: Sequence[str]) -> list[str]:
    """As many of `names` as the page can relate quickly, with the shown ones among them."""
    if not query.is_folded:
        return list(names)
    first = set(sorted(names, key=lambda name: name not in query.view.shown)[:MAX_DIMENSIONS])
    return [name for name in names if name in first]


def folding(query: Query, names: Sequence[str]) -> dict[str, Regrouping]:
    """For each of `names` that has a long tail, its categories as an axis shows them."""
    regroupings = {}
    for name in names:
        dimension, settings = query.dimension(name), query.view.settings_of(name)
        limit = query.shown_limit(name)
        if (
            len(dimension.categories) > limit
            and np.count_nonzero(sizes := category_sizes(query, name)) > limit
        ):
            regroupings[name] = shown_categories(dimension, settings, sizes, limit)
    return regroupings


def _kish_n(query: Query) -> float:
    """The number of independent cases in all the rows, even where a sample tells it."""
    cells = aggregate(query, query.view.size_metric)
    return float(Estimate(cells.sums.total()).kish_n) * cells.sampling_factor


def most_related(related: Relations, pinned: Sequence[str], limit: int) -> list[int]:
    """At most `limit` dimensions, in the table's order: `pinned`, and those closest to them."""
    names = related.names
    strength = (
        related.links.strengths if related.clear else related.measures.information_beyond_chance
    )
    strength = strength * (1 - np.eye(len(names)))
    first = [names.index(name) for name in pinned if name in names]
    pull = strength[first or slice(None)].max(axis=0, initial=0)
    pull -= related.clear and ~related.links.varying
    return sorted(
        sorted(range(len(names)), key=lambda i: (i not in first[:1], i not in first, -pull[i]))[
            :limit
        ]
    )


def _pinned(view: View) -> list[str]:
    return [*filter(None, [view.colour]), *sorted(view.axes)]


def nearest_relations(query: Query, limit: int) -> Relations:
    """Relate the `limit` dimensions nearest to the axes.

    They are chosen on all rows, so a filter costs only their pairs and swaps none of them.
    """
    if len(informative(query)) <= limit:
        return relations(query)
    unfiltered = query.but(filters=(), without=(), slicers=None, selection=()).exact()

    def choose() -> Arrays:
        # Which dimensions are shown is no verdict, and needn't wait for the clusters.
        whole = relations(unfiltered.but(cluster=NO_CLUSTER))
        names = [whole.names[i] for i in most_related(whole, _pinned(query.view), limit)]
        return np.array(names, object), np.array(sorted(whole.repeated), object).ravel()

    chosen, facts = query.memoize((unfiltered.view, query.category_limit, limit), choose)
    names, repeated = chosen.tolist(), set(zip(facts[::2], facts[1::2], strict=True))
    unexamined = len(informative(query)) - len(names)
    if query.view.filters or query.view.without:
        related = relations(query, names)
        return replace(related, unexamined=unexamined, repeated_in_all=repeated)
    whole = relations(unfiltered)
    measures = Associations(whole.pairs.among(names), whole.measures.effective_n)
    folded = {name: regrouping for name, regrouping in whole.folded.items() if name in names}
    return Relations(query, measures, folded, unexamined, repeated)


def ranked(related: Relations, view: View) -> list[int]:
    """The heatmap's order: the colouring dimension, and then the others by their link with it."""
    names = related.names
    shown = [i for i in range(len(names)) if not related.clear or related.links.varying[i]]
    first = next((i for name in _pinned(view) for i in shown if names[i] == name), None)
    if first is None:
        return shown
    return sorted(shown, key=lambda i: (i != first, -related.strengths[first, i]))


def clearing(related: Relations, constants: bool = True) -> str:
    """What was done to the mutual information, in words."""
    blank = related.query.unanswered(related.pairs.dimensions, "answered") @ related.pairs.margins
    among = ", among those who answered both" if blank else ""
    notes = [f"What chance would give is taken off{among}."]
    if isinstance(related.query.view.size_metric, Sum):
        notes += shares_note(related.query.view)
    if facts := sorted({f"“{label}”" for name, label in related.repeated if name in related.names}):
        verb = "counts" if len(facts) == 1 else "count"
        notes.append(f"{listed(facts, limit=2)} {verb} as not asked.")
    constant = [n for n, v in zip(related.names, related.links.varying, strict=True) if not v]
    if constant and constants and related.pairs.total:
        titles = [related.query.schema.title(name) for name in constant]
        notes.append(f"The same in all rows, so left out: {listed(titles, limit=2)}.")
    return " ".join(notes)


def left_out(query: Query, related: Relations) -> str:
    """What a matrix doesn't show, in words."""
    notes, count = [], len(related.names) + related.unexamined
    if related.unexamined and len(related.names) == MAX_DIMENSIONS:
        notes.append(f"The first {MAX_DIMENSIONS} of {count} dimensions.")
    elif related.unexamined:
        among = f", among the first {MAX_DIMENSIONS}" if count > MAX_DIMENSIONS else ""
        shown = f"{len(related.names)} of {count}"
        notes.append(f"The {shown} dimensions most related to the axes in all rows{among}.")
    if skipped := query.schema.unrelated:
        notes.append(f"Identifiers and free text are left out: {listed(skipped, limit=2)}.")
    if related.folded:
        notes.append(f"Small categories count as one in {listed(list(related.folded), limit=2)}.")
    return " ".join(notes)
