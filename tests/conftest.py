import csv
import gc
import io
import itertools
import os
import pickle
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.cli import main
from dashboard.export.documents import Document
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.model.progress import ignore_progress
from dashboard.model.schema import Schema
from dashboard.model.view import View
from dashboard.query.feeds import read_feed
from dashboard.settings import Settings
from dashboard.store.dataset import Dataset, Feed
from dashboard.store.offloading import Offloaded
from tests.support import servers

ROOT = Path(__file__).parent.parent

# The tests must not reach a store or take a setting that the developer's shell names.
for name in [name for name in os.environ if name.startswith(("PARSETS_", "DATABASE_URL"))]:
    del os.environ[name]


def pytest_addoption(parser):
    parser.addoption("--spark", action="store_true", help="run the query tests on Spark")
    parser.addoption("--hosts", action="store_true", help="install and run it as hosts do")
    parser.addoption("--slow", action="store_true", help="run the slow tests, and no others")


def pytest_ignore_collect(collection_path, config):
    name = collection_path.name
    return (name in ("spark", "hosts") and not config.getoption(name)) or None


def pytest_collection_modifyitems(config, items):
    """Spark takes a second for what DuckDB does at once, so it gets one seed in five."""

    def on_spark(item):
        seed = item.callspec.params.get("seed", 0) if hasattr(item, "callspec") else 0
        return item.path.parent.name == "spark" or (
            item.get_closest_marker("engines") and seed % 5 == 0
        )

    if config.getoption("spark"):
        items[:] = filter(on_spark, items)
    elif config.getoption("slow") or config.args == ["tests"]:
        for item in further_spellings(items):
            item.add_marker(pytest.mark.slow)
        slow = config.getoption("slow")
        items[:] = [item for item in items if bool(item.get_closest_marker("slow")) == slow]


def further_spellings(items):
    """Each case of reading is a whole import, so `make test` takes a third of a long list."""
    cases_by_test = defaultdict(list)
    for item in items:
        if item.path.is_relative_to(ROOT / "tests/ingest") and not item.get_closest_marker("slow"):
            cases_by_test[item.path, item.originalname].append(item)
    for cases in cases_by_test.values():
        if len(cases) > 3:
            yield from (case for index, case in enumerate(cases) if index % 3)


def pytest_collection_finish():
    """What was imported lives to the end, so the garbage collector need not keep looking at it."""
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(scope="session", autouse=True)
def dash_knows_its_caller():
    """To find it, each new app would read the source of all of pytest's stack."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dash.dash.get_caller_name", lambda: "dashboard.ui.app", raising=False)
        yield


@pytest.fixture(scope="session", autouse=True)
def samples_are_read_once():
    """Every new data folder would import a sample anew. It gets a copy of the first table."""
    tables = {}

    def import_once(source, target, *arguments):
        if source in tables:
            target.write_bytes(tables[source])
        else:
            import_file(source, target, *arguments)
            tables[source] = target.read_bytes()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dashboard.store.samples.import_file", import_once)
        yield


@pytest.fixture(scope="session", autouse=True)
def documents_are_made_in_a_thread():
    """Starting a process takes a second. The work is still pickled, as it would be for one."""
    in_process = Offloaded._in_process

    def in_thread(self, work):
        if isinstance(getattr(work, "__self__", None), Document):
            return pickle.loads(pickle.dumps(work))(ignore_progress)
        return in_process(self, work)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Offloaded, "_in_process", in_thread)
        yield in_process


@pytest.fixture
def real_processes(documents_are_made_in_a_thread, monkeypatch):
    # An earlier test may have left an upload that is still being read.
    servers.until(lambda: not servers.offloaded_processes())
    monkeypatch.setattr(Offloaded, "_in_process", documents_are_made_in_a_thread)


@pytest.fixture
def settings(tmp_path):
    return Settings(data_dir=tmp_path / "data")


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    """Its queries have ten minutes, since Spark on a busy machine can pass the usual limit."""
    return Workspace(Settings(data_dir=tmp_path_factory.mktemp("samples"), query_seconds=600))


@pytest.fixture(scope="session")
def sample(workspace):
    """The query of a sample dataset, under a view with these fields."""

    def query(name, **view):
        return workspace.query(workspace.catalogue.open(name), View(dataset=name, **view))

    return query


@pytest.fixture(scope="session")
def load(workspace, tmp_path_factory):
    """The query of a path, a DataFrame, or a file's text or bytes, read with these options."""
    folder, numbers = tmp_path_factory.mktemp("tables"), itertools.count()

    def query(content, limits=None, **options):
        path = folder / f"{next(numbers)}"
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        if not isinstance(content, Path):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        table, settings = path.with_suffix(".duckdb"), replace(workspace.settings, **limits or {})
        source = content if isinstance(content, Path) else path
        schema = import_file(source, table, Options(**options), settings).table
        dataset = Dataset("test", "Test", "file", table)
        # Reading this back from the file would start one more DuckDB, which is a fifth of the work.
        stored_schema = schema.model_dump_json(exclude_defaults=True)
        vars(dataset)["schema"] = Schema.model_validate_json(stored_schema)
        return workspace.query(dataset, View(dataset="test"))

    return query


