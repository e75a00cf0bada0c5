"""The answers of the Compare tab."""
