"""The steps of worded answer scales, from low to high. Labels come in lower case."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from functools import lru_cache

from dashboard.model.dimensions.degrees import DEGREES, MIDDLE, NEGATION, UNGRADED, Ranks
from dashboard.model.dimensions.two_sided_scales import rated_sides

# Words that share no stem. "=" joins those of one step, and " < " parts the low from the high,
# which a degree such as "very" moves apart.
_LADDERS = (
    "never|almost never|hardly ever|rarely=seldom|occasionally < sometimes|about half the time"
    "|regularly|often|frequently|usually|most of the time|very often|almost always|always"
    "|all the time",
    "nie|niemals|fast nie|selten|gelegentlich < manchmal|regelmässig|oft=häufig|meistens"
    "|fast immer|immer",
    "nie|seltener|jährlich|monatlich|mehrmals im monat|wöchentlich|mehrmals pro woche|täglich",
    "jamais|rarement|occasionnellement < parfois|de temps en temps|souvent|toujours",
    "nunca|casi nunca|rara vez|raramente < a veces|às vezes|a menudo|frecuentemente"
    "|frequentemente|casi siempre|siempre|sempre",
    "mai|raramente < a volte|qualche volta|spesso|sempre",
    "nooit|zelden < soms|regelmatig|vaak|altijd",
    "terrible|awful|poor=bad|below average < fair|average|neutral|ok|okay|satisfactory"
    "|above average|good|great|excellent|outstanding",
    "ungenügend|mangelhaft=schlecht < ausreichend|mittel|mittelmässig|befriedigend|gut"
    "|ausgezeichnet|hervorragend",
    "mauvais|médiocre < passable|moyen|bon=bien|excellent",
    "pésimo|malo < regular|bueno|excelente",
    "slecht|onvoldoende|matig < voldoende|goed|uitstekend",
    "none|lowest|trivial|low|minor < normal|medium|moderate|high=major|highest|severe|urgent"
    "|critical|immediate|emergency|blocker",
    "keine|niedrig=gering < normal|mittel|hoch|dringend|kritisch",
    "faible=basse=bas < normale|moyenne|moyen|haute=élevée=élevé|urgente|critique",
    "baja=bajo=baixa=bassa < normal|normale|media|medio|média|alta=alto|urgente|crítica",
    "laag < normaal|gemiddeld|hoog|urgent|kritiek",
    "none|mild < moderate|severe",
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
_STEPS_PER_DEGREE = 0.2
"""So little that no degree carries a word past the next step."""
_FILLER = re.compile(r"\b(yes|ja|oui|i|ich|would|will|do|de|en|in|d)\b")
_AGAINST = ("dis", "des", "dés", "un", "in", "im", "on", "mé")
_OPPOSITES = {
    "difficult": "easy",
    "oppose": "support",
    "lehne": "stimme",
    "ab": "zu",
    "discordo": "concordo",
}
# These make a scale even without a word of degree, where "Paid" and "Unpaid" make none.
_ATTITUDES = re.compile(
    r"agree|satisf|likely|important|happy|favou?rabl|approve|interested|useful|helpful|confident"
    r"|comfortable|concerned|familiar|easy|zufrieden|stimme|trifft|wichtig|accord|acuerdo|eens"
)


def _ladder(ladder: str) -> Callable[[Collection[str]], Ranks]:
    low_side, has_sides, _ = ladder.partition(" < ")
    low_words = set(re.split("[|=]", low_side))
    steps = enumerate(re.split(r"\|| < ", ladder), 1)
    rank_of_word = {word: float(rank) for rank, step in steps for word in step.split("=")}

    def rank_of(label: str) -> float | None:
        if label in rank_of_word or not has_sides:
            return rank_of_word.get(label)
        strength, word = _graded(label)
        if word not in rank_of_word or strength < 0:
            return None
        shift = (strength - UNGRADED) * _STEPS_PER_DEGREE
        return rank_of_word[word] - shift if word in low_words else rank_of_word[word] + shift

    return lambda labels: {label: rank for label in labels if (rank := rank_of(label)) is not None}


# Each ladder asks about the same labels.
_graded = lru_cache(maxsize=1024)(DEGREES.split)


def _attitudes(labels: Collection[str]) -> Ranks:
    """Rank labels that say one thing more or less strongly, or deny it."""
    ranks = {label: 0.0 for label in labels if MIDDLE.match(label)}
    words = {word for label in labels for word in re.findall(r"\w+", label)}
    parsed = {label: _parsed(label, words) for label in labels if label not in ranks}
    for subject, _ in Counter(subject for subject, _ in parsed.values()).most_common(1):
        subject_ranks = {label: rank for label, (about, rank) in parsed.items() if about == subject}
        graded = ranks or any(abs(rank) != UNGRADED for rank in subject_ranks.values())
        if _ATTITUDES.search(subject) or (graded and len(subject_ranks) + len(ranks) > 2):
            return ranks | subject_ranks
    return {}


def _parsed(label: str, others: Collection[str]) -> tuple[str, float]:
    """Give what a label is about, and how strongly it is for or against that."""
    strength, rest = DEGREES.split(label)
    against = bool(NEGATION.search(rest))
    subject = []
    opposed = False
    for word in re.findall(r"\w+", _FILLER.sub(" ", NEGATION.sub(" ", rest))):
        stems = (word.removeprefix(start) for start in _AGAINST if word.startswith(start))
        plain = next((stem for stem in stems if stem in others or _ATTITUDES.match(stem)), None)
        plain = _OPPOSITES.get(word) or plain
        opposed |= plain is not None
        subject.append(plain or word)
    return " ".join(subject), -strength if against != opposed else strength


SCALES: tuple[Callable[[Collection[str]], Ranks], ...] = (
    *map(_ladder, _LADDERS),
    rated_sides,
    _attitudes,
)
