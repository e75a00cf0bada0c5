"""The store for a disk that gets wiped: PostgreSQL has everything, and the files are a cache."""

from importlib.util import find_spec

from dashboard.model.errors import Misconfigured


def check_driver() -> None:
    if not (find_spec("psycopg") and find_spec("psycopg_pool")):
        raise Misconfigured(
            "DATABASE_URL needs PostgreSQL's driver, psycopg, which has no build for Windows on "
            "Arm. Use an x64 Python there, or leave DATABASE_URL unset to use a folder."
        )
