"""Settings. Each field is read from the environment variable PARSETS_<FIELD>."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

from dashboard import memory
from dashboard.model.errors import UserError

MAX_POOL_SIZE = 4
_MIN_POOL_SIZE = 2
"""Copying a table takes a connection for a while, and the other requests need one too."""
_HEROKU_REQUEST_SECONDS = 25
"""Its router ends a request after 30, and our message must come before that."""
_SWITCH = dict.fromkeys(("1", "true", "yes", "on"), True)
_SWITCH |= dict.fromkeys(("0", "false", "no", "off"), False)


@dataclass(frozen=True)
class FromEnvironment:
    @classmethod
    def from_environment(cls, environ: Mapping[str, str] = os.environ) -> Self:
        values = {}
        for setting in fields(cls):
            name = variable(setting.name)
            if text := environ.get(name, "").strip():
                values[setting.name] = _parsed(name, text, setting.type)
        return cls(**values)


@dataclass(frozen=True)
class Settings(FromEnvironment):
    data_dir: Path = field(default_factory=lambda: Path.home() / ".parsets")
    max_upload_mb: float = 500
    max_unpacked_mb: float = 2000
    max_columns: int = 2000
    keep_days: float = 30
    memory_mb: int = 0
    """The whole instance's memory. 0 if it has no limit."""
    import_memory_mb: int = 900
    max_categories: int = 20
    max_view_kb: int = 1000
    max_view_depth: int = 20
    query_seconds: float = 30
    request_seconds: float = 0
    """For all of one request's counts, and its wait for them. 0 if there is no limit."""
    quick_scan_millions: float = 300
    query_memory_mb: int = 1000
    open_datasets: int = 8
    cache_mb: float = 24
    slices_mb: float = 1000
    database_url: str = field(default="", repr=False)
    database_connections: int = 16
    """For all of the instance's workers. With a command's four, that is a small database's 20."""

    @classmethod
    def from_environment(cls, environ: Mapping[str, str] = os.environ) -> Self:
        """Read the settings, and lower the budgets that aren't set to fit the instance's memory."""
        given = super().from_environment(environ)
        if "DYNO" in environ and not given.request_seconds:
            given = replace(given, request_seconds=_HEROKU_REQUEST_SECONDS)
        if not (limit := given.memory_mb or memory.limit(environ)):
            return given
        workers = replace(given, memory_mb=limit).workers(environ.get("WEB_CONCURRENCY", ""))
        fitting: dict[str, Any] = {
            name: min(budget, getattr(given, name))
            for name, budget in memory.budgets(limit, workers).items()
            if not environ.get(variable(name), "").strip()
        }
        return replace(given, memory_mb=limit, **fitting)

    def __post_init__(self) -> None:
        if self.database_url and not self.database_url.startswith(("postgres://", "postgresql://")):
            raise UserError(
                "DATABASE_URL must be PostgreSQL's: postgresql://user:password@host/name"
            )

    def workers(self, asked: str) -> int:
        """Count the workers to run: those `asked` for, if the memory and connections suffice."""
        fitting = memory.workers(self.memory_mb, asked)
        if not self.database_url:
            return fitting
        return max(1, min(fitting, self.database_connections // _MIN_POOL_SIZE))

    def pool_size(self, asked: str) -> int:
        """Count the connections that each worker may open, where `asked` is as in `workers`."""
        return min(MAX_POOL_SIZE, self.database_connections // self.workers(asked))

    @property
    def category_limit(self) -> int:
        """An axis needs room for one category and Other."""
        return max(2, self.max_categories)


def variable(setting: str) -> str:
    # A PaaS sets this one itself.
    return "DATABASE_URL" if setting == "database_url" else f"PARSETS_{setting.upper()}"


def resolved_url(url: str) -> str:
    """`env:NAME` stands for the address in that variable, so that no password is stored."""
    if not url.startswith("env:"):
        return url
    if address := os.environ.get(url.removeprefix("env:"), "").strip():
        return address
    raise UserError(f"Set the variable {url.removeprefix('env:')} to the address of the source.")


def _parsed(name: str, text: str, kind: Any) -> Any:
    if kind is str:
        return text
    if kind is Path:
        return Path(text).expanduser()
    if kind == tuple[str, ...]:
        return tuple(filter(None, (part.strip() for part in text.split(","))))
    if kind is bool:
        if text.lower() not in _SWITCH:
            raise UserError(f"{name} must be true or false, not “{text}”.")
        return _SWITCH[text.lower()]
    try:
        number = kind(text)
    except ValueError:
        number = 0
    if not 0 < number < math.inf:
        wanted = "a whole number" if kind is int else "a number"
        raise UserError(f"{name} must be {wanted} above 0, not “{text}”.")
    return number
