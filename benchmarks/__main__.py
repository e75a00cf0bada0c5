"""`python -m benchmarks [NAME…]` prints each figure beside its peer's from the same run."""

import os
import platform
import sys
import tempfile
from importlib import import_module
from pathlib import Path

NAMES = (
    "gestures",
    "boards",
    "audiences",
    "scale",
    "matrix",
    "starting",
    "importing",
    "spreading",
    "stacking",
    "analyses",
    "limits",
    "findings",
    "changes",
    "series",
    "clusters",
    "clustered",
    "load",
    "small",
)

folder = Path(os.environ.get("BENCH_DIR") or Path(tempfile.gettempdir()) / "parsets-bench")
folder.mkdir(exist_ok=True)
if unknown := set(sys.argv[1:]) - {*NAMES, "spark"}:
    sys.exit(f"There is no benchmark {', '.join(unknown)}. There are: {', '.join(NAMES)}, spark.")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
print("| Work | Ours | Beside | Its figure | Ratio |\n|---|---|---|---|---|")
for name in sys.argv[1:] or NAMES:
    import_module(f"benchmarks.{name}").run(folder)
