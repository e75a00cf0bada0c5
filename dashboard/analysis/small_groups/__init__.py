"""Keeps the figures of small groups from a board's readers. docs/methods.md has the rules."""
