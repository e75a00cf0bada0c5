"""The first two steps of reading: find the table in a grid, and give each of its rows a role."""
