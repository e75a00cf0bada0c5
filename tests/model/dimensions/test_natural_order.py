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
        "Less than 6 months|6 months - 1 year|1 - 2 years|More than 2 years",
        "Unter 3 Monate|3 bis 12 Monate|1 bis 5 Jahre|Mehr als 5 Jahre",
        "Less than 30 minutes|30-60 minutes|1-2 hours|2+ hours",
        "Under $10k|$10-50k|$500k - $1M|$1-5M|Over $5M",
        "bis 999 €|1.000 - 2.499 €|2.500 - 10.000 €|über 10.000 €",
        "Under 500 m|500 m - 1 km|1-5 km|More than 5 km",
        "17 or younger|17-24|Between 25 and 40|65+",
        "None|1|2|10 or more",
        "Q3 FY24|Q4 FY24|Q1 FY25",
        "FY2023 H2|FY2024 H1|FY2024 H2",
        "4Q23|1Q24|2Q24",
        "FY22/23|FY23/24|FY24/25",
        "P09 2024|P12 2024|P01 2025",
        "2024-W52|2025-W01|2025-W10",
        "11/2024|12/2024|01/2025",
        "Never|Less than once a month|Once a month|2-3 times a month|Once a week|Every day",
        "Never|Yearly|Monthly|Weekly|Daily",
        "Low|Normal|High|Urgent",
        "Trivial|Minor|Major|Critical|Blocker",
        "Very difficult|Difficult|Neither easy nor difficult|Easy|Very easy",
        "Much worse|Somewhat worse|About the same|Somewhat better|Much better",
        "Very unclear|Unclear|Clear|Very clear",
        "Not at all important|Not very important|Somewhat important|Extremely important",
        "Definitely not|Probably not|Might or might not|Probably yes|Definitely yes",
        "Sehr unzufrieden|Eher unzufrieden|Teils/teils|Eher zufrieden|Sehr zufrieden|Weiß nicht",
        "Stimme überhaupt nicht zu|Stimme eher nicht zu|Stimme eher zu|Stimme voll und ganz zu",
        "Trifft gar nicht zu|Trifft nicht zu|Weder noch|Trifft zu|Trifft voll zu",
        "Nie|Selten|Manchmal|Oft|Immer",
        "Pas du tout d'accord|Plutôt pas d'accord|Plutôt d'accord|Tout à fait d'accord",
        "Totalmente en desacuerdo|En desacuerdo|De acuerdo|Muy de acuerdo",
        "Helemaal mee oneens|Mee oneens|Neutraal|Mee eens|Helemaal mee eens",
    ],
)
def test_scale_is_put_in_order(scale):
    labels = scale.split("|")
    assert natural_order(random.Random(1).sample(labels, len(labels))) == labels


@pytest.mark.parametrize(
    "labels", ["Lyon|Graz|Oslo", "Paid|Unpaid", "Yes|No", "No|Yes|No internet service", "A|B|AB"]
)
def test_plain_labels_form_no_scale(labels):
    assert natural_order(labels.split("|")) is None


def test_names_sort_by_their_numbers():
    assert sorted(["week 10", "Week 2", "apple"], key=by_name) == ["apple", "Week 2", "week 10"]
