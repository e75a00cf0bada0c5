"""The sample datasets. Each is imported when it is first opened."""

import hashlib
from functools import cache
from pathlib import Path

from dashboard import ingest
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.resources import DATASETS
from dashboard.settings import Settings
from dashboard.store import cache_files, disk

SAMPLES = {
    "churn": "Telecom churn",
    "titanic": "Titanic",
    "berkeley": "Berkeley admissions",
    "mushrooms": "Mushrooms",
    "deliveries": "Late deliveries (synthetic)",
    "race-car": "Race-car set-ups (synthetic)",
}


def sample_table(sample: str, settings: Settings) -> Path:
    target = settings.data_dir / "cache" / f"{sample}-{_fingerprint(sample)}.duckdb"
    if not cache_files.is_intact(target):
        with disk.storing(target.parent) as folder:
            with cache_files.writing(target) as draft:
                # The limits are for users' files, and must not keep a sample from opening.
                import_file(DATASETS / f"{sample}.csv", draft, Options(), Settings())
            for outdated in set(folder.glob(f"{sample}-*")) - set(folder.glob(f"{target.stem}.*")):
                disk.remove(outdated)
    return target


@cache
def _fingerprint(sample: str) -> str:
    """Changes with the sample, and with the code that reads it."""
    files = [DATASETS / f"{sample}.csv", *sorted(Path(ingest.__file__).parent.rglob("*.py"))]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
