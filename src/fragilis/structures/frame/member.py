"""The end of a beam or column: its strength and rotation capacity, by its weakest mode."""

import math
from typing import NamedTuple

import numpy as np

from fragilis.structures.frame.drawing import Materials, Section
from fragilis.structures.frame.section import (
    MomentCurvature,
    bar_areas,
    moment_curvature,
    stirrup_ratio,
)

# Kowalsky and Priestley (2000): the concrete's share of shear decays between these ductilities.
_DUCTILITY, _DECAY = (3.0, 15.0), (0.29, 0.05)
_CRACK_ANGLE = math.radians(30)


class Hinge(NamedTuple):
    """Elastic up to `moment` at `yield_rotation`, then level for `plastic_rotation` more."""

    moment: float
    yield_rotation: float
    plastic_rotation: float
    mode: str


def member_hinge(
    section: Section,
    materials: Materials,
    axial: float,
    shear_span: float,
    *,
    hogging: bool = False,
    flange: float = 1.0,
) -> Hinge:
    """The hinge of a cantilever of length `shear_span`. Rotations are those of its chord."""
    curve = moment_curvature(section, materials, axial, hogging=hogging)
    penetration = 0.022 * materials.steel_yield / 1e6 * section.bar_diameter
    length = hinge_length(materials, shear_span, penetration)
    moment = flange * curve.moment
    at_yield = curve.yield_curvature * (shear_span + penetration) ** 2 / (3 * shear_span)
    ductility = {"flexure": curve.ultimate_curvature / curve.yield_curvature}
    sound, decayed = (
        shear_strength(section, materials, curve, axial, shear_span, mu) * shear_span
        for mu in _DUCTILITY
    )
    if decayed < moment <= sound:
        ductility["shear"] = float(np.interp(moment, (decayed, sound), _DUCTILITY[::-1]))
    plastic = {mode: (mu - 1) * curve.yield_curvature * length for mode, mu in ductility.items()}
    plastic["bar buckling"] = buckling_drift(section, materials, axial, shear_span) - at_yield
    brittle = {
        "shear": sound,
        "lap splice": moment * lap_splice_share(section, materials, curve, axial),
    }
    if brittle[mode := min(brittle, key=brittle.__getitem__)] < moment:
        return Hinge(brittle[mode], at_yield * brittle[mode] / moment, 0.0, mode)
    mode = min(plastic, key=plastic.__getitem__)
    return Hinge(moment, at_yield, max(plastic[mode], 0.0), mode)


def hinge_length(materials: Materials, shear_span: float, penetration: float) -> float:
    """Priestley, Calvi and Kowalsky (2007)."""
    return max(
        min(0.2 * (materials.steel_hardening - 1), 0.08) * shear_span + penetration, 2 * penetration
    )


def shear_strength(
    s: Section,
    materials: Materials,
    curve: MomentCurvature,
    axial: float,
    shear_span: float,
    ductility: float,
) -> float:
    """Concrete, stirrups and axial load, at a curvature ductility (Kowalsky and Priestley 2000)."""
    area, cracked = s.width * s.depth, s.depth - curve.neutral_axis
    squatness = min(max(3 - shear_span / s.depth, 1), 1.5)
    dowel = min(0.5 + 20 * bar_areas(s).sum() / area, 1)
    stress = np.interp(ductility, _DUCTILITY, _DECAY) * math.sqrt(materials.concrete_strength * 1e6)
    legs = s.stirrup_legs * math.pi / 4 * s.stirrup_diameter**2 * materials.steel_yield
    crossed = max(cracked - s.cover, 0) / math.tan(_CRACK_ANGLE) / s.stirrup_spacing
    strut = max(axial, 0) * cracked / (2 * shear_span)
    return float(squatness * dowel * stress * 0.8 * area + legs * crossed + strut)


def buckling_drift(s: Section, materials: Materials, axial: float, shear_span: float) -> float:
    """The drift ratio at which bars buckle (Berry and Eberhard 2005)."""
    confinement = stirrup_ratio(s) * materials.steel_yield / materials.concrete_strength
    restraint = (
        40 * confinement * s.bar_diameter / s.depth
        if s.stirrup_spacing <= 6 * s.bar_diameter
        else 0
    )
    load = max(axial, 0) / (s.width * s.depth * materials.concrete_strength)
    return 0.0325 * (1 + restraint) * (1 - load) * (1 + shear_span / (10 * s.depth))


def lap_splice_share(
    s: Section, materials: Materials, curve: MomentCurvature, axial: float
) -> float:
    """The share of flexural strength at which a splice splits (Priestley et al. 1996)."""
    if s.lap_length is None:
        return 1.0
    cover, bar = s.cover + s.stirrup_diameter, s.bar_diameter
    spacing = (s.width - 2 * s._inset) / (max(s.top_bars, s.bottom_bars) - 1)
    perimeter = min(spacing / 2 + 2 * (bar + cover), 2 * math.sqrt(2) * (bar + cover))
    splitting = 0.33 * math.sqrt(materials.concrete_strength * 1e6) * perimeter * s.lap_length
    developed = min(splitting / (math.pi / 4 * bar**2 * materials.steel_yield), 1)
    block = max(axial, 0) / (0.85 * materials.concrete_strength * (s.width - 2 * s.cover))
    rocking = min(max(axial, 0) * max(s.depth - 2 * s.cover - block, 0) / 2 / curve.moment, 1)
    return 1 - (1 - rocking) * (1 - developed)
