"""The view that a dataset opens on: an outcome, and the dimensions that say most about it."""

import numpy as np

from dashboard.analysis.dimensions.overview import varieties
from dashboard.analysis.relations import Relations, informative, relations
from dashboard.analysis.workspace import Workspace
from dashboard.model.phrases import named_like_outcome
from dashboard.model.view import View
from dashboard.store.dataset import Dataset

_AXES = 4


def opening_view(workspace: Workspace, dataset: Dataset) -> View:
    view = View(dataset=dataset.id, measure=dataset.schema.weight)
    query = workspace.query(dataset, view)
    if not informative(query):
        axes = tuple(c.name for c in dataset.schema.columns if c.kind != "multi")[:2]
    else:
        found = relations(query, workspace.settings.most_categories)
        axes = tuple(found.names[i] for i in _telling(found))
    return view.but(axes=axes, colour=axes[0] if axes else None)


def _telling(found: Relations) -> list[int]:
    measures, pairs, names = found.measures, found.pairs, found.names
    counts = measures.categories
    varying = [i for i in range(len(names)) if counts[i] > 1]
    if not varying:
        return list(range(min(2, len(names))))
    missing = np.array([variety.missing for variety in varieties(found)])
    # Few categories and few gaps make an axis easy to read.
    legible = (1 - missing) ** 2 * np.minimum(1, 6 / np.maximum(counts, 1)) ** 0.75
    legible *= [0.8 if dimension.binned else 1 for dimension in pairs.dimensions]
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
