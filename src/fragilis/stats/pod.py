"""Proper orthogonal decomposition, and the estimate of a whole field from a few of its points."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fragilis._arrays import Floats, Ints

_FOLDS = 8


@dataclass(frozen=True)
class Modes:
    """A field is `mean` + `shapes` @ z + noise, with z standard normal.

    `shapes` is (point, mode), with orthogonal columns. `noise` is the variance that they leave at
    each point in fields that they were not made from.
    """

    mean: Floats
    shapes: Floats
    noise: Floats

    @classmethod
    def of(cls, fields: Floats, rank: int) -> Self:
        """Decompose fields shaped (point, event)."""
        mean, shapes = _decompose(fields, rank)
        missed = np.zeros(len(fields))
        for fold in folds(fields.shape[1], _FOLDS):
            centre, others = _decompose(np.delete(fields, fold, axis=1), rank)
            unit, left = others / np.linalg.norm(others, axis=0), fields[:, fold] - centre[:, None]
            missed += ((left - unit @ (unit.T @ left)) ** 2).sum(axis=1)
        missed /= fields.shape[1]
        return cls(
            mean, shapes, 0.9 * missed + 0.1 * missed.mean() + 1e-12
        )  # no point is sure by luck

    def bayesian(self, points: Ints, values: Floats, error: float = 0.0) -> tuple[Floats, Floats]:
        """The posterior mean (point, event) and variance, from `values` with a standard `error`."""
        seen, noise = self.shapes[points], self.noise[points] + error**2
        covariance = np.linalg.inv(np.eye(seen.shape[1]) + seen.T @ (seen / noise[:, None]))
        z = covariance @ seen.T @ ((values - self.mean[points, None]) / noise[:, None])
        mean = self.mean[:, None] + self.shapes @ z
        doubt = ((self.shapes @ covariance) * self.shapes).sum(axis=1)
        variance, gain = doubt + self.noise, self.noise[points] / noise
        mean[points] += gain[:, None] * (values - mean[points])  # a reading tells its own noise too
        variance[points] = (1 - gain) ** 2 * doubt[points] + gain * error**2
        return mean, variance

    def pseudo_inverse(self, points: Ints, values: Floats) -> Floats:
        """Tang et al. (2025), Eq. 5."""
        unit = self.shapes / np.linalg.norm(self.shapes, axis=0)
        return np.asarray(
            self.mean[:, None]
            + unit @ (np.linalg.pinv(unit[points]) @ (values - self.mean[points, None]))
        )


def folds(events: int, count: int) -> list[Ints]:
    """Interleaved parts of the events."""
    return [np.arange(first, events, count) for first in range(min(count, events))]


def singular_values(fields: Floats) -> Floats:
    """Of the fields about their mean."""
    return np.asarray(
        np.linalg.svd(fields - fields.mean(axis=1, keepdims=True), compute_uv=False), np.float64
    )


def optimal_rank(fields: Floats) -> int:
    """The modes that stand above the noise, by the threshold of Gavish and Donoho (2014)."""
    values, shape = singular_values(fields), min(fields.shape) / max(fields.shape)
    threshold = np.polyval([0.56, -0.95, 1.82, 1.43], shape) * np.median(values)
    return max(int((values > max(threshold, 1e-6 * values[0])).sum()), 1)


def _decompose(fields: Floats, rank: int) -> tuple[Floats, Floats]:
    """By the method of snapshots: the events' small Gram matrix has the same singular values."""
    mean = fields.mean(axis=1)
    centred = fields - mean[:, None]
    values, vectors = np.linalg.eigh(centred.T @ centred)
    kept = min(rank, int((values > 1e-13 * values[-1]).sum()))
    return mean, centred @ vectors[:, ::-1][:, :kept] / np.sqrt(fields.shape[1] - 1)
