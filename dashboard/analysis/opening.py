"""The view that a dataset opens on: an outcome, and the dimensions that say most about it."""

import re
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from dashboard.analysis.dimensions.overview import varieties
from dashboard.analysis.relations import Relations, informative, relations
from dashboard.analysis.workspace import Workspace
from dashboard.model.counts import Floats
from dashboard.model.phrases import named_like_outcome
from dashboard.model.view import View
from dashboard.query.query import Query
from dashboard.store.dataset import Dataset

_AXES, _SLICERS = 4, 4
_KIND_APPEAL = {"date": 4, "number": 0.5}
_WHO_OR_WHERE = re.compile(
    r"\b(region|country|state|city|town|market|store|branch|site|segment|department|team|product|"
    r"category|channel|plan|contract|type|gender|sex|age|year|wave)\b",
    re.IGNORECASE,
)


def opening_view(workspace: Workspace, dataset: Dataset) -> View:
    view = View(dataset=dataset.id, measure=dataset.schema.weight)
    query = workspace.query(dataset, view)
    if not informative(query):
        axes = tuple(c.name for c in dataset.schema.columns if c.kind != "multi")[:2]
    else:
        found = relations(query, workspace.settings.most_categories)
        axes = tuple(found.names[i] for i in _telling(found))
    slicers = dataset_slicers(workspace, dataset)
    return view.but(axes=axes, colour=axes[0] if axes else None, slicers=slicers)


@cached(LRUCache(64), lambda workspace, dataset: (dataset.path, dataset.version), Lock())
def dataset_slicers(workspace: Workspace, dataset: Dataset) -> tuple[str, ...]:
    """Those of every view that names none of its own."""
    query = workspace.query(dataset, View(dataset=dataset.id))
    return opening_slicers(query, workspace.settings.most_categories)


def opening_slicers(query: Query, most_categories: int) -> tuple[str, ...]:
    """The dimensions that people most likely narrow this table by, whatever the view is."""
    blank = View(dataset=query.view.dataset, measure=query.schema.weight)
    query = query.but(**dict(blank))
    others = [c.name for c in query.schema.columns if c.kind != "multi" and not c.informative]
    if not informative(query):
        return tuple(others[:_SLICERS])
    found = relations(query, most_categories)
    measures, outcome = found.measures, _telling(found)[0]
    columns = [query.schema.column(name) for name in found.names]
    # One of a battery of questions is an answer to study, and seldom a way to narrow down.
    appeal = _legibility(found, 12) * [
        (1 + 2 * bool(len(c.name) < 30 and _WHO_OR_WHERE.search(re.sub("[_.]", " ", c.name))))
        * (
            0.3
            if c.topic or len(c.name) > 40 or c.name.count("/") > 1
            else _KIND_APPEAL.get(c.kind, 1)
        )
        for c in columns
    ]
    # Where nearly all rows are alike, there is little to narrow.
    appeal *= np.minimum(1, measures.entropies / 0.7)
    appeal *= 1 + 2 * measures.theils_u[outcome]
    appeal[outcome] *= 0.01 if named_like_outcome(found.names[outcome]) else 1
    varying, chosen = [i for i, count in enumerate(measures.categories) if count > 1], list[int]()
    while len(chosen) < min(_SLICERS, len(varying)):
        fresh = (1 - measures.normalised_information[chosen].max(axis=0, initial=0)) ** 2
        chosen.append(
            max((i for i in varying if i not in chosen), key=lambda i: appeal[i] * fresh[i])
        )
    return tuple([*(found.names[i] for i in chosen), *others][: max(3, len(chosen))])


def _legibility(found: Relations, categories: int) -> Floats:
    """From 0 to 1. Few gaps, and at most this many categories, make a dimension easy to read."""
    missing = np.array([variety.missing for variety in varieties(found)])
    few = np.minimum(1, categories / np.maximum(found.measures.categories, 1))
    binned = [0.8 if dimension.binned else 1 for dimension in found.pairs.dimensions]
    legible: Floats = (1 - missing) ** 2 * few**0.75 * binned
    return legible


def _telling(found: Relations) -> list[int]:
    measures, pairs, names = found.measures, found.pairs, found.names
    counts = measures.categories
    varying = [i for i in range(len(names)) if counts[i] > 1]
    if not varying:
        return list(range(min(2, len(names))))
    missing = np.array([variety.missing for variety in varieties(found)])
    legible = _legibility(found, 6)
    information = measures.information_beyond_chance * (1 - np.eye(len(names)))

    def fit_as_outcome(i: int) -> tuple[object, ...]:
        simple = counts[i] <= 5 and missing[i] < 0.3 and measures.entropies[i] > 0.3
        named, at_end = named_like_outcome(names[i]), i in (0, len(names) - 1)
        plain = simple and not pairs.dimensions[i].binned
        return named and simple, plain and at_end, plain, information[i].sum() * legible[i]

    chosen = [max(varying, key=fit_as_outcome)]
    while len(chosen) < min(_AXES, len(varying)):
        # An axis that restates one already chosen adds nothing to the picture.
        restated = measures.normalised_information[chosen].max(axis=0)
        repeats = measures.theils_u[chosen[1:]].max(axis=0, initial=0)
        score = (information[chosen[0]] + 1e-6) * legible * (1 - repeats) ** 2 * (restated < 0.95)
        chosen.append(max((i for i in varying if i not in chosen), key=lambda i: score[i]))
    return chosen
