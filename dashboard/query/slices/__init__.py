"""Slices: the part of a restricted table that one audience may see, as a table file of its own."""
