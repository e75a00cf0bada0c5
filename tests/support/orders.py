"""Synthetic orders and customers, as frames and as the files that a shop would export."""

import numpy as np
import pandas as pd

SEGMENTS = ["Consumer", "Business", "Public"]


def customers(count=30):
    ids = [f"C{number:03}" for number in range(count)]
    return pd.DataFrame({"Customer ID": ids, "Segment": [SEGMENTS[n % 3] for n in range(count)]})


def orders(month, rows=60, seed=0):
    """A month of 2024. Its dates include a day after the 12th."""
    random = np.random.default_rng([seed, month])
    revenue = random.uniform(20, 900, rows).round(2)
    days = np.sort(np.append(random.integers(1, 29, rows - 1), 28))
    return pd.DataFrame(
        {
            "Order ID": [f"SO-{month:02}{number:04}" for number in range(rows)],
            "Ordered": [f"2024-{month:02}-{day:02}" for day in days],
            "Customer ID": random.choice(customers()["Customer ID"], rows),
            "Channel": random.choice(["Web", "Shop", "Partner"], rows),
            "Revenue": revenue,
            "Cost": (revenue * random.uniform(0.5, 0.9, rows)).round(2),
        }
    )


def write(folder, name, content):
    """Write a frame or a text, and give its path."""
    text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    (path := folder / name).write_text(text)
    return path


def monthly_files(folder, *months):
    return [write(folder, f"orders-2024-{month:02}.csv", orders(month)) for month in months]
