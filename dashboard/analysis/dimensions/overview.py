"""Where to start in a wide table: each dimension's variety, its closest partners, and signs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from dashboard.analysis.relations import Relations, informative
from dashboard.model.counts import Floats, ratio
from dashboard.model.dimensions.dimension import Category
from dashboard.model.sums import Sums
from dashboard.model.view import MatrixMeasure
from dashboard.query.query import Query
from dashboard.stats.far_tail import discoveries, far_tail_score, neg_log_p


@dataclass(frozen=True)
class MeasureInfo:
    title: str
    meaning: str
    attribute: str
    directed: bool = False

    @property
    def link(self) -> str:
        """What stands between the names of a pair."""
        return ", if you know " if self.directed else " and "


MEASURES: dict[MatrixMeasure, MeasureInfo] = {
    "clear": MeasureInfo(
        "Link (mutual information beyond chance)",
        "How much knowing one dimension tells you about the other. 0 is nothing sure, and 1 is as "
        "much as settles an even yes or no.",
        "",
    ),
    "information": MeasureInfo(
        "Shared information (mutual information)",
        "How much knowing one dimension tells you about the other. 0 is nothing, and 1 is as "
        "much as settles an even yes or no.",
        "mutual_information",
    ),
    "joint": MeasureInfo(
        "Combined variety (joint entropy)",
        "How widely the rows spread over the combinations of the two. 1 is two equal groups, "
        "and 2 is four.",
        "joint_entropy",
    ),
    "normalised": MeasureInfo(
        "Overlap (normalised MI)",
        "Shared information from 0, for unrelated, to 1, for the same thing under two names.",
        "normalised_information",
    ),
    "theil": MeasureInfo(
        "Uncertainty removed (Theil's U)",
        "The share of the doubt about the row's dimension that knowing the column's removes.",
        "theils_u",
        directed=True,
    ),
    "cramer": MeasureInfo(
        "Strength beyond chance (Cramér's V)",
        "From 0 to 1, less what chance alone would give a table of this size.",
        "cramers_v",
    ),
    "lambda": MeasureInfo(
        "Wrong guesses avoided (lambda)",
        "The share of wrong guesses of the row's dimension that knowing the column's avoids.",
        "goodman_kruskal_lambda",
        directed=True,
    ),
}


@dataclass(frozen=True, eq=False)
class Variety:
    name: str
    entropy: float
    categories: int
    missing: float
    shares: Floats
    """The shares of the categories that have rows, in order."""


@dataclass(frozen=True)
class Sign:
    """A category in which most rows have one value of an outcome."""

    dimension: str
    category: Category
    outcome: Category
    size: float
    share: float
    pure: bool
    sure: bool
    """That value is commoner here than elsewhere, beyond what chance gives some category."""


def varieties(relations: Relations) -> list[Variety]:
    listed = []
    for i, dimension in enumerate(relations.pairs.dimensions):
        shares = ratio(relations.pairs.margin(i), relations.pairs.total)
        missing = float(shares[[c.role == "missing" for c in dimension.categories]].sum())
        entropy, present = float(relations.measures.entropies[i]), shares[shares > 0]
        listed.append(Variety(dimension.name, entropy, len(present), missing, present))
    return listed


def matrix(relations: Relations, measure: MatrixMeasure) -> Floats:
    if measure == "clear":
        return relations.links.strengths
    values: Floats = getattr(relations.based, MEASURES[measure].attribute)
    return values


def ranked_pairs(relations: Relations, measure: MatrixMeasure) -> Iterator[tuple[int, int]]:
    """Each pair once, as (row, column), in its stronger direction. The strongest come first."""
    values = matrix(relations, measure)
    a, b = np.triu_indices(len(values), 1)
    turned = values[b, a] > values[a, b] + 1e-12
    rows, columns = np.where(turned, b, a), np.where(turned, a, b)
    order = np.argsort(-values[rows, columns], kind="stable")
    return zip(rows[order].tolist(), columns[order].tolist(), strict=True)


def strongest_pairs(
    relations: Relations, measure: MatrixMeasure, limit: int
) -> list[tuple[int, int]]:
    """The first of the ranked pairs, less those that are linked by definition."""
    telling = (
        pair for pair in ranked_pairs(relations, measure) if not relations.is_foregone(*pair)
    )
    return list(islice(telling, limit))


def clustered(relations: Relations, measure: MatrixMeasure, shown: list[int]) -> list[int]:
    """`shown`, with closely related dimensions next to one another (average linkage)."""
    from scipy.cluster.hierarchy import leaves_list, linkage

    if len(shown) < 3:
        return shown
    values = matrix(relations, "normalised" if measure == "joint" else measure)[shown][:, shown]
    closeness = np.maximum(values, values.T)[np.triu_indices(len(shown), 1)]
    tree = linkage(closeness.max() - closeness, "average", optimal_ordering=True)
    return [shown[i] for i in leaves_list(tree)]


def signs(relations: Relations, outcome: str) -> list[Sign]:
    """All categories in which over half the rows have one value of `outcome`, the largest first."""
    pairs = relations.pairs
    outcome_index = pairs.index(outcome)
    values, answered = (
        pairs.dimensions[outcome_index].categories,
        ~relations.query.unanswered([pairs.dimensions[outcome_index]]),
    )
    table, margin = (
        pairs.against(outcome_index) * answered[:, None],
        pairs.margin(outcome_index) * answered,
    )
    sizes, largest = table.sum(axis=0), table.max(axis=0, initial=0)
    usual = margin[table.argmax(axis=0)]
    scale = ratio(pairs.total, relations.measures.effective_n)
    if relations.clustering:
        effects = relations.clustering.effects[outcome_index, pairs.owner]
        # No group is worth less than one case.
        scale = np.minimum(scale * effects, pairs.total)
    inside = Sums(np.array([sizes, sizes * scale, largest, largest]), "rate")
    others = margin.sum() - sizes
    outside = inside.with_terms(
        np.array([others, others * scale, usual - largest, usual - largest])
    )
    sure = np.zeros(len(sizes))
    # Any of the values could have come out on top.
    neg_log_ps = neg_log_p(far_tail_score(inside, outside)) - np.log(np.count_nonzero(margin) or 1)
    sure[sizes > 0] = discoveries(neg_log_ps[sizes > 0])
    listed = [
        Sign(
            *pairs.category(number),
            outcome=values[table[:, number].argmax()],
            size=float(sizes[number]),
            share=float(largest[number] / sizes[number]),
            pure=np.count_nonzero(table[:, number]) == 1,
            sure=bool(sure[number]),
        )
        for number in np.flatnonzero(2 * largest > sizes)
        if not relations.is_foregone(outcome_index, pairs.owner[number])
    ]
    return sorted(listed, key=lambda sign: (-sign.share, -sign.size))


def signs_outcome(query: Query) -> str | None:
    view, known = query.view, informative(query)
    chosen = view.overview.outcome, *view.outcome_columns[:1], view.colour
    return next((name for name in (*chosen, *view.axes, *known) if name in known), None)
