"""Signing in through a provider, as browsers and other programs go about it."""

from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from authlib.integrations.flask_client import FlaskOAuth2App, OAuthError

from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import DiskFull
from dashboard.server import provider as provider_module
from dashboard.server import sessions
from dashboard.server.access import Access
from dashboard.server.app import create_app
from dashboard.server.passwords import MAX_FAILURES
from dashboard.store import scratch
from tests.support.servers import free_port, provider

ACCOUNTS = {
    "ann": {"email": "ann@corp.example"},
    "keycloak": {"email": "kim@corp.example", "email_verified": False, "preferred_username": "kim"},
    "overage": {
        "tid": "t",
        "preferred_username": "o@t.example",
        "_claim_names": {"groups": "src1"},
    },
    "joiner": {"email": "j@t.example", "groups": [f"{n:060}" for n in range(300)] + ["HR"]},
    "okta": {"email": "o@corp.example", "email_verified": False, "groups": ["Everyone"]},
}
BROWSER = {"Accept": "text/html"}
HOME = "https://localhost/"


@pytest.fixture(scope="module")
def issuer():
    with provider(ACCOUNTS) as address:
        yield address


@pytest.fixture
def app(issuer, settings):
    def made(users=("@corp.example",), settings=settings, **more):
        client = {
            "oidc_issuer": issuer,
            "oidc_client_id": "parsets",
            "oidc_client_secret": "x" * 16,
        }
        access = Access(public_url=HOME, users=users, **client | more)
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


def test_copy_of_the_cookie_is_worth_nothing_on_any_instance_after_signing_out(app, store, caplog):
    def instance():
        return app(settings=store.settings).test_client()

    browser, thief, other_browser = instance(), instance(), instance()
    for client in (browser, other_browser):
        client.get(answer(begin(client)))
    thief.set_cookie("parsets", browser.get_cookie("parsets").value)
    assert is_in(thief)
    browser.post(f"{HOME}auth/logout")
    assert not is_in(thief) and is_in(other_browser)
    assert "'ann@corp.example' has signed out of this session" in caplog.text


def test_sign_out_is_remembered_for_longer_than_a_session_lasts():
    assert scratch.KEPT_SECONDS > sessions.HOURS * 3600


@pytest.mark.parametrize(("users", "status"), [(("group:HR",), 403), (("@t.example",), 302)])
def test_entra_user_in_too_many_groups_is_named_in_the_log(app, caplog, users, status):
    browser = app(users).test_client()
    landed = browser.get(answer(begin(browser), "overage"))
    assert landed.status_code == status
    [line] = [line for line in caplog.messages if "'o@t.example'" in line]
    assert "in over 200. Have it send only the groups that are assigned" in line


def test_token_with_hundreds_of_groups_is_read_and_the_admitting_group_is_kept(app, caplog):
    browser = app(("group:hr",)).test_client()
    browser.get(answer(begin(browser), "joiner"))
    assert is_in(browser) and "Only 200 of this user's 301 groups count" in caplog.text
    assert len(browser.get_cookie("parsets").value) < 4000


def test_scope_that_keycloak_lists_but_refuses_is_dropped(app, monkeypatch, caplog):
    def refused(form):
        state = parse_qs(urlsplit(form).query)["state"]
        return browser.get(f"{HOME}auth/callback?error=invalid_scope&state={state[0]}")

    monkeypatch.setattr(provider_module.Provider, "offers_groups", True)
    browser = app().test_client()
    first = begin(browser)
    second = browser.get(refused(first).location).location
    scopes = [parse_qs(urlsplit(form).query)["scope"] for form in (first, second)]
    assert scopes == [["openid email profile groups"], ["openid email profile"]]
    assert browser.get(answer(second)).location == f"{HOME}?v=1.abc" and is_in(browser)
    assert "refuses this client the scope groups" in caplog.text
    assert refused(second).status_code == 401


@pytest.fixture
def thin_token(monkeypatch):
    """Okta's has the address and the groups, and doesn't say whether the address is verified."""
    parse = FlaskOAuth2App.parse_id_token

    def thinned(*arguments):
        return {key: value for key, value in parse(*arguments).items() if key != "email_verified"}

    monkeypatch.setattr(FlaskOAuth2App, "parse_id_token", thinned)


def test_thin_token_does_not_hide_an_unverified_address(app, thin_token, caplog):
    browser = app().test_client()
    assert browser.get(answer(begin(browser), "okta")).status_code == 401
    assert not is_in(browser) and "is unproven (PARSETS_OIDC_TRUST_EMAIL)" in caplog.text


@pytest.mark.parametrize(("status", "let_in"), [(401, True), (429, False), (502, False)])
def test_userinfo_may_be_closed_but_an_outage_lets_nobody_past(app, monkeypatch, status, let_in):
    def failing(*arguments, **token):
        (response := requests.Response()).status_code = status
        response.raise_for_status()

    monkeypatch.setattr(FlaskOAuth2App, "userinfo", failing)
    browser = app().test_client()
    browser.get(answer(begin(browser)))
    assert is_in(browser) == let_in


def test_userinfo_about_someone_else_proves_nothing(app, thin_token, monkeypatch, caplog):
    monkeypatch.setattr(FlaskOAuth2App, "userinfo", lambda *arguments, **token: {"sub": "other"})
    browser = app().test_client()
    browser.get(answer(begin(browser), "okta"))
    assert not is_in(browser) and "about another user" in caplog.text


def test_browser_is_signed_out_even_if_the_store_cannot_note_it(app, monkeypatch):
    def full(*arguments):
        raise DiskFull

    browser = app().test_client()
    browser.get(answer(begin(browser)))
    monkeypatch.setattr(scratch.Scratch, "write", full)
    assert browser.post(f"{HOME}auth/logout").status_code == 503 and not is_in(browser)


def test_secret_is_sent_as_typed_to_a_provider_that_does_not_decode_it(app, monkeypatch):
    fetch, sent = FlaskOAuth2App.fetch_access_token, []

    def undecoding(*arguments, auth, **more):
        sent.append(auth.password)
        if auth.password != b"a+b/c=" * 3:
            raise OAuthError("invalid_client")
        return fetch(*arguments, auth=auth, **more)

    monkeypatch.setattr(FlaskOAuth2App, "fetch_access_token", undecoding)
    browser = app(oidc_client_secret="a+b/c=" * 3).test_client()
    browser.get(answer(begin(browser)))
    assert is_in(browser) and sent[0] == "a%2Bb%2Fc%3D" * 3


def test_other_refusals_name_their_causes_in_the_log(app, issuer, caplog):
    outsider, cookieless = app(("bob",)).test_client(), app().test_client(use_cookies=False)
    outsider.get(answer(begin(outsider)))
    assert outsider.get(HOME).status_code == 403
    assert cookieless.get(answer(begin(cookieless))).status_code == 401
    assert cookieless.get(f"{HOME}auth/callback?code=1").status_code == 401
    for wrong in (f"{issuer}/typo", f"http://127.0.0.1:{free_port()}"):
        assert app(oidc_issuer=wrong).test_client().get(f"{HOME}auth/login").status_code == 503
    causes = [
        "'ann@corp.example', in 0 groups, is not among PARSETS_USERS",
        "the sign-in's cookie is missing",
        "the sign-in's state is missing",
        "It answers with status 404",
        "Check the address, and that this server may call it",
    ]
    refusals = [line for line in caplog.messages if line.startswith("Refused")]
    assert all(cause in line for cause, line in zip(causes, refusals, strict=True))
