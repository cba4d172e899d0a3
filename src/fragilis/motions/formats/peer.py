"""PEER AT2, from the first strong-motion database to NGA-West2."""

import re

from fragilis.motions.formats.base import Lines
from fragilis.motions.record import Record

NAME = "PEER AT2"

_HEADER = 12  # lines searched; the usual header has four
_SIGNATURE = re.compile(r"^\s*(PEER|PACIFIC ENG)|TIME (HISTORY|SERIES)|IN UNITS OF", re.I | re.M)


def detect(head: str) -> bool:
    """Tell whether a file starts as a PEER record does."""
    top = "\n".join(head.split("\n")[:_HEADER])
    return bool(_SIGNATURE.search(top) and re.search(r"\bNPTS\b", top, re.I))


def parse(text: str, name: str) -> list[Record]:
    """Read the one component of an AT2 file."""
    lines = Lines(text, name)
    at = lines.require("NPTS", r"\bNPTS\b", 0, _HEADER).at
    if other := lines.find(r"^\W*(VELOCITY|DISPLACEMENT|.*\bSPECTR(?:A|UM))\b", min(2, at), at):
        raise lines.not_a_record(other.at, other.text.lower()[-40:])
    unit = lines.unit(lines.require("the units", r"UNITS(?:\s+OF|\s*[:=])\s*([^\s,;]+)", 0, at + 1))
    if lines.find(r"NPTS\s*[=:]", at, at + 1):
        count = lines.require("NPTS", r"NPTS\s*[=:]\s*([^\s,]+)", at, at + 1)
        step = lines.require("DT", r"\bDT\s*[=:]\s*(\S+?),?(?:SEC|S\b|\s|$)", at, at + 2)
    else:
        count = lines.require("NPTS", r"^\s*([^\s,]+)[\s,]+[^\s,]+[\s,]+NPTS", at, at + 1)
        step = lines.require("DT", r"^\s*[^\s,]+[\s,]+([^\s,]+)[\s,]+NPTS", at, at + 1)
    dt = lines.positive(step, "the time step")
    values = lines.free(step.at + 1, len(lines), lines.count(count))
    return [Record(values * unit, dt, name, _component(lines.rows[max(at - 2, 0)]))]


def _component(title: str) -> str:
    """Take the direction from the end of 'event, station, direction (owner)'."""
    _, comma, last = re.sub(r"\([^()]*\)?", "", title).rpartition(",")
    return last.strip() if comma else ""
