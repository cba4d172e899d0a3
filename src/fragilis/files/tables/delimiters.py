"""Which character separates the cells of a text table."""

import re
from collections import Counter
from itertools import pairwise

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
        delimiter = _sniff(data, decimal)
    elif (delimiter := _NAMES.get(given.lower(), given)) == SPACES:
        delimiter = _spacing(_sample(data))
    elif len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
        raise TableError(
            f"--delimiter {quote(given)} cannot be used. Give one character, 'tab' or 'space'."
        )
    return _quote_aligned_header(data) if delimiter.startswith(" ") else data, delimiter


def _quote_aligned_header(data: bytes) -> bytes:
    """Quote names that hold spaces, where each starts, or each ends, in line with its column."""
    lines = _sample(data)
    spans = [[word.span() for word in re.finditer(r"\S+", line)] for line in lines[:50]]
    top = next((i for i, line in enumerate(lines) if any(map(looks_numeric, line.split()))), 0) - 1
    if not 0 <= top < len(spans) - 1 or len(spans[top]) <= len(spans[top + 1]):
        return data
    for side in (0, 1):
        header, first, *rest = ([span[side] for span in row] for row in spans[top:])
        if set(first) <= set(header) and all(edges == first for edges in rest):
            cuts = [0, *(first[:-1] if side else first[1:]), len(lines[top])]
            names = [lines[top][a:b].strip() for a, b in pairwise(cuts)]
            quoted = "  ".join(f'"{name}"' for name in names)
            return data.replace(f"{lines[top]}\n".encode(), f"{quoted}\n".encode(), 1)
    return data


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
    spaced &= any(looks_numeric(word) for line in lines for word in line.split()[:50])
    if spaced and _regularity(lines, spacing := _spacing(lines)) > 0.5:
        candidates.append(spacing)
    best = max(candidates, key=lambda mark: _score(lines, mark))
    return best if _regularity(lines, best) > 0 else "\t"
