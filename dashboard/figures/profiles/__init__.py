"""The chart of the Profiles tab."""
