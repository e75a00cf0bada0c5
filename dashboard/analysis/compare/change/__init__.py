"""What changed: an outcome over time, and why it differs between two periods."""
