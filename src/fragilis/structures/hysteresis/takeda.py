"""Takeda-type hysteresis: peak-oriented, with a softer unloading as ductility grows."""

from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator

from fragilis.model.spec import NotNegative, Positive
from fragilis.structures.hysteresis import peak_oriented
from fragilis.structures.hysteresis.base import Rule

Backbone = tuple[tuple[Positive, NotNegative], ...]


class PeakOriented(Rule):
    """`backbone` lists (drift, force) in multiples of their values at yield.

    Its first point ends the elastic line, it may soften, and it is level after its last point.
    Unloading has the initial stiffness times ductility^−`unloading` (Takeda, Sozen and Nielsen
    1970), but never less than the secant. Ductility counts from the first point.
    """

    backbone: Annotated[Backbone, Field(min_length=1, max_length=peak_oriented.POINTS)] = (
        (1.0, 1.0),
    )
    unloading: Annotated[float, Field(strict=True, ge=0, le=1)] = 0.4

    @field_validator("backbone")
    @classmethod
    def _check(cls, backbone: Backbone) -> Backbone:
        drift, force = np.array([(0, 0), *backbone]).T
        if (np.diff(drift) <= 0).any():
            raise ValueError("the drifts must rise from point to point")
        if abs(force[1] / drift[1] - 1) > 1e-9:
            raise ValueError("the first point must lie on the elastic line, such as [1, 1]")
        if (np.abs(np.diff(force) / np.diff(drift)) > 1 + 1e-9).any():
            raise ValueError("no branch may rise or fall more steeply than the elastic one")
        return backbone

    @property
    def step(self) -> Callable[[int], None]:
        return peak_oriented.step


class Takeda(PeakOriented):
    """Reloading aims straight at the furthest point reached so far."""

    rule: Literal["takeda"] = "takeda"

    @property
    def parameters(self) -> tuple[float, ...]:
        return peak_oriented.parameters(self.backbone, self.unloading, 1.0, 1.0)
