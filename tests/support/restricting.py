"""A synthetic table of staff, and the restrictions on it."""

import numpy as np
import pandas as pd

from dashboard.model.restriction import RowRule
from tests.support.storing import add, as_user

OWNER, ANN, BOB = "keeper@corp.example", "ann@corp.example", "bob@corp.example"
AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
ITEMS = ["Pay is fair", "My work is valued", "My manager is helpful"]


def staff(seed=0, rows=600, regions=("North", "South", "West"), teams=("Sales", "Care", "Works")):
    random = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "Region": random.choice(regions, rows),
            "Team": random.choice(teams, rows),
            "Month": random.choice(pd.date_range("2025-01-01", periods=8, freq="MS"), rows),
            "Age": random.integers(20, 65, rows),
            "Salary": random.integers(30_000, 90_000, rows),
            "Revenue": random.lognormal(5, 0.5, rows).round(2),
        }
    )
    leaving = np.where(table["Team"] == teams[0], 0.5, 0.15)
    table["Left"] = np.where(random.random(rows) < leaving, "Yes", "No")
    return table.assign(**{item: random.choice(AGREEMENT, rows) for item in ITEMS})


def rules(*lines):
    return [RowRule(who=who, column=column, value=value) for who, column, value in lines]


def restrict(workspace, id, **changes):
    workspace.catalogue.restrict(id, lambda old: old.but(**changes))


def add_restricted(workspace, table, name="Staff", **restriction):
    """Store a table that OWNER shares with everyone, and give its id."""
    own = as_user(workspace, OWNER)
    id = add(own, name, table.to_csv(index=False))
    own.catalogue.share(id, ["everyone"])
    restrict(own, id, **restriction)
    return id
