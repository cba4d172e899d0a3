"""The risk integral: rate = ∫ P(state | x) |dλ(x)|, for a hazard curve λ."""

from dataclasses import dataclass

import numpy as np

from fragilis._arrays import Floats, Ints
from fragilis.model.curve_set import CurveSet
from fragilis.risk.hazard import HazardCurve
from fragilis.risk.vulnerability import ordered

TOLERANCE = 1e-5
"""The error allowed in one cell, as a share of the whole rate."""

_POINTS = np.linspace(0, 1, 5)
_RULES = np.array([[1, 4, 2, 4, 1], [2, 0, 8, 0, 2]])  # Simpson's, on two halves and on the whole
_WIDEST, _HALVINGS, _BLOCK = 0.5, 40, 128


@dataclass(frozen=True)
class Integral:
    """`parts` is shaped (hazard level, state): the rate from each level up to the next.

    Any function of intensity is integrated by summing its values at `im` times `weight`.
    """

    parts: Floats
    im: Floats
    weight: Floats

    def draws(self, curves: CurveSet) -> Floats:
        """The rates of equally likely curves, shaped (draw, state)."""
        blocks = (slice(i, i + _BLOCK) for i in range(0, len(self.im), _BLOCK))
        parts = [self.weight[b] @ ordered(curves.draws(self.im[b])) for b in blocks]
        return np.asarray(np.sum(parts, axis=0))


class Integrator:
    """Adaptive Simpson quadrature in ln(intensity), with the exact hazard in every cell.

    The rule includes the ends of a cell, so a jump in a curve cannot hide between its points.
    """

    def __init__(self, hazard: HazardCurve) -> None:
        self.hazard = hazard
        self._x = np.log(hazard.im)
        before, after, span = hazard.rate[:-1], hazard.rate[1:], np.diff(self._x)
        fall = np.log(np.divide(before, after, out=np.ones_like(span), where=after > 0))
        self.slope: Floats = fall / span
        self._linear = np.where(after > 0, 0, before / span)
        cuts = np.where(before > after, np.ceil(np.maximum(span / _WIDEST, fall)), 0).astype(int)
        self._step = np.repeat(np.arange(len(span)), cuts)
        self._width = span[self._step] / cuts[self._step]
        place = np.arange(cuts.sum()) - np.repeat(np.cumsum(cuts) - cuts, cuts)
        self._start = self._x[self._step] + place * self._width

    def integrate(self, curves: CurveSet) -> Integral:
        """Count nothing below the first level, and all above the last as if at that level."""
        parts = np.zeros((len(self._x), len(curves.states)))
        nodes, weights = [self.hazard.im[-1:]], [self.hazard.rate[-1:]]
        parts[-1] = weights[0] @ ordered(curves.exceedance(nodes[0]))
        step, start, width = self._step, self._start, self._width
        for halving in range(_HALVINGS + 1):
            if not len(step):
                break
            im = np.exp(start[:, None] + width[:, None] * _POINTS)
            distinct, back = np.unique(im.ravel(), return_inverse=True)
            values = ordered(curves.exceedance(distinct))[back].reshape(*im.shape, -1)
            weight = self._weights(step, start, width)
            fine, coarse = np.einsum("rcp,cps->rcs", weight, values)
            allowed = TOLERANCE * (parts.sum(axis=0) + fine.sum(axis=0)) + 1e-30
            done = (np.abs(fine - coarse) <= allowed).all(axis=1) | (halving == _HALVINGS)
            np.add.at(parts, step[done], fine[done])
            nodes.append(im[done].ravel())
            weights.append(weight[0, done].ravel())
            step, start, width = step[~done], start[~done], width[~done] / 2
            step, start, width = (
                np.tile(step, 2),
                np.append(start, start + width),
                np.tile(width, 2),
            )
        distinct, back = np.unique(np.concatenate(nodes), return_inverse=True)
        return Integral(parts, distinct, np.bincount(back, np.concatenate(weights)).astype(float))

    def _weights(self, step: Ints, start: Floats, width: Floats) -> Floats:
        """Shaped (rule, cell, point); each cell's weights add up to the rate of its events."""
        slope = self.slope[step]
        rate = self.hazard.rate[step] * np.exp(-slope * (start - self._x[step]))
        mass = -rate * np.expm1(-slope * width) + self._linear[step] * width
        shape = _RULES[:, None] * np.exp(-(slope * width)[:, None] * _POINTS)
        return np.asarray(shape * (mass / shape.sum(axis=2))[..., None])
