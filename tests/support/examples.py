"""Views and tables that tests use both in the browser and below it."""

import numpy as np
import pandas as pd

TITANIC = {"axes": ("Class", "Sex", "Survived"), "colour": "Class"}
LOOKS = {
    "flow": {},
    "tree": {"style": "tree"},
    "bundled": {"style": "bundled", "direction": "down", "curved": False},
}
SALES_REPORT = """Sales by region

Region,Channel,Amount
North,Web,100
North,Shop,50
North total,,150
South,Web,20
South,Shop,70
South total,,90
Grand total,,240
"""


def long_table():
    """The plans of customers in three years, in some of which they are absent."""
    random = np.random.default_rng(0)
    index = pd.MultiIndex.from_product(
        [[f"C{n}" for n in range(200)], [2023, 2024, 2025]], names=["Customer", "Year"]
    )
    frame = pd.DataFrame({"Plan": random.choice(["Basic", "Plus", "Pro"], 600)}, index)
    return frame[random.random(600) < 0.8].reset_index()


def with_total(label, seed=0):
    """Sales of three lands, and their sum as a fourth land with this label."""
    index = pd.MultiIndex.from_product(
        [range(2020, 2025), ["Alba", "Cymru", "Kernow"]], names=["Year", "Land"]
    )
    parts = pd.DataFrame(
        {"Sales": np.random.default_rng(seed).integers(100, 900, 15)}, index
    ).reset_index()
    whole = parts.groupby("Year", as_index=False)["Sales"].sum().assign(Land=label)
    return pd.concat([parts, whole]).sample(frac=1, random_state=seed)
