"""The wheel and the Procfile, outside the checkout."""

import json
import re
import subprocess
import sys
import tomllib
import zipfile
from dataclasses import fields
from urllib.request import urlopen

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from dashboard.model.view import View, links
from dashboard.server.access import Access
from dashboard.settings import Settings, variable
from tests.conftest import ROOT
from tests.servers import Gunicorn

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_wheel_serves_a_whole_dashboard_under_gunicorn(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    [wheel] = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path)
    # Shows that the server runs the wheel's files, and not the checkout's.
    (tmp_path / "dashboard/assets/from-the-wheel.css").write_text("p {}")
    with Gunicorn(tmp_path, cwd=tmp_path) as server:
        address = server.address
        files = re.findall(r'(?:href|src)="/?([^"]+)"', urlopen(address).read().decode())
        assert all(urlopen(address + file).read() for file in files)
        for name in ("from-the-wheel.css", "page.css", "bootstrap.min.css", "gestures.js"):
            assert any(name in file for file in files)
        link = links.encode(View(dataset="titanic", axes=("Class",)))
        assert b"Crew (885)" in urlopen(f"{address}download/report.html?v={link}").read()


def test_pins_meet_the_projects_requirements():
    pins = dict(re.findall(r"^([\w-]+)==([^\s;]+)", (ROOT / "requirements.txt").read_text(), re.M))
    for wanted in map(Requirement, PROJECT["dependencies"]):
        assert pins[wanted.name] in wanted.specifier


def test_no_cachetools_is_allowed_whose_cached_takes_no_condition():
    [wanted] = [
        each for each in map(Requirement, PROJECT["dependencies"]) if each.name == "cachetools"
    ]
    assert "5.5.2" not in wanted.specifier


def test_hosts_files_name_what_there_is():
    docker, python = ((ROOT / name).read_text() for name in ("Dockerfile", ".python-version"))
    assert "VOLUME" not in docker and f"FROM python:{python.strip()}-" in docker
    assert python.strip() in SpecifierSet(PROJECT["requires-python"])
    render, heroku, railway = (
        (ROOT / name).read_text() for name in ("render.yaml", "app.json", "railway.json")
    )
    settings = {variable(each.name) for each in (*fields(Settings), *fields(Access))}
    for named in (json.loads(heroku)["env"], re.findall(r"key: (\w+)", render)):
        assert {"PARSETS_PASSWORD"} < {*named} <= settings
    assert f"healthCheckPath: {json.loads(railway)['deploy']['healthcheckPath']}\n" in render
