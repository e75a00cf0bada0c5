"""Rows that belong together: which column says whose they are, and the folds that it gives."""
