import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats.contingency import association
from statsmodels.stats.power import NormalIndPower
from statsmodels.stats.proportion import proportion_confint, proportion_effectsize

import dashboard
from benchmarks import findings, planted
from dashboard.analysis.compare.drivers import report, search
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.typed_names import written_outcome
from dashboard.model.errors import UserError
from tests.conftest import ROOT
from tests.support.variants import seeds

CHURN = pd.read_csv(ROOT / "datasets/churn.csv")


def drivers(query, outcome, **view):
    query = query.but(**{"least_share": 0} | view)
    return search.drivers(Measurement(query, written_outcome(query, outcome)))


def told(query, outcome, **view):
    return report.description(drivers(query, outcome, **view))


def groups(found, side="highest"):
    return [sorted(group["where"]) for group in found[side]]


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.mark.parametrize("seed", seeds(2, quick=1))
@pytest.mark.parametrize("make", [*planted.EMPTY, *planted.DRIVEN])
def test_planted_truth_is_found_and_nothing_else(make, seed):
    table = make(np.random.default_rng(seed))
    assert findings.verdict(table, findings.drivers(table)).right


def test_churn_groups_are_those_of_a_brute_force_search(sample):
    numbers = [*CHURN.select_dtypes("number"), "Senior citizen"]
    found = told(sample("churn"), "Churn=Yes", left_out=numbers)
    first, second, *_ = found["highest"]
    assert sorted(first["where"]) == [
        *("Contract=Month-to-month", "Internet service=Fiber optic", "Online security=No")
    ]
    assert (first["size"], first["value"]) == pytest.approx((1774, 1031 / 1774))
    quality = (first["size"] / found["rows"]) ** 0.5 * (first["value"] - found["value"])
    assert quality == pytest.approx(0.158494, abs=1e-6)
    a, b, c = (findings.selected(CHURN, group["where"]) for group in found["highest"][:3])
    churned = CHURN["Churn"] == "Yes"
    assert (churned[b & ~a].sum(), (b & ~a).sum()) == (212, 446), second
    # The greedy list of three, which tests no condition, holds 1,417 in 2,728.
    assert churned[a | b | c].sum() >= 1417 and (a | b | c).sum() <= 1.02 * 2728


@pytest.mark.parametrize(
    ("rule", "churned", "size"),
    [
        ({"Contract": "Month-to-month", "Online security": "No"}, 1343, 2631),
        (
            {"Tenure (months)": "..2", "Internet service": "Fiber optic", "Tech support": "No"},
            200,
            227,
        ),
    ],
)
def test_churn_in_the_reference_groups(sample, rule, churned, size):
    within = tuple({"dimension": name, "keys": [key]} for name, key in rule.items())
    query = sample("churn", filters=within)
    found = Measurement(query, written_outcome(query, "Churn=Yes")).overall
    assert (found.base, found.value) == pytest.approx((size, churned / size))


def test_command_gives_the_figures_of_pandas_and_groups_that_where_selects(parsets):
    found = json.loads(parsets("drivers", "churn", "--outcome", "Churn=Yes").out)
    churned = CHURN["Churn"] == "Yes"
    assert (found["rows"], found["value"]) == pytest.approx((7043, 1869 / 7043))
    for side, sign in ("highest", 1), ("lowest", -1):
        left = np.ones(len(CHURN), dtype=bool)
        for group in found[side]:
            rows = findings.selected(CHURN, group["where"])
            interval = proportion_confint(churned[rows].sum(), rows.sum(), method="wilson")
            assert [group[key] for key in ("size", "value", "low", "high")] == pytest.approx(
                [rows.sum(), churned[rows].mean(), *interval]
            )
            assert sign * (churned[rows & left].mean() - churned[left & ~rows].mean()) > 0.05
            assert "No internet service" not in group["text"]
            left &= ~rows
    best = found["highest"][0]
    where = [word for each in best["where"] for word in ("--where", each)]
    assert len(parsets("records", "churn", *where).rows) - 1 == best["size"]
    contract = association(pd.crosstab(CHURN["Contract"], churned))
    assert found["dimensions"][0]["name"] == "Contract"
    assert found["dimensions"][0]["strength"] == pytest.approx(contract, abs=0.001)


