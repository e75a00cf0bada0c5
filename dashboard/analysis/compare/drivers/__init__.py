"""What drives an outcome. `search.drivers` gives the whole answer."""
