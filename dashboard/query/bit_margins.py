"""Counts many dimensions within a few groups of rows, from their bit sets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.model.counts import Floats
from dashboard.query import bit_pairs
from dashboard.query.bit_sets import BitSets, groups_of, stretches, words_of
from dashboard.query.compiler import Grouping
from dashboard.query.query import Query
from dashboard.query.sql import Sql

_MAX_CODES, _BATCH_WORDS = 64, 1 << 15


def bit_margins(
    query: Query, coded: Sequence[Grouping], group: Sql, groups: int
) -> list[Floats] | None:
    """For each dimension, its codes × the values of `group`. None where a scan suits better."""
    engine, compiler = query.engine, query.exact().compiler_for(coded, lambda _: [group])
    suited = engine.dialect.in_process and compiler.rows >= bit_pairs.MIN_ROWS
    if (
        not suited
        or compiler.size
        or any(len(each.category_of_code) > _MAX_CODES for each in coded)
    ):
        return None
    engine.expect(compiler.rows * len(coded))
    plain = [
        replace(each, category_of_code=np.arange(len(each.category_of_code))) for each in coded
    ]
    sets = [BitSets(engine, compiler, each) for each in plain]
    found = [np.zeros((len(each.category_of_code), groups)) for each in coded]
    for words in stretches(words_of(compiler), _BATCH_WORDS):
        masks = groups_of(engine, compiler, group, groups, words)
        sizes = np.bitwise_count(masks).sum(axis=1)
        for own, table in zip(sets, found, strict=True):
            own.read(words, bits := np.zeros((len(table), len(words)), np.uint64))
            for place in np.flatnonzero(sizes):
                counts = np.bitwise_count(bits & masks[place]).sum(axis=1, dtype=np.uint32)
                if counts.sum() != sizes[place]:
                    own.discard()
                    return None
                table[:, place] += counts
    return found
