"""Why a rate changed: the reference figures, pandas, and tables whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.proportion import proportions_ztest

import dashboard
from benchmarks import changes
from dashboard.analysis.compare.change import verdicts
from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.change.pairs import pair_of, ruled_pair
from dashboard.analysis.compare.change.tables import change_table
from dashboard.model.errors import UserError
from dashboard.model.view import Condition, Mean
from tests.support.variants import seeds

LATE = {"dimension": "Late", "keys": ["Yes"]}
PARTS = ["mix", "rate", "came_or_went"]


def frame_of(table):
    return pd.DataFrame(list(table.rows), columns=table.header)


def told(query):
    return verdicts.summary(explain(query, pair_of(query)))


def test_parts_are_those_of_the_worked_example(parsets, tmp_path):
    cells = {"A": (60, 600, 32, 400), "B": (90, 300, 140, 500), "C": (50, 100, 0, 0)}
    cells["D"] = (0, 0, 120, 300)
    rows = [
        (year, name, hit, count)
        for name, (h0, n0, h1, n1) in cells.items()
        for year, hits, size in ((2024, h0, n0), (2025, h1, n1))
        for hit, count in (("Yes", hits), ("No", size - hits))
    ]
    pd.DataFrame(rows, columns=["Year", "Kind", "Hit", "n"]).to_csv(
        f := tmp_path / "t.csv", index=False
    )
    asked = "--before", "Year=2024", "--after", "Year=2025", "--outcome", "Hit=Yes", "--weight", "n"
    header, *lines = parsets("change", f, *asked).rows
    found = pd.DataFrame(lines, columns=header).set_index("category").sort_index()
    expected = [[3.5111, -0.9333, 0], [0.7972, -0.7167, 0], [0, 0, -2.7833], [0, 0, 4.4583]]
    assert 100 * found[PARTS].astype(float).to_numpy() == pytest.approx(
        np.array(expected), abs=1e-4
    )
    assert found.loc["C", "value_after"] == found.loc["D", "value_before"] == ""


@pytest.mark.parametrize(("later_hits", "is_beyond_chance"), [(43, True), (41, False)])
def test_command_and_python_say_whether_the_change_is_beyond_chance(
    parsets, tmp_path, later_hits, is_beyond_chance
):
    assert (proportions_ztest([29, later_hits], [100, 100])[1] < 0.05) == is_beyond_chance
    hits = np.r_[np.arange(100) < 29, np.arange(100) < later_hits]
    table = {"Year": np.repeat([2024, 2025], 100), "Kind": ["A", "B"] * 100}
    file = tmp_path / "table.csv"
    pd.DataFrame(table | {"Hit": np.where(hits, "Yes", "No")}).to_csv(file, index=False)
    asked = "--before", "Year=2024", "--after", "Year=2025", "--outcome", "Hit=Yes"
    header, *lines = parsets("change", file, *asked).rows
    assert header[-2:] == ["beyond_chance", "unusual"]
    assert [line[-2:] for line in lines] == [[str(is_beyond_chance).lower(), "false"]] * 2
    frame = dashboard.load(file).change("Year=2024", "Year=2025", "Hit=Yes")
    assert frame["beyond_chance"].tolist() == [is_beyond_chance] * 2


def test_paperless_billing_on_the_churn_file():
    churn = dashboard.load("datasets/churn.csv")
    found = churn.change("Paperless billing=No", {"Paperless billing": "Yes"}, "Churn=Yes")
    sums = 100 * found.groupby("dimension")[PARTS].sum()
    assert sums.loc["Internet service"].tolist() == pytest.approx([9.4634, 7.7716, 0], abs=1e-4)
    assert sums.loc["Contract"].tolist() == pytest.approx([5.9879, 11.2471, 0], abs=1e-4)
    assert sums.sum(axis=1).tolist() == pytest.approx([33.5651 - 16.3301] * len(sums), abs=1e-4)
    assert not {"Churn", "Paperless billing"} & set(sums.index)


@pytest.mark.engines
@pytest.mark.parametrize("seed", seeds(8, quick=4))
def test_parts_add_up_under_weights_merges_and_missing_values(typed, seed):
    random, rows = np.random.default_rng(seed), 400

    def gappy(values):
        return pd.Series(values).where(random.random(rows) > 0.12)

    frame = pd.DataFrame(
        {
            "Day": gappy(random.choice(pd.date_range("2024-01-01", "2024-03-31"), rows)),
            "Kind": gappy(
                random.choice([*"abcdefgh"], rows, p=[0.3, 0.3, 0.2, 0.15, *[0.0125] * 4])
            ),
            "Size": gappy(random.integers(0, 90, rows)),
            "Late": gappy(random.choice(["Yes", "No"], rows)),
            "Spend": gappy(random.normal(1e6, 50, rows).round(2)),
            "W": gappy(random.integers(0, 9, rows) / 4),
        }
    )
    merged = {"dimension": "Kind", "groups": [{"label": "ab", "keys": ["a", "b"]}]}
    outcome = (Condition(**LATE), Mean(column="Spend"), None)[seed % 3]
    weighted = seed % 4 != 1
    measure = {"column": "W", "kind": "survey"} if weighted else None
    query = typed(frame).but(outcome=outcome, shapes=[merged], measure=measure)
    keys = ("2024-01", "2024-03") if seed % 2 else ("2024-01-01..2024-02-20", "2024-02")
    before, after = ((Condition(dimension="Day", keys=(key,)),) for key in keys)
    found = frame_of(change_table(explain(query, ruled_pair(query, before, after))))

    frame["w"] = frame["W"].fillna(0) if weighted else 1
    frame["y"] = frame["Spend"] if seed % 3 == 1 else frame["Late"].map({"Yes": 1, "No": 0})
    month = frame["Day"].dt.month
    masks = (month == 1, month == 3) if seed % 2 else (frame["Day"] < "2024-02-20", month == 2)

    def value(own):
        known = own.dropna(subset="y")
        return np.average(known["y"], weights=known["w"]) if outcome else own["w"].sum()

    sums = found.groupby("dimension")[PARTS].sum().sum(axis=1)
    assert {"Kind", "Size"} <= set(sums.index)
    assert sums.to_numpy() == pytest.approx(value(frame[masks[1]]) - value(frame[masks[0]]))
    own = found.set_index(["dimension", "category"]).loc["Kind", "ab"]
    assert own["value_after"] == pytest.approx(value(frame[masks[1] & frame["Kind"].isin([*"ab"])]))


@pytest.mark.parametrize("make", changes.STORIES)
def test_planted_story_is_told(make):
    assert changes.is_right(make, seed=1)


def test_sample_has_a_change_of_rate_with_one_inside_it_and_a_change_of_mix(sample):
    query = sample("deliveries", outcome=LATE)
    said = told(query)[0]
    assert "rose from 8.9% in Oct 2025 to 18.7% in Nov 2025" in said
    assert "of the rise came from Carrier: Swiftline" in said
    inside = query.but(filters=[{"dimension": "Carrier", "keys": ["Swiftline"]}])
    assert "came from Region: North" in told(inside)[0]
    assert "from the mix of Product" in told(query.but(change={"after": "2025-03"}))[0]
    assert "within chance" in told(query.but(change={"after": "2024-06"}))[0]


@pytest.mark.parametrize(
    ("after", "before", "names"),
    [
        ("", "a year before", ("Nov 2024", "Nov 2025")),
        ("2025-Q2", "", ("2025 Q1", "2025 Q2")),
        ("last 3 months", "", ("13 Jun 2025 to 12 Sep 2025", "13 Sep 2025 to 12 Dec 2025")),
        (
            "this year so far",
            "a year before",
            ("1 Jan 2024 to 12 Dec 2024", "1 Jan 2025 to 12 Dec 2025"),
        ),
    ],
)
def test_periods_can_be_relative(sample, after, before, names):
    pair = pair_of(sample("deliveries", change={"after": after, "before": before}))
    assert (pair.before.name, pair.after.name) == names
    assert not (pair.before.partial or pair.after.partial)


def test_part_of_a_month_is_never_called_a_drop(sample):
    said = " ".join(told(sample("deliveries", change={"after": "2025-12"})))
    assert "covers only part of Dec 2025" in said and "can't be compared" in said
    rates = " ".join(
        told(sample("deliveries", outcome=LATE, change={"after": "2025-12", "before": "2025-03"}))
    )
    assert not any(word in said + rates for word in ("fell", "fall", "drop"))


def test_short_month_is_no_drop(load):
    days = pd.date_range("2025-01-01", "2025-02-28").repeat(300)
    said = told(load(pd.DataFrame({"Day": days})).but(change={"unit": "month"}))
    assert "Allowing for the calendar, that is within chance" in said[0]
    assert "would give Feb 2025 10% less" in said[1]


def test_rows_that_went_are_named(load):
    frame, later = changes.two_months(np.random.default_rng(0))
    query = load(frame[~(later & (frame["Item 5"] == "C"))]).but(change={"unit": "month"})
    assert "of the fall came from Item 5: C" in told(query)[0]


def test_columns_that_restate_the_outcome_or_the_period_tell_no_story(load):
    frame, later = changes.two_months(np.random.default_rng(3))
    frame["Quit"] = changes.one_shift(np.random.default_rng(3))["Quit"]
    frame.loc[later & (frame["Item 7"] == "B") & (frame.index % 4 == 0), "Quit"] = "Yes"
    frame["Reason"] = frame["Item 1"].where(frame["Quit"] == "Yes")
    frame["Campaign"] = frame["Day"].dt.month_name() + frame["Item 2"]
    outcome = {"dimension": "Quit", "keys": ["Yes"]}
    said = told(load(frame).but(outcome=outcome, change={"unit": "month"}))
    assert "came from Item 7: B" in said[0]
    assert sorted(text.split()[0] for text in said[1:]) == ["Campaign", "Reason"]


def test_one_that_stood_still_is_not_blamed(load):
    frame, later = changes.two_months(random := np.random.default_rng(0), 20_000)
    frame["Quit"] = changes.drawn(random, 0.2 + 0.15 * (later & (frame["Item 4"] != "D")))
    query = load(frame).but(
        outcome={"dimension": "Quit", "keys": ["Yes"]}, change={"unit": "month"}
    )
    assert "of the rise came from outside Item 4: D" in told(query)[0]


def test_one_segment_is_explained_against_the_rest(sample):
    crew = [{"rule": [{"dimension": "Class", "keys": ["Crew"]}]}]
    outcome = {"dimension": "Survived", "keys": ["Yes"]}
    said = told(sample("titanic", outcome=outcome, segments=crew, change={"sides": (0, 1)}))[0]
    assert "is 37.9% for the rest, and 24.0% for Crew" in said and "mix of Sex" in said


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        ("Ordered=2019", "Ordered=2025", "no rows with the outcome in 2019"),
        ("Region=North", "Region=North", "hold the same rows"),
        ("a year before", "Region=North", "--after must be one period"),
        ("Ordered=soon", "Ordered=2025", "no category “soon”"),
    ],
)
def test_bad_periods_are_named(parsets, before, after, message):
    done = parsets(
        "change", "deliveries", "--before", before, "--after", after, "--outcome", "Late=Yes"
    )
    assert done.status == 2 and message in done.err


def test_table_without_a_date_says_what_it_needs(sample):
    with pytest.raises(UserError, match="needs a date, a year or a survey wave"):
        pair_of(sample("titanic"))


def test_many_categories_can_move_together(load):
    frame, later = changes.two_months(random := np.random.default_rng(0), 20_000)
    stores = random.integers(40, size=len(frame))
    frame["Quit"] = changes.drawn(random, 0.2 + 0.3 * (later & (stores < 20)))
    query = load(frame.assign(Store=[f"S{store}" for store in stores]))
    said = told(query.but(outcome={"dimension": "Quit", "keys": ["Yes"]}, change={"unit": "month"}))
    shares = dict.fromkeys(f"{np.mean(stores[own] < 20):.0%}" for own in (~later, later))
    where = f"20 of the 40 categories of Store ({', then '.join(shares)} of all)"
    assert f"of the rise came from {where}" in said[0]


@pytest.mark.parametrize("how", ["sum", "average"])
def test_table_of_totals_is_judged_by_its_own_variation(load, how):
    months = pd.date_range("2022-01-01", periods=30, freq="MS")
    frame = pd.MultiIndex.from_product(
        [months, [*"NESW"], [*"abc"]], names=["Month", "Region", "Plan"]
    ).to_frame(index=False)
    frame["Revenue"] = np.tile(np.arange(500, 1700, 100), 30) * np.random.default_rng(0).normal(
        1, 0.02, 360
    )
    frame.loc[(frame["Month"] == months[-1]) & (frame["Region"] == "W"), "Revenue"] *= 0.2
    view = (
        {"measure": {"column": "Revenue", "kind": "sum"}}
        if how == "sum"
        else {"outcome": {"dimension": "Revenue"}}
    )
    query = load(frame).but(**view)
    assert "of the fall came from Region: W" in told(query)[0]
    assert "within chance" in told(query.but(change={"after": "2023-05"}))[0]


def test_more_weekends_are_no_drop(load):
    days = pd.date_range("2024-01-01", "2024-06-30")
    said = told(
        load(pd.DataFrame({"Day": days.repeat(np.where(days.day_of_week < 5, 100, 20))})).but(
            change={"unit": "month"}
        )
    )
    assert "Allowing for the calendar, that is within chance" in said[0]


def test_new_name_for_a_category_is_pointed_out(load):
    frame, later = changes.two_months(np.random.default_rng(0))
    frame.loc[later & (frame["Item 1"] == "A"), "Item 1"] = "New A"
    frame = pd.concat([frame, frame[later].head(900)])
    said = told(load(frame).but(change={"unit": "month"}))
    assert "“A” went as “New A” came. If that is a new name, merge the two." in said
