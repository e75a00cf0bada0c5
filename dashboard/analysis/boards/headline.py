"""A headline number: a measure, its change from the period before, and what to make of that."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dashboard.analysis import totals
from dashboard.analysis.compare.change import sentences, verdicts
from dashboard.analysis.compare.change.decompositions import PairSums
from dashboard.analysis.compare.change.explanation import Explanation
from dashboard.analysis.compare.change.pairs import periods_of
from dashboard.analysis.compare.change.timeline import Step
from dashboard.analysis.compare.change.trend import Trend, trend_of, with_period_before
from dashboard.analysis.counts import row_count
from dashboard.analysis.measurement import Measurement
from dashboard.model.board import Goal
from dashboard.model.errors import UserError, if_it_applies
from dashboard.model.lazy import cached_property
from dashboard.model.number_formats import NumberFormat
from dashboard.model.phrases import counted, relative_change
from dashboard.model.view import PERIOD_BEFORE, Change, Sum
from dashboard.query.query import Query
from dashboard.stats.inference import Estimate

Tone = Literal["", "good", "bad"]
"""Nothing that may be chance is good or bad."""


@dataclass(frozen=True, eq=False)
class Headline:
    measurement: Measurement
    estimate: Estimate
    goal: Goal
    trend: Trend | None = None
    step: Step | None = None
    """The period that it is of. Without one, it is of all shown rows."""
    change: Explanation | None = None
    """Its change from the period before, which is not split by any dimension."""

    @property
    def value(self) -> float:
        return float(self.estimate.value)

    @cached_property
    def format(self) -> NumberFormat:
        values = [*self.change.values] if self.change else [self.value]
        number_format = self.measurement.format.telling_apart(values)
        if self.goal.target is not None and self.goal.target != self.value:
            is_blurred = number_format.text(self.goal.target) == number_format.text(self.value)
            if is_blurred:
                return number_format.telling_apart([self.value, self.goal.target])
        return number_format

    @property
    def text(self) -> str:
        return self.format.text(self.value)

    @property
    def base(self) -> str:
        """Say which rows the number is of."""
        if self.step:
            return f"{self.step.label}, in part" if self.step.partial else self.step.label
        if self.measurement.accumulates:
            return ""
        return f"Of {counted(self.measurement.rows, 'row')}"

    @property
    def whole(self) -> str:
        """Give the measure over all periods together, where the number is of one of them."""
        if not self.trend or len(self.trend.filled_steps) < 2 or self._is_one_period:
            return ""
        which = (
            "All shown periods"
            if self.trend.history or self.measurement.query.smallest_group
            else "All periods"
        )
        return f"{which}: {self.measurement.text(self.measurement.overall.value)}."

    @property
    def _is_one_period(self) -> bool:
        """Whether a filter has chosen its period."""
        return bool(self.measurement.query.view.change.after)

    @property
    def change_text(self) -> str:
        change = self.change
        if change is None or not change.comparable or math.isnan(change.change):
            return ""
        before = change.values[0]
        if self.measurement.accumulates and before > 0 and self.value >= 0:
            size = relative_change(self.value / before)
        else:
            size = self.format.signed(change.change)
        return f"{size} from {change.pair.before.name}"

    @property
    def verdict(self) -> str:
        """Judge the change in a few words, by the rules of What changed."""
        change = self.change
        if change is None or not self.change_text:
            return ""
        usual = change.pair.usual
        if change.is_unripe:
            return "May not be complete yet"
        if usual and usual.is_unusual:
            return "Unusual" if self._is_latest_odd else f"{usual.odd_period} was unusual"
        if not self.measurement.is_tested:
            return "Not unusual" if usual else ""
        if not change.beyond_chance:
            is_unclear = self.measurement.is_additive and verdicts.has_too_few_rows(change)
            return "Too few rows to tell" if is_unclear else "Within chance"
        return "A usual move" if change.is_usual else "Beyond chance"

    @property
    def judgement(self) -> str:
        """Give the verdict and its tone, since a colour must not be the only sign of that."""
        return f"{self.verdict}, and {self.change_tone}" if self.change_tone else self.verdict

    @property
    def judged_change(self) -> str:
        return ". ".join(filter(None, [self.change_text, self.judgement]))

    @property
    def _is_latest_odd(self) -> bool:
        usual = self.change and self.change.pair.usual
        return bool(usual and self.step and usual.odd_period in ("", self.step.label))

    @property
    def change_tone(self) -> Tone:
        change = self.change
        if change is None or not self.change_text or change.is_unripe:
            return ""
        if change.pair.usual:
            is_news = change.is_unusual and self._is_latest_odd
        else:
            is_news = self.measurement.is_tested and change.beyond_chance
        # More rows in a longer month may be fewer a day.
        is_clear = change.excess * change.change > 0 and change.pair.in_order
        return self._tone(change.change) if is_news and is_clear else ""

    @property
    def target_text(self) -> str:
        target = self.goal.target
        if target is None or math.isnan(self.value):
            return ""
        text = f"Target {self.format.text(target)}"
        if self._is_unfinished:
            return text
        if self.value == target:
            return f"{text}: just met"
        gap = self.format.signed(abs(self.value - target)).removeprefix("+")
        side = "above" if self.value > target else "below"
        if self._is_near_target:
            return f"{text}: {gap} {side}, which is within chance"
        outcome = {"good": "met, ", "bad": "missed, ", "": ""}[self.target_tone]
        return f"{text}: {outcome}{gap} {side}"

    @property
    def target_tone(self) -> Tone:
        target = self.goal.target
        if target is None or self._is_unfinished or self._is_near_target:
            return ""
        return self._tone(self.value - target)

    @property
    def _is_unfinished(self) -> bool:
        is_cut = bool(self.step and self.step.partial and self.measurement.accumulates)
        return is_cut or self._is_unripe

    @property
    def _is_unripe(self) -> bool:
        if not (self.trend and self.step):
            return False
        return bool(self.trend.calendar.unripe[self.trend.steps.index(self.step)])

    @property
    def _is_near_target(self) -> bool:
        """Whether the target is in the range of a rate or an average. A total is what it is."""
        if self.goal.target is None or self.measurement.accumulates:
            return False
        low, high = self.estimate.interval
        return bool(low <= self.goal.target <= high)

    def _tone(self, gap: float) -> Tone:
        if not self.goal.good or not gap or math.isnan(gap):
            return ""
        return "good" if (gap > 0) == (self.goal.good == "up") else "bad"

    @property
    def cautions(self) -> list[str]:
        measurement = self.measurement
        cautions = list(measurement.notes)
        if isinstance(measurement.metric, Sum):
            cautions += totals.warnings(measurement.query, measurement.metric.column)
        if self.trend and self.step:
            later = self.trend.steps[self.trend.steps.index(self.step) + 1 :]
            is_chosen = self._is_one_period or self.trend.history
            if not is_chosen and (empty := [step for step in later if not step.partial]):
                may_be_hidden = measurement.query.smallest_group
                lead = "No figure is shown for" if may_be_hidden else "There are no rows in"
                cautions.append(f"{lead} {empty[-1].label}.")
            cautions += filter(None, [self.trend.timeline.doubt])
            if not self.change_text and self._is_unripe:
                cautions.append(
                    f"The outcome arrives late, so {self.step.label} may not be complete."
                )
        if self.change:
            cautions += sentences.cautions(self.change)
        return cautions


def headline_of(query: Query, goal: Goal, by_period: bool) -> Headline:
    """Measure the view's outcome in all shown rows, or `by_period` in the last whole period."""
    if not row_count(query):
        raise UserError("No rows match these filters.")
    if not by_period:
        measurement = Measurement.of_view(query)
        return Headline(measurement, measurement.estimate, goal)
    wanted = query.view.change
    latest = Change(over=wanted.over, unit=wanted.unit, before=PERIOD_BEFORE)
    query = with_period_before(query.but(change=latest))
    trend = trend_of(query)
    chosen = [step for step in trend.steps if step.key == query.view.change.after]
    step = (chosen or trend.whole_steps or trend.filled_steps)[-1]
    sums = trend.whole.sums[trend.steps.index(step)]
    change = None
    with if_it_applies():
        pair = periods_of(trend)
        assert pair.before.step
        before = trend.whole.sums[trend.steps.index(pair.before.step)]
        no_rows = sums.with_terms(np.zeros_like(sums.terms))
        change = Explanation(trend.measurement, pair, PairSums(before, sums, no_rows), [])
    return Headline(trend.measurement, Estimate(sums), goal, trend, step, change)
