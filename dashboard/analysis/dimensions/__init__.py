"""The answers of the Dimensions tab."""
