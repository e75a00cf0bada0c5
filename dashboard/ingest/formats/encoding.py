"""Finds the encoding of a text file, and rewrites the file as UTF-8 if it is another."""

import codecs
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from dashboard.ingest.cells import quoted
from dashboard.ingest.formats.containers import READABLE
from dashboard.ingest.reading import Note, doubt
from dashboard.ingest.staging import Stage
from dashboard.model.errors import UserError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_ACCENT = re.compile(
    rb"(?<![\x80-\xff].)(?<=[A-Za-z])[\x80-\xff]{1,2}(?![\x80-\xff])"
    rb"|(?<![\x80-\xff])[\x80-\xff](?=[a-z]{2})"
)
# Where Word's apostrophes, quotes, dashes and signs stand in English. Other code pages have
# letters at these bytes, and a detector takes them for those.
_PUNCTUATION = re.compile(
    rb"(?<=[A-Za-z0-9])\x92(?=(?:s|t|d|m|re|ve|ll|S|T)\b|[^A-Za-z\x80-\xff]|$)|(?<=\b[OoDdLl])\x92"
    rb"|(?<![A-Za-z\x80-\xff])[\x91\x93][ -~]*?[\x92\x94](?![A-Za-z\x80-\xff])"
    rb"|(?<![A-Za-z\x80-\xff])[\x80\x95\x96\x97\xa3\xa9\xb0](?![a-z\x80-\xff])"
    rb"|(?<![\x80-\xff])[\x85\x99\xae\xa0](?![A-Za-z\x80-\xff])"
)
_HEAD_BYTES = 65_536
_CHUNK_BYTES = 1 << 22
_SAMPLE_LINES = 2000
_SAMPLE_BYTES = 200_000
_CHARACTERS_PER_CONTROL = 50
"""A file with more than one control character in so many is binary."""
_MIN_LONE_ACCENTS = 0.8
# cp1252 is preferred if it scores this share of the best guess, or if that is below the minimum.
_CLOSE_SCORE_SHARE = 0.9
_MIN_SCORE = 0.005
_NOT_A_TABLE = f"The file is binary data, not a table. Use {READABLE}."


def _stray_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stray-as-western", _stray_as_western)


def as_utf8(path: Path, stage: Stage) -> tuple[Path, str]:
    """A UTF-8 file with the same text, and the name of the encoding that `path` has."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    encoding = _chosen(stage.options.encoding) or _marked(head)
    errors = "strict"
    if _looks_binary(head.decode(encoding or "latin-1", "ignore")):
        raise UserError(_NOT_A_TABLE)
    if encoding is None:
        encoding, errors = _guess(path, stage.notes)
    elif (line := _first_bad_line(path, encoding)) is not None:
        raise UserError(f"Line {line:,} is not {encoding} text. Choose another encoding.")
    if (encoding, errors) == ("utf-8", "strict"):
        return path, encoding
    target = stage.folder / "utf8.txt"
    with target.open("w", encoding="utf-8", newline="") as file:
        file.writelines(codecs.iterdecode(chunks(path), encoding, errors))
    return target, encoding


def chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk


def _chosen(name: str | None) -> str | None:
    if name is None:
        return None
    try:
        "a".encode(name)
    except (LookupError, ValueError) as error:
        raise UserError(f"{quoted(name)} is no known encoding. Try utf-8 or cp1252.") from error
    return codecs.lookup(name).name


def _marked(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows in the zero byte beside each Latin letter or separator.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) < max(even, odd) / 5:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _looks_binary(text: str) -> bool:
    return len(_CONTROL.findall(text)) > len(text) / _CHARACTERS_PER_CONTROL


def _first_bad_line(path: Path, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        for chunk in chunks(path):
            line += decoder.decode(chunk).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].decode(encoding, "ignore").count("\n")
    except UnicodeError:
        return line
    return None


def _guess(path: Path, notes: list[Note]) -> tuple[str, str]:
    bad_line = None if all(c.isascii() for c in chunks(path)) else _first_bad_line(path, "utf-8")
    if bad_line is None:
        return "utf-8", "strict"
    lines = (line for chunk in chunks(path) for line in chunk.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, _SAMPLE_LINES))
    decoded = sample.decode("utf-8", "replace")
    broken = decoded.count("\ufffd")
    if sum(not c.isascii() for c in decoded) - broken >= broken:
        notes.append(
            f"The file is UTF-8 apart from stray bytes, first on line {bad_line:,}. "
            "Those were read as Western European (cp1252)."
        )
        return "utf-8", "stray-as-western"
    only_punctuation = _PUNCTUATION.sub(b" ", sample[:_SAMPLE_BYTES]).isascii()
    candidates = _candidates(sample[:_SAMPLE_BYTES])
    if only_punctuation:
        candidates.insert(0, "cp1252")
    for encoding in candidates:
        if _first_bad_line(path, encoding) is None:
            word = re.search(r"\w*[^\x00-\x7f]\w*", sample.decode(encoding, "replace"))
            text = (
                f"The file doesn't name its encoding, and was read as {encoding}. "
                f"If {quoted(word[0] if word else '', 30)} looks wrong, choose another encoding."
            )
            notes.append(doubt(text))
            return encoding, "strict"
    raise UserError(f"Line {bad_line:,} is in no encoding that could be recognised. Choose one.")


def _candidates(sample: bytes) -> list[str]:
    # Loaded on demand: most files are UTF-8, and a worker never needs it.
    import chardet

    scores = {
        codecs.lookup(guess["encoding"]).name: guess["confidence"]
        for guess in reversed(chardet.detect_all(sample, ignore_threshold=True))
        if guess["encoding"]
    }
    # Accents stand alone among Latin letters, where other scripts fill whole words with high bytes.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if len(_ACCENT.findall(sample)) > _MIN_LONE_ACCENTS * len(runs):
        scores = {name: score for name, score in scores.items() if _is_latin(name)}
    ranked = sorted(scores, key=lambda name: -scores[name])
    if not ranked:
        return ["cp1252"]
    # A few accents can't tell the Latin code pages apart, and Excel mostly writes this one.
    same = sample.decode(ranked[0], "replace") == sample.decode("cp1252", "replace")
    # Mac and DOS code pages are rare today, and need letters where Windows has none.
    western = sample.decode("cp1252", "replace")
    inside = re.search(r"[a-z][^\x00-\x7fß-ÿœ’–—…\xa0][a-z]|\ufffd|[a-z]’[a-z]{3}", western)
    if ranked[0].startswith(("mac", "cp437", "cp85")) and _is_latin(ranked[0]) and not inside:
        return ["cp1252", *ranked]
    best_score = scores[ranked[0]]
    close = scores.get("cp1252", 0) >= _CLOSE_SCORE_SHARE * best_score or best_score < _MIN_SCORE
    return ["cp1252", *ranked] if same or close else [*ranked, "cp1252"]


def _is_latin(encoding: str) -> bool:
    return len("é".encode(encoding, "ignore")) == 1
