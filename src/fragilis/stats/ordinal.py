"""Ordinal regression with a shared slope: P(class ≥ k) = F(intercept[k] + slope·x)."""

from dataclasses import dataclass

import numpy as np

from fragilis._arrays import Floats
from fragilis.model.links import Link
from fragilis.stats.condense import Points

_CELLS = 1 << 15


@dataclass(frozen=True)
class Classes:
    """Where the members of each class lie, lowest class first."""

    members: tuple[Points, ...]

    def log_likelihood(self, link: Link, intercept: Floats, slope: Floats) -> Floats:
        """The log-likelihood of each row of falling intercepts, with its slope."""
        total = np.zeros(len(slope))
        for k, (x, weight) in enumerate(self.members):
            block = _CELLS // (len(x) + 1) + 1
            for i in range(0, len(total), block):
                rows = slice(i, i + block)
                trend = slope[rows, None] * x
                if k == 0:
                    log_p = link.log_sf(intercept[rows, :1] + trend)
                elif k == len(self.members) - 1:
                    log_p = link.log_cdf(intercept[rows, -1:] + trend)
                else:
                    upper, lower = (intercept[rows, j, None] + trend for j in (k - 1, k))
                    log_p = log_between(link, lower, upper)
                total[rows] += log_p @ weight
        return total

    def start(self, link: Link) -> Floats:
        """The intercepts that fit best if the slope is zero."""
        sizes = np.array([points.weight.sum() + 0.5 for points in self.members])
        return link.quantile(1 - sizes.cumsum()[:-1] / sizes.sum())


def log_between(link: Link, lower: Floats, upper: Floats) -> Floats:
    """ln(F(upper) − F(lower)), taken from the nearer tail so that nothing cancels."""
    result = np.empty(lower.shape)
    left = lower + upper < 0
    for side, log_tail, near, far in (
        (left, link.log_cdf, upper, lower),
        (~left, link.log_sf, lower, upper),
    ):
        larger = log_tail(near[side])
        share = -np.expm1(np.minimum(log_tail(far[side]) - larger, -1e-300))
        result[side] = larger + np.log(share)
    return result


def pack(intercept: Floats) -> Floats:
    """Falling intercepts as free parameters: the first, then the logarithms of the gaps."""
    return np.concatenate([intercept[:1], np.log(-np.diff(intercept))])


def unpack(free: Floats) -> Floats:
    """The inverse of `pack`, for each row."""
    gaps = np.exp(np.minimum(free[:, 1:], 50))
    return np.concatenate([free[:, :1], -gaps], axis=1).cumsum(axis=1)
