"""The weights that bring a table to a view's targets. They are found on all of its rows."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from cachetools import LRUCache, cached

from dashboard.model.counts import Floats, Ints, sum_by
from dashboard.model.errors import UserError
from dashboard.model.phrases import amount, labelled_keys, listed, share
from dashboard.model.raking import rake
from dashboard.model.schema import QUANTILE_STEPS, Column, Schema
from dashboard.model.view import Condition, Raking, Target, View
from dashboard.query.compiler import Compiler, ComputedWeight
from dashboard.query.engine import Engine
from dashboard.query.sql import Sql, first_match, literal_number

_ROUNDING = 0.0151
"""Shares that were rounded may miss their sum by so much."""
_MET = 1e-6
_MAX_CELLS = 500_000


@dataclass(frozen=True, eq=False)
class Raked:
    weight: ComputedWeight
    before: dict[Target, float]
    after: dict[Target, float]
    """Each target's share, of the rows that have an answer."""
    unanswered: dict[str, int]
    rows: int
    cases: float
    """The effective base."""
    lowest: float
    highest: float
    """Weights, as multiples of the average."""
    unit: str
    """What is counted and weighted: a row, or a case of a frequency table."""


def raked(engine: Engine, schema: Schema, view: View) -> Raked:
    """`schema` has the view's roll-ups. A message names any targets that can't be met."""
    unfiltered = View(dataset="", raking=view.raking, composed=view.composed, rollups=view.rollups)
    return _raked(
        engine, schema, unfiltered.but(shapes=[s for s in view.shapes if s.groups or s.bins])
    )


@cached(LRUCache(32), lambda engine, _, view: (engine.path, view), condition=threading.Condition())
def _raked(engine: Engine, schema: Schema, view: View) -> Raked:
    raking, compiler = view.raking, Compiler(schema, view, engine.dialect)
    if not (raking and raking.targets):
        raise UserError("There are no targets yet.")
    if raking.name in compiler.schema.by_name:
        raise UserError(f"The data has a column “{raking.name}”. Remove the targets, and add them.")
    groups = raking.dimensions
    target_codes = [_target_code(compiler, name, targets) for name, targets in groups.items()]
    start = "1"
    if raking.start:
        start = f"coalesce({compiler.schema.size_column(raking.start.column).field}, 0)"
    codes, (rows, sizes, squares, least, largest) = _cells(
        engine, compiler, target_codes, start, raking
    )
    for (name, targets), dimension_codes in zip(groups.items(), codes, strict=True):
        _check_covered(
            engine, compiler, name, targets, sum_by(dimension_codes, sizes, len(targets) + 2)
        )
    shares, total = _shares(groups, float(sizes.sum()))
    average = float(sizes.sum() / rows.sum())
    fit = rake(sizes, codes, shares, rows * average * (raking.cap or np.inf))
    _check_met(compiler, raking, fit.misses, abs(fit.sizes.sum() / sizes.sum() - 1))
    scale = total / sizes.sum()
    factors = [fit.factors[0] * scale, *fit.factors[1:]]
    # In a frequency table, it is each case that is weighted and capped.
    outer, inner = (start, "1") if raking.counts_cases else ("1", start)
    sql = Sql.joined(" * ", [Sql(inner), *map(_factor, target_codes, factors)])
    if raking.cap:
        sql = Sql.of(f"least({{}}, {literal_number(raking.cap * average * scale)})", sql)
    sql = Sql.of(f"{outer} * {{}}", sql)
    change = fit.sizes / sizes
    ends = float((least * change).min()), float((largest * change).max())
    middle = np.quantile(fit.sizes / rows, np.arange(1, QUANTILE_STEPS) / QUANTILE_STEPS)
    quantiles = tuple(float(figure * scale) for figure in (ends[0], *middle, ends[1]))
    facts = {"identifier": True, "derived": True, "quantiles": quantiles}
    column = Column.model_validate({"name": raking.name, "kind": "number", "field": "w0"} | facts)
    before, after = (_reached(groups, codes, figure) for figure in (sizes, fit.sizes))
    blanks = {
        name: int(rows[dimension_codes == len(groups[name])].sum())
        for name, dimension_codes in zip(groups, codes, strict=True)
    }
    cases = float(fit.sizes.sum() ** 2 / (squares * change**2).sum())
    spread = ends[0] / average, ends[1] / average
    return Raked(
        ComputedWeight(column, sql),
        before,
        after,
        blanks,
        int(rows.sum()),
        cases,
        *spread,
        "case" if raking.counts_cases else "row",
    )


def _target_code(compiler: Compiler, name: str, targets: Sequence[Target]) -> Sql:
    """A row's target; after the last, no answer; and after that, an answer without a target."""
    keys = [key for target in targets for key in target.keys]
    if twice := [t for t in targets if any(keys.count(key) > 1 for key in t.keys)]:
        raise UserError(f"{_named(compiler, twice[:1])} has more than one target.")
    if blank := [target for target in targets if target.size is None]:
        raise UserError(f"Type a target for {_named(compiler, blank)}.")
    conditions = [*(t.condition for t in targets), Condition(dimension=name, keys=(None,))]
    cases = [(compiler.rule((condition,)), code) for code, condition in enumerate(conditions)]
    return first_match(cases, Sql(str(len(conditions))))


