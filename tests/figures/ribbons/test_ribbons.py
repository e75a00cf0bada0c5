import base64
import json

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from dashboard.analysis.explore.differences import differences
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.relations import relations
from dashboard.cards.explore import RibbonsCard
from dashboard.export.framing import framed_card
from dashboard.figures.explore.heatmap import heatmap_chart
from dashboard.figures.explore.histograms import histogram_chart
from dashboard.figures.ribbons.chart import ribbon_chart
from dashboard.figures.theme import MISSING_COLOUR, Size
from dashboard.model.view import Condition

SIZE = Size(1100, 400)
STYLES = ["flow", "tree", "bundled"]


def unpacked(values):
    return np.frombuffer(base64.b64decode(values["bdata"]), "<f4")


def chart(query):
    return ribbon_chart(scene_of(query), SIZE)


@pytest.mark.parametrize("style", STYLES)
def test_tooltip_has_the_count_and_three_shares(sample, style):
    meta = chart(sample("titanic", axes=("Class", "Sex"), look={"style": style}))[0]["layout"][
        "meta"
    ]
    [ribbon] = (r for r in meta["ribbons"] if r["path"] == [0, 1])
    assert [
        d["categories"][c]["label"] for d, c in zip(meta["dimensions"], [0, 1], strict=True)
    ] == ["First", "Female"]
    assert (ribbon["tip"], ribbon["shares"]) == (["145 rows, 6.6% of all"], ["44.6%", "30.9%"])


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("direction", ["across", "down"])
@pytest.mark.parametrize("boxes", ["plain", "deviation", "share"])
@pytest.mark.parametrize("axes", [1, 2, 3])
def test_every_look_is_a_valid_plotly_figure(sample, style, direction, boxes, axes):
    look = {"style": style, "direction": direction, "boxes": boxes, "curved": axes == 2}
    names = ("Total charges", "Contract", "Churn")[:axes]
    query = sample("churn", axes=names, colour="Gender", look=look)
    figure = framed_card("Churn", RibbonsCard(query))
    assert go.Figure(figure).data
    assert json.dumps(figure, allow_nan=False)


def test_small_charts_are_valid_plotly_figures(sample):
    query = sample("titanic", axes=("Class", "Sex"), colour="Class")
    heatmap = heatmap_chart(relations(query), [1, 3], (), SIZE)
    assert go.Figure(heatmap).data[0].z[1][0] == pytest.approx(0.142391)
    bars = go.Figure(histogram_chart(differences(query, scene_of(query)), False, SIZE))
    assert bars.data[0].x[1] == pytest.approx(145 / 325)


def test_category_keeps_its_colour_under_filters_and_missing_is_grey(load):
    query = load("a,b\nx,1\nx,1\ny,1\n,2\n").but(axes=("a", "b"), colour="a")

    def colours(query):
        return {swatch.label: swatch.colours for swatch in chart(query)[1].swatches}

    filtered = colours(query.within((Condition(dimension="a", keys=("x",), negated=True),)))
    assert filtered == {"y": colours(query)["y"], "(missing)": [MISSING_COLOUR]}


def test_number_colours_the_ribbons_and_shows_on_hover(load):
    query = load("a,b,spend\nx,p,10\nx,p,20\ny,p,100\ny,q,\n")
    figure, legend = chart(query.but(axes=("a", "b"), statistic={"column": "spend"}))
    tips = [ribbon["tip"][-1] for ribbon in figure["layout"]["meta"]["ribbons"]]
    assert tips == ["Mean spend: 15", "Mean spend: 100", "Mean spend: none"]
    assert [swatch.label for swatch in legend.swatches] == ["15 to 100", "No value"]
    assert len(set(figure["data"][0]["line"]["color"])) == 3


def test_box_histograms_give_the_papers_deviation(sample):
    look = {"style": "bundled", "boxes": "deviation"}
    marks = chart(sample("titanic", axes=("Class", "Sex"), look=look))[0]["layout"]["meta"]["marks"]
    tip = ["49.8% of these have Class: Crew", "Against 40.2% of all (+9.6 points)"]
    assert [(m["axis"], m["code"]) for m in marks if m["tip"] == tip] == [(1, 0)]


def test_tiny_category_keeps_a_marker(load):
    query = load(pd.DataFrame({"a": ["big"] * 5000 + ["tiny"], "b": "k"}))
    traces = chart(query.but(axes=("a", "b"), look={"style": "tree"}))[0]["data"]
    assert sum(trace["mode"] == "markers" for trace in traces) == 1


@pytest.mark.parametrize("style", STYLES)
def test_figures_size_does_not_grow_with_the_rows(load, style):
    frame = pd.DataFrame({"a": list("xyzx"), "b": list("ppqq")})
    view = {"axes": ("a", "b"), "look": {"style": style}}
    small, large = (
        len(json.dumps(chart(load(pd.concat([frame] * n)).but(**view))[0])) for n in (250, 2490)
    )
    assert large == pytest.approx(small, rel=0.03)


def test_single_axis_is_drawn_as_its_shares(sample):
    figure = chart(sample("titanic", axes=("Class",), colour="Survived"))[0]
    texts = [text.replace("&#37;", "%") for t in figure["data"] for text in t.get("text", ())]
    assert {"Crew (885)", "40.2%", "14.8%"} <= set(texts)
    died, lived = (unpacked(t["x"]).reshape(4, 6) for t in figure["data"] if "fill" in t)
    widths = [
        (part[:, 1] - part[:, 0]) / (lived[3, 1] - died[3, 0]) * 885 for part in (died, lived)
    ]
    assert np.round(widths).tolist() == [[122, 167, 528, 673], [203, 118, 178, 212]]
    assert died[:, 1] == pytest.approx(lived[:, 0])


@pytest.mark.parametrize("style", ["flow", "tree"])
def test_label_that_had_to_move_is_joined_to_its_category(load, style):
    frame = pd.DataFrame({"a": ["big"] * 900 + [f"small {n}" for n in range(12)], "b": "k"})
    figure = chart(load(frame).but(axes=("a", "b"), look={"style": style}))[0]
    middles = [(box[3] + box[5]) / 2 for box in figure["layout"]["meta"]["labels"] if not box[0]]
    if style == "flow":
        [shape] = figure["layout"]["shapes"]
        heights = [float(line.rpartition(",")[2]) for line in shape["path"].split("M")[1:]]
        joined = 26 + (1 - np.array(heights)) * (SIZE.height - 34)
    else:
        [lines] = (t for t in figure["data"] if t["mode"] == "lines" and "fill" not in t)
        joined = unpacked(lines["y"])[1::3]
    assert len(joined) >= 10 and joined == pytest.approx(middles[1 : len(joined) + 1], abs=0.2)
