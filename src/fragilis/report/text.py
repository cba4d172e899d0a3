"""Numbers and labels as a reader should see them."""

import math
import re
import unicodedata
from collections.abc import Sequence

MISSING = "–"

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def number(value: float | None, digits: int = 3) -> str:
    """Write a value to `digits` significant digits, or a dash if it does not exist."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    if not -4 <= exponent < 7:
        return scientific.replace("-", "−")
    return fixed(float(scientific), max(digits - 1 - exponent, 0))


def fixed(value: float | None, places: int = 0) -> str:
    """Write a value to `places` decimal places, or a dash if it does not exist."""
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:z,.{places}f}".replace("-", "−")


def counted(count: float, noun: str) -> str:
    """Write `1 row` or `1,200 rows`."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    """Write `a, b and c`."""
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def printable(text: str) -> str:
    """Replace the characters that HTML, XML or UTF-8 cannot hold."""
    return _UNPRINTABLE.sub("\ufffd", text)


def width(text: str) -> int:
    """Estimate the width of a text in Latin letters."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def shortened(text: str, limit: int) -> str:
    """Fit a label on one line of `limit` letters, keeping both of its ends."""
    text = printable(" ".join(text.split()))
    if width(text) <= limit:
        return text
    cuts = (f"{text[:keep]}…{text[-keep:]}" for keep in range(limit // 2, 0, -1))
    return next((cut for cut in cuts if width(cut) <= limit), "…")


def warning_title(kind: str) -> str:
    """Turn `FewObservationsWarning` into `Few observations`."""
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", kind.removesuffix("Warning")).capitalize()
