"""The rules of the architecture that import-linter can't state."""

import ast

import grimp

from tests.conftest import ROOT

ABOVE_QUERY = ("analysis", "figures", "cards", "export", "ui", "server", "cli")
SQL_ATTRIBUTES = {"compiler", "compiler_for", "engine", "sql"}


def test_no_two_files_import_each_other():
    graph = grimp.build_graph("dashboard", cache_dir=None)
    mutual = [
        (module, imported)
        for module in graph.modules
        for imported in graph.find_modules_directly_imported_by(module)
        if module in graph.find_modules_directly_imported_by(imported)
    ]
    assert len(graph.modules) > 100 and mutual == []


def test_nothing_above_query_reaches_sql_through_a_query():
    files = [file for name in ABOVE_QUERY for file in (ROOT / "dashboard" / name).rglob("*.py")]
    uses = [
        f"{file.relative_to(ROOT)}:{node.lineno}"
        for file in files
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Attribute) and node.attr in SQL_ATTRIBUTES
    ]
    assert len(files) > 100 and uses == []
