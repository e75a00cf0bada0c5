"""The charts of the Compare tab."""
