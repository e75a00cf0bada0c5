"""The view that a dataset opens on: an outcome, and the dimensions that say most about it."""

import re
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from dashboard.analysis.outcome import has_events, usual_outcome
from dashboard.analysis.relations import Relations, informative, relations
from dashboard.analysis.workspace import Workspace
from dashboard.ingest.columns.names import adds_by_name, of_code
from dashboard.model import journeys
from dashboard.model.counts import Floats, ratio, sum_by
from dashboard.model.kinship import is_identifier
from dashboard.model.phrases import named_like_outcome
from dashboard.model.schema import Column, Schema, Weight
from dashboard.model.view import Look, Mean, View
from dashboard.query.query import Query
from dashboard.store.dataset import Dataset

_AXES = 4
_SLICERS = 4
_REPORT_ROWS = 500
_KIND_APPEAL = {"date": 4, "number": 0.5}
WHO_OR_WHERE = re.compile(
    r"\b(region|country|state|city|town|market|store|branch|site|office|location|segment|division|"
    r"department|team|product|category|channel|plan|contract|type|gender|sex|age|year|wave)\b",
    re.IGNORECASE,
)


def opening_view(workspace: Workspace, dataset: Dataset) -> View:
    schema, start = dataset.schema, workspace.new_view(dataset)
    query = workspace.query(dataset, View.new(dataset.id, schema.weight).but(zero_one="words"))
    if journey := journeys.opening_axes(schema):
        view = start.but(axes=journey)
    elif any(column.lineage for column in schema.columns):
        view = _of_any_table(start, query, workspace).but(tab="profiles")
    elif any(column.adds is not None for column in schema.columns):
        view = _of_cube(start, schema)
    else:
        view = _of_report(start, schema) or _of_any_table(start, query, workspace)
    slicers = dataset_slicers(workspace, dataset)
    return view.but(colour=next(iter(view.axes), None), slicers=slicers, zero_one="words")


def _of_any_table(view: View, query: Query, workspace: Workspace) -> View:
    if not informative(query):
        return view.but(axes=[c.name for c in query.schema.columns if c.kind != "multi"][:2])
    related = relations(query)
    telling = _telling(related)
    view = view.but(axes=[related.names[i] for i in telling])
    if _is_outcome(related, telling[0]):
        return view.but(outcome=usual_outcome(query, view.axes[0]), look=Look(labels="outcome"))
    return view


def _of_report(view: View, schema: Schema) -> View | None:
    """A report whose totals were left out is about the amount that they added up."""
    labels = [c.name for c in schema.columns if c.kind == "category" and c.informative]
    amounts = [c for c in schema.columns if c.quantiles and c.quantiles[0] >= 0]
    amounts = [c for c in amounts if adds_by_name(c.name) and not c.identifier]
    if not (schema.totalled and labels and amounts) or view.measure or schema.rows > _REPORT_ROWS:
        return None
    return view.but(axes=labels[:_AXES], measure=Weight(column=amounts[0].name, kind="sum"))


def _of_cube(view: View, schema: Schema) -> View:
    """Every combination has one row, so only a measure has anything to show."""
    measures = [column for column in schema.columns if column.adds is not None]
    varied = [c for c in schema.columns if c.adds is None and c.informative]
    varied = [c for c in varied if len(c.labels or c.values) != 1] or varied
    view = view.but(axes=[column.name for column in varied[:_AXES]])
    for column in (c for c in measures if c.adds and c.quantiles and c.quantiles[0] >= 0):
        return view.but(measure=view.measure or Weight(column=column.name, kind="sum"))
    return view.but(outcome=Mean(column=measures[0].name), look=Look(labels="outcome"))


@cached(LRUCache(64), lambda workspace, dataset: (dataset.path, dataset.version), Lock())
def dataset_slicers(workspace: Workspace, dataset: Dataset) -> tuple[str, ...]:
    """Give the dropdown filters of every view that names none of its own."""
    query = workspace.query(dataset, View(dataset=dataset.id))
    return opening_slicers(query)


