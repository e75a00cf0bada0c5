import json
import shutil
import sqlite3
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.server.checks import storage
from dashboard.server.checks.hosts import HOSTS
from dashboard.settings import Settings
from tests.support.servers import free_port, provider
from tests.support.storing import add, unpack

OIDC = {
    "PARSETS_PASSWORD": "",
    "PARSETS_OIDC_CLIENT_ID": "parsets",
    "PARSETS_OIDC_CLIENT_SECRET": "a secret of some length",
    "PARSETS_PUBLIC_URL": "https://intranet.example/parsets",
    "PARSETS_USERS": "*",
}


@pytest.fixture
def check(parsets, monkeypatch):
    """Runs the command, and gives its status and its lines by their levels."""
    monkeypatch.setenv("PARSETS_PASSWORD", "open sesame")
    monkeypatch.setattr("dashboard.memory.limit", lambda environ: int(environ.get("DYNO_RAM", 0)))
    for host in HOSTS:
        monkeypatch.delenv(host.variable, raising=False)

    def run(**environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        result, lines = parsets("check"), {"ok": "", "warning": "", "fault": ""}
        for line in result.out.splitlines():
            lines[line.split()[0]] += f"{line}\n"
        assert "sesame" not in result.out + result.err
        assert result.status == (2 if lines["fault"] else 0)
        return SimpleNamespace(**lines)

    return run


def state_of(folder):
    paths = [folder, *folder.rglob("*")]
    return {path: path.is_file() and (path.stat().st_mtime_ns, path.read_bytes()) for path in paths}


def test_new_folder_passing_disk_and_unset_proxies_only_warn(check, settings):
    lines = check(PARSETS_KEEP_DAY="7")
    assert not lines.fault and not settings.data_dir.exists()
    for words in (
        "isn't made yet",
        "may not last",
        "PARSETS_TRUSTED_PROXIES",
        "PARSETS_KEEP_DAYS?",
    ):
        assert words in lines.warning


def test_store_of_an_earlier_release_is_left_as_it_is(check, settings):
    unpack("catalogue-2.zip", settings.data_dir)
    before = state_of(settings.data_dir)
    lines = check()
    assert "Make a backup" in lines.warning and not lines.fault
    assert state_of(settings.data_dir) == before


def newer(folder):
    with closing(sqlite3.connect(folder / "catalogue.sqlite")) as db:
        db.execute("PRAGMA user_version = 99")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (newer, "stored by a newer release"),
        (lambda folder: (folder / "catalogue.sqlite").write_text("x" * 200), "parsets restore"),
        (lambda folder: shutil.rmtree(folder / "tables"), "“Orders” is missing"),
        (lambda folder: shutil.rmtree(folder) or folder.touch(), "is a file"),
    ],
)
def test_store_that_cannot_be_used_is_a_fault(check, settings, damage, words):
    add(Workspace(settings), "Orders")
    assert not check().fault
    damage(settings.data_dir)
    assert words in check().fault


@pytest.mark.parametrize(("free_mb", "level"), [(3, "fault"), (900, "warning"), (2000, "ok")])
def test_room_on_the_disk(check, monkeypatch, free_mb, level):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=free_mb * 1e6))
    assert f"{free_mb:,} MB free" in getattr(check(), level)


@pytest.mark.parametrize(
    ("mount", "environment", "level", "words"),
    [
        ("", {}, "warning", "in the container itself"),
        ("", {"RENDER": "true"}, "warning", "Render wipes"),
        ("disk /my\\040volume ext4 rw", {"RENDER": "true"}, "ok", "Nothing shows"),
        ("disk /my\\040volume ext4 rw", {"DYNO": "web.1"}, "warning", "Heroku wipes"),
        ("nas:/x /my\\040volume nfs4 rw", {}, "warning", "network share"),
    ],
)
def test_whether_the_disk_lasts(tmp_path, monkeypatch, mount, environment, level, words):
    (tmp_path / "mounts").write_text(f"overlay / overlay rw\n{mount}".strip())
    monkeypatch.setattr(storage, "_MOUNTS", tmp_path / "mounts")
    [verdict] = storage.check_disk_lasts(Settings(Path("/my volume/data")), environment)
    assert verdict.level == level and words in verdict.text


@pytest.mark.parametrize(
    ("environment", "level", "words"),
    [
        ({"PARSETS_MEMORY_MB": "512"}, "ok", "512 MB, and runs 1 worker"),
        ({"PARSETS_MEMORY_MB": "256"}, "fault", "Give it 512 MB or more"),
        ({"PARSETS_MEMORY_MB": "2048", "DYNO_RAM": "512"}, "fault", "real limit of 512 MB"),
        ({"DYNO_RAM": "512", "PARSETS_IMPORT_MEMORY_MB": "900"}, "warning", "add up to 1,006 MB"),
        ({"PARSETS_PASSWORD": ""}, "fault", "There is no login"),
        ({"PARSETS_TRUSTED_PROXIES": "nginx"}, "fault", "must list addresses"),
        ({"PARSETS_TRUSTED_PROXIES": "0.0.0.0/0"}, "warning", "can choose their address"),
        (
            {"PARSETS_PASSWORD": "", "PARSETS_USER_HEADER": "U", "PARSETS_TRUSTED_PROXIES": "::/0"},
            "fault",
            "can choose their name",
        ),
        ({"RAILWAY_ENVIRONMENT_ID": "1"}, "warning", "PARSETS_ADDRESS_HEADER to X-Real-IP"),
    ],
)
def test_memory_login_and_proxies(check, environment, level, words):
    assert words in getattr(check(**environment), level)


@contextmanager
def answering(content):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + content.encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"


def test_providers_discovery(check):
    def of(issuer):
        return check(**OIDC, PARSETS_OIDC_ISSUER=issuer)

    with provider({}) as issuer:
        assert "https://intranet.example/parsets/auth/callback" in of(issuer).ok
        assert "without /.well-known" in of(f"{issuer}/.well-known/openid-configuration").fault
    assert "can't be reached" in of(f"http://127.0.0.1:{free_port()}").fault
    with answering("<html>") as issuer:
        assert "no OpenID Connect provider" in of(issuer).fault
    keys = "issuer", "authorization_endpoint", "token_endpoint", "jwks_uri"
    with answering(json.dumps(dict.fromkeys(keys, "https://a.example/{tenantid}"))) as issuer:
        assert "your tenant's id" in of(issuer).fault


@pytest.mark.slow
def test_database_gets_no_tables_and_its_rights_and_connections_are_tried(check, postgres):
    url = postgres.new_database()
    assert "opens up to 8 of 97 connections" in check(DATABASE_URL=url).ok
    assert "doesn't exist" in check(DATABASE_URL=f"{url}_typo").fault
    lines = check(DATABASE_URL=postgres.new_user(url, connections=6, may_create=False))
    assert "GRANT CREATE" in lines.fault and "PARSETS_DATABASE_CONNECTIONS to 2 or" in lines.fault
    with psycopg.connect(url) as db:
        assert db.execute("SELECT * FROM pg_tables WHERE schemaname = 'public'").fetchall() == []
    as_on_heroku = {"DATABASE_URL": postgres.new_user(url, 20), "WEB_CONCURRENCY": "17"}
    assert "8 workers opens up to 16 of 20 connections" in check(**as_on_heroku).ok


def test_catalogue_that_root_has_left_is_a_fault(check, settings, monkeypatch):
    add(Workspace(settings), "Orders")
    monkeypatch.setattr("os.access", lambda path, mode: Path(path).name != "catalogue.sqlite")
    assert "can't write to" in check().fault
