"""The loads of FEMA P646 on the walls, and the depth at which they reach a capacity.

The front wall spans as a simply supported beam, from base to floor and between the side walls.
A side wall is a cantilever from its base. Water above the roof adds head, but presses on nothing.
"""

import math
from collections.abc import Mapping

import numpy as np

from fragilis._arrays import Floats
from fragilis._kernels import inline, kernel
from fragilis.model.units import GRAVITY
from fragilis.structures.masonry.flow import FlowModel, squared_velocity

_TOLERANCE = 1e-11
_STEPS = 200


def loading(model: FlowModel, inputs: Mapping[str, Floats]) -> Floats:
    """One row a building, of all that its demands depend on, for `demands` and `failure_depths`."""
    drag = inputs["density"] * inputs["drag_coefficient"] / 2
    slope, intercept = squared_velocity(model, inputs)
    return np.column_stack(
        [
            inputs["density"] * GRAVITY,
            drag * slope,
            drag * intercept,
            inputs["impact_coefficient"],
            inputs["breadth"],
            inputs["breadth"] * inputs["opening_coefficient"],
            inputs["height"],
            inputs["height"] * inputs["storeys"],
            inputs["load_share"],
        ]
    )


@inline
def _resultants(base: float, gradient: float, wet: float) -> tuple[float, float]:
    """The force of a pressure `base - gradient * y` up to `wet`, and its moment about the base."""
    return wet * (base - gradient * wet / 2), wet**2 * (base / 2 - gradient * wet / 3)


@inline
def _phase(
    row: Floats, depth: float, base: float, gradient: float
) -> tuple[float, float, float, float]:
    breadth, solid, storey, roof, share = row[4], row[5], row[6], row[7], row[8]
    force, moment = _resultants(base, gradient, min(depth, storey))
    reaction = force - moment / storey
    peak = 2 * reaction / (base + math.sqrt(base**2 - 2 * gradient * reaction))  # no shear there
    vertical = peak * (reaction - peak * (base / 2 - gradient * peak / 6))
    shear, overturning = _resultants(base, gradient, min(depth, roof))
    return (
        solid * vertical,
        solid * force * breadth / 8,
        solid * share * overturning,
        solid * share * shear,
    )


@inline
def _demands(row: Floats, depth: float) -> tuple[float, float, float, float]:
    """The worse of the steady flow and the impact of the bore, for each mechanism."""
    weight, drag = row[0], row[1] * depth + row[2]
    a = _phase(row, depth, weight * depth + drag, weight)
    b = _phase(row, depth, row[3] * drag, 0.0)
    return max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])


@kernel
def demands(rows: Floats, depths: Floats) -> Floats:
    """The demands at positive depths, shaped (building, depth, mechanism)."""
    result = np.empty((len(rows), len(depths), 4))
    for i in range(len(rows)):
        for j in range(len(depths)):
            result[i, j] = _demands(rows[i], depths[j])
    return result


@inline
def _usage(row: Floats, capacity: Floats, log_depth: float) -> tuple[float, int]:
    """The logarithm of the highest ratio of demand to capacity, and its mechanism."""
    found = _demands(row, math.exp(log_depth))
    worst, which = 0.0, 0
    for m in range(4):
        if found[m] > worst * capacity[m]:
            worst, which = found[m] / capacity[m], m
    return math.log(worst), which


@kernel
def failure_depths(rows: Floats, capacity: Floats, fractions: Floats) -> tuple[Floats, Floats]:
    """The depth at which each building first reaches each fraction of a capacity, and in which.

    On logarithmic axes the ratio rises nearly straight, with a slope of about 1 to 3. Steps of
    slope 1 bracket the root, and the false position of Anderson and Björck (1973) closes on it.
    """
    depths = np.full((len(rows), len(fractions)), np.nan)
    mechanisms = np.zeros_like(depths)
    for i in range(len(rows)):
        x = 0.0
        usage, which = _usage(rows[i], capacity[i], x)
        for s in range(len(fractions)):
            target = math.log(fractions[s])
            far, far_gap = x, usage - target
            for _ in range(_STEPS):
                last, gap = x, usage - target
                if abs(gap) < _TOLERANCE:
                    depths[i, s], mechanisms[i, s] = math.exp(x), which
                    break
                bracketed = gap * far_gap < 0
                x -= gap * (x - far) / (gap - far_gap) if bracketed else gap
                usage, which = _usage(rows[i], capacity[i], x)
                shrink = 1 - (usage - target) / gap
                if bracketed and shrink <= 1:
                    far_gap *= shrink if shrink > 0 else 0.5
                else:
                    far, far_gap = last, gap
    return depths, mechanisms
