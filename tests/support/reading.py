"""Results as plain values, for comparing with expected ones."""

from dashboard.analysis.counts import crosstab
from dashboard.query.records import record_columns, records


def cells(table):
    """A crosstab as {labels: size}."""
    found = {}
    for codes, size in zip(table.codes, table.sizes, strict=True):
        labels = tuple(d.categories[c].label for d, c in zip(table.dimensions, codes, strict=True))
        key = labels[0] if len(labels) == 1 else labels
        found[key] = found.get(key, 0) + size
    return found


def counts(query, *names):
    return cells(crosstab(query, names))


def grid(query):
    """The header, and then the rows."""
    return [[column.name for column in record_columns(query)], *records(query)]


def values(query, name):
    header, *rows = grid(query)
    return [row[header.index(name)] for row in rows]


def labels(dimension):
    return [category.label for category in dimension.categories]


def notes(query):
    return "\n".join(query.schema.notes)
