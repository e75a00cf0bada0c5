"""A measure in all rows and in each category, as `parsets measure` prints it."""

import numpy as np

from dashboard.analysis.clusters import few_clusters_notes
from dashboard.analysis.counts import category_sizes, sorted_settings, total_size
from dashboard.analysis.measurement import Measurement
from dashboard.layout.categories import category_order
from dashboard.model.counts import Floats, sum_by
from dashboard.model.dimensions.dimension import unique_label
from dashboard.model.errors import UserError
from dashboard.model.table import Cell, Table
from dashboard.model.view import Distinct, Key
from dashboard.query.aggregate import aggregate
from dashboard.query.grouping import ALL_ROWS, Grouping
from dashboard.stats.inference import Contrast, Estimate, q_values

_HEADER = ("group", "size", "clusters", "value", "se", "low", "high")
_AGAINST = (
    *("difference", "difference_se", "difference_low", "difference_high"),
    *("relative", "relative_low", "relative_high", "q_value"),
)


class GroupFigures:
    def __init__(self, measurement: Measurement, by: str | None) -> None:
        self._measurement = measurement
        query = measurement.query
        self._grouping = query.grouping(by) if by else None
        self.labels: list[str] = []
        self._order: list[int] = []
        """The indices of the categories that have rows, in the view's order."""
        if self._grouping and by:
            dimension = self._grouping.dimension
            cells = aggregate(query, query.view.size_metric, [self._grouping])
            rows = sum_by(cells.codes[0], cells.rows, len(dimension.categories))
            order = category_order(dimension, sorted_settings(query, by), category_sizes(query, by))
            self._order = [index for index in order if rows[index]]
            self.labels = [dimension.categories[index].label for index in self._order]
        self._whole = Estimate(measurement.by(ALL_ROWS))
        self._groups = Estimate(measurement.by(self._grouping or ALL_ROWS)[self._order])
        measured = measurement.measured
        counts_cases = measured.view.weight and not measured.view.has_survey_weights
        self._case_count = total_size(measured) if counts_cases else measurement.rows

    @property
    def notes(self) -> list[str]:
        measurement = self._measurement
        few = np.append(self._whole.has_few_clusters, self._groups.has_few_clusters)
        names = [name for name, is_few in zip(self._names, few, strict=True) if is_few]
        notes = [*measurement.notes, *few_clusters_notes(measurement.query, names)]
        undefined = np.isnan(self._groups.value) & (self._groups.sums.cases > 0)
        if undefined.any() and not np.isnan(self._whole.value).all():
            notes.append("A value is empty where there is nothing to divide by.")
        if not measurement.is_tested:
            notes.append("A count of different values is exact, and has no range or test.")
        return notes

    @property
    def _names(self) -> list[str]:
        return [unique_label("All", self.labels), *self.labels]

    def table(self, against: tuple[Key, ...] | None = None) -> Table:
        """`against` has the keys of the category that each other one is compared with."""
        whole = self._figures(self._whole, self._clusters(ALL_ROWS))
        clusters = self._clusters(self._grouping)[self._order] if self._grouping else np.zeros(0)
        groups, header = self._figures(self._groups, clusters), [*_HEADER]
        if against is not None:
            whole = np.hstack([whole, np.full((1, len(_AGAINST)), np.nan)])
            groups = np.hstack([groups, self._differences(self._index_of(against))])
            header += _AGAINST
        figures = np.vstack([whole, groups]).tolist()
        rows: list[list[Cell]] = [[n, *row] for n, row in zip(self._names, figures, strict=True)]
        return Table(header, rows)

    def _figures(self, estimate: Estimate, clusters: Floats) -> Floats:
        errors = estimate.linearised_error(self._case_count), *estimate.interval
        has_rows = (estimate.sums.cases > 0) & ~np.isnan(estimate.value)
        known_errors = (np.where(has_rows, error, np.nan) for error in errors)
        return np.column_stack([estimate.sums.cases, clusters, estimate.value, *known_errors])

    def _clusters(self, grouping: Grouping) -> Floats:
        query = self._measurement.measured
        if not query.clusters:
            return np.full(grouping.category_count, np.nan)
        return Measurement(query, Distinct(column=query.clusters.column.name)).by(grouping).value

    def _index_of(self, keys: tuple[Key, ...]) -> int:
        """Give a category's index among those that have rows."""
        assert self._grouping
        dimension = self._grouping.dimension
        for index, category in enumerate(dimension.categories[i] for i in self._order):
            if set(keys) == set(category.keys):
                return index
        raise UserError(
            f"“{keys[0] or ''}” is no category of “{dimension.name}” that has rows here, "
            "so nothing can be compared with it."
        )

    def _differences(self, baseline: int) -> Floats:
        contrast = Contrast(
            self._groups, Estimate(self._groups.sums[[baseline] * len(self.labels)])
        )
        is_other = np.arange(len(self.labels)) != baseline
        relative = np.array([contrast.ratio, *contrast.ratio_interval]) - 1
        figures = (
            contrast.difference,
            contrast.linearised_error(self._case_count),
            *contrast.interval(),
            *relative,
            q_values(np.where(is_other, contrast.p, np.nan)),
        )
        has_difference = is_other & ~np.isnan(contrast.difference)
        return np.where(has_difference[:, None], np.column_stack(figures), np.nan)
