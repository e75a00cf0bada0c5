"""The charts beneath the ribbons."""
