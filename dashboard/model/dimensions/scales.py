"""The steps of worded answer scales, from low to high. Labels come in lower case."""

import re
from collections import Counter
from collections.abc import Callable, Collection

Ranks = dict[str, float]
"""For those labels that are on a scale."""

_LADDERS = (
    "never|almost never|hardly ever|very rarely|rarely|seldom|occasionally|sometimes"
    "|about half the time|regularly|often|frequently|usually|most of the time|very often"
    "|almost always|always|all the time",
    "nie|niemals|fast nie|sehr selten|selten|gelegentlich|manchmal|regelmässig|oft|häufig|meistens"
    "|sehr oft|sehr häufig|fast immer|immer",
    "nie|seltener|jährlich|monatlich|mehrmals im monat|wöchentlich|mehrmals pro woche|täglich",
    "jamais|rarement|occasionnellement|parfois|de temps en temps|souvent|très souvent|toujours",
    "nunca|casi nunca|rara vez|raramente|a veces|às vezes|a menudo|frecuentemente|frequentemente"
    "|casi siempre|siempre|sempre",
    "mai|raramente|a volte|qualche volta|spesso|sempre",
    "nooit|zelden|soms|regelmatig|vaak|altijd",
    "terrible|awful|very poor|very bad|poor|bad|below average|fair|average|neutral|ok|okay"
    "|satisfactory|above average|good|very good|great|excellent|outstanding",
    "ungenügend|sehr schlecht|mangelhaft|schlecht|ausreichend|mittel|mittelmässig|befriedigend|gut"
    "|sehr gut|ausgezeichnet|hervorragend",
    "très mauvais|mauvais|médiocre|passable|moyen|bon|bien|très bon|très bien|excellent",
    "pésimo|muy malo|malo|regular|bueno|muy bueno|excelente",
    "zeer slecht|slecht|onvoldoende|matig|voldoende|goed|zeer goed|uitstekend",
    "none|lowest|trivial|very low|low|minor|normal|medium|moderate|high|major|very high|highest"
    "|severe|urgent|critical|immediate|emergency|blocker",
    "keine|sehr niedrig|sehr gering|niedrig|gering|normal|mittel|hoch|sehr hoch|dringend|kritisch",
    "très faible|faible|basse|bas|normale|moyenne|moyen|haute|élevée|élevé|urgente|critique",
    "muy baja|baja|bajo|baixa|bassa|normal|normale|media|medio|média|alta|alto|muy alta|urgente"
    "|crítica",
    "laag|normaal|gemiddeld|hoog|urgent|kritiek",
    "none|mild|moderate|severe|very severe",
    "extra small|very small|small|medium|large|very large|extra large",
    "xxs|xs|s|m|l|xl|xxl",
    "none at all|not at all|a little|slightly|somewhat|a moderate amount|moderately|quite a bit"
    "|very|a lot|very much|extremely|a great deal",
    "first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth",
    "none|zero|one|two|three|four|five|six|seven|eight|nine|ten",
    "novice|beginner|basic|intermediate|proficient|advanced|expert",
    "unsatisfactory|needs improvement|below expectations|partially meets expectations"
    "|meets expectations|exceeds expectations|far exceeds expectations|outstanding",
    "detractor|passive|promoter",
    "bronze|silver|gold|platinum|diamond",
    "spring|summer|autumn|fall|winter",
)
_DEGREES = {
    word: strength
    for strength, words in (
        (-4.0, "nada|per niente|per nulla"),
        (-1.0, "not very|not so|not too|not really|less|weniger|wenig|kaum|nicht sehr|peu|poco"),
        (1.0, "slightly|a little|a bit|etwas|un peu|un poco|algo|een beetje"),
        (1.3, "somewhat|tend to|fairly|rather|partly|probably|eher|plutôt|enigszins|parcialmente"),
        (1.6, "moderately|mostly|quite|ziemlich|überwiegend|assez|bastante|abbastanza|redelijk"),
        (3.0, "very|strongly|highly|much|far|sehr|stark|viel|très|muy|molto|muito|zeer|heel|erg"),
        (4.0, "extremely|completely|totally|fully|definitely|at all|äusserst|voll und ganz|voll"),
        (4.0, "völlig|überhaupt|gar|tout à fait|du tout|extrêmement|totalmente|completamente"),
        (4.0, "del tutto|helemaal|volledig"),
    )
    for word in words.split("|")
}
_DEGREE = re.compile(rf"\b({'|'.join(sorted(_DEGREES, key=len, reverse=True))})\b")
_NOT = re.compile(r"\b(not|no|nicht|nein|pas|non|niet|não)\b")
_FILLER = re.compile(r"\b(yes|ja|oui|i|ich|would|will|do|de|en|in|d)\b")
_AGAINST = ("dis", "des", "dés", "un", "in", "im", "on", "mé")
_OPPOSITES = dict(
    pair.split(">")
    for pair in [
        "difficult>easy",
        "hard>easy",
        "bad>good",
        "poor>good",
        "worse>better",
        "negative>positive",
        "oppose>support",
        "slow>fast",
        "weak>strong",
        "low>high",
        "lower>higher",
        "below>above",
        "decreased>increased",
        "schwierig>einfach",
        "schwer>einfach",
        "schlecht>gut",
        "schlechter>besser",
        "lehne>stimme",
        "ab>zu",
        "difficile>facile",
        "difícil>fácil",
        "mauvais>bon",
        "malo>bueno",
        "discordo>concordo",
        "moeilijk>makkelijk",
    ]
)
_MIDDLE = re.compile(
    r"neither\b|neutra|neutre|undecided|indifferent|(about )?the same|no change|might or|maybe"
    r"|average$|moderate$|just right|about right|weder\b|teils\b|teilweise$|unentschieden|mittel"
    r"|(ni|né|nem|noch)\b|niet .* niet|indiferente"
)
# These make a scale even without a word of degree, where "Paid" and "Unpaid" make none.
_ATTITUDES = re.compile(
    r"agree|satisf|likely|important|happy|favou?rabl|approve|interested|useful|helpful|confident"
    r"|comfortable|concerned|familiar|easy|zufrieden|stimme|trifft|wichtig|accord|acuerdo|eens"
)


