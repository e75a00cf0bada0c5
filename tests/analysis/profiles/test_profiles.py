import runpy

import duckdb
import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.profiles.profile import MAX_LINES, Profile
from dashboard.figures.profiles.chart import profile_chart
from dashboard.figures.theme import Size
from dashboard.layout.ticks import ticks
from dashboard.model.dimensions.bins import Span
from dashboard.model.profiles import brushes, number_axes
from dashboard.model.profiles.hierarchy import Hierarchy, with_rollups
from dashboard.model.profiles.opening_axes import with_opening_axes
from dashboard.model.schema import Column, Schema, Weight
from dashboard.model.view import Bins, Condition, DimensionSettings, Rollup, Segment
from dashboard.query.numbers import numbered
from dashboard.query.rollups import rollup_layers
from tests.conftest import ROOT
from tests.support.reading import counts

ITEMS = ["x1", "x2", "x3"]


def opened(query):
    return query.but(**dict(with_opening_axes(query.view, query.schema)))


def values(query, *names):
    return numbered(query, names, range(query.schema.rows)).values.T


def brushed(query, name, low, high):
    return query.but(filters=brushes.with_brush(query.view, name, Span(low, high)).filters)


@pytest.fixture(scope="module")
def frame():
    random = np.random.default_rng(7)
    items = random.normal(50, 10, (8000, 3)).round(1)
    items[random.random(items.shape) < 0.2] = np.nan
    others = {"y": random.normal(1e9, 1, 8000).round(3), "w": random.integers(0, 4, 8000)}
    return pd.DataFrame(items, columns=ITEMS).assign(
        **others, team=random.choice(list("abc"), 8000)
    )


@pytest.fixture(scope="module")
def query(typed, frame):
    return opened(typed(frame)).but(colour="team")


@pytest.mark.engines
@pytest.mark.parametrize("aggregate", ["mean", "sum", "min", "max"])
def test_aggregate_is_of_the_members_that_have_a_value(query, frame, aggregate):
    rolled = query.but(rollups=(Rollup(name="x", members=ITEMS, aggregate=aggregate),))
    expected = frame[ITEMS].agg(aggregate, axis=1).where(frame[ITEMS].notna().any(axis=1))
    np.testing.assert_allclose(values(rolled, "x")[0], expected)
    column = rolled.schema.column("x")
    assert column.missing == expected.isna().sum() > 0
    assert column.quantiles[::120] == pytest.approx((expected.min(), expected.max()))


def test_mean_of_uneven_groups_counts_each_member_once(load):
    rollups = (Rollup(name="ab", members=("a", "b")), Rollup(name="all", members=("ab", "c")))
    assert values(load("a,b,c\n1,3,8\n").but(rollups=rollups), "all").tolist() == [[5]]


def test_sum_on_a_bins_edge_is_in_the_upper_bin(load):
    rollups = (Rollup(name="s", members=("a", "b"), aggregate="sum"),)
    shapes = (DimensionSettings(dimension="s", bins=Bins(edges=(0.8,))),)
    query = load("a,b\n0.7,0.1\n0.1,0.1\n").but(rollups=rollups, shapes=shapes)
    assert counts(query, "s") == {"Under 0.8": 1, "0.8 or more": 1}


@pytest.mark.slow
def test_group_of_2000_columns_is_within_duckdbs_depth_limit():
    names = [f"c{i}" for i in range(2000)]
    columns = [Column(name=name, kind="number", field=name, missing=1) for name in names]
    rollups = [Rollup(name="all", members=names)]
    [layer] = rollup_layers(rollups, with_rollups(Schema(rows=2, columns=columns), rollups), ["a0"])
    row = ", ".join(f"{i} AS {name}" for i, name in enumerate(names))
    assert duckdb.sql(f"SELECT {layer.text} FROM (SELECT {row})").fetchall() == [(999.5,)]


@pytest.mark.engines
def test_means_and_histograms_use_every_row_while_lines_are_a_stable_sample(query, frame):
    weighted = query.but(measure=Weight(column="w", kind="frequency"))
    profile = Profile(brushed(weighted, "x", 45, 70))
    mean = frame[ITEMS].mean(axis=1).round(9)
    kept = frame.assign(x=mean)[mean.between(45, 70, inclusive="left")]
    assert profile.names == ["x", "y", "w"] and len(kept) > len(profile.lines.numbers) == MAX_LINES
    assert f"sample of 3,000 of {len(kept):,} rows" in profile.notes[1]
    for place, category in enumerate(query.dimension("team").categories[:3]):
        own = kept[kept.team == category.label]
        found = profile.moments.means(np.flatnonzero(profile.moments.colours == place))
        assert found == pytest.approx(np.average(own[profile.names], 0, own.w), abs=1e-5)
    rest = frame.drop(kept.index)
    assert profile.others.rows.sum() == len(rest)
    assert profile.others.variances[1] == pytest.approx(np.cov(rest.y, fweights=rest.w, ddof=0))
    ends, bins = profile.axes[0].bins
    assert (
        profile.histograms[0].tolist()
        == np.histogram(kept.x, bins, ends, weights=kept.w)[0].tolist()
    )
    assert profile.histograms[2].tolist() == kept.groupby("w").w.sum().tolist()
    before = set(Profile(weighted).lines.numbers)
    assert before & set(kept.index) <= set(profile.lines.numbers) <= set(kept.index)


