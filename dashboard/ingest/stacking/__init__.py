"""Makes one table of several files or sheets, before its columns get their readings."""
