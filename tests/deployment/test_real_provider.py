"""Sign-on from the Procfile's server through a certified provider, which forgives nothing."""

from contextlib import contextmanager

import pytest
import requests

from tests.support.servers import Gunicorn, free_port, real_provider

SECRET = "a+b/c=%20: of some length"
ACCOUNTS = {
    "ann": {"email": "ann@corp.example", "email_verified": True},
    "hal": {"email": "hal@other.example", "email_verified": True, "groups": ["HR"]},
    "eve": {"email": "ann@corp.example", "email_verified": False},
}

pytestmark = pytest.mark.slow


@contextmanager
def deployment(folder, secret=SECRET, **registered):
    port = free_port()
    address = f"http://127.0.0.1:{port}/"
    client = {"client_id": "parsets", "client_secret": SECRET}
    client |= {"redirect_uris": [f"{address}auth/callback"], **registered}
    with (
        real_provider(client, ACCOUNTS) as issuer,
        Gunicorn(
            folder,
            port=port,
            PARSETS_PUBLIC_URL=address,
            PARSETS_OIDC_ISSUER=issuer,
            PARSETS_OIDC_CLIENT_ID="parsets",
            PARSETS_OIDC_CLIENT_SECRET=secret,
            PARSETS_USERS="@corp.example, group:HR",
            WEB_CONCURRENCY="1",
        ) as server,
    ):
        yield server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with deployment(tmp_path_factory.mktemp("real-provider")) as running:
        yield running


def sign_in(server, account, http=None):
    """Fill in the provider's two forms, and give the session and the page that it lands on."""
    http = http or requests.Session()
    form = http.get(f"{server.address}?v=1.abc")
    assert 'name="login"' in form.text
    landed = http.post(form.url, {"prompt": "login", "login": account, "password": "any"})
    if "/interaction/" in landed.url:
        landed = http.post(landed.url, {"prompt": "consent"})
    return http, landed


def is_in(server, cookies):
    return requests.get(f"{server.address}_dash-layout", cookies=cookies).ok


@pytest.mark.parametrize("account", ["ann", "hal"])
def test_user_gets_in_by_an_address_or_a_group_that_only_userinfo_has(server, account):
    http, landed = sign_in(server, account)
    assert landed.url == f"{server.address}?v=1.abc" and is_in(server, http.cookies)


def test_unverified_address_is_refused_with_its_cause(server):
    http, landed = sign_in(server, "eve")
    assert landed.status_code == 401 and not is_in(server, http.cookies)
    assert "the address of 'eve' is unproven" in server.log


def test_signing_out_voids_a_copy_of_the_cookie_and_the_provider_asks_again(server):
    http, _ = sign_in(server, "ann")
    copied = http.cookies.copy()
    http.post(f"{server.address}auth/logout")
    assert not is_in(server, copied)
    assert is_in(server, sign_in(server, "ann", http)[0].cookies)


def test_user_who_cancels_at_the_provider_is_in_the_log(server):
    http = requests.Session()
    assert http.get(f"{http.get(server.address).url}/abort").status_code == 401
    assert "sign-on failed: 'access_denied'" in server.log


def test_client_without_the_groups_scope_still_signs_users_in(tmp_path):
    with deployment(tmp_path, scope="openid email profile") as server:
        assert is_in(server, sign_in(server, "ann")[0].cookies)
        assert "refuses this client the scope groups" in server.log


def test_wrong_secret_is_named_in_the_log_and_never_quoted(tmp_path):
    with deployment(tmp_path, secret="not+the+right+secret") as server:
        assert sign_in(server, "ann")[1].status_code == 401
        assert "sign-on failed: 'invalid_client'" in server.log and "right" not in server.log
