"""Stacking, adding rows, looking up and formulas give what pandas gives, on random tables."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import dashboard
from dashboard.analysis.workspace import Workspace
from dashboard.model.view import View
from tests.support.orders import write
from tests.support.reading import grid, values
from tests.support.variants import seeds

SCALE = ["Never", "Rarely", "Sometimes", "Often", "Always"]


def random_table(random):
    rows = int(random.integers(60, 200))

    def blanked(cells):
        return pd.Series(cells).mask(random.random(rows) < random.choice([0, 0.2]))

    options = np.array(["Phone", "Email", "Chat", "Post"])
    # The last option, the last town and the last step come late, so that the parts differ.
    lateness = np.arange(rows) * 2 // rows
    return pd.DataFrame(
        {
            "Ref": [f"R-{number}" for number in random.permutation(rows)],
            "Town": blanked([f"Town {chr(65 + random.integers(4 + late))}x" for late in lateness]),
            "Visits": blanked([SCALE[random.integers(4 + late)] for late in lateness]),
            "Zip": random.choice(["007", "120", "0450", "9000"], rows),
            "Day": blanked(np.datetime64("2023-01-01") + random.integers(900, size=rows)),
            "Fee": blanked(random.normal(50, 40, rows).round(2)),
            "Units": blanked(random.integers(0, 30, rows)).astype("Int64"),
            "Reach": [
                "; ".join(random.choice(options[: 3 + late], 1 + n % 3, replace=False))
                for n, late in enumerate(lateness)
            ],
        }
    )


def split(frame, random):
    cuts = [0, *sorted(random.choice(range(25, len(frame) - 5, 6), 2, replace=False)), len(frame)]
    return [frame[start:end] for start, end in pairwise(cuts)]


def in_any_style(part, random):
    """Give a file's text, with its columns in another order and another country's conventions."""
    part = part[random.permutation(part.columns)]
    if random.random() < 0.5:
        return part.to_csv(index=False)
    return part.to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y")


def assert_same_table(query, whole):
    for column in whole.schema.columns:
        ours = query.schema.column(column.name)
        assert ours.but(field="") == column.but(field="")
    for name in grid(whole)[0]:
        assert values(query, name) == values(whole, name)


def stored(settings, name="T"):
    workspace = Workspace(settings)
    dataset = workspace.catalogue.named(name)
    return workspace.query(dataset, View(dataset=dataset.id))


@pytest.mark.parametrize("seed", seeds(12, quick=1))
def test_parts_stacked_or_added_are_the_whole_table(seed, tmp_path, parsets, settings):
    frame = random_table(random := np.random.default_rng(seed))
    whole = dashboard.load(write(tmp_path, "whole.csv", frame))._query
    parts = split(frame, random)
    paths = [write(tmp_path, f"{n}.csv", in_any_style(p, random)) for n, p in enumerate(parts)]
    stacked = dashboard.load(paths)._query
    assert_same_table(stacked, whole)
    concatenated = pd.concat(parts, keys=[path.name for path in paths])
    assert values(stacked, "Source file") == list(concatenated.index.get_level_values(0))
    for path, flags in zip(paths, ([], ["--append"], ["--append"]), strict=True):
        assert parsets("import", path, "--name", "T", *flags).status == 0
    assert_same_table(stored(settings), whole)


@pytest.mark.parametrize("seed", seeds(8, quick=1))
def test_key_keeps_the_newest_rows_and_taking_a_file_out_brings_the_older_back(
    seed, tmp_path, parsets, settings
):
    random = np.random.default_rng(seed)
    parts = [
        pd.DataFrame(
            {
                "Order": random.integers(40, size=30),
                "Fee": random.normal(size=30).round(3),
                "Town": random.choice([f"Only {n}", "Graz"], 30),
            }
        )
        for n in range(3)
    ]

    def expected(kept):
        frame = pd.concat(kept, keys=range(len(kept)), names=["part"]).reset_index(level=0)
        newest = frame[frame.part == frame.groupby("Order").part.transform("max")]
        return sorted(newest[["Order", "Fee", "Town"]].to_numpy().tolist())

    for n, part in enumerate(parts):
        flags = ["--append", "--key", "order"] if n else []
        assert (
            parsets("import", write(tmp_path, f"{n}.csv", part), "--name", "T", *flags).status == 0
        )
    assert sorted(row[:3] for row in grid(stored(settings))[1:]) == expected(parts)
    assert parsets("steps", "T", "--take-out", "1.csv").status == 0
    assert sorted(row[:3] for row in grid(stored(settings))[1:]) == expected(parts[::2])
    assert "Only 1" not in stored(settings).schema.column("Town").labels


def listed(series):
    return [None if pd.isna(value) else value for value in series]


@pytest.mark.parametrize("seed", seeds(8, quick=1))
def test_lookup_is_a_left_merge(seed):
    frame = random_table(random := np.random.default_rng(seed))
    other = random_table(random).add_prefix("Its ").assign(Units=lambda t: range(len(t)))
    other = other[other.Units % 4 > 0]
    merged = frame.merge(other, on="Units", how="left", validate="many_to_one")
    query = dashboard.load(frame).lookup(other, on="Units")._query
    for name in ("Ref", "Its Ref", "Its Town", "Its Zip", "Its Day", "Its Fee", "Its Reach"):
        assert values(query, name) == listed(merged[name])
    town, chat = (query.schema.column(f"Its {name}") for name in ("Town", "Reach: Chat"))
    assert dict(zip(town.labels, town.counts, strict=True)) == dict(
        merged["Its Town"].value_counts()
    )
    assert chat.counts[0] == merged["Its Reach"].str.contains("Chat").sum()


def random_arithmetic(random, frame, depth):
    """Give a formula, and its values by pandas."""
    if not depth:
        name = random.choice(["Fee", "Units", ""])
        constant = int(random.integers(0, 4))
        return (
            (f"[{name}]", frame[name].astype(float))
            if name
            else (f"{constant}", pd.Series(float(constant), frame.index))
        )
    (left, a), (right, b) = (random_arithmetic(random, frame, random.integers(depth)) for _ in "ab")
    choices = {
        f"({left} + {right})": a + b,
        f"({left} - {right})": a - b,
        f"{left} * ({right})": a * b,
        f"({left} / ({right}))": a / b.replace(0, np.nan),
        f"MAX({left}, {right})": np.fmax(a, b),
        f"IFBLANK({left}, -({right}))": a.fillna(-b),
        f"IF({left} > 0.123, {right}, ABS({left}))": b.where(a > 0.123, a.abs()).mask(a.isna()),
    }
    formula = str(random.choice(list(choices)))
    return formula, choices[formula]


@pytest.mark.parametrize("seed", seeds(8, quick=1))
def test_formulas_are_column_arithmetic(seed):
    frame = random_table(random := np.random.default_rng(seed))
    drawn = {f"F{n}": random_arithmetic(random, frame, 4) for n in range(6)}
    formulas = [{"name": name, "text": text} for name, (text, _) in drawn.items()]
    formulas.append({"name": "Age", "text": 'DAYS("2026-01-01", Day) + MONTH([day]) + LEN(Zip)'})
    query = dashboard.load(frame, formulas=formulas)._query
    ages = (pd.Timestamp("2026") - frame.Day).dt.days + frame.Day.dt.month + frame.Zip.str.len()
    assert values(query, "Age") == listed(ages)
    for name, (_, expected) in drawn.items():
        assert np.array(values(query, name), float) == pytest.approx(expected, nan_ok=True)
