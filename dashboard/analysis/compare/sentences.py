"""Says a segment's share as a person would: "43% of month-to-month customers churned"."""

import re
from dataclasses import dataclass

from dashboard.analysis.compare.segments import Side
from dashboard.analysis.outcome import YES
from dashboard.model.dimensions import rating_scales
from dashboard.model.dimensions.ratings import is_statement
from dashboard.model.phrases import labelled_keys, listed, rule_phrase, spaced
from dashboard.model.schema import Column
from dashboard.model.segments import speaking_labels
from dashboard.query.query import Query

_WHO = re.compile(
    r"(customer|client|respondent|employee|patient|student|passenger|applicant|member|user|"
    r"subscriber|visitor|household|order|ticket|account|lead|loan)s?( ?(id|no|number|name|key))?"
)
_IMPLIED = {"churn": "customers", "churned": "customers", "attrition": "employees"}
_VERBS = {
    **{"churn": "churned", "attrition": "left", "response": "responded", "default": "defaulted"},
    **{"conversion": "converted", "renewal": "renewed", "cancellation": "cancelled"},
    **{"survival": "survived", "purchase": "bought", "complaint": "complained"},
}
_DID = re.compile(
    r"left|bought|won|paid|quit|(churn|surviv|respond|convert|renew|default|click|purchas|stay|"
    r"exit|return|complain|vot|attend|pass|fail|subscrib|unsubscrib|graduat|resign|di)ed|cancell?ed"
)
_WERE = re.compile(
    r"(admitt|reject|approv|accept|declin|hir|promot|delay|retain|readmitt|refund|resolv)ed|denied"
)
_ARE = re.compile(
    r"(fe)?male|married|single|divorced|widowed|retired|(un|self-)?employed|(in)?active|late|"
    r"edible|poisonous|(very |somewhat )?(dis|un)?satisfied"
)
_PEOPLE = {"male": "men", "female": "women", "adult": "adults", "child": "children"}
_ADJECTIVE = re.compile(
    r"[A-Z][a-z]+([ -][a-z]+)+|New|Old|Monthly|Yearly|Annual|Online|Male|Female"
)
_MAX_LOOKED_AT = 50
_MAX_NAME_LENGTH = 40
_MIN_WORDS_OF_STATEMENT = 3
_NO = re.compile(r"no?|false|f|0|nein|non", re.IGNORECASE)


@dataclass(frozen=True)
class VerbPhrase:
    verb: str
    """What follows "43% of them"."""
    question: str = ""
    """The dimension, if it is one. It follows the verb."""

    def sentence(self, share: str, subjects: "Subjects", other: str) -> str:
        """The group comes first, and then its answer."""
        who, against = subjects.who, f"against {other} of {subjects.others}"
        if subjects.amount:
            verb = f"{self.verb} “{self.question}”" if self.question else self.verb
            return (
                f"{share} of the {subjects.amount} of {who} comes from those that {verb}, "
                f"against {other} for {subjects.others}"
            )
        if not self.question:
            return f"{share} of {who} {self.verb}, {against}"
        if subjects.answered:
            # Two questions, each beside its own answer.
            return f"Of {who}, {share} {self.verb} “{self.question}”, {against}"
        return f"{share} of {who} {self.verb} “{self.question}”, {against}"


@dataclass(frozen=True)
class Subjects:
    who: str
    others: str
    answered: bool
    """`who` is said by the answer to a question."""
    amount: str = ""
    """The column whose sum the shares are of, if they are not of the subjects themselves."""


def subjects(side: Side, others: Side | str) -> Subjects:
    """A segment, and the segment or the name of those that it is compared with."""
    who, answer = _subject(side), _answer(side)
    amount = next(iter(side.query.view.size_metric.columns), "")
    if isinstance(others, str):
        return Subjects(who, others, bool(answer), amount)
    if answer and _answer(others) and _question(side) == _question(others):
        return Subjects(who, f"those who answered {_answer(others)}", True, amount)
    return Subjects(who, _subject(others), bool(answer), amount)


def _subject(side: Side) -> str:
    query, rule = side.query, side.rule
    if rule is None or _is_named(side):
        return side.name
    noun, labels = _noun(query), _distinctive_labels(side)
    if answer := _answer(side):
        return f"{noun or 'those'} who answered {answer} to “{query.schema.title(_question(side))}”"
    if not labels:
        return f"{noun or 'those'} where {rule_phrase(rule, query.view, query.schema, 3, True)}"
    if not noun:
        return listed([_PEOPLE.get(text.lower(), text) for text in labels], "or", 3)
    if any(
        len(text.split()) > 2 or text.endswith("s") or text.startswith("No ") for text in labels
    ):
        return f"“{listed(labels, 'or', 3)}” {noun}"
    return (
        f"{listed([t.lower() if _ADJECTIVE.fullmatch(t) else t for t in labels], 'or', 3)} {noun}"
    )


