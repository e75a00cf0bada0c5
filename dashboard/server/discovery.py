"""Asks a sign-on provider to describe itself, and says in words what is wrong if it can't."""

from typing import Any

import requests

from dashboard.model.errors import Misconfigured, Unavailable
from dashboard.server.access import Access

ANSWER_SECONDS = 10
_NEEDED = ("issuer", "authorization_endpoint", "token_endpoint", "jwks_uri")
_WITHOUT_ENDING = "Set PARSETS_OIDC_ISSUER to the provider's issuer, without /.well-known/…"


def discover(access: Access) -> dict[str, Any]:
    try:
        response = requests.get(access.discovery_url, timeout=ANSWER_SECONDS)
        response.raise_for_status()
        metadata = response.json()
    except requests.JSONDecodeError:
        metadata = None
    except OSError as error:
        raise out_of_reach(error) from error
    if not isinstance(metadata, dict) or not all(isinstance(metadata.get(k), str) for k in _NEEDED):
        raise Misconfigured(f"What answers is no OpenID Connect provider. {_WITHOUT_ENDING}")
    if "{" in metadata["issuer"]:
        raise Misconfigured(
            "The sign-on provider's address is one for all tenants. Put your tenant's id into "
            "PARSETS_OIDC_ISSUER, in the place of “common” or “organizations”."
        )
    return metadata


def out_of_reach(error: OSError) -> Unavailable:
    """Word a failed request. The errors of `requests` are all of this kind."""
    text = "The sign-on provider can't be reached (PARSETS_OIDC_ISSUER)."
    if isinstance(error, requests.exceptions.SSLError):
        return Unavailable(
            f"{text} Its certificate isn't trusted: name its CA in REQUESTS_CA_BUNDLE."
        )
    if isinstance(error, requests.HTTPError) and error.response is not None:
        status = error.response.status_code
        advice = _WITHOUT_ENDING if status == requests.codes.not_found else "Try again in a moment."
        return Unavailable(f"{text} It answers with status {status}. {advice}")
    return Unavailable(f"{text} Check the address, and that this server may call it.")