@pytest.fixture(scope="session")
def spark():
    with servers.spark() as address:
        yield address


@pytest.fixture(scope="session")
def typed(request, load, workspace, tmp_path_factory):
    """The query of a DataFrame, on the engine under test."""

    def query(frame):
        file = tmp_path_factory.mktemp("typed") / "table.parquet"
        duckdb.from_df(frame).write_parquet(str(file))
        if not request.config.getoption("spark"):
            return load(file)
        feed = Feed(url=request.getfixturevalue("spark"), table=f"parquet.`{file}`")
        table = file.with_suffix(".duckdb")
        read_feed(feed, table, Options(), workspace.settings, lambda fraction, step: None)
        return workspace.query(Dataset("test", "Test", "file", table), View(dataset="test"))

    return query


@pytest.fixture(scope="session")
def shared():
    """Public test files that are kept outside the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public test files are not beside the repository")
    return folder


@pytest.fixture(scope="session")
def postgres():
    with servers.Postgres() as server:
        yield server


@pytest.fixture(params=["folder", "postgres"])
def store(request, settings, monkeypatch):
    """An operator's workspace on each kind of store, which commands then use too."""
    if request.param == "postgres":
        monkeypatch.setenv("DATABASE_URL", request.getfixturevalue("postgres").new_database())
    workspace = Workspace(replace(settings, database_url=os.environ.get("DATABASE_URL", "")))
    yield workspace
    if request.param == "postgres":
        # A command keeps its connections until its process ends, and here all share one.
        request.getfixturevalue("postgres").disconnect(workspace.settings.database_url)


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.reader(io.StringIO(self.out)))


@pytest.fixture
def parsets(settings, monkeypatch, capsys):
    """Runs a command."""
    monkeypatch.setenv("PARSETS_DATA_DIR", str(settings.data_dir))
    # Serving would tie the whole process's log to this test's output.
    monkeypatch.setattr("dashboard.logs.start", lambda: None)

    def run(*arguments):
        return Result(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run


@pytest.fixture
def paper_table(request, sample, load):
    """The entropy paper's tables: "mushroom" (8,124), "mushrooms" (5,644) and "votes"."""

    def query(name):
        if name == "mushrooms":
            return sample(name)
        return load(request.getfixturevalue("shared") / f"tables/{name}.csv")

    return query


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A running dashboard: its workspace and its address."""
    workspace = Workspace(Settings(data_dir=tmp_path_factory.mktemp("site")))
    with servers.serving(workspace) as address:
        yield workspace, address


@pytest.fixture
def stored(site, tmp_path, request):
    """Adds a file's text or bytes to the site as a dataset, and gives its id."""

    def add(text, replaces=None):
        (tmp_path / "file").write_bytes(text if isinstance(text, bytes) else text.encode())
        import_file(tmp_path / "file", tmp_path / "table", Options(), site[0].settings)
        return site[0].catalogue.store(tmp_path / "table", request.node.name, Options(), replaces)

    return add