def test_conditions_are_sets_ranges_days_and_blanks(load, random):
    frame = pd.DataFrame(
        {
            "Shop": random.choice([*"ABCDEFGH"], 9000),
            "Age": random.integers(18, 90, 9000),
            "Day": pd.Timestamp("2024-01-01")
            + pd.to_timedelta(random.integers(366, size=9000), "D"),
            "Phone type": random.choice(["Mobile", "Fixed", None], 9000),
        }
    )
    truths = {
        ("Shop=B", "Shop=E", "Shop=G"): frame["Shop"].isin([*"BEG"]),
        ("Age=30..50",): frame["Age"].between(30, 49),
        ("Day=2024-10-01..",): frame["Day"] >= "2024-10-01",
        ("Phone type=(missing)",): frame["Phone type"].isna(),
    }
    for i, rows in enumerate(truths.values()):
        frame[f"y{i}"] = planted.drawn(random, np.where(rows, 0.6, 0.15))
    query, names = load(frame), [f"y{i}" for i in range(4)]
    for name, where in zip(names, truths, strict=True):
        assert groups(told(query, f"{name}=Yes", left_out=names)) == [list(where)]


def test_group_that_owes_its_rate_to_those_above_is_not_listed(load, random):
    frame = planted.items(random, 8000, 2, 4)
    high = (frame == "A").any(axis=1)
    frame["Both"] = planted.drawn(random, np.where(high, 0.7, 0.1))
    frame["Quit"] = planted.drawn(random, np.where(high, 0.5, 0.1))
    found = told(load(frame), "Quit=Yes")
    assert sorted(groups(found)) == [["Item 0=A"], ["Item 1=A"]]
    [both] = (each for each in found["dimensions"] if each["name"] == "Both")
    assert both["strength"] > 0.2 > 0.1 > both["own_strength"]


def test_what_restates_the_outcome_is_set_apart_until_it_is_let_in(load, random):
    frame = planted.one_driver(random).frame.iloc[:, 7:].assign(Spend=random.gamma(2, 50, 2000))
    frame["State"] = np.where(frame["Quit"] == "Yes", random.choice(["Gone", "Lost"], 2000), "Here")
    frame["Tier"] = np.where(frame["Spend"] > 150, "Big", "Small")
    query = load(frame)
    found = told(query, "Quit=Yes")
    assert (found["set_apart"], groups(found)) == (["State"], [["Item 7=B"]])
    assert "“State” is set apart" in found["notes"][0]
    assert told(query, "Spend")["set_apart"] == ["Tier"]
    assert told(query, "Quit=Yes", let_in=["State"])["dimensions"][0]["name"] == "State"
    assert groups(told(query, "Quit=Yes", left_out=["Item 7"])) == []


def test_strong_cause_is_not_set_apart(sample):
    assert told(sample("mushrooms"), "Edibility=Poisonous")["dimensions"][0]["name"] == "Odour"


def test_nothing_found_says_what_could_have_shown(load, random):
    frame = planted.planted(random, planted.items(random, 1000, 10, 2), 0.3).frame
    found = drivers(load(frame), "Quit=Yes")
    rate, gap = (frame["Quit"] == "Yes").mean(), found.detectable
    effect = proportion_effectsize(rate + gap / 2, rate - gap / 2)
    assert NormalIndPower().power(effect, 500, 0.015 / 10) == pytest.approx(0.8, abs=0.01)
    assert f"a difference of about {100 * gap:.0f} points" in report.nothing_found(found)


def test_large_table_is_searched_in_fewer_classes(load, random, monkeypatch):
    monkeypatch.setattr(search, "MAX_CELLS", 500)
    table = planted.threshold(random)
    found = told(load(table.frame), "Quit=Yes")
    assert findings.verdict(table, found).right and "most promising" in found["notes"][0]


