"""Parameters of which `make test` runs some, and `make test-slow` the others."""

import pytest


def slow(*values, id=None):
    return pytest.param(*values, id=id, marks=pytest.mark.slow)


def seeds(count, quick, first=0):
    """So many seeds, of which all but the first `quick` are left to the slow suite."""
    numbers = range(first, first + count)
    return [*numbers[:quick], *map(slow, numbers[quick:])]


postgres_later = pytest.mark.parametrize("store", ["folder", slow("postgres")], indirect=True)
"""For a long test on each kind of store."""
