"""Formulas in Excel's syntax, which become SQL from a list of what is allowed."""
