import pytest

from dashboard.model.errors import UserError
from dashboard.model.rights import Rights, Sharing, User, group_mark

ANN = User("Ann@Corp.example", "corp.example", frozenset([group_mark("/People team")]))


@pytest.mark.parametrize(
    ("typed", "sees"),
    [
        ("everyone", True),
        ("*", True),
        (" ANN@corp.example ", True),
        ("Ann A <ann@corp.example>", True),
        ("@Corp.example", True),
        ("*@corp.example", True),
        ("Group: people team", True),
        ("owner", False),
        ("ann", False),
        ("corp.example", False),
        ("@sub.corp.example", False),
        ("@example", False),
        ("group:People", False),
    ],
)
def test_who_is_meant(typed, sees):
    assert Rights(user=ANN).sees(Sharing("bob@corp.example").changed(visible_to=[typed])) == sees


def test_domain_that_is_not_proven_counts_for_nothing():
    assert not User("ann@corp.example").is_among(["@corp.example", "@", ""])


@pytest.mark.parametrize(
    "name", ["", "Everyone", "@corp.example", "group:HR", "\u212aim@a.example"]
)
def test_name_cannot_stand_for_other_people(name):
    with pytest.raises(UserError, match="other people"):
        User(name)


@pytest.mark.parametrize(
    "typed", ["", "@", "group:", "a@x.example b@x.example", "a,b", "a;b", "a\0"]
)
def test_entry_that_names_nobody_is_refused(typed):
    with pytest.raises(UserError, match="is no address"):
        Sharing("ann").changed(visible_to=[typed])


def test_dataset_cannot_be_hidden_from_all():
    with pytest.raises(UserError, match="nobody could see it"):
        Sharing().changed(visible_to=["owner"])


def test_audience_in_words():
    sharing = Sharing("ann@corp.example", ("@x.example", "group:HR"))
    assert sharing.audience(ANN) == "only you, everyone at x.example and the group HR"
