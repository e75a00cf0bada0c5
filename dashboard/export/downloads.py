"""What can be exported, and the words that say which rows an export covers."""

from dashboard.analysis.counts import crosstab
from dashboard.analysis.totals import warnings
from dashboard.model.phrases import amount, counted, listed, rule_phrase, sized
from dashboard.model.view import View
from dashboard.query.query import Query


def offered(view: View) -> dict[str, str]:
    """Each export's file name, and what the menu calls it."""
    return {
        "chart.png": "Chart as a picture (PNG)",
        "chart.svg": "Chart as a drawing (SVG)",
        "questions.xlsx" if view.tab == "tables" else "tables.xlsx": "Tables for Excel",
        "slides.pptx": "Slides for PowerPoint",
        **({"comparison.xlsx": "Comparison for Excel"} if compares(view) else {}),
        **({"drivers.xlsx": "Drivers for Excel"} if seeks_drivers(view) else {}),
        **({"change.xlsx": "What changed, for Excel"} if follows_change(view) else {}),
        "counts.csv": "Counts behind the chart (CSV)",
        "crosstab.csv": "Crosstab (CSV)",
        "records.xlsx": f"{'Selected records' if view.selection else 'Records'} for Excel",
        "records.csv": f"{'Selected records' if view.selection else 'Records'} (CSV)",
        "report.html": "Report that opens offline (HTML)",
    }


def compares(view: View) -> bool:
    return (view.tab, view.question) == ("compare", "segments") or bool(view.segments)


def seeks_drivers(view: View) -> bool:
    return view.tab == "compare" and view.question == "drivers"


def follows_change(view: View) -> bool:
    return view.tab == "compare" and view.question == "change"


def coverage(query: Query) -> list[str]:
    """The number of rows, the measure, and each filter, in words."""
    view, schema, totals = query.view, query.schema, crosstab(query, [])
    lines = [f"{amount(totals.rows.sum())} of {counted(schema.rows, 'row')}"]
    if raking := view.raked:
        aims = listed(list(raking.dimensions), limit=12)
        start = f", starting from {raking.start.column}" if raking.start else ""
        cap = f", capped at {raking.cap:g} times the average" if raking.cap else ""
        lines.append(
            f"{sized(totals.total, view.measure)}, to match the targets for {aims}{start}{cap}"
        )
    elif view.measure:
        weighted = f", by {view.measure.column}" if view.measure.kind != "sum" else ""
        lines.append(sized(totals.total, view.measure) + weighted)
    lines += [rule_phrase((condition,), view, schema, 12) for condition in view.filters]
    lines += [f"Without: {rule_phrase(rule, view, schema, 12)}" for rule in view.without]
    return lines + warnings(query)
