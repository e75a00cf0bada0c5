"""Tables of dimensions against each other."""
