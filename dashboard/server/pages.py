"""The small pages around signing in, which need nothing that is behind the login."""

import base64
import hashlib

from flask import Response, render_template_string

# The whole view stands after the #, which a provider's form would lose. assets/address.js reads it.
_SCRIPT = """
if (window !== top) addEventListener("focus", () => location.reload());
else {
  if (location.hash) sessionStorage.setItem(location.search, location.hash);
  location.replace(document.links[0].href);
}
"""
SCRIPT_HASH = f"'sha256-{base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()}'"
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="color-scheme" content="light dark">
<meta name="viewport" content="width=device-width"><title>Parsets</title>
<link rel="icon" href="data:,"></head>
<body style="max-width: 34em; margin: 15vh auto; padding: 1em; font: 16px/1.5 sans-serif">
<main><h1>Parsets</h1><p>{{ text }}</p>
<p><a href="{{ address }}"{% if script %} target="_blank"{% endif %}>{{ label }}</a></p></main>
{% if script %}<script>{{ script | safe }}</script>{% endif %}
</body>
</html>"""


def page(status: int, text: str, label: str, address: str, onward: bool = False) -> Response:
    """Make a page with one link. With `onward`, a browser follows it, except in a frame."""
    parts = {"text": text, "label": label, "address": address, "script": _SCRIPT if onward else ""}
    return Response(render_template_string(_PAGE, **parts), status)
