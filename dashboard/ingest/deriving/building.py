"""Makes a job's table: reads its source, gathers its rows, runs its steps and spreads it.

Each stage that has work to do writes a table file, which is the input of the next.
"""

from collections.abc import Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.changes import news_of_added_rows, retyped_columns
from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.deriving.categories import codes_written_two_ways
from dashboard.ingest.deriving.doubles import check_added_parts, check_read_parts
from dashboard.ingest.deriving.inputs import Inputs
from dashboard.ingest.deriving.overlaps import Overlaps
from dashboard.ingest.deriving.rows import Rows, gather
from dashboard.ingest.deriving.steps import Steps
from dashboard.ingest.deriving.typed import Attached, TypedTable, recounted
from dashboard.ingest.job import Job
from dashboard.ingest.options import EVERY_COLUMN
from dashboard.ingest.reading import Doubt, Note, Part, Reading, Source
from dashboard.ingest.source_table import (
    PART_FIELD,
    Reader,
    Staged,
    staged_alone,
    write_rows,
    write_source,
)
from dashboard.ingest.spreading.offers import offer
from dashboard.ingest.spreading.reshaping import spread_table
from dashboard.ingest.stacking.matching import matched
from dashboard.ingest.staging import Stage
from dashboard.ingest.table_file import REPLACED_TABLE, Provenance, write_about, write_description
from dashboard.ingest.weighting import with_weight_and_cluster
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.model.schema import Schema

NO_SPREAD_ON_SPARK = "A table on Spark can't be spread. Pivot it in a view there."
NO_STEPS_ON_SPARK = "A table on Spark takes no added rows, lookups or formulas. Use a view there."


