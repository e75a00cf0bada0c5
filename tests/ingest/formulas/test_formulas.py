"""Formulas: each function's example, the mistakes that are pointed at, and hostile text."""

import os
import random
import re
from pathlib import Path

import pytest

import dashboard
from dashboard.ingest.deriving.formula_columns import first_results
from dashboard.ingest.deriving.typed import Attached
from dashboard.ingest.formulas.functions import FUNCTIONS
from dashboard.ingest.formulas.recipes import RECIPES
from dashboard.ingest.formulas.syntax import MAX_NESTING, MAX_OPERATIONS, FormulaError
from dashboard.ingest.options import Options
from dashboard.ingest.staging import Stage
from dashboard.settings import Settings
from tests.support.orders import orders
from tests.support.reading import notes, values
from tests.support.variants import seeds

TABLE = """Fee,Cost,Town,Sent,Came,Paid,Off,a]b
19.99,9.99,Graz,2024-01-31,2024-03-01,Yes,10%,1
,0,,2024-02-03,,No,5%,2
5,0,o'Neil,2024-02-04,2024-02-04 12:00:00,,0%,3
"""


@pytest.fixture(scope="module")
def results(load, tmp_path_factory):
    stage = Stage(tmp_path_factory.mktemp("formulas"), Options(), Settings(), lambda *_: None)
    table = Attached.at(load(TABLE).engine.path, stage).table
    yield lambda formula: [row[-1] for row in first_results(formula, table, stage).rows]
    stage.db.close()


def test_every_function_s_example_gives_what_the_manual_says(results):
    manual = (Path(__file__).parents[3] / "docs/steps.md").read_text()
    for name, function in FUNCTIONS.items():
        assert function.example.startswith(f"{name}(")
        assert results(function.example)[0] == function.gives, name
        assert f"| `{function.example}` | {function.gives or 'A blank'} |" in manual


CASES = {
    "=-2^2 + 2^3^2 + 50% * 4": ["70"] * 3,
    "[Fee] / [Cost]": ["2.001001001001", "", ""],
    "Fee - Cost >= 10": ["Yes", "", "No"],
    'IF([@fee] > 10; "big"; "")': ["big", "", ""],
    'IF(Town = "GRAZ", 1, 0)': ["1", "0", "0"],
    'IF(Fee = "", "none", Fee)': ["19.99", "none", "5"],
    "IF(Paid, Fee, -1) + [a]]b]": ["20.99", "1", ""],
    "AND(Fee > 10, Cost > 1) & OR(Fee > 1, Cost > 1)": ["YesYes", "No", "NoYes"],
    "Came - Sent": ["30", "", "0.5"],
    'Sent + 1 > "2024-02-04"': ["No", "No", "Yes"],
    'Town & """; DROP TABLE rows; --\'"': [
        "Graz\"; DROP TABLE rows; --'",
        "\"; DROP TABLE rows; --'",
        "o'Neil\"; DROP TABLE rows; --'",
    ],
    "1e308 * 10 & POWER(-8, 0.5) & SQRT(-1) & DATE(1e9, 1, 1) & (Sent + 1e7)": [""] * 3,
    "ROUND(-Cost, 1) & ROUND(0.5) & ROUND(2.5)": ["-1013", "013", "013"],
}


def test_operators_blanks_and_types_are_as_the_manual_says(results):
    assert {formula: results(formula) for formula in CASES} == CASES


def test_recipes_work_on_any_column_that_they_take(results, load):
    columns = load(TABLE).schema.columns
    for recipe in RECIPES.values():
        *_, first, second = (column.name for column in columns if recipe.takes(column))
        assert any(results(recipe.written(first, second)[1])), recipe.label


MISTAKES = {
    "[Fe] + 1": ("[Fe]", "Did you mean “Fee”"),
    "Fee + Town": ("Town", "“Town” is text, where a number is needed"),
    "ROND(Fee)": ("ROND", "Did you mean ROUND"),
    "read_csv('/etc/passwd')": ("'", "double quotation marks"),
    'getenv("HOME")': ("getenv", "There is no function"),
    "1 + IF(Fee)": ("IF(Fee)", "too many or too few"),
    "Fee * * 2": ("*", "A value is missing before"),
    "(Fee + 1": ("", "“)” is missing"),
    "Fee + 1)": (")", "closes nothing"),
    "Unit price": ("price", "square brackets"),
    "Fee * 1,5": (",", "Decimals have a point"),
    'LEFT("abc, 1)': ('"', "never closed"),
    'DATEDIF(Sent, Came, "W")': ('"W"', "The unit is"),
    "Town > 3": ("Town", "a number is needed"),
    "Fee / SUM(Fee)": ("SUM(Fee)", "several values of one row"),
    "1 < Fee < 30": ("30", "can't be chained"),
    "1e999": ("1e999", "too large"),
    "(" * 33 + "1" + ")" * 33: ("(", "nested 32 deep"),
    "1" + "+1" * 151: ("+", "150 operations"),
    " " * 2000 + "1": ("1", "2,000 characters"),
}


