"""The memory that the instance has, and how it is shared out. All figures are megabytes."""

import ctypes
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath

# What a worker, and the process of an import or an export, take beside their budgets.
_WORKER = 190
_OFFLOADED = 150
_WORKER_WITH_ROOM = 450
_DEFAULT_WORKERS = 2
_MAX_OFFLOADED = 3
"""One import and two exports."""
_NO_LIMIT = 1 << 30
"""Version 1 of control groups writes a huge number for "none"."""
_MIN_FOR_QUERIES = 96
_MIN_FOR_IMPORT = 128
_MIN_FOR_CACHE = 8
_PER_DATASET = 128
_PER_THREAD = 60
_MIN_DATASETS = 2
_MAX_DATASETS = 8
_CACHE_DIVISOR = 50
"""The workers' caches together get one part in so many of the memory."""


def limit(environ: Mapping[str, str], root: Path = Path("/")) -> int:
    """The lowest limit of the process's control groups, or else a dyno's. 0 if there is none."""
    limits = []
    for file in _limit_files(root):
        with suppress(OSError, ValueError):
            limits.append(int(file.read_text()) >> 20)
    dyno = environ.get("DYNO_RAM", "")
    real_limits = [megabytes for megabytes in limits if megabytes < _NO_LIMIT]
    return min(real_limits, default=int(dyno) if dyno.isdigit() else 0)


def _limit_files(root: Path) -> Iterator[Path]:
    groups = {"": "/", "memory": "/"}
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            groups[controllers] = path
    for kind, name in ("", "memory.max"), ("memory", "memory.limit_in_bytes"):
        innermost = PurePosixPath(groups[kind].lstrip("/"))
        yield from (
            root / "sys/fs/cgroup" / kind / group / name
            for group in (innermost, *innermost.parents)
        )


def workers(memory: int, asked: str) -> int:
    """Count the workers to run: as many as were `asked` for, if the memory holds them."""
    wanted = int(asked) if asked.isdigit() else _DEFAULT_WORKERS
    return max(1, min(wanted, memory // _WORKER_WITH_ROOM) if memory else wanted)


def budgets(memory: int, workers: int) -> dict[str, int]:
    """The settings' upper bounds. One import runs at a time."""
    spare = memory - _OFFLOADED - workers * _WORKER
    queries = max(_MIN_FOR_QUERIES, spare // 2 // workers)
    datasets = min(_MAX_DATASETS, max(_MIN_DATASETS, queries // _PER_DATASET))
    return {
        "import_memory_mb": max(_MIN_FOR_IMPORT, spare // 2),
        "open_datasets": datasets,
        "query_memory_mb": queries // datasets,
        "cache_mb": max(_MIN_FOR_CACHE, memory // _CACHE_DIVISOR // workers),
    }


def for_offloaded(memory: int, budget: int) -> int:
    """All that the process of one import or export may take."""
    return max(_OFFLOADED + budget, memory // 2 // offloaded_at_once(memory, budget))


def offloaded_at_once(memory: int, budget: int) -> int:
    """Count the imports and exports that fit in the half of the memory which is theirs."""
    return max(1, min(_MAX_OFFLOADED, memory // 2 // (_OFFLOADED + budget)))


def fitting_threads(budget: int) -> str:
    """SQL for DuckDB, which needs memory for each, and may see all of the host's cores."""
    return f"SET threads = least(current_setting('threads'), {max(1, budget // _PER_THREAD)})"


def give_back_freed() -> None:
    """Return to the system what this process has freed, which glibc would keep for later."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)
