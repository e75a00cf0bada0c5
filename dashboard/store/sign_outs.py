"""The sessions that were ended before their time, which all workers and instances must refuse."""

from pathlib import Path

from dashboard.store.scratch import Scratch


class SignOuts:
    """Each is a scratch file, which is kept for longer than a session lasts."""

    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch

    def add(self, session_id: str) -> None:
        self._scratch.write(self._file(session_id), b"signed out")

    def __contains__(self, session_id: str) -> bool:
        return self._scratch.read(self._file(session_id)) is not None

    def _file(self, session_id: str) -> Path:
        return self._scratch.folder / f"session-{session_id}" / "ended"
