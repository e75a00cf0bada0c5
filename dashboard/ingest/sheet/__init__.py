"""Which rows of a grid of cells are the table."""
