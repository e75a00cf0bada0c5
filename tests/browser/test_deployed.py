"""The page behind the nginx recipe of the docs, with sign-on."""

import re

import pytest
import requests
from playwright.sync_api import Error as BrowserError

from dashboard.model.view import View, links
from dashboard.server.access import Access
from tests.support.servers import ROOT, Gunicorn, free_port, nginx, provider, serving

VIEW = links.encode(View(dataset="titanic", axes=("Class", "Survived"), colour="Class"))
# What a sign-on proxy does once its own session has run out.
EXPIRY = "if ($cookie_expired) { return 302 http://localhost:$server_port/sign-in; }"
ACCOUNTS = {
    "editor": {"email": "editor@corp.example"},
    "viewer": {"email": "viewer@corp.example"},
    "outsider": {"email": "someone@other.example"},
    "unverified": {"email": "editor@corp.example", "email_verified": False},
}

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def deployed(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("deployed"), free_port()
    address = f"http://127.0.0.1:{port}/parsets/"
    recipe = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/hosts.md").read_text(), re.S)[1]
    with (
        provider(ACCOUNTS) as issuer,
        Gunicorn(
            folder,
            PARSETS_PUBLIC_URL=address,
            PARSETS_OIDC_ISSUER=issuer,
            PARSETS_OIDC_CLIENT_ID="parsets",
            PARSETS_OIDC_CLIENT_SECRET="a secret of some length",
            PARSETS_USERS="@corp.example",
            WEB_CONCURRENCY="1",
            PARSETS_EDITORS="editor@corp.example",
        ) as server,
        nginx(folder, port, recipe.replace("8000", str(server.port)) + EXPIRY),
    ):
        yield address


def signed_in(address, account):
    http = requests.Session()
    form = http.get(f"{address}?v={VIEW}").url
    assert "code_challenge=" in form
    return http, http.post(form, {"sub": account})


def test_page_works_under_a_prefix_and_its_policy(deployed, visit, tmp_path):
    http, landed = signed_in(deployed, "editor")
    assert landed.url == f"{deployed}?v={VIEW}"
    user = visit(deployed)
    user.page.context.add_cookies(
        [{"name": "parsets", "value": http.cookies["parsets"], "url": deployed}]
    )
    user.go(landed.url)
    user.filter("Sex", "Female")
    assert user.text("#row-count") == "470 of 2,201 rows"
    assert user.export("Chart as a picture").path().read_bytes().startswith(b"\x89PNG")
    user.click("Records")
    user.page.get_by_role("gridcell", name="Female").first.wait_for()
    (tmp_path / "own.csv").write_text("Team,Score\nA,1\nB,2\n")
    user.click("Add data")
    user.upload("Drop a file here", tmp_path / "own.csv")
    user.click("Add and explore")
    for tab in ("Compare", "Dimensions", "Profiles"):
        user.click(tab, "nav")
    assert user.text("#row-count") == "2 of 2 rows"

    viewer, export = (
        signed_in(deployed, "viewer")[0],
        user.page.url.replace("?", "download/records.csv?"),
    )
    assert "isn't shared with you" in viewer.get(export).text
    user.click("Share")
    assert "Only you can open this link." in user.text("#notices")
    user.select("Who can see it", "People I name")
    user.type("People who can see it", "Viewer@corp.example")
    assert "Only you and viewer@corp.example can open it" in user.text("#manage-body")
    assert viewer.get(export).text.endswith("Team,Score\nA,1\nB,2\n")

    user.click("Close", ".modal")
    assert user.faults == []
    user.page.context.add_cookies([{"name": "expired", "value": "1", "url": deployed}])
    user.click("Explore", "nav")
    user.page.get_by_text("You are no longer signed in. Reload the page.").wait_for()
    user.page.context.clear_cookies(name="expired")
    user.faults.clear()

    user.page.locator("#account summary", has_text="editor@corp.example").click()
    user.page.get_by_role("button", name="Sign out").click()
    user.page.get_by_text("You are signed out.").wait_for()
    assert user.page.request.get(export).status == 401


def test_sign_on_says_who_may_look_and_who_may_edit(deployed):
    upload = {"data": b"a", "headers": {"Content-Type": "application/octet-stream"}}
    found = {}
    for account in ACCOUNTS:
        http, landed = signed_in(deployed, account)
        found[account] = landed.status_code, http.post(f"{deployed}uploads", **upload).status_code
    assert found == {
        "editor": (200, 200),
        "viewer": (200, 403),
        "outsider": (403, 403),
        "unverified": (401, 401),
    }


def test_large_cookies_get_through(deployed):
    cookies = {f"proxy_{number}": "x" * 4000 for number in range(6)}
    assert requests.get(f"{deployed}healthz", cookies=cookies).text == "ok"


def test_sign_on_that_another_browser_began_is_refused(deployed):
    form = requests.get(deployed).url
    callback = requests.post(form, {"sub": "editor"}, allow_redirects=False).headers["Location"]
    assert requests.get(callback).status_code == 401
    assert requests.get(f"{deployed}download/records.csv?v={VIEW}").status_code == 401


def test_shared_password_is_explained_and_forgotten_on_signing_out(site, visit):
    with serving(site[0], Access(password="sesame")) as address:
        user = visit(address)
        user.page.goto(f"{address.replace('//', '//me:sesame@')}_dash-layout")
        # As on another machine, over http.
        user.page.add_init_script(
            "Object.defineProperty(window, 'isSecureContext', {value: false})"
        )
        user.open("berkeley")
        assert "isn't encrypted" in user.text("#notices")
        user.click("Shared login")
        assert "everyone who has it sees everything" in user.text("#account")
        user.page.get_by_role("button", name="Sign out").click()
        user.page.get_by_text("You are signed out.").wait_for()
        with pytest.raises(BrowserError, match="AUTH_CREDENTIALS"):
            user.page.context.new_page().goto(address)
        user.faults.clear()
