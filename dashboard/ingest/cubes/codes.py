"""The labels of a cube's codes, and which of them are within which."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from urllib.parse import unquote

from dashboard.ingest.cubes.graph import QB, SDMX, SKOS, Graph, is_literal, text_of
from dashboard.ingest.sheet.words import TOTAL
from dashboard.model.dimensions.periods import Period
from dashboard.model.lazy import cached_property

_XKOS = "http://rdf-vocabulary.ddialliance.org/xkos#"
_UP = (f"{SKOS}broader", f"{_XKOS}isPartOf", f"{_XKOS}specializes")
_DOWN = (f"{SKOS}narrower", f"{_XKOS}hasPart", f"{_XKOS}generalizes")
_SEXES = {"M": "Male", "F": "Female", "T": "Total", "U": "Unknown", "N": "Not applicable"}
_KNOWN = {f"{SDMX}code#sex-{code}": label for code, label in _SEXES.items()}
_INTERVAL = re.compile(
    r".*/gregorian-interval/([0-9]{4})(-[0-9]{2}-[0-9]{2})T[0-9:]*/P([0-9]+)(\w+)"
)


class Codes:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def labels(self, terms: Collection[str]) -> dict[str, str]:
        """Label the terms so that no two are alike, even in another case."""
        label_of = {term: self._label(term) for term in terms}
        for depth in (1, 2, 99):
            counts = Counter(label.casefold() for label in label_of.values())
            for term in (
                t for t in terms if counts[label_of[t].casefold()] > 1 and not is_literal(t)
            ):
                named = self._graph.label(term)
                label_of[term] = (
                    f"{named} ({_tail(term, depth)})" if named else _tail(term, depth + 1)
                )
        return label_of

    def _label(self, term: str) -> str:
        if is_literal(term):
            return text_of(term)
        if label := self._graph.label(term) or _KNOWN.get(term):
            return label
        if not (interval := _INTERVAL.fullmatch(term)):
            return text_of(self._graph.one(term, f"{SKOS}notation")) or _tail(term, 1)
        year, day, count, unit = interval.groups()
        if (day, unit) == ("-01-01", "Y"):
            return year if count == "1" else f"{year}–{int(year) + int(count) - 1}"
        return f"{year}{day} ({count}{unit})"

    @cached_property
    def _broader(self) -> dict[str, list[str]]:
        graph = self._graph
        up = set(_UP)
        down = set(_DOWN)
        for _, _, link in graph.pairs([f"{QB}parentChildProperty"]):
            inverse = graph.one(link, "http://www.w3.org/2002/07/owl#inverseOf")
            if inverse:
                up.add(inverse)
            else:
                down.add(link)
        parents_of: dict[str, list[str]] = {}
        for subject, predicate, value in graph.pairs(up | down):
            child, parent = (subject, value) if predicate in up else (value, subject)
            if child != parent:
                parents_of.setdefault(child, []).append(parent)
        return parents_of

    def parents(
        self, used: Collection[str], is_exceeded: Callable[[str], bool]
    ) -> dict[str, list[str]]:
        """Find the parents of these codes and their ancestors.

        A code that `is_exceeded` is only named Total, and becomes no parent for its name.
        """
        parents_of: dict[str, list[str]] = {}
        waiting = list(used)
        while waiting:
            if (term := waiting.pop()) not in parents_of:
                parents_of[term] = list(dict.fromkeys(self._broader.get(term, ())))
                waiting += parents_of[term]
        # What no code list says: a year holds its quarters, and a total all else.
        periods = {term: period for term in used if (period := _period(term, self._label(term)))}
        if len({period.unit for period in periods.values()}) > 1:
            terms = {period: term for term, period in periods.items()}
            for term, period in periods.items():
                above = (Period.of(period.first_day, unit) for unit in ("month", "quarter", "year"))
                parents_of[term] += [
                    terms[p]
                    for p in above
                    if p in terms and p != period and p.days.holds(period.days)
                ][:1]
        totals = [term for term in used if not parents_of[term] and self._is_total(term)]
        if len(totals) == 1 and not is_exceeded(totals[0]):
            for term, broader in parents_of.items():
                if not broader and term not in totals:
                    broader.append(totals[0])
        return parents_of

    def _is_total(self, term: str) -> bool:
        return bool(TOTAL.fullmatch(self._label(term))) or _tail(term, 1) == "_T"


def ancestors(term: str, parents: dict[str, list[str]]) -> list[str]:
    """List the term, and then all codes above it."""
    lineage = [term]
    for descendant in lineage:
        lineage += [parent for parent in parents.get(descendant, ()) if parent not in lineage]
    return lineage


def _period(term: str, label: str) -> Period | None:
    if "government" in term:
        return None
    period = Period.parse(_tail(term, 1) if "reference.data.gov.uk" in term else label)
    return period if period and period.unit not in ("weekday", "decade") else None


def _tail(address: str, parts: int) -> str:
    return unquote("/".join(re.split("[/#]", address.rstrip("/#"))[-parts:]))
