"""The answers of the Explore tab."""