def _cells(
    engine: Engine, compiler: Compiler, target_codes: Sequence[Sql], start: str, raking: Raking
) -> tuple[list[Ints], Floats]:
    """Under a cap, rows are in one cell only if they start with one weight."""
    keys = list(target_codes)
    if raking.cap and raking.start and not raking.counts_cases:
        keys.append(Sql(start))
    fields = [Sql.of(f"{{}} AS d{i}", key) for i, key in enumerate(keys)]
    aggregates = [Sql("count(*)"), compiler.total(start), compiler.total(f"{start} * {start}")]
    aggregates += [Sql(f"min({start})"), Sql(f"max({start})")]
    if raking.counts_cases:
        aggregates = [*[compiler.total(start)] * 3, Sql("1"), Sql("1")]
    fields += [Sql.of(f"{{}} AS f{i}", figure) for i, figure in enumerate(aggregates)]
    names = ", ".join(f"d{i}" for i in range(len(keys)))
    rest = f"GROUP BY {names} ORDER BY {names} LIMIT {_MAX_CELLS + 1}"
    columns = engine.cached(compiler.select(fields, rest, where=Sql(f"{start} > 0")))
    if len(columns[0]) > _MAX_CELLS:
        raise UserError("The rows are too varied to be raked. Take fewer targets, or no cap.")
    codes = [column.astype(np.int64) for column in columns[: len(target_codes)]]
    return codes, np.array(columns[len(keys) :], dtype=float)


def _check_covered(
    engine: Engine, compiler: Compiler, name: str, targets: Sequence[Target], sizes: Floats
) -> None:
    if empty := [t for t, size in zip(targets, sizes, strict=False) if t.size and not size]:
        raise UserError(
            f"No row has {_named(compiler, empty)}, so its target can't be met. "
            "Add that target to another category's."
        )
    if not sizes[-1]:
        return
    grouping, keys = compiler.grouping(name), (*(key for t in targets for key in t.keys), None)
    outside = compiler.rule((Condition(dimension=name, keys=keys, negated=True),))
    [codes] = engine.cached(compiler.select([Sql.of("DISTINCT {}", grouping.sql)], where=outside))
    labels = [
        grouping.dimension.categories[i].label for i in sorted({*grouping.category_of_code[codes]})
    ]
    raise UserError(f"“{name}” has rows without a target: {listed(labels)}. Give each a target.")


def _shares(groups: dict[str, list[Target]], had: float) -> tuple[list[Floats], float]:
    """Each dimension's, and the sum that the weights are to have: that of any counts."""
    shares, totals = [], dict[str, float]()
    for name, targets in groups.items():
        sizes = np.array([target.size for target in targets], dtype=float)
        total = float(sizes.sum())
        percent = total >= 2 or any(target.percent for target in targets)
        if abs(total / (100 if percent else 1) - 1) > _ROUNDING:
            # Nobody weights a sample down to so few people.
            if total < max(2, min(200, had)) or any(target.percent for target in targets):
                part = f"{total * (1 if percent else 100):.4g}%"
                raise UserError(f"The targets of “{name}” add up to {part}, and not to 100%.")
            totals[name] = total
        shares.append(sizes / total)
    if totals and max(totals.values()) > 1.001 * min(totals.values()):
        sums = listed([f"“{name}” to {amount(total)}" for name, total in totals.items()])
        raise UserError(f"These counts can't all be met, since they add up differently: {sums}.")
    return shares, next(iter(totals.values()), had)


def _check_met(compiler: Compiler, raking: Raking, misses: Sequence[Floats], lost: float) -> None:
    targets = [
        target for dimension_targets in raking.dimensions.values() for target in dimension_targets
    ]
    off = np.abs(np.concatenate(misses))
    if max(off.max(), lost) <= _MET:
        return
    worst = [targets[i] for i in np.argsort(-off, kind="stable")[:3] if off[i] >= off.max() / 2]
    names = listed([f"“{name}”" for name in raking.dimensions], limit=8)
    why = "The sample lacks the combinations that they ask for."
    why = f"Raise the cap of {raking.cap:g}, or remove it." if raking.cap else why
    raise UserError(
        f"The targets of {names} can't all be met: {_named(compiler, worst)} would be off by up to "
        f"{share(off.max())} of the whole. {why}"
    )


def _factor(target_code: Sql, factors: Floats) -> Sql:
    cases = " ".join(f"WHEN {i} THEN {literal_number(f)}" for i, f in enumerate(factors))
    return Sql.of(f"(CASE ({{}}) {cases} ELSE 0 END)", target_code)


def _reached(
    groups: dict[str, list[Target]], codes: Sequence[Ints], sizes: Floats
) -> dict[Target, float]:
    shares: dict[Target, float] = {}
    for targets, dimension_codes in zip(groups.values(), codes, strict=True):
        margin = sum_by(dimension_codes, sizes, len(targets) + 1)[:-1]
        shares |= zip(targets, (margin / margin.sum()).tolist(), strict=True)
    return shares


def target_label(target: Target, view: View, schema: Schema) -> str:
    labels = labelled_keys(target.dimension, target.keys, view, schema)
    return listed([text for text, _ in labels], "or")


def _named(compiler: Compiler, targets: Sequence[Target]) -> str:
    view, schema = compiler.view, compiler.schema
    return listed([f"“{t.dimension}: {target_label(t, view, schema)}”" for t in targets])
