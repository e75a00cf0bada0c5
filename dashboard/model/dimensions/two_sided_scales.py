"""Scales that run from one word to its opposite, as "Far below target" to "Far above target".

Each label is a degree, a direction and a stem that all share. Labels come in lower case.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from dashboard.model.dimensions.degrees import DEGREES, MIDDLE, NEGATION, UNGRADED, Degrees, Ranks

_TOO = r"(?:too|zu|trop|demasiado|troppo|te)"
_JUDGEMENTS = (
    (
        r"below|under|behind|short of|miss(e[sd])?|unter\w*|verfehlt|sous|dessous|inf[ée]rieure?s?"
        r"|debajo|inferiore?|sotto|abaixo|onder|beneden|lower|less|fewer|worse|weniger|schlechter"
        r"|niedriger|moins|pire|menos|peor|pior|meno|peggio(re)?|minder|slechter|lager",
        r"above|over|ahead|beyond|exceed\w*|surpass\w*|über(?!haupt|wieg)\w*|dessus|dépasse"
        r"|sup[ée]rieure?s?|encima|supera|superiore?|sopra|acima|boven|overtreft|higher|more"
        r"|greater|better|mehr|besser|höher|plus|mieux|meilleure?|más|mejor|melhor|più|meglio"
        r"|migliore|meer|beter|hoger",
    ),
    (
        rf"{_TOO} (little|few|wenige?|peu|poc[oa]s?|weinig)|not enough|pas assez",
        rf"{_TOO} (much|many|viele?|veel)",
    ),
    ("not(?=.* enough)", _TOO),
    ("too (easy|simple)", "too (hard|difficult|complex)"),
    (
        r"decreas\w+|declin\w+|worsen\w+|gesunken|verschlechtert",
        r"increas\w+|improv\w+|gestiegen|verbessert",
    ),
    ("difficult|hard|schwierig|schwer|difficile|difícil|moeilijk",
     "easy|einfach|leicht|facile|fácil|makkelijk"),
    ("bad|poor|schlecht|mauvais|malo", "good|gut|bon|bueno"),
    ("low|niedrig|gering|bas|faible|baj[oa]|laag", "high|hoch|haut|élevée?|alt[oa]|hoog"),
    (r"n[eé]gati\w+", r"positi\w+"),
    ("weak|schwach", "strong|stark"),
    ("slow(ly|er)?|langsam|lent[eo]?", "fast(er)?|quick(ly|er)?|schnell|rapide|rápido"),
)  # fmt: skip
"""Patterns for the low side and the high side."""
_MEASURES = (
    (r"small(er)?|klein(er)?|petite?|pequeñ[oa]|piccol[oa]",
     r"larger?|big(ger)?|gross|grösser|grande?|groot"),
    ("short(er)?|kurz|courte?|cort[oa]|kort", "long(er|ue)?|lang|larg[oa]|lung[oa]"),
    ("cold(er)?|cool|kalt|froid|frío", "hot(ter)?|warm(er)?|heiss|chaud|caliente"),
    ("cheap(er)?|billig|günstig|barato", "expensive|teuer|cher|caro"),
    ("tight|narrow|eng", "loose|wide"),
    ("light(er)?|thin(ner)?|quiet(er)?|soft(er)?", "heavy|heavier|thick(er)?|loud(er)?|firm(er)?"),
    ("early|earlier|früh|tôt", "later?|spät|tard"),
)  # fmt: skip
"""These rate only with a degree: "Short term" and "Long term" have an order, but no mean."""
_DISTANCES = Degrees(
    DEGREES.strengths
    | {
        "just|marginally|partially|nearly|almost|some|knapp|leicht|teilweise|légèrement": 1,
        "most": 1.6,
        "ligeramente|leggermente|um pouco|iets|net": 1,
        "well|way|a lot|greatly|significantly|considerably|substantially|consistently|extra": 2.8,
        "weit|deutlich|bien|beaucoup|nettement|largement|mucho|veel|ver|ruim": 2.8,
    }
)
"""Before a direction, these are degrees too."""
_LEVEL = re.compile(
    r"\b(meets?|met|meeting|match\w*|achiev\w+|in line|par|as expected|same|equal(ly)?|similar"
    r"|about|mixed|middle|true to size"
    r"|around|within|on (time|track)|unchanged|stayed|remained|average|medium|moderate|normal"
    r"|entspr\w+|erfüllt|erreicht|gleich|unverändert|wie erwartet|durchschnittlich|conforme"
    r"|répond|pareil|moyen(ne)?|cumple|igual|medi[oa]|uguale|in linea|voldoet|volgens|gelijk)\b"
)
_APPROACHING = re.compile(r"\b(approach\w+|near(ing|s)?|towards?)\b")
_LINKS = re.compile(rf"\b({_TOO}|than|with|does|much|enough|sono|delle|alle)\b")
_EXCESS = re.compile(rf"(?<!not )\b{_TOO} \w|\bnot\b.* enough")
_PLAINER = {"not nearly": "far not", "fails to": "not", "no different": "the same"}
"""Idioms, each with words that say the same by the rules here."""
_IDIOM = re.compile("|".join(_PLAINER))
_STEM_WORD = re.compile(r"\b(\w{4,5})\w*")
"""Articles and prepositions are shorter, and what follows these letters is often an ending."""


@dataclass(frozen=True)
class _Step:
    rank: float
    stem: frozenset[str]


def _compiled(opposites: Iterable[tuple[str, str]]) -> list[re.Pattern[str]]:
    return [re.compile(rf"\b(?:(?P<low>{low})|{high})\b") for low, high in opposites]


_JUDGING = _compiled(_JUDGEMENTS)
_MEASURING = _compiled(_MEASURES)


def rated_sides(labels: Collection[str]) -> Ranks:
    """Rank labels that judge something, with the middle at 0."""
    graded = any(_EXCESS.search(label) or DEGREES.split(label)[0] != UNGRADED for label in labels)
    return _best_ranks(labels, _JUDGING + _MEASURING if graded else _JUDGING)


def measured_sides(labels: Collection[str]) -> Ranks:
    """Rank labels such as Small, Medium and Large."""
    return _best_ranks(labels, _MEASURING)


def mirrored_sides(labels: Collection[str]) -> Ranks:
    """Rank two unknown words that are both graded, as "Very dull" to "Very lively" are.

    Nothing tells which side is the high one, so this gives an order and no rating.
    """
    excesses = [label for label in labels if _EXCESS.search(label)]
    graded_labels = excesses or [label for label in labels if not MIDDLE.match(label)]
    parts = {label: DEGREES.split(label) for label in graded_labels}
    middles = [label for label in labels if label not in parts]
    sides = sorted({word for _, word in parts.values()})
    if len(sides) != 2 or len(middles) > 1 or any(degree < 0 for degree, _ in parts.values()):
        return {}
    graded = {word for degree, word in parts.values() if degree != UNGRADED or _EXCESS.match(word)}
    if len(graded) < 2 or len(labels) < 3:
        return {}
    return dict.fromkeys(middles, 0.0) | {
        label: -degree if word == sides[0] else degree for label, (degree, word) in parts.items()
    }


def _best_ranks(labels: Collection[str], opposites: Iterable[re.Pattern[str]]) -> Ranks:
    # With digits they are bands, as "Under 18" is.
    worded = [label for label in labels if not re.search("[0-9]", label)]
    plain = {label: _IDIOM.sub(lambda idiom: _PLAINER[idiom[0]], label) for label in worded}
    ranks = max((_ranks(plain.values(), directions) for directions in opposites), key=len)
    return {label: ranks[text] for label, text in plain.items() if text in ranks}


def _ranks(labels: Collection[str], directions: re.Pattern[str]) -> Ranks:
    steps = {label: step for label in labels if (step := _directed_step(label, directions))}
    if not steps or _is_one_sided(steps, directions):
        return {}
    [(stem, _)] = Counter(step.stem for step in steps.values()).most_common(1)
    ranks = {label: step.rank for label, step in steps.items() if step.stem <= stem}
    undirected = [label for label in labels if label not in steps]
    is_excess = sum(bool(_EXCESS.search(label)) for label in ranks) > 1
    is_two_sided = min(ranks.values()) < 0 < max(ranks.values())
    for label in undirected:
        if (rank := _level_rank(label, stem)) is not None:
            ranks[label] = rank
        elif is_excess and is_two_sided and len(undirected) == 1:
            # Between too little and too much, any wording means "just right".
            ranks[label] = 0
    is_graded = any(abs(rank) != UNGRADED for rank in ranks.values())
    has_ties = len(set(ranks.values())) < len(ranks)
    return ranks if (is_graded or is_excess) and not has_ties else {}


def _is_one_sided(labels: Collection[str], directions: re.Pattern[str]) -> bool:
    """Whether one word is denied and graded, as from "Not at all slow" to "Very slow"."""
    words = {match[0] for label in labels for match in directions.finditer(label)}
    return len(words) == 1 and any(NEGATION.search(label) for label in labels)


def _directed_step(label: str, directions: re.Pattern[str]) -> _Step | None:
    matches = list(directions.finditer(label))
    if not matches or MIDDLE.match(label):
        return None
    # The last, since in "leicht schwer" and "plus bas" the first is a degree.
    direction = matches[-1]
    strength, rest = _DISTANCES.split(f"{label[: direction.start()]} {label[direction.end() :]}")
    is_low = bool(direction["low"]) != bool(NEGATION.search(rest))
    return _Step(-strength if is_low else strength, _stem(rest))


def _level_rank(label: str, stem: frozenset[str]) -> float | None:
    """Rank a label without a direction: "On target" is the middle, and "Partly met" below it."""
    if MIDDLE.match(label):
        return 0
    strength, rest = _DISTANCES.split(label)
    words = _stem(_APPROACHING.sub(" ", _LEVEL.sub(" ", rest)))
    names_level = bool(_LEVEL.search(rest) or _APPROACHING.search(rest))
    if not (words <= stem if names_level else stem and words == stem):
        return None
    if NEGATION.search(rest):
        # "No target" is off the scale.
        return -strength if names_level else None
    # Falling a little short lies between "slightly below", at −1, and the middle.
    return -0.5 if _APPROACHING.search(rest) else min(0, strength - UNGRADED) * 0.9


def _stem(text: str) -> frozenset[str]:
    return frozenset(_STEM_WORD.findall(_LINKS.sub(" ", NEGATION.sub(" ", text))))
