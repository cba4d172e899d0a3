"""Moment-curvature by fibres. Compression is positive, and so is a moment that compresses the top.

Concrete follows Mander, Priestley and Park (1988), with no tension; steel has a yield plateau and
parabolic hardening. The limit strains are those of Priestley, Calvi and Kowalsky (2007).
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fragilis._arrays import Floats
from fragilis._kernels import kernel
from fragilis.errors import InputError
from fragilis.structures.frame.drawing import Materials, Section

STEEL_MODULUS = 200e9
HARDENING_STRAIN = 0.008
PEAK_STRAIN, COVER_STRAIN, SPALLING_STRAIN = 0.002, 0.004, 0.0064
NOMINAL_STEEL_STRAIN = 0.015
_LAYERS, _STEPS = 60, 120


class Laws(NamedTuple):
    """The constants of the stress-strain curves."""

    modulus: float
    unconfined: float
    confined: float
    confined_strain: float
    crushing_strain: float
    steel_yield: float
    steel_ultimate: float
    steel_strain: float


@dataclass(frozen=True, eq=False)
class MomentCurvature:
    """The curve, and its bilinear form: `moment` from the yield to the ultimate curvature."""

    curvatures: Floats
    moments: Floats
    moment: float
    yield_curvature: float
    ultimate_curvature: float
    neutral_axis: float


def laws(section: Section, materials: Materials) -> Laws:
    """Work out the confinement of the core by its stirrups."""
    s, fc, fy = section, materials.concrete_strength, materials.steel_yield
    width, depth = (size - 2 * s.cover - s.stirrup_diameter for size in (s.width, s.depth))
    held = s.stirrup_legs - 1  # gaps between the bars that stirrups hold, across the width
    gaps = 2 * held * (width / held - s.bar_diameter) ** 2 + 2 * (depth - s.bar_diameter) ** 2
    clear = s.stirrup_spacing - s.stirrup_diameter
    arching = np.maximum(
        [1 - gaps / (6 * width * depth), 1 - clear / (2 * width), 1 - clear / (2 * depth)], 0
    ).prod()
    efficiency = arching / (1 - bar_areas(s).sum() / (width * depth))
    pressure = efficiency * stirrup_ratio(s) / 2 * fy / fc
    confined = fc * (2.254 * math.sqrt(1 + 7.94 * pressure) - 2 * pressure - 1.254)
    crushing = (
        COVER_STRAIN + 1.4 * stirrup_ratio(s) * fy * materials.steel_ultimate_strain / confined
    )
    strain = PEAK_STRAIN * (1 + 5 * (confined / fc - 1))
    modulus = 5000e6 * math.sqrt(fc / 1e6)
    return Laws(
        modulus,
        float(fc),
        confined,
        strain,
        crushing,
        float(fy),
        fy * materials.steel_hardening,
        materials.steel_ultimate_strain,
    )


def stirrup_ratio(s: Section) -> float:
    """The volume of the stirrups over that of the core."""
    width, depth = (size - 2 * s.cover - s.stirrup_diameter for size in (s.width, s.depth))
    return (
        math.pi
        / 4
        * s.stirrup_diameter**2
        / s.stirrup_spacing
        * (s.stirrup_legs / width + 2 / depth)
    )


def bar_areas(s: Section) -> Floats:
    """At the top, at mid-depth and at the bottom."""
    return np.asarray(
        math.pi / 4 * s.bar_diameter**2 * np.array([s.top_bars, s.side_bars, s.bottom_bars])
    )


def axial_limits(section: Section, materials: Materials) -> tuple[float, float]:
    """The axial loads at which the bars yield in tension, and the section is crushed."""
    steel = bar_areas(section).sum() * materials.steel_yield
    return -steel, steel + 0.85 * materials.concrete_strength * section.width * section.depth


def moment_curvature(
    section: Section, materials: Materials, axial: float = 0.0, *, hogging: bool = False
) -> MomentCurvature:
    """Bend a section under an `axial` compression in N; `hogging` puts its top in tension."""
    return _moment_curvature(section, materials, float(axial), hogging)


@lru_cache(maxsize=1024)
def _moment_curvature(
    section: Section, materials: Materials, axial: float, hogging: bool
) -> MomentCurvature:
    low, high = axial_limits(section, materials)
    if not 0.95 * low <= axial <= 0.85 * high:
        raise InputError(
            f"An axial load of {axial / 1e3:,.0f} kN leaves the section no bending strength. It "
            f"yields at {low / 1e3:,.0f} kN and is crushed at {high / 1e3:,.0f} kN."
        )
    law, (y, core, cover) = laws(section, materials), _layers(section)
    half, arm = section.depth / 2, section.depth / 2 - section._inset
    bars = np.array([[arm, 0, -arm], bar_areas(section)[:: -1 if hogging else 1]])
    curvature = np.geomspace(2e-5, 0.4, _STEPS) / section.depth
    centre, moment = _bend(curvature, float(axial), y, core, cover, bars, law)
    kept = np.isfinite(moment)
    curvature, centre, moment = curvature[kept], centre[kept], moment[kept]
    top, steel = centre + half * curvature, arm * curvature - centre
    core_top = top - (section.cover + section.stirrup_diameter / 2) * curvature

    def first(*usage: Floats) -> float:
        """The curvature at which any of the ratios first reaches one."""
        return float(np.interp(1, np.maximum.accumulate(np.max(usage, axis=0)), curvature))

    cracked = first(steel * STEEL_MODULUS / law.steel_yield, top / PEAK_STRAIN)
    nominal = first(steel / NOMINAL_STEEL_STRAIN, top / COVER_STRAIN)
    lost = (1 - moment / np.maximum.accumulate(np.abs(moment))) / 0.2 * (curvature > nominal)
    ultimate = first(steel / (0.6 * law.steel_strain), core_top / law.crushing_strain, lost)
    at_yield, strength = np.interp([cracked, nominal], curvature, moment)
    shown = np.append(curvature[curvature < ultimate], ultimate)
    return MomentCurvature(
        curvatures=np.append(0, shown),
        moments=np.append(0, np.interp(shown, curvature, moment)),
        moment=float(strength),
        yield_curvature=float(cracked * strength / at_yield),
        ultimate_curvature=ultimate,
        neutral_axis=float(np.clip(np.interp(nominal, curvature, top) / nominal, 0, section.depth)),
    )


def _layers(s: Section) -> tuple[Floats, Floats, Floats]:
    """The height of each layer above the centre, and its areas of core and of cover."""
    edges, inset = (
        np.linspace(-s.depth / 2, s.depth / 2, _LAYERS + 1),
        s.cover + s.stirrup_diameter / 2,
    )
    core = np.diff(np.clip(edges, inset - s.depth / 2, s.depth / 2 - inset)) * (s.width - 2 * inset)
    return (edges[1:] + edges[:-1]) / 2, core, np.diff(edges) * s.width - core


@kernel
def _concrete(strain: float, strength: float, peak: float, modulus: float) -> float:
    r, x = modulus / (modulus - strength / peak), strain / peak
    return strength * x * r / (r - 1 + math.pow(x, r))


@kernel
def _steel(strain: float, law: Laws) -> float:
    size = abs(strain)
    if size <= HARDENING_STRAIN:
        return math.copysign(min(STEEL_MODULUS * size, law.steel_yield), strain)
    left = max(law.steel_strain - size, 0.0) / (law.steel_strain - HARDENING_STRAIN)
    return math.copysign(
        law.steel_ultimate - (law.steel_ultimate - law.steel_yield) * left**2, strain
    )


@kernel
def _resultants(
    centre: float, curvature: float, y: Floats, core: Floats, cover: Floats, bars: Floats, law: Laws
) -> tuple[float, float]:
    axial = moment = 0.0
    for i in range(len(y)):
        strain = centre + curvature * y[i]
        if strain > 0:
            sound = min(
                max((SPALLING_STRAIN - strain) / (SPALLING_STRAIN - COVER_STRAIN), 0.0), 1.0
            )
            force = core[i] * _concrete(strain, law.confined, law.confined_strain, law.modulus)
            force += (
                cover[i]
                * sound
                * _concrete(min(strain, COVER_STRAIN), law.unconfined, PEAK_STRAIN, law.modulus)
            )
            axial, moment = axial + force, moment + force * y[i]
    for i in range(bars.shape[1]):
        force = bars[1, i] * _steel(centre + curvature * bars[0, i], law)
        axial, moment = axial + force, moment + force * bars[0, i]
    return axial, moment


@kernel
def _bend(
    curvatures: Floats,
    axial: float,
    y: Floats,
    core: Floats,
    cover: Floats,
    bars: Floats,
    law: Laws,
) -> tuple[Floats, Floats]:
    """The strain at the centre and the moment; NaN once the section cannot carry its axial load."""
    centres, moments = np.full(len(curvatures), np.nan), np.full(len(curvatures), np.nan)
    centre = 0.0
    for n, curvature in enumerate(curvatures):
        step = 1e-5 + 0.02 * curvature * y[-1]
        low = high = centre
        while _resultants(low, curvature, y, core, cover, bars, law)[0] > axial:
            low, high = low - step, low
        while _resultants(high, curvature, y, core, cover, bars, law)[0] < axial:
            low, high = high, high + step
            if high > 0.05:
                return centres, moments
        for _ in range(12):
            centre = (low + high) / 2
            force, moments[n] = _resultants(centre, curvature, y, core, cover, bars, law)
            low, high = (centre, high) if force < axial else (low, centre)
        centres[n] = centre
    return centres, moments
