"""A cube as a table: a row for each combination of dimensions, and a column for each measure."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns.names import adds_by_name
from dashboard.ingest.columns.tally import MAX_DISTINCT
from dashboard.ingest.cubes import totals
from dashboard.ingest.cubes.codes import Codes
from dashboard.ingest.cubes.graph import QB, Graph, is_literal, text_of
from dashboard.ingest.cubes.structure import CUT_SHORT, DATA_SET, MEASURE_TYPE, Cubes, Structure
from dashboard.ingest.cubes.totals import Figure, Key
from dashboard.ingest.reading import Source, doubt
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed

_SUM_TOLERANCE = 0.02
"""Parts that miss their totals by less than this share add up."""
_MAX_SUM_RATIO = 1.5
"""Parts that come to more than this multiple of their totals are no amounts."""


@dataclass
class _Row:
    key: Key
    figures: dict[Figure, str] = field(default_factory=dict)
    attributes: dict[tuple[str, str], str] = field(default_factory=dict)
    """The values, by the attribute and the measure that it is about."""


def stage_cube(files: Mapping[str, Path], stage: Stage) -> tuple[list[Heading], Source]:
    """Stage a cube. `files` are by the names that they had in their archive."""
    graph = Graph()
    for number, (name, path) in enumerate(files.items()):
        stage.progress(0.25 * number / len(files), "Reading the file")
        graph.load(path, name)
    cubes = Cubes(graph)
    codes = Codes(graph)
    sheets, sheet = _chosen(cubes, codes, stage)
    structure = cubes.structure(sheets[sheet])
    if not structure.declared:
        stage.notes.append(doubt("The cube's structure is missing, so its measures are guessed."))
    dimensions = list(structure.dimensions)
    if len(sheets[sheet]) > 1:
        dimensions.append(DATA_SET)
    rows = _rows(cubes, sheets[sheet], structure, dimensions, codes, stage)
    names = codes.labels(
        [*dimensions, *structure.measures, *structure.attributes, *structure.units]
    )
    figures = list(dict.fromkeys(figure for row in rows for figure in row.figures))
    figures.sort(key=lambda figure: structure.measures.index(figure[0]))
    units = {f: ", ".join(codes.labels([*filter(None, f[1])]).values()) for f in figures}
    titles = _titles(units, names, stage)
    adding_by_name = {f: adds_by_name(f"{names[f[0]]} {units[f]}") for f in figures}
    keyed_figures = [(row.key, row.figures) for row in rows]
    amounts = [f for f in figures if adding_by_name[f]]
    parents = [
        codes.parents(
            dict.fromkeys(row.key[i] for row in rows),
            partial(totals.is_exceeded, keyed_figures, amounts, i),
        )
        for i in range(len(dimensions))
    ]
    labels = [codes.labels(hierarchy) for hierarchy in parents]
    dropped = totals.drop(keyed_figures, parents)
    if dropped.count:
        named = listed([*dict.fromkeys(quoted(labels[i][code]) for i, code in dropped.codes)])
        count = counted(dropped.count, "figure")
        stage.notes.append(f"Left out {count} for {named}: totals, whose parts are there too.")
    rows = [row for row in rows if row.figures or not dropped.emptied(row.key)]
    columns = [
        (_dimension(names[p], parents[i], labels[i]), [labels[i][row.key[i]] for row in rows])
        for i, p in enumerate(dimensions)
    ]
    for figure in figures:
        adds = _adds(figure, titles[figure], adding_by_name[figure], dropped, stage)
        cells = [text_of(row.figures.get(figure, "")) for row in rows]
        heading = Heading(titles[figure], description=units[figure], typed=True, adds=adds)
        columns.append((heading, cells))
    columns += _attributes(rows, structure, names, codes)
    stage.load_rows(zip(*(cells for _, cells in columns), strict=True), len(columns))
    stage.facts["the cube"] = sheet
    return [heading for heading, _ in columns], Source(
        format="RDF", sheets=tuple(sheets), sheet=sheet
    )


def _adds(
    figure: Figure, title: str, by_name: bool | None, dropped: totals.Dropped, stage: Stage
) -> bool | None:
    """Whether a figure adds up, by its totals or else its name. None if not over all rows."""
    if by_name is False:
        return False
    if figure in dropped.overlapping:
        text = f"The cube breaks {quoted(title)} down in several ways, so a sum of all rows counts"
        stage.notes.append(doubt(f"{text} it more than once. Filter to one of them."))
        return None
    ratio = dropped.ratios.get(figure, math.nan)
    if abs(ratio - 1) >= _SUM_TOLERANCE and (by_name or ratio < _MAX_SUM_RATIO):
        stage.notes.append(
            doubt(f"The parts of {quoted(title)} make up {ratio:.0%} of its totals.")
        )
    return abs(ratio - 1) < _SUM_TOLERANCE or bool(by_name and not ratio > _MAX_SUM_RATIO)


def _chosen(cubes: Cubes, codes: Codes, stage: Stage) -> tuple[dict[str, list[str]], str]:
    """Datasets of one structure are one table. Without a choice, it is the largest."""
    alike: dict[str, list[str]] = {}
    for dataset in cubes.observations:
        alike.setdefault(cubes.graph.one(dataset, f"{QB}structure") or dataset, []).append(dataset)
    names = codes.labels([datasets[0] for datasets in alike.values()])
    sheets = {names[datasets[0]]: datasets for datasets in alike.values()}
    wanted = stage.options.sheet
    if wanted is None:
        wanted = max(sheets, key=lambda name: sum(len(cubes.observations[d]) for d in sheets[name]))
        if others := [quoted(name) for name in sheets if name != wanted]:
            stage.notes.append(
                doubt(f"Read the cube {quoted(wanted)}. There is also {listed(others)}.")
            )
    elif wanted not in sheets and wanted.isdecimal() and 0 < int(wanted) <= len(sheets):
        wanted = list(sheets)[int(wanted) - 1]
    elif wanted not in sheets:
        raise UserError(
            f"There is no cube {quoted(wanted)}, only {listed([quoted(n) for n in sheets])}."
        )
    return sheets, wanted


def _rows(
    cubes: Cubes,
    datasets: Sequence[str],
    structure: Structure,
    dimensions: Sequence[str],
    codes: Codes,
    stage: Stage,
) -> list[_Row]:
    rows: list[_Row] = []
    by_key: dict[Key, _Row] = {}
    doubles = 0
    empty = 0
    qualifiers = {*structure.units, *structure.attributes}
    attached = {
        m: any(p in qualifiers for p, _ in cubes.graph.about(m)) for m in structure.measures
    }
    for dataset, observation in ((d, o) for d in datasets for o in cubes.observations[d]):
        values = cubes.values(observation, dataset, structure) | {DATA_SET: dataset}
        if lacking := [p for p in dimensions if p not in values]:
            name = quoted(codes.labels(lacking)[lacking[0]])
            raise UserError(f"{CUT_SHORT}: the observation <{observation}> has no {name}.")
        typed = values.get(MEASURE_TYPE)
        facts_of_measure = {
            m: cubes.values(observation, dataset, structure, m) if attached[m] else values
            for m in structure.measures
            if typed not in attached or m == typed
        }
        figures = {
            (m, tuple(facts.get(unit, "") for unit in structure.units)): values[m]
            for m, facts in facts_of_measure.items()
            if m in values
        }
        if not figures:
            empty += 1
        key = tuple(values[p] for p in dimensions)
        row = by_key.get(key)
        if row is None or not row.figures.keys().isdisjoint(figures):
            if row is not None:
                doubles += 1
            row = _Row(key)
            rows.append(row)
            by_key[key] = row
        row.figures |= {
            f: v if is_literal(v) else f'""{codes.labels([v])[v]}' for f, v in figures.items()
        }
        for measure, facts in facts_of_measure.items():
            present = (p for p in (*structure.attributes, *structure.units) if p in facts)
            row.attributes |= {(p, measure): facts[p] for p in present}
    if len(datasets) > 1:
        doubles += sum(n - 1 for n in Counter(key[:-1] for key in by_key).values())
    if doubles:
        text = (
            f"{counted(doubles, 'observation has', 'observations have')} the dimensions of another."
        )
        stage.notes.append(doubt(f"{text} Each keeps a row of its own, so a sum counts both."))
    if empty:
        stage.notes.append(
            doubt(f"{counted(empty, 'observation has', 'observations have')} no value.")
        )
    return rows


def _titles(
    units: Mapping[Figure, str], names: Mapping[str, str], stage: Stage
) -> dict[Figure, str]:
    """A measure that comes in several units has a column for each."""
    counts = Counter(measure for measure, _ in units)
    titles = {}
    phrases = []
    for figure, unit in units.items():
        measure, _ = figure
        name = names[measure]
        titles[figure] = f"{name} ({unit})" if counts[measure] > 1 and unit else name
        if unit and counts[measure] == 1:
            phrases.append(f"{quoted(name)} is in {quoted(unit)}")
    if phrases:
        stage.notes.append(f"{listed(phrases)}.")
    return titles


def _dimension(name: str, parents: Mapping[str, list[str]], labels: Mapping[str, str]) -> Heading:
    pairs = tuple(
        (clean(labels[t]), clean(labels[broader[0]])) for t, broader in parents.items() if broader
    )
    dated = all(re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T.*)?", text) for text in labels.values())
    coded = pairs or not (dated or all(map(is_literal, labels)))
    return Heading(
        name, typed=True, coded=bool(coded) and len(labels) <= MAX_DISTINCT, parents=pairs
    )


def _attributes(
    rows: Sequence[_Row], structure: Structure, names: Mapping[str, str], codes: Codes
) -> Iterator[tuple[Heading, list[str]]]:
    """One column, unless the measures of a row differ in it."""
    for attribute in (*structure.attributes, *structure.units):
        terms_of_measure = {
            m: [row.attributes.get((attribute, m), "") for row in rows] for m in structure.measures
        }
        labels = codes.labels(
            {term for cells in terms_of_measure.values() for term in cells if term}
        ) | {"": ""}
        given = [set(cells) - {""} for cells in zip(*terms_of_measure.values(), strict=True)]
        if all(len(cells) <= 1 for cells in given):
            columns = {names[attribute]: [min(cells, default="") for cells in given]}
        elif attribute in structure.units:
            continue
        else:
            columns = {
                f"{names[attribute]} ({names[m]})": cells for m, cells in terms_of_measure.items()
            }
        for name, terms in columns.items():
            if any(terms):
                yield Heading(name, typed=True), [labels[term] for term in terms]
