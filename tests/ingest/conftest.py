import pytest

from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file


@pytest.fixture
def preview(tmp_path, settings):
    """The reading of a file's text or bytes, with its doubts and its rows' roles."""

    def read(content, options=Options()):  # noqa: B008 - it is immutable
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return import_file(tmp_path / "file", tmp_path / "table", options, settings)

    return read
