import logging

import pytest

from tests.support.screen import Screen


@pytest.fixture
def screen(site, caplog):
    """A user's page, without a browser. Any problem on it or on the server fails the test."""
    yield (screen := Screen(site[1]))
    assert screen.problems == []
    errors = [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
    assert [record.getMessage() for record in errors] == []
