"""How the selection differs from all shown rows, or else how the colours do."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from dashboard.analysis.counts import crosstab
from dashboard.analysis.explore.scene import Scene, scene_of
from dashboard.analysis.relations import most_related, relations
from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.model.phrases import amount, listed, selection_phrase
from dashboard.query.query import Query
from dashboard.stats.deviation import Deviation

MAX_BARS = 160
_CANDIDATES = 8
_OFF_CHART = 3
"""So many related dimensions beyond the chart are tried, and so many shown."""
_NONE_LEFT = "The selection names every dimension, so none is left to compare it on."


@dataclass(frozen=True)
class Histogram:
    title: str
    subset: str
    """Who is compared with everyone."""
    dimension: Dimension
    deviation: Deviation
    colour: Category | None = None
    answered: bool = False
    """Whether the rows without an answer are left out."""


@dataclass(frozen=True)
class Differences:
    heading: str
    histograms: list[Histogram]
    note: str = ""
    """What is left out, or why there are no histograms."""
    held_back: int = 0
    """The number of weaker histograms that are not among these."""
    grouped_by: str = ""
    """The dimension whose categories are compared, unless a selection is."""


def differences(query: Query, scene: Scene, max_bars: float = MAX_BARS) -> Differences:
    if scene.emptiness:
        return Differences("How groups differ", [], "Nothing to compare yet.")
    compared = _of_selection(query, scene) if scene.view.selection else _of_colours(scene)
    compared = _of_answered(query, compared)
    bars = np.cumsum([len(histogram.dimension.categories) for histogram in compared.histograms])
    fitting = max(1, int(np.searchsorted(bars, max_bars, side="right")))
    if fitting >= len(bars):
        return compared
    note = f"{compared.note} Only {fitting} of the {len(bars)} groups are drawn.".strip()
    drawn = compared.histograms[:fitting]
    return replace(compared, histograms=drawn, note=note, held_back=len(bars) - fitting)


def _of_answered(query: Query, compared: Differences) -> Differences:
    """Without the rows that the view's base leaves out, and the groups that have no others."""
    histograms, blanks = [], {}
    for histogram in compared.histograms:
        kept, whole = ~query.unanswered([histogram.dimension]), histogram.deviation
        if not kept.all():
            blanks[histogram.dimension.title] = float(whole.everyone[~kept].sum())
            categories = tuple(compress(histogram.dimension.categories, kept))
            histogram = replace(
                histogram,
                dimension=replace(histogram.dimension, categories=categories),
                deviation=Deviation(whole.sizes[kept], whole.everyone[kept]),
                answered=True,
            )
        if histogram.deviation.sizes.any():
            histograms.append(histogram)
    if not blanks:
        return compared
    gaps = listed([f"{amount(size)} for {title}" for title, size in blanks.items()], limit=2)
    gaps = amount(*blanks.values()) if len(blanks) == 1 and not query.view.selection else gaps
    note = f"{compared.note} Of those who answered; missing: {gaps}.".strip()
    ordered = _strongest_first(histograms) if query.view.selection else histograms
    return replace(compared, histograms=ordered, note=note)


def _of_colours(scene: Scene) -> Differences:
    axes = scene.view.axes
    name = scene.view.coloured_by or axes[0]
    varied = [axis for axis in axes if np.count_nonzero(scene.margin(axis)) > 1]
    if np.count_nonzero(scene.margin(name)) < 2 and len(varied) > 1:
        # A filter has left one group, which is everyone.
        name = varied[0]
    index = axes.index(name) if name in axes else -1
    others = [*axes[index + 1 :], *axes[: max(0, index)][::-1]]
    if not others:
        return Differences("How groups differ", [], "Add a second axis to compare groups.")
    # An axis that is filtered to one category can't differ between groups.
    other = next((axis for axis in others if np.count_nonzero(scene.margin(axis)) > 1), others[0])
    title, other_title = (scene.dimensions[axis].title for axis in (name, other))
    table, everyone = scene.holding(name, other).table(name, other), scene.margin(other)
    histograms = [
        Histogram(
            f"{title}: {category.label}",
            f"{name}: {category.label}",
            scene.dimensions[other],
            Deviation(sizes, everyone),
            category if name == scene.view.coloured_by else None,
        )
        for category, sizes in zip(scene.dimensions[name].categories, table, strict=True)
    ]
    short = len(other_title + title) <= 40 and not {"…", "?"} & {*other_title}
    heading = f"How {other_title} differs by {title}" if short else f"Differences in: {other_title}"
    return Differences(heading, histograms, grouped_by=name)


def _of_selection(query: Query, scene: Scene) -> Differences:
    view, heading = scene.view, "How the selection differs"
    if not scene.selected:
        return Differences(heading, [], "No selected rows pass the filters.")
    subset = selection_phrase(view, query.schema)

    def histogram(source: Scene, name: str) -> Histogram:
        deviation = Deviation(source.margin(name, selected=True), source.margin(name))
        return Histogram(source.dimensions[name].title, subset, source.dimensions[name], deviation)

    fixed = view.selected_on
    if others := [name for name in view.shown if name not in fixed]:
        return Differences(heading, _strongest_first(histogram(scene, name) for name in others))
    # A ribbon through every axis leaves none to compare on, so look beyond the chart.
    related = relations(query)
    near = (related.names[i] for i in most_related(related, fixed, len(fixed) + _CANDIDATES))
    histograms = []
    for name in (name for name in near if name not in fixed):
        alone = query.but(axes=(name,), colour=None, selection=(), statistic=None)
        everyone = scene_of(alone)
        regrouping = everyone.regroupings[name]
        table = crosstab(query.selected(), [name])
        sizes = table.where(table.sizes > 0).regrouped({name: regrouping}).margin(name)
        deviation = Deviation(sizes, everyone.margin(name))
        histograms.append(
            Histogram(regrouping.dimension.title, subset, regrouping.dimension, deviation)
        )
    histograms = _strongest_first(histograms)
    note = "Shown for related dimensions that are not on the chart."
    return Differences(heading, histograms[:_OFF_CHART], note if histograms else _NONE_LEFT)


def _strongest_first(histograms: Iterable[Histogram]) -> list[Histogram]:
    return sorted(histograms, key=lambda histogram: -np.abs(histogram.deviation.difference).sum())
