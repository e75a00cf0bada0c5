"""The settings that say who may use the server, and where it is published."""

import re
import secrets
from dataclasses import dataclass, field
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network
from urllib.parse import urlsplit

from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.settings import FromEnvironment, variable

HOW_TO_CHOOSE = (
    "Set PARSETS_PASSWORD for a shared password, PARSETS_OIDC_ISSUER for company sign-on, or "
    "PARSETS_USER_HEADER behind a proxy that signs users in. To let in everyone who can reach "
    "it, set PARSETS_AUTH=none."
)
INSTANCE_SECRET = secrets.token_bytes(32)
"""Drawn before gunicorn starts its workers, which so share it.

A key that followed from a password would let a guesser sign each guess, and pass the limit on them.
"""
# Each way to sign in: the setting that chooses it, and the others that it needs.
_WAYS = {
    "password": ("password",),
    "oidc": ("oidc_issuer", "oidc_client_id", "oidc_client_secret", "public_url", "users"),
    "proxy": ("user_header", "trusted_proxies"),
}
_MIN_SECRET_CHARACTERS = 16
_SITE = r"https?://(\*\.)?([\w.-]+|\[[0-9a-f:]+\])(:[0-9]+)?"


@dataclass(frozen=True)
class Access(FromEnvironment):
    auth: str = ""
    password: str = field(default="", repr=False)
    editor_password: str = field(default="", repr=False)
    oidc_issuer: str = ""
    oidc_client_id: str = ""
    oidc_client_secret: str = field(default="", repr=False)
    oidc_groups_claim: str = "groups"
    oidc_trust_email: bool = False
    user_header: str = ""
    groups_header: str = ""
    sign_out_url: str = ""
    trusted_proxies: tuple[str, ...] = ()
    address_header: str = ""
    users: tuple[str, ...] = ()
    editors: tuple[str, ...] = ()
    read_only: bool = False
    public_url: str = ""
    frame_ancestors: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.auth not in ("", "none", *_WAYS):
            raise UserError(
                f"PARSETS_AUTH must be none, password, oidc or proxy, not “{self.auth}”."
            )
        for way, (key, *_) in _WAYS.items():
            if getattr(self, key) and way != self.way:
                other = "PARSETS_AUTH" if self.auth else variable(_WAYS[self.way][0])
                raise UserError(f"{variable(key)} and {other} choose different ways to sign in.")
        if unset := [variable(s) for s in _WAYS.get(self.way, ()) if not getattr(self, s)]:
            raise UserError(f"Signing in by {self.way} also needs {', '.join(unset)}.")
        self._check_roles()
        self._check_addresses()

    def _check_roles(self) -> None:
        if (self.users or self.editors) and self.way not in ("oidc", "proxy"):
            raise UserError(
                "PARSETS_USERS and PARSETS_EDITORS need sign-on or a proxy, which prove a user's "
                "name. With a shared password, give editors PARSETS_EDITOR_PASSWORD."
            )
        if self.groups_header and self.way != "proxy":
            raise UserError("PARSETS_GROUPS_HEADER needs PARSETS_USER_HEADER beside it.")
        if self.editor_password and self.password in ("", self.editor_password):
            raise UserError("PARSETS_EDITOR_PASSWORD needs a different PARSETS_PASSWORD beside it.")
        if 0 < len(self.oidc_client_secret) < _MIN_SECRET_CHARACTERS:
            raise UserError(
                "PARSETS_OIDC_CLIENT_SECRET signs sessions, "
                f"so it needs {_MIN_SECRET_CHARACTERS} characters."
            )

    def _check_addresses(self) -> None:
        if self.public_url and not re.fullmatch(_SITE + r"(/[\w.~-]+)*/?", self.public_url, re.A):
            raise UserError("PARSETS_PUBLIC_URL must look like https://intranet.example/parsets.")
        if not all(re.fullmatch(rf"{_SITE}(:\*)?", site, re.A) for site in self.frame_ancestors):
            raise UserError("PARSETS_FRAME_ANCESTORS must list sites like https://portal.example.")
        if self.sign_out_url and not re.match(r"https?://|/", self.sign_out_url):
            raise UserError("PARSETS_SIGN_OUT_URL must be an address, such as /oauth2/sign_out.")
        issuer = self.oidc_issuer
        if (
            issuer
            and not issuer.startswith("https://")
            and not is_loopback(urlsplit(issuer).hostname or "")
        ):
            raise UserError("PARSETS_OIDC_ISSUER must be an https address.")
        if self.address_header and not self.trusted_proxies:
            raise UserError("PARSETS_ADDRESS_HEADER needs PARSETS_TRUSTED_PROXIES beside it.")
        _ = self._proxies

    @property
    def way(self) -> str:
        """How users sign in. If none was chosen, only this machine is served."""
        chosen = (way for way, (key, *_) in _WAYS.items() if getattr(self, key))
        return self.auth or next(chosen, "")

    @property
    def prefix(self) -> str:
        return urlsplit(self.public_url).path.rstrip("/")

    @property
    def home(self) -> str:
        return self.public_url.rstrip("/") + "/"

    @property
    def discovery_url(self) -> str:
        return f"{self.oidc_issuer.rstrip('/')}/.well-known/openid-configuration"

    @property
    def is_https(self) -> bool:
        return self.public_url.startswith("https:")

    def check_served_on(self, host: str) -> None:
        if not self.way and (self.public_url or not is_loopback(host)):
            raise UserError(
                f"Other machines could reach this server, and it has no login. {HOW_TO_CHOOSE}"
            )

    def trusts(self, address: str) -> bool:
        try:
            parsed = ip_address(address.removeprefix("::ffff:"))
        except ValueError:
            return False
        return any(parsed in network for network in self._proxies)

    @cached_property
    def _proxies(self) -> list[IPv4Network | IPv6Network]:
        try:
            return [ip_network(text, strict=False) for text in self.trusted_proxies]
        except ValueError as error:
            raise UserError(f"PARSETS_TRUSTED_PROXIES must list addresses: {error}.") from error


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host.strip("[]").removeprefix("::ffff:")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def without_port(address: str) -> str:
    """Some proxies forward 192.0.2.7:51234, or [2001:db8::7]:51234."""
    match = re.fullmatch(r"\[([^]]+)\](?::[0-9]+)?|([^:]+):[0-9]+", address)
    if not match:
        return address
    ipv6, other = match.groups()
    return ipv6 or other
