"""How damage states look. A state's look depends only on its place on the whole scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

INK = "#1d2733"
MUTED = "#566272"
RULE = "#e1e5ea"
UNDAMAGED = "#c9d1d9"
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#1d2733")
"""For things with no order, from Okabe and Ito's palette for colour blindness."""

_MARKERS = "osD^vP<X>p"


@dataclass(frozen=True)
class StateStyle:
    """A colour, and a marker that tells neighbours apart without it."""

    colour: str
    marker: str


def state_styles(states: Sequence[str]) -> dict[str, StateStyle]:
    """Style a whole scale, lowest state first: grey, then amber darkening to deep blue.

    Lightness falls with every state, so the order survives colour blindness and grey print.
    """
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    ramp = colormaps["plasma"](np.linspace(0.8, 0.02, max(len(states) - 1, 1)))
    colours = [UNDAMAGED, *map(to_hex, ramp)]
    return {
        state: StateStyle(colours[index], _MARKERS[(index - 1) % len(_MARKERS)])
        for index, state in enumerate(states)
    }
