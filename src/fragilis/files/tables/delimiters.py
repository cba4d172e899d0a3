"""Which character separates the cells of a text table."""

import re
from collections import Counter

from fragilis.errors import TableError
from fragilis.files.tables.cells import quote
from fragilis.files.tables.numbers import looks_numeric

SPACES, WIDE_SPACES = " ", "  "
"""Any run of spaces; a run of two or more, so that a cell may hold single spaces."""

_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";", "pipe": "|"}
_DECLARED = re.compile(rb'"?sep=([^\n\x80-\xff])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])')
_SPLIT = {SPACES: r"[ \t]++(?![(\[])", WIDE_SPACES: r"[ \t]{2,}|\t"}


def choose_delimiter(data: bytes, given: str | None, decimal: str | None) -> tuple[bytes, str]:
    """Return `data` with any `sep=;` line emptied, and the delimiter: given, declared or found."""
    if declared := _DECLARED.match(data):
        data, given = data[declared.end() :], given or declared[1].decode()
    if given is None:
        return data, _sniff(data, decimal)
    delimiter = _NAMES.get(given.lower(), given)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
        raise TableError(
            f"--delimiter {quote(given)} cannot be used. Give one character, 'tab' or 'space'."
        )
    return data, _spacing(_sample(data)) if delimiter == SPACES else delimiter


def _sample(data: bytes) -> list[str]:
    end = data.find(b"\n", 50_000)
    for _ in range(4):  # a few lines, however wide
        end = data.find(b"\n", end + 1) if end > 0 else end
    text = data[: min(end if end > 0 else len(data), 4_000_000)].decode(errors="ignore")
    lines = [line for line in _QUOTED.sub("q", text).split("\n") if line.strip()]
    return ([line for line in lines if not line.startswith("#")] or lines)[:300]


def _split(line: str, delimiter: str) -> list[str]:
    pattern = _SPLIT.get(delimiter)
    return re.split(pattern, line.strip()) if pattern else line.split(delimiter)


def _regularity(lines: list[str], delimiter: str) -> float:
    """Return the share of lines that split into the usual number of cells, two or more."""
    counts = Counter(len(_split(line, delimiter)) for line in lines)
    return max((n for width, n in counts.items() if width > 1), default=0) / max(len(lines), 1)


def _score(lines: list[str], delimiter: str) -> float:
    """Rate a delimiter: the right one gives even rows, and leaves whole numbers in the cells."""
    cells = [cell.strip() for line in lines[-40:] for cell in _split(line, delimiter)[:50]]
    numbers = sum(map(looks_numeric, cells)) / max(sum(map(bool, cells)), 1)
    split = sum(len(_split(line, delimiter)) > 1 for line in lines) / max(len(lines), 1)
    return (_regularity(lines, delimiter) + split) * (0.5 + numbers)


def _spacing(lines: list[str]) -> str:
    wide = _regularity(lines, WIDE_SPACES)
    return WIDE_SPACES if wide > max(_regularity(lines, SPACES), 0.5) else SPACES


def _sniff(data: bytes, decimal: str | None) -> str:
    lines = _sample(data)
    candidates = ["\t", ";", "|"]
    spaced = all(_regularity(lines, mark) < 0.6 for mark in candidates)
    if decimal != "," or b'"' in data:
        candidates.append(",")
    if spaced and _regularity(lines, spacing := _spacing(lines)) > 0.5:
        candidates.append(spacing)
    best = max(candidates, key=lambda mark: _score(lines, mark))
    return best if _regularity(lines, best) > 0 else "\t"
