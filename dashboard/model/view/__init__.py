"""The view: one value that says everything the page shows."""

from dashboard.model.view.change import YEAR_BEFORE, Change, TrendUnit
from dashboard.model.view.compare import MAX_SEGMENTS, Segment
from dashboard.model.view.dimensions import MatrixMeasure, Overview
from dashboard.model.view.explore import MAX_AXES, Look, RibbonMetric, Style
from dashboard.model.view.metric import Base, Count, Extreme, Mean, Metric, OutcomeMetric, Rate, Sum
from dashboard.model.view.profiles import (
    MAX_NUMBER_AXES,
    MAX_RECORDS,
    MAX_ROLLUPS,
    Aggregate,
    Ancestor,
    NumberAxis,
    Profiles,
    Rollup,
)
from dashboard.model.view.records import MAX_SORTINGS, Sorting
from dashboard.model.view.rules import Condition, Key, Rule, distinct
from dashboard.model.view.shapes import (
    MAX_BINS,
    MAX_CASES,
    MAX_COMPOSED,
    MAX_DRAWN,
    Bins,
    Case,
    CustomDimension,
    DateUnit,
    DimensionSettings,
    Group,
    Sort,
)
from dashboard.model.view.tables import MAX_BANNERS, MAX_NET_STEPS, CellContent, Tables
from dashboard.model.view.targets import MAX_TARGETS, Raking, Target
from dashboard.model.view.whole import Question, Screen, Tab, View

__all__ = [
    "MAX_AXES",
    "MAX_BANNERS",
    "MAX_BINS",
    "MAX_CASES",
    "MAX_COMPOSED",
    "MAX_DRAWN",
    "MAX_NET_STEPS",
    "MAX_NUMBER_AXES",
    "MAX_RECORDS",
    "MAX_ROLLUPS",
    "MAX_SEGMENTS",
    "MAX_SORTINGS",
    "MAX_TARGETS",
    "YEAR_BEFORE",
    "Aggregate",
    "Ancestor",
    "Base",
    "Bins",
    "Case",
    "CellContent",
    "Change",
    "Condition",
    "Count",
    "CustomDimension",
    "DateUnit",
    "DimensionSettings",
    "Extreme",
    "Group",
    "Key",
    "Look",
    "MatrixMeasure",
    "Mean",
    "Metric",
    "NumberAxis",
    "OutcomeMetric",
    "Overview",
    "Profiles",
    "Question",
    "Raking",
    "Rate",
    "RibbonMetric",
    "Rollup",
    "Rule",
    "Screen",
    "Segment",
    "Sort",
    "Sorting",
    "Style",
    "Sum",
    "Tab",
    "Tables",
    "Target",
    "TrendUnit",
    "View",
    "distinct",
]
