"""No label is cut within a word, overlaps another, or is lost below a card's edge."""

from pathlib import Path

import pytest

CHECK = Path(__file__).with_name("legibility.js").read_text()
SCREENS = [
    *(("Explore", "nav"), ("Compare", "nav"), ("What drives an outcome",), ("What changed",)),
    *((tab, "nav") for tab in ("Tables", "Dimensions", "Profiles", "Records")),
]
ASKED = "How satisfied were you, thinking of your latest order, with the"
PARTS = ["speed of the delivery", "politeness of the driver", "condition of the packaging"]
QUESTIONS = [f"Q{n}. {ASKED} {part} that we provided to you?" for n, part in enumerate(PARTS, 1)]
ANSWERS = [f"{how} satisfied with what I received" for how in ("Not very", "Fairly", "Very")]
SURVEY = "\t".join([*QUESTIONS, "PreferredPaymentMethod"]) + "".join(
    f"\n{ANSWERS[n % 3]}\t{ANSWERS[n % 7 % 3]}\t{ANSWERS[n % 6 // 2]}\t"
    + ["Bank transfer (automatic)", "Credit card (automatic)"][n % 5 % 2]
    for n in range(210)
)


def faults(user):
    user.page.evaluate("() => new Promise(requestAnimationFrame)")
    return user.page.evaluate(CHECK)


def tour(user, name):
    user.open().choose("dataset", name)
    found = []
    for screen in SCREENS:
        user.click(*screen)
        found += [(screen[0], fault) for fault in faults(user)]
    return found


@pytest.mark.slow
def test_long_questions_that_start_alike(user, stored, request):
    user.page.set_viewport_size({"width": 1280, "height": 720})
    stored(SURVEY)
    assert tour(user, request.node.name) == []
    user.click("Explore", "nav")
    user.page.locator("#colour").hover()
    assert user.page.locator("#colour").get_attribute("title") in QUESTIONS
    assert "Q2. …politeness of the driver…" in user.texts("aside .name")


@pytest.mark.slow
@pytest.mark.parametrize(
    "file",
    ["tables/telco-churn.csv", "wild/surveymonkey-starwars.csv", "wild/eia860-wind-2020.xlsx"],
)
def test_real_files(user, stored, shared, request, file):
    user.page.set_viewport_size({"width": 1280, "height": 720})
    stored((shared / file).read_bytes())
    assert tour(user, request.node.name) == []


@pytest.mark.slow
def test_a_name_ends_on_a_word_at_any_width_and_the_check_sees_it_if_not(user):
    def with_names(kind):
        user.page.evaluate(
            """([kind, text]) => document.querySelector("main").insertAdjacentHTML("beforeend",
                Array.from({length: 30}, (_, n) => `<div class="${kind}" style="width: ${99 + n}px;
                    overflow: hidden; text-overflow: ellipsis; white-space: nowrap">${text}</div>`
                ).join(""))""",
            [kind, ASKED],
        )
        return {fault.partition(":")[0] for fault in faults(user)}

    user.open("titanic")
    assert with_names("name") == set()
    assert with_names("other") == {"cut", "no hover"}
