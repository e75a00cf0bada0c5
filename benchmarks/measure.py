"""Timing, memory, and the lines of the result table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from statistics import median


def seconds(work: Callable[[], object], runs: int = 3) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def process(command: Sequence[object], status: int = 0, **environment: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a command."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    child = subprocess.Popen(list(map(str, command)), env=os.environ | environment, **quiet)
    peak = 0.0
    # Polled, since the kernel's own account of a child starts at the size of its parent.
    while child.poll() is None:
        with suppress(OSError, IndexError):
            peak = peak_megabytes(child.pid)
        time.sleep(0.02)
    if child.returncode != status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, peak


@contextmanager
def server(command: Sequence[object], **environment: str) -> Iterator[tuple[str, int]]:
    """The address and the process id of a server that prints "Open ADDRESS" when it is ready."""
    arguments, env = list(map(str, command)), os.environ | environment
    with subprocess.Popen(arguments, env=env, stdout=subprocess.PIPE, text=True) as child:
        try:
            yield child.stdout.readline().split()[1], child.pid
        finally:
            child.terminate()


def serve(data: Path, **environment: str) -> AbstractContextManager[tuple[str, int]]:
    command = [sys.executable, "-m", "dashboard", "serve", "--port", 0]
    return server(command, PARSETS_DATA_DIR=str(data), **environment)


def peak_megabytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def cpu_seconds(pid: int) -> float:
    """The processor time that a process has used so far, in all its threads."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    user_ticks, system_ticks = fields[11:13]
    return (int(user_ticks) + int(system_ticks)) / os.sysconf("SC_CLK_TCK")


def compare(work: str, ours: float, peer: str, theirs: float, unit: str = "s") -> None:
    ratio = f"{ours / theirs:.2f}×" if ours > theirs / 3 else f"{theirs / ours:.0f}× less"
    print(f"| {work} | {ours:.3g} {unit} | {peer} | {theirs:.3g} {unit} | {ratio} |", flush=True)


def state(work: str, figure: str) -> None:
    print(f"| {work} | {figure} | | | |", flush=True)
