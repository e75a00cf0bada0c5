import pytest

from dashboard.model.rights import Rights, group_mark
from dashboard.server.access import Access
from dashboard.server.claims import user_of

ANN = {"sub": "7", "email": "ann@corp.example"}
GOOGLE = ANN | {"iss": "https://accounts.google.com", "email_verified": True}
ENTRA = ANN | {"iss": "https://entra.example/t", "tid": "t", "preferred_username": "a@t.example"}
ENTRA_1 = {"sub": "7", "iss": "https://entra.example/t", "tid": "t", "upn": "a@t.example"}
ADFS = {"sub": "Xy/7=", "upn": "ann@corp.example", "unique_name": "CORP\\ann"}
KEYCLOAK = ANN | {"email_verified": False, "preferred_username": "ann"}


@pytest.mark.parametrize(
    ("claims", "name", "domain"),
    [
        (ANN, "ann@corp.example", "corp.example"),
        (GOOGLE | {"hd": "corp.example"}, "ann@corp.example", "corp.example"),
        (GOOGLE, "ann@corp.example", ""),
        (GOOGLE | {"hd": "other.example"}, "ann@corp.example", ""),
        (ENTRA | {"xms_edov": True}, "ann@corp.example", "corp.example"),
        (ENTRA | {"xms_edov": "0"}, "a@t.example", "t.example"),
        (ENTRA, "a@t.example", "t.example"),
        (ENTRA | {"idp": "https://elsewhere.example"}, "7", ""),
        (ENTRA_1, "a@t.example", "t.example"),
        (ENTRA_1 | {"idp": "https://elsewhere.example"}, "7", ""),
        (ADFS, "ann@corp.example", "corp.example"),
        (KEYCLOAK, "ann", ""),
        (KEYCLOAK | {"preferred_username": "a@b.example", "upn": "boss@corp.example"}, "7", ""),
        (KEYCLOAK | {"preferred_username": "boss@corp.example"}, "7", ""),
        ({"sub": "boss@corp.example"}, "boss_corp.example", ""),
    ],
)
def test_only_a_proven_address_counts(claims, name, domain):
    user = user_of(claims, Access())
    assert (user.name, user.domain) == (name, domain)


def test_administrator_can_vouch_for_the_addresses():
    assert user_of(KEYCLOAK, Access(oidc_trust_email=True)).is_among(["@corp.example"])


def test_groups_come_from_the_claim_that_is_set():
    user = user_of(ANN | {"groups": ["A"], "roles": ["B"]}, Access(oidc_groups_claim="roles"))
    assert user.groups == {group_mark("b")}


def test_user_who_went_by_their_subject_still_owns_what_they_stored():
    assert Rights(user=user_of(ADFS, Access())).owns("xy/7=")
    assert not Rights(user=user_of(ANN, Access())).owns("7")
