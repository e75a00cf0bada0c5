"""A synthetic table of a shop's customers, on which every card has an answer."""

import numpy as np
import pandas as pd

SCALE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
LEFT = {"dimension": "Left", "keys": ["Yes"]}


def customers():
    random, rows = np.random.default_rng(3), 1500
    plan = random.choice(["Basic", "Plus", "Trial"], rows, p=[0.5, 0.3, 0.2])
    month = random.integers(1, 7, rows)
    chance = np.where(plan == "Trial", 0.55 + 0.35 * (month == 6), 0.15)
    return pd.DataFrame(
        {
            "Joined": [f"2025-{number:02}-01" for number in month],
            "Plan": plan,
            "Left": np.where(random.random(rows) < chance, "Yes", "No"),
            "Spend": (random.gamma(4, 25, rows) + 60 * (plan == "Plus")).round(2),
            "Visits": random.poisson(40, rows),
            "The shop is tidy": random.choice(SCALE, rows, p=[0.1, 0.1, 0.2, 0.35, 0.25]),
            "The staff are kind": random.choice(SCALE, rows),
        }
    )


VIEW_FIELDS = {
    "axes": ("Left", "Plan"),
    "colour": "Left",
    "outcome": LEFT,
    "segments": [{"rule": [LEFT]}, {"rule": [LEFT | {"keys": ["No"]}]}],
    "tables": {"rows": ["Plan", "The shop is tidy", "The staff are kind"], "columns": []},
    "overview": {"measure": "information"},
    "profiles": {"axes": [{"name": "Spend"}, {"name": "Visits"}]},
}