def test_histogram_of_a_mean_of_five_answers_has_no_false_spikes(load):
    answers = pd.DataFrame(np.random.default_rng(1).integers(1, 7, (2000, 5))).add_prefix("A")
    sizes = Profile(opened(load(answers.assign(age=answers.A0 * 7)))).histograms[0]
    assert sizes.tolist() == np.bincount(answers.sum(axis=1) - 5, minlength=26).tolist()


@pytest.mark.engines
def test_aggregate_defines_a_segment_like_any_number(query, frame):
    segments = (Segment(rule=(Condition(dimension="x", keys=("55..",)),)),)
    found = compare(query.but(segments=segments))
    assert found.samples[0].total == (frame[ITEMS].mean(axis=1).round(9) >= 55).sum()
    assert found.defining == ["x", *ITEMS]


def test_gistemp_rolls_up_to_its_published_means(load, shared):
    query = opened(load(next(shared.rglob("gistemp.csv"))))
    assert Hierarchy(query.view.rollups).members("Jan–Dec") == ("Q1", "Q2", "Q3", "Q4")
    spring = Rollup(name="Spring", members=("Mar", "Apr", "May"))
    query = query.but(rollups=(*query.view.rollups, spring))
    for ours, theirs in (values(query, "Jan–Dec", "J-D"), values(query, "Spring", "MAM")):
        known = ~np.isnan(theirs)
        assert known.sum() >= 145 and np.abs(ours - theirs)[known].max() <= 0.007


def test_weekly_sales_roll_up_to_their_published_columns(load, shared):
    query = opened(load(next(shared.rglob("weekly-sales.csv"))))
    weeks = Hierarchy(query.view.rollups).rollups["W"]
    assert weeks.members == tuple(f"W{week}" for week in range(52))
    query = query.but(rollups=tuple(weeks.but(name=a, aggregate=a) for a in ("sum", "min", "max")))
    assert values(query, "sum").sum() == 375_287
    assert values(query, "min", "max").tolist() == values(query, "MIN", "MAX").tolist()


def test_bfi_is_offered_its_five_scales(load, shared):
    query = opened(load(next(shared.rglob("bfi.csv"))))
    scales = {scale: tuple(f"{scale}{i}" for i in range(1, 6)) for scale in "ACENO"}
    assert {rollup.name: rollup.members for rollup in query.view.rollups} == scales
    assert Profile(query).names[:5] == list(scales)


@pytest.mark.parametrize("merged", [True, False])
def test_header_rows_become_a_hierarchy(load, merged):
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun"]
    paths = [(y, f"Q{i // 3 + 1}", m) for y in ("2024", "2025") for i, m in enumerate(months)]
    rows = [
        [
            path[level] if not merged or i % (6, 3, 1)[level] == 0 else ""
            for i, path in enumerate(paths)
        ]
        for level in range(3)
    ]
    lines = [[name, *row] for name, row in zip(("", "", "Shop"), rows, strict=True)]
    lines += [[f"Shop {n}", *(str(n * i) for i in range(12))] for n in (1, 2, 3)]
    query = opened(load("\n".join(map(",".join, lines))))
    assert [c.name for c in query.schema.columns[:2]] == ["Shop", "2024 - Q1 - Jan"]
    assert values(query, "2025 - Q2", "2024").tolist() == [[10, 20, 30], [2.5, 5, 7.5]]


def test_tables_that_have_little_to_draw_say_so(load, sample):
    assert "no columns of numbers" in Profile(opened(sample("titanic"))).emptiness
    query = opened(
        load("a,same,none\n1,5,\n2,5,\n3,5,\n", edits=[{"column": "none", "kind": "number"}])
    )
    view = number_axes.add(number_axes.add(query.view, "same"), "none")
    profile = Profile(query.but(profiles=view.profiles.but(histograms=True, records=(1,))))
    assert profile.notes[1:] == ["“none” has no values.", "“same” has only one value."]
    empty = Profile(brushed(profile.query, "a", 7, 8))
    assert empty.notes[0] == "No rows match these filters and ranges."
    for each in (profile, empty):
        assert len(profile_chart(each, Size(600, 400))[0]["layout"]["meta"]["axes"]) == 3


@pytest.mark.parametrize(
    ("low", "high", "whole", "labels"),
    [
        (-0.31, 0.12, False, "−0.3 −0.2 −0.1 0.0 0.1"),
        (1, 2, True, "1 2"),
        (0, 6.1e6, True, "0 2M 4M 6M"),
    ],
)
def test_ticks_are_round(low, high, whole, labels):
    assert " ".join(ticks(low, high, 7, whole).values()) == labels


def test_race_car_sample_is_what_its_generator_makes():
    made = runpy.run_path(ROOT / "datasets/race_car.py")["study"]()
    pd.testing.assert_frame_equal(made, pd.read_csv(ROOT / "datasets/race-car.csv"))
