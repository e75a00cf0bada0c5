"""Spreads a long table, attached as `long`, into one with a row for each identifier."""
