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
        "Well below target|Slightly below target|On target|Above target|Well above target",
        "FAR BELOW STANDARD|BELOW STANDARD|APPROACHING STANDARD|MEETS STANDARD|EXCEEDS STANDARD",
        "Does not meet goals|Partially meets goals|Meets goals|Exceeds goals|Greatly exceeds goals",
        "Below|Meets|Exceeds",
        "Did not meet expectations|Met expectations|Exceeded expectations|Not applicable",
        "Needs improvement|Meets expectations|Exceeds expectations|Outstanding",
        "Far below average|Below average|Average|Above average|Far above average",
        "Under budget|On budget|Over budget",
        "Behind schedule|On schedule|Ahead of schedule",
        "Much worse than expected|Worse than expected|As expected|Better than expected",
        "Much less often|Less often|About the same|More often|Much more often",
        "Decreased a lot|Decreased a little|Stayed the same|Increased a little|Increased a lot",
        "Much too small|A bit too small|True to size|A bit too large|Much too large",
        "Far too little|Too little|About right|Too much|Far too much",
        "Much too cheap|Too cheap|Fair|Too expensive|Much too expensive",
        "Not enough|Just right|Too many",
        "Viel zu kurz|Zu kurz|Genau richtig|Zu lang|Viel zu lang",
        "Weit unter Plan|Unter Plan|Im Plan|Über Plan|Weit über Plan",
        "Unter den Erwartungen|Entspricht den Erwartungen|Übertrifft die Erwartungen",
        "Très inférieur aux attentes|Inférieur aux attentes|Conforme aux attentes"
        "|Supérieur aux attentes",
        "Muy por debajo de la media|Por debajo de la media|En la media|Por encima de la media",
        "Beaucoup trop petit|Trop petit|Parfait|Trop grand|Beaucoup trop grand",
        "Much too bland|Too bland|Just right|Too spicy|Much too spicy",
        "Very dull|Somewhat dull|Neutral|Somewhat lively|Very lively",
        "Extremely poor|Very poor|Poor|Fair|Fairly good|Good|Very good|Excellent",
        "Sehr schlecht|Schlecht|Mittel|Gut|Sehr gut",
        "Very low risk|Low risk|Medium risk|High risk|Very high risk",
        "Extra small|Small|Medium|Large|Extra large",
        "Early|On time|Late",
        "★|★★|★★★|★★★★|Not rated",
        "☆☆☆☆☆|★☆☆☆☆|★★★☆☆|★★★★★",
        "⭐️|⭐️⭐️|⭐️⭐️½|⭐️⭐️⭐️",
        "$|$$|$$$|$$$$",
        "*|**|***",
        "--|-|o|+|++",
        "−−|−|+/-|+|++|+++",
        "12 AM|1 AM|9 AM|11 AM|12 PM|1 PM|11 PM",
        "8:45am|9:30am|Noon|12:30 p.m.|9:30pm",
        "8h|9h30|9h45|14h",
        "9:05|9:30|10:00|14:15",
        "Before 9 am|9–11 am|11–1 pm|1–3 pm|After 3 pm",
        "6am-12pm|12pm-6pm|6pm-12am",
        "Morning (6am-12pm)|Afternoon (12pm-5pm)|Evening (5pm-10pm)",
        "30 min|1h|12h|48h",
    ],
)
def test_scale_is_put_in_order(scale):
    labels = scale.split("|")
    assert natural_order(random.Random(1).sample(labels, len(labels))) == labels


@pytest.mark.parametrize(
    "labels",
    [
        *("Lyon|Graz|Oslo", "Paid|Unpaid", "Yes|No", "No|Yes|No internet service", "A|B|AB"),
        "High Street|Low Road|Mill Lane",
        "Small business|Large print|Family business",
        "Long Beach|Short Hills|Palm Beach",
        "Under review|Over the counter|Approved",
        "Over Wallop|Nether Wallop|Middle Wallop",
        "Hot drinks|Cold drinks|Snacks",
        "Far East|Middle East|Europe",
        "$|€|£",
        "-|--|?",
        "C|C++|C#",
        "AM|PM|Night",
    ],
)
def test_plain_labels_form_no_scale(labels):
    assert natural_order(labels.split("|")) is None


def test_names_sort_by_their_numbers():
    assert sorted(["week 10", "Week 2", "apple"], key=by_name) == ["apple", "Week 2", "week 10"]
