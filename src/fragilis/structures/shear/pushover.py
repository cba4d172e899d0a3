"""Static pushover of a shear building, under control of the roof's displacement."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fragilis._arrays import Floats, Ints
from fragilis._kernels import aligned_zeros, kernel
from fragilis.errors import FitError, InputError
from fragilis.structures.hysteresis import Elastic
from fragilis.structures.lanes import DX, FORCE, KEPT, LANES, OWN, PARAMETERS, ROWS, X, call_rule
from fragilis.structures.shear.batch import rule_addresses
from fragilis.structures.shear.building import ShearBuilding

Pattern = Literal["modal", "triangular", "uniform"]
_ELASTIC = Elastic()
_MOST_ITERATIONS = 200_000


@dataclass(frozen=True, eq=False)
class Pushover:
    """One row a step, from rest. `drift` and `force` (of the spring) have a column a storey.

    `base_shear` is the sum of the lateral loads, in N, so it includes the effect of P-delta.
    """

    roof_drift: Floats
    base_shear: Floats
    drift: Floats
    force: Floats


def pushover(
    building: ShearBuilding, roof_drift: ArrayLike, *, pattern: Pattern = "modal", steps: int = 200
) -> Pushover:
    """Push the roof to a drift ratio or, for a cyclic test, through a list of them.

    Loads follow the floor masses times the first mode, the height, or one. Each leg has `steps`.
    """
    targets, stock = np.append(0.0, roof_drift), building._stock
    if not np.isfinite(targets).all() or steps < 1:
        raise InputError("A pushover needs finite roof drifts, and at least one step.")
    height, stiffness, strength = stock.height[0], stock.stiffness[0], stock.strength[0]
    shapes = {"modal": building.mode_shapes[0], "triangular": height.cumsum(), "uniform": 1.0}
    if pattern not in shapes:
        raise InputError(f"The pattern cannot be {pattern!r}. Use {', '.join(shapes)}.")
    shear = (stock.mass[0] * shapes[pattern])[::-1].cumsum()[::-1]
    roof = np.interp(
        np.arange((len(targets) - 1) * steps + 1) / steps, range(len(targets)), targets
    )
    work = aligned_zeros((len(height), ROWS, LANES))
    work[:, PARAMETERS:OWN] = stock.parameters[0, ..., None]
    yield_drift, gravity = strength / stiffness, stock.geometric[0] / stiffness
    stiffest = max(
        (s.hysteresis or building.hysteresis or _ELASTIC).stiffest for s in building.storeys
    )
    out = np.zeros((len(roof), 2, len(height)))
    demand = shear / shear[0] / strength
    failed = _push(
        work,
        rule_addresses(stock),
        roof * height.sum(),
        yield_drift,
        demand,
        gravity,
        stiffest,
        out,
    )
    if failed:
        raise FitError(f"The pushover found no equilibrium at a roof drift of {roof[failed]:.3g}.")
    x, force = out[:, 0], out[:, 1] * strength
    base_shear = force[:, 0] - gravity[0] * strength[0] * x[:, 0]
    return Pushover(roof, base_shear, x * yield_drift / height, force)


@kernel
def _push(
    work: Floats,
    rules: Ints,
    roof: Floats,
    yield_drift: Floats,
    demand: Floats,
    gravity: Floats,
    stiffest: float,
    out: Floats,
) -> int:
    """Return the step that failed, or zero.

    Iterating on the initial stiffness is slow but sure: it settles only in stable equilibria, so a
    softening storey takes all the drift while the others unload, as in a real structure.
    """
    storeys = len(rules)
    x, residual, kept = np.zeros(storeys), np.zeros(storeys), np.zeros((storeys, KEPT))
    for step in range(1, len(roof)):
        for _ in range(_MOST_ITERATIONS):
            gap, reach, change = roof[step], 0.0, 0.0
            for s in range(storeys):
                for row in range(KEPT):
                    work[s, row, 0] = kept[s, row]
                work[s, X, 0], work[s, DX, 0] = x[s], x[s] - kept[s, X]
                call_rule(rules.ctypes.data, s, work[s].ctypes.data)
                residual[s] = (work[s, FORCE, 0] - gravity[s] * x[s]) / stiffest
                gap -= (x[s] - residual[s]) * yield_drift[s]
                reach += demand[s] * yield_drift[s]
            for s in range(storeys):
                move = gap / reach * demand[s] - residual[s]
                x[s] += move
                change += abs(move) * yield_drift[s]
            if not change > 1e-9 * abs(roof[step] - roof[step - 1]) + 1e-15:
                break
        else:
            return step
        if np.isnan(change):
            return step
        for s in range(storeys):
            for row in range(KEPT):
                kept[s, row] = work[s, row, 0]
            out[step, 0, s], out[step, 1, s] = kept[s, X], kept[s, FORCE]
    return 0
