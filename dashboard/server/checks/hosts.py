"""The hosts that have a recipe, and how each shows in the environment."""

from collections.abc import Mapping
from typing import NamedTuple


class Host(NamedTuple):
    name: str
    variable: str
    """The host sets it, and nobody else does."""
    proxies: str
    address_header: str = ""
    """Where it names the client, if its public edge stands in X-Forwarded-For."""


HOSTS = (
    Host("Heroku", "DYNO", "10.0.0.0/8"),
    Host("Render", "RENDER", "10.0.0.0/8,127.0.0.1", "True-Client-IP"),
    Host("Railway", "RAILWAY_ENVIRONMENT_ID", "100.0.0.0/8", "X-Real-IP"),
)


def host_of(environ: Mapping[str, str]) -> Host | None:
    return next((host for host in HOSTS if host.variable in environ), None)
