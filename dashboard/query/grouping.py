"""Ways to sort rows into groups. The layers above pass them on, and never see their SQL."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.model.counts import Ints
from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.query.sql import Sql


@dataclass(frozen=True, eq=False)
class Grouping:
    """A dimension, and the SQL that gives each row's code in it."""

    dimension: Dimension
    sql: Sql
    """From 0 to below `code_count`, and never NULL."""
    category_of_code: Ints
    is_default: bool = False
    """Every view has this `sql` for a stored column, until it merges or cuts it."""
    unlabelled_count: int = 0
    """The number of its categories, if they have no labels and the last may have no code."""

    @classmethod
    def of_codes(cls, name: str, sql: Sql, code_count: int) -> "Grouping":
        """Make a grouping whose categories are its codes, and have no labels."""
        return cls(Dimension(name, ()), sql, np.arange(code_count))

    @property
    def code_count(self) -> int:
        return len(self.category_of_code)

    @property
    def category_count(self) -> int:
        known_count = len(self.dimension.categories) or self.unlabelled_count
        return known_count or int(self.category_of_code.max()) + 1

    def regrouped(self, new_index: Ints, dimension: Dimension | None = None) -> "Grouping":
        """Give each category a new index. The SQL stays, and with it any cached results."""
        dimension = dimension or Dimension(self.dimension.name, ())
        return replace(
            self,
            dimension=dimension,
            category_of_code=new_index[self.category_of_code],
            unlabelled_count=int(new_index.max()) + 1,
        )

    def crossed_with(self, inner: "Grouping") -> "Grouping":
        """Make a category for each pair of categories, in which `inner`'s changes fastest."""
        template = f"CAST({{}} AS INTEGER) * {inner.code_count} + CAST({{}} AS INTEGER)"
        pairs = np.add.outer(self.category_of_code * inner.category_count, inner.category_of_code)
        sql = Sql.of(template, self.sql, inner.sql)
        count = self.category_count * inner.category_count
        return Grouping(Dimension("", ()), sql, pairs.ravel(), unlabelled_count=count)


@dataclass(frozen=True, eq=False)
class ValueGrouping:
    """A group for each value of a number. Which values occur is known only after counting."""

    sql: Sql
    """Never NULL."""


@dataclass(frozen=True, eq=False)
class RuleGrouping:
    """Groups that are defined by rules, and so may overlap."""

    sql: Sql
    """A row's pattern, which has a bit for each rule that it meets."""
    patterns: tuple[int, ...]
    """All that can occur, ascending."""
    groups: tuple[tuple[int, ...], ...]
    """For each group, the indices of the rules that its rows meet."""

    @property
    def category_count(self) -> int:
        return len(self.groups)

    def has_overlap(self, rule_count: int) -> bool:
        """Whether any row meets more than one of the first `rule_count` rules."""
        return any((pattern % 2**rule_count).bit_count() > 1 for pattern in self.patterns)


ALL_ROWS = Grouping(Dimension("", (Category("All", ()),)), Sql("0"), np.zeros(1, dtype=np.int64))
