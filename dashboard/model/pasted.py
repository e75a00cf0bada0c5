"""Reads a table that someone has pasted from a spreadsheet, or typed."""

import csv
import io

from dashboard.model.errors import UserError


def pasted_table(text: str, what: str) -> list[list[str]]:
    """`what` is the plural that a message calls it by."""
    mark = next((mark for mark in "\t;" if mark in text), ",")
    try:
        return list(csv.reader(io.StringIO(text.strip("\r\n")), delimiter=mark))
    except csv.Error as error:
        raise UserError(f"These {what} can't be read as a table.") from error
