"""Results go to standard output, and notes to standard error."""

import json
import sys
from collections.abc import Iterable

from dashboard.export.spreadsheets import csv_text
from dashboard.model.table import Table


def print_csv(table: Table, guarded: bool = False) -> None:
    sys.stdout.writelines(csv_text(table, guarded))


def print_json(value: object) -> None:
    print(json.dumps(value, ensure_ascii=False, indent=2))


def tell(notes: Iterable[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)
