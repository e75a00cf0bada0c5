"""A kill at any write of a change leaves the old dataset or the new one."""

import itertools
import os
import signal
import subprocess
import sys

import pytest

from tests.support.orders import customers, monthly_files, write

pytestmark = pytest.mark.slow

DIES_AT_A_WRITE = """
import os, signal, sqlite3, sys
from dashboard.cli import main

left = int(sys.argv[1])

def count_down():
    global left
    left -= 1
    if not left:
        os.kill(os.getpid(), signal.SIGKILL)

def before_a_write(event, arguments):
    is_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if is_write or event in ("os.rename", "os.link"):
        if "__pycache__" not in str(arguments[0]):
            count_down()

def connect(*arguments, opened=sqlite3.connect, **more):
    connection = opened(*arguments, **more)
    writes = "INSERT", "UPDATE", "DELETE", "COMMIT"
    connection.set_trace_callback(lambda sql: sql.lstrip().startswith(writes) and count_down())
    return connection

sqlite3.connect = connect
sys.addaudithook(before_a_write)
sys.exit(main(sys.argv[2:]))
"""


def test_kill_while_rows_are_added(parsets, settings, tmp_path):
    january, february = monthly_files(tmp_path, 1, 2)
    steps = "--lookup", write(tmp_path, "c.csv", customers()), "--formula", "Net = Revenue - Cost"
    parsets("import", january, "--name", "T", *steps)
    old = parsets("records", "T").rows
    new = [row[:6] for row in parsets("records", tmp_path / "orders-*.csv").rows]
    for kills in itertools.count():
        command = "import", february, "--name", "T", "--append", "--key", "Order ID"
        process = subprocess.run(
            [sys.executable, "-c", DIES_AT_A_WRITE, str(kills + 1), *command],
            env=os.environ,
            capture_output=True,
        )
        now = parsets("records", "T").rows
        if now != old:
            break
        assert process.returncode == -signal.SIGKILL, process.stderr
    assert [row[:6] for row in now] == new and now[0][-2:] == ["Segment", "Net"]
    assert kills > 8
