"""The page behind the nginx recipe of the docs, with sign-on."""

import re

import pytest
import requests
from oidc_provider_mock import User, run_server_in_thread

from dashboard.model.view import View, links
from tests.servers import ROOT, Gunicorn, free_port, nginx

VIEW = links.encode(View(dataset="titanic", axes=("Class", "Survived"), colour="Class"))
ACCOUNTS = {
    "editor": {"email": "editor@corp.example"},
    "viewer": {"email": "viewer@corp.example"},
    "outsider": {"email": "someone@other.example"},
    "unverified": {"email": "editor@corp.example", "email_verified": False},
}


@pytest.fixture(scope="module")
def deployed(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("deployed"), free_port()
    address = f"http://127.0.0.1:{port}/parsets/"
    recipe = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.S)[1]
    accounts = [User(sub=name, claims=claims) for name, claims in ACCOUNTS.items()]
    with pytest.MonkeyPatch.context() as patch:
        # For the provider alone, which is served without TLS.
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        with (
            run_server_in_thread(require_nonce=True, user_claims=accounts) as provider,
            Gunicorn(
                folder,
                PARSETS_PUBLIC_URL=address,
                PARSETS_OIDC_ISSUER=f"http://localhost:{provider.server_port}",
                PARSETS_OIDC_CLIENT_ID="parsets",
                PARSETS_OIDC_CLIENT_SECRET="a secret of some length",
                PARSETS_USERS="@corp.example",
                PARSETS_EDITORS="editor@corp.example",
            ) as server,
            nginx(folder, port, recipe.replace("8000", str(server.port))),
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


def test_sign_on_that_another_browser_began_is_refused(deployed):
    form = requests.get(deployed).url
    callback = requests.post(form, {"sub": "editor"}, allow_redirects=False).headers["Location"]
    assert requests.get(callback).status_code == 401
    assert requests.get(f"{deployed}download/records.csv?v={VIEW}").status_code == 401
