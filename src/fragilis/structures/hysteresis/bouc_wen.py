"""Bouc-Wen hysteresis with the degradation of Baber and Noori (1985)."""

import math
from collections.abc import Callable
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fragilis._arrays import Floats
from fragilis._kernels import inline
from fragilis.model.spec import NotNegative, Number, Positive
from fragilis.structures.hysteresis.base import Hardening, Rule
from fragilis.structures.lanes import (
    DX,
    FORCE,
    LANES,
    PARAMETERS,
    SCRATCH,
    STATE,
    X,
    block_at,
    clip,
)

_Z, _ENERGY = STATE, STATE + 1
_HARDENING, _N, _BETA, _GAMMA, _DELTA_A, _DELTA_NU, _DELTA_ETA, _REACH = range(
    PARAMETERS, PARAMETERS + 8
)
_A, _NU, _LONGEST, _PART, _MIDDLE = range(PARAMETERS + 8, PARAMETERS + 13)  # spare rows
_MOST_PARTS = 10_000


class BoucWen(Rule):
    """Force = hardening·x + (1 − hardening)·z, with dz/dx = (A − ν·|z|ⁿ·(β·sign(z·dx) + γ))/η.

    x is the drift over the yield drift, and n the `exponent`. With e = (1 − hardening)·∫z dx,
    A = 1 − delta_a·e (not below zero), ν = 1 + delta_nu·e and η = 1 + delta_eta·e.
    """

    rule: Literal["bouc-wen"] = "bouc-wen"
    hardening: Hardening = 0.0
    exponent: Annotated[float, Field(strict=True, ge=1, le=25)] = 1.0
    beta: Positive = 0.5
    gamma: Number = 0.5
    delta_a: NotNegative = 0.0
    delta_nu: NotNegative = 0.0
    delta_eta: NotNegative = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.beta + self.gamma <= 0:
            raise ValueError("beta + gamma must be positive, or the spring never yields")
        return self

    @property
    def step(self) -> Callable[[int], None]:
        return _step_by_roots if self.exponent in (1, 1.5, 2) else _step_by_powers

    @property
    def parameters(self) -> tuple[float, ...]:
        ultimate = (self.beta + self.gamma) ** (-1 / self.exponent)
        reach = 0.5 * ultimate / (self.exponent * self.stiffest)  # of x, in one accurate part
        shape = (self.hardening, self.exponent, self.beta, self.gamma)
        return (*shape, self.delta_a, self.delta_nu, self.delta_eta, reach)

    @property
    def stiffest(self) -> float:
        return max(1.0, 2 * self.beta / (self.beta + self.gamma))  # on unloading from full yield


@inline
def _power(size: float, n: float, general: bool) -> float:
    """A general power does not vectorise, so the usual exponents have their own form."""
    if general:
        return math.pow(size, n)
    root = math.sqrt(size)
    return size * (1.0 if n == 1 else size if n == 2 else root)


@inline
def _slope(w: Floats, i: int, z: float, dx: float, general: bool) -> float:
    shape = w[_GAMMA, i] + math.copysign(w[_BETA, i], z * dx)
    return float(w[_A, i] - w[_NU, i] * shape * _power(abs(z), w[_N, i], general))


@inline
def _advance(address: int, general: bool) -> None:
    """Integrate z by the midpoint rule, in as many parts as each lane's own increment needs.

    Several short loops are quicker than one long one, whose roots would wait on each other.
    """
    w = block_at(address)
    for i in range(LANES):
        energy = w[_ENERGY, i]
        eta, nu = 1 + w[_DELTA_ETA, i] * energy, 1 + w[_DELTA_NU, i] * energy
        both = 1 / (eta * nu)
        w[_A, i] = clip(1 - w[_DELTA_A, i] * energy, 0.0, 1.0) * nu * both
        w[_NU, i], w[_LONGEST, i] = nu * nu * both, w[_REACH, i] * eta * both
        w[SCRATCH, i] = w[DX, i]
    for _ in range(_MOST_PARTS):
        for i in range(LANES):
            w[_PART, i] = dx = clip(w[SCRATCH, i], -w[_LONGEST, i], w[_LONGEST, i])
            w[_MIDDLE, i] = w[_Z, i] + 0.5 * dx * _slope(w, i, w[_Z, i], dx, general)
        unfinished = 0
        for i in range(LANES):
            dx, middle, hardening = w[_PART, i], w[_MIDDLE, i], w[_HARDENING, i]
            w[_Z, i] = z = w[_Z, i] + dx * _slope(w, i, middle, dx, general)
            w[_ENERGY, i] += (1 - hardening) * middle * dx
            w[SCRATCH, i] = left = w[SCRATCH, i] - dx
            w[FORCE, i] = hardening * w[X, i] + (1 - hardening) * z if left == 0 else math.nan
            unfinished += int(abs(left) > 0)
        if not unfinished:
            break


def _step_by_roots(address: int) -> None:
    _advance(address, False)


def _step_by_powers(address: int) -> None:
    _advance(address, True)
