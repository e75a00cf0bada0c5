"""Dimensions and their categories: labels, bins of numbers, and periods."""
