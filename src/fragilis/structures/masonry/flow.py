"""The water, and how fast it flows at a given depth."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from fragilis._arrays import Floats
from fragilis.model.units import GRAVITY

FlowModel = Literal["velocity", "momentum-flux", "froude"]


def squared_velocity(model: FlowModel, inputs: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """The a and b of u² = a·h + b, for a depth h.

    The run-up is the ground's elevation plus h, which makes Eq. 5 of Asteris et al. (2023)
    h·u² = g·(0.125·h² + 0.015·z·h).
    """
    scale = GRAVITY * inputs["velocity_ratio"] ** 2
    if model == "momentum-flux":
        return 0.125 * scale, 0.015 * inputs["elevation"] * scale
    froude_squared = 2 * inputs["k"] ** 2 if model == "velocity" else inputs["froude"] ** 2
    return froude_squared * scale, np.zeros_like(scale)
