"""Pinched hysteresis, for joints and members whose cracks must close before they bear."""

from typing import Annotated, Literal

from pydantic import Field

from fragilis.structures.hysteresis import peak_oriented
from fragilis.structures.hysteresis.takeda import PeakOriented

Share = Annotated[float, Field(strict=True, gt=0, le=1)]


class Pinching(PeakOriented):
    """Reloading passes through a point at `pinch_force` times the force of the furthest point.

    That point lies the share `pinch_drift` of the way from where the force changed sign to the
    unloading line of the furthest point.
    """

    rule: Literal["pinching"] = "pinching"
    pinch_drift: Share = 0.6
    pinch_force: Share = 0.25

    @property
    def parameters(self) -> tuple[float, ...]:
        return peak_oriented.parameters(
            self.backbone, self.unloading, self.pinch_drift, self.pinch_force
        )