@pytest.mark.engines
@pytest.mark.parametrize("outcome", ["Quit=Yes", "Spend"])
def test_engine_finds_a_threshold_under_a_weight(typed, random, outcome):
    frame = planted.threshold(random).frame.iloc[:, 6:]
    frame["w"] = random.uniform(0.3, 2, len(frame))
    frame["Spend"] = random.normal(1e6, 10, len(frame)) + 8 * (frame["Wait"] >= 47)
    frame.loc[::9, ["Quit", "Spend"]] = None
    view = {"measure": {"column": "w", "kind": "survey"}, "left_out": ["Quit", "Spend"]}
    found = told(typed(frame), outcome, **view)
    assert groups(found) == [["Wait=47.."]] and found["rows"] == frame["Quit"].count()
    rows = frame.dropna().query("Wait >= 47")
    values = rows["Spend"] if outcome == "Spend" else rows["Quit"] == "Yes"
    assert [found["highest"][0][key] for key in ("size", "value")] == pytest.approx(
        [rows["w"].sum(), np.average(values, weights=rows["w"])], rel=1e-9
    )


@pytest.mark.parametrize(
    ("outcome", "cause"),
    [
        ("same=x", "the same in every row"),
        ("five", "the same in every row"),
        ("empty=x", "missing in every row"),
        ("few=Yes", "missing in all but 8 of 1,000 rows"),
        ("tick=Yes", "If a blank means no"),
        ("same", "has no average"),
    ],
)
def test_outcome_that_cannot_be_driven_says_why(outcome, cause):
    frame = pd.DataFrame({"a": [*"xy"] * 500, "same": "x", "five": 5, "empty": None})
    frame = frame.assign(few=pd.Series(["Yes", "No"] * 4), tick=pd.Series(["Yes"] * 300))
    with pytest.raises(UserError, match=cause):
        dashboard.load(frame).drivers(outcome)


def test_weights_that_go_with_the_outcome_make_no_group(load):
    for seed in range(3):
        random = np.random.default_rng(seed)
        frame = planted.planted(random, planted.items(random, 4000, 10, 3), 0.05).frame
        frame["w"] = np.where(frame["Quit"] == "Yes", 3, 0.9)
        found = told(load(frame), "Quit=Yes", measure={"column": "w", "kind": "survey"})
        squares = (frame["w"] * ((frame["Quit"] == "Yes") - found["value"])) ** 2
        effect = squares.sum() / (frame["w"] ** 2).sum() / found["value"] / (1 - found["value"])
        assert f"{effect:.1f} times the usual variance" in found["notes"][0]
        assert found["highest"] == found["lowest"] == []


def test_leaks_of_other_shapes_are_set_apart_and_rare_causes_are_not(load, random):
    frame = planted.one_driver(random).frame.iloc[:, [7, -1]]
    left, some = frame["Quit"] == "Yes", random.random(2000) < 0.6
    slipped = left ^ (random.random(2000) < 0.02)
    frame["Status"] = np.char.add(
        np.where(slipped, "Gone ", "Here "), random.choice([*"abc"], 2000)
    )
    frame["Why"] = np.where(left & some, random.choice(["Price", "Moved"], 2000), "Not applicable")
    frame["Paid back"] = (random.uniform(1, 90, 2000) * (left & some)).round(2)
    frame["Complaint"] = np.where(random.random(2000) < np.where(left, 0.4, 0.015), "Late", None)
    assert told(load(frame), "Quit=Yes")["set_apart"] == ["Status", "Why", "Paid back"]


def test_where_stays_inside_the_filters_on_its_column(random):
    day = pd.Timestamp("2022-01-01") + pd.to_timedelta(random.integers(1095, size=9000), "D")
    frame = pd.DataFrame({"X": random.integers(100, size=9000), "Day": day})
    frame["A"] = planted.drawn(random, np.where(frame["X"] >= 47, 0.7, 0.1))
    frame["B"] = planted.drawn(random, np.where(day >= "2023-08-01", 0.7, 0.1))
    data = dashboard.load(frame)
    found = data.where({"X": ["10..60", "80..90"]}).drivers("A=Yes")
    assert groups(found) == [["X=47..60", "X=80..90"]]
    assert groups(data.where({"Day": "2023"}).drivers("B=Yes")) == [["Day=2023-08-01..2024-01-01"]]


def test_extreme_value_is_named_and_a_tick_has_a_rate(load, random):
    frame = planted.items(random, 500, 2, 2).assign(Spend=random.normal(50, 5, 500).round())
    frame.loc[3, "Spend"], frame.loc[::5, "Member"] = 99999, "x"
    query = load(frame)
    assert "One extreme value, 99,999" in told(query, "Spend")["notes"][1]
    assert told(query, "Member=x")["value"] == 0.2
