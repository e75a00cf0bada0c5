"""A view as text that fits in an address: `1.` and then its JSON, deflated, in base64url."""

import base64
import json
import re
import zlib
from typing import Any
from urllib.parse import unquote

from dashboard.model.errors import UserError
from dashboard.model.view import View

FORMAT = 1
HOME = "home"
"""What stands for Home in an address, in the place of a view."""
_DAMAGED = "This link is damaged, perhaps cut short when it was copied."


def encode(view: View) -> str:
    packed = zlib.compress(view.model_dump_json(exclude_defaults=True).encode(), 9)
    return f"{FORMAT}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"


def token_of(link: str) -> str:
    """The value of `v` in an address. Anything else is taken to be that value itself."""
    match = re.search(r"[?&#]v=([^&#]*)", link)
    return unquote(match[1] if match else link).strip()


def decode(link: str, max_kb: int = 1000, max_depth: int = 20) -> View:
    """The view in `link`, which is untrusted: a whole address, or only its token."""
    parts = re.fullmatch(r"([0-9]{1,4})\.([A-Za-z0-9_-]+)", token_of(link))
    if not parts:
        raise UserError(_DAMAGED)
    version, payload = parts.groups()
    if int(version) > FORMAT:
        raise UserError("This link comes from a newer release of the dashboard.")
    try:
        inflater = zlib.decompressobj()
        text = inflater.decompress(base64.urlsafe_b64decode(payload + "=="), max_kb * 1000 + 1)
        if len(text) > max_kb * 1000:
            raise UserError(f"This view is larger than {max_kb:,} kB (PARSETS_MAX_VIEW_KB).")
        if not inflater.eof:
            raise UserError(_DAMAGED)
        if _too_deep(text, max_depth):
            raise UserError(f"This view is nested over {max_depth} deep (PARSETS_MAX_VIEW_DEPTH).")
        return View.model_validate_json(text)
    except (ValueError, zlib.error) as error:
        raise UserError(_DAMAGED) from error


def _too_deep(text: bytes, limit: int) -> bool:
    try:
        level: list[Any] = [json.loads(text)]
    except RecursionError:
        return True
    for _ in range(limit):
        level = [
            child
            for node in level
            if isinstance(node, dict | list)
            for child in (node.values() if isinstance(node, dict) else node)
        ]
    return any(isinstance(node, dict | list) for node in level)
