import pytest

from dashboard.layout.labels import shortened, text_width, wrapped
from dashboard.model.short_names import short_answers, short_names, with_a_blank
from tests.support.variants import slow

AGREE = "How much do you agree with each of these statements about "
QUESTIONS = {
    "Age": "Age",
    "Which of these shops have you visited this year? - North Mall": "Which of… North Mall",
    "Which of these shops have you visited this year? - Harbour": "Which of… Harbour",
    "Please rank these shops, the best one first - North Mall": "Please rank… North Mall",
    "Please rank these shops, the best one first - Harbour": "Please rank… Harbour",
    AGREE + "our staff at the front desk? - Quick": "How much… our staff… Quick",
    AGREE + "our staff at the front desk? - Kind": "How much… our staff… Kind",
    AGREE + "the prices?": "How much… the prices?",
    "Number of calls to the help desk in the week 1": "Number of… week 1",
    "Number of calls to the help desk in the week 2": "Number of… week 2",
    "Q3. Thinking of last year, how good was the delivery that we gave you?": "Q3. …delivery…",
    "Q10. Thinking of last year, how good was the help desk that we gave you?": "Q10. …help desk…",
    "If you were asked, would you tell a friend who wanted the same thing?": "If you… friend…",
    "If you were asked, would you tell a cousin who wanted the same thing?": "If you… cousin…",
    "A long question that starts like no other in this table": None,
}


def test_long_questions_show_the_part_that_differs():
    found = short_names(tuple(QUESTIONS))
    assert {name: found.get(name, name) for name in QUESTIONS} == {
        name: short or name for name, short in QUESTIONS.items()
    }


def test_long_answers_lose_what_they_share_but_no_denial():
    scale = [
        f"I would {how} recommend it to a friend" for how in ("surely", "surely not", "rarely")
    ]
    assert [*map(short_answers(tuple(scale)).get, scale)] == [
        "…surely…",
        "…surely not…",
        "…rarely…",
    ]
    denials = [f"I do not {how} with any of these statements" for how in ("agree", "disagree")]
    assert short_answers(tuple(denials))[denials[0]] == "I do not agree…"


def test_a_grids_questions_share_one_wording_with_a_blank():
    assert with_a_blank([name for name in QUESTIONS if name.startswith("Q")]) == (
        "Thinking of last year, how good was the … that we gave you?",
        ["Q3. delivery", "Q10. help desk"],
    )


@pytest.mark.parametrize("room", [150, slow(200), slow(300)])
def test_a_real_surveys_labels_stay_apart_when_they_are_cut(load, shared, room):
    schema = load(shared / "wild/surveymonkey-starwars.csv").schema
    own = (column.name for column in schema.columns if not column.derived)
    labels = [shortened(schema.title(name), room, 11) for name in own]
    assert len(set(labels)) == len(labels) == 38


@pytest.mark.parametrize("room", range(90, 260, 17))
def test_labels_are_cut_and_wrapped_between_words(room):
    text = "Household income before tax, including any pensions received"
    for line in (shortened(text, room, 12), *wrapped(text, room, 12, 3)):
        assert set(line.replace("…", " ").split()) <= set(text.split())
        assert text_width(line, 12) <= room
