"""Parses a formula into a tree, within limits of length and depth."""

from functools import cache

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from dashboard.ingest.cells import quoted
from dashboard.model.errors import UserError

MAX_CHARACTERS = 2000
MAX_NESTING = 32
MAX_OPERATIONS = 150
_QUOTED_CHARACTERS = 30
"""A message repeats so much of the formula on either side of a mistake."""

# The precedence is Excel's, in which -2^2 is 4.
_GRAMMAR = r"""
?start: "="? comparison
?comparison: joining | comparison COMPARE joining -> operation
?joining: sum | joining JOIN sum -> operation
?sum: product | sum SIGN product -> operation
?product: power | product TIMES power -> operation
?power: percentage | power POWER percentage -> operation
?percentage: signed | percentage PERCENT -> percent
?signed: atom | SIGN signed -> sign
?atom: NUMBER -> number
    | TEXT -> text
    | COLUMN -> column
    | WORD -> word
    | WORD "(" [comparison (_SEPARATOR comparison)*] ")" -> call
    | "(" comparison ")"

COMPARE: "<=" | ">=" | "<>" | "!=" | "=" | "<" | ">"
JOIN: "&"
SIGN: "+" | "-" | "−"
TIMES: "*" | "/" | "×" | "÷"
POWER: "^"
PERCENT: "%"
_SEPARATOR: "," | ";"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?/
TEXT: /"([^"]|"")*"/ | /“[^”]*”/
COLUMN: /\[([^\]]|\]\])+\]/
WORD: /[^\W\d][\w.]*/
%ignore /\s+/
"""
_OPERATORS = {"COMPARE", "JOIN", "SIGN", "TIMES", "POWER", "PERCENT", "LPAR"}
_UNCLOSED = {
    '"': "This quotation mark is never closed.",
    "[": "This bracket is never closed, or has no column's name in it.",
    "'": 'Text goes in double quotation marks, as in "North".',
}


class FormulaError(UserError):
    """A mistake, with the stretch of the formula that has it."""

    def __init__(self, problem: str, formula: str, start: int, end: int) -> None:
        before = formula[max(0, start - _QUOTED_CHARACTERS) : start]
        after = formula[start : start + _QUOTED_CHARACTERS]
        pointed = " ".join(f"{before}▶{after}".split())
        super().__init__(f"{problem} See character {start + 1}: {pointed}")
        self.problem = problem
        self.start = start
        self.end = end


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", propagate_positions=True, maybe_placeholders=False)


def parse(formula: str) -> Tree[Token]:
    if len(formula) > MAX_CHARACTERS:
        problem = f"A formula can have {MAX_CHARACTERS:,} characters at most."
        raise FormulaError(problem, formula, MAX_CHARACTERS, len(formula))
    if not formula.strip(" ="):
        raise FormulaError("The formula is empty.", formula, 0, 0)
    try:
        _check_size(formula)
        return _parser().parse(formula)
    except UnexpectedCharacters as error:
        start = error.pos_in_stream or 0
        problem = _UNCLOSED.get(error.char, f"{quoted(error.char)} has no meaning here.")
        raise FormulaError(problem, formula, start, start + 1) from error
    except UnexpectedToken as error:
        raise _misplaced(error, formula) from error


def _check_size(formula: str) -> None:
    depth = 0
    operations = 0
    for token in _parser().lex(formula):
        depth += {"LPAR": 1, "RPAR": -1}.get(token.type, 0)
        operations += token.type in _OPERATORS
        if depth > MAX_NESTING:
            problem = f"Brackets can be nested {MAX_NESTING} deep at most."
        elif operations > MAX_OPERATIONS:
            problem = f"A formula can have {MAX_OPERATIONS} operations at most. Split it in two."
        else:
            continue
        raise FormulaError(problem, formula, token.start_pos or 0, token.end_pos or 0)


def _misplaced(error: UnexpectedToken, formula: str) -> FormulaError:
    token = error.token
    if token.type == "$END":
        lacks_value = "NUMBER" in error.expected
        problem = "A value is missing at the end." if lacks_value else "A “)” is missing."
        return FormulaError(problem, formula, len(formula), len(formula))
    if "NUMBER" in error.expected:
        problem = f"A value is missing before {quoted(token)}."
    elif token.type == "RPAR":
        problem = "This “)” closes nothing."
    elif token.type == "_SEPARATOR":
        problem = f"{quoted(token)} only parts a function's values. Decimals have a point."
    else:
        problem = (
            f"An operator is missing before {quoted(token)}. "
            "A column's name goes in square brackets."
        )
    return FormulaError(problem, formula, token.start_pos or 0, token.end_pos or 0)


def reference(name: str) -> str:
    """Write a column's name as a formula does."""
    return f"[{name.replace(']', ']]')}]"
