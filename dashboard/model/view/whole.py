"""The view itself, which holds the parts."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, Field

from dashboard.model.frozen import Frozen
from dashboard.model.schema import Weight
from dashboard.model.view.change import Change
from dashboard.model.view.compare import MAX_SEGMENTS, Segment
from dashboard.model.view.dimensions import Overview
from dashboard.model.view.explore import MAX_AXES, Look, RibbonMetric
from dashboard.model.view.metric import Base, Count, OutcomeMetric, Rate, Sum
from dashboard.model.view.profiles import (
    MAX_ROLLUPS,
    Profiles,
    Rollup,
)
from dashboard.model.view.records import MAX_SORTINGS, Sorting
from dashboard.model.view.rules import Condition, Rule, distinct
from dashboard.model.view.shapes import (
    MAX_CASES,
    MAX_COMPOSED,
    CustomDimension,
    DimensionSettings,
)
from dashboard.model.view.tables import Tables
from dashboard.model.view.targets import Raking, Target

Tab = Literal["explore", "compare", "tables", "dimensions", "profiles", "records"]
Place = Literal["home", "board", "workbench"]
Question = Literal["segments", "drivers", "change"]
Screen = Literal[
    "home",
    "board",
    "explore",
    "segments",
    "drivers",
    "change",
    "gap",
    "tables",
    "dimensions",
    "profiles",
    "records",
]
"""A place, a tab, or one of Compare's questions. "gap" is What changed between two segments."""
Part = TypeVar("Part", bound=Frozen)
NO_CLUSTER = ""


