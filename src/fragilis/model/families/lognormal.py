"""Lognormal curves with known parameters."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator
from scipy import special

from fragilis._arrays import Floats
from fragilis.model.families.base import Curves
from fragilis.model.frozen import Vector


class LognormalCurves(Curves):
    """P = Φ(ln(intensity / median) / dispersion).

    Lognormal curves of unequal dispersion always cross somewhere. Whatever reaches a state has
    reached those below it, so there each curve takes the highest of itself and those after it.

    With `clamp`, intensity is first held between its two ends. With `no_damage_limit`, there is no
    damage up to and including that intensity.
    """

    kind: Literal["lognormal"] = "lognormal"
    median: Vector
    dispersion: Vector
    clamp: tuple[float, float] | None = None
    no_damage_limit: float = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.median.shape != self.dispersion.shape:
            raise ValueError("each median needs one dispersion")
        if self.median.min() <= 0 or self.dispersion.min() <= 0:
            raise ValueError("medians and dispersions must be positive")
        if (np.diff(self.median) < 0).any():
            raise ValueError("medians must not fall from one state to the next")
        low, high = self.clamp or (0.0, np.inf)
        if not (0 <= low < high and 0 <= self.no_damage_limit < high):
            raise ValueError("the intensity limits must run upward from zero or more")
        return self

    @property
    def count(self) -> int:
        return len(self.median)

    @property
    def uncertain(self) -> bool:
        return False

    @property
    def anchor(self) -> float:
        return float(np.log(self.median).mean())

    def draws(self, log_im: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            low, high, limit = np.log([*(self.clamp or (0.0, np.inf)), self.no_damage_limit])
        held = np.clip(log_im, low, high)[:, None]
        curves = special.ndtr((held - np.log(self.median)) / self.dispersion)
        curves[log_im <= limit] = 0.0
        return np.asarray(np.maximum.accumulate(curves[:, ::-1], axis=1)[None, :, ::-1])

    def lognormal(self) -> tuple[Floats, Floats] | None:
        return None if self.clamp or self.no_damage_limit else (self.median, self.dispersion)
