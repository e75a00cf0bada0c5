"""Cuts cells into the answers that they hold, and judges whether a column's cells are such."""

import ast
import csv
import json
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from dashboard.ingest.cells import clean

Answers = dict[str, list[str]]
"""The parts of each value."""

LIST = "[]"
"""In place of a separator, for lists as JSON, Python, R and PostgreSQL write them."""
SURE = (";#", ";", "|", "\n", "、", "；", "，", ",")
WEAK = (" / ", " + ", " - ", " & ", "/", " ")
"""These stand in ordinary labels too, so they need strong evidence."""

_LIST = re.compile(r"\[(.*)\]|\{([^:]*)\}|c\((.*)\)", re.DOTALL)
_MAX_CHARACTERS = 5000
_MAX_LIST_CHARACTERS = 100_000
_MAX_RECURRING = 60
_MIN_ALWAYS_PAIRED = 4
"""Two pieces that only ever stand together, in so many values, are one option."""
_MIN_WEAKLY_JOINED = 0.9
"""The share of the values with a weak separator whose parts must also stand alone."""
_MIN_COVERED = 0.5
"""The share of the rows that must have a recurring part."""
_MIN_RECURRING_USES = 0.75


def separators(values: Collection[str], marks: Collection[str]) -> Iterator[str]:
    """Yield the `marks` that occur, the likeliest first."""
    if sum(bool(_LIST.fullmatch(value)) for value in values) > len(values) / 2:
        yield LIST
    yield from (mark for mark in marks if any(mark in value for value in values))


def split(values: Collection[str], mark: str) -> Answers:
    answers = {value: _parts(value, mark) for value in values}
    return _with_commas_kept(answers) if mark == "," else answers


def _parts(value: str, mark: str) -> list[str]:
    if mark == LIST:
        pieces = _listed(value)
    elif mark not in value or len(value) > _MAX_CHARACTERS:
        pieces = [value]
    else:
        # A separator inside brackets, or a comma inside a number, belongs to the option.
        cut = r"(?:(?<![0-9]),|,(?![0-9]{3}\b))" if mark == "," else re.escape(mark)
        pieces = re.split(rf"{cut}(?![^(\[]*[)\]])", value)
        if mark == ";#" and len(pieces) % 2 == 0 and all(map(str.isdecimal, pieces[1::2])):
            # SharePoint follows each looked-up value with its id.
            pieces = pieces[::2]
    return [part for piece in pieces if (part := clean(piece))]


def _listed(value: str) -> list[str]:
    if not (match := _LIST.fullmatch(value)) or len(value) > _MAX_LIST_CHARACTERS:
        return [value]
    if re.fullmatch(r"\['[^']*'(\s+'[^']*')+\]", value):
        # numpy writes no commas.
        return re.findall("'([^']*)'", value)
    parsers = (json.loads, ast.literal_eval) if value.count("[") == 1 else (json.loads,)
    for parse in parsers:
        try:
            if isinstance(items := parse(value), list):
                return [str(item) for item in items if item is not None]
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            continue
    inside = " ".join("".join(filter(None, match.groups())).splitlines())
    items = next(csv.reader([inside], skipinitialspace=True, escapechar="\\"), [])
    return [item.strip("'") for item in items if item != "NULL"]


def _with_commas_kept(answers: Answers) -> Answers:
    """Joins the pieces of an option such as "Friendly, helpful staff", which are never apart."""
    uses = Counter(part for parts in answers.values() for part in parts)
    pairs = Counter(pair for parts in answers.values() for pair in pairwise(parts))
    leading = {parts[0] for parts in answers.values() if parts}
    tails = {b for (a, b), n in pairs.items() if n == uses[b] and _goes_on(a, b, leading)}
    bound = Counter[str]()
    for (a, b), n in pairs.items():
        if b in tails:
            bound[a] += n
    glued = {
        (a, b)
        for (a, b), n in pairs.items()
        if (b in tails and (n > 1 or bound[a] == uses[a]))
        or n == uses[a] == uses[b] >= _MIN_ALWAYS_PAIRED
    }
    if not glued:
        return answers
    for value, parts in answers.items():
        joined = parts[:1]
        for before, part in pairwise(parts):
            if (before, part) in glued:
                joined[-1] += f", {part}"
            else:
                joined.append(part)
        answers[value] = joined
    return answers


