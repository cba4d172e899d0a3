"""What a wall can carry, by Eqs. 7 to 10 of Asteris et al. (2023)."""

from collections.abc import Mapping

import numpy as np

from fragilis._arrays import Floats

MECHANISMS = ("vertical bending", "horizontal bending", "in-plane bending", "diagonal shear")
UNITS = ("N·m", "N·m", "N·m", "N")
CRUSHING = 0.85
"""The share of its compressive strength at which a wall is crushed by its axial load alone."""


def capacities(walls: Mapping[str, Floats]) -> Floats:
    """The capacity of each building (rows) in each of `MECHANISMS`."""
    solid, t, length = walls["opening_coefficient"], walls["thickness"], walls["length"]
    strength, stress = walls["compressive_strength"], walls["axial_stress"]
    flexure = stress / 2 * (1 - stress / (CRUSHING * strength))
    tension = 1.5 * walls["shear_strength"]
    slenderness = np.clip(walls["height"] / length, 1, 1.5)  # as Eq. 10 defines it
    return np.column_stack(
        [
            solid * t**2 * walls["breadth"] * flexure,
            solid * strength * walls["height"] * (t / 2) * (t / 3),
            solid * length**2 * t * flexure,
            solid * length * t * np.sqrt(tension * (tension + stress)) / slenderness,
        ]
    )
