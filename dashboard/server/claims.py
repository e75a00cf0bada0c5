"""Who a sign-on provider's claims prove the user to be."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dashboard.model.rights import GROUP, User, group_mark
from dashboard.server.access import Access

MAX_GROUPS = 200
"""Entra sends no more groups than this, and a cookie holds no more."""
_GOOGLE = ("accounts.google.com", "https://accounts.google.com")


def user_of(claims: Mapping[str, Any], access: Access) -> User:
    """Name the user. Without a proven address, they go by a name that can't be taken for one."""
    user = _named(claims, claims.get("preferred_username"), access)
    if user.name != _subject(claims) or not claims.get("upn"):
        return user
    # Entra's tokens of version 1, and those of ADFS, have the sign-in name here.
    return replace(_named(claims, claims["upn"], access), former_name=user.name)


def is_from_entra(claims: Mapping[str, Any]) -> bool:
    return "tid" in claims


def lost_groups(claims: Mapping[str, Any], access: Access) -> str:
    """Say why some of the user's groups aren't known, if they aren't."""
    elsewhere = claims.get("_claim_names") or ()
    names = _group_names(claims, access)
    if not names and (access.oidc_groups_claim in elsewhere or _flag(claims, "hasgroups")):
        return (
            f"The provider sent no groups, since this user is in over {MAX_GROUPS}. "
            "Have it send only the groups that are assigned to this application."
        )
    if len(names) > MAX_GROUPS:
        return (
            f"Only {MAX_GROUPS} of this user's {len(names):,} groups count. "
            "Have the provider send only those that this dashboard uses."
        )
    return ""


def _subject(claims: Mapping[str, Any]) -> str:
    return str(claims["sub"]).replace("@", "_")


def _named(claims: Mapping[str, Any], sign_in_name: object, access: Access) -> User:
    email, username = str(claims.get("email") or ""), str(sign_in_name or "")
    trusted = access.oidc_trust_email
    entra = is_from_entra(claims)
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
        return User(_subject(claims), "", _groups(claims, access))
    domain = name.rpartition("@")[2].lower() if "@" in name else ""
    # Anyone who once had an address can make it a Google account. Only hd shows membership.
    if not trusted and ("hd" in claims or claims.get("iss") in _GOOGLE):
        hosted_domain = str(claims.get("hd", "gmail.com")).lower()
        domain = domain if domain == hosted_domain else ""
    return User(name, domain, _groups(claims, access))


def _flag(claims: Mapping[str, Any], key: str) -> bool | None:
    return {"true": True, "1": True, "false": False, "0": False}.get(str(claims.get(key)).lower())


def _groups(claims: Mapping[str, Any], access: Access) -> frozenset[str]:
    """Of too many groups, those that let the user in are kept first."""
    entries = [entry.lower() for entry in (*access.users, *access.editors)]
    admitting = {group_mark(e.removeprefix(GROUP)) for e in entries if e.startswith(GROUP)}
    marks = [group_mark(name) for name in _group_names(claims, access)]
    return frozenset(sorted(marks, key=lambda mark: mark not in admitting)[:MAX_GROUPS])


def _group_names(claims: Mapping[str, Any], access: Access) -> list[str]:
    named = claims.get(access.oidc_groups_claim) or []
    return [str(name) for name in (named if isinstance(named, list) else [named])]
