"""The shapes that curves can take, one module each. `kind` names the shape in a saved model."""

from typing import Annotated

from pydantic import Field

from fragilis.model.families.base import Curves
from fragilis.model.families.lognormal import LognormalCurves
from fragilis.model.families.regression import RegressionCurves

AnyCurves = Annotated[RegressionCurves | LognormalCurves, Field(discriminator="kind")]

__all__ = ["AnyCurves", "Curves"]
