"""Synthetic tables in which customers repeat, or a few amounts are huge. Their truth is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

RETURN_RATE = 0.2
_TRAITS = {
    "Region": ("North", "South", "East", "West"),
    "Plan": ("Basic", "Plus"),
    "Industry": ("Retail", "Health", "Finance"),
    "Channel": ("Direct", "Partner", "Online"),
    "Size": ("Small", "Medium", "Large"),
}
_NEW_YEAR = np.datetime64("2025-01-01")
_LOG_REVENUE_SPREAD = 1.1
_MARGIN_AT_MEDIAN = 0.35
_MARGIN_SLOPE = -0.08
"""For each unit of log revenue. Weighting by revenue shifts its mean by its variance."""


@dataclass(frozen=True)
class Case:
    frame: pd.DataFrame
    outcome: str
    truth: float
    """The outcome's value in every segment."""


def traits(random: Generator, count: int) -> pd.DataFrame:
    return pd.DataFrame({name: random.choice(labels, count) for name, labels in _TRAITS.items()})


def _rows_of(random: Generator, customer: np.ndarray, days: np.ndarray) -> pd.DataFrame:
    """Give each row its customer's identifier and traits, which go with nothing."""
    frame = traits(random, customer.max() + 1).take(customer).reset_index(drop=True)
    frame.insert(0, "Customer ID", np.char.add("K-", (10_000 + customer).astype(str)))
    return frame.assign(Ordered=(_NEW_YEAR + days).astype("datetime64[s]"))


def _owners(random: Generator, count: int, mean_rows: float) -> np.ndarray:
    return np.repeat(np.arange(count), random.geometric(1 / mean_rows, count))


def _with_returns(random: Generator, frame: pd.DataFrame, chances: np.ndarray) -> Case:
    returned = np.where(random.binomial(1, chances), "Yes", "No")
    return Case(frame.assign(Returned=returned), "Returned=Yes", RETURN_RATE)


def _habits(random: Generator, count: int) -> np.ndarray:
    """Each customer's chance of returning. Two of their orders correlate by 0.2."""
    return random.beta(4 * RETURN_RATE, 4 * (1 - RETURN_RATE), count)


def repeat_customers(random: Generator) -> Case:
    customer = _owners(random, 400, 10)
    frame = _rows_of(random, customer, random.integers(365, size=len(customer)))
    return _with_returns(random, frame, _habits(random, 400)[customer])


def numbered_customers(random: Generator) -> Case:
    case = repeat_customers(random)
    case.frame["Customer ID"] = case.frame["Customer ID"].str[2:].astype(int) - 9999
    return case


def monthly_snapshots(random: Generator) -> Case:
    """One fact about each of 500 customers, written down in twelve months."""
    customer, month = np.divmod(np.arange(500 * 12), 12)
    days = (np.datetime64("2025-01") + month).astype("datetime64[D]") - _NEW_YEAR
    chances = random.binomial(1, RETURN_RATE, 500)[customer]
    return _with_returns(random, _rows_of(random, customer, days), chances)


def customers_in_bursts(random: Generator) -> Case:
    """All of a customer's orders lie in one week."""
    customer = _owners(random, 1000, 10)
    first_days = random.integers(365, size=1000)
    days = (first_days[customer] + random.integers(7, size=len(customer))) % 365
    return _with_returns(random, _rows_of(random, customer, days), _habits(random, 1000)[customer])


def order_lines(random: Generator, discount: float = 0) -> Case:
    """Lines within orders within customers. Partner's margin is lower by `discount`."""
    customer_of_order = _owners(random, 600, 6)
    order = _owners(random, len(customer_of_order), 3)
    customer, days = customer_of_order[order], random.integers(365, size=len(customer_of_order))
    frame = _rows_of(random, customer, days[order])
    frame.insert(0, "Order ID", np.char.add("A-", (100_000 + order).astype(str)))
    log_size = random.normal(0, _LOG_REVENUE_SPREAD, len(frame))
    noise = random.normal(0, 0.05, 600)[customer] + random.normal(0, 0.05, len(frame))
    margin = _MARGIN_AT_MEDIAN + _MARGIN_SLOPE * log_size + noise
    margin -= discount * (frame["Channel"] == "Partner").to_numpy()
    revenue = np.exp(5 + log_size)
    frame = frame.assign(Revenue=revenue.round(2), Profit=(margin * revenue).round(2))
    truth = _MARGIN_AT_MEDIAN + _MARGIN_SLOPE * _LOG_REVENUE_SPREAD**2
    return Case(frame, "sum(Profit)/sum(Revenue)", truth)


def _with_revenue(random: Generator, log_spread: float, factors: np.ndarray | int) -> pd.DataFrame:
    """Lognormal amounts with a mean of 100, times `factors`."""
    revenue = factors * np.exp(random.normal(np.log(100) - log_spread**2 / 2, log_spread, 2000))
    days = (_NEW_YEAR + random.integers(365, size=2000)).astype("datetime64[s]")
    return traits(random, 2000).assign(Ordered=days, Revenue=revenue.round(2))


def heavy_revenue(random: Generator) -> Case:
    return Case(_with_revenue(random, 2, 1), "Revenue", 100)


def whales(random: Generator) -> Case:
    """One row in 400 is 200 times as large."""
    factors = 1 + 199 * random.binomial(1, 1 / 400, 2000)
    return Case(_with_revenue(random, 1, factors), "Revenue", 100 * (1 + 199 / 400))


CLUSTERED = (
    repeat_customers,
    numbered_customers,
    monthly_snapshots,
    customers_in_bursts,
    order_lines,
)
HEAVY_TAILED = (heavy_revenue, whales)
