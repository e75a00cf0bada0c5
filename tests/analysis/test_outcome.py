import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.proportion import proportion_confint
from statsmodels.stats.weightstats import DescrStatsW

from dashboard.analysis.compare.segments import segments_beside
from dashboard.analysis.explore.differences import differences
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.outcome import usual_outcome
from dashboard.analysis.tables.table import BannerTable, cells_table
from dashboard.analysis.tables.two_way import two_way_table
from dashboard.figures.ribbons.captions import category_labels
from dashboard.model import edits
from dashboard.model.view import Condition, Mean, Rate, View, links
from dashboard.stats.inference import Estimate
from tests.support.reading import labels

_random = np.random.default_rng(5)
FRAME = pd.DataFrame(
    {
        "plan": _random.choice(["Basic", "Plus", "Top"], 600),
        "left": _random.choice(["Yes", "No", None], 600),
        "spend": np.where(_random.random(600) < 0.1, np.nan, _random.normal(1e9, 3, 600)),
        "w": _random.integers(1, 9, 600),
    }
)
LEFT, CHURN = (
    Rate(condition=Condition(dimension=name, keys=("Yes",))) for name in ("left", "Churn")
)


@pytest.fixture(scope="module")
def table(typed):
    return typed(FRAME)


@pytest.mark.engines
@pytest.mark.parametrize("kind", [None, "frequency", "survey"])
@pytest.mark.parametrize("outcome", [LEFT, Mean(column="spend")])
def test_value_base_and_interval_under_any_weight(table, outcome, kind):
    query = table.but(measure=kind and {"column": "w", "kind": kind})
    found = Estimate(Measurement(query, outcome).by(query.grouping("plan")))
    known = FRAME.dropna(subset=outcome.column)
    for i, plan in enumerate(labels(query.dimension("plan"))[:3]):
        rows = known[known["plan"] == plan]
        weights = rows["w"] if kind else np.ones(len(rows))
        cases = weights.sum() ** 2 / (weights**2).sum() if kind == "survey" else weights.sum()
        values = rows["left"] == "Yes" if outcome == LEFT else rows["spend"]
        own = DescrStatsW(values.astype(float), weights * cases / weights.sum())
        interval = own.tconfint_mean()
        if outcome == LEFT:
            interval = proportion_confint(own.mean * cases, cases, method="wilson")
        figures = found.base[i], found.value[i], *(end[i] for end in found.interval)
        assert figures == pytest.approx((weights.sum(), own.mean, *interval), rel=0, abs=1e-5)


def test_blank_that_was_given_a_name_is_an_answer(table):
    named = table.but(**dict(edits.merge(table.view, "left", ["No", None], "Stayed")))
    assert Measurement(named, LEFT).overall.value == pytest.approx((FRAME["left"] == "Yes").mean())
    assert (
        Measurement(table, LEFT).notes[0].startswith(f"Left out {FRAME['left'].isna().sum()} rows")
    )


def test_labels_and_order_follow_the_outcome(sample):
    view = edits.set_outcome(View(dataset="churn", axes=("Churn", "Internet service")), CHURN)
    view = edits.sort_categories(view, "Internet service", "outcome")
    scene = scene_of(sample("churn").but(**dict(view)))
    assert category_labels(scene, "Internet service", 300) == [
        *("Fiber optic: 42% churn", "DSL: 19% churn", "No: 7% churn")
    ]
    assert category_labels(scene, "Churn", 300) == ["No (5,174)", "Yes (1,869)"]
    assert edits.set_outcome(view, None) == View(dataset="churn", axes=view.axes)


def test_usual_outcome_is_a_yes_or_an_average(sample):
    assert usual_outcome(sample("churn"), "Churn") == CHURN
    assert usual_outcome(sample("churn"), "Total charges") == Mean(column="Total charges")


def test_segments_that_would_be_made_of_the_outcome_move_to_the_next_axis(sample):
    query = sample("titanic", axes=("Age", "Sex"), colour="Age")
    assert {each.rule[0].dimension for each in segments_beside(query, "Age")} == {"Sex"}
    assert segments_beside(query, "Survived") is None


def test_new_views_are_of_those_who_answered_and_old_links_of_all():
    old = links.decode(links.encode(View(dataset="x")))
    assert (old.base, old.heatmap, old.least_share) == ("all", "plain", 0.02)
    new = View.new("x", None).but(outcome=Mean(column="spend"))
    assert links.decode(links.encode(new)) == new and new.base == "answered"


@pytest.mark.parametrize("base", ["all", "answered"])
def test_every_share_follows_the_base(table, base):
    query = table.but(axes=("plan", "left"), colour="plan", base=base, look={"labels": "share"})
    left = FRAME["left"] if base == "answered" else FRAME["left"].fillna("(missing)")
    expected = pd.crosstab(FRAME["plan"], left, normalize="index")
    scene = scene_of(query)
    assert f"Yes ({left.value_counts(normalize=True)['Yes']:.1%})" in category_labels(
        scene, "left", 300
    )
    cells = cells_table(BannerTable(query.but(tables={"rows": ["left"], "columns": ["plan"]})))
    rates = {row[3]: row[7] for row in cells.rows if row[1] == "Yes" and row[2]}
    assert rates == pytest.approx(expected["Yes"].to_dict())
    exported = {row[0]: row[3] for row in two_way_table(query).rows if row[1] == "Yes"}
    assert exported == pytest.approx({**rates, "All": (left == "Yes").sum() / left.count()})
    found = differences(query.with_category_limit(40), scene)
    for each in found.histograms:
        shares = dict(zip(labels(each.dimension), each.deviation.shares, strict=True))
        assert shares == pytest.approx(expected.loc[each.colour.label].to_dict())
    assert (f"missing: {FRAME['left'].isna().sum()}" in found.note) == (base == "answered")


def test_interval_of_an_average_needs_two_cases(load):
    query = load("g,x\na,1.5\nb,2.5\nb,4.5\n")
    low, _ = Estimate(Measurement(query, Mean(column="x")).by(query.grouping("g"))).interval
    assert np.isnan(low[0]) and low[1] == pytest.approx(3.5 - stats.t.ppf(0.975, 1))
