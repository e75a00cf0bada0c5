"""SQL text that travels with its bound values."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Sql:
    text: str
    """Holds generated names and codes only. Each `?` stands for one of `values`."""
    values: tuple[object, ...] = ()

    @classmethod
    def of(cls, template: str, *parts: "Sql") -> Self:
        """`template`, with each `{}` replaced by the next part."""
        values = tuple(value for part in parts for value in part.values)
        return cls(template.format(*(part.text for part in parts)), values)

    @classmethod
    def joined(cls, separator: str, parts: Iterable["Sql"]) -> Self:
        listed = list(parts)
        return cls.of(separator.join("{}" for _ in listed), *listed)


def bound(value: object) -> Sql:
    """A value for the engine to bind. A tuple is bound as a list."""
    return Sql("?", (value,))


def literal_number(value: float) -> str:
    """A finite number, written so that both engines take it for a double."""
    return f"({value:.17e})"


def any_of(parts: Iterable[Sql]) -> Sql:
    listed = list(parts)
    return Sql.of("({})", Sql.joined(" OR ", listed)) if listed else Sql("false")


def all_of(parts: Iterable[Sql]) -> Sql:
    listed = list(parts)
    return Sql.of("({})", Sql.joined(" AND ", listed)) if listed else Sql("true")


def among(value: Sql, codes: Iterable[int]) -> Sql:
    listed = ", ".join(f"{code:d}" for code in sorted(set(codes)))
    return Sql.of(f"{{}} IN ({listed})", value) if listed else Sql("false")


def first_match(cases: Iterable[tuple[Sql, int]], otherwise: Sql) -> Sql:
    whens = [Sql.of(f"WHEN {{}} THEN {code:d}", predicate) for predicate, code in cases]
    return Sql.of("CASE {} ELSE {} END", Sql.joined(" ", whens), otherwise) if whens else otherwise
