"""The `KEY: value` format of ESM, ITACA and AFAD, with a header of any length."""

import re

from fragilis.motions.formats.base import Lines
from fragilis.motions.record import Record

NAME = "ESM"

_KEYS = re.compile(r"^\W?(EVENT_NAME|STATION_CODE|SAMPLING_INTERVAL_S|NDATA|DATA_TYPE) *:", re.M)
_KEY = re.compile(r"\s*[A-Za-z][^:]{0,80}:")
_NUMBERS = re.compile(r"\s*[-+.0-9][-+.0-9EeDd\s]*")
_LONGEST_HEADER = 500


def detect(head: str) -> bool:
    """Tell whether a file has the keys of this format."""
    return len(set(_KEYS.findall(head))) >= 2


def parse(text: str, name: str) -> list[Record]:
    """Read the one component of a file."""
    lines = Lines(text, name)
    top = lines.rows[:_LONGEST_HEADER]
    end = max((at + 1 for at, row in enumerate(top) if _KEY.match(row)), default=1)
    while end < len(top) and not _NUMBERS.fullmatch(top[end]):  # the last value may run on
        end += 1
    kind = lines.find(r"^DATA_TYPE\s*:(.*)", 0, end)
    if kind and re.search(r"VEL|DIS|SPECTR|\b(P?SA|P?SV|SD)\b", kind.text, re.I):
        raise lines.not_a_record(kind.at, repr(kind.text[:60]))
    unit = lines.unit(lines.require("UNITS", r"^UNITS\s*:(.*)", 0, end))
    step = lines.require("SAMPLING_INTERVAL_S", r"^SAMPLING_INTERVAL_S\s*:(.*)", 0, end)
    dt = lines.positive(step, "the time step")
    count = lines.count(lines.require("NDATA", r"^NDATA\s*:(.*)", 0, end))
    values = lines.free(end, len(lines), count) * unit
    lines.check_peak(values * 100, lines.find(r"^PGA_CM/S\^?2\s*:\s*(-?[\d.]\S*)", 0, end))
    stream = lines.find(r"^(?:STREAM|COMPONENT)\s*:(.*)", 0, end)
    return [Record(values, dt, name, stream.text if stream else "")]
