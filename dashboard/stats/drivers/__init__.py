"""The search for groups with an unusual outcome, and each dimension's own part in it."""
