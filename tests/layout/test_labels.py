"""Labels that have too little room."""

import random
import re

import pytest

from dashboard.layout.labels import shortened, text_width, wrapped
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.short_names import short_answers, short_names

SIBLINGS = [
    ["Electronic check", "Mailed check", "Bank transfer (automatic)", "Credit card (automatic)"],
    ["Bachelor degree", "Graduate degree", "High school degree", "Less than high school degree"],
    ["Very satisfied", "Not very satisfied", "Not at all satisfied", "Somewhat satisfied"],
    ["Please rank… Episode II Attack of the Clones", "Which of… Episode II Attack of the Clones"],
    ["Sales in the north region this year", "Sales in the south region this year"],
    [
        f"I would {how} recommend it to them"
        for how in ("probably", "probably not", "surely", "surely not")
    ],
    [
        f"{how} with the service I received"
        for how in ("Very happy", "Very unhappy", "Fairly happy")
    ],
    ["adoption-of-the-budget-resolution", "adoption-of-the-water-project-resolution"],
]


def words(text):
    return re.findall(r"\w+", text)


@pytest.mark.parametrize("texts", SIBLINGS)
def test_siblings_fit_keep_whole_words_and_never_read_alike(texts):
    for room in range(30, 300, 7):
        shorts = shorten_distinctly(texts, room, 12)
        shown = [short for short in shorts if short]
        assert len(set(shown)) == len(shown), room
        assert room < 110 or len(shown) == len(texts)
        for text, short in zip(texts, shorts, strict=True):
            assert text_width(short, 12) <= room and set(words(short)) <= set(words(text))


def test_the_words_that_differ_are_kept():
    assert shorten_distinctly(SIBLINGS[0], 100, 12)[2:] == ["Bank transfer…", "Credit card…"]
    asked = [f"Q{n} How satisfied are you with the {it}" for n, it in enumerate(["food", "price"])]
    assert [words(short)[-1] for short in shorten_distinctly(asked, 160, 12)] == ["food", "price"]


@pytest.mark.parametrize("room", range(30, 130, 9))
def test_a_denial_is_never_dropped(room):
    text = "Not particularly satisfied"
    for short in (shortened(text, room, 12), *shorten_distinctly([text], room, 12)):
        assert not short or short.startswith("Not")


@pytest.mark.parametrize(
    ("text", "room", "short"),
    [
        ("Under 250", 45, "<250"),
        ("1750 or more", 60, "1750+"),
        ("1500 to 1749", 70, "1500–1749"),
        ("$100,000 to $119,999", 100, "$100,000–…"),
        ("$100,000 to $119,999", 60, ""),
        ("Number of turbines: 82 or more", 90, "…82 or more"),
    ],
)
def test_a_range_never_becomes_another(text, room, short):
    assert shortened(text, room, 12) == short


@pytest.mark.parametrize("room", range(40, 260, 11))
def test_an_answer_keeps_its_denial_and_its_difference_when_it_is_shown_alone(room):
    [denial] = shorten_distinctly(
        ["I would surely not recommend it to them"], room, 12, clear_only=True
    )
    assert not denial or "not" in words(denial)
    [alone] = shorten_distinctly(SIBLINGS[6][:1], room, 12, unseen=SIBLINGS[6][1:])
    assert not alone or {"Very", "happy"} <= set(words(alone))


def test_a_joined_name_is_wrapped_at_its_joint_only_if_it_must_be():
    assert wrapped("InternetService", 80, 12, 3) == ["Internet", "Service"]
    assert wrapped("Total MonthlyCharges", 100, 12, 3) == ["Total", "MonthlyCharges"]


def test_any_labels_fit_any_room():
    draw = random.Random(4)
    parts = [*("", " ", "…", "not ", "Q1. ", " to ", "12", "Under 5", "(a)", "-", "東京", "\n")]
    parts += ["PaymentMethod", "x" * 40, " with the service that I received", "a_b", " - ", "?"]
    for _ in range(600):
        texts = [
            "".join(draw.choices(parts, k=draw.randrange(9))) for _ in range(draw.randrange(6))
        ]
        room = draw.choice([-5, 0, 30, 60, 95, 200])
        for short in (
            *shorten_distinctly(texts, room, 12),
            *(shortened(t, room, 12) for t in texts),
        ):
            assert text_width(short, 12) <= max(0, room), (texts, room)
        for names in (short_names(tuple(texts)), short_answers(tuple(texts))):
            assert len(set(names.values())) == len(names) and all(names.values())


DENYING = [
    "On the whole and all things considered I would probably not recommend it to a friend of mine",
    "On the whole and all things considered I would never recommend it to any colleague of mine",
    "Unquestionablyoverwhelmingly not recommendable",
]


@pytest.mark.parametrize("text", DENYING)
def test_no_way_of_shortening_drops_a_denial_from_the_middle(text):
    for room in range(40, 420, 13):
        shorts = [
            shortened(text, room, 12),
            *shorten_distinctly(
                [text], room, 12, unseen=[other for other in DENYING if other != text]
            ),
            " ".join(lines) if all(lines := wrapped(text, room, 12, 2)) else "",
        ]
        for short in filter(None, shorts):
            assert {"not", "never"} & set(words(short)), (room, short)
    assert shortened(DENYING[0], 150, 12) == "On… not… friend of mine"