def opening_slicers(query: Query) -> tuple[str, ...]:
    """The dimensions that people most likely narrow this table by, whatever the view is."""
    blank = View(dataset=query.view.dataset, measure=query.schema.weight)
    query = query.but(**dict(blank))
    others = [c.name for c in query.schema.columns if c.kind != "multi" and not c.informative]
    if not informative(query):
        return tuple(others[:_SLICERS])
    related = relations(query)
    measures, outcome = related.measures, _telling(related)[0]
    columns = [query.schema.column(name) for name in related.names]
    # One of a battery of questions is an answer to study, and seldom a way to narrow down.
    appeal = _legibility(related, 12) * [
        (1 + 2 * names_a_group(c.name))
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
    appeal[outcome] *= 0.01 if named_like_outcome(related.names[outcome]) else 1
    varying, chosen = [i for i, count in enumerate(measures.categories) if count > 1], list[int]()
    while len(chosen) < min(_SLICERS, len(varying)):
        fresh = (1 - measures.normalised_information[chosen].max(axis=0, initial=0)) ** 2
        chosen.append(
            max((i for i in varying if i not in chosen), key=lambda i: appeal[i] * fresh[i])
        )
    if any(columns[i].series for i in chosen):
        chosen.sort()
    return tuple([*(related.names[i] for i in chosen), *others][: max(3, len(chosen))])


def names_a_group(name: str) -> bool:
    """Whether a column says who or where a row is, by its name."""
    return len(name) < 30 and bool(WHO_OR_WHERE.search(re.sub("[_.]", " ", name)))


def _unanswered(related: Relations) -> Floats:
    """Each dimension's share of rows that have no value, or that it doesn't apply to."""
    pairs = related.pairs
    blank = [c.role == "missing" for d in pairs.dimensions for c in d.categories] | related.skipped
    return ratio(sum_by(pairs.owner, pairs.margins * blank, len(related.names)), pairs.total)


def _legibility(related: Relations, categories: int) -> Floats:
    """From 0 to 1. Few gaps, and at most this many categories, make a dimension easy to read."""
    few = np.minimum(1, categories / np.maximum(related.measures.categories, 1))
    binned = [0.8 if dimension.binned else 1 for dimension in related.pairs.dimensions]
    legible: Floats = (1 - _unanswered(related)) ** 2 * few**0.75 * binned
    return legible


def _is_code(column: Column) -> bool:
    """Such as a flight's number, whose ranges mean nothing."""
    many = not column.values if column.kind == "number" else len(column.labels) > 30
    return is_identifier(column) or (
        many and column.kind != "date" and not column.unit and of_code(column.name)
    )


def _is_outcome(related: Relations, i: int) -> bool:
    column, measures = related.query.schema.column(related.names[i]), related.measures
    simple = measures.categories[i] <= 7 or (column.kind == "number" and not _is_code(column))
    answered = _unanswered(related)[i] < 0.5 and related.links.varying[i]
    answered &= has_events(related.pairs.margin(i))
    return bool(named_like_outcome(column.name) and simple and answered and column.kind != "date")


def _telling(related: Relations) -> list[int]:
    measures, links, names = related.measures, related.links, related.names
    counts, missing, legible = measures.categories, _unanswered(related), _legibility(related, 6)
    varying = [i for i in range(len(names)) if counts[i] > 1]
    if not varying:
        return list(range(min(2, len(names))))
    uncoded = [i for i in varying if not _is_code(related.query.schema.column(names[i]))]
    varying = uncoded if len(uncoded) > 1 else varying
    strengths = links.strengths * ~(links.copies | related.nested)

    def fit_as_outcome(i: int) -> tuple[object, ...]:
        simple = counts[i] <= 5 and missing[i] < 0.3 and measures.entropies[i] > 0.3
        plain = simple and not related.pairs.dimensions[i].binned
        at_end, named = i in (0, len(names) - 1), _is_outcome(related, i)
        return named, plain and at_end, plain, strengths[i].sum() * legible[i]

    chosen = [max(varying, key=fit_as_outcome)]
    while len(chosen) < min(_AXES, len(varying)):
        # What settles the first axis is a finding, unless it is the same thing by another name.
        copies = links.copies[chosen[1:]].any(axis=0)
        foregone = [any(related.is_foregone(i, j) for j in chosen) for i in range(len(names))]
        copies |= np.array(foregone)
        copies |= measures.normalised_information[chosen].max(axis=0) > 0.7
        copies |= links.copies[chosen[0]] & (measures.theils_u[chosen[0]] > 0.98)
        others = [i for i in varying if i not in chosen]
        fresh = [i for i in others if not copies[i] and missing[i] < 0.5]
        if not fresh and len(chosen) > 1:
            break
        repeats = links.measures.theils_u[chosen[1:]].max(axis=0, initial=0)
        score = (links.strengths[chosen[0]] + 1e-6) * legible * (1 - repeats) ** 2
        chosen.append(max(fresh or others, key=lambda i: score[i]))
    return chosen