def _ladder(steps: str) -> Callable[[Collection[str]], Ranks]:
    places = {step: float(i) for i, step in enumerate(steps.split("|"))}
    return lambda labels: {label: places[label] for label in labels if label in places}


def _attitudes(labels: Collection[str]) -> Ranks:
    """Labels that say one thing more or less strongly, or deny it."""
    ranks = {label: 0.0 for label in labels if _MIDDLE.match(label)}
    words = {word for label in labels for word in re.findall(r"\w+", label)}
    parsed = {label: _parsed(label, words) for label in labels if label not in ranks}
    for subject, _ in Counter(subject for subject, _ in parsed.values()).most_common(1):
        own = {label: rank for label, (about, rank) in parsed.items() if about == subject}
        graded = ranks or any(abs(rank) != 2 for rank in own.values())
        if _ATTITUDES.search(subject) or (graded and len(own) + len(ranks) > 2):
            return ranks | own
    return {}


def _parsed(label: str, others: Collection[str]) -> tuple[str, float]:
    """What it is about, and how strongly it is for or against that."""
    degree = _DEGREE.search(label)
    rest = _DEGREE.sub(" ", label)
    against, subject = bool(_NOT.search(rest)), []
    opposed = False
    for word in re.findall(r"\w+", _FILLER.sub(" ", _NOT.sub(" ", rest))):
        stems = (word.removeprefix(start) for start in _AGAINST if word.startswith(start))
        plain = next((stem for stem in stems if stem in others or _ATTITUDES.match(stem)), None)
        plain = _OPPOSITES.get(word) or plain
        opposed |= plain is not None
        subject.append(plain or word.replace("leicht", "einfach"))
    return " ".join(subject), (_DEGREES[degree[1]] if degree else 2) * (
        -1 if against != opposed else 1
    )


SCALES: tuple[Callable[[Collection[str]], Ranks], ...] = (*map(_ladder, _LADDERS), _attitudes)
