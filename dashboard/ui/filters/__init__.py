"""The filter bar, which stands on every tab."""
