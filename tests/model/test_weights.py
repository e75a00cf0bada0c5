from itertools import product

import numpy as np
import pandas as pd
import pytest

from benchmarks import planted


def respondents(name, questions=10):
    random = np.random.default_rng(0)
    return planted.items(random, 400, questions, 3).assign(**{name: random.integers(1, 900, 400)})


def cells(name):
    frame = pd.DataFrame(product(["a", "b", "c"], ["d", "e"], ["f", "g"]), columns=[*"xyz"])
    return frame.assign(**{name: range(10, 130, 10)})


@pytest.mark.parametrize(
    ("frame", "kind", "in_doubt"),
    [
        (respondents("Weight"), "survey", True),
        (respondents("People"), "survey", True),
        (respondents("People", 2), "survey", True),
        (respondents("Count"), "frequency", False),
        (cells("People"), "frequency", False),
        (cells("Weight"), "frequency", False),
        (cells("Count").assign(Count=np.arange(12) + 0.5), "survey", False),
    ],
)
def test_whole_numbers_count_cases_only_by_name_or_shape(load, frame, kind, in_doubt):
    name = frame.columns[-1]
    found = load(frame).weighing(name)
    assert (found.measure.kind, found.in_doubt) == (kind, in_doubt)
    stored = load(frame, weight=name).schema
    assert stored.weight == found.measure and found.meaning in stored.notes


def test_command_says_its_doubt_and_takes_the_answer(parsets, tmp_path):
    respondents("Weight").to_csv(tmp_path / "poll.csv", index=False)
    command = "compare", tmp_path / "poll.csv", "--segment", "Item 0=A", "--weight", "Weight"
    cautious, told = parsets(*command), parsets(*command, "--weight-kind", "frequency")
    assert "--weight-kind frequency" in cautious.err and "counts once" not in cautious.err
    q_values = [[float(row[7]) for row in each.rows[1:]] for each in (cautious, told)]
    assert min(q_values[0]) > 0.05 > np.median(q_values[1]) and not told.err
