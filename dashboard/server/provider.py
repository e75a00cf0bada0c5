"""The calls to an OpenID Connect provider, from its form to the claims about a user."""

import logging
from typing import Any
from urllib.parse import quote_plus

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.flask_client import OAuth
from flask import Flask
from requests.auth import HTTPBasicAuth

from dashboard.model.errors import Unavailable
from dashboard.model.lazy import cached_property
from dashboard.server.access import Access
from dashboard.server.claims import is_from_entra
from dashboard.server.discovery import ANSWER_SECONDS, discover

_SCOPES = "openid email profile"
_REFUSED_STATUSES = (400, 401, 403)
_WRONG_CLIENT = ("invalid_client", "unauthorized_client")

_log = logging.getLogger(__name__)


class Provider:
    def __init__(self, server: Flask, access: Access) -> None:
        self._access = access
        self._oauth = OAuth(server)
        self._callback = f"{access.home}auth/callback"

    @cached_property
    def _metadata(self) -> dict[str, Any]:
        return discover(self._access)

    @cached_property
    def _client(self) -> Any:
        options = {"code_challenge_method": "S256", "default_timeout": ANSWER_SECONDS}
        if not self._takes_basic:
            options["token_endpoint_auth_method"] = "client_secret_post"
        client = self._oauth.register(
            "provider",
            client_id=self._access.oidc_client_id,
            client_secret=self._access.oidc_client_secret,
            client_kwargs=options,
        )
        client.server_metadata.update(self._metadata)
        return client

    @property
    def _takes_basic(self) -> bool:
        methods = self._metadata.get("token_endpoint_auth_methods_supported") or ()
        return "client_secret_basic" in methods or "client_secret_post" not in methods

    @property
    def offers_groups(self) -> bool:
        """Whether it has a scope for groups. Keycloak lists it even if our client lacks it."""
        return "groups" in (self._metadata.get("scopes_supported") or ())

    def authorization(self, state: str, with_groups: bool, must_ask: bool) -> dict[str, str]:
        """Give the `url` of the provider's form, and its `nonce` and `code_verifier`."""
        scope = f"{_SCOPES} groups" if with_groups else _SCOPES
        prompt = {"prompt": "login"} if must_ask else {}
        return dict(
            self._client.create_authorization_url(
                self._callback, state=state, scope=scope, **prompt
            )
        )

    def claims(self, code: str, code_verifier: str, nonce: str) -> dict[str, Any]:
        token = self._token(code, code_verifier)
        if not (claims := dict(self._client.parse_id_token(token, nonce) or {})):
            raise AuthlibBaseError("no_id_token", "The provider sent no ID token.")
        return self._completed(claims, token)

    def _token(self, code: str, code_verifier: str) -> Any:
        def fetch(**authentication: object) -> Any:
            return self._client.fetch_access_token(
                self._callback, code=code, code_verifier=code_verifier, **authentication
            )

        as_typed = self._access.oidc_client_id, self._access.oidc_client_secret
        encoded = tuple(map(quote_plus, as_typed))
        if encoded == as_typed or not self._takes_basic:
            return fetch()
        # RFC 6749 wants both form-encoded, which Authlib doesn't do and some providers don't undo.
        try:
            return fetch(auth=HTTPBasicAuth(*encoded))
        except AuthlibBaseError as error:
            if error.error not in _WRONG_CLIENT:
                raise
        return fetch(auth=HTTPBasicAuth(*(text.encode() for text in as_typed)))

    def _completed(self, claims: dict[str, Any], token: Any) -> dict[str, Any]:
        """Ask UserInfo for what a thin token leaves out."""
        lacking = {key for key in ("email", self._access.oidc_groups_claim) if not claims.get(key)}
        is_vouched_for = self._access.oidc_trust_email or is_from_entra(claims)
        if "email" in lacking or not ("email_verified" in claims or is_vouched_for):
            lacking.add("email_verified")
        if not lacking or "userinfo_endpoint" not in self._metadata:
            return claims
        # Without its word, the user would go by another name, or by an address that isn't theirs.
        is_needed = "email_verified" in lacking
        try:
            more = self._client.userinfo(token=token)
        except requests.RequestException as error:
            has_name = claims.get("email") or claims.get("upn")
            if is_needed and not (has_name and _is_closed_to_us(error)):
                raise Unavailable(
                    f"The sign-on provider's UserInfo failed: {type(error).__name__}. Try again. "
                    "If users can't choose their addresses, set PARSETS_OIDC_TRUST_EMAIL."
                ) from error
            _log.warning("Sign-on goes on without UserInfo, which failed: %s", type(error).__name__)
            return claims
        if more.get("sub") == claims["sub"]:
            return {**more, **claims} | {key: more[key] for key in lacking if key in more}
        # ADFS, which sends `upn`, can have another subject for each of its endpoints.
        if is_needed and "upn" not in claims:
            raise AuthlibBaseError(
                "other_subject", "UserInfo is about another user than the token."
            )
        return claims


def _is_closed_to_us(error: requests.RequestException) -> bool:
    """Whether UserInfo will never tell us anything: it refuses our client, or doesn't send JSON."""
    if isinstance(error, requests.JSONDecodeError):
        return True
    return error.response is not None and error.response.status_code in _REFUSED_STATUSES
