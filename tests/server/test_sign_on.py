"""Signing in through a provider, as browsers and other programs go about it."""

from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from authlib.integrations.flask_client import FlaskOAuth2App

from dashboard.analysis.workspace import Workspace
from dashboard.server.access import Access
from dashboard.server.app import create_app
from dashboard.server.refusals import MAX_FAILURES
from tests.support.servers import provider

ACCOUNTS = {
    "ann": {"email": "ann@corp.example"},
    "keycloak": {"email": "kim@corp.example", "email_verified": False, "preferred_username": "kim"},
}
BROWSER = {"Accept": "text/html"}
HOME = "https://localhost/"


@pytest.fixture(scope="module")
def issuer():
    with provider(ACCOUNTS) as address:
        yield address


@pytest.fixture
def app(issuer, settings):
    def made(users=("@corp.example",), **more):
        secret = {"oidc_client_id": "parsets", "oidc_client_secret": "x" * 16}
        access = Access(oidc_issuer=issuer, public_url=HOME, users=users, **secret, **more)
        return create_app(Workspace(settings), access)

    return made


def begin(browser, view="1.abc"):
    """The address of the provider's form."""
    return browser.get(browser.get(f"{HOME}?v={view}").location).location


def answer(form, account="ann"):
    """Where the provider sends the browser back to."""
    return requests.post(form, {"sub": account}, allow_redirects=False).headers["Location"]


def is_in(browser):
    return browser.get(f"{HOME}_dash-layout").status_code == 200


def test_two_tabs_sign_in_at_once(app):
    browser = app().test_client()
    forms = [begin(browser, view) for view in ("1.first", "1.second")]
    assert [browser.get(answer(form)).location for form in forms] == [
        f"{HOME}?v=1.first",
        f"{HOME}?v=1.second",
    ]


def test_office_gets_a_page_that_it_hands_to_the_browser(app):
    word = {"User-Agent": "Mozilla/4.0 (compatible; ms-office; MSOffice 16)"}
    page = app().test_client().get(f"{HOME}?v=1.abc", headers=word)
    assert page.status_code == 200 and 'href="/auth/login?v=1.abc"' in page.text


def test_sign_in_that_another_program_began_is_begun_again(app):
    server = app()
    browser, handed_over = server.test_client(), answer(begin(server.test_client()))
    again = browser.get(handed_over, headers=BROWSER)
    assert not is_in(browser)
    assert browser.get(answer(browser.get(again.location).location)).location == f"{HOME}?v=1.abc"
    assert is_in(browser)


def test_browser_without_cookies_is_not_sent_round_for_ever(app):
    browser = app().test_client(use_cookies=False)
    again = browser.get(answer(begin(browser)), headers=BROWSER)
    last = browser.get(answer(browser.get(again.location).location), headers=BROWSER)
    assert last.status_code == 401 and "refuses cookies" in last.text


@pytest.mark.parametrize(
    ("access", "let_in"),
    [({"users": ("*",)}, True), ({"oidc_trust_email": True}, True), ({}, False)],
)
def test_address_that_is_not_verified(app, access, let_in):
    browser = app(**access).test_client()
    landed = browser.get(answer(begin(browser), "keycloak"))
    assert is_in(browser) == let_in == ("PARSETS_OIDC_TRUST_EMAIL" not in landed.text)


def test_address_is_asked_of_userinfo(app, monkeypatch):
    parse = FlaskOAuth2App.parse_id_token
    monkeypatch.setattr(FlaskOAuth2App, "parse_id_token", lambda *a: {"sub": parse(*a)["sub"]})
    browser = app().test_client()
    browser.get(answer(begin(browser)))
    assert is_in(browser)


def test_failures_are_logged_and_lock_nobody_out(app, caplog):
    browser = app().test_client()
    for number in range(MAX_FAILURES + 1):
        failed = f"{HOME}auth/callback?error=access_denied&error_description=Reason+{number}"
        assert browser.get(failed).status_code == 401
    assert "'access_denied', 'Reason 3'" in caplog.text
    browser.get(answer(begin(browser)))
    assert is_in(browser)


@pytest.mark.parametrize(("portals", "policy"), [((), "Lax"), (("https://p.example",), "None")])
def test_cookie_reaches_a_frame_only_if_portals_are_named(app, portals, policy):
    browser = app(frame_ancestors=portals).test_client()
    assert "Sign in" in browser.get(HOME, headers={"Sec-Fetch-Dest": "iframe"}).text
    browser.get(answer(begin(browser)))
    cookie = browser.get_cookie("parsets")
    assert (cookie.same_site, cookie.secure, cookie.http_only) == (policy, True, True)


def test_after_signing_out_the_provider_must_ask_again(app):
    browser = app().test_client()
    browser.get(answer(begin(browser)))
    assert browser.post(f"{HOME}auth/logout").json == {"next": "/auth/signed-out"}
    assert not is_in(browser)
    assert parse_qs(urlsplit(begin(browser)).query)["prompt"] == ["login"]
