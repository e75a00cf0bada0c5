"""Prints constraints.txt with each of our libraries at the lowest version that we allow.

`make test-lowest` runs this before anything is installed, so it imports only the standard library.
"""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent
# Each release of these fits only one release of a library, so pip must choose them.
FOLLOWERS = {"numpy-typing-compat", "psycopg-binary", "pydantic-core"}


def lowest_versions(requirements: list[str]) -> dict[str, str]:
    versions = {}
    for requirement in requirements:
        floor = re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)
        if floor is None:
            raise ValueError(f'"{requirement}" must begin with its lowest version, as in "a>=1".')
        name, version = floor.groups()
        versions[name] = version
    return versions


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lowest = lowest_versions(project["dependencies"] + project["optional-dependencies"]["cube"])
    tested = dict(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "constraints.txt").read_text(), re.M))
    for name, version in (tested | lowest).items():
        if name not in FOLLOWERS:
            print(f"{name}=={version}")


if __name__ == "__main__":
    main()
