"""The wheel and the Procfile, outside the checkout."""

import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from urllib.request import urlopen

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from dashboard.model.view import View, links
from tests.conftest import ROOT
from tests.lowest_versions import lowest_versions
from tests.support.servers import Gunicorn

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.mark.slow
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


def pins_in(file):
    return dict(re.findall(r"^([\w.-]+)==([^\s;]+)", (ROOT / file).read_text(), re.M))


def test_pins_meet_the_projects_requirements():
    deployed, tested = pins_in("requirements.txt"), pins_in("constraints.txt")
    for wanted in map(Requirement, PROJECT["dependencies"]):
        assert deployed[wanted.name] in wanted.specifier
    extras = PROJECT["optional-dependencies"]
    for wanted in map(Requirement, extras["dev"] + extras["spark-dev"]):
        assert tested[wanted.name] in wanted.specifier


def test_hosts_install_the_versions_that_were_tested():
    assert pins_in("requirements.txt").items() <= pins_in("constraints.txt").items()


def installs_of(*target, folder):
    """The pip commands that make would run on a machine with nothing installed."""
    outer_make = ("MAKEFLAGS", "MFLAGS", "VENV", "PINS")
    environment = {name: value for name, value in os.environ.items() if name not in outer_make}
    places = f"VENV={folder}/venv", f"NEWEST={folder}/newest", f"LOWEST={folder}/lowest"
    command = ["make", "--dry-run", *target, *places]
    plan = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    return [line for line in plan.stdout.splitlines() if "pip install" in line]


@pytest.mark.parametrize("target", ["run", "test", "test-slow", "test-spark", "lint"])
def test_target_installs_the_versions_that_were_tested(target, tmp_path):
    installs = installs_of(target, folder=tmp_path)
    assert installs and all("--constraint constraints.txt" in line for line in installs)


def test_newest_versions_are_tried_in_an_environment_of_their_own(tmp_path):
    installs = installs_of("test-newest", folder=tmp_path)
    assert installs and all(line.startswith(f"{tmp_path}/newest/") for line in installs)
    assert not any("--constraint" in line for line in installs)


def test_lowest_versions_are_tried_in_an_environment_of_their_own(tmp_path):
    constraints = tmp_path / "lowest/constraints.txt"
    installs = installs_of("test-lowest", folder=tmp_path)
    assert installs and all(line.startswith(f"{tmp_path}/lowest/") for line in installs)
    assert all(re.findall(r"--constraint (\S+)", line) == [str(constraints)] for line in installs)


def test_ci_tries_the_lowest_versions():
    assert "make test-lowest" in (ROOT / ".ci/run").read_text().splitlines()


def test_lowest_versions_are_our_floors_beside_the_tested_tools(tmp_path):
    constraints = tmp_path / "lowest/constraints.txt"
    subprocess.run(["make", f"LOWEST={constraints.parent}", constraints], cwd=ROOT, check=True)
    lowest, tested = pins_in(constraints), pins_in("constraints.txt")
    requirements = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["cube"]
    for wanted in map(Requirement, requirements):
        assert lowest[wanted.name] == bound(wanted, ">=")
    for tool in ("pytest", "playwright", "hatchling"):
        assert lowest[tool] == tested[tool]


def test_library_without_a_lowest_version_is_refused():
    with pytest.raises(ValueError, match="flask<4"):
        lowest_versions(["numpy>=2.2", "flask<4"])


def bound(requirement, operator):
    [version] = [limit.version for limit in requirement.specifier if limit.operator == operator]
    return version


@pytest.mark.parametrize("library", ["dash", "dash-ag-grid", "plotly"])
def test_library_whose_internals_we_use_is_held_below_its_next_minor_release(library):
    requirements = {wanted.name: wanted for wanted in map(Requirement, PROJECT["dependencies"])}
    # Under "make test-newest", the installed version is the one that is about to be pinned.
    tested = max(Version(pins_in("constraints.txt")[library]), Version(metadata.version(library)))
    assert bound(requirements[library], "<") == f"{tested.major}.{tested.minor + 1}"


def test_package_has_a_later_version_than_the_releases():
    assert Version(PROJECT["version"]) > Version("0.1.0")


def test_no_cachetools_is_allowed_whose_cached_takes_no_condition():
    [wanted] = [
        each for each in map(Requirement, PROJECT["dependencies"]) if each.name == "cachetools"
    ]
    assert "5.5.2" not in wanted.specifier
