"""A PowerPoint deck, of charts, tables and shapes that can be edited there."""
