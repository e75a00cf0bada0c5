"""Tables that are made from tables: added rows, lookups and formulas."""