def test_mistake_is_pointed_at(results):
    for formula, (marked, words) in MISTAKES.items():
        with pytest.raises(FormulaError, match=re.escape(words)) as raised:
            results(formula)
        assert formula[raised.value.start : raised.value.end] == marked


@pytest.mark.slow
def test_formulas_at_the_limits_are_worked_out(results):
    for opening, closing in (("ROUND(", ", 1)"), ("1 / (", ")"), ("IF(Fee > 1, ", ", 1)")):
        assert results(opening * MAX_NESTING + "2" + closing * MAX_NESTING)[0] == "2"
    for link in ("+0", "^1", "/1", '&""', "%"):
        assert results("0" + link * MAX_OPERATIONS)[0] == "0"
    assert results("-" * MAX_OPERATIONS + "1")[0] == "1"


_ATOMS = [
    "Fee",
    "Cost",
    "Town",
    "Sent",
    "Came",
    "Paid",
    "0",
    "-1",
    "2.5",
    "1e300",
    "3000000000",
    '""',
    '"m"',
    '"\0\'{0}?"',
    '"2024-01-01"',
    "TRUE",
    "BLANK()",
]
_NOISE = [*"()[]\",;'&%^<>=.\\ \n", "--", "/*", "SELECT", "\ud800", "€", "]]"]


def _drawn(draw, depth):
    if not depth or draw.random() < 0.2:
        return draw.choice(_ATOMS)
    if draw.random() < 0.4:
        operator = draw.choice(["+", "-", "*", "/", "^", "&", "=", "<", "<>"])
        return f"({_drawn(draw, depth - 1)} {operator} {_drawn(draw, depth - 1)})"
    name, function = draw.choice(list(FUNCTIONS.items()))
    count = len(function.parameters) + function.repeats * draw.randrange(2)
    return f"{name}({', '.join(_drawn(draw, depth - 1) for _ in range(count))})"


@pytest.mark.parametrize("seed", seeds(6, quick=1))
def test_any_text_is_worked_out_or_pointed_at(results, seed):
    draw, outcomes = random.Random(seed), set()
    for _ in range(120 * int(os.environ.get("FUZZ_EXAMPLES", "1"))):
        formula = _drawn(draw, draw.randrange(1, 4))
        if draw.random() < 0.3:
            at = draw.randrange(len(formula))
            formula = formula[:at] + draw.choice(_NOISE) + formula[at + draw.randrange(2) :]
        try:
            assert len(results(formula)) == 3
            outcomes.add("results")
        except FormulaError as mistake:
            assert 0 <= mistake.start <= mistake.end <= len(formula)
            outcomes.add("mistake")
    assert outcomes == {"results", "mistake"}


def test_column_has_a_kind_a_unit_and_notes(tmp_path):
    (file := tmp_path / "t.csv").write_text("Fee,Off,Town\n$10,10%,Graz\n$30,,Linz\n")
    data = dashboard.load(file).formula("Net = Fee * (1 - Off / 100)")
    query = data.formula("Is Graz", 'Town = "Gratz"')._query
    assert values(query, "Net") == [9, None] and query.schema.column("Net").unit == "$"
    assert query.schema.column("Is Graz").labels == ("No",)
    for words in ("blank in 1 row", "42% is 42", "No row has “Gratz” for “Town”. Did you mean"):
        assert words in notes(query)
    with pytest.raises(dashboard.UserError, match="already a column “town”"):
        data.formula("town = 1")


def test_formula_s_column_is_compared_as_its_formula_would_be(load):
    formulas = [{"name": "Net", "text": "Fee - Cost"}, {"name": "Big", "text": "Net >= 10"}]
    assert values(load(TABLE, formulas=formulas), "Big") == ["Yes", None, "No"]


def test_what_a_formula_is_made_of_is_no_driver_of_it():
    data = dashboard.load(orders(1, rows=300)).formula("Profit = Revenue - Cost")
    assert {"Revenue", "Cost"} <= set(data.drivers("Profit")["set_apart"])
