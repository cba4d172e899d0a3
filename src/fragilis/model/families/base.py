"""What every family of curves provides."""

from abc import abstractmethod

import numpy as np

from fragilis._arrays import Floats
from fragilis.model.frozen import Frozen

DRAWS = 2000
"""Equally likely sets of curves that stand for a posterior."""


class Curves(Frozen):
    """Exceedance curves of consecutive states, as functions of a 1-D array of ln(intensity)."""

    @property
    @abstractmethod
    def count(self) -> int:
        """The number of curves."""

    @property
    @abstractmethod
    def uncertain(self) -> bool:
        """Whether the curves carry an estimate of their own uncertainty."""

    @property
    @abstractmethod
    def anchor(self) -> float:
        """A ln(intensity) near where the curves rise, from which searches start."""

    @abstractmethod
    def draws(self, log_im: Floats) -> Floats:
        """Equally likely curves, shaped (draw, intensity, state); the same draws on every call."""

    def mean(self, log_im: Floats) -> Floats:
        """The curves to use, shaped (intensity, state)."""
        return np.asarray(self.draws(log_im).mean(axis=0))

    def moments(self, log_im: Floats) -> tuple[Floats, Floats]:
        """The curves and their standard deviation."""
        return self.mean(log_im), self.draws(log_im).std(axis=0)

    def lognormal(self) -> tuple[Floats, Floats] | None:
        """Medians and dispersions, if the curves are exactly lognormal."""
        return None

    def parameters(self) -> tuple[Floats, Floats, Floats] | None:
        """Medians, dispersions and epistemic dispersions, if they need no search."""
        return None