class View(Frozen):
    dataset: str
    tab: Tab | Literal["home", "board"] = "explore"
    board: str = ""
    """The id of the board that is open. Its tiles have views of their own, under these filters."""
    axes: Annotated[tuple[str, ...], Field(max_length=MAX_AXES), AfterValidator(distinct)] = ()
    colour: str | None = None
    measure: Weight | None = None
    raking: Raking | None = None
    cluster: str | None = None
    """The column that says whose row it is, or NO_CLUSTER. None stands for the dataset's own."""
    statistic: RibbonMetric | None = None
    filters: Rule = ()
    without: tuple[Annotated[Rule, Field(min_length=1)], ...] = ()
    """Excluded ribbons: the rows that meet any of these rules are left out."""
    slicers: Annotated[tuple[str, ...], AfterValidator(distinct)] | None = None
    """The dimensions that have a dropdown in the filter bar. None stands for the dataset's own."""
    shapes: tuple[DimensionSettings, ...] = ()
    composed: tuple[CustomDimension, ...] = Field(default=(), max_length=MAX_COMPOSED)
    rollups: tuple[Rollup, ...] = Field(default=(), max_length=MAX_ROLLUPS)
    profiles: Profiles = Profiles()
    selection: Rule = ()
    also_selected: tuple[Annotated[Rule, Field(min_length=1)], ...] = Field(
        default=(), max_length=MAX_CASES - 1
    )
    """Further ribbons, whose rows are selected too."""
    question: Question = "segments"
    segments: tuple[Segment, ...] | None = Field(default=None, max_length=MAX_SEGMENTS)
    """None until the user defines any."""
    baseline: Rule | None = None
    """The rule of the segment that the others are set against. An empty one turns that off.

    None stands for a segment that is called Control or the like.
    """
    scale_segments: Literal["steps", "nets"] = "steps"
    """What a split by a long rating scale gives: each step, or its bottom, middle and top."""
    outcome: OutcomeMetric | None = None
    base: Base = "all"
    least_share: float = Field(default=0.02, ge=0, le=1)
    """The least share of the groups that may drive the outcome."""
    left_out: Annotated[tuple[str, ...], AfterValidator(distinct)] = ()
    """The dimensions that are not to be taken for drivers."""
    let_in: Annotated[tuple[str, ...], AfterValidator(distinct)] = ()
    """The dimensions that may be drivers, though they seem to restate the outcome."""
    look: Look = Look()
    overview: Overview = Overview()
    heatmap: Literal["plain", "clear"] = "plain"
    """Mutual information as it is, or clear of chance and of skipped questions."""
    histograms: Literal["deviation", "share"] = "deviation"
    crosstab: tuple[str, str] | None = None
    """The rows and columns of the two-way table, if not the first two axes."""
    tables: Tables = Tables()
    change: Change = Change()
    zero_one: Literal["digits", "words"] = "digits"
    """Whether a column such as "Converted" shows its 0 and 1 as they are, or as No and Yes."""
    record_order: tuple[Sorting, ...] = Field(default=(), max_length=MAX_SORTINGS)
    """How Records and its exports are sorted. Without any, they have the file's order."""

    @classmethod
    def new(cls, dataset: str, measure: Weight | None) -> Self:
        """Make the view that a dataset opens with.

        The fields' defaults are what a link without them means.
        """
        return cls(
            dataset=dataset,
            measure=measure,
            base="answered",
            heatmap="clear",
            least_share=0,
            scale_segments="nets",
            change=Change(by_season=True),
            overview=Overview(measure="clear"),
            profiles=Profiles(inheriting=False),
        )

    def but(self, **changes: Any) -> Self:
        """Copy with some fields changed. A new selection replaces all that was selected."""
        if "selection" in changes:
            changes.setdefault("also_selected", ())
        return super().but(**changes)

    def selecting(self, rules: Iterable[Rule]) -> Self:
        """Select the rows that meet any of `rules`."""
        selections = list(dict.fromkeys(rule for rule in rules if rule))
        if not selections:
            return self.but(selection=())
        return self.but(selection=selections[0], also_selected=selections[1:])

    def map_conditions(self, change: Callable[[Condition], Condition]) -> Self:
        """Apply `change` to every condition: in filters, segments, targets and all the rest."""

        def map_rule(rule: Rule) -> Rule:
            return tuple(map(change, rule))

        def map_target(target: Target) -> Target:
            condition = change(target.condition)
            return target.but(dimension=condition.dimension, keys=condition.keys)

        def map_cases(custom: CustomDimension) -> CustomDimension:
            cases = [case.but(rule=map_rule(case.rule)) for case in custom.cases]
            return custom.but(cases=cases)

        raking = self.raking
        segments = self.segments
        outcome = self.outcome
        if isinstance(outcome, Rate):
            outcome = outcome.but(condition=change(outcome.condition))
        return self.but(
            filters=map_rule(self.filters),
            without=tuple(map(map_rule, self.without)),
            selection=map_rule(self.selection),
            also_selected=tuple(map(map_rule, self.also_selected)),
            segments=segments and [s.but(rule=map_rule(s.rule)) for s in segments],
            baseline=self.baseline and map_rule(self.baseline),
            outcome=outcome,
            composed=tuple(map(map_cases, self.composed)),
            raking=raking and raking.but(targets=tuple(map(map_target, raking.targets))),
        )

    def map_columns(self, rename: Callable[[str], str | None]) -> Self:
        """Pass every name of a column, a roll-up or a custom dimension through `rename`.

        Where it gives None, the setting is dropped. A definition, such as the targets or a custom
        dimension's cases, keeps the name instead, since it would mean something else without it.
        """

        def rename_or_keep(name: str) -> str:
            return rename(name) or name

        def rename_all(names: tuple[str, ...] | None) -> tuple[str, ...] | None:
            return names and tuple(filter(None, map(rename, names)))

        def rename_part(part: Part | None, field: str) -> Part | None:
            name = part and rename(getattr(part, field))
            return part.but(**{field: name}) if part and name else None

        def rename_parts(parts: Iterable[Part], field: str) -> tuple[Part, ...]:
            return tuple(filter(None, (rename_part(part, field) for part in parts)))

        def is_whole(rule: Rule) -> bool:
            return all(rename(condition.dimension) for condition in rule)

        def prune(rule: Rule) -> Rule:
            return tuple(condition for condition in rule if is_whole((condition,)))

        view = self.but(
            filters=prune(self.filters),
            without=tuple(filter(is_whole, self.without)),
            segments=self.segments and [s for s in self.segments if is_whole(s.rule)],
            baseline=self.baseline if is_whole(self.baseline or ()) else None,
        ).selecting(map(prune, self.selections))
        view = view.map_conditions(lambda c: c.but(dimension=rename_or_keep(c.dimension)))
        outcome = None
        if self.outcome and all(map(rename, self.outcome.columns)):
            outcome = self.outcome.renamed(rename_or_keep)
        raking = view.raking
        if raking:
            start = rename_part(raking.start, "column") or raking.start
            raking = raking.but(name=rename_or_keep(raking.name), start=start)
        crosstab = rename_all(view.crosstab)
        return view.but(
            axes=rename_all(view.axes),
            colour=view.colour and rename(view.colour),
            measure=rename_part(view.measure, "column"),
            raking=raking,
            cluster=view.cluster and rename(view.cluster),
            statistic=rename_part(view.statistic, "column"),
            slicers=rename_all(view.slicers),
            shapes=rename_parts(view.shapes, "dimension"),
            composed=rename_parts(view.composed, "name"),
            rollups=[rollup.renamed(rename_or_keep) for rollup in view.rollups],
            profiles=view.profiles.renamed(rename_or_keep),
            outcome=outcome,
            left_out=rename_all(view.left_out),
            let_in=rename_all(view.let_in),
            overview=view.overview.renamed(rename_or_keep),
            crosstab=crosstab if crosstab and len(crosstab) == 2 else None,
            tables=view.tables.renamed(rename),
            change=view.change.renamed(rename),
            record_order=rename_parts(view.record_order, "column"),
        )

    @property
    def place(self) -> Place:
        return self.tab if self.tab in ("home", "board") else "workbench"

    @property
    def screen(self) -> Screen:
        if self.tab != "compare":
            return self.tab
        return "gap" if self.question == "change" and self.change.sides else self.question

    @property
    def selections(self) -> tuple[Rule, ...]:
        return (self.selection, *self.also_selected) if self.selection else ()

    @property
    def selected_on(self) -> tuple[str, ...]:
        """The dimensions that the selection names."""
        return distinct(tuple(c.dimension for rule in self.selections for c in rule))

    def settings_of(self, dimension: str) -> DimensionSettings:
        for settings in self.shapes:
            if settings.dimension == dimension:
                return settings
        return DimensionSettings(dimension=dimension)

    @property
    def coloured_by(self) -> str | None:
        """The colouring dimension, unless a number colours the ribbons."""
        return None if self.statistic and self.statistic.colours else self.colour

    @property
    def weight(self) -> str | None:
        """The column that weights the rows. A sum that sizes the ribbons is no weight."""
        return self.measure.column if self.measure and self.measure.kind != "sum" else None

    @property
    def has_survey_weights(self) -> bool:
        return self.measure is not None and self.measure.kind == "survey"

    @property
    def outcome_columns(self) -> tuple[str, ...]:
        return self.outcome.columns if self.outcome else ()

    @property
    def size_metric(self) -> Count | Sum:
        """What the ribbons' widths and all shares are of."""
        if self.measure and self.measure.kind == "sum":
            return Sum(column=self.measure.column)
        return Count()

    @property
    def raked(self) -> Raking | None:
        """The targets, if the rows are weighted to them."""
        return self.raking if self.raking and self.measure == self.raking.measure else None

    @property
    def shown(self) -> tuple[str, ...]:
        """The axes, and the colouring dimension if it isn't one of them."""
        return distinct((*self.axes, *filter(None, [self.coloured_by])))

    @property
    def own_columns(self) -> object:
        """All that the list of dimensions depends on."""
        return self.composed, self.rollups

    @property
    def counting(self) -> object:
        """All that the counts and the ranks of any dimensions depend on."""
        changed = [
            (settings.dimension, settings.groups, settings.bins, settings.drawn)
            for settings in self.shapes
            if settings.groups or settings.bins or settings.drawn
        ]
        rollups = [(rollup, rollup.name in self.shown) for rollup in self.rollups]
        sorts_by_outcome = any(settings.sort == "outcome" for settings in self.shapes)
        ranked = self.outcome if sorts_by_outcome else None
        design = self.measure, self.raked, self.cluster
        return design, self.filters, self.without, self.composed, rollups, changed, ranked
