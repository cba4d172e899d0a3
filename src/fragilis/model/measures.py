"""One spelling for each intensity measure."""

import re

_SPELLINGS = {
    "PGA": ("pga", "peakgroundacceleration"),
    "PGV": ("pgv", "peakgroundvelocity"),
    "PGD": ("pgd", "peakgrounddisplacement"),
    "CAV": ("cav", "cumulativeabsolutevelocity"),
    "SA": ("sa", "psa", "spectralacceleration"),
    "AvgSA": ("avgsa", "saavg", "averagespectralacceleration"),
    "FlowDepth": ("flowdepth", "inundationdepth", "peakinundationheight", "waterdepth", "depth"),
}
_NAMES = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings}
_PERIOD = re.compile(r"([a-z]+)[(\[|]?(?:t=)?(\d+\.?\d*|\.\d+)(?:s|sec)?[)\]]?")
_OPENQUAKE_UNITS = {
    "PGA": "g",
    "SA": "g",
    "AvgSA": "g",
    "PGV": "cm/s",
    "PGD": "cm",
    "CAV": "g*s",
    "FlowDepth": "m",
}


def canonical_measure(name: str) -> str:
    """Spell a measure as OpenQuake does: `pga` is `PGA`, and `Sa(0.30s)` is `SA(0.3)`.

    A name that is not known comes back as it was, without outer spaces.
    """
    key = re.sub(r"[\s_]", "", name.casefold())
    if known := _NAMES.get(key.replace("-", "")):
        return known
    if (match := _PERIOD.fullmatch(key)) and _NAMES.get(match[1]) in ("SA", "AvgSA"):
        return f"{_NAMES[match[1]]}({float(match[2])})"
    return name.strip()


def openquake_unit(canonical: str) -> str | None:
    """The unit that OpenQuake implies for a measure, or None if it has no such measure."""
    if match := re.fullmatch(r"(SA|AvgSA)\(\d+\.\d+\)", canonical):
        return _OPENQUAKE_UNITS[match[1]]
    return None if canonical == "SA" else _OPENQUAKE_UNITS.get(canonical)
