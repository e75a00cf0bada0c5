"""The hosts' files, against the server and against the docs."""

import json
import re
import tomllib
from dataclasses import fields

import pytest
from packaging.specifiers import SpecifierSet

from dashboard.draining import GRACE_SECONDS
from dashboard.server.access import Access
from dashboard.server.checks.hosts import HOSTS, host_of
from dashboard.server.checks.serving import check_proxies
from dashboard.server.exporting import SILENT_SECONDS
from dashboard.settings import Settings, variable
from tests.conftest import ROOT
from tests.support.recipes import RECIPES

FILES = {"Heroku": "app.json", "Render": "render.yaml", "Railway": ".railway/railway.ts"}
SETTINGS = {variable(setting.name) for setting in (*fields(Settings), *fields(Access))}


def text_of(file):
    return (ROOT / file).read_text()


def docs_of(heading):
    return re.search(rf"### {heading}\n(.*?)\n##", text_of("docs/hosts.md"), re.S)[1]


@pytest.mark.parametrize("host", HOSTS, ids=lambda host: host.name)
def test_file_sets_what_the_check_advises_and_trusts_the_router(host):
    recipe = RECIPES[host.name]
    named = set(re.findall(r"PARSETS_\w+", text_of(FILES[host.name])))
    assert {"PARSETS_PASSWORD"} < named <= SETTINGS
    access = Access.from_environment(recipe.settings)
    assert (",".join(access.trusted_proxies), access.address_header) == host[2:]
    assert access.trusts(recipe.router) and host_of(recipe.host_sets) == host
    assert {verdict.level for verdict in check_proxies(access, recipe.host_sets)} == {"ok"}


@pytest.mark.parametrize("name", RECIPES)
def test_our_answer_comes_before_the_routers_timeout(name):
    recipe = RECIPES[name]
    settings = Settings.from_environment(recipe.settings | recipe.host_sets)
    longest_silence = max(settings.request_seconds or settings.query_seconds, SILENT_SECONDS)
    assert longest_silence + 3 < recipe.timeout


def test_hosts_check_our_health_and_wait_for_the_drain():
    render, railway = text_of(FILES["Render"]), text_of(FILES["Railway"])
    assert "healthCheckPath: /healthz\n" in render and 'healthcheck: "/healthz"' in railway
    assert int(re.search(r"maxShutdownDelaySeconds: (\d+)", render)[1]) > GRACE_SECONDS
    assert int(RECIPES["Railway"].settings["RAILWAY_DEPLOYMENT_DRAINING_SECONDS"]) > GRACE_SECONDS
    assert int(re.search(r"--stop-timeout (\d+)", docs_of("Docker"))[1]) > GRACE_SECONDS


def test_no_file_is_left_that_railway_has_stopped_reading():
    assert [*ROOT.glob("railway.*")] == []


@pytest.mark.parametrize("heading", [*RECIPES, "Docker", "Behind nginx"])
def test_recipe_says_how_to_schedule_a_refresh(heading):
    assert "parsets refresh --all" in docs_of(heading)


def test_herokus_commands_wait_for_the_database_of_its_file():
    [plan] = json.loads(text_of("app.json"))["addons"]
    assert f"addons:create {plan} --wait" in docs_of("Heroku")
    assert all(f"{k}={v}" in docs_of("Heroku") for k, v in RECIPES["Heroku"].settings.items())


def test_image_and_buildpack_have_one_python():
    docker, python = text_of("Dockerfile"), text_of(".python-version").strip()
    assert "VOLUME" not in docker and f"FROM python:{python}-" in docker
    assert python in SpecifierSet(
        tomllib.loads(text_of("pyproject.toml"))["project"]["requires-python"]
    )
