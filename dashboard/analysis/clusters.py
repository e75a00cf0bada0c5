"""Says how the rows belong together, and where that could not be allowed for."""

from collections.abc import Sequence

from dashboard.model.cluster_names import plural_noun, singular_noun
from dashboard.model.phrases import counted, listed
from dashboard.query.query import Query
from dashboard.stats.folds import MIN_FOLDS


def cluster_summary(query: Query) -> str:
    """Describe the whole table: "8,412 rows from 600 customers"."""
    if not (clusters := query.clusters):
        return ""
    name, rows = clusters.column.name, counted(query.schema.rows, "row")
    if clusters.count == 1:
        return f"{rows} from one {singular_noun(name)}"
    return f"{rows} from {clusters.count:,} {plural_noun(name)}"


def cluster_notes(query: Query) -> list[str]:
    """Give a sentence that names the cluster, if there is one."""
    if not (clusters := query.clusters):
        return []
    summary = f"The table has {cluster_summary(query)}"
    if f"“{clusters.column.name}”" not in summary:
        summary += f", by “{clusters.column.name}”"
    return [f"{summary}. {allowance(query)}"]


def allowance(query: Query) -> str:
    """Say what follows from the `cluster_summary`."""
    if query.clusters and query.clusters.count < MIN_FOLDS:
        return "That is too few to test between, so each row counts as independent."
    return "Ranges and tests allow for that."


def few_clusters_notes(query: Query, names: Sequence[str]) -> list[str]:
    """Give a sentence about the groups that were tested by their rows."""
    quoted = [f"“{name}”" for name in dict.fromkeys(names)]
    return _tested_by_rows(query, listed(quoted)) if names else []


def few_clusters_in_categories_notes(query: Query, names: Sequence[str]) -> list[str]:
    """Give a sentence about the dimensions whose categories were tested by their rows."""
    quoted = [f"“{name}”" for name in names]
    return _tested_by_rows(query, f"the categories of {listed(quoted)}") if names else []


def _tested_by_rows(query: Query, groups: str) -> list[str]:
    clusters = query.clusters
    if clusters is None or clusters.count < MIN_FOLDS:
        return []
    many = plural_noun(clusters.column.name)
    return [
        f"There are too few {many} in {groups} to test between them, so the rows are tested. "
        f"That tells about these {many}, and not about others like them."
    ]
