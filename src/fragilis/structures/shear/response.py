"""What a batch of time histories gives."""

from dataclasses import dataclass, field

import numpy as np

from fragilis._arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class History:
    """One analysis at every time step; arrays are shaped (time, floor) and in SI units.

    Displacement and velocity are relative to the ground, and acceleration is absolute. `force` is
    that of each storey's spring, without damping or P-delta.
    """

    time: Floats
    displacement: Floats
    velocity: Floats
    acceleration: Floats
    force: Floats
    drift: Floats


@dataclass(frozen=True, eq=False)
class Response:
    """Arrays are shaped (analysis, storey), or (analysis,). Drifts are ratios to storey height.

    Where an analysis `collapsed` or `failed` numerically, all of its values are NaN; so are those
    above the roof of a building with fewer storeys than others. `residual_drift` has a sign,
    `peak_acceleration` is absolute, in m/s², and `energy` is what the springs dissipated, in J.
    """

    peak_drift: Floats
    residual_drift: Floats
    peak_acceleration: Floats
    energy: Floats
    collapsed: Bools
    failed: Bools
    histories: tuple[History, ...] = field(repr=False)
    _state: Floats = field(repr=False)
    _owners: Ints = field(repr=False)

    @property
    def max_drift(self) -> Floats:
        """The largest peak drift of each analysis: infinite for a collapse, NaN for a failure."""
        return np.where(self.collapsed, np.inf, np.fmax.reduce(self.peak_drift, axis=1))

    def __len__(self) -> int:
        return len(self.collapsed)
