"""Seeded random tables and views, each with the answer that plain pandas gives."""

import random
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.model.view import (
    Bins,
    Case,
    Condition,
    CustomDimension,
    DimensionSettings,
    Group,
    View,
)

EDGES = (20, 50)
BINS = {"..20": "Under 20", "20..50": "20 to 49", "50..": "50 or more"}
LABELS = {
    "colour": ["red", "green", "O'Brien", "<b>", "100%", "?"],
    "size": ["S", "M", "L"],
    "flag": ["yes", "no"],
    "town": [f"town {i}" for i in range(300)],
}


def random_table(rows=1500):
    generator = np.random.default_rng(7)
    frame = pd.DataFrame({name: generator.choice(known, rows) for name, known in LABELS.items()})
    frame["age"] = generator.integers(0, 90, rows).astype(float)
    frame["weight"] = generator.integers(0, 8, rows) / 2
    return frame.mask(generator.random(frame.shape) < 0.08)


@dataclass
class Example:
    view: View
    shown: pd.DataFrame
    """The rows that pass the filters: each dimension's label, and the row's size in `size_`."""
    names: list[str]


def random_example(frame, seed):
    choose = random.Random(seed)
    keys = frame[list(LABELS)].astype(object)
    keys["age"] = pd.cut(frame["age"], [-np.inf, *EDGES, np.inf], right=False, labels=list(BINS))
    keys = keys.astype(object).where(keys.notna(), None)

    def some_keys(name):
        known = sorted(set(keys[name]), key=str)
        return tuple(choose.sample(known, choose.randint(1, max(1, len(known) * 2 // 3))))

    def rule(least, limit):
        names = choose.choices(list(keys), k=choose.randint(least, limit))
        return tuple(
            Condition(dimension=n, keys=some_keys(n), negated=choose.random() < 0.5) for n in names
        )

    def meets(rule):
        tests = [keys[c.dimension].map(set(c.keys).__contains__) != c.negated for c in rule]
        return np.all([np.ones(len(keys), dtype=bool), *tests], axis=0)

    composed = []
    for name in ("own", "nested")[: choose.randint(0, 2)]:
        cases = [Case(label=choose.choice("pqr"), rule=rule(1, 2)) for _ in range(3)]
        keys[name] = np.select([meets(c.rule) for c in cases], [c.label for c in cases], "rest")
        composed.append(CustomDimension(name=name, cases=tuple(cases), remainder="rest"))
    shown, shapes = pd.DataFrame(index=keys.index), []
    for name in keys:
        groups = (Group(label="merged", keys=some_keys(name)),) if choose.random() < 0.5 else ()
        names = {None: "(missing)", **BINS, **{k: g.label for g in groups for k in g.keys}}
        shown[name] = [names.get(key, key) for key in keys[name]]
        shapes.append(
            DimensionSettings(
                dimension=name, groups=groups, bins=Bins(edges=EDGES) if name == "age" else None
            )
        )
    filters, without = rule(0, 2), [rule(2, 2) for _ in range(choose.randint(0, 1))]
    measure = {"column": "weight", "kind": "survey"} if choose.random() < 0.5 else None
    shown["size_"], shown["age_"] = frame["weight"].fillna(0) if measure else 1.0, frame["age"]
    kept = meets(filters) & ~np.any([np.zeros(len(keys), dtype=bool), *map(meets, without)], axis=0)
    view = View(
        dataset="test",
        axes=tuple(choose.sample(list(keys), choose.randint(2, 4))),
        filters=filters,
        without=tuple(without),
        shapes=tuple(shapes),
        composed=tuple(composed),
        measure=measure,
    )
    return Example(view, shown[kept], list(keys))