class Building:
    """One run of a job, which leaves its result at the stage's `table_path`."""

    def __init__(self, job: Job, reader: Reader | None, stage: Stage) -> None:
        self._job = job
        self._reader = reader
        self._stage = stage
        self._previous = Attached.at(job.previous, stage) if job.previous else None
        self._inputs = Inputs(job, self._previous, stage)
        self._steps = Steps(stage, self._inputs.lookup_table)
        self._reading = Reading(
            table=Schema(rows=0, columns=()), source=Source(format="dataset"), columns=()
        )
        self._staged: Staged | None = None
        self._source_notes: list[Note] = []
        """Those that hold until the source is read again."""
        self._added_notes: list[Note] = []
        """Those of reading the files that are being added."""
        self._provenance = Provenance()
        self._long: Attached | None = None
        """Another dataset's table, if that is spread as it is."""

    def run(self) -> Reading:
        job, options = self._job, self._stage.options
        if job.dataset:
            schema = self._from_dataset(Attached.at(job.dataset, self._stage))
        elif job.keep == "all rows":
            schema = self._from_previous()
        else:
            schema = self._from_source()
        if schema is None:
            return self._only_offer()
        if options.spread and job.keep != "all rows":
            schema = self._spread(schema)
        return self._finished(schema)

    def _read(self) -> Reading:
        stage = self._stage
        if self._reader:
            self._staged = staged_alone(self._reader, "Data", stage)
        else:
            self._staged = self._inputs.stage_files()
        names_files = self._names_files and not self._is_rewritten
        self._reading = write_source(self._staged, stage, names_files)
        return self._reading

    @property
    def _names_files(self) -> bool:
        # Saved views may use the column, so a refresh that finds fewer files keeps it.
        is_refresh = self._job.keep == "added rows"
        before = self._previous.schema.columns if self._previous else ()
        had_it = is_refresh and any(c.made_by == "source" for c in before)
        return bool(self._job.names_files or self._inputs.is_stack or had_it)

    @property
    def _is_rewritten(self) -> bool:
        """Whether what is read is not yet the table."""
        job, options = self._job, self._stage.options
        has_added = self._previous and self._previous.provenance.added
        keeps_rows = job.keep == "all rows" or (job.keep == "added rows" and has_added)
        return bool(keeps_rows or options.has_steps or options.key or self._inputs.other_tables)

    def _from_source(self) -> Schema:
        stage = self._stage
        reading = self._read()
        schema, parts = reading.table, reading.parts
        names = _names_as_read(schema)
        self._provenance = Provenance(
            parts=parts,
            names_files=self._names_files,
            source_columns=names if self._is_rewritten else (),
        )
        self._source_notes = self._take_notes()
        if self._is_rewritten:
            read = self._inputs.set_aside(schema, self._provenance).table
            self._source_notes[:0] = self._inputs.doubts_about_others(read)
            schema = self._derived(gather(read, parts, self._previous, self._job, stage))
        self._check_overlaps(schema, parts)
        step_notes = self._take_notes()
        assert self._staged
        schema, candidates = with_weight_and_cluster(schema, self._staged.headings.values(), stage)
        self._reading = reading.but(
            weight_candidates=candidates, lost_by_source=self._lost_by_source(names, schema)
        )
        self._source_notes += self._take_notes()
        stage.notes = step_notes
        return schema

    def _lost_by_source(self, names: Sequence[str], schema: Schema) -> list[str]:
        """Name the columns that the source has lost, where added rows keep them in the table."""
        before = self._previous.provenance.source_columns if self._previous else ()
        now = matched(names, before, self._stage.options.same_columns)
        lost = [name for name in before if name not in now and name in schema.by_name]
        return [f"{quoted(name)} is gone, apart from the added rows" for name in lost]

    def _from_previous(self) -> Schema:
        """Add rows to the stored version, take some out, or only run its steps anew."""
        stage, previous = self._stage, self._previous
        assert previous
        if previous.schema.remote:
            raise UserError(NO_STEPS_ON_SPARK)
        kept = previous.provenance
        self._source_notes = list(previous.schema.notes if kept.notes is None else kept.notes)
        read = None
        parts: tuple[Part, ...] = ()
        if self._job.files:
            assert not stage.options.spread
            stage.precedent = previous.table.without_made_columns().schema
            reading = self._read()
            stage.precedent = None
            self._added_notes = self._take_notes()
            read = self._inputs.set_aside(reading.table, Provenance(parts=reading.parts)).table
            self._added_notes[:0] = self._inputs.doubts_about_others(read)
            first, *others = reading.parts
            parts = (first.but(notes=_texts(self._added_notes)), *others)
        rows = gather(read, parts, previous, self._job, stage)
        source_columns = kept.source_columns or _names_as_read(previous.schema)
        self._provenance = Provenance(names_files=kept.names_files, source_columns=source_columns)
        schema = self._derived(rows)
        new_indexes = range(len(rows.parts) - len(parts), len(rows.parts))
        self._check_overlaps(schema, parts)
        retyped = retyped_columns(previous.schema, schema)
        marked = [
            p.but(retyped=retyped) if i in new_indexes else p for i, p in enumerate(rows.parts)
        ]
        self._provenance = self._provenance.but(parts=marked)
        if weight := schema.weight:
            schema.size_column(weight.column)
        self._reading = self._reading.but(news=self._news(parts, schema))
        return schema

    def _from_dataset(self, source: Attached) -> Schema | None:
        options = self._stage.options
        if source.schema.remote:
            raise UserError(
                NO_SPREAD_ON_SPARK if options.spread or self._job.is_preview else NO_STEPS_ON_SPARK
            )
        self._long = source
        self._source_notes = list(source.schema.notes)
        self._reading = self._reading.but(table=source.schema)
        if self._job.is_preview and not (options.spread or options.has_steps):
            return None
        is_early = any(not step.after_spread for step in options.column_steps)
        if options.spread and not is_early:
            return source.schema
        self._long = None
        return self._derived(Rows(source.table.as_source(), ()))

    def _derived(self, rows: Rows) -> Schema:
        """Write the rows with the columns that their parts and the steps give them."""
        stage, has_parts = self._stage, len(rows.parts) > 1
        names_files = has_parts or self._provenance.names_files
        rows = rows.naming_files(stage) if names_files else rows
        # A stored table that is spread has only the later steps left to run.
        after_spread = (self._job.keep == "all rows") if stage.options.spread else None
        schema = self._written(self._steps.run(rows.table, after_spread), has_parts)
        if replaced := rows.replaced:
            select = f"SELECT {replaced.fields}, {PART_FIELD} FROM {replaced.relation}"
            stage.db.execute(f"CREATE TABLE stored.{REPLACED_TABLE} AS {select}")
            stage.notes.append(_replaced_note(replaced.schema.rows, rows.parts))
        self._provenance = self._provenance.but(
            parts=rows.parts, replaced=replaced and _measured_blanks(replaced, stage)
        )
        return schema

    def _written(self, table: TypedTable, has_parts: bool) -> Schema:
        stage = self._stage
        conversions = [Conversion(column, column.field) for column in table.schema.columns]
        written = write_rows(conversions, table.relation, table.schema.rows, stage, has_parts)
        # Another dataset, as the source, brings its own.
        year_start = max(
            stage.options.year_start, table.schema.year_start if self._job.dataset else 1
        )
        return table.schema.but(columns=written.columns).starting_in(year_start)

    def _check_overlaps(self, schema: Schema, read: Sequence[Part]) -> None:
        """Leave out or warn of parts that repeat others. `read` are those of the job's files."""
        job, stage, parts = self._job, self._stage, self._provenance.parts
        if len(parts) < 2 or not read:
            return
        overlaps = Overlaps(schema, parts, stage)
        first = len(parts) - len(read) if job.keep == "all rows" else 0
        check_read_parts(overlaps, read, range(first, first + len(read)), stage)
        if self._previous and job.keep == "added rows":
            check_added_parts(overlaps, self._provenance, self._previous.provenance, job, stage)
        stage.notes += [*overlaps.doubts(range(first, len(parts))), *codes_written_two_ways(schema)]

    def _spread(self, long_schema: Schema) -> Schema:
        stage = self._stage
        assert stage.options.spread
        long = self._long or self._inputs.set_aside(long_schema, Provenance())
        self._reading = self._reading.but(long=long_schema)
        self._source_notes += self._take_notes()
        columns = [column.but(made_by="", made_from=()) for column in long_schema.columns]
        stage.take_as_long(long.database)
        wide = spread_table(stage, long_schema.but(columns=columns), stage.options.spread)
        self._source_notes[:0] = self._take_notes()
        self._provenance = Provenance()
        if not any(step.after_spread for step in stage.options.column_steps):
            return wide
        table = self._inputs.set_aside(wide, Provenance()).table
        return self._written(self._steps.run(table, after_spread=True), has_parts=False)

    def _only_offer(self) -> Reading:
        """A dataset that nothing is done to yet needs none of its rows written."""
        assert self._long
        write_description(self._long.schema, self._stage.table_path)
        self._stage.take_as_long(self._long.database)
        return self._reading.but(offer=offer(self._stage, self._long.schema))

    def _finished(self, schema: Schema) -> Reading:
        stage, job = self._stage, self._job
        lookups = self._steps.store_copies()
        of_parts = [note for part in self._provenance.added for note in part.notes]
        source_notes = _texts(self._source_notes)
        notes = list(dict.fromkeys([*source_notes, *of_parts, *_texts(stage.notes)]))
        provenance = self._provenance.but(
            lookups=lookups, notes=None if notes == source_notes else source_notes
        )
        schema = schema.but(notes=notes)
        spread_offer = None
        if job.is_preview and job.keep != "all rows" and not stage.options.spread:
            stage.take_as_long("stored")
            spread_offer = offer(stage, schema)
        write_about(stage.db, schema, provenance)
        raised = [*self._source_notes, *self._added_notes, *stage.notes]
        return self._reading.but(
            table=schema,
            doubts=[note for note in raised if isinstance(note, Doubt)],
            offer=spread_offer,
            options=stage.options,
            parts=provenance.parts,
            lookup_columns=self._steps.lookup_columns,
        )

    def _take_notes(self) -> list[Note]:
        notes, self._stage.notes = self._stage.notes, []
        return notes

    def _news(self, added: Sequence[Part], schema: Schema) -> list[str]:
        assert self._previous
        before = self._previous.schema.rows
        if self._job.without:
            names = listed([quoted(name) for name in self._job.without])
            return [f"Without {names}, {schema.rows:,} of {counted(before, 'row')} are left."]
        if not added:
            return []
        return news_of_added_rows(self._previous.schema, schema, added)


def _names_as_read(schema: Schema) -> tuple[str, ...]:
    return tuple(column.name for column in schema.columns if not (column.made_by or column.derived))


def _texts(notes: Sequence[Note]) -> list[str]:
    return [note.text if isinstance(note, Doubt) else note for note in notes]


def _replaced_note(rows: int, parts: Sequence[Part]) -> str:
    key = next(part.key for part in reversed(parts) if part.key)
    same = "in every column" if key == (EVERY_COLUMN,) else f"in {listed([quoted(n) for n in key])}"
    older = counted(rows, "row is", "rows are")
    return f"In all, {older} replaced by those of later files that are the same {same}."


def _measured_blanks(table: TypedTable, stage: Stage) -> Schema:
    rows = table.schema.rows
    columns = [recounted(c, f"stored.{REPLACED_TABLE}", rows, stage) for c in table.schema.columns]
    return Schema(rows=rows, columns=tuple(columns))
