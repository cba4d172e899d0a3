"""The step that the Takeda and pinching rules share.

Every branch is evaluated and the right one selected, so that the loop vectorises. The step works
in a mirror in which it always moves forward: "ahead" is the side it moves towards.
"""

import math
from collections.abc import Sequence

import numpy as np

from fragilis._arrays import Floats
from fragilis._kernels import inline
from fragilis.structures.lanes import DX, FORCE, LANES, PARAMETERS, STATE, X, block_at, choose, clip

POINTS = 6
# For the positive side, then the negative: the furthest drift and the backbone's force there, the
# flexibility on unloading and the drift for which it was found, and where reloading began.
_PEAK, _PEAK_FORCE, _FLEXIBILITY, _FOUND_AT, _START = range(STATE, STATE + 10, 2)
_UNLOADING, _PINCH_DRIFT, _PINCH_FORCE, _CORNERS = range(PARAMETERS, PARAMETERS + 4)
_SLOPES = _CORNERS + POINTS
_TINY = 1e-12


def parameters(
    backbone: Sequence[tuple[float, float]],
    unloading: float,
    pinch_drift: float,
    pinch_force: float,
) -> tuple[float, ...]:
    """Lay out a rule's parameters, with the backbone as corners and the slopes before them."""
    drift, force = np.array([(0, 0), *backbone]).T
    spare = (0, POINTS - len(backbone))
    slopes = np.pad(np.diff(force) / np.diff(drift), spare)
    return (unloading, pinch_drift, pinch_force, *np.pad(drift[1:], spare, "edge"), *slopes)


@inline
def _backbone(w: Floats, i: int, x: float) -> float:
    force, start = 0.0, 0.0
    for point in range(POINTS):
        end = w[_CORNERS + point, i]
        force += w[_SLOPES + point, i] * (clip(x, start, end) - start)
        start = end
    return force


@inline
def _is_stale(w: Floats, i: int, side: int) -> bool:
    """Whether a lane has yet to start, or is turning back from a new peak on this side."""
    leaving = w[DX, i] * (1 - 2 * side) < 0
    return bool(
        (w[_PEAK + side, i] == 0) | (leaving & (w[_FOUND_AT + side, i] != w[_PEAK + side, i]))
    )


@inline
def _renew_unloading(w: Floats) -> None:
    """A power does not vectorise, so it is taken only when a lane turns back from a new peak."""
    stale = 0
    for i in range(LANES):
        stale += int(_is_stale(w, i, 0) | _is_stale(w, i, 1))
    for i in range(LANES if stale else 0):
        for side in range(2):
            if _is_stale(w, i, side):
                w[_PEAK + side, i] = peak = max(w[_PEAK + side, i], w[_CORNERS, i])
                w[_PEAK_FORCE + side, i] = force = _backbone(w, i, peak)
                flexibility = math.pow(peak / w[_CORNERS, i], w[_UNLOADING, i])
                w[_FLEXIBILITY + side, i] = min(flexibility, peak / max(force, _TINY))
                w[_FOUND_AT + side, i] = peak


@inline
def _sides(w: Floats, row: int, i: int, forward: bool) -> tuple[float, float]:
    positive, negative = w[row, i], w[row + 1, i]
    return (positive if forward else negative), (negative if forward else positive)


@inline
def _store(w: Floats, row: int, i: int, moved: float, value: float) -> None:
    positive, negative = w[row, i], w[row + 1, i]
    w[row, i] = choose(1.0 if moved > 0 else 0.0, value, positive)
    w[row + 1, i] = choose(1.0 if moved < 0 else 0.0, value, negative)


def step(address: int) -> None:
    """Unload to zero force, then take the lower of the elastic line and the path to the peak."""
    w = block_at(address)
    _renew_unloading(w)
    for i in range(LANES):
        moved, before = w[DX, i], w[FORCE, i]
        forward = moved > 0
        sign = 1.0 if forward else -1.0
        x, old_x, old_force = sign * w[X, i], sign * (w[X, i] - moved), sign * before
        peak, peak_force = _sides(w, _PEAK, i, forward)[0], _sides(w, _PEAK_FORCE, i, forward)[0]
        ahead, behind = _sides(w, _FLEXIBILITY, i, forward)
        kept_start = _sides(w, _START, i, forward)[0]
        start = old_x - old_force * behind if old_force <= 0 else kept_start
        unloading = x < start if old_force <= 0 else False
        base = start - old_x if old_force <= 0 else -old_force * ahead
        elastic = (x - old_x - base) / (behind if unloading else ahead)
        knee_force = w[_PINCH_FORCE, i] * peak_force
        knee = start + w[_PINCH_DRIFT, i] * (peak - (peak_force - knee_force) * ahead - start)
        slipping = x < knee
        rise = (x - start) * knee_force if slipping else (x - knee) * (peak_force - knee_force)
        run = knee - start if slipping else peak - knee
        reloading = (0.0 if slipping else knee_force) + rise / (run if run > _TINY else _TINY)
        envelope = _backbone(w, i, x)
        path = envelope if x >= peak else reloading
        force = elastic if unloading | (elastic < path) else path
        w[FORCE, i] = choose(1.0 if moved == 0 else 0.0, before, sign * force)
        _store(w, _START, i, moved, start)
        _store(w, _PEAK, i, moved, x if x > peak else peak)
        _store(w, _PEAK_FORCE, i, moved, envelope if x > peak else peak_force)
