"""Who a sign-on provider's claims prove the user to be."""

from collections.abc import Mapping
from typing import Any

from dashboard.model.rights import User, group_mark
from dashboard.server.access import Access

MAX_GROUPS = 200
"""Entra sends no more groups than this, and a cookie holds no more."""
_GOOGLE = ("accounts.google.com", "https://accounts.google.com")


def user_of(claims: Mapping[str, Any], access: Access) -> User:
    """Name the user. Without a proven address, they go by a name that can't be taken for one."""
    email, username = (str(claims.get(key) or "") for key in ("email", "preferred_username"))
    trusted = access.oidc_trust_email
    entra = "tid" in claims
    owned = _flag(claims, "xms_edov")
    verified = _flag(claims, "email_verified") is not False and owned is not False
    if email and (trusted or (verified and (owned or not entra))):
        name = email
    elif entra:
        # A member's sign-in name is in a domain that the tenant has proven. A guest's needn't be.
        from_tenant = claims.get("idp") in (None, claims.get("iss"))
        member = from_tenant and claims.get("acct") not in (1, "1")
        name = username if member or trusted else ""
    elif "@" not in username or trusted or (verified and not email):
        name = username
    else:
        name = ""
    if not name:
        return User(str(claims["sub"]).replace("@", "_"), "", _groups(claims, access))
    domain = name.rpartition("@")[2].lower() if "@" in name else ""
    # Anyone who once had an address can make it a Google account. Only hd shows membership.
    if not trusted and ("hd" in claims or claims.get("iss") in _GOOGLE):
        hosted_domain = str(claims.get("hd", "gmail.com")).lower()
        domain = domain if domain == hosted_domain else ""
    return User(name, domain, _groups(claims, access))


def _flag(claims: Mapping[str, Any], key: str) -> bool | None:
    return {"true": True, "1": True, "false": False, "0": False}.get(str(claims.get(key)).lower())


def _groups(claims: Mapping[str, Any], access: Access) -> frozenset[str]:
    named = claims.get(access.oidc_groups_claim) or []
    names = named if isinstance(named, list) else [named]
    return frozenset(group_mark(str(name)) for name in names[:MAX_GROUPS])
