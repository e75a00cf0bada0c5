"""The words that grade or deny an answer, such as "very" and "not". Labels come in lower case."""

import re
from collections.abc import Mapping

Ranks = dict[str, float]
"""The rank of each label that is on a scale, from low to high."""

UNGRADED = 2.0
"""The strength of a word that stands alone: more than "somewhat" gives it, and less than "very"."""
NEGATION = re.compile(r"\b(not|no|nicht|nein|pas|non|niet|não)\b")
MIDDLE = re.compile(
    r"neither\b|neutra|neutre|undecided|indifferent|(about )?the same|no change|might or|maybe"
    r"|average$|moderate$|just right|about right|weder\b|teils\b|teilweise$|unentschieden|mittel"
    r"|(ni|né|nem|noch)\b|niet .* niet|indiferente"
)


class Degrees:
    """A vocabulary of degree words. Each key of `strengths` lists several, between bars."""

    def __init__(self, strengths: Mapping[str, float]) -> None:
        self.strengths = {
            word: strength for words, strength in strengths.items() for word in words.split("|")
        }
        longest_first = sorted(self.strengths, key=len, reverse=True)
        self._pattern = re.compile(rf"\b({'|'.join(longest_first)})\b")

    def split(self, label: str) -> tuple[float, str]:
        """Give the strength of the label's first degree word, and the label without any."""
        degree = self._pattern.search(label)
        rest = " ".join(self._pattern.sub(" ", label).split())
        return self.strengths[degree[1]] if degree else UNGRADED, rest


DEGREES = Degrees(
    {
        "nada|per niente|per nulla": -4,
        "not very|not so|not too|not really|less|weniger|wenig|kaum|nicht sehr|peu|poco": -1,
        "slightly|a little|a bit|etwas|un peu|un poco|algo|een beetje": 1,
        "somewhat|tend to|fairly|rather|partly|probably|eher|plutôt|enigszins|parcialmente": 1.3,
        "moderately|mostly|quite|ziemlich|überwiegend|assez|bastante|abbastanza|redelijk": 1.6,
        "very|strongly|highly|much|far|sehr|stark|viel|très|muy|molto|muito|zeer|heel|erg": 3,
        "extremely|completely|totally|fully|definitely|at all|äusserst|voll und ganz|voll": 4,
        "völlig|überhaupt|gar|tout à fait|du tout|extrêmement|totalmente|completamente": 4,
        "del tutto|helemaal|volledig": 4,
    }
)
