"""How dates, yes/no numbers and scales become the categories that the page shows."""

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.compare.change.pairs import pair_of, stretches
from dashboard.analysis.compare.change.trend import trend_of
from dashboard.analysis.counts import total_size
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.outcome import usual_outcome
from dashboard.analysis.tables.table import BannerTable
from dashboard.figures.compare.trend import series_colours, trend_chart
from dashboard.figures.theme import Size, colour_of
from dashboard.model.errors import UserError
from dashboard.model.view import Condition, Mean
from tests.support.reading import counts, labels

AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def days(first, last):
    return pd.DataFrame({"Day": pd.date_range(first, last).strftime("%Y-%m-%d")})


@pytest.mark.parametrize(
    ("first", "last", "sizes"),
    [
        ("2025-02-01", "2025-02-28", [2, 7, 7, 7, 5]),
        ("2025-01-31", "2025-02-20", [3, 7, 7, 4]),
        ("2025-02-01", "2025-03-31", [28, 31]),
    ],
)
def test_dates_within_a_month_are_cut_into_weeks(load, first, last, sizes):
    assert list(counts(load(days(first, last)), "Day").values()) == sizes


@pytest.mark.parametrize("never", ["9999-12-31", "2099-12-31"])
def test_rolling_dates_count_back_from_the_last_real_one(load, never):
    frame = pd.concat([days("2025-01-01", "2025-06-30"), pd.DataFrame({"Day": [never] * 9})])
    kept = load(frame, edits=[{"column": "Day", "far_dates": True}])
    assert kept.schema.column("Day").period[1].year > 2090
    for query in (load(frame), kept):
        recent = query.within((Condition(dimension="Day", keys=("last 3 months",)),))
        assert total_size(recent) == 30 + 31 + 30
        monthly = trend_of(query.but(change={"unit": "month"}))
        assert monthly.whole.sizes.tolist() == [31, 28, 31, 30, 31, 30]


def test_captions_of_periods_that_share_a_month_stand_apart(load):
    query = load(days("2024-01-01", "2025-06-15")).but(
        change={"unit": "month", "after": "last 3 months"}
    )
    trend = trend_of(query)
    (_, earlier), (_, later) = shaded = stretches(trend, pair_of(query))
    assert earlier.stop > later.start
    before, after = trend_chart(trend, Size(900, 300), shaded)["layout"]["annotations"]
    assert (before["text"], before["xanchor"], after["xanchor"]) == ("Before", "right", "left")
    assert before["x"] <= after["x"]


def test_zero_and_one_are_no_and_yes_where_the_name_says_so(load):
    digits = load("Converted,is_member,Variant,Speed\n" + "1,0,1,0\n0,1,0,1\n0,1,1,1\n" * 9)
    words = digits.but(zero_one="words")
    assert counts(digits, "Converted") == {"0": 18, "1": 9}
    assert counts(words, "Converted") == {"No": 18, "Yes": 9}
    assert labels(words.dimension("is_member"))[:2] == ["No", "Yes"]
    for name in ("Variant", "Speed"):
        assert labels(words.dimension(name))[:2] == ["0", "1"]
    assert not any(words.dimension(name).ranged for name in words.schema.by_name)
    converted = Measurement(words, usual_outcome(words, "Converted"))
    [third] = converted.texts(np.array([1 / 3]))
    assert (converted.heading, converted.label(third)) == ("Converted: Yes", "33% converted")


def test_colours_of_a_scale_diverge_and_an_answer_off_it_has_neither(load):
    query = load("Fair pay\n" + "\n".join([*AGREEMENT, "Don't know"] * 3))
    colours = {c.label: colour_of(c) for c in query.dimension("Fair pay").categories}

    def blueness(label):
        red, _, blue = bytes.fromhex(colours[label][1:])
        return blue - red

    steps = [blueness(label) for label in AGREEMENT]
    assert steps == sorted(steps) and steps[1] < -50 < steps[2] < 50 < steps[3]
    assert len(set(colours.values())) == len(colours)
    assert usual_outcome(query, "Fair pay").condition.keys == ("Agree", "Strongly agree")


def test_lines_of_a_trend_have_the_scales_colours_too(load):
    query = load(days("2025-01-01", "2025-05-30").assign(Pay=AGREEMENT * 30))
    colours = [colour_of(c) for c in query.dimension("Pay").categories if c.role == "value"]
    assert series_colours(trend_of(query.but(change={"by": "Pay"}))) == colours


@pytest.mark.parametrize(("power", "size"), [(200, "large"), (-200, "small")])
def test_numbers_whose_squares_do_not_fit_are_refused_with_a_message(load, power, size):
    query = load("Team,Weight\n" + "".join(f"{'AB'[n % 2]},{n}e{power}\n" for n in range(1, 30)))
    for use in (
        lambda: query.weighing("Weight"),
        lambda: Measurement(query, Mean(column="Weight")),
    ):
        with pytest.raises(UserError, match=f"“Weight” has numbers near .* too {size}"):
            use()
    table = BannerTable(query.but(tables={"rows": ["Weight"], "columns": ["Team"]}))
    assert {row.kind for row in table.rows} == {"answer"}
