"""Adds up terms for many questions against a few banners, in one pass over the rows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.model.counts import Flags, Floats, Ints
from dashboard.model.lazy import cached_property
from dashboard.query.cache import Arrays
from dashboard.query.ordered_rows import in_order
from dashboard.query.query import Query
from dashboard.query.sql import Sql

ONE = Sql("1")
_BATCH_BYTES = 30_000_000
_JOINT_CELLS = 1500
_MAX_DENSE_BINS = 2_000_000
"""Codes times bins. A table of so many takes 16 MB."""
# Spark takes 64 columns in its grouping sets at most.
_BATCH_QUESTIONS = 40


@dataclass(frozen=True)
class Job:
    code: Sql
    """From 0 to below `width`."""
    width: int
    terms: tuple[Sql, ...]
    """What each row adds. None of them is ever NULL."""


@dataclass(frozen=True)
class Split:
    """Sorts the rows into bins by the value of `code`. Its cells are bins, or sums of them."""

    code: Sql
    values: tuple[int, ...]
    """All that it can have, ascending."""
    bins: tuple[int, ...] | None = None
    """The bin of each value. Without them, each value has its own."""
    masks: tuple[int, ...] | None = None
    """For cells that overlap: each has the values that have all the bits of its mask."""

    @cached_property
    def bin_count(self) -> int:
        return len(self.values) if self.bins is None else max(self.bins) + 1

    @property
    def width(self) -> int:
        """The number of its cells."""
        return self.bin_count if self.masks is None else len(self.masks)

    def bins_of(self, codes: NDArray[Any]) -> Ints:
        indices: Ints = np.searchsorted(self.values, codes)
        return indices if self.bins is None else np.array(self.bins)[indices]

    def cells_of(self, bins: Ints) -> Flags:
        """For each of these bins, which cells it is in."""
        if self.masks is None:
            return np.equal.outer(bins, np.arange(self.width))
        masks = np.array(self.masks)
        within: Flags = np.array(self.values)[bins, None] & masks == masks
        return within


def split_by(query: Query, code: Sql) -> Split:
    """For a code that could have very many values."""
    [found] = query.engine.cached(query.compiler.select([Sql.of("DISTINCT {}", code)]))
    return Split(code, tuple(sorted(found.tolist())) or (0,))


def crossed(query: Query, jobs: Sequence[Job], splits: Sequence[Split]) -> dict[Job, Floats]:
    """For each job, its terms × its codes × the cells of one split after another."""
    jobs = list(dict.fromkeys(jobs))
    count = _fetched if query.engine.dialect.in_process else _grouped
    # The statement holds the filters, and what the view's own columns mean.
    rows = query.compiler.select([*_expressions(jobs), *(split.code for split in splits)])
    key = rows, tuple(jobs), tuple(splits)
    found = query.engine.memoize(key, lambda: count(query, jobs, splits))
    return dict(zip(jobs, found, strict=True))


def _expressions(jobs: Sequence[Job]) -> list[Sql]:
    return list(dict.fromkeys(each for job in jobs for each in (job.code, *job.terms)))


def _zeros(jobs: Sequence[Job], splits: Sequence[Split]) -> tuple[list[Floats], list[int]]:
    starts = np.cumsum([0, *(split.width for split in splits)]).tolist()
    return [np.zeros((len(job.terms), job.width, starts[-1])) for job in jobs], starts


def _fetched(query: Query, jobs: Sequence[Job], splits: Sequence[Split]) -> Arrays:
    """Splits are joined while their bins stay few, so that a job takes one `bincount` a term."""
    (found, starts), joints = _zeros(jobs, splits), list[list[int]]()
    bin_counts = [split.bin_count for split in splits]
    room = min(_JOINT_CELLS, _MAX_DENSE_BINS // max((job.width for job in jobs), default=1))
    for i, count in enumerate(bin_counts):
        if not joints or math.prod(bin_counts[j] for j in joints[-1]) * count > room:
            joints.append([])
        joints[-1].append(i)
    for columns, joint in ((c, joint) for c in _chunks(query, jobs, splits) for joint in joints):
        shape = [bin_counts[i] for i in joint]
        bins = [splits[i].bins_of(columns[splits[i].code]) for i in joint]
        joint_bins, count = np.ravel_multi_index(bins, shape), math.prod(shape)
        cells = slice(starts[joint[0]], starts[joint[-1] + 1])
        unpacking = _unpacking([splits[i] for i in joint])
        for job, sums in zip(jobs, found, strict=True):
            keys = np.multiply(columns[job.code], count, dtype=np.intp)
            keys += joint_bins
            counted = {
                term: _summed(keys, columns.get(term), (job.width, count), unpacking)
                for term in dict.fromkeys(job.terms)
            }
            for index, term in enumerate(job.terms):
                sums[index, :, cells] += counted[term]
    return tuple(found)


def _unpacking(splits: Sequence[Split]) -> Floats | None:
    """The matrix from the joint bins of `splits` to their cells, unless those are the same."""
    if len(splits) == 1 and splits[0].masks is None:
        return None
    shape = [split.bin_count for split in splits]
    bins = np.unravel_index(np.arange(math.prod(shape)), shape)
    cells = [split.cells_of(indices) for split, indices in zip(splits, bins, strict=True)]
    return np.hstack(cells).astype(float)


def _summed(
    keys: Ints, weights: Floats | None, shape: tuple[int, int], unpacking: Floats | None
) -> NDArray[Any]:
    """Add up the rows by code and cell. `keys` index a flat table of codes × bins."""
    if unpacking is None or math.prod(shape) <= _MAX_DENSE_BINS:
        table = np.bincount(keys, weights, math.prod(shape)).reshape(shape)
        return table if unpacking is None else table.astype(float) @ unpacking
    # Loaded on demand: only a question of many values by overlapping columns needs it.
    from scipy.sparse import coo_array

    weights = np.ones(len(keys)) if weights is None else weights
    return np.asarray(coo_array((weights, np.divmod(keys, shape[1])), shape).tocsr() @ unpacking)


def _chunks(
    query: Query, jobs: Sequence[Job], splits: Sequence[Split]
) -> Iterator[dict[Sql, NDArray[Any]]]:
    types = {job.code: "UTINYINT" if job.width <= 256 else "INTEGER" for job in jobs}
    types |= {s.code: "BIGINT" for s in splits if s.code not in types or s.values[-1] > 255}
    terms = dict.fromkeys(term for job in jobs for term in job.terms)
    compiler = query.exact().compiler_for((), lambda _: [*types, *terms])
    row_count = " * row_count" if compiler.summary_table else ""
    types |= {term: f"DOUBLE{row_count}" for term in terms if term != ONE or row_count}
    wanted = list(types)
    fields = [Sql.of(f"({{}})::{types[each]} AS d{i}", each) for i, each in enumerate(wanted)]
    step = _BATCH_BYTES // (40 + sum(1 if kind == "UTINYINT" else 8 for kind in types.values()))
    for start in range(0, compiler.rows, step):
        columns = in_order(query.engine, compiler, fields, range(start, start + step))
        yield dict(zip(wanted, columns, strict=True))


def _grouped(query: Query, jobs: Sequence[Job], splits: Sequence[Split]) -> Arrays:
    """Jobs with the same terms share a statement, with a grouping set for each pair."""
    (found, starts), alike = _zeros(jobs, splits), dict[tuple[Sql, ...], list[int]]()
    for i, job in enumerate(jobs):
        alike.setdefault(job.terms, []).append(i)
    for terms, members in alike.items():
        for first in range(0, len(members), _BATCH_QUESTIONS):
            own = members[first : first + _BATCH_QUESTIONS]
            codes = [*(jobs[i].code for i in own), *(split.code for split in splits)]
            pairs = list(product(range(len(own)), range(len(own), len(codes))))
            result = query.engine.fetch(_by_sets(query, codes, terms, pairs))
            keys, sums = result[: len(codes)], np.array(result[len(codes) :], dtype=float)
            known = [~np.isnan(np.asarray(key, dtype=float)) for key in keys]
            for a, b in pairs:
                rows, split = known[a] & known[b], b - len(own)
                bins = splits[split].bins_of(keys[b][rows])
                unpacking, width = _unpacking([splits[split]]), jobs[own[a]].width
                count = splits[split].bin_count
                flat = keys[a][rows].astype(np.intp) * count + bins
                for table, weights in zip(found[own[a]], sums[:, rows], strict=True):
                    cells = slice(starts[split], starts[split + 1])
                    table[:, cells] = _summed(flat, weights, (width, count), unpacking)
    return tuple(found)


def _by_sets(
    query: Query, codes: Sequence[Sql], terms: Sequence[Sql], pairs: Sequence[tuple[int, int]]
) -> Sql:
    """Each code has a name before it is grouped by, or Spark would take equal ones for one."""
    fields = [Sql.of(f"CAST({{}} AS BIGINT) AS d{i}", code) for i, code in enumerate(codes)]
    fields += [Sql.of(f"CAST({{}} AS DOUBLE) AS t{i}", term) for i, term in enumerate(terms)]
    named = [f"d{i}" for i in range(len(codes))]
    named += [f"{query.engine.dialect.total}(t{i}) AS f{i}" for i in range(len(terms))]
    sets = ", ".join(f"(d{a}, d{b})" for a, b in pairs)
    outer = f"SELECT {', '.join(named)} FROM ({{}}) AS own GROUP BY GROUPING SETS ({sets})"
    return Sql.of(outer, query.compiler.select(fields))
