"""Checks of the memory, the way to sign in, and the proxies."""

from collections.abc import Iterator, Mapping
from ipaddress import ip_network

from dashboard import memory
from dashboard.model.phrases import counted
from dashboard.server.access import HOW_TO_CHOOSE, Access
from dashboard.server.checks.hosts import host_of
from dashboard.server.checks.verdicts import Verdict, fault, ok, warning
from dashboard.server.discovery import discover
from dashboard.settings import Settings

_ENOUGH_MB = 480
"""Some hosts' 512 MB are 488 MiB."""
_SIGN_IN = {
    "password": "Users sign in with the shared password.",
    "proxy": "A proxy signs users in.",
}


def check_memory(settings: Settings, environ: Mapping[str, str]) -> Iterator[Verdict]:
    workers = settings.workers(environ.get("WEB_CONCURRENCY", ""))
    if not settings.memory_mb:
        yield ok(f"The instance has no limit, and runs {counted(workers, 'worker')}.")
        return
    has = f"The instance has {settings.memory_mb:,} MB"
    queries = settings.open_datasets * settings.query_memory_mb + settings.cache_mb
    budgets = settings.import_memory_mb + workers * queries
    if 0 < (real_limit := memory.limit(environ)) < settings.memory_mb:
        yield fault(f"PARSETS_MEMORY_MB is above the real limit of {real_limit:,} MB. Unset it.")
    elif settings.memory_mb < _ENOUGH_MB:
        yield fault(f"{has}, which an import or an export can use up. Give it 512 MB or more.")
    elif budgets > settings.memory_mb:
        yield warning(
            f"{has}, and the budgets add up to {budgets:,.0f} MB. Unset PARSETS_IMPORT_MEMORY_MB, "
            "PARSETS_QUERY_MEMORY_MB, PARSETS_OPEN_DATASETS and PARSETS_CACHE_MB, "
            "which are then fitted to it."
        )
    else:
        yield ok(f"{has}, and runs {counted(workers, 'worker')}.")


def check_sign_in(access: Access) -> Iterator[Verdict]:
    if not access.way:
        yield fault(f"There is no login, so the Procfile's server won't start. {HOW_TO_CHOOSE}")
    elif access.way == "none":
        yield warning("Everyone who can reach the server sees and changes everything.")
    elif access.way in _SIGN_IN:
        yield ok(_SIGN_IN[access.way])
    else:
        issuer = discover(access)["issuer"]
        yield ok(f"The provider answers. It must allow the redirect to {access.home}auth/callback.")
        if issuer.rstrip("/") != access.oidc_issuer.rstrip("/"):
            yield warning(
                f"The provider calls itself {issuer!r}. If that is the right one, "
                "set PARSETS_OIDC_ISSUER to it."
            )


def check_proxies(access: Access, environ: Mapping[str, str]) -> Iterator[Verdict]:
    host = host_of(environ)
    if not access.trusted_proxies:
        proxies = f"{host.proxies} on {host.name}" if host else "its address"
        yield warning(
            "Behind a router or a proxy, all users count as one address. "
            f"Set PARSETS_TRUSTED_PROXIES to {proxies}."
        )
    elif any(ip_network(text, strict=False).prefixlen == 0 for text in access.trusted_proxies):
        forged = "name" if access.way == "proxy" else "address"
        text = (
            f"Every address is trusted, so whoever reaches the server can choose their {forged}. "
            "List only the proxies in PARSETS_TRUSTED_PROXIES."
        )
        yield fault(text) if access.way == "proxy" else warning(text)
    else:
        yield ok(f"The headers of {', '.join(access.trusted_proxies)} are believed.")
    if host and host.address_header and not access.address_header:
        yield warning(
            f"{host.name}'s edge counts as the user. "
            f"Set PARSETS_ADDRESS_HEADER to {host.address_header}."
        )
