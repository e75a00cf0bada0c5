"""Every measure equals pandas, in every place, under filters, merges, blanks and weights."""

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis import asking
from dashboard.analysis.compare.change.explanation import explain
from dashboard.analysis.compare.change.trend import trend_of
from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.lead import lead_of
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.relations import relations
from dashboard.analysis.tables.table import BannerTable
from dashboard.analysis.typed_names import written_outcome
from dashboard.model import edits
from dashboard.model.errors import UserError
from dashboard.model.schema import Weight
from dashboard.model.view import Condition, Look, Segment
from tests.support.variants import seeds

MEASURES = {
    "count()": len,
    "sum(Profit)": lambda rows: rows.Profit.sum(),
    "sum(Revenue)": lambda rows: rows.Revenue.sum(),
    "Profit": lambda rows: rows.Profit.mean(),
    "median(Revenue)": lambda rows: rows.Revenue.median(),
    "p90(Profit)": lambda rows: rows.Profit.quantile(0.9),
    "p2.5(Revenue)": lambda rows: rows.Revenue.quantile(0.025),
    "distinct(Customer ID)": lambda rows: rows["Customer ID"].nunique(),
    "distinct(Revenue)": lambda rows: rows.Revenue.nunique(),
    "sum(Profit)/sum(Revenue)": lambda rows: rows.Profit.sum() / rows.Revenue.sum(),
    "sum(Revenue)/distinct(Customer ID)": lambda r: r.Revenue.sum() / r["Customer ID"].nunique(),
}
RATINGS = ["Very poor", "Poor", "Fair", "Good", "Very good"]


def orders(seed):
    random = np.random.default_rng(seed)
    rows = int(random.integers(400, 900))
    frame = pd.DataFrame(
        {
            "Customer ID": np.char.add("C", random.integers(0, 120, rows).astype(str)),
            "Region": random.choice(["North", "South", "East", "West"], rows),
            "Channel": random.choice(["Web", "Shop", "Phone"], rows),
            "Service": random.choice(RATINGS, rows),
            "Ordered": pd.Timestamp("2025-01-01") + pd.to_timedelta(np.arange(rows) % 90, "D"),
            "Revenue": random.lognormal(3, 1, rows).round(),
            "Profit": random.normal(3, 9, rows).round(2),
            "Cases": random.integers(1, 4, rows),
        }
    )
    blanks = ("Customer ID", "Region", "Revenue", "Profit")
    return frame.assign(**{name: frame[name].mask(random.random(rows) < 0.06) for name in blanks})


def merged_and_filtered(query, frame):
    view = edits.merge(query.view, "Region", ["East", "West"], "Sides")
    no_phone = Condition(dimension="Channel", keys=("Phone",), negated=True)
    regions = frame.Region.replace({"East": "Sides", "West": "Sides"}).fillna("(missing)")
    rows = frame.assign(Region=regions)[frame.Channel != "Phone"]
    return query.but(shapes=view.shapes, filters=(no_phone,)), rows


@pytest.fixture(scope="module", params=seeds(6, quick=1))
def table(request, load):
    """Odd seeds count each row several times. Every third sizes the ribbons by an amount."""
    frame = orders(request.param)
    query = load(frame)
    if request.param % 2:
        query = query.but(measure=Weight(column="Cases", kind="frequency"))
        frame = frame.loc[frame.index.repeat(frame.Cases)]
    elif request.param:
        query = query.but(measure=Weight(column="Revenue", kind="sum"))
    return merged_and_filtered(query, frame)


def by(rows, name, measure):
    return pytest.approx({label: measure(group) for label, group in rows.groupby(name)})


def measured(query, text):
    table = asking.measure(query, written_outcome(query, text), "Region", None).table
    return {row[0]: row[table.header.index("value")] for row in table.rows}


@pytest.mark.parametrize("text", MEASURES)
def test_measure_equals_pandas_wherever_it_is_shown(table, text):
    (query, rows), measure = table, MEASURES[text]
    query = query.but(outcome=written_outcome(query, text))

    values = measured(query, text)
    assert values.pop("All") == pytest.approx(measure(rows))
    assert values == by(rows, "Region", measure)

    scene = scene_of(query.but(axes=("Region", "Channel"), look=Look(labels="outcome")))
    labels = [category.label for category in scene.dimensions["Region"].categories]
    assert dict(zip(labels, scene.outcomes("Region").value, strict=True)) == pytest.approx(values)

    rules = [
        Condition(dimension="Channel", keys=("Web",)),
        Condition(dimension="Region", keys=("North",)),
    ]
    segmented = query.but(segments=[Segment(rule=(rule,)) for rule in rules])
    overlapping = [measure(rows[rows.Channel == "Web"]), measure(rows[rows.Region == "North"])]
    assert lead_of(compare(segmented)).by_segment.value == pytest.approx(overlapping)

    banner_table = BannerTable(
        segmented.but(tables={"rows": ["Service"], "columns": [], "cells": "outcome"})
    )
    cells = {
        row.label: line
        for row, line in zip(banner_table.rows, banner_table.figures.values, strict=True)
    }
    for label, answers in (("Fair", ["Fair"]), ("Top 2", RATINGS[-2:]), ("All", RATINGS)):
        chosen = rows[rows.Service.isin(answers)]
        columns = chosen, chosen[chosen.Channel == "Web"], chosen[chosen.Region == "North"]
        assert cells[label] == pytest.approx([measure(column) for column in columns]), label

    trend = trend_of(query.but(change={"over": "Ordered", "unit": "month", "by": "Channel"}))
    months = rows.assign(Month=rows.Ordered.dt.month)
    assert dict(enumerate(trend.whole.values, 1)) == by(months, "Month", measure)
    for series in trend.groups:
        of_series = months[months.Channel == series.name]
        assert dict(enumerate(series.values, 1)) == by(of_series, "Month", measure)


@pytest.mark.parametrize(
    "text", ["count()", "sum(Profit)", "sum(Revenue)", "sum(Profit)/sum(Revenue)"]
)
def test_parts_of_the_waterfall_add_up_to_the_change(table, text):
    query, rows = table
    query = query.but(
        outcome=written_outcome(query, text), change={"over": "Ordered", "unit": "month"}
    )
    february, march = (MEASURES[text](rows[rows.Ordered.dt.month == month]) for month in (2, 3))
    explanation = explain(query)
    assert explanation.values == pytest.approx((february, march))
    for decomposition in explanation.decompositions:
        assert decomposition.parts.whole[decomposition.present].sum() == pytest.approx(
            march - february
        )


@pytest.mark.engines
def test_sums_ratios_and_distinct_values_are_the_same_on_each_engine(typed):
    frame = orders(0)
    query, rows = merged_and_filtered(typed(frame), frame)
    assert query.clusters.count == frame["Customer ID"].nunique()
    for text in ("sum(Profit)", "sum(Profit)/sum(Revenue)", "sum(Revenue)/distinct(Customer ID)"):
        values = measured(query, text)
        assert values.pop("All") == pytest.approx(MEASURES[text](rows))
        assert values == by(rows, "Region", MEASURES[text])
    ratio = query.but(outcome=written_outcome(query, "sum(Profit)/sum(Revenue)"), colour="Channel")
    assert compare(ratio).contrasts[0].shares.a.is_between_clusters.all()
    assert relations(ratio, ["Region", "Channel"]).clustering.effects[0, 1] < 2
    if query.schema.remote:
        with pytest.raises(UserError, match="A table on Spark has no medians or percentiles"):
            measured(query, "median(Revenue)")
