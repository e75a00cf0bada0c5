"""The race-car sample, and where its values are on the Profiles tab of a browser."""

import pandas as pd

from dashboard.resources import DATASETS

RUNS = pd.read_csv(DATASETS / "race-car.csv")


def axes(user):
    return {axis["name"]: axis for axis in user.figure("profiles", "layout.meta.axes")}


def spot(user, name, value=None):
    """Where a value is on an axis, or else the axis's title."""
    axis, box = axes(user)[name], user.page.locator("#profiles .js-plotly-plot").bounding_box()
    top, bottom = (user.figure("profiles", f"layout.meta.{end}") for end in ("top", "bottom"))
    upper, lower = axis["ends"]
    y = top - 16 if value is None else top + (bottom - top) * (value - upper) / (lower - upper)
    return box["x"] + axis["x"], box["y"] + y
