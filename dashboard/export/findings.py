"""The findings of the Compare tab, as sentences to hand on."""

from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.findings import findings
from dashboard.analysis.compare.lead import lead_of
from dashboard.model.errors import Unavailable, UserError
from dashboard.model.phrases import listed
from dashboard.query.query import Query

CAUTION = "The findings say what goes together, not what causes what."


def main_findings(query: Query, most: int) -> dict[str, list[str]]:
    """Under their title. There are none if the view has no segments to compare."""
    try:
        found = compare(query, most)
    except Unavailable:
        raise
    except UserError:
        return {}
    said = [f"{each.sentence} {each.warning}".strip() for each in findings(found, lead_of(found))]
    title = f"Main findings: {listed([sample.name for sample in found.samples], most=6)}"
    return {title: [*(said or ["No difference is clear enough to report."]), *found.notes]}
