"""What a first and a later visit cost."""

import gzip
import re

import pytest

from dashboard.server.app import create_app
from dashboard.store.revisions import Revisions


@pytest.fixture(scope="module")
def client(workspace):
    return create_app(workspace).test_client()


def test_files_of_the_page_are_compressed_and_kept_and_the_grid_waits(client):
    page = client.get("/").text
    named = re.findall(r'<(?:script|link rel="stylesheet") (?:src|href)="/?([^"]+)"', page)
    assert len(named) > 20 and not any("ag_grid" in name for name in named)
    for name in named:
        plain, packed = client.get(name), client.get(name, headers={"Accept-Encoding": "gzip"})
        assert plain.cache_control.max_age > 1e7 and not plain.cache_control.no_store
        if len(plain.data) > 1000:
            assert gzip.decompress(packed.data) == plain.data
    assert client.get("/").cache_control.no_store


def test_every_worker_learns_of_a_newer_gesture(tmp_path):
    Revisions(tmp_path).publish("page", {"ribbons": 5, "heatmap": 3})
    other = Revisions(tmp_path)
    assert other.is_past("page", "ribbons", 4) and not other.is_past("page", "ribbons", 5)
    assert not other.is_past("page", "heatmap", 4) and not other.is_past("other", "ribbons", 0)
