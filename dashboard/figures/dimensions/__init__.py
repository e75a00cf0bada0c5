"""The charts of the Dimensions tab."""
