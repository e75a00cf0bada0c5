import logging
import re

import pytest

from dashboard import logs
from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import UserError
from dashboard.server.access import Access
from dashboard.server.app import create_app

OIDC = {
    "oidc_issuer": "https://issuer.example",
    "oidc_client_id": "parsets",
    "oidc_client_secret": "x" * 16,
    "public_url": "https://localhost",
    "users": ("*",),
}
PROXY = {"user_header": "X-User", "trusted_proxies": ("10.1.0.0/16",)}


@pytest.fixture
def client(settings):
    return lambda **access: create_app(Workspace(settings), Access(**access)).test_client()


def status(client, address="127.0.0.1", path="/", **more):
    return client.open(path, environ_base={"REMOTE_ADDR": address}, **more).status_code


@pytest.mark.parametrize("access", [{"password": "secret"}, OIDC, PROXY, {}], ids=str)
def test_every_route_refuses_a_stranger(client, access):
    client, answers = client(**access), {}
    for rule in client.application.url_map.iter_rules():
        for method in rule.methods:
            path = re.sub("<[^>]+>", "quick", rule.rule)
            if not path.startswith("/auth/"):
                answers[method, path] = status(client, "192.0.2.7", path, method=method)
    assert answers["POST", "/_dash-update-component"] and answers["POST", "/exchange/quick"]
    let_in = {path: code for (_, path), code in answers.items() if code not in (302, 401, 403)}
    assert let_in == {"/healthz": 200}
    assert [key for key, code in answers.items() if code == 302] == [("GET", "/")] * (
        access is OIDC
    )


def test_password_over_plain_http_is_warned_of_and_https_is_made_to_last(client, caplog):
    client = client(password="over the wire")
    assert status(client, auth=("x", "over the wire")) == 200 and caplog.messages == []
    assert status(client, "192.0.2.7", auth=("x", "over the wire")) == 200
    assert "over plain http" in caplog.text
    lasting = [
        "Strict-Transport-Security" in client.get("/", headers=headers).headers
        for headers in ({}, {"X-Forwarded-Proto": "https"})
    ]
    assert lasting == [False, True]


def test_proxy_can_name_groups(client):
    client = client(**PROXY, groups_header="X-Groups", users=("group:HR",))
    found = [
        status(client, "10.1.2.3", headers={"X-User": "ann", "X-Groups": groups})
        for groups in ("Sales, hr", "Sales")
    ]
    assert found == [200, 403]


def test_user_header_is_believed_only_from_the_proxy(client):
    client = client(**PROXY, users=("@corp.example",))
    assert status(client, "10.1.2.3", headers={"X-User": "a@corp.example"}) == 200
    assert (
        status(
            client, "10.2.0.1", headers={"X-User": "a@corp.example", "X-Forwarded-For": "10.1.2.3"}
        )
        == 403
    )
    for user in ("", "a@corp.example.org", "corp.example", "b@other.example,a@corp.example"):
        assert status(client, "10.1.2.3", headers={"X-User": user}) == 403


