"""Wrong passwords hold up whoever sends them, and nobody else."""

from types import SimpleNamespace

import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.server.access import Access
from dashboard.server.app import create_app
from dashboard.server.passwords import MAX_FAILURES, MAX_FAILURES_OF_ADDRESS

PASSWORD = "sécret"
ROUTER = "10.1.0.1"


@pytest.fixture
def app(settings):
    return lambda **access: create_app(Workspace(settings), Access(password=PASSWORD, **access))


def attempt(client, password, name="x", headers=None, peer=ROUTER):
    more = {"auth": (name, password), "headers": headers, "environ_base": {"REMOTE_ADDR": peer}}
    return client.get("/_dash-dependencies", **more).status_code


def new_browser(server):
    """A browser asks without a password first."""
    browser = server.test_client()
    assert browser.get("/").status_code == 401
    return browser


def test_browser_is_paused_and_its_neighbour_at_the_same_address_is_not(app):
    server = app()
    forgetful = new_browser(server)
    guesses = [attempt(forgetful, f"guess {n}", f"name {n}") for n in range(100)]
    assert guesses == [401] * MAX_FAILURES + [429] * (100 - MAX_FAILURES)
    assert (attempt(forgetful, PASSWORD), attempt(new_browser(server), PASSWORD)) == (429, 200)


def test_programs_are_told_apart_by_their_names_and_a_repeat_counts_once(app):
    program = app().test_client(use_cookies=False)
    assert {attempt(program, "outdated") for _ in range(30)} == {401}
    assert [attempt(program, str(n)) for n in range(MAX_FAILURES)][-2:] == [401, 429]
    assert (attempt(program, PASSWORD), attempt(program, PASSWORD, "another")) == (429, 200)


def test_guesser_who_changes_names_is_stopped_and_those_signed_in_go_on(app, caplog):
    server = app()
    regular, guesser = new_browser(server), server.test_client(use_cookies=False)
    assert attempt(regular, PASSWORD) == 200
    forged = ({"Cookie": f"parsets-browser={n}.{n}"} for n in range(MAX_FAILURES_OF_ADDRESS + 1))
    guesses = [attempt(guesser, str(n), str(n), cookie) for n, cookie in enumerate(forged)]
    assert guesses[-2:] == [401, 429] and "wrong passwords came from this address" in caplog.text
    assert (attempt(guesser, PASSWORD), attempt(regular, PASSWORD)) == (429, 200)


def test_readers_who_guess_the_editors_password_hold_up_no_colleague(app):
    server = app(editor_password="to edit")
    colleague, *guessers, last = (new_browser(server) for _ in range(6))
    assert {attempt(browser, PASSWORD) for browser in (colleague, *guessers, last)} == {200}
    for guesser in guessers:
        assert {attempt(guesser, str(n)) for n in range(MAX_FAILURES)} == {401}
    assert (attempt(last, "to edit"), attempt(colleague, PASSWORD)) == (429, 200)
    # Whoever has found a signed cookie gets no more guesses than anyone.
    assert {attempt(last, str(n)) for n in range(MAX_FAILURES)} == {429}
    assert attempt(last, PASSWORD) == 429


def test_cookie_that_was_signed_elsewhere_passes_no_limit(app, monkeypatch):
    """A guesser can run the same code with each guess as its password."""
    at_home, guesser = new_browser(app()), app().test_client(use_cookies=False)
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr("dashboard.server.passwords.INSTANCE_SECRET", b"another instance's")
        assert attempt(at_home, PASSWORD) == 200
    for number in range(MAX_FAILURES_OF_ADDRESS):
        attempt(guesser, str(number), str(number))
    cookie = {"Cookie": f"parsets-browser={at_home.get_cookie('parsets-browser').value}"}
    assert attempt(guesser, PASSWORD, headers=cookie) == 429


def test_pause_ends_five_minutes_after_the_failures(app, monkeypatch):
    program = app().test_client(use_cookies=False)
    for seconds, status in ((0, 429), (299, 429), (301, 200)):
        clock = SimpleNamespace(monotonic=lambda now=seconds: now)
        monkeypatch.setattr("dashboard.server.passwords.time", clock)
        for number in range(MAX_FAILURES if seconds == 0 else 0):
            attempt(program, str(number))
        assert attempt(program, PASSWORD) == status


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("X-Forwarded-For", "198.51.100.{forged}, 192.0.2.{host}"),
        ("X-Forwarded-For", "192.0.2.{host}:{forged}"),
        ("X-Forwarded-For", "[2001:db8::{host}]:{forged}"),
        ("X-Real-IP", "192.0.2.{host}"),
    ],
)
def test_only_what_the_proxy_wrote_counts_as_the_address(app, header, form):
    named = {"address_header": header} if header != "X-Forwarded-For" else {}
    program = app(trusted_proxies=(ROUTER,), **named).test_client(use_cookies=False)

    def from_host(host, password, forged=0):
        edge = {"X-Forwarded-For": f"198.51.100.{forged}, 203.0.113.1"}
        return attempt(
            program, password, headers=edge | {header: form.format(host=host, forged=forged)}
        )

    assert [from_host(7, str(n), n) for n in range(MAX_FAILURES + 1)][-2:] == [401, 429]
    assert (from_host(7, PASSWORD), from_host(8, PASSWORD)) == (429, 200)


def test_address_header_is_not_believed_from_a_stranger(app):
    program = app(trusted_proxies=(ROUTER,), address_header="X-Real-IP").test_client(False)
    claims = ({"X-Real-IP": f"192.0.2.{n}"} for n in range(MAX_FAILURES + 1))
    guesses = [attempt(program, str(claim), "x", claim, "203.0.113.9") for claim in claims]
    assert guesses[-2:] == [401, 429]
