import doctest
import re
import shlex
from dataclasses import fields

import pytest

from dashboard import Data
from dashboard.cli.arguments import parser
from dashboard.model.view import links
from dashboard.server.access import Access
from dashboard.settings import Settings, variable
from dashboard.ui.editing import Batch, Editor, PageState
from dashboard.ui.undo_history import History
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    example
    for page in PAGES
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL)
    for example in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE)
]


def test_every_setting_is_documented_and_no_other():
    documented = re.findall(r"^\| `([A-Z_]+)` \|", (ROOT / "docs/deployment.md").read_text(), re.M)
    assert sorted(documented) == sorted(
        variable(setting.name) for setting in (*fields(Settings), *fields(Access))
    )


@pytest.mark.parametrize(("command", "output"), EXAMPLES, ids=[command for command, _ in EXAMPLES])
def test_example_prints_what_the_docs_show(parsets, monkeypatch, command, output):
    monkeypatch.chdir(ROOT)
    result = parsets(*shlex.split(command)[1:])
    assert result.status == 0
    assert re.fullmatch(".*".join(map(re.escape, re.split("…\n?", output))), result.out, re.DOTALL)


def test_python_examples_print_what_the_docs_show(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, tried = doctest.testfile("docs/python.md", module_relative=False)
    assert (failed, tried) == (0, 8)


def test_panel_of_the_architecture_page_works(workspace, sample):
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.S)
    exec(code, panel := {})
    view = sample("titanic", axes=("Class", "Sex")).view
    batch = Batch(
        opening=links.encode(view),
        gestures=[{"number": 1, "gesture": {"do": "only_axis", "axis": "Class"}}],
    )
    page = Editor([panel["PANEL"]]).edit(PageState(), History(), batch, workspace).page
    assert [button.children for button in panel["draw"](page)[0]] == ["Class: 4 categories"]


def test_every_command_and_option_is_documented():
    text = "".join((ROOT / f"docs/{name}.md").read_text() for name in ("commands", "sources"))
    [commands] = (each.choices for each in parser()._actions if each.dest == "command")
    options = {o for own in commands.values() for a in own._actions for o in a.option_strings}
    names = [*(f"parsets {name}" for name in commands), *options - {"-h", "--help"}]
    assert [name for name in names if not re.search(rf"{name}(?![\w-])", text)] == []


def test_every_method_of_the_python_interface_is_documented():
    documented = set(re.findall(r"`\.(\w+)", (ROOT / "docs/python.md").read_text()))
    assert documented == {name for name in vars(Data) if not name.startswith("_")}


def test_links_lead_somewhere():
    targets = [
        (page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert len(targets) > 5
    assert [link for page, link in targets if not (page.parent / link).exists()] == []
