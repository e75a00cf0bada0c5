"""A cube's components, and its observations with whatever is attached above them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from dashboard.ingest.cells import quoted
from dashboard.ingest.cubes.codes import Codes
from dashboard.ingest.cubes.graph import QB, SDMX, TYPE, Graph, is_literal, text_of, untranslated
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed

MEASURE_TYPE = f"{QB}measureType"
DATA_SET = f"{QB}dataSet"
_UNITS = tuple(f"{SDMX}attribute#{name}" for name in ("unitMeasure", "unitMult", "currency"))
_CONTENTS = (f"{QB}slice", f"{QB}observation")
_ROLES = ("dimension", "measure", "attribute")
_NUMBER = re.compile(r"[-+]?[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?")
CUT_SHORT = "The cube is incomplete or cut short"


@dataclass(frozen=True)
class Structure:
    dimensions: list[str]
    """The dimensions, without the measure's type and its unit."""
    measures: list[str]
    attributes: list[str]
    units: list[str]
    declared: bool


def _role_by_value(term: str) -> str:
    if not is_literal(term):
        return "dimension"
    return "measure" if _NUMBER.fullmatch(text_of(term)) else "attribute"


class Cubes:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._slices: dict[str, list[str]] = {}
        self._facts: dict[str, list[tuple[str, str]]] = {}
        self._measured: dict[str, set[str]] = {}
        self.observations: dict[str, list[str]] = {}
        """The observations of each dataset."""
        owners = {}
        linked = list(graph.pairs((DATA_SET, *_CONTENTS)))
        for subject, predicate, value in linked:
            if predicate == DATA_SET:
                owners[subject] = value
            elif value not in graph:
                what = predicate.removeprefix(QB)
                raise UserError(f"{CUT_SHORT}: it names the {what} <{value}>, and lacks it.")
            elif predicate == f"{QB}observation":
                self._slices.setdefault(value, []).append(subject)
        sliced = {value: subject for subject, p, value in linked if p == f"{QB}slice"}
        for observation, slices in self._slices.items():
            if slices[0] in sliced:
                owners.setdefault(observation, sliced[slices[0]])
        for observation, dataset in owners.items():
            self.observations.setdefault(dataset, []).append(observation)
        typed = (s for s, _, kind in graph.pairs([TYPE]) if kind == f"{QB}Observation")
        if stray := next((subject for subject in typed if subject not in owners), None):
            raise UserError(f"{CUT_SHORT}: the observation <{stray}> is in no dataset.")
        if not owners and any(graph.pairs([f"{QB}component", f"{QB}structure"])):
            raise UserError(
                "The file describes a data cube, and has none of its observations. "
                "If they are in another file, add both in one zip."
            )
        if not owners:
            raise UserError("The file is RDF, but no data cube: nothing in it has a qb:dataSet.")

    def values(
        self, observation: str, dataset: str, structure: Structure, measure: str = ""
    ) -> dict[str, str]:
        """Get an observation's values, or else its slices', the `measure`'s or the dataset's."""
        terms_of: dict[str, dict[str, None]] = {}
        slices = self._slices.get(observation, ())
        for subjects in ([dataset], [measure], slices, [observation]):
            level_terms: dict[str, dict[str, None]] = {}
            for predicate, value in (pair for s in subjects for pair in self._about(s)):
                level_terms.setdefault(predicate, {})[value] = None
            # Where observations have figures of their own, a slice's is not theirs.
            if subjects != [observation]:
                for figure in self._observed(dataset, structure):
                    level_terms.pop(figure, None)
            terms_of |= level_terms
        return {p: self._one(observation, p, [*terms], structure) for p, terms in terms_of.items()}

    def _about(self, subject: str) -> Iterable[tuple[str, str]]:
        """Give a subject's facts, without the links to what is in it, which can be many."""
        if (facts := self._facts.get(subject)) is None:
            statements = list(self.graph.about(subject))
            facts = [(p, o) for p, o in statements if p not in _CONTENTS and p != TYPE]
            if len(facts) + 3 < len(statements):
                self._facts[subject] = facts
        return facts

    def _observed(self, dataset: str, structure: Structure) -> set[str]:
        if dataset not in self._measured:
            predicates = (p for o in self.observations[dataset] for p, _ in self.graph.about(o))
            self._measured[dataset] = set(structure.measures).intersection(predicates)
        return self._measured[dataset]

    def _one(self, observation: str, predicate: str, terms: list[str], structure: Structure) -> str:
        if len(terms) > 1:
            terms = untranslated(terms)
        if len(terms) == 1:
            return terms[0]
        texts = sorted(Codes(self.graph).labels(terms).values())
        if predicate in (*structure.dimensions, *structure.measures, *structure.units):
            name = Codes(self.graph).labels([predicate])[predicate]
            raise UserError(
                f"The observation <{observation}> has several values for {quoted(name)}: "
                f"{listed([quoted(text) for text in texts])}. Is its address used twice?"
            )
        return '""' + "; ".join(texts)

    def structure(self, datasets: Sequence[str]) -> Structure:
        graph = self.graph
        roles = dict(self._declared(graph.one(datasets[0], f"{QB}structure")))
        declared = "measure" in roles.values()
        if not declared:
            roles = dict(self._guessed(datasets[0]))
        units = [p for p in roles if any(graph.is_a(p, unit) for unit in _UNITS)]
        dimensions, measures, attributes = (
            [
                p
                for p, its_role in roles.items()
                if its_role == role and p not in (*units, MEASURE_TYPE)
            ]
            for role in _ROLES
        )
        if not measures:
            raise UserError(f"{CUT_SHORT}: it has no structure, and no numbers.")
        return Structure(dimensions, measures, attributes, units, declared)

    def _declared(self, definition: str) -> Iterator[tuple[str, str]]:
        graph = self.graph

        def order(component: str) -> float:
            text = text_of(graph.one(component, f"{QB}order"))
            return float(text) if _NUMBER.fullmatch(text) else float("inf")

        for component in sorted(graph.all(definition, f"{QB}component"), key=order):
            for role in _ROLES:
                yield from ((predicate, role) for predicate in graph.all(component, QB + role))
            for predicate in graph.all(component, f"{QB}componentProperty"):
                if typed_role := self._typed(predicate):
                    yield predicate, typed_role

    def _typed(self, component: str) -> str | None:
        types = self.graph.all(component, TYPE)
        by_type = (r for r in _ROLES if f"{QB}{r.title()}Property" in types)
        return next(by_type, None) or next(
            (r for r in _ROLES if component.startswith(f"{SDMX}{r}#")), None
        )

    def _guessed(self, dataset: str) -> Iterator[tuple[str, str]]:
        seen: dict[str, set[str]] = {}
        for observation in self.observations[dataset]:
            for subject in (observation, *self._slices.get(observation, ())):
                for predicate, value in self.graph.about(subject):
                    if predicate != TYPE and not predicate.startswith(QB):
                        seen.setdefault(predicate, set()).add(_role_by_value(value))
        for predicate, kinds in seen.items():
            timed = re.search("(year|period|date|time)$", predicate, re.IGNORECASE)
            plain = "dimension" if timed else min(kinds, key=_ROLES.index)
            yield predicate, self._typed(predicate) or plain
