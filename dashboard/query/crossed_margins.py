"""The route to many margins that are crossed with a few groupings, in one pass over the rows."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.model.counts import Floats, Ints
from dashboard.model.sums import Sums
from dashboard.model.view import Metric
from dashboard.query.cache import Arrays
from dashboard.query.compiler import Compiler
from dashboard.query.engine import Engine
from dashboard.query.grouping import Grouping
from dashboard.query.ordered_rows import in_order
from dashboard.query.query import Query
from dashboard.query.splits import Split
from dashboard.query.sql import Sql
from dashboard.query.terms import ONE, terms_of

_BATCH_BYTES = 30_000_000
_WORKING_BYTES_PER_ROW = 40
_MAX_JOINT_BINS = 1500
"""Splits are counted together while their combinations stay so few."""
_MAX_DENSE_BINS = 2_000_000
"""Codes times bins. A table of so many takes 16 MB."""
_BATCH_JOBS = 40
"""Spark takes 64 columns in its grouping sets at most."""
_BYTE_CODES = 256


@dataclass(frozen=True)
class _Job:
    """One table to fill: its terms × its codes × the columns of all splits."""

    code: Sql
    code_count: int
    terms: tuple[Sql, ...]
    """What each row adds."""


def crossed_margins(
    query: Query,
    requests: Sequence[tuple[Metric, Grouping]],
    splits: Sequence[Split],
    folds: Grouping | None = None,
) -> list[Sums]:
    """Give each request's sums by code, and by the columns of one split after another.

    With `folds`, each code has a row for each of those.
    """
    metrics = {metric for metric, _ in requests}
    codes = [*(split.code for split in splits), *([folds.sql] if folds else [])]

    def fields_of(compiler: Compiler) -> list[Sql]:
        per_row = [term for metric in metrics for term in terms_of(compiler, metric).per_row]
        return [*per_row, *codes]

    compiler = query.compiler_for([grouping for _, grouping in requests], fields_of)
    terms = {metric: terms_of(compiler, metric) for metric in metrics}
    requested = [_Job(g.sql, g.code_count, terms[metric].per_row) for metric, g in requests]
    jobs = list(dict.fromkeys(requested))
    expressions = dict.fromkeys(sql for job in jobs for sql in (job.code, *job.terms))
    # The statement holds the filters, and what the view's custom columns mean.
    statement = compiler.select([*expressions, *codes])

    count = _count_in_process if query.engine.dialect.in_process else _count_in_engine
    key = statement, tuple(jobs), tuple(splits)
    counted = query.engine.memoize(key, lambda: count(query.engine, compiler, jobs, splits, folds))
    tables = dict(zip(jobs, counted, strict=True))
    return [
        Sums(tables[job], terms[metric].kind, terms[metric].centre)
        for (metric, _), job in zip(requests, requested, strict=True)
    ]


def _empty_tables(
    jobs: Sequence[_Job], splits: Sequence[Split], fold_count: int = 1
) -> tuple[list[Floats], list[int]]:
    """Make a table for each job, and give the column at which each split starts."""
    starts = np.cumsum([0, *(split.column_count for split in splits)]).tolist()
    shapes = ((len(job.terms), job.code_count * fold_count, starts[-1]) for job in jobs)
    return [np.zeros(shape) for shape in shapes], starts


def _count_in_process(
    engine: Engine,
    compiler: Compiler,
    jobs: Sequence[_Job],
    splits: Sequence[Split],
    folds: Grouping | None,
) -> Arrays:
    """Fetch the rows' codes, and take one `bincount` for each term and each run of splits."""
    fold_count = folds.code_count if folds else 1
    tables, starts = _empty_tables(jobs, splits, fold_count)
    longest = max(job.code_count for job in jobs) * fold_count
    runs = _runs(splits, max_bins=min(_MAX_DENSE_BINS // longest, _MAX_JOINT_BINS // fold_count))
    for chunk in _chunks(engine, compiler, jobs, splits, folds):
        for run in runs:
            joined = splits[run.start : run.stop]
            shape = [split.bin_count for split in joined]
            bins = np.ravel_multi_index([s.bins_of(chunk[s.code]) for s in joined], shape)
            bin_count, unpacking = math.prod(shape), _unpacking(joined)
            if folds:
                bins += np.multiply(chunk[folds.sql], bin_count, dtype=np.intp)
            columns = slice(starts[run.start], starts[run.stop])
            for job, table in zip(jobs, tables, strict=True):
                keys = np.multiply(chunk[job.code], fold_count * bin_count, dtype=np.intp)
                keys += bins
                sums = {
                    term: _add_up(keys, chunk.get(term), (table.shape[1], bin_count), unpacking)
                    for term in dict.fromkeys(job.terms)
                }
                for index, term in enumerate(job.terms):
                    table[index, :, columns] += sums[term]
    return tuple(tables)


def _runs(splits: Sequence[Split], max_bins: int) -> list[range]:
    """Part the splits into runs of neighbours, each with few enough combinations of bins."""
    runs: list[range] = []
    for index in range(len(splits)):
        longer = range(runs[-1].start, index + 1) if runs else range(0)
        bin_count = math.prod(splits[i].bin_count for i in longer)
        if longer and bin_count <= max_bins:
            runs[-1] = longer
        else:
            runs.append(range(index, index + 1))
    return runs


def _unpacking(splits: Sequence[Split]) -> Floats | None:
    """The matrix from the joint bins of `splits` to their columns, unless those are the same."""
    if len(splits) == 1 and splits[0].masks is None:
        return None
    shape = [split.bin_count for split in splits]
    bins = np.unravel_index(np.arange(math.prod(shape)), shape)
    columns = [split.columns_of(indices) for split, indices in zip(splits, bins, strict=True)]
    return np.hstack(columns).astype(float)


def _add_up(
    keys: Ints, weights: Floats | None, shape: tuple[int, int], unpacking: Floats | None
) -> NDArray[Any]:
    """Add up the rows by code and column. `keys` index a flat table of codes × bins."""
    if unpacking is None or math.prod(shape) <= _MAX_DENSE_BINS:
        table = np.bincount(keys, weights, math.prod(shape)).reshape(shape)
        return table if unpacking is None else table.astype(float) @ unpacking
    # Loaded on demand: only a question of many values by overlapping columns needs it.
    from scipy.sparse import coo_array

    weights = np.ones(len(keys)) if weights is None else weights
    return np.asarray(coo_array((weights, np.divmod(keys, shape[1])), shape).tocsr() @ unpacking)


def _chunks(
    engine: Engine,
    compiler: Compiler,
    jobs: Sequence[_Job],
    splits: Sequence[Split],
    folds: Grouping | None,
) -> Iterator[dict[Sql, NDArray[Any]]]:
    """Yield the codes and the terms of a bounded number of rows. A term of 1 is left out."""
    types = {job.code: "UTINYINT" if job.code_count <= _BYTE_CODES else "INTEGER" for job in jobs}
    if folds:
        types.setdefault(folds.sql, "UTINYINT")
    for split in splits:
        if split.code not in types or split.values[-1] >= _BYTE_CODES:
            types[split.code] = "BIGINT"
    terms = dict.fromkeys(term for job in jobs for term in job.terms)
    fields = {code: Sql.of(f"({{}})::{sql_type}", code) for code, sql_type in types.items()}
    for term in terms:
        if term != ONE:
            fields[term] = Sql.of("({})::DOUBLE", term)
    named = [Sql.of(f"{{}} AS d{i}", field) for i, field in enumerate(fields.values())]
    row_bytes = sum(1 if field.text.endswith("UTINYINT") else 8 for field in fields.values())
    step = _BATCH_BYTES // (_WORKING_BYTES_PER_ROW + row_bytes)
    for start in range(0, compiler.rows, step):
        columns = in_order(engine, compiler, named, range(start, start + step))
        yield dict(zip(fields, columns, strict=True))


def _count_in_engine(
    engine: Engine,
    compiler: Compiler,
    jobs: Sequence[_Job],
    splits: Sequence[Split],
    folds: Grouping | None,
) -> Arrays:
    """Jobs with the same terms share a statement, with a grouping set for each job and split."""
    if folds:
        by_fold = (Grouping.of_codes("", j.code, j.code_count).crossed_with(folds) for j in jobs)
        jobs = [_Job(g.sql, g.code_count, j.terms) for g, j in zip(by_fold, jobs, strict=True)]
    tables, starts = _empty_tables(jobs, splits)
    table_of_job = dict(zip(jobs, tables, strict=True))
    for batch in _batches(jobs):
        codes = [*(job.code for job in batch), *(split.code for split in splits)]
        pairs = list(product(range(len(batch)), range(len(batch), len(codes))))
        result = engine.fetch(_select_sets(compiler, codes, batch[0].terms, pairs))
        keys, sums = result[: len(codes)], np.array(result[len(codes) :], dtype=float)
        is_grouped = [~np.isnan(np.asarray(key, dtype=float)) for key in keys]
        for job_key, split_key in pairs:
            job, split_index = batch[job_key], split_key - len(batch)
            split, rows = splits[split_index], is_grouped[job_key] & is_grouped[split_key]
            flat = keys[job_key][rows].astype(np.intp) * split.bin_count
            flat += split.bins_of(keys[split_key][rows])
            shape, unpacking = (job.code_count, split.bin_count), _unpacking([split])
            columns = slice(starts[split_index], starts[split_index + 1])
            for table, weights in zip(table_of_job[job], sums[:, rows], strict=True):
                table[:, columns] = _add_up(flat, weights, shape, unpacking)
    return tuple(tables)


def _batches(jobs: Sequence[_Job]) -> Iterator[list[_Job]]:
    jobs_by_terms = defaultdict(list)
    for job in jobs:
        jobs_by_terms[job.terms].append(job)
    for alike in jobs_by_terms.values():
        for start in range(0, len(alike), _BATCH_JOBS):
            yield alike[start : start + _BATCH_JOBS]


def _select_sets(
    compiler: Compiler, codes: Sequence[Sql], terms: Sequence[Sql], pairs: Sequence[tuple[int, int]]
) -> Sql:
    """Each code has a name before it is grouped by, or Spark would take equal ones for one."""
    fields = [Sql.of(f"CAST({{}} AS BIGINT) AS d{i}", code) for i, code in enumerate(codes)]
    fields += [Sql.of(f"CAST({{}} AS DOUBLE) AS t{i}", term) for i, term in enumerate(terms)]
    named = [f"d{i}" for i in range(len(codes))]
    named += [f"{compiler.dialect.total}(t{i}) AS f{i}" for i in range(len(terms))]
    sets = ", ".join(f"(d{a}, d{b})" for a, b in pairs)
    outer = f"SELECT {', '.join(named)} FROM ({{}}) AS coded GROUP BY GROUPING SETS ({sets})"
    return Sql.of(outer, compiler.select(fields))
