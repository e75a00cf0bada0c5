"""The answers of the Profiles tab."""
