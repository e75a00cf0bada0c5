import doctest
import re
import shlex
from dataclasses import fields

import pytest
from scipy import stats

from dashboard import Data
from dashboard.cards.all import CARDS, SCREENS
from dashboard.cli.arguments import parser
from dashboard.export.files import FILES
from dashboard.model.view import links
from dashboard.query.aggregate import aggregate, margins
from dashboard.query.terms import TERMS
from dashboard.server.access import Access
from dashboard.settings import Settings, variable
from dashboard.stats.inference import Estimate
from dashboard.ui.editing import Batch, Editor, PageState
from dashboard.ui.undo_history import History
from tests.conftest import ROOT
from tests.support.exports import deck_lines, report_lines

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


def architecture_example(heading):
    """Run the code under that heading, and give the names that it defines."""
    text = (ROOT / "docs/architecture.md").read_text()
    names = {"__name__": "example"}
    exec(re.search(rf"# {heading}\n.*?```python\n(.*?)```", text, re.S)[1], names)
    return names


def test_metric_of_the_architecture_page_works(load, monkeypatch):
    example = architecture_example("Adding a metric")
    monkeypatch.setitem(TERMS, example["MeanAbsolute"], example["terms_of_mean_absolute"])
    query = load("Team,Error\nA,-1.5\nA,2.5\nA,\nB,-4.5\nB,-0.5\nB,4\n")
    metric, teams = example["MeanAbsolute"](column="Error"), query.grouping("Team")
    [by_team] = margins(query, metric, [teams])
    assert by_team.sums.value[:2] == pytest.approx([2, 3])
    overall = Estimate(aggregate(query, metric).sums.total())
    expected = stats.ttest_1samp([1.5, 2.5, 4.5, 0.5, 4], 0).confidence_interval()
    assert overall.interval == pytest.approx(tuple(expected))


def test_card_of_the_architecture_page_is_exported(sample, monkeypatch):
    monkeypatch.setitem(CARDS, "axes", architecture_example("Adding a card")["AxesCard"])
    monkeypatch.setitem(SCREENS, "records", ("axes",))
    query = sample("titanic", axes=("Class", "Sex"), tab="records")
    assert "Class | 4" in deck_lines(FILES["slides.pptx"]("Titanic", query))
    assert "Class | 4" in report_lines(FILES["report.html"]("Titanic", query))


def test_panel_of_the_architecture_page_works(workspace, sample):
    panel = architecture_example("Adding a panel")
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
