"""Writes deliveries.csv, a synthetic shop's orders: `python datasets/deliveries.py`."""

from pathlib import Path

import numpy as np
import pandas as pd

FIRST, LAST, A_DAY = "2024-01-01", "2025-12-12", 26
SHARES = {
    "Region": {"North": 0.3, "South": 0.25, "East": 0.25, "West": 0.2},
    "Carrier": {"Parcelway": 0.45, "Swiftline": 0.3, "Homerun": 0.25},
    "Service": {"Standard": 0.75, "Express": 0.25},
    "Customer": {"Returning": 0.6, "New": 0.4},
    "Payment": {"Card": 0.55, "Wallet": 0.3, "Invoice": 0.15},
}
PRICES = {"Clothes": 45, "Books": 20, "Electronics": 160, "Furniture": 320}


def orders(seed: int = 2025) -> pd.DataFrame:
    """Two things happen to the rate of late orders.

    In March 2025 a sale triples the share of furniture, which is often late: a change of mix.
    From November 2025 Swiftline is late far more often, above all in the North: a change of rate.
    """
    random = np.random.default_rng(seed)
    days = pd.date_range(FIRST, LAST)
    dates = days.repeat(random.poisson(A_DAY, len(days)))
    table = pd.DataFrame({"Ordered": dates})
    sale = dates.strftime("%Y-%m") == "2025-03"
    furniture = random.random(len(table)) < np.where(sale, 0.42, 0.13)
    others = random.choice(list(PRICES)[:3], len(table), p=[0.45, 0.3, 0.25])
    table["Product"] = np.where(furniture, "Furniture", others)
    for name, shares in SHARES.items():
        table[name] = random.choice(list(shares), len(table), p=list(shares.values()))
    prices = table["Product"].map(PRICES) * random.lognormal(0, 0.45, len(table))
    table["Value"] = prices.round().astype(int)

    chance = 0.06 + 0.28 * furniture - 0.03 * (table["Service"] == "Express")
    troubled = (dates >= "2025-11-01") & (table["Carrier"] == "Swiftline")
    chance += troubled * np.where(table["Region"] == "North", 0.62, 0.17)
    table["Late"] = np.where(random.random(len(table)) < chance, "Yes", "No")
    return table


if __name__ == "__main__":
    orders().to_csv(Path(__file__).with_name("deliveries.csv"), index=False, lineterminator="\n")
