"""Many straight lines, pooled within groups, by variational Bayes with closed-form updates.

For line j of a group, y = a + b·(x − centre) + N(0, σ²), with a ~ N(μa, τa²) and b ~ N(μb, τb²).
The means have normal priors and the variances inverse gamma ones. The lines and the means stay
jointly normal, so that no uncertainty between them is lost; only the variances are factored out.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fragilis._arrays import Floats, Ints

MEAN_PRIOR, MEAN_PRECISION = (0.0, 1.0), (0.01, 1.0)
SHAPE, RATE = 1.0, (0.01, 0.01, 0.05)
"""Of the gamma priors on 1/τa², 1/τb² and 1/σ²."""

_MOST_CYCLES, _TOLERANCE = 500, 1e-7


class Sums(NamedTuple):
    """All that a line's observations have to say, as weighted sums."""

    n: Floats
    x: Floats
    y: Floats
    xx: Floats
    xy: Floats
    yy: Floats


@dataclass(frozen=True)
class Lines:
    """`mean` is (a, b) and `covariance` is (aa, ab, bb), each with a value for every line.

    `centre` and `variances` (τa², τb², σ²) are by group. `elbo` has a value for each cycle.
    """

    mean: Floats
    covariance: Floats
    centre: Floats
    variances: Floats
    elbo: tuple[float, ...]
    converged: bool


def fit_lines(sums: Sums, group: Ints) -> Lines:
    """Run the updates, extrapolated (Varadhan and Roland 2008) where that raises the ELBO."""
    order = np.argsort(group, kind="stable")
    model, history = _Model(Sums(*(column[order] for column in sums)), np.bincount(group)), []
    point, converged = np.full((3, len(model.sizes)), np.log(10.0)), False
    for _ in range(_MOST_CYCLES):
        once, elbo, _ = model.update(point)
        history.append(float(elbo.sum()))
        if converged := bool(np.abs(once - point).max() < _TOLERANCE):
            break
        twice, better, _ = model.update(once)
        step, bend = once - point, twice - 2 * once + point
        stride = np.clip(
            np.linalg.norm(step, axis=0) / (np.linalg.norm(bend, axis=0) + 1e-300), 1, 1e4
        )
        leap = point + np.clip(2 * stride * step + stride**2 * bend, -3, 3)
        beyond, best, _ = model.update(leap)
        point = np.where(best >= better - 1e-13 * np.abs(better), beyond, twice)
    values = np.empty((5, len(order)))
    values[:, order] = model.update(point)[2]
    return Lines(values[:2], values[2:], model.centre, np.exp(-point), tuple(history), converged)


class _Model:
    """Lines in order of their group, which has `sizes` of them."""

    def __init__(self, s: Sums, sizes: Ints) -> None:
        self.sizes, self._starts = sizes, np.cumsum(sizes) - sizes
        self.centre = self._total(s.x) / self._total(s.n)
        c = self.centre.repeat(sizes)
        self.sums = Sums(
            s.n,
            s.x - c * s.n,
            s.y,
            s.xx - c * (2 * s.x - c * s.n),
            s.xy - c * s.y,
            self._total(s.yy),
        )
        self.counts = np.array([sizes, sizes, self._total(s.n)])

    def _total(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._starts)

    def update(self, log_precisions: Floats) -> tuple[Floats, Floats, tuple[Floats, ...]]:
        """The next precisions, each group's ELBO at these, and the lines' means and covariances."""
        s, total, precisions = self.sums, self._total, np.exp(log_precisions)
        pa, pb, noise = precisions.repeat(self.sizes, axis=1)
        aa, ab, bb = noise * s.n + pa, noise * s.x, noise * s.xx + pb
        inverse = 1 / (aa * bb - ab * ab)
        vaa, vab, vbb = bb * inverse, -ab * inverse, aa * inverse
        own_a, own_b = noise * (vaa * s.y + vab * s.xy), noise * (vab * s.y + vbb * s.xy)
        mu, mu_covariance, log_mu = self._means(
            precisions, [total(v) for v in (vaa, vab, vbb, own_a, own_b)]
        )
        ma, mb, caa, cab, cbb = np.repeat([*mu, *mu_covariance], self.sizes, axis=1)
        gaa, gab, gba, gbb = vaa * pa, vab * pb, vab * pa, vbb * pb  # how a line follows the means
        a, b = own_a + gaa * ma + gab * mb, own_b + gba * ma + gbb * mb
        with_a, with_b = (
            (gaa * caa + gab * cab, gaa * cab + gab * cbb),
            (gba * caa + gbb * cab, gba * cab + gbb * cbb),
        )
        vaa, vab = vaa + with_a[0] * gaa + with_a[1] * gab, vab + with_a[0] * gba + with_a[1] * gbb
        vbb = vbb + with_b[0] * gba + with_b[1] * gbb
        squares = [
            total((a - ma) ** 2 + vaa - 2 * with_a[0] + caa),
            total((b - mb) ** 2 + vbb - 2 * with_b[1] + cbb),
            s.yy
            + total(
                s.n * (a * a + vaa)
                + 2 * s.x * (a * b + vab)
                + s.xx * (b * b + vbb)
                - 2 * (a * s.y + b * s.xy)
            ),
        ]
        evidence = (
            log_mu
            + (total(np.log(inverse)) + precisions[2] * (total(own_a * s.y + own_b * s.xy) - s.yy))
            / 2
        )
        shape, rate = SHAPE + self.counts / 2, np.array(RATE)[:, None]
        gammas = (
            shape * (log_precisions - np.log(shape) + 1)
            + special.gammaln(shape)
            - rate * precisions
        )
        gammas += SHAPE * np.log(rate) - special.gammaln(SHAPE)
        elbo = evidence + gammas.sum(axis=0) - self.counts[2] / 2 * np.log(2 * np.pi)
        return np.log(shape / (rate + np.maximum(squares, 0) / 2)), elbo, (a, b, vaa, vab, vbb)

    def _means(
        self, precisions: Floats, totals: list[Floats]
    ) -> tuple[list[Floats], list[Floats], Floats]:
        """The groups' means with the lines integrated out, their covariance and log evidence."""
        (pa, pb, _), (vaa, vab, vbb, own_a, own_b), (qa, qb) = precisions, totals, MEAN_PRECISION
        aa, ab, bb = (
            qa + pa * (self.sizes - pa * vaa),
            -pa * pb * vab,
            qb + pb * (self.sizes - pb * vbb),
        )
        ha, hb = qa * MEAN_PRIOR[0] + pa * own_a, qb * MEAN_PRIOR[1] + pb * own_b
        inverse = 1 / (aa * bb - ab * ab)
        mean = [(bb * ha - ab * hb) * inverse, (aa * hb - ab * ha) * inverse]
        fit = mean[0] * ha + mean[1] * hb - qa * MEAN_PRIOR[0] ** 2 - qb * MEAN_PRIOR[1] ** 2
        return (
            mean,
            [bb * inverse, -ab * inverse, aa * inverse],
            (fit + np.log(qa * qb * inverse)) / 2,
        )
