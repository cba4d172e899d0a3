"""Hysteresis rules, one module each. `rule` names one in a study file."""

from typing import Annotated

from pydantic import Field

from fragilis.structures.hysteresis.bilinear import Bilinear
from fragilis.structures.hysteresis.bouc_wen import BoucWen
from fragilis.structures.hysteresis.elastic import Elastic
from fragilis.structures.hysteresis.pinching import Pinching
from fragilis.structures.hysteresis.takeda import Takeda

Hysteresis = Annotated[
    Elastic | Bilinear | BoucWen | Takeda | Pinching, Field(discriminator="rule")
]

__all__ = ["Bilinear", "BoucWen", "Elastic", "Hysteresis", "Pinching", "Takeda"]
