"""The wheel and the Procfile, outside the checkout."""

import re
import subprocess
import sys
import tomllib
import zipfile
from urllib.request import urlopen

from packaging.requirements import Requirement

from dashboard.model.view import View, links
from tests.conftest import ROOT
from tests.servers import Gunicorn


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
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for wanted in map(Requirement, project["dependencies"]):
        assert pins[wanted.name] in wanted.specifier
