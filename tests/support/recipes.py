"""What each host's file sets, and how that host's router forwards a request."""

import json
import re
from typing import NamedTuple

from tests.support.servers import ROOT


class Recipe(NamedTuple):
    settings: dict[str, str]
    """The variables to which the file gives a value."""
    host_sets: dict[str, str]
    router: str
    """An address that the router calls from."""
    headers: dict[str, str]
    """For nginx. `$http_x_client` stands for the address from which the user comes."""
    timeout: int


def _heroku():
    variables = json.loads((ROOT / "app.json").read_text())["env"]
    return {name: entry["value"] for name, entry in variables.items() if "value" in entry}


def _pairs(pattern, file):
    return dict(re.findall(pattern, (ROOT / file).read_text()))


RECIPES = {
    "Heroku": Recipe(
        _heroku(),
        {
            "DYNO": "web.1",
            "DYNO_RAM": "512",
            "WEB_CONCURRENCY": "2",
            "FORWARDED_ALLOW_IPS": "*",
            "GUNICORN_CMD_ARGS": "--access-logfile -",
        },
        "10.1.45.23",
        {"X-Forwarded-For": "$http_x_forwarded_for, $http_x_client"},
        30,
    ),
    "Render": Recipe(
        _pairs(r"key: (\w+)\s+value: (\S+)", "render.yaml"),
        {"RENDER": "true", "WEB_CONCURRENCY": "1"},
        "10.21.157.68",
        {
            "X-Forwarded-For": "$http_x_forwarded_for, $http_x_client, 203.0.113.40, 10.19.6.53",
            "True-Client-IP": "$http_x_client",
        },
        100,
    ),
    "Railway": Recipe(
        _pairs(r'([A-Z_]+): "([^"]+)"', ".railway/railway.ts"),
        {"RAILWAY_ENVIRONMENT_ID": "1"},
        "100.64.0.15",
        {"X-Forwarded-For": "$http_x_client, 203.0.113.40", "X-Real-IP": "$http_x_client"},
        300,
    ),
}
