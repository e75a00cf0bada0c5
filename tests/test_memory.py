import pytest

from dashboard import memory
from dashboard.settings import Settings

GROUP = "proc/self/cgroup"


@pytest.mark.parametrize(
    ("files", "environ", "expected"),
    [
        ({}, {}, 0),
        ({"sys/fs/cgroup/memory.max": "536870912\n"}, {}, 512),
        ({"sys/fs/cgroup/memory.max": "max\n"}, {"DYNO_RAM": "1024"}, 1024),
        ({"sys/fs/cgroup/memory/memory.limit_in_bytes": "268435456"}, {}, 256),
        ({"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712"}, {}, 0),
        (
            {
                GROUP: "0::/a/b\n",
                "sys/fs/cgroup/a/b/memory.max": "2147483648",
                "sys/fs/cgroup/a/memory.max": "1073741824",
                "sys/fs/cgroup/other/memory.max": "1048576",
            },
            {},
            1024,
        ),
    ],
)
def test_limit_is_read_from_the_container(tmp_path, files, environ, expected):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert memory.limit(environ, tmp_path) == expected


@pytest.mark.parametrize("limit", [512, 1024, 2560, 14_000])
def test_budgets_leave_room_for_the_programs_themselves(limit):
    settings = Settings.from_environment({"PARSETS_MEMORY_MB": str(limit), "WEB_CONCURRENCY": "4"})
    worker = settings.open_datasets * settings.query_memory_mb + settings.cache_mb
    workers = memory.workers(limit, "4")
    assert workers == {512: 1, 1024: 2}.get(limit, 4)
    assert settings.import_memory_mb + workers * (worker + 140) + 100 < limit


def test_budget_that_is_set_stands():
    given = {"PARSETS_MEMORY_MB": "512", "PARSETS_IMPORT_MEMORY_MB": "300"}
    assert Settings.from_environment(given).import_memory_mb == 300


@pytest.mark.parametrize("limit", [2560, 4200, 6300, 14_000])
def test_imports_and_exports_together_keep_to_half_of_the_memory(limit):
    assert memory.offloaded_at_once(limit, 900) * memory.for_offloaded(limit, 900) <= limit / 2
