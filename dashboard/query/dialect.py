"""The few places where DuckDB's SQL and Spark's differ. All else that is compiled suits both."""

from collections.abc import Mapping
from dataclasses import dataclass

from dashboard.model.dimensions.periods import Period
from dashboard.model.view import DateUnit

_PERIODS: dict[DateUnit, str] = {
    "year": "year({0})",
    "quarter": "year({0}) * 4 + quarter({0}) - 1",
    "month": "year({0}) * 12 + month({0}) - 1",
}


@dataclass(frozen=True)
class Dialect:
    table: str
    """Its rows are numbered by `rowid`."""
    total: str
    """The function that adds up doubles."""
    periods: Mapping[DateUnit, str]
    """The `Period.number` of the date `{0}`."""
    index_of_text: str
    """From 0, the place in the list `{{}}` of the text `{}`, or NULL."""
    item: str
    """The item of the list `{}` at the place `{}`, from 1, or NULL."""
    sampled: str
    """True for one row in `{}`."""
    hashed: str
    """A whole number from 0 to below `{1}`, which follows from the value `{0}` alone."""
    quantiles: str
    in_process: bool
    """Whether fetching every row's codes costs less than grouping them."""

    def period(self, like: Period, field: str) -> str:
        """The number of a date's period, among those of this kind."""
        if like.unit == "week":
            return f"CAST(floor((({self.periods['day']}) + 3) / 7) AS INTEGER)".format(field)
        if like.late:
            months, length = self.periods["month"], 12 if like.unit == "year" else 3
            return f"CAST(floor(({months} - {like.late}) / {length}) AS INTEGER)".format(field)
        return self.periods[like.unit].format(field)


DUCKDB = Dialect(
    table="stored.rows",
    total="fsum",
    periods=_PERIODS
    | {
        "decade": "year({0}) // 10",
        "day": "{0}::DATE - DATE '1970-01-01'",
        "weekday": "isodow({0}) - 1",
    },
    # DuckDB runs this subquery as a hash join, where list_position would search for each row.
    index_of_text="(SELECT place - 1 FROM unnest({{}}::VARCHAR[]) "
    "WITH ORDINALITY known(text, place) WHERE text = {})",
    item="({}::INTEGER[])[{}]",
    sampled="hash(rowid) % {}::UBIGINT = 0",
    hashed="CAST(hash({0}) % {1}::UBIGINT AS INTEGER)",
    quantiles="quantile_disc({}, [{}])",
    in_process=True,
)
SPARK = Dialect(
    table="parsets_rows",
    total="sum",
    periods=_PERIODS
    | {
        "decade": "year({0}) DIV 10",
        "day": "unix_date(CAST({0} AS DATE))",
        "weekday": "weekday({0})",
    },
    index_of_text="nullif(array_position({{}}, {}), 0) - 1",
    item="try_element_at({}, {})",
    sampled="pmod(xxhash64(rowid), {}) = 0",
    hashed="CAST(pmod(xxhash64({0}), {1}) AS INTEGER)",
    quantiles="percentile_approx({}, array({}))",
    in_process=False,
)