def _goes_on(before: str, part: str, leading: set[str]) -> bool:
    """Whether the part goes on in lower case, where the options start with a capital."""
    capitals = before[0].isupper() or before not in leading
    return (
        part[0].islower()
        and part not in leading
        and capitals
        and any(first[0].isupper() for first in leading)
    )


def are_choices(answers: Answers, rows: Mapping[str, int], mark: str, of_people: bool) -> bool:
    """Options stand alone and in changing company, unlike the parts of "Lyon, France"."""
    lowered = {value: [part.lower() for part in parts] for value, parts in answers.items() if parts}
    uses = Counter(part for parts in lowered.values() for part in set(parts))
    recurring = {part for part, count in uses.items() if count > 1}
    several = [parts for parts in lowered.values() if len(parts) > 1]
    repeating = sum(len(set(parts)) < len(parts) for parts in several)
    if mark == LIST:
        listing = several or any("'" in value or '"' in value for value in answers)
        return bool(listing) and not all(re.fullmatch(r"-?[0-9]+\.[0-9]+", part) for part in uses)
    if not several or len(recurring) > _MAX_RECURRING or repeating > len(several) / 20:
        return False
    alone = {parts[0] for parts in lowered.values() if len(parts) == 1}
    together = sum(len(alone.intersection(parts)) > 1 for parts in several)
    if mark in WEAK:
        return len(alone) >= 3 and together >= max(3, _MIN_WEAKLY_JOINED * len(several))
    covered = sum(rows[value] for value, parts in lowered.items() if recurring.intersection(parts))
    share = covered / sum(rows[value] for value in lowered)
    leading, following = {p[0] for p in several}, {part for p in several for part in p[1:]}
    if mark == "," and {len(parts) for parts in several} == {2}:
        # As "Lee, Morgan" is. Only a question that asks for two has no single answers.
        mixed = len(leading & following) >= len(uses) / 2 and len(several) > len(uses)
        return not of_people and share >= _MIN_COVERED and (together > 0 or mixed)
    if together or (mark != "," and alone & recurring):
        return share >= _MIN_COVERED
    changing = bool((leading | alone) & following)
    return changing and sum(uses[part] for part in recurring) >= _MIN_RECURRING_USES * uses.total()


def are_code_lists(values: Collection[str], surely_decimal_points: bool) -> bool:
    """Whether "1,2" and "2,4" are lists of codes. Those ascend, and each occurs in other places."""
    if not all(re.fullmatch(r"[1-9][0-9]?(,[1-9][0-9]?)*", value) for value in values):
        return False
    lists = [[int(code) for code in value.split(",")] for value in values]
    several = [codes for codes in lists if len(codes) > 1]
    leading, following = {codes[0] for codes in lists}, {c for codes in several for c in codes[1:]}
    if any(len(codes) > 2 for codes in several):
        return True
    ascending = all(first < second for first, second in several)
    enough = len(several) >= (3 if surely_decimal_points else 5) and len(following) > 1
    return ascending and enough and len(following & leading) > len(following) / 2


def are_rankings(answers: Answers) -> bool:
    """Whether everyone names all the options, each in an order of their own."""
    orders = [parts for parts in answers.values() if parts]
    options = sorted(orders[0]) if orders else []
    whole = all(sorted(parts) == options for parts in orders)
    return whole and len(set(options)) == len(options) >= 3 and len(set(map(tuple, orders))) > 1
