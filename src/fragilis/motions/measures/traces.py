"""What the measures are made from: one pass over each record in time, and one in frequency."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import fft

from fragilis._arrays import Floats, Ints
from fragilis._kernels import kernel
from fragilis.motions.record import Record
from fragilis.motions.spectra import packed

MEAN_FREQUENCY_BAND = (0.25, 20.0)


class Traces:
    """Quantities of a batch of records, in SI units, each worked out when it is first needed."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.records = records
        self.dt = np.array([record.dt for record in records])
        self._values, self._edges = packed(records)
        self.pga, self.pgv, self.pgd, self.energy, self.cav, self.rms, self.duration, self.drift = (
            _in_time(self._values, self._edges, self.dt)
        )

    @cached_property
    def mean_frequency(self) -> Floats:
        """Each record is padded to its own power of two, so that none depends on the batch."""
        out = np.empty(len(self.dt))
        sizes = 2 ** np.ceil(np.log2(np.diff(self._edges))).astype(int)
        for size, dt in set(zip(sizes.tolist(), self.dt.tolist(), strict=True)):
            rows = np.flatnonzero((sizes == size) & (self.dt == dt))
            padded = np.zeros((len(rows), size))
            for line, row in zip(padded, rows.tolist(), strict=True):
                line[: len(self.records[row])] = self.records[row].acceleration
            frequency = fft.rfftfreq(size, dt)
            band = slice(*np.searchsorted(frequency, MEAN_FREQUENCY_BAND))
            spectrum = fft.rfft(padded)[:, band]
            power = spectrum.real**2 + spectrum.imag**2
            out[rows] = (power * frequency[band]).sum(axis=1) / power.sum(axis=1)
        return out

    def fourier_near(self, frequency: float) -> Floats:
        """The mean Fourier amplitude within two spectral lines of a frequency."""
        return _fourier_near(self._values, self._edges, self.dt, frequency)


@kernel
def _in_time(values: Floats, edges: Ints, steps: Floats) -> Floats:
    out = np.full((8, len(steps)), np.nan)
    for k, dt in enumerate(steps):
        a = values[edges[k] : edges[k + 1]]
        energy = np.zeros(len(a))
        pga, pgv, pgd, v, u, cav, total = abs(a[0]), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        for n in range(1, len(a)):
            u += dt * v + dt * dt / 6 * (2 * a[n - 1] + a[n])
            v += dt / 2 * (a[n - 1] + a[n])
            cav += dt / 2 * (abs(a[n - 1]) + abs(a[n]))
            total += dt / 2 * (a[n - 1] ** 2 + a[n] ** 2)
            pga, pgv, pgd, energy[n] = (
                max(pga, abs(a[n])),
                max(pgv, abs(v)),
                max(pgd, abs(u)),
                total,
            )
        out[0, k], out[1, k], out[2, k], out[3, k], out[4, k] = pga, pgv, pgd, total, cav
        out[5, k] = math.sqrt((total / dt + (a[0] ** 2 + a[-1] ** 2) / 2) / len(a))
        if 0 < total < np.inf:
            start, end = _reaching(energy, 0.05), _reaching(energy, 0.95)
            out[6, k] = (end - start) * dt
            first, middle, last = int(start), int((start + end) / 2), int(end) + 1
            change = _frequency(a[middle : last + 1]) - _frequency(a[first : middle + 1])
            out[7, k] = change / dt / (out[6, k] / 2)
    return out


@kernel
def _reaching(energy: Floats, share: float) -> float:
    """The sample, and the fraction of one, at which a share of the energy has arrived."""
    level = share * energy[-1]
    n = np.searchsorted(energy, level)
    return float(n - (energy[n] - level) / (energy[n] - energy[n - 1]))


@kernel
def _frequency(a: Floats) -> float:
    """Cycles a sample, from the mean squares of a signal and its differences; exact for a sine."""
    rough = power = 0.0
    for n in range(1, len(a)):
        rough += (a[n] - a[n - 1]) ** 2
        power += 2 * (a[n] ** 2 + a[n - 1] ** 2)
    return math.asin(math.sqrt(min(rough / power, 1.0))) / math.pi


@kernel
def _fourier_near(values: Floats, edges: Ints, steps: Floats, frequency: float) -> Floats:
    """Goertzel's recurrence at five lines, 1/duration apart, and then the trapezoidal rule."""
    out = np.zeros(len(steps))
    for k, dt in enumerate(steps):
        a = values[edges[k] : edges[k + 1]]
        c = 2 * np.cos(2 * np.pi * (frequency * dt + np.arange(-2, 3) / len(a)))
        now, before = np.zeros(5), np.zeros(5)
        for value in a:
            for j in range(5):
                now[j], before[j] = value - before[j] + c[j] * now[j], now[j]
        amplitude = dt * np.sqrt(np.abs(now**2 + before**2 - c * now * before))
        out[k] = (amplitude.sum() - (amplitude[0] + amplitude[4]) / 2) / 4
    return out
