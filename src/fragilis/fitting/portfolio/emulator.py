"""One Gaussian process for each fragility parameter, in a form that keeps curves in order.

The processes model the logarithm of the first median, the inverse softplus of each gap between log
medians, and the logarithm of each dispersion. Any values of those give positive, ordered medians.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special
from threadpoolctl import threadpool_limits

from fragilis._arrays import Floats
from fragilis._kernels import thread_map
from fragilis.fitting.portfolio.attributes import Attribute, Columns, encode, owners
from fragilis.model.frozen import Frozen, Matrix
from fragilis.stats.gp import STARTS, Process, fit_process

LEAST_GAP = 1e-3
_SOFTNESS = 0.05  # gaps well above this are modelled as they are
_BLOCK = 1024


class Prediction(NamedTuple):
    """Logarithms of the medians and then of the dispersions, shaped (building, parameter)."""

    mean: Floats
    scale: Floats
    freedom: int

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """The ends of the central interval of the parameters themselves."""
        half = special.stdtrit(self.freedom, (1 + level) / 2) * self.scale
        return np.exp(self.mean - half), np.exp(self.mean + half)


class Level(Frozen):
    """Training inputs, the free outputs, and a row of hyperparameters for each output."""

    x: Matrix
    y: Matrix
    theta: Matrix


class Emulator(Frozen):
    """`levels` add up: the first models the outputs, and a second any correction to it."""

    attributes: Annotated[tuple[Attribute, ...], Field(min_length=1)]
    levels: Annotated[tuple[Level, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        owner, outputs = owners(self.attributes), self.levels[0].y.shape[1]
        for level in self.levels:
            shapes = level.x.shape, level.y.shape, level.theta.shape
            size = len(level.x)
            if not len(owner) or size < 3 or outputs % 2 or np.abs(level.theta).max() > 20:
                raise ValueError("the training data or the hyperparameters are impossible")
            if shapes != ((size, len(owner)), (size, outputs), (outputs, owner.max() + 2)):
                raise ValueError("the training data do not match the attributes")
        return self

    @classmethod
    def fit(
        cls,
        attributes: Sequence[Attribute],
        columns: Columns,
        parameters: Floats,
        seed: int,
        starts: int = STARTS,
    ) -> Self:
        """Train on each building's medians and then dispersions."""
        level = _level(attributes, encode(attributes, columns), free(parameters), seed, starts)
        return cls(attributes=tuple(attributes), levels=(level,))

    def corrected(self, columns: Columns, refined: Floats, cheap: Floats, seed: int) -> Self:
        """Add the difference between two analyses of a few buildings (Kennedy and O'Hagan 2000)."""
        level = _level(
            self.attributes,
            encode(self.attributes, columns),
            free(refined) - free(cheap),
            seed,
            STARTS,
        )
        return type(self)(attributes=self.attributes, levels=(*self.levels, level))

    def predict(self, columns: Columns) -> Prediction:
        """The parameters of any buildings."""
        x = encode(self.attributes, columns)
        mean, scale = np.empty((2, len(x), self.levels[0].y.shape[1]))

        def fill(start: int) -> None:
            rows = slice(start, start + _BLOCK)
            parts = np.array([[p.predict(x[rows]) for p in level] for level in self.processes])
            values, variances = (
                parts[:, :, 0].sum(axis=0).T,
                parts[:, :, 1].transpose(0, 2, 1) * self._widening[:, None],
            )
            mean[rows], scale[rows] = self._bound(values, variances)

        fill(0)  # alone, since it fills the caches
        if len(x) > _BLOCK:
            with threadpool_limits(1):  # whole blocks share the cores better than BLAS does
                thread_map(fill, range(_BLOCK, len(x), _BLOCK))
        return Prediction(mean, scale, self.processes[-1][0].freedom)

    def leave_one_out(self) -> Prediction:
        """Each building of the first level, from the others."""
        errors, variances = np.array([p.leave_one_out() for p in self.processes[0]]).transpose(
            1, 2, 0
        )
        mean, scale = self._bound(self.levels[0].y - errors, (variances * self._widening[0])[None])
        return Prediction(mean, scale, self.processes[0][0].freedom)

    @cached_property
    def processes(self) -> list[list[Process]]:
        """By level and output."""
        owner = owners(self.attributes)
        return [
            [Process(v.x, y, owner, theta) for y, theta in zip(v.y.T, v.theta, strict=True)]
            for v in self.levels
        ]

    @cached_property
    def _standardised(self) -> list[Floats]:
        """By level, the leave-one-out errors over their predicted sizes (output, building)."""
        return [
            np.array([e / np.sqrt(v) for e, v in (p.leave_one_out() for p in level)])
            for level in self.processes
        ]

    @cached_property
    def _widening(self) -> Floats:
        """Variances are raised, never lowered, to what leaving one out shows.

        The hyperparameters were fitted to those same points, and so cost degrees of freedom.
        """
        pairs = zip(self._standardised, self.processes, strict=True)
        return np.maximum([(z**2).sum(axis=1) / level[0].freedom for z, level in pairs], 1)

    @cached_property
    def _correlations(self) -> list[Floats]:
        """A median sums several outputs, whose errors go together."""
        count = self.levels[0].y.shape[1] // 2
        units = (
            z[:count] / (np.linalg.norm(z[:count], axis=1, keepdims=True) + 1e-300)
            for z in self._standardised
        )
        return [0.9 * (z @ z.T - np.diag((z**2).sum(axis=1))) + np.eye(count) for z in units]

    def _bound(self, values: Floats, variances: Floats) -> tuple[Floats, Floats]:
        """From free outputs to logarithms of parameters, with their scales to first order."""
        count = values.shape[1] // 2
        mean, total = values.copy(), variances.sum(axis=0)
        mean[:, 1:count] = _SOFTNESS * np.logaddexp(0, values[:, 1:count] / _SOFTNESS)
        mean[:, :count] = mean[:, :count].cumsum(axis=1)
        slopes = np.column_stack(
            [np.ones(len(values)), special.expit(values[:, 1:count] / _SOFTNESS)]
        )
        added = np.zeros((len(values), count))
        for variance, correlation in zip(variances, self._correlations, strict=False):
            sd = slopes * np.sqrt(variance[:, :count])
            added += sd * (sd @ (2 * np.triu(correlation) - np.eye(count)))
        total[:, :count] = np.maximum(added.cumsum(axis=1), 0)
        return mean, np.sqrt(total)


def free(parameters: Floats) -> Floats:
    """The outputs that the processes model."""
    values, count = np.log(parameters), parameters.shape[1] // 2
    gaps = np.maximum(np.diff(values[:, :count], axis=1), LEAST_GAP)
    values[:, 1:count] = gaps + _SOFTNESS * np.log(-np.expm1(-gaps / _SOFTNESS))
    return values


def _level(attributes: Sequence[Attribute], x: Floats, y: Floats, seed: int, starts: int) -> Level:
    rng, owner = np.random.default_rng(seed), owners(attributes)
    with threadpool_limits(1):  # the matrices are small, and threads only get in each other's way
        return Level(
            x=x, y=y, theta=np.array([fit_process(x, own, owner, rng, starts).theta for own in y.T])
        )
