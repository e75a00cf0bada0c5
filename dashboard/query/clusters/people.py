"""Finds what a smallest group is counted in."""

import re

from dashboard.model.cluster_names import Likeness, likeness
from dashboard.model.phrases import spaced
from dashboard.model.schema import Column
from dashboard.query.clusters.repeats import value_count
from dashboard.query.query import Query

_BARE_NAME = re.compile(r"(full |your )?name|(your )?e-? ?mail( address)?", re.IGNORECASE)


def people_column(whole: Query) -> Column | None:
    """Give the column whose different values are people, or None if each row is one.

    That is the cluster, unless it was guessed to be a manager, say, of employees with one row each.
    """
    schema, clusters = whole.stored_schema, whole.own_clusters
    if schema.cluster is not None or (clusters and likeness(clusters.column) == Likeness.PARTY):
        return clusters.column if clusters else None
    names = [c for c in schema.columns if c.kind != "multi" and not c.derived]
    parties = (column for column in names if likeness(column) == Likeness.PARTY)
    if any(value_count(whole.engine, schema, column) == schema.rows for column in parties):
        return None
    bare = (column for column in names if _BARE_NAME.fullmatch(spaced(column.name).strip()))
    named = (column for column in bare if 2 * column.missing < schema.rows)
    return clusters.column if clusters else next(named, None)
