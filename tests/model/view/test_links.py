import base64
import zlib

import pytest

from dashboard.model.errors import UserError
from dashboard.model.view import Condition, Mean, Rate, View, links

VIEW = View(
    dataset="titanic",
    axes=("Class", "日本語 & <b>"),
    filters=(Condition(dimension="Sex", keys=("Male", None), negated=True),),
)


def packed(text):
    return "1." + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode().rstrip("=")


@pytest.mark.parametrize("form", ["{}", "http://host/?v={}", "https://host/x/?a=1&v={}#top"])
def test_link_brings_back_its_view(form):
    assert links.decode(form.format(links.encode(VIEW))) == VIEW


@pytest.mark.parametrize(
    ("untagged", "metric"),
    [
        ('{"dimension": "A", "keys": ["x"]}', Rate(condition={"dimension": "A", "keys": ["x"]})),
        ('{"dimension": "A"}', Mean(column="A")),
    ],
)
def test_outcome_of_an_older_link_gets_its_kind(untagged, metric):
    view = links.decode(packed(f'{{"dataset": "a", "outcome": {untagged}}}'))
    assert view.outcome == metric == links.decode(links.encode(view)).outcome


def test_every_cut_link_is_called_damaged():
    link = links.encode(VIEW)
    for length in range(len(link)):
        with pytest.raises(UserError, match="damaged"):
            links.decode(link[:length])


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        (packed('{"dataset": 3}'), "damaged"),
        (packed('{"dataset": "a", "path": "/etc"}'), "damaged"),
        (packed('{"dataset": "' + "a" * 2_000_000 + '"}'), "PARSETS_MAX_VIEW_KB"),
        (packed("[" * 21 + "]" * 21), "PARSETS_MAX_VIEW_DEPTH"),
        (packed("[" * 200_000), "PARSETS_MAX_VIEW_DEPTH"),
        ("9.abc", "newer release"),
    ],
    ids=range(6),
)
def test_bad_link_is_refused_with_its_cause(link, cause):
    with pytest.raises(UserError, match=cause):
        links.decode(link)
