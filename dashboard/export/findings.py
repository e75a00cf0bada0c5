"""The findings of the Compare tab, as sentences to hand on."""

from dataclasses import dataclass

from dashboard.analysis.compare.comparison import Comparison, compare
from dashboard.analysis.compare.findings import Finding, findings
from dashboard.analysis.compare.lead import lead_of
from dashboard.model.errors import if_it_applies
from dashboard.model.phrases import listed
from dashboard.query.query import Query

CAUTION = "The findings say what goes together, not what causes what."


@dataclass(frozen=True)
class MainFindings:
    comparison: Comparison
    findings: list[Finding]

    @property
    def title(self) -> str:
        names = [sample.name for sample in self.comparison.samples]
        return f"Main findings: {listed(names, limit=6)}"

    @property
    def sentences(self) -> list[str]:
        said = [f"{each.sentence} {each.warning}".strip() for each in self.findings]
        return [*(said or ["No difference is clear enough to report."]), *self.comparison.notes]


def main_findings(query: Query) -> MainFindings | None:
    """None if the view has no segments to compare."""
    with if_it_applies():
        found = compare(query)
        return MainFindings(found, findings(found, lead_of(found)))
    return None
