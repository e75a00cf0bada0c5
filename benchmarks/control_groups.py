"""A real limit on memory for a server, where Linux lets this process set one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

_ROOT = Path("/sys/fs/cgroup")
# For each version: the controller that names our group, and the file of its limit.
_VERSIONS = {1: ("memory", "memory.limit_in_bytes"), 2: ("", "memory.max")}


class Limit(NamedTuple):
    within: tuple[str, ...]
    """A command that runs another under the limit."""
    description: str


@contextmanager
def memory_limit(megabytes: int) -> Iterator[Limit | None]:
    """Make a control group inside this process's own, so that its limits go on holding."""
    own_groups = {}
    with suppress(OSError):
        lines = Path("/proc/self/cgroup").read_text().splitlines()
        own_groups = dict(line.split(":", 2)[1:] for line in lines)
    for version, (controller, limit_file) in _VERSIONS.items():
        if controller not in own_groups:
            continue
        group = _ROOT / controller / own_groups[controller].lstrip("/") / f"parsets-{os.getpid()}"
        try:
            if _is_made(group, limit_file, megabytes):
                joining = f'echo $$ > {group}/cgroup.procs && exec "$@"'
                description = f"a control group of version {version}, with {megabytes} MB"
                yield Limit(("sh", "-c", joining, "sh"), description)
                return
        finally:
            with suppress(OSError):
                group.rmdir()
    yield None


def _is_made(group: Path, limit_file: str, megabytes: int) -> bool:
    try:
        group.mkdir()
        with (group / limit_file).open("r+") as file:
            file.write(str(megabytes << 20))
    except OSError:
        return False
    return True
