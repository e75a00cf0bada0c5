"""Turtle and N-Triples, as what is said about each subject."""

import re
import sys
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from urllib.parse import quote

from dashboard.ingest.cells import quoted
from dashboard.model.errors import UserError

QB = "http://purl.org/linked-data/cube#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
SDMX = "http://purl.org/linked-data/sdmx/2009/"
TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"

_HEAD_BYTES = 65_536
_NODE = r"(?:<[^<>\s]*>|_:\S+)"
_START = re.compile(
    rf"@(prefix|base)\s|(?i:prefix)\s+\S*:\s*<|(?i:base)\s*<|{_NODE}\s+(<\w+:[^<>\s]*>|a)\s"
)
_NAMES = (f"{SKOS}prefLabel", f"{RDFS}label", "http://purl.org/dc/terms/title")
_NAMES_TOO = ("http://schema.org/name", "http://xmlns.com/foaf/0.1/name")


def is_rdf(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES).decode("utf-8-sig", "replace")
    return bool(_START.match(re.sub(r"\A(\s*#.*)*\s*", "", head)))


def is_literal(term: str) -> bool:
    return term.startswith('"')


def text_of(literal: str) -> str:
    return literal[1:].partition('"')[2]


def _foreignness(literal: str) -> tuple[bool, bool]:
    return not literal.startswith('"en'), not literal.startswith('""')


def untranslated(terms: Collection[str]) -> list[str]:
    """A text that is given in several languages is one value."""
    languages = {term.split('"')[1] for term in terms if is_literal(term)}
    return [min(sorted(terms), key=_foreignness)] if len(languages) == len(terms) else list(terms)


class Graph:
    """A term is an address, `_:name`, or a literal as `"language"text`."""

    def __init__(self) -> None:
        # Predicates and objects in turn, which takes a third of the memory of a dictionary.
        self._statements: dict[str, list[str]] = {}

    def load(self, path: Path, name: str = "") -> None:
        try:
            import pyoxigraph as oxi
        except ImportError as error:
            raise UserError(
                "The file is RDF. To read data cubes, install the extra “cube”: "
                "pip install 'parsets-dashboard[cube]'"
            ) from error
        with path.open("rb") as file:
            file.seek(3 if file.read(3) == b"\xef\xbb\xbf" else 0)
            # N-Triples is a part of Turtle.
            how = {
                "base_iri": f"file:///{quote(name)}",
                "rename_blank_nodes": True,
                "lenient": True,
            }
            try:
                for subject, predicate, value, _ in oxi.parse(file, oxi.RdfFormat.TURTLE, **how):  # type: ignore[arg-type]
                    statements = self._statements.setdefault(_term(subject), [])
                    literal = isinstance(value, oxi.Literal)
                    term = f'"{value.language or ""}"{value.value}' if literal else _term(value)
                    statements += sys.intern(predicate.value), sys.intern(term)
            except SyntaxError as error:
                raise UserError(
                    f"{quoted(name) if name else 'The file'} is damaged or cut short, at line "
                    f"{error.lineno or 0:,}: {error.msg.rpartition(': ')[2][:120]}."
                ) from error

    def __contains__(self, subject: str) -> bool:
        return subject in self._statements

    def about(self, subject: str) -> Iterator[tuple[str, str]]:
        statements = self._statements.get(subject, ())
        return zip(statements[::2], statements[1::2], strict=True)

    def all(self, subject: str, predicate: str) -> list[str]:
        return list(dict.fromkeys(o for p, o in self.about(subject) if p == predicate))

    def one(self, subject: str, predicate: str) -> str:
        return next((o for p, o in self.about(subject) if p == predicate), "")

    def pairs(self, predicates: Iterable[str]) -> Iterator[tuple[str, str, str]]:
        wanted = set(predicates)
        for subject, statements in self._statements.items():
            if not wanted.isdisjoint(statements):
                yield from ((subject, p, o) for p, o in self.about(subject) if p in wanted)

    def is_a(self, subject: str, name: str) -> bool:
        """Whether it is the property `name`, or a kind of it."""
        return subject == name or name in self.all(subject, f"{RDFS}subPropertyOf")

    def label(self, subject: str) -> str:
        """Find the subject's name: in English, or else in no language, or else in the first."""
        for predicate in (*_NAMES, *_NAMES_TOO):
            if literals := [
                o for o in self.all(subject, predicate) if is_literal(o) and text_of(o).strip()
            ]:
                return " ".join(text_of(min(literals, key=_foreignness)).split())
        return ""


def _term(node: object) -> str:
    text = str(node)
    return text[1:-1] if text.startswith("<") else text
