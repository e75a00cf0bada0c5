"""Reads what a job names: its files as one table, and the tables that it looks up."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from dashboard.ingest.cells import quoted
from dashboard.ingest.deriving.lookup_keys import proposed_keys
from dashboard.ingest.deriving.typed import Attached, TypedTable
from dashboard.ingest.formats.readers import stage_file
from dashboard.ingest.job import Job
from dashboard.ingest.options import Lookup, Options
from dashboard.ingest.reading import Doubt, Fix
from dashboard.ingest.source_table import Staged, staged_alone, write_source
from dashboard.ingest.stacking.choosing import STACK_ANYWAY, choose
from dashboard.ingest.stacking.files import InputFile, unpacked
from dashboard.ingest.stacking.parts import is_accompanying, staged_parts
from dashboard.ingest.stacking.stack import stack
from dashboard.ingest.staging import Stage
from dashboard.ingest.table_file import Provenance, write_about
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.progress import ignore_progress
from dashboard.model.schema import Schema


@dataclass(frozen=True)
class OtherTable:
    file: InputFile
    is_stacked: bool
    """No file fitted the dataset, and this one is shown all the same."""


class Inputs:
    def __init__(self, job: Job, previous: Attached | None, stage: Stage) -> None:
        self._job = job
        self._previous = previous
        self._stage = stage
        self._lookup_files = {file.name: file for file in job.lookup_files}
        self.other_tables: list[OtherTable] = []
        self.is_stack = False

    def stage_files(self) -> Staged:
        """A file that a lookup names is that lookup's table, and isn't stacked."""
        stage, job = self._stage, self._job
        lookups = stage.options.lookups
        looked_up = {lookup.name for lookup in lookups if not (lookup.dataset or lookup.path)}
        paths = {Path(lookup.path) for lookup in lookups if lookup.path}
        listed = unpacked(job.files, stage)
        others = (f for f in listed if f.name not in looked_up and f.path.absolute() not in paths)
        files = list(others) or listed
        self._lookup_files |= {file.name: file for file in listed if file not in files}
        if len(files) == 1 and not (stage.options.all_sheets or stage.precedent):
            return staged_alone(partial(stage_file, files[0].path), files[0].name, stage)
        parts = staged_parts(files, stage)
        sheets = [part for part in parts if part.file.workbook and part.name in looked_up]
        self._lookup_files |= {part.name: part.file for part in sheets}
        for name in job.repeated:
            text = f"Left out {quoted(name)}, all of whose rows are there already."
            stage.notes.append(
                Doubt(
                    text=text,
                    fixes=(STACK_ANYWAY,),
                    flag="To count them twice, give --stack-anyway.",
                )
            )
        choice = choose([p for p in parts if p not in sheets and p.name not in job.repeated], stage)
        self.other_tables = [OtherTable(p.file, p in choice.stacked) for p in choice.other_tables]
        self.is_stack = len(choice.stacked) + len(job.repeated) > 1
        return stack(choice, stage)

    def set_aside(self, schema: Schema, provenance: Provenance) -> Attached:
        """Finish the table file that is being written, and open it as the input of the next."""
        return _set_aside(schema, provenance, self._stage)

    def lookup_table(self, lookup: Lookup) -> TypedTable:
        """Read the lookup's source if the job has it, and else take the last version's copy."""
        if path := self._job.lookup_tables.get(lookup.name):
            attached = Attached.at(path, self._stage)
            if attached.schema.remote:
                raise UserError("It is a table on Spark. Join it in a view there.")
            return attached.table
        if file := self._lookup_files.get(lookup.name):
            return self._read_alone(file, with_doubts=True)
        kept = self._previous.provenance if self._previous else Provenance()
        if not (self._previous and lookup.name in kept.lookups):
            raise UserError("Its table is no longer there. Look it up anew, or remove the step.")
        schema = kept.lookups[lookup.name]
        return self._previous.table_named(kept.lookup_table(lookup.name), schema, has_parts=False)

    def _read_alone(self, file: InputFile, with_doubts: bool) -> TypedTable:
        whole = self._stage.options
        options = Options(sheet=file.sheet, join_case=whole.join_case, year_start=whole.year_start)
        stage = self._stage.for_part(
            options.but(decimal=whole.decimal, date_order=whole.date_order), ignore_progress
        )
        stage.precedent = None
        stage.stack_bytes = 0
        stage.db.execute("DROP VIEW IF EXISTS raw")
        staged = staged_alone(partial(stage_file, file.path), file.name, stage)
        reading = write_source(staged, stage, names_files=False)
        if with_doubts:
            self._stage.notes += [
                Doubt(text=f"{quoted(file.name)}: {note.text}")
                if isinstance(note, Doubt)
                else f"{quoted(file.name)}: {note}"
                for note in stage.notes
            ]
        return _set_aside(reading.table, Provenance(), stage).table

    def doubts_about_others(self, table: TypedTable) -> list[Doubt]:
        """Say which files are other tables, and offer to look up those that share a key."""
        return [self._doubt_about(other, table) for other in self.other_tables]

    def _doubt_about(self, other: OtherTable, table: TypedTable) -> Doubt:
        name = quoted(other.file.name)
        anyway = "To stack it all the same, give --stack-anyway."
        if other.is_stacked:
            text = f"{name} has other columns than the dataset, and seems to be another table."
            return Doubt(text=text, fixes=(STACK_ANYWAY,), refuses="all", flag=anyway)
        text = f"{name} has other columns, so it isn't stacked with the rest."
        refuses: Literal["", "command"] = "" if is_accompanying(other.file) else "command"
        try:
            pairs = proposed_keys(
                table, self._read_alone(other.file, with_doubts=False), self._stage
            )
        except Unfinished:
            raise
        except UserError:
            pairs = []
        if not pairs:
            return Doubt(text=text, fixes=(STACK_ANYWAY,), refuses=refuses, flag=anyway)
        pair = pairs[0]
        lookups = self._stage.options.with_lookup(Lookup(name=other.file.name, on=(pair,))).lookups
        return Doubt(
            text=f"{text} It shares {quoted(pair[0])} with them.",
            fixes=(
                Fix(
                    label="Look up its columns",
                    settings={"lookups": [lookup.model_dump() for lookup in lookups]},
                ),
                STACK_ANYWAY,
            ),
            refuses=refuses,
            flag=f"To add its columns, name it with --lookup, and give --on '{pair[0]}={pair[1]}'.",
        )


def _set_aside(schema: Schema, provenance: Provenance, stage: Stage) -> Attached:
    write_about(stage.db, schema, provenance)
    path = stage.table_path.rename(stage.folder / f"{stage.new_name('table')}.duckdb")
    return Attached.at(path, stage)