def _distinctive_labels(side: Side) -> list[str]:
    """Give the labels that say who is meant: short ones, which no other column has."""
    labels = speaking_labels(side.rule or (), side.query.view, side.query.schema)
    columns = (c for c in side.query.schema.columns if c.name != _question(side) and not c.derived)
    shared = any(not {*labels}.isdisjoint(c.labels[:_MAX_LOOKED_AT]) for c in columns)
    wordy = "?" in _question(side) and any(len(label.split()) > 3 for label in labels)
    rated = bool(labels) and _is_rated_statement(side.query.schema.column(_question(side)))
    return [] if shared or wordy or rated else labels


def _is_named(side: Side) -> bool:
    return any(segment.name == side.name for segment in side.query.view.segments or ())


def _question(side: Side) -> str:
    return side.rule[0].dimension if side.rule else ""


def _answer(side: Side) -> str:
    """In quotes, if the segment is best told by the one answer that it gave to a question."""
    rule, query = side.rule or (), side.query
    if len(rule) != 1 or rule[0].negated or None in rule[0].keys:
        return ""
    column = query.schema.column(rule[0].dimension)
    asks = "?" in column.name or _is_rated_statement(column)
    if not asks or _is_named(side) or _distinctive_labels(side):
        return ""
    labelled = labelled_keys(rule[0].dimension, rule[0].keys, query.view, query.schema)
    answers = listed([text for text, _ in labelled], "or")
    return f"“{answers}”" if len(labelled) == 1 or _is_rated_statement(column) else ""


def verb_phrase(query: Query, name: str, label: str, missing: bool = False) -> VerbPhrase:
    """What those in the category `label` did, or are, or have."""
    column, words, lower_label = query.schema.column(name), _words(name), label.lower()
    if missing:
        if is_question(column):
            return VerbPhrase("didn't answer", name)
        return VerbPhrase(f"have no value for {name}")
    yes_or_no = len(column.labels or column.values) <= 3
    yes, no = (yes_or_no and bool(form.fullmatch(label)) for form in (YES, _NO))
    # A survey's checkbox holds the end of its own name, or nothing.
    if (yes and column.derived) or (len(label) > 3 and name.endswith(f" - {label}")):
        return VerbPhrase("ticked", name)
    if no and name in query.schema.options:
        return VerbPhrase("didn't tick", name)
    if is_question(column):
        return VerbPhrase(f"answered “{label}” to", name)
    if verb := _verb(words if yes else lower_label):
        return VerbPhrase(verb)
    if (yes or no) and (match := re.fullmatch(r"(is|has) (.+)", words)):
        negation = {"is": "not ", "has": "no "}[match[1]] if no else ""
        return VerbPhrase(f"{'are' if match[1] == 'is' else 'have'} {negation}{match[2]}")
    if column.kind in ("number", "date"):
        link = "in" if column.kind == "date" else "of"
        return VerbPhrase(
            f"have {name} {lower_label if label.startswith('U') else f'{link} {label}'}"
        )
    return VerbPhrase(f"have “{label}” for {name}")


def is_question(column: Column) -> bool:
    """Whether a column's name is a question, or a statement that was rated."""
    long = len(column.name) > _MAX_NAME_LENGTH
    return "?" in column.name or long or bool(column.topic) or _is_rated_statement(column)


def _is_rated_statement(column: Column) -> bool:
    if column.kind == "number":
        return bool(column.values) and is_statement(column.name)
    is_scale = rating_scales.of_labels(rating_scales.answers(column.labels[:_MAX_LOOKED_AT]))
    return len(column.name.split()) >= _MIN_WORDS_OF_STATEMENT and is_scale is not None


def _verb(words: str) -> str | None:
    if words in _VERBS or _DID.fullmatch(words):
        return _VERBS.get(words, words)
    if _WERE.fullmatch(words):
        return f"were {words}"
    return f"are {words}" if _ARE.fullmatch(words) else None


def _noun(query: Query) -> str | None:
    """What a row is, if a column's name gives that away. With clusters, it is no customer."""
    columns = query.schema.columns
    if query.clusters or query.own_clusters:
        unique = (c.name for c in columns if c.kind == "category" and c.identifier)
        return next((f"{m[1]}s" for name in unique if (m := _WHO.fullmatch(_words(name)))), "rows")
    named = (_WHO.fullmatch(_words(c.name)) for c in columns if not c.informative)
    implied = (_IMPLIED.get(_words(column.name)) for column in columns)
    return next((f"{match[1]}s" for match in named if match), None) or next(
        filter(None, implied), None
    )


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", spaced(name).lower()))
