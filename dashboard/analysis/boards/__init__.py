"""Headline numbers, and the board that suits a dataset."""
