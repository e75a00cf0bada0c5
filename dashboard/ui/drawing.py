"""Draws a panel: exactly if that is quick, and otherwise as an estimate or not yet.

The browser asks a second time for the panels that are still owed, with `exact` (assets/panels.js).
"""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

from dash import no_update
from plotly.io.json import to_json_plotly

from dashboard.figures.dark import darkened
from dashboard.query.scan_policy import ScanPolicy, ScanTooLong, Superseded
from dashboard.ui.editing import attempt
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

State = Literal["exact", "estimate", "waiting", "failed"]
"""The style sheet marks an estimate, dims what waits, and hides an old picture that failed."""


def drawn(
    panel: Panel, build: Callable[[], Page], policy: ScanPolicy, problems: list[str], *values: Any
) -> Drawn:
    """Draw a panel, and give its outputs and then its state."""
    unchanged = (no_update,) * len(panel.outputs)

    def with_policy() -> Drawn:
        page = build()
        panel.check_serves(page)
        tries: dict[State, ScanPolicy] = {"exact": policy if page.is_long else ScanPolicy()}
        if panel.estimates and policy.fast_only:
            tries["estimate"] = replace(policy, allow_sample=True)
        for state, tried_policy in tries.items():
            with suppress(ScanTooLong, Superseded):
                outputs = panel.draw(
                    page if tried_policy == page.policy else replace(page, policy=tried_policy),
                    *values,
                )
                return *(_themed(page, output) for output in outputs), state
        return *unchanged, "waiting"

    return attempt(with_policy, problems) or (*unchanged, "failed")


def _themed(page: Page, output: Any) -> Any:
    if page.viewport.dark and output is not no_update:
        return darkened(json.loads(to_json_plotly(output)))
    return output
