import random

import pytest

from dashboard.model.dimensions.natural_order import by_name, natural_order


@pytest.mark.parametrize(
    "scale",
    [
        "Jan|Feb|Sept|Dec",
        "Monday|Wednesday|Sunday",
        "Dec 2023|Jan 2024|Feb 2024",
        "Strongly disagree|Disagree|Neither agree nor disagree|Agree|Strongly agree|Don't know",
        "Very dissatisfied|Somewhat dissatisfied|Neutral|Somewhat satisfied|Very satisfied",
        "Under 18|18-29|30-44|> 60",
        "$0 - $24,999|$25,000 - $49,999|$100,000+",
        "Never|Rarely|Often|Always",
        "First|Second|Third|Crew",
        "Month-to-month|One year|Two year",
        "2 weeks|6 months|1 year|Over 1 year",
    ],
)
def test_scale_is_put_in_order(scale):
    labels = scale.split("|")
    assert natural_order(random.Random(1).sample(labels, len(labels))) == labels


def test_plain_labels_form_no_scale():
    assert natural_order(["Lyon", "Graz", "Oslo"]) is None


def test_names_sort_by_their_numbers():
    assert sorted(["week 10", "Week 2", "apple"], key=by_name) == ["apple", "Week 2", "week 10"]
