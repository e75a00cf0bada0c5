"""The steps and scores of scales, from their words, their symbols or their codes."""

import pytest

from dashboard.model.dimensions.rating_scales import of_codes, of_labels


@pytest.mark.parametrize(
    ("labels", "scores"),
    [
        ("Far below plan|Below plan|Meets plan|Above plan|Far above plan", [1, 2, 3, 4, 5]),
        ("Below plan|Meets plan|Above plan|Far above plan", [2, 3, 4, 5]),
        ("Much too short|Too short|Just right|Too long|Much too long", [1, 2, 3, 4, 5]),
        ("★★|★★★|★★★★★", [2, 3, 5]),
        ("2 stars|3 stars|5 stars", [2, 3, 5]),
        ("--|-|0|+|++", [-2, -1, 0, 1, 2]),
    ],
)
def test_labels_are_scored_by_their_place(labels, scores):
    scale = of_labels(frozenset(labels.split("|")))
    score_of = dict(zip(scale.steps, scale.scores, strict=True))
    assert [score_of[label] for label in labels.split("|")] == scores


def test_hollow_stars_show_the_top_of_the_scale():
    assert of_labels(frozenset({"★☆☆☆☆", "★★☆☆☆", "★★★☆☆"})).scores == (1, 2, 3, 4, 5)


@pytest.mark.parametrize(
    "labels",
    ["Short term|Medium term|Long term", "9 AM|1 PM|5 PM", "Very red|Red|Blue|Very blue"],
)
def test_an_order_alone_is_no_rating(labels):
    assert of_labels(frozenset(labels.split("|"))) is None


@pytest.mark.parametrize(
    ("labels", "scores"),
    [
        ("1 Cold|2 2|4 4|7 Friendly|9 Refused", range(1, 8)),
        ("0 Left|3 3|5 Centre|10 Right|98 Don't know", range(11)),
        ("-2 Dated|1 1|2 Modern", range(-2, 3)),
        ("1 Very easy|2 2|3 3|5 Very difficult", range(5, 0, -1)),
        ("1 Very poor|2 Poor|3 Not sure|4 Good|5 Very good", range(1, 6)),
        ("1 Very poor|2 Poor|3 Refused|4 Good|5 Very good", (1, 2, 4, 5)),
        ("1 Very poor|2 Poor|3 Good|4 Very good|5 No opinion", range(1, 5)),
        ("1 Nudny|2 2|3 3|4 4|5 Ciekawy|9 Nie wiem", range(1, 6)),
        ("1 Cold|2 2|3 3|4 Neutral|7 Friendly", range(1, 8)),
        ("1 Agree|2 No opinion|3 Disagree", (3, 2, 1)),
        ("1 Agree|2 Disagree|3 Neither", None),
        ("1 Low|2 High|3 Medium", None),
        ("1 Approved|2 Pending|3 Disapproved", None),
        ("1 North|2 East|3 South|4 West", None),
        ("1 North|2 East|3 3|4 West", None),
        ("1 Yes|5 No|8 Don't know", None),
        ("1 Yes|3 Maybe|5 No", None),
        ("0 None|1 1|2 2|3 3|4 Four or more", None),
    ],
)
def test_codes_say_where_a_label_stands(labels, scores):
    pairs = (pair.split(" ", 1) for pair in labels.split("|"))
    scale = of_codes(tuple((int(code), label) for code, label in pairs))
    assert (scale and scale.scores) == (scores and tuple(scores))
