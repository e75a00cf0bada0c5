"""The Procfile, installed from requirements.txt alone, behind a router like each host's."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import duckdb
import pytest
import requests

from benchmarks.client import Client
from dashboard.analysis.workspace import Workspace
from dashboard.model.view import View, links
from dashboard.server.passwords import MAX_FAILURES
from dashboard.settings import Settings
from dashboard.store import queue
from tests.deployment.acts import add, table
from tests.support import storing
from tests.support.exports import deck_lines, has_line
from tests.support.recipes import RECIPES
from tests.support.servers import Gunicorn, free_port, nginx

PASSWORD = "drawn by the host"
TITANIC = links.encode(View(dataset="titanic", axes=("Class", "Survived")))


@pytest.fixture(scope="module")
def programs(pushed, tmp_path_factory):
    """The folder of programs that a buildpack would install."""
    environment = tmp_path_factory.mktemp("environment")
    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    install = [environment / "bin/pip", "install", "--quiet", "-r", "requirements.txt"]
    subprocess.run(install, cwd=pushed, check=True)
    return environment / "bin"


@pytest.fixture
def deploy(pushed, programs, tmp_path):
    @contextmanager
    def running(host, **more):
        recipe, port = RECIPES[host], free_port()
        environment = recipe.settings | recipe.host_sets | more
        environment |= {"PARSETS_PASSWORD": PASSWORD, "PATH": f"{programs}{os.pathsep}{os.defpath}"}
        # Our router can only call from loopback.
        environment["PARSETS_TRUSTED_PROXIES"] += ",127.0.0.1"
        environment["PARSETS_PUBLIC_URL"] = f"http://127.0.0.1:{port}"
        headers = recipe.headers | {"X-Forwarded-Proto": "https", "Host": "$http_host"}
        with Gunicorn(tmp_path, cwd=pushed, **environment) as server:
            location = f"""location / {{
                proxy_pass {server.address}; proxy_http_version 1.1;
                proxy_read_timeout {recipe.timeout}s; proxy_request_buffering off;
                {" ".join(f'proxy_set_header {name} "{text}";' for name, text in headers.items())}
            }}"""
            with nginx(tmp_path, port, location):
                yield server, f"http://127.0.0.1:{port}/", environment

    return running


def from_address(address, router, password=PASSWORD):
    client = Client(router, password)
    client.http.headers["X-Client"] = address
    return client


@pytest.mark.parametrize("host", RECIPES)
def test_user_adds_data_and_exports_it_and_a_guesser_holds_up_nobody(deploy, postgres, host):
    url = postgres.new_user(postgres.new_database(), connections=20)
    with deploy(host, DATABASE_URL=url, WEB_CONCURRENCY="1") as (server, router, environment):
        health = requests.get(f"{router}healthz")
        assert health.text == "ok" and "Strict-Transport-Security" in health.headers

        def guess(address, password, forged=0):
            headers = dict.fromkeys(RECIPES[host].headers, f"198.51.100.{forged}")
            headers["X-Client"] = address
            return requests.get(router, auth=("anyone", password), headers=headers).status_code

        assert [guess("192.0.2.7", str(n), n) for n in range(MAX_FAILURES + 1)][-2:] == [401, 429]
        assert guess("192.0.2.8", PASSWORD) == 200
        user = from_address("192.0.2.8", router)
        link = add(user, table(70), "Orders")
        deck = user.http.get(f"{router}download/slides.pptx?v={link}")
        assert any("70 rows" in line for line in deck_lines(deck.content))
        assert '"from": "192.0.2.8", "act": "exported"' in server.log and link not in server.log

        environment = environment | {"PARSETS_DATA_DIR": str(server.data)}
        for command in (["parsets", "check"], ["parsets", "refresh", "--all"]):
            done = subprocess.run(command, env=environment, capture_output=True, text=True)
            assert done.returncode == 0 and "warning" not in done.stdout, done


def test_herokus_thirty_seconds_end_neither_an_export_nor_our_message(deploy, tmp_path):
    workspace = Workspace(Settings(tmp_path / "data"))
    endless = workspace.catalogue.open(storing.add(workspace, "Endless", "a\nx\ny\n"))
    with duckdb.connect(endless.path) as db:
        rows = "SELECT range AS rowid, (hash(range) % 2)::UTINYINT AS c0 FROM range(1e18::BIGINT)"
        db.execute(f"DROP TABLE rows; CREATE VIEW rows AS {rows}")
    counts = f"download/counts.csv?v={links.encode(View(dataset=endless.id, axes=('a',)))}"
    with deploy("Heroku") as (server, router, _), ThreadPoolExecutor() as pool:
        stopped = pool.submit(from_address("192.0.2.7", router).http.get, router + counts)
        http = from_address("192.0.2.8", router).http
        with queue.turn(server.data, lambda: None):
            response = http.get(f"{router}download/slides.pptx?v={TITANIC}", stream=True)
            pieces = response.iter_content(None)
            # The third byte comes after 45 s.
            opening = [next(pieces) for _ in range(3)]
        assert has_line(deck_lines(b"".join([*opening, *pieces])), ["Base"], [2201])
        assert "Counting took over 25 s (PARSETS_REQUEST_SECONDS)" in stopped.result().text
