"""What a column's name says about whether it tells whose row it is, and what to call those."""

import re
from enum import IntEnum

from dashboard.model.errors import UserError
from dashboard.model.kinship import is_identifier
from dashboard.model.phrases import spaced
from dashboard.model.schema import Column, Schema
from dashboard.model.view import NO_CLUSTER

_PARTIES = (
    "customer|client|buyer|shopper|guest|user|visitor|subscriber|member|account|household|family|"
    "company|firm|employee|worker|patient|student|pupil|respondent|participant|subject|person|"
    "donor|player|borrower|policyholder|tenant|applicant|passenger|contact|lead"
)
_RECORDS = (
    "order|invoice|basket|receipt|transaction|booking|reservation|session|visit|ticket|case|claim|"
    "policy|contract|subscription|loan|shipment|trip|device"
)
_PLACES_AND_THINGS = (
    "product|item|article|sku|stock|material|part|store|shop|branch|site|plant|warehouse|school|"
    "class|hospital|clinic|team|department|district|region|county|city|country|state|village|zip|"
    "postcode|postal|location|category|type|status|reason|channel|campaign|date|day|week|month|"
    "year|time|period|wave|question|step|line"
)
_OTHER_WORDS_FOR = {
    "customer": "cust|kunden?|cliente|klant|klanten|kund|顧客",
    "account": "acct|acc",
    "employee": "emp|staff|mitarbeiter|personal",
    "user": "uid|usr|benutzer|usuario|utilisateur",
    "subject": "subj",
    "household": "hh|haushalt",
    "order": "auftrags?|bestell|bestellung|commande|pedido",
    "invoice": "rechnungs?|facture|factura",
}
_NUMBERED = "id|uuid|guid|key|no|nr|num|number|nummer|numero|code|ref|reference|hash|#|番号"
_NAMED = "name|email|e mail"
_NOUNS = "|".join([_PARTIES, _RECORDS, _PLACES_AND_THINGS, *_OTHER_WORDS_FOR.values()])
_ENTITY = re.compile(
    rf"({_NOUNS})"
    rf"|(?:\w+ ){{0,2}}?({_NOUNS}) ?(?:unique )?(?:{_NUMBERED}|{_NAMED})"
    rf"|(?:{_NUMBERED}) ?({_NOUNS})"
)
_PLURALS = {"person": "people", "class": "classes", "branch": "branches"}


class Likeness(IntEnum):
    """How much a column looks like the one that says whose row it is, the likeliest first."""

    PARTY = 0
    RECORD = 1
    IDENTIFIER = 2
    UNNAMED = 3


def likeness(column: Column) -> Likeness | None:
    """Judge a column by its name. None is one that names a place or a thing, or no entity."""
    noun = _noun(column.name)
    if noun and re.fullmatch(_PARTIES, noun):
        return Likeness.PARTY
    if noun and re.fullmatch(_RECORDS, noun):
        # A bare "Order" or "Visit" of small numbers is a rank.
        is_rank = column.kind == "number" and not is_numbered(column.name)
        return None if is_rank and not is_identifier(column) else Likeness.RECORD
    if re.search(rf"\b({_PLACES_AND_THINGS})({_NUMBERED})?\b", _words(column.name)):
        return None
    return Likeness.IDENTIFIER if is_identifier(column) else Likeness.UNNAMED


def is_numbered(name: str) -> bool:
    """Whether a name says that its values are identifiers, as Customer ID does."""
    return bool(re.search(rf"({_NUMBERED})$|^({_NUMBERED}) ", _words(name)))


def plural_noun(name: str) -> str:
    """Say what a column's different values are: "customers", or "values of “dnum”"."""
    noun = _noun(name)
    if noun is None or noun in ("postal", "stock", "status"):
        return f"values of “{name}”"
    return _PLURALS.get(noun) or re.sub("(?<=[^aeiou])y$", "ie", noun) + "s"


def names_an_entity(name: str) -> bool:
    """Whether a column's values have a noun of their own, as "customers" is of Customer ID."""
    return not plural_noun(name).startswith("values of")


def singular_noun(name: str) -> str:
    return _noun(name) or f"“{name}”"


def typed_cluster(schema: Schema, name: str) -> str:
    """Check a cluster that someone has named. "none" turns it off, unless a column is called so."""
    if name not in schema.by_name and name.casefold() in ("none", NO_CLUSTER):
        return NO_CLUSTER
    return cluster_column(schema, name).name


def cluster_column(schema: Schema, name: str) -> Column:
    column = schema.column(name)
    if column.kind == "multi" or column.derived:
        raise UserError(f"“{name}” can't say whose row it is. Choose a column of the data itself.")
    if column.missing == schema.rows:
        raise UserError(f"“{name}” is missing in every row, so it can't say whose row it is.")
    return column


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|#", spaced(name).casefold()))


def _noun(name: str) -> str | None:
    """The entity in a name such as "Customer", "Billing customer no." or "id_client"."""
    match = _ENTITY.fullmatch(_words(name))
    if match is None:
        return None
    word = next(filter(None, match.groups()))
    usual = (noun for noun, others in _OTHER_WORDS_FOR.items() if re.fullmatch(others, word))
    return next(usual, word)
