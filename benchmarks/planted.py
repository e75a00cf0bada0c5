"""Synthetic tables with a truth planted in them, or with none."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.random import Generator


@dataclass(frozen=True, eq=False)
class Planted:
    frame: pd.DataFrame
    """Its outcome is Quit, which is Yes or No, or else the number Spend."""
    expected: np.ndarray
    """The outcome's true mean, for each row."""
    groups: Sequence[np.ndarray] = ()
    """The rows of each group that is truly high."""
    set_apart: list[str] = field(default_factory=list)
    stand_in: str | None = None
    weight: str | None = None

    @property
    def outcome(self) -> str:
        return "Spend" if "Spend" in self.frame else "Quit=Yes"


@dataclass(frozen=True, eq=False)
class Confounded:
    frame: pd.DataFrame
    """Its columns are the segments, an outcome, and a third that goes with both."""
    fate: str
    """What the third does to the outcome's difference. Empty if it explains nothing."""


def items(random: Generator, rows: int, count: int, answers: int) -> pd.DataFrame:
    letters = np.array([*"ABCDEFGHIJ"])[random.integers(answers, size=(rows, count))]
    return pd.DataFrame(letters).add_prefix("Item ")


def drawn(random: Generator, chances: np.ndarray) -> np.ndarray:
    return np.array(["No", "Yes"])[random.binomial(1, chances)]


def planted(
    random: Generator, frame: pd.DataFrame, usual: float, high: float = 0, *groups: pd.Series
) -> Planted:
    chances = np.full(len(frame), usual)
    for group in groups:
        chances[group] = high
    frame = frame.assign(Quit=drawn(random, chances))
    return Planted(frame, chances, [group.to_numpy() for group in groups])


def noise(random: Generator) -> Planted:
    return planted(random, items(random, 1_000, 60, 2), 0.3)


def blank_outcome(random: Generator) -> Planted:
    table = planted(random, items(random, 4_000, 6, 2), 0.28)
    table.frame.loc[(table.frame["Item 5"] == "A") & (random.random(4_000) < 0.5), "Quit"] = None
    return table


def whole_number_weights(random: Generator) -> Planted:
    frame = items(random, 800, 10, 2).assign(Weight=random.integers(200, 1_100, 800))
    return replace(planted(random, frame, 0.3), weight="Weight")


def one_driver(random: Generator) -> Planted:
    frame = items(random, 2_000, 30, 3)
    return planted(random, frame, 0.15, 0.3, frame["Item 7"] == "B")


def interaction(random: Generator) -> Planted:
    frame = items(random, 3_000, 30, 2)
    both = ((frame["Item 11"] == each) & (frame["Item 23"] == each) for each in "AB")
    return planted(random, frame, 0.15, 0.45, *both)


def threshold(random: Generator) -> Planted:
    frame = items(random, 4_000, 8, 2).assign(Wait=random.integers(1_001, size=4_000) / 10)
    return planted(random, frame, 0.1, 0.4, frame["Wait"] >= 47)


def rare_outcome(random: Generator) -> Planted:
    frame = items(random, 50_000, 8, 10)
    return planted(random, frame, 0.002, 0.019, frame["Item 3"] == "F")


def one_store_of_many(random: Generator) -> Planted:
    stores = random.integers(1, 60, 12_000) * (random.random(12_000) >= 0.01)
    frame = items(random, 12_000, 5, 2).assign(Store=[f"Store {store}" for store in stores])
    return planted(random, frame, 0.1, 0.77, frame["Store"] == "Store 0")


def leak(random: Generator) -> Planted:
    table = one_driver(random)
    told = drawn(random, np.where(table.frame["Quit"] == "Yes", 0.97, 0.004)) == "Yes"
    table.frame.loc[told, "Reason"] = random.choice(["Price", "Service"], told.sum())
    return replace(table, set_apart=["Reason"])


def stand_in(random: Generator) -> Planted:
    frame = items(random, 6_000, 9, 2)
    driving = frame["Item 8"] == "A"
    frame = frame.assign(Echo=drawn(random, np.where(driving, 0.8, 0.25)))
    return replace(planted(random, frame, 0.1, 0.35, driving), stand_in="Echo")


def skewed_amount(random: Generator) -> Planted:
    frame = items(random, 6_000, 15, 3)
    group = (frame["Item 4"] == "C").to_numpy()
    medians = np.exp(4) * (1 + 0.6 * group)
    spend = (medians * np.exp(random.normal(0, 1.1, 6_000))).round(2)
    return Planted(frame.assign(Spend=spend), medians * np.exp(1.1**2 / 2), [group])


def _channels(
    random: Generator, rows: int, lean: float, old: float, new: float, gain: float
) -> pd.DataFrame:
    """A share `lean` of new customers get letters, and as many of the old ones get calls."""
    is_new = random.binomial(1, 0.5, rows)
    letter = is_new ^ random.binomial(1, 1 - lean, rows)
    return pd.DataFrame(
        {
            "Channel": np.where(letter, "Letter", "Call"),
            "Bought": drawn(random, np.where(is_new, new, old) + gain * letter),
            "Customer": np.where(is_new, "New", "Old"),
        }
    )


def strong_confounder(random: Generator) -> Confounded:
    return Confounded(_channels(random, 8_000, 0.95, 0.7, 0.15, 0.08), "reverses")


def no_reversal(random: Generator) -> Confounded:
    return Confounded(_channels(random, 3_000, 0.75, 0.6, 0.2, 0), "mostly vanishes")


def near_copies(random: Generator) -> Confounded:
    east = random.binomial(1, 0.5, 4_000)
    grade = random.binomial(1, 0.3 + 0.3 * east)
    columns = {
        "Office": np.where(east, "East", "West"),
        "Grade": np.where(grade, "Upper", "Lower"),
        "Band": np.where(grade ^ random.binomial(1, 0.03, 4_000), "Top", "Bottom"),
    }
    return Confounded(pd.DataFrame(columns), "")


EMPTY: tuple[Callable[[Generator], Planted], ...] = (noise, blank_outcome, whole_number_weights)
DRIVEN: tuple[Callable[[Generator], Planted], ...] = (
    *(one_driver, interaction, threshold, rare_outcome),
    *(one_store_of_many, leak, stand_in, skewed_amount),
)
CONFOUNDED = (strong_confounder, no_reversal, near_copies)
