"""Synthetic orders over time, whose growth, seasons and events are known."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks.customers import traits

EVENT_MONTH = "2024-06"
EVENT_DAY = "2025-03-12"
_WOBBLE = 0.15
_WOBBLE_MEMORY = 0.7


@dataclass(frozen=True)
class History:
    """What each day is expected to bring. A lift multiplies the orders and the rate of Late."""

    first_day: str = "2023-01-01"
    last_day: str = "2025-12-31"
    unit: str = "month"
    daily_orders: float = 20
    late_rate: float = 0.1
    monthly_growth: float = 0
    lift_by_month: dict[int, float] = field(default_factory=dict)
    has_quiet_weekends: bool = False
    wanders: bool = False
    mean_delay: float = 0
    """The days that it takes for an order to be known as late."""
    event_period: str = EVENT_MONTH
    event: float = 1
    """The lift of `event_period`."""
    event_lasts: bool = False
    lifts_rate: bool = True

    def counts(self, random: Generator) -> pd.DataFrame:
        """Draw each day's numbers of orders that were late, and that were not."""
        days = pd.date_range(self.first_day, self.last_day)
        lift = self._lift(days, random)
        orders = self.daily_orders * lift
        rates = self.late_rate * (lift if self.lifts_rate else np.ones(len(days)))
        if self.has_quiet_weekends:
            is_weekend = days.day_of_week >= 5
            orders, rates = orders * np.where(is_weekend, 0.4, 1), rates * (1 + 1.5 * is_weekend)
        if self.mean_delay:
            rates = rates * (1 - np.exp(-np.arange(len(days), 0, -1) / self.mean_delay))
        sizes = random.poisson(orders)
        late = random.binomial(sizes, rates)
        counts = pd.DataFrame(
            {
                "Ordered": np.tile(days, 2),
                "Late": np.repeat(["Yes", "No"], len(days)),
                "Count": np.append(late, sizes - late),
            }
        )
        return counts[counts["Count"] > 0]

    def _lift(self, days: pd.DatetimeIndex, random: Generator) -> np.ndarray:
        months = (12 * (days.year - days.year[0]) + days.month - 1).to_numpy()
        lift = (1.0 + self.monthly_growth) ** (months - months.max() // 2)
        lift = lift * np.array([self.lift_by_month.get(month, 1) for month in days.month])
        if self.wanders:
            levels = [random.normal()]
            for step in random.normal(0, np.sqrt(1 - _WOBBLE_MEMORY**2), months.max()):
                levels.append(_WOBBLE_MEMORY * levels[-1] + step)
            lift = lift * np.exp(_WOBBLE * np.array(levels))[months]
        period = pd.Period(self.event_period)
        in_event = (days >= period.start_time) & (self.event_lasts | (days <= period.end_time))
        return lift * np.where(in_event, self.event, 1)


@dataclass(frozen=True)
class Month:
    online_share: float
    online_rate: float
    other_rate: float


def two_months(random: Generator, before: Month, after: Month, rows: int = 4000) -> pd.DataFrame:
    """January and February, which differ only in the channels' shares and rates of Late."""
    frames = []
    for period, month in ((pd.Period("2025-01"), before), (pd.Period("2025-02"), after)):
        other_share = (1 - month.online_share) / 2
        shares = [month.online_share, other_share, other_share]
        channels = random.choice(["Online", "Direct", "Partner"], rows, p=shares)
        rates = np.where(channels == "Online", month.online_rate, month.other_rate)
        frames.append(
            traits(random, rows).assign(
                Channel=channels,
                Ordered=np.resize(pd.date_range(period.start_time, period.end_time), rows),
                Late=np.where(random.binomial(1, rates), "Yes", "No"),
            )
        )
    return pd.concat(frames, ignore_index=True)
