import pytest

from dashboard.layout.labels import shortened, text_width, wrapped
from dashboard.model.short_names import short_names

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
    "A long question that starts like no other in this table": None,
}


def test_long_questions_show_the_part_that_differs():
    found = short_names(tuple(QUESTIONS))
    assert {name: found.get(name, name) for name in QUESTIONS} == {
        name: short or name for name, short in QUESTIONS.items()
    }


@pytest.mark.parametrize("room", [150, 200, 300])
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
