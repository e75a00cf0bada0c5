"""Fills a template of an HTML file that needs no server and no network."""

from functools import cache

from jinja2 import Environment, PackageLoader
from plotly.offline import get_plotlyjs

from dashboard.figures.theme import CONFIG


def offline_page(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values, config=CONFIG, plotly=get_plotlyjs())


@cache
def _templates() -> Environment:
    return Environment(loader=PackageLoader("dashboard.export"), autoescape=True)