def test_without_a_login_nothing_is_served_through_a_proxy_or_to_a_foreign_host(client):
    assert [status(client(), headers={"Host": h}) for h in ("[::1]:80", "localhost:1")] == [
        200,
        200,
    ]
    assert status(client(), headers={"X-Forwarded-For": "192.0.2.7"}) == 403
    foreign = {
        "headers": {"Host": "site.example"},
        "environ_overrides": {"SERVER_NAME": "127.0.0.1"},
    }
    assert [status(client(**a), **foreign) for a in ({}, {"auth": "none"})] == [400, 400]
    assert status(client(auth="none", public_url="http://site.example"), **foreign) == 200


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({"Origin": "http://localhost"}, 200),
        (
            {"Sec-Fetch-Site": "same-origin", "Origin": "https://as-the-proxy-is-called.example"},
            200,
        ),
        ({"Origin": "http://localhost:8080"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_cross_site_writes_are_refused(client, headers, expected):
    upload = {"method": "POST", "data": b"a", "content_type": "application/octet-stream"}
    assert status(client(), path="/uploads", headers=headers, **upload) == expected


def test_only_named_portals_may_frame_the_page(client):
    alone, framed = (
        client(frame_ancestors=s).get("/").headers for s in ((), ("https://portal.example",))
    )
    assert (alone["X-Frame-Options"], alone["X-Content-Type-Options"]) == ("SAMEORIGIN", "nosniff")
    assert "X-Frame-Options" not in framed
    assert framed["Content-Security-Policy"].endswith(
        "frame-ancestors 'self' https://portal.example"
    )
    assert "unsafe" not in re.search("script-src[^;]*", alone["Content-Security-Policy"])[0]


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        ({"AUTH": "off"}, "must be none, password"),
        ({"AUTH": "none", "PASSWORD": "x"}, "PARSETS_PASSWORD and PARSETS_AUTH choose different"),
        ({"AUTH": "password"}, "also needs PARSETS_PASSWORD"),
        ({"USER_HEADER": "X-User"}, "also needs PARSETS_TRUSTED_PROXIES"),
        ({"OIDC_ISSUER": "https://a.example"}, "PARSETS_PUBLIC_URL, PARSETS_USERS"),
        ({"PASSWORD": "x", "EDITORS": "a"}, "give editors PARSETS_EDITOR_PASSWORD"),
        ({"EDITOR_PASSWORD": "x"}, "needs a different PARSETS_PASSWORD"),
        ({"TRUSTED_PROXIES": "nginx"}, "must list addresses"),
        ({"FRAME_ANCESTORS": "https://a.example; script-src *"}, "must list sites"),
        ({"PUBLIC_URL": "/parsets"}, "must look like"),
        ({"ADDRESS_HEADER": "X-Real-IP"}, "needs PARSETS_TRUSTED_PROXIES"),
        ({"READ_ONLY": "perhaps"}, "true or false"),
    ],
)
def test_settings_are_checked(environment, message):
    with pytest.raises(UserError, match=message):
        Access.from_environment({f"PARSETS_{name}": value for name, value in environment.items()})


def test_serve_refuses_other_machines_without_a_login(parsets):
    result = parsets("serve", "--host", "0.0.0.0")
    assert result.status == 2 and "PARSETS_AUTH=none" in result.err


def test_log_has_no_cell_values():
    cell = "Private " + "matter"
    try:
        {}[cell]
    except KeyError as error:
        failure = (KeyError, error, error.__traceback__)
    record = logging.LogRecord("x", logging.ERROR, "", 0, "Handling %s", ("/?v=1.abc",), failure)
    text = logs.Discreet().format(record)
    assert text.endswith("KeyError") and "test_access.py" in text
    assert cell not in text and "abc" not in text


@pytest.mark.parametrize(
    ("access", "address", "request_", "cause"),
    [
        ({}, "192.0.2.7", {}, "'192.0.2.7': there is no login"),
        (
            {},
            "127.0.0.1",
            {"headers": {"Host": "a.example"}},
            "'a.example' is not that of PARSETS_",
        ),
        ({}, "127.0.0.1", {"method": "POST", "headers": {"Origin": "null"}}, "another site"),
        ({"password": "x"}, "192.0.2.7", {"auth": ("a", "b")}, "the password is wrong"),
        (PROXY, "192.0.2.7", {"headers": {"X-User": "a"}}, "not among PARSETS_TRUSTED_PROXIES"),
        (PROXY, "10.1.0.1", {}, "the proxy sent no X-User"),
        (PROXY, "10.1.0.1", {"headers": {"X-User": "a, b"}}, "X-User names several users"),
        (PROXY, "10.1.0.1", {"headers": {"X-User": "everyone"}}, "could stand for other people"),
        (PROXY | {"users": ("b",)}, "10.1.0.1", {"headers": {"X-User": "a"}}, "'a', in 0 groups"),
        (OIDC, "192.0.2.7", {"path": "/_dash-layout"}, "nobody is signed in"),
    ],
)
def test_refusal_names_its_cause_in_the_log(client, caplog, access, address, request_, cause):
    assert 400 <= status(client(**access), address, **request_) <= 403
    assert cause in caplog.text
