"""The ribbon chart, which Explore and Compare both draw."""
