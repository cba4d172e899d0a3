"""The unit and time step that the user gave, set against what the files say."""

import math
from dataclasses import dataclass, field

from fragilis.errors import RecordError, UnitError
from fragilis.model.units import conversion_factor


def acceleration_size(unit: str) -> float | None:
    """Return a unit of acceleration in m/s², or None if it is something else."""
    try:
        return conversion_factor(unit, "m/s2")
    except UnitError:
        return None


def same_step(first: float, second: float) -> bool:
    """Tell whether two time steps are one, as far as steps are usually printed."""
    return math.isclose(first, second, rel_tol=1e-3)


@dataclass
class Given:
    """`needed` collects the options without which some file could not have been read."""

    unit: str | None = None
    dt: float | None = None
    needed: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        if self.unit is not None and acceleration_size(str(self.unit)) is None:
            raise UnitError(
                f"--unit {self.unit!r} is not a unit of acceleration. "
                "Use g, %g, m/s2, cm/s2, gal, mm/s2, ft/s2 or in/s2."
            )

    def factor(self, name: str, stated: str | None) -> float:
        """Return what turns a file's numbers into m/s²."""
        unit = stated or self.unit
        if unit is None:
            raise RecordError(f"{name} does not state its unit. Give it, as in --unit g.")
        size = conversion_factor(unit, "m/s2")
        if stated is None:
            self.needed.add("--unit")
        elif self.unit is not None and acceleration_size(self.unit) != size:
            raise RecordError(
                f"{name} says that it is in {stated}, but --unit is {self.unit}. "
                "Leave out --unit, or correct the file."
            )
        return size

    def step(self, name: str, stated: float | None) -> float:
        """Return a file's time step."""
        if stated is None:
            if self.dt is None:
                raise RecordError(f"{name} does not state its time step. Give it, as in --dt 0.01.")
            self.needed.add("--dt")
            return self.dt
        if self.dt is not None and not same_step(self.dt, stated):
            raise RecordError(
                f"{name} has a time step of {stated:g} s, but --dt is {self.dt:g}. "
                "Leave out --dt; to change the step, use --resample."
            )
        return stated
