"""Reads the checkbox columns of one question as one multi-select."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.ingest.reading import Fix, Note, doubt
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.dimensions.ticks import is_tick, is_untick
from dashboard.model.phrases import counted
from dashboard.model.schema import Column

# As REDCap, LimeSurvey, Google Forms and Kobo name the columns of a question's options.
_MARKED = tuple(map(re.compile, (r"(.+) \(choice=(.+)\)", r"(.+?)___(.+)", r"(.+) \[(.+)\]")))
_PATH = re.compile(r"(.+)/([^/]+)")
# These are as often the names of questions of their own.
_JOINED = tuple(map(re.compile, (r"(.+) [-–] (.+)", r"(.+): (.+)", r"(.+?)_([0-9]+)")))
_UNNAMED = "Options"


@dataclass(frozen=True)
class Box:
    question: str
    option: str
    tally: Tally
    ticks: frozenset[str]
    crosses: frozenset[str]
    """The values that say it wasn't ticked, where a blank would leave that open."""

    def among(self, values: frozenset[str]) -> str:
        cells = {cell: True for cell in self.tally.raw if clean(cell) in values}
        return f"coalesce({self.tally.stage.lookup(self.tally.cell, cells, 'BOOLEAN')}, false)"


def box_of(tally: Tally) -> Box | None:
    """Read the column as one option of a question, if it could be one."""
    name = tally.heading.name
    values = set(tally.values)
    edit = tally.edit
    if len(values) > 2 or edit.kind or edit.labels or tally.heading.value_labels:
        return None
    question, option, marked = _named(tally.heading)
    ticks = frozenset(filter(is_tick, values))
    crosses = frozenset(filter(is_untick, values))
    if len(values) == 1:
        [text] = values
        if text.casefold() in (option.casefold(), name.casefold()) or (
            option.isdecimal() and not (ticks or crosses or text.isdecimal())
        ):
            return Box(question or _UNNAMED, text, tally, frozenset(values), frozenset())
    fits = values == ticks | crosses and (marked or not crosses)
    return Box(question, option, tally, ticks, crosses) if question and fits else None


def _named(heading: Heading) -> tuple[str, str, bool]:
    """The question, the option, and whether the name is surely that of a checkbox."""
    name = heading.name
    if heading.topic and name.startswith(f"{heading.topic} - "):
        return heading.topic, name.removeprefix(f"{heading.topic} - "), False
    for form in (*_MARKED, _PATH, *_JOINED):
        if match := form.fullmatch(name):
            return match[1].strip(), match[2].strip(), form not in _JOINED
    return "", name, False


def questions(boxes: Mapping[int, Box | None]) -> list[list[Box]]:
    """Runs of columns that are options of one question."""
    runs = []
    for _, run in groupby(boxes.values(), key=lambda box: box and box.question):
        options = [box for box in run if box]
        rows = options[0].tally.stage.rows if options else 0
        ticked = sum(bool(box.ticks) for box in options) > 1
        varied = any(box.crosses or box.tally.values.total() < rows for box in options)
        if ticked and varied and len({box.option for box in options}) == len(options):
            runs.append(options)
    return runs


def as_question(boxes: Sequence[Box], stage: Stage, notes: list[Note]) -> list[Conversion]:
    """Each box as Yes and No under its own name, and then the question that they make up."""
    question = boxes[0].question
    field = f"q{boxes[0].tally.index}"
    ticked = [box.among(box.ticks) for box in boxes]
    crossed = any(box.crosses for box in boxes)
    # Where the file marks only ticks, a row without any didn't answer.
    known = [box.among(box.ticks | box.crosses) for box in boxes]
    answered = " OR ".join(known)
    [(rows,)] = stage.fetch(f"SELECT count(*) FROM raw WHERE {answered}")
    conversions = []
    counts = []
    for number, box in enumerate(boxes):
        counts.append(sum(box.tally.values[value] for value in box.ticks))
        sizes = counts[-1], (box.tally.values.total() if crossed else rows) - counts[-1]
        facts = {"field": f"{field}_{number}", "topic": question, "counts": sizes}
        column = box.tally.column("category", labels=("Yes", "No"), **facts)
        asked = known[number] if crossed else answered
        code = f"CASE WHEN {ticked[number]} THEN 0 WHEN {asked} THEN 1 ELSE 2 END"
        conversions.append(Conversion(column, f"({code})::UTINYINT", "checkboxes"))
    words = (
        stage.lookup(f"({t})::VARCHAR", {"true": b.option}, "VARCHAR")
        for t, b in zip(ticked, boxes, strict=True)
    )
    whole = Column(
        name=question,
        kind="multi",
        field=field,
        labels=tuple(box.option for box in boxes),
        counts=tuple(counts),
        derived=True,
    )
    text = f"{quoted(question)}: read {len(boxes)} checkbox columns as Yes and No."
    if rows < stage.rows:
        text += f" With no box ticked, {counted(stage.rows - rows, 'row')} count as missing."
    apart = tuple(box.tally.fix("", kind="category").columns[0] for box in boxes)
    sure = question != _UNNAMED
    notes.append(text if sure else doubt(text, Fix(label="Keep them as written", columns=apart)))
    joined = f"CASE WHEN {answered} THEN concat_ws('; ', {', '.join(words)}) END"
    return [*conversions, Conversion(whole, joined)]
