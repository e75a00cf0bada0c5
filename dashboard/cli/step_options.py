"""Turns --lookup, --on and --formula into steps, and finds the tables that lookups name."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from dashboard.analysis.workspace import Workspace
from dashboard.cli.output import tell
from dashboard.ingest.formulas.naming import named_formula
from dashboard.ingest.job import Job
from dashboard.ingest.options import Lookup, Options
from dashboard.ingest.stacking.files import InputFile, is_pattern
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import UserError, suggestion
from dashboard.model.phrases import listed
from dashboard.store.lookup_sources import lookup_tables


def names_a_file(text: str, workspace: Workspace) -> bool:
    """Whether it is a path or a pattern. A file, and then a dataset, of just that name wins."""
    path = Path(text)
    try:
        if path.exists() and not path.is_dir():
            return True
    except OSError as error:
        raise UserError(f"Can't open “{path}”: {error.strerror}.") from error
    looks_like_one = path.suffix or len(path.parts) > 1 or path.is_dir() or is_pattern(text)
    entries = workspace.catalogue.entries
    return bool(looks_like_one) and not any(text in (entry.name, entry.id) for entry in entries())


def with_steps(
    options: Options, arguments: Namespace, workspace: Workspace, after_spread: bool = False
) -> Options:
    """Add and remove the steps that the flags name. A step replaces a stored one of its name."""
    for name in getattr(arguments, "remove_step", ()):
        names = [step.name for step in options.column_steps]
        if name not in names:
            raise UserError(f"There is no step “{name}”.{suggestion(name, names)}")
        options = options.without_step(name)
    given: set[str] = set()
    for source, keys in _lookups(getattr(arguments, "lookups", ())):
        lookup = _lookup(source, workspace)
        name = free_name(lookup.name, given)
        given.add(name)
        earlier = next((step for step in options.lookups if step.name == name), None)
        if earlier and keys and list(earlier.on) != keys:
            tell([f"This lookup in “{name}” replaces the one before. For two, give both at once."])
        options = options.with_lookup(lookup.but(name=name, on=keys, after_spread=after_spread))
    for text in getattr(arguments, "formula", ()):
        options = options.with_formula(named_formula(text).but(after_spread=after_spread))
    return options


def _lookups(given: Sequence[tuple[str, str]]) -> list[tuple[str, list[tuple[str, str]]]]:
    """Give each table its keys: one each in turn, or else those that follow it."""
    sources = [value for option, value in given if option == "--lookup"]
    if given and not sources:
        raise UserError("--on needs a --lookup, whose key it names.")
    keys: list[list[tuple[str, str]]] = [[] for _ in sources]
    is_paired = len(given) == 2 * len(sources)
    seen = {"--lookup": 0, "--on": 0}
    for option, value in given:
        if option == "--on":
            ours, _, theirs = value.partition("=")
            index = seen["--on"] if is_paired else max(0, seen["--lookup"] - 1)
            keys[index].append((ours.strip(), (theirs or ours).strip()))
        seen[option] += 1
    return list(zip(sources, keys, strict=True))


def _lookup(source: str, workspace: Workspace) -> Lookup:
    if names_a_file(source, workspace):
        path = Path(source)
        if not path.is_file():
            raise UserError(f"There is no file “{path}” to look up.")
        return Lookup(name=path.name, path=str(path.absolute()))
    dataset = workspace.catalogue.named(source)
    return Lookup(name=dataset.name, dataset=dataset.id)


def with_lookup_sources(
    job: Job, options: Options, workspace: Workspace, id: str | None = None
) -> tuple[Job, Options]:
    """Have the job read each lookup's table anew. Only a refresh needs a file to be there still."""
    options, tables = lookup_tables(workspace.catalogue, workspace.rights, options, id)
    paths = {lookup.name: Path(lookup.path) for lookup in options.lookups if lookup.path}
    files = [
        InputFile(path=path, name=name)
        for name, path in paths.items()
        if path.is_file() or job.keep == "added rows"
    ]
    renewed = {*tables, *(file.name for file in files)}
    stale = [
        f"“{step.name}”"
        for step in options.lookups
        if step.name not in renewed and (step.path or step.dataset)
    ]
    if stale and job.previous:
        tell([f"{listed(stale)} can't be read anew, so the lookup uses the copy that it has."])
    return job.but(lookup_tables=tables, lookup_files=files), options


def key_of(arguments: Namespace) -> list[str]:
    key: list[str] = arguments.key
    return [] if key == ["none"] else key
